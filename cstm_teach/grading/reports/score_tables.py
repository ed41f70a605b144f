"""grades.csv and exercises.csv."""

from collections.abc import Iterator, Mapping

from cstm_teach.grading.gradebook.grades import Gradebook
from cstm_teach.grading.results_folder import Cell


def grade_rows(book: Gradebook, pages: Mapping[str, str]) -> Iterator[list[Cell]]:
    yield [
        *("student", "lesson", "status", "points", "max_points", "reason"),
        *("name", "late", "overridden", "needs_a_look", "notes", "file", "feedback"),
        *("before_penalty", "penalty", "lateness", "points_so_far", "excused"),
    ]
    for grade in book.grades:
        person = grade.person
        yield [
            *(
                person.id,
                grade.lesson,
                grade.status,
                grade.points,
                grade.max_points,
                grade.explanation,
            ),
            *(person.name, _yes(grade.late), _yes(grade.adjusted), " ".join(grade.doubts)),
            *(" ".join(grade.notes), grade.file, pages.get(person.id)),
            *(grade.before_penalty, grade.penalty or None, grade.lateness, grade.so_far),
            _yes(grade.excused),
        ]


def exercise_rows(book: Gradebook) -> Iterator[list[Cell]]:
    yield [
        *("student", "lesson", "exercise", "result", "points", "max_points"),
        *("mistake", "overridden", "feedback", "slip", "comment"),
    ]
    for grade in book.grades:
        for mark in grade.marks:
            verdict = mark.verdict
            yield [
                *(grade.person.id, grade.lesson, verdict.exercise, verdict.status),
                None if mark.awaits_reading else mark.points,
                *(mark.max_points, verdict.mistake, _yes(mark.overridden)),
                *(verdict.headline, verdict.slip, mark.comment),
            ]


def _yes(condition: bool) -> str:
    return "yes" if condition else ""
