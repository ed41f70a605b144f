"""The starting cohort m[0], as shares or as head counts."""

from typing import Any

import numpy as np

from cstm_teach.engine.faults import Fault, ModelError, locate, not_finite
from cstm_teach.engine.inputs import REST, labelled
from cstm_teach.engine.layout import Layout
from cstm_teach.engine.transitions import ROUNDING, one_minus


def read_start(start: Any, layout: Layout) -> tuple[np.ndarray, list[Fault]]:
    """The cohort as an array [state, draw], and whatever is impossible about it."""
    given = labelled(start, "start", '{"H": 1}')
    rest = [state for state, value in given.items() if value is REST]
    if len(rest) > 1:
        raise ModelError("REST appears twice in start. Keep one.")
    tables = {
        state: layout.timeless_table(value, _subject(state))
        for state, value in given.items()
        if value is not REST
    }
    for state in rest:
        tables[state] = one_minus(0, list(tables.values()))

    draws = max((table.size for table in tables.values()), default=1)
    cohort, faults = np.zeros((len(layout.states), draws)), []
    for state, table in tables.items():
        cohort[layout.number(state, "start")] = table[0, 0]
        if not 0 <= table.min() <= table.max() < np.inf:
            faults += _faults(table, state, is_rest=state in rest)
    total = cohort.sum(axis=0).reshape(1, 1, -1)
    advice = "Put the cohort somewhere, like start={'H': 1}."
    return cohort, faults + locate(total, total == 0, "the starting cohort", "is empty", advice)


def _faults(table: np.ndarray, state: str, is_rest: bool) -> list[Fault]:
    advice = "Give shares or head counts."
    if is_rest:
        advice = "REST is 1 minus the others, so they must be shares that sum to at most 1."
    negative = locate(table, table < -ROUNDING, _subject(state), "is negative", advice, state)
    return not_finite(table, _subject(state), state) + negative


def _subject(state: str) -> str:
    return f"the starting cohort in {state!r}"
