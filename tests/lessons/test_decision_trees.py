"""Lesson 12's figures, against the published migraine model and closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cstm_teach.lessons import decision_trees as lesson
from tests.lessons.support import printed_by, solution_cells
from tests.lessons.timing import source

PRINTED = printed_by(lesson.plan)
TEXT = "\n".join(map(source, solution_cells(lesson.plan)))
share = st.floats(0.01, 0.99)


def discounted_years(stay):
    """A geometric series over 60 cycles, less half of its first and last terms."""
    x = stay / 1.035
    return (1 - x**61) / (1 - x) - (1 + x**60) / 2


CIRRHOSIS_YEARS = 0.03 / (0.95 - 0.88) * (discounted_years(0.95) - discounted_years(0.88))
CURE_SAVES = 6000 * CIRRHOSIS_YEARS
CURE_ADDS = 0.85 * discounted_years(0.98) - 0.8 * discounted_years(0.95) - 0.55 * CIRRHOSIS_YEARS


def screening_adds(prevalence=0.02, sens=0.9, spec=0.95, c_test=40, price=20_000):
    treated, cured = prevalence * sens + (1 - prevalence) * (1 - spec), prevalence * sens * 0.9
    return c_test + treated * price - cured * CURE_SAVES, cured * CURE_ADDS - treated * 0.05


def net_benefit(**changes):
    cost, qalys = screening_adds(**changes)
    return 20_000 * qalys - cost


@pytest.mark.parametrize(
    "published",
    [
        "Caffeine costs 4.71",
        "Sumatriptan costs 22.06",
        "Path by path, caffeine costs 4.71",
        "ICER 29,383.13   Published",
        "Engine: ICER 29,383.13",
        "Relief 0.470: ICER 58,498   Relief 0.647: ICER 19,632",
    ],
)
def test_the_migraine_model_gives_the_figures_of_rdecision(published):
    assert published in PRINTED


@settings(max_examples=30, derandomize=True)
@given(share, share, share, share)
def test_rolling_back_agrees_with_adding_up_the_paths(relief, lasts, visit, admit):
    paths = lesson.path_probabilities(relief, lasts, visit, admit)
    rolled_back = lesson.cost_of_no_relief(visit, admit, 63.16, 1093)
    assert paths.sum() == pytest.approx(1)
    assert paths @ [0, 0, 0, 63.16, 1156.16] == pytest.approx((1 - relief) * rolled_back)
    assert lesson.no_relief_totals(visit, admit)["cost"] == pytest.approx(rolled_back)


@settings(max_examples=30, derandomize=True)
@given(share, share, share)
def test_the_predictive_value_is_the_prior_odds_times_the_likelihood_ratio(prevalence, sens, spec):
    odds = prevalence / (1 - prevalence) * sens / (1 - spec)
    groups = lesson.four_groups(prevalence, sens, spec)
    assert lesson.predictive_value(groups) == pytest.approx(odds / (1 + odds))


def test_screening_by_hand_and_in_the_engine_matches_the_closed_form():
    icer = np.divide(*screening_adds())
    assert f"By hand: ICER {icer:,.2f}" in PRINTED
    assert f"Engine: ICER {icer:,.2f}" in PRINTED
    confirmed = np.divide(*screening_adds(sens=0.882, spec=0.9995, c_test=53.4))
    assert f"ICER {confirmed:,.0f}" in PRINTED


def test_the_prevalences_at_which_the_decision_changes():
    gain, waste = 0.9 * (20_000 * CURE_ADDS + CURE_SAVES) - 21_000, 21_000
    low = (0.05 * waste + 40) / (0.05 * waste + 0.9 * gain)
    high = (0.95 * waste - 40) / (0.95 * waste + 0.1 * gain)
    assert round(gain, -4) == 70_000
    for switch in (low, high):
        assert f"changes at a prevalence of {switch:.1%}" in PRINTED
    assert f"Below {low:.1%}, do nothing. Above {high:.1%}," in TEXT


def test_specificity_is_the_best_improvement_and_the_explorers_answers_hold():
    assert net_benefit(spec=0.99) > net_benefit(sens=0.94) > net_benefit(c_test=0)
    now, worse, rescued = net_benefit(), net_benefit(spec=0.93), net_benefit(spec=0.93, sens=1)
    assert f"from {now:.0f} euros to −{-worse:.0f}" in TEXT
    assert f"leaves it at −{-rescued:.0f}" in TEXT
