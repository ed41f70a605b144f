"""Write every result from the term's record and the instructor's sheets, and say what is there."""

from collections.abc import Sequence
from pathlib import Path

from cstm_teach.grading.gradebook import adjustments, deadlines, term_totals, written_answers
from cstm_teach.grading.gradebook import instructor_sheets as sheets
from cstm_teach.grading.gradebook.attempts import choose_attempts
from cstm_teach.grading.gradebook.flags import flag
from cstm_teach.grading.gradebook.grades import Gradebook
from cstm_teach.grading.reports import pages
from cstm_teach.grading.reports.import_files import import_files, still_to_import
from cstm_teach.grading.reports.lms_zips import feedback_zips
from cstm_teach.grading.reports.score_tables import exercise_rows, grade_rows
from cstm_teach.grading.reports.workbook import workbook_bytes
from cstm_teach.grading.results_folder import Cell, ResultsFolder, csv_bytes, file_stems
from cstm_teach.grading.stored_results import Store
from cstm_teach.grading.submissions.matching import Directory, Person
from cstm_teach.grading.term_record import Term, entry
from cstm_teach.terminal import command, plural, say

_MOST_LISTED = 5


def write_results(
    term: Term,
    people: Sequence[Person],
    out: Path,
    *,
    columns: Sequence[str],
    overwrite: bool,
    warnings: Sequence[str],
) -> Gradebook:
    """A fault in any sheet stops this before anything is written."""
    known, directory = term.offered | term.work, Directory(people)
    book = choose_attempts(people, term.attempts, term.work, named=term.named)
    book.warnings.extend(warnings)
    terms = deadlines.read_terms(sheets.TERM.read(out), known, book.warnings)
    book.ignored.extend(term.latest.ignored)
    flag(book, directory, term.alike)
    adjustments.score(book, adjustments.read_weights(sheets.WEIGHTS.read(out), known))
    unread = written_answers.enter_points(book, sheets.WRITTEN.read(out), directory)
    overrides = sheets.OVERRIDES.read(out)
    term.overrides = adjustments.override(book, overrides, directory, known, term.overrides)
    written_answers.hold_incomplete(book)
    extensions = deadlines.read_extensions(sheets.EXTENSIONS.read(out), terms, directory)
    deadlines.penalise(book, terms, extensions, term.latest.lessons)

    changes = term.changed_marks(book.grades)
    fresh = term.given_by_latest_run(book.grades)
    imports = import_files(book, term, fresh, columns, overwrite)
    book.warnings.extend(still_to_import(term, imports))
    for grade in book.grades:
        grade.excused |= entry([grade.lesson], grade.person.key) in term.imported.excused
    zips, how_to_upload = feedback_zips(book, fresh, term.latest, Store(out))
    term.save(out)
    _extend_sheets(book, out, people, unread)
    said = _about_changes(changes) + imports.said + how_to_upload
    written = _write(
        book, term, out, term_totals.pieces_of(book, terms), imports.files | zips, said
    )
    _sum_up(book.about(term.latest.lessons), out, written, said)
    return book


def _about_changes(changes: list[str]) -> list[str]:
    listed = "; ".join(changes[:_MOST_LISTED]) + ("; and more" if changes[_MOST_LISTED:] else "")
    return [f"{plural(len(changes), 'earlier mark')} changed: {listed}."] if changes else []


def _extend_sheets(
    book: Gradebook, out: Path, people: Sequence[Person], unread: Sequence[dict[str, Cell]]
) -> None:
    sheets.WEIGHTS.create(out, adjustments.blank_weights(book))
    sheets.OVERRIDES.create(out)
    sheets.EXTENSIONS.create(out)
    sheets.TERM.create(out, [[deadlines.EVERY_LESSON]])
    listed = sheets.TERM.named(out, "lesson", book.lessons)
    added: dict[sheets.Sheet, Sequence[dict[str, Cell]]] = {
        sheets.TERM: [{"lesson": name} for name in book.set_work if name not in listed],
        sheets.WRITTEN: unread,
    }
    unmatched = [person.senders[0].id for person in people if not person.student]
    if any(person.student for person in people) and unmatched:
        listed = sheets.MATCHES.named(out, "sent_as", unmatched)
        added[sheets.MATCHES] = [{"sent_as": name} for name in unmatched if name not in listed]
    for sheet, rows in added.items():
        try:
            sheet.add(out, rows)
        except PermissionError:
            book.warnings.append(
                f"{sheet.name}.csv is open in another program, and lacks its new rows. "
                f"Close it, and run: {command('gradebook', out)}"
            )


def _write(
    book: Gradebook,
    term: Term,
    out: Path,
    pieces: list[term_totals.Piece],
    for_lms: dict[str, bytes],
    said: Sequence[str],
) -> list[Path]:
    addressed = {
        person.id: grades
        for person, grades in book.by_person()
        if any(grade.attempt or grade.points is not None for grade in grades)
    }
    links = {id: f"feedback/{stem}.html" for id, stem in file_stems(addressed).items()}
    standings = term_totals.standings(book, pieces)
    files = {
        "grades.csv": csv_bytes(grade_rows(book, links)),
        "exercises.csv": csv_bytes(exercise_rows(book)),
        **for_lms,
        "gradebook.xlsx": workbook_bytes(pieces, standings),
        "gradebook.html": pages.gradebook_page(book, pieces, standings, links),
    }
    if any(written_answers.answers(book)):
        files["written.html"] = pages.written_page(book)
    with ResultsFolder(out, book.warnings) as folder:
        written = [folder.write(name, data) for name, data in files.items()]
        for id, grades in addressed.items():
            folder.write(links[id], pages.feedback_page(grades, book, Store(out)))
        latest = book.about(term.latest.lessons)
        report = pages.report_page(latest, links, source=term.latest.source, imports=said)
        return [*written, out / "feedback", folder.write("report.html", report)]


def _sum_up(book: Gradebook, out: Path, written: Sequence[Path], said: Sequence[str]) -> None:
    statuses = book.statuses()
    say(f"\n{', '.join(f'{count} {status}' for status, count in statuses.most_common())}.")
    if doubtful := sum(bool(grade.doubts) for grade in book.grades):
        say(f"Look at {plural(doubtful, 'submission')} before you release marks: see the report.")
    if statuses["incomplete"]:
        say(f"Mark the written answers in written.csv, then run: {command('gradebook', out)}")
    say("\n".join([*(f"  {path}" for path in written), *said]))
    for warning in book.warnings:
        say(f"Warning: {warning}")
