"""Decide which edits to try, and whether one of them really mends the code.

The search stops when it has done a fixed amount of work, so it finds the same on every machine.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from cstm_teach.checks.exercises import Mistake
from cstm_teach.checks.slips.target import Reading, Target

Ask = Callable[[dict[str, Any]], dict[str, Any]]
Edits = tuple[int, ...]

WORK = 1_900_000  # in rough microseconds
_BATCH_WORK = 40_000
_AS_LIKELY = 0.55  # a difference of cost that is too small to choose by
_EVERYDAY = 2.5  # the cost of an edit that needs no further grounds to be believed


class OutOfTime(Exception):
    pass


class Mend(NamedTuple):
    """`rival` is an edit on another line that is as likely and does as well."""

    edits: Edits
    rival: int | None = None


class Search:
    def __init__(self, target: Target, ask: Ask, seconds: float) -> None:
        self.target, self._ask = target, ask
        self._deadline = time.monotonic() + seconds
        self._sent: set[int] = set()
        self.work = 0
        self._each = 2_000  # the work of one try, as last seen
        self.order: list[int] = []  # inputs, with those that have caught an impostor first
        self.readings: dict[Edits, Reading] = {}  # on the probe
        self._read: dict[tuple[Edits, int], Reading] = {}
        self.probe = 0
        self.max_cost = 99.0

    def ask(self, do: str, numbers: Iterable[int] = (), **details: Any) -> dict[str, Any]:
        inputs = {i: self.target.inputs[i] for i in numbers if i not in self._sent}
        self._sent.update(inputs)
        return self._ask({"do": do, "inputs": inputs, **details})

    @property
    def spent(self) -> float:
        """The share of the budget used."""
        return (self.work + self.target.work) / WORK

    def outcomes(self, candidates: Sequence[Edits], number: int) -> list[dict[str, Any]]:
        if time.monotonic() > self._deadline + (len(candidates) == 1):  # time to confirm a find
            raise OutOfTime
        watch = bool(getattr(self.target.exercise, "keeps_arguments", False))
        edits = [list(each) for each in candidates]
        reply = self.ask("try", [number], candidates=edits, number=number, watch=watch)
        self.work += max(int(reply["work"]), 50 * len(edits))
        return list(reply["outcomes"])

    def read(self, candidates: Sequence[Edits], number: int) -> list[Reading]:
        key = candidates[0], number
        if len(candidates) == 1 and key in self._read:
            return [self._read[key]]
        readings = [self.target.read(each, number) for each in self.outcomes(candidates, number)]
        self._read[key] = readings[0]
        return readings

    def begin(self, failing: list[int]) -> bool:
        """Choose the probe, the input to try edits on first. False if the code passes on it."""
        works = {}
        for number in dict.fromkeys([*failing[::-1][:2], failing[0]]):
            before = self.work
            reading = self.read([()], number)[0]
            if not reading.right:
                works[number] = (self.work - before, reading)
        if not works:
            return False
        # The last are random, so nothing is right on them by chance. The first is the smallest.
        least = min(work for work, _ in works.values())
        self.probe = next(i for i, (work, _) in works.items() if work <= 2 * least)
        self._each, self.readings[()] = works[self.probe]
        self.order = list(dict.fromkeys([*failing, *range(self.target.checked)]))
        self.order.remove(self.probe)
        return True

    @cached_property
    def _listing(self) -> dict[str, Any]:
        return self.ask("list_edits")

    @cached_property
    def _listed(self) -> list[tuple[float, int]]:
        edits = [(float(cost), int(line)) for cost, line in self._listing["edits"]]
        self.work += 20 * len(edits)
        raised_on = self.readings[()].error_line
        return [(cost - 0.3 * (line == raised_on), line) for cost, line in edits]

    def cost(self, edits: Edits) -> float:
        return sum(self._listed[edit][0] for edit in edits)

    def line(self, edit: int) -> int:
        return self._listed[edit][1]

    @cached_property
    def singles(self) -> list[Edits]:
        everything = sorted(((i,) for i in range(len(self._listed))), key=self.cost)
        return [edits for edits in everything if self.cost(edits) <= self.max_cost]

    def mends(self, candidates: Iterable[Edits], until: float) -> Iterator[Edits]:
        """Those that are right on every input, until this share of the budget is spent."""
        waiting = (edits for edits in candidates if edits not in self.readings)
        while self.spent < until:
            batch = list(islice(waiting, self._batch_size()))
            if not batch:
                return
            before = self.work + self.target.work
            self.readings.update(zip(batch, self.read(batch, self.probe), strict=True))
            self._each = (self.work + self.target.work - before) // len(batch) + 1
            yield from self._confirmed([edits for edits in batch if self.readings[edits].right])

    def right_on_one(self, candidates: list[Edits], number: int, until: float) -> list[Edits]:
        found: list[Edits] = []
        for start in range(0, len(candidates), size := self._batch_size()):
            if self.spent >= until or len(found) >= 8:
                break
            batch = candidates[start : start + size]
            readings = zip(batch, self.read(batch, number), strict=True)
            found += [edits for edits, reading in readings if reading.right]
        return found

    def _batch_size(self) -> int:
        return min(150, max(3, _BATCH_WORK // self._each))

    def _confirmed(self, hopeful: list[Edits]) -> Iterator[Edits]:
        for number in self.order[:2]:
            if hopeful:
                readings = self.read(hopeful, number)
                hopeful = [e for e, reading in zip(hopeful, readings, strict=True) if reading.right]
        for edits in hopeful:
            if self.spent < 1.1 and self._holds(edits) and not self._goes_round(edits):
                yield edits

    def _goes_round(self, edits: Edits) -> bool:
        """Whether it gets the result another way, so that a loop or test of theirs goes idle."""
        if self.cost(edits) <= _EVERYDAY:
            return False
        start = self.readings[()].numbers
        for removal in self._listing["removals"][:8]:
            without = (*edits, removal)
            if removal not in edits and self.read([without], self.probe)[0].right:
                alone = self.read([(removal,)], self.probe)[0].numbers
                mattered = start is None or alone is None or alone.tobytes() != start.tobytes()
                if (mattered or self.target.is_coarse) and self._holds(without):
                    return True
        return False

    def _holds(self, edits: Edits) -> bool:
        for fresh in (False, True):
            if fresh:
                self.target.add_fresh_inputs()
            numbers = range(self.target.checked, len(self.target.inputs))
            for number in numbers if fresh else list(self.order):
                if not self.read([edits], number)[0].right:
                    self.order = list(dict.fromkeys([number, *self.order]))
                    return False
        return True

    def one_edit(self, until: float) -> Mend | None:
        found = next(self.mends(self.singles, until), None)
        if found is None:
            return None
        line, limit = self.line(found[0]), self.cost(found) + _AS_LIKELY
        rivals = [e for e in self.singles if self.cost(e) <= limit and self.line(e[0]) != line]
        for edits in rivals:  # they were tried in the same batch, and not yet confirmed
            if edits in self.readings and self.readings[edits].right:
                del self.readings[edits]
        try:
            rival = next(self.mends(rivals, self.spent + 0.04), None)
        except OutOfTime:
            rival = None
        return Mend(found, rival[0] if rival else None)

    def rival_among(self, edit: int, edits: Edits) -> int | None:
        """An edit on another line that can take this one's place among several."""
        effect = self.readings.get((edit,), Reading(False)).numbers
        if effect is None:
            return None
        rest, limit = [e for e in edits if e != edit], self.cost((edit,)) + 1.5 * _AS_LIKELY
        alike = [
            (*rest, *other)
            for other in self.singles
            if self.cost(other) <= limit and self.line(other[0]) != self.line(edit)
            if (numbers := self.readings.get(other, Reading(False)).numbers) is not None
            and self.target.close(numbers, effect).all()
        ]
        return next(
            (e[-1] for e in alike[:4] if self.read([e], self.probe)[0].right and self._holds(e)),
            None,
        )

    def behaves_like(self, edits: Edits, mistake: Mistake) -> bool:
        """On every input, fresh ones too."""
        self.target.add_fresh_inputs()
        for number in range(len(self.target.inputs)):
            outcome = self.outcomes([edits], number)[0]
            if "error" in self.target.outcome_of(mistake.wrong, number):
                if "error" not in outcome:
                    return False
            elif not self.target.compare(mistake.wrong, outcome, number).right:
                return False
        return True
