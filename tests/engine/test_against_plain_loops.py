"""Random models, using every feature at once, against a solver of plain loops."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from cstm_teach import REST, Model, Reward
from tests.engine.plain_solver import MOMENTS, solve

SIZE = st.integers(1, 4)  # so that draws, cycles, states and tunnel lengths often coincide


@st.composite
def quantities(draw, top, n_draws, *, timed=True, tunnel=False):
    """A number from 0 to `top`, written in one of the ways that the engine accepts."""
    fraction = st.integers(0, 20).map(lambda n: top * n / 20)
    x = draw(fraction)
    if n_draws and draw(st.booleans()):
        x = np.array([draw(fraction) for _ in range(n_draws)])
    forms = [x]
    if timed:
        forms += [
            lambda t: x,
            lambda t: x / (1 + t.cycle),
            lambda t: x if t.cycle % 2 == 0 else 0,
            lambda t: x * math.exp(-t.cycle),
        ]
    if tunnel:
        forms += [
            lambda t: x / t.in_state,
            lambda t: x / (t.in_state + 2 * t.cycle),
            lambda t: x if t.in_state > t.cycle / 2 else top / 3,
            lambda t: x * math.exp(-t.cycle) / t.in_state,
        ] * 2
    return draw(st.sampled_from(forms))


@st.composite
def descriptions(draw):
    states, cycles = list("ABCD")[: draw(SIZE)], draw(SIZE)
    n_draws = draw(st.just(0) | SIZE)
    some_states = st.lists(st.sampled_from(states), unique=True)
    tunnels = {state: draw(st.integers(1, 6)) for state in draw(some_states)}

    def quantity(top, state=None):
        return draw(quantities(top, n_draws, tunnel=state in tunnels))

    transitions = {
        state: {to: quantity(1 / 3, state) for to in draw(some_states)}
        | {draw(st.sampled_from(states)): REST}
        for state in states
    }
    reward = {
        "per_year": {state: quantity(100, state) for state in draw(some_states)},
        "on_entry": {state: quantity(50) for state in draw(some_states)},
        "on_transition": {
            (state, draw(st.sampled_from(states))): quantity(-7, state)
            for state in draw(some_states)
        },
        "at_start": {s: draw(quantities(9, n_draws, timed=False)) for s in draw(some_states)},
        "discount": draw(quantities(0.1, n_draws)),
        "discount_one_offs": draw(st.sampled_from(["arrival", "cycle_start"])),
        "weight_one_offs": draw(st.booleans()),
    }
    model = {
        "transitions": transitions,
        "start": {state: 1 + draw(quantities(9, n_draws, timed=False)) for state in states[:2]},
        "cycles": cycles,
        "cycle_years": draw(st.sampled_from([1, 1 / 12, 5])),
        "tunnels": tunnels,
        "counting": [draw(st.sampled_from([0, 0.5, 1, 4 / 3])) for _ in range(cycles + 1)],
    }
    model["counting"] = draw(st.sampled_from([model["counting"]] * 2 + list(MOMENTS)))
    return model, reward


@pytest.mark.filterwarnings("ignore::cstm_teach.engine.ModelWarning")  # these models are odd
@settings(max_examples=300)
@given(descriptions())
def test_every_result_matches_plain_loops(description):
    arguments, reward = description
    model = Model(**arguments, rewards={"r": Reward(**reward)})
    run, states = model.run(), model.states
    for draw in range(model.draws or 1):
        trace, flows, earned = solve(**arguments, reward=reward, draw=draw)
        dynamics = [[[flow.get((i, j), 0) for j in states] for i in states] for flow in flows]
        results = [run.trace, run.by_cycle["r"], run.flow("A", states[-1]), run.totals["r"]]
        if model.draws:
            results = [result.loc[draw] for result in results]
        results.append(run.dynamics[draw] if model.draws else run.dynamics)
        expected = [trace, earned, np.array(dynamics)[:, 0, -1], sum(earned), dynamics]
        by_state = run.by_state.loc[draw] if model.draws else run.by_state
        assert_allclose(by_state["r"].sum(), sum(earned), rtol=1e-9, atol=1e-11)
        for result, right in zip(results, expected, strict=True):
            assert_allclose(result, right, rtol=1e-9, atol=1e-11)
