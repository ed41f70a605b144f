"""Work shared between strategies saves time, and never changes a total."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from cstm_teach import REST, AgeBands, Model, ModelError, Reward, psa
from cstm_teach.engine import solver

DRAWS = {"p": [0.1, 0.2, 0.3], "hr": [0.5, 0.6, 0.7]}
CYCLES = 9


def arm(p_death, utility=1, **changes):
    arguments = {
        "transitions": {"A": {"A": REST, "D": p_death}, "D": {"D": 1}},
        "start": {"A": 1},
        "cycles": CYCLES,
        "counting": "end",
        "rewards": {"total": Reward(per_year={"A": utility})},
    }
    return Model(**arguments | changes)


def years_lived(ratio, cycle=2):
    """The ratio acts in one cycle only. No cross-check looks at cycle 2."""
    risks = np.tile(DRAWS["p"], (CYCLES, 1))
    risks[cycle - 1] *= ratio
    return (1 - risks).cumprod(axis=0).sum(axis=0)


def test_equal_functions_and_cohorts_are_worked_out_once(monkeypatch):
    traces, step = [], solver.move_by_move
    monkeypatch.setattr(solver, "move_by_move", lambda *given: traces.append(step(*given)))
    tables = []

    def strategies(p):
        def one(hr, utility):
            return arm(lambda t: p["p"] * np.where(t.cycle == 2, hr, 1), utility)

        models = {"a": one(1, 1), "b": one(p["hr"], 1), "c": one(1, 2), "d": one(p["hr"], 2)}
        tables[:] = [model._cohort.transitions.table(0, 1) for model in models.values()]
        return models

    totals = psa(strategies, DRAWS).totals["total"]
    usual, treated = years_lived(1), years_lived(np.array(DRAWS["hr"]))
    assert_allclose(totals.T, [usual, treated, 2 * usual, 2 * treated])
    assert len(traces) == len({id(table) for table in tables}) == 2


@pytest.mark.parametrize(
    ("read", "change"),
    [
        ("x", "x = 0.5"),
        ("SETTING", "globals()['SETTING'] = 0.5"),
        ("globals()['SETTING']", "globals()['SETTING'] = 0.5"),
        ("(lambda: SETTING)()", "globals()['SETTING'] = 0.5"),
        ("array[1]", "array[1] = 0.5"),
        ("numbers[0][0]", "numbers[0][0] = 0.5"),
        ("p['x']", "p['x'] = 0.5"),
        ("by_age[50]", "by_age[50] = 0.5"),
        ("series[50]", "series[50] = 0.5"),
        ("thing.x", "thing.x = 0.5"),
        ("helper()", "helper.__defaults__ = (0.5,)"),
        ("helper.x", "helper.x = 0.5"),
        ("bands(60)", "bands = AgeBands([0, 100], [0.5])"),
    ],
)
def test_a_change_to_anything_that_a_function_reads_is_seen(read, change):
    code = f"""
def strategies(p):
    globals()["SETTING"] = x = p["x"] = 1
    array, numbers, by_age, series = np.ones(3), [[1]], {{50: 1}}, pd.Series({{50: 1.0}})
    thing, bands, helper = SimpleNamespace(x=1), AgeBands([0, 100], [1]), lambda x=1: x
    helper.x = 1
    risk = lambda t: p["p"] * np.where(t.cycle == 2, {read}, 1)
    before = arm(risk)
    {change}
    return {{"before": before, "after": arm(risk)}}
"""
    names = {"np": np, "pd": pd, "arm": arm, "AgeBands": AgeBands}
    exec(code, names := names | {"SimpleNamespace": SimpleNamespace})
    totals = psa(names["strategies"], DRAWS).totals["total"]
    assert_allclose(totals.T, [years_lived(1), years_lived(0.5)])


@given(st.integers(1, CYCLES), st.integers(0, 2))
def test_a_difference_in_one_cycle_of_one_draw_is_kept(cycle, draw):
    def strategies(p):
        def one(ratio):
            return arm(lambda t: p["p"] * np.where(t.cycle == cycle, ratio, 1))

        return {"usual": one(np.ones_like(p["p"])), "new": one(p["ratio"])}

    ratio = np.where(np.arange(3) == draw, 0.5, 1)
    totals = psa(strategies, DRAWS | {"ratio": ratio}).totals["total"]
    assert_allclose(totals.T, [years_lived(1), years_lived(ratio, cycle)])


def test_cohorts_that_start_apart_stay_apart():
    def strategies(p):
        return {"all": arm(p["p"]), "half": arm(p["p"], start={"A": 0.5, "D": 0.5})}

    assert_allclose(psa(strategies, DRAWS).totals["total"].T, [years_lived(1), years_lived(1) / 2])


def test_a_shared_fault_is_still_found():
    def strategies(p):
        return {name: arm(lambda t: p["p"] * t.cycle / 2) for name in "ab"}

    with pytest.raises(ModelError, match="1 of 3 draws"):
        psa(strategies, DRAWS)
