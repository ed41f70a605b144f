import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import cstm_teach as ct
from cstm_teach import REST, Model, ModelError, Reward
from cstm_teach.engine import Branch, ModelWarning, Tree

pytestmark = pytest.mark.filterwarnings("error::cstm_teach.engine.ModelWarning")
BASE = {"p_cure": 0.6, "p_die": 0.5, "price": 1000}


def illness(p_die, people=1):
    """At p_die = 0.5, one person lives 1.5 years: a cost of 150, and 0.75 QALYs."""
    rewards = {"cost": Reward(per_year={"Ill": 100}), "qaly": Reward(per_year={"Ill": 0.5})}
    transitions = {"Ill": {"Ill": REST, "Dead": p_die}, "Dead": {"Dead": 1}}
    return Model(transitions, {"Ill": people}, 2, counting="start", rewards=rewards)


def strategies(p):
    ill = illness(p["p_die"])
    outcomes = {"Cured": Branch(p["p_cure"], qaly=2), "Not": Branch(REST, ill, cost=10)}
    return {"usual": ill, "surgery": Tree(outcomes, cost=p["price"])}


def gains(p_cure, p_die, price):
    years = 2 - p_die
    cost = price + (1 - p_cure) * (10 + 100 * years) - 100 * years
    return cost, p_cure * (2 - 0.5 * years)


@st.composite
def descriptions(draw, depth=3):
    """Branches, and the (probability, cost) of each path through them."""
    weights = draw(st.lists(st.integers(1, 9), min_size=1, max_size=3))
    rest, branches, paths = draw(st.integers(0, 3)), {}, []
    for k, weight in enumerate(weights):
        p, cost = weight / sum(weights), draw(st.integers(-50, 50))
        then, later = None, [(1, 0)]
        if depth and draw(st.booleans()):
            then, later = draw(descriptions(depth - 1))
            if draw(st.booleans()):
                then, later = Tree(then, cost=7), [(q, c + 7) for q, c in later]
        branches[k] = Branch(REST if k == rest else p, then, cost=cost)
        paths += [(p * q, cost + c) for q, c in later]
    return branches, paths


@given(descriptions())
def test_rolling_back_agrees_with_a_list_of_the_paths(description):
    branches, paths = description
    run = Tree(branches).run()
    assert run.paths.to_numpy() == approx(np.array(paths))
    assert run.totals["cost"] == approx(sum(p * cost for p, cost in paths), abs=1e-9)


@pytest.mark.parametrize("people", [1, 1000])
def test_a_cohort_model_at_a_leaf_counts_per_person(people):
    run = Tree({"Ill": Branch(0.2, illness(0.5, people)), "Well": Branch(REST, qaly=2)}).run()
    assert run.totals.to_dict() == approx({"cost": 30, "qaly": 1.75})
    assert run.paths.loc["Ill"].to_dict() == approx({"probability": 0.2, "cost": 150, "qaly": 0.75})


def test_a_tree_serves_in_deterministic_analyses():
    cost, qaly = gains(**BASE)
    assert ct.compare(strategies(BASE))["icer"]["surgery"] == approx(cost / qaly)
    table = ct.one_way(strategies, BASE, {"p_die": (0.1, 0.9)}, outcome="qaly")
    assert table["at_low"].item() == approx(gains(0.6, 0.1, 1000)[1])
    grid = {"p_cure": [0.1, 0.5, 0.9], "p_die": [0.2, 0.4]}
    expected = [[gains(a, b, 1000)[0] for b in grid["p_die"]] for a in grid["p_cure"]]
    assert ct.two_way(strategies, BASE, grid, outcome="cost").to_numpy() == approx(
        np.array(expected)
    )
    price = ct.switching_value(strategies, BASE, "price", (0, 9000), threshold=2000)
    assert price == approx(1000 + 2000 * qaly - cost)


