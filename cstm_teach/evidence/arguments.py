"""Checks on the numbers that people pass in. `label` is how a message refers to the value."""

import math
import reprlib
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from cstm_teach.errors import UserError


def finite_number(label: str, value: Any) -> float:
    if isinstance(value, np.ndarray | np.generic) and value.ndim == 0:
        value = value.item()
    if not isinstance(value, Real | Decimal) or not math.isfinite(value):
        raise UserError(f"{label} must be one finite number, not {reprlib.repr(value)}.")
    return float(value)


def positive_number(label: str, value: Any) -> float:
    number = finite_number(label, value)
    if number <= 0:
        raise UserError(f"{label} must be above 0, not {number:g}.")
    return number


def non_negative_number(label: str, value: Any) -> float:
    number = finite_number(label, value)
    if number < 0:
        raise UserError(f"{label} must be 0 or more, not {number:g}.")
    return number


def whole_number(label: str, value: Any, low: int, high: int) -> int:
    number = finite_number(label, value)
    if not number.is_integer() or not low <= int(value) <= high:
        raise UserError(f"{label} must be a whole number from {low:,} to {high:,}, not {value}.")
    return int(value)


def tail_share(level: Any) -> float:
    """What lies beyond each end of an interval: 0.025 for a level of 0.95."""
    if not 0 < (share := finite_number("level", level)) < 1:
        raise UserError(f"level must be between 0 and 1, not {share:g}: 95% is 0.95.")
    return (1 - share) / 2


def one_of(label: str, value: Any, choices: list[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise UserError(f"{label} must be one of {listed(choices)}, not {reprlib.repr(value)}.")


def listed(names: Iterable) -> str:
    return ", ".join(map(repr, names)) or "none"
