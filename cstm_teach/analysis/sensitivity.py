"""Deterministic sensitivity analysis: change one or two parameters, and hold the rest at base.

Each function takes `strategies`, which builds the models from parameters, and `base`, the
base-case values. The `outcome` is "net_benefit" (threshold * effect - cost), "icer", or the name
of a reward. It is that of `strategy`, less that of `comparator` if there is one. With just two
strategies and neither named, the second is compared with the first. An effect marked
`lower_is_better` enters net benefit and the ICER as the amount averted.
"""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.analysis.scenarios import Outcome, Scenarios, Valuation
from cstm_teach.analysis.strategies import Strategies
from cstm_teach.errors import UserError
from cstm_teach.evidence.quantities import as_numbers, interval

MAX_GRID_POINTS = 250_000
_SCAN_POINTS = 65


def one_way(
    strategies: Strategies,
    base: Mapping[str, Any],
    ranges: Mapping[str, Sequence[float]],
    *,
    threshold: float | None = None,
    outcome: str = "net_benefit",
    strategy: str | None = None,
    comparator: str | None = None,
    cost: str = "cost",
    effect: str = "qaly",
) -> pd.DataFrame:
    """The data of a tornado diagram, from `ranges` of the form {parameter: (low, high)}.

    A row for each parameter, widest first: its `low`, `base` and `high` values, the outcome
    `at_low`, `at_base` and `at_high`, and the `swing` from the least of those to the greatest.
    """
    if not isinstance(ranges, Mapping) or not ranges:
        raise UserError('ranges must name the parameters to vary, as in {"c_drug": (800, 1200)}.')
    scenarios = Scenarios(strategies, base)
    valuation = scenarios.valuation(threshold, cost, effect, outcome)
    measured = Outcome.choose(outcome, strategy, comparator, valuation, scenarios.names)
    (at_base,) = measured.of(scenarios.at_base)
    rows = {}
    for name, ends in ranges.items():
        value, (low, high) = scenarios.base_value(name), interval(ends, f"The range of {name!r}")
        at_low, at_high = measured.of(scenarios.totals({name: [low, high]}))
        rows[name] = [
            low,
            value,
            high,
            at_low,
            at_base,
            at_high,
            np.ptp([at_low, at_base, at_high]),
        ]
    columns = ["low", "base", "high", "at_low", "at_base", "at_high", "swing"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("parameter")
    # An ICER that gives way to dominance has moved furthest of all.
    table = table.sort_values("swing", ascending=False, kind="stable", na_position="first")
    table.attrs["outcome"] = measured.label
    return table


def two_way(
    strategies: Strategies,
    base: Mapping[str, Any],
    grid: Mapping[str, Sequence[float]],
    *,
    threshold: float | None = None,
    outcome: str | None = None,
    strategy: str | None = None,
    comparator: str | None = None,
    cost: str = "cost",
    effect: str = "qaly",
) -> pd.DataFrame:
    """The strategy with the most net benefit at each pair of values of two parameters.

    `grid` is {first: values, second: values}. The first runs down the rows and the second across
    the columns. With an `outcome`, the cells hold that instead of a strategy's name.
    """
    scenarios = Scenarios(strategies, base)
    valuation = scenarios.valuation(threshold, cost, effect, outcome)
    down, across = _axes(grid, scenarios)
    pairs = pd.MultiIndex.from_product([down, across])
    changes = {name: pairs.get_level_values(name) for name in grid}
    if outcome is None:
        names = _contenders(scenarios, strategy, comparator, valuation)
        cells = valuation.net_benefit(scenarios.totals(changes))[names].idxmax(axis=1).to_numpy()
        notes: dict[str, Any] = {"strategies": names}
    else:
        measured = Outcome.choose(outcome, strategy, comparator, valuation, scenarios.names)
        cells, notes = measured.of(scenarios.totals(changes)), {"outcome": measured.label}
    table = pd.DataFrame(cells.reshape(len(down), len(across)), index=down, columns=across)
    table.attrs.update(notes)
    return table


def switching_value(
    strategies: Strategies,
    base: Mapping[str, Any],
    parameter: str,
    between: Sequence[float],
    *,
    threshold: float,
    strategy: str | None = None,
    comparator: str | None = None,
    cost: str = "cost",
    effect: str = "qaly",
) -> float:
    """The value of `parameter`, within `between` = (low, high), at which the decision changes.

    By default that is where another strategy comes to have the most net benefit. With
    `strategy`, it is where that one starts or stops being best; with `comparator` too, where
    those two are level. No such value, or more than one, is an error that says what was found.
    """
    scenarios = Scenarios(strategies, base)
    valuation = scenarios.valuation(threshold, cost, effect)
    scenarios.base_value(parameter)
    low, high = interval(between, "between")
    names = _contenders(scenarios, strategy, comparator, valuation)

    def benefits(values: Any) -> pd.DataFrame:
        return valuation.net_benefit(scenarios.totals({parameter: values}))[names]

    values = np.linspace(low, high, _SCAN_POINTS)
    best = benefits(values).idxmax(axis=1).tolist()
    switches = {
        value: f"from {before} to {after} at {value:.6g}"
        for ends, leaders in zip(pairwise(values), pairwise(best), strict=True)
        for value, before, after in _switches(lambda x: benefits([x]).iloc[0], *ends, *leaders)
        if strategy in (None, before, after)
    }
    if len(switches) == 1:
        return next(iter(switches))
    span = f"for {parameter} from {low:g} to {high:g}"
    if switches:
        raise UserError(
            f"The decision changes more than once {span}: {', then '.join(switches.values())}. "
            "Narrow the range, or give strategy= and comparator=."
        )
    found = (
        f"{best[0]} is preferred throughout" if len(set(best)) == 1 else f"{strategy} is never best"
    )
    raise UserError(f"There is no switching value {span}: {found}. Try a wider range.")


def _switches(
    benefit: Callable[[float], pd.Series], left: float, right: float, before: str, after: str
) -> list[tuple[float, str, str]]:
    """Each change of best strategy from `left`, where it is `before`, to `right`."""
    from scipy.optimize import brentq

    if before == after:
        return []

    def gap(value: float) -> float:
        return benefit(value)[[before, after]] @ [1, -1]

    if gap(left) * gap(right) > 0:  # level at one end, but for rounding
        return [(float(min(left, right, key=lambda end: abs(gap(end)))), before, after)]
    value = float(brentq(gap, left, right, xtol=1e-12 * (right - left)))
    there = benefit(value)
    if there.max() - there[[before, after]].max() <= 1e-12 * there.abs().max():
        return [(value, before, after)]
    third = there.idxmax()  # best for so short a stretch that the scan stepped over it
    earlier = _switches(benefit, left, value, before, third)
    return earlier + _switches(benefit, value, right, third, after)


def _contenders(
    scenarios: Scenarios, strategy: str | None, comparator: str | None, valuation: Valuation
) -> list[str]:
    """The strategies that a decision is made between: all of them, or the pair that is named."""
    valuation.net_benefit(scenarios.at_base)  # refuse a bad option before the long work
    if strategy is None and comparator is None:
        return scenarios.names
    pair = Outcome.choose("net_benefit", strategy, comparator, valuation, scenarios.names)
    return scenarios.names if pair.comparator is None else [pair.comparator, pair.strategy]


def _axes(grid: Mapping[str, Sequence[float]], scenarios: Scenarios) -> list[pd.Index]:
    if not isinstance(grid, Mapping) or len(grid) != 2:
        raise UserError("grid must give the values of exactly two parameters, by name.")
    axes = []
    for name, given in grid.items():
        scenarios.base_value(name)
        values = np.asarray(as_numbers(given, f"The values of {name!r}"))
        if values.ndim != 1 or not values.size or not np.isfinite(values).all():
            raise UserError(f"{name!r} needs a list of numbers, such as np.linspace(0, 1, 21).")
        axes.append(pd.Index(values, name=name))
    if (points := len(axes[0]) * len(axes[1])) > MAX_GRID_POINTS:
        raise UserError(f"The grid has {points:,} points, and the limit is {MAX_GRID_POINTS:,}.")
    return axes
