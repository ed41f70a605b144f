"""Incremental cost-effectiveness ratios, and the strategies that are never worth choosing.

    ICER = (cost - comparator's cost) / (effect - comparator's effect)

A strategy is *dominated* if another is no worse on both cost and effect, and better on one.
It is *extendedly dominated* if a mix of two others gives the same effect for less. The rest
form the *frontier*, where each is compared with the next cheaper one.

For a burden such as DALYs, the effect gained is the amount averted.
"""

from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from cstm_teach.analysis.burdens import averted_unit, benefit_sign
from cstm_teach.analysis.strategies import AnyModel, burdens, warn_if_unlike
from cstm_teach.engine.layout import ARRAYS_ARE_DRAWS
from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import finite_number, listed

# Totals that agree to this share of their size differ only by floating-point rounding.
ROUNDING = 1e-12


class Point(NamedTuple):
    """A place on the cost-effectiveness plane."""

    cost: float
    effect: float


def icer_table(
    cost: Mapping | pd.Series, effect: Mapping | pd.Series, *, lower_is_better: bool = False
) -> pd.DataFrame:
    """Return a row per strategy, cheapest first, from two mappings by strategy.

    Columns: cost, effect, incremental_cost, incremental_effect, icer, and status, which is
    "frontier", "dominated" or "extendedly dominated". The increments and the ICER are NaN for
    the cheapest frontier strategy and off the frontier. Identical strategies share a status,
    and one exactly on the line between its neighbours stays on the frontier.

    With `lower_is_better`, `effect` is a burden. incremental_effect is then the amount averted,
    and a further column, `averted`, gives that against the strategy listed first.
    """
    costs, effects = _by_strategy("cost", cost), _by_strategy("effect", effect)
    series = effect if isinstance(effect, pd.Series) else pd.Series(effects)
    name = series.attrs.get("reward", series.name)
    advice = "Write icer_table(cost, effect, lower_is_better=True)."
    return _table(costs, effects, name, benefit_sign(name, series, lower_is_better, advice))


def compare(models: Mapping, *, cost: str = "cost", effect: str = "qaly") -> pd.DataFrame:
    """Run each model in {strategy: Model or Tree}, and return the `icer_table` of two rewards."""
    if not isinstance(models, Mapping) or not models:
        raise UserError(
            "compare needs a model for each strategy, such as compare(strategies(base)) "
            'or compare({"usual": usual_model, "new": new_model}).'
        )
    totals = {name: _totals(name, model, [cost, effect]) for name, model in models.items()}
    warn_if_unlike(models)
    costs, effects = (
        _by_strategy(label, {name: total[reward] for name, total in totals.items()})
        for label, reward in (("cost", cost), ("effect", effect))
    )
    sign = benefit_sign(effect, [*effects.values()], effect in burdens(models))
    return _table(costs, effects, effect, sign)


def _table(costs: dict, effects: dict, effect_name: Hashable, sign: int) -> pd.DataFrame:
    if unmatched := [name for name in costs | effects if (name in costs) != (name in effects)]:
        raise UserError(
            f"cost and effect must name the same strategies, but only one has {listed(unmatched)}."
        )
    even_cost, even_effect = _without_rounding(costs), _without_rounding(effects)
    points = {name: Point(even_cost[name], sign * even_effect[name]) for name in costs}
    undominated = _undominated(set(points.values()))
    frontier = _frontier(undominated)
    comparator = {dearer: cheaper for cheaper, dearer in pairwise(frontier)}
    status = dict.fromkeys(undominated, "extendedly dominated")
    status |= dict.fromkeys(frontier, "frontier")

    names = sorted(points, key=lambda name: _cheapest_first(points[name]))
    table = pd.DataFrame(
        [(costs[name], effects[name]) for name in names],
        index=pd.Index(names, name="strategy", tupleize_cols=False),
        columns=["cost", "effect"],
    )
    before = np.array([comparator.get(points[name], (np.nan, np.nan)) for name in names])
    table["incremental_cost"] = table["cost"] - before[:, 0]
    table["incremental_effect"] = sign * table["effect"] - before[:, 1]
    table["icer"] = table["incremental_cost"] / table["incremental_effect"]
    table["status"] = [status.get(points[name], "dominated") for name in names]
    table.attrs["strategies"] = list(costs)  # plots take colours and comparator from this order
    if sign < 0:
        table.insert(2, "averted", effects[next(iter(costs))] - table["effect"])
        table.attrs["effect_unit"] = averted_unit(effect_name or "")
    return table


