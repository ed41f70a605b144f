"""Values in a few words, for feedback."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.checks.plain_data import ModelResults, Other

_WIDTH = 220


def number(value: float, digits: int = 6) -> str:
    """A number as people write it: 19,881.31 or 0.000268."""
    if np.isfinite(value) and 1000 <= abs(value) < 1e15:
        return f"{value:,.{max(2, digits - 4)}f}".rstrip("0").rstrip(".")
    return f"{value + 0:.{digits}g}"


def size(shape: tuple[int, ...]) -> str:
    """A shape in words."""
    match shape:
        case ():
            return "a single number"
        case (length,):
            return f"{length} value{'s' * (length != 1)}"
        case (rows, columns):
            return f"{rows} row{'s' * (rows != 1)} by {columns} column{'s' * (columns != 1)}"
    return f"an array of shape {shape}"


def kind(value: Any) -> str:
    """What sort of thing a decoded answer is."""
    match value:
        case Other(what):
            return what
        case None | bool():
            return str(value)
        case str():
            return f"the text {value[:40]!r}"
        case int() | float():
            return "a single number"
        case np.ndarray() | pd.Series() | pd.DataFrame():
            return size(value.shape)
        case ModelResults():
            return "a model"
        case dict():
            return "a dictionary"
        case set():
            return "a set (curly brackets keep no order)"
        case list():
            return size((len(value),))
    return f"a {type(value).__name__}"


def argument(value: Any) -> str:
    """An argument as a student would type it, or its size when that would not fit on a line."""
    if getattr(value, "size", 0) > _WIDTH:
        return size(value.shape)
    text = _typed(value)
    if len(text) <= _WIDTH:
        return text
    return size(value.shape) if hasattr(value, "shape") else text[:_WIDTH] + " …"


def _typed(value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, pd.DataFrame):
        value = value.to_dict("list")
    if isinstance(value, Mapping | pd.Series):
        return "{" + ", ".join(f"{_typed(k)}: {_typed(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_typed, value)) + "]"
    if isinstance(value, float):
        return f"{value:.8g}"
    if value is None or isinstance(value, str | int):
        return repr(value)
    return "a function" if callable(value) else f"a {type(value).__name__}"
