"""Lesson 08 against Alarid-Escudero et al. (2023), and a plain loop for what they do not give."""

from math import exp

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from cstm_teach.lessons import many_strategies as lesson
from tests.lessons.support import printed_by, verdict_on
from tests.published import reference

INPUTS, EXPECTED = (reference("sick_sicker_intro")[part] for part in ("inputs", "expected"))
PUBLISHED, VALID = EXPECTED["base"], EXPECTED["variants"]["simpson_3_8_tail"]
COST, QALY = pd.Series(PUBLISHED["cost"]), pd.Series(PUBLISHED["qaly"])
PRINTED = printed_by(lesson.plan)


def totals(strategy, rule="simpson_3_8_tail", **changes):
    """A strategy's cost and QALYs, by default under the valid Simpson's rule."""
    p, a, b = INPUTS["parameters"] | changes, "A" in strategy, "B" in strategy
    price = a * p["c_trtA"] + b * p["c_trtB"]
    progress = 1 - exp(-p["r_S1S2"] * (p["hr_S1S2_trtB"] if b else 1))
    fall, recover = 1 - exp(-p["r_HS1"]), 1 - exp(-p["r_S1H"])
    shares, years = np.array([1.0, 0, 0]), np.zeros(3)
    for t, weight in enumerate(INPUTS["weights"][rule]):
        years += weight * shares / 1.03**t
        h, s1, s2 = shares * np.exp(-p["r_HD"] * np.array([1, p["hr_S1"], p["hr_S2"]]))
        net = h * fall - s1 * recover
        shares = np.array([h - net, s1 + net - s1 * progress, s2 + s1 * progress])
    costs = [p["c_H"], p["c_S1"] + price, p["c_S2"] + price]
    return years @ costs, years @ [p["u_H"], p["u_trtA" if a else "u_S1"], p["u_S2"]]


def gain(strategy, comparator, **changes):
    cost, qalys = np.subtract(totals(strategy, **changes), totals(comparator, **changes))
    return 100_000 * qalys - cost


@pytest.mark.parametrize("name", COST.index)
def test_the_totals(name):
    line = f"{name:<3}  cost {COST[name]:,.2f}   QALYs {QALY[name]:.6f}"
    assert f"By hand, {line}" in PRINTED
    assert f"Engine,  {line}" in PRINTED
    assert_allclose(totals(name), [VALID["cost"][name], VALID["qaly"][name]], rtol=1e-9)


@pytest.mark.parametrize(("name", "hr"), [("SoC", 1), ("B", 0.6)])
def test_the_sick_row(name, hr):
    expected = EXPECTED["first_transition_matrix"][name][1]
    assert_allclose(lesson.sick_row(0.5, 0.105 * hr, 0.002 * 3), expected, rtol=1e-9)


def test_the_published_icers():
    kept = ["SoC", "B", "AB"]
    icers = [PUBLISHED["icer"][name] for name in kept[1:]]
    assert lesson.dominated(COST, QALY) == {"A"}
    assert lesson.frontier(COST, QALY) == set(kept)
    assert_allclose(lesson.stepwise_icers(COST[kept], QALY[kept]), icers, rtol=1e-9)
    for way in ("By hand:", "Engine: "):
        assert f"{way}   B {icers[0]:,.2f}   AB {icers[1]:,.2f}" in PRINTED


def test_both_sets_of_weights():
    for result in (PUBLISHED, VALID):
        icers = f"ICERs {result['icer']['B']:,.2f} and {result['icer']['AB']:,.2f}"
        assert f"QALYs of SoC {result['qaly']['SoC']:.3f}   {icers}" in PRINTED


def test_the_icers_when_recovery_and_progression_compete():
    results = []
    for name, hr in [("SoC", 1), ("B", 0.6), ("AB", 0.6)]:
        rates = np.array([0.5, 0.105 * hr])
        recover, progress = -np.log1p(rates / rates.sum() * np.expm1(-rates.sum()))
        results.append(totals(name, "darth", r_S1H=recover, r_S1S2=progress, hr_S1S2_trtB=1))
    cost, qalys = np.diff(results, axis=0).T
    assert "ICERs {:,.0f} and {:,.0f}".format(*cost / qalys) in PRINTED


def test_the_low_dose_is_extendedly_dominated():
    cost, qalys = totals("B", c_trtB=7000, hr_S1S2_trtB=0.8)
    mix = VALID["cost"]["SoC"] + (qalys - VALID["qaly"]["SoC"]) * VALID["icer"]["B"]
    assert mix < cost < VALID["cost"]["B"]
    assert f"Low B  cost {cost:,.0f}   QALYs {qalys:.3f}   extendedly dominated" in PRINTED
    assert f"the QALYs of Low B for {mix:,.0f}" in PRINTED


def test_the_tornado_and_its_question():
    low, high = (gain("B", "SoC", hr_S1S2_trtB=hr) for hr in (0.5, 0.7))
    for way in ("By hand,", "Engine, "):
        assert f"{way} Hazard ratio of B: {low:,.0f} to {high:,.0f}" in PRINTED
    assert high < 0 < min(gain("B", "SoC", c_trtB=16_000), gain("B", "SoC", u_S2=0.6))
    assert gain("B", "SoC", c_trtB=16_000, u_S2=0.6) < 0


@pytest.mark.parametrize(
    ("way", "name", "rival", "between"),
    [
        ("By hand,", "c_trtB", "SoC", (10_000, 30_000)),
        ("Engine, ", "c_trtB", "SoC", (10_000, 30_000)),
        ("Engine, ", "hr_S1S2_trtB", "SoC", (0.5, 0.9)),
        ("Engine, ", "c_trtA", "AB", (2000, 12_000)),
    ],
)
def test_the_switching_values(way, name, rival, between):
    value = brentq(lambda x: gain("B", rival, **{name: x}), *between)
    assert f"{way} {name}: {value:,.2f}" in PRINTED


def test_at_some_prices_only_the_pair_is_worth_buying():
    prices = {"c_trtA": 8000, "c_trtB": 17_500}
    assert max(gain(one, "SoC", **prices) for one in "AB") < 0 < gain("AB", "SoC", **prices)


@given(st.integers(0, 1000), st.integers(1, 200_000))
def test_the_best_buy_is_on_the_frontier(seed, threshold):
    cost, qaly = lesson.frontier.random(np.random.default_rng(seed))
    on_frontier = lesson.frontier(cost, qaly)
    assert lesson.best_buy(cost, qaly, threshold) in on_frontier
    assert not on_frontier & lesson.dominated(cost, qaly)


def test_changing_base_in_place_is_named():
    def one_at_a_time(outcome, base, ranges):
        results = {name: [] for name in ranges}
        for name, ends in ranges.items():
            for value in ends:
                base[name] = value
                results[name].append(outcome(base))
        return results

    assert verdict_on(lesson.one_at_a_time, one_at_a_time).mistake == "input not put back"


def test_too_few_halvings_are_named():
    def find_switch(gain, low, high):
        for _ in range(10):
            middle = (low + high) / 2
            low, high = (middle, high) if gain(middle) * gain(low) > 0 else (low, middle)
        return middle

    assert verdict_on(lesson.find_switch, find_switch).mistake == "stopped too soon"
