"""Try edits, the likeliest first, and confirm those that seem to mend the code.

The search stops when it has done a fixed amount of work, so it finds the same on every machine.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from cstm_teach.checks.exercises import Mistake
from cstm_teach.checks.slips.target import Reading, Target

Ask = Callable[[dict[str, Any]], dict[str, Any]]
Edits = tuple[int, ...]

WORK = 2_300_000  # in rough microseconds
_BATCH_WORK = 40_000
_OVERRUN = 1.15  # of the budget, to confirm what was found just before it ran out


class OutOfTime(Exception):
    pass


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
        self._mends: dict[Edits, bool] = {}
        self.probe = 0
        self.max_cost = 99.0
        self.ruled_out: set[str] = set()  # kinds of edit

    def ask(self, do: str, numbers: Iterable[int] = (), **details: Any) -> dict[str, Any]:
        inputs = {i: self.target.inputs[i] for i in numbers if i not in self._sent}
        self._sent.update(inputs)
        return self._ask({"do": do, "inputs": inputs, **details})

    @property
    def spent(self) -> float:
        """The share of the budget used."""
        return (self.work + self.target.work) / WORK

    def can_afford(self, runs: int, share: float) -> bool:
        return runs * self._each <= share * WORK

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

    def right_entries(self, reading: Reading, number: int | None = None) -> np.ndarray:
        """Which entries of a result are right, on the probe unless another input is named."""
        right = self.target.numbers(self.probe if number is None else number)
        if reading.numbers is None:
            return np.zeros(right.size, bool)
        return self.target.close(reading.numbers, right)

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
    def _listed(self) -> list[tuple[float, int, str]]:
        edits = self.ask("list_edits")["edits"]
        self.work += 20 * len(edits)
        raised_on = self.readings[()].error_line
        return [
            (float(cost) - 0.3 * (line == raised_on), int(line), str(kind))
            for cost, line, kind in edits
        ]

    @property
    def count(self) -> int:
        return len(self._listed)

    def kind(self, edit: int) -> str:
        return self._listed[edit][2]

    def cost(self, edits: Edits) -> float:
        return sum(self._listed[edit][0] for edit in edits)

    def line(self, edit: int) -> int:
        return self._listed[edit][1]

    @cached_property
    def singles(self) -> list[Edits]:
        everything = sorted(((i,) for i in range(self.count)), key=self.cost)
        possible = (edits for edits in everything if self.kind(edits[0]) not in self.ruled_out)
        return [edits for edits in possible if self.cost(edits) <= self.max_cost]

    def _batches(self, candidates: Iterable[Edits], until: float) -> Iterator[list[Edits]]:
        """Each has been tried on the probe. They stop when this share of the budget is spent."""
        waiting = iter(candidates)
        while batch := list(islice(waiting, self._batch_size())):
            if untried := [edits for edits in batch if edits not in self.readings]:
                if self.spent >= until:
                    yield [edits for edits in batch if edits in self.readings]
                    return
                before = self.work + self.target.work
                self.readings.update(zip(untried, self.read(untried, self.probe), strict=True))
                self._each = (self.work + self.target.work - before) // len(untried) + 1
            yield batch

    def on_probe(self, candidates: list[Edits], share: float) -> Iterator[tuple[Edits, Reading]]:
        for batch in self._batches(candidates, self.spent + share):
            yield from ((edits, self.readings[edits]) for edits in batch)

    def mends(self, candidates: Iterable[Edits], until: float) -> Iterator[Edits]:
        """Those that are right on every input, until this share of the budget is spent."""
        for batch in self._batches(candidates, until):
            yield from self._confirmed([edits for edits in batch if self.readings[edits].right])

    def agree(self, one: Edits, other: Edits, numbers: Iterable[int]) -> bool:
        """Whether the code does exactly the same on these inputs with either."""
        return all(len({*map(repr, self.outcomes([one, other], i))}) == 1 for i in numbers)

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
        new = [edits for edits in hopeful if edits not in self._mends]
        for number in self.order[:2]:
            if new:
                readings = zip(new, self.read(new, number), strict=True)
                self._mends |= {edits: False for edits, reading in readings if not reading.right}
                new = [edits for edits in new if edits not in self._mends]
        for edits in hopeful:
            if edits not in self._mends and self.spent < _OVERRUN:
                self._mends[edits] = self._holds(edits)
            if self._mends.get(edits):
                yield edits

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
