"""Mark the matrices, traces and totals, so that one slip costs one mark.

A step earns its mark if it is right, if it is right given the student's own earlier slip, or if
it only repeats a named mistake that has cost a mark already. Follow-through needs earlier work
that is recognisably about this problem: a placeholder or a neighbour's answer leads nowhere.
"""

from typing import Any

import numpy as np

from cstm_teach.checks.comparison import Tolerance
from cstm_teach.checks.descriptions import number
from cstm_teach.checks.diagnosis import diagnose_slip
from cstm_teach.checks.verdicts import Verdict
from cstm_teach.problems import solver
from cstm_teach.problems.marking import explanations, mistakes
from cstm_teach.problems.marking.consistency import inconsistency
from cstm_teach.problems.marking.explanations import (
    SHARES,
    Basis,
    Explanation,
    explain,
    explain_by_two,
)
from cstm_teach.problems.problem import ARMS, OUTCOMES, Arm, Outcome, Problem

_FURTHEST_TRACE = 0.25  # a trace with a share further out than this is not a slip


class Script:
    """One student's answers, and what marking has made of them so far."""

    def __init__(self, problem: Problem, given: dict[str, Any]) -> None:
        self.problem, self.given = problem, given
        self.verdicts: dict[str, Verdict] = {}
        self.own: dict[str, list[Basis]] = {}  # for each answer that later steps may build on
        self.unexplained_answers: set[str] = set()
        self._charged: dict[str, str] = {}  # mistake: the answer that lost a mark for it

    def bases(self, *earlier: str) -> list[Basis]:
        return [Basis(self.problem), *(b for name in earlier for b in self.own.get(name, []))]

    def right(self, name: str, after: str | None = None) -> None:
        said = f"right, given your own `{after}` (follow-through)." if after else "right."
        self.verdicts[name] = Verdict(name, "right", 1, 1, said)

    def wrong(self, name: str, message: str, mistake: str | None = None) -> None:
        headline, *details = message.split("\n")
        self.verdicts[name] = Verdict(name, "wrong", 0, 1, headline, tuple(details), mistake)

    def record(self, name: str, found: Explanation) -> None:
        basis, made = found
        new = [mistake for mistake in made if mistake.name not in self._charged]
        if new:
            self.wrong(name, "\nAlso, ".join(mistake.message for mistake in new), new[0].name)
            if not all(mistake.carries for mistake in new):
                return
            self._charged |= {mistake.name: name for mistake in new}
            basis = basis._replace(slip=name)
        else:
            basis = basis._replace(slip=self._charged[made[0].name]) if made else basis
            self.right(name, basis.slip)
        self.own[name] = [basis]

    def unexplained(self, name: str, right: Any, tolerance: Tolerance) -> None:
        """Say what can be said of a wrong answer that matches no known mistake."""
        got = self.given[name]
        self.unexplained_answers.add(name)
        if slip := diagnose_slip([(right, got)], Tolerance()):
            self.wrong(name, slip.message, slip.name)
        else:
            broken = inconsistency(name, self.given, self.problem.form)
            self.wrong(name, broken or self._first_wrong(name, right, tolerance))

    def _first_wrong(self, name: str, right: Any, tolerance: Tolerance) -> str:
        got, states = self.given[name], self.problem.states
        if np.ndim(got) == 0:
            return f"{number(got)} is too {'high' if got > right else 'low'}."
        wrong = np.argwhere(~np.isclose(got, right, tolerance.relative, tolerance.absolute))
        if np.ndim(got) == 1:
            return f"draw {wrong[0, 0] + 1} is {number(got[wrong[0, 0]])}, which is not right."
        if name.startswith("P_"):  # a wrong stay probability is usually the effect, not the cause
            i, j = min(wrong.tolist(), key=lambda cell: cell[0] == cell[1])
            return f"{states[i]} → {states[j]} is {number(got[i, j])}, which is not right."
        row, state = wrong[0]
        return f"{states[state]} in row {row} is {number(got[row, state])}, which is not right."


