"""Turn verdicts into points, with the instructor's weights and overrides.

An exercise is worth its weight. A lesson is worth the sum of its exercises, unless it has a
weight of its own, to which they are all scaled. An override is in the points finally shown.
"""

from collections.abc import Collection, Mapping, Sequence

from cstm_teach.grading.gradebook.grades import Grade, Gradebook, Mark, Work
from cstm_teach.grading.gradebook.instructor_sheets import Row
from cstm_teach.grading.results_folder import figure
from cstm_teach.grading.submissions.matching import Directory, Person

Weights = dict[tuple[str, str], float]  # by lesson and exercise; "" is the whole lesson

_UNKNOWN = "?"  # the hash of a file that release 0.1.0 could not read
_ROUNDING = 0.005  # an instructor copies a maximum as it is shown, to two decimals


def blank_weights(book: Gradebook) -> list[tuple[str, str, float, None]]:
    rows: list[tuple[str, str, float, None]] = []
    for lesson, work in book.lessons.items():
        rows.append((lesson, "", work.max_points, None))
        rows += [(lesson, name, points, None) for name, points in work.exercises.items()]
    return rows


def read_weights(rows: Sequence[Row], known: Mapping[str, Work]) -> Weights:
    weights: Weights = {}
    for row in rows:
        if (weight := row.number("weight")) is None:
            continue
        lesson = row.one_of("lesson", known)
        exercise = row["exercise"] and row.one_of("exercise", known[lesson].exercises)
        if weights.setdefault((lesson, exercise), weight) != weight:
            raise row.error(f"{exercise or lesson} already has another weight.")
    return weights


def score(book: Gradebook, weights: Weights) -> None:
    for grade in book.grades:
        if grade.lesson not in book.lessons:
            continue
        verdicts = grade.attempt.verdicts if grade.attempt else ()
        defaults = {v.exercise: v.max_points for v in verdicts}
        defaults = defaults or book.lessons[grade.lesson].exercises
        worth = {name: weights.get((grade.lesson, name), x) for name, x in defaults.items()}
        unscaled = sum(worth.values())
        grade.max_points = weights.get((grade.lesson, ""), unscaled) if unscaled else 0
        if grade.status == "graded":
            for verdict in verdicts:
                most = worth[verdict.exercise] * grade.max_points / (unscaled or 1)
                share = verdict.points / verdict.max_points if verdict.max_points else 0
                grade.marks.append(Mark(verdict, share * most, most))
            grade.points = sum(mark.points for mark in grade.marks)


def override(
    book: Gradebook,
    rows: Sequence[Row],
    directory: Directory,
    known: Collection[str],
    entered_for: Mapping[str, str],
) -> dict[str, str]:
    """`entered_for` says which file, and lesson, each row first met. Return it up to date."""
    files: dict[str, str] = {}
    seen: dict[tuple[str, str, str], float] = {}
    # A whole lesson's mark has the last word, so those rows go last.
    for row in sorted(rows, key=lambda row: not row["exercise"]):
        points = row.number("points")
        if points is None and not row["comment"]:
            continue
        if not row["lesson"]:
            row = _with_lesson(row, book, entered_for, files)
        if (lesson := row.one_of("lesson", known)) not in book.lessons:
            book.warnings.append(f"{row.place} is not used yet: {lesson} has not been graded here.")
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
        entry = " | ".join([grade.person.key, grade.lesson, name, figure(points), row["comment"]])
        sent = grade.attempt
        file = sent.upload.file.digest or sent.outcome.stored or _UNKNOWN if sent else ""
        files[entry] = file if entered_for.get(entry) in (None, _UNKNOWN) else entered_for[entry]
        if files[entry] != file:
            grade.lasting_flags.append(
                f"The override of {name or 'the total'} was entered before this file came, and "
                "still stands. Delete its row, or change its points or comment to confirm it."
            )
        target.points, target.overridden = min(points, most), True
        if mark:
            grade.points = sum(each.points for each in grade.marks)
        else:
            grade.status, grade.reason, grade.advice, grade.flags = "graded", "", "", []
    return files


def _with_lesson(
    row: Row, book: Gradebook, entered_for: Mapping[str, str], files: dict[str, str]
) -> Row:
    """A row that named no lesson when there was only one goes on meaning that one."""
    entry = row.entry
    files[entry] = entered_for.get(entry) or (book.set_work[0] if len(book.set_work) == 1 else "")
    if not files[entry]:
        raise row.error(f"say which lesson: {', '.join(book.lessons)}.")
    return Row(row.place, row.cells | {"lesson": files[entry]})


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
    lesson = row.one_of("lesson", book.lessons)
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
