"""Pair a notebook with its exercise module, and put the module's checks inside it."""

import ast
from collections.abc import Iterator, Mapping
from difflib import get_close_matches

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from cstm_teach.authoring.recording import record
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.course.catalogue import bare_name, bundled_names
from cstm_teach.errors import UserError
from cstm_teach.files.notebooks import tidy

_VARIABLE = "lesson_checks"
_COMMENT = "# Run this cell first, and do not edit it. It holds this lesson's checks and hints."


def lesson_opened(notebook: NotebookNode) -> str | None:
    names = {bare_name(name) for _, name in _named(notebook, "open_lesson")}
    if len(names) > 1:
        raise UserError(f"it opens more than one lesson: {', '.join(sorted(names))}.")
    return min(names, default=None)


def own_plan_of(notebook: NotebookNode, plans: Mapping[str, LessonPlan]) -> LessonPlan | None:
    """The instructor's plan that the notebook opens. None if it opens a bundled lesson, or none."""
    name = lesson_opened(notebook)
    if name is None or (name in bundled_names() and name not in plans):
        return None
    if name not in plans:
        known = f" The modules there define: {', '.join(plans)}." if plans else ""
        raise UserError(
            f"it opens the lesson {name!r}, but no module in the lessons folder has "
            f"`plan = LessonPlan({name!r}, ...)`.{known}"
        )
    return plans[name]


def checked_in(cell: NotebookNode) -> list[str]:
    """The exercises that a cell checks."""
    return [name for call in _calls(cell, "check") for name in _names_given(call)]


def add_checks(notebook: NotebookNode, plan: LessonPlan) -> set[str]:
    """Make the notebook work without the module. Return the exercises that it cannot check."""
    checked = {name for cell in notebook.cells for name in checked_in(cell)}
    _require_agreement(notebook, plan, checked)
    opening = [i for i, cell in enumerate(notebook.cells) if _calls(cell, "open_lesson")]
    if not opening:
        raise UserError("`open_lesson` must be in a cell that students get, outside any solution.")
    for position in opening:
        _pass_checks(notebook.cells[position])
    source = f'{_COMMENT}\n{_VARIABLE} = "{record(plan, checked)}"'
    folded = {"jupyter": {"source_hidden": True}, "editable": False, "deletable": False}
    notebook.cells.insert(opening[0], new_code_cell(source, metadata=folded))
    tidy(notebook)
    return plan.exercises.keys() - checked


def _require_agreement(notebook: NotebookNode, plan: LessonPlan, checked: set[str]) -> None:
    for method in ("check", "hint", "ready"):
        for line, name in _named(notebook, method):
            if name not in plan.exercises:
                close = get_close_matches(name, plan.exercises, n=1) or plan.exercises
                raise UserError(
                    f"`{line}` names no exercise of the module, which has {', '.join(close)}."
                )
            if method == "ready" and name not in checked:
                raise UserError(f"`{line}` would wait for ever, as nothing checks `{name}`.")


def _pass_checks(cell: NotebookNode) -> None:
    lines = cell.source.encode().split(b"\n")  # the parser counts columns in bytes
    calls = sorted(_calls(cell, "open_lesson"), key=lambda call: (call.lineno, call.col_offset))
    for call in reversed(calls):
        name = call.args[0] if call.args else call.keywords[0].value
        row, column = (name.end_lineno or 1) - 1, name.end_col_offset or 0
        if row >= len(lines) or not lines[row][:column].endswith((b'"', b"'")):
            raise UserError(
                'write `lesson = open_lesson("name")` plainly, in a cell with no magic.'
            )
        lines[row] = lines[row][:column] + f", checks={_VARIABLE}".encode() + lines[row][column:]
    cell.source = b"\n".join(lines).decode()


def _named(notebook: NotebookNode, function: str) -> Iterator[tuple[str, str]]:
    """Each call of the function, with each name that it is given."""
    for cell in notebook.cells:
        for call in _calls(cell, function):
            yield from ((ast.unparse(call), name) for name in _names_given(call))


def _names_given(call: ast.Call) -> list[str]:
    named = [keyword.value for keyword in call.keywords if keyword.arg == "name"]
    given = call.args if _called(call) == "ready" else [*named, *call.args][:1]
    return [n.value for n in given if isinstance(n, ast.Constant) and isinstance(n.value, str)]


def _calls(cell: NotebookNode, function: str) -> list[ast.Call]:
    if cell.cell_type != "code" or function not in cell.source:
        return []
    try:
        tree = ast.parse(TransformerManager().transform_cell(cell.source))
    except (SyntaxError, ValueError):
        return []
    return [n for n in ast.walk(tree) if isinstance(n, ast.Call) and _called(n) == function]


def _called(call: ast.Call) -> str:
    """The method's name. A notebook's own function called `check` is not the lesson's."""
    owner, _, name = ast.unparse(call.func).rpartition(".")
    return name if owner or name == "open_lesson" else ""
