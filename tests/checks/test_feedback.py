"""What a student is told about a wrong answer."""

import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach.checks.observations import observe
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.lessons.cohort_trace import next_state, plan, total_reward
from tests.lessons.support import verdict_on


def test_a_known_mistake_quotes_the_students_own_number():
    assert verdict_on(next_state, lambda m, P: P @ m).headline == "your cohort sums to 0.80, not 1."
    short = verdict_on(total_reward, lambda trace, rewards: (trace[1:] @ rewards).sum())
    assert short.headline == "14,937.68 is exactly one row short."


def test_an_error_is_located_in_the_students_function():
    def next_state_of_mine(m, P):
        result = m @ P
        return result[len(m)]

    text = verdict_on(next_state, next_state_of_mine).text()
    assert "raised IndexError on line 3" in text
    assert "return result[len(m)]" in text


@pytest.mark.parametrize(
    ("answer", "mistake"),
    [
        (lambda m, P: print(m @ P), "print for return"),
        (lambda m, P: None, "no return"),
        (lambda m: m, "wrong arguments"),
        (lambda m, P: (m @ P).round(2), "rounded too early"),
        (lambda m, P: 100 * m @ P, "percentage for a share"),
        (lambda m, P: -m @ P, "wrong sign"),
        (lambda m, P: [0.65, 0.3, 0.05], "same result for every input"),
        (lambda m, P: m ^ 2, "^ for a power"),
    ],
)
def test_slips_that_any_exercise_can_have(answer, mistake):
    assert verdict_on(next_state, answer).mistake == mistake


def test_an_unknown_mistake_shows_where_it_first_goes_wrong():
    text = verdict_on(next_state, lambda m, P: m).text()
    assert "entry [0] is 1, but it should be 0.65" in text
    assert "never uses `P`" in text


@pytest.mark.parametrize("accident", [sys.exit, input, lambda: 1 / 0])
def test_accidents_are_wrong_answers(accident):
    assert verdict_on(next_state, lambda m, P: accident()).status == "wrong"


def test_an_endless_loop_is_stopped():
    def endless(m, P):
        while True:
            m = m + 0

    observation = observe(endless, next_state.request(0), seconds=0.1)
    assert "still running" in next_state.judge(observation, 0).headline


def test_an_answer_that_spoils_its_arguments_spoils_no_later_check():
    verdict_on(next_state, lambda m, P: P.fill(0))
    assert verdict_on(next_state, lambda m, P: P.T @ m).passed


def test_feedback_on_a_value_does_not_give_it_away():
    exercise = LessonPlan("x", title="X").value("cost", 1234.5, hints=[])
    assert "234" not in verdict_on(exercise, 99).text()
    assert "comma" in verdict_on(exercise, (1, 234.5)).text()


@pytest.mark.parametrize(("answer", "passes"), [("C", True), (" (c) ", True), ("abc", False)])
def test_a_choice_is_one_letter(answer, passes):
    assert verdict_on(plan.exercises["why_sick_falls"], answer).passed == passes


def test_a_students_text_stays_text():
    def answer(m, P):
        raise ValueError("<script>alert(1)</script>")

    assert "<script>" not in verdict_on(next_state, answer).html()


atoms = st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3)
anything = st.recursive(
    atoms | st.just(np.zeros((3, 3))),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=9,
)


@given(anything)
def test_any_result_gets_a_verdict(result):
    for exercise in plan.exercises.values():
        if exercise.kind == "function":
            assert verdict_on(exercise, lambda *_: result).status == "wrong"
        else:
            assert verdict_on(exercise, result).status in ("right", "wrong")


json_data = st.recursive(
    atoms,
    lambda inner: (
        st.lists(inner, max_size=9)
        | st.dictionaries(st.sampled_from(["value", "error", "calls", "is", "unused"]), inner)
    ),
    max_leaves=9,
)


@given(st.dictionaries(st.sampled_from(["value", "error", "calls", "unused"]), json_data))
def test_a_garbled_observation_earns_nothing(observation):
    assert next_state.judge(observation, 1).points == 0


def test_a_mistake_is_run_only_until_an_input_rules_it_out():
    own = LessonPlan("lazy", title="Lazy")

    @own.function(examples=[(1,), (2,), (3,)], random=lambda _: (4,), hints=["Double it."])
    def double(x):
        return 2 * x

    tried = []
    double.mistake("squared", lambda x: tried.append(x) or x * x, "you square it.")
    assert verdict_on(double, lambda x: x).mistake != "squared"
    assert tried == [1, 2]
    assert verdict_on(double, lambda x: x**2).mistake == "squared"
    assert tried == [1, 2, 3, 4, 4, 4, 4, 4]
