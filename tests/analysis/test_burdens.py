"""A treatment costs 100 a year and cuts DALYs from 0.3 to 0.1: 500 for each DALY averted."""

import pandas as pd
import pytest
from pytest import approx

import cstm_teach as ct
from cstm_teach import Model, ModelError, Reward
from cstm_teach.engine import ModelWarning

pytestmark = pytest.mark.filterwarnings("error")
BASE = {"price": 100, "burden": 0.1}
DRAWS = ct.sample({"price": 100, "burden": ct.Uniform(0.05, 0.15)}, n=400, seed=1)


def treatments(name="daly", marked=True, sign=1):
    def arm(cost, burden):
        effect = Reward(per_year={"A": sign * burden}, lower_is_better=marked)
        rewards = {"cost": Reward(per_year={"A": cost}), name: effect}
        return Model({"A": {"A": 1}}, {"A": 1}, 1, counting="end", rewards=rewards)

    return lambda p: {"usual": arm(0, 0.3), "new": arm(p["price"], p["burden"])}


DECISIONS = {
    "compare": lambda s, **k: ct.compare(s(BASE), **k)["icer"],
    "one_way": lambda s, **k: ct.one_way(s, BASE, {"price": (0, 200)}, threshold=600, **k),
    "icer": lambda s, **k: ct.one_way(s, BASE, {"price": (50, 200)}, outcome="icer", **k),
    "two_way": lambda s, **k: ct.two_way(
        s, BASE, {"price": [50, 200], "burden": [0, 0.2, 0.4]}, threshold=600, **k
    ),
    "net_benefit": lambda s, **k: ct.net_benefit(ct.psa(s, DRAWS), 600, **k),
    "acceptability": lambda s, **k: ct.acceptability(ct.psa(s, DRAWS), [450, 600], **k),
    "frontier": lambda s, **k: ct.acceptability_frontier(ct.psa(s, DRAWS), [450, 600], **k),
    "expected_loss": lambda s, **k: ct.expected_loss(ct.psa(s, DRAWS), [450, 600], **k),
    "evpi": lambda s, **k: ct.evpi(ct.psa(s, DRAWS), [450, 600], **k),
    "evppi": lambda s, **k: pd.Series(ct.evppi(ct.psa(s, DRAWS), "burden", 500, **k)),
    "evppi curve": lambda s, **k: ct.evppi(ct.psa(s, DRAWS), "burden", [450, 500], **k),
}


def test_the_icer_is_the_cost_of_a_daly_averted():
    new = ct.compare(treatments()(BASE), effect="daly").loc["new"]
    assert new[["effect", "averted", "incremental_effect", "icer"]].tolist() == approx(
        [0.1, 0.2, 0.2, 500]
    )
    assert new["status"] == "frontier"
    price = ct.switching_value(treatments(), BASE, "price", (0, 900), threshold=600, effect="daly")
    assert price == approx(120)


@pytest.mark.parametrize("decision", DECISIONS.values(), ids=DECISIONS)
def test_a_burden_decides_as_its_negative_would(decision):
    negated = decision(treatments(marked=False, sign=-1), effect="daly")
    assert decision(treatments(), effect="daly").equals(negated)


@pytest.mark.parametrize("decision", DECISIONS.values(), ids=DECISIONS)
def test_an_unmarked_burden_warns_once_at_the_callers_line(decision):
    with pytest.warns(ModelWarning, match="lower_is_better=True") as heard:
        decision(treatments(marked=False), effect="daly")
    assert [warning.filename for warning in heard] == [__file__]


@pytest.mark.parametrize("name", ["DALYs", "deaths", "cancer_deaths", "YLL", "lifeYearsLost"])
def test_names_of_burdens(name):
    with pytest.warns(ModelWarning, match=name):
        ct.compare(treatments(name, marked=False)(BASE), effect=name)


@pytest.mark.parametrize("name", ["dalys_averted", "Deaths avoided", "relapse-free years", "qaly"])
def test_names_of_benefits(name):
    table = ct.compare(treatments(name, marked=False)(BASE), effect=name)
    assert table["status"]["new"] == "dominated"


def test_a_burden_that_is_only_reported_needs_no_mark():
    table = ct.one_way(treatments(marked=False), BASE, {"burden": (0, 0.2)}, outcome="daly")
    assert table["at_base"].item() == approx(-0.2)


def test_totals_taken_out_of_a_psa_do_not_lose_their_meaning_in_silence():
    totals = ct.psa(treatments("harm"), DRAWS).totals
    cost, harm = totals["cost"].mean(), totals["harm"].mean()
    with pytest.warns(ModelWarning, match="icer_table"):
        ct.icer_table(cost, harm)
    with pytest.warns(ModelWarning, match="negate"):
        ct.evpi(totals, 500, effect="harm")
    icer = 100 / (0.3 - DRAWS["burden"].mean())
    assert ct.icer_table(cost, harm, lower_is_better=True)["icer"]["new"] == approx(icer)
    assert ct.icer_table(cost, -harm)["icer"]["new"] == approx(icer)


def test_strategies_must_agree_on_what_is_better():
    models = treatments()(BASE) | {"other": treatments(marked=False)(BASE)["new"]}
    with pytest.raises(ModelError, match="not in 'other'"):
        ct.compare(models, effect="daly")
