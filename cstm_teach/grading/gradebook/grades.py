"""The gradebook: a grade for each student and lesson."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.checks.verdicts import Verdict
from cstm_teach.checks.written_exercise import WrittenExercise
from cstm_teach.grading.stored_results import Result
from cstm_teach.grading.submissions.labels import Upload
from cstm_teach.grading.submissions.matching import Person
from cstm_teach.grading.submissions.notebook_file import Problem


@dataclass(frozen=True)
class Work:
    """A lesson or an assignment, as far as the gradebook needs it once the marking is done."""

    title: str
    exercises: dict[str, float]  # their points
    written: dict[str, tuple[str, str]] = field(default_factory=dict)  # question, model answer
    key: str = ""  # the fingerprint of a personal assignment's key

    @staticmethod
    def of(plan: LessonPlan, key: str = "") -> "Work":
        written = {
            name: (exercise.question, exercise.model_answer)
            for name, exercise in plan.exercises.items()
            if isinstance(exercise, WrittenExercise)
        }
        return Work(plan.title, {n: e.points for n, e in plan.exercises.items()}, written, key)

    @property
    def max_points(self) -> float:
        return sum(self.exercises.values())


def is_common(count: int, counts: Iterable[int]) -> bool:
    """Whether a lesson was handed in often enough to be set work, not a stray notebook."""
    return 5 * count >= max(counts, default=0)


@dataclass(frozen=True)
class Outcome:
    """What became of one file. With a `problem`, `lesson` is a clue at best, and may be ""."""

    lesson: str
    problem: Problem | None = None
    issued_to: str | None = None
    result: Result | None = None
    is_scratch: bool = False  # a sound notebook that has nothing to do with any lesson
    stored: str = ""  # where the store keeps the result, with the student's code


@dataclass(frozen=True)
class Attempt:
    """One file that a student handed in, and what became of it."""

    upload: Upload
    outcome: Outcome
    lesson: str = ""  # what it was handed in for
    last_batch: int = 0  # the last run that was given it; `upload.batch` is the first

    @property
    def is_wrong_lesson(self) -> bool:
        return self.outcome.lesson not in ("", self.lesson)

    @property
    def is_meant_as_notebook(self) -> bool:
        return self.upload.file.parts[-1].lower().endswith((".ipynb", ".zip"))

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
    is_read: bool = False  # a written answer for which the instructor has entered points

    @property
    def awaits_reading(self) -> bool:
        is_marked = self.is_read or self.overridden or not self.max_points
        return self.verdict.status == "written" and not is_marked


@dataclass(eq=False)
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
    lasting_flags: list[str] = field(default_factory=list)  # no override settles these
    late: bool = False
    lateness: str = ""  # in words for the student: how late, or how long an extension
    penalty: float = 0  # already taken off `points`
    so_far: float | None = None  # the points of an incomplete mark
    excused: bool = False

    @property
    def explanation(self) -> str:
        return f"{self.reason} {self.advice}".strip()

    @property
    def file(self) -> str:
        return self.attempt.upload.file.shown if self.attempt else ""

    @property
    def before_penalty(self) -> float | None:
        return None if self.points is None else self.points + self.penalty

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
        is_stuck = self.pending and self.status != "incomplete"
        return [*([self.explanation] if is_stuck else []), *self.flags, *self.lasting_flags]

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
    lessons: dict[str, Work]
    set_work: list[str]
    ignored: list[str]
    warnings: list[str] = field(default_factory=list)

    def title(self, lesson: str) -> str:
        """Two sets of personal assignments share a title, so there the name tells them apart."""
        if lesson not in self.lessons:
            return "Unknown lesson"
        title = self.lessons[lesson].title
        shared = sum(work.title == title for work in self.lessons.values()) > 1
        return f"{title}: {lesson}" if shared else title

    def by_person(self) -> list[tuple[Person, list[Grade]]]:
        grouped: dict[str, list[Grade]] = {}
        for grade in self.grades:
            grouped.setdefault(grade.person.id, []).append(grade)
        return [(grades[0].person, grades) for grades in grouped.values()]

    def about(self, lessons: Sequence[str]) -> "Gradebook":
        """The part for these lessons, with any file of no known lesson."""
        return Gradebook(
            [grade for grade in self.grades if grade.lesson in (*lessons, "")],
            self.lessons,
            [name for name in self.set_work if name in lessons],
            self.ignored,
            self.warnings,
        )

    def isolation(self) -> list[str]:
        """How the notebooks were run: one sentence, unless grading moved between machines."""
        results = (grade.attempt.outcome.result for grade in self.grades if grade.attempt)
        return sorted({result.isolation for result in results if result} - {""})

    def statuses(self) -> Counter[str]:
        return Counter(grade.status for grade in self.grades)


def total(grades: Sequence[Grade], lessons: Sequence[str]) -> float | None:
    """One student's points over `lessons`. There is none while any of their work awaits a mark."""
    counted = [grade for grade in grades if grade.lesson in lessons]
    marked = [grade.points for grade in counted if grade.points is not None]
    pending = any(grade.pending for grade in counted)
    unplaced = len(marked) < len(lessons) and any(not grade.lesson for grade in grades)
    return None if pending or unplaced or not marked else sum(marked)
