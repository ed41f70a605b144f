"""Lesson 14's printed figures and folded answers, against closed forms and plain arithmetic."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cstm_teach.lessons import budgets_and_burden as lesson
from tests.lessons.support import printed_by

SHARES = (0.10, 0.25, 0.40, 0.50, 0.60)


def impact_in_millions(price=3000, scale=1.0, new=1500):
    spent = []
    for shares in ([scale * share for share in SHARES], [0] * 5):
        stable, advanced, bills = 10_000, 4000, []
        for share in shares:
            bills.append(stable * (1000 + share * price) + advanced * 8000)
            advancing = stable * (0.10 - 0.04 * share)
            stable, advanced = 0.95 * stable - advancing + new, 0.75 * advanced + advancing
        spent.append(bills)
    return np.subtract(*spent) / 1e6


def lifetime(p_advance, price):
    """Cost and DALYs, from the closed form of a two-stage chain."""
    t, stay = np.arange(61), 0.95 - p_advance
    stable, advanced = stay**t, p_advance * (stay**t - 0.75**t) / (stay - 0.75)
    left = np.interp(51 + t, [50, 60, 70, 80, 90, 110], [35, 26, 18, 11, 5, 1])
    years_lost = ((0.05 * stable + 0.25 * advanced) * left)[:-1].sum()
    cost = (1000 + price) * stable.sum() + 8000 * advanced.sum()
    return np.array([cost, years_lost + 0.10 * stable.sum() + 0.45 * advanced.sum()])


@pytest.mark.parametrize(("new", "years_that_fit"), [(1500, 2), (0, 5)])
def test_the_budget_with_and_without_new_patients(new, years_that_fit):
    impact = impact_in_millions(new=new)
    assert "  ".join(f"{x:5.1f}" for x in impact) in printed_by(lesson.plan)
    assert (impact <= 10).sum() == years_that_fit


def test_the_answers_to_the_explorer():
    assert impact_in_millions(price=1900).max() < 10 < impact_in_millions(price=2000).max()
    assert impact_in_millions(scale=35 / 60).max() < 10 < impact_in_millions(scale=40 / 60).max()


def test_the_cost_per_daly_averted_and_its_round_figures():
    extra_cost, extra_dalys = lifetime(0.06, 3000) - lifetime(0.10, 0)
    assert f"Engine: {extra_cost / -extra_dalys:,.0f} per DALY" in printed_by(lesson.plan)
    assert (round(extra_cost, -3), round(extra_dalys, 1)) == (26_000, -1.4)


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.integers(0, 10**6))
def test_an_open_cohort_holds_everyone_who_ever_arrived(seed):
    m0, P, new, n_years = lesson.open_trace.random(np.random.default_rng(seed))
    people = lesson.open_trace(m0, P, new, n_years).sum(axis=1)
    assert people == pytest.approx(m0.sum() + new.sum() * np.arange(n_years + 1))
