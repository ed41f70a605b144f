"""A lesson of five exercises, and a notebook that earns full marks on it."""

import nbformat
import numpy as np

from cstm_teach.checks.plan import LessonPlan

plan = LessonPlan("small", title="A small lesson")
HINTS = ["Think.", "Think again."]


@plan.function(
    examples=[(np.array([1.0, 0.0]), np.array([[0.9, 0.1], [0.0, 1.0]]))],
    random=lambda rng: (rng.dirichlet([1, 1, 1]), rng.dirichlet([1, 1, 1], 3)),
    hints=HINTS,
)
def next_state(m, P):
    return m @ P


next_state.mistake("transposed", lambda m, P: P @ m, "this is what P @ m gives.")


@plan.function(examples=[(0.1,)], random=lambda rng: (rng.uniform(0, 2),), hints=HINTS)
def to_probability(rate):
    return 1 - np.exp(-rate)


plan.value("after_two", np.array([0.81, 0.19]), hints=HINTS)
plan.value("total_cost", 271.0, hints=HINTS)
plan.choice("why", "b", {"a": "No.", "b": "Yes.", "c": "No."}, hints=HINTS)

ALL = set(plan.exercises)

CELLS = {
    "open": 'from cstm_teach import open_lesson\nlesson = open_lesson("small")',
    "imports": "import numpy as np\nfrom math import exp",
    "inputs": "P = np.array([[0.9, 0.1], [0, 1]])\nm0 = np.array([1.0, 0])",
    "next_state": "def next_state(m, P):\n    return m @ P",
    "check next_state": 'lesson.check("next_state", next_state)',
    "to_probability": "def to_probability(rate):\n    return 1 - exp(-rate)",
    "check to_probability": 'lesson.check("to_probability", to_probability)',
    "after_two": "after_two = next_state(next_state(m0, P), P)",
    "check after_two": 'lesson.check("after_two", after_two)',
    "total_cost": "total_cost = 0\nfor t in range(3):\n    total_cost += 100 * P[0, 0] ** t",
    "check total_cost": 'lesson.check("total_cost", total_cost)',
    "why": 'why = "b"',
    "check why": 'lesson.check("why", why)',
    "score": "lesson.score()",
}
UNCHECKED = {key: None for key in CELLS if key.startswith("check")}


def cells(**changes):
    """The solution's cells. A change replaces one with a source, a list of them, or None."""
    changed = [value or [] for value in (CELLS | changes).values()]
    return [cell for value in changed for cell in ([value] if isinstance(value, str) else value)]


def notebook(sources):
    return nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in sources])


def right(marked):
    return {verdict.exercise for verdict in marked.verdicts if verdict.passed}


def said(marked, exercise):
    return next(verdict.text() for verdict in marked.verdicts if verdict.exercise == exercise)
