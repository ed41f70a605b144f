"""The files beside a notebook when it runs: helpers that it imports, and data that it reads."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path, PurePosixPath

Files = Mapping[str, Path]  # by path from the notebook's folder, as "data/a.csv" or "../a.csv"

MAX_ATTACHED_BYTES = 50 * 2**20
MAX_ATTACHED_FILES = 200
LIMITS = (
    f"the files with a notebook are limited to {MAX_ATTACHED_FILES}, "
    f"and to {MAX_ATTACHED_BYTES >> 20} MB in all"
)

_MOST_LOOKED_AT = 5_000
_NOT_WORK = re.compile(r"\..*|__pycache__|__MACOSX|venv|site-packages|node_modules")
_QUOTED = re.compile(
    r"""(?<=["'])[^"'\n]{1,300}\.\w{1,8}(?=["'])|(?<=%run )[^-\s]\S{0,300}\.py\b"""
)
_FOLDER = re.compile(
    r"""(?:(?:Path|path\.join|chdir)\( *["']|%cd +)(?:\./)?(\w[\w/-]{0,99})(?![\w.:/-])"""
    r"""|^ *from +(\w{1,99})\.(\w+) +import""",
    re.MULTILINE,
)
_MOST_FOLDERS = 4


def files_beside(notebook: Path, cells: Sequence[str]) -> dict[str, Path]:
    """The files in and below a notebook's folder that would go into the sandbox with it."""
    found = islice(_walk(notebook.parent), _MOST_LOOKED_AT)
    files = {path.relative_to(notebook.parent).as_posix(): path for path in found}
    files.pop(notebook.name, None)
    return within_limits(files, cells)[0]


def within_limits(files: Files, cells: Sequence[str]) -> tuple[dict[str, Path], list[str]]:
    """The files that fit, and those that the code names but do not. Named files go first."""
    code = folded("\n".join(cells))
    sizes = {}
    for name, path in files.items():
        is_spare = name.lower().endswith(".ipynb") and folded(_last(name)) not in code
        if _is_plain(name) and not is_spare:
            with suppress(OSError):
                sizes[name] = path.stat().st_size
    named = {name for name in sizes if _is_named(name, code)}
    kept: dict[str, Path] = {}
    room = MAX_ATTACHED_BYTES
    for name in sorted(sizes, key=lambda name: (name not in named, sizes[name], name)):
        if sizes[name] <= room and len(kept) < MAX_ATTACHED_FILES:
            kept[name] = files[name]
            room -= sizes[name]
    return kept, sorted(named - kept.keys())


def with_paths_mended(cells: Sequence[str], names: Sequence[str]) -> list[str]:
    """Point a quoted path from the student's own computer at the attached file of that name.

    There, "C:/Users/me/Start.csv" found what is "start.csv" here.
    """
    counts = Counter(folded(_last(name)) for name in names)
    places = {folded(_last(name)): name for name in names if not re.search("['\"{}]", name)}

    def mended(quoted: re.Match[str]) -> str:
        *folders, last = re.split(r"[/\\]+", quoted[0])
        place = places.get(folded(last))
        if place is None or counts[folded(last)] > 1 or f"/{place}".endswith(f"/{quoted[0]}"):
            return quoted[0]
        # With no folder of its own, it may be about to be joined to one.
        return place if any(folders) else quoted[0].removesuffix(last) + _last(place)

    return [_QUOTED.sub(mended, cell) if names else cell for cell in cells]


def with_folders_restored(files: Mapping[str, bytes], cells: Sequence[str]) -> dict[str, bytes]:
    """Files uploaded one by one lose their folder. Put copies where the code looks for them."""
    loose = [name for name in files if "/" not in name and is_named(name, cells)]
    sought = [
        (folder or package).rstrip("/")
        for folder, package, module in _FOLDER.findall("\n".join(cells) if loose else "")
        if folder or f"{module}.py" in loose
    ]
    there = {name.partition("/")[0] for name in files}
    lost = [folder for folder in dict.fromkeys(sought) if folder.partition("/")[0] not in there]
    copies = {f"{folder}/{name}": files[name] for folder in lost[:_MOST_FOLDERS] for name in loose}
    return {**files, **copies}


def _walk(top: Path) -> Iterator[Path]:
    for folder, folders, names in os.walk(top):
        folders[:] = sorted(
            name
            for name in folders
            if not (_NOT_WORK.fullmatch(name) or os.path.exists(Path(folder, name, "pyvenv.cfg")))
        )
        paths = (Path(folder, name) for name in sorted(names) if not _NOT_WORK.fullmatch(name))
        yield from filter(os.path.isfile, paths)


def _is_plain(name: str) -> bool:
    """Whether it stays in the scratch folder, in which the notebook can be a few levels down."""
    parts = re.sub(r"^(\.\./){0,4}", "", name).split("/")
    return all(part.strip(". ") and not re.search(r"[\\:\0]", part) for part in parts)


def is_named(name: str, cells: Sequence[str]) -> bool:
    """Whether the code seems to use this file."""
    return _is_named(name, folded("\n".join(cells)))


def _is_named(name: str, code: str) -> bool:
    path = PurePosixPath(folded(name))
    if path.suffix == ".py":
        return bool(re.search(rf"\b{re.escape(path.stem)}\b", code))
    return path.name in code


def _last(name: str) -> str:
    return name.rpartition("/")[2]


def folded(text: str) -> str:
    """As macOS and Windows compare names."""
    return unicodedata.normalize("NFC", text).casefold()
