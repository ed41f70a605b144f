"""Lesson 05: an array for each state, indexed by cycle, subgroup and draw."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.lessons._inputs import random_run
from cstm_teach.lessons.transition_rewards import dynamics_array

Array = np.ndarray
Inputs = dict[str, Array]  # each input has a value for every slice
States = dict[str, Array]  # the labels let feedback name a state; a tuple W, X, Y, Z matches too

plan = LessonPlan("array_health_states", title="Arrays of health states", minutes=120, number=5)

# Cromwell's mean inputs in slice 0, and round numbers in the others.
_MOVES = {
    "p_WX": np.array([0.3, 0.5, 0.2]),
    "p_XW": np.array([0.05, 0.1, 0.2]),
    "p_XY": np.array([0.15, 0.2, 0.1]),
    "p_YZ": np.array([0.67, 0.6, 0.5]),
}
_COSTS = {
    "c_W": np.array([300.0, 100.0, 200.0]),
    "c_X": np.array([850.0, 200.0, 500.0]),
    "c_Y": np.array([750.0, 400.0, 600.0]),
    "ic_Y": np.array([1500.0, 1000.0, 2000.0]),
    "ic_Z": np.array([2500.0, 3000.0, 4000.0]),
}


def _random_probabilities(rng: np.random.Generator, n_slices: int) -> Array:
    return rng.integers(2, 48, n_slices) / 100


@plan.function(
    examples=[(np.arange(1.0, 25).reshape(3, 2, 4),), (np.arange(1.0, 7).reshape(2, 1, 3),)],
    random=lambda rng: (rng.integers(0, 500, rng.integers([4, 2, 7], [7, 4, 9])).astype(float),),
    hints=[
        "The axes are 0: row, 1: column, 2: slice. Which one should the result not have?",
        "`.sum(axis=...)` removes the axis that you name. Subgroups are the columns.",
    ],
    describe=lambda state: f"an array of shape {state.shape}",
)
def whole_state(state: Array) -> Array:
    return state.sum(axis=1)


whole_state.mistake(
    "summed over slices",
    lambda state: state.sum(axis=2),
    "you have added the slices together.\n"
    "Each slice is a separate run of the model, so they never mix. Add up the columns.",
)
whole_state.mistake(
    "summed over cycles",
    lambda state: state.sum(axis=0),
    "you have added the cycles together.\nAxis 0 is the row. Keep it, and add up the columns.",
)
whole_state.mistake(
    "everything summed",
    lambda state: state.sum(),
    "{got:,.0f} is the sum of the whole array.\nName the one axis to add over, with `axis=`.",
)
whole_state.mistake(
    "continuing column left out",
    lambda state: state[:, 0],
    "this is column 0 alone.\nThe people in the other columns are in this state too.",
)
whole_state.mistake(
    "two columns assumed",
    lambda state: state[:, 0] + state[:, 1],
    "this works only for a state with exactly two columns.\nW and X have one. `.sum` suits any.",
)


def _started(in_W: Array, in_X: Array, n_rows: int, row: int | slice = 0) -> States:
    columns = {"W": 1, "X": 1, "Y": 2, "Z": 2}
    states = {name: np.zeros((n_rows, n, len(in_W))) for name, n in columns.items()}
    states["W"][row, 0], states["X"][row, 0] = in_W, in_X
    return states


@plan.function(
    examples=[(np.array([0.6, 0.75, 0.9]), 100, 4), (np.array([0.65]), 1000, 10)],
    random=lambda rng: (
        _random_probabilities(rng, int(rng.integers(3, 6))),
        int(rng.integers(2, 30)) * 50,
        int(rng.integers(6, 9)),
    ),
    hints=[
        "Make four arrays with `np.zeros((rows, columns, slices))`, each on its own line. There "
        "are `len(p_start_W)` slices.",
        "`W[0, 0]` is row 0 and column 0, in every slice. You can assign a whole array to it.",
        "`W[0, 0] = n_people * p_start_W`, and everyone else goes in X. End with "
        "`return W, X, Y, Z`.",
    ],
)
def starting_arrays(p_start_W: Array, n_people: int, n_rows: int) -> States:
    return _started(n_people * p_start_W, n_people * (1 - p_start_W), n_rows)


starting_arrays.mistake(
    "two names for one array",
    lambda share, n, rows: _started(n * (1 - share), n * (1 - share), rows),
    "W holds the people who belong in X.\n"
    "If you do fill them differently, they are one array with two names, as `X = W` or `W = X = "
    "...` makes them. Each state needs an array of its own.",
)
starting_arrays.mistake(
    "shares for people",
    lambda share, n, rows: _started(share, 1 - share, rows),
    "row 0 holds shares, which add up to 1.\nThis model counts people: use `n_people`.",
)
starting_arrays.mistake(
    "nobody starts in X",
    lambda share, n, rows: _started(n * share, 0 * share, rows),
    "X is empty, so some of the cohort is missing.\nEveryone who does not start in W starts in X.",
)
starting_arrays.mistake(
    "share taken from a head count",
    lambda share, n, rows: _started(n * share, n - share, rows),
    "X holds nearly the whole cohort.\n"
    "You take a share away from a number of people. Take away the people who start in W.",
)
starting_arrays.mistake(
    "head count taken from 1",
    lambda share, n, rows: _started(n * share, 1 - n * share, rows),
    "X holds a negative number of people: 1 minus those in W.\n"
    "Only a share can be taken from 1. X holds the share `1 - p_start_W` of `n_people`.",
)
starting_arrays.mistake(
    "every row filled",
    lambda share, n, rows: _started(n * share, n * (1 - share), rows, row=slice(None)),
    "you fill in every row.\n`:` in the first place means all the rows. Fill in row 0 only.",
)
starting_arrays.mistake(
    "counting from 1",
    lambda share, n, rows: _started(n * share, n * (1 - share), rows, row=1),
    "your cohort starts in row 1, and row 0 is empty.\nPython counts from 0, and R from 1.",
)
starting_arrays.mistake(
    "one row too many",
    lambda share, n, rows: starting_arrays(share, n, rows + 1),
    "your arrays have one row too many.\n`n_rows` already includes the starting row.",
)


def _whole_people(states: States, p_start_W: Array, n_people: int, _n_rows: int) -> str | None:
    in_W, exact = states["W"][0, 0], n_people * p_start_W
    if not np.allclose(in_W, exact) and np.allclose(in_W, exact.round()):
        return "you round to whole people.\nA cohort model keeps every fraction."
    return None


starting_arrays.symptom("whole people", _whole_people)


plan.choice(
    "what_columns_remember",
    "a",
    {
        "a": "A column is a state in all but name. It carries one fact about the past, whether "
        "someone has just arrived, and within a column everyone is still alike.",
        "b": "Both are in the continuing column. To tell them apart, Y would need a column for "
        "each year spent there. Lesson 09 builds those.",
        "c": "Both are in X's only column, and nothing records how they got there.",
        "d": "The starting split fills row 0, and is then forgotten. By the time these two "
        "reach Y they share a column.",
    },
    hints=[
        "The model can tell two people apart only if they are in different columns.",
        "For each pair, write down the state and the column that each person is in.",
    ],
)


@plan.function(
    examples=[(200.0, np.array([30.0, 10.0]), 0.1, 0.75), (475.0, np.array([52.5, 0]), 0.15, 0.67)],
    random=lambda rng: (
        float(rng.integers(100, 600)),
        rng.integers(10, 200, 2).astype(float),
        *_random_probabilities(rng, 2).tolist(),
    ),
    hints=[
        "The new column holds those who have just moved from X, and nobody else.",
        "The continuing column holds everyone who was in Y, in either column, and did not move "
        "to Z.",
        "Those who were in Y are `Y_before.sum()`, and the share who stay is `1 - p_YZ`.",
    ],
)
def next_Y(X_before: float, Y_before: Array, p_XY: float, p_YZ: float) -> dict[str, float]:
    return {"new": X_before * p_XY, "continuing": Y_before.sum() * (1 - p_YZ)}


next_Y.mistake(
    "last year's arrivals lost",
    lambda X, Y, p_XY, p_YZ: [X * p_XY, Y[1] * (1 - p_YZ)],
    "last year's new arrivals have vanished.\nThose of them who stay in Y are now continuing.",
)
next_Y.mistake(
    "continuing people lost",
    lambda X, Y, p_XY, p_YZ: [X * p_XY, Y[0] * (1 - p_YZ)],
    "nobody lasts more than two years in Y.\nPeople who were already continuing can stay too.",
)
next_Y.mistake(
    "people stay new",
    lambda X, Y, p_XY, p_YZ: Y * (1 - p_YZ) + [X * p_XY, 0],
    "people stay in the new column, where they would pay the entry cost again.\n"
    "After one cycle, everyone who is still in Y is continuing.",
)
next_Y.mistake(
    "leavers for stayers",
    lambda X, Y, p_XY, p_YZ: [X * p_XY, Y.sum() * p_YZ],
    "your continuing column holds those who leave for Z.\nIt should hold the rest.",
)
next_Y.mistake(
    "new arrivals cannot leave",
    lambda X, Y, p_XY, p_YZ: [X * p_XY, Y[0] + Y[1] * (1 - p_YZ)],
    "all of last year's arrivals stay in Y.\n`p_YZ` applies to both columns.",
)
next_Y.mistake(
    "arrivals counted in both columns",
    lambda X, Y, p_XY, p_YZ: [X * p_XY, Y.sum() * (1 - p_YZ) + X * p_XY],
    "your continuing column holds everyone in Y, so the new arrivals are counted twice.\n"
    "Only those who were in Y a cycle ago can continue.",
)
next_Y.mistake(
    "arrivals continue at once",
    lambda X, Y, p_XY, p_YZ: [X * p_XY, (Y.sum() + X * p_XY) * (1 - p_YZ)],
    "some of this cycle's arrivals are already in your continuing column.\n"
    "Nobody moves twice in a cycle. Only those who were in Y a cycle ago can continue.",
)
next_Y.mistake(
    "columns not added up",
    lambda X, Y, p_XY, p_YZ: [X * p_XY, Y * (1 - p_YZ)],
    "your continuing column holds two numbers.\n"
    "`Y_before` has two columns, and the stayers from both end up in one. Add them up.",
)
next_Y.mistake(
    "columns added together",
    lambda *before: sum(next_Y(*before).values()),
    "{got:g} is everyone in Y.\nKeep new and continuing apart, with a comma between them.",
)
next_Y.mistake(
    "columns swapped",
    lambda *before: list(next_Y(*before).values())[::-1],
    "your two columns are the wrong way round.\nNew comes first, then continuing.",
)


def _fill(W: Array, X: Array, Y: Array, Z: Array, p: Inputs, slip: str = "") -> States:
    """Fill every row after the first: rightly, or with the named slip."""
    W, X, Y, Z = (state.copy() for state in (W, X, Y, Z))
    if slip in ("first slice", "old j"):
        p = {name: values[2 if slip == "old j" else 0] for name, values in p.items()}
    stay_in_X = 1 - p["p_XY"] - (0 if slip == "stay" else p["p_XW"])
    if slip == "multiplied":
        stay_in_X = (1 - p["p_XY"]) * (1 - p["p_XW"])
    across = {"mixed": None, "axis 1": 1}.get(slip, 0)
    for i in range(1, len(W) - (slip == "short")):
        in_Y, in_Z = Y[i - 1].sum(axis=across), Z[i - 1].sum(axis=across)
        W[i, 0] = W[i - 1, 0] * (1 - p["p_WX"]) + X[i - 1, 0] * p["p_XW"]
        X[i, 0] = X[i - 1, 0] * stay_in_X + W[i - (slip != "same row"), 0] * p["p_WX"]
        Y[i, 0], Y[i, 1] = X[i - 1, 0] * p["p_XY"], in_Y * (1 - p["p_YZ"])
        Z[i, 0] = in_Y * p["p_YZ"]
        Z[i, 1] = {"dead": Z[i - 1, 1], "long dead": Z[i - 1, 0]}.get(slip, in_Z)
    return {"W": W, "X": X, "Y": Y, "Z": Z}


def _random_model(rng: np.random.Generator) -> tuple[Any, ...]:
    n_slices, hundreds, n_rows = rng.integers([3, 2, 6], [6, 30, 9]).tolist()
    start = starting_arrays(_random_probabilities(rng, n_slices), 100 * hundreds, n_rows)
    return *start.values(), {name: _random_probabilities(rng, n_slices) for name in _MOVES}


def _in_words(W: Array, X: Array, Y: Array, Z: Array, p: Inputs | None = None) -> str:
    people = f"`W[0, 0] = {W[0, 0].round(6).tolist()}` and `X[0, 0] = {X[0, 0].round(6).tolist()}`"
    inputs = "".join(f", `{name} = {values.tolist()}`" for name, values in (p or {}).items())
    return f"arrays of {len(W)} rows and {W.shape[2]} slices that start with {people}{inputs}"


def _loops_miss(states: States, *_: Any) -> str | None:
    empty = np.hstack(list(states.values())).sum(axis=1) == 0  # [row, slice]
    if empty[0].any():
        return (
            "the starting cohort is gone from row 0.\n"
            "Keep that row as it arrives. A loop that starts at `i = 0` overwrites it, since row "
            "`i - 1` is then the last row, which is empty."
        )
    if empty[1:, 0].all() and not empty[:, 1:].any():
        return "slice 0 is never filled in.\nOnly the rows start at 1. The slices start at 0."
    if empty[-1].any():
        i, j = np.argwhere(empty)[0]
        return (
            f"row {i} of slice {j} is still empty.\n"
            "Do your loops reach it? And is `return` outside them? It ends the function at once, "
            "so line it up with the first `for`."
        )
    return None


def _people_go_astray(states: States, W: Array, X: Array, *_: Any) -> str | None:
    people = np.hstack(list(states.values())).sum(axis=1)
    start = W[0, 0] + X[0, 0]
    for i, j in np.argwhere(~np.isclose(people, start))[:1]:
        return (
            f"row {i} of slice {j} holds {people[i, j]:,.6g} people, not {start[j]:,.6g}.\n"
            "Everyone who leaves one column must arrive in exactly one other."
        )
    return None


_SMALL_MODEL: tuple[Any, ...] = (
    *starting_arrays(np.array([0.65, 0.5, 0.8]), 1000, 5).values(),
    _MOVES,
)
_FILLING: dict[str, Any] = {
    "examples": [_SMALL_MODEL],
    "random": _random_model,
    "describe": _in_words,
}


@plan.function(
    **_FILLING,
    hints=[
        "Copy the two loops of the example. Inside them write six lines, one for each column of "
        "each state. Every line reads row `i - 1` and writes row `i`.",
        'The first is `W[i, 0, j] = W[i - 1, 0, j] * (1 - p["p_WX"][j]) + X[i - 1, 0, j] * '
        'p["p_XW"][j]`. X has two ways out, so take both from its stay probability.',
        "Everyone who was in Y is `Y[i - 1, :, j].sum()`, and likewise for Z. After the loops, "
        "`return W, X, Y, Z`.",
    ],
)
def fill_by_loops(W: Array, X: Array, Y: Array, Z: Array, p: Inputs) -> States:
    return _fill(W, X, Y, Z, p)


@plan.function(
    **_FILLING,
    hints=[
        "Copy your `fill_by_loops`. Delete the loop over `j`, and every `, j` and `[j]`.",
        "`Y[i - 1]` is now a table with a row for each subgroup and a column for each slice. "
        "Add up the subgroups only: `Y[i - 1].sum(axis=0)`, or `Y[i - 1, 0] + Y[i - 1, 1]`.",
    ],
)
def fill_all_slices(W: Array, X: Array, Y: Array, Z: Array, p: Inputs) -> States:
    return _fill(W, X, Y, Z, p)


for _exercise in (fill_by_loops, fill_all_slices):
    _exercise.altered_by_solution = [0, 1, 2, 3]  # the statement says to fill W, X, Y and Z in
    for _name, _slip, _message in [
        (
            "stay probability misses a way out",
            "stay",
            "people who go back to W also stay in X, so the cohort grows.\n"
            "X has two ways out. Take both from 1.",
        ),
        (
            "ways out multiplied",
            "multiplied",
            "you multiply X's two chances of not leaving, so the cohort grows.\n"
            "Both ways out are shares of the same people. Take both from 1.",
        ),
        (
            "this row for the one before",
            "same row",
            "X takes its arrivals from the row of W that you have just filled.\n"
            "Everyone moves at once, so every line reads row `i - 1`.",
        ),
        (
            "last year's arrivals lost",
            "dead",
            "last year's new arrivals in Z vanish.\nBoth columns of Z move on to continuing.",
        ),
        (
            "continuing people lost",
            "long dead",
            "the dead vanish after two cycles in Z.\nThose who were already continuing stay too.",
        ),
        (
            "last row not filled",
            "short",
            "your last row is still empty.\n`range(1, len(W))` already stops at the last row.",
        ),
        (
            "one draw for every slice",
            "first slice",
            "every slice uses the probabilities of slice 0.\nEach slice has its own.",
        ),
    ]:
        _exercise.mistake(_name, partial(_fill, slip=_slip), _message)
    _exercise.mistake(
        "past the end of an array",
        lambda W, X, Y, Z, p: W[len(W)],
        "you ask for a row, column or slice that is not there.\n"
        "These arrays are smaller than the lesson's. They have `len(W)` rows and `W.shape[2]` "
        "slices. Columns count from 0, and an input has a value for each slice, not each row.",
    )
    _exercise.symptom("loops miss part of the arrays", _loops_miss)
    _exercise.symptom("people lost or invented", _people_go_astray)

fill_by_loops.mistake(
    "three subscripts on an input",
    lambda W, X, Y, Z, p: p["p_XY"][0, :, 0],
    "you give an array more subscripts than it has axes.\n"
    'An input has only slices, as in `p["p_XY"][j]`. (The guide\'s printed code trips here too.)',
)
fill_by_loops.mistake(
    "several numbers for one entry",
    lambda W, X, Y, Z, p: W.__setitem__((1, 0, 0), p["p_WX"]),
    "you put several numbers into one entry.\n"
    "Pick this slice's value of each input with `[j]`, and add up the two columns of Y or Z.",
)
fill_all_slices.mistake(
    "j left over",
    partial(_fill, slip="old j"),
    "a `[j]` is left over, so every slice uses the same probabilities.\n"
    "`j` still holds 2 from the example's loop. Use each input whole.",
)
fill_all_slices.mistake(
    "summed along the wrong axis",
    partial(_fill, slip="axis 1"),
    "two of your arrays differ in length, where each needs a value for every slice.\n"
    "If one is a sum, it may have added up the slices, not the columns. Picking a row removes an "
    "axis: `Y[i - 1]` is [column, slice], so the columns are now axis 0.",
)
fill_all_slices.mistake(
    "summed over slices",
    partial(_fill, slip="mixed"),
    "each slice receives the people of every slice.\n"
    "Without `j`, a plain `.sum()` adds up the slices too. Name the one axis to add over.",
)


def _random_filled(rng: np.random.Generator) -> tuple[Array, ...]:
    return tuple(_fill(*_random_model(rng)).values())


def _random_counts(rng: np.random.Generator) -> tuple[Array, ...]:
    """Not a sound model, so that the rows have different totals."""
    n_rows, n_slices = rng.integers([3, 6], [6, 9])
    return tuple(rng.integers(1, 400, (n_rows, n, n_slices)).astype(float) for n in (1, 1, 2, 2))


_SMALL_FILLED = tuple(_fill(*_SMALL_MODEL).values())


@plan.function(
    examples=[_SMALL_FILLED],
    random=_random_counts,
    describe=_in_words,
    hints=[
        "The four arrays have different numbers of columns, so do not add them as they are.",
        "First add up the columns of each state, as `whole_state` does. Then add the four tables.",
    ],
)
def head_count(W: Array, X: Array, Y: Array, Z: Array) -> Array:
    return np.concatenate([W, X, Y, Z], axis=1).sum(axis=1)


head_count.mistake(
    "single columns counted twice",
    lambda W, X, Y, Z: (W + X + Y + Z).sum(axis=1),
    "you count everyone in W and X twice.\n"
    "In `W + Y`, broadcasting repeats W's one column to fit Y's two. Add up each state's "
    "columns first.",
)
head_count.mistake(
    "columns not added up",
    lambda W, X, Y, Z: W + X + Y + Z,
    "your result still has two columns, with W and X repeated in both.\n"
    "Add up each state's columns first, and then add the states.",
)
head_count.mistake(
    "continuing column left out",
    lambda W, X, Y, Z: W[:, 0] + X[:, 0] + Y[:, 0] + Z[:, 0],
    "you count only the new arrivals in Y and Z.\nThose states have a second column.",
)
head_count.mistake(
    "everything summed",
    lambda *states: head_count(*states).sum(),
    "{got:,.0f} counts everyone again in each row and slice.\nAdd over the columns only.",
)
head_count.mistake(
    "the dead left out",
    lambda W, X, Y, Z: head_count(W, X, Y, 0 * Z),
    "you count only the living.\nThis check follows everyone, so include Z.",
)


def _random_costs(rng: np.random.Generator) -> tuple[Any, ...]:
    states = _random_filled(rng)
    return *states, {name: rng.integers(1, 60, states[0].shape[2]) * 50.0 for name in _COSTS}


@plan.function(
    examples=[(*_SMALL_FILLED, _COSTS)],
    random=_random_costs,
    describe=_in_words,
    hints=[
        "Follow `row_qalys`: multiply each column by what one person in it costs, and add.",
        "`Y[:, 0]` is the new arrivals, who pay two costs. `Y[:, 1]` pays one.",
        'There are five terms. The last is `Z[:, 0] * p["ic_Z"]`, as `Z[:, 1]` costs nothing.',
    ],
)
def row_costs(W: Array, X: Array, Y: Array, Z: Array, p: Inputs) -> Array:
    yearly = W[:, 0] * p["c_W"] + X[:, 0] * p["c_X"] + Y.sum(axis=1) * p["c_Y"]
    return yearly + Y[:, 0] * p["ic_Y"] + Z[:, 0] * p["ic_Z"]


def _costs_plus(error: Callable[[Array, Array, Inputs], Array]) -> Callable[..., Array]:
    return lambda W, X, Y, Z, p: row_costs(W, X, Y, Z, p) + error(Y, Z, p)


row_costs.mistake(
    "entry cost in place of the state's",
    _costs_plus(lambda Y, Z, p: -Y[:, 0] * p["c_Y"]),
    "new arrivals in Y pay only the entry cost.\nIt comes on top of that year's `c_Y`.",
)
row_costs.mistake(
    "one-off cost charged every cycle",
    _costs_plus(lambda Y, Z, p: Y[:, 1] * p["ic_Y"]),
    "people pay `ic_Y` in every year that they spend in Y.\nOnly the new column pays it.",
)
row_costs.mistake(
    "the dead pay every cycle",
    _costs_plus(lambda Y, Z, p: Z[:, 1] * p["ic_Z"]),
    "the dead pay `ic_Z` again every year.\nThe continuing column of Z costs nothing.",
)
row_costs.mistake(
    "continuing column left out",
    _costs_plus(lambda Y, Z, p: -Y[:, 1] * p["c_Y"]),
    "people who continue in Y cost nothing.\nBoth columns pay `c_Y`.",
)
row_costs.mistake(
    "cost of dying left out",
    _costs_plus(lambda Y, Z, p: -Z[:, 0] * p["ic_Z"]),
    "entering Z costs nothing.\nZ has no yearly cost, but its new column pays `ic_Z`.",
)
row_costs.mistake(
    "death paid for late",
    _costs_plus(lambda Y, Z, p: (Z[:, 1] - Z[:, 0]) * p["ic_Z"]),
    "the continuing column of Z pays `ic_Z`.\nThe new arrivals pay it, and they are column 0.",
)
row_costs.mistake(
    "columns swapped",
    lambda W, X, Y, Z, p: row_costs(W, X, Y[:, ::-1], Z[:, ::-1], p),
    "the continuing columns pay the entry costs.\nNew is column 0, and continuing is column 1.",
)


def _first_arrivals_underpay(
    got: Array, W: Array, X: Array, Y: Array, Z: Array, p: Inputs
) -> str | None:
    """In row 1 nobody continues in Y or has reached Z, so a slip about them cannot hide this."""
    if np.allclose(row_costs(W, X, Y, Z, p)[1] - got[1], Y[1, 0] * p["c_Y"]):
        return (
            "in row 1, the new arrivals in Y do not pay that year's `c_Y`.\n"
            "The entry cost comes on top of it. Something else is wrong too."
        )
    return None


row_costs.symptom("entry cost in place of the state's", _first_arrivals_underpay)


@plan.function(
    examples=[
        (np.array([[100.0, 200.0], [110.0, 0.0], [121.0, 242.0]]), 0.1, 10),
        (np.array([[492_500.0], [663_625.0], [811_081.25]]), 0.015, 1000),
    ],
    random=lambda rng: (
        rng.integers(1, 90, rng.integers([4, 2], [7, 4])) * 100.0,
        int(rng.integers(1, 9)) / 100,
        int(rng.integers(2, 20)) * 50,
    ),
    hints=[
        "`np.arange(len(amounts))` numbers the rows from 0. Make a discount factor for each.",
        "Stand the factors upright with `[:, None]`, so that they line up with the rows.",
        "Multiply, add over the rows with `.sum(axis=0)`, and divide by `n_people`.",
    ],
)
def slice_totals(amounts: Array, rate: float, n_people: int) -> Array:
    return (1 + rate) ** -np.arange(len(amounts), dtype=float) @ amounts / n_people


slice_totals.mistake(
    "discounting off by one cycle",
    lambda amounts, rate, n: slice_totals(amounts, rate, n) / (1 + rate),
    "every row is discounted by one year too many.\nRow 0 is today, and is not discounted.",
)
slice_totals.mistake(
    "cycle 0 not counted",
    lambda amounts, rate, n: slice_totals(amounts, rate, n) - amounts[0] / n,
    "you are exactly one row short.\nUnlike lessons 03 and 04, this model counts row 0.",
)
slice_totals.mistake(
    "discounting omitted",
    lambda amounts, rate, n: slice_totals(amounts, 0, n),
    "nothing is discounted.\nDivide row `i` by `(1 + rate) ** i` before you add up.",
)
slice_totals.mistake(
    "discounting upside down",
    lambda amounts, rate, n: slice_totals(amounts, 1 / (1 + rate) - 1, n),
    "later rows grow with interest, where they should count for less.\n"
    "Multiplying by a factor above 1 does that, and so does dividing by one below 1.",
)
slice_totals.mistake(
    "rate taken from 1",
    lambda amounts, rate, n: slice_totals(amounts, rate / (1 - rate), n),
    "you multiply by `(1 - rate) ** i`.\nThat is close, but discounting divides by `1 + rate`.",
)
slice_totals.mistake(
    "rows not added up",
    lambda amounts, rate, n: amounts / (1 + rate) ** np.arange(len(amounts))[:, None] / n,
    "each row is discounted rightly, but they are not added up.\nAdd over the rows.",
)
slice_totals.mistake(
    "per cohort for per person",
    lambda amounts, rate, n: slice_totals(amounts, rate, 1),
    "these totals are for the whole cohort.\nDivide by `n_people`.",
)
slice_totals.mistake(
    "summed over slices",
    lambda amounts, rate, n: slice_totals(amounts, rate, n).sum(),
    "you have added the slices together.\nKeep a total for each: add over the rows only.",
)
slice_totals.mistake(
    "factors lined up with slices",
    lambda amounts, rate, n: (amounts / (1 + rate) ** np.arange(len(amounts))).sum(axis=0) / n,
    "your discount factors line up with the slices, not with the rows.\n"
    "Stand them upright with `[:, None]`.",
)


def _random_treatment(rng: np.random.Generator) -> tuple[Inputs]:
    shares = {name: _random_probabilities(rng, 2) for name in ("p_XY", "p_YZ", "effect")}
    return (shares | {name: rng.integers(1, 30, 2) * 50.0 for name in ("c_X", "c_treatment")},)


_TREATMENT = {"p_XY": 0.15, "p_YZ": 0.67, "effect": 0.05, "c_X": 850.0, "c_treatment": 750.0}


@plan.function(
    examples=[({name: np.array([value]) for name, value in _TREATMENT.items()},)],
    random=_random_treatment,
    hints=[
        'Two inputs change, `"p_XY"` and `"c_X"`. Return `p | {...}` with their new values.',
        "If a treatment prevents 5% of moves, 95% of them still happen.",
    ],
    keeps_arguments=True,
)
def treated_inputs(p: Inputs) -> Inputs:
    return p | {"p_XY": p["p_XY"] * (1 - p["effect"]), "c_X": p["c_X"] + p["c_treatment"]}


treated_inputs.mistake(
    "effect as the share that remains",
    lambda p: treated_inputs(p) | {"p_XY": p["p_XY"] * p["effect"]},
    "your treatment prevents nearly every move to Y.\n"
    "`effect` is the share that it prevents, not the share that still happens.",
)
treated_inputs.mistake(
    "effect subtracted",
    lambda p: treated_inputs(p) | {"p_XY": p["p_XY"] - p["effect"]},
    "you subtract `effect` from the probability.\nIt is relative: 5% of 0.15 is 0.0075.",
)
treated_inputs.mistake(
    "treatment cost replaces the state's",
    lambda p: treated_inputs(p) | {"c_X": p["c_treatment"]},
    "treated people no longer pay the usual cost of X.\n`c_treatment` comes on top of it.",
)
treated_inputs.mistake(
    "treatment is free",
    lambda p: treated_inputs(p) | {"c_X": p["c_X"]},
    "your treatment costs nothing.\nEach year in X now costs `c_treatment` more.",
)
treated_inputs.mistake(
    "nothing changed",
    lambda p: p,
    "your inputs come back unchanged.\n"
    "Do you return the new dictionary? And in `a | b` the values of `b` win, so `p` goes first.",
)
treated_inputs.mistake(
    "other inputs left out",
    lambda p: {name: treated_inputs(p)[name] for name in ("p_XY", "c_X")},
    "you return only the two inputs that change.\nThe model needs the rest too: use `p | {...}`.",
)


plan.choice(
    "why_icer_survived",
    "d",
    {
        "a": "People reach Y within a few years, and 1.5% takes off little. Besides, the totals "
        "are discounted too, and they are more than 2,000 dollars short.",
        "b": "Nearly everyone passes through Y, since it is the only way to Z. That is why each "
        "arm's total is so far out.",
        "c": "A year in Y has a utility of 0.6 and costs 750 dollars or more. Adding the "
        "utility is almost the same as adding nothing.",
        "d": "The treatment only delays Y, so both arms lose nearly the same cost, and the "
        "difference hides it. A believable ICER is no proof: check each arm's totals too.",
    },
    hints=[
        "Work out how much cost each arm has lost.",
        "An ICER is made from differences between the arms. What happens to an error in both?",
    ],
)


def _random_dynamics(rng: np.random.Generator) -> tuple[Array, int]:
    A = dynamics_array(*random_run(rng, int(rng.integers(3, 6))))
    return A, int(rng.integers(A.shape[1]))


_THREE_STATES = np.array([[0.5, 0.4, 0.1], [0.2, 0.6, 0.2], [0, 0, 1]])


@plan.function(
    examples=[(dynamics_array(np.array([100.0, 0, 0]), _THREE_STATES, 2), k) for k in (1, 2)],
    random=_random_dynamics,
    hints=[
        "Those who continue in state `k` moved from `k` to `k`: `A[:, k, k]`.",
        "Everyone in state `k` is `A[:, :, k].sum(axis=1)`. Whoever is not continuing is new.",
        "`np.column_stack([new, continuing])` sets two arrays side by side.",
    ],
)
def columns_from_dynamics(A: Array, k: int) -> Array:
    return np.column_stack([A[:, :, k].sum(axis=1) - A[:, k, k], A[:, k, k]])


columns_from_dynamics.mistake(
    "staying counted as entering",
    lambda A, k: np.column_stack([A[:, :, k].sum(axis=1), A[:, k, k]]),
    "your new column holds everyone in the state.\nThose who stayed are not new.",
)
columns_from_dynamics.mistake(
    "from and to swapped",
    lambda A, k: columns_from_dynamics(A.transpose(0, 2, 1), k),
    "your new column holds those who left the state.\nThe axes are [cycle, from, to].",
)
columns_from_dynamics.mistake(
    "one origin only",
    lambda A, k: np.column_stack([A[:, k - 1, k], A[:, k, k]]),
    "you count arrivals only from state `k - 1`.\nIn other models they can come from any state.",
)
columns_from_dynamics.mistake(
    "two arrays for a table",
    lambda A, k: columns_from_dynamics(A, k).T,
    "the numbers are right, but they lie in two rows.\n"
    "`np.column_stack([new, continuing])` sets them side by side.",
)
columns_from_dynamics.mistake(
    "columns swapped",
    lambda A, k: columns_from_dynamics(A, k)[:, ::-1],
    "your two columns are the wrong way round.\nNew is column 0, and continuing is column 1.",
)
