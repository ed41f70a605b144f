"""Turn verdicts into points, with the instructor's weights and overrides.

An exercise is worth its weight. A lesson is worth the sum of its exercises, unless it has a
weight of its own, to which they are all scaled. An override is in the points finally shown.
"""

from collections.abc import Mapping, Sequence

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.grading.gradebook.grades import Grade, Gradebook, Mark
from cstm_teach.grading.gradebook.instructor_sheets import Row
from cstm_teach.grading.results_folder import figure
from cstm_teach.grading.submissions.matching import Directory, Person

Weights = dict[tuple[str, str], float]  # by lesson and exercise; "" is the whole lesson

_ROUNDING = 0.005  # an instructor copies a maximum as it is shown, to two decimals


def blank_weights(book: Gradebook) -> list[tuple[str, str, float, None]]:
    rows: list[tuple[str, str, float, None]] = []
    for lesson, plan in book.lessons.items():
        rows.append((lesson, "", plan.max_points, None))
        rows += [(lesson, name, item.points, None) for name, item in plan.exercises.items()]
    return rows


def read_weights(rows: Sequence[Row], plans: Mapping[str, LessonPlan]) -> Weights:
    weights: Weights = {}
    for row in rows:
        if (weight := row.number("weight")) is None:
            continue
        lesson = row.one_of("lesson", plans)
        exercise = row["exercise"] and row.one_of("exercise", plans[lesson].exercises)
        if weights.setdefault((lesson, exercise), weight) != weight:
            raise row.error(f"{exercise or lesson} already has another weight.")
    return weights


def score(book: Gradebook, weights: Weights) -> None:
    for grade in book.grades:
        if grade.lesson not in book.lessons:
            continue
        verdicts = grade.attempt.verdicts if grade.attempt else ()
        defaults = {v.exercise: v.max_points for v in verdicts} or {
            name: exercise.points for name, exercise in book.lessons[grade.lesson].exercises.items()
        }
        worth = {name: weights.get((grade.lesson, name), x) for name, x in defaults.items()}
        unscaled = sum(worth.values())
        grade.max_points = weights.get((grade.lesson, ""), unscaled) if unscaled else 0
        if grade.status == "graded":
            for verdict in verdicts:
                most = worth[verdict.exercise] * grade.max_points / (unscaled or 1)
                share = verdict.points / verdict.max_points if verdict.max_points else 0
                grade.marks.append(Mark(verdict, share * most, most))
            grade.points = sum(mark.points for mark in grade.marks)


def override(book: Gradebook, rows: Sequence[Row], directory: Directory) -> None:
    seen: dict[tuple[str, str, str], float] = {}
    # A whole lesson's mark has the last word, so those rows go last.
    for row in sorted(rows, key=lambda row: not row["exercise"]):
        points = row.number("points")
        if points is None and not row["comment"]:
            continue
        grade = _grade_meant(row, book, directory)
        mark = _mark_meant(row, grade)
        target = mark or grade
        target.comment = row["comment"] or target.comment
        if points is None:
            continue
        name = mark.verdict.exercise if mark else ""
        if seen.setdefault((grade.person.id, grade.lesson, name), points) != points:
            raise row.error("this mark is already overridden with another number.")
        most = target.max_points or 0
        if points > most + _ROUNDING:
            raise row.error(f"{figure(points)} is more than the maximum of {figure(most)}.")
        target.points, target.overridden = min(points, most), True
        if mark:
            grade.points = sum(each.points for each in grade.marks)
        else:
            grade.status, grade.reason, grade.advice, grade.flags = "graded", "", "", []


def person_meant(row: Row, directory: Directory, heading: str = "student") -> Person:
    typed = row[heading]
    people = directory.find(typed)
    if not people and typed.isdigit():  # a spreadsheet drops the zeros from 007
        people = [p for id, p in directory.people.items() if id.lstrip("0") == typed.lstrip("0")]
    if len(people) > 1:
        raise row.error(f"{typed!r} could be {' or '.join(p.id for p in people)}. Write which.")
    if not people:
        raise row.unknown(heading, directory.people)
    return people[0]


def _grade_meant(row: Row, book: Gradebook, directory: Directory) -> Grade:
    person = person_meant(row, directory)
    if not row["lesson"] and len(book.set_work) != 1:
        raise row.error(f"say which lesson: {', '.join(book.lessons)}.")
    lesson = row.one_of("lesson", book.lessons) if row["lesson"] else book.set_work[0]
    for wanted in (lesson, ""):  # a file of no known lesson can be marked as this one
        for grade in book.grades:
            if grade.person is person and grade.lesson == wanted:
                if not wanted:
                    peer = next(other for other in book.grades if other.lesson == lesson)
                    grade.lesson, grade.max_points = lesson, peer.max_points
                return grade
    raise row.error(f"{person.id} has no row for {lesson}. With --roster, every student has one.")


def _mark_meant(row: Row, grade: Grade) -> Mark | None:
    if not row["exercise"]:
        return None
    if not grade.marks:
        raise row.error(
            f"{grade.person.id} has no marks by exercise ({grade.status}). "
            "Leave `exercise` empty to give a mark for the whole lesson."
        )
    marks = {mark.verdict.exercise: mark for mark in grade.marks}
    return marks[row.one_of("exercise", marks)]
