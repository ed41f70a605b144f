"""The cost-effectiveness plane: extra cost against extra effect."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from cstm_teach.analysis.burdens import averted_unit
from cstm_teach.display.outcomes import increments
from cstm_teach.display.style import (
    GREY,
    INK,
    MARKERS,
    add_legend,
    axes_or_new,
    colour,
    label_axes,
    number_text,
    plain_ticks,
    plural,
    with_unit,
)
from cstm_teach.engine.faults import warn
from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import non_negative_number

Key = list[tuple[Artist, str]]  # the legend's entries

_MOST_DOTS = 10_000  # in one plot; more would only be slower


def plot_plane(
    results: Any,
    *,
    threshold: float | None = None,
    comparator: str | None = None,
    currency: str = "",
    effect_unit: str | None = None,
    ax: Axes | None = None,
    cost: str = "cost",
    effect: str | None = None,
) -> Axes:
    """Place strategies on the plane, with `comparator` (by default the first) at the origin.

    An ICER table gives a point for each strategy, and the frontier. A PSA result gives a cloud
    of draws and its mean. Points below the `threshold` line are better value than the comparator.
    `cost=` and `effect=` choose a PSA's rewards. A burden is drawn as the amount averted.
    """
    costs, effects, comparator, effect_unit = increments(
        results, comparator, cost, effect, effect_unit
    )
    _check_threshold(threshold)
    ax = axes_or_new(ax)
    if isinstance(results, pd.DataFrame):
        key = _draw_table(ax, results, costs.iloc[0], effects.iloc[0], effect_unit)
    else:
        key = _draw_clouds(ax, {name: (effects[name], costs[name]) for name in costs}, comparator)
    _finish(ax, key, threshold, currency, effect_unit)
    ax.set_title(f"Compared with {comparator}", parse_math=False)
    return ax


def plot_increments(
    *,
    cost: Any,
    effect: Any,
    threshold: float | None = None,
    currency: str = "",
    effect_unit: str = "QALY",
    ax: Axes | None = None,
    lower_is_better: bool = False,
) -> Axes:
    """Place incremental costs and effects that you worked out yourself on the plane.

    Each is a number (a point), an array of draws (a cloud), or a mapping of names to either.
    With `lower_is_better`, `effect` is the change in a burden, and is drawn as the amount averted.
    """
    costs, effects = _by_name(cost, "cost"), _by_name(effect, "effect")
    if costs.keys() != effects.keys():
        raise UserError(f"cost names {list(costs)}, but effect names {list(effects)}.")
    for name in costs:
        if costs[name].size != effects[name].size:
            raise UserError(
                f"Each cost needs its effect, but there are {costs[name].size} costs "
                f"and {effects[name].size} effects{f' for {name!r}' if name else ''}."
            )
    _check_threshold(threshold)
    first = next(iter(effect.values())) if isinstance(effect, Mapping) else effect
    source = getattr(first, "attrs", {})  # totals taken out of a PSA remember their reward
    if lower_is_better:
        effects = {name: -change for name, change in effects.items()}
        effect_unit = averted_unit(
            source.get("reward", "") if effect_unit == "QALY" else effect_unit
        )
    elif source.get("lower_is_better") and effect_unit == "QALY":
        warn(
            f"The effect comes from {source['reward']!r}, a burden, but is drawn as QALYs. Pass "
            "lower_is_better=True, or if it is already the amount averted, give effect_unit=."
        )
    ax = axes_or_new(ax)
    key = _draw_clouds(ax, {name: (effects[name], costs[name]) for name in costs})
    _finish(ax, key, threshold, currency, effect_unit)
    return ax


def _by_name(values: Any, what: str) -> dict[Any, Any]:
    is_named = isinstance(values, Mapping | pd.DataFrame) or (
        isinstance(values, pd.Series) and all(isinstance(name, str) for name in values.index)
    )
    try:
        pairs = values.items() if is_named else [("", values)]
        arrays = {name: np.asarray(x, dtype=float).ravel() for name, x in pairs}
    except (TypeError, ValueError):
        raise UserError(f"{what} must be numbers, or a mapping of names to numbers.") from None
    if not arrays or not all(x.size and np.isfinite(x).all() for x in arrays.values()):
        raise UserError(f"{what} is empty, or has a missing or infinite value.")
    return arrays


def _check_threshold(threshold: float | None) -> None:
    if threshold is not None:
        non_negative_number("The threshold", threshold)


def _draw_point(ax: Axes, x: float, y: float, position: int, hollow: bool = False) -> Line2D:
    fill, edge = ("white", colour(position)) if hollow else (colour(position), INK)
    look = {"markerfacecolor": fill, "markeredgecolor": edge, "markeredgewidth": 2 if hollow else 1}
    (point,) = ax.plot(x, y, MARKERS[position % len(MARKERS)], markersize=10, zorder=5)
    point.set(**look)
    return point


def _draw_table(
    ax: Axes, table: pd.DataFrame, cost: pd.Series, effect: pd.Series, unit: str
) -> Key:
    key: Key = []
    for name, row in table.iterrows():
        position = list(cost.index).index(name)
        dominated = row["status"] != "frontier"
        point = _draw_point(ax, effect[name], cost[name], position, hollow=dominated)
        icer = "" if pd.isna(row["icer"]) else f"\n{number_text(row['icer'])} per {unit}"
        key.append((point, f"{name}\n{row['status']}" if dominated else f"{name}{icer}"))
    frontier = effect[table["status"] == "frontier"].sort_values().index
    if len(frontier) > 1:
        (line,) = ax.plot(effect[frontier], cost[frontier], color=INK, linewidth=1.6, zorder=3)
        key.append((line, "Frontier"))
    return key


def _draw_clouds(ax: Axes, clouds: dict[Any, tuple[Any, Any]], comparator: Any = None) -> Key:
    key: Key = []
    sizes = [len(x) for name, (x, _) in clouds.items() if name != comparator and len(x) > 1]
    shown = _MOST_DOTS // max(len(sizes), 1)
    for position, (name, (x, y)) in enumerate(clouds.items()):
        x, y = np.asarray(x), np.asarray(y)
        if len(x) > 1 and name != comparator:
            opacity = float(np.clip(10 / np.sqrt(len(x[:shown])), 0.12, 0.7))
            (dots,) = ax.plot(x[:shown], y[:shown], "o", markersize=3.2, markeredgewidth=0)
            dots.set(color=colour(position), alpha=opacity)
        point = _draw_point(ax, x.mean(), y.mean(), position)
        if name != "":
            key.append((point, name))
    if sizes:
        count = f"{max(sizes):,}" if max(sizes) <= shown else f"First {shown:,} of {max(sizes):,}"
        key.append((Line2D([], [], linestyle="", marker=".", color=GREY), f"{count} draws"))
        key.append((Line2D([], [], linestyle="", marker="o", mfc="none", mec=INK, ms=9), "Mean"))
    return key


def _finish(ax: Axes, key: Key, threshold: float | None, currency: str, unit: str) -> None:
    ax.axhline(0, color=GREY, linewidth=1)
    ax.axvline(0, color=GREY, linewidth=1)
    ax.update_datalim([(0, 0)])
    ax.margins(0.08)
    if threshold is not None:
        line = ax.axline((0, 0), slope=threshold, color=GREY, linestyle="--", linewidth=1.6)
        key.append((line, f"Threshold\n{number_text(threshold)} per {unit}"))
    label_axes(ax, f"Incremental {plural(unit)}", with_unit("Incremental cost", currency))
    plain_ticks(ax.xaxis)
    plain_ticks(ax.yaxis)
    if key:
        add_legend(ax, [handle for handle, _ in key], [label for _, label in key])
