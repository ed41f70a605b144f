"""What a results folder remembers, so that a new download is added to the term so far.

Every result is drawn up afresh from this record and the instructor's sheets. Earlier downloads,
keys and lessons are not needed again.
"""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from cstm_teach.errors import UserError
from cstm_teach.files.notebooks import replace_file
from cstm_teach.grading.gradebook.flags import Likeness
from cstm_teach.grading.gradebook.grades import Attempt, Grade, Work
from cstm_teach.grading.json_records import from_json, to_json
from cstm_teach.grading.platforms.every_lms import lms_named
from cstm_teach.grading.platforms.lms import Export
from cstm_teach.grading.stored_results import STORE_FOLDER
from cstm_teach.grading.submissions.downloads import File
from cstm_teach.grading.submissions.roster import Roster, Student

FORMAT = 1


@dataclass
class LatestRun:
    """The class report, import files and feedback zips are about this run alone."""

    source: str = ""
    batch: int = 0  # 0 stands for all the work on its lessons, whenever that came
    files: list[str] = field(default_factory=list)
    lessons: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    platform: str | None = None  # of the roster, if it was an LMS's export
    export: Export | None = None
    rows: dict[str, int] = field(default_factory=dict)  # each student's, in the export's body


@dataclass
class Imported:
    """What has gone into import files, which is how our marks are told from anyone else's."""

    columns: dict[str, str] = field(default_factory=dict)  # each lesson's heading
    shares: dict[str, list[float]] = field(default_factory=dict)  # by `entry`
    comments: dict[str, list[str]] = field(default_factory=dict)  # their lines, likewise
    excused: list[str] = field(default_factory=list)  # as the LMS last showed
    behind: list[str] = field(default_factory=list)  # lessons with marks that no file has carried


