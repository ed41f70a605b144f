"""Lesson 07 against a numerical solution of its differential equations, and the tutorial."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import simpson, solve_ivp, trapezoid

from cstm_teach.lessons import rates_and_cycles as lesson
from tests.lessons.support import printed_by, verdict_on
from tests.published import reference

R_PD = np.log(5) / 2  # a fifth are left after two years
PRINTED = printed_by(lesson.plan)
RULES = {
    "start": lambda y, dx: dx * y[:-1].sum(),
    "end": lambda y, dx: dx * y[1:].sum(),
    "half_cycle": trapezoid,
    "simpson": simpson,
}


def solved(hr, times):
    """The shares stable and progressed, then the discounted years spent in each so far."""

    def change(t, y):
        stable, progressed = y[:2]
        flows = [-(0.45 * hr + 0.1) * stable, 0.45 * hr * stable - R_PD * progressed]
        return [*flows, *(y[:2] / 1.035**t)]

    span = (0, times[-1])
    return solve_ivp(change, span, [1, 0, 0, 0], "DOP853", times, rtol=1e-13, atol=1e-15).y


def icer(years_in_states):
    usual, drug = years_in_states(1), years_in_states(0.6)
    return (drug @ [9000, 12_000] - usual @ [3000, 12_000]) / ((drug - usual) @ [0.8, 0.5])


def counted(rule, per_year, hr):
    times = np.linspace(0, 10, 10 * per_year + 1)
    curves = solved(hr, times)[:2] / 1.035**times
    return np.array([RULES[rule](curve, dx=1 / per_year) for curve in curves])


def test_the_yearly_matrix():
    stable, progressed = solved(1, [1])[:2, 0]
    row = [stable, progressed, 1 - stable - progressed]
    Q = lesson.rate_matrix(0.45, 0.1, lesson.steady_rate(0.8, 2))
    assert_allclose(lesson.matrix_for_cycle(Q, 1)[0], row, rtol=1e-9)
    assert "{:7.4f} {:11.4f} {:7.4f}".format(*row) in PRINTED


def test_the_exact_answer():
    qalys = solved(1, [10])[2:, 0] @ [0.8, 0.5]
    exact = icer(lambda hr: solved(hr, [10])[2:, 0])
    assert f"Exact: {qalys:.6f} QALYs without the drug, ICER {exact:,.2f}" in PRINTED
    assert exact < 30_000 < icer(lambda hr: counted("half_cycle", 1, hr))


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_at_each_cycle_length(rule):
    icers = [icer(lambda hr, n=n: counted(rule, n, hr)) for n in (1, 2, 4, 12, 52)]
    assert f"{rule:<10}" + "".join(f"{value:11,.0f}" for value in icers) in PRINTED


@pytest.mark.parametrize("rule", ["half_cycle", "simpson"])
def test_by_hand_and_by_engine(rule):
    line = f"{rule + ':':<11} {counted(rule, 1, 1) @ [0.8, 0.5]:.6f} QALYs"
    assert f"By hand, {line}" in PRINTED
    assert f"Engine, {line}" in PRINTED


def test_the_published_model():
    published = reference("sick_sicker_intro")["expected"]["base"]["icer"]["B"]
    assert f"Cycles of a year:         ICER {published:,.2f}" in PRINTED


def test_life_expectancy_is_the_time_stable_plus_the_time_progressed():
    expected = [1 / 0.55 + 0.45 / 0.55 / R_PD, 1 / R_PD]
    assert_allclose(lesson.years_left(lesson.rate_matrix(0.45, 0.1, R_PD)), expected, rtol=1e-9)
    assert f"{expected[0]:.2f} years from Stable, {expected[1]:.2f} from Progressed" in PRINTED


def test_the_worked_examples():
    assert lesson.risk_after_odds_ratio(0.2, 2) == pytest.approx(1 / 3, rel=1e-9)
    assert lesson.risk_after_hazard_ratio(0.2, 2) == pytest.approx(0.36, rel=1e-9)
    assert lesson.half_cycle_total(np.array([1, 0.6, 0.4]), 0.5, 0) == pytest.approx(0.65, rel=1e-9)


@given(st.lists(st.floats(0.01, 3), min_size=1, max_size=4), st.floats(0.02, 3))
def test_competing_risks_are_a_rate_matrix_with_no_second_move(rates, years):
    Q = np.zeros((len(rates) + 1,) * 2)
    Q[0] = [-sum(rates), *rates]
    first = lesson.first_events(np.array(rates), years)
    assert_allclose(first, lesson.matrix_for_cycle(Q, years)[0, 1:], rtol=1e-9)


@given(st.integers(1, 40))
def test_simpsons_weights_are_exact_for_a_cubic(pairs):
    n = 2 * pairs
    assert lesson.simpson_weights(n) @ np.arange(n + 1) ** 3 == pytest.approx(n**4 / 4, rel=1e-9)


def test_counting_rows_from_one_is_named():
    def as_in_r(n_cycles):
        inner = [2 / 3 if position % 2 == 0 else 4 / 3 for position in range(2, n_cycles + 1)]
        return [1 / 3, *inner, 1 / 3]

    assert verdict_on(lesson.simpson_weights, as_in_r).mistake == "2/3 and 4/3 swapped"
