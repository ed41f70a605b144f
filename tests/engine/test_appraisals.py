"""What appraisals need: averaging rules, amounts at the start, changing rates, totals by state."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import cstm_teach as ct
from cstm_teach import REST, Model, ModelError, Reward
from cstm_teach.engine.counting import RULES
from tests.engine.examples import healthy_sick_dead
from tests.published import reference

pytestmark = pytest.mark.filterwarnings("error")


def halving(counting, cycles=2, cycle_years=1, **reward):
    """8 people, then 4, then 2."""
    transitions = {"A": {"A": 0.5, "B": 0.5}, "B": {"B": 1}}
    rewards = {"r": Reward(**reward)}
    options = {"cycle_years": cycle_years, "counting": counting, "rewards": rewards}
    return Model(transitions, {"A": 8}, cycles, **options).run()


@pytest.mark.parametrize("arm", ["usual", "assisted"])
def test_the_knee_replacement_model_needs_only_named_options(arm):
    source = reference("knee_replacement")
    ratio, extra = (0.66, 235) if arm == "assisted" else (1, 0)
    transitions = {
        state: {
            to: REST if p == "REST" else p * (ratio if to == "B" else 1) for to, p in row.items()
        }
        for state, row in source["transitions"].items()
    }
    cost = Reward(
        on_transition={("A", to): source["costs"]["leaving A"] + extra for to in "BCD"},
        on_entry={s: c + extra * (s in "EF") for s, c in source["costs"]["entering"].items()},
        discount=0.035,
    )
    rewards = {"cost": cost, "qaly": Reward(per_year=source["utilities"], discount=0.035)}
    options = {"cycle_years": 1 / 12, "counting": "average_middle", "rewards": rewards}
    run = Model(transitions, {"A": 1000}, 120, **options).run()
    assert round(run.totals["cost"]) == source["expected"][arm]["cost"]
    assert round(run.totals["qaly"], 2) == source["expected"][arm]["qaly"]
    assert round(run.trace["I"][120] / 10, 2) == source["expected"][arm]["percent_dead"]


@pytest.mark.parametrize(
    ("counting", "by_cycle"),
    [
        ("average_start", [0, 6, 3 / 1.21]),
        ("average_middle", [0, 6 / 1.1, 3 / 1.1**3]),
        ("average_end", [0, 6 / 1.21, 3 / 1.21**2]),
    ],
)
def test_an_averaging_rule_discounts_each_cycle_from_its_moment(counting, by_cycle):
    run = halving(counting, per_year={"A": 1}, discount=0.21)
    assert_allclose(run.by_cycle["r"], by_cycle)
    assert run.totals["r"] == approx(sum(by_cycle))
    assert ct.life_expectancy(run) == approx(9 / 8)


@pytest.mark.parametrize("counting", ["average_start", "average_middle", "average_end"])
def test_an_amount_for_the_first_year_only(counting):
    run = halving(counting, 6, 0.5, per_year={"A": lambda t: 100 * (t.cycle <= 2)})
    assert run.totals["r"] == approx(100 * (6 + 3) / 2)


@pytest.mark.parametrize("counting", [*RULES, [0, 3, 1]])
@pytest.mark.parametrize("cycle_years", [1, 1 / 12])
def test_an_amount_at_the_start_ignores_counting_and_discounting(counting, cycle_years):
    run = halving(counting, 2, cycle_years, at_start=4, discount=0.1, weight_one_offs=True)
    assert run.totals["r"] == 32
    assert run.by_cycle["r"].tolist() == [32, 0, 0]


@pytest.mark.parametrize("labelled", [dict, pd.Series])
def test_an_amount_at_the_start_by_state(labelled):
    rewards = {"cost": Reward(at_start=labelled({"S": 50, "H": 1}))}
    run = healthy_sick_dead(start={"H": 900, "S": 100}, rewards=rewards).run()
    assert run.by_state["cost"].to_dict() == {"H": 900, "S": 5000, "D": 0}


@pytest.mark.parametrize("draws", [np.array, pd.Series])
def test_an_amount_at_the_start_may_be_draws(draws):
    assert halving("end", 5, at_start=draws([1.0, 3.0])).totals["r"].tolist() == [8, 24]


@pytest.mark.parametrize(
    ("amount", "cause"),
    [(lambda t: 4, "time 0"), ("4", "number"), (np.nan, "finite"), ({"a": 1}, "Did you mean 'A'")],
)
def test_a_bad_amount_at_the_start_is_refused(amount, cause):
    with pytest.raises(ModelError, match=cause):
        halving("end", at_start=amount)


@pytest.mark.parametrize("cycle_years", [1, 0.5])
def test_rates_that_change_with_time_compound(cycle_years):
    def stepped(t):
        return np.where(t.cycle <= 30, 0.035, 0.03)

    run = halving("end", 40, cycle_years, per_year={"A": 1, "B": 1}, discount=stepped)
    factors = [(1.035 ** min(t, 30) * 1.03 ** max(t - 30, 0)) ** -cycle_years for t in range(1, 41)]
    assert_allclose(run.by_cycle["r"][1:], 8 * cycle_years * np.array(factors))
    assert run.totals["r"] == approx(8 * cycle_years * sum(factors))


def test_a_rate_given_as_a_percentage_is_refused_in_its_cycle():
    with pytest.raises(ModelError, match="In cycle 2: the discount rate.*3% is 0.03"):
        halving("end", per_year={"A": 1}, discount=lambda t: 0.035 if t.cycle < 2 else 3)


def test_an_amount_on_a_move_counts_for_the_state_that_it_leads_to():
    amounts = {"per_year": {"A": 1}, "on_entry": {"B": 10}, "on_transition": {("A", "B"): 100}}
    assert halving("all", **amounts).by_state["r"].to_dict() == {"A": 14, "B": 660}
