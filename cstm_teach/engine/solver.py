"""Following the cohort through time.

With m[t] the row vector of people in each state, and P[t] the transition matrix of cycle t,

    m[t] = m[t-1] @ P[t]              the trace
    A[t] = diag(m[t-1]) @ P[t]        the dynamics array, with A[0] = diag(m[0])

A[t][i, j] is the flow from i to j in cycle t, so the columns of A[t] sum to m[t].

The trace is worked out in one of two ways. `by_matrix` is the quicker for one cohort. For many
draws, `move_by_move` adds up m[t][j] = sum over i of m[t-1][i] * P[t][i, j]: each term is worked
out for all draws at once, and the many zeros of P are skipped.

A tunnel splits a state into positions by time spent in it. Newcomers enter the first position,
those who stay move on by one each cycle, and the last position keeps its own.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from cstm_teach.engine.layout import Layout
from cstm_teach.engine.transitions import Move, Transitions


class Cohort:
    """A starting cohort and its transitions. Models that differ only in rewards share one."""

    def __init__(self, layout: Layout, start: np.ndarray, transitions: Transitions) -> None:
        self.cycles, self.lengths = layout.cycles, layout.lengths
        self.start, self.transitions = start, transitions
        self.draws = max(x.shape[-1] for x in (start, *transitions.varying.values()))
        self._is_single = self.draws == 1 and max(self.lengths) == 1
        self._absorbed: dict[int, np.ndarray] = {}
        self._sums: dict[tuple[int, int | None, bytes], np.ndarray] = {}

    def is_like(self, other: "Cohort") -> bool:
        """Is every number the same in both, so that one trace would serve?"""
        a, b = self.transitions, other.transitions
        if (self.cycles, self.lengths, a.written) != (other.cycles, other.lengths, b.written):
            return False
        if a.varying.keys() != b.varying.keys():
            return False
        pairs = [(self.start, other.start), (a.fixed, b.fixed)]
        pairs += [(table, b.varying[move]) for move, table in a.varying.items()]
        pairs = [(x, y) for x, y in pairs if x is not y]
        # A glance at the first row of each tells most cohorts apart.
        return all(np.array_equal(x[0], y[0]) for x, y in pairs) and all(
            np.array_equal(x, y) for x, y in pairs
        )

    def people(self, i: int) -> np.ndarray:
        """Those in state i, [row, in_state, draw]."""
        if self._is_single:
            return self._single_trace[:, i, np.newaxis, np.newaxis]
        return self._people_absorbed(i) if i in self._absorbing else self._stepped[i]

    def trace(self) -> np.ndarray:
        """m, [row, state, draw], with each tunnel as one state."""
        if self._is_single:
            return self._single_trace[:, :, np.newaxis]
        return np.stack([self.people(i).sum(axis=1) for i in range(len(self.lengths))], axis=1)

    def flow(self, i: int, j: int) -> np.ndarray:
        """A[t][i, j] for t = 1..T, [cycle - 1, draw]: people * P, summed over a tunnel."""
        return np.einsum("tkd,tkd->td", self.people(i)[:-1], self.transitions.table(i, j))

    def dynamics(self) -> np.ndarray:
        """A, [draw, cycle, from, to]."""
        rows, n = self.cycles + 1, len(self.lengths)
        m = self.trace().transpose(2, 0, 1)
        dynamics = np.empty((self.draws, rows, n, n))
        dynamics[:, 0] = m[:, 0, :, np.newaxis] * np.eye(n)
        np.einsum("dti,ij->dtij", m[:, :-1], self.transitions.fixed, out=dynamics[:, 1:])
        for i, j in self.transitions.varying:
            dynamics[:, 1:, i, j] = self.flow(i, j).T
        return dynamics

    def weighted_sum(self, i: int, j: int | None, weights: bytes) -> np.ndarray:
        """The flow from i to j, or the people in i if j is None, weighted and summed over time.

        Rewards and strategies often ask for the same sum, so it is remembered. The weights come
        as bytes because an array cannot be a dictionary's key.
        """
        if (i, j, weights) not in self._sums:
            if j is not None:
                counts = self.flow(i, j)
            else:
                people = self.people(i)
                counts = people.sum(axis=1) if self.lengths[i] > 1 else people[:, 0]
            self._sums[i, j, weights] = np.frombuffer(weights) @ counts
        return self._sums[i, j, weights]

    @cached_property
    def _single_trace(self) -> np.ndarray:
        return by_matrix(self.start[:, 0], self.transitions, self.cycles)

    @cached_property
    def _absorbing(self) -> set[int]:
        """States that nobody leaves. They affect no other, so they can wait until asked for."""
        kept = {
            i for i, n in enumerate(self.lengths) if n == 1 and self.transitions.fixed[i, i] == 1
        }
        return kept - {i for i, j in self.transitions.moves if i != j}

    @cached_property
    def _stepped(self) -> list[np.ndarray]:
        people = [np.zeros((self.cycles + 1, n, self.draws)) for n in self.lengths]
        for state, start in zip(people, self.start, strict=True):
            state[0, 0] = start
        moves = [(i, j) for i, j in self.transitions.moves if j not in self._absorbing]
        move_by_move(people, self.transitions, moves)
        return people

    def _people_absorbed(self, state: int) -> np.ndarray:
        """An absorbing state holds all who started there or have arrived so far."""
        if state not in self._absorbed:
            arrivals = self._stepped[state].copy()
            for i, j in self.transitions.moves:
                if j == state and i != j:
                    arrivals[1:, 0] += self.flow(i, j)
            self._absorbed[state] = arrivals.cumsum(axis=0)
        return self._absorbed[state]


def by_matrix(start: np.ndarray, transitions: Transitions, cycles: int) -> np.ndarray:
    """The trace [row, state] of one cohort with no tunnels."""
    P, varying = transitions.fixed.copy(), transitions.varying
    entries = P.reshape(-1)  # a view: writing to it refills P, which is cheaper than a new matrix
    changing = np.array([i * len(P) + j for i, j in varying], dtype=np.intp)
    values = np.array([table.ravel() for table in varying.values()]).reshape(-1, cycles).T.copy()

    m = np.empty((cycles + 1, len(P)))
    m[0] = before = start
    for this_cycle, after in zip(values, m[1:], strict=True):
        if varying:
            entries[changing] = this_cycle
        before = before.dot(P, out=after)
    return m


def move_by_move(people: list[np.ndarray], transitions: Transitions, moves: list[Move]) -> None:
    """Fill in each state's people [row, in_state, draw], which are zero after row 0."""
    cycles = len(people[0]) - 1
    stays_first = sorted(moves, key=lambda move: move[0] != move[1])
    steps = [_plan(people[i], transitions.table(i, j), people[j], i == j) for i, j in stays_first]
    for t in range(cycles):
        for step, origin, p, destination in steps:
            step(origin[t], p[t], destination[t + 1])


def _plan(
    origin: np.ndarray, p: Any, destination: np.ndarray, is_stay: bool
) -> tuple[Callable[..., Any], np.ndarray, Any, np.ndarray]:
    """How to make one move, and its three arrays, each indexed first by time."""
    cycles, from_tunnel = len(origin) - 1, origin.shape[1] > 1
    if not from_tunnel:
        origin, p = origin[:, 0], p[:, 0]
    if len(p) < cycles:
        p = [p[0]] * cycles
    if is_stay:  # stays come first, so they can be written straight into the empty row
        return _stay_in_tunnel if from_tunnel else np.multiply, origin, p, origin
    return _leave_tunnel if from_tunnel else _move, origin, p, destination[:, 0]


def _move(people: np.ndarray, p: np.ndarray, arrivals: np.ndarray) -> None:
    arrivals += people * p


def _leave_tunnel(people: np.ndarray, p: np.ndarray, arrivals: np.ndarray) -> None:
    arrivals += np.einsum("kd,kd->d", people, p)  # people * p, summed over positions k


def _stay_in_tunnel(people: np.ndarray, p: np.ndarray, next_row: np.ndarray) -> None:
    stayers = people * p
    next_row[1:] = stayers[:-1]
    next_row[-1] += stayers[-1]
