"""Pick what the student sees, from what the check concluded and what the tools find.

1. A syntax error, since nothing ran.
2. A listed mistake, if it is established, with its line where one edit mends it.
3. The first finding of `tools.TOOLS`.
4. What the check itself said, in the words of the notebook's states.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from cstm_teach.checks import descriptions
from cstm_teach.checks.comparison import Difference, Tolerance
from cstm_teach.checks.exercises import Exercise, Mistake, ValueExercise
from cstm_teach.checks.function_exercise import FunctionExercise
from cstm_teach.checks.observations import Observation
from cstm_teach.checks.slips import tools
from cstm_teach.checks.slips.case import Case, Finding
from cstm_teach.checks.slips.search import Ask, OutOfTime, Search
from cstm_teach.checks.slips.syntax_advice import syntax_advice
from cstm_teach.checks.slips.target import Target, numbers_in
from cstm_teach.checks.slips.wording import WORDINGS, filled
from cstm_teach.checks.verdicts import Verdict

# These are slips of Python. Behaving like a misconception is then an accident.
_NO_MISCONCEPTION = (
    "indentation",
    "not repeated",
    "return in a loop",
    "continuation line",
    "unused result",
    "notebook variable",
    "starting value",
)
_ERROR_PLACE = r" on line \d+ of (?:your function|its cell|`\w+`):  `(.*)`"


def is_worth_searching(exercise: Exercise, verdict: Verdict) -> bool:
    is_code = isinstance(exercise, FunctionExercise | ValueExercise)
    return verdict.status == "wrong" and is_code and exercise.kind in ("function", "value")


def explain(
    exercise: Exercise,
    verdict: Verdict,
    observation: Observation | None,
    seed: int,
    ask: Ask,
    seconds: float = 20,
    relies_on: Sequence[str] = (),
) -> Verdict:
    """Add to a wrong verdict what the code shows. Never raises, and never changes a mark.

    `ask` carries a request to the answer's `Workbench`. `seconds` is only a backstop.
    `relies_on` names the wrong answers to other exercises that this one is made from.
    """
    if not is_worth_searching(exercise, verdict):
        return verdict
    assert isinstance(exercise, FunctionExercise | ValueExercise)
    if relies_on:
        note = f"It relies on your `{relies_on[0]}`, which is not right yet. Mend that first."
        verdict = replace(verdict, details=(*verdict.details, note))
        if isinstance(exercise, ValueExercise):
            return verdict  # an edit could only make up for the other slip
    try:
        with np.errstate(all="ignore"):
            search = Search(Target(exercise, seed), ask, seconds)
            code = search.ask("read", range(min(3, search.target.checked)))
            better = _resolve(verdict, Case(observation or {}, code, search))
    except Exception:  # replies are made beside the student's code, so they could be anything
        return verdict
    if relies_on and note not in better.details:
        better = replace(better, details=(*better.details, note))
    return replace(
        better, status=verdict.status, points=verdict.points, timed_out=verdict.timed_out
    )


def _resolve(verdict: Verdict, case: Case) -> Verdict:
    if "syntax" in case.code:
        line, message = int(case.code["syntax"][0]), str(case.code["syntax"][1])[:200]
        quoted = _quoted(case, line)
        headline = f"Python could not read line {line}, so the cell did not run:  `{quoted}`"
        advice = syntax_advice(quoted, message)
        # Python's own guess is often wrong for someone who is writing R or Excel.
        said = message.partition(". Maybe you meant")[0]
        details = (f"SyntaxError: {said}", *advice)
        return _placed(verdict, case, "syntax error", line, headline, details)
    exercise, seed = copy(case.search.target.exercise), case.search.target.seed
    exercise.states = exercise.states or [str(s)[:40] for s in case.code.get("states", [])[:100]]
    listed = next((m for m in exercise.mistakes if m.name == verdict.mistake), None)
    if listed and not _is_established(listed, case):
        exercise.mistakes, listed = [], None
    if "failure" not in case.observation:
        verdict = exercise.judge(case.observation, seed)
    if listed and not _is_constant(case):
        return _with_its_line(verdict, case, exercise)
    for tool in tools.TOOLS:
        with suppress(OutOfTime):
            if finding := tool(case):
                return _told(verdict, case, exercise, finding)
    if compared := _compared(case):
        details = (*exercise.evidence(case.observation, seed), compared[1])
        return _placed(verdict, case, "failed comparison", compared[0], verdict.headline, details)
    return _where_it_raised(verdict, case)


def _results(case: Case) -> list[Observation]:
    return list(case.observation.get("calls", [case.observation]))


def _is_constant(case: Case) -> bool:
    """Such as a check that always says False: true as a description, but not a cause."""
    values = [call.get("value", call) for call in _results(case)]
    return len(values) > 1 and all(value == values[0] for value in values)


def _is_established(mistake: Mistake, case: Case) -> bool:
    """Zeros, a near miss, or agreement on the check's inputs alone, can all be chance."""
    target = case.search.target
    if case.code.get("typed"):
        return True
    values = [call["value"] for call in _results(case) if "value" in call]
    numbers = np.concatenate([numbers_in(value)[1] for value in values] or [np.array([])])
    is_nothing = numbers.size and np.allclose(np.nan_to_num(numbers), 0, atol=1e-9)
    if is_nothing and not isinstance(values[0], bool):
        return False
    if isinstance(target.exercise, ValueExercise):
        got, listed = target.compare(mistake.wrong, case.observation, 0), target.numbers(0, mistake)
        if got.numbers is None:
            return True
        roundings = (listed, *(listed.round(digits) for digits in range(-3, 7)))
        is_rounded = all(float(f"{x:.6g}") == x for x in listed.tolist())  # by the author
        close = (target.close(got.numbers, each, Tolerance(1e-6)).all() for each in roundings)
        return is_rounded or any(close)
    with suppress(OutOfTime):
        if target.is_coarse and case.can_search:
            return case.search.behaves_like((), mistake)
    return True


