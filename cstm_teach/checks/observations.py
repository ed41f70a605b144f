"""Try a student's answer and write down what happened, as plain data.

This is the only part of checking that runs beside the student's code. It knows no right answers.

An observation is one of
    {"value": ...}                        the answer itself
    {"error": {...}}                      reading the answer raised
    {"calls": [...], "unused": [...],     a value or an error for each call, and the positions of
     "altered": [...]}                    the arguments that it never reads, and that it changes
    {"failure": "...", "timed_out": ...}  why there is nothing to report
"""

import builtins
import dis
import inspect
import io
import linecache
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from copy import deepcopy
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.checks.plain_data import MAX_TEXT, encode
from cstm_teach.checks.time_limit import TooSlow, time_limit

Request = list[tuple[Any, ...]] | None
Observation = dict[str, Any]


def failure(reason: str, *, timed_out: bool = False) -> Observation:
    """The observation of an answer that could not be tried."""
    return {"failure": reason, "timed_out": timed_out}


def observe(
    answer: Any, request: Request, *, seconds: float = 10, each: float = float("inf")
) -> Observation:
    """Report `answer` itself or, given argument tuples, its result for each. Never raises.

    It is stopped after `seconds` in all, or `each` seconds of the processor's time on one input.
    """
    began = time.process_time()
    importing: Callable[[], float] = float

    def is_stuck() -> bool:
        return time.process_time() - began - importing() > each

    try:
        with undisturbed(), time_limit(seconds, is_stuck) as importing:
            if request is None or not callable(answer):
                return outcome(lambda: answer, ())
            calls, altered = [], set()
            for arguments in request:
                began, copies = time.process_time(), deepcopy(arguments)
                calls.append(_printed_or_not(answer, copies))
                altered.update(altered_arguments(arguments, copies))
            return {"calls": calls, "unused": unused_arguments(answer), "altered": sorted(altered)}
    except TooSlow:
        return failure(
            "it was still running when it was stopped.\n"
            "Look for a loop that never ends, such as a `while` whose condition stays true.",
            timed_out=True,
        )


def outcome(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Observation:
    """Call `function` on its own copy of the arguments, so that it cannot spoil the next call."""
    return _call(function, deepcopy(arguments))


def _call(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Observation:
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            result = function(*arguments)
            return {"value": encode(result)} | ({"twice": True} if _has_twice(result) else {})
    except TooSlow:
        raise
    except BaseException as error:  # exit() is an accident like any other
        return {"error": describe_error(error, function)}


def _has_twice(result: Any) -> bool:
    """Whether two of several results are one array, as after `Z = Y`."""
    arrays = [id(x) for x in result if isinstance(x, np.ndarray)] if type(result) is tuple else []
    return len(set(arrays)) < len(arrays)


def altered_arguments(before: tuple[Any, ...], after: tuple[Any, ...]) -> list[int]:
    """The positions of the arguments that a call has changed in place."""
    return [i for i, pair in enumerate(zip(before, after, strict=True)) if not _unchanged(*pair)]


def _unchanged(old: Any, new: Any) -> bool:
    if type(old) is not type(new):
        return False
    match old:
        case np.ndarray() if old.dtype.kind != "O":
            return old.shape == new.shape and old.tobytes() == new.tobytes()
        case pd.Series() | pd.DataFrame():
            return bool(old.equals(new))
        case dict():
            return old.keys() == new.keys() and all(_unchanged(old[k], new[k]) for k in old)
        case list() | tuple():
            return len(old) == len(new) and all(map(_unchanged, old, new))
        case set() | str() | int() | float():
            return bool(old == new or old != old)
    return True  # a generator is meant to move on, and other objects cannot be compared


def unused_arguments(function: Callable[..., Any]) -> list[int]:
    """The positions of the arguments that the function's body never reads."""
    if not inspect.isfunction(function):
        return []
    code = function.__code__
    read = set(code.co_cellvars)
    for instruction in dis.get_instructions(code):
        if "LOAD_FAST" in instruction.opname:
            names = instruction.argval
            read.update(names if isinstance(names, tuple) else [names])
    return [i for i, name in enumerate(code.co_varnames[: code.co_argcount]) if name not in read]


class Listener(io.TextIOBase):
    """Notes that something was printed, and keeps none of it."""

    heard = False

    def write(self, text: str) -> int:
        self.heard = True
        return len(text)


def _printed_or_not(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Observation:
    listener = Listener()
    with redirect_stdout(listener), redirect_stderr(Listener()):
        return _call(function, arguments) | {"printed": listener.heard}


def _refuse_input(_prompt: object = "") -> str:
    raise RuntimeError("input() has nobody to ask here. Use the function's arguments instead.")


@contextmanager
def undisturbed() -> Iterator[None]:
    """No prompts while an answer is tried, and no pile of figures afterwards."""
    pyplot = sys.modules.get("matplotlib.pyplot")
    figures = set(pyplot.get_fignums()) if pyplot else set()
    original, builtins.input = builtins.input, _refuse_input
    try:
        yield
    finally:
        builtins.input = original
        if pyplot:
            for figure in set(pyplot.get_fignums()) - figures:
                pyplot.close(figure)


def describe_error(error: BaseException, function: Callable[..., Any] | None) -> dict[str, Any]:
    """The error, and the last line of the student's own code that it passed through."""
    message = "".join(traceback.format_exception_only(error)).partition(": ")[2].strip()
    described: dict[str, Any] = {"type": type(error).__name__, "message": message[:MAX_TEXT]}
    for frame, line in traceback.walk_tb(error.__traceback__):
        if frame.f_globals is getattr(function, "__globals__", None) is not globals():
            code = frame.f_code
            if code.co_name.startswith("<") and "line" in described:
                continue  # a comprehension: its function's line has been noted already
            described |= {
                "function": code.co_name,
                "line": line - code.co_firstlineno + 1,
                "code": linecache.getline(code.co_filename, line).strip()[:MAX_TEXT],
            }
    return described
