"""Notice work that a student did and the grader could not credit. Nothing here changes a mark."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.checks.verdicts import Verdict
from cstm_teach.grading.sandbox.attached_files import LIMITS
from cstm_teach.grading.submissions.notebook_file import Notebook
from cstm_teach.grading.submissions.saved_score import SavedScore

_KINDS = {"markdown": "Markdown", "raw": "raw"}
_MISSED = ("wrong", "unanswered")
_FENCED = re.compile(r"^(```|~~~).*?^\1", re.MULTILINE | re.DOTALL)
_LEFT_BLANK = re.compile(r"""\.\.\.[\s"']*(#.*)?\Z""")
_LONGEST_TEXT = 20_000  # of a cell that is searched; a pasted picture can be far longer
_MOST_NAMED = 5


def misplaced_answers(notebook: Notebook, verdicts: Sequence[Verdict]) -> dict[str, str]:
    """For each exercise that is missed and is answered in a cell that never runs: which cell."""
    found = {}
    for number, cell in enumerate(notebook["cells"], start=1):
        for verdict in verdicts if cell["cell_type"] != "code" else ():
            text, name = cell["source"][:_LONGEST_TEXT], verdict.exercise
            if verdict.status in _MISSED and name in text and _answers(text, name):
                kind = _KINDS.get(cell["cell_type"], "text")
                found[name] = f"cell {number} from the top, which is a {kind} cell"
    return found


def with_pointers(
    verdicts: Sequence[Verdict], misplaced: dict[str, str], saved: SavedScore | None
) -> list[Verdict]:
    """The verdicts, telling the student where an answer went."""
    told = []
    for verdict in verdicts:
        if place := misplaced.get(verdict.exercise):
            advice = "Python never runs such a cell. Change its type to Code, and run it."
            if verdict.status == "unanswered":
                verdict = replace(
                    verdict, headline=f"your answer is in {place}.", details=(advice,)
                )
            else:
                other = f"There is another answer in {place}. {advice}"
                verdict = replace(verdict, details=(*verdict.details, other))
        elif saved and verdict.exercise in saved.ticked and not verdict.passed:
            advice = (
                "Your saved notebook shows a ✓ here. It may have passed with a cell or a file that "
                "has since changed or gone: restart the kernel and run all cells to see."
            )
            verdict = replace(verdict, details=(*verdict.details, advice))
        told.append(verdict)
    return told


def flags(
    plan: LessonPlan,
    verdicts: Sequence[Verdict],
    misplaced: dict[str, str],
    saved: SavedScore | None,
    left_out: Sequence[str],
) -> Iterator[str]:
    """Reasons for the instructor to look at the notebook."""
    points = sum(verdict.points for verdict in verdicts)
    missed = [v.exercise for v in verdicts if v.status in _MISSED]
    if saved:
        lost = ", ".join(f"`{name}`" for name in missed if name in saved.ticked)
        if saved.points > points + 1e-9:
            yield f"Its saved score, {saved.points:g}, is above this mark, {points:g}." + (
                f" It shows a ✓ for {lost}." if lost else ""
            )
        elif lost:
            yield f"As saved, it shows a ✓ for {lost}, which did not pass here."
    for name, place in misplaced.items():
        yield f"An answer to `{name}` is in {place}, so it was not run."
    for verdict in verdicts:
        if verdict.status == "wrong" and plan.exercises[verdict.exercise].kind == "written":
            yield f"The written answer `{verdict.exercise}` could not be read. See its cell."
    if left_out and missed:
        yield f"It ran without {', '.join(left_out[:_MOST_NAMED])}: {LIMITS}."


def _answers(text: str, name: str) -> bool:
    """Whether it holds code that gives the name something other than `...`.

    Between its sentences, a lesson may show the form of a value. It never shows a whole function.
    """
    prose = _FENCED.sub("", text)
    starts = [
        (rf"def +{name}\(", text),
        (rf"(\w+, *)*{name}(, *\w+)* *=(?!=)", prose if prose.strip() else text),
    ]
    found = (re.search(rf"(?m)^{start}.*(\n([ \t].*)?$)*", where) for start, where in starts)
    return any(code and not _LEFT_BLANK.search(code[0][-200:].rstrip()) for code in found)
