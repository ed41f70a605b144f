"""Fill in the offline grading worksheet that the instructor downloaded from Moodle."""

import re
from collections import Counter
from collections.abc import Sequence
from html import escape

from cstm_teach.errors import UserError
from cstm_teach.grading.gradebook.grades import Grade, Gradebook, total
from cstm_teach.grading.results_folder import Cell, figure
from cstm_teach.grading.submissions.roster import Roster
from cstm_teach.grading.submissions.spelling import squash

# Moodle translates its headings. These are English, German, French, Spanish and Dutch.
_GRADE = "grade bewertung note calificacion cijfer"
_MAXIMUM = "maximumgrade bestwertung notemaximale calificacionmaxima maximumcijfer"
_COMMENTS = "feedbackcomments feedbackalskommentar"


def worksheet_rows(book: Gradebook, worksheet: Roster) -> list[list[Cell]]:
    """The worksheet with each total scaled to its maximum grade. Rows with no total are kept."""
    header = worksheet.header
    at_grade, at_maximum, at_comments = (_find(header, x) for x in (_GRADE, _MAXIMUM, _COMMENTS))
    if at_grade is None or at_maximum is None:
        raise UserError(
            f"{worksheet.path} has no columns headed Grade and Maximum Grade. Set the assignment's "
            "grade type to Point, and download the worksheet with Moodle in English."
        )
    lessons = _lessons_covered(book, worksheet)
    possible = sum(
        {g.lesson: g.max_points or 0 for g in book.grades if g.lesson in lessons}.values()
    )
    rows = [row + [""] * (len(header) - len(row)) for row in worksheet.rows]
    for person, grades in book.by_person():
        points = total(grades, lessons)
        if person.student is None or points is None or not possible:
            continue
        row = rows[person.student.row]
        row[at_grade] = _scaled(points / possible, row[at_maximum], worksheet)
        if at_comments is not None and not row[at_comments]:
            row[at_comments] = _comments([g for g in grades if g.lesson in lessons], book)
    return [list(row) for row in rows[worksheet.header_row :] if any(row)]


def _find(header: Sequence[str], headings: str) -> int | None:
    return next((at for at, cell in enumerate(header) if squash(cell) in headings.split()), None)


def _lessons_covered(book: Gradebook, worksheet: Roster) -> list[str]:
    """A worksheet belongs to one assignment, and the numbers in a download say which."""
    participants = {student.cells.get("participant") for student in worksheet.students}
    handed_in = [(g.lesson, g.attempt.upload.label.id) for g in book.grades if g.attempt]
    sizes = Counter(lesson for lesson, _ in handed_in)
    theirs = Counter(lesson for lesson, id in handed_in if id in participants)
    covered = [name for name in book.set_work if 2 * theirs[name] > sizes[name]]
    return covered or book.set_work


def _scaled(share: float, maximum: str, worksheet: Roster) -> str:
    if not re.fullmatch(r"\d+([.,]\d\d?0*)?", maximum):
        raise UserError(f"{worksheet.path} has {maximum!r} as a maximum grade, not a number.")
    grade = f"{share * float(maximum.replace(',', '.')):.2f}"
    return grade.replace(".", ",") if "," in maximum else grade


def _comments(grades: Sequence[Grade], book: Gradebook) -> str:
    """Moodle shows this cell as HTML."""
    lines = []
    for grade in grades:
        if grade.points is None:
            lines.append(f"{book.title(grade.lesson)}: not handed in.")
            continue
        points = f"{figure(grade.points)} of {figure(grade.max_points or 0)} points"
        lines.append(f"{book.title(grade.lesson)}: {points}. {grade.comment}".strip())
        lines += [
            f"{mark.verdict.exercise}: {mark.comment or mark.verdict.headline}"
            for mark in grade.marks
            if mark.comment or mark.points < mark.max_points
        ]
    return "".join(f"<p>{escape(line, quote=False)}</p>" for line in lines)
