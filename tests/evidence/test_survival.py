"""Kaplan-Meier and fitted curves, against lifelines, scipy.stats and closed forms."""

import doctest

import lifelines
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lifelines.datasets import load_gbsg2, load_leukemia
from numpy.testing import assert_allclose
from scipy import stats

import cstm_teach as ct
from cstm_teach.evidence.survival_families import FAMILIES
from tests.published import ROOT

_GBSG, _LEUKAEMIA = load_gbsg2(), load_leukemia()
BREAST = (_GBSG["time"] / 365.25, _GBSG["cens"])  # 686 women, in years
LEUKAEMIA = (_LEUKAEMIA["t"], _LEUKAEMIA["status"])  # 42 children, in weeks, with many ties
real_trials = pytest.mark.parametrize("trial", [BREAST, LEUKAEMIA], ids=["breast", "leukaemia"])
every_family = pytest.mark.parametrize("family", FAMILIES)


@real_trials
def test_kaplan_meier_and_its_interval_match_lifelines(trial):
    ours, theirs = ct.kaplan_meier(*trial), lifelines.KaplanMeierFitter().fit(*trial)
    assert_allclose(ours.index, theirs.timeline)
    assert_allclose(ours[["survival"]], theirs.survival_function_)
    assert_allclose(ours[["low", "high"]], theirs.confidence_interval_)
    counts = theirs.event_table[["at_risk", "observed", "censored"]]
    assert_allclose(ours[["at_risk", "events", "censored"]], counts)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 9), min_size=1, max_size=20))
def test_with_no_censoring_kaplan_meier_is_the_share_still_alive(times):
    table = ct.kaplan_meier(times, [True] * len(times))
    assert_allclose(table["survival"], [np.mean(np.array(times) > t) for t in table.index])
    assert (table["low"] <= table["survival"]).all()
    assert (table["survival"] <= table["high"]).all()


# For each of our parameters in turn: lifelines' name for it, and whether we take its logarithm.
PEERS = {
    "weibull": (lifelines.WeibullFitter, {"rho_": True, "lambda_": True}),
    "log-logistic": (lifelines.LogLogisticFitter, {"beta_": True, "alpha_": True}),
    "log-normal": (lifelines.LogNormalFitter, {"mu_": False, "sigma_": True}),
}


@real_trials
@pytest.mark.parametrize("family", PEERS)
def test_estimates_and_covariance_match_lifelines(family, trial):
    fitter, logged = PEERS[family]
    ours, theirs, names = ct.fit_survival(*trial, family), fitter().fit(*trial), list(logged)
    assert_allclose(list(ours.parameters.values()), theirs.params_[names], rtol=1e-4)
    assert_allclose([ours.aic, ours.bic], [theirs.AIC_, theirs.BIC_], atol=1e-5)
    scale = np.where(list(logged.values()), theirs.params_[names], 1)
    covariance = theirs.variance_matrix_.loc[names, names] / np.outer(scale, scale)
    assert_allclose(ours.covariance, covariance, rtol=2e-3)
    times = np.array([0.5, 3, 30])
    assert_allclose(ours.hazard(times), theirs.hazard_at_times(times), rtol=1e-3)


def test_the_generalised_gamma_matches_lifelines():
    ours = ct.fit_survival(*BREAST, "Generalized_Gamma")
    theirs = lifelines.GeneralizedGammaFitter().fit(*BREAST)
    assert ours.log_likelihood == pytest.approx(theirs.log_likelihood_, abs=1e-4)
    mu, sigma, q = ours.parameters.values()
    assert_allclose([mu, np.log(sigma), q], theirs.params_, atol=1e-3)
    assert_allclose(ours.covariance, theirs.variance_matrix_, rtol=1e-2)


@pytest.mark.parametrize("family", ["gamma", "gompertz"])
def test_the_families_that_lifelines_lacks_match_scipy(family):
    times, events = LEUKAEMIA if family == "gamma" else BREAST
    data = stats.CensoredData.right_censored(times, events == 0)
    peer = getattr(stats, family)
    theirs = peer(*peer.fit(data, floc=0))
    ours = ct.fit_survival(times, events, family)
    assert_allclose(ours.survival([0, 1, 5, 20]), theirs.sf([0, 1, 5, 20]), atol=1e-4)


def test_the_exponential_is_events_over_person_years():
    times, events = BREAST
    fit = ct.fit_survival(times, events, "exponential", name="os")
    assert fit.parameters == pytest.approx({"os_rate": events.sum() / times.sum()}, rel=1e-6)
    draws = ct.sample(fit.distributions, 20_000, seed=1)
    assert np.log(draws["os_rate"]).std() == pytest.approx(events.sum() ** -0.5, rel=0.02)


