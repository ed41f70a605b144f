"""Find notebooks whose own code is the same, apart from names and comments, beyond chance.

Each answer is reduced to its form. The chance that two honest students share a form is taken as
the larger of two estimates: one from its length, and one from how often the rest of the class
shares a form that is no more common. A pair is reported when the product of these chances is
small even for the number of pairs and answers compared. It is a prompt to look, and no proof.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.course.catalogue import is_bundled
from cstm_teach.files.locations import notebooks_folder, notebooks_in, solutions_folder
from cstm_teach.grading.submissions.code_forms import Form, Given, forms_in
from cstm_teach.grading.submissions.notebook_file import Unreadable, code_cells, read_notebook

NATURAL_STEPS = 6  # operations and statements that anyone's answer may have in common
CHANCE_PER_STEP = 0.7  # that each further step is written alike
FALSE_ALARM = 0.001  # the chance, for a whole class, below which a likeness is reported

_MOST_NAMED = 4

Pair = tuple[str, str]


@dataclass(frozen=True)
class Alike:
    students: tuple[str, ...]
    reason: str  # it names nobody


def find_alike(
    code: Mapping[str, Sequence[str]], plan: LessonPlan, lessons: Path | None = None
) -> list[Alike]:
    """`code` has each student's code cells for one lesson. `lessons` is the instructor's folder."""
    given = Given(list(_published("notebooks", plan, lessons)))
    natural = forms_in(list(_published("solutions", plan, lessons)), given, plan)
    forms = {student: forms_in(cells, given, plan) for student, cells in sorted(code.items())}
    holders: dict[Form, list[str]] = defaultdict(list)
    for student, own in forms.items():
        for form in own:
            holders[form].append(student)
    pairs = math.comb(sum(map(bool, forms.values())), 2)
    chances = _chances(holders, pairs, natural)
    shared: dict[Pair, list[Form]] = defaultdict(list)
    for form in chances:
        for pair in combinations(holders[form], 2):
            shared[pair].append(form)
    tellers = {s: sum(form.steps > NATURAL_STEPS for form in own) for s, own in forms.items()}
    unlikely = {
        pair: same
        for pair, same in shared.items()
        if _by_chance([chances[form] for form in same], min(map(tellers.__getitem__, pair)))
        < FALSE_ALARM / pairs
    }
    return [_described(group, unlikely, holders, plan) for group in _groups(list(unlikely))]


def _chances(
    holders: Mapping[Form, list[str]], pairs: int, natural: set[Form]
) -> dict[Form, float]:
    """For each shared form that could tell anything, the chance that a pair shares it."""
    sizes: dict[str, Counter[int]] = defaultdict(Counter)
    for form, students in holders.items():
        sizes[form.exercise][len(students)] += 1
    chances = {}
    for form, students in holders.items():
        if len(students) > 1:
            rarer = (item for item in sizes[form.exercise].items() if item[0] <= len(students))
            others = sum(count * math.comb(size, 2) for size, count in rarer) - 1
            by_length = CHANCE_PER_STEP ** (form.steps - NATURAL_STEPS)
            if form in natural:  # the lesson leads to it, so only the class can show it is rare
                by_length = max(by_length, 1 / math.sqrt(2 * pairs))
            chances[form] = max(by_length, others / max(1, pairs - 1))
    return {form: chance for form, chance in chances.items() if chance < 0.5}


def _by_chance(chances: list[float], compared: int) -> float:
    """Some few of many answers will match, so allow for the ways of choosing them."""
    ordered = sorted(chances)[:30]
    return min(
        math.prod(ordered[:count]) * math.comb(compared, count)
        for count in range(1, len(ordered) + 1)
    )


def _groups(pairs: list[Pair]) -> list[set[str]]:
    groups: list[set[str]] = []
    for pair in pairs:
        joined = [group for group in groups if not group.isdisjoint(pair)]
        groups = [*(group for group in groups if group not in joined), set(pair).union(*joined)]
    return sorted(groups, key=min)


def _described(
    group: set[str],
    unlikely: Mapping[Pair, list[Form]],
    holders: Mapping[Form, list[str]],
    plan: LessonPlan,
) -> Alike:
    same = {form for pair, forms in unlikely.items() if pair[0] in group for form in forms}
    exercises = {form.exercise for form in same}
    names = [f"`{name}`" for name in plan.exercises if name in exercises]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more exercises"]
    names += ["other cells" if names else "cells of their own"] * ("" in exercises)
    listed = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    is_theirs = all(group.issuperset(holders[form]) for form in same)
    rarity = "no one else wrote it so" if is_theirs else "so much in common is unlikely by chance"
    reason = f"The code for {listed} is the same apart from names and comments, and {rarity}."
    return Alike(tuple(sorted(group)), reason)


def _published(edition: str, plan: LessonPlan, lessons: Path | None) -> Iterator[str]:
    """The code in the lesson's "notebooks" or "solutions"."""
    if is_bundled(plan):
        folder = notebooks_folder() if edition == "notebooks" else solutions_folder()
        paths = [folder / f"{plan.file_stem}.ipynb"]
    else:
        paths = notebooks_in(lessons / edition) if lessons else []
    for path in paths:
        with suppress(OSError, Unreadable):
            yield from code_cells(read_notebook(path.read_bytes()))
