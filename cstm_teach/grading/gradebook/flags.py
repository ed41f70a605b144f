"""Find the submissions that an instructor should look at before releasing marks."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from cstm_teach.grading.gradebook.grades import Attempt, Grade, Gradebook
from cstm_teach.grading.platforms.every_lms import lms_named
from cstm_teach.grading.submissions.matching import Directory, could_be_called
from cstm_teach.grading.submissions.spelling import name_forms

Likeness = tuple[tuple[str, ...], str]  # the stored results that are alike, and in what

_MOST_NAMED = 5


def flag(book: Gradebook, directory: Directory, alike: Mapping[str, Sequence[Likeness]]) -> None:
    has_roster = any(person.student for person in directory.people.values())
    for grade in book.grades:
        if grade.attempt is None:
            continue
        if has_roster:
            _flag_match(grade)
        if grade.attempt.outcome.issued_to is not None:
            _flag_owner(grade, grade.attempt.outcome.issued_to, directory)
        if result := grade.attempt.outcome.result:
            if grade.lesson not in book.set_work:
                grade.flags.append("Few others handed in this lesson. Is it the wrong notebook?")
            if grade.attempt.is_blank:
                grade.flags.append("Nothing is answered. Was it saved before it was handed in?")
            grade.flags += result.flags
            if any(verdict.status in ("wrong", "unanswered") for verdict in result.verdicts):
                grade.flags += result.notes[:_MOST_NAMED]
            grade.flags += [
                f"`{verdict.exercise}` ran out of time. If it is only slow, raise --timeout."
                for verdict in result.verdicts
                if verdict.timed_out
            ]
            grade.notes += result.notes
    _flag_possible_senders(book)
    _flag_copies(book, alike)


def _flag_match(grade: Grade) -> None:
    person = grade.person
    if len(person.candidates) > 1:
        doubt = f"It could be from {' or '.join(person.candidates)}."
        grade.withhold("ambiguous", doubt, "Say which in matches.csv.")
    elif person.candidates:
        doubt = f"Another sender also fits {person.candidates[0]}."
        grade.withhold("ambiguous", doubt, "Say who is who in matches.csv.")
    elif person.student is None:
        grade.flags.append("Not on the roster. If this is someone on it, say who in matches.csv.")
    elif grade.attempt:
        upload = grade.attempt.upload
        if any(upload in group.uploads for group in person.groups):
            grade.notes.append(f"This is the work of the group {upload.label.name}.")
        elif upload.students and lms_named(upload.label.platform).lasting_ids:
            is_numbered = upload.label.id == person.student.cells.get("id")
            if is_numbered and not could_be_called(person, upload.label.name):
                grade.flags.append(
                    f"It was sent as {upload.sent_as}. If that is a group, give each member "
                    "a row in matches.csv."
                )


def _flag_owner(grade: Grade, issued_to: str, directory: Directory) -> None:
    owners = [person.id for person in directory.find(issued_to)]
    # An LMS may run a name together, with the surname first.
    owners = owners or [p.id for form in name_forms(issued_to) for p in directory.find(form)]
    own_name = Directory([grade.person]).find(issued_to)
    if grade.person.id in owners or (own_name and not owners):
        return
    if owners:
        grade.withhold("issued to another", f"This notebook was issued to {issued_to}.")
    else:  # it may be the same person under another name, so the mark stands
        grade.flags.append(f"This notebook was issued to {issued_to}. Is that someone else?")


def _flag_possible_senders(book: Gradebook) -> None:
    doubtful = defaultdict(list)
    for grade in book.grades:
        for candidate in grade.person.candidates:
            doubtful[candidate, grade.lesson].append(grade.person.id)
    for grade in book.grades:
        senders = doubtful.get((grade.person.id, grade.lesson))
        if senders and grade.status == "missing":
            grade.status = "ambiguous"
            grade.reason = f"May have handed in the work sent as {' or '.join(senders)}."


def _flag_copies(book: Gradebook, alike: Mapping[str, Sequence[Likeness]]) -> None:
    """A prompt to look, never a penalty. Members of one group are not copies of each other."""
    by_file, by_result = defaultdict(list), defaultdict(list)
    for grade in book.grades:
        if grade.attempt and not grade.attempt.is_blank and grade.attempt.outcome.stored:
            by_file[_content(grade.attempt)].append(grade)
            by_result[grade.lesson, grade.attempt.outcome.stored].append(grade)
    for grades in by_file.values():
        for grade in grades:
            if others := _others(grade, grades):
                grade.lasting_flags.append(f"The file is identical to {_those_of(others)}.")
    for lesson, likenesses in alike.items():
        for results, reason in likenesses:
            grades = [grade for stored in results for grade in by_result[lesson, stored]]
            if len({_content(g.attempt) for g in grades if g.attempt}) < 2:
                continue
            for grade in grades:
                theirs = _those_of(_others(grade, grades))
                grade.lasting_flags.append(f"The notebook is like {theirs}. {reason}")


def _content(attempt: Attempt) -> str:
    """Release 0.1.0 kept a file's hash only as the name of its result."""
    return attempt.upload.file.digest or attempt.outcome.stored


def _others(grade: Grade, grades: Sequence[Grade]) -> list[str]:
    own = grade.attempt and grade.attempt.upload
    return [other.person.id for other in grades if other.attempt and other.attempt.upload != own]


def _those_of(others: Sequence[str]) -> str:
    if len(others) > _MOST_NAMED:
        return f"those of {len(others)} others"
    return f"that of {', '.join(others)}"
