"""Mark what is concluded from the totals: the ICER, the decision and any further analysis."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cstm_teach.checks.comparison import Tolerance
from cstm_teach.checks.verdicts import Verdict
from cstm_teach.problems import solver
from cstm_teach.problems.marking.consistency import TOTALS
from cstm_teach.problems.marking.explanations import MONEY, RATIOS, close, close_or_rounded
from cstm_teach.problems.marking.mistyped import name_mistyped_figures
from cstm_teach.problems.marking.model_results import Script, mark_model
from cstm_teach.problems.problem import ARMS, OUTCOMES, Problem

_BENEFITS = Tolerance(relative=1e-3, absolute=1)
_NO_WORKING = "this earns a mark only with the totals or ICER of your own problem behind it."


class Totals(NamedTuple):
    """Numbers, or arrays over draws. `slip` names the student's answer that made them wrong."""

    cost_usual: Any
    cost_new: Any
    qaly_usual: Any
    qaly_new: Any
    slip: str | None = None

    @property
    def cost(self) -> Any:
        return np.subtract(self.cost_new, self.cost_usual)

    @property
    def qaly(self) -> Any:
        return np.subtract(self.qaly_new, self.qaly_usual)


def mark(problem: Problem, given: dict[str, Any], cells: Sequence[str] = ()) -> dict[str, Verdict]:
    """A verdict on each of the answers given. The student's `cells` bear only on the feedback."""
    script = Script(problem, given)
    with np.errstate(all="ignore"):  # a student's numbers may overflow, and then match nothing
        mark_model(script)
        right = Totals._make([*(solver.total(problem, a, o) for o in OUTCOMES for a in ARMS), None])
        own = _own_totals(script, right)
        icer = _mark_icer(script, right, own) if "icer" in given else None
        if "decision" in given:
            _mark_decision(script, right, own, icer)
        if "frontier" in given:
            _mark_frontier(script, right, own)
        own_benefits = "net_benefits" in given and _mark_benefits(script, own)
        if "evpi" in given:
            _mark_evpi(script, own_benefits)
        name_mistyped_figures(script, cells)
    return script.verdicts


def _own_totals(script: Script, right: Totals) -> Totals | None:
    """The student's totals, if they are a real attempt at this problem."""
    if not all(name in script.given for name in TOTALS):
        return None
    unexplained = [name for name in TOTALS if name not in script.own]
    errors = [script.given[name] / getattr(right, name) for name in unexplained]
    has_model = bool(script.own.keys() - set(TOTALS))
    if len(unexplained) > 2 and not has_model:  # one total alone may match by chance
        return None
    factor = 1.15 if len(unexplained) == 4 else 3
    slips = unexplained or [name for name in TOTALS if script.own[name][0].slip]
    own = Totals(*(script.given[name] for name in TOTALS))._replace(slip=next(iter(slips), None))
    is_near = all(1 / factor < error < factor for error in errors)
    return own if is_near and own.cost and own.qaly else None


def _mark_number(
    script: Script,
    name: str,
    accepted: list[tuple[Any, str | None]],
    mistaken: list[tuple[Any, str, str]],
    tolerance: Tolerance,
) -> bool:
    """Match against (value, slip followed), then (value, mistake, message). True if explained."""
    got = script.given[name]
    for value, slip in accepted:
        if close_or_rounded(got, value, tolerance):
            script.right(name, slip)
            return True
    for value, mistake, message in mistaken:
        if close(got, value, tolerance):
            script.wrong(name, message, mistake)
            return True
    script.unexplained(name, accepted[-1][0], tolerance)
    return False


def _mark_icer(script: Script, right: Totals, own: Totals | None) -> float | None:
    """Returns the student's ICER if a decision can follow from it."""
    both = [right, own] if own else [right]
    average = (
        "this uses cost per QALY within an arm.\nAn ICER divides a difference by a difference."
    )
    mistaken = []
    for t in both:
        new, usual = t.cost_new / t.qaly_new, t.cost_usual / t.qaly_usual
        mistaken += [
            (new, "average for incremental ratio", average),
            (new - usual, "average for incremental ratio", average),
            (t.cost_new / t.qaly, "comparator's cost left out", "usual care costs nothing here."),
            (-t.cost / t.qaly, "wrong sign", "the sign is wrong.\nSubtract the same way twice."),
        ]
    accepted = [(t.cost / t.qaly, t.slip) for t in both]
    # With no totals behind it, an ICER that is merely close could be a neighbour's.
    explained = _mark_number(script, "icer", accepted, mistaken, RATIOS if own else MONEY)
    got = script.given["icer"]
    if not explained and any(np.isclose(got, t.qaly / t.cost, rtol=0.01, atol=0) for t in both):
        script.wrong("icer", "this is QALYs per euro.\nCost goes on top.", "ratio upside down")
    elif not explained and own is None and _follows_from_totals(script):
        message = (
            "this follows from your totals, but they are too far from this problem's to carry a "
            "mark.\nMend those first."
        )
        script.wrong("icer", message)
    is_near = own is not None and 0.5 < got * own.qaly / own.cost < 2
    return got if script.verdicts["icer"].passed or (own and explained) or is_near else None


