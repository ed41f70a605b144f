"""Search code that no one edit mends, for one of its several slips."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import combinations, takewhile
from typing import Any

import numpy as np

from cstm_teach.checks.exercises import Mistake
from cstm_teach.checks.slips.blame import EVERYDAY, EVIDENT, Blame, Mend
from cstm_teach.checks.slips.search import Edits, OutOfTime
from cstm_teach.checks.slips.target import Reading

_SAMPLED = 6  # entries of a result, for predicting what two edits do together
_SHIFTS = (
    "off by one",
    "range",
    "slice",
    "brackets",
    "rows and columns",
    "position for item",
    "scale",
    "rounding",
)


class Several:
    def __init__(self, blame: Blame) -> None:
        self.blame, self.search = blame, blame.search

    def _right_on(self, edits: Edits) -> frozenset[int]:
        numbers = range(len(self.search.target.inputs))
        return frozenset(i for i in numbers if self.search.read([edits], i)[0].right)

    def climb(self, until: float) -> tuple[Edits, bool]:
        """Add edits one by one, each right on more inputs and wrong on no new one.

        Gives them, and whether they mend everything. It suits code with a slip for each case.
        """
        search, made = self.search, Edits()
        hopeful = [edits for edits, reading in self._tried_singly() if reading.right]
        if search.target.is_coarse:
            search.target.add_fresh_inputs()
        everything, had = set(range(len(search.target.inputs))), self._right_on(())
        probes = {search.probe}
        while len(made) < 3 and search.spent < until:
            gains = [(self._right_on(edits), edits) for edits in hopeful[:8]]
            gains = [(now, edits) for now, edits in gains if now > had]
            if gains:
                had, made = max(gains, key=lambda g: len(g[0]) ** 0.5 - search.cost(g[1]))
                probes.clear()
            if had == everything:
                return made, True
            if (
                not (untried := everything - had - probes)
                or len(probes) > 1 + search.target.is_coarse
            ):
                break
            probes.add(probe := min(untried))
            likely = [(*made, *edits) for edits in search.singles if search.cost(edits) <= 4.3]
            limit = search.spent + (until - search.spent) / 2
            hopeful = search.right_on_one(likely, probe, limit)
        return made, False

    def gain(self, edits: Edits) -> float:
        """The share of the failing inputs that these edits put right, other than by chance."""
        search, target, had = self.search, self.search.target, self._right_on(())
        gained = self._right_on(edits) - had
        if not target.is_coarse:  # a round number is easily hit
            gained = frozenset(
                i for i in gained if np.any(target.numbers(i).round(2) != target.numbers(i))
            )
        given = {repr(search.outcomes([edits], i)[0]) for i in range(target.checked)}
        # One input may be a special case, and an answer that never varies is sometimes right.
        is_telling = len(gained) > 1 and len(given) > 1
        return is_telling * len(gained) / (len(target.inputs) - len(had))

    def two_edits(self, until: float) -> Mend | None:
        steps = self.steps_forward()[:4]
        plans: list[tuple[float, Iterable[Edits]]] = [(0.2, self._predicted_pairs())]
        for step, share in zip(steps, (0.45, 0.35, 0.35, 0.35), strict=False):
            plans.append((share, self._on_top_of(step)))
        plans.append((1, self._everyday_pairs))
        for share, candidates in plans:
            limit = self.search.spent + share * (until - self.search.spent)
            if found := next(self.blame.mends(candidates, limit), None):
                return self.pair_costing_under(self.search.cost(found) - 0.1) or Mend(found)
        return None

    @cached_property
    def _everyday_pairs(self) -> list[Edits]:
        pairs = combinations([edits[0] for edits in self.search.singles[:70]], 2)
        return sorted(pairs, key=self.search.cost)

    def pair_costing_under(self, cost: float) -> Mend | None:
        pairs = takewhile(lambda edits: self.search.cost(edits) < cost, self._everyday_pairs)
        with suppress(OutOfTime):
            return next(map(Mend, self.blame.mends(pairs, self.search.spent + 0.2)), None)
        return None

    def _on_top_of(self, step: Edits) -> Iterator[Edits]:
        return ((*step, *edits) for edits in self.search.singles if edits != step)

    def _tried_singly(self) -> list[tuple[Edits, Reading]]:
        return [
            (edits, self.search.readings[edits])
            for edits in self.search.singles
            if edits in self.search.readings
        ]

    def steps_forward(self) -> list[Edits]:
        """Single edits that get further than the code does as it stands, the best first."""
        start = self.search.readings[()]
        had = self.search.right_entries(start)
        ranked: dict[Any, tuple[float, Edits]] = {}
        for edits, reading in self._tried_singly():
            now = self.search.right_entries(reading)
            gain = 0.0
            if reading.right:  # on the probe, though not on every input
                gain = 1 if self.search.target.is_coarse else 6
            elif reading.numbers is not None and now.sum() > had.sum() and now[had].all():
                telling = np.any(self.search.target.numbers(self.search.probe)[now & ~had] % 1 != 0)
                gain = 2 + 2 * telling + (now.sum() - had.sum()) / (~had).sum()
            elif reading.numbers is not None and start.numbers is None:
                gain = 2
            elif start.error_line and (reading.error_line is None):
                gain = 1
            elif start.error_line and (reading.error_line or 0) > start.error_line:
                gain = 0.8
            if gain:
                effect = edits if reading.numbers is None else reading.numbers.tobytes()
                ranked.setdefault(effect, (self.search.cost(edits) - gain, edits))
        return [edits for _, edits in sorted(ranked.values())]

    def _predicted_pairs(self) -> Iterator[Edits]:
        """Pairs whose separate effects, added or multiplied, come nearest to the right result."""
        start, right = (
            self.search.readings[()].numbers,
            self.search.target.numbers(self.search.probe),
        )
        if start is None or self.search.target.is_coarse:
            return
        wrong = np.flatnonzero(~self.search.target.close(start, right))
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
        costs = np.array([self.search.cost((edit,)) for edit in edits])
        rank = costs[one] + costs[other] + 0.7 * np.log(np.maximum(miss, 1e-7))
        self.search.work += len(one) // 4
        for k in np.argsort(rank, kind="stable")[:600]:
            yield edits[one[k]], edits[other[k]]

    def spoils_nothing(self, edits: Edits) -> bool:
        """Mending one slip of several leaves right what was right, and leaves nothing idle."""
        return not (self.blame.spoils(edits) or self.blame.idled(edits))

    def _only_shifts(self, edits: Edits) -> bool:
        """Any other edit is as likely to make a listed mistake as to uncover one."""
        cost, kind = self.search.cost(edits), self.search.kind(edits[0])
        return cost <= EVIDENT or (cost < EVERYDAY and kind in _SHIFTS)

    def _mistake_left_by(self, edits: Edits) -> Mistake | None:
        """The listed mistake that is all that is wrong, once these edits are made."""
        search, target = self.search, self.search.target
        got = (search.readings.get(edits) or search.read([edits], search.probe)[0]).numbers
        if got is None or target.is_coarse or not np.any(got % 1 > 0):
            return None
        for mistake in target.exercise.mistakes:
            numbers = target.numbers(search.probe, mistake)
            is_alike = numbers.shape == got.shape and np.allclose(got, numbers, rtol=1e-10, atol=0)
            if is_alike and search.behaves_like(edits, mistake):
                return mistake
        return None

    def listed_among(self, edits: Edits) -> tuple[int, Mistake] | None:
        """Of edits that mend several slips, one whose slip is a listed mistake."""
        for edit in sorted(edits, key=lambda each: self.search.cost((each,))):
            mistake = self._mistake_left_by(tuple(each for each in edits if each != edit))
            # A message that quotes the result would quote one that the student never saw.
            if mistake and "{" not in mistake.message:
                return edit, mistake
        return None

    def leads_to_mistake(self) -> Edits | None:
        """An edit that leaves nothing wrong but a listed mistake."""
        search, start = self.search, self.search.readings[()].numbers
        for edits, reading in self._tried_singly():
            if reading.numbers is None or reading.right or not self._only_shifts(edits):
                continue
            has_effect = start is None or not search.target.close(reading.numbers, start).all()
            if has_effect and self._mistake_left_by(edits) and self.spoils_nothing(edits):
                return edits
        return None

    def mends_a_part(self) -> Edits | None:
        """An edit that puts right more of the result on several inputs, and spoils none of it.

        A first row is easily put right by a wrong edit, so it must be one that the code shows.
        """
        numbers = [self.search.probe, *self.search.order[::-1][:4]]
        before = [self.search.right_entries(self.search.read([()], i)[0], i) for i in numbers]
        for edits in self.steps_forward()[:4]:
            # The two kinds of product often agree on some entries.
            if self.search.cost(edits) > EVIDENT or self.search.kind(edits[0]) == "product":
                continue
            gains, losses = 0, 0
            for number, had in zip(numbers, before, strict=True):
                now = self.search.right_entries(self.search.read([edits], number)[0], number)
                gains += bool(np.any(self.search.target.numbers(number)[now & ~had] % 1 > 0))
                losses += bool(np.any(had & ~now))
            if gains >= min(2, len(numbers)) and not losses and self.spoils_nothing(edits):
                return edits
        return None
