"""The gradebook: a grade for each student and lesson."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.checks.verdicts import Verdict
from cstm_teach.grading.class_marking import Outcome
from cstm_teach.grading.submissions.matching import Person
from cstm_teach.grading.submissions.senders import Upload


@dataclass(frozen=True)
class Attempt:
    """One file that a student handed in, and what became of it."""

    upload: Upload
    outcome: Outcome

    @property
    def verdicts(self) -> Sequence[Verdict]:
        return self.outcome.result.verdicts if self.outcome.result else ()

    @property
    def points(self) -> float:
        return sum(verdict.points for verdict in self.verdicts)

    @property
    def score(self) -> str:
        """Before weights and overrides."""
        return f"{self.points:g} of {sum(verdict.max_points for verdict in self.verdicts):g}"

    @property
    def is_blank(self) -> bool:
        return all(verdict.status == "unanswered" for verdict in self.verdicts)


@dataclass
class Mark:
    """One exercise, after weights and overrides."""

    verdict: Verdict
    points: float
    max_points: float
    overridden: bool = False
    comment: str = ""


@dataclass
class Grade:
    """A row of grades.csv. The student sees `notes`; only the instructor sees `flags`."""

    person: Person
    lesson: str
    status: str
    reason: str = ""
    attempt: Attempt | None = None
    passed_over: list[Attempt] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    points: float | None = None
    max_points: float | None = None
    overridden: bool = False
    comment: str = ""
    advice: str = ""  # for the instructor alone, where `reason` is for the student too

    @property
    def explanation(self) -> str:
        return f"{self.reason} {self.advice}".strip()

    @property
    def file(self) -> str:
        return self.attempt.upload.file.shown if self.attempt else ""

    @property
    def late(self) -> bool:
        return bool(self.attempt and self.attempt.upload.label.late)

    @property
    def share(self) -> float | None:
        return None if self.points is None or not self.max_points else self.points / self.max_points

    @property
    def adjusted(self) -> bool:
        return self.overridden or any(mark.overridden for mark in self.marks)

    @property
    def pending(self) -> bool:
        return self.status not in ("graded", "missing")

    @property
    def doubts(self) -> list[str]:
        """Why the instructor should look at this before releasing marks."""
        return [self.explanation, *self.flags] if self.pending else self.flags

    def withhold(self, status: str, reason: str, advice: str = "") -> None:
        """Give no mark until the instructor has decided, but say what it would be."""
        if self.status == "graded" and self.attempt:
            self.status, self.reason = status, reason
            self.advice = f"{advice} It would earn {self.attempt.score}.".strip()
        else:
            self.flags.append(f"{reason} {advice}".strip())


@dataclass(frozen=True)
class Gradebook:
    """`lessons` are all that were handed in. Those in `set_work` were expected of everyone."""

    grades: list[Grade]
    lessons: dict[str, LessonPlan]
    set_work: list[str]
    ignored: list[str]

    def title(self, lesson: str) -> str:
        """Two sets of personal assignments share a title, so there the name tells them apart."""
        if lesson not in self.lessons:
            return "Unknown lesson"
        title = self.lessons[lesson].title
        shared = sum(plan.title == title for plan in self.lessons.values()) > 1
        return f"{title}: {lesson}" if shared else title

    def by_person(self) -> list[tuple[Person, list[Grade]]]:
        grouped: dict[str, list[Grade]] = {}
        for grade in self.grades:
            grouped.setdefault(grade.person.id, []).append(grade)
        return [(grades[0].person, grades) for grades in grouped.values()]

    def isolation(self) -> list[str]:
        """How the notebooks were run: one sentence, unless grading moved between machines."""
        results = (grade.attempt.outcome.result for grade in self.grades if grade.attempt)
        return sorted({result.isolation for result in results if result})

    def statuses(self) -> Counter[str]:
        return Counter(grade.status for grade in self.grades)


def total(grades: Sequence[Grade], lessons: Sequence[str]) -> float | None:
    """One student's points over `lessons`. There is none while any of their work awaits a mark."""
    counted = [grade for grade in grades if grade.lesson in lessons]
    marked = [grade.points for grade in counted if grade.points is not None]
    pending = any(grade.pending for grade in counted)
    unplaced = len(marked) < len(lessons) and any(not grade.lesson for grade in grades)
    return None if pending or unplaced or not marked else sum(marked)
