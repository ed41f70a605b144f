"""A cohort state-transition model: where people start, how they move, and what they accrue.

    m[0] = start,    m[t] = m[t-1] @ P[t]    for t = 1..T

A model reads, copies and checks all its inputs when it is built, functions of time included,
so nothing that happens to them afterwards can change it. It computes only when it is run.
"""

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.engine import summaries
from cstm_teach.engine.counting import MUST_BE_STATED, Counting
from cstm_teach.engine.doubts import warn_of_array, warn_of_rewards
from cstm_teach.engine.faults import Fault, ModelError, earliest, refuse_unless_postponed
from cstm_teach.engine.inputs import MAX_CYCLES, as_floats, check_size, labelled, whole_number
from cstm_teach.engine.layout import Layout
from cstm_teach.engine.rewards import Account, Reward
from cstm_teach.engine.solver import Cohort
from cstm_teach.engine.start import read_start
from cstm_teach.engine.transitions import read_transitions, state_names, transition_faults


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
                 "simpson", or T + 1 weights. Or the average of each cycle's two rows, discounted
                 from "average_start", "average_middle" or "average_end". Needed with rewards.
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
        with np.errstate(all="ignore"):  # a NaN is reported below, with its place
            probabilities = read_transitions(transitions, layout)
            people, start_faults = read_start(start, layout)
        faults = transition_faults(probabilities, layout.states) + start_faults
        cohort = Cohort(layout, people, probabilities)
        self._assemble(layout, cohort, faults, cycle_years, rewards, counting)

    def run(self) -> "Run":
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
        if self._cohort_layout.draws is None:
            warn_of_array(model._layout, self.cycle_years)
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
        return summaries.as_text(*self._summary())

    def _repr_html_(self) -> str:
        return summaries.as_html(*self._summary())

    def _summary(self) -> tuple[str, summaries.Sections]:
        sections = summaries.inputs(self.matrix(), self._cohort, self._accounts)
        return f"Model: {self._outline()}", sections

    def _outline(self) -> str:
        counting = self.counting if self._accounts else None
        return summaries.outline(self._layout, self.cycle_years, counting)

    @property
    def _people(self) -> np.ndarray:
        """The size of the cohort, [draw]."""
        return self._cohort.start.sum(axis=0)

    @property
    def _lower_is_better(self) -> dict[str, bool]:
        """Every reward, and whether it is a burden."""
        return {name: account.lower_is_better for name, account in self._accounts.items()}

    def _totals(self) -> dict[str, np.ndarray]:
        """Each reward's total, [draw], whatever the model's faults."""
        return {name: account.total(self._cohort) for name, account in self._accounts.items()}

    def _assemble(
        self,
        layout: Layout,
        cohort: Cohort,
        faults: list[Fault],
        cycle_years: float,
        rewards: Any,
        counting: Any,
    ) -> None:
        self._cohort_layout, self._cohort, self._cohort_faults = layout, cohort, faults
        self._cycle_years = _cycle_length(cycle_years)
        self._set_rewards({} if rewards is None else rewards, counting)
        warn_of_array(self._layout, self.cycle_years)

    def _set_rewards(self, rewards: Any, counting: Any) -> None:
        rewards = labelled(rewards, "rewards", '{"cost": Reward(per_year={"S": 100})}')
        if rewards and counting is None:
            raise ModelError(MUST_BE_STATED)
        self._layout = copy.copy(self._cohort_layout)  # rewards may bring draws of their own
        rule = Counting("all" if counting is None else counting, self.cycles, self.cycle_years)
        is_named = counting is None or isinstance(counting, str)
        self._counting = counting if is_named else tuple(rule.weights.tolist())
        self._accounts: dict[str, Account] = {}
        self._faults: list[Fault] = list(self._cohort_faults)
        for name, reward in rewards.items():
            if not isinstance(reward, Reward):
                raise ModelError(f"Reward {name!r} must be written as Reward(per_year={{...}}).")
            with np.errstate(all="ignore"):
                account = Account(name, reward, self._layout, rule)
            self._accounts[name] = account
            self._faults += account.faults
        refuse_unless_postponed(self._faults)
        with np.errstate(all="ignore"):
            warn_of_rewards(rewards, self._accounts, self._cohort, self.states)


