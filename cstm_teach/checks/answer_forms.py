"""Accept every reasonable form of an answer.

`conform` recasts what a student gave into the form of the expected answer: a list for an array,
a Series for a dictionary, a column for a vector. Labels are matched where both sides have them;
otherwise position counts.
"""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.checks import descriptions
from cstm_teach.checks.plain_data import ModelResults


class WrongForm(Exception):
    """The answer is not the kind of thing that was asked for."""

    def __init__(self, got: str, wanted: str) -> None:
        super().__init__(f"{got}, but it should be {wanted}")
        self.got, self.wanted = got, wanted


def conform(expected: Any, got: Any) -> Any:
    """Return `got` in the form of `expected`, or raise `WrongForm`. Both are decoded data."""
    match expected:
        case None | bool() | int() | float() | str():
            return _single(expected, got)
        case np.ndarray():
            return _array(got, expected.shape)
        case list() if expected and all(isinstance(item, int | float) for item in expected):
            return _array(got, (len(expected),)).tolist()
        case list():
            return _each(expected, _items(got, len(expected)))
        case set():
            return _set(expected, got)
        case dict():
            values = _each(list(expected.values()), _by_label(list(expected), got))
            return dict(zip(expected, values, strict=True))
        case pd.Series():
            values = conform(expected.tolist(), _by_label(list(expected.index), got))
            return pd.Series(values, index=expected.index)
        case pd.DataFrame():
            return _table(expected, got)
        case ModelResults():
            return _model(expected, got)
    raise WrongForm(descriptions.kind(got), descriptions.kind(expected))


def spelling(label: Any) -> Any:
    """Case, spaces and underscores do not tell two labels apart."""
    return " ".join(label.replace("_", " ").casefold().split()) if isinstance(label, str) else label


def _each(expected: list[Any], got: list[Any]) -> list[Any]:
    return [conform(wanted, item) for wanted, item in zip(expected, got, strict=True)]


def _unlabelled(got: Any) -> Any:
    if isinstance(got, dict):
        got = list(got.values())
    if isinstance(got, pd.Series | pd.DataFrame | np.ndarray):
        return np.asarray(got).tolist()
    return [_unlabelled(item) for item in got] if isinstance(got, list) else got


def _single(expected: Any, got: Any) -> Any:
    value = _unlabelled(got)
    while isinstance(value, list) and len(value) == 1:
        value = value[0]
    if expected is None or expected != expected:  # no value here: None and NaN both say so
        if value is None or value != value:
            return expected
        if isinstance(value, int | float | str):
            return value
    if isinstance(expected, str):
        if isinstance(value, str):
            return value
        raise WrongForm(descriptions.kind(got), "text in quotes")
    if isinstance(expected, bool):
        if isinstance(value, int | float) and value in (0, 1):
            return bool(value)
        raise WrongForm(descriptions.kind(got), "True or False")
    if isinstance(value, int | float):
        return value
    raise WrongForm(descriptions.kind(got), descriptions.kind(expected))


def _array(got: Any, shape: tuple[int, ...]) -> np.ndarray:
    if got is None or isinstance(got, str):
        raise WrongForm(descriptions.kind(got), descriptions.size(shape))
    values = got if isinstance(got, np.ndarray) else _unlabelled(got)
    try:
        has_text = np.array(values).dtype.kind == "U"
        array = np.array(values, dtype=float)
    except (TypeError, ValueError):
        if isinstance(values, list):
            raise WrongForm(
                "not a regular grid of numbers (a row differs in length, or holds text)",
                descriptions.size(shape),
            ) from None
        raise WrongForm(descriptions.kind(got), descriptions.size(shape)) from None
    if has_text:
        raise WrongForm("text in quotes", "numbers")
    if array.squeeze().shape != tuple(length for length in shape if length != 1):
        raise WrongForm(descriptions.size(array.shape), descriptions.size(shape))
    return array.reshape(shape)


def _items(got: Any, length: int) -> list[Any]:
    if isinstance(got, dict):
        got = list(got.values())
    elif isinstance(got, np.ndarray | pd.Series | pd.DataFrame):
        got = _unlabelled(got)
    elif length == 1 and not isinstance(got, list):
        got = [got]
    if not isinstance(got, list) or len(got) != length:
        raise WrongForm(descriptions.kind(got), descriptions.size((length,)))
    return got


