"""Slips that can happen in any exercise: Python errors, and results that are nearly right."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from cstm_teach.checks.answer_forms import WrongForm, conform
from cstm_teach.checks.comparison import Tolerance, agrees


class Diagnosis(NamedTuple):
    """The first line of `message` is the headline. `name` groups it in a class report."""

    name: str | None
    message: str


_ERROR_ADVICE = [
    (r"for \^|bitwise_xor", "In Python a power is `**`, as in `1.03 ** t`. `^` is something else."),
    (
        r"name '(c|rowSums|colSums|SUM|SUMPRODUCT|MMULT|TRUE|FALSE)' is not",
        "If that name comes from R or Excel, Python has its own: `np.array([1, 2])`, "
        "`x.sum(axis=...)`, `a @ b`, `True` and `False`.",
    ),
    (
        r"name '(array|zeros|diag|allclose|exp|log|sqrt|mean|cumsum|matrix_power)' is not",
        "Numpy's functions need their full names, such as `np.diag` or `np.linalg.matrix_power`.",
    ),
    (r"name 'pd' is not", "This notebook has not imported it yet. Run `import pandas as pd`."),
    (
        r"list assignment index",
        "A list does not grow when you assign past its end. Add to it with `.append(...)`.",
    ),
    (
        r"only integers, slices",
        "An array has no labels. Pick its entries by position, with whole numbers from 0.",
    ),
    (
        r"^InvalidIndexError",
        'Pick from a DataFrame by label: `frame["Sick"]`, or `frame.loc[row, column]`.',
    ),
    (
        r"Cannot cast ufunc",
        "An array of whole numbers cannot hold decimals. `.astype(float)` makes a copy that can.",
    ),
    (
        r"too many indices|invalid index to scalar",
        "That line gives more positions than the value has axes. Print its `.shape`: is it the "
        "variable that you mean, and did an earlier line leave it as you expect?",
    ),
    (r"^AxisError", "Axes count from 0, so a table has only axis 0 and axis 1."),
    (
        r"'int' object is not iterable",
        "This needs several values and was given one number. To repeat `n` times, loop over "
        "`range(n)`.",
    ),
    (r"'(int|float)' object has no attribute 'append'", "Start a list with square brackets."),
    (
        r"'function' object has no attribute",
        "Call the function first, with its arguments in round brackets, and then use its result.",
    ),
    (
        r"list indices .* not tuple",
        "Is a comma missing between two rows? If you meant `[row, column]`, that needs an array: "
        "make one with `np.array(...)`.",
    ),
    (
        r"^NameError|^UnboundLocalError",
        "Python does not know that name here. Check its spelling and capitals, and that the line "
        "or cell that defines it has been run.",
    ),
    (
        r"^IndexError",
        "Positions start at 0, so the last of n items is number n - 1. Print the shape of what "
        "you pick from: is it what you expect?",
    ),
    (r"^KeyError", "There is no entry with that label. Check its spelling and capitals."),
    (
        r"truth value of a",
        "`if`, `and` and `or` need one True or False, and this is a whole array of them. Reduce "
        "it with `.all()` or `.any()`, or choose entry by entry with `np.where`. "
        "For `max` and `min`, arrays need `np.maximum` and `np.minimum`. "
        "Comparisons joined by `&` or `|` each need their own brackets.",
    ),
    (
        r"broadcast|matmul|not aligned|with a sequence",
        "Two shapes do not fit together. Call your function in a new cell and print the `.shape` "
        "of each array on that line.",
    ),
    (
        r"arrays can be converted to Python scalars",
        "This needs a single number and was given an array. For arrays, use numpy's functions "
        "(`np.exp`) in place of those from `math`.",
    ),
    (
        r"object is not callable",
        "Round brackets call a function. Use square ones to pick an entry, as in `m[0]`, and "
        "write `*` for every multiplication.",
    ),
    (
        r"(method|function)' object is not subscriptable|for .*'(builtin_function_or_)?method'",
        "A function needs round brackets to run, as in `x.sum()` or `np.array([1, 2])`.",
    ),
    (
        r"concatenate list",
        "`+` joins a list only to another list. To add one item, use `.append(...)`. For "
        "arithmetic on each entry, you need an array.",
    ),
    (
        r"multiply sequence|operand type.*'(list|range)'|list indices",
        "A plain list does not do arithmetic. Turn it into an array with `np.array(...)` first.",
    ),
    (
        r"as a data type|array\(\) takes",
        "A shape or a list of rows is one argument, so it needs brackets of its own: "
        "`np.zeros((2, 3))`, `np.array([[1, 2], [3, 4]])`.",
    ),
    (
        r"'NoneType'",
        "Something on that line is None. A function without `return` gives None, and so does "
        "`x.append(...)`.",
    ),
]


def is_from_unfinished(error: dict[str, Any]) -> bool:
    """Whether the error came from a `...` that is still to be filled in, or nbgrader's stub."""
    if error["type"] == "NotImplementedError" and not error["message"]:
        return True
    return "ellipsis" in error["message"].lower() and "only integers" not in error["message"]


