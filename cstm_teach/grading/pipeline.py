"""`cstm grade`: from a download to grades, feedback pages and a class report."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from cstm_teach.errors import UserError
from cstm_teach.grading.class_marking import Examiner
from cstm_teach.grading.gradebook import adjustments
from cstm_teach.grading.gradebook.attempts import draw_up
from cstm_teach.grading.gradebook.flags import flag
from cstm_teach.grading.gradebook.grades import Gradebook
from cstm_teach.grading.gradebook.instructor_sheets import MATCHES, OVERRIDES, WEIGHTS
from cstm_teach.grading.platforms.canvas import canvas_rows
from cstm_teach.grading.platforms.moodle import worksheet_rows
from cstm_teach.grading.reports.pages import feedback_page, report_page
from cstm_teach.grading.reports.score_tables import exercise_rows, grade_rows
from cstm_teach.grading.results_folder import ResultsFolder, csv_bytes, file_stems
from cstm_teach.grading.stored_results import Store
from cstm_teach.grading.submissions.downloads import collect, is_zip
from cstm_teach.grading.submissions.matching import Directory, Person, match_people
from cstm_teach.grading.submissions.roster import Roster, read_roster
from cstm_teach.grading.submissions.senders import Sender, find_senders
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
) -> Gradebook:
    """Grade everything under `path`, write the results to `out`, and say what happened."""
    _check_out(path, out)
    if not 0 < timeout <= _LONGEST_TIMEOUT:
        raise UserError(f"--timeout is in seconds, above 0 and up to {_LONGEST_TIMEOUT}.")
    listed = read_roster(roster) if roster else None
    examiner = Examiner(Store(out), timeout=timeout, key=key, lessons=lessons)
    weights, overrides = WEIGHTS.read(out), OVERRIDES.read(out)
    with tempfile.TemporaryDirectory(prefix="cstm-class-") as scratch:
        own_files = [place for place in (out, roster, key, lessons) if place]
        files = collect(path, Path(scratch), leave_out=own_files)
        senders, loose = find_senders(files, examiner.lesson_of, zipped=is_zip(path))
        if not senders:
            raise UserError(f"There are no submissions in {path}.")
        examiner.check_key(files)
        people = _people(senders, listed, out, list(examiner.plans))
        out.mkdir(parents=True, exist_ok=True)
        say(f"Found {plural(len(files), 'file')} from {plural(len(senders), 'student')}.")
        _mark(examiner, jobs)
    book = draw_up(people, examiner, loose, has_roster=bool(listed))
    directory = Directory(people)
    flag(book, directory, has_roster=bool(listed))
    adjustments.score(book, adjustments.read_weights(weights, examiner.plans))
    adjustments.override(book, overrides, directory)
    _create_sheets(book, out, people, listed)
    _publish(book, out, listed, examiner, path.resolve().name)
    return book


def _check_out(path: Path, out: Path) -> None:
    if out.exists() and not out.is_dir():
        raise UserError(f"{out} is a file. Give --out a folder for the results.")
    if out.resolve() == path.resolve():
        raise UserError("The results need a folder of their own. Try --out results.")


def _people(
    senders: Sequence[Sender], roster: Roster | None, out: Path, lessons: Sequence[str]
) -> list[Person]:
    settled: dict[str, str] = {}
    if roster:
        students = Directory(Person(student.id, student) for student in roster.students)
        sent = Directory(Person(sender.id, None, [sender]) for sender in senders)
        for row in MATCHES.read(out):
            if row["student"]:
                sender = adjustments.person_meant(row, sent, "sent_as").id
                student = adjustments.person_meant(row, students).id
                if settled.setdefault(sender, student) != student:
                    raise row.error(f"{sender} is already matched to {settled[sender]}.")
    return match_people(senders, roster, settled=settled, lessons=lessons)


def _mark(examiner: Examiner, jobs: int | None) -> None:
    try:
        reused = examiner.mark_all(jobs)
    except KeyboardInterrupt:
        say("\nStopped. Finished notebooks are kept: run the same command to carry on.")
        raise
    if reused:
        say(f"Reused the stored results of {plural(reused, 'unchanged notebook')}.")


def _create_sheets(
    book: Gradebook, out: Path, people: Sequence[Person], roster: Roster | None
) -> None:
    WEIGHTS.create(out, adjustments.blank_weights(book))
    OVERRIDES.create(out)
    unmatched = [(person.senders[0].id, "") for person in people if not person.student]
    if roster and unmatched:
        MATCHES.create(out, unmatched)


def _publish(
    book: Gradebook, out: Path, roster: Roster | None, examiner: Examiner, source: str
) -> None:
    addressed = {
        person.id: grades
        for person, grades in book.by_person()
        if any(grade.attempt or grade.points is not None for grade in grades)
    }
    pages = {id: f"feedback/{stem}.html" for id, stem in file_stems(addressed).items()}
    with ResultsFolder(out) as folder:
        written = [
            folder.write("grades.csv", csv_bytes(grade_rows(book, pages))),
            folder.write("exercises.csv", csv_bytes(exercise_rows(book))),
            *_write_imports(book, roster, folder),
        ]
        for id, grades in addressed.items():
            folder.write(pages[id], feedback_page(grades, book, examiner.code))
        report = report_page(book, pages, source=source, warnings=folder.warnings)
        written += [out / "feedback", folder.write("report.html", report)]
    _sum_up(book, written, folder.warnings)


def _write_imports(book: Gradebook, roster: Roster | None, folder: ResultsFolder) -> list[Path]:
    written = []
    if rows := canvas_rows(book, roster):
        written.append(folder.write("canvas.csv", csv_bytes(rows)))
    if roster and roster.platform == "moodle":
        try:
            written.append(folder.write("moodle.csv", csv_bytes(worksheet_rows(book, roster))))
        except UserError as error:  # the other results are still good
            folder.warnings.append(f"moodle.csv was not written. {error}")
    return written


def _sum_up(book: Gradebook, written: Sequence[Path], warnings: Sequence[str]) -> None:
    for isolation in book.isolation():
        say(isolation)
    counts = book.statuses().most_common()
    say(f"\n{', '.join(f'{count} {status}' for status, count in counts)}.")
    if doubtful := sum(bool(grade.doubts) for grade in book.grades):
        say(f"Look at {plural(doubtful, 'submission')} before you release marks: see the report.")
    say("\n".join(f"  {path}" for path in written))
    for warning in warnings:
        say(f"Warning: {warning}")
