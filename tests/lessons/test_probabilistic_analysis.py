"""Lesson 06 against Green's drug model and Pouwels's aspirin model."""

import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import cstm_teach as ct
from cstm_teach.cases import drug
from cstm_teach.lessons import probabilistic_analysis as six
from tests.cases.agreement import assert_share, assert_two_arm_psa, assert_two_arms
from tests.lessons.right_answers.probabilistic_analysis import OTHER_DEATHS
from tests.lessons.support import printed_by, verdict_on
from tests.published import reference

EXPECTED = reference("drug")["expected"]
BASE_CASE = EXPECTED["age_cycle"]["per_person"]["value"]
PSA = {name: entry["value"] for name, entry in EXPECTED["psa"].items()}
PRINTED = printed_by(six.plan)
N = 10_000


def numbers_after(label):
    """The numbers on the printed line that starts with `label`, with percentages as shares."""
    (line,) = re.findall(rf"^{re.escape(label)}(.*)", PRINTED, re.MULTILINE)
    found = re.findall(r"(-?\d[\d,]*\.?\d*)(%?)", line)
    return [float(digits.replace(",", "")) / (100 if percent else 1) for digits, percent in found]


def within_four_errors(expected, error):
    return pytest.approx(expected, abs=4 * error)


def mean_of(summary):
    return within_four_errors(summary["mean"], math.hypot(summary["sd"] / N**0.5, summary["mcse"]))


def sd_of(summary):
    """For nearly normal draws, an SD's standard error is the mean's over the root of 2."""
    error = math.hypot(summary["sd"] / N**0.5, summary["mcse"]) / 2**0.5
    return within_four_errors(summary["sd"], error)


def strategies(p):
    return {"without_drug": six.drug_arm(p, False), "with_drug": six.drug_arm(p, True)}


def test_the_base_case():
    assert_two_arms(strategies(drug.base), BASE_CASE)
    extra = BASE_CASE["incremental"]
    assert f"Base case: extra cost {extra['cost']:,.2f}, extra QALYs {extra['qaly']:.4f}" in PRINTED
    assert f"Base case: ICER {BASE_CASE['icer']:,.2f}" in PRINTED
    assert f"Engine, base case: ICER {BASE_CASE['icer']:,.2f}" in PRINTED


def test_the_wrapped_model_finds_the_same_impossible_draws_as_the_engine():
    draws = ct.sample(drug.parameters, n=N, seed=3)
    result = ct.psa(strategies, draws, on_invalid="drop")
    assert_two_arm_psa(result, PSA["one_shared_draw_invalid_dropped"])
    impossible = six.impossible_draws(draws["p_progress"].to_numpy(), np.array(OTHER_DEATHS))
    assert np.flatnonzero(impossible).tolist() == result.invalid.index.tolist() != []


def test_where_draws_become_impossible():
    limit = PSA["invalid_draws"]["tpProg_above_which_stay_is_negative_at_cycle_45"]
    either_side = limit * np.array([1 - 1e-9, 1 + 1e-9])
    assert six.impossible_draws(either_side, np.array(OTHER_DEATHS)).tolist() == [False, True]


@pytest.mark.parametrize(
    ("row", "source"),
    [
        ("Each cycle and arm", "redrawn_per_cycle_original_R"),
        ("Each cycle and arm", "redrawn_per_cycle_numpy"),
        ("One shared draw", "one_shared_draw"),
    ],
)
def test_the_printed_psa_drawn_each_way(row, source):
    expected = PSA[source]
    cost, cost_sd, qaly, qaly_sd, arm_sd, _, worth_it = numbers_after(row)
    assert (cost, cost_sd) == (mean_of(expected["inc_cost"]), sd_of(expected["inc_cost"]))
    assert (qaly, qaly_sd) == (mean_of(expected["inc_qaly"]), sd_of(expected["inc_qaly"]))
    assert arm_sd == sd_of(expected["qaly"]["without_drug"])
    assert_share(worth_it, N, expected["p_cost_effective"]["20000"]["p"], expected["n"])


