"""Turning a function of time into a table of its values, indexed [cycle, in_state, draw].

The quick way is one call, in which `t.cycle` has shape (cycles, 1, 1) and `t.in_state` has
shape (1, positions, 1). An array of draws has shape (draws,), so broadcasting gives each its
own axis, even if their lengths happen to be equal.

A function that uses `if`, `math.exp` or a list cannot take arrays, and is called with plain
integers instead. Plain integers define what a function means: the quick answer is kept only
if it has the right shape and agrees with them at the first, middle and last moments.
"""

import reprlib
from collections.abc import Callable
from typing import Any

import numpy as np

from cstm_teach.engine.faults import ModelError, capitalised
from cstm_teach.engine.inputs import as_floats, check_size
from cstm_teach.engine.reuse import Recipe


class NoTunnel(Exception):
    """`t.in_state` was read where the model does not keep count of it."""


class Time:
    """The `t` that a function of time receives."""

    __slots__ = ("_axes_read", "_cycle", "_in_state")

    def __init__(self, cycle: Any, in_state: Any) -> None:
        self._cycle, self._in_state = cycle, in_state
        self._axes_read = [False, False]

    @property
    def cycle(self) -> Any:
        self._axes_read[0] = True
        return self._cycle

    @property
    def in_state(self) -> Any:
        if self._in_state is None:
            raise NoTunnel
        self._axes_read[1] = True
        return self._in_state


