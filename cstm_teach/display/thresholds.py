"""Plots against the threshold: net benefit, acceptability, expected loss and EVPI."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from cstm_teach.display.curves import name_lines, numeric_table, plot_curves
from cstm_teach.display.outcomes import increments, unit_of
from cstm_teach.display.style import GREY, with_unit
from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import non_negative_number


def plot_net_benefit(
    results: Any,
    thresholds: Iterable[float],
    *,
    comparator: str | None = None,
    currency: str = "",
    effect_unit: str | None = None,
    ax: Axes | None = None,
    cost: str = "cost",
    effect: str | None = None,
) -> Axes:
    """Plot each strategy's net benefit over `comparator`'s: the highest line is the one to choose.

    `results` is an ICER table or a PSA result, which adds a band around each mean.
    """
    costs, effects, comparator, effect_unit = increments(
        results, comparator, cost, effect, effect_unit
    )
    given = thresholds if np.iterable(thresholds) else [thresholds]
    grid = sorted(non_negative_number("A threshold", x) for x in given)
    means = pd.DataFrame([x * effects.mean() - costs.mean() for x in grid], index=grid)
    ylabel = with_unit("Incremental net benefit", currency)
    ax = _plot_by_threshold(means, ylabel, currency, effect_unit, ax)
    if len(costs) > 1:
        for name, line in zip(costs, ax.lines[-costs.shape[1] :], strict=True):
            extra_cost, extra_effect = costs[name].to_numpy(), effects[name].to_numpy()
            band = np.array(
                [np.percentile(x * extra_effect - extra_cost, [2.5, 97.5]) for x in grid]
            )
            ax.fill_between(grid, band[:, 0], band[:, 1], color=line.get_color(), alpha=0.14, lw=0)
        name_lines(ax, {"95% of draws": Patch(color=GREY, alpha=0.25, linewidth=0)})
    ax.set_title(f"Compared with {comparator}", parse_math=False)
    return ax


def plot_acceptability(
    curves: Any,
    *,
    frontier: pd.DataFrame | None = None,
    currency: str = "",
    effect_unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the table from `acceptability`, and mark the one from `acceptability_frontier`."""
    table, effect_unit = _threshold_table(curves, "acceptability"), unit_of(curves, effect_unit)
    if ((table < -1e-9) | (table > 1 + 1e-9)).any(axis=None):
        raise UserError("Acceptability curves are probabilities, so they lie between 0 and 1.")
    if frontier is not None and not {"strategy", "probability"} <= {
        *getattr(frontier, "columns", ())
    }:
        raise UserError(
            "frontier must be the table from acceptability_frontier(result, thresholds)."
        )
    ax = _plot_by_threshold(table, "Probability of being cost-effective", currency, effect_unit, ax)
    if frontier is not None:
        frontier = frontier.sort_index()
        # The frontier jumps where the best strategy changes, so each stretch is drawn alone.
        stretch = (frontier["strategy"] != frontier["strategy"].shift()).cumsum()
        for _, part in frontier["probability"].groupby(stretch):
            band = _highlight(ax, part)
        name_lines(ax, {"Frontier: best on average": band})
    ax.set_ylim(-0.03, 1.03)
    return ax


def plot_expected_loss(
    losses: Any, *, currency: str = "", effect_unit: str | None = None, ax: Axes | None = None
) -> Axes:
    """Plot the table from `expected_loss`, and mark its lowest edge, which is the EVPI."""
    table, effect_unit = _threshold_table(losses, "expected_loss"), unit_of(losses, effect_unit)
    ax = _plot_by_threshold(table, with_unit("Expected loss", currency), currency, effect_unit, ax)
    name_lines(ax, {"Least loss: the EVPI": _highlight(ax, table.min(axis=1))})
    return ax


def plot_evpi(
    values: Any, *, currency: str = "", effect_unit: str | None = None, ax: Axes | None = None
) -> Axes:
    """Plot the Series from `evpi`, or a mapping of names to several such curves."""
    first = next(iter(values.values()), None) if isinstance(values, Mapping) else values
    table, effect_unit = _threshold_table(values, "evpi"), unit_of(first, effect_unit)
    curves = table.iloc[:, 0] if isinstance(values, pd.Series) else dict(table.items())
    ylabel = with_unit("Expected value of\nperfect information", currency)
    return _plot_by_threshold(curves, ylabel, currency, effect_unit, ax)


def _threshold_table(curves: Any, source: str) -> pd.DataFrame:
    if hasattr(curves, "totals"):
        raise UserError(f"Compute the curves first: plot_{source}({source}(result, thresholds)).")
    return numeric_table(curves).sort_index()


def _plot_by_threshold(curves: Any, ylabel: str, currency: str, unit: str, ax: Axes | None) -> Axes:
    xlabel = f"Threshold ({currency or 'cost'} per {unit})"
    return plot_curves(curves, xlabel=xlabel, ylabel=ylabel, ax=ax)


def _highlight(ax: Axes, curve: pd.Series) -> Any:
    marker = "o" if len(curve) == 1 else ""
    look = {"color": "#C9C9C9", "linewidth": 9, "markersize": 9, "solid_capstyle": "round"}
    (band,) = ax.plot(curve.index, curve, linestyle="-", marker=marker, zorder=1.8)
    band.set(**look)
    return band
