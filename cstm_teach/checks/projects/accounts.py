"""Search for an account of a student's totals: a sound reading of the brief, and any slips."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import chain, combinations, islice, product

import numpy as np

from cstm_teach.checks.projects.design import Inputs, Project, Reading, Slip, Totals

RELATIVE, ABSOLUTE = 2e-6, 1e-4  # far above the effect of NIL, and far below that of a slip
MOST_CHANGES = 3  # of reading at once: each experiment raises few new questions
MOST_WITH_SLIPS = 600  # accounts tried for one experiment, which bounds the time of a check


def close(first: float, second: float, relative: float = RELATIVE) -> bool:
    return math.isclose(first, second, rel_tol=relative, abs_tol=ABSOLUTE * (abs(second) < 1e-2))


@dataclass(frozen=True)
class Account:
    project: Project
    reading: Reading
    slips: tuple[Slip, ...] = ()

    @classmethod
    def plainest(cls, project: Project) -> "Account":
        return cls(project, {key: next(iter(sound)) for key, sound in project.readings.items()})

    def totals(self, p: Inputs, strategy: str) -> Totals:
        reading = dict(self.reading)
        for slip in self.slips:
            reading |= slip.reading
            p = p | slip.inputs(p) if slip.inputs else p
        return _run(self.project, json.dumps(p), strategy, frozenset(reading.items()))

    def other_readings(
        self, p: Inputs, strategy: str, measure: str, most_changes: int = MOST_CHANGES
    ) -> Iterator["Account"]:
        """This account under each sound reading that could move this total, the nearest first."""
        options = {}
        for question, sound in self.project.readings.items():
            others = [option for option in sound if option != self.reading[question]]
            if any(self._differs(self._read({question: o}), p, strategy, measure) for o in others):
                options[question] = others
        for changes in range(min(most_changes, len(options)) + 1):
            for questions in combinations(options, changes):
                for chosen in product(*map(options.__getitem__, questions)):
                    yield self._read(dict(zip(questions, chosen, strict=True)))

    def with_fewer_slips(self) -> Iterator["Account"]:
        for kept in combinations(self.slips, len(self.slips) - 1) if self.slips else ():
            yield Account(self.project, self.reading, kept)

    def revised(
        self, fits: Callable[["Account"], bool], p: Inputs, strategy: str, measures: Sequence[str]
    ) -> "Account | None":
        """The simplest change that fits, after a surprise from this strategy at `p`."""
        sound = (self.other_readings(p, strategy, measure) for measure in measures)
        slipped = islice(self._slipped(p, strategy, measures), MOST_WITH_SLIPS)
        return next(filter(fits, chain(*sound, slipped)), None)

    def _slipped(self, p: Inputs, strategy: str, measures: Sequence[str]) -> Iterator["Account"]:
        def matters(account: Account) -> bool:
            return any(self._differs(account, p, strategy, measure) for measure in measures)

        slips = [
            slip
            for slip in (*self.project.slips, *_unread_inputs(self.project))
            if slip not in self.slips and matters(self._plus(slip))
        ]
        nearby = [self, *filter(matters, self.other_readings(p, strategy, measures[0], 1))]
        yield from (account._plus(slip) for account in nearby for slip in slips)
        yield from (a._plus(*pair) for pair in combinations(slips, 2) for a in nearby)

    def _differs(self, other: "Account", p: Inputs, strategy: str, measure: str) -> bool:
        return not close(other.totals(p, strategy)[measure], self.totals(p, strategy)[measure])

    def _read(self, changes: Reading) -> "Account":
        return Account(self.project, {**self.reading, **changes}, self.slips)

    def _plus(self, *slips: Slip) -> "Account":
        return Account(self.project, self.reading, (*self.slips, *slips))


@lru_cache(maxsize=20_000)  # each stage goes over the ground of those before it
def _run(project: Project, p: str, strategy: str, reading: frozenset[tuple[str, str]]) -> Totals:
    with np.errstate(all="ignore"):  # a slip can make a probability impossible
        return project.model(json.loads(p), strategy, dict(reading))


@cache
def _unread_inputs(project: Project) -> list[Slip]:
    """Any input, or a whole stage's, may be typed in or left out. Changing it is what shows
    that, so these have no message: they only let the other experiments go on."""
    needed = {name: entry for name, entry in project.inputs.items() if not entry.unneeded}
    groups = [
        (entry.stage, [name]) for name, entry in needed.items() if entry.stage in project.stages
    ]
    groups += [(s, [name for name in needed if needed[name].stage == s]) for s in project.stages]
    slips = []
    for stage, names in groups:
        typed = {name: needed[name].value for name in names}
        left_out = {name: needed[name].off for name in names if needed[name].off is not None}
        slips += [Slip(stage, "", "", inputs=_always(values)) for values in (typed, left_out)]
    return slips


def _always(values: Inputs) -> Callable[[Inputs], Inputs]:
    return lambda _: values
