"""The transition probabilities.

P[t][i, j] is the probability that someone in state i at row t - 1 of the trace is in state j
at row t. Everyone must be somewhere, so no entry is negative and each row of P sums to 1.

Sound models are the usual case, so a quick test of that comes first. Only a row that fails it
is examined for the place and the likely cause.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.engine.faults import Fault, ModelError, locate, not_finite
from cstm_teach.engine.inputs import MAX_STATES, REST, labelled, refuse_repeats
from cstm_teach.engine.layout import Layout
from cstm_teach.engine.reuse import once

Move = tuple[int, int]  # (from, to), as positions among the states

ROUNDING = 1e-8  # a discrepancy this small is the computer's arithmetic, not a mistake

_EXAMPLE = '{"H": {"H": REST, "D": 0.1}, "D": {"D": 1}}'
_NEEDS_A_ROW = "Every state needs its own row; one that nobody leaves is like 'D': {'D': 1}."
_NEGATIVE = "Check the subtraction or the distribution that it comes from."
_TOO_LARGE = "Is it a percentage (30% is 0.3), a rate, or a probability times a large ratio?"
_OVERDRAWN = (
    "It is REST, and the other moves in its row add up to more than 1. Should they apply only "
    "to those who survive, or has one of them grown too large?"
)
_TRANSPOSED = (
    "The columns sum to 1, so the matrix looks transposed: a row is where people come from, "
    "and a column is where they go."
)


@dataclass
class Transitions:
    """P, split into the entries that are plain numbers and those that vary."""

    fixed: np.ndarray  # [from, to]; 0 where the entry varies
    varying: dict[Move, np.ndarray]  # tables [cycle - 1, in_state, draw]
    rest: dict[int, int]  # the column of REST, in each row that has one
    written: set[Move] = field(default_factory=set)  # named in a row, even if as 0

    @cached_property
    def moves(self) -> list[Move]:
        """The entries that are not always zero, row by row."""
        possible = self.fixed != 0
        for move, table in self.varying.items():
            possible[move] = table.flat[0] != 0 or table.any()
        return [(i, j) for i, j in np.argwhere(possible).tolist()]

    def table(self, i: int, j: int) -> np.ndarray:
        if (i, j) in self.varying:
            return self.varying[i, j]
        return self.fixed[i, j, np.newaxis, np.newaxis, np.newaxis]

    def row_total(self, i: int) -> np.ndarray:
        tables = [table for (origin, _), table in self.varying.items() if origin == i]
        return sum(tables, start=self.fixed[i].sum().reshape(1, 1, 1))

    def matrix(self, cycle: int, in_state: int, draw: int) -> np.ndarray:
        matrix = self.fixed.copy()
        for move, table in self.varying.items():
            last = np.array(table.shape) - 1
            matrix[move] = table[tuple(np.minimum((cycle - 1, in_state - 1, draw), last))]
        return matrix

    def with_absorbing(self, absorbing: list[int]) -> "Transitions":
        fixed = self.fixed.copy()
        fixed[absorbing] = 0
        fixed[absorbing, absorbing] = 1
        varying = {move: p for move, p in self.varying.items() if move[0] not in absorbing}
        return Transitions(fixed, varying, {})


def state_names(transitions: Any) -> list[str]:
    """The states, in the order of the rows."""
    if isinstance(transitions, pd.DataFrame):
        refuse_repeats(transitions.index, "the rows of transitions")
        refuse_repeats(transitions.columns, "the columns of transitions")
        states = transitions.index.tolist()
    elif isinstance(transitions, np.ndarray | list):
        raise ModelError(
            "Transitions must be labelled. For a matrix P, "
            "give pd.DataFrame(P, index=states, columns=states)."
        )
    else:
        states = list(labelled(transitions, "transitions", _EXAMPLE))
    if not 1 <= len(states) <= MAX_STATES:
        raise ModelError(f"A model has from 1 to {MAX_STATES:,} states, not {len(states):,}.")
    for state in states:
        if not isinstance(state, str | int | np.integer):
            raise ModelError(f"{state!r} cannot name a state. Write transitions like {_EXAMPLE}.")
    return states


def read_transitions(transitions: Any, layout: Layout) -> Transitions:
    if isinstance(transitions, pd.DataFrame):
        frame = _in_row_order(transitions, layout)
        cells = frame.to_numpy()
        if cells.dtype.kind in "fiu":
            return Transitions(np.array(cells, dtype=float, order="C"), {}, {})
        transitions = frame.to_dict("index")
    n = len(layout.states)
    result = Transitions(np.zeros((n, n)), {}, {})
    for i, state in enumerate(layout.states):
        row = labelled(transitions[state], f"the row of {state!r}", '{"H": REST, "D": 0.1}')
        _read_row(row, i, layout, result)
    return result


def describe_move(origin: str, destination: str) -> str:
    if origin == destination:
        return f"the probability of staying in {origin!r}"
    return f"the probability of moving from {origin!r} to {destination!r}"


def one_minus(constant: float, tables: list[np.ndarray]) -> np.ndarray:
    """1 - constant - sum(tables), making as few large arrays as it can."""
    rest = np.array(1.0 - constant, ndmin=3)
    for table in sorted(tables, key=np.size):
        rest = np.subtract(rest, table, out=rest if rest.shape == table.shape else None)
    return rest


def _read_row(row: dict[str, Any], i: int, layout: Layout, into: Transitions) -> None:
    origin, tables = layout.states[i], []
    where = f"the row of {origin!r}"
    for destination, value in row.items():
        j = layout.number(destination, where, _NEEDS_A_ROW)
        into.written.add((i, j))
        if value is REST:
            if i in into.rest:
                raise ModelError(f"REST appears twice in {where}. Keep one.", state=origin)
            into.rest[i] = j
        elif isinstance(value, float):
            into.fixed[i, j] = value
        else:
            table = layout.table(value, describe_move(origin, destination), origin, first_cycle=1)
            if table.size == 1:
                into.fixed[i, j] = table.item()
            else:
                into.varying[i, j] = table
                tables.append(table)
    if i in into.rest and tables:
        constant = into.fixed[i].sum()
        key = ("rest", constant, *map(id, tables))
        into.varying[i, into.rest[i]] = once(key, lambda: one_minus(constant, tables))
    elif i in into.rest:
        into.fixed[i, into.rest[i]] = 1 - into.fixed[i].sum()


def _in_row_order(frame: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Match a DataFrame's columns to its rows by label."""
    columns = frame.columns.tolist()
    if columns == list(layout.states):
        return frame
    advice = "Rows and columns need the same labels; read a file with index_col=0."
    for column in columns:
        layout.number(column, "the columns of transitions", advice)
    for state in layout.states:
        if state not in frame.columns:
            raise ModelError(f"Transitions has a row for {state!r} but no column.", state=state)
    return frame[list(layout.states)]


