"""Before an instructor's lesson is handed out, try both its editions on the real grader."""

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.errors import UserError
from cstm_teach.grading.sandbox.notebook_marking import Marker
from cstm_teach.grading.submissions.notebook_file import Notebook


def rehearse(solution: Notebook, handout: Notebook, plan: LessonPlan) -> None:
    """The solution must earn every point, and the untouched hand-out none."""
    with Marker(jobs=1) as marker:
        solved, untouched = marker.mark(solution, plan), marker.mark(handout, plan)
    if missed := [verdict.text() for verdict in solved.verdicts if not verdict.passed]:
        heading = "it does not earn full marks, so it and its module disagree:"
        raise UserError("\n".join([heading, *missed, *solved.notes]))
    if given := [f"`{verdict.exercise}`" for verdict in untouched.verdicts if verdict.passed]:
        raise UserError(
            f"students would be given the answer to {' and '.join(given)}. "
            "Put it between ### BEGIN SOLUTION and ### END SOLUTION."
        )
