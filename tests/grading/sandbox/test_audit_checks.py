"""Lesson 11's models are functions, which must reach the student's process and work there."""

import inspect

from cstm_teach.lessons.model_audit import plan
from tests.grading.sandbox.small_lesson import notebook, right
from tests.lessons.right_answers import model_audit as answers

CHECKS = [name for name, exercise in plan.exercises.items() if exercise.kind == "function"]
OPENING = "from cstm_teach.course.audited_models import base, submissions"


def test_checks_written_another_way_earn_their_marks(marker):
    assert right(marker.mark(notebook([inspect.getsource(answers)]), plan)) == set(CHECKS)


def test_checks_that_test_nothing_earn_nothing(marker):
    for result in ["True", "False", "model is submissions['E']"]:
        cells = [f"def {name}(model, base):\n    return {result}" for name in CHECKS]
        verdicts = marker.mark(notebook([OPENING, *cells]), plan, find_slips=False).verdicts
        mistakes = {verdict.mistake for verdict in verdicts if verdict.exercise in CHECKS}
        assert mistakes == {"check cannot fail" if result == "True" else "check cannot pass"}
