"""The ways of finding a fault in code. Each takes a `Case`, and gives a `Finding` or None.

To add one, write a function here and give it a place in `TOOLS`.
"""

import re
from collections.abc import Callable, Sized
from itertools import takewhile
from typing import Any

from cstm_teach.checks.comparison import Tolerance
from cstm_teach.checks.exercises import ValueExercise
from cstm_teach.checks.slips.blame import EVIDENT, LIKELY, UNINVENTIVE, Mend
from cstm_teach.checks.slips.case import Case, Finding
from cstm_teach.checks.slips.search import Edits
from cstm_teach.checks.slips.target import numbers_in

# Kinds of edit that are offered only where the code, as it stands, has to raise an error.
_CANNOT_RUN = (
    "^",
    "and on arrays",
    "between",
    "hides a function",
    "missing *",
    "missing comma",
    "not called",
    "one array only",
    "round for square",
    "square for round",
    "unknown label",
    "unknown name",
)


def _mended(case: Case, mend: Mend | None) -> Finding | None:
    if mend is None:
        return None
    search, edits = case.search, mend.edits
    is_spread = len({search.line(edit) for edit in edits}) > 1
    if undone := case.blame.undone(edits):
        plainer = case.blame.plain_mend_of(undone.line)
        if plainer is not None and not case.blame.undone((plainer,)):
            return case.finding(plainer)
        if not undone.is_a_call:  # a spare `sum` is often left by the right mend too
            return Finding("needless step", undone.line, undone.text, is_spread, sure=False)
    is_evident = min(search.cost((edit,)) for edit in edits) <= EVIDENT
    if is_spread and not is_evident and (listed := case.several.listed_among(edits)):
        return case.finding(listed[0], more=True)._replace(mistake=listed[1])
    first, other = (edits[0], mend.rival) if len(edits) == 1 else case.blame.clearest_of(edits)
    if (passed_over := case.blame.passed_over(first)) is not None:
        return case.finding(passed_over, is_spread)._replace(rival=case.finding(first))
    finding = case.finding(first, more=is_spread)
    rival = None if other is None else case.finding(other)
    if search.cost((first,)) <= EVIDENT:
        return finding._replace(rival=rival)
    if len(edits) > 1 and not is_spread:
        # As often as not this is one wrong formula, and neither edit describes it.
        return Finding("formula", finding.line)
    return finding._replace(sure=finding.sure and not case.blame.idled(edits), rival=rival)


def _one_edit(case: Case, until: float) -> Finding | None:
    mend = case.blame.one_edit(until) if case.can_search else None
    if mend and (cost := case.search.cost(mend.edits)) > UNINVENTIVE:
        # One far-fetched edit may only make up for two everyday slips.
        mend = case.several.pair_costing_under(cost - 0.2) or mend
    return _mended(case, mend)


def quick_edit(case: Case) -> Finding | None:
    """For when a listed mistake has been recognised, and only its line is wanted."""
    return _mended(case, case.blame.one_edit(until=0.15)) if case.can_search else None


def likely_edit(case: Case) -> Finding | None:
    return _one_edit(case, until=0.45)


def function_that_does_not_exist(case: Case) -> Finding | None:
    """Such as `np.ln` or `SQRT`. An edit might remove it, and call the step itself the slip."""
    for call in case.observation.get("calls", []):
        error = call.get("error", {})
        missing = re.match(r"module '[\w.]+' has no attribute '(\w+)'", error.get("message", ""))
        if missing and (line := case.line_of(error)):
            written = re.search(rf"[\w.]+\.{missing[1]}\b", error["code"])
            return Finding("no such function", line, written[0] if written else missing[1])
        unknown = re.match(r"name '(\w+)' is not defined", error.get("message", ""))
        if unknown and f"{unknown[1]}(" in error.get("code", "") and (line := case.line_of(error)):
            return Finding("unknown name", line, unknown[1])
    return None


def comma_in_a_number(case: Case) -> Finding | None:
    """Nobody writes the number 000."""
    return next(iter(case.signs("comma in a number")), None)


def loop_that_never_repeats(case: Case) -> Finding | None:
    """Certain, so it comes before any edit elsewhere, which could only do the loop's work."""
    if not (returns := case.signs("return in loop")):
        return None
    mend = likely_edit(case)
    if mend and mend.line in [each.line for each in returns]:
        return mend
    *earlier, last = sorted(returns, key=lambda each: each.line)
    return last._replace(rival=earlier[-1] if earlier else None)  # an `else` is the usual slip


def an_edit_for_each_case(case: Case) -> Finding | None:
    edits, mends = case.climbed
    is_believable = mends and case.search.cost(edits) <= 10 and not case.blame.goes_round(edits)
    return _mended(case, Mend(edits)) if is_believable else None


def edit_that_mends_some_inputs(case: Case) -> Finding | None:
    edits = case.climbed[0][:1]
    if not edits or not (gain := case.several.gain(edits)):
        return None
    if not case.search.target.is_coarse and case.search.kind(edits[0]) in ("operator", "sign"):
        return None  # by symmetry, a wrong sign is often right for half of the inputs
    is_believable = case.search.cost(edits) <= (3.0 if gain >= 0.4 else EVIDENT)
    return _one_of_several(case, edits) if is_believable and not case.blame.idled(edits) else None


