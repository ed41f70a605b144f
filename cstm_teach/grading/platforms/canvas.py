"""A file for Canvas's Grades > Import."""

import re

from cstm_teach.grading.gradebook.grades import Grade, Gradebook
from cstm_teach.grading.results_folder import Cell
from cstm_teach.grading.submissions.matching import Person
from cstm_teach.grading.submissions.roster import Roster
from cstm_teach.grading.submissions.spelling import squash

_IDENTITY = ("Student", "ID", "SIS User ID", "SIS Login ID", "Section")


def canvas_rows(book: Gradebook, roster: Roster | None) -> list[list[Cell]]:
    """A column for each set lesson. There are no rows if nobody's Canvas id is known."""
    gradebook = roster if roster and roster.platform == "canvas" else None
    possible = {grade.lesson: grade.max_points for grade in book.grades}
    columns = {name: _column(name, book.title(name), gradebook) for name in book.set_work}
    out_of = {name: points or possible[name] for name, (_, points) in columns.items()}
    rows: list[list[Cell]] = []
    for person, grades in book.by_person():
        if identity := _identity(person, gradebook):
            own = {grade.lesson: grade for grade in grades}
            rows.append([*identity, *(_scaled(own.get(name), out_of[name]) for name in columns)])
    if not rows or not columns:
        return []
    return [
        [*_IDENTITY, *(heading for heading, _ in columns.values())],
        ["Points Possible", "", "", "", "", *out_of.values()],
        *rows,
    ]


def _identity(person: Person, gradebook: Roster | None) -> list[str] | None:
    if gradebook:
        cells = person.student.cells if person.student else {}
        known = [cells.get(role, "") for role in ("id", "number", "login", "section")]
        return [cells.get("student", person.name), *known] if cells else None
    ids = {id for s in person.senders if s.platform == "canvas" for id in s.platform_ids}
    return [person.name, ids.pop(), "", "", ""] if len(ids) == 1 else None


def _column(lesson: str, title: str, gradebook: Roster | None) -> tuple[str, float | None]:
    """The gradebook's own heading and points for this lesson, if one assignment is named for it."""
    header = gradebook.header if gradebook else []
    found = [
        at
        for at, heading in enumerate(header)
        if re.search(r"\(\d+\)$", heading)
        and any(squash(name) in squash(heading) for name in (lesson, title))
    ]
    if gradebook is None or len(found) != 1:
        return title, None
    (at,) = found
    for row in gradebook.rows:
        is_maximum = len(row) > at and squash(row[0]) == "pointspossible"
        if is_maximum and re.fullmatch(r"\d+([.,]\d\d?)?", row[at]):
            return header[at], float(row[at].replace(",", "."))
    return header[at], None


def _scaled(grade: Grade | None, out_of: float | None) -> float | None:
    if grade is None or grade.share is None or out_of is None:
        return None
    return round(grade.share * out_of, 2)
