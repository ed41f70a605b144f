"""`cstm grade` adds a download to the term's record. `cstm gradebook` draws up the results again.

files -> labels -> senders -> people -> marks -> which work each file is for -> record -> results
"""

import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from cstm_teach.errors import UserError
from cstm_teach.grading.class_marking import ClassMarker
from cstm_teach.grading.earlier_results import open_term
from cstm_teach.grading.gradebook import instructor_sheets
from cstm_teach.grading.gradebook.attempts import choose_attempts
from cstm_teach.grading.gradebook.given_again import follow_moves, left_out_of_regrade
from cstm_teach.grading.gradebook.grades import Attempt, Gradebook
from cstm_teach.grading.gradebook.which_work import doubts_about_lessons, lessons_named, place
from cstm_teach.grading.gradebook.whose_work import people_of, use_roster, with_matches
from cstm_teach.grading.reports.all_results import write_results
from cstm_teach.grading.reports.import_columns import check_column, lessons_with_marks
from cstm_teach.grading.stored_results import Store
from cstm_teach.grading.submissions.downloads import File, collect, is_zip
from cstm_teach.grading.submissions.labels import Upload
from cstm_teach.grading.submissions.matching import Directory, Person
from cstm_teach.grading.submissions.roster import read_roster
from cstm_teach.grading.submissions.senders import group_by_sender, label_files
from cstm_teach.grading.term_record import LatestRun, Term
from cstm_teach.terminal import plural, say

_LONGEST_TIMEOUT = 86_400


def grade_class(
    path: Path,
    out: Path,
    *,
    jobs: int | None = None,
    timeout: float = 30,
    roster: Path | None = None,
    key: Path | None = None,
    lessons: Path | None = None,
    lesson: Sequence[str] = (),
    column: Sequence[str] = (),
    overwrite: bool = False,
    afresh: bool = False,
) -> Gradebook:
    """Grade everything under `path`, add it to the results in `out`, and say what happened."""
    _check_out(path, out)
    if not 0 < timeout <= _LONGEST_TIMEOUT:
        raise UserError(f"--timeout is in seconds, above 0 and up to {_LONGEST_TIMEOUT}.")
    listed = read_roster(roster) if roster else None
    check_column(column, listed.lms if listed else None)
    instructor_sheets.check_all(out)
    term, store = open_term(out, lessons), Store(out)
    marker = ClassMarker(store, term.work, timeout=timeout, key=key, lessons=lessons)
    term.latest = LatestRun(path.resolve().name)
    about_roster = use_roster(term, listed)
    with tempfile.TemporaryDirectory(prefix="cstm-class-") as scratch:
        own_files = [place for place in (out, roster, key, lessons) if place]
        files = collect(path, Path(scratch), leave_out=own_files)
        uploads = _label(files, path, term, marker, out)
        marker.check_key(files)
        named = lessons_named(lesson, [*term.work, *marker.plans], marker.assignments)
        out.mkdir(parents=True, exist_ok=True)
        senders = plural(len(group_by_sender(uploads)), "student")
        say(f"Found {plural(len(files), 'file')} from {senders}.")
        outcomes = marker.mark_all(uploads, jobs)
    term.offered |= {name: marker.work(name) for name in marker.plans}
    term.latest.batch = term.batch_of(files)
    attempts = [Attempt(upload, outcomes[upload]) for upload in uploads]
    earlier = term.attempts = follow_moves(term.attempts, uploads)
    sent = with_matches(attempts, term, out, listed)
    placed = place(sent, earlier, named, lessons_with_marks(listed, term.offered))
    _record(term, placed, files, uploads, named, afresh)
    people, warnings = people_of(term, out)
    counted = choose_attempts(people, term.attempts, term.work, named=term.named)
    warnings += about_roster + left_out_of_regrade(earlier, placed, counted)
    warnings += [] if named else doubts_about_lessons(placed)
    latest = counted.about(term.latest.lessons)
    term.alike |= marker.find_alike(latest.grades)
    for isolation in latest.isolation():
        say(isolation)
    return write_results(term, people, out, columns=column, overwrite=overwrite, warnings=warnings)


def update_gradebook(
    out: Path,
    *,
    roster: Path | None = None,
    lesson: Sequence[str] = (),
    column: Sequence[str] = (),
    overwrite: bool = False,
) -> Gradebook:
    """Write the results in `out` again, after a change to a sheet. No notebook is run."""
    term = open_term(out, None)
    if not term.attempts:
        raise UserError(f"{out} holds no results. Name the folder that you gave to `cstm grade`.")
    if named := lessons_named(lesson, list(term.work), []):
        term.turn_to(named)
    about_roster = use_roster(term, read_roster(roster)) if roster else []
    people, warnings = people_of(term, out)
    warnings += about_roster
    if term.latest.export and not roster:
        warnings.append(
            "The import file goes by the export that you gave before. If anyone has since "
            "changed that column in the LMS, add --roster and a fresh export."
        )
    return write_results(term, people, out, columns=column, overwrite=overwrite, warnings=warnings)


def _check_out(path: Path, out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise UserError(f"{out} is a file. Give --out a folder for the results.")
    if out.resolve() == path.resolve():
        raise UserError("The results need a folder of their own. Try --out results.")


def _label(
    files: Sequence[File], path: Path, term: Term, marker: ClassMarker, out: Path
) -> list[Upload]:
    directory = Directory(Person(student.id, student) for student in term.students)
    lessons = list(marker.plans)
    matched = {row["sent_as"] for row in instructor_sheets.MATCHES.read(out) if row["student"]}
    uploads, _ = label_files(
        files,
        marker.lesson_of,
        zipped=is_zip(path),
        is_student=lambda name: name in matched or directory.knows(name, lessons),
        lessons=lessons,
    )
    if not uploads:
        raise UserError(f"There are no submissions in {path}.")
    return uploads


def _in_most_hands(placed: Sequence[Attempt]) -> list[str]:
    """What most of a download's senders handed in was set, however small the download."""
    senders = {(a.upload.label.name, a.upload.label.id, a.lesson) for a in placed if a.verdicts}
    counts = Counter(lesson for *_, lesson in senders)
    everyone = len({sender[:2] for sender in senders})
    return [name for name, count in counts.items() if count > max(1, everyone / 2)]


def _record(
    term: Term,
    placed: Sequence[Attempt],
    files: Sequence[File],
    uploads: Sequence[Upload],
    named: Sequence[str],
    afresh: bool,
) -> None:
    handed_in = {attempt.lesson for attempt in placed}
    lessons = [name for name in term.work | term.offered if name in handed_in]
    if afresh:
        term.attempts = [a for a in term.attempts if a.lesson not in (*lessons, "")]
    term.add(placed)
    for name in lessons:
        term.work[name] = term.offered.get(name) or term.work[name]
    term.named = sorted({*term.named, *named, *_in_most_hands(placed)})
    used = {attempt.upload.file for attempt in placed} | {
        upload.file for upload in uploads if upload.label.is_receipt
    }
    term.latest.lessons = lessons
    term.latest.files = sorted(attempt.upload.file.shown for attempt in placed)
    term.latest.ignored = sorted(file.shown for file in files if file not in used)
