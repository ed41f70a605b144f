"""List the files in a notebook, folder or zip, including zips inside them.

Nothing is ever unpacked under a name that a zip chose. Each file is copied to a scratch folder
under the hash of its content, so no entry can land outside it and memory stays flat.
"""

import hashlib
import os
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import IO

from cstm_teach.errors import UserError
from cstm_teach.grading.sandbox.attached_files import MAX_ATTACHED_BYTES
from cstm_teach.grading.stored_results import STORE_FOLDER
from cstm_teach.grading.submissions.notebook_file import MAX_BYTES, Problem, Unreadable

MB = 2**20
MAX_DOWNLOAD_BYTES = 4000 * MB  # the zip named on the command line, expanded
MAX_INNER_ZIP_BYTES = 1000 * MB  # any other zip, with the zips inside it
MAX_ENTRIES = 20_000
MAX_ZIP_DEPTH = 3

_HEAD_BYTES = 16_384  # enough of another kind of file to say what it is
_LITTER = re.compile(
    r"\.(?!\.?$).*|~\$.*|.*~|.*-checkpoint\.ipynb|.*:zone\.identifier|__macosx|__pycache__"
    r"|thumbs\.db|desktop\.ini|icon\r|\$recycle\.bin|venv|site-packages|node_modules",
    re.IGNORECASE,
)
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError)

Parts = tuple[str, ...]
Opener = Callable[[], IO[bytes]]


@dataclass(frozen=True)
class File:
    """One file handed in. `parts` is its path, through any zips; `copy` holds its content."""

    parts: Parts
    modified: float
    copy: Path | None = None
    problem: Problem | None = None

    @property
    def shown(self) -> str:
        return "/".join(self.parts)

    @property
    def digest(self) -> str:
        return self.copy.name[:32] if self.copy else ""

    @property
    def identity(self) -> tuple[Parts, str]:
        """The same when the file is given again, in this download or a fresh one."""
        return self.parts, self.digest


@dataclass
class _Allowance:
    """What a zip may still expand to. It is also charged to the zip that holds it."""

    limit: int
    outer: "_Allowance | None" = None
    size: int = 0
    entries: int = 0

    def spend(self, size: int, entries: int) -> None:
        if self.size + size > self.limit:
            raise Unreadable("too large", f"The zip expands past {self.limit // MB} MB.")
        if self.entries + entries > MAX_ENTRIES:
            raise Unreadable("too large", f"The zip holds more than {MAX_ENTRIES} files.")
        if self.outer:
            self.outer.spend(size, entries)
        self.size += size
        self.entries += entries


def collect(path: Path, scratch: Path, *, leave_out: Collection[Path] = ()) -> list[File]:
    """Every file under `path` that is not litter, in a fixed order."""
    if not path.exists():
        raise UserError(f"There is no file or folder called {path}.")
    collector = _Collector(scratch)
    if path.is_dir():
        files = list(collector.folder(path, {place.resolve() for place in leave_out}))
    elif is_zip(path):
        try:
            files = list(collector.archive(path, (), _Allowance(MAX_DOWNLOAD_BYTES), 1))
        except Unreadable as refusal:
            raise UserError(f"{path}: {refusal}") from None
    else:
        files = collector.on_disk(path.resolve(), (_tidy(path.name),))
    return sorted(files, key=lambda file: (file.parts, file.modified, str(file.copy)))


def telling_bytes(copy: Path) -> bytes:
    """All of what may be a notebook, and enough of any other file to say what it is."""
    with copy.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
        return head + stream.read() if _may_be_notebook("", head) or not head.strip() else head


def is_zip(path: Path) -> bool:
    return path.is_file() and path.suffix.lower() == ".zip"


