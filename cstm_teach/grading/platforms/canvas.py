"""Canvas: its submissions.zip, its gradebook export and import, and Re-Upload Submissions."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

from cstm_teach.grading.platforms.lms import (
    Cells,
    Clues,
    Column,
    Export,
    Lms,
    Row,
    figure_text,
    read_mark,
)
from cstm_teach.grading.submissions.labels import Label, Upload
from cstm_teach.grading.submissions.spelling import squash

_NAMES = [
    re.compile(rf"{who}_(?:(?P<upload>[1-9]\d{{{digits},}})_(?P<original>.+)|(?:text|link)\.html)")
    for who, digits in [
        (r"(?P<late>LATE_)?(?P<anonymous>anon_[A-Za-z0-9]+)", 0),
        # Names may hold digits, as in `group_1`, so long numbers are tried first.
        (r"(?P<name>\S+?)(?P<late>_LATE|_late)?_(?P<id>[1-9]\d{2,})", 2),
        (r"(?P<name>\S+?)(?P<late>_LATE|_late)?_(?P<id>[1-9]\d*)", 0),
    ]
]
# The import needs these first, in this order. Beside each is what an export may call it.
_IDENTITY = {
    "Student": "student lastname",
    "ID": "id canvasid userid",
    "SIS User ID": "sisuserid",
    "SIS Login ID": "sisloginid",
    "Section": "section",
}
_ASSIGNMENT = re.compile(r"(.*?)\s?[(（]\d+[)）]", re.DOTALL)
_TOTAL = re.compile(r"(?i)(current|final) (score|points|grade)")


class Canvas(Lms):
    name, title = "canvas", "Canvas"
    lasting_ids = True
    marks_late = True
    headings = {"login": "sisloginid", "number": "sisuserid", "id": "canvasid"}
    imports = True
    upload_steps = "on the assignment's page, choose Re-Upload Submissions"
    cannot_hand_out = "Canvas takes a file for a student only in reply to a submission."

    def read_label(self, part: str, *, nested: bool) -> Label | None:
        # In a student's own folder, `lab_1_2_final.ipynb` is no Canvas name.
        for pattern in _NAMES[:2] if nested else _NAMES:
            if match := pattern.fullmatch(part):
                found = match.groupdict("")
                name, id = found.get("name") or found["anonymous"], found.get("id", "")
                attempt, late = int(found["upload"] or 0), bool(found["late"])
                return Label(self.name, name, id, attempt, late, original=found["original"])
        return None

    def relabel(self, uploads: list[Upload], clues: Clues) -> list[Upload]:
        """Canvas numbers each upload once, so `lab_1_2_ann` and `lab_1_2_bob` are not its names."""
        names = defaultdict(set)
        for label in (upload.label for upload in uploads):
            if label.platform == self.name and label.attempt:
                names[replace(label, original="")].add(label.original)
        return [
            clues.unlabelled(u.file) if len(names[replace(u.label, original="")]) > 1 else u
            for u in uploads
        ]

    def names_before_upload(self, name: str) -> list[str]:
        """A second `helpers.py` becomes `helpers-1.py`, but `data-1.csv` may be a true name."""
        return [name, re.sub(r"-\d+(?=\.\w+$)", "", name)]

    def is_export(self, export: Export, roles: Mapping[str, int]) -> bool:
        return {"id", "section"} <= roles.keys() and bool(roles.keys() & {"student", "last"})

    def student_cells(self, cells: Cells, row: Row) -> Cells | None:
        name = squash(cells.get("student", cells.get("last", "")))
        is_known = cells.keys() & {"id", "login", "number", "email"}
        return cells if is_known and name not in ("pointspossible", "studenttest") else None

    def columns(self, export: Export) -> list[Column]:
        """A heading with points and no number counts too, as Canvas then goes by its title."""
        points, found = _points_possible(export), []
        for at, heading in enumerate(export.header):
            match, most = _ASSIGNMENT.fullmatch(heading), read_mark(points[at]) if points else None
            if match or (most is not None and not _TOTAL.search(heading)):
                found.append(Column(heading, match[1] if match else heading, most, at))
        return found

    def mark_text(self, points: float, export: Export) -> str:
        return figure_text(points)

    def new_column(self, title: str, out_of: float) -> Column:
        return Column(title, title, out_of)

    def export_for(self, labels: Sequence[Label]) -> Export:
        return Export(["Student", "ID"], [[label.name, label.id] for label in labels])

    def import_rows(
        self, export: Export, columns: Sequence[Column], marks: Mapping[int, Row]
    ) -> list[Row]:
        """A blank cell erases a mark and an excusal, so a student with no new mark has no row."""
        places = [export.find(headings) for headings in _IDENTITY.values()]
        most = ["" if c.out_of is None else self.mark_text(c.out_of, export) for c in columns]
        rows = [[*_IDENTITY, *(column.heading for column in columns)]]
        rows.append(["Points Possible", "", "", "", "", *most])
        for row, cells in marks.items():
            known = ("" if at is None else export.body[row][at] for at in places)
            rows.append([*(re.sub(r"^(\d+)\.0$", r"\1", cell) for cell in known), *cells])
        return rows

    def returned_name(self, name: str, id: str, upload: Upload | None, file: str) -> str | None:
        """Canvas reads the first two numbers as the uploader and one of their attachments."""
        if not (upload and upload.label.id and upload.label.attempt):
            return None
        label = upload.label
        who = squash(label.name).lstrip("0123456789") or "student"
        return f"{who}_{label.id}_{int(label.attempt or 0)}_{file}"

    def delivered_as(self, upload: Upload) -> str:
        return upload.label.original


def _points_possible(export: Export) -> Row | None:
    """In any language, it is the row above the students that has figures and no ID."""
    at = export.find(_IDENTITY["ID"]) or 0
    above = takewhile(lambda row: not row[at], export.body)
    named = (row for row in export.body if "pointspossible" in map(squash, row))
    return next(named, None) or next((row for row in above if any(map(read_mark, row))), None)
