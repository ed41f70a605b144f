"""Read costs and effects from the two things that hold them: ICER tables and PSA results."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cstm_teach.analysis.net_benefit import costs_and_effects
from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import listed


def increments(results: Any, comparator: str | None) -> tuple[pd.DataFrame, pd.DataFrame, str]:
    """Return the extra cost and effect, [draw, strategy], and whom they are compared with.

    That is the first strategy unless one is named. An ICER table counts as a single draw.
    """
    cost, effect = _by_draw(results)
    if comparator is None:
        comparator = cost.columns[0]
    elif comparator not in cost.columns:
        raise UserError(f"There is no strategy {comparator!r}; there are {listed(cost.columns)}.")
    return cost.sub(cost[comparator], axis=0), effect.sub(effect[comparator], axis=0), comparator


def _by_draw(results: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
    if isinstance(results, pd.DataFrame) and {"cost", "effect", "icer", "status"} <= {*results}:
        # The table is sorted by cost. The order of definition gives the colours of a PSA's plots.
        defined = [name for name in results.attrs.get("strategies", ()) if name in results.index]
        table = results.loc[list(dict.fromkeys([*defined, *results.index]))]
        return table["cost"].to_frame(0).T, table["effect"].to_frame(0).T
    totals = getattr(results, "totals", results)
    if not isinstance(totals, Mapping) or not {"cost", "qaly"} <= totals.keys():
        raise UserError(
            "This plot needs an ICER table, from compare() or icer_table(), or the result of "
            'psa() with rewards "cost" and "qaly". For other rewards or your own draws, give '
            '{"cost": table, "qaly": table}, each with a row per draw and a column per strategy.'
        )
    return costs_and_effects(totals, "cost", "qaly")
