"""Find the submissions that an instructor should look at before releasing marks."""

from collections import defaultdict

from cstm_teach.grading.gradebook.grades import Grade, Gradebook
from cstm_teach.grading.submissions.matching import Directory

_MOST_NAMED = 5


def flag(book: Gradebook, directory: Directory, *, has_roster: bool) -> None:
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
            if not all(verdict.passed for verdict in result.verdicts):
                grade.flags += result.notes[:_MOST_NAMED]
            grade.flags += [
                f"`{verdict.exercise}` ran out of time. If it is only slow, raise --timeout."
                for verdict in result.verdicts
                if verdict.timed_out
            ]
            grade.notes += result.notes
    _flag_possible_senders(book)
    _flag_identical(book)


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


def _flag_owner(grade: Grade, issued_to: str, directory: Directory) -> None:
    owners = [person.id for person in directory.find(issued_to)]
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


def _flag_identical(book: Gradebook) -> None:
    holders = defaultdict(list)
    for grade in book.grades:
        if grade.attempt and not grade.attempt.is_blank:
            holders[grade.attempt.upload.file.copy].append(grade)
    for grades in holders.values():
        for grade in grades:
            others = [other.person.id for other in grades if other is not grade]
            if len(others) > _MOST_NAMED:
                grade.flags.append(f"The file is identical to those of {len(others)} others.")
            elif others:
                grade.flags.append(f"The file is identical to that of {', '.join(others)}.")
