"""Read and write lesson notebooks so that the same content is always the same bytes."""

from __future__ import annotations

import hashlib
import json
import os
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

from cstm_teach.errors import UserError

if TYPE_CHECKING:  # nbformat is slow to import, and grading needs only digest and replace_file
    from nbformat import NotebookNode

_KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
_SESSION_METADATA = ("widgets", "jupytext", "vscode")
_SESSION_CELL_METADATA = ("execution", "ExecuteTime", "collapsed", "scrolled", "lines_to_next_cell")


def load(path: Path) -> NotebookNode:
    import nbformat

    data = path.read_bytes()
    try:
        # json recognises UTF-8, -16 and -32, with or without a byte-order mark.
        notebook = nbformat.reads(json.dumps(json.loads(data)), as_version=4)
        tidy(notebook)
        nbformat.validate(notebook)
    except Exception as error:  # nbformat meets a damaged file with errors of many kinds
        cause = str(error).partition("\n")[0] or "it is damaged."
        if isinstance(error, UnicodeDecodeError):
            cause = "it is not UTF-8 text. Save it again as UTF-8."
        raise UserError(f"{path} cannot be read as a notebook: {cause}") from None
    return notebook


def tidy(notebook: NotebookNode) -> None:
    """Remove what depends on the machine or the editor, and name each cell after its text."""
    for key in _SESSION_METADATA:
        notebook.metadata.pop(key, None)
    notebook.metadata.update(kernelspec=_KERNEL, language_info={"name": "python"})
    notebook.nbformat_minor = 5
    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        for key in _SESSION_CELL_METADATA:
            cell.metadata.pop(key, None)
        cell.source = cell.source.replace("\r\n", "\n")
        seen[cell.source] += 1
        cell.id = digest([cell.source, seen[cell.source]])


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:12]


def to_bytes(notebook: NotebookNode) -> bytes:
    import nbformat

    return f"{nbformat.writes(notebook)}\n".encode()


def replace_file(path: Path, data: bytes) -> None:
    """Write all of `data` or none of it, so that an interruption leaves the old file whole."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