def same_error(first: dict[str, Any], second: dict[str, Any]) -> bool:
    """Whether two errors say the same thing, apart from the sizes and names in them."""
    gists = {(e["type"], re.sub(r"'[^']*'|\d+", "", e["message"])) for e in (first, second)}
    return len(gists) == 1


def locate_error(error: dict[str, Any], exercise: str) -> str:
    """Two lines: what was raised and where, then Python's own message."""
    place = ""
    if "line" in error:
        function = error["function"]
        owner = "your function" if function in (exercise, "<lambda>") else f"`{function}`"
        owner = "its cell" if function == "<cell>" else owner
        place = f" on line {error['line']} of {owner}"
    code = f":  `{error['code']}`" if error.get("code") else "."
    return f"raised {error['type']}{place}{code}\n{error['message']}".strip()


def diagnose_error(error: dict[str, Any], exercise: str) -> Diagnosis:
    """Say where the error arose and, for the common ones, what usually causes it."""
    said = f"{error['type']}: {error['message']}"
    advice = next((text for pattern, text in _ERROR_ADVICE if re.search(pattern, said)), "")
    name = "^ for a power" if advice == _ERROR_ADVICE[0][1] else None
    return Diagnosis(name, f"{locate_error(error, exercise)}\n{advice}".strip())


def _slips() -> Iterator[tuple[Callable[[np.ndarray], np.ndarray], Diagnosis]]:
    yield np.transpose, Diagnosis("transposed", "your rows and columns are swapped.")
    yield (
        np.negative,
        Diagnosis(
            "wrong sign",
            "the size is right, but the sign is not.\nWhich way round do you subtract?",
        ),
    )
    yield (
        lambda right: right * 100,
        Diagnosis("percentage for a share", "this is 100 times too large.\nWrite 25% as 0.25."),
    )
    yield (
        lambda right: right / 100,
        Diagnosis(
            "divided by 100",
            "this is 100 times too small.\nA share such as 0.25 needs no dividing.",
        ),
    )
    for digits in range(1, 7):
        yield lambda right, digits=digits: right.round(digits), _ROUNDED  # type: ignore[misc]
    yield (
        np.round,
        Diagnosis(
            "whole numbers only",
            "your values are rounded to whole numbers.\nA cohort model keeps every fraction.",
        ),
    )
    yield (
        np.trunc,
        Diagnosis(
            "whole numbers only",
            "your values have lost their decimals.\nAn array made from whole numbers can hold only "
            "whole numbers. `np.zeros(shape)` holds decimals; `//` and `int` drop them.",
        ),
    )


_ROUNDED = Diagnosis(
    "rounded too early",
    "this is right, but only as far as a rounded figure is.\n"
    "If you round, do so only to print: a calculation keeps every digit.",
)


def diagnose_slip(pairs: list[tuple[Any, Any]], tolerance: Tolerance) -> Diagnosis | None:
    """Recognise results that are the expected ones transposed, negated, scaled or rounded."""
    try:
        numbers = [(np.asarray(right, dtype=float), right, got) for right, got in pairs]
    except (TypeError, ValueError):
        return None
    if all(_is_zero(right, got) for _, right, got in numbers):
        return None  # all zeros could be any rounding of a small number
    for change, diagnosis in _slips():
        if all(
            agrees(np.atleast_1d(change(array)), _in_order(right, got), tolerance)
            for array, right, got in numbers
        ):
            return diagnosis
    return None


def _in_order(right: Any, got: Any) -> Any:
    try:
        return conform(right, got)
    except WrongForm:
        return got


def _is_zero(right: Any, got: Any) -> bool:
    return agrees(np.zeros(np.shape(right) or 1), got, Tolerance())
