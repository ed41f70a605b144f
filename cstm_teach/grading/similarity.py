"""Find notebooks whose own code is the same, apart from names and comments, beyond chance.

Each answer is reduced to its form. The chance that an honest student writes a given form is first
guessed from its length, and then corrected by how many others in the class wrote it. A pair is
reported when the product of these chances is small even for the number of pairs and answers
compared. It is a prompt to look, and no proof.
"""

import inspect
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.course.catalogue import is_bundled
from cstm_teach.files.locations import notebooks_folder, notebooks_in, solutions_folder
from cstm_teach.grading.platforms.colab.first_cell import set_up_the_course
from cstm_teach.grading.submissions.code_forms import Form, FormReader
from cstm_teach.grading.submissions.notebook_file import Unreadable, code_cells, read_notebook

NATURAL_STEPS = 4  # that anyone's answer may have beyond the lesson's own
CHANCE_PER_STEP = 0.4  # that each further step is written alike
GUESS_WEIGHT = 3  # the guess from length counts for this many students
FALSE_ALARM = 0.01  # the chance, for a whole class, below which a likeness is reported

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
    reader = FormReader(_published(plan, lessons), plan)
    forms = {student: reader.forms_in(cells) for student, cells in sorted(code.items())}
    holders: dict[Form, set[str]] = defaultdict(set)
    for student, own in forms.items():
        for form in own:
            holders[form].add(student)
    size = len(forms)
    chances = {form: _chance(form, len(them), size) for form, them in holders.items()}
    shared: dict[Pair, list[Form]] = defaultdict(list)
    for form, them in holders.items():
        if chances[form] < 0.5:
            for pair in combinations(sorted(them), 2):
                shared[pair].append(form)
    unlikely = {}
    for pair, same in shared.items():
        compared = min(len(forms[student]) for student in pair)
        expected = _by_chance([chances[form] for form in same], compared) * math.comb(size, 2)
        # What a large part of the class has in common was probably shown to them.
        sharing = set.intersection(*(holders[form] for form in same))
        if expected < FALSE_ALARM and len(sharing) <= _largest_ring(size):
            unlikely[pair] = same
    return [_described(group, unlikely, holders, plan) for group in _groups(list(unlikely))]


def _chance(form: Form, holders: int, size: int) -> float:
    """That one honest student writes this form, given that another has."""
    if holders < 2 or (holders == size and not form.exercise):  # it may have been handed out
        return 1
    guess = CHANCE_PER_STEP ** max(0, form.steps - NATURAL_STEPS)
    corrected = (holders - 2 + GUESS_WEIGHT * guess) / (size - 2 + GUESS_WEIGHT)
    # A third copy of a long answer does not make the first two innocent.
    is_long = form.steps >= 2 * NATURAL_STEPS
    return min(guess, corrected) if is_long and holders <= _largest_ring(size) else corrected


def _largest_ring(size: int) -> int:
    return max(2, min(size - 1, 5 + size // 20))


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
    holders: Mapping[Form, set[str]],
    plan: LessonPlan,
) -> Alike:
    same = {form for pair, forms in unlikely.items() if pair[0] in group for form in forms}
    exercises = {form.exercise for form in same}
    names = [f"`{name}`" for name in plan.exercises if name in exercises]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more exercises"]
    names += ["other cells" if names else "a cell of their own"] * ("" in exercises)
    listed = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    is_theirs = all(group.issuperset(holders[form]) for form in same)
    rarity = "no one else wrote it so" if is_theirs else "so much in common is unlikely by chance"
    reason = f"The code in {listed} is the same apart from names and comments, and {rarity}."
    return Alike(tuple(sorted(group)), reason)


def _published(plan: LessonPlan, lessons: Path | None) -> Iterator[str]:
    """The code in every edition of the lesson."""
    yield inspect.getsource(set_up_the_course)
    if is_bundled(plan):
        paths = [f / f"{plan.file_stem}.ipynb" for f in (notebooks_folder(), solutions_folder())]
    elif lessons:
        paths = [*notebooks_in(lessons / "notebooks"), *notebooks_in(lessons / "solutions")]
    else:
        paths = []
    for path in paths:
        with suppress(OSError, Unreadable):
            yield from code_cells(read_notebook(path.read_bytes()))
