"""Decide which of a student's files counts for each lesson, and who has handed in nothing."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from cstm_teach.grading.class_marking import Examiner, is_common
from cstm_teach.grading.gradebook.grades import Attempt, Grade, Gradebook
from cstm_teach.grading.submissions.downloads import File
from cstm_teach.grading.submissions.matching import Person
from cstm_teach.grading.submissions.notebook_file import Problem

_SAME_MOMENT = 2  # seconds: zips keep times no more exactly, and copying a folder takes a moment
_WHOLE_FOLDER = 3  # untouched lessons; fewer may be work that was never saved


def draw_up(
    people: Sequence[Person], examiner: Examiner, loose: Sequence[File], *, has_roster: bool
) -> Gradebook:
    attempts = {p.id: [Attempt(u, examiner.outcome(u.file)) for u in p.uploads] for p in people}
    handed_in = {id: _their_own(sent) for id, sent in attempts.items()}
    counts = Counter(name for sent in handed_in.values() for name in _worked_on(sent))
    lessons = {name: plan for name, plan in examiner.plans.items() if name in counts}
    set_work = [name for name in lessons if is_common(counts[name], counts.values())]
    grades, ignored = [], [file.shown for file in loose]
    for person in people:
        own = _grades(person, handed_in[person.id], set_work)
        used = [a for grade in own for a in (grade.attempt, *grade.passed_over)]
        spare = [a.upload for a in attempts[person.id] if a not in used]
        ignored += [upload.file.shown for upload in spare if not upload.label.is_receipt]
        if has_roster and person.student:
            absent = set(set_work or ([] if own else [""])) - {grade.lesson for grade in own}
            own += [Grade(person, name, "missing", "Nothing was handed in.") for name in absent]
        grades += sorted(own, key=lambda grade: [*lessons, ""].index(grade.lesson))
    return Gradebook(grades, lessons, set_work, sorted(ignored))


def _their_own(attempts: list[Attempt]) -> list[Attempt]:
    """A zipped work folder may hold the course's solutions beside the student's notebooks."""
    own = [a for a in attempts if "solutions" not in a.upload.inner[:-1]]
    return own or attempts


def _worked_on(attempts: list[Attempt]) -> set[str]:
    """The lessons that a student meant to hand in: a whole folder holds untouched ones too."""
    lessons = {attempt.outcome.lesson for attempt in attempts} - {""}
    touched = lessons & {a.outcome.lesson for a in attempts if a.outcome.problem or not a.is_blank}
    return touched if touched and len(lessons - touched) >= _WHOLE_FOLDER else lessons


def _grades(person: Person, attempts: list[Attempt], set_work: list[str]) -> list[Grade]:
    by_lesson, meant = defaultdict(list), {"", *set_work, *_worked_on(attempts)}
    for attempt in attempts:
        if attempt.outcome.lesson in meant:
            by_lesson[attempt.outcome.lesson].append(attempt)
    unplaced = by_lesson.pop("", [])
    lacking = [name for name in set_work if name not in by_lesson]
    # A data file, a receipt or a scratch notebook beside the work is not a failed submission.
    notebooks = [
        a for a in unplaced if _meant_as_notebook(a) and (lacking or not a.outcome.is_scratch)
    ]
    files = [attempt for attempt in unplaced if not attempt.upload.label.is_receipt]
    failed = notebooks or ([] if by_lesson else files or unplaced)
    if failed and len(lacking) == 1:
        by_lesson[lacking[0]] = failed
    elif failed and not lacking and len(by_lesson) == 1:
        next(iter(by_lesson.values())).extend(failed)
    elif failed:
        by_lesson[""] = failed
    return [_grade(person, lesson, found) for lesson, found in by_lesson.items()]


def _meant_as_notebook(attempt: Attempt) -> bool:
    return attempt.upload.file.parts[-1].lower().endswith((".ipynb", ".zip"))


def _grade(person: Person, lesson: str, attempts: list[Attempt]) -> Grade:
    readable = [attempt for attempt in attempts if attempt.outcome.result]
    latest = _latest(readable or attempts)
    chosen = max(latest, key=lambda attempt: (attempt.points, _meant_as_notebook(attempt)))
    others = [attempt for attempt in attempts if attempt is not chosen]
    if problem := chosen.outcome.problem:
        if chosen.upload.label.is_receipt:
            problem = Problem(problem.status, "No file was attached.")
        return Grade(
            person, lesson, problem.status, problem.reason, chosen, others, advice=problem.advice
        )
    grade = Grade(person, lesson, "graded", "", chosen, others)
    if len(latest) > 1:
        grade.notes.append(f"{len(latest)} notebooks were handed in together. The best counts.")
        if any(attempt.points != chosen.points for attempt in latest):
            grade.flags.append("Nothing says which notebook is the latest, so the best counts.")
    elif len(readable) > 1:
        grade.notes.append(f"The latest of {len(readable)} attempts counts.")
    best = max(readable, key=lambda attempt: attempt.points)
    if best.points > chosen.points:
        grade.flags.append(f"An earlier attempt earned more: {best.score}, not {chosen.score}.")
    newest = _latest(attempts)
    for attempt in others:
        broken = attempt.outcome.problem
        if broken and attempt in newest and (_meant_as_notebook(attempt) or chosen not in newest):
            name = attempt.upload.file.parts[-1]
            grade.notes.append(f"{name} could not be graded. {broken.reason}")
            grade.flags.append(
                f"The latest readable notebook counts. {grade.notes[-1]} {broken.advice}".strip()
            )
    return grade


def _latest(attempts: list[Attempt]) -> list[Attempt]:
    """The last attempt, with any that cannot be told from it. An LMS's word beats a file's date."""
    labels = [attempt.upload.label for attempt in attempts]
    if all(label.platform is None for label in labels):
        last = max(attempt.upload.file.modified for attempt in attempts)
        return [a for a in attempts if a.upload.file.modified >= last - _SAME_MOMENT]
    if len({label.platform for label in labels}) > 1 or any(x.attempt is None for x in labels):
        return attempts
    last = max(label.attempt or 0 for label in labels)
    return [attempt for attempt in attempts if attempt.upload.label.attempt == last]
