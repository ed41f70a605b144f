"""File names for students, safe on Windows, macOS and Linux."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

_RESERVED = re.compile(r"(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]) *(\.|$)", re.IGNORECASE)
_MAX_BYTES = 120


def file_stem(student: str) -> str:
    """The name itself, with `_` for whatever a file system would refuse or read as a path."""
    stem = "".join("_" if c in '/\\:*?"<>|' or not c.isprintable() else c for c in student)
    stem = stem.encode()[:_MAX_BYTES].decode(errors="ignore")
    stem = re.sub(r"^[.~-]|[. ]$", "_", stem)
    return f"_{stem}" if _RESERVED.match(stem) else stem


def file_names(students: Sequence[str]) -> dict[str, str]:
    """A different file for each student, even where capitals do not tell files apart."""
    stems = {student: file_stem(student) for student in students}
    counts = Counter(map(_folded, stems.values()))
    return {
        student: f"{stem}{_mark(student) if counts[_folded(stem)] > 1 else ''}.ipynb"
        for student, stem in stems.items()
    }


def _folded(stem: str) -> str:
    return unicodedata.normalize("NFC", stem).casefold()


def _mark(student: str) -> str:
    return f" ({hashlib.sha256(student.encode()).hexdigest()[:6]})"
