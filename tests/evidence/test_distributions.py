import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from cstm_teach import Beta, Correlated, Dirichlet, Gamma, LogNormal, Normal, Uniform, sample
from cstm_teach.errors import UserError
from tests.published import reference

N = 20_000
TRIO = {"a": Normal(0, 1), "b": Normal(5, 2), "c": Normal(-1, 3)}


@pytest.mark.parametrize(
    "ours, theirs",
    [
        (Beta(29, 167), stats.beta(29, 167)),
        (Gamma(3, scale=20), stats.gamma(3, scale=20)),
        (Gamma(30, rate=200), stats.gamma(30, scale=0.005)),
        (Normal(5, 2), stats.norm(5, 2)),
        (LogNormal(1, 0.5), stats.lognorm(0.5, scale=np.e)),
        (Uniform(2, 5), stats.uniform(2, 3)),
    ],
)
def test_moments_quantiles_and_draws_agree_with_scipy(ours, theirs):
    assert (ours.mean, ours.sd) == pytest.approx((theirs.mean(), theirs.std()), rel=1e-9)
    assert ours.quantile([0.025, 0.9]) == pytest.approx(theirs.ppf([0.025, 0.9]), rel=1e-9)
    assert stats.kstest(sample({"x": ours}, N, seed=1)["x"], theirs.cdf).pvalue > 1e-4


@pytest.mark.parametrize("family", [Beta, Gamma, Normal, LogNormal, Uniform])
@given(mean=st.floats(0.001, 0.999), spread=st.floats(0.001, 0.99))
def test_method_of_moments_gives_those_moments(family, mean, spread):
    sd = spread * (mean * (1 - mean)) ** 0.5
    made = family(mean=mean, sd=sd)
    assert (made.mean, made.sd) == pytest.approx((mean, sd), rel=1e-9)


def test_dirichlet_sums_to_one_and_has_beta_margins():
    counts = {"a": 70, "b": 25, "c": 0.5}
    draws = sample({"row": Dirichlet(counts)}, N, seed=1)
    assert np.allclose(draws.sum(axis=1), 1, rtol=0, atol=1e-14)
    for name, count in counts.items():
        assert stats.kstest(draws[name], stats.beta(count, 95.5 - count).cdf).pvalue > 1e-4


def test_dirichlet_with_tiny_counts_never_divides_by_zero():
    draws = sample({"row": Dirichlet({"a": 1e-4, "b": 1e-4})}, 1000, seed=1)
    assert np.allclose(draws["a"] + draws["b"], 1)


def test_dirichlet_from_moments():
    row = Dirichlet(mean={"a": 0.2, "b": 0.3, "c": 0.5}, sd={"c": 0.05})
    assert row.counts == pytest.approx({"a": 19.8, "b": 29.7, "c": 49.5})
    assert row.sd["a"] == pytest.approx(0.04)


def test_published_bivariate_lognormal():
    joint = reference("sick_sicker_tunnel")["inputs"]["psa_joint"]
    moments = zip(joint["parameters"], joint["natural_mean"], joint["natural_sd"], strict=True)
    members = {name: LogNormal(mean=mean, sd=sd) for name, mean, sd in moments}
    assert [m.meanlog for m in members.values()] == pytest.approx(joint["meanlog"], rel=1e-9)
    assert [m.sdlog for m in members.values()] == pytest.approx(joint["sdlog"], rel=1e-9)
    logs = np.log(sample({"weibull": Correlated(members, correlation=0.5)}, N, seed=1))
    assert logs.corr().iloc[0, 1] == pytest.approx(0.5, abs=4 * 0.75 / N**0.5)
    assert list(logs.std()) == pytest.approx(joint["sdlog"], rel=4 / (2 * N) ** 0.5)


def test_correlated_members_keep_their_distributions():
    pair = Correlated({"p": Beta(2, 8), "c": Gamma(2, scale=50)}, correlation=-1)
    draws = sample({"pair": pair}, N, seed=1)
    assert stats.kstest(draws["p"], stats.beta(2, 8).cdf).pvalue > 1e-4
    assert stats.kstest(draws["c"], stats.gamma(2, scale=50).cdf).pvalue > 1e-4
    assert draws.corr("spearman").iloc[0, 1] == pytest.approx(-1)