def _totals(strategy: Hashable, model: AnyModel, rewards: list[str]) -> pd.Series:
    if not isinstance(model, AnyModel):
        raise UserError(
            f"Strategy {strategy!r} is a {type(model).__name__}, not a Model or a Tree. "
            "If you already have the totals, use icer_table(cost, effect)."
        )
    if model.draws is not None:
        raise UserError(
            f"Strategy {strategy!r} holds {model.draws:,} draws. Run psa(strategies, draws), "
            f"and pass its mean totals to icer_table(cost, effect). {ARRAYS_ARE_DRAWS}"
        )
    totals = model.run().totals
    if missing := [reward for reward in rewards if reward not in totals]:
        raise UserError(
            f"Strategy {strategy!r} has no reward called {listed(missing)}; it has "
            f"{listed(totals.keys())}. Add it, or choose others with cost= and effect=."
        )
    return totals


def _by_strategy(label: str, totals: Mapping | pd.Series) -> dict[Hashable, float]:
    if isinstance(totals, pd.DataFrame):
        raise UserError(f"{label} is a whole table. For a PSA, pass the means: table.mean().")
    if not isinstance(totals, Mapping | pd.Series) or len(totals) == 0:
        raise UserError(f'{label} must name each strategy, as in {{"usual": 10, "new": 12}}.')
    if isinstance(totals, pd.Series) and totals.index.has_duplicates:
        repeated = totals.index[totals.index.duplicated()].unique()
        raise UserError(f"{label} lists {listed(repeated)} more than once.")
    return {name: finite_number(f"The {label} of {name!r}", x) for name, x in totals.items()}


def _without_rounding(totals: dict[Hashable, float]) -> dict[Hashable, float]:
    """Make nearly equal totals equal, so that rounding cannot decide dominance."""
    noise = ROUNDING * max(map(abs, totals.values()))
    level, levelled = -np.inf, {}
    for name, value in sorted(totals.items(), key=lambda item: item[1]):
        if value - level > noise:
            level = value
        levelled[name] = level
    return levelled


def _cheapest_first(point: Point) -> tuple[float, float]:
    return point.cost, -point.effect


def _undominated(points: set[Point]) -> list[Point]:
    """Going up in cost, keep each point that is more effective than all before it."""
    kept: list[Point] = []
    for point in sorted(points, key=_cheapest_first):
        if not kept or point.effect > kept[-1].effect:
            kept.append(point)
    return kept


def _frontier(undominated: list[Point]) -> list[Point]:
    """Drop points until the ICERs never fall. Dropping one can expose the one before it."""
    kept: list[Point] = []
    for point in undominated:
        while len(kept) >= 2 and _beaten_by_mix(kept[-1], kept[-2], point):
            kept.pop()
        kept.append(point)
    return kept


def _beaten_by_mix(middle: Point, cheaper: Point, dearer: Point) -> bool:
    slope = (dearer.cost - cheaper.cost) / (dearer.effect - cheaper.effect)
    cost_of_mix = cheaper.cost + slope * (middle.effect - cheaper.effect)
    size = max(abs(end.cost) + slope * abs(end.effect) for end in (cheaper, dearer))
    return middle.cost - cost_of_mix > ROUNDING * size
