"""Misconceptions of lessons 00 to 07, written as a student would and not as the lesson does."""

import numpy as np
import pytest

from cstm_teach.checks.exercises import GRADER_SEED, NOTEBOOK_SEED
from cstm_teach.course.catalogue import bundled_plans
from tests.lessons.support import verdict_on_typed

EXERCISES = {
    name: exercise
    for plan in bundled_plans().values()
    if plan.number in range(8)
    for name, exercise in plan.exercises.items()
}
BY_QUARTER = (
    "if extra_qalys == 0:\n    return extra_cost < 0\n"
    "if extra_qalys > 0:\n    return extra_cost / extra_qalys < threshold\nreturn {}"
)
FIVE_STATES = (
    "stay = 1 - p_SH - p_SD\n"
    "return [[1 - p_HS - p_HD, p_HS, 0, p_HD, 0], {}, {}] + [[0, 0, 0, 0, 1]] * 2"
)
SICK_ROW = "[p_SH, 0, stay, p_SD, 0]"
RATES = "m = 0.95 ** (116 - start_age - np.arange(n_cycles) - {})\nreturn {}"
HELD = [
    ("is_valid_matrix", "P.min() >= 0 and all(P.sum(1).round(2) == 1)", "small leak"),
    ("total_cost", "sum(people) * sum(costs) / len(costs)", "unweighted average cost"),
    ("present_value", "amount / np.exp(rate) ** years", "continuous discounting"),
    ("is_valid_matrix", "P.min() >= 0 and np.isclose(P.sum(1).mean(), 1)", "grand total"),
    ("rewards_by_cycle", "(trace * rewards).mean(axis=1)", "averaged twice"),
    ("total_reward", "y = trace @ rewards\nreturn y.sum() - y[0] / 2 - y[-1] / 2", "half-cycle"),
    ("cost_matrix", "[[c_H, c_S, 0], [c_H, c_S, ic_D], [c_H, c_S, 0]]", "only the sick"),
    ("utility_matrix", "[[u_H, u_S - du_HS, 0]] * 3", "one-off loss in every cycle"),
    ("utility_matrix", "[[u_H, u_S * (1 - du_HS), 0]] + [[u_H, u_S, 0]] * 2", "loss as a share"),
    ("expanded_matrix", FIVE_STATES.format("[p_SH, stay, 0, p_SD, 0]", SICK_ROW), "people stay"),
    ("expanded_matrix", FIVE_STATES.format(SICK_ROW, "[p_SH, 0, stay, 0, p_SD]"), "deaths from S"),
    ("earned_per_person", "[m @ rewards / (sum(m) - m[-1]) for m in trace[1:]]", "per survivor"),
    ("death_probabilities", RATES.format(0, "2 * m / (2 + m)"), "actuarial conversion"),
    ("death_probabilities", RATES.format(0.5, "1 - np.exp(-m)"), "age at mid-cycle"),
    (
        "on_aspirin",
        "odds = ways_out / (1 - ways_out) * [rr_stroke, rr_stroke, rr_mi, rr_stroke, rr_mi, 1]\n"
        "return odds / (1 + odds)",
        "relative risk as an odds ratio",
    ),
    ("deaths_from_progressive", "trace[:-1, 1] - trace[1:, 1]", "net change for a flow"),
    ("worth_adopting", BY_QUARTER.format(False), "no saving outweighs"),
    (
        "worth_adopting",
        BY_QUARTER.format("extra_cost < 0 and extra_cost / extra_qalys < threshold"),
        "bottom left judged like top right",
    ),
    (
        "row_costs",
        "W[:, 0] * p['c_W'] + X[:, 0] * p['c_X'] + Y[:, 0] * p['ic_Y'] + Y[:, 1] * p['c_Y']",
        "entry cost in place",  # although the cost of dying is missing too
    ),
    ("expected_icer", "k = extra_qaly > 0\nreturn extra_cost @ k / (extra_qaly @ k)", "draws that"),
    ("draws_needed", "np.ceil(1.96**2 * sd**2 / target**2)", "margin of error"),
    ("steady_rate", "p / ((1 - p) * years + p * years / 2)", "mid-period denominator"),
    ("risk_after_odds_ratio", "1 / (1 + np.exp(np.log(1 / p - 1) - odds_ratio))", "its logarithm"),
    ("years_left", "np.linalg.inv(np.eye(len(Q) - 1) - Q[:-1, :-1]).sum(1)", "transition matrix"),
]


@pytest.mark.parametrize("seed", [NOTEBOOK_SEED, GRADER_SEED], ids=["check", "grader"])
@pytest.mark.parametrize(("name", "body", "mistake"), HELD, ids=[each[2] for each in HELD])
def test_a_misconception_is_named_however_it_is_written(name, body, mistake, seed):
    verdict = verdict_on_typed(EXERCISES[name], body, {"np": np}, seed)
    assert mistake in (verdict.mistake or ""), verdict.text()