def transition_faults(transitions: Transitions, states: tuple[str, ...]) -> list[Fault]:
    with np.errstate(all="ignore"):
        suspects = _suspect_rows(transitions)
        return [fault for i in suspects for fault in _row_faults(transitions, states, i)]


def probability_faults(p: np.ndarray, subject: str, state: str | None) -> list[Fault]:
    faults = not_finite(p, subject, state)
    faults += locate(p, p < -ROUNDING, subject, "is negative", _NEGATIVE, state)
    return faults + locate(p, p > 1 + ROUNDING, subject, "is above 1", _TOO_LARGE, state)


def _suspect_rows(transitions: Transitions) -> list[int]:
    """Each test is written as a condition of soundness, which NaN fails."""
    sound = transitions.fixed.min(axis=1) >= -ROUNDING
    sums_to_one = np.abs(transitions.fixed.sum(axis=1) - 1) <= ROUNDING
    for (i, _), table in transitions.varying.items():
        sound[i] &= _is_never_negative(table)
    for i in {i for i, _ in transitions.varying}:
        sums_to_one[i] = i in transitions.rest or _is_one(transitions.row_total(i)).all()
    return np.flatnonzero(~(sound & sums_to_one)).tolist()


def _is_never_negative(table: np.ndarray) -> bool:
    passed = once(("checked", id(table)), lambda: table if table.min() >= -ROUNDING else None)
    return passed is not None


def _row_faults(transitions: Transitions, states: tuple[str, ...], i: int) -> list[Fault]:
    """Causes come before their effects: single entries first, then the row as a whole."""
    state, rest = states[i], transitions.rest.get(i)
    faults = []
    for j in (j for origin, j in transitions.moves if origin == i and j != rest):
        faults += probability_faults(
            transitions.table(i, j), describe_move(state, states[j]), state
        )
    if rest is not None:
        p, subject = transitions.table(i, rest), describe_move(state, states[rest])
        return faults + locate(p, p < -ROUNDING, subject, "is negative", _OVERDRAWN, state)
    total = transitions.row_total(i)
    subject, advice = f"the sum of the row of {state!r}", _sum_advice(transitions, i, state)
    return faults + locate(total, ~_is_one(total), subject, "is not 1", advice, state)


def _sum_advice(transitions: Transitions, i: int, state: str) -> str:
    total, first = transitions.row_total(i), transitions.matrix(1, 1, 0)
    if _is_one(first.sum(axis=0)).all() and not _is_one(first[i].sum()):
        return _TRANSPOSED
    if not total.any():
        return f"If nobody leaves this state, its row is {{{state!r}: 1}}."
    if not transitions.table(i, i).any() and total.max() < 1 + ROUNDING:
        return f"Is the probability of staying forgotten? Add {state!r}: REST to the row."
    if np.abs(total - 1).max() < 0.005:
        return "If the figures were rounded, write REST in place of one of them."
    return "Everyone must go somewhere. Write REST for one entry, and it takes what is left."


def _is_one(total: np.ndarray) -> np.ndarray:
    return np.abs(total - 1) <= ROUNDING
