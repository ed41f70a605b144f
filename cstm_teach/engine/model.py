"""A cohort state-transition model: where people start, how they move, and what they accrue.

    m[0] = start,    m[t] = m[t-1] @ P[t]    for t = 1..T

A model reads, copies and checks all its inputs when it is built, functions of time included,
so nothing that happens to them afterwards can change it. It computes only when it is run.
"""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.engine import summaries
from cstm_teach.engine.counting import MUST_BE_STATED, row_weights
from cstm_teach.engine.faults import Fault, ModelError, earliest, refuse_unless_postponed
from cstm_teach.engine.inputs import as_floats, labelled, whole_number
from cstm_teach.engine.layout import Layout
from cstm_teach.engine.limits import MAX_CYCLES
from cstm_teach.engine.rewards import Account, Reward
from cstm_teach.engine.row_checks import transition_faults
from cstm_teach.engine.run import Run
from cstm_teach.engine.solver import Cohort
from cstm_teach.engine.start import read_start
from cstm_teach.engine.transitions import read_transitions, state_names


class Model:
    """A cohort model. Any probability or amount may be a number, an array with one value for
    each draw, or a function of time such as `lambda t: 0.01 * t.cycle`.

    transitions  {from: {to: probability}}, or a labelled square DataFrame;
                 REST is one minus the other entries of its row
    start        {state: share or head count}; results are in the same unit
    cycles       T, the number of transitions; the trace has rows 0..T
    cycle_years  the length of a cycle: 1 / 12 for a month
    rewards      {name: Reward}
    counting     the rows that earn `per_year` rewards: "all", "end", "start", "half_cycle",
                 "simpson", or T + 1 weights; needed if there are rewards
    tunnels      {state: n} lets functions use `t.in_state`, which counts from 1 up to n
    """

    def __init__(
        self,
        transitions: Mapping[str, Any] | pd.DataFrame,
        start: Mapping[str, Any] | pd.Series,
        cycles: int,
        *,
        cycle_years: float = 1,
        rewards: Mapping[str, Reward] | None = None,
        counting: Any = None,
        tunnels: Mapping[str, int] | None = None,
    ) -> None:
        layout = Layout(state_names(transitions), cycles, {} if tunnels is None else tunnels)
        self._cycle_years = _cycle_length(cycle_years)
        with np.errstate(all="ignore"):  # a NaN is reported below, with its place
            probabilities = read_transitions(transitions, layout)
            cohort, start_faults = read_start(start, layout)
        self._cohort = Cohort(layout, cohort, probabilities)
        self._cohort_faults = transition_faults(probabilities, layout.states) + start_faults
        self._cohort_layout = layout
        self._set_rewards({} if rewards is None else rewards, counting)

    def run(self) -> Run:
        """Follow the cohort for all its cycles."""
        if self._faults:
            raise earliest(self._faults).error()
        return Run(self)

    @property
    def states(self) -> tuple[str, ...]:
        return self._layout.states

    @property
    def cycles(self) -> int:
        return self._layout.cycles

    @property
    def cycle_years(self) -> float:
        return self._cycle_years

    @property
    def counting(self) -> str | tuple[float, ...] | None:
        return self._counting

    @property
    def tunnels(self) -> dict[str, int]:
        return dict(self._layout.tunnels)

    @property
    def draws(self) -> int | None:
        """The number of draws, or None if no input is an array."""
        return self._layout.draws

    @property
    def moves(self) -> tuple[tuple[str, str], ...]:
        """The (from, to) pairs whose probability is not always zero, stays included."""
        return tuple((self.states[i], self.states[j]) for i, j in self._cohort.transitions.moves)

    def matrix(self, cycle: int = 1, *, in_state: int = 1, draw: int = 0) -> pd.DataFrame:
        """P[cycle], which takes the trace from row `cycle - 1` to row `cycle`."""
        cycle = whole_number(cycle, "cycle", self.cycles)
        in_state = whole_number(in_state, "in_state", MAX_CYCLES)
        if draw not in range(self.draws or 1):
            raise ModelError(f"draw must be from 0 to {(self.draws or 1) - 1}, but is {draw!r}.")
        return pd.DataFrame(
            self._cohort.transitions.matrix(cycle, in_state, int(draw)),
            index=pd.Index(self.states, name="from"),
            columns=pd.Index(self.states, name="to"),
        )

    def with_rewards(self, rewards: Mapping[str, Reward], *, counting: Any = None) -> "Model":
        """This model with other rewards. The two share one trace, which is computed once."""
        model = copy.copy(self)
        model._set_rewards(rewards, self._counting if counting is None else counting)
        return model

    def with_absorbing(self, *states: str) -> "Model":
        """This model, without rewards, as it would be if nobody left `states`.

        Its trace shows who has ever reached them, which is what a lifetime risk counts.
        """
        numbers = [self._layout.number(state, "with_absorbing") for state in states]
        transitions = self._cohort.transitions.with_absorbing(numbers)
        model = self.with_rewards({})
        model._cohort = Cohort(self._layout, self._cohort.start, transitions)
        return model

    def __repr__(self) -> str:
        return summaries.model_text(self)

    def _repr_html_(self) -> str:
        return summaries.model_html(self)

    def _set_rewards(self, rewards: Any, counting: Any) -> None:
        rewards = labelled(rewards, "rewards", '{"cost": Reward(per_year={"S": 100})}')
        if rewards and counting is None:
            raise ModelError(MUST_BE_STATED)
        self._layout = copy.copy(self._cohort_layout)  # rewards may bring draws of their own
        weights = row_weights("all" if counting is None else counting, self.cycles)
        is_named = counting is None or isinstance(counting, str)
        self._counting = counting if is_named else tuple(weights.tolist())
        self._accounts: dict[str, Account] = {}
        self._faults: list[Fault] = list(self._cohort_faults)
        for name, reward in rewards.items():
            if not isinstance(reward, Reward):
                raise ModelError(f"Reward {name!r} must be written as Reward(per_year={{...}}).")
            with np.errstate(all="ignore"):
                account = Account(name, reward, self._layout, weights, self.cycle_years)
            self._accounts[name] = account
            self._faults += account.faults
        refuse_unless_postponed(self._faults)


def _cycle_length(cycle_years: Any) -> float:
    years = as_floats(cycle_years)
    if years is None or years.ndim or not 0 < years < np.inf:
        raise ModelError(
            f"cycle_years must be one positive number, like 1 / 12, but is {cycle_years!r}."
        )
    return float(years)
