"""Open a results folder, whether or not it has a record of the term.

Release 0.1.0 kept none: its folder described the last download alone. Its marks are read back
from grades.csv and exercises.csv, and joined to the stored results that they came from.
"""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from markupsafe import escape

from cstm_teach.checks.verdicts import Verdict
from cstm_teach.course.catalogue import all_plans
from cstm_teach.grading.gradebook.grades import Attempt, Outcome, Work
from cstm_teach.grading.gradebook.instructor_sheets import MATCHES, OVERRIDES, WEIGHTS, Row, Sheet
from cstm_teach.grading.json_records import from_json
from cstm_teach.grading.platforms.every_lms import lms_named
from cstm_teach.grading.stored_results import STORE_FOLDER, Result
from cstm_teach.grading.submissions.downloads import File
from cstm_teach.grading.submissions.labels import Upload
from cstm_teach.grading.submissions.notebook_file import Problem
from cstm_teach.grading.submissions.roster import Student
from cstm_teach.grading.submissions.senders import group_by_sender, label_files
from cstm_teach.grading.submissions.spelling import squash
from cstm_teach.grading.term_record import Term, entry, load_term, mark_text, record_of
from cstm_teach.terminal import plural, say

_GRADES = ("student", "lesson", "status", "points", "max_points", "reason", "name", "file")
_EXERCISES = ("student", "lesson", "exercise", "result", "points", "max_points", "mistake")

Signature = tuple[tuple[str, str, str], ...]
Stored = tuple[str, str, Result]  # its file's name, its rules and itself


def open_term(out: Path, lessons: Path | None) -> Term:
    if record_of(out).exists():
        return load_term(out)
    if not (out / STORE_FOLDER / "written.json").exists():
        return Term()
    grades = _rows(out, "grades", (*_GRADES, "feedback"))
    marks = defaultdict(list)
    for row in _rows(out, "exercises", (*_EXERCISES, "overridden", "feedback")):
        marks[row["student"], row["lesson"]].append(row)
    term = Term(batches=["before there was a record"])
    term.offered = {name: Work.of(plan) for name, plan in all_plans(lessons).items()}
    uploads, students = _senders(grades, out)
    term.sections = [list(students.values())] if students else []
    stored = _stored_results(out)
    for row in (row for row in grades if row in uploads):
        own = marks[row["student"], row["lesson"]]
        _add(term, row, own, uploads[row], _source_of(row, own, stored, out), out)
    term.latest = replace(term.latest, source=out.resolve().name, lessons=list(term.work))
    # An override that names no lesson was for the only one that was set.
    commonest = max(term.work, key=lambda n: sum(g["lesson"] == n for g in grades), default="")
    term.overrides = {row.entry: commonest for row in OVERRIDES.read(out) if not row["lesson"]}
    say(f"Kept {plural(len(term.attempts), 'earlier submission')} from {out / 'grades.csv'}.")
    return term


def _rows(out: Path, name: str, headings: tuple[str, ...]) -> list[Row]:
    """If a spreadsheet had the file locked, the current one is the spare."""
    spares = sorted(out.glob(f"{name} (new*).csv"), key=lambda path: path.stat().st_mtime)
    return Sheet(spares[-1].stem if spares else name, headings, headings[:4], False).read(out)


def _senders(grades: Sequence[Row], out: Path) -> tuple[dict[Row, Upload], dict[str, Student]]:
    """Each row's file, and the roster as far as the rows show one."""
    files = {row: File(tuple(row["file"].split("/")), 0) for row in grades if row["file"]}
    lesson_of = {file: row["lesson"] or "unknown" for row, file in files.items()}
    matches = {row["sent_as"]: row["student"] for row in MATCHES.read(out)}
    names = {squash(row[heading]) for row in grades for heading in ("student", "name")}
    labelled, _ = label_files(
        list(lesson_of),
        lesson_of.get,
        zipped=True,
        is_student=lambda name: name in matches or squash(name) in names,
    )
    sent = {u.file: (s.id, u) for s in group_by_sender(labelled) for u in s.uploads}
    had_roster = bool(matches) or any(
        row not in files or sent[files[row]][0] != row["student"] for row in grades
    )
    uploads: dict[Row, Upload] = {}
    students: dict[str, Student] = {}
    for row in grades:
        id = row["student"]
        sender, upload = sent[files[row]] if row in files else ("", None)
        is_unmatched = id.removesuffix(" (unmatched)") == sender and not matches.get(sender, id)
        if had_roster and not is_unmatched:
            students.setdefault(id, Student(id, row["name"] or id, 0, {"student": id}))
            if upload and upload.label.id and lms_named(upload.label.platform).lasting_ids:
                cells = {"student": id, "id": upload.label.id}
                students[id] = replace(students[id], cells=cells, platform=upload.label.platform)
            upload = upload and replace(upload, sent_as=sender, students=(id,))
        if upload:
            uploads[row] = replace(upload, batch=1)
    return uploads, students


