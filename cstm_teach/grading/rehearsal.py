"""Before an instructor's lesson is handed out, try both its editions on the real grader."""

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.checks.verdicts import Verdict
from cstm_teach.errors import UserError
from cstm_teach.grading.sandbox.attached_files import LIMITS, within_limits
from cstm_teach.grading.sandbox.notebook_marking import Marker
from cstm_teach.grading.submissions.notebook_file import Notebook

_ON_FILES = "Keep a data file in solutions/, and give its whole name in a cell that students get."


def rehearse(solution: Notebook, handout: Notebook, plan: LessonPlan) -> None:
    """The solution must earn every point, and the untouched hand-out none.

    A written answer earns none until a person marks it, so it need only be there.
    """
    if too_large := plan.files.keys() - within_limits(plan.files, [])[0].keys():
        raise UserError(f"{min(too_large)} cannot go with it: {LIMITS}.")
    with Marker(jobs=1) as marker:
        solved = marker.mark(solution, plan)
        untouched = marker.mark(handout, plan, find_slips=False)
    if missed := [verdict.text() for verdict in solved.verdicts if not _is_answered(verdict)]:
        heading = "it does not earn full marks, so it and its module disagree:"
        advice = [_ON_FILES] if "FileNotFoundError" in "".join([*missed, *solved.notes]) else []
        raise UserError("\n".join([heading, *missed, *solved.notes, *advice]))
    if given := [
        f"`{verdict.exercise}`" for verdict in untouched.verdicts if _is_answered(verdict)
    ]:
        raise UserError(
            f"students would be given the answer to {' and '.join(given)}. "
            "Put it between ### BEGIN SOLUTION and ### END SOLUTION."
        )


def _is_answered(verdict: Verdict) -> bool:
    return verdict.status in ("right", "written")
