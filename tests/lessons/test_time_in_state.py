"""Lesson 09 against Alarid-Escudero et al. (2023), and against a model written with plain loops."""

import math
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

import cstm_teach as ct
from cstm_teach.lessons import time_in_state as nine
from tests.lessons.support import printed_by, solution_cells, verdict_on
from tests.published import reference, us_life_table

INPUTS = reference("sick_sicker_tunnel")["inputs"]
P = INPUTS["parameters"]
PRINTED = printed_by(nine.plan)


def assert_same(got, expected):
    assert_allclose(got, expected, rtol=1e-9, atol=1e-15)


def notebook_functions(death_rate):
    """The notebook's own `with_death` and `standard_care`, given another life table."""
    names = P | {"np": np, "ct": ct, "Model": ct.Model, "REST": ct.REST}
    names |= {"start_age": 25, "n_cycles": 75, "death_rate": death_rate}
    for cell in solution_cells(nine.plan):
        for block in "".join(cell["source"]).split("\n\n\n"):
            if block.startswith(("def with_death", "def standard_care")):
                exec(block, names)
    return names


@pytest.fixture(scope="module")
def us_rate():
    return ct.read_life_table(us_life_table(), kind="rate", sex="total").rate


def matrices_by_hand(death_rate, r_progress):
    with_death = notebook_functions(death_rate)["with_death"]
    chances = 1 - np.exp(-np.array([P["r_HS1"], P["r_S1H"]]))
    if_alive = nine.tunnel_matrix(*chances, 1 - np.exp(-r_progress))
    ratios = [1, *[P["hr_S1"]] * len(r_progress), P["hr_S2"]]
    p_die = [nine.dying_by_cycle(death_rate(np.arange(100)), 25, 75, hr) for hr in ratios]
    return np.array([with_death(if_alive, row) for row in np.transpose(p_die)])


@pytest.mark.parametrize(("strategy", "ratio"), [("SoC", 1), ("B", P["hr_S1S2_trtB"])])
@pytest.mark.parametrize("case", ["age", "tunnel"])
def test_the_exercises_rebuild_the_authors_results(us_rate, case, strategy, ratio):
    expected = reference(f"sick_sicker_{case}")["expected"]
    r_progress = nine.weibull_rates(0.08, 1.1, 75) if case == "tunnel" else np.array([0.105])
    matrices = matrices_by_hand(us_rate, ratio * r_progress)
    wide = nine.trace_over_time(np.eye(matrices.shape[1])[0], matrices)
    trace = np.column_stack([wide[:, 0], wide[:, 1:-2].sum(axis=1), wide[:, -2:]])
    assert_same(trace, expected["trace"][strategy])

    people = expected["epidemiology"][strategy]
    assert_same(nine.years_of_life(trace, 1), people["life_expectancy_trapezoid"])
    for cycle, figures in people["at_cycle"].items():
        assert_same(nine.sick_among_living(trace)[int(cycle)], figures["prev_S1_S2"])


def test_the_notebooks_engine_model_is_the_authors(us_rate):
    run = notebook_functions(us_rate)["standard_care"]().run()
    assert_same(run.trace, reference("sick_sicker_tunnel")["expected"]["trace"]["SoC"])


def test_the_weibull_probabilities_are_the_authors():
    expected = reference("sick_sicker_tunnel")["expected"]["progression_probability_by_tunnel"]
    assert_same(1 - np.exp(-nine.weibull_rates(0.08, 1.1, 75)), expected["SoC"])
    assert str(np.round(expected["SoC"][:3], 4)) in PRINTED


def fitted(age):
    return 0.000725 + 0.0000259 * math.exp(0.0951 * age)


def weibull(years_sick, cycle):
    return (0.08 * years_sick) ** 1.1 - (0.08 * (years_sick - 1)) ** 1.1


def plain_loops(progression, death_rate=fitted, r_HS1=0.15, r_S1H=0.5, ratio=1):
    """Return the trace and the onsets. A number as a state means that many years sick."""
    cohort, trace, onsets = {"H": 1}, [[1, 0, 0, 0]], [0]
    for cycle in range(1, 76):
        after = defaultdict(float)
        for state, share in cohort.items():
            hr = {"H": 1, "S2": 10, "D": math.inf}.get(state, 3)
            living = share * math.exp(-hr * death_rate(24 + cycle))
            after["D"] += share - living
            rates, stay = {}, state
            if state == "H":
                rates = {1: r_HS1}
            elif isinstance(state, int):
                rates, stay = {"H": r_S1H, "S2": ratio * progression(state, cycle)}, state + 1
            after[stay] += living
            for to, rate in rates.items():
                after[to] += living * -math.expm1(-rate)
                after[stay] -= living * -math.expm1(-rate)
        cohort = after
        sick = sum(share for state, share in cohort.items() if isinstance(state, int))
        trace.append([after["H"], sick, after["S2"], after["D"]])
        onsets.append(after[1])
    return np.array(trace), np.array(onsets)


