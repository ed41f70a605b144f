"""What a run says about people rather than money.

The trace m gives stocks: survival, prevalence and life expectancy. The dynamics array A gives
flows: the entries into a set of states S in cycle t are the sum of A[t, i, j] over i outside S
and j inside it. Someone who recovers and relapses enters twice, so the lifetime risk, which
counts people, comes from a second run in which nobody leaves S.

`states` is one name or several. If the model has draws, each result gains a draw level.
"""

from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from cstm_teach.engine import Model, Run
from cstm_teach.engine.counting import row_weights
from cstm_teach.engine.inputs import suggestion
from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import one_of

States: TypeAlias = str | Iterable[str]


def survival(run: Run, *, dead: States | None = None) -> pd.Series:
    """The share of the cohort alive at cycles 0..T.

    `dead` is needed unless exactly one state is never left.
    """
    living = _living(_model(run), dead)
    trace = run.trace
    return (trace[living].sum(axis=1) / trace.sum(axis=1)).rename("survival")


def prevalence(run: Run, states: States, *, dead: States | None = None) -> pd.Series:
    """The share of the living who are in `states` at cycles 0..T. NaN once nobody is alive."""
    model = _model(run)
    states, living = _named(model, states), _living(model, dead)
    if not_living := [state for state in states if state not in living]:
        raise UserError(
            f"Prevalence is a share of the living, and {not_living[0]!r} counts as dead. "
            "If it should not, name the states that do with dead=."
        )
    trace = run.trace
    return (trace[states].sum(axis=1) / trace[living].sum(axis=1)).rename("prevalence")


def life_expectancy(run: Run, *, counting: Any = None, dead: States | None = None) -> Any:
    """Years lived per person up to the last cycle, undiscounted: the area under `survival`.

    `counting` is a rule as in `Model`, and is the model's own unless you give another.
    """
    model = _model(run)
    counting = model.counting if counting is None else counting
    if counting is None:
        raise UserError(
            'Say which rows of the trace count: counting="half_cycle" is usual for a life '
            'expectancy, and "all" gives the plain sum of survival, about half a cycle more.'
        )
    alive = _by_draw(survival(run, dead=dead), model)
    years = alive @ row_weights(counting, model.cycles) * model.cycle_years
    return _one_per_draw(years, model, "life expectancy")


def incidence(
    run: Run,
    states: States,
    *,
    measure: Literal["count", "proportion", "rate"] = "count",
    dead: States | None = None,
) -> pd.Series:
    """New episodes of `states` in cycles 1..T. A relapse counts; a move among them does not.

    "count"       in the unit of the model's `start`: a share, or a number of people
    "proportion"  of those at risk (alive, and outside `states`) as the cycle starts
    "rate"        per person-year at risk, taken as the mean of the cycle's start and end
    """
    one_of("measure", measure, ["count", "proportion", "rate"])
    model = _model(run)
    states = _named(model, states)
    episodes = _entries(run, states).sum(axis=1).rename("incidence")
    if measure == "count":
        return episodes
    susceptible = [state for state in _living(model, dead) if state not in states]
    at_risk = _by_draw(run.trace[susceptible].sum(axis=1), model)
    before, after = at_risk[:, :-1].ravel(), at_risk[:, 1:].ravel()
    if measure == "proportion":
        return episodes / before
    return episodes / ((before + after) / 2 * model.cycle_years)


def lifetime_risk(run: Run, states: States) -> Any:
    """The share of those who start outside `states` who enter them at least once by cycle T."""
    model = _model(run)
    states = _named(model, states)
    first_episodes = model.with_absorbing(*states).run()
    outside = [state for state in model.states if state not in states]
    at_risk = _by_draw(run.trace[outside].sum(axis=1), model)[:, 0]
    if not at_risk.all():
        raise UserError(f"Everyone starts in {' or '.join(states)}, so nobody is at risk.")
    people = _entries(first_episodes, states).sum(axis=1).to_numpy().reshape(-1, model.cycles)
    risk = np.minimum(people.sum(axis=1) / at_risk, 1)  # a sum can pass 1 by rounding alone
    return _one_per_draw(risk, model, "lifetime risk")


def entries_by_origin(run: Run, states: States) -> pd.DataFrame:
    """The share of each cycle's entries into `states` that comes from each other state.

    Rows are cycles 1..T and sum to 1, or are NaN where nobody enters.
    """
    entries = _entries(run, _named(_model(run), states))
    return entries.div(entries.sum(axis=1), axis=0)


def _entries(run: Run, states: list[str]) -> pd.DataFrame:
    """Those who enter `states` in cycles 1..T, with a column for each origin."""
    flows: dict[str, Any] = {}
    for origin, destination in run.model.moves:
        if destination in states and origin not in states:
            flows[origin] = flows.get(origin, 0) + run.flow(origin, destination)
    origins = pd.Index([state for state in run.model.states if state in flows], name="from")
    entries = pd.DataFrame(flows, index=run.trace.index, columns=origins, dtype=float)
    return entries[entries.index.get_level_values("cycle") > 0]


def _model(run: Run) -> Model:
    if not isinstance(run, Run):
        raise UserError(f"Give the result of model.run(), not a {type(run).__name__}.")
    return run.model


def _named(model: Model, states: States, *, may_be_empty: bool = False) -> list[str]:
    names = list(states) if np.iterable(states) and not isinstance(states, str) else [states]
    for name in names:
        if name not in model.states:
            advice = suggestion(name, model.states, "states")
            raise UserError(f"The model has no state {name!r}. {advice}")
    if not (names or may_be_empty):
        raise UserError("Name at least one state.")
    return [state for state in model.states if state in names]


def _living(model: Model, dead: States | None) -> list[str]:
    dead = _inferred_dead(model) if dead is None else _named(model, dead, may_be_empty=True)
    for origin, destination in model.moves:
        if origin in dead and destination not in dead:
            raise UserError(f"{origin!r} cannot be dead: people move from it to {destination!r}.")
    return [state for state in model.states if state not in dead]


def _inferred_dead(model: Model) -> list[str]:
    exits = {state: {to for at, to in model.moves if at == state} for state in model.states}
    final = [state for state in model.states if exits[state] <= {state}]
    # A state that leads only to a final one may hold the newly dead, or the dying.
    doubtful = [state for state in model.states if exits[state] <= set(final)]
    if len(doubtful) == 1:
        return final
    if not doubtful:
        raise UserError("Every state can be left, so none is plainly death. If so, give dead=[].")
    raise UserError(f"Any of {doubtful} could mean death. List all those that do, as dead=[...].")


def _by_draw(series: pd.Series, model: Model) -> np.ndarray:
    """A series over cycles 0..T as an array [draw, cycle]."""
    return series.to_numpy().reshape(-1, model.cycles + 1)


def _one_per_draw(values: np.ndarray, model: Model, name: str) -> Any:
    if model.draws is None:
        return float(values[0])
    return pd.Series(values, index=pd.RangeIndex(model.draws, name="draw"), name=name)
