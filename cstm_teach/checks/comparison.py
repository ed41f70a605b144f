"""Find the first place where an answer differs from the expected one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.checks import descriptions
from cstm_teach.checks.answer_forms import WrongForm, conform, spelling
from cstm_teach.checks.plain_data import ModelResults


@dataclass(frozen=True)
class Tolerance:
    """By default: room for another order of arithmetic, and none for another method."""

    relative: float = 1e-7
    absolute: float = 1e-10


@dataclass(frozen=True)
class Difference:
    """`where` is a place such as "row 1, column 'S'", and empty for a single value."""

    where: str
    got: Any
    expected: Any
    index: tuple[int, ...] = ()  # in an array

    def shown(self) -> tuple[str, str]:
        """Both values, with as many digits as it takes to tell them apart."""
        for digits in (6, 9, 12):
            got, expected = _show(self.got, digits), _show(self.expected, digits)
            if got != expected:
                break
        return got, expected


def _show(value: Any, digits: int) -> str:
    if isinstance(value, set):
        return str(sorted(value, key=str))
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return descriptions.number(value, digits) if is_number else repr(value)


def agrees(expected: Any, got: Any, tolerance: Tolerance) -> bool:
    """Whether `got` is `expected`, in any reasonable form."""
    try:
        return first_difference(expected, conform(expected, got), tolerance) is None
    except WrongForm:
        return False


def first_difference(expected: Any, got: Any, tolerance: Tolerance) -> Difference | None:
    """Compare two answers of the same form (see `conform`)."""
    return next(_differences(expected, got, tolerance, ()), None)


def _differences(
    expected: Any, got: Any, tolerance: Tolerance, path: tuple[str, ...]
) -> Iterator[Difference]:
    if isinstance(expected, np.ndarray):
        for index in np.argwhere(~_close(expected, got, tolerance))[:1].tolist():
            place = ", ".join([*path, f"entry {index}"])
            wanted, given = expected[tuple(index)].item(), got[tuple(index)].item()
            yes_or_no = isinstance(wanted, bool) and given in (0, 1)
            yield Difference(place, bool(given) if yes_or_no else given, wanted, tuple(index))
    elif isinstance(expected, list | dict | pd.Series | pd.DataFrame | ModelResults):
        for (place, wanted), (_, given) in zip(_parts(expected), _parts(got), strict=True):
            yield from _differences(wanted, given, tolerance, (*path, place))
    elif not _same(expected, got, tolerance):
        yield Difference(", ".join(path), got, expected)


def _parts(value: Any) -> Iterator[tuple[str, Any]]:
    match value:
        case ModelResults(totals, trace):
            yield from [("the trace", trace), ("the totals", totals)]
        case pd.DataFrame():
            for row, cells in zip(value.index, value.to_numpy(object).tolist(), strict=True):
                for column, cell in zip(value.columns, cells, strict=True):
                    yield f"row {row!r}, column {column!r}", cell
        case list():
            yield from ((f"entry [{position}]", item) for position, item in enumerate(value))
        case _:
            yield from ((f"entry {label!r}", item) for label, item in value.items())


def _same(expected: Any, got: Any, tolerance: Tolerance) -> bool:
    if expected != expected or expected is None:
        return got != got or got is None
    if isinstance(expected, int | float) and isinstance(got, int | float):
        room = tolerance.absolute + tolerance.relative * abs(expected)
        return got == expected or abs(got - expected) <= room < float("inf")
    return bool(spelling(expected) == spelling(got))


def _close(expected: np.ndarray, got: np.ndarray, tolerance: Tolerance) -> np.ndarray:
    return np.isclose(got, expected, tolerance.relative, tolerance.absolute, equal_nan=True)