@dataclass
class Term:
    format: int = FORMAT
    work: dict[str, Work] = field(default_factory=dict)  # in the order in which it came
    offered: dict[str, Work] = field(default_factory=dict)  # what a sheet may name ahead of time
    named: list[str] = field(default_factory=list)  # lessons known to be set for everyone
    attempts: list[Attempt] = field(default_factory=list)
    sections: list[list[Student]] = field(default_factory=list)
    batches: list[str] = field(default_factory=list)  # a hash of each run's files
    alike: dict[str, list[Likeness]] = field(default_factory=dict)
    overrides: dict[str, str] = field(default_factory=dict)  # what each was first entered for
    given: dict[str, tuple[str, int]] = field(default_factory=dict)  # each mark, and in which run
    imported: Imported = field(default_factory=Imported)
    latest: LatestRun = field(default_factory=LatestRun)

    @property
    def students(self) -> list[Student]:
        return [student for section in self.sections for student in section]

    def batch_of(self, files: Sequence[File]) -> int:
        """The run's number. The same files keep theirs, so a regrade makes nothing newer."""
        listing = ascii([(file.parts, file.modified, file.digest) for file in files])
        digest = hashlib.sha256(listing.encode()).hexdigest()[:16]
        if digest not in self.batches:
            self.batches.append(digest)
        return self.batches.index(digest) + 1

    def use_export(self, roster: Roster | None) -> None:
        """An export is of its own week, so it is never carried on to the next download."""
        is_export = roster is not None and roster.lms.imports
        self.latest.platform = roster.platform if roster and is_export else None
        self.latest.export = roster.table if roster and is_export else None
        listed = {student.id for student in roster.students} if roster and is_export else ()
        self.latest.rows = {s.key: s.row for s in self.students if s.id in listed}

    def add(self, attempts: Sequence[Attempt]) -> None:
        """A file that was given before takes the place of its earlier entry."""
        batch = self.latest.batch
        began: dict[str, int] = {}
        for old in sorted(self.attempts, key=lambda attempt: attempt.upload.batch):
            began.setdefault(old.lesson, old.upload.batch)
        new = {attempt.upload.file.identity: attempt for attempt in attempts}
        by_name = {parts: (parts, digest) for parts, digest in new}
        kept = []
        for old in self.attempts:
            same = old.upload.file.identity
            if not old.upload.file.digest:  # its content was never known, so its name must do
                same = by_name.get(old.upload.file.parts, same)
            again = new.get(same)
            # The same file handed in again for a later week leaves the earlier week as it was.
            is_later_week = (
                again
                and old.lesson not in ("", again.lesson)
                and not old.is_wrong_lesson
                and old.upload.batch < began.get(again.lesson, batch)
            )
            if again is None or is_later_week:
                kept.append(old)
            elif old.lesson == again.lesson:
                first = replace(again.upload, batch=min(old.upload.batch, batch))
                new[same] = replace(again, upload=first, last_batch=max(old.last_batch, batch))
        self.attempts = sorted(
            [*kept, *new.values()],
            key=lambda a: (a.upload.batch, a.upload.file.identity, a.lesson),
        )

    def students_with_marks(self) -> set[str]:
        sent = {key for attempt in self.attempts for key in attempt.upload.students}
        return sent | {key.partition(" ")[2] for key in self.given}

    def turn_to(self, lessons: list[str]) -> None:
        """Make the report, import files and zips about all the work on these lessons."""
        if lessons != self.latest.lessons and lms_named(self.latest.platform).one_assignment:
            self.use_export(None)
        self.latest = replace(self.latest, source="", batch=0, lessons=lessons, ignored=[])
        self.named = sorted({*self.named, *lessons})

    def changed_marks(self, grades: Sequence[Grade]) -> list[str]:
        """Each mark that was given before and is now another, as in `s01 aspirin 9 to 11`."""
        changes = []
        for grade in grades:
            before, _ = self.given.get(entry([grade.lesson], grade.person.key), ("", 0))
            if before and before != mark_text(grade.points):
                now = grade.status if grade.points is None else f"{round(grade.points, 2):g}"
                changes.append(
                    f"{grade.person.id} {grade.lesson} {round(float(before), 2):g} to {now}"
                )
        return changes

    def given_by_latest_run(self, grades: Sequence[Grade]) -> list[Grade]:
        """Those whose file it brought, or whose mark has changed since the run before it."""
        batch, files, fresh = self.latest.batch, set(self.latest.files), []
        for grade in grades:
            key, mark = entry([grade.lesson], grade.person.key), mark_text(grade.points)
            if self.given.get(key, ("", 0))[0] != mark:
                self.given[key] = mark, batch
                if mark and grade.lesson not in (*self.latest.lessons, *self.imported.behind):
                    self.imported.behind.append(grade.lesson)
            is_changed = key in self.given and self.given[key][1] == batch
            if grade.lesson in self.latest.lessons and (
                not batch or is_changed or grade.file in files
            ):
                fresh.append(grade)
        return fresh

    def save(self, out: Path) -> None:
        record_of(out).parent.mkdir(parents=True, exist_ok=True)
        replace_file(record_of(out), to_json(self))


def entry(lessons: Sequence[str], student: str) -> str:
    return f"{'+'.join(lessons)} {student}"


def mark_text(points: float | None) -> str:
    return "" if points is None else f"{points:.3f}"


def record_of(out: Path) -> Path:
    return out / STORE_FOLDER / "term.json"


def load_term(out: Path) -> Term:
    path = record_of(out)
    try:
        saved = json.loads(path.read_bytes())
        if saved["format"] > FORMAT:
            raise UserError(f"A newer release wrote {out}. Upgrade cstm-teach.")
        return from_json(Term, saved)
    except UserError:
        raise
    except (ValueError, LookupError, TypeError):
        raise UserError(
            f"{path} is damaged, and nothing was changed. Restore it from a backup, or delete it "
            "to have the marks read back from grades.csv and exercises.csv."
        ) from None