def test_sharing_the_draw_about_halves_the_spread():
    source, each_arm, shared = map(
        numbers_after, ["Each cycle and arm", "Each arm", "One shared draw"]
    )
    for spread in (1, 3):
        assert 0.4 < shared[spread] / source[spread] < 0.6
        assert source[spread] < each_arm[spread]  # redrawing each cycle hides doubt


def test_the_printed_icer_net_benefit_and_curve():
    expected = PSA["one_shared_draw"]
    icer = expected["icer_ratio_of_means"]
    error = icer["mcse"] * math.sqrt(1 + expected["n"] / N)
    assert numbers_after("By hand: ICER") == [within_four_errors(icer["value"], error)]
    for threshold in (10_000, 30_000):
        mean, sd = numbers_after(f"At {threshold:,}:")
        theirs = threshold * expected["inc_qaly"]["mean"] - expected["inc_cost"]["mean"]
        assert mean == within_four_errors(theirs, sd / N**0.5)
    for threshold in (10_000, 20_000):
        (share,) = numbers_after(f"Cost-effective at {threshold:,}:")
        assert_share(share, N, expected["p_cost_effective"][str(threshold)]["p"], expected["n"])


def test_the_printed_share_of_impossible_draws_and_the_result_without_them():
    exact = PSA["invalid_draws"]["exact_share_one_shared_draw"]
    count, n, _ = numbers_after("Impossible:")
    assert count / n == within_four_errors(exact, math.sqrt(exact * (1 - exact) / N))
    assert numbers_after("It kept") == [N - count, count]

    expected = PSA["one_shared_draw_invalid_dropped"]
    by_engine = numbers_after("Engine:      extra")
    assert by_engine == numbers_after("Sound draws")
    assert by_engine == [mean_of(expected["inc_cost"]), mean_of(expected["inc_qaly"])]


@pytest.mark.parametrize("age", [45, 75])
@pytest.mark.parametrize("threshold", [10_000, 40_000, 100_000])
def test_the_printed_aspirin_psa(age, threshold):
    results = reference("aspirin")["expected"]["part_2C"]
    expected = results[f"age_{age}"]["value"]
    ours, handout = numbers_after(f"Age {age}, at {threshold:7,}:")
    assert_share(ours, N, expected["p_cost_effective"][str(threshold)]["p"], expected["n"])
    assert (
        handout
        == results["printed_approximate"]["value"][f"p_aspirin_ce_age_{age}"][str(threshold)]
    )


@given(st.floats(0.01, 0.99), st.floats(0.01, 0.99))
def test_the_method_of_moments_gives_those_moments(mean, share_of_limit):
    sd = share_of_limit * math.sqrt(mean * (1 - mean))
    moments = stats.beta.stats(*six.beta_from_moments(mean, sd).values())
    assert moments == pytest.approx((mean, sd**2), rel=1e-9)


def test_cost_draws_follow_the_gamma_distribution():
    assert stats.kstest(six.cost_draws(100, 50, N, 1), stats.gamma(4, scale=25).cdf).pvalue > 0.001


@given(st.integers(1, 5000), st.integers(1, 200))
def test_the_draws_needed_are_the_fewest_that_suffice(sd, target):
    n = six.draws_needed(sd, target)
    assert (n - 1) * target**2 < sd**2 <= n * target**2


@pytest.mark.parametrize("name", list(six.drug_arm.examples[0][0]))
def test_an_input_left_typed_in_is_named(name):
    verdict = verdict_on(six.drug_arm, lambda p, on: six.drug_arm(p | {name: drug.base[name]}, on))
    assert f"for `{name}`, whatever `p` holds" in verdict.headline


def test_draws_from_another_generator_are_explained():
    rng = np.random.default_rng(99)

    def from_the_notebooks_generator(mean, sd, n, seed):
        return rng.gamma((mean / sd) ** 2, sd**2 / mean, n)

    verdict = verdict_on(six.cost_draws, from_the_notebooks_generator)
    assert verdict.mistake == "draws not from the seed"
