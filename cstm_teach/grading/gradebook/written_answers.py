"""Answers that a person marks. Points are entered for one text, and stand for no other."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence

from cstm_teach.errors import UserError
from cstm_teach.grading.gradebook.adjustments import person_meant
from cstm_teach.grading.gradebook.grades import Grade, Gradebook, Mark
from cstm_teach.grading.gradebook.instructor_sheets import Row
from cstm_teach.grading.results_folder import Cell, figure
from cstm_teach.grading.submissions.matching import Directory
from cstm_teach.terminal import plural


def text_id(text: str) -> str:
    """It starts with a letter, so that no spreadsheet reads it as a number."""
    spaced = " ".join(text.split()).encode("utf-8", "replace")
    return f"t{hashlib.sha256(spaced).hexdigest()[:10]}"


def answers(book: Gradebook) -> Iterator[tuple[Grade, Mark]]:
    for grade in book.grades:
        yield from ((grade, mark) for mark in grade.marks if mark.verdict.status == "written")


def enter_points(
    book: Gradebook, rows: Sequence[Row], directory: Directory
) -> list[dict[str, Cell]]:
    """Give each answer what the sheet says. Return a row for each answer that it lacks."""
    entries = defaultdict(list)
    for row in rows:
        is_filled = row["points"] or row["comment"]
        if is_filled and not row["text_id"]:
            raise row.error("`text_id` is empty. Enter points in the row that has the answer.")
        try:
            lesson = row.one_of("lesson", book.lessons)
            question = row.one_of("question", book.lessons[lesson].exercises)
            entries[person_meant(row, directory).id, lesson, question].append(row)
        except UserError as error:  # the lesson or the class may have changed since
            if is_filled:
                book.warnings.append(f"These points are not used. {error}")
    lacking: list[dict[str, Cell]] = []
    authors = defaultdict(list)
    for grade in book.grades:
        authors[grade.attempt and grade.attempt.upload].append(grade.person.id)
    for grade, mark in answers(book):
        verdict, id = mark.verdict, text_id(mark.verdict.writing)
        group = authors[grade.attempt and grade.attempt.upload]
        theirs = [row for who in group for row in entries[who, grade.lesson, verdict.exercise]]
        current = [row for row in theirs if row["text_id"].lower() == id]
        # A group's answer is marked once, unless a member is given a row of their own.
        own = [r for r in entries[grade.person.id, grade.lesson, verdict.exercise] if r in current]
        _enter(grade, mark, own if any(row["points"] for row in own) else current[:1] + own)
        if not mark.is_read and any(row["points"] for row in theirs):
            grade.flags.append(
                f"The answer to `{verdict.exercise}` has changed since you marked it. "
                "It has a new row in written.csv."
            )
        if not current and grade.person.id == group[0]:
            where = {"lesson": grade.lesson, "question": verdict.exercise, "text_id": id}
            text = {"student": grade.person.id, "answer": " ".join(verdict.writing.split())}
            lacking.append({**where, **text, "out_of": verdict.max_points})
    return sorted(lacking, key=lambda row: (str(row["lesson"]), str(row["question"])))


def _enter(grade: Grade, mark: Mark, rows: Sequence[Row]) -> None:
    most, entered = mark.verdict.max_points, None
    for row in rows:
        mark.comment = row["comment"] or mark.comment
        if (points := row.number("points")) is None:
            continue
        if points > most:
            raise row.error(f"{figure(points)} is more than the maximum of {figure(most)}.")
        if entered not in (None, points):
            raise row.error("this answer already has other points.")
        entered = points
        mark.points, mark.is_read = mark.max_points * points / (most or 1), True
        grade.points = sum(each.points for each in grade.marks)


def hold_incomplete(book: Gradebook) -> None:
    """A mark that lacks a written answer's points is no mark yet, so it reaches no import file."""
    for grade in book.grades:
        unread = sum(mark.awaits_reading for mark in grade.marks)
        if unread and not grade.overridden:
            grade.status, grade.so_far, grade.points = "incomplete", grade.points, None
            grade.reason = f"{plural(unread, 'written answer')} still to be marked."
            grade.advice = "Enter the points in written.csv."
