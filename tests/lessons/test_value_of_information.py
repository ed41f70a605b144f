"""Lesson 10 against exact answers, the tutorial's EVPI, and a PSA written without the library."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose
from scipy.stats import norm

from cstm_teach.lessons import value_of_information as ten
from tests.lessons.right_answers.value_of_information import normal_value as by_integration
from tests.lessons.support import printed_by, verdict_on
from tests.published import reference

INPUTS = reference("sick_sicker_tunnel")["inputs"]
PRINTED = printed_by(ten.plan)
DRAWS, THRESHOLD = 10_000, 90_000
NAMES = ["SoC", "A", "B", "AB"]


def printed(pattern):
    return float(re.search(pattern.replace("#", r"([\d,]+)"), PRINTED)[1].replace(",", ""))


def assert_near(figure, terms, rounding):
    """`figure` and the mean of `terms` each have the Monte Carlo error of one PSA."""
    assert abs(figure - terms.mean()) <= 4 * terms.std() * np.sqrt(2 / len(terms)) + rounding / 2


def draw_parameters(rng):
    draw = {
        "gamma": lambda d: rng.gamma(d["shape"], d.get("scale") or 1 / d["rate"], DRAWS),
        "beta": lambda d: rng.beta(d["alpha"], d["beta"], DRAWS),
        "lognormal": lambda d: rng.lognormal(d["meanlog"], d["sdlog"], DRAWS),
    }
    p = {name: draw[d["dist"]](d) for name, d in INPUTS["psa_distributions"].items()}
    # The lesson fixes the prices, and gives B's hazard ratio a mean of 0.6 and an SD of 0.05.
    p |= {"c_trtA": np.full(DRAWS, 12_000), "c_trtB": np.full(DRAWS, 13_000)}
    variance = np.log1p((0.05 / 0.6) ** 2)
    p["hr_S1S2_trtB"] = rng.lognormal(np.log(0.6) - variance / 2, np.sqrt(variance), DRAWS)
    joint = INPUTS["psa_joint"]
    rho = joint["correlation_of_logs"]
    covariance = np.outer(joint["sdlog"], joint["sdlog"]) * [[1, rho], [rho, 1]]
    logs = rng.multivariate_normal(joint["meanlog"], covariance, DRAWS)
    return p | dict(zip(joint["parameters"], np.exp(logs.T), strict=True))


def discounted_counts(p, ratio, steps=25):
    """Years in H, S1 and S2, onsets and deaths. Almost nobody stays sick for 25 years."""
    hazard = (p["weibull_scale"] * np.arange(steps + 1)[:, None]) ** p["weibull_shape"]
    progress = 1 - np.exp(-ratio * np.diff(hazard, axis=0))
    onset, recover = 1 - np.exp(-p["r_HS1"]), 1 - np.exp(-p["r_S1H"])
    weights = np.array(INPUTS["weights"]["simpson_3_8_tail"]) / 1.03 ** np.arange(76)
    H, S1, S2 = np.ones(DRAWS), np.zeros((steps, DRAWS)), np.zeros(DRAWS)
    counts = np.outer([weights[0], 0, 0, 0, 0], H)
    for age, weight in enumerate(weights[1:], start=25):
        alive = H + S1.sum(axis=0) + S2
        live = np.exp(-(0.000725 + 0.0000259 * np.exp(0.0951 * age)))
        H, S1, S2 = H * live, S1 * live ** p["hr_S1"], S2 * live ** p["hr_S2"]
        new, better, worse = H * onset, S1 * recover, S1 * progress
        H, S2 = H - new + better.sum(axis=0), S2 + worse.sum(axis=0)
        S1 = np.vstack([new, (S1 - better - worse)[:-1]])
        sick = S1.sum(axis=0)
        counts += weight * np.array([H, sick, S2, new, alive - H - sick - S2])
    return counts


@pytest.fixture(scope="module")
def benefit_knowing():
    """A function from the prices and utilities that are known to net benefit [draw, strategy]."""
    p = draw_parameters(np.random.default_rng(10))
    cohorts = [discounted_counts(p, 1), discounted_counts(p, p["hr_S1S2_trtB"])]

    def benefit(known=None):
        # Net benefit is linear in these, so its mean given them needs no regression.
        v = {k: x if known is None or k in known else x.mean() for k, x in p.items()}
        columns = []
        for A, B in [(0, 0), (1, 0), (0, 1), (1, 1)]:
            H, S1, S2, onsets, deaths = cohorts[B] if known is None else cohorts[B].mean(axis=1)
            cost = H * v["c_H"] + S1 * v["c_S1"] + S2 * v["c_S2"] + onsets * v["ic_HS1"]
            cost = cost + deaths * v["ic_D"] + (S1 + S2) * (A * v["c_trtA"] + B * v["c_trtB"])
            qaly = H * v["u_H"] + S1 * v["u_trtA" if A else "u_S1"] + S2 * v["u_S2"]
            columns.append(THRESHOLD * (qaly - onsets * v["du_HS1"]) - cost + np.zeros(DRAWS))
        return np.column_stack(columns)

    return benefit


def losses(nb):
    return nb.max(axis=1, keepdims=True) - nb


def test_the_printed_losses_frontier_and_evpi(benefit_knowing):
    nb = benefit_knowing()
    for name, loss in zip(NAMES, losses(nb).T, strict=True):
        assert_near(printed(rf"\b{name}: expected loss +#"), loss, rounding=100)
    chosen = losses(nb)[:, 3]
    assert_near(printed("At 90,000: choose AB, best in #%"), 100 * (chosen == 0), rounding=1)
    assert_near(printed("ct.evpi: #"), chosen, rounding=100)
    people = 1000 * (1 - 1.03**-10) / (1 - 1 / 1.03)
    assert printed("# discounted people") == round(people)
    assert_near(printed("population EVPI # million"), chosen * people / 1e6, rounding=1)
    assert PRINTED.count("Yours is the same: True") == 2


@pytest.mark.parametrize(
    ("line", "known"),
    [
        ("u_S1 alone, yours: +#", ["u_S1"]),
        ("u_S1 alone, ct.evppi: #", ["u_S1"]),
        ("Quality of life when Sick +#", ["u_S1", "u_trtA"]),
        ("Care costs +#", ["c_H", "c_S1", "c_S2"]),
    ],
)
def test_the_printed_evppis(benefit_knowing, line, known):
    assert_near(printed(line), losses(benefit_knowing(known))[:, 3], rounding=100)


def test_the_printed_value_of_the_effect_of_b(benefit_knowing):
    """By the mean net benefits within each of 40 bands of the hazard ratio."""
    ratio = draw_parameters(np.random.default_rng(10))["hr_S1S2_trtB"]
    nb = benefit_knowing()
    bands = nb[np.argsort(ratio)].reshape(40, -1, 4).mean(axis=1)
    terms = np.repeat(losses(bands)[:, 3], DRAWS // 40)
    assert_near(printed("Effect of B +#"), terms, rounding=100)


def test_the_printed_peak_is_the_tutorials():
    expected = reference("sick_sicker_age")["expected"]
    paper, large = expected["psa_printed"], expected["psa_large"]
    assert (
        f"Published: it peaks at {paper['peak_evpi']:,}, at {paper['peak_evpi_wtp']:,}" in PRINTED
    )
    (peak,) = (row for row in large["by_threshold"] if row["wtp"] == paper["peak_evpi_wtp"])
    error = peak["evpi_se"] * np.sqrt(large["n"] / DRAWS)
    assert abs(printed("tunnel, it peaks at #, at 100,000") - peak["evpi"]) < 4 * error


@pytest.mark.parametrize(("name", "sd"), [("gain", 2000), ("care", 1000)])
def test_the_printed_test_case_has_the_exact_answer(name, sd):
    exact = by_integration(500, sd)
    assert printed(rf"{name}: regression \d+, exact #") == round(exact)
    assert abs(printed(f"{name}: regression #") - exact) < 4 * sd / np.sqrt(200_000)


def test_regression_finds_a_curved_analytic_answer():
    # Given x, the mean advantage is x**2 - 1, and the mean of its positive part is 2 pdf(1).
    x, noise = np.random.default_rng(0).normal(size=(2, 100_000))
    nb = np.column_stack([np.zeros_like(x), x**2 - 1 + noise])
    error = nb[:, 1].std() / np.sqrt(len(x))
    assert abs(ten.evppi_by_regression(x, nb, 2) - 2 * norm.pdf(1)) < 4 * error
    assert ten.evppi_by_regression(x, nb, 1) < 4 * error  # a straight line misses it


def test_the_value_of_a_study_is_that_of_simulated_studies():
    rng = np.random.default_rng(0)
    truth = rng.normal(500, 2000, 200_000)
    estimate = rng.normal(truth, 20_000 / np.sqrt(100))
    switch = (500 + estimate) / 2 < 0  # belief and study are equally precise
    assert_near(printed(" 100 patients: #"), -truth * switch, rounding=1)


def test_correlated_draws_have_the_moments_asked_for():
    z1, z2 = np.array([1, 1, -1, -1]), np.array([1, -1, 1, -1])
    x = ten.correlated_draws(z1, z2, -0.95, 0.05, 0.008)
    assert_allclose([x.mean(), x.std(), np.corrcoef(z1, x)[0, 1]], [0.05, 0.008, -0.95], rtol=1e-9)


@given(arrays(float, (12, 3), elements=st.floats(-1000, 1000)))
def test_the_best_mean_has_the_least_loss_and_that_is_the_evpi(nb):
    evpi = nb.max(axis=1).mean() - nb.mean(axis=0).max()
    assert_allclose(ten.expected_losses(nb)[nb.mean(axis=0).argmax()], evpi, atol=1e-9)
    assert_allclose(ten.evpi_per_person(-nb, np.zeros_like(nb), 1), evpi, atol=1e-9)


def test_a_forgotten_keepdims_is_named():
    verdict = verdict_on(ten.expected_losses, lambda nb: np.mean(np.max(nb, 1) - nb, axis=0))
    assert verdict.mistake == "maxima not in a column"
