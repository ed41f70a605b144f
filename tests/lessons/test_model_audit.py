"""Lesson 11: a check earns its mark by telling unseen sound models from faulty ones."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cstm_teach.cases._audited_models import ARMS, base, submissions
from cstm_teach.checks.exercises import GRADER_SEED, NOTEBOOK_SEED
from cstm_teach.errors import UserError
from cstm_teach.lessons import model_audit as lesson
from tests.lessons.right_answers import model_audit as independent
from tests.lessons.support import printed_by, verdict_on

CHECKS = [exercise for exercise in lesson.plan.exercises.values() if exercise.kind == "function"]
SEEDS = [NOTEBOOK_SEED, GRADER_SEED]

every_check = pytest.mark.parametrize("check", CHECKS, ids=lambda check: check.name)


@every_check
@settings(max_examples=5)
@given(seed=st.integers(0, 10_000))
def test_right_checks_agree_with_what_was_planted(check, seed):
    for trial in check.trials(seed):
        for answer in (check.solution, getattr(independent, check.name)):
            assert answer(trial.model, dict(trial.base)) == trial.sound, trial.words


@every_check
def test_the_grader_uses_other_models_in_another_order(check):
    ours, theirs = (check.trials(seed)[1:] for seed in SEEDS)
    assert not {t.base["u_mild"] for t in ours} & {t.base["u_mild"] for t in theirs}
    memorised = itertools.cycle(trial.sound for trial in check.trials(NOTEBOOK_SEED))
    assert verdict_on(check, lambda model, base: next(memorised)).passed
    assert not verdict_on(check, lambda model, base: next(memorised), GRADER_SEED).passed


@every_check
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "recognises",
    [
        lambda model, base: model is submissions["E"],
        lambda model, base: model not in [submissions[team] for team in "ABCDFGH"],
        lambda model, base: round(model(base, "new")["cost"]) == 50_039,
        lambda model, base: model(base, "new")["cost"] == submissions["E"](base, "new")["cost"],
    ],
    ids=["the sound one", "the faulty ones", "its result", "its twin"],
)
def test_recognising_the_visible_models_earns_nothing(check, seed, recognises):
    assert verdict_on(check, recognises, seed).status == "wrong"


def test_feedback_names_the_fault_that_slipped_through():
    def first_rows_only(model, base):
        traces = [model(base, arm)["trace"] for arm in ARMS]
        return all(np.allclose(trace[:5].sum(axis=1), base["n_people"]) for trace in traces)

    text = verdict_on(lesson.conserves_people, first_rows_only).text()
    assert "It passed a model in which the last row of the trace was never filled in." in text


def test_feedback_names_the_sound_model_that_was_accused():
    def wants_a_side_effect(model, base):
        return base["du_drug"] > 0 and lesson.arms_agree(model, base)

    text = verdict_on(lesson.arms_agree, wants_a_side_effect).text()
    assert "It failed a sound model whose drug has no side effect." in text


def in_both_arms(changes, holds):
    return lambda model, base: all(holds(model(base | changes, arm), base) for arm in ARMS)


def row_sums(holds):
    return in_both_arms({}, lambda r, p: holds(r["trace"].sum(axis=1), p["n_people"]))


def whole_horizon(result, p):
    return np.isclose(result["life_years"], p["n_cycles"])


def at_rate(rate):
    def check(model, base):
        old, new = model(base, "new"), model(base | {"discount_cost": rate}, "new")
        return new["cost"] < old["cost"] and new["qaly"] == old["qaly"]

    return check


def rebuilt_with(changes):
    def check(model, base):
        return independent.matches_rebuild(lambda _, arm: model(base, arm), base | changes(base))

    return check


def changes_pile_up(model, base):
    before = model(base, "new")
    for name in list(base)[2:]:
        base[name] *= 0.9
        if all(model(base, "new")[total] == before[total] for total in ["cost", "qaly"]):
            return False
    return True


DOOMED = {"p_die_mild": 1, "p_die_severe": 1, "discount_cost": 0}
FIRST_ATTEMPTS = [
    (
        "conserves_people",
        row_sums(lambda x, n: np.isclose(x[-1], n)),
        "misses a fault in the middle",
    ),
    ("conserves_people", row_sums(lambda x, n: np.allclose(x, 1)), "not shares"),
    ("conserves_people", row_sums(lambda x, n: not np.allclose(x, n)), "wrong way round"),
    ("conserves_people", lambda model, base: model(base, "new").sum(), "returns a dictionary"),
    ("conserves_people", lambda model, base: model(base), '"usual" or "new"'),
    ("nobody_dies", in_both_arms({"p_die_mild": 0}, whole_horizon), "die from Severe"),
    ("nobody_dies", in_both_arms({"p_die_mild": 0, "p_progress": 0}, whole_horizon), "both ways"),
    ("everyone_dies", in_both_arms(DOOMED, lambda r, p: r["cost"] == 0), "Which cost is left"),
    (
        "everyone_dies",
        in_both_arms(DOOMED, lambda r, p: np.isclose(r["cost"], p["c_death"] * p["n_people"])),
        "per person",
    ),
    ("everyone_dies", in_both_arms(DOOMED, lambda r, p: r["cost"] == 5000), "expects 5,000"),
    ("cost_rate_moves_costs", at_rate(0.055), "not higher for every model"),
    ("cost_rate_moves_costs", at_rate(0.02), "set the rate to 0.02"),
    ("matches_rebuild", rebuilt_with(lambda p: {"n_people": 1}), "Start from shares"),
    ("matches_rebuild", rebuilt_with(lambda p: {"c_death": 0}), "cost of dying missing"),
    ("matches_rebuild", rebuilt_with(lambda p: {"du_drug": 0}), "side effect missing"),
    (
        "matches_rebuild",
        rebuilt_with(lambda p: {"p_progress": p["p_progress"] / (1 - p["p_die_mild"])}),
        "those who survive",
    ),
    ("every_input_matters", changes_pile_up, "pile up"),
]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("name", "attempt", "advice"), FIRST_ATTEMPTS)
def test_a_first_attempt_is_told_what_is_wrong(name, attempt, advice, seed):
    verdict = verdict_on(lesson.plan.exercises[name], attempt, seed)
    assert not verdict.passed
    assert advice in verdict.text()


@pytest.mark.parametrize(
    "name", ["conserves_people", "nobody_dies", "everyone_dies", "qalys_match_life_years"]
)
@pytest.mark.parametrize("arm", ["usual", "new"])
def test_a_check_of_one_arm_does_not_pass_for_a_check_of_both(name, arm):
    exercise = lesson.plan.exercises[name]
    verdict = verdict_on(exercise, lambda model, base: exercise(lambda p, _: model(p, arm), base))
    assert verdict.mistake == {"usual": "one arm checked", "new": "only the new arm checked"}[arm]


def test_rows_that_only_agree_with_each_other_do_not_show_that_people_are_conserved():
    def check(model, base):
        sums = [model(base, arm)["trace"].sum(axis=1) for arm in ("usual", "new")]
        return all(np.allclose(each, each[0]) for each in sums)

    assert "the size of the cohort is typed in" in verdict_on(lesson.conserves_people, check).text()


def test_a_result_that_is_not_a_verdict_is_explained():
    verdict = verdict_on(lesson.conserves_people, lambda model, base: model(base, "new")["cost"])
    assert verdict.mistake == "not True or False"


@pytest.mark.parametrize(
    ("p", "arm", "advice"),
    [
        (base | {"u_sever": 1}, "new", "Did you mean 'u_severe'"),
        ({"u_severe": 1}, "new", "needs every input"),
        (base, "drug", '"usual" or "new"'),
        (base | {"p_die_mild": 100}, "new", "is a probability"),
        ("new", base, "Give the inputs, then"),
    ],
)
def test_a_mistaken_call_is_refused(p, arm, advice):
    with pytest.raises(UserError, match=advice):
        submissions["E"](p, arm)


def test_only_e_passes_every_check():
    passes = [team for team, model in submissions.items() if all(c(model, base) for c in CHECKS)]
    assert passes == ["E"]


def test_the_printed_icer_is_that_of_a_geometric_series():
    def totals(rr, price, side_effect):
        worse = 0.98 * 0.15 * rr
        stay, t = 0.98 - worse, np.arange(21)
        mild, severe = stay**t, worse * (stay**t - 0.8**t) / (stay - 0.8)
        cost = (mild * (1000 + price) + severe * 6000)[1:] - 5000 * np.diff(mild + severe)
        qaly = (mild * (0.8 - side_effect) + severe * 0.5)[1:]
        return np.array([cost, qaly]) @ 1.035 ** -t[1:]

    extra_cost, extra_qaly = totals(0.6, 4500, 0.02) - totals(1, 0, 0)
    usual = "cost {:,.0f} and give {:.3f} QALYs".format(*totals(1, 0, 0))
    assert usual in lesson.matches_rebuild.false_alarm
    assert f"E's ICER: {extra_cost / extra_qaly:,.2f}" in printed_by(lesson.plan)
