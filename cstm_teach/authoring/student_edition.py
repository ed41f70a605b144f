"""Turn a solution notebook into the notebook that a student starts from."""

import copy
import re
from collections.abc import Callable

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from cstm_teach.authoring.stubs import student_code, student_text, without_nbval_markers
from cstm_teach.errors import UserError
from cstm_teach.files.notebooks import tidy


def student_version(
    notebook: NotebookNode, *, code: Callable[[str], str] = student_code
) -> NotebookNode:
    """A copy of `notebook` with stubs for its solutions and with no outputs.

    A cell tagged `solution-only` is left out. One tagged `show-output` becomes its picture.
    `code` rewrites the text of each other code cell.
    """
    student = copy.deepcopy(notebook)
    cells = []
    for number, cell in enumerate(student.cells, start=1):
        try:
            if "solution-only" not in _tags(cell):
                cells.append(_student_cell(cell, code))
        except UserError as error:
            raise UserError(f"cell {number}: {error}") from None
    student.cells = cells
    tidy(student)
    return student


def _tags(cell: NotebookNode) -> set[str]:
    return {re.sub(r"[_ ]", "-", tag.lower()) for tag in cell.metadata.get("tags", [])}


def _student_cell(cell: NotebookNode, code: Callable[[str], str]) -> NotebookNode:
    if cell.cell_type != "code":
        cell.source = student_text(cell.source)
    elif "show-output" in _tags(cell):
        return _picture_cell(cell)
    else:
        cell.update(source=code(cell.source), outputs=[], execution_count=None)
    if tags := [tag for tag in cell.metadata.pop("tags", []) if not tag.startswith("nbval-")]:
        cell.metadata.tags = tags
    return cell


def _picture_cell(cell: NotebookNode) -> NotebookNode:
    pictures = [out.data["image/png"] for out in cell.outputs if "image/png" in out.get("data", {})]
    if not pictures:
        raise UserError("it is tagged show-output but holds no picture. Build with --execute.")
    attachments = {
        f"figure-{number}.png": {"image/png": picture.strip()}
        for number, picture in enumerate(pictures, start=1)
    }
    description = re.sub(r"([\[\]\\])", r"\\\1", _first_comment(cell.source))
    images = [f"![{description}](attachment:{name})" for name in attachments]
    return new_markdown_cell("\n\n".join(images), attachments=attachments)


def _first_comment(source: str) -> str:
    comment = re.search(r"(^[ \t]*# .*\n?)+", without_nbval_markers(source), re.MULTILINE)
    if comment is None:
        raise UserError("a show-output cell needs a comment that describes its picture.")
    return " ".join(line.strip("# \t") for line in comment[0].splitlines())