def two_edits(case: Case) -> Finding | None:
    if not case.can_search or case.search.max_cost < 4.5:
        return None
    mend = case.several.two_edits(until=0.8)
    costs = [case.search.cost((edit,)) for edit in mend.edits] if mend else []
    # Two edits that both make up code can turn almost any formula into any other.
    if len(costs) > 1 and (min(costs) > UNINVENTIVE or sum(costs) > case.search.max_cost + 0.5):
        return None
    return _mended(case, mend)


def unlikely_edit(case: Case) -> Finding | None:
    return _one_edit(case, until=1)


def _one_of_several(case: Case, edits: Edits | None) -> Finding | None:
    return case.finding(edits[0], more=True)._replace(sure=False) if edits else None


def edit_to_listed_mistake(case: Case) -> Finding | None:
    searchable = case.can_search and case.search.max_cost > LIKELY
    return _one_of_several(case, case.several.leads_to_mistake()) if searchable else None


def edit_that_ends_the_error(case: Case) -> Finding | None:
    """Such as a missing `()`. The values that the line met show it, whatever else is wrong."""
    if not case.can_search or not (raised_on := case.search.readings[()].error_line):
        return None
    search = case.search
    for edits in takewhile(lambda each: search.cost(each) <= EVIDENT, search.singles):
        if search.kind(edits[0]) in _CANNOT_RUN:
            stops_on = search.read([edits], search.probe)[0].error_line
            if stops_on is None or stops_on > max(raised_on, search.line(edits[0])):
                return case.finding(edits[0], more=True)
    return None


def edit_that_mends_a_part(case: Case) -> Finding | None:
    exact = case.search.target.exercise.tolerance.relative <= 100 * Tolerance().relative
    return _one_of_several(case, case.several.mends_a_part()) if case.can_search and exact else None


def _has_one_size(case: Case) -> bool:
    """Whether it gives as many values whatever the input, though their number should vary."""
    calls, target = case.observation.get("calls", []), case.search.target
    sizes = {numbers_in(call["value"])[1].size for call in calls if "value" in call}
    return len(sizes) == 1 < len({target.numbers(i).size for i in range(target.checked)}) and (
        len(case.failing) < len(calls)
    )


def line_that_cannot_work(case: Case) -> Finding | None:
    """It is a slip whatever else is wrong, so it comes before any guess at one of several."""
    kinds = (
        "continuation",
        "== for =",
        "<- for =",
        "not kept",
        "gives None",
        "shared default",
        "loop variable",
        "left over",
        "stray comma",
    )
    return next(iter(case.signs(*kinds)), None)


def values_written_out(case: Case) -> Finding | None:
    """Only a new line could mend that, so any pair of edits would describe it badly."""
    return next(iter(case.signs("fixed size")), None) if _has_one_size(case) else None


def plain_to_see(case: Case) -> Finding | None:
    """What the code shows, where the way that it behaves bears that out."""
    exercise, calls = case.search.target.exercise, case.observation.get("calls", [])
    kinds = []
    if calls and any(calls[i].get("value", 0) is None for i in case.failing):
        kinds.append("no return")
    if getattr(exercise, "keeps_arguments", False) and case.observation.get("altered"):
        kinds.append("in place")
    if not isinstance(exercise, ValueExercise) and exercise.unread(case.observation):
        kinds.append("notebook variable")
    if case.failing and not getattr(exercise, "summary", None):
        kinds.append("own random numbers")
    if not any("error" in call for call in calls):
        kinds.append("never used")
    return next(iter(case.signs(*kinds)), None)


def _is_nothing(argument: Any, error: str) -> bool:
    if error == "ZeroDivisionError" and isinstance(argument, int | float):
        return argument == 0
    return isinstance(argument, Sized) and not len(argument)


def error_on_empty_input(case: Case) -> Finding | None:
    """A line that raises when an argument is empty, or is 0, and at no other time."""
    target, calls = case.search.target, case.observation.get("calls", [])
    errors = [call.get("error", {}) for call in calls]
    places = [case.line_of(error) for error in errors]
    for line in filter(None, places):
        # Where the same error stops other inputs on an earlier line, it is the error that matters.
        said, error = (errors[places.index(line)][key] for key in ("message", "type"))
        alike = [i for i, on in enumerate(places) if on == line or errors[i].get("message") == said]
        inputs = [target.inputs[i] for i in alike if i < target.checked]
        for i, name in enumerate(getattr(target.exercise, "parameters", [])):
            if len(inputs) < len(calls) and all(_is_nothing(given[i], error) for given in inputs):
                kind = "empty case" if isinstance(inputs[0][i], Sized) else "zero case"
                return Finding(kind, line, name, len(inputs) < len(case.failing))
    return None


def wrong_only_on_empty_input(case: Case) -> Finding | None:
    """An edit could mend that in some roundabout way, and name another slip."""
    finding = error_on_empty_input(case)
    return None if finding and finding.more else finding


TOOLS: list[Callable[[Case], Finding | None]] = [
    function_that_does_not_exist,
    comma_in_a_number,
    loop_that_never_repeats,
    wrong_only_on_empty_input,
    likely_edit,
    values_written_out,
    an_edit_for_each_case,
    two_edits,
    unlikely_edit,
    error_on_empty_input,
    line_that_cannot_work,
    edit_that_ends_the_error,
    edit_to_listed_mistake,
    edit_that_mends_a_part,
    edit_that_mends_some_inputs,
    plain_to_see,
]
