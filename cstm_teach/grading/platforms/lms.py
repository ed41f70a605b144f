"""What grading asks of a learning management system (LMS).

To add one, subclass `Lms` in a module of its own, override what applies, and list it in
every_lms.py. Each method's default means "this LMS has no such thing".
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from cstm_teach.grading.submissions.downloads import File
from cstm_teach.grading.submissions.labels import Label, Upload
from cstm_teach.grading.submissions.spelling import squash

Cells = Mapping[str, str]  # a student's name, login, number and so on, by role: see roster.py
Row = list[str]

LOGIN = "username login loginid netid user"  # headings, squashed
# Any gradebook may hold these, whatever its LMS writes. N/A: not assigned to this student.
_EXCUSAL = re.compile(
    r"ex|exc|na|excus\w*|exempt\w*|waived|entschuldigt|befreit|dispens\w*|exent[oa]|isent[oa]"
    r"|eson\w+|vrijgesteld"
)


@dataclass(frozen=True)
class Export:
    """A gradebook as the LMS wrote it. No row of `body` is shorter than `header`."""

    header: Row
    body: list[Row]

    def find(self, headings: str) -> int | None:
        """The first column with one of these headings, given squashed and separated by spaces."""
        return next(iter(self.find_all(headings)), None)

    def find_all(self, headings: str) -> list[int]:
        return [at for at, cell in enumerate(self.header) if squash(cell) in headings.split()]


@dataclass(frozen=True)
class Column:
    """An assignment in a gradebook. `at` is None for one that the import will create."""

    heading: str
    title: str
    out_of: float | None
    at: int | None = None

    def cell(self, row: Row) -> str:
        return "" if self.at is None else row[self.at]


@dataclass(frozen=True)
class Clues:
    """What helps to make sense of a whole download's names."""

    unlabelled: Callable[[File], Upload]  # the file as if no LMS had named it
    is_student: Callable[[str], bool]
    lessons: Sequence[str]


class Lms:
    name = ""  # as in the import file, `name`.csv
    title = ""

    # Its downloads.

    id_role = "id"  # the roster's column for the number in its file names
    lasting_ids = False  # whether that number is the same in every assignment
    one_time_per_upload = False  # whether files handed in together share `Label.attempt`
    marks_late = False  # whether its file names say so when work is late
    own_files: tuple[str, ...] = ()  # what it adds to a download, which is nobody's work

    def read_label(self, part: str, *, nested: bool) -> Label | None:
        """The label in a file's or folder's name. `nested` means inside someone's folder."""
        return None

    def relabel(self, uploads: list[Upload], clues: Clues) -> list[Upload]:
        """Correct the labels in the light of the whole download."""
        return uploads

    def names_before_upload(self, name: str) -> list[str]:
        """What a file may have been called on the student's computer."""
        return [name]

    # Its gradebook, read as a roster.

    headings: Mapping[str, str] = {}  # its own headings for each role, squashed

    def is_export(self, export: Export, roles: Mapping[str, int]) -> bool:
        return False

    def student_cells(self, cells: Cells, row: Row) -> Cells | None:
        """The cells that describe this row's student, or None if the row is no student."""
        return cells

    def with_lateness(self, label: Label, export: Export, row: Row) -> Label:
        """The label, with what the student's row says about when the work came."""
        return label

    # Its import file.

    imports = False
    one_assignment = False  # whether an export is of one assignment, which takes the total
    unmarked: tuple[str, ...] = ()  # cells that stand for no mark, squashed

    def columns(self, export: Export) -> list[Column]:
        """The assignments that can take points. Raises UserError if the export is of no use."""
        return []

    def is_empty(self, cell: str) -> bool:
        return not cell.strip("-–— ") or squash(cell) in self.unmarked

    def is_mark(self, cell: str) -> bool:
        """A letter, a percentage or a tick is a mark too. A zero may only stand for no work."""
        return not (self.is_empty(cell) or is_excusal(cell) or read_mark(cell) == 0)

    def is_locked(self, export: Export, row: Row) -> bool:
        """Whether the LMS will pass over a new mark in this row."""
        return False

    def new_column(self, title: str, out_of: float) -> Column | None:
        return None

    def export_for(self, labels: Sequence[Label]) -> Export | None:
        """A gradebook with no marks and a row for each label, if labels are enough for one."""
        return None

    def mark_text(self, points: float, export: Export) -> str:
        """With a decimal comma if the export has them, as the LMS then expects one."""
        places = [column.at for column in self.columns(export) if column.at is not None]
        has_comma = any(
            re.search(r": ?\d+,\d\d?\b", export.header[at])
            or any(re.fullmatch(r"\d+,(\d\d?|\d{4,})", row[at]) for row in export.body)
            for at in places
        )
        return figure_text(points).replace(".", "," if has_comma else ".")

    def comment_column(self, export: Export) -> int | None:
        return None

    def import_rows(
        self, export: Export, columns: Sequence[Column], marks: Mapping[int, Row]
    ) -> list[Row]:
        """The file to import. `marks` has a cell for each column, by row of the export's body."""
        raise NotImplementedError

    # Files that go back to students in one zip.

    upload_steps = ""  # where the instructor uploads the zip
    cannot_hand_out = ""  # why it takes no file for a student who has handed in nothing

    def returned_name(self, name: str, id: str, upload: Upload | None, file: str) -> str | None:
        """The name in the zip that gets `file` to a student. `id` is theirs in `id_role`."""
        return None

    def delivered_as(self, upload: Upload) -> str:
        """The name under which the student will get a returned file, if not its own."""
        return ""


def read_mark(cell: str) -> float | None:
    """A gradebook's number, with a decimal point or comma. `1,000` could be two, so is none."""
    if grouped := re.fullmatch(r"(\d{1,3})([,.\s])(\d{3}(?!\2)[,.]\d+)", cell):  # as `1,000.00`
        cell = grouped[1] + grouped[3]
    is_number = re.fullmatch(r"-?(\d+(\.\d+)?|\d+,(\d\d?|\d{4,}))", cell)
    return float(cell.replace(",", ".")) if is_number else None


def figure_text(points: float) -> str:
    return f"{points:.2f}".rstrip("0").rstrip(".")


def is_excusal(cell: str) -> bool:
    return bool(_EXCUSAL.fullmatch(squash(cell)))


def narrowed(
    export: Export, kept: Sequence[int], columns: Sequence[Column], marks: Mapping[int, Row]
) -> list[Row]:
    """Only the `kept` columns, and the marks. What is left out cannot change."""
    return [
        [*(export.header[at] for at in kept), *(column.heading for column in columns)],
        *([*(export.body[row][at] for at in kept), *cells] for row, cells in marks.items()),
    ]
