import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import cstm_teach as ct
from cstm_teach.errors import UserError
from tests.published import reference

risks, ratios = st.floats(1e-12, 0.99), st.floats(0.05, 5)


def exactly(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def test_worked_values():
    assert ct.rate_to_probability(math.log(2), 2) == exactly(0.75)
    assert ct.probability_to_rate(0.75, years=2) == exactly(math.log(2))
    assert ct.probability_to_odds(0.2) == exactly(0.25)
    assert ct.odds_to_probability(3) == exactly(0.75)
    assert ct.apply_hazard_ratio(0.2, 2) == exactly(0.36)
    assert ct.apply_relative_risk(0.2, 2) == exactly(0.4)
    assert ct.apply_odds_ratio(0.2, 2) == exactly(1 / 3)
    assert ct.rate_to_probability(1e-15) == exactly(1e-15)


@pytest.mark.filterwarnings("error")
def test_impossible_and_certain_events_stay_so():
    assert_allclose(ct.rate_to_probability(ct.probability_to_rate([0, 1 + 1e-15])), [0, 1])
    assert_allclose(ct.odds_to_probability(ct.probability_to_odds([0, 1])), [0, 1])
    assert_allclose(ct.apply_hazard_ratio([0, 1], 0.5), [0, 1])
    assert_allclose(ct.apply_odds_ratio([0, 1], 0.5), [0, 1])
    assert ct.competing_risks({"S": 0, "D": 0}) == {"S": 0, "D": 0}


@given(risks, ratios)
def test_conversions_undo_each_other(p, years):
    assert ct.rate_to_probability(ct.probability_to_rate(p, years), years) == exactly(p)
    assert ct.odds_to_probability(ct.probability_to_odds(p)) == exactly(p)


@given(st.floats(0.01, 0.99), st.floats(0.05, 0.95))
def test_the_same_ratio_protects_most_as_a_relative_risk_and_least_as_an_odds_ratio(p, ratio):
    by_hazard = ct.apply_hazard_ratio(p, ratio)
    assert ct.apply_relative_risk(p, ratio) < by_hazard < ct.apply_odds_ratio(p, ratio) < p


def test_labels_are_kept_and_matched():
    p = pd.Series({"H": 0.2, "S": 0.5})
    treated = ct.apply_hazard_ratio(p, pd.Series({"S": 1, "H": 2}))
    assert treated.to_dict() == exactly({"H": 0.36, "S": 0.5})
    assert ct.probability_to_odds(p.to_frame("p")).loc["S", "p"] == 1
    assert type(ct.rate_to_probability(0.1)) is float
    with pytest.raises(UserError, match="labels differ"):
        ct.apply_odds_ratio(p, pd.Series({"H": 2}))


def test_competing_risks_share_out_those_who_leave():
    rates, expected = {"S": 0.75 * math.log(5), "D": 0.25 * math.log(5)}, {"S": 0.6, "D": 0.2}
    assert ct.competing_risks(rates) == exactly(expected)
    assert ct.competing_risks(pd.Series(rates)).to_dict() == exactly(expected)
    assert ct.competing_risks(pd.DataFrame([rates], index=[7])).loc[7].to_dict() == exactly(
        expected
    )
    assert_allclose(ct.competing_risks(list(rates.values())), [0.6, 0.2])
    over_draws = ct.competing_risks({"S": np.array([0, math.log(2)]), "D": math.log(2)})
    assert_allclose(over_draws["D"], [0.5, 0.375])


def test_weibull_matches_the_published_tunnel():
    source = reference("sick_sicker_tunnel")
    p, expected = source["inputs"]["parameters"], source["expected"]
    for strategy, ratio in [("SoC", 1), ("B", p["hr_S1S2_trtB"])]:
        found = ct.weibull_probability(
            np.arange(1, 76), shape=p["weibull_shape"], rate=p["weibull_scale"], hazard_ratio=ratio
        )
        assert_allclose(found, expected["progression_probability_by_tunnel"][strategy], rtol=1e-9)


@given(st.floats(0.3, 3), st.floats(2, 20))
def test_monthly_weibull_steps_multiply_to_the_survival_curve(shape, scale):
    steps = ct.weibull_probability(np.arange(1, 37), shape=shape, scale=scale, years=1 / 12)
    assert np.prod(1 - steps) == exactly(stats.weibull_min(shape, scale=scale).sf(3))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ct.probability_to_rate(30), "is 30. Is it a percentage"),
        (lambda: ct.rate_to_probability([0.1, -0.2]), r"-0.2 at \[1\] \(1 of 2"),
        (lambda: ct.rate_to_probability(pd.Series({"H": 1, "S": None})), r"nan at \[S\]"),
        (lambda: ct.rate_to_probability(0.1, years=0), "years must be"),
        (lambda: ct.rate_to_probability("0.1"), "must be a number"),
        (lambda: ct.rate_to_probability(lambda t: 1), "inside your `lambda"),
        (lambda: ct.apply_hazard_ratio(0.1, -0.5), "logarithm"),
        (lambda: ct.apply_hazard_ratio([0.1, 0.2], [1, 2, 3]), "shapes"),
        (lambda: ct.apply_relative_risk(0.6, 2), "cannot pass 1, but it is 1.2"),
        (lambda: ct.competing_risks({"S": -1}), "rate of 'S'"),
        (lambda: ct.competing_risks(0.1), "for each event"),
        (lambda: ct.weibull_probability(0, shape=1, scale=1), "first cycle is cycle 1"),
        (lambda: ct.weibull_probability(1, shape=1), "Give scale="),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(UserError, match=message):
        call()
