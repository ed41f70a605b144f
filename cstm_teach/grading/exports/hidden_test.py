"""What an exported nbgrader test calls.

Instructors' courses and databases hold this import, so its path and signature can never change.
"""

from functools import cache
from pathlib import Path

from cstm_teach.checks.exercises import GRADER_SEED
from cstm_teach.checks.observations import observe
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.course.catalogue import bundled_plan, own_plans
from cstm_teach.errors import UserError

MODULES_FOLDER = "cstm_lessons"

_SECONDS = 15  # with the visible check's 10, inside nbgrader's default of 30 for a cell


def require_right(lesson: str, exercise: str, answer: object, *, own: bool = False) -> None:
    """Fail, with the diagnosis, unless the answer is right on the grader's inputs."""
    task = (_own_plan(lesson) if own else bundled_plan(lesson)).exercises[exercise]
    verdict = task.judge(observe(answer, task.request(GRADER_SEED), seconds=_SECONDS), GRADER_SEED)
    if not verdict.passed:
        raise AssertionError(verdict.text())


@cache
def _own_plan(lesson: str) -> LessonPlan:
    """nbgrader runs a notebook somewhere below the course folder, where the modules are."""
    for course in [Path.cwd(), *Path.cwd().parents]:
        if (folder := course / MODULES_FOLDER / lesson).is_dir():
            return own_plans(folder)[lesson]
    raise UserError(
        f"The course folder has no {MODULES_FOLDER}/{lesson}, which is not the student's fault. "
        "Export the lesson to it again, then run `nbgrader autograde --force`."
    )