class TimeFunction:
    """A modeller's function, the moments at which it is needed, and its name in messages."""

    def __init__(
        self,
        function: Callable[[Time], Any],
        cycles: range,
        tunnel: int | None,
        subject: str,
        state: str | None,
    ) -> None:
        self.function, self.cycles, self.subject, self.state = function, cycles, subject, state
        self.has_tunnel, self.positions = tunnel is not None, range(1, (tunnel or 1) + 1)

    def table(self) -> np.ndarray:
        rows, columns = len(self.cycles), len(self.positions)
        first, middle, last = (0, 0), (rows // 2, columns // 2), (rows - 1, columns - 1)
        recipe = Recipe(self.function, (self.cycles, self.positions, self.has_tunnel))
        table = recipe.earlier_table()
        if table is not None and _agrees(table, self._samples(middle)):
            return table
        samples = self._samples(first, middle, last)
        draws = max((value.size for value in samples.values()), default=1)
        self._check_size(draws)
        table = self._all_at_once(self.cycles)
        if table is None or not _agrees(table, samples):
            table = self._cycle_by_cycle(draws)
        recipe.remember(table)
        return table

    def _samples(self, *places: tuple[int, int]) -> dict[tuple[int, int], np.ndarray]:
        """Values from plain integers, keyed by their place in the table."""
        samples = {}
        for row, column in places:
            try:
                samples[row, column] = self._at(self.cycles[row], self.positions[column])
            except ModelError as error:
                # Methods such as t.cycle.clip(...) exist on arrays alone.
                if not isinstance(error.__cause__, AttributeError):
                    raise
        return samples

    def _all_at_once(self, cycles: range | int) -> np.ndarray | None:
        """The table from a single call with arrays, or None if the function cannot take them."""
        cycle = _along(0, cycles) if isinstance(cycles, range) else cycles
        in_state = _along(1, self.positions) if self.has_tunnel else None
        t = Time(cycle, in_state)
        try:
            table = as_floats(self.function(t))
        except Exception:  # if plain integers fail too, the error is reported from there
            return None
        if table is None or table.ndim > 3 or table.size == 0:
            return None
        if table.ndim < 3 or not table.flags.owndata:
            table = np.array(table, ndmin=3)  # a copy, as this may be the modeller's own array
        # A function that read an axis and did not return it has summed it, or tested it with `in`.
        rows = np.size(cycle) if t._axes_read[0] else 1
        columns = len(self.positions) if t._axes_read[1] else 1
        return table if table.shape[:2] == (rows, columns) else None

    def _cycle_by_cycle(self, draws: int) -> np.ndarray:
        table = np.empty((len(self.cycles), len(self.positions), draws))
        for row, cycle in enumerate(self.cycles):
            for column, value in self._one_cycle(cycle):
                if value.shape[-1] > table.shape[2] == 1:  # draws first matter in this cycle
                    self._check_size(value.shape[-1])
                    table = table.repeat(value.shape[-1], axis=2)
                if value.shape[-1] not in (1, table.shape[2]):
                    raise self._error(cycle, "changes its number of draws.")
                table[row, column] = value
        return table

    def _one_cycle(self, cycle: int) -> list[tuple[int | slice, np.ndarray]]:
        """One cycle's values: the whole tunnel in one call if possible, or else one by one."""
        last = len(self.positions) - 1
        if last and (table := self._all_at_once(cycle)) is not None:
            ends = {(0, k): self._at(cycle, k + 1) for k in (0, last // 2, last)}
            if _agrees(table, ends):
                return [(slice(None), table[0])]
        return [(position - 1, self._at(cycle, position)) for position in self.positions]

    def _at(self, cycle: int, position: int) -> np.ndarray:
        """The value at one moment, with shape (1,) or (draws,)."""
        try:
            result = self.function(Time(cycle, position if self.has_tunnel else None))
        except NoTunnel:
            raise self._error(None, _no_tunnel_advice(self.state)) from None
        except Exception as error:
            failure = f"raised {type(error).__name__}: {str(error).rstrip('.')}."
            raise self._error(cycle, f"{failure} {self._advice(error)}".strip()) from error
        value = as_floats(result)
        if value is None or value.ndim > 1 or value.size == 0:
            advice = " Is a `return` missing?" if result is None else ""
            wanted = "must return a number, or one for each draw"
            raise self._error(cycle, f"{wanted}, but gave {reprlib.repr(result)}.{advice}")
        return value.flatten()

    def _advice(self, error: Exception) -> str:
        first, last = self.cycles[0], self.cycles[-1]
        if "'Time' object has no attribute" in str(error):
            return "`t` has only t.cycle and t.in_state. An age is like 50 + (t.cycle - 1)."
        if "Time" in str(error):
            return "`t` is not itself a number: use t.cycle, or t.in_state in a tunnel."
        if isinstance(error, KeyError) and error.args and isinstance(error.args[0], str):
            return "Nothing has that name. Is it misspelt, or missing from your inputs?"
        if isinstance(error, LookupError):
            return (
                f"Here t.cycle runs from {first} to {last}, and t.in_state from 1, "
                "while Python counts positions from 0. Is the table long enough?"
            )
        if "positional argument" in str(error):
            return "A function of time takes one argument: lambda t: ..."
        return advice_on_arrays(error)

    def _error(self, cycle: int | None, problem: str) -> ModelError:
        place = "" if cycle is None else f"in cycle {cycle}: "
        message = capitalised(f"{place}the function for {self.subject} {problem}")
        return ModelError(message, state=self.state, cycle=cycle)

    def _check_size(self, draws: int) -> None:
        cycles, positions = len(self.cycles), len(self.positions)
        check_size(capitalised(self.subject), cycles=cycles, tunnel_states=positions, draws=draws)


def advice_on_arrays(error: Exception) -> str:
    """What to write instead, if `error` comes of treating an array of draws as one number."""
    if "truth value" in str(error):
        return (
            "A parameter holds many draws at once, so write np.where(test, a, b) for `if`, "
            "and np.minimum or np.maximum for min or max."
        )
    if "converted to Python scalars" in str(error) or "cannot convert the series" in str(error):
        return (
            "A parameter holds many draws at once, so use np.exp and np.log "
            "for math.exp and math.log, and leave out float()."
        )
    return ""


def _no_tunnel_advice(state: str | None) -> str:
    if state is None:
        return (
            "uses t.in_state, which has no meaning on entry or in a discount rate. "
            "Use on_transition for an amount, or t.cycle."
        )
    return (
        f"uses t.in_state, but {state!r} has no tunnel to count it. "
        f"Add tunnels={{{state!r}: n}} to tell the first n cycles in that state apart."
    )


def _along(axis: int, steps: range) -> np.ndarray:
    values = np.arange(steps.start, steps.stop)
    return values.reshape((-1, 1, 1) if axis == 0 else (1, -1, 1))


def _agrees(table: np.ndarray, samples: dict[tuple[int, int], np.ndarray]) -> bool:
    rows, columns, draws = table.shape
    for (row, column), expected in samples.items():
        found = table[row % rows, column % columns]  # an axis of length 1 stands for them all
        if found.tobytes() == expected.tobytes():
            continue
        if expected.size != draws or not np.allclose(found, expected, 1e-12, 0, equal_nan=True):
            return False
    return True
