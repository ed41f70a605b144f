"""The figures that lessons 03 and 04 quote in words, against plain loops that share no code."""

import math
from pathlib import Path

import pytest

from cstm_teach.lessons import aspirin, drug_vs_no_drug
from tests.lessons.support import printed_by, solution_cells


def assert_quoted(lesson, *phrases):
    """Each phrase is in the lesson's prose, its output or the explanations of its choices."""
    cells = ["".join(cell["source"]) for cell in solution_cells(lesson.plan)]
    module = Path(lesson.__file__).read_text(encoding="utf-8").replace('"', "")
    text = " ".join(" ".join([*cells, printed_by(lesson.plan), module]).split())
    assert [phrase for phrase in phrases if phrase not in text] == []


def aspirin_arm(on, age=None, rates=(0.015, 0.04), u=0.999, price=100, years=10, lag=0, p=float):
    """Totals per person. A `lag` of 1 counts each cycle at its start; `p` converts a rate."""
    mi, stroke = (0.004 * 0.6, 0.0005 * 1.2) if on else (0.004, 0.0005)
    to_minor, to_major, to_post = p(stroke * 0.7 * 0.765), p(stroke * 0.7 * 0.235), p(mi * 0.75)
    events = to_minor + to_major + to_post + p(stroke * 0.3) + p(mi * 0.25)
    well, minor, major, post = 1.0, 0.0, 0.0, 0.0
    total = dict.fromkeys(["ly", "qaly", "cost", "years_well", "mis"], 0.0)
    for t in range(years + 1 - lag):
        if t > 0:
            other = p(0.0065) if age is None else 1 - math.exp(-(0.95 ** (117 - age - t)))
            total["mis"] += well * mi
            minor = minor * (1 - other) + well * to_minor
            major = major * (1 - other) + well * to_major
            post = post * (1 - other) + well * to_post
            well *= 1 - other - events
        if t >= 1 - lag:
            health, money = (1 + rates[0]) ** -t, (1 + rates[1]) ** -t
            total["ly"] += health * (well + minor + major + post)
            total["qaly"] += health * (well * u**on + 0.75 * minor + 0.5 * major + 0.85 * post)
            total["cost"] += money * (well * price * on + 2000 * minor + 2e4 * major + 8000 * post)
            total["years_well"] += money * well
    return total


def drug_arm(on, stage=3, effect=0.5, price=1000, rate=0.06, cycles=45, other=0.0138):
    well, ill = 1.0, 0.0
    total = dict.fromkeys(["years", "ly", "qaly", "cost", "drug"], 0.0)
    for t in range(1, cycles + 1):
        if stage == 3:
            other = 0.0138 if t <= 10 else 0.0379 if t <= 20 else 0.0912 if t <= 30 else 0.1958
        onward = 0.01 * (t if stage > 1 else 1) * (1 - effect * on)
        a_death, weight = 1000 / (1 + rate) ** (t - 1), (1 + rate) ** -t
        total["cost"] += ill * (0.15 + other) * a_death
        well, ill = well * (1 - onward - other), ill * (0.85 - other) + well * onward
        total["years"] += well + ill
        total["ly"] += weight * (well + ill)
        total["qaly"] += weight * (0.95 * well + 0.75 * ill)
        total["cost"] += weight * ((500 + price * on) * well + 3000 * ill)
        total["drug"] += weight * price * on * well
    return total | {"alive": well + ill}


def extra(arm, name, **inputs):
    return arm(True, **inputs)[name] - arm(False, **inputs)[name]


def icer(arm, **inputs):
    return extra(arm, "cost", **inputs) / extra(arm, "qaly", **inputs)


def test_aspirin_discounting():
    usual, plain = aspirin_arm(False), aspirin_arm(False, rates=(0, 0))
    assert_quoted(
        aspirin,
        f"The cost loses {1 - usual['cost'] / plain['cost']:.0%}",
        f"than yours, to {aspirin_arm(False, rates=(0.04, 0.015))['ly']:.2f}",
        f"just 1.5%, to {usual['ly'] * 1.015:.2f}",
        f"life years would be {usual['ly'] + 1:.2f}",
        f"worth {sum(1.015**-t for t in range(1, 11)):.2f} at 1.5%",
    )
    assert_quoted(drug_vs_no_drug, f"took {1 - usual['ly'] / plain['ly']:.0%} off")


