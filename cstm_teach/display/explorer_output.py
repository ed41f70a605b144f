"""Call an explorer's function and collect what it draws, prints, returns or raises."""

import html
import io
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from cstm_teach.display.explorer_pictures import Painter


@dataclass(frozen=True)
class Frame:
    """One result of an explorer."""

    png: bytes = b""
    text: str = ""
    html: str = ""
    problem: str = ""


def capture(function: Callable[..., Any], values: Mapping[str, Any], painter: Painter) -> Frame:
    """Return what `function(**values)` shows. No figure stays open, and no error escapes."""
    printed = io.StringIO()
    try:
        with _private_figures() as drawn, redirect_stdout(printed), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they would pile up as a slider is dragged
            returned = function(**values)
            parts = list(returned) if isinstance(returned, tuple) else [returned]
            figures = dict.fromkeys([*drawn(), *(p for p in parts if isinstance(p, Figure))])
            png = painter.png(list(figures))
    except Exception as error:
        return Frame(problem=_calmly(error))
    shown = [_forms(part) for part in [printed.getvalue().rstrip(), *parts] if _is_readable(part)]
    return Frame(png, "\n".join(text for text, _ in shown), "".join(page for _, page in shown))


@contextmanager
def _private_figures() -> Iterator[Callable[[], list[Figure]]]:
    """Keep figures made in the block away from the notebook, and close them afterwards."""
    before, show = plt.get_fignums(), plt.show
    current = plt.gcf() if before else None
    # A bare plt.plot() must land on a new figure rather than one that was already open.
    if before:
        plt.figure()

    def opened() -> list[Figure]:
        return [plt.figure(number) for number in plt.get_fignums() if number not in before]

    def hold_back(*args: Any, **kwargs: Any) -> None:
        """Stand in for plt.show(), which would send the figure to the cell and close it."""

    plt.show = hold_back
    try:
        yield lambda: [figure for figure in opened() if figure.axes]
    finally:
        plt.show = show
        for figure in opened():
            plt.close(figure)
        if current is not None and plt.fignum_exists(current.number):
            plt.figure(current)


def _is_readable(part: Any) -> bool:
    """Tell a result from what a last line such as `return plot_trace(run)` leaves over."""
    items = (
        part.flat if isinstance(part, np.ndarray) else part if isinstance(part, list) else [part]
    )
    return part is not None and not any(isinstance(x, Artist) for x in items) and bool(str(part))


def _forms(part: Any) -> tuple[str, str]:
    """Return a result as plain text and as HTML."""
    if isinstance(part, pd.Series):
        part = part.to_frame(name=part.name or "")
    if isinstance(part, pd.DataFrame):
        formats = {name: _number_format(x) for name, x in part.items() if x.dtype.kind == "f"}
        look: dict[str, Any] = {"formatters": formats, "na_rep": "", "max_rows": 30}
        return part.to_string(**look), part.to_html(border=0, **look)
    return str(part), f"<pre>{html.escape(str(part))}</pre>"


def _number_format(column: pd.Series) -> Callable[[float], str]:
    """Give a whole column the same decimals, so that its numbers line up."""
    largest = column.abs().max()
    return ("{:,.2f}" if largest >= 100 else "{:.3g}" if 0 < largest < 0.01 else "{:.3f}").format


def _calmly(error: Exception) -> str:
    # The package's own errors are already written for the reader.
    ours = type(error).__module__.startswith("cstm_teach")
    cause = str(error) if ours else f"{type(error).__name__}: {error}"
    return f"No result for these settings. {cause}\nMove a slider back, or press Reset."
