"""Find each strategy's cost and QALYs in whatever a student's `strategies(p)` returned."""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.checks import descriptions
from cstm_teach.checks.plain_data import ModelResults
from cstm_teach.checks.projects.design import Totals

Results = dict[str, Totals]  # by strategy

MOST_STRATEGIES = 7

# The likeliest pattern first, so that "cost" wins over "drug_cost", and "qaly" over "health".
_PATTERNS = {
    "cost": [r"^(total)?costs?(total)?$", r"total.*cost", "cost", "spend|expen|pound|euro|dollar"],
    "qaly": [r"^(total)?qalys?(total)?$", "qaly|quality", r"^effects?$", "util|effect|health"],
}
_FORM = 'Return a model for each strategy, by name: `{"Usual care": Model(...), ...}`.'


class NoTotals(Exception):
    """What was returned holds no totals. The message is for the student."""


def read_results(value: Any) -> Results:
    table = _as_mapping(value)
    if not table:
        raise NoTotals(f"your function returns {descriptions.kind(value)}.\n{_FORM}")
    columns = {measure: _as_mapping(table[key]) for measure, key in _measures_in(table).items()}
    if len(columns) == 2 and all(map(_is_column, columns.values())):
        table = {name: {m: columns[m].get(name) for m in columns} for name in columns["cost"]}
    if len(table) > MOST_STRATEGIES:
        raise NoTotals(f"your function returns {len(table)} entries.\n{_FORM}")
    return {str(name): _totals(name, result) for name, result in table.items()}


def _as_mapping(value: Any) -> dict[Any, Any]:
    if isinstance(value, pd.Series | pd.DataFrame):
        return dict(value.items())
    return value if isinstance(value, dict) else {}


def _is_column(entries: dict[Any, Any]) -> bool:
    return bool(entries) and len(_measures_in(entries)) < 2


def _measures_in(labelled: Mapping[Any, Any]) -> dict[str, Any]:
    """The label of each measure that has just one likeliest label."""
    found: dict[str, Any] = {}
    for measure, patterns in _PATTERNS.items():
        labels = [label for label in labelled if label not in found.values()]
        for pattern in patterns:
            matches = [label for label in labels if re.search(pattern, _plain(label))]
            if len(matches) == 1:
                found[measure] = matches[0]
            if matches:
                break
    return found


def _plain(label: Any) -> str:
    return re.sub(r"[\W_]", "", str(label).lower())


def _totals(name: Any, result: Any) -> Totals:
    given = result.totals if isinstance(result, ModelResults) else result
    if isinstance(given, list | np.ndarray) and len(given) == 2:
        given = dict(zip(_PATTERNS, given, strict=True))
    labelled = _as_mapping(given)
    if not labelled and not isinstance(result, ModelResults):
        raise NoTotals(f"for {name!r}, your function returns {descriptions.kind(given)}.\n{_FORM}")
    labels = _measures_in(labelled)
    if not labels:
        raise NoTotals(
            f'{name!r} has no reward called `"cost"` or `"qaly"`.\n'
            "The checks see a model only through these two totals, so give it at least one."
        )
    try:
        return {measure: np.asarray(labelled[key], float).item() for measure, key in labels.items()}
    except (TypeError, ValueError):
        raise NoTotals(
            f"the totals of {name!r} are not single numbers.\n"
            "Each probability and amount is one number or a function of `t`, and never a list."
        ) from None


def cohort_size(value: Any, ratio: float) -> float:
    """How many people the totals are for, given that they are `ratio` times one person's."""
    if not 0 < ratio < math.inf:
        return 1
    sizes = [10.0**power for power in range(2, 8) if 1 / 3 < ratio / 10**power < 3]
    for result in _as_mapping(value).values():
        if isinstance(result, ModelResults) and isinstance(result.trace, pd.DataFrame):
            sizes = [float(result.trace.iloc[0].sum()) or 1]
    return min([1, *sizes], key=lambda size: abs(math.log(abs(ratio / size))))


def same_name(first: str, second: str) -> bool:
    return _plain(first) == _plain(second)


def match_strategies(
    theirs: Mapping[str, Sequence[bool]], ours: Mapping[str, Sequence[bool]]
) -> dict[str, str]:
    """{our name: theirs}, given which groups of inputs move each one's totals.

    Behaviour decides if it fits exactly. Otherwise names do, then the closest fit, then order.
    """

    def merit(pairs: list[tuple[str, str]]) -> tuple[bool, int, int]:
        fits = [a == b for x, y in pairs for a, b in zip(ours[x], theirs[y], strict=True)]
        return all(fits), sum(same_name(x, y) for x, y in pairs), sum(fits)

    n = min(len(theirs), len(ours))
    if len(theirs) <= len(ours):
        pairings = [list(zip(some, theirs, strict=True)) for some in permutations(ours, n)]
    else:
        pairings = [list(zip(ours, some, strict=True)) for some in permutations(theirs, n)]
    return dict(max(pairings, key=merit))