class Run:
    """What `Model.run` returns. Each result is worked out when it is first asked for.

    If the model has draws, each result gains the draw as its first axis or index level:
    `run.trace.loc[3]` and `run.dynamics[3]` belong to draw 3.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self._cohort, self._accounts = model._cohort, model._accounts
        self._draws = model.draws or 1

    @property
    def totals(self) -> Any:
        """Each reward, discounted and summed: a Series, or a DataFrame [draw, reward]."""
        rewards = pd.Index(list(self._accounts), name="reward")
        if self.model.draws is None:
            return pd.Series(self._totals[:, 0], index=rewards, name="total", copy=True)
        draws = pd.RangeIndex(self._draws, name="draw")
        return pd.DataFrame(self._totals.T, index=draws, columns=rewards, copy=True)

    @property
    def trace(self) -> pd.DataFrame:
        """The cohort in each state (columns) at cycles 0..T (rows)."""
        return self._frame(self._cohort.trace(), pd.Index(self.model.states, name="state"))

    @property
    def by_cycle(self) -> pd.DataFrame:
        """Each reward (columns) at cycles 0..T, weighted and discounted: it sums to `totals`."""
        earned = np.empty((self.model.cycles + 1, len(self._accounts), self._draws))
        for column, account in enumerate(self._accounts.values()):
            earned[:, column] = account.by_cycle(self._cohort)
        return self._frame(earned, pd.Index(list(self._accounts), name="reward"))

    @property
    def by_state(self) -> pd.DataFrame:
        """Each reward (columns) by the state that earns it (rows): it sums to `totals`.

        An amount paid on a move counts for the state that the move leads to.
        """
        states = pd.Index(self.model.states, name="state")
        earned = np.empty((len(states), len(self._accounts), self._draws))
        for column, account in enumerate(self._accounts.values()):
            earned[:, column] = account.by_state(self._cohort)
        return self._frame(earned, pd.Index(list(self._accounts), name="reward"), states)

    @property
    def dynamics(self) -> np.ndarray:
        """Who moved where, [cycle, from, to], read-only. Slice 0 is diag(start)."""
        return self._dynamics

    def flow(self, origin: str, destination: str) -> pd.Series:
        """Those who move from `origin` to `destination` in each cycle: one cell of `dynamics`."""
        i, j = (self.model._layout.number(state, "flow") for state in (origin, destination))
        flow = np.zeros((self.model.cycles + 1, self._draws))
        flow[0] = self._cohort.start[i] if i == j else 0
        flow[1:] = self._cohort.flow(i, j)
        return pd.Series(flow.T.ravel(), index=self._rows(), name=f"{origin} to {destination}")

    def __repr__(self) -> str:
        return summaries.as_text(*self._summary())

    def _repr_html_(self) -> str:
        return summaries.as_html(*self._summary())

    def _summary(self) -> tuple[str, summaries.Sections]:
        sections = summaries.results(self.totals, self._cohort, self.model.states)
        return f"Run: {self.model._outline()}", sections

    @cached_property
    def _dynamics(self) -> np.ndarray:
        rows, n = self.model.cycles + 1, len(self.model.states)
        check_size("The dynamics array", rows=rows, moves=n * n, draws=self._draws)
        dynamics = np.broadcast_to(self._cohort.dynamics(), (self._draws, rows, n, n))
        return dynamics[0] if self.model.draws is None else dynamics

    @cached_property
    def _totals(self) -> np.ndarray:
        return np.reshape(list(self.model._totals().values()), (-1, self._draws))

    def _frame(
        self, values: np.ndarray, columns: pd.Index, rows: pd.Index | None = None
    ) -> pd.DataFrame:
        """Label an array [row, column, draw]. The frame is a copy, and is safe to change."""
        rows = self._rows(rows)
        every_draw = np.broadcast_to(values, (*values.shape[:2], self._draws))
        stacked = every_draw.transpose(2, 0, 1).reshape(len(rows), len(columns))
        return pd.DataFrame(stacked, index=rows, columns=columns, copy=True)

    def _rows(self, of_one_draw: pd.Index | None = None) -> pd.Index:
        """The cycles, unless other rows are given, for each draw if there are draws."""
        cycles = pd.RangeIndex(self.model.cycles + 1, name="cycle")
        rows = cycles if of_one_draw is None else of_one_draw
        if self.model.draws is None:
            return rows
        return pd.MultiIndex.from_product([range(self._draws), rows], names=["draw", rows.name])


def _cycle_length(cycle_years: Any) -> float:
    years = as_floats(cycle_years)
    if years is None or years.ndim or not 0 < years < np.inf:
        raise ModelError(
            f"cycle_years must be one positive number, like 1 / 12, but is {cycle_years!r}."
        )
    return float(years)
