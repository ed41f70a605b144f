"""What can be wrong with a model, and how it is reported.

A mistake in a model's form, such as a misspelt state, is raised on the spot. An impossible
number is first recorded as a `Fault`, because in a probabilistic analysis it may spoil only
a few draws, and the analyst may choose to go on with the others. What is possible, but
very likely a slip, gives a `ModelWarning`.
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np

from cstm_teach.errors import UserError


class ModelError(UserError):
    """A model that cannot be right. The message says where, and what the likely cause is.

    `state`, `cycle`, `strategy`, `draw` and `value` repeat the place; each may be None.
    """

    def __init__(
        self,
        message: str,
        *,
        state: str | None = None,
        cycle: int | None = None,
        strategy: str | None = None,
        draw: Any = None,
        value: float | None = None,
    ) -> None:
        super().__init__(message)
        self.state, self.cycle, self.strategy = state, cycle, strategy
        self.draw, self.value = draw, value


class ModelWarning(UserWarning):
    """A model or a comparison that is valid, but very likely not what was meant."""


@dataclass(frozen=True)
class Fault:
    """One impossible quantity, and where it first goes wrong in each draw that it spoils."""

    subject: str  # "the probability of moving from 'H' to 'S'"
    problem: str  # "is negative"
    advice: str
    state: str | None
    draws: np.ndarray | None  # None when the quantity is the same in every draw
    values: np.ndarray
    cycles: np.ndarray | None  # None when it is the same in every cycle
    in_state: np.ndarray | None

    @property
    def cause(self) -> str:
        return f"{self.subject} {self.problem}"

    def error(self, *, strategy: str | None = None, draw: Any = None) -> ModelError:
        """Describe the first spoilt draw. `draw` is its label, if that is not its position."""
        if draw is None and self.draws is not None:
            draw = int(self.draws[0])
        cycle = None if self.cycles is None else int(self.cycles[0])
        value = float(self.values[0])
        places = {
            f"strategy {strategy!r}": strategy,
            f"draw {draw}": draw,
            f"cycle {cycle}": cycle,
        }
        named = [text for text, known in places.items() if known is not None]
        if self.in_state is not None:
            named.append(f"with t.in_state = {self.in_state[0]}")
        sentence = f"In {', '.join(named)}: {self.cause}" if named else capitalised(self.cause)
        message = f"{sentence}: {value:.10g}. {self.advice}"
        return ModelError(
            message, state=self.state, cycle=cycle, strategy=strategy, draw=draw, value=value
        )


def locate(
    table: np.ndarray,
    bad: np.ndarray,
    subject: str,
    problem: str,
    advice: str,
    state: str | None = None,
    first_cycle: int = 1,
) -> list[Fault]:
    """The fault, if any, where `bad` is true in a table indexed [cycle, in_state, draw]."""
    n_cycles, n_positions, n_draws = table.shape
    by_draw = bad.reshape(-1, n_draws)
    draws = np.flatnonzero(by_draw.any(axis=0))
    if not draws.size:
        return []
    cycles, positions = np.divmod(by_draw[:, draws].argmax(axis=0), n_positions)
    fault = Fault(
        subject,
        problem,
        advice,
        state,
        draws=draws if n_draws > 1 else None,
        values=table[cycles, positions, draws],
        cycles=cycles + first_cycle if n_cycles > 1 else None,
        in_state=positions + 1 if n_positions > 1 else None,
    )
    return [fault]


def not_finite(
    table: np.ndarray, subject: str, state: str | None = None, first_cycle: int = 1
) -> list[Fault]:
    finite = np.isfinite(table)
    if finite.all():
        return []
    advice = "Look for an empty cell, a division by zero, or the log or root of a negative number."
    return locate(table, ~finite, subject, "is not a finite number", advice, state, first_cycle)


def earliest(faults: list[Fault]) -> Fault:
    """The fault in the lowest draw and the first cycle. Of two together, the one listed first."""
    return min(
        faults,
        key=lambda f: (
            0 if f.draws is None else f.draws[0],
            1 if f.cycles is None else f.cycles[0],
        ),
    )


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


_postponed = ContextVar("faults_postponed", default=False)


@contextmanager
def faults_postponed() -> Iterator[None]:
    """Let models be built despite their faults, for a caller who knows the strategies' names."""
    token = _postponed.set(True)
    try:
        yield
    finally:
        _postponed.reset(token)


def refuse_unless_postponed(faults: list[Fault]) -> None:
    if faults and not _postponed.get():
        raise earliest(faults).error()


def is_built_alone() -> bool:
    """False inside an analysis such as `psa`, which knows what the model's arrays stand for."""
    return not _postponed.get()


_allowed = ContextVar("warnings_allowed", default=True)
_given: ContextVar[set[str] | None] = ContextVar("warnings_given", default=None)


@contextmanager
def warnings_at_most_once(*, allowed: bool = True) -> Iterator[None]:
    """For a caller who builds much the same model many times, and may have warned already."""
    given = _given.get()
    allowed_token = _allowed.set(allowed and _allowed.get())
    given_token = _given.set(set() if given is None else given)
    try:
        yield
    finally:
        _given.reset(given_token)
        _allowed.reset(allowed_token)


def warn(message: str) -> None:
    """Give a ModelWarning that points at the modeller's own line."""
    given = _given.get()
    if not _allowed.get() or message in (given or ()):
        return
    if given is not None:
        given.add(message)
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("cstm_teach."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ModelWarning, stacklevel=level)