def test_pairs_matrices_and_reordered_members_give_the_same_draws():
    matrix = [[1, 0.6, 0], [0.6, 1, -0.3], [0, -0.3, 1]]
    labelled = pd.DataFrame(matrix, index=list("abc"), columns=list("abc"))
    expected = sample({"x": Correlated(TRIO, correlation=matrix)}, N, seed=1)
    assert np.allclose(expected.corr(), matrix, atol=4 / N**0.5)
    for correlation in [labelled, {("a", "b"): 0.6, ("c", "b"): -0.3}]:
        group = Correlated(dict(reversed(TRIO.items())), correlation=correlation)
        assert np.allclose(sample({"y": group}, N, seed=1)[list("abc")], expected)


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: Beta(mean=0.9, sd=0.4), "sd of 0.4 is impossible.*below 0.3"),
        (lambda: Beta(mean=30, sd=5), "percentage, write 0.3"),
        (lambda: Beta(mean=1, sd=0.1), "between 0 and 1"),
        (lambda: Beta(0, 5), "alpha must be above 0"),
        (lambda: Beta(1, 2, mean=0.3), "either"),
        (lambda: Beta(mean=0.3), "either"),
        (lambda: Beta(1, 2).quantile(97.5), "from 0 to 1"),
        (lambda: Gamma(30, 200), "scale=.*rate="),
        (lambda: Gamma(30, scale=1, rate=1), "scale=.*rate="),
        (lambda: Gamma(30), "either"),
        (lambda: Gamma(mean=-5, sd=1), "Gamma's mean"),
        (lambda: Normal(np.nan, 1), "Normal's mean"),
        (lambda: Normal(1, 0), "Normal's sd"),
        (lambda: LogNormal(3000, 500), "logarithm"),
        (lambda: LogNormal(mean=0, sd=1), "LogNormal's mean"),
        (lambda: Uniform(5, 2), "below its high"),
        (lambda: Dirichlet([1, 2]), "named members"),
        (lambda: Dirichlet({"a": 0, "b": 2}), "count for 'a'"),
        (lambda: Dirichlet(mean={"a": 0.5, "b": 0.4}, sd={"a": 0.1}), "sum to 1, not 0.9"),
        (lambda: Dirichlet(mean={"a": 0.5, "b": 0.5}, sd=0.1), "exactly one member"),
        (lambda: Dirichlet(mean={"a": 0.5, "b": 0.5}, sd={"a": 0.6}), "impossible"),
        (lambda: Correlated(TRIO | {"d": 4}, correlation=0), "member 'd'"),
        (lambda: Correlated(TRIO, correlation=50), "-1 to 1, not 50"),
        (lambda: Correlated(TRIO, correlation=-0.9), "cannot all hold"),
        (lambda: Correlated(TRIO, correlation=np.eye(2)), "3 by 3"),
        (lambda: Correlated(TRIO, correlation=np.eye(3) * 4), "covariance"),
        (lambda: Correlated(TRIO, correlation=np.tri(3)), "symmetric"),
        (lambda: Correlated(TRIO, correlation=pd.DataFrame(np.eye(3))), "Label"),
        (lambda: Correlated(TRIO, correlation={("a", "z"): 0.1}), "not a pair"),
        (lambda: Correlated(TRIO, correlation={("a", "b"): 0.1, ("b", "a"): 0.2}), "twice"),
    ],
)
def test_impossible_distributions_are_refused_by_name(make, message):
    with pytest.raises(UserError, match=message):
        make()


@pytest.mark.parametrize("family", [Beta, Gamma, LogNormal, Normal, Uniform])
@given(st.floats(1e-4, 0.99), st.floats(0.01, 0.99), st.sampled_from([0.8, 0.95, 0.99]))
def test_an_interval_comes_back_as_the_quantiles(family, low, share, level):
    high = low + share * (1 - low)
    ends = family.from_interval(low, high, level=level).quantile([(1 - level) / 2, (1 + level) / 2])
    assert ends == pytest.approx([low, high], rel=1e-7)


def test_an_interval_recovers_the_distribution_behind_it():
    beta = Beta.from_interval(*stats.beta(29, 167).interval(0.95))
    assert (beta.alpha, beta.beta) == pytest.approx((29, 167))
    ratio = LogNormal.from_interval(0.5, 2)
    assert (ratio.meanlog, ratio.sdlog) == pytest.approx((0, np.log(2) / 1.959964))


@pytest.mark.parametrize(
    ("family", "ends", "cause"),
    [
        (Normal, (2, 1), "must be below"),
        (Beta, (10, 30), "30% as 0.3"),
        (Beta, (0.9, 1), "use the counts"),
        (Gamma, (0, 5), "above 0"),
        (LogNormal, (-0.5, 0.1), "use a Normal"),
        (Beta, (1e-300, 0.5), "too wide"),
        (Gamma, (np.nan, 1), "finite"),
    ],
)
def test_an_impossible_interval_is_refused(family, ends, cause):
    with pytest.raises(UserError, match=cause):
        family.from_interval(*ends)
