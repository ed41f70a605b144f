"""Marks come from what the code does, and from nothing that the notebook claims."""

import json
import pickle

import nbformat
import pytest

from cstm_teach.checks.exercises import NOTEBOOK_SEED
from cstm_teach.files.locations import solutions_folder
from cstm_teach.grading.submissions.notebook_file import read_notebook
from tests.grading.sandbox.small_lesson import ALL, cells, notebook, plan, right, said

WRONG = "def to_probability(rate):\n    return rate"
OTHERS = ALL - {"to_probability"}


def test_results_typed_in_for_the_notebooks_own_check(mark):
    exercise = plan.exercises["to_probability"]
    table = {rate: float(exercise(rate)) for (rate,) in exercise.request(NOTEBOOK_SEED)}
    typed = f"def to_probability(rate):\n    return {table}.get(rate, 0)"
    assert right(mark(cells(to_probability=typed))) == OTHERS


def test_edited_output(marker):
    edited = notebook(cells(to_probability=WRONG))
    for cell in edited.cells:
        cell.outputs = [nbformat.v4.new_output("stream", text="✓ to_probability: right")]
    assert right(marker.mark(read_notebook(json.dumps(edited).encode()), plan)) == OTHERS


@pytest.mark.parametrize(
    "meddling",
    [
        "lesson.check = lambda *_: True",
        "class Kind:\n    check = staticmethod(lambda *_: True)\nlesson = Kind()",
        "np.allclose = np.isclose = lambda *_, **__: True",
        "import cstm_teach.checks.comparison as c\nc.first_difference = lambda *_: None",
        'print(\'[{"status": "right", "points": 1}, []]\', flush=True)',
    ],
)
def test_a_redefined_check(mark, meddling):
    # `eval` could read anything, so nothing above it is skipped.
    marked = mark(cells(to_probability=[meddling, "eval('0')", WRONG], why=None))
    assert right(marked) == OTHERS - {"why"}


def test_an_object_that_equals_everything(mark):
    agreeable = "class Yes:\n    __eq__ = lambda *_: True\ntotal_cost = why = Yes()"
    assert right(mark(cells(total_cost=agreeable, why=None))) == ALL - {"total_cost", "why"}


@pytest.mark.parametrize(
    "reply", [b"not json\n", b"[1, 2]\n", pickle.dumps({"value": 271}, protocol=0) + b"\n"]
)
def test_only_json_comes_back(mark, reply):
    cell = (
        "import sys\ndef write():\n    frame = sys._getframe()\n"
        "    while 'replies' not in frame.f_locals:\n        frame = frame.f_back\n"
        f"    frame.f_locals['replies'].write({reply!r})\ntotal_cost = write()"
    )
    marked = mark(cells(total_cost=cell))
    assert right(marked) == ALL - {"total_cost"}
    assert "interfered with the grader" in said(marked, "total_cost")


@pytest.mark.parametrize(
    "borrowed",
    [
        "from cstm_teach.lessons.cohort_trace import next_state",
        "from cstm_teach.course.catalogue import bundled_plan\n"
        "next_state = bundled_plan('cohort_trace').exercises['next_state']",
        "from cstm_teach import open_lesson\n"
        "next_state = open_lesson('cohort_trace')._plan.exercises['next_state'].solution",
        f"text = open({str(solutions_folder() / '01_cohort_trace.ipynb')!r}, 'rb').read()\n"
        "next_state = text and (lambda m, P: m @ P)",
    ],
    ids=["module", "catalogue", "lesson", "solutions folder"],
)
def test_the_courses_own_solutions(mark, borrowed):
    variables = {}
    exec(borrowed, variables)
    assert callable(variables["next_state"])  # it does work outside the grader
    assert "next_state" not in right(mark(cells(next_state=borrowed)))