@pytest.mark.parametrize("q", [-1.5, -0.0051, -0.0049, 0, 0.0049, 0.0051, 1])
def test_the_generalised_gamma_is_right_on_both_sides_of_its_approximation(q):
    times, (mu, sigma) = np.array([0.2, 1, 2, 9]), (0.4, 0.8)
    log_survival, log_density = FAMILIES["generalised gamma"].logs(times, mu, sigma, q)
    if q == 0:
        survival = stats.lognorm(sigma, scale=np.exp(mu)).sf(times)
        density = stats.lognorm(sigma, scale=np.exp(mu)).pdf(times)
    else:
        x = np.exp(q * (np.log(times) - mu) / sigma) / q**2
        survival = stats.gamma(q**-2).sf(x) if q > 0 else stats.gamma(q**-2).cdf(x)
        density = stats.gamma(q**-2).pdf(x) * x * abs(q) / (sigma * times)
    assert_allclose(np.exp([log_survival, log_density]), [survival, density], atol=1e-6)


@every_family
def test_the_unit_of_time_changes_nothing(family):
    times, events = BREAST
    in_years, in_days = (ct.fit_survival(times * k, events, family, name="a") for k in (1, 365))
    moments = np.array([0, 1, 10, 40])
    assert in_years.survival(0) == 1
    assert_allclose(in_days.survival(moments * 365), in_years.survival(moments), atol=1e-6)
    spreads = [
        fit.survival(10 * k, ct.sample(fit.distributions, 200, seed=1)).std()
        for fit, k in [(in_years, 1), (in_days, 365)]
    ]
    assert spreads[0] == pytest.approx(spreads[1], rel=1e-3)


@every_family
def test_the_hazard_is_the_slope_of_minus_log_survival(family):
    fit, times = ct.fit_survival(*BREAST, family), np.array([0.3, 2, 15])
    slope = np.log(fit.survival(times - 1e-5) / fit.survival(times + 1e-5)) / 2e-5
    assert_allclose(fit.hazard(times), slope, rtol=1e-6)
    assert fit.hazard(0) >= 0


def test_a_fits_uncertainty_reaches_the_psa():
    fit = ct.fit_survival(*BREAST, "weibull", name="os")

    def strategies(p):
        def curve(t):
            return fit.survival(t.cycle, p)

        at_ten = {"ly": ct.Reward(per_year={"Progression-free": lambda t: 1.0 * (t.cycle == 10)})}
        model = ct.PartitionedSurvival(
            pfs=curve, os=curve, cycles=10, counting="end", rewards=at_ten
        )
        return {"usual": model}

    alive = ct.psa(strategies, ct.sample(fit.distributions, 10_000, seed=1)).totals["ly"]["usual"]
    theirs = lifelines.WeibullFitter().fit(*BREAST, timeline=[10])
    hazards = theirs.confidence_interval_cumulative_hazard_.iloc[0]
    assert np.log(alive).std() == pytest.approx(np.ptp(hazards) / 3.92, rel=0.04)
    assert alive.median() == pytest.approx(theirs.survival_function_.iloc[0, 0], rel=0.01)


def test_a_gompertz_that_never_reaches_zero_says_so():
    fit = ct.fit_survival([1, 1.5, 2, 3, 20, 20, 20, 20], [1, 1, 1, 1, 0, 0, 0, 0], "gompertz")
    assert f"{fit.survival(1e6):.1%} never have the event" in repr(fit)


@pytest.mark.parametrize(
    ("times", "events", "family", "message"),
    [
        ([1, 2, 3], [1, 2, 2], "weibull", "status == 2"),
        ([1, 2, 3], [1, 0], "weibull", "one time and one event for each"),
        ([], [], "weibull", "one time and one event for each"),
        ([1, None, 3], [1, 0, 1], "weibull", "1 are missing"),
        ([1, 2], ["dead", "alive"], "weibull", "must be numbers"),
        (pd.to_timedelta([1, 2], unit="D"), [1, 1], "weibull", "365.25"),
        ([1, -2, 3], [1, 0, 1], "weibull", "0 or more, not -2"),
        ([0, 2, 3], [1, 1, 1], "weibull", "event at time 0"),
        ([1, 2, 3], [0, 0, 0], "exponential", "these data have 0"),
        ([2, 2, 3], [1, 1, 0], "weibull", "these data have 1"),
        ([1, 2, 3], [1, 1, 1], "generalised gamma", "no clear peak"),
        ([1, 2, 3], [1, 1, 1], "wiebull", "one of 'exponential'"),
    ],
)
def test_unusable_data_are_refused_with_the_cause(times, events, family, message):
    with pytest.raises(ValueError, match=message):
        ct.fit_survival(times, events, family)


@every_family
def test_a_patient_censored_at_time_0_adds_nothing(family):
    times, events = LEUKAEMIA
    with_one_more = ct.fit_survival([0, *times], [0, *events], family)
    assert with_one_more.aic == pytest.approx(ct.fit_survival(times, events, family).aic)


def test_inputs_are_never_shared_or_ignored_in_silence():
    with pytest.raises(ValueError, match='name="os"'):
        _ = ct.fit_survival(*LEUKAEMIA, "weibull").distributions
    named = ct.fit_survival(*LEUKAEMIA, "weibull", name="os")
    with pytest.raises(ValueError, match="no 'os_shape'"):
        named.survival(1, {"pfs_shape": 1})
    with pytest.raises(ValueError, match="above 0"):
        named.survival(1, {"os_shape": 1, "os_scale": -1})


def test_the_manuals_examples_run_as_printed():
    text = (ROOT / "docs/modellers/survival.md").read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, "survival.md", None, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert tried
    assert not failed
