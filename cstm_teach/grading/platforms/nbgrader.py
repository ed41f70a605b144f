"""`cstm export nbgrader`: each lesson as an assignment in nbgrader's source folder."""

import re
from collections.abc import Sequence
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from cstm_teach.authoring.handout import add_checks, checked_in, lesson_opened
from cstm_teach.authoring.stubs import nbgrader_code
from cstm_teach.authoring.student_edition import student_version
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.course.catalogue import is_bundled
from cstm_teach.errors import UserError
from cstm_teach.files.locations import notebooks_in, solutions_folder
from cstm_teach.files.notebooks import digest, load, tidy, to_bytes
from cstm_teach.grading.exports import hidden_test
from cstm_teach.grading.platforms.exported_lessons import chosen_plans, module_files, write_new
from cstm_teach.grading.rehearsal import rehearse
from cstm_teach.terminal import plural, say

_NOTE = """\
> **This copy is marked by nbgrader.** Where the lesson says to replace `...`, replace
> `raise NotImplementedError()`. Keep the file's name, and do not delete or copy a check cell.
> To ask for a hint, add a cell of your own."""

_HIDDEN_TEST = """\
### BEGIN HIDDEN TESTS
from cstm_teach.grading.exports.hidden_test import require_right

require_right("{lesson}", "{name}", {variable}{own})
### END HIDDEN TESTS"""


def export_nbgrader(out: Path, *, only: Sequence[str] = (), lessons: Path | None = None) -> None:
    files, assignments = {}, []
    for plan in chosen_plans(only, lessons).values():
        own_folder = None if is_bundled(plan) else lessons
        path = _solution_of(plan, own_folder)
        solution = load(path)
        try:
            source = _source_version(solution, plan, own=own_folder is not None)
        except UserError as error:
            raise UserError(f"{path}: {error}") from None
        files[out / "source" / path.stem / path.name] = to_bytes(source)
        for name, data_file in plan.files.items():
            files[out / "source" / path.stem / name] = data_file.read_bytes()
        assignments.append(path.stem)
        for name, data in (module_files(own_folder) if own_folder else {}).items():
            files[out / hidden_test.MODULES_FOLDER / plan.name / name] = data
    write_new(files)
    say(f"Wrote {plural(len(assignments), 'assignment')} in {out / 'source'}. In {out}, run:")
    say(f"  nbgrader generate_assignment {assignments[0]}")


def _solution_of(plan: LessonPlan, own_folder: Path | None) -> Path:
    if own_folder is None:
        return solutions_folder() / f"{plan.file_stem}.ipynb"
    folder = own_folder / "solutions"
    found = [path for path in notebooks_in(folder) if lesson_opened(load(path)) == plan.name]
    if len(found) != 1:
        raise UserError(
            f'One notebook in {folder} must call `open_lesson("{plan.name}")`, and {len(found)} do.'
        )
    return found[0]


def _source_version(solution: NotebookNode, plan: LessonPlan, *, own: bool) -> NotebookNode:
    notebook = student_version(solution, code=nbgrader_code)
    if own:
        rehearse(solution, student_version(solution), plan)
        add_checks(notebook, plan)
    for cell in notebook.cells:
        cell.metadata.pop("nbgrader", None)
    written = [name for name, exercise in plan.exercises.items() if exercise.kind == "written"]
    variables = {
        n: getattr(e, "variable", n) for n, e in plan.exercises.items() if n not in written
    }
    tests = {name: _test_cell(notebook, name, variable) for name, variable in variables.items()}
    for name, cell in tests.items():
        test = _HIDDEN_TEST.format(
            lesson=plan.name, name=name, variable=variables[name], own=", own=True" * own
        )
        cell.source += f"\n{test}"
        _label(cell, f"test_{name}", grade=True, locked=True)
        cell.metadata.nbgrader.points = float(plan.exercises[name].points)
    answers = [cell for cell in notebook.cells if "### BEGIN SOLUTION" in cell.source]
    for number, cell in enumerate([cell for cell in answers if cell.cell_type == "code"], start=1):
        _label(cell, f"answer_{number}", solution=True)
    for name in written:
        _mark_by_hand(notebook, name, plan.exercises[name].points)
    notebook.cells.insert(1, new_markdown_cell(_NOTE))
    tidy(notebook)
    return notebook


def _mark_by_hand(notebook: NotebookNode, name: str, points: float) -> None:
    """A solution cell that has points of its own is what nbgrader calls manually graded."""
    if not (answers := _answer_cells(notebook, name)):
        raise UserError(f"put `{name} = ...` between ### BEGIN SOLUTION and ### END SOLUTION.")
    cell = notebook.cells[answers[-1]]
    points += cell.metadata.nbgrader.get("points", 0)  # it may hold another written answer
    _label(cell, f"written_{name}", grade=True, solution=True)
    cell.metadata.nbgrader.points = float(points)


def _test_cell(notebook: NotebookNode, name: str, variable: str) -> NotebookNode:
    """The exercise's check if that has a cell to itself, or else a new cell after the answer."""
    cells = notebook.cells
    checks = [i for i, cell in enumerate(cells) if name in checked_in(cell)]
    for position in checks:
        if re.fullmatch(
            rf"""lesson\.check\(["']{name}["'], *{variable}\)""", cells[position].source
        ):
            return cells[position]
    cell = new_code_cell(f"# `{name}` is marked here after you hand in.")
    cells.insert([len(cells) - 1, *_answer_cells(notebook, variable), *checks][-1] + 1, cell)
    return cell


def _answer_cells(notebook: NotebookNode, name: str) -> list[int]:
    defines = re.compile(rf"^(def +{name}\b|([\w, ]+, *)?{name}\b[\w, ]*(:.*)?=(?!=))", re.M)
    return [
        i
        for i, cell in enumerate(notebook.cells)
        if cell.cell_type == "code"
        and "BEGIN SOLUTION" in cell.source
        and defines.search(cell.source)
    ]


def _label(
    cell: NotebookNode,
    name: str,
    *,
    grade: bool = False,
    solution: bool = False,
    locked: bool = False,
) -> None:
    cell.metadata["nbgrader"] = {
        "schema_version": 3,
        "grade_id": name if name.isascii() else digest(name),  # nbgrader allows only ASCII
        "grade": grade,
        "solution": solution,
        "locked": locked,
        "task": False,
    }