def _with_its_line(verdict: Verdict, case: Case, exercise: Exercise) -> Verdict:
    finding = None
    with suppress(OutOfTime):
        finding = tools.loop_that_never_repeats(case) or tools.quick_edit(case)
    if finding is None:
        return _where_it_raised(verdict, case)
    slip = WORDINGS[finding.kind].slip
    forgotten = slip == "wrong variable" and case.signs("never used")
    if slip in _NO_MISCONCEPTION or forgotten:
        return _told(verdict, case, exercise, finding)
    if finding.rival or not finding.sure:  # the line is in doubt, and the mistake is not
        return _where_it_raised(verdict, case)
    look = _where_to_mend(case, finding)
    evidence = exercise.evidence(case.observation, case.search.target.seed)
    advice = [line for line in verdict.details if line not in evidence]
    details = (*advice, look, *(line for line in verdict.details if line in evidence))
    return _placed(verdict, case, slip, finding.line, verdict.headline, details)


def _where_to_mend(case: Case, finding: Finding) -> str:
    quoted = _quoted(case, finding.line)
    return f"It can be mended on line {finding.line}, where you wrote:  `{quoted}`"


def _statement(case: Case, finding: Finding) -> str:
    says = filled(WORDINGS[finding.kind].says, finding.about)
    if finding.rival or not finding.sure:
        says = re.sub(r"^(is )?", r"\1probably ", says)
    return f"line {finding.line} {says}:  `{_quoted(case, finding.line)}`"


def _told(verdict: Verdict, case: Case, exercise: Exercise, finding: Finding) -> Verdict:
    slip, _, asks = WORDINGS[finding.kind]
    headline, details = _statement(case, finding), [filled(asks, finding.about)]
    if finding.mistake and slip not in _NO_MISCONCEPTION:
        said = f"there are two slips. Leaving one aside, {finding.mistake.message}"
        headline, *details = said.split("\n")
        details += [_where_to_mend(case, finding)] * finding.sure
    elif slip == "wrong variable":
        for unused in case.signs("never used")[:1]:
            details.append(
                f"You work out `{unused.about}` on line {unused.line}, and never use it."
            )
    if finding.rival:
        details.append(f"Or else {_statement(case, finding.rival._replace(sure=True))}")
    if finding.more:
        details.append("Something else is wrong too. Mend this first, and check again.")
    if "failure" in case.observation:
        details.append(verdict.headline[0].upper() + verdict.headline[1:])
    else:
        details += exercise.evidence(case.observation, case.search.target.seed)
    compared = _compared(case)
    if compared and compared[0] >= finding.line:  # an earlier one is not the slip's doing
        details.append(compared[1])
    return _placed(replace(verdict, mistake=None), case, slip, finding.line, headline, details)


def _compared(case: Case) -> tuple[int, str] | None:
    """For a function that says False where it should say True: the numbers that made it."""
    target, calls = case.search.target, case.observation.get("calls", [])
    for number in case.failing if calls else []:
        expected = target.outcome_of(target.rights[0], number).get("value")
        if expected is True and calls[number].get("value") is False:
            found = case.search.ask("compare", [number], number=number).get("comparison")
            if not found:
                return None
            line, one, other = int(found[0]), float(found[1]), float(found[2])
            shown = Difference("", one, other).shown()
            if one == other:
                shown = (descriptions.number(one),) * 2
            gap = f", which differ by {abs(one - other):.1g}" * (one != other and len({*shown}) < 2)
            return line, (
                f"There, line {line} compared {shown[0]} with {shown[1]}{gap}:  "
                f"`{_quoted(case, line)}`"
            )
    return None


def _where_it_raised(verdict: Verdict, case: Case) -> Verdict:
    """The check has quoted the line already. This notes it for the class report."""
    errors = (call["error"] for call in _results(case) if "error" in call)
    error: dict[str, Any] = next(errors, {})
    if not (line := case.line_of(error)):
        return verdict
    kind = str(error["type"])[:40]
    return _placed(verdict, case, kind, line, verdict.headline, verdict.details)


def _quoted(case: Case, line: int) -> str:
    lines = case.code["lines"]
    return " ".join(str(lines[min(max(line, 1), len(lines)) - 1]).split("\n")).strip()[:300]


def _placed(
    verdict: Verdict, case: Case, slip: str, line: int, headline: str, details: Sequence[str]
) -> Verdict:
    lines, quoted = [str(each).strip() for each in case.code["lines"]], _quoted(case, line)

    def by_line_of_cell(place: re.Match[str]) -> str:
        """An error's line is counted within its function, and a slip's within the cell."""
        if place[1] == quoted and quoted in headline.replace(place[0], ""):
            return " there."
        number = line if place[1] == quoted else place[1] in lines and lines.index(place[1]) + 1
        return f" on line {number}:  `{place[1]}`" if number else place[0]

    details = [re.sub(_ERROR_PLACE, by_line_of_cell, each) for each in details]
    return replace(
        verdict,
        headline=headline,
        details=tuple(details),
        slip=slip,
        line=line,
        quoted=_quoted(case, line),
    )
