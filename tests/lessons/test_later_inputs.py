"""Lessons 08 to 15: wrong answers that only varied inputs tell from the solution, or apart."""

import numpy as np
import pytest

from cstm_teach.cases._audited_models import Fault, build_model
from cstm_teach.checks.exercises import GRADER_SEED, NOTEBOOK_SEED
from cstm_teach.course.catalogue import bundled_plans
from tests.lessons.support import verdict_on, verdict_on_typed

EXERCISES = {
    name: exercise
    for plan in bundled_plans().values()
    if (plan.number or 0) >= 8
    for name, exercise in plan.exercises.items()
}
NEVER_BELOW_0 = "f = {}\nreturn f.max(axis=1).clip(0).mean() - max(0, f.mean(axis=0).max())"
LIFE = (
    "life = [0]\nfor number in u:\n    drawn = (number >= P[life[-1]].cumsum()).sum()\n"
    "    life.append({})\nreturn life"
)
DUMMY = (
    "usual, new = (model(base | dict(rr_drug={}, c_drug=0, du_drug=0), arm) for arm in ARMS)\n"
    "cost, qaly = (new[total] - usual[total] for total in ('cost', 'qaly'))\nreturn {}"
)
DOOMED = (
    "p = base | dict(p_die_mild=1, p_die_severe=1, discount_cost=0)\n"
    "return all(np.isclose(model(p, arm)['cost'], p['c_death'] + {}) for arm in ARMS)"
)
ROW_SUMS = "sums = [model(base, arm)['trace'].sum(axis=1) for arm in ARMS]\nreturn {}"
ONE_DROP_EACH = (
    "kept = []\nslope = lambda a, b: (cost[b] - cost[a]) / (qaly[b] - qaly[a])\n"
    "for name in cost.sort_values().index:\n"
    "    if kept and qaly[name] <= qaly[kept[-1]]:\n        continue\n"
    "    if len(kept) > 1 and slope(*kept[-2:]) > slope(kept[-1], name):\n        kept.pop()\n"
    "    kept.append(name)\nreturn kept"
)

