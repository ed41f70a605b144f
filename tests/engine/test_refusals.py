import numpy as np
import pandas as pd
import pytest

from cstm_teach import REST, Model, ModelError, Reward
from cstm_teach.analysis.strategies import checked_models
from tests.engine.examples import healthy_sick_dead, transitions

STATES = ["H", "S", "D"]
P = pd.DataFrame([[0.65, 0.3, 0.05], [0.15, 0.65, 0.2], [0, 0, 1]], index=STATES, columns=STATES)


def rows(**changed):
    return {"transitions": transitions() | changed}


def reward(**arguments):
    return {"rewards": {"cost": Reward(**arguments)}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"transitions": P.T}, "row of 'H' is not 1: 0.8.*transposed"),
        ({"transitions": P.to_dict()}, "transposed"),
        ({"transitions": P * 100}, "above 1: 65.*percentage"),
        ({"transitions": P.replace(0, np.nan)}, "from 'D' to 'H' is not a finite.*empty cell"),
        ({"transitions": P.astype("Float64").replace(0, pd.NA)}, "from 'D' to 'H' must be a"),
        ({"transitions": P.reset_index(drop=True)}, "index_col=0"),
        ({"transitions": P[["H", "S"]]}, "row for 'D' but no column"),
        ({"transitions": P.rename(columns={"D": "S"})}, "'S' appears twice"),
        ({"transitions": P.to_numpy()}, "pd.DataFrame"),
        ({"transitions": {}}, "from 1 to 2,000 states"),
        ({"transitions": {("H", "S"): 0.3}}, "cannot name a state"),
        ({"p_HS": 30}, "from 'H' to 'S' is above 1: 30.*percentage"),
        ({"p_HS": -0.1}, "is negative: -0.1"),
        ({"p_HS": 0.99}, "staying in 'H' is negative: -0.04.*more than 1"),
        ({"p_HS": np.nan}, "from 'H' to 'S' is not a finite number"),
        ({"p_HS": np.inf}, "from 'H' to 'S' is not a finite number"),
        ({"p_HS": "30%"}, "without quotes"),
        ({"p_HS": None}, "must be a number"),
        ({"p_HS": 0.3j}, "must be a number"),
        ({"p_HS": np.zeros((30, 2))}, r"shape \(30, 2\)"),
        ({"p_HS": []}, r"shape \(0,\)"),
        ({"p_HS": [0.1, 0.2], "start": {"H": [1, 1, 1]}}, "has 3 values, but .* has 2"),
        (rows(H={"S": 0.3, "D": 0.05}), "not 1: 0.35.*staying forgotten"),
        (rows(H={"H": 0.333, "S": 0.333, "D": 0.333}), "rounded"),
        (rows(H={"H": 0.7, "S": lambda t: 0.3 + 0.1 * (t.cycle > 4)}), "cycle 5.*not 1: 1.1"),
        (rows(H={"H": REST, "S": REST}), "REST appears twice"),
        (rows(H={"H": REST, "s ": 0.3}), "Did you mean 'S'"),
        (rows(H=[0.65, 0.3, 0.05]), "must be labelled"),
        (rows(D={}), r"its row is \{'D': 1\}"),
        ({"transitions": {"H": {"H": REST, "D": 0.1}}}, "needs its own row"),
        ({"start": {"h": 1}}, "Did you mean 'H'"),
        ({"start": [1, 0, 0]}, "must be labelled"),
        ({"start": {"H": 1.2, "S": -0.2}}, "in 'S' is negative"),
        ({"start": {"H": np.nan}}, "not a finite number"),
        ({"start": {"H": 900, "S": REST}}, "must be shares"),
        ({"start": {}}, "is empty"),
        ({"start": {"H": [1, 0]}}, "draw 1.*is empty"),
        *[({"cycles": n}, "whole number") for n in (0, -1, 2.5, "30", True, np.nan, 10**400)],
        *[({"cycle_years": h}, "positive number") for h in (0, -1, np.nan, "1", [1, 2])],
        ({"counting": None}, "must say which rows"),
        ({"counting": "half-cycle"}, "Did you mean 'half_cycle'"),
        ({"counting": np.ones(30)}, "has 30 weights, but needs 31"),
        ({"counting": np.full(31, np.nan)}, "weight of row 0"),
        ({"tunnels": {"Sick": 3}}, "'Sick' in tunnels is not a state"),
        ({"tunnels": {"S": 0}}, "whole number"),
        ({"rewards": {"cost": {"H": 1}}}, "must be written as Reward"),
        ({"rewards": Reward()}, "must be labelled"),
        (reward(per_year={"X": 1}), "'X' in per_year of reward 'cost'"),
        (reward(on_transition={("H", "X"): 1}), "'X' in on_transition"),
        (reward(on_entry={"D": np.nan}), "on_entry amount of 'D'.*not a finite"),
        (reward(per_year={"H": lambda t: np.log(t.cycle)}), "cycle 0.*not a finite"),
        (reward(discount=3), "3% is 0.03"),
        (reward(discount=1), "3% is 0.03"),
        (reward(discount=np.nan), "discount rate"),
        (reward(discount=lambda t: "3%"), "discount rate.*must return a number"),
    ],
)
def test_a_bad_model_is_refused_with_its_cause(changes, message):
    with pytest.raises(ModelError, match=message):
        healthy_sick_dead(**changes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"per_year": [1, 2, 3]}, "must be labelled"),
        ({"per_year": {"H": REST}}, "must be a number"),
        ({"on_transition": {"HS": 1}}, "pairs"),
        ({"discount_one_offs": "start"}, "'arrival' or 'cycle_start'"),
        ({"weight_one_offs": "no"}, "True or False"),
    ],
)
def test_a_bad_reward_is_refused(arguments, message):
    with pytest.raises(ModelError, match=message):
        Reward(**arguments)


