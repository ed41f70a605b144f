"""Brightspace (D2L): its assignment download, and its grades export and import."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime, time

from cstm_teach.grading.platforms.lms import LOGIN, Column, Export, Lms, Row, narrowed, read_mark
from cstm_teach.grading.submissions.dates import on_24_hours, read_day
from cstm_teach.grading.submissions.labels import Label

_NAME = re.compile(
    r"(?P<id>\d+)-\d+ - (?P<name>.+?) - (?P<date>[^-]*?\d{4}|\d{4}-\d\d-\d\d),? "
    r"(?P<hour>\d\d?)[:_.h]?(?P<minute>\d\d)\s?(?P<half>[AaPp])?(?:\.?[Mm]\.?)?"
    r"(?: - (?P<original>.+))?"
)
_COLUMN = re.compile(
    r"(?i)(?P<title>.+?) Points Grade(?: <Numeric MaxPoints:(?P<most>[\d.,]+).*>)?"
)
_END = "End-of-Line Indicator"


class Brightspace(Lms):
    name, title = "brightspace", "Brightspace"
    one_time_per_upload = True
    own_files = ("index.html",)
    headings = {"number": "orgdefinedid"}
    imports = True

    def read_label(self, part: str, *, nested: bool) -> Label | None:
        if not (match := _NAME.fullmatch(part)):
            return None
        label = Label(self.name, match["name"], match["id"], original=match["original"] or "")
        try:
            clock = time(on_24_hours(int(match["hour"]), match["half"]), int(match["minute"]))
            when = datetime.combine(read_day(match["date"]), clock)
        except ValueError:
            return label
        return replace(label, attempt=when.replace(tzinfo=UTC).timestamp(), time=when.isoformat())

    def is_export(self, export: Export, roles: Mapping[str, int]) -> bool:
        has_end = export.find("endoflineindicator") is not None
        has_own_column = has_end or any(map(_COLUMN.fullmatch, export.header))
        return has_own_column and bool(roles.keys() & {"login", "number"})

    def columns(self, export: Export) -> list[Column]:
        return [
            Column(heading, column["title"], read_mark(column["most"] or ""), at)
            for at, heading in enumerate(export.header)
            if (column := _COLUMN.fullmatch(heading))
        ]

    def import_rows(
        self, export: Export, columns: Sequence[Column], marks: Mapping[int, Row]
    ) -> list[Row]:
        kept = export.find_all(f"orgdefinedid {LOGIN}") or [0]
        header, *body = narrowed(export, kept, columns, marks)
        return [[*header, _END], *([*row, "#"] for row in body)]
