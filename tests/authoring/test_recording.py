"""Checks replayed from data must say what the module's own checks say."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from cstm_teach import LessonPlan, Model, open_lesson
from cstm_teach.authoring.recording import record
from cstm_teach.checks.exercises import NOTEBOOK_SEED
from cstm_teach.checks.observations import observe
from cstm_teach.course.catalogue import bundled_plan
from cstm_teach.course.recorded_arguments import pack, unpack
from cstm_teach.course.recorded_checks import replay
from cstm_teach.errors import UserError


def verdict(exercise, answer):
    return exercise.judge(observe(answer, exercise.request(NOTEBOOK_SEED)), NOTEBOOK_SEED)


def through_json(value):
    return unpack(json.loads(json.dumps(pack(value))))


@pytest.mark.parametrize("lesson", ["python_for_modellers", "cohort_trace", "transition_rewards"])
def test_a_whole_lesson_gives_the_same_feedback_from_data(lesson):
    plan = bundled_plan(lesson)
    # A summary is code, which a hand-out cannot carry.
    checked = {name: e for name, e in plan.exercises.items() if not getattr(e, "summary", None)}
    replayed = replay(record(plan, checked))
    for name, exercise in checked.items():
        right = exercise.solution if exercise.kind == "function" else exercise.answer
        for answer in [right, ..., lambda *_: None, *(m.wrong for m in exercise.mistakes)]:
            assert verdict(replayed.exercises[name], answer) == verdict(exercise, answer)


def test_the_rest_of_the_authoring_interface_carries_over():
    plan = LessonPlan("rest", title="The rest")

    @plan.function(
        examples=[(3, "spare")],
        random=lambda rng: (2 * rng.integers(9) + 1, "spare"),
        describe=lambda n, _: f"{n} people",
        hints=[],
    )
    def half(n, unread):
        return n // 2

    half.also_accept(lambda n, _: n // 2 + 1)
    half.mistake("raises", lambda n, _: [][n + 4321 - 4321], "that is no list.")
    model = Model(transitions={"A": {"A": 0.9, "D": 0.1}, "D": {"D": 1}}, start={"A": 1}, cycles=3)
    plan.value("model", model, hints=[])
    replayed = replay(record(plan, plan.exercises)).exercises
    assert verdict(replayed["half"], lambda n, _: (n + 1) // 2).passed
    assert verdict(replayed["half"], lambda n, _: [][n]).mistake == "raises"
    assert "4321" not in str(replayed["half"].mistakes[0].wrong.calls)
    said = verdict(replayed["half"], lambda n, _: n * n).text()
    assert "Tried with 3 people." in said and "never uses" not in said
    assert verdict(replayed["model"], model.run()).passed


labels = st.none() | st.booleans() | st.integers() | st.text() | st.tuples(st.text(), st.integers())
grids = arrays(st.sampled_from(["f8", "f4", "i8", "?", "U3"]), array_shapes(min_dims=0, min_side=0))
values = st.recursive(
    labels | st.floats() | grids | st.builds(range, st.integers(0, 9)) | st.builds(np.int32),
    lambda inner: st.lists(inner) | st.lists(inner).map(tuple) | st.dictionaries(labels, inner),
    max_leaves=8,
)


@given(values)
def test_arguments_come_back_as_they_were(value):
    with np.printoptions(floatmode="unique"):
        assert repr(through_json(value)) == repr(value)


def test_tables_sets_and_generators_come_back_as_they_were():
    table = pd.DataFrame({"cost": [1.5, 2], "n": [1, 2], "arm": ["a", "b"]}, index=["H", "S"])
    for each in (table, table.reset_index(), table.set_index(["arm", "n"])):
        pd.testing.assert_frame_equal(through_json(each), each)
        pd.testing.assert_series_equal(through_json(each["cost"]), each["cost"])
    assert through_json({"H", ("H", "S")}) == {"H", ("H", "S")}
    rng = np.random.default_rng(5)
    rng.random()
    assert through_json(rng).random() == rng.random()


def one_function(argument, solution):
    plan = LessonPlan("one", title="One")
    plan.function(examples=[(argument,)], random=lambda _: (argument,), hints=[])(solution)
    return plan


def test_an_argument_that_is_code_cannot_be_checked_but_can_be_withheld():
    def apply(functions):
        return functions[0](1)

    plan = one_function([np.exp], apply)
    with pytest.raises(UserError, match="`apply`: an argument is or holds a function"):
        record(plan, ["apply"])
    assert replay(record(plan, [])).exercises["apply"].kind == "withheld"


def test_checks_too_large_for_the_grader_are_refused():
    def draws(seed):
        return np.random.default_rng(seed).random(20_000)

    with pytest.raises(UserError, match="too large"):
        record(one_function(1, draws), ["draws"])


def test_damaged_or_newer_checks_say_so():
    text = record(one_function(-2, abs), ["abs"])
    wrapped = "\n".join([text[:40], text[40:]])
    assert open_lesson("one", checks=wrapped).check("abs", abs)
    for damaged in ("", text[:-4], text[:40] + "x" + text[40:], text[:40] + "AAAA" + text[44:]):
        with pytest.raises(UserError, match="damaged"):
            open_lesson("one", checks=damaged)
    with pytest.raises(UserError, match="newer release"):
        open_lesson("one", checks=text.replace("checks-1", "checks-2"))
