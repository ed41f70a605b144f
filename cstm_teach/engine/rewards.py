"""Costs, QALYs and anything else that a cohort accrues.

With trace m, dynamics array A, counting weights w and a cycle of h years, row t earns

    v[t] * ( w[t] * h * sum_i m[t][i] * per_year[i]  +  sum_ij A[t][i, j] * one_off[i, j] )

where v[0] = 1 and v[t] = v[t-1] / (1 + discount) ** h. one_off[i, j] is on_transition[i, j], plus
on_entry[j] if i is not j. Nobody moves into row 0: it earns sum_i m[0][i] * at_start[i] instead.
The averaging rules, in counting.py, replace the first term.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from cstm_teach.engine.counting import Counting
from cstm_teach.engine.faults import Fault, ModelError, locate, not_finite
from cstm_teach.engine.inputs import labelled, number_or_draws
from cstm_teach.engine.layout import Layout
from cstm_teach.engine.solver import Cohort


@dataclass(frozen=True, kw_only=True, eq=False)
class Reward:
    """One outcome, such as cost or QALYs. An amount is a number, an array over draws or a
    function of time; states and moves that are left out earn nothing.

    per_year           {state: amount for a year spent there}
    on_entry           {state: amount paid once, on arriving from any other state}
    on_transition      {(from, to): amount paid once, on making that move}
    at_start           an amount paid once for each person at time 0, whatever the counting
                       rule, or {starting state: amount}
    discount           the yearly rate: 0.03 for 3%. A function of time gives each cycle's
                       yearly rate, and they compound.
    lower_is_better    True for a burden such as DALYs: decisions use the amount averted
    discount_one_offs  "arrival" discounts a one-off amount like the row that it leads to,
                       and "cycle_start" like the row before
    weight_one_offs    True multiplies one-off amounts by that row's counting weight
    """

    per_year: Any = None
    on_entry: Any = None
    on_transition: Any = None
    discount: Any = 0.0
    discount_one_offs: Literal["arrival", "cycle_start"] = "arrival"
    weight_one_offs: bool = False
    at_start: Any = None
    lower_is_better: bool = False

    def __post_init__(self) -> None:
        for field, key in (("per_year", "S"), ("on_entry", "D"), ("on_transition", ("H", "S"))):
            given = getattr(self, field)
            amounts = {} if given is None else labelled(given, f"`{field}`", f"{{{key!r}: 100}}")
            copies = {k: _own_copy(v, f"`{field}` of {k!r}") for k, v in amounts.items()}
            object.__setattr__(self, field, copies)
        object.__setattr__(self, "discount", _own_copy(self.discount, "the discount rate"))
        object.__setattr__(self, "at_start", _starting_amounts(self.at_start))
        for move in self.on_transition:
            if not (isinstance(move, tuple) and len(move) == 2):
                raise ModelError(f"on_transition needs pairs like ('H', 'S'), but has {move!r}.")
        if self.discount_one_offs not in ("arrival", "cycle_start"):
            found = self.discount_one_offs
            raise ModelError(f"discount_one_offs is 'arrival' or 'cycle_start', not {found!r}.")
        for field in ("weight_one_offs", "lower_is_better"):
            if getattr(self, field) not in (True, False):
                raise ModelError(f"{field} is True or False, not {getattr(self, field)!r}.")


def _starting_amounts(given: Any) -> Any:
    """{state: amount}, or one amount for everyone. A Series that names nothing holds draws."""
    names_states = isinstance(given, pd.Series) and given.index.inferred_type == "string"
    if given is None or isinstance(given, Mapping) or names_states:
        amounts = {} if given is None else labelled(given, "`at_start`", '{"S": 100}')
        return {
            state: _starting_amount(x, f"`at_start` of {state!r}") for state, x in amounts.items()
        }
    return _starting_amount(given, "`at_start`")


def _starting_amount(amount: Any, subject: str) -> Any:
    if callable(amount):
        raise ModelError(f"{subject} is paid at time 0, so give a number, not a function of time.")
    return _own_copy(amount, subject)


def _own_copy(amount: Any, subject: str) -> Any:
    if callable(amount) or isinstance(amount, float):
        return amount
    array = number_or_draws(amount, subject)
    return array if array.ndim else array.item()


class Account:
    """A Reward as tables over one model's states and cycles."""

    def __init__(self, name: str, reward: Reward, layout: Layout, counting: Counting) -> None:
        self.name, self.counting, self._layout = name, counting, layout
        self.lower_is_better = bool(reward.lower_is_better)
        self.faults: list[Fault] = []
        self.at_start = self._starting_tables(reward.at_start)
        self.per_year = [
            (self._number(state, "per_year"), self._table(amount, "per_year", state, state))
            for state, amount in reward.per_year.items()
        ]
        self.on_entry = [
            (self._number(state, "on_entry"), self._table(amount, "on_entry", state, None))
            for state, amount in reward.on_entry.items()
        ]
        self.on_transition = [
            (
                self._number(move[0], "on_transition"),
                self._number(move[1], "on_transition"),
                self._table(amount, "on_transition", move, move[0]),
            )
            for move, amount in reward.on_transition.items()
        ]

        v = self._discount_factors(reward.discount)  # [row, draw]
        self.years = counting.discounted_years(v)
        self.move_factors = v[:-1] if reward.discount_one_offs == "cycle_start" else v[1:]
        if reward.weight_one_offs and not counting.averages:  # they count every cycle in full
            self.move_factors = self.move_factors * counting.weights[1:, np.newaxis]

    def by_cycle(self, cohort: Cohort) -> np.ndarray:
        """What each row earns, [row, draw]."""
        earned = np.zeros((cohort.cycles + 1, self._layout.draws or 1))
        for i, amount in self.at_start:
            earned[0] += cohort.start[i] * amount[0, 0]
        for i, j, amount in self._terms(cohort):
            earnings = self._earnings(cohort, i, j, amount)
            earned[-len(earnings) :] += earnings
        return earned

    def by_state(self, cohort: Cohort) -> np.ndarray:
        """What each state earns, [state, draw]. A move counts for the state that it leads to."""
        earned = np.zeros((len(cohort.start), self._layout.draws or 1))
        for state, total in self._term_totals(cohort):
            earned[state] += total
        return earned

    def total(self, cohort: Cohort) -> np.ndarray:
        """The sum of `by_cycle` over rows, [draw]."""
        totals = (total for _, total in self._term_totals(cohort))
        return sum(totals, start=np.zeros(self._layout.draws or 1))

    def amounts(self) -> list[np.ndarray]:
        of_states = [amount for _, amount in self.at_start + self.per_year + self.on_entry]
        return of_states + [amount for _, _, amount in self.on_transition]

    def _term_totals(self, cohort: Cohort) -> Iterator[tuple[int, np.ndarray]]:
        """(state, total over time [draw]) for each thing that earns."""
        for i, amount in self.at_start:
            yield i, cohort.start[i] * amount[0, 0]
        one_rate = self.years.shape[1] == 1
        row_factors = self.counting.by_row(self.years[:, :1])
        rows, moves = (x[:, 0].tobytes() for x in (row_factors, self.move_factors))
        for i, j, amount in self._terms(cohort):
            if one_rate and amount.shape[:2] == (1, 1):
                # A constant amount comes outside the sum over time, which saves most of the work.
                total = amount[0, 0] * cohort.weighted_sum(i, j, rows if j is None else moves)
            else:
                total = self._earnings(cohort, i, j, amount).sum(axis=0)
            yield i if j is None else j, total

    def _terms(self, cohort: Cohort) -> Iterator[tuple[int, int | None, np.ndarray]]:
        """(i, j, amount) for each move from i to j that earns; j is None for time spent in i."""
        for i, amount in self.per_year:
            yield i, None, amount
        yield from self.on_transition
        for state, amount in self.on_entry:
            for i, j in cohort.transitions.moves:
                if j == state and i != j:
                    yield i, j, amount

    def _earnings(self, cohort: Cohort, i: int, j: int | None, amount: np.ndarray) -> np.ndarray:
        """What one term earns, [row, draw]. What belongs to a cycle starts at row 1."""
        if j is None:
            return self.years * (self.counting.people(cohort.people(i)) * amount).sum(axis=1)
        movers = cohort.people(i)[:-1] * cohort.transitions.table(i, j)
        return self.move_factors * (movers * amount).sum(axis=1)

    def _number(self, state: str, field: str) -> int:
        return self._layout.number(state, f"{field} of reward {self.name!r}")

    def _table(self, amount: Any, field: str, key: Any, state: str | None) -> np.ndarray:
        subject = f"the {field} amount of {key!r} in reward {self.name!r}"
        first_cycle = self.counting.first if field == "per_year" else 1
        if field == "at_start":
            table = self._layout.timeless_table(amount, subject)
        else:
            table = self._layout.table(amount, subject, state, first_cycle)
        if not (isinstance(amount, float) and math.isfinite(amount)):
            self.faults += not_finite(table, subject, key if state is None else state, first_cycle)
        return table

    def _starting_tables(self, at_start: Any) -> list[tuple[int, np.ndarray]]:
        if not isinstance(at_start, dict):
            at_start = dict.fromkeys(self._layout.states, at_start)
        return [
            (self._number(state, "at_start"), self._table(amount, "at_start", state, state))
            for state, amount in at_start.items()
        ]

    def _discount_factors(self, discount: Any) -> np.ndarray:
        subject = f"the discount rate of reward {self.name!r}"
        self.discount = rate = self._layout.table(discount, subject, None, first_cycle=1)
        possible = np.abs(rate) < 1
        if not possible.all():
            advice = "Give a yearly rate as a fraction: 3% is 0.03."
            self.faults += locate(rate, ~possible, subject, "is not between -1 and 1", advice)
        growth, h = 1 + np.where(possible, rate, 0)[:, 0], self.counting.cycle_years
        if len(growth) == 1:
            return growth ** -(np.arange(self._layout.cycles + 1)[:, np.newaxis] * h)
        return np.vstack([np.ones_like(growth[0]), growth**-h]).cumprod(axis=0)