def plain_icers(progression, death_rate=fitted, rule="darth", with_one_offs=True):
    weights = np.array(INPUTS["weights"][rule]) / 1.03 ** np.arange(76)
    totals = []
    for ratio, price, u_S1 in [(1, 0, 0.75), (0.6, 13_000, 0.75), (0.6, 25_000, 0.95)]:
        trace, onsets = plain_loops(progression, death_rate, ratio=ratio)
        onsets = onsets * with_one_offs
        one_offs = 1000 * onsets + 2000 * np.diff(trace[:, 3], prepend=0) * with_one_offs
        cost = trace @ [2000, 4000 + price, 15_000 + price, 0] + one_offs
        totals.append([weights @ cost, weights @ (trace @ [1, u_S1, 0.5, 0] - 0.01 * onsets)])
    extra = np.diff(totals, axis=0)
    return extra[:, 0] / extra[:, 1]


PROGRESSION = {"age": lambda *_: 0.105, "tunnel": weibull}


@pytest.mark.parametrize("case", PROGRESSION)
def test_the_plain_loops_and_the_quoted_icers_are_the_authors(us_rate, case):
    icer = reference(f"sick_sicker_{case}")["expected"]["base"]["icer"]
    rates = us_rate(np.arange(100))
    assert_same(plain_icers(PROGRESSION[case], rates.__getitem__), [icer["B"], icer["AB"]])
    assert_allclose(plain_icers(PROGRESSION[case]), [icer["B"], icer["AB"]], rtol=0.01)
    text = "".join("".join(cell["source"]) for cell in solution_cells(nine.plan))
    assert f"| {icer['B']:,.0f} | {icer['AB']:,.0f} |" in text


@pytest.mark.parametrize(
    ("row", "progression", "changes"),
    [
        ("+ mortality by age", PROGRESSION["age"], {"with_one_offs": False}),
        ("+ one-off amounts", PROGRESSION["age"], {}),
        ("+ the tunnel", weibull, {}),
        ("+ Simpson's rule", weibull, {"rule": "simpson_3_8_tail"}),
        ("Line 3, constant 0.068", lambda *_: 0.068, {}),
    ],
)
def test_the_printed_icers(row, progression, changes):
    B, AB = plain_icers(progression, **changes)
    assert f"{row:<24}{B:>10,.2f}{AB:>12,.2f}" in PRINTED


@pytest.mark.parametrize(
    ("line", "progression"),
    [
        ("Life expectancy at 25: {:.2f}", PROGRESSION["age"]),
        ("Life expectancy with the tunnel: {:.2f}", weibull),
        ("Life expectancy by model time: {:.3f}", lambda _, cycle: weibull(cycle, cycle)),
    ],
)
def test_the_printed_life_expectancies(line, progression):
    alive = 1 - plain_loops(progression)[0][:, 3]
    assert line.format(np.mean([alive[:-1], alive[1:]], axis=0).sum()) in PRINTED


def test_the_printed_survival_and_prevalence():
    trace, _ = plain_loops(weibull)
    _, S1, S2, D = trace[50]
    assert f"Alive at 75: {1 - D:.1%}\nPrevalence at 75: {(S1 + S2) / (1 - D):.1%}" in PRINTED
    assert f"at cycle 20: {trace[20].round(5)}" in PRINTED
    assert "The engine's trace is yours: True" in PRINTED


@pytest.mark.parametrize("recovery", [0.5, 0.7])
def test_the_printed_calibration(recovery):
    def misses(rate):
        trace, onsets = plain_loops(weibull, r_HS1=rate, r_S1H=recovery)
        predicted = 1000 * onsets[[10, 20, 30]] / (1 - trace[[9, 19, 29], 3])
        return (predicted - [80, 71, 67]) / [2, 2, 3]

    best = minimize_scalar(lambda rate: (misses(rate) ** 2).sum(), bounds=(0.05, 0.3)).x
    assert f"Recovery {recovery}: r_HS1 = {best:.4f}" in PRINTED
    assert np.abs(misses(best)).max() < 1


@given(st.lists(st.floats(0.01, 0.5), min_size=1, max_size=8), st.floats(0, 0.5))
def test_the_mean_stay_is_the_tunnels_fundamental_matrix(p_S1S2, p_S1H):
    matrix = nine.tunnel_matrix(0.1, p_S1H, np.array(p_S1S2))
    assert_same(matrix.sum(axis=1), 1)
    visits = np.linalg.inv(np.eye(len(p_S1S2)) - matrix[1:-1, 1:-1])
    assert_same(nine.mean_stay(np.array(p_S1S2) + p_S1H), visits[0].sum())


def test_slips_as_students_write_them_are_named():
    def tunnel(shift, loops):
        def matrix(p_HS1, p_S1H, p_S1S2):
            n = len(p_S1S2)
            M = np.zeros((n + 2, n + 2))
            M[0, :2], M[-1, -1] = (1 - p_HS1, p_HS1), 1
            for k in range(1, n + 1):
                M[k, 0], M[k, -1] = p_S1H, p_S1S2[k - shift]
                if k < n or loops:
                    M[k, min(k + 1, n)] = 1 - M[k].sum()
            return M

        return matrix

    assert verdict_on(nine.tunnel_matrix, tunnel(1, loops=True)).passed
    assert "IndexError" in verdict_on(nine.tunnel_matrix, tunnel(0, loops=True)).headline
    assert "step 2 row sums to 0.8" in verdict_on(nine.tunnel_matrix, tunnel(1, False)).headline