def _set(expected: set[Any], got: Any) -> set[Any]:
    items = [got] if isinstance(got, str) else list(got) if isinstance(got, set) else got
    items = _unlabelled(list(items) if isinstance(items, dict) else items)
    if not isinstance(items, list) or not all(isinstance(i, str | int | float) for i in items):
        raise WrongForm(descriptions.kind(got), "a list")
    for item, count in Counter(items).most_common(1):
        if count > 1:
            raise WrongForm(f"a list that has {item!r} more than once", "one with no repeats")
    known = {spelling(item): item for item in expected}
    return {known.get(spelling(item), item) for item in items}


def _positions(wanted: list[Any], labels: list[Any], *, spare: bool = False) -> list[int] | None:
    """Where each wanted label stands, or None when the labels say nothing about the order."""
    for recast in (lambda label: label, spelling):  # exactly first: "s" and "S" may both exist
        found = {recast(label): position for position, label in enumerate(labels)}
        fits = len(found) == len(labels) and (spare or len(labels) == len(wanted))
        if fits and all(recast(label) in found for label in wanted):
            return [found[recast(label)] for label in wanted]
    shared = [i for i, label in enumerate(wanted) if spelling(label) in found]
    if not any(isinstance(wanted[i], str) for i in shared):
        return None
    if len(labels) == len(wanted) and all(found[spelling(wanted[i])] == i for i in shared):
        return None  # a few labels are worded differently, in the same order
    raise WrongForm(f"labelled {labels[:12]}", f"labelled {wanted[:12]}")


def _by_label(wanted: list[Any], got: Any) -> list[Any]:
    if isinstance(got, pd.DataFrame) and 1 in got.shape:
        got = got.iloc[:, 0] if got.shape[1] == 1 else got.iloc[0]
    if isinstance(got, dict | pd.Series):
        labels, values = list(got.keys()), [value for _, value in got.items()]
        order = _positions(wanted, labels)
        return _items(values, len(wanted)) if order is None else [values[i] for i in order]
    if isinstance(got, np.ndarray) and got.size == len(wanted):
        got = got.ravel()
    return _items(got, len(wanted))


def _as_table(expected: pd.DataFrame, got: Any) -> pd.DataFrame:
    try:
        if isinstance(got, dict):
            keyed_by_row = set(map(spelling, got)) == set(map(spelling, expected.index))
            parts = {k: pd.Series(v) for k, v in got.items()}
            table = pd.DataFrame(parts)
            if all(isinstance(part, dict) for part in got.values()):
                table = table.fillna(0)  # {"H": {"S": 0.3}} leaves impossible moves out
            return table.T if keyed_by_row else table
        if isinstance(got, list) and all(isinstance(row, dict | pd.Series) for row in got):
            return pd.DataFrame(got)
        if isinstance(got, pd.DataFrame):
            return got
        return pd.DataFrame(_array(got, expected.shape))
    except WrongForm:
        rows = _unlabelled(got)
        if isinstance(rows, list) and all(
            isinstance(row, list) and len(row) == expected.shape[1] for row in rows
        ):
            return pd.DataFrame(rows)  # rows that mix text and numbers
        raise
    except (TypeError, ValueError):
        raise WrongForm(descriptions.kind(got), descriptions.size(expected.shape)) from None


def _table(expected: pd.DataFrame, got: Any) -> pd.DataFrame:
    table = _as_table(expected, got)
    if (rows := _positions(list(expected.index), list(table.index))) is not None:
        table = table.iloc[rows]
    if (cols := _positions(list(expected.columns), list(table.columns), spare=True)) is not None:
        table = table.iloc[:, cols]
    if table.shape != expected.shape:
        raise WrongForm(descriptions.size(table.shape), descriptions.size(expected.shape))
    columns = {
        i: conform(expected.iloc[:, i].tolist(), table.iloc[:, i].tolist())
        for i in range(expected.shape[1])
    }
    return pd.DataFrame(columns, index=expected.index).set_axis(expected.columns, axis="columns")


def _model(expected: ModelResults, got: Any) -> ModelResults:
    if not isinstance(got, ModelResults):
        raise WrongForm(descriptions.kind(got), "a `Model`")
    try:
        trace = conform(expected.trace, got.trace)
    except WrongForm as error:
        raise WrongForm(f"a model whose trace is {error.got}", error.wanted) from None
    names, given = list(expected.totals.keys()), list(got.totals.keys())
    missing = [name for name in names if spelling(name) not in map(spelling, given)]
    if missing:
        raise WrongForm(f"a model with rewards {given}", f"one with rewards {names}")
    order = _positions(names, given, spare=True) or []
    return ModelResults(conform(expected.totals, got.totals.iloc[order]), trace)
