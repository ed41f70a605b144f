"""Checks that need no right answers: each answer against the rules, and against the others."""

from typing import Any

import numpy as np

from cstm_teach.checks.descriptions import number
from cstm_teach.problems.problem import ARMS, OUTCOMES, Form

_ROUNDING = 5e-4
TOTALS = [f"{outcome}_{arm}" for outcome in OUTCOMES for arm in ARMS]


def inconsistency(name: str, given: dict[str, Any], form: Form) -> str | None:
    """What is visibly wrong with the answer called `name`, if anything."""
    kind, _, arm = name.partition("_")
    value = given[name]
    if kind == "P":
        same = arm == "new" and np.array_equal(value, given.get("P_usual", ()))
        return "this is the same as `P_usual`." if same else _in_matrix(value, form)
    if kind == "trace":
        return _in_trace(value, given.get(f"P_{arm}"), arm, form)
    if kind in OUTCOMES and value <= 0:
        return "this total should be above 0."
    if kind == "qaly" and value > form.cycles + 1:
        return "that is more than one person could live in this model.\nGive QALYs per person."
    if name == "icer" and all(total in given for total in TOTALS):
        return _in_icer(value, *(given[total] for total in TOTALS))
    if name == "evpi" and value < 0:
        return "information cannot be worth less than 0."
    return None


def _dead(form: Form) -> list[int]:
    return [i for i, state in enumerate(form.states) if state.startswith("Dead")]


def _in_matrix(P: np.ndarray, form: Form) -> str | None:
    for i, j in np.argwhere((P < -1e-9) | (P > 1 + 1e-9)):
        move = f"{form.states[i]} → {form.states[j]}"
        return f"{move} is {number(P[i, j])}, which is not between 0 and 1."
    for i in np.flatnonzero(abs(P.sum(axis=1) - 1) > _ROUNDING):
        return (
            f"the row for {form.states[i]} sums to {number(P[i].sum())}, not 1.\n"
            "A row says where everyone in that state goes, those who stay included."
        )
    if any(P[i, i] < 1 - 1e-9 for i in _dead(form)):
        return "people come back from the dead.\nA dead state's row has 1 on the diagonal."
    return None


def _in_trace(trace: np.ndarray, P: np.ndarray | None, arm: str, form: Form) -> str | None:
    if len(trace) != form.cycles + 1:
        return (
            f"it has {len(trace)} rows, not {form.cycles + 1}.\n"
            "It needs row 0 as well as one row for each cycle."
        )
    if (trace < -1e-9).any():
        return "it has a negative share of the cohort."
    for row in np.flatnonzero(abs(trace.sum(axis=1) - 1) > 0.02):
        return f"row {row} sums to {number(trace[row].sum())}, not 1.\nNobody joins or leaves."
    if (np.diff(trace[:, _dead(form)], axis=0) < -1e-9).any():
        return "the share who are dead goes down."
    if P is not None and abs(trace[0] @ P - trace[1]).max() > _ROUNDING:
        return f"row 1 is not row 0 moved on by your own `P_{arm}`."
    return None


def _in_icer(
    icer: float, cost_usual: float, cost_new: float, qaly_usual: float, qaly_new: float
) -> str | None:
    if qaly_new == qaly_usual:
        return "your two arms have the same QALYs, so there is no ICER."
    own = (cost_new - cost_usual) / (qaly_new - qaly_usual)
    return (
        None if abs(icer - own) <= 0.01 * abs(own) else "this is not the ICER of your own totals."
    )
