from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cstm_teach as ct
from cstm_teach.cases import sick_sicker, sick_sicker_age, sick_sicker_tunnel
from cstm_teach.errors import UserError
from cstm_teach.evidence.life_table import read_life_table
from tests.cases.agreement import assert_mean, assert_share, exactly
from tests.published import reference, us_life_table

CASES = {"intro": sick_sicker, "age": sick_sicker_age, "tunnel": sick_sicker_tunnel}
SOURCES = {name: reference(f"sick_sicker_{name}") for name in CASES}
VARIANTS = [(n, v) for n in CASES for v in ["base", *SOURCES[n]["expected"]["variants"]]]
RULES = {"darth": None, "none": "all", "half_cycle": "half_cycle", "simpson_3_8_tail": "simpson"}


def as_published(name):
    if name == "intro":
        return sick_sicker.strategies
    table = read_life_table(us_life_table(), kind="rate", sex="total")
    return partial(CASES[name].strategies, mortality=table)


@pytest.mark.parametrize("name, variant", VARIANTS)
def test_totals_and_icers(name, variant):
    source = SOURCES[name]
    expected = source["expected"].get(variant) or source["expected"]["variants"][variant]
    p = CASES[name].base | expected.get("override", {})
    years = 1 / 12 if variant == "monthly" else 1
    for rate in ["discount_cost", "discount_qaly"]:
        p[rate] = (1 + p[rate] * years) ** (1 / years) - 1  # the authors compound every cycle
    counting = RULES.get(expected["weights"], source["inputs"]["weights"][expected["weights"]])
    table = ct.compare(as_published(name)(p, counting=counting, cycle_years=years))
    assert table["cost"].to_dict() == exactly(expected["cost"])
    assert table["effect"].to_dict() == exactly(expected["qaly"])
    if "icer" in expected:
        icers = {strategy: icer for strategy, icer in expected["icer"].items() if icer}
        assert table["icer"].dropna().to_dict() == exactly(icers)


@pytest.mark.parametrize("name", CASES)
def test_traces(name):
    models, traces = as_published(name)(CASES[name].base), SOURCES[name]["expected"]["trace"]
    for strategy, like in {"SoC": "SoC", "A": "SoC", "B": "B", "AB": "B"}.items():
        assert models[strategy].run().trace.to_numpy() == exactly(traces[like])


@pytest.mark.parametrize("strategy", ["SoC", "B"])
def test_progression_by_time_in_state(strategy):
    model = sick_sicker_tunnel.strategies(sick_sicker_tunnel.base)[strategy]
    rows = pd.DataFrame(model.matrix(in_state=k).loc["S1"] for k in range(1, 76))
    expected = SOURCES["tunnel"]["expected"]["progression_probability_by_tunnel"][strategy]
    assert (rows["S2"] / (1 - rows["D"])).to_numpy() == exactly(expected)


@pytest.mark.parametrize("cycle_years", [1, 1 / 4])
def test_a_weibull_of_shape_one_is_the_constant_rate(cycle_years):
    level = sick_sicker_tunnel.base | {"weibull_scale": 0.105, "weibull_shape": 1}
    tunnel = ct.compare(sick_sicker_tunnel.strategies(level, cycle_years=cycle_years))
    plain = ct.compare(sick_sicker_age.strategies(sick_sicker_age.base, cycle_years=cycle_years))
    pd.testing.assert_frame_equal(tunnel, plain, rtol=1e-9)


def test_default_mortality_is_the_fitted_curve_at_the_start_of_the_cycle():
    model = sick_sicker_age.strategies(sick_sicker_age.base)["SoC"]
    rate_at_65 = 0.000725 + 0.0000259 * np.exp(0.0951 * 65)
    assert model.matrix(41).loc["H", "D"] == exactly(1 - np.exp(-rate_at_65))


def test_the_fitted_curve_is_near_the_table():
    table = pd.read_csv(us_life_table(), index_col="age").loc[25:99, "total"]
    assert sick_sicker_age.fitted_mortality(table.index) == pytest.approx(table, rel=0.15)


@pytest.mark.parametrize("name", CASES)
def test_distributions_are_the_published_ones(name):
    ours = CASES[name].parameters
    for parameter, published in SOURCES[name]["inputs"]["psa_distributions"].items():
        assert type(ours[parameter]).__name__.lower() == published["dist"]
        for field in published.keys() - {"dist"}:
            assert getattr(ours[parameter], field) == exactly(published[field])
    assert set(ct.sample(ours, 1, seed=1)) == set(CASES[name].base)


@pytest.mark.parametrize("name", ["intro", "age"])
def test_psa(name):
    expected, n = SOURCES[name]["expected"]["psa_large"], 20_000
    result = ct.psa(as_published(name), ct.sample(CASES[name].parameters, n, seed=1))
    for reward in ["cost", "qaly"]:
        for strategy, mean in expected[f"mean_{reward}"].items():
            assert_mean(result.totals[reward][strategy], mean, expected["n"])
    for row in expected["by_threshold"]:
        for strategy, share in ct.acceptability(result, row["wtp"]).iloc[0].items():
            assert_share(share, n, row["ceac"][strategy], expected["n"])
        error = row["evpi_se"] * np.sqrt(1 + expected["n"] / n)
        assert ct.evpi(result, row["wtp"]).item() == pytest.approx(row["evpi"], abs=4 * error)
    # Far from a switch between strategies, so that the seed cannot decide.
    frontier = ct.acceptability_frontier(result, [50_000, 90_000, 150_000])
    assert list(frontier["strategy"]) == ["SoC", "B", "AB"]


def test_evppi_of_a_utility_agrees_with_rerunning_the_model():
    parameters, n, threshold = sick_sicker.parameters, 10_000, 120_000

    def result_of(draws):
        return ct.psa(sick_sicker.strategies, draws)

    # Net benefit is linear in a utility, so two runs give its expectation at every value.
    others = ct.sample(parameters, n, seed=2)
    at_0, at_1 = (
        ct.net_benefit(result_of(others.assign(u_S1=u)), threshold).mean().to_numpy()
        for u in (0.0, 1.0)
    )
    utilities = stats.beta(130, 45).ppf((np.arange(1000) + 0.5) / 1000)
    expected = at_0 + np.outer(utilities, at_1 - at_0)
    value = expected.max(axis=1).mean() - expected.mean(axis=0).max()

    result = result_of(ct.sample(parameters, n, seed=1))
    benefit = ct.net_benefit(result, threshold)
    error = (benefit["AB"] - benefit["B"]).std() / n**0.5
    assert ct.evppi(result, "u_S1", threshold) == pytest.approx(value, abs=4 * error)


def test_each_draw_of_the_tunnel_psa_equals_its_own_run():
    draws = ct.sample(sick_sicker_tunnel.parameters, 5, seed=1)
    result = ct.psa(sick_sicker_tunnel.strategies, draws)
    for draw, p in draws.iterrows():
        alone = ct.compare(sick_sicker_tunnel.strategies(p))
        assert result.totals["cost"].loc[draw].to_dict() == exactly(alone["cost"].to_dict())


@pytest.mark.parametrize(
    "options, message",
    [
        ({"mortality": "table.csv"}, "read_life_table"),
        ({"cycle_years": 12}, "must divide 75"),
        ({"cycle_years": 0}, "above 0"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(UserError, match=message):
        sick_sicker_age.strategies(sick_sicker_age.base, **options)
