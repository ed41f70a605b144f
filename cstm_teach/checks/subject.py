"""Say what is wrong with a result in the words of cohort models: states, probabilities, people.

What a result stands for is worked out from the right results, so an exercise need not say.
"""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from cstm_teach.checks.descriptions import number

Layout = Literal["transitions", "by state and state", "trace", "cohort", "shares"]


def layout_of(rights: Sequence[Any], inputs: Sequence[Sequence[Any]]) -> Layout | None:
    """What the right results are, if all of them look like one of these."""
    if not all(isinstance(right, np.ndarray) and right.size > 1 for right in rights):
        return None
    given = [[a for a in arguments if isinstance(a, np.ndarray)] for arguments in inputs]
    pairs = list(zip(rights, given, strict=True))
    are_shares = all(right.min() >= 0 and np.allclose(right.sum(axis=-1), 1) for right in rights)
    if all(right.ndim == 2 and right.shape[0] == right.shape[1] for right in rights):
        if are_shares:
            return "transitions"
        return "by state and state" if len({r.shape for r in rights}) == 1 < len(rights) else None
    if all(_is_trace(right, arrays) for right, arrays in pairs):
        return "trace"
    if all(_is_cohort(right, arrays) for right, arrays in pairs):
        return "cohort"
    return "shares" if are_shares and len(rights) > 1 else None


def _is_trace(right: np.ndarray, arrays: list[np.ndarray]) -> bool:
    starts = right.ndim == 2 and any(np.array_equal(right[0], array) for array in arrays)
    return starts and np.allclose(right.sum(axis=1), right[0].sum())


def _is_cohort(right: np.ndarray, arrays: list[np.ndarray]) -> bool:
    return right.ndim == 1 and any(
        a.shape == right.shape and a.dtype.kind in "if" and np.isclose(a.sum(), right.sum())
        for a in arrays
    )


def place(layout: Layout | None, index: tuple[int, ...], states: Sequence[str]) -> str | None:
    """An entry in words, such as "the Sick row, Dead column"."""
    if not states or not index:
        return None
    match layout:
        case "transitions" | "by state and state":
            return f"the {states[index[0]]} row, {states[index[1]]} column"
        case "trace":
            return f"the {states[index[1]]} column at cycle {index[0]}"
        case "cohort":
            return f"the entry for {states[index[0]]}"
    return None


def impossible(
    layout: Layout | None, right: np.ndarray, got: np.ndarray, states: Sequence[str]
) -> list[str]:
    """A negative probability, or people who vanish or appear. At most one sentence."""
    if layout in (None, "by state and state") or not np.isfinite(got).all():
        return []
    of_people = layout in ("trace", "cohort")
    if got.min() < -1e-9:
        index = tuple(np.argwhere(got < -1e-9)[0].tolist())
        where = place(layout, index, states) or f"entry {list(index)}"
        what = "number of people" if of_people else "probability"
        return [f"A {what} cannot be negative, and {where} is {number(got[index])}."]
    sums, wanted = np.atleast_1d(got.sum(axis=-1)), np.atleast_1d(right.sum(axis=-1))
    for row in np.flatnonzero(~np.isclose(sums, wanted))[:1]:
        which = f"Row {row}" if got.ndim == 2 else "Your cohort" if of_people else "Your result"
        if layout == "transitions" and states:
            which = f"The {states[row]} row"
        effect = ": people vanish" if sums[row] < wanted[row] else ": people appear from nowhere"
        total = f"{which} sums to {number(sums[row])}, not {number(wanted[row])}"
        return [f"{total}{effect * (layout != 'shares')}."] if got.ndim <= 2 else []
    return []
