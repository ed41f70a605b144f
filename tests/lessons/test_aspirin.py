"""Lesson 03 against Pouwels (2021)."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from cstm_teach.lessons import aspirin as lesson
from tests.lessons.support import printed_by
from tests.published import reference

EXPECTED = reference("aspirin")["expected"]
PART_A, PART_B = EXPECTED["part_2A"], EXPECTED["part_2B"]
CONSTANT = EXPECTED["both_arms_with_2A_constant_mortality"]

START = 100_000 * np.eye(7)[0]
MINOR, MAJOR, FATAL = lesson.stroke_outcomes(50, 100_000, 0.3, 235, 1000)
USUAL = np.array([MINOR, MAJOR, 0.004 * 0.75, FATAL, 0.004 * 0.25, 0.0065])
WAYS_OUT = {"no_aspirin": USUAL, "aspirin": lesson.on_aspirin(USUAL, 0.6, 1.2)}
WELL = {"no_aspirin": (1, 0), "aspirin": (0.999, 100)}


def assert_same(got, expected):
    assert_allclose(got, expected, rtol=1e-9, atol=1e-15)


def assert_printed(*figures):
    """Assert that one line of the solution's output holds these figures, in this order."""
    assert re.search(" +".join(map(re.escape, figures)), printed_by(lesson.plan)), figures


def trace_of(arm, age=None):
    deaths = [0.0065] * 10 if age is None else lesson.death_probabilities(age, 10)
    matrices = [lesson.seven_state_matrix(np.append(WAYS_OUT[arm][:5], p)) for p in deaths]
    return lesson.changing_trace(START, matrices)


def totals_of(arm, trace, effect_rate=0.015, cost_rate=0.04):
    u_well, c_well = WELL[arm]
    rewards = {
        "ly": ([1, 1, 1, 1, 0, 0, 0], effect_rate),
        "qaly": ([u_well, 0.75, 0.5, 0.85, 0, 0, 0], effect_rate),
        "cost": ([c_well, 2000, 20_000, 8000, 0, 0, 0], cost_rate),
    }
    return {
        name: lesson.discounted_total(lesson.earned_per_person(trace, np.array(values)), rate)
        for name, (values, rate) in rewards.items()
    }


def icer_of(totals):
    new, old = totals["aspirin"], totals["no_aspirin"]
    return lesson.icer_between(new["cost"], new["qaly"], old["cost"], old["qaly"])


def test_the_matrix_and_both_traces():
    assert_same(lesson.seven_state_matrix(USUAL), PART_A["P_no_aspirin"]["value"])
    assert_same(trace_of("no_aspirin"), PART_A["trace_no_aspirin"]["value"])
    assert_same(trace_of("aspirin"), CONSTANT["trace_aspirin"]["value"])
    assert lesson.keeps_everyone(trace_of("aspirin"))


@pytest.mark.parametrize("age", [45, 65, 95])
def test_mortality_and_traces_by_age(age):
    expected = PART_B[f"age_{age}"]
    assert_same(lesson.death_probabilities(age, 10), expected["p_mort"]["value"])
    for arm, rows in expected["trace"]["value"].items():
        assert_same(trace_of(arm, age)[list(map(int, rows))], list(rows.values()))


@pytest.mark.parametrize(
    ("label", "age", "rates", "expected"),
    [
        ("By hand: ICER", None, (0.015, 0.04), CONSTANT["discounted"]),
        ("Engine: ICER", None, (0.015, 0.04), CONSTANT["discounted"]),
        ("From age 45: ICER", 45, (0.015, 0.04), PART_B["age_45"]["discounted"]),
        ("Age 65", 65, (0.015, 0.04), PART_B["age_65"]["discounted"]),
        ("Age 95", 95, (0.015, 0.04), PART_B["age_95"]["discounted"]),
        ("No discounting", 45, (0, 0), PART_B["age_45"]["undiscounted"]),
        ("Both rates 0.5%", 45, (0.005, 0.005), PART_B["age_45_both_rates_0.5pct"]["discounted"]),
        ("Both rates 1.5%", 45, (0.015, 0.015), PART_B["age_45_both_rates_1.5pct"]["discounted"]),
        ("Both rates 6%", 45, (0.06, 0.06), PART_B["age_45_both_rates_6pct"]["discounted"]),
    ],
)
def test_each_icer_is_computed_and_printed(label, age, rates, expected):
    expected = expected["value"]
    totals = {arm: totals_of(arm, trace_of(arm, age), *rates) for arm in WAYS_OUT}
    for arm in WAYS_OUT:
        assert totals[arm] == pytest.approx(expected[arm], rel=1e-9)
    assert_same(icer_of(totals), expected["icer"])
    extra = expected["incremental"]
    increments = [] if "ICER" in label else [f"{extra['cost']:.2f}", f"{extra['qaly']:.4f}"]
    assert_printed(label, *increments, f"{expected['icer']:,.2f}")


def test_the_solution_prints_the_totals_before_and_after_discounting():
    plain, discounted = PART_A["undiscounted"]["value"], PART_A["discounted"]["value"]
    assert totals_of("no_aspirin", trace_of("no_aspirin"), 0, 0) == pytest.approx(plain, rel=1e-9)
    assert_printed(*(f"{plain[name]:,.2f}" for name in ("ly", "qaly", "cost")))
    assert_printed("Life years {ly:.2f}   QALYs {qaly:.2f}   Cost {cost:,.2f}".format(**discounted))


def test_the_exact_conversion_of_rates_matches_the_differential_equation():
    totals = {}
    for arm, rates in WAYS_OUT.items():
        Q = lesson.seven_state_matrix(rates) - np.eye(7)
        path = solve_ivp(lambda _, m, Q=Q: m @ Q, (0, 10), START, t_eval=range(11), rtol=1e-12)
        totals[arm] = totals_of(arm, path.y.T)
    assert_printed("All converted together:", f"ICER {icer_of(totals):,.2f}")


def test_the_rounded_matrix_passes_both_checks_and_has_no_events():
    assert_printed(
        "From Well: 0.99 0 0 0 0 0 0.01\nEvery row sums to 1: True\nEveryone is kept: True"
    )
    assert_printed("a stroke or an MI, at cycle 10: 0\n")


def test_the_highest_price_brings_the_engine_to_the_threshold():
    assert_printed("a year, the ICER is 20,000.00")
    assert_printed("a year, the ICER is 30,000.00")


@given(st.floats(0.001, 0.2), st.integers(1, 60))
def test_a_level_stream_discounts_to_an_annuity(rate, years):
    assert_same(lesson.discounted_total(np.ones(years), rate), (1 - (1 + rate) ** -years) / rate)
