"""Where a copy of the course keeps its packages.

Not in the course's folder: that is often synced to a cloud, in ways that no program can list,
and often so deep that Windows would refuse the packages' paths. Each copy has a numbered folder
under the user's home instead, in which a note says whose it is.
"""

import os
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path

from .messages import SetupError

VARIABLE = "CSTM_ENVIRONMENT"  # the user's own choice of folder
LOCK = "cstm.lock"  # also marks an environment as ours to rebuild
OWNER = "course.txt"
BESIDE_THE_COURSE = (".venv", ".venv-cstm")

WINDOWS = os.name == "nt"
# Windows allows 259 characters, and the packages' own paths take up to about 165.
LONGEST_ON_WINDOWS = 90


def chosen_by_user() -> Path | None:
    if not (name := os.environ.get(VARIABLE, "").strip('" ')):
        return None
    folder = Path(os.path.abspath(os.path.expanduser(name)))
    if not _may_use(folder):
        raise SetupError(f"{VARIABLE} names {folder}, which holds other files. Name a new folder.")
    if _too_long(folder) and not (folder / LOCK).exists():
        raise SetupError(
            f"{VARIABLE} names {folder}, which is too long a path for Windows. "
            f"Name a folder of at most {LONGEST_ON_WINDOWS} characters."
        )
    return folder


def beside_the_course(root: Path) -> list[Path]:
    """Our environments inside the course's folder, where release 0.1 made them."""
    return [root / name for name in BESIDE_THE_COURSE if (root / name / LOCK).exists()]


def usual_folder(root: Path) -> Path:
    """The course's own folder is a last resort, for a user who cannot write anywhere else."""
    for shelf in _shelves():
        if shelf.is_absolute() and not _too_long(shelf / "99"):
            with suppress(OSError):
                return _numbered_folder(shelf, root)
    for folder in (root / name for name in BESIDE_THE_COURSE):
        if _may_use(folder) and not _too_long(folder):
            return folder
    raise SetupError(
        "There is nowhere to put the course's packages. "
        f"Set {VARIABLE} to a new folder with a short path, such as C:\\cstm, and start again."
    )


def _shelves() -> list[Path]:
    home = Path(os.path.expanduser("~"), ".cstm-teach")
    # AppData\Local never roams between a university's computers. But Microsoft Store Python
    # has what it writes there diverted to a long path, which other programs do not see.
    from_the_store = "PythonSoftwareFoundation." in sys.base_prefix
    if WINDOWS and not from_the_store:
        return [Path(os.environ.get("LOCALAPPDATA", ""), "cstm-teach"), home]
    return [home]


def _numbered_folder(shelf: Path, root: Path) -> Path:
    """This course's folder; or else that of a course since moved or deleted; or else a new one."""
    owners = {
        note.parent: note.read_text(encoding="utf-8", errors="surrogateescape")
        for note in sorted(shelf.glob(f"*/{OWNER}"))
    }
    gone = [folder for folder, owner in owners.items() if owner and not os.path.exists(owner)]
    for folder, owner in owners.items():
        if os.path.exists(owner) and root.samefile(owner):  # macOS spells a path in several ways
            return folder
    folder = max(gone, key=_last_used) if gone else _new_folder(shelf)
    (folder / OWNER).write_text(str(root), encoding="utf-8", errors="surrogateescape")
    return folder


def _last_used(folder: Path) -> float:
    return (folder / LOCK).stat().st_mtime if (folder / LOCK).exists() else 0


def _new_folder(shelf: Path) -> Path:
    shelf.mkdir(parents=True, exist_ok=True)
    numbers = count(1)
    while True:
        folder = shelf / str(next(numbers))
        with suppress(FileExistsError):
            folder.mkdir()
            return folder


def _may_use(folder: Path) -> bool:
    return (folder / LOCK).exists() or not (folder.is_file() or any(folder.glob("*")))


def _too_long(folder: Path) -> bool:
    return WINDOWS and len(str(folder)) > LONGEST_ON_WINDOWS
