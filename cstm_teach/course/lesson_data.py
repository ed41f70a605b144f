"""The data files of an instructor's own lesson: those beside its solution that the notebook names.

They go to students, so what could give an answer away stays behind: notebooks, a file that the
notebook writes, and a module that only a solution imports.
"""

import json
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from cstm_teach.files.locations import notebooks_in

_SOLUTION = re.compile(r"(?is)#+\s*BEGIN[\s_-]*SOLUTION.*?#+\s*END[\s_-]*SOLUTION")
_NOT_GIVEN = re.compile(r"(?i)solution[-_ ]only|show[-_ ]output")  # the tags of such cells
_WRITES = re.compile(
    r"""(?:\.(?:to_\w+|save\w*)\(|%%(?:write)?file |open\((?=.*, *(?:mode=)?["'][wx])).*"""
    r"""|.*\.write_(?:text|bytes)\("""
)


def files_with_solutions(folder: Path) -> dict[str, Path]:
    """Every file in `folder`/solutions that is not a notebook, by its path from there."""
    top = folder / "solutions"
    found = {path.relative_to(top).as_posix(): path for path in sorted(top.rglob("*"))}
    return {
        unicodedata.normalize("NFC", name): path
        for name, path in found.items()
        if path.is_file() and not re.search(r"(^|/)(\.|~\$|__pycache__/)|\.ipynb$", name)
    }


def data_of(lesson: str, folder: Path) -> dict[str, Path]:
    """The files to hand out with the lesson of this name."""
    files = files_with_solutions(folder)
    text = "\n".join(_cells_given(lesson, folder)) if files else ""
    modules: dict[str, Path] = {}
    while more := _imported(files, _SOLUTION.sub("", text)).keys() - modules.keys():
        modules |= {name: files[name] for name in sorted(more)}
        text += "".join(f"\n{_text(files[name])}" for name in sorted(more))
    data = {name: path for name, path in files.items() if path.suffix != ".py"}
    written = named_in("\n".join(_WRITES.findall(text)), data)
    return modules | {n: path for n, path in named_in(text, data).items() if n not in written}


def named_in(text: str, files: dict[str, Path]) -> dict[str, Path]:
    """The files that it names by their whole path or, failing that, by the last part."""
    text = unicodedata.normalize("NFC", text)

    def mentions(name: str) -> bool:
        return bool(re.search(rf"(?<![\w.-]){re.escape(name)}(?![\w-])", text))

    ends = {name: name.rpartition("/")[2] for name in files if "." in name}
    exact = {name for name in ends if mentions(name)}
    taken = {ends[name] for name in exact}
    loose = {name for name, end in ends.items() if end not in taken and mentions(end)}
    return {name: path for name, path in files.items() if name in exact | loose}


def _imported(files: dict[str, Path], code: str) -> dict[str, Path]:
    found = re.findall(
        r"(?m)^\s*(?:(?:from|%run(?: -\w)?) +(?:\./)?(\w+)|import +([\w., ]+))", code
    )
    used = {word for one, several in found for word in re.findall(r"\w+", one or several)}
    return {
        name: path
        for name, path in files.items()
        if path.suffix == ".py" and re.split(r"[./]", name)[0] in used
        if not _SOLUTION.search(_text(path))  # a solution notebook, kept as text
    }


def _cells_given(lesson: str, folder: Path) -> Iterator[str]:
    opens = re.compile(rf"""open_lesson\(\s*(name\s*=\s*)?["'](\d+_)?{lesson}(\.ipynb)?["']""")
    for path in notebooks_in(folder / "solutions"):
        with suppress(ValueError, LookupError, TypeError, AttributeError):  # the build says why
            cells = json.loads(path.read_bytes())["cells"]
            if any(opens.search("".join(cell["source"])) for cell in cells):
                for cell in cells:
                    if not any(map(_NOT_GIVEN.fullmatch, cell["metadata"].get("tags", []))):
                        yield "".join(cell["source"])


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
