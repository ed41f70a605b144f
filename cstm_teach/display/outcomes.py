"""Read costs and effects from the two things that hold them: ICER tables and PSA results."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from cstm_teach.analysis.burdens import averted_unit
from cstm_teach.analysis.net_benefit import costs_and_effects
from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import listed


class Increments(NamedTuple):
    """The extra cost and effect, [draw, strategy]. A burden's effect is the amount averted."""

    cost: pd.DataFrame
    effect: pd.DataFrame
    comparator: str
    unit: str


def increments(
    results: Any, comparator: str | None, cost: str, effect: str | None, unit: str | None
) -> Increments:
    """Compare with the first strategy unless one is named. An ICER table is a single draw."""
    costs, effects = _by_draw(results, cost, effect)
    if comparator is None:
        comparator = costs.columns[0]
    elif comparator not in costs.columns:
        raise UserError(f"There is no strategy {comparator!r}; there are {listed(costs.columns)}.")
    extra_cost, extra_effect = (x.sub(x[comparator], axis=0) for x in (costs, effects))
    return Increments(extra_cost, extra_effect, comparator, unit_of(effects, unit))


def unit_of(table: Any, given: str | None) -> str:
    """The unit of effect for labels: the one given, or else the one that the table carries."""
    return getattr(table, "attrs", {}).get("effect_unit", "QALY") if given is None else given


def _by_draw(results: Any, cost: str, effect: str | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    if isinstance(results, pd.DataFrame) and {"cost", "effect", "icer", "status"} <= {*results}:
        # The table is sorted by cost. The order of definition gives the colours of a PSA's plots.
        defined = [name for name in results.attrs.get("strategies", ()) if name in results.index]
        table = results.loc[list(dict.fromkeys([*defined, *results.index]))]
        effects = table.get("averted", table["effect"]).to_frame(0).T
        if "averted" in table:
            effects.attrs["effect_unit"] = results.attrs.get("effect_unit", averted_unit(""))
        return table["cost"].to_frame(0).T, effects
    totals = getattr(results, "totals", results)
    if isinstance(totals, Mapping) and effect is None:
        burdens = list(getattr(results, "lower_is_better", ()))
        is_only_effect = len(burdens) == 1 and totals.keys() == {cost, *burdens}
        effect = burdens[0] if is_only_effect else "qaly"
    if not isinstance(totals, Mapping) or effect is None or not {cost, effect} <= totals.keys():
        raise UserError(
            "This plot needs an ICER table, from compare() or icer_table(), or the result of "
            'psa() with rewards "cost" and "qaly". Choose other rewards with cost= and effect=. '
            'For your own draws, give {"cost": table, "qaly": table}, each with a row per draw '
            "and a column per strategy."
        )
    costs, effects = costs_and_effects(results, cost, effect)
    if effect != "qaly":
        effects.attrs.setdefault("effect_unit", effect)
    return costs, effects
