"""Read a class list: a plain one, or a Canvas, Moodle, Blackboard or Brightspace export."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from cstm_teach.errors import UserError
from cstm_teach.files.tables import read_column, read_rows
from cstm_teach.grading.submissions.spelling import squash

# What each column holds, by its heading in lower case without spaces or accents.
_HEADINGS = {
    "student": "student students",
    "name": "name fullname studentname displayname vollstandigername nomcomplet nombrecompleto "
    "volledigenaam",
    "first": "firstname firstnames givenname givennames forename forenames vorname prenom",
    "last": "lastname surname familyname nachname nom nomdefamille",
    "login": "username login loginid sisloginid netid user",
    "number": "studentid studentnumber studentno idnumber sisuserid orgdefinedid candidatenumber",
    "id": "id userid canvasid",
    "email": "email emailaddress mail studentemail emailadresse adressedecourriel",
    "participant": "identifier",
    "section": "section",
}
_ROLES = {heading: role for role, headings in _HEADINGS.items() for heading in headings.split()}
_IDENTIFYING = ("login", "number", "email", "id", "participant")
_PARTICIPANT = re.compile(r"[^\W\d][^\d]{5,}?(\d+)")  # "Participant 12", in any language
_TITLE_ROWS = 20


@dataclass(frozen=True)
class Student:
    """One person. `id` is unique in the roster; `cells` holds the recognised columns by role."""

    id: str
    name: str
    row: int
    cells: Mapping[str, str]

    @property
    def aliases(self) -> tuple[str, ...]:
        """Everything that the roster calls this student."""
        roles = ("student", *_IDENTIFYING)
        known = (self.id, self.name, *(self.cells.get(role, "") for role in roles))
        return tuple(dict.fromkeys(filter(None, known)))


@dataclass(frozen=True)
class Roster:
    """The students, and the table they came from. `platform` is "canvas", "moodle" or None."""

    path: Path
    students: tuple[Student, ...]
    platform: str | None
    rows: list[list[str]]
    header_row: int

    @property
    def header(self) -> list[str]:
        return self.rows[self.header_row]


def read_roster(path: Path, *, keep_repeats: bool = False) -> Roster:
    """Read a roster. Rows that nothing tells apart are an error, unless `keep_repeats`."""
    path = Path(path)
    rows = read_rows(path)
    top = _find_header(rows, path)
    if len(rows[top]) == 1:
        rows = read_column(path)
    columns = _columns(rows[top])
    platform = _platform(rows[top], rows[top + 1 :], columns)
    if platform == "moodle":
        columns = {role: at for role, at in columns.items() if at} | {"participant": 0}
    students = []
    for index in range(top + 1, len(rows)):
        cells = _cells(rows[index], columns, rows[top], platform)
        if _is_student(cells, platform) and rows[index] != rows[top]:
            students.append(_student(cells, index))
    if not students:
        raise UserError(f"{path} has a heading but lists no students.")
    return Roster(path, _told_apart(students, path, keep_repeats), platform, rows, top)


def _columns(header: Sequence[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for at, heading in enumerate(header):
        if role := _ROLES.get(squash(heading)):
            columns.setdefault(role, at)
    return columns


def _find_header(rows: list[list[str]], path: Path) -> int:
    """The first row with the most known headings, so that a title above it is passed over."""
    known = [len(_columns(row).keys() - {"section"}) for row in rows[:_TITLE_ROWS]]
    if not any(known):
        raise UserError(
            f"{path} has no column that identifies students. Put `student` at the top of the "
            "column that does, or use the gradebook as your LMS exports it."
        )
    return known.index(max(known))


def _platform(header: list[str], body: list[list[str]], columns: dict[str, int]) -> str | None:
    if "id" in columns and "section" in columns and columns.keys() & {"student", "last"}:
        return "canvas"
    firsts = [row[0].strip() for row in body if row and row[0].strip()]
    # A translated worksheet may head its first column "ID", or a word that is not listed above.
    role = _ROLES.get(squash(header[0]))
    plausible = role == "participant" or (role in ("id", None) and len(header) >= 7)
    if plausible and firsts and all(_PARTICIPANT.fullmatch(first) for first in firsts):
        return "moodle"
    return None


def _cells(
    row: list[str], columns: dict[str, int], header: list[str], platform: str | None
) -> dict[str, str]:
    if sum(map(bool, header)) == 1:  # a typed list, where `Doe, Jane` has no quotes round it
        (role,) = columns
        row = [*row[: columns[role]], ", ".join(filter(None, row[columns[role] :]))]
    cells = {role: _bare(row[at]) for role, at in columns.items() if at < len(row)}
    if platform == "moodle":
        cells["participant"] = re.sub(r"^\D+", "", cells.get("participant", ""))
    return {role: cell for role, cell in cells.items() if cell}


def _bare(cell: str) -> str:
    """Drop what protects leading zeros: Brightspace's `#007`, a spreadsheet's `="007"`."""
    cell = " ".join(unicodedata.normalize("NFC", cell).split())
    cell = re.sub(r"^(\d+)\.0$", r"\1", cell)  # an id that has been through a column of floats
    return re.sub(r'^="(.*)"$', r"\1", re.sub(r"^(#|'(?=\d))", "", cell))


def _is_student(cells: dict[str, str], platform: str | None) -> bool:
    if platform == "canvas":
        name = squash(cells.get("student", cells.get("last", "")))
        if name in ("pointspossible", "studenttest") or not cells.keys() & set(_IDENTIFYING):
            return False
    return bool(cells.keys() - {"section"})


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