def _stored_results(out: Path) -> dict[Signature, list[Stored]]:
    found: dict[Signature, list[Stored]] = defaultdict(list)
    for path in sorted((out / STORE_FOLDER).glob("*.json")):
        with suppress(OSError, ValueError, LookupError, TypeError):
            saved = json.loads(path.read_bytes())
            result = from_json(Result, saved)
            signature = tuple((v.exercise, v.status, squash(v.headline)) for v in result.verdicts)
            found[signature].append((path.stem, saved["rules"], result))
    return found


def _source_of(
    row: Row, marks: Sequence[Row], stored: Mapping[Signature, list[Stored]], out: Path
) -> Stored | None:
    """The stored result with these verdicts whose code is on this student's feedback page."""
    page = out / "feedback" / Path(row["feedback"]).name
    text = page.read_text(encoding="utf-8", errors="replace") if page.is_file() else ""
    signature = tuple((m["exercise"], m["result"], squash(m["feedback"])) for m in marks)
    for source in stored.get(signature, ()):
        if all(f"<pre>{escape(code)}</pre>" in text for code in source[2].code.values() if code):
            return source
    return None


def _add(
    term: Term, row: Row, marks: Sequence[Row], upload: Upload, source: Stored | None, out: Path
) -> None:
    lesson = row["lesson"]
    if source:
        outcome = Outcome(lesson, result=replace(source[2], code={}), stored=source[0])
    elif marks:
        most = _unweighted(lesson, marks, term, out)
        verdicts = [_verdict(mark, most[mark["exercise"]]) for mark in marks]
        outcome = Outcome(lesson, result=Result(verdicts, {}, [], ""))
    elif row["status"] == "graded":  # by an override
        outcome = Outcome(lesson, Problem("unreadable", "It was marked by hand."))
    else:
        outcome = Outcome(lesson, Problem(row["status"], row["reason"]))
    term.attempts.append(Attempt(upload, outcome, lesson, last_batch=1))
    if lesson in term.offered:
        term.work[lesson] = term.offered[lesson]
    elif lesson and (outcome.result or lesson not in term.work):
        is_personal = lesson.startswith("assignment")
        title = "Personal assignment" if is_personal else lesson
        key = source[1].split()[0] if source and is_personal else ""
        points = {v.exercise: v.max_points for v in term.attempts[-1].verdicts}
        term.work[lesson] = Work(title, points, key=key or term.work.get(lesson, Work("", {})).key)
    points_given, possible = row.number("points"), row.number("max_points")
    if points_given is not None and possible:
        term.imported.shares[entry([lesson], row["student"])] = [points_given / possible]
        term.given[entry([lesson], row["student"])] = mark_text(points_given), 1


def _unweighted(lesson: str, marks: Sequence[Row], term: Term, out: Path) -> dict[str, float]:
    """Each exercise's default points, or failing that, points that the weights leave the same."""
    shown = {mark["exercise"]: mark.number("max_points") or 0 for mark in marks}
    if lesson in term.offered and term.offered[lesson].exercises.keys() >= shown.keys():
        return term.offered[lesson].exercises
    rows = [
        row for row in WEIGHTS.read(out) if row["lesson"] == lesson and row["exercise"] in shown
    ]
    scales = (shown[row["exercise"]] / weight for row in rows if (weight := row.number("weight")))
    scale = next(scales, 1) or 1
    defaults = {row["exercise"]: row.number("default") for row in rows}
    return {name: defaults.get(name) or most / scale for name, most in shown.items()}


def _verdict(mark: Row, most: float) -> Verdict:
    points, possible = mark.number("points"), mark.number("max_points")
    if possible and points is not None and not mark["overridden"]:
        share = points / possible
    else:
        share = mark["result"] == "right"
    saved: dict[str, object]
    saved = {"exercise": mark["exercise"], "status": mark["result"], "headline": mark["feedback"]}
    saved |= {"points": share * most, "max_points": most, "mistake": mark["mistake"] or None}
    return from_json(Verdict, saved)
