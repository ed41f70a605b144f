"""Say whose each attempt of the term is: by the roster, by matches.csv, or as settled before."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cstm_teach.grading.gradebook.adjustments import person_meant
from cstm_teach.grading.gradebook.grades import Attempt
from cstm_teach.grading.gradebook.instructor_sheets import MATCHES
from cstm_teach.grading.submissions.labels import Upload
from cstm_teach.grading.submissions.matching import Directory, Person, match_people
from cstm_teach.grading.submissions.roster import Roster
from cstm_teach.grading.submissions.roster_changes import doubts_about_changes, with_roster
from cstm_teach.grading.submissions.senders import Sender, group_by_sender
from cstm_teach.grading.term_record import Term


def use_roster(term: Term, roster: Roster | None) -> list[str]:
    """Return warnings."""
    before = term.students
    if roster:
        term.sections = with_roster(term.sections, roster.students, term.students_with_marks())
    term.use_export(roster)
    return doubts_about_changes(before, term.students)


def people_of(term: Term, out: Path) -> tuple[list[Person], list[str]]:
    """Everyone in the term, and a warning for each row of matches.csv that fits no sender."""
    senders = group_by_sender(dict.fromkeys(attempt.upload for attempt in term.attempts))
    settled, warnings = _settled(senders, term, out)
    return match_people(senders, term.students, settled=settled, lessons=[*term.offered]), warnings


def with_matches(
    attempts: Sequence[Attempt], term: Term, out: Path, roster: Roster | None
) -> list[list[Attempt]]:
    """A new download's attempts, in a list for each person, with what the roster says of them."""
    before = {attempt.upload.file.identity: attempt for attempt in term.attempts}
    # A roster is of one week, so it corrects no earlier match in a folder of several weeks.
    is_for_all = roster is not None and len({a.upload.download for a in attempts}) == 1
    new = {}
    for attempt in attempts:
        attempt = _as_before(attempt, before.pop(attempt.upload.file.identity, None), term)
        upload = replace(attempt.upload, students=()) if is_for_all else attempt.upload
        new[upload] = attempt
    senders = group_by_sender([*new, *(a.upload for a in before.values() if a.upload.students)])
    settled, _ = _settled(senders, term, out)
    people = match_people(senders, term.students, settled=settled, lessons=[*term.offered])
    owners = defaultdict(list)
    for person in people:
        for sender in person.senders:
            owners[sender].append(person)
    matched = {}
    for sender, its_people in owners.items():
        # What matches.csv decides is not remembered, so that deleting its row undoes it.
        keys = () if sender.id in settled else [p.key for p in its_people if p.student]
        for upload in filter(new.__contains__, sender.uploads):
            timed = _with_lateness(upload, its_people[0], term, roster, is_for_all)
            students = tuple(keys) or new[upload].upload.students
            final = replace(timed, students=students, sent_as=sender.id if students else "")
            matched[upload] = replace(new[upload], upload=final)
    sent = ([matched[u] for u in person.uploads if u in matched] for person in people)
    return [own for own in sent if own]


def _as_before(attempt: Attempt, earlier: Attempt | None, term: Term) -> Attempt:
    """A file that is given again keeps its owner and time, and its mark if none can be made now."""
    batch = term.latest.batch
    upload, outcome = replace(attempt.upload, batch=batch), attempt.outcome
    if earlier and earlier.upload.label.name == upload.label.name:
        old = earlier.upload
        upload = replace(upload, students=old.students, sent_as=old.sent_as)
        if earlier.lesson in (outcome.lesson, earlier.outcome.lesson) and old.label.platform:
            upload = replace(upload, label=old.label)
    if earlier and earlier.outcome.result and not outcome.result:
        outcome = earlier.outcome
    return Attempt(upload, outcome, last_batch=batch)


def _with_lateness(
    upload: Upload, person: Person, term: Term, roster: Roster | None, is_for_all: bool
) -> Upload:
    if not (roster and person.student and person.key in term.latest.rows):
        return upload
    cells, label = person.student.cells, upload.label
    is_group = is_for_all and ("group" in cells or person.groups)
    if label.platform == roster.platform and (
        is_group or label.id == cells.get(roster.lms.id_role)
    ):
        row = roster.table.body[term.latest.rows[person.key]]
        return replace(upload, label=roster.lms.with_lateness(label, roster.table, row))
    return upload


def _settled(
    senders: Sequence[Sender], term: Term, out: Path
) -> tuple[dict[str, list[str]], list[str]]:
    """The students of each sender in matches.csv. Several rows for one sender make a group."""
    students = Directory(Person(student.id, student) for student in term.students)
    sent = Directory(Person(sender.id, None, [sender]) for sender in senders)
    settled: dict[str, list[str]] = defaultdict(list)
    warnings = []
    for row in MATCHES.read(out) if term.students else ():
        if not row["student"]:
            continue
        student = person_meant(row, students).id
        if not (sent.find(row["sent_as"]) or row["sent_as"].isdigit()):
            warnings.append(str(row.unknown("sent_as", sent.people)))
        elif student not in settled[sender := person_meant(row, sent, "sent_as").id]:
            settled[sender].append(student)
    return dict(settled), warnings
