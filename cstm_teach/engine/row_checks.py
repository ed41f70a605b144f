"""Checking that each row of P is a probability distribution, and saying why one is not.

Sound models are the usual case, so a quick test comes first. Only a row that fails it is
examined for the place and the likely cause.
"""

import numpy as np

from cstm_teach.engine.faults import Fault, locate, not_finite
from cstm_teach.engine.transitions import Transitions, describe_move

ROUNDING = 1e-8  # a discrepancy this small is the computer's arithmetic, not a mistake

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


def transition_faults(transitions: Transitions, states: tuple[str, ...]) -> list[Fault]:
    with np.errstate(all="ignore"):
        suspects = _suspect_rows(transitions)
        return [fault for i in suspects for fault in _row_faults(transitions, states, i)]


def _suspect_rows(transitions: Transitions) -> list[int]:
    """Each test is written as a condition of soundness, which NaN fails."""
    sound = transitions.fixed.min(axis=1) >= -ROUNDING
    sums_to_one = np.abs(transitions.fixed.sum(axis=1) - 1) <= ROUNDING
    for (i, _), table in transitions.varying.items():
        sound[i] &= table.min() >= -ROUNDING
    for i in {i for i, _ in transitions.varying}:
        sums_to_one[i] = i in transitions.rest or _is_one(transitions.row_total(i)).all()
    return np.flatnonzero(~(sound & sums_to_one)).tolist()


def _row_faults(transitions: Transitions, states: tuple[str, ...], i: int) -> list[Fault]:
    """Causes come before their effects: single entries first, then the row as a whole."""
    state, rest = states[i], transitions.rest.get(i)
    faults = []
    for j in (j for origin, j in transitions.moves if origin == i and j != rest):
        p, subject = transitions.table(i, j), describe_move(state, states[j])
        faults += not_finite(p, subject, state)
        faults += locate(p, p < -ROUNDING, subject, "is negative", _NEGATIVE, state)
        faults += locate(p, p > 1 + ROUNDING, subject, "is above 1", _TOO_LARGE, state)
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
