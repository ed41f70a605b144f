"""The score that a student last saw, from a notebook's stored outputs. It earns nothing.

Saved notebooks hold the text of every release so far, so only what cannot change is read: the mark
before an exercise's name, and the "3 of 8" in the first line of a score.
"""

import re
from typing import NamedTuple

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.checks.verdicts import MARKS
from cstm_teach.grading.submissions.notebook_file import Notebook, output_text

_MARKED = re.compile(rf"^ *([{''.join(MARKS.values())}]) (\w+)(?=:|$| \()", re.MULTILINE)
_TOTAL = re.compile(r"^\S.*: (\d{1,6}(?:\.\d+)?) of \d[\d.]* points?$", re.MULTILINE)


class SavedScore(NamedTuple):
    points: float
    ticked: frozenset[str]  # the exercises that it shows as right


def saved_score(notebook: Notebook, plan: LessonPlan) -> SavedScore | None:
    """The higher of the last score shown and the last result of each check. None with neither."""
    cells = [cell for cell in notebook["cells"] if cell.get("outputs")]
    latest: dict[str, str] = {}
    total = None
    for cell in sorted(cells, key=lambda cell: cell.get("execution_count") or 0):
        text = "\n".join(map(output_text, cell["outputs"]))
        latest |= {name: mark for mark, name in _MARKED.findall(text) if name in plan.exercises}
        if ".score" in cell["source"] and (totals := _TOTAL.findall(text)):
            total = min(float(totals[-1]), plan.max_points)
    if total is None and not latest:
        return None
    ticked = frozenset(name for name, mark in latest.items() if mark == MARKS["right"])
    points = sum(plan.exercises[name].points for name in ticked)
    return SavedScore(max(points, total or 0), ticked)