NEARLY_RIGHT = [
    ("frontier", "{(w * qaly - cost).idxmax() for w in range(0, 200_001, 500)}"),
    ("best_buy", "(threshold * qaly - cost).clip(0).idxmax()"),
    ("best_buy", "cost.idxmax()"),
    ("best_buy", "qaly.idxmin()"),
    (
        "years_of_life",
        "s = 1 - trace[:, -1]\nreturn (s.sum() - (trace[0, 0] + s[-1]) / 2) * cycle_years",
    ),
    ("sick_among_living", "np.append(0, trace[1:, 1:3].sum(axis=1) / (1 - trace[1:, 3]))"),
    ("frontier_probability", "(nb.argmax(axis=1) == nb.mean(axis=0).clip(0).argmax()).mean()"),
    ("expected_losses", "(nb.max(axis=1, keepdims=True, initial=0) - nb).mean(axis=0)"),
    ("evpi_per_person", NEVER_BELOW_0.format("threshold * qaly - cost")),
    (
        "evppi_by_regression",
        NEVER_BELOW_0.format("np.vander(x, degree + 1) @ np.polyfit(x, nb, degree)"),
    ),
    ("expected_qalys", "max(0, paths @ utilities) * days / 365.25"),
    ("next_year", "np.round(m @ P + new)"),
    ("spending", "trace @ costs + np.round(trace[:, 0] * uptake) * c_drug"),
    ("spending", "np.round(trace @ costs + trace[:, 0] * uptake * c_drug)"),
    ("years_of_life_lost", "np.diff(trace[:, -1]) @ life_left[1:].astype(int)"),
    ("life_history", LIFE.format("2 if life[-1] == 2 else drawn")),
    ("person_totals", "rewards[histories].sum(axis=0).astype(int)"),
    (
        "person_totals",
        "table = histories.astype(float)\nfor state, reward in enumerate(rewards):\n"
        "    table[table == state] = reward\nreturn table.sum(axis=0)",
    ),
    ("arms_agree", DUMMY.format(1, "cost > -1e-6 and abs(qaly) < 1e-6")),
    ("arms_agree", DUMMY.format(1, "abs(cost) < 1e-6 and qaly < 1e-6")),
]
MISCONCEPTIONS = [
    ("best_buy", "qaly.sort_values().index[-1]", "most QALYs at any price"),
    ("best_buy", "qaly[cost <= threshold * qaly].idxmax()", "average ratio under the threshold"),
    ("frontier", ONE_DROP_EACH, "exposed strategy kept"),
    (
        "population_value",
        "v = 1 / (1 + discount)\nreturn per_person * per_year * (1 - v**years) / (1 - v)",
        "annuity formula at a rate of 0",
    ),
    (
        "cure_curve",
        "[cured * p + (1 - cured) * min(c, p) for c, p in zip(cancer, public)]",
        "lower curve for both risks",
    ),
    (
        "conserves_people",
        ROW_SUMS.format("np.allclose(np.diff(sums), 0)"),
        "rows compared with each other",
    ),
    (
        "conserves_people",
        ROW_SUMS.format("np.allclose(np.mean(sums, axis=1), base['n_people'])"),
        "rows pooled",
    ),
    (
        "conserves_people",
        ROW_SUMS.format("np.allclose(np.array(sums)[:, 1:], base['n_people'])"),
        "row 0 not checked",
    ),
    ("everyone_dies", DOOMED.format("p['c_mild']"), "care expected before dying"),
    ("everyone_dies", DOOMED.format("p['c_drug'] * (arm == 'new')"), "care expected before dying"),
    ("arms_agree", DUMMY.format(0, "np.allclose([cost, qaly], 0)"), "effect left on"),
    (
        "arms_agree",
        DUMMY.format("base['rr_drug']", "np.allclose([cost, qaly], 0)"),
        "effect left on",
    ),
]

both_seeds = pytest.mark.parametrize("seed", [NOTEBOOK_SEED, GRADER_SEED], ids=["check", "grader"])


def typed(name, body, seed):
    return verdict_on_typed(EXERCISES[name], body, {"np": np, "ARMS": ("usual", "new")}, seed)


@both_seeds
@pytest.mark.parametrize(("name", "body"), NEARLY_RIGHT, ids=[name for name, _ in NEARLY_RIGHT])
def test_a_nearly_right_answer_fails_and_is_taken_for_no_listed_mistake(name, body, seed):
    verdict = typed(name, body, seed)
    assert verdict.status == "wrong"
    assert "Error" not in verdict.text()
    assert verdict.mistake not in [mistake.name for mistake in EXERCISES[name].mistakes]


@both_seeds
@pytest.mark.parametrize(
    ("name", "body", "mistake"), MISCONCEPTIONS, ids=[row[0] for row in MISCONCEPTIONS]
)
def test_a_misconception_is_named_however_it_is_written(name, body, mistake, seed):
    assert typed(name, body, seed).mistake == mistake


@both_seeds
@pytest.mark.parametrize("name", ["plain_sums", "matches_rebuild"])
@pytest.mark.parametrize("total", ["cost", "qaly"])
@pytest.mark.parametrize("sign", [1, -1], ids=["too high", "too low"])
def test_a_comparison_of_totals_must_look_both_ways(name, total, sign, seed):
    check = EXERCISES[name]

    def one_sided(model, base):
        def forgiven(p, arm):
            result = model(p, arm)
            start = result["trace"][0, 1] / p["n_people"]
            right = build_model(Fault(), base, start)(p, arm)[total]
            return result | {total: right} if sign * (result[total] - right) > 0 else result

        return check(forgiven, base)

    assert verdict_on(check, one_sided, seed).mistake == "fault missed"