def test_an_error_names_state_cycle_strategy_draw_and_value():
    def strategies(p):
        return {"usual": healthy_sick_dead(), "new": healthy_sick_dead(lambda t: p * t.cycle)}

    with pytest.raises(ValueError, match="strategy 'new', draw 2, cycle 24: .* 'H'.*-0.01") as info:
        checked_models(strategies, np.array([0.01, 0.02, 0.04]))
    error = info.value
    assert (error.state, error.cycle, error.strategy, error.draw) == ("H", 24, "new", 2)
    assert error.value == pytest.approx(1 - 0.05 - 0.04 * 24)
    with pytest.raises(ModelError):  # and faults are raised on the spot again afterwards
        healthy_sick_dead(2)


def test_an_error_in_a_tunnel_names_the_position():
    with pytest.raises(ModelError, match="t.in_state = 4"):
        healthy_sick_dead(lambda t: 0.24 * t.in_state, tunnels={"H": 4})


def test_rounding_error_is_accepted_and_left_alone():
    model = Model({"A": {"A": REST, "B": 1 + 1e-12}, "B": {"A": 0.1 + 0.2, "B": 0.7}}, {"A": 1}, 1)
    assert model.run().trace.loc[1].tolist() == [1 - (1 + 1e-12), 1 + 1e-12]
    assert healthy_sick_dead(cycles=0.3 / 0.1).cycles == 3


@pytest.mark.parametrize(
    "changes",
    [
        {"cycles": 100_000, "tunnels": {"S": 100_000}},
        {"cycles": 100_000, "p_HS": np.full(100_000, 0.3)},
        {"cycles": 100_000, "p_HS": lambda t: np.full(100_000, 0.3) / t.cycle},
    ],
)
def test_a_model_too_large_for_memory_is_refused(changes):
    with pytest.raises(ModelError, match="over the limit"):
        healthy_sick_dead(**changes)


def test_a_dynamics_array_too_large_is_refused_but_its_flows_are_not():
    run = Model(pd.DataFrame(np.eye(400)), {0: 1}, 700).run()
    with pytest.raises(ModelError, match="dynamics array"):
        run.dynamics  # noqa: B018
    assert run.flow(0, 0).sum() == 701
