"""Reading what a modeller writes: labels, counts, numbers and arrays of draws, within limits."""

import difflib
import math
import reprlib
from collections.abc import Collection, Mapping
from decimal import Decimal
from enum import Enum
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.engine.faults import ModelError, capitalised

# Past these sizes a model is refused, rather than left to exhaust the computer.
MAX_STATES = 2_000
MAX_CYCLES = 100_000
MAX_NUMBERS = 100_000_000  # in one array: 800 MB


class Rest(Enum):
    """The type of REST, which stands for one minus the other entries of its row."""

    REST = "REST"

    def __repr__(self) -> str:
        return "REST"


REST = Rest.REST


def labelled(value: Any, what: str, example: str) -> dict[Any, Any]:
    """A copy of a mapping or a Series. A bare list is refused: order is too easy to get wrong."""
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, pd.Series):
        refuse_repeats(value.index, what)
        return dict(value.items())
    raise ModelError(
        f"{capitalised(what)} must be labelled, like {example}, but is {reprlib.repr(value)}."
    )


def refuse_repeats(labels: pd.Index, what: str) -> None:
    if labels.has_duplicates:
        raise ModelError(f"{labels[labels.duplicated()][0]!r} appears twice in {what}.")


def unknown_state(name: Any, states: Collection[str], where: str, advice: str = "") -> ModelError:
    message = f"{name!r} in {where} is not a state. {suggestion(name, states, 'states')} {advice}"
    return ModelError(message.strip(), state=name)


def suggestion(name: Any, known: Collection[Any], plural: str) -> str:
    """Point from a misspelt name to the nearest right one, and list the choices."""
    spellings = {str(label).strip().casefold(): label for label in known}
    close = difflib.get_close_matches(str(name).strip().casefold(), spellings, n=1)
    guess = f"Did you mean {spellings[close[0]]!r}? " if close else ""
    listed = ", ".join(repr(label) for label in list(known)[:20])
    return f"{guess}The {plural} are {listed}{', ...' if len(known) > 20 else ''}."


def whole_number(value: Any, what: str, most: int) -> int:
    """A count from 1 to `most`. 5 / (1 / 12) is 60 only to within rounding, and is accepted."""
    number: Any = value
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if is_number and 0.5 < number < most + 0.5 and abs(number - round(number)) < 1e-9:
        return round(number)
    raise ModelError(
        f"{what} must be a whole number from 1 to {most:,}, but is {reprlib.repr(value)}."
    )


def as_floats(value: Any) -> np.ndarray | None:
    """`value` as an array of floats, or None if it is anything else, text such as "0.3" too."""
    try:
        array = np.asarray(value)
        if array.dtype.kind in "fiub" or all(isinstance(x, Real | Decimal) for x in array.flat):
            return array.astype(float, copy=False)
    except (ValueError, TypeError, OverflowError):
        pass
    return None


def number_or_draws(value: Any, what: str) -> np.ndarray:
    """A private copy of one number, or of one number for each draw."""
    array = as_floats(value)
    if array is None:
        advice = ""
        if isinstance(value, str):
            advice = " Write numbers, and REST, without quotes; 30% is 0.3."
        raise ModelError(
            f"{capitalised(what)} must be a number, but is {reprlib.repr(value)}.{advice}"
        )
    if array.ndim > 1 or array.size == 0:
        raise ModelError(
            f"{capitalised(what)} has shape {array.shape}. Give one number, or one for each draw. "
            "For a value that changes by cycle, write lambda t: values[t.cycle - 1]."
        )
    return array.copy()


def check_size(what: str, **axes: int) -> None:
    if math.prod(axes.values()) <= MAX_NUMBERS:
        return
    sizes = " x ".join(f"{n:,} {axis.replace('_', ' ')}" for axis, n in axes.items() if n > 1)
    advice = "Use longer cycles, or fewer states or shorter tunnels."
    if axes.get("draws", 1) > 1:
        advice = "psa() runs any number of draws, a block at a time."
    raise ModelError(f"{what} would hold {sizes}, over the limit of {MAX_NUMBERS:,}. {advice}")
