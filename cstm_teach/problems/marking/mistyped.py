"""Find the figure that a student mistyped. This changes what a verdict says, never its mark.

For each figure, solve for the value that would give the student's answer. A computed answer has
a dozen digits, so if a short number gives all of them, that is no coincidence. A rounded answer
proves less, and needs the number to be in the student's code, or to fit the other arm too.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from cstm_teach.checks.comparison import Tolerance
from cstm_teach.problems import solver
from cstm_teach.problems.marking import mistakes, typing_slips
from cstm_teach.problems.marking.explanations import EXACT, MONEY, QALYS, SHARES, Basis, close
from cstm_teach.problems.marking.figures import Figure, figures
from cstm_teach.problems.marking.model_results import Script
from cstm_teach.problems.marking.typing_slips import Code, slips_of, tidy

_MOST_DIGITS = 5
_MOST_CYCLES = 1000
_MOST_SUSPECTS = 12
_MOST_FRUITLESS = 2  # after that, the trouble is not one figure, and searching only takes time
_ROUNDED = {"P": SHARES, "trace": SHARES, "cost": MONEY, "qaly": QALYS, "net": MONEY}
_QUESTIONS = {
    typing_slips.SWAPPED: "Are two digits swapped?",
    typing_slips.POINT: "Count the zeros, and look at the decimal point.",
    typing_slips.PERCENTAGE: "Is a percentage standing where a share of 1 is needed?",
    typing_slips.DIGIT: "One digit differs.",
    typing_slips.LENGTH: "Is a digit missing, or there twice?",
    typing_slips.LEFT_OUT: "Has it been left out?",
}


class Slip(NamedTuple):
    figure: Figure
    typed: float


class Finding(NamedTuple):
    slips: tuple[Slip, ...]
    mistake: mistakes.Mistake | None = None  # made as well


def name_mistyped_figures(script: Script, cells: Sequence[str]) -> None:
    wrong = [name for name, verdict in script.verdicts.items() if not verdict.passed]
    search = _Search(script, Code(cells if wrong else []))
    for name in wrong:
        if findings := search.explain(name):
            headline, *details = search.describe(findings)
            script.verdicts[name] = replace(
                script.verdicts[name],
                headline=headline,
                details=tuple(details),
                mistake="figure mistyped",
            )


def _work_out(name: str, basis: Basis) -> Any:
    kind, _, arm = name.partition("_")
    p: Any = basis.problem
    try:
        if kind == "P":
            return solver.first_matrix(p, arm)  # type: ignore[arg-type]
        if kind == "trace":
            return solver.run(p, arm).trace  # type: ignore[arg-type]
        if kind == "net":
            return solver.net_benefits(p)
        return solver.total(p, arm, kind, basis.cohort)  # type: ignore[arg-type]
    except IndexError:  # an age below the first band
        return np.nan


def _with(basis: Basis, *slips: Slip) -> Basis:
    problem = basis.problem
    for figure, typed in slips:
        problem = figure.set(problem, typed)
    return basis._replace(problem=problem)


class _Search:
    def __init__(self, script: Script, code: Code) -> None:
        self._script, self._code = script, code
        self._figures = figures(script.problem)
        self._stated = {tidy(figure.value) for figure in self._figures}
        self._earlier: list[Slip] = []
        self._fruitless = 0

    def explain(self, name: str) -> list[Finding]:
        """The likeliest findings: more than one only if nothing tells them apart."""
        if name.partition("_")[0] not in _ROUNDED:
            return self._in_threshold() if name == "decision" else []
        got, script = self._script.given[name], self._script
        is_rounded = bool(np.all(np.round(got, 6) == got))
        if name not in script.unexplained_answers:  # a known mistake fits, perhaps only by chance
            known = script.own.get(name, [])[:1]
            if is_rounded or not known or close(got, _work_out(name, known[0]), EXACT):
                return []
        # Probabilities that are only added up are short by nature, and exact all the same.
        is_short = name.startswith("P_") and not script.problem.uses_rates
        may_be_exact, rounding = is_short or not is_rounded, _ROUNDED[name.partition("_")[0]]
        for tolerance in [EXACT] * may_be_exact + [rounding] * is_rounded:
            for basis in self._bases(name):
                if best := self._best(name, basis, tolerance):
                    self._earlier += best[0].slips if len(best) == 1 else ()
                    return best
        self._fruitless += not is_rounded
        return self._with_another_slip(name) if may_be_exact else []

    def _in_threshold(self) -> list[Finding]:
        """A decision is only yes or no, so the evidence has to come from the code."""
        given, icer = self._script.given, self._script.verdicts.get("icer")
        (figure,) = (figure for figure in self._figures if figure.family == "threshold")
        if not (icer and icer.passed) or figure.value in self._code:
            return []
        found = [
            Finding((Slip(figure, typed),))
            for typed in slips_of(figure.value)
            if typed in self._code
            and typed not in self._stated
            and re.search(r"(?i)icer|thresh|wtp|[<>]", self._code.quote(typed) or "")
            and (given["icer"] < typed) == (given["decision"] == "new")
        ]
        return found if len(found) == 1 else []

    def _bases(self, name: str) -> list[Basis]:
        """The student's own trace, or else the problem as set and as their matrix has it."""
        kind, _, arm = name.partition("_")
        earlier = {"P": "P_usual", "trace": f"P_{arm}"}.get(kind, f"trace_{arm}")
        bases = self._script.bases(*[earlier] * (earlier != name))
        traced = [basis for basis in bases if basis.cohort]
        return [*traced[:2], bases[0]] if traced else list(dict.fromkeys(bases))[:3]

    def _possible(self, name: str, basis: Basis) -> list[Figure]:
        kind, _, arm = name.partition("_")
        stages = {"P": ["moves"], "trace": ["moves", "cohort"], "net": ["conclusions", "totals"]}
        if kind in stages:
            return [figure for figure in self._figures if figure.stage in stages[kind]]
        # A trace that was handed in has shown any slip in the moves already.
        is_shown = f"trace_{arm}" in self._script.given
        return [
            figure
            for figure in self._figures
            if figure.stage == "totals"
            or not (basis.cohort or (is_shown and figure.family != "cycles"))
        ]

    def _fits(self, name: str, basis: Basis, tolerance: Tolerance) -> bool:
        return close(self._script.given[name], _work_out(name, basis), tolerance)

    def _best(self, name: str, basis: Basis, tolerance: Tolerance) -> list[Finding]:
        for slip in self._earlier:
            if self._fits(name, _with(basis, slip), tolerance):
                return [Finding((slip,))]
        ranked: dict[tuple[bool, ...], list[Finding]] = {}
        for figure in self._possible(name, basis) if self._fruitless < _MOST_FRUITLESS else ():
            for typed in self._candidates(name, basis, figure):
                slip = Slip(figure, typed)
                fits = self._fits(name, _with(basis, slip), tolerance)
                if fits and (rank := self._rank(name, slip, tolerance)):
                    ranked.setdefault(rank, []).append(Finding((slip,)))
                    break
        best = ranked[max(ranked)] if ranked else []
        return best if len(best) <= (3 if tolerance is EXACT else 1) else []

    def _rank(self, name: str, slip: Slip, tolerance: Tolerance) -> tuple[bool, ...] | None:
        """The evidence for a slip that fits, weightiest first. None if it is too little."""
        kind, _, arm = name.partition("_")
        other = f"{kind}_{'new' if arm == 'usual' else 'usual'}"
        agrees = other in self._script.given and any(
            self._fits(other, _with(basis, slip), tolerance) for basis in self._bases(other)
        )
        in_code, is_typo = self._is_in_code(slip), self._kind(slip) is not None
        family, is_peer = slip.figure.family, bool(self._peer(slip))
        # Many different slips put the cohort in the wrong band of ages, with the same result.
        if family in ("band", "age") or (slip.figure.place[0] == "other_deaths" and is_peer):
            enough = in_code and not (family == "band" and is_peer)
        elif tolerance is EXACT:
            # One wrong entry in a matrix can be blamed on any figure in it, with any value.
            enough = kind != "P" or is_typo or in_code
        else:
            many = kind in ("trace", "net")
            is_telling = self._kind(slip) not in (None, typing_slips.DIGIT, typing_slips.LENGTH)
            twice = agrees and not self._script.verdicts[other].passed
            enough = is_typo and (in_code or many or (twice and (is_telling or kind != "qaly")))
        return (in_code, agrees, is_typo, slip.figure.is_sum) if enough else None

    def _is_in_code(self, slip: Slip) -> bool:
        """Whether the code holds the wrong number, and either lacks the right one or has no other
        use for the wrong one."""
        figure, typed = slip
        forms = (1, 100) if figure.style == "percent" else (1,)
        lacks = not any(figure.value * form in self._code for form in forms)
        if not typed:
            return lacks and bool(self._code.lines) and not figure.is_sum
        is_foreign = typed not in self._stated and not (typed < 13 and typed % 0.5 == 0)
        return any(typed * form in self._code for form in forms) and (lacks or is_foreign)

    def _peer(self, slip: Slip) -> Figure | None:
        """The figure of the same sort that was typed instead."""
        same = (f for f in self._figures if f.family == slip.figure.family and f != slip.figure)
        return next((figure for figure in same if tidy(figure.value) == slip.typed), None)

    def _kind(self, slip: Slip) -> str | None:
        if not slip.typed:
            return typing_slips.LEFT_OUT
        return (
            typing_slips.OTHER if self._peer(slip) else slips_of(slip.figure.value).get(slip.typed)
        )

    def _candidates(self, name: str, basis: Basis, figure: Figure) -> Iterator[float]:
        typos = [*slips_of(figure.value)]
        if figure.style == "whole":
            if figure.family == "cycles" and name.startswith("trace"):
                return  # a trace of another length is refused for its shape
            whole = [n for n in typos if n == int(n) and n <= _MOST_CYCLES]
            yield from [n for n in whole if n < 100 or figure.family == "cycles"]
            return
        got = self._script.given[name]
        root = _solve(lambda v: _work_out(name, _with(basis, Slip(figure, v))), got, figure.value)
        if root is not None and root > -1e-6:
            peers = [tidy(f.value) for f in self._figures if f.family == figure.family]
            near = [
                min([*typos, *peers, 0.0], key=lambda typo: abs(typo - root)),
                tidy(root, _MOST_DIGITS),
            ]
            yield from (typed for typed in dict.fromkeys(near) if typed != tidy(figure.value))
        if figure.value < 1 and root is None:  # so far out that the solver loses its way
            yield from (tidy(figure.value * 10), tidy(figure.value * 100))

    def _with_another_slip(self, name: str) -> list[Finding]:
        """Two mistyped figures, or one and a known mistake. The code says which to try."""
        basis, kind = self._bases(name)[0], name.partition("_")[0]
        suspects = [
            slip
            for figure in self._possible(name, basis)
            for typed in slips_of(figure.value)
            if self._is_in_code(slip := Slip(figure, typed))
            and figure.value not in self._code
            and typed not in self._stated
            and (figure.style != "whole" or 1 <= typed <= _MOST_CYCLES)
        ]
        suspects = sorted(suspects, key=lambda slip: slip.figure.is_sum)[:_MOST_SUSPECTS]
        for pair in combinations(suspects, 2):
            if pair[0].figure != pair[1].figure and self._fits(name, _with(basis, *pair), EXACT):
                return [Finding(pair)]
        known = {"P": mistakes.IN_MATRIX, "cost": mistakes.IN_TOTAL, "qaly": mistakes.IN_TOTAL}
        for slip in suspects:
            mistyped = _with(basis, slip)
            for mistake in known.get(kind, ()):
                both = mistyped._replace(problem=mistake.change(mistyped.problem))
                if self._fits(name, both, EXACT):
                    return [Finding((slip,), mistake)]
        return []

    def describe(self, findings: list[Finding]) -> list[str]:
        def said(finding: Finding) -> str:
            return " and ".join(f"{f.name} is {f.show(typed)}" for f, typed in finding.slips)

        lines = [f"this is what comes out if {', or if '.join(map(said, findings))}."]
        for slip in (slip for finding in findings for slip in finding.slips):
            figure, peer = slip.figure, self._peer(slip)
            source = "Its row adds up to" if figure.is_sum else "The problem gives"
            question = _QUESTIONS.get(self._kind(slip) or "", "")
            question = f"{figure.show(slip.typed)} is {peer.name}." if peer else question
            is_alone = len(findings) == 1 == len(findings[0].slips)
            which = "" if is_alone else f" for {figure.name}"
            lines.append(f"{source} {figure.as_stated}{which}. {question}".strip())
            if slip.typed and self._is_in_code(slip) and (line := self._code.quote(slip.typed)):
                lines.append(f"Look at your line `{line}`.")
        if mistake := findings[0].mistake:
            lines += f"Also, {mistake.message}".split("\n")
        return lines


def _solve(work_out: Callable[[float], Any], got: Any, start: float) -> float | None:
    """The value that brings `work_out` nearest to `got`, by secants. None if it stays far off."""
    a, b = start, start * 1.01
    at_a, at_b = work_out(a), work_out(b)
    if np.shape(at_a) != np.shape(got):
        return None
    miss = np.abs(at_a - got).max()
    for step in range(20):
        slope = (at_b - at_a) / (b - a)
        steepness = np.sum(slope * slope)
        if not 0 < steepness < np.inf:
            return None
        move = np.sum(slope * (got - at_b)) / steepness
        a, at_a, b = b, at_b, b + (max(move, -b) if b else move)
        if abs(b - a) <= 1e-7 * max(abs(b), start / 1000):
            return float(b)
        at_b = work_out(b)
        if step == 3 and not np.abs(at_b - got).max() < 0.7 * miss:
            return None
    return None
