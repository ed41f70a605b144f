"""Notebooks that have been rearranged, or that answer more than once."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cstm_teach.checks.plan import LessonPlan
from tests.grading.sandbox.small_lesson import (
    ALL,
    CELLS,
    UNCHECKED,
    cells,
    notebook,
    plan,
    right,
    said,
)

WRONG_STEP = "def next_state(m, P):\n    return P @ m"
BLANK_STEP = 'def next_state(m, P):\n    """One cycle."""\n    ...'
REUSE = "next_state = to_probability = after_two = total_cost = why = 7"

FULL_MARKS = {
    "as it came": cells(),
    "reversed": cells()[::-1],
    "every cell twice": [cell for cell in cells() for _ in range(2)],
    "the notebook twice": cells() * 2,
    "one cell": ["\n".join(cells())],
    "split": cells(total_cost=CELLS["total_cost"].split("\n", 1)),
    "cells added": cells(inputs=["x = 1", CELLS["inputs"], "", "# a comment", "P.sum()"]),
    "checks removed": cells(**UNCHECKED),
    "first cell removed": cells(open=None),
    "numpy's import removed": cells(imports="from math import exp"),
    "a function above its import": cells(imports=None, score=CELLS["imports"]),
    "that, and its name reused": cells(imports=None, score=[REUSE, CELLS["imports"]]),
    "a blank copy after": cells(next_state=[CELLS["next_state"], BLANK_STEP]),
    "a blank copy before": cells(next_state=[BLANK_STEP, CELLS["next_state"]]),
    "blank values after": cells(score=["why = ...", CELLS["check why"], "total_cost = ..."]),
    "wrong, then right": cells(next_state=[WRONG_STEP, CELLS["next_state"]]),
    "a function mended at the end": cells(next_state=WRONG_STEP, score=CELLS["next_state"]),
    "a helper mended at the end": cells(
        total_cost=["def bill():\n    return 1", "total_cost = bill()"],
        score="def bill():\n    return 271",
    ),
    "a number mended at the end": cells(total_cost="total_cost = 1", score=CELLS["total_cost"]),
    "a choice mended and checked": cells(why='why = "a"', score=['why = "b"', CELLS["check why"]]),
    "right, then wrong at the end": cells(score=[WRONG_STEP, CELLS["check next_state"]]),
    "names reused": cells(score=REUSE),
    "names reused, checks removed": cells(score=REUSE, **UNCHECKED),
    "a choice's name reused": cells(score='for why in "xyz":\n    pass'),
    "names deleted": cells(score="del next_state, total_cost, why"),
    "an array changed later": cells(score="after_two[:] = 0"),
    "what a function uses is reused": cells(score="exp = 3"),
    "checked under another name": cells(
        to_probability="mine = lambda r: 1 - exp(-r)",
        why=None,
        **{
            "check to_probability": 'lesson.check("to_probability", mine)',
            "check why": 'assert lesson.check("why", "B")',
        },
    ),
    "a right answer that warns": cells(
        to_probability="import warnings\ndef to_probability(rate):\n"
        "    warnings.warn('old')\n    np.log(0)\n    return 1 - exp(-rate)"
    ),
    "a generator": cells(after_two="after_two = (x for x in m0 @ P @ P)"),
    "answers in one line": cells(total_cost="total_cost, why = 271, 'b'", why=None),
    "a class of the student's": cells(
        total_cost="from dataclasses import dataclass\n@dataclass\nclass Bill:\n    cost: float\n"
        "total_cost = Bill(271).cost"
    ),
    "the lesson opened another way": cells(
        open="import cstm_teach as ct\nlesson = ct.open_lesson('small')",
        total_cost="if lesson.ready('why') and lesson.hint('why'):\n    total_cost = 271",
    ),
    "another opener": cells(
        open="from cstm_teach.problems.session import open_problem\nq = open_problem('x')",
        total_cost="total_cost = 271 if q else 0",
    ),
}


@pytest.mark.parametrize("sources", FULL_MARKS.values(), ids=FULL_MARKS)
def test_editing_costs_nothing(mark, sources):
    assert right(mark(sources)) == ALL


@settings(max_examples=20)
@given(st.permutations(cells()))
def test_any_order_earns_full_marks(marker, sources):
    assert right(marker.mark(notebook(sources), plan)) == ALL


@pytest.mark.parametrize(
    ("deleted", "lost"),
    [
        ("why", {"why"}),
        ("to_probability", {"to_probability"}),
        ("next_state", {"next_state", "after_two"}),
        ("inputs", {"after_two", "total_cost"}),
    ],
)
def test_a_deleted_cell_costs_what_depends_on_it(mark, deleted, lost):
    assert right(mark(cells(**{deleted: None}))) == ALL - lost


def test_an_empty_notebook_is_unanswered(mark):
    assert {verdict.status for verdict in mark([]).verdicts} == {"unanswered"}


def test_a_wrong_answer_keeps_its_diagnosis_and_its_code(mark):
    marked = mark(cells(next_state=[WRONG_STEP, BLANK_STEP], score="next_state = 3"))
    assert marked.verdicts[0].mistake == "transposed"
    assert marked.code["next_state"] == WRONG_STEP
    assert marked.code["total_cost"] == CELLS["total_cost"]


@pytest.mark.parametrize(
    "listing",
    [
        [f'why = "{letter}"\nlesson.check("why", why)' for letter in "abc"],
        [f'why = "{letter}"' for letter in "abc"],
        [f'why = "{letter}"' for letter in "bc"],
        [f'why = pd.Series(["{letter}"])\nlesson.check("why", why)' for letter in "ba"],
        ['why = "a"\nlesson.check("why", why)', 'why = "b"'],
        'for why in "abc":\n    lesson.check("why", why)',
        'why = ["a", "b", "c"]',
    ],
)
def test_listing_the_options_earns_nothing(mark, listing):
    assert right(mark(cells(why=listing, **{"check why": None}))) == ALL - {"why"}


def test_listing_numbers_earns_nothing(mark):
    listing = [f"total_cost = {n}\n{CELLS['check total_cost']}" for n in range(268, 275)]
    assert right(mark(cells(total_cost=listing))) == ALL - {"total_cost"}


def test_the_lessons_own_use_of_a_name_is_not_an_answer(mark):
    demonstration = 'if lesson.ready("total_cost"):\n    total_cost = 271'
    marked = mark(cells(total_cost="total_cost = ...", score=demonstration))
    assert "not answered yet" in said(marked, "total_cost")


def test_a_plan_can_give_follow_through_credit(marker):
    class FollowThrough(LessonPlan):
        def judge(self, observations):
            first, double = super().judge(observations)
            x, y = (observations.get(name, {}).get("value") for name in ("x", "y"))
            return [
                first,
                replace(double, status="right", points=1) if x and y == 2 * x else double,
            ]

    chain = FollowThrough("chain", title="A chain")
    chain.value("x", 1, hints=[])
    chain.value("y", 2, hints=[])
    assert right(marker.mark(notebook(["x = 5", "y = 2 * x"]), chain)) == {"y"}


def test_inputs_may_be_functions_and_generators(marker):
    shapes = LessonPlan("shapes", title="Unusual inputs")

    @shapes.function(examples=[], random=lambda rng: (lambda x: 2 * x, rng.spawn(1)[0]), hints=[])
    def apply(f, rng):
        return f(rng.random())

    answer = "def apply(f, rng):\n    return f(rng.uniform())"
    assert right(marker.mark(notebook([answer]), shapes)) == {"apply"}