def test_a_psa_reports_and_drops_invalid_draws_of_a_tree_and_its_leaves():
    def both_trees(p):
        return {name: Tree(model) for name, model in strategies(p).items()}

    draws = {"p_cure": [0.5, 1.2, 0.3, 0.9], "p_die": [0.1, 0.2, -0.3, 0.4], "price": [5] * 4}
    with pytest.raises(ModelError, match="2 of 4 draws"):
        ct.psa(both_trees, draws)
    result = ct.psa(both_trees, draws, on_invalid="drop")
    assert result.invalid["state"].to_dict() == {1: "Cured", 2: "Ill"}
    cost = result.totals["cost"]
    assert (cost["surgery"] - cost["usual"]).tolist() == approx(gains(**result.draws)[0].tolist())


def test_results_gain_a_level_for_draws():
    tree = Tree({"A": Branch(np.array([0.25, 0.5]), cost=8), "B": Branch(REST)})
    assert tree.run().totals["cost"].tolist() == [2, 4]
    assert tree.run().paths.loc[0]["probability"].to_dict() == {"A": 0.25, "B": 0.75}
    assert "mean over 2 draws" in repr(tree)


def test_a_burden_in_a_tree():
    trees = {
        "usual": Tree(cost=0, daly=0.3, lower_is_better="daly"),
        "new": Tree(Tree(daly=0.1, lower_is_better=["daly"]), cost=100),
    }
    assert ct.compare(trees, effect="daly")["icer"]["new"] == approx(500)


def test_a_misspelt_payoff_and_an_unlike_cohort_warn():
    with pytest.warns(ModelWarning, match="'cost' and 'Costs'"):
        Tree({"A": Branch(1, Costs=5)}, cost=1)
    with pytest.warns(ModelWarning, match="size of the cohort"):
        ct.compare({"a": Tree(cost=1, qaly=1), "b": illness(0.5, 1000)})


def test_names_stay_text():
    assert "<b>" not in Tree({"<b>": Branch(1, cost=1)})._repr_html_()


def endless():
    branches = {}
    branches["Again"] = Branch(1, branches)
    return branches


@pytest.mark.parametrize(
    ("branches", "cause"),
    [
        ({"A": Branch(0.3), "B": Branch(0.6)}, "after the root is not 1: 0.9"),
        ({"A": Branch(1, {"B": Branch(30), "C": Branch(REST)})}, "'A > B' is above 1.*percentage"),
        ({"A": Branch(0.7), "B": Branch(0.7), "C": Branch(REST)}, "REST negative"),
        ({"A": Branch(-0.1), "B": Branch(REST)}, "'A' is negative"),
        ({"A": Branch(np.nan), "B": Branch(REST)}, "not a finite number"),
        ({"A": Branch(REST), "B": Branch(REST)}, "REST appears twice"),
        ({"A": Branch(1, cost=np.inf)}, "'cost' of 'A' is not a finite number"),
        ({"A": Branch("0.3")}, "without quotes"),
        ({"A": Branch(lambda t: 1)}, "no time"),
        ({"A": Branch(1, 100)}, "needs its name"),
        ({"A": Branch(1, {})}, "What follows 'A'"),
        ({"A": Branch(1, illness(0.5).run())}, "must be a Model"),
        ({"A": Branch(1, illness(0.5).with_rewards({}))}, "no rewards"),
        ({"A": 0.3}, "as a Branch"),
        ({"A": Branch(1, cost=[1, 2], qaly=[1, 2, 3])}, "3 draws"),
        (endless(), "100 in a row"),
    ],
)
def test_a_bad_tree_is_refused_with_its_cause(branches, cause):
    with pytest.raises(ModelError, match=cause):
        Tree(branches)


@pytest.mark.parametrize(("marked", "cause"), [(True, "names its"), ("dalys", "mean 'daly'")])
def test_a_burden_must_be_named(marked, cause):
    with pytest.raises(ModelError, match=cause):
        Tree(daly=1, lower_is_better=marked)
