"""A wrong answer as the tools see it, and what they can find in it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from cstm_teach.checks.exercises import Mistake, ValueExercise
from cstm_teach.checks.observations import Observation
from cstm_teach.checks.slips.blame import EVERYDAY, LIKELY, Blame
from cstm_teach.checks.slips.search import Edits, Search
from cstm_teach.checks.slips.several import Several


class Finding(NamedTuple):
    """`about` is a piece of the student's code. `more` says that another slip remains.

    It is not `sure` if the edit is an unusual one: the line is found, but the kind is a guess.
    """

    kind: str
    line: int
    about: str = ""
    more: bool = False
    sure: bool = True
    rival: "Finding | None" = None  # as good an explanation, on another line
    mistake: Mistake | None = None  # a listed one, which describes it better than its kind does


@dataclass
class Case:
    """A wrong answer: what it did, what its code shows, and the search over its edits."""

    observation: Observation
    code: dict[str, Any]
    search: Search

    @cached_property
    def blame(self) -> Blame:
        return Blame(self.search)

    @cached_property
    def several(self) -> Several:
        return Several(self.blame)

    @cached_property
    def climbed(self) -> tuple[Edits, bool]:
        is_function = self.can_search and self.search.target.checked > 1
        return self.several.climb(self.search.spent + 0.2) if is_function else ((), False)

    @cached_property
    def failing(self) -> list[int]:
        """The inputs on which it went wrong, or all if it could not be tried."""
        target = self.search.target
        calls = self.observation.get("calls", [self.observation])
        if len(calls) != target.checked:
            return list(range(target.checked))
        watched = getattr(target.exercise, "keeps_arguments", False)
        altered = {"altered": watched and self.observation.get("altered")}
        return [
            i
            for i, call in enumerate(calls)
            if "value" not in call or not target.read(call | altered, i).right
        ]

    @cached_property
    def can_search(self) -> bool:
        """Only if the code, run again, does what it was seen to do."""
        search, target = self.search, self.search.target
        if self.code.get("typed") or not self.failing or not search.begin(self.failing):
            return False
        search.max_cost = _dearest_believable(search)
        as_stated = f"({','.join(getattr(target.exercise, 'parameters', []))}):"
        if any(as_stated in str(line).replace(" ", "") for line in self.code["lines"]):
            search.ruled_out.add("parameter order")
        calls = self.observation.get("calls", [self.observation])
        if len(calls) != target.checked or "value" not in calls[search.probe]:
            return True
        seen, again = target.read(calls[search.probe], search.probe), search.readings[()]
        if seen.numbers is None or again.numbers is None:
            return again.error_line is None
        is_random = getattr(target.exercise, "summary", None) is not None
        return is_random or bool(target.close(again.numbers, seen.numbers).all())

    def signs(self, *kinds: str) -> list[Finding]:
        found = [Finding(str(k), int(line), str(about)) for k, line, about in self.code["signs"]]
        return [sign for sign in found if sign.kind in kinds]

    def line_of(self, error: dict[str, Any]) -> int | None:
        """The line of the cell that raised it. The error counts within its function."""
        lines = [str(line).strip() for line in self.code["lines"]]
        same = [i for i, text in enumerate(lines, start=1) if text and text == error.get("code")]
        opening = f"def {error.get('function')}("
        start = next((i for i, text in enumerate(lines) if text.startswith(opening)), 0)
        return min(same, key=lambda line: abs(line - start - error.get("line", 0)), default=None)

    def finding(self, edit: int, more: bool = False) -> Finding:
        search, about = self.search, str(self.search.ask("describe", edit=edit)["about"])
        return Finding(
            search.kind(edit), search.line(edit), about, more, search.cost((edit,)) <= LIKELY
        )


def _dearest_believable(search: Search) -> float:
    """Among thousands of edits, some give a round number, or a few right letters, by chance."""
    target = search.target
    if not isinstance(target.exercise, ValueExercise):
        target.add_fresh_inputs() if target.is_coarse else None
        return 4.0 if target.is_coarse and len(target.inputs) < 12 else 99
    numbers = set(np.abs(target.numbers(0)).tolist())
    digits = sum(len(f"{x:.9e}".split("e")[0].replace(".", "").rstrip("0")) for x in numbers)
    if target.exercise.tolerance.relative > 1e-4 or target.exercise.tolerance.absolute > 1e-4:
        digits = min(digits, 3)
    if all(x < 100 and x == round(x) for x in numbers):
        return EVERYDAY - 0.1
    return LIKELY if digits < 2 else 4.6 if digits < 5 else 99
