"""The grader agrees with the course: solutions earn everything, and blank notebooks nothing."""

import pytest

from cstm_teach.course.catalogue import bundled_plans
from cstm_teach.files.locations import notebooks_folder, solutions_folder
from cstm_teach.grading.sandbox.code.needed_statements import NeededStatements
from cstm_teach.grading.sandbox.code.statements import read_statements
from cstm_teach.grading.submissions.notebook_file import code_cells, read_notebook
from cstm_teach.grading.submissions.which_lesson import recognise
from tests.grading.sandbox.small_lesson import notebook, right

PLANS = bundled_plans()
pytestmark = pytest.mark.parametrize("plan", PLANS.values(), ids=PLANS)


def read(folder, plan):
    return read_notebook((folder / f"{plan.file_stem}.ipynb").read_bytes())


def test_the_solution_earns_full_marks(marker, plan):
    solution = read(solutions_folder(), plan)
    marked = marker.mark(solution, recognise(solution, PLANS))
    missed = [verdict for verdict in marked.verdicts if not verdict.passed]
    assert [verdict.text() for verdict in missed if not verdict.writing] == []
    assert (set(marked.code), marked.notes) == (set(plan.exercises), [])


def test_the_untouched_notebook_earns_none(marker, plan):
    blank = read(notebooks_folder(), plan)
    marked = marker.mark(blank, recognise(blank, PLANS))
    assert [verdict.text() for verdict in marked.verdicts if verdict.status != "unanswered"] == []
    assert marked.notes == []


@pytest.mark.parametrize("order", [1, -1], ids=["in order", "reversed"])
def test_the_solution_needs_neither_its_checks_nor_its_order(marker, plan, order):
    sources = code_cells(read(solutions_folder(), plan))
    bare = [s.replace("open_lesson(", "(") for s in sources if not s.startswith("lesson.")]
    edited = notebook(bare[::order])
    # Every project defines `strategies`, so with no other clue it cannot be told from the rest.
    found = plan if plan.follows else recognise(edited, PLANS)
    scored = {name for name, exercise in plan.exercises.items() if exercise.kind != "written"}
    assert right(marker.mark(edited, found)) == scored


def test_no_explorer_runs(plan):
    statements = read_statements(code_cells(read(solutions_folder(), plan)))
    chosen = NeededStatements(statements).narrow(plan.exercises.keys())
    assert not any("explore" in statements[i].calls for i in chosen)
