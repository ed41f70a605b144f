"""Several edits may mend the same code. Decide which shows the slip, and how sure that is.

A student's every line, term and test was written for a reason. An edit that leaves one of them
with nothing to do has probably gone round the slip, so it is believed less than its cost says.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from cstm_teach.checks.slips.search import Edits, OutOfTime, Search
from cstm_teach.checks.slips.target import Reading

LIKELY = 2.7  # the dearest edit to believe when a mend could easily be chance
EVIDENT = 1.45  # the dearest that the code all but shows
EVERYDAY = 2.5  # the dearest that may leave a loop or a test idle
UNINVENTIVE = 3.4  # the dearest that makes up no code, and that may leave anything idle
_AS_LIKELY = 0.55  # a difference of cost that is too small to choose by
_FOR_IDLING = 2.0  # added to an edit's cost
# The kinds of edit that only take something away, and what.
_REMOVALS = {
    **dict.fromkeys(["extra loop", "extra condition"], "block"),
    **dict.fromkeys(["extra line", "worked out"], "line"),
    **dict.fromkeys(["extra term", "extra factor", "extra step"], "part"),
    **dict.fromkeys(["extra argument", "extra item", "filter"], "part"),
}
_SUBSTITUTIONS = ("variable", "quantity", "exchanged")
# Where one of these has to be stretched to fit, it is as often chance as the slip.
_ONLY_IF_LIKELY = ("operator", "many for one")
_TURNS_ROUND = {"order", "operator", "sign", "upside down", "complement", "comparison", "function"}
_MOVES = ("indented", "order of lines", "inside the loop", "after the loop")


class Mend(NamedTuple):
    """`rival` is an edit on another line that is as good an explanation."""

    edits: Edits
    rival: int | None = None


class Step(NamedTuple):
    line: int
    text: str
    is_a_call: bool


class Blame:
    def __init__(self, search: Search) -> None:
        self.search = search
        self._idled: dict[Edits, list[int]] = {}

    @cached_property
    def _removals(self) -> dict[int, str]:
        kinds = enumerate(map(self.search.kind, range(self.search.count)))
        return {edit: _REMOVALS[kind] for edit, kind in kinds if kind in _REMOVALS}

    def idled(self, edits: Edits) -> list[int]:
        """Removals that change the result of the code as it is, but not once it is edited."""
        if edits not in self._idled:
            self._idled[edits] = []
            with suppress(OutOfTime):
                self._idled[edits] += self._find_idled(edits)
        return self._idled[edits]

    def _find_idled(self, edits: Edits) -> Iterator[int]:
        search, removals = self.search, self._removals
        # What served only a part that is removed goes with it.
        if all(edit in removals or search.cost((edit,)) <= EVIDENT for edit in edits):
            return
        if [search.kind(edit) for edit in edits] == ["and or"]:
            return  # of the tests that it joins, one is often a precaution
        lines = {search.line(edit) for edit in edits}
        others = [e for e in removals if removals[e] != "part" or search.cost((e,)) <= EVERYDAY]
        others = sorted({*others} - {*edits}, key=lambda each: (removals[each] == "part", each))
        instead = [(each,) for each in others if search.line(each) in lines]
        # An edit that repeats a line elsewhere does not make that line pointless.
        as_well = [(*edits, e) for e in others if removals[e] != "line" or (e,) not in instead]
        edited = search.read([edits], search.probe)[0]
        for without, reading in search.on_probe(instead + as_well, share=0.12):
            is_block = removals[without[-1]] == "block"
            # With so few possible results, a faulty loop easily has no effect at all.
            taken_to_matter = is_block and search.target.is_coarse
            numbers = [search.probe, *search.order[:5]]
            if (
                self._alike(reading, edited)
                and (taken_to_matter or not search.agree((), without[-1:], numbers))
                and search.agree(edits, without, range(len(search.target.inputs)))
            ):
                yield without[-1]
                if is_block:
                    return

    def _alike(self, one: Reading, other: Reading) -> bool:
        if other.right or one.numbers is None or other.numbers is None:
            return one.right and other.right
        return bool(self.search.target.close(one.numbers, other.numbers).all())

    def undone(self, edits: Edits) -> Step | None:
        """A step that the edited code still takes, but to no effect."""
        search = self.search
        on = list(range(len(search.target.inputs)))
        if not search.target.is_coarse:  # with few possible results, a step may matter only once
            on = sorted({search.probe, *search.order[:2], *on[-2:]})
        if not search.can_afford(2 * len(on), share=0.15):
            return None
        found = search.ask("follow", on, edits=list(edits), on=on).get("undone")
        return Step(int(found[0]), str(found[1]), bool(found[2])) if found else None

    def plain_mend_of(self, line: int) -> int | None:
        """An edit that mends the code by taking a part of this line away, or calling otherwise."""
        search = self.search
        plain = [
            (edit,)
            for (edit,) in search.singles
            if search.line(edit) == line and search.cost((edit,)) <= LIKELY
            if edit in self._removals or search.kind(edit) == "function"
        ]
        with suppress(OutOfTime):
            return next((e[0] for e in self.mends(plain, search.spent + 0.1)), None)
        return None

    def passed_over(self, edit: int) -> int | None:
        """The removal of the line whose result this edit puts something else in place of."""
        search = self.search
        idled = self.idled((edit,)) if search.kind(edit) in _SUBSTITUTIONS else []
        lines = [e for e in idled if self._removals[e] == "line"]
        return max(lines, key=search.line, default=None)

    def goes_round(self, edits: Edits) -> bool:
        """Whether it is an unusual edit, and gets the result without a part of their code."""
        search = self.search
        if all(search.kind(e) in _ONLY_IF_LIKELY and search.cost((e,)) > LIKELY for e in edits):
            return True
        substitutes = any(search.kind(edit) in _SUBSTITUTIONS for edit in edits)
        if substitutes and self._idles_a_block(edits):
            return True
        dearest = max((search.cost((e,)) for e in edits if e not in self._removals), default=0)
        if dearest <= EVERYDAY or not self.idled(edits):
            return False
        return dearest > UNINVENTIVE or self._idles_a_block(edits)

    def _idles_a_block(self, edits: Edits) -> bool:
        return "block" in [self._removals[each] for each in self.idled(edits)]

    def doubt(self, edits: Edits) -> float:
        return self.search.cost(edits) + _FOR_IDLING * bool(self.idled(edits))

    def mends(self, candidates: Iterable[Edits], until: float) -> Iterator[Edits]:
        for edits in self.search.mends(candidates, until):
            # Of two edits, one may do all the work.
            needed = next(self.search.mends([(e,) for e in edits], until + 0.1), edits)
            if not self.goes_round(needed):
                yield needed

    def one_edit(self, until: float) -> Mend | None:
        search = self.search
        first = next(self.mends(search.singles, until), None)
        if first is None:
            return None
        found = {search.line(first[0]): first}  # the least doubtful on each line

        def could_matter(edits: Edits) -> bool:
            here = found.get(search.line(edits[0]))
            best = min(found.values(), key=self.doubt)
            limit = self.doubt(here) if here else self.doubt(best) + self._margin(best, edits)
            return edits != here and search.cost(edits) < limit

        instead = [(removal,) for removal in self.idled(first)]
        budget = search.spent + (0.25 if instead else 0.07)
        with suppress(OutOfTime):
            for edits in self.mends(filter(could_matter, instead + search.singles), budget):
                line = search.line(edits[0])
                found[line] = min(found.get(line, edits), edits, key=self.doubt)
        best, *others = sorted(found.values(), key=self.doubt)
        others += [first] * (search.line(first[0]) != search.line(best[0]))
        return Mend(best, self._rival(best, others))

    def _margin(self, best: Edits, other: Edits) -> float:
        """Whatever is turned round in one place can be turned back in another."""
        both_turn = {self.search.kind(edits[0]) for edits in (best, other)} <= _TURNS_ROUND
        is_moved_on = self.search.kind(best[0]) == self.search.kind(other[0])
        return _AS_LIKELY * (2 if both_turn and not is_moved_on else 1)

    def _rival(self, best: Edits, others: list[Edits]) -> int | None:
        search = self.search
        for other in others:
            # To do without a line is as natural as to change it. To cancel a term is not.
            sizes = {self._removals[each] for each in self.idled(other)}
            is_natural = "line" in sizes and search.cost(other) <= search.cost(best)
            if is_natural or self.doubt(other) <= self.doubt(best) + self._margin(best, other):
                return other[0]
        # A result that it does without may have been worked out wrongly.
        return next((e for e in self.idled(best) if search.kind(e) == "worked out"), None)

    def clearest_of(self, edits: Edits) -> tuple[int, int | None]:
        """Of edits that mend several slips, the one that is least in doubt, and its rival."""
        search = self.search
        believable = [edit for edit in edits if search.cost((edit,)) <= LIKELY] or edits
        twins = {edit: self._twin_of(edit, edits) for edit in believable}

        def doubt(edit: int) -> float:
            cost = search.cost((edit,))
            is_shaky = cost > EVIDENT and (self.spoils((edit,)) or self.idled((edit,)))
            return cost + (twins[edit] is not None) + bool(is_shaky)

        edit = min(twins, key=doubt)
        if (twin := twins[edit]) is not None:
            is_likelier = search.cost((twin,)) < search.cost((edit,)) and edit not in self._removals
            return (twin, edit) if is_likelier else (edit, twin)
        # To move a line to where it has no effect is to remove it.
        removals = self.idled((edit,)) if search.kind(edit) in _MOVES else []
        return next((e for e in removals if search.line(e) == search.line(edit)), edit), None

    def spoils(self, edits: Edits) -> bool:
        """Whether it makes wrong an entry of the result that was right."""
        search = self.search
        had, now = (search.right_entries(search.read([e], search.probe)[0]) for e in ((), edits))
        return not now[had].all()

    def _twin_of(self, edit: int, edits: Edits) -> int | None:
        """An edit on another line that is about as likely, and could take its place in a mend."""
        search = self.search
        effect = search.readings.get((edit,), Reading(False))
        limit = search.cost((edit,)) + 1.5 * _AS_LIKELY
        rest = [each for each in edits if each != edit]
        candidates = [
            (*rest, *other)
            for other in search.singles
            if search.cost(other) <= limit and search.line(other[0]) != search.line(edit)
            if effect.numbers is None or self._alike(effect, search.readings.get(other, effect))
        ]
        with suppress(OutOfTime):
            return next((e[-1] for e in search.mends(candidates, search.spent + 0.06)), None)
        return None
