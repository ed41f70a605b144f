"""Read a class list: a plain one, or a gradebook as an LMS exports it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from cstm_teach.errors import UserError
from cstm_teach.files.tables import read_column, read_rows
from cstm_teach.grading.platforms.every_lms import EVERY_LMS, lms_named
from cstm_teach.grading.platforms.lms import LOGIN, Export, Lms
from cstm_teach.grading.submissions.spelling import squash

# What each column holds, by its heading in lower case without spaces or accents.
_HEADINGS = {
    "student": "student students",
    "name": "name fullname studentname displayname vollstandigername nomcomplet nombrecompleto "
    "volledigenaam nome nomecompleto",
    "first": "firstname firstnames givenname givennames forename forenames vorname prenom",
    "last": "lastname surname familyname nachname nom nomdefamille cognome",
    "login": LOGIN,
    "number": "studentid studentnumber studentno idnumber candidatenumber",
    "id": "id userid",
    "email": "email emailaddress mail studentemail emailadresse adressedecourriel emailadres "
    "indirizzoemail direcciondecorreo enderecodeemail",
    "section": "section",
    "group": "group groupname team gruppe groupe grupo gruppo groep",
}
_ROLES = {
    heading: role
    for known in (_HEADINGS, *(lms.headings for lms in EVERY_LMS))
    for role, headings in known.items()
    for heading in headings.split()
}
_IDENTIFYING = ("login", "number", "email", "id", *(lms.id_role for lms in EVERY_LMS))
_SHARED = {"section", "group"}
_MARKDOWN = re.compile(r"(```|~~~)[`~]* ?\w*|[-:|]{3,}")  # a fence, or the rule under a heading
_SUMMING_UP = ("total", "totals", "grandtotal", "average", "classaverage", "mean")
_TITLE_ROWS = 20


@dataclass(frozen=True)
class Student:
    """One person. `id` is unique in the roster; `cells` holds the recognised columns by role."""

    id: str
    name: str
    row: int  # in the body of the roster's table
    cells: Mapping[str, str]
    platform: str | None = None  # the LMS whose numbers are in `cells`
    former: tuple[str, ...] = ()  # what earlier rosters called them, oldest first

    @property
    def key(self) -> str:
        """The same all term, whichever roster is given."""
        return self.former[0] if self.former else self.id

    @property
    def aliases(self) -> tuple[str, ...]:
        """Everything that the roster calls this student."""
        roles = ("student", *_IDENTIFYING)
        known = (self.id, self.name, *(self.cells.get(role, "") for role in roles), *self.former)
        return tuple(dict.fromkeys(filter(None, known)))


@dataclass(frozen=True)
class Roster:
    """The students, and the table they came from. `platform` names the LMS that exported it."""

    path: Path
    students: tuple[Student, ...]
    platform: str | None
    table: Export

    @property
    def lms(self) -> Lms:
        return lms_named(self.platform)


def read_roster(path: Path, *, keep_repeats: bool = False) -> Roster:
    """Read a roster. Rows that nothing tells apart are an error, unless `keep_repeats`."""
    path = Path(path)
    rows = read_rows(path)
    top = _find_header(rows, path)
    if len(rows[top]) == 1:
        rows = read_column(path)
    header, columns = rows[top], _columns(rows[top])
    body = rows[top + 1 :]
    if any(map(_is_fence, rows[:top])):  # what follows the closing fence is prose
        body = _fenced(body)
    body = [row for row in body if row != header and not _is_markdown(row)]
    if body and next((squash(cell) for cell in body[-1] if cell), "") in _SUMMING_UP:
        body.pop()
    table = Export(header, [row + [""] * (len(header) - len(row)) for row in body])
    platform = next((lms.name for lms in EVERY_LMS if lms.is_export(table, columns)), None)
    students = []
    for index, row in enumerate(table.body):
        cells = lms_named(platform).student_cells(_cells(row, columns, header), row) or {}
        if (cells := {role: cell for role, cell in cells.items() if cell}).keys() - _SHARED:
            students.append(replace(_student(cells, index), platform=platform))
    if not students:
        raise UserError(f"{path} has a heading but lists no students.")
    return Roster(path, _told_apart(students, path, keep_repeats), platform, table)


def _is_fence(row: list[str]) -> bool:
    return _is_markdown(row) and "".join(row)[0] in "`~"


def _fenced(rows: list[list[str]]) -> list[list[str]]:
    inside, kept = True, []
    for row in rows:
        inside ^= _is_fence(row)
        kept += [row] if inside else []
    return kept


def _is_markdown(row: list[str]) -> bool:
    return any(row) and all(_MARKDOWN.fullmatch(cell) for cell in row if cell)


def _columns(header: Sequence[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for at, heading in enumerate(header):
        if role := _ROLES.get(squash(heading)):
            columns.setdefault(role, at)
    return columns


def _find_header(rows: list[list[str]], path: Path) -> int:
    """The first row with the most known headings, so that a title above it is passed over."""
    known = [len(_columns(row).keys() - _SHARED) for row in rows[:_TITLE_ROWS]]
    if not any(known):
        raise UserError(
            f"{path} has no column that identifies students. Put `student` at the top of the "
            "column that does, or export the gradebook with your LMS set to English."
        )
    return known.index(max(known))


def _cells(row: list[str], columns: dict[str, int], header: list[str]) -> dict[str, str]:
    if sum(map(bool, header)) == 1:  # a typed list, where `Doe, Jane` has no quotes round it
        (role,) = columns
        typed = ", ".join(filter(None, row[columns[role] :]))
        row = [*row[: columns[role]], re.sub(r"^[-*•] +", "", typed)]
    return {role: cell for role, at in columns.items() if (cell := _bare(row[at]))}


def _bare(cell: str) -> str:
    """Drop what protects leading zeros: an export's `#007`, a spreadsheet's `="007"`."""
    cell = " ".join(unicodedata.normalize("NFC", cell).split())
    cell = re.sub(r"^(\d+)\.0$", r"\1", cell)  # an id that has been through a column of floats
    return re.sub(r'^="(.*)"$', r"\1", re.sub(r"^(#|'(?=\d))", "", cell))


def _student(cells: dict[str, str], row: int) -> Student:
    parts = [cells[part] for part in ("first", "last") if part in cells]
    if "name" in cells and len(parts) == 1:  # "Name" beside "Surname" is the other half
        parts.insert(0 if "last" in cells else 1, cells["name"])
    name = " ".join(parts) if len(parts) == 2 else cells.get("name", "".join(parts))
    choices = [*(cells.get(role) for role in ("student", "login", "number")), name]
    identifier = next(filter(None, [*choices, *(cells.get(role) for role in _IDENTIFYING)]))
    return Student(identifier, name or identifier, row, cells)


def _told_apart(students: list[Student], path: Path, keep_repeats: bool) -> tuple[Student, ...]:
    """Give namesakes different ids, as in `Doe, Jane (4821)`."""
    counts = Counter(student.id for student in students)
    distinct = []
    for student in students:
        if counts[student.id] > 1:
            namesakes = [other for other in students if other.id == student.id]
            mark = _distinguishing_cell(student, namesakes)
            if mark is None and not keep_repeats:
                raise UserError(
                    f"{path} lists {student.id!r} {len(namesakes)} times. Remove the repeats, or "
                    "add a column headed `id` if they are different people."
                )
            student = replace(student, id=f"{student.id} ({mark or namesakes.index(student) + 1})")
        distinct.append(student)
    return tuple(distinct)


def _distinguishing_cell(student: Student, namesakes: list[Student]) -> str | None:
    for role in _IDENTIFYING:
        values = {other.cells.get(role) for other in namesakes}
        if None not in values and len(values) == len(namesakes):
            return student.cells[role]
    return None