class _Collector:
    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch

    def folder(self, top: Path, leave_out: set[Path], parts: Parts = ()) -> Iterator[File]:
        for path in top.iterdir():
            if _LITTER.fullmatch(path.name) or Path(os.path.realpath(path)) in leave_out:
                continue
            inner = (*parts, _tidy(path.name))
            try:
                if path.is_symlink() or not path.is_dir():
                    yield from self.on_disk(path, inner)
                elif not (path / STORE_FOLDER).exists():  # the results of an earlier run
                    yield from self.folder(path, leave_out, inner)
            except PermissionError:
                yield File(inner, 0, problem=Problem("unreadable", "It could not be opened."))

    def on_disk(self, path: Path, parts: Parts) -> list[File]:
        if path.is_symlink() or not path.is_file():  # a link could point at someone else's work
            return [File(parts, 0, problem=Problem("unreadable", "It is a link, not a file."))]
        facts = path.stat()
        return self._file(lambda: path.open("rb"), parts, facts.st_size, facts.st_mtime, None, 0)

    def archive(self, path: Path, parts: Parts, room: _Allowance, depth: int) -> Iterator[File]:
        try:
            archive = zipfile.ZipFile(path)
        except (*_ZIP_FAULTS, OSError):
            raise Unreadable("unreadable", "The zip is damaged or incomplete.") from None
        with archive:
            named = [(entry, _entry_parts(entry)) for entry in archive.infolist()]
            kept = [(entry, name) for entry, name in named if name and not _is_litter(name)]
            room.spend(sum(entry.file_size for entry, _ in kept), len(kept))
            for entry, name in kept:
                opener = partial(_open_entry, archive, entry)
                size, modified = entry.file_size, _entry_time(entry)
                yield from self._file(opener, parts + name, size, modified, room, depth)

    def _file(
        self,
        opener: Opener,
        parts: Parts,
        size: int,
        modified: float,
        room: _Allowance | None,
        depth: int,
    ) -> list[File]:
        try:
            with opener() as stream:
                head = stream.read(_HEAD_BYTES)
                if _holds_files(parts[-1], head):
                    _check_size(size, MAX_INNER_ZIP_BYTES)
                    return self._inner_zip(self._copy(head, stream), parts, room, depth)
                if not _may_be_notebook(parts[-1], head):
                    # One byte past the limit is enough to show that it cannot go with a notebook.
                    return [File(parts, modified, self._copy(head, stream, MAX_ATTACHED_BYTES + 1))]
                _check_size(size, MAX_BYTES)
                return [File(parts, modified, self._copy(head, stream))]
        except Unreadable as refusal:
            problem = refusal.problem
        except _ZIP_FAULTS:
            problem = Problem("unreadable", "The zip that holds it is damaged.")
        return [File(parts, modified, problem=problem)]

    def _inner_zip(
        self, copy: Path, parts: Parts, room: _Allowance | None, depth: int
    ) -> list[File]:
        if depth == MAX_ZIP_DEPTH:
            raise Unreadable("too large", f"Zips are nested more than {MAX_ZIP_DEPTH} deep.")
        files = list(self.archive(copy, parts, _Allowance(MAX_INNER_ZIP_BYTES, room), depth + 1))
        if not files:
            raise Unreadable("unreadable", "The zip has no files in it.")
        return files

    def _copy(self, head: bytes, rest: IO[bytes], most: int = MAX_DOWNLOAD_BYTES) -> Path:
        digest, incoming = hashlib.sha256(), self._scratch / "incoming"
        with incoming.open("wb") as target:
            while head:
                digest.update(head)
                target.write(head)
                head = rest.read(max(0, min(MB, most - target.tell())))
        copy = self._scratch / digest.hexdigest()
        return copy if copy.exists() else incoming.replace(copy)


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise Unreadable("too large", f"The file is larger than {limit // MB} MB.")


def _holds_files(name: str, head: bytes) -> bool:
    """Word and Excel files are zips too, but are not opened."""
    return head.startswith(b"PK") and name.lower().endswith((".zip", ".ipynb"))


def _may_be_notebook(name: str, head: bytes) -> bool:
    start = head.lstrip(b"\xef\xbb\xbf\xff\xfe\x00 \t\r\n")
    return start.startswith(b"{") or ".ipynb" in name.lower()


def _is_litter(parts: Parts) -> bool:
    return any(map(_LITTER.fullmatch, parts))


def _open_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> IO[bytes]:
    if entry.flag_bits & 1:
        raise Unreadable("unreadable", "The zip is protected by a password.")
    # Only these two methods are expanded piece by piece, never past the size that the zip states.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        unzip = "Unzip it first."
        raise Unreadable("unreadable", "The zip uses an unusual compression.", unzip, unzip)
    try:
        return archive.open(entry)
    except OSError as error:  # an offset that points outside the zip
        raise zipfile.BadZipFile from error


def _entry_parts(entry: zipfile.ZipInfo) -> Parts:
    name = entry.filename.replace("\\", "/")
    if not entry.flag_bits & 0x800:  # macOS and several platforms write UTF-8 without saying so
        with suppress(UnicodeError):
            name = name.encode("cp437").decode("utf-8")
    if name.endswith("/"):
        return ()
    return tuple(_tidy(part) for part in name.split("/") if part not in ("", ".", ".."))


def _entry_time(entry: zipfile.ZipInfo) -> float:
    try:
        return datetime(*entry.date_time).timestamp()
    except (ValueError, OverflowError, OSError):
        return 0


def _tidy(name: str) -> str:
    return unicodedata.normalize("NFC", name.encode("utf-8", "replace").decode("utf-8"))
