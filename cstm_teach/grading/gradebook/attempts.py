"""Decide which of a student's files counts for each lesson, and who has handed in nothing."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

from cstm_teach.grading.gradebook.grades import Attempt, Grade, Gradebook, Work, is_common
from cstm_teach.grading.submissions.labels import Upload
from cstm_teach.grading.submissions.matching import Person
from cstm_teach.grading.submissions.notebook_file import Problem

_SAME_MOMENT = 2  # seconds: zips keep times no more exactly, and copying a folder takes a moment


def choose_attempts(
    people: Sequence[Person],
    attempts: Sequence[Attempt],
    work: Mapping[str, Work],
    *,
    named: Collection[str],
) -> Gradebook:
    """A grade, as yet without points, for each person and lesson. `named` lessons were set."""
    by_upload: dict[Upload, list[Attempt]] = defaultdict(list)
    for attempt in attempts:
        by_upload[attempt.upload].append(attempt)
    sent: dict[Person, dict[str, list[Attempt]]] = {}
    for person in people:
        sent[person] = defaultdict(list)
        for upload in dict.fromkeys(person.uploads):
            for attempt in by_upload[upload]:
                sent[person][attempt.lesson].append(attempt)
    counts = Counter(name for own in sent.values() for name in own if name)
    lessons = {name: work[name] for name in work if name in counts}
    set_work = [n for n in lessons if n in named or is_common(counts[n], counts.values())]
    grades = []
    for person, by_lesson in sent.items():
        absent = [name for name in set_work if name not in by_lesson]
        if not absent and len(by_lesson) > 1:  # good work has since come in the place of this
            by_lesson.pop("", None)
        own = [_grade(person, lesson, found) for lesson, found in by_lesson.items()]
        if person.student:
            absent = absent if set_work or own else [""]
            own += [Grade(person, name, "missing", "Nothing was handed in.") for name in absent]
        grades += sorted(own, key=lambda grade: [*lessons, ""].index(grade.lesson))
    return Gradebook(grades, lessons, set_work, [])


def _grade(person: Person, lesson: str, attempts: list[Attempt]) -> Grade:
    readable = [attempt for attempt in attempts if attempt.outcome.result]
    latest = _latest(readable or [a for a in attempts if not a.is_wrong_lesson] or attempts)
    chosen = max(latest, key=lambda attempt: (attempt.points, attempt.is_meant_as_notebook))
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
    newest = _latest([attempt for attempt in attempts if not attempt.is_wrong_lesson])
    for attempt in others:
        broken = attempt.outcome.problem
        if broken and attempt.is_wrong_lesson:
            grade.flags.append(f"{attempt.upload.file.parts[-1]} does not count. {broken.reason}")
        elif (
            broken and attempt in newest and (attempt.is_meant_as_notebook or chosen not in newest)
        ):
            name = attempt.upload.file.parts[-1]
            grade.notes.append(f"{name} could not be graded. {broken.reason}")
            grade.flags.append(
                f"The latest readable notebook counts. {grade.notes[-1]} {broken.advice}".strip()
            )
    return grade


def _latest(attempts: list[Attempt]) -> list[Attempt]:
    """The last attempt, with any that cannot be told from it. An LMS's word beats a file's date."""
    labels = [attempt.upload.label for attempt in attempts]
    if len({label.platform for label in labels}) == 1 and None not in (x.attempt for x in labels):
        last = max(label.attempt or 0 for label in labels)
        return [attempt for attempt in attempts if attempt.upload.label.attempt == last]
    # Failing that, a file is later than any that was no longer there when it came.
    newest = max(attempt.upload.batch for attempt in attempts)
    attempts = [attempt for attempt in attempts if attempt.last_batch >= newest]
    if any(attempt.upload.label.platform for attempt in attempts):
        return attempts
    last = max(attempt.upload.file.modified for attempt in attempts)
    return [a for a in attempts if a.upload.file.modified >= last - _SAME_MOMENT]