def test_aspirin_decision():
    treated, cost, qalys = aspirin_arm(True), extra(aspirin_arm, "cost"), extra(aspirin_arm, "qaly")
    pills = 100 * treated["years_well"]
    assert 1 - cost / pills == pytest.approx(0.5, abs=0.05)  # "about half"
    assert round(qalys * 365) == 6  # "about six days"
    assert_quoted(
        aspirin,
        f"about {round(pills, -1):.0f} euros a person",
        f"costs {cost:.0f} euros more, and adds {qalys:.4f} QALYs",
        f"only {treated['cost'] / treated['qaly']:.0f} euros per QALY",
        f"{cost / 10:.1f} million euros buys {1e5 * qalys:,.0f} QALYs",
        f"would buy {1e5 * cost / 20_000:,.0f} elsewhere",
        f"it would buy {1e5 * cost / 30_000:,.0f}",
    )


def test_aspirin_counting_and_converting():
    converted = icer(aspirin_arm, p=lambda rate: 1 - math.exp(-rate))
    cost, qalys = (
        extra(aspirin_arm, name) + extra(aspirin_arm, name, lag=1) for name in ("cost", "qaly")
    )
    assert_quoted(
        aspirin,
        f"counting at the start gives {icer(aspirin_arm, lag=1):,.2f}",
        f"half-cycle correction the ICER is {cost / qalys:,.2f}",
        f"by itself: ICER {converted:,.2f}",
        f"moves the ICER by {converted / icer(aspirin_arm) - 1:.1%}",
        f"{0.95**71:.3f} at 45, and {0.95**21:.2f} at 95",
    )


def test_aspirin_explorer():
    assert max(age for age in range(20, 101) if icer(aspirin_arm, age=age) < 30_000) == 62
    assert extra(aspirin_arm, "qaly", age=45, u=0.997) < 0
    for years in range(1, 11):
        cost, qalys = (extra(aspirin_arm, name, age=45, years=years) for name in ("cost", "qaly"))
        assert (cost < 30_000 * qalys) == (years == 10)
    assert_quoted(
        aspirin,
        f"62, with an ICER of {icer(aspirin_arm, age=62):,.0f}",
        f"At 63 it is {icer(aspirin_arm, age=63):,.0f}",
        f"rises to {icer(aspirin_arm, age=45, rates=(0.04, 0.04)):,.0f}",
        f"leaps to {icer(aspirin_arm, age=45, u=0.998):,.0f}",
        f"about {-1000 * extra(aspirin_arm, 'mis', age=45):.0f} in 1,000 are spared",
    )


def test_drug_stages():
    cost, qalys = (extra(drug_arm, name, stage=1) for name in ("cost", "qaly"))
    years = [drug_arm(True, stage=stage)["years"] for stage in (1, 2)]
    bills = [drug_arm(True, stage=stage)["drug"] for stage in (1, 2, 3)]
    assert bills == sorted(bills, reverse=True)  # each stage buys less of the drug
    assert_quoted(
        drug_vs_no_drug,
        f"{1000 * drug_arm(False, stage=1)['alive']:.0f} people alive at 100",
        f"counts for {1.06**-45:.2f} of a year",
        f"adds {qalys:.2f} QALYs for {cost:,.0f} pounds",
        f"about {round(30_000 * qalys - cost, -1):,.0f} pounds a person",
        f"46 cycles: ICER {icer(drug_arm, stage=1, cycles=46):,.2f}",
        f"A middle value: ICER {icer(drug_arm, stage=1, other=0.0379):,.2f}",
        f"from {qalys:.2f} to {extra(drug_arm, 'qaly', stage=2):.2f} QALYs",
        f"years lived fall from {years[0]:.1f} to {years[1]:.1f}",
    )


def test_drug_explorer_and_asides():
    def highest_price(stage):
        return max(c for c in range(0, 4001, 100) if icer(drug_arm, stage=stage, price=c) < 30_000)

    def rise(name):
        return extra(drug_arm, name, rate=0) / extra(drug_arm, name) - 1

    assert extra(drug_arm, "cost", price=100) < 0 < extra(drug_arm, "cost", price=200)
    assert extra(drug_arm, "qaly", effect=-0.125) < 0 < extra(drug_arm, "cost", effect=-0.125)
    assert_quoted(
        drug_vs_no_drug,
        f"{highest_price(3):,} pounds in stage 3, but only {highest_price(1):,} in stage 1",
        f"its ICER is −{-icer(drug_arm, price=100):.0f}",
        f"rises by {rise('cost'):.0%} and the extra QALYs by {rise('qaly'):.0%}",
        f"falls to {icer(drug_arm, rate=0):,.0f}",
        f"the stage 3 ICER would be {icer(drug_arm, rate=0.035):,.0f}",
        f"that is {1 - 0.85 * 0.9862:.4f}, and the sum, {0.15 + 0.0138:.4f}",
        f"it is {1 - 0.85 * 0.8042:.4f}, against a sum of {0.15 + 0.1958:.4f}",
    )
