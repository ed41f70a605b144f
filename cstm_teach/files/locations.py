"""Where the course's notebooks are: inside an installed wheel, or beside a checkout's package."""

from pathlib import Path

from cstm_teach.errors import UserError

PACKAGE = Path(__file__).resolve().parents[1]


def solutions_folder() -> Path:
    return _bundled("solutions")


def notebooks_folder() -> Path:
    return _bundled("notebooks")


def notebooks_in(folder: Path) -> list[Path]:
    """The notebooks of a folder, in order, without the hidden files that editors leave."""
    return sorted(folder.glob("[!.]*.ipynb"))


def _bundled(name: str) -> Path:
    for folder in (PACKAGE / name, PACKAGE.parent / name):
        if folder.is_dir():
            return folder
    raise UserError(f"The course's {name} folder is missing. Download or install the course again.")