def mark_model(script: Script) -> None:
    for mark, prefix in ((_mark_matrix, "P"), (_mark_trace, "trace")):
        for arm in ARMS:
            if f"{prefix}_{arm}" in script.given:
                mark(script, arm)
    for outcome in OUTCOMES:
        for arm in ARMS:
            if f"{outcome}_{arm}" in script.given:
                _mark_total(script, arm, outcome)


def _mark_matrix(script: Script, arm: Arm) -> None:
    name, problem = f"P_{arm}", script.problem
    got, bases = script.given[name], script.bases("P_usual")

    def work_out(basis: Basis) -> np.ndarray:
        return solver.first_matrix(basis.problem, arm)

    # With short cycles a wrong conversion can be as near as rounding, so exact matches go first.
    exact = explain(got, work_out, bases, mistakes.IN_MATRIX, explanations.EXACT)
    exact = exact or explain_by_two(got, work_out, bases[0], mistakes.IN_MATRIX)
    if found := exact or explain(got, work_out, bases, mistakes.IN_MATRIX, SHARES):
        script.record(name, found)
    else:
        script.unexplained(name, work_out(bases[0]), SHARES)
    if name in script.own:  # only later cycles can tell apart the bases that give this matrix
        script.own[name] += [b for b in bases[1:] if explanations.close(got, work_out(b), SHARES)]
    if not exact and (
        name in script.own if found else explanations.is_own_matrix(problem, arm, got)
    ):
        slip = script.own[name][0].slip if found else name
        carried = [Basis(implied, slip) for implied in explanations.implied(problem, arm, got)]
        script.own.setdefault(name, []).extend(carried)


def _mark_trace(script: Script, arm: Arm) -> None:
    name = f"trace_{arm}"
    got, bases = script.given[name], script.bases(f"P_{arm}")

    def work_out(basis: Basis) -> np.ndarray:
        return solver.run(basis.problem, arm).trace

    found = explain(got, work_out, bases, mistakes.IN_TRACE, SHARES)
    if found := found or explain(got, work_out, bases, [], explanations.DRIFTED_SHARES):
        script.record(name, found)
        if name not in script.own:
            return
        basis = script.own[name][0]
    else:
        right = work_out(bases[0])
        script.unexplained(name, right, SHARES)
        if not _is_own_trace(script, arm, right):
            return
        basis = bases[-1]._replace(slip=name)
    cohort = solver.run(basis.problem, arm)._replace(trace=got)
    cohorts = [cohort] if found else [cohort, explanations.dying_to_fit(basis.problem, cohort)]
    script.own.setdefault(name, []).extend(basis._replace(cohort=each) for each in cohorts)


def _is_own_trace(script: Script, arm: Arm, right: np.ndarray) -> bool:
    """Whether a wrong trace is a real attempt at this arm of this problem."""
    got = script.given[f"trace_{arm}"]
    if got.shape != right.shape or abs(got - right).max() > _FURTHEST_TRACE:
        return False
    if arm == "new" and np.array_equal(got, script.given.get("trace_usual", ())):
        return False
    return f"P_{arm}" in script.own or explanations.close(got[:3], right[:3], SHARES)


def _mark_total(script: Script, arm: Arm, outcome: Outcome) -> None:
    name = f"{outcome}_{arm}"
    bases = script.bases(f"trace_{arm}", f"P_{arm}")
    tolerance = explanations.MONEY if outcome == "cost" else explanations.QALYS

    def work_out(basis: Basis) -> float:
        return solver.total(basis.problem, arm, outcome, basis.cohort)

    got, traced = script.given[name], [basis for basis in bases if basis.cohort]
    found = explain(got, work_out, bases, mistakes.IN_TOTAL, tolerance)
    found = found or explain_by_two(got, work_out, (traced or bases)[-1], mistakes.IN_TOTAL)
    if found := found or explain(got, work_out, traced, [], explanations.DRIFTED_TOTAL):
        script.record(name, found)
    else:
        script.unexplained(name, work_out((traced or bases)[-1]), tolerance)
