"""Wrong answers that pass if an exercise's inputs are more regular than its statement says."""

import numpy as np
import pytest

from cstm_teach.checks.exercises import GRADER_SEED, NOTEBOOK_SEED
from cstm_teach.course.catalogue import bundled_plans
from tests.lessons.support import verdict_on_typed

EXERCISES = {
    name: exercise for plan in bundled_plans().values() for name, exercise in plan.exercises.items()
}
NO_NEGATIVES = "(P >= 0).all()"
SUMS_TO_1 = "np.allclose(P.sum(axis=1), 1)"
BELOW = "extra_cost < threshold * extra_qalys"
CLIMBING = (
    "here = {}.idxmin()\nnames = [here]\nwhile (qaly > qaly[here]).any():\n"
    "    icers = (cost - cost[{old}]) / (qaly - qaly[{old}])\n"
    "    here = icers[qaly > qaly[here]].idxmin()\n    names.append(here)\nreturn names"
)
FILLING = (
    "for i in range(1, len(W)):\n    w, x, y = W[i - 1, 0], X[i - 1, 0], Y[i - 1].sum(axis=0)\n"
    "    W[i, 0] = w * (1 - p['p_WX']) + x * p['p_XW']\n"
    "    X[i, 0] = x * (1 - p['p_XW'] - p['p_XY']) + w * p['p_WX']\n"
    "    Y[i] = x * p['p_XY'], y * (1 - p['p_YZ'])\n"
    "    Z[i] = y * p['p_YZ'], 1000 - w - x - y\nreturn W, X, Y, Z"
)
FLOORING = (
    "used = np.where(np.cumsum(general > hazards) > 0, general, hazards)\n"
    "return np.append(1, np.exp(-used.cumsum() * cycle_years))"
)
CAPPING = "free = {}\nreturn np.column_stack([free, os - free, 1 - os])"
WRONG = [
    ("present_value", "int(amount) / (1 + rate) ** years"),
    ("present_value", "amount / (1 + round(rate, 2)) ** years"),
    ("cost_by_state", "(people * costs).astype(int)"),
    ("total_cost", "int(people @ costs)"),
    ("years_until_half", "sum((1 - p_die) ** year > 0.5 for year in range(50))"),
    ("years_until_half", "round(np.log(2) / p_die)"),
    (
        "is_valid_matrix",
        f"{NO_NEGATIVES} and np.allclose([P[0].sum(), P.sum()], [1, len(P)])",
    ),
    ("is_valid_matrix", f"{NO_NEGATIVES} and np.allclose(P[[0, -1]].sum(axis=1), 1)"),
    ("is_valid_matrix", f"{NO_NEGATIVES} and np.allclose(P[:2].sum(axis=1), 1)"),
    ("is_valid_matrix", f"(P.round(1) >= 0).all() and {SUMS_TO_1}"),
    ("is_valid_matrix", f"{NO_NEGATIVES} and (P.sum(axis=1).round(2) == 1).all()"),
    ("cost_matrix", "np.array([[c_H, c_S, ic_D]] * 2 + [[0, 0, 0]], dtype=int)"),
    ("keeps_everyone", "np.allclose(trace[:4].sum(axis=1), trace[0].sum())"),
    ("keeps_everyone", "np.allclose(trace.sum(axis=1), trace[0].sum(), atol=0.05)"),
    (
        "icer_between",
        "c, q = cost_new - cost_old, qaly_new - qaly_old\n"
        "return -abs(c / q) if c < 0 or q < 0 else c / q",
    ),
    (
        "changing_trace",
        "x = np.array([m0] * (len(matrices) + 1))\n"
        "for t, P in enumerate(matrices):\n    x[t + 1] = x[t] @ P\nreturn x",
    ),
    ("expected_icer", "abs(extra_cost.mean()) / extra_qaly.mean()"),
    ("expected_icer", "extra_cost.mean() / abs(extra_qaly.mean())"),
    ("draws_needed", "np.ceil((int(sd) / target) ** 2)"),
    (
        "half_cycle_total",
        "y = yearly.copy()\ny[0], y[-1] = y[0] / 2, y[-1] / 2\n"
        "return cycle_years * y @ (1 + discount) ** -(np.arange(len(y)) * cycle_years)",
    ),
    ("is_valid_matrix", f"(P[0] >= 0).all() and {SUMS_TO_1}"),
    ("is_valid_matrix", f"(P[:-1] >= 0).all() and {SUMS_TO_1}"),
    ("is_valid_matrix", f"(P[:, :-1] >= 0).all() and {SUMS_TO_1}"),
    ("is_valid_matrix", f"(np.diag(P) >= 0).all() and {SUMS_TO_1}"),
    ("is_valid_matrix", f"(np.triu(P) >= 0).all() and {SUMS_TO_1}"),
    ("is_valid_matrix", f"(np.tril(P) >= 0).all() and {SUMS_TO_1}"),
    ("is_valid_matrix", f"(P[np.triu_indices(len(P))] > 0).all() and {SUMS_TO_1}"),
    ("is_valid_matrix", "min(P[np.triu_indices(len(P))]) > 0 and max(P.sum(axis=1) - 1) < 1e-9"),
    ("is_valid_matrix", f"(P >= 0).all() and P[-1, -1] == 1 and {SUMS_TO_1}"),
    ("is_valid_matrix", f"(P[0] > 0).all() and (P >= 0).all() and {SUMS_TO_1}"),
    ("is_valid_matrix", "(P[0] > 0).all() and np.isclose(P.sum(axis=1).mean(), 1)"),
    ("discounted_total", "sum(a / (1 + rate) ** t for t, a in enumerate(amounts[amounts > 0], 1))"),
    ("icer_between", "(cost_new - cost_old) / abs(qaly_new - qaly_old)"),
    ("earned_per_person", "trace[1:] @ rewards / trace[1:, :4].sum(axis=1)"),
    ("cost_of_deaths", "ic_death * np.polyval(deaths[deaths > 0][::-1], 1 / (1 + rate))"),
    (
        "half_cycle_total",
        "y = yearly[yearly > 0]\ny = y / (1 + discount) ** (np.arange(len(y)) * cycle_years)\n"
        "return cycle_years * (y[1:] + y[:-1]).sum() / 2",
    ),
    (
        "years_of_life_lost",
        "d = np.diff(np.unique(trace[:, -1]))\nreturn d @ life_left[1:][: len(d)]",
    ),
    ("keeps_everyone", "np.isclose(trace.sum(axis=1).mean(), trace[0].sum())"),
    ("worth_adopting", f"extra_qalys == 0 or {BELOW}"),
    ("worth_adopting", f"extra_cost == 0 or {BELOW}"),
    ("worth_adopting", f"extra_cost != 0 and {BELOW}"),
    ("look_up_band", "max(value for edge, value in zip(edges, values) if edge <= age)"),
    ("next_Y", "sorted([Y_before.sum() * (1 - p_YZ), X_before * p_XY], reverse=True)"),
    ("fill_by_loops", FILLING),
    ("fill_all_slices", FILLING),
    (
        "dominated",
        "[n for n in cost.index if any(cost[k] <= cost[n] and qaly[k] >= qaly[n]"
        " and (cost[k], qaly[k]) != (cost[n], qaly[n]) for k in cost.index[:-1])]",
    ),
    ("frontier", CLIMBING.format("qaly", old="here")),
    ("frontier", CLIMBING.format("cost", old="names[0]")),
    ("dying_by_cycle", "1 - np.exp(-int(hazard_ratio) * rates[start_age:][:n_cycles])"),
    ("frontier_probability", "(nb.argmax(axis=1) == nb[1:].mean(axis=0).argmax()).mean()"),
    (
        "evppi_by_regression",
        "grid = np.linspace(x.min(), x.max(), len(x))\n"
        "fitted = np.vander(grid, degree + 1) @ np.polyfit(x, nb, degree)\n"
        "return fitted.max(axis=1).mean() - fitted.mean(axis=0).max()",
    ),
    (
        "evppi_by_regression",
        "grid = np.linspace(x.min(), x.max(), len(x))\n"
        "fitted = np.vander(grid, degree + 1) @ np.polyfit(grid, nb, degree)\n"
        "return fitted.max(axis=1).mean() - fitted.mean(axis=0).max()",
    ),
    ("floored_curve", FLOORING),
    ("partition", CAPPING.format("np.where(np.cumsum(pfs > os) > 0, os, pfs)")),
    ("partition", CAPPING.format("np.append(pfs[:-1], min(pfs[-1], os[-1]))")),
    ("waning_ratio", "np.interp(years, [int(start), int(end)], [ratio, 1])"),
    ("rate_after_progression", "(died.sum() - 1) / (os_years - pfs_years).sum()"),
    (
        "rate_after_progression",
        "(died.sum() - sum(os_years == pfs_years) / 2) / sum(os_years - pfs_years)",
    ),
    ("next_year", "m[:-1] @ P[:-1] + new"),
    ("next_year", "m @ P + new + new[-1]"),
    ("spending", "trace @ costs + trace[:, 0] * np.sort(uptake) * c_drug"),
    ("cost_per_daly_averted", "abs((cost_drug - cost_usual) / (dalys_drug - dalys_usual))"),
    ("affordable_price", "((cap + savings) / treated)[1:].min()"),
]


@pytest.mark.parametrize("seed", [NOTEBOOK_SEED, GRADER_SEED], ids=["check", "grader"])
@pytest.mark.parametrize(("name", "body"), WRONG, ids=[name for name, _ in WRONG])
def test_a_nearly_right_answer_runs_and_fails(name, body, seed):
    verdict = verdict_on_typed(EXERCISES[name], body, {"np": np}, seed)
    assert verdict.status == "wrong"
    assert "Error" not in verdict.text()
