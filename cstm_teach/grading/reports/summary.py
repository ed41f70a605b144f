"""The figures in the class report: how scores spread, what was hard, and what to reteach."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from statistics import mean, median

from cstm_teach.checks.verdicts import Verdict
from cstm_teach.grading.gradebook.grades import Grade, Gradebook

BANDS = 10


@dataclass(frozen=True)
class ExerciseSummary:
    name: str
    results: Counter[str]

    def share(self, status: str) -> float:
        return self.results[status] / self.results.total()


@dataclass(frozen=True)
class CommonMistake:
    """`example` is what the first of `students` was told."""

    name: str
    example: Verdict
    students: list[str]
    lines: list[str]  # of their code, where the slip was traced to one


@dataclass(frozen=True)
class LessonSummary:
    """Shares run from 0 to 1. `bands` counts scores by tenths, then full marks on their own."""

    name: str
    title: str
    graded: int
    median: float
    mean: float
    bands: list[int]
    exercises: list[ExerciseSummary]
    mistakes: list[CommonMistake]


def summarise(book: Gradebook) -> list[LessonSummary]:
    """A summary of each set lesson that has any marks."""
    marked = [grade for grade in book.grades if grade.share is not None or grade.so_far is not None]
    by_lesson = {name: [g for g in marked if g.lesson == name] for name in book.set_work}
    return [_lesson(name, book.title(name), own) for name, own in by_lesson.items() if own]


def _lesson(name: str, title: str, grades: list[Grade]) -> LessonSummary:
    shares = [_earned(grade) for grade in grades]
    counts = Counter(int(round(share * BANDS, 6)) for share in shares)
    bands = [counts[band] for band in range(BANDS + 1)]
    hardest, mistakes = _hardest_first(grades), _commonest_first(grades)
    return LessonSummary(
        name, title, len(grades), median(shares), mean(shares), bands, hardest, mistakes
    )


def _earned(grade: Grade) -> float:
    """What the work shows, so before any penalty and without the answers still to be read."""
    unread = sum(mark.max_points for mark in grade.marks if mark.awaits_reading)
    if grade.so_far is not None:
        return grade.so_far / ((grade.max_points or 0) - unread or 1)
    return (grade.before_penalty or 0) / (grade.max_points or 1)


def _hardest_first(grades: list[Grade]) -> list[ExerciseSummary]:
    results: dict[str, Counter[str]] = defaultdict(Counter)
    for grade in grades:
        for mark in grade.marks:
            results[mark.verdict.exercise][mark.verdict.status] += 1
    summaries = [ExerciseSummary(name, counts) for name, counts in results.items()]
    checked = [exercise for exercise in summaries if not exercise.results["written"]]
    return sorted(checked, key=lambda exercise: exercise.share("right"))


def _commonest_first(grades: list[Grade]) -> list[CommonMistake]:
    found: dict[tuple[str, str], CommonMistake] = {}
    for grade in grades:
        for verdict in (mark.verdict for mark in grade.marks):
            if name := verdict.mistake or verdict.slip:
                key = (verdict.exercise, name)
                common = found.setdefault(key, CommonMistake(name, verdict, [], []))
                common.students.append(grade.person.id)
                if verdict.quoted and verdict.quoted not in common.lines:
                    common.lines.append(verdict.quoted)
    return sorted(found.values(), key=lambda mistake: -len(mistake.students))
