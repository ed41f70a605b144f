"""Which inputs matter: the tornado, and the value of learning each one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from cstm_teach.display.style import (
    BLUE,
    FIGURE_INCHES,
    GREY,
    INK,
    ORANGE,
    add_legend,
    axes_or_new,
    label_axes,
    number_text,
    plain_ticks,
    with_unit,
    wrapped,
)
from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import finite_number

Names = Mapping[str, str] | None

_ONE_WAY_COLUMNS = ["low", "high", "at_low", "at_base", "at_high"]


def plot_tornado(
    table: pd.DataFrame, *, names: Names = None, currency: str = "", ax: Axes | None = None
) -> Axes:
    """Plot the table from `one_way`: how far each parameter moves the result, widest on top."""
    if not isinstance(table, pd.DataFrame) or table.empty or not {*_ONE_WAY_COLUMNS} <= {*table}:
        raise UserError(f"A tornado needs the table from one_way(), with {_ONE_WAY_COLUMNS}.")
    outcomes = table[["at_low", "at_base", "at_high"]].to_numpy(dtype=float)
    if (undefined := ~np.isfinite(outcomes).all(axis=1)).any():
        raise UserError(
            f"The result is undefined at one end of {table.index[undefined][0]!r}. "
            "Net benefit is defined everywhere, unlike an ICER."
        )
    table = table.iloc[np.argsort(-np.ptp(outcomes, axis=1), kind="stable")]
    labels = [
        f"{_name(name, names)}\n{number_text(row['low'])} to {number_text(row['high'])}"
        for name, row in table.iterrows()
    ]
    ax = _rows(ax, labels)
    base, rows = table["at_base"].to_numpy(), np.arange(len(table))
    low, high = table["at_low"] - base, table["at_high"] - base
    # When both ends push the same way, the two bars share the row so that neither is hidden.
    shift = np.where(low * high > 0, 0.16, 0)
    bars = [
        ax.barh(rows - shift, low, height=0.64 - 2 * shift, left=base, color=BLUE),
        ax.barh(rows + shift, high, height=0.64 - 2 * shift, left=base, color=ORANGE),
    ]
    line = ax.axvline(base[0], color=INK, linewidth=1.2)
    ax.use_sticky_edges = False
    label_axes(ax, with_unit(wrapped(table.attrs.get("outcome", "Result"), 50), currency), "")
    key = ["Low value", "High value", f"Base case\n{number_text(base[0])}"]
    add_legend(ax, [bars[0][0], bars[1][0], line], key)
    return ax


def plot_evppi(
    values: Mapping[str, float] | pd.Series,
    *,
    evpi: float | None = None,
    names: Names = None,
    currency: str = "",
    ax: Axes | None = None,
) -> Axes:
    """Plot {parameter or group: its EVPPI} as bars, with the overall `evpi` as their ceiling."""
    if not isinstance(values, Mapping | pd.Series) or len(values) == 0:
        raise UserError('Name each EVPPI, as in {"c_drug": evppi(result, "c_drug", threshold)}.')
    numbers = {name: finite_number(f"The EVPPI of {name!r}", x) for name, x in values.items()}
    if isinstance(evpi, pd.Series) and len(evpi) == 1:  # what evpi(result, threshold) returns
        evpi = evpi.iloc[0]
    ceiling = None if evpi is None else finite_number("evpi", evpi)
    order = sorted(numbers, key=lambda name: -numbers[name])
    ax = _rows(ax, [_name(name, names) for name in order])
    ax.barh(range(len(order)), [numbers[name] for name in order], height=0.64, color=BLUE)
    if ceiling is not None:
        line = ax.axvline(ceiling, color=GREY, linestyle="--", linewidth=1.6)
        add_legend(ax, [line], [f"EVPI\n{number_text(ceiling)}"])
    ax.margins(x=0.15)
    for row, name in enumerate(order):
        _label_bar(ax, row, numbers[name], ceiling)
    label_axes(ax, with_unit("Expected value of partial perfect information", currency), "")
    return ax


def _label_bar(ax: Axes, row: int, value: float, ceiling: float | None) -> None:
    """Write a bar's value at its end, clear of the line at `ceiling`."""
    text = number_text(round(value, 6))
    # A generous width for the text in the axis's units, since the layout may yet narrow the axes.
    axes_points = ax.bbox.width * 72 / ax.figure.dpi
    width = np.ptp(ax.get_xlim()) * (11 * len(text) + 12) / axes_points
    x, inside = value, False
    if ceiling is not None and value < ceiling < value + width:
        inside = value > width
        x = value if inside else ceiling
    ax.annotate(
        text,
        (x, row),
        xytext=(-4 if inside else 4, 0),
        textcoords="offset points",
        ha="right" if inside else "left",
        va="center",
        fontsize=11,
        color="white" if inside else INK,
        bbox=None if inside else {"color": "white", "pad": 0.5},
    )


def _name(parameter: Any, names: Names, width: int = 26) -> str:
    return wrapped((names or {}).get(parameter, parameter), width)


def _rows(ax: Axes | None, labels: list[str]) -> Axes:
    """Make room for a horizontal bar beside each label, the first on top."""
    lines = max(label.count("\n") + 1 for label in labels)
    ax = axes_or_new(ax, (FIGURE_INCHES[0], max(1 + len(labels) * (0.14 + 0.18 * lines), 2.4)))
    ax.set_yticks(range(len(labels)), labels, parse_math=False)
    ax.set_ylim(len(labels) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.grid(False, axis="y")
    plain_ticks(ax.xaxis)
    return ax
