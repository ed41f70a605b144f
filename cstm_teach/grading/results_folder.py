"""Write results so that text stays text and nothing of the instructor's is lost."""

import csv
import hashlib
import io
import json
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from cstm_teach.files.notebooks import replace_file
from cstm_teach.grading.stored_results import FORMAT, STORE_FOLDER
from cstm_teach.grading.submissions.spelling import words

Cell = str | float | None

_FORMULA = r'["\s]*[=+\-@＝＋－＠]'
_BEFORE_FORMULA = re.compile(rf"(?<![^;\n])(?={_FORMULA})")
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f]")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


class Verbatim(str):
    """Text that must reach an LMS exactly as it is, and in which no student can put a formula."""


def figure(number: float) -> str:
    return f"{number:.4f}".rstrip("0").rstrip(".")


def csv_bytes(rows: Iterable[Sequence[Cell]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_guarded(cell) for cell in row] for row in rows)
    # Excel needs a byte-order mark to read accents. Plain ASCII is better off without one.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig", "replace")


def _guarded(cell: Cell) -> str:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    if not isinstance(cell, str):
        return "" if cell is None else figure(cell)
    if isinstance(cell, Verbatim):
        return cell
    text = _CONTROL.sub(" ", cell)
    # Where the list separator is a semicolon, Excel starts a new cell at each one, and line.
    return text if text == "-" else _BEFORE_FORMULA.sub("'", text)


def unguarded(cell: str) -> str:
    return re.sub(rf"(^|[;\n])'(?={_FORMULA})", r"\1", cell)


def zip_bytes(files: Mapping[str, bytes]) -> bytes:
    """No dates go in, so that the same files always make the same zip."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def file_stems(names: Iterable[str]) -> dict[str, str]:
    """A safe file name for each name, distinct even where the disk ignores capitals."""
    stems = {name: "_".join(words(name))[:50] or "student" for name in names}
    taken = list(stems.values())
    for name, stem in stems.items():
        if taken.count(stem) > 1 or _WINDOWS_DEVICE.fullmatch(stem):
            stems[name] = f"{stem}-{_hash(name.encode('utf-8', 'replace'))[:8]}"
    return stems


class ResultsFolder:
    """Remembers what it wrote, so that it replaces and removes only its own, unedited files."""

    def __init__(self, path: Path, warnings: list[str]) -> None:
        self.path = path
        self.warnings = warnings
        self._record = path / STORE_FOLDER / "written.json"
        self._before = self._read_record()
        self._now: dict[str, str] = {}

    def __enter__(self) -> "ResultsFolder":
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        if error_type is None:
            self._remove_stale()
        record = {"format": FORMAT, "files": self._before | self._now}
        self._record.parent.mkdir(parents=True, exist_ok=True)
        replace_file(self._record, json.dumps(record, sort_keys=True).encode("ascii"))

    def write(self, name: str, data: bytes) -> Path:
        wanted = self.path / name
        wanted.parent.mkdir(parents=True, exist_ok=True)
        try:
            return self._write(wanted, data)
        except PermissionError:  # Excel locks a file that it has open
            self._now[name] = self._before.get(name, "")
            spare = self._write(next(self._unused(wanted, "new")), data)
            self.warnings.append(
                f"{name} is open in another program and is OUT OF DATE. Use {spare.name}, "
                "or close it and run this again."
            )
            return spare

    def _write(self, path: Path, data: bytes) -> Path:
        name = path.relative_to(self.path).as_posix()
        old = _hash(path.read_bytes()) if path.exists() else None
        if old not in (None, _hash(data), self._before.get(name)):
            kept = path.rename(next(self._unused(path, "edited")))
            self.warnings.append(
                f"{name} had been edited, and your copy is now {kept.name}. "
                "To change a mark for good, use overrides.csv."
            )
        if old != _hash(data):
            replace_file(path, data)
        self._now[name] = _hash(data)
        return path

    def _unused(self, path: Path, word: str) -> Iterator[Path]:
        endings = (f" ({word})" if n == 1 else f" ({word} {n})" for n in count(1))
        return (p for ending in endings if not (p := path.with_stem(path.stem + ending)).exists())

    def _remove_stale(self) -> None:
        for name in self._before.keys() - self._now.keys():
            path = self.path / name
            with suppress(OSError):
                if _hash(path.read_bytes()) == self._before[name]:
                    path.unlink()
            if not path.exists():
                del self._before[name]

    def _read_record(self) -> dict[str, str]:
        try:
            files = dict(json.loads(self._record.read_bytes())["files"])
        except (OSError, ValueError, LookupError, TypeError):
            return {}
        inside = self.path.resolve()
        return {n: h for n, h in files.items() if inside in (self.path / n).resolve().parents}


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
