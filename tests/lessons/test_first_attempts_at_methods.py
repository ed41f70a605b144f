"""What a beginner types in lessons 07 and 08, and which mistake they are told it is."""

import numpy as np
import pytest
from scipy.linalg import expm

from cstm_teach.cases import sick_sicker
from cstm_teach.checks.exercises import GRADER_SEED, NOTEBOOK_SEED
from cstm_teach.lessons import many_strategies, rates_and_cycles
from tests.lessons.support import solution_cells, verdict_on, verdict_on_typed

WEIGHTED = "t = np.arange(len(yearly))\nw = {}\nw[{}] = w[-1] = 0.5\nh = cycle_years\nreturn {}"
ONES, PRESENT = "np.ones(len(t))", "h * w * yearly / (1 + discount) ** (t * h)"
CHANCES = "h, s, d = 1 - np.exp(-np.array([r_S1H, r_S1S2, r_S1D]))\nreturn {}"
BEATEN = "[n for n, c, q in zip(cost.index, cost, qaly) if {}]"
BEATS = "((cost <= c) & (qaly >= q) & ((cost < c) | (qaly > q)))"
EACH_RANGE = "out = {{}}\nfor name, ends in ranges.items():\n    out[name] = {}\n{}return out"
HALVING = (
    "for i in range(30):\n    mid = (low + high) / 2\n"
    "    low, high = (mid, high) if {} else (low, mid)\nreturn {}"
)


def typed(lesson, name, body, seed):
    return verdict_on_typed(lesson.plan.exercises[name], body, {"np": np, "expm": expm}, seed)


@pytest.mark.parametrize("seed", [NOTEBOOK_SEED, GRADER_SEED])
@pytest.mark.parametrize(
    ("name", "body", "mistake"),
    [
        ("steady_rate", "np.log(1 - p) / years", "minus sign lost"),
        (
            "matrix_for_cycle",
            "np.linalg.matrix_power(np.eye(len(Q)) + Q * years / 365, 365)",
            "short steps for the limit",
        ),
        ("half_cycle_total", WEIGHTED.format(ONES, 0, PRESENT), "rows not added up"),
        ("half_cycle_total", WEIGHTED.format(ONES, 1, f"sum({PRESENT})"), "counting from 1"),
        (
            "half_cycle_total",
            WEIGHTED.format("t * 0 + 1", 0, f"sum({PRESENT})"),
            "end rows dropped",
        ),
        ("years_left", "np.linalg.solve(Q[:-1, :-1], np.ones(len(Q) - 1))", "minus sign lost"),
    ],
)
def test_rates_and_cycles(name, body, mistake, seed):
    assert typed(rates_and_cycles, name, body, seed).mistake == mistake


@pytest.mark.parametrize("seed", [NOTEBOOK_SEED, GRADER_SEED])
@pytest.mark.parametrize(
    ("name", "body", "mistake"),
    [
        (
            "sick_row",
            CHANCES.format("[(1 - d) * h, 1 - h - s - d, (1 - d) * s, d]"),
            "row does not sum to 1",
        ),
        (
            "sick_row",
            CHANCES.format("[*(1 - d) * np.array([h, (1 - h) * (1 - s), (1 - h) * s]), d]"),
            "recovery settled before progression",
        ),
        ("dominated", BEATEN.format(f"{BEATS}.any()") + "[:1]", "returned inside the loop"),
        (
            "one_at_a_time",
            EACH_RANGE.format("[outcome(x) for x in ends]", ""),
            "a number for the inputs",
        ),
        (
            "one_at_a_time",
            EACH_RANGE.format("[outcome(base | {name: x}) for x in ends]", "    "),
            "returned inside the loop",
        ),
        ("find_switch", HALVING.format("gain(mid) > 0", "mid"), "gain assumed to fall"),
        ("find_switch", HALVING.format("gain(mid) < 0", "mid"), "gain assumed to rise"),
        ("find_switch", HALVING.format("gain(mid) * gain(low) > 0", "gain(mid)"), "gain for input"),
        ("find_switch", HALVING.format("gain(mid) * gain(low) < 0", "mid"), "switch lost"),
    ],
)
def test_many_strategies(name, body, mistake, seed):
    assert typed(many_strategies, name, body, seed).mistake == mistake


def test_many_strategies_takes_the_winners_name_for_its_letter():
    assert verdict_on(many_strategies.plan.exercises["funded_at_100k"], "B").passed


def test_many_strategies_can_use_a_row_given_as_a_dictionary():
    cells = ["".join(cell["source"]) for cell in solution_cells(many_strategies.plan)]
    cell = next(cell for cell in cells if "def ingredients" in cell)
    row = {"H": 0.3, "S1": 0.4, "S2": 0.2, "D": 0.1}
    names = {
        "np": np,
        "sick_sicker": sick_sicker,
        "base": sick_sicker.base,
        "healthy_row": lambda *rates: [1, 0, 0, 0],
        "sick_row": lambda *rates: row,
        "treated_costs": lambda costs, price: dict(zip(row, costs, strict=True)),
    }
    exec(cell.partition("if lesson.ready")[0], names)
    P, costs, _ = names["ingredients"](1, 0, 0.75)
    assert P[1].tolist() == list(row.values())
    assert costs.tolist() == [2000, 4000, 15_000, 0]
