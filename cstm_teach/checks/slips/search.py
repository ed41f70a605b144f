"""Decide which edits to try, and whether one of them really mends the code.

The search stops when it has done a fixed amount of work, so it finds the same on every machine.
"""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, islice
from typing import Any, NamedTuple

import numpy as np

from cstm_teach.checks.exercises import Mistake
from cstm_teach.checks.slips.target import Reading, Target

Ask = Callable[[dict[str, Any]], dict[str, Any]]
Edits = tuple[int, ...]

WORK = 2_200_000  # in rough microseconds
_BATCH_WORK = 40_000
_AS_LIKELY = 0.45  # a difference of cost that is too small to choose by
_SAMPLED = 6  # entries of a result, for predicting what two edits do together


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
        self._work = 0
        self._each = 2_000  # the work of one try, as last seen
        self._order: list[int] = []  # inputs, with those that have caught an impostor first
        self.readings: dict[Edits, Reading] = {}  # on the probe
        self.probe = 0
        self.max_cost = 99.0

    def ask(self, do: str, numbers: Iterable[int] = (), **details: Any) -> dict[str, Any]:
        inputs = {i: self.target.inputs[i] for i in numbers if i not in self._sent}
        self._sent.update(inputs)
        return self._ask({"do": do, "inputs": inputs, **details})

    @property
    def spent(self) -> float:
        """The share of the budget used."""
        return (self._work + self.target.work) / WORK

    def outcomes(self, candidates: Sequence[Edits], number: int) -> list[dict[str, Any]]:
        if time.monotonic() > self._deadline:
            raise OutOfTime
        watch = bool(getattr(self.target.exercise, "keeps_arguments", False))
        edits = [list(each) for each in candidates]
        reply = self.ask("try", [number], candidates=edits, number=number, watch=watch)
        self._work += max(int(reply["work"]), 50 * len(edits))
        return list(reply["outcomes"])

    def read(self, candidates: Sequence[Edits], number: int) -> list[Reading]:
        return [self.target.read(each, number) for each in self.outcomes(candidates, number)]

    def begin(self, failing: list[int]) -> bool:
        """Choose the probe, the input to try edits on first. False if the code passes on it."""
        works = {}
        for number in dict.fromkeys([*failing[::-1][:2], failing[0]]):
            before = self._work
            reading = self.read([()], number)[0]
            if not reading.right:
                works[number] = (self._work - before, reading)
        if not works:
            return False
        # The last are random, so nothing is right on them by chance. The first is the smallest.
        least = min(work for work, _ in works.values())
        self.probe = next(i for i, (work, _) in works.items() if work <= 2 * least)
        self._each, self.readings[()] = works[self.probe]
        self._order = list(dict.fromkeys([*failing, *range(self.target.checked)]))
        self._order.remove(self.probe)
        return True

    @cached_property
    def _listed(self) -> list[tuple[float, int]]:
        edits = [(float(cost), int(line)) for cost, line in self.ask("list_edits")["edits"]]
        self._work += 20 * len(edits)
        raised_on = self.readings[()].error_line
        return [(cost - 0.5 * (line == raised_on), line) for cost, line in edits]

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
            batch = list(islice(waiting, min(150, max(3, _BATCH_WORK // self._each))))
            if not batch:
                return
            before = self._work + self.target.work
            self.readings.update(zip(batch, self.read(batch, self.probe), strict=True))
            self._each = (self._work + self.target.work - before) // len(batch) + 1
            yield from self._confirmed([edits for edits in batch if self.readings[edits].right])

    def _confirmed(self, hopeful: list[Edits]) -> Iterator[Edits]:
        for number in self._order[:2]:
            if hopeful:
                readings = self.read(hopeful, number)
                hopeful = [e for e, reading in zip(hopeful, readings, strict=True) if reading.right]
        for edits in hopeful:
            if self.spent < 1.1 and self._holds(edits):
                yield edits

    def _holds(self, edits: Edits) -> bool:
        for fresh in (False, True):
            if fresh:
                self.target.add_fresh_inputs()
            numbers = range(self.target.checked, len(self.target.inputs))
            for number in numbers if fresh else list(self._order):
                if not self.read([edits], number)[0].right:
                    self._order = list(dict.fromkeys([number, *self._order]))
                    return False
        return True

    def one_edit(self, until: float) -> Mend | None:
        found = next(self.mends(self.singles, until), None)
        if found is None:
            return None
        line, limit = self.line(found[0]), self.cost(found) + _AS_LIKELY
        rivals = [e for e in self.singles if self.cost(e) <= limit and self.line(e[0]) != line]
        for edits in rivals:  # they were tried in the same batch, and not yet confirmed
            if edits > found and edits in self.readings and self.readings[edits].right:
                del self.readings[edits]
        try:
            rival = next(self.mends(rivals, self.spent + 0.04), None)
        except OutOfTime:
            rival = None
        return Mend(found, rival and rival[0])

    def two_edits(self, until: float) -> Mend | None:
        steps = self.steps_forward()[:4]
        plans: list[tuple[float, Iterable[Edits]]] = [(0.2, self._predicted_pairs())]
        for step, share in zip(steps, (0.45, 0.35, 0.35, 0.35), strict=False):
            plans.append((share, self._on_top_of(step)))
        cheap = combinations([edits[0] for edits in self.singles[:70]], 2)
        plans.append((1, sorted(cheap, key=self.cost)))
        for share, candidates in plans:
            limit = self.spent + share * (until - self.spent)
            if found := next(self.mends(candidates, limit), None):
                return Mend(found)
        return None

    def _on_top_of(self, step: Edits) -> Iterator[Edits]:
        return ((*step, *edits) for edits in self.singles if edits != step)

    def right_entries(self, reading: Reading, number: int) -> np.ndarray:
        right = self.target.numbers(number)
        if reading.numbers is None:
            return np.zeros(right.size, bool)
        return self.target.close(reading.numbers, right)

    def _tried_singly(self) -> list[tuple[Edits, Reading]]:
        return [(edits, self.readings[edits]) for edits in self.singles if edits in self.readings]

    def steps_forward(self) -> list[Edits]:
        """Single edits that get further than the code does as it stands, the best first."""
        start = self.readings[()]
        had = self.right_entries(start, self.probe)
        ranked: dict[Any, tuple[float, Edits]] = {}
        for edits, reading in self._tried_singly():
            now = self.right_entries(reading, self.probe)
            gain = 0.0
            if reading.right:  # on the probe, though not on every input
                gain = 1 if self.target.is_coarse else 6
            elif reading.numbers is not None and now.sum() > had.sum() and now[had].all():
                telling = np.any(self.target.numbers(self.probe)[now & ~had] % 1 != 0)
                gain = 2 + 2 * telling + (now.sum() - had.sum()) / (~had).sum()
            elif reading.numbers is not None and start.numbers is None:
                gain = 2
            elif start.error_line and (reading.error_line is None):
                gain = 1
            elif start.error_line and (reading.error_line or 0) > start.error_line:
                gain = 0.8
            if gain:
                effect = edits if reading.numbers is None else reading.numbers.tobytes()
                ranked.setdefault(effect, (self.cost(edits) - gain, edits))
        return [edits for _, edits in sorted(ranked.values())]

    def _predicted_pairs(self) -> Iterator[Edits]:
        """Pairs whose separate effects, added or multiplied, come nearest to the right result."""
        start, right = self.readings[()].numbers, self.target.numbers(self.probe)
        if start is None or self.target.is_coarse:
            return
        wrong = np.flatnonzero(~self.target.close(start, right))
        if not wrong.size:
            return
        places = wrong[np.linspace(0, wrong.size - 1, min(_SAMPLED, wrong.size)).astype(int)]
        start, right = start[places], right[places]
        effects: dict[bytes, tuple[int, np.ndarray]] = {}
        for edits, reading in self._tried_singly():
            if reading.numbers is not None and np.isfinite(new := reading.numbers[places]).all():
                effects.setdefault(new.tobytes(), (edits[0], new))
        effects.pop(start.tobytes(), None)
        edits, results = zip(*list(effects.values())[:500], strict=True) if effects else ((), ())
        if len(edits) < 2:
            return
        one, other = np.triu_indices(len(edits), 1)
        values, scale = np.array(results), np.maximum(abs(right), 1e-9)
        added = abs(values[one] + values[other] - start - right) / scale
        multiplied = abs(values[one] * values[other] / start - right) / scale
        miss = np.fmin(added.max(axis=1), multiplied.max(axis=1))
        costs = np.array([self.cost((edit,)) for edit in edits])
        rank = costs[one] + costs[other] + 0.7 * np.log(np.maximum(miss, 1e-7))
        self._work += len(one) // 4
        for k in np.argsort(rank, kind="stable")[:600]:
            yield edits[one[k]], edits[other[k]]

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

    def leads_to_mistake(self) -> Edits | None:
        """An edit that leaves nothing wrong but a listed mistake."""
        if self.target.is_coarse:
            return None
        listed = [(m, self.target.numbers(self.probe, m)) for m in self.target.exercise.mistakes]
        start, chances = self.readings[()].numbers, 3
        for edits, reading in self._tried_singly():
            got = reading.numbers
            if got is None or reading.right or not np.any(got % 1 > 0) or self.cost(edits) > 4.5:
                continue
            if start is not None and self.target.close(got, start).all():
                continue
            for mistake, numbers in listed:
                if numbers.shape == got.shape and self.target.close(got, numbers).all():
                    if self.behaves_like(edits, mistake):
                        return edits
                    if not (chances := chances - 1):
                        return None
        return None

    def mends_a_part(self) -> Edits | None:
        """An edit that puts right more of the result on several inputs, and spoils none of it."""
        numbers = [self.probe, *self._order[::-1][:4]]
        before = [self.right_entries(self.read([()], i)[0], i) for i in numbers]
        for edits in self.steps_forward()[:4]:
            gains, losses = 0, 0
            for number, had in zip(numbers, before, strict=True):
                now = self.right_entries(self.read([edits], number)[0], number)
                gains += bool(np.any(self.target.numbers(number)[now & ~had] % 1 > 0))
                losses += bool(np.any(had & ~now))
            if gains >= min(2, len(numbers)) and not losses and self.cost(edits) <= 4.5:
                return edits
        return None
