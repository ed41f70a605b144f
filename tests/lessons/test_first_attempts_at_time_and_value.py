"""What a beginner types in lessons 09 and 10, and which mistake they are told it is."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import norm

import cstm_teach as ct
from cstm_teach import REST, Model
from cstm_teach.checks.exercises import GRADER_SEED, NOTEBOOK_SEED
from cstm_teach.lessons import time_in_state, value_of_information
from tests.lessons.support import solution_cells, verdict_on, verdict_on_typed

EXERCISES = time_in_state.plan.exercises | value_of_information.plan.exercises

DYING = "1 - np.exp(-hazard_ratio * rates[{}])"
TRACE = "rows = [m0]\nfor t in range(len(matrices)):\n    rows.append(rows[t] {})\n{}"
ALIVE = "s = 1 - trace[{}]\nreturn (s.sum() {} (s[0] + s[-1]) / 2) {} cycle_years"
WEIBULL = "k = np.arange({})\nreturn (scale * k) ** shape - (scale * {}) ** shape"
GRAFT = (
    "fail = {}p_first if t.in_state == 1 else p_later\n"
    "rows = dict(Dialysis=dict(Dialysis=REST, Graft=p_transplant), Graft=dict({}))\n"
    "return Model(rows, start=dict(Dialysis=1), cycles=n_cycles, tunnels=dict(Graft=2))"
)
STAY = (
    "left, total = 1, 0\nfor k in range({}):\n    total += left\n"
    "    left *= 1 - p_leave[min(k, len(p_leave) - 1)]\nreturn total"
)
EVPI = "f = {}\nreturn f.max(axis=1).mean() - f.mean(axis=0).max()"
FITTED = EVPI.format("np.column_stack([np.polyval(np.polyfit({}, degree), {}) for y in nb.T])")
NORMAL = "z = abs(mean) / sd\nreturn {}"

ATTEMPTS = {
    "dying_by_cycle": {
        DYING.format("start_age : start_age + n_cycles - 1"): "one cycle short",
        DYING.format("start_age:n_cycles"): "slice ends at n_cycles",
    },
    "trace_over_time": {
        TRACE.format("@ matrices[t - 1]", "return rows"): "matrices one cycle late",
    },
    "years_of_life": {
        ALIVE.format(":, -1", "-", "/"): "divided by cycle length",
        ALIVE.format(":, -1", "+", "*"): "end rows added again",
        ALIVE.format("-1", "-", "*"): "last row for last column",
    },
    "weibull_rates": {
        WEIBULL.format("n_years", "(k - 1)"): "years counted from 0",
    },
    "transplant_model": {
        "t = 74\n" + GRAFT.format("", "Graft=REST, Dialysis=fail"): "lambda left out",
        GRAFT.format("lambda t: ", "Graft=fail, Dialysis=REST"): "failing and lasting swapped",
    },
    "episodes_per_1000": {"1000 * A[1:, 0, 1] / (1 - A[:-1, 3, 3])": "alive a cycle too early"},
    "mean_stay": {STAY.format(100): "loop cut short", STAY.format(500): "loop cut short"},
    "frontier_probability": {
        "np.mean(nb.argmax(axis=1) == nb.mean().argmax())": "one mean for the table",
    },
    "evpi_per_person": {EVPI.format("cost - qaly * threshold"): "net benefit reversed"},
    "evppi_by_regression": {
        FITTED.format("y, x", "x"): "x and y swapped",
        FITTED.format("x, y", "np.linspace(x.min(), x.max(), 100)"): "read off on a grid",
    },
    "normal_value": {
        NORMAL.format("sd * [norm.pdf(z) - z * norm.cdf(-z)]"): "square brackets",
        NORMAL.format("sd * norm.pdf(z) - z * norm.cdf(-z)"): "brackets missing",
    },
}

both_seeds = pytest.mark.parametrize("seed", [NOTEBOOK_SEED, GRADER_SEED])


def typed(name, body, seed):
    return verdict_on_typed(
        EXERCISES[name], body, {"np": np, "norm": norm, "Model": Model, "REST": REST}, seed
    )


@both_seeds
@pytest.mark.parametrize(
    ("name", "body", "mistake"),
    [(name, *attempt) for name, attempts in ATTEMPTS.items() for attempt in attempts.items()],
)
def test_a_slip_is_named(name, body, mistake, seed):
    assert typed(name, body, seed).mistake == mistake


@both_seeds
@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("population_value", "per_person * per_year * sum((1 + discount) ** -np.arange(years))"),
        ("mean_stay", STAY.format(10_000)),
    ],
)
def test_a_right_answer_passes(name, body, seed):
    assert typed(name, body, seed).passed


def test_an_answer_that_overwrites_its_table_cannot_spoil_the_test_case(capsys):
    def in_place(x, nb, degree):
        for s in range(nb.shape[1]):
            nb[:, s] = np.polyval(np.polyfit(x, nb[:, s], degree), x)
        return nb.max(axis=1).mean() - nb.mean(axis=0).max()

    assert verdict_on(EXERCISES["evppi_by_regression"], in_place).passed
    sources = ("".join(cell["source"]) for cell in solution_cells(value_of_information.plan))
    (cell,) = (source for source in sources if source.startswith("known = "))
    names = {
        "np": np,
        "ct": ct,
        "lesson": SimpleNamespace(ready=lambda *_: True),
        "evppi_by_regression": in_place,
        "normal_value": EXERCISES["normal_value"],
    }
    exec(cell, names)
    estimate, exact = re.search(r"care: \D+(\d+)\D+(\d+)", capsys.readouterr().out).groups()
    assert abs(int(estimate) - int(exact)) < 4 * 1000 / np.sqrt(200_000)


def test_a_curve_read_on_a_grid_and_not_at_the_draws_is_wrong():
    def on_a_grid(x, nb, degree):
        fitted = np.vander(np.linspace(x.min(), x.max(), len(x)), degree + 1) @ np.polyfit(
            x, nb, degree
        )
        return fitted.max(axis=1).mean() - fitted.mean(axis=0).max()

    assert verdict_on(EXERCISES["evppi_by_regression"], on_a_grid).status == "wrong"
