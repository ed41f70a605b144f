"""The results of a model, with labels. Each is worked out when it is first asked for."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cstm_teach.engine import summaries
from cstm_teach.engine.limits import check_size

if TYPE_CHECKING:
    from cstm_teach.engine.model import Model


class Run:
    """What `Model.run` returns.

    If the model has draws, each result gains the draw as its first axis or index level:
    `run.trace.loc[3]` and `run.dynamics[3]` belong to draw 3.
    """

    def __init__(self, model: "Model") -> None:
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

    @cached_property
    def dynamics(self) -> np.ndarray:
        """Who moved where, [cycle, from, to], read-only. Slice 0 is diag(start)."""
        rows, n = self.model.cycles + 1, len(self.model.states)
        check_size("The dynamics array", rows=rows, moves=n * n, draws=self._draws)
        dynamics = np.broadcast_to(self._cohort.dynamics(), (self._draws, rows, n, n))
        return dynamics[0] if self.model.draws is None else dynamics

    def flow(self, origin: str, destination: str) -> pd.Series:
        """Those who move from `origin` to `destination` in each cycle: one cell of `dynamics`."""
        i, j = (self.model._layout.number(state, "flow") for state in (origin, destination))
        flow = np.zeros((self.model.cycles + 1, self._draws))
        flow[0] = self._cohort.start[i] if i == j else 0
        flow[1:] = self._cohort.flow(i, j)
        return pd.Series(flow.T.ravel(), index=self._rows(), name=f"{origin} to {destination}")

    def __repr__(self) -> str:
        return summaries.run_text(self)

    def _repr_html_(self) -> str:
        return summaries.run_html(self)

    @cached_property
    def _totals(self) -> np.ndarray:
        totals = np.empty((len(self._accounts), self._draws))
        for row, account in enumerate(self._accounts.values()):
            totals[row] = account.total(self._cohort)
        return totals

    def _frame(self, values: np.ndarray, columns: pd.Index) -> pd.DataFrame:
        """Label an array [cycle, column, draw]. The frame is a copy, and is safe to change."""
        rows = self._rows()
        every_draw = np.broadcast_to(values, (*values.shape[:2], self._draws))
        stacked = every_draw.transpose(2, 0, 1).reshape(len(rows), len(columns))
        return pd.DataFrame(stacked, index=rows, columns=columns, copy=True)

    def _rows(self) -> pd.Index:
        cycles = pd.RangeIndex(self.model.cycles + 1, name="cycle")
        if self.model.draws is None:
            return cycles
        return pd.MultiIndex.from_product([range(self._draws), cycles], names=["draw", "cycle"])