def _follows_from_totals(script: Script) -> bool:
    if not all(name in script.given for name in TOTALS):
        return False
    totals = Totals(*(script.given[name] for name in TOTALS))
    return close_or_rounded(script.given["icer"], totals.cost / totals.qaly, RATIOS)


def _mark_decision(script: Script, right: Totals, own: Totals | None, icer: float | None) -> None:
    threshold, funds = script.problem.threshold, script.given["decision"] == "new"
    if own is None and icer is None:
        return script.wrong("decision", _NO_WORKING)
    icer_is_right = icer is not None and close_or_rounded(icer, right.cost / right.qaly, RATIOS)
    totals = right if icer_is_right or own is None else own
    if funds == (threshold * totals.qaly > totals.cost):
        return script.right("decision", totals.slip)
    by_icer = icer is not None and funds == (icer < threshold)
    if by_icer and totals.qaly < 0:
        message = "by your totals the treatment loses QALYs.\nThen a low ICER does not favour it."
        script.wrong("decision", message, "negative ICER read as a number")
    elif by_icer:
        script.right("decision", "icer")
    else:
        message = "your own results point the other way.\nSet the ICER beside the threshold."
        script.wrong("decision", message, "threshold read the wrong way")


def _mark_frontier(script: Script, right: Totals, own: Totals | None) -> None:
    got = script.given["frontier"]
    if own is None:
        return script.wrong("frontier", _NO_WORKING)
    for totals in (right, own):
        options = solver.options(script.problem, totals.cost, totals.qaly)
        if got == set(solver.frontier(options)):
            return script.right("frontier", totals.slip)
    if got == set(solver.undominated(options)):
        message = "a mix of two others beats one of these.\nICERs must rise along the frontier."
        script.wrong("frontier", message, "extended dominance missed")
    elif got - set(solver.undominated(options)):
        message = "one of these costs more than another option, for fewer QALYs."
        script.wrong("frontier", message, "dominated option kept")
    else:
        script.wrong("frontier", "an option on the frontier is missing.\nUsual care counts too.")


def _in_draws(script: Script, slip: str | None) -> Totals:
    """Each total in each draw: by the right method, or with the student's own slips."""
    columns = []
    for outcome in OUTCOMES:
        for arm in ARMS:
            bases = script.bases(f"{outcome}_{arm}") if slip else script.bases()
            draws = solver.in_draws(bases[-1].problem)
            columns.append(np.array([solver.total(draw, arm, outcome) for draw in draws]))
    return Totals._make([*columns, slip])


def _mark_benefits(script: Script, own: Totals | None) -> bool:
    """Returns whether the EVPI can follow from the student's net benefits."""
    threshold = script.problem.threshold
    both = [_in_draws(script, None), *([_in_draws(script, own.slip)] if own and own.slip else [])]
    mistaken = []
    for t in both:
        mistaken += [
            (t.cost / t.qaly, "ICERs for net benefits", "these are ICERs, not net benefits."),
            (t.cost - threshold * t.qaly, "wrong sign", "the signs are the wrong way round."),
            (
                threshold * t.qaly_new - t.cost_new,
                "total for incremental net benefit",
                "this is the new arm alone.\nSubtract usual care's net benefit in the same draw.",
            ),
        ]
    accepted = [(threshold * t.qaly - t.cost, t.slip) for t in both]
    if _mark_number(script, "net_benefits", accepted, mistaken, _BENEFITS):
        return True
    right = accepted[0][0]
    return own is not None and abs(script.given["net_benefits"] - right).max() < np.ptp(right) / 2


def _mark_evpi(script: Script, own_benefits: bool) -> None:
    benefits = right = solver.net_benefits(script.problem)
    accepted: list[tuple[Any, str | None]] = [(solver.evpi(right), None)]
    if own_benefits:
        benefits = script.given["net_benefits"]
        if (own := solver.evpi(benefits)) > 0:  # a bare 0 shows no working
            accepted.append((own, None if close(benefits, right, _BENEFITS) else "net_benefits"))
    with_information = np.maximum(benefits, 0).mean()
    most_often = benefits.mean() if np.median(benefits) > 0 else 0
    mistaken = [
        (
            with_information - most_often,
            "most often best for best on average",
            "this decides today by which option wins most draws.\nDecide by the mean net benefit.",
        ),
        (
            with_information,
            "value of deciding now left out",
            "this is the net benefit with perfect information.\nSubtract what you get without it.",
        ),
    ]
    _mark_number(script, "evpi", accepted, mistaken, _BENEFITS)
