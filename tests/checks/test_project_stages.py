"""What the stages make of a `strategies` that is unfinished, broken or in another form."""

import pandas as pd
import pytest

from cstm_teach import REST, AgeBands, Model, Reward
from cstm_teach.checks.observations import failure
from tests.lessons.project_support import HIPS, lost, marks, solution
from tests.lessons.right_answers.project_1_hip_fractures import by_hand
from tests.lessons.support import verdict_on

OUTLINE = HIPS.exercises["strategies"]
BASE = solution(HIPS)["base"]


def test_an_untouched_function_is_unanswered():
    assert {verdict.status for verdict in marks(HIPS, lambda p: ...).values()} == {"unanswered"}


def test_the_smallest_model_earns_the_first_stage_and_no_other():
    def strategies(p):
        table = AgeBands(p["age_edges"], p["p_death"])
        alive = {"Well": REST, "Dead": lambda t: table(p["start_age"] + t.cycle - 1)}
        model = Model(
            transitions={"Well": alive, "Dead": {"Dead": 1}},
            start={"Well": 1},
            cycles=p["years"],
            counting="end",
            rewards={"qaly": Reward(per_year={"Well": p["u_well"]})},
        )
        return {"Usual care": model}

    verdicts = marks(HIPS, strategies)
    assert [name for name, verdict in verdicts.items() if verdict.passed] == ["stage_ageing"]


@pytest.mark.parametrize(
    "form",
    [
        pd.DataFrame,
        lambda results: pd.DataFrame(results).T,
        lambda results: {name: tuple(totals.values()) for name, totals in results.items()},
    ],
)
def test_totals_may_come_in_any_form(form):
    assert verdict_on(HIPS.exercises["stage_discounting"], lambda p: form(by_hand(p))).passed


@pytest.mark.parametrize(
    ("strategies", "words"),
    [
        (lambda p: by_hand(BASE), "the same results whatever it is given"),
        (by_hand(BASE), "needs the function itself"),
        (lambda p: None, "returns nothing"),
        (lambda p: p["year"], "KeyError"),
        (lambda p: 3, "Return a model for each strategy"),
        (lambda p: {"Usual care": {"money": p["years"]}}, 'no reward called `"cost"`'),
    ],
)
def test_an_unusable_answer_earns_nothing_and_is_told_why(strategies, words):
    assert words in verdict_on(OUTLINE, strategies).text()
    assert not verdict_on(HIPS.exercises["stage_ageing"], strategies).points


def test_swapped_names_cost_only_the_outline():
    other = {"Usual care": "Injection", "Injection": "Usual care"}
    swapped = marks(HIPS, lambda p: {other[name]: totals for name, totals in by_hand(p).items()})
    assert list(lost(swapped)) == ["strategies"]
    assert swapped["strategies"].mistake == "strategies mislabelled"


def test_a_slow_function_is_told_how_often_it_is_called():
    verdict = OUTLINE.judge(failure("it was stopped.", timed_out=True), 0)
    assert f"{len(OUTLINE.request(0))} times" in verdict.text()
