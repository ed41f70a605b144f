"""A student's work folder. Nothing here ever replaces a file that is already in it."""

import os
from pathlib import Path

from cstm_teach.errors import UserError
from cstm_teach.files.locations import notebooks_in
from cstm_teach.files.notebooks import replace_file

DEFAULT_NAME = "my_work"
FOLDER_VARIABLE = "_CSTM_WORK_FOLDER"  # set by start.py, and for commands run inside JupyterLab


def work_folder(folder: Path | None) -> Path:
    """The folder that the student named, or else my_work. It may not exist yet."""
    if folder is None:
        here = Path.cwd()
        nearby = here if here.name == DEFAULT_NAME else here / DEFAULT_NAME
        folder = Path(os.environ.get(FOLDER_VARIABLE, nearby))
    folder = folder.expanduser().absolute()
    if folder.exists() and not folder.is_dir():
        raise UserError(f"{folder} is a file. Name a folder for your work.")
    return folder


def copy_missing(source: Path, destination: Path) -> list[Path]:
    """Copy the notebooks that `destination` lacks, and return the new files."""
    destination.mkdir(parents=True, exist_ok=True)
    copied = []
    for notebook in notebooks_in(source):
        target = destination / notebook.name
        if _only_in_icloud(target):
            print(f"{target.name} is in iCloud only. In Finder, click its cloud to download it.")
        elif not os.path.lexists(target):
            replace_file(target, notebook.read_bytes())
            copied.append(target)
    return copied


def _only_in_icloud(path: Path) -> bool:
    """Before macOS 14, iCloud frees space by leaving a hidden stand-in under another name."""
    return not os.path.lexists(path) and path.with_name(f".{path.name}.icloud").exists()
