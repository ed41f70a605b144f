"""A model's dimensions, and the one form in which the engine holds every input.

That form is a table: an array indexed [cycle, in_state, draw], in which an axis has length 1
if the input does not vary along it. A constant has shape (1, 1, 1). Broadcasting then lets
one line of arithmetic serve constants, life tables, tunnels and probabilistic analysis alike.
Draws come last so that they lie side by side in memory, where numpy is fastest.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.engine.faults import ModelError, capitalised
from cstm_teach.engine.inputs import (
    MAX_CYCLES,
    check_size,
    labelled,
    number_or_draws,
    unknown_state,
    whole_number,
)
from cstm_teach.engine.time_functions import TimeFunction


class Layout:
    """The states, cycles and tunnels of a model, and the number of draws seen in its inputs."""

    def __init__(self, states: Sequence[str], cycles: Any, tunnels: Any) -> None:
        self.states = tuple(states)
        self._numbers = {state: i for i, state in enumerate(states)}
        self.cycles = whole_number(cycles, "cycles", MAX_CYCLES)
        self.tunnels: dict[str, int] = {}
        for state, length in labelled(tunnels, "tunnels", '{"S": 5}').items():
            self.number(state, "tunnels")
            self.tunnels[state] = whole_number(length, f"The tunnel of {state!r}", MAX_CYCLES)
        # Nobody can have been in a state for more rows than the trace has.
        self.lengths = [min(self.tunnels.get(state, 1), self.cycles + 1) for state in states]
        self.draws: int | None = None
        self._draws_set_by = ""
        # The array that brought the draws, with its subject and first cycle, if it could have
        # been a function of time instead.
        self.first_array: tuple[Any, str, int] | None = None
        self._check_size()

    def number(self, state: Any, where: str, advice: str = "") -> int:
        """The position of a state among the states."""
        try:
            return self._numbers[state]
        except (KeyError, TypeError):
            raise unknown_state(state, self.states, where, advice) from None

    def table(self, value: Any, subject: str, state: str | None, first_cycle: int) -> np.ndarray:
        """Tabulate a number, an array of draws or a function, for people who are in `state`."""
        if not callable(value):
            return self.timeless_table(value, subject, first_cycle)
        cycles = range(first_cycle, self.cycles + 1)
        tunnel = self.lengths[self._numbers[state]] if state in self.tunnels else None
        table = TimeFunction(value, cycles, tunnel, subject, state).table()
        if table.shape[2] > 1:
            self._note_draws(table[-1, 0], subject, first_cycle)
        return table

    def timeless_table(
        self, value: Any, subject: str, first_cycle: int | None = None
    ) -> np.ndarray:
        if isinstance(value, float):
            return np.array(value, ndmin=3)
        array = number_or_draws(value, subject)
        if array.ndim == 1:
            self._note_draws(value if isinstance(value, pd.Series) else array, subject, first_cycle)
        return array.reshape(1, 1, -1)

    def _note_draws(self, values: Any, subject: str, first_cycle: int | None) -> None:
        draws = len(values)
        if draws > 1 and self.draws in (None, 1):
            self.first_array = None if first_cycle is None else (values, subject, first_cycle)
        if self.draws in (None, 1):
            self.draws, self._draws_set_by = draws, subject
            self._check_size()
        elif draws not in (1, self.draws):
            raise ModelError(
                f"{capitalised(subject)} has {draws:,} values, but {self._draws_set_by} has "
                f"{self.draws:,}. {ARRAYS_ARE_DRAWS}"
            )

    def _check_size(self) -> None:
        states = sum(self.lengths)
        check_size("The trace", rows=self.cycles + 1, states=states, draws=self.draws or 1)


ARRAYS_ARE_DRAWS = (
    "An array holds one value for each draw. "
    "For a value that changes by cycle, write lambda t: values[t.cycle - 1]."
)
