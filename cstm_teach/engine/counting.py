"""Which rows of the trace earn a yearly reward.

A trace of T cycles is T + 1 snapshots of a cohort that really changes all the time. The time
lived in a state is the area under its curve, and a counting rule estimates that area as

    cycle_years * (w[0] m[0] + w[1] m[1] + ... + w[T] m[T])

    all          1    1    1   ...   1    1      one row more than there are cycles
    end          0    1    1   ...   1    1      as if people move as a cycle starts
    start        1    1    1   ...   1    0      as if they move as it ends
    half_cycle  1/2   1    1   ...   1   1/2     the trapezoid rule
    simpson     1/3  4/3  2/3  ...  4/3  1/3     parabolas through three rows at a time

Those rules price and discount each row at its own time. Spreadsheets more often work cycle by
cycle: cycle t earns on the average (m[t-1] + m[t]) / 2, and is discounted from one moment in it.

    average_start    from row t - 1, so the first cycle is not discounted
    average_middle   from half way between the two rows
    average_end      from row t
"""

from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.engine.faults import ModelError
from cstm_teach.engine.inputs import as_floats, suggestion

_END_WEIGHTS = {"all": (1, 1), "end": (0, 1), "start": (1, 0), "half_cycle": (0.5, 0.5)}
# How far through a cycle lies the moment from which each averaging rule discounts it.
_DISCOUNTED_FROM = {"average_start": 0.0, "average_middle": 0.5, "average_end": 1.0}
RULES = (*_END_WEIGHTS, "simpson", *_DISCOUNTED_FROM)

MUST_BE_STATED = (
    "A model with rewards must say which rows of the trace earn them, because sources differ: "
    'counting="all" (rows 0 to T), "end" (1 to T), "start" (0 to T-1), "half_cycle", "simpson", '
    '"average_start", "average_middle", "average_end", or a weight for each row.'
)


class Counting:
    """A counting rule for a model of so many cycles, each `cycle_years` long."""

    def __init__(self, rule: Any, cycles: int, cycle_years: float) -> None:
        self.weights, self.cycle_years = row_weights(rule, cycles), cycle_years
        self._moment = _DISCOUNTED_FROM.get(rule) if isinstance(rule, str) else None
        self.averages = self._moment is not None
        # A yearly amount belongs to a row, 0..T, or under an averaging rule to a cycle, 1..T.
        self.first = 1 if self.averages else 0

    def discounted_years(self, v: np.ndarray) -> np.ndarray:
        """The years that each row or cycle stands for, given discount factors [row, draw]."""
        if self._moment is None:
            return v * self.weights[:, np.newaxis] * self.cycle_years
        return v[:-1] ** (1 - self._moment) * v[1:] ** self._moment * self.cycle_years

    def people(self, by_row: np.ndarray) -> np.ndarray:
        """Those who earn in each row or cycle."""
        return (by_row[:-1] + by_row[1:]) / 2 if self.averages else by_row

    def by_row(self, years: np.ndarray) -> np.ndarray:
        """`discounted_years` for each row: a cycle gives half of its own to each of its rows."""
        return self.people(np.pad(years, [(1, 1), (0, 0)])) if self.averages else years


def row_weights(counting: Any, cycles: int) -> np.ndarray:
    """The T + 1 weights of a named rule, or a checked copy of the modeller's own."""
    if not isinstance(counting, str):
        return _own_weights(counting, cycles)
    if counting not in RULES:
        advice = suggestion(counting, RULES, "rules")
        raise ModelError(f"{counting!r} is not a counting rule. {advice}")
    if counting == "simpson":
        return _simpson(cycles)
    weights = np.ones(cycles + 1)
    # Undiscounted, averaging each cycle's two rows is the trapezoid rule.
    weights[0], weights[-1] = _END_WEIGHTS.get(counting, _END_WEIGHTS["half_cycle"])
    return weights


def _simpson(cycles: int) -> np.ndarray:
    """Simpson's 1/3 rule takes cycles in pairs. If T is odd, his 3/8 rule takes the last three."""
    if cycles == 1:
        return np.array([0.5, 0.5])  # two points fix only a straight line
    paired = cycles - 3 if cycles % 2 else cycles
    weights = np.zeros(cycles + 1)
    weights[0:paired:2] += 1 / 3
    weights[1:paired:2] += 4 / 3
    weights[2 : paired + 1 : 2] += 1 / 3
    if cycles % 2:
        weights[paired:] += np.array([3, 9, 9, 3]) / 8
    return weights


def _own_weights(counting: Any, cycles: int) -> np.ndarray:
    weights = as_floats(counting.sort_index() if isinstance(counting, pd.Series) else counting)
    if weights is None or weights.ndim != 1:
        raise ModelError(MUST_BE_STATED)
    if weights.size != cycles + 1:
        raise ModelError(
            f"counting has {weights.size} weights, but needs {cycles + 1}: "
            f"one for each row of the trace, from 0 to {cycles}."
        )
    for row in np.flatnonzero(~(np.isfinite(weights) & (weights >= 0))).tolist():
        message = f"The counting weight of row {row} is {weights[row]}. It must be 0 or more."
        raise ModelError(message, cycle=row, value=float(weights[row]))
    return weights.copy()
