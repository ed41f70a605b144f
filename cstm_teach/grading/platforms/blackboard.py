"""Blackboard Learn: its assignment download with receipts, and its Grade Center file."""

import os
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime

from cstm_teach.grading.platforms.lms import (
    LOGIN,
    Clues,
    Column,
    Export,
    Lms,
    Row,
    narrowed,
    read_mark,
)
from cstm_teach.grading.submissions.labels import Label, Upload

_NAME = re.compile(
    r"(?P<front>.+?_.+?)_[^\W\d_]+_(?P<time>\d{4}(?:-\d\d){5})(?:_(?P<original>.+)|(?P<end>\.\w+))"
)
_TRANSLATED_LOGIN = (
    "benutzername nomdutilisateur nombredeusuario nomeutente gebruikersnaam nomedousuario"
)
_RECEIPT = 16_384  # characters that are read
_LISTED_FILE = re.compile(r"(?m)^(?:\s*Original filename: (.+?)\s*\n)?\s*Filename: (.+?)\s*$")
_COLUMN = re.compile(r"(?P<title>.*?) ?\[[^\[\]:]+: (?P<kind>[^\[\]]+)\] ?\|\d+")
# `up to 30 Score` is a calculated column, and a letter or a percentage is not in points.
_IN_POINTS = re.compile(r"([\d.,]+)(?: (?!Letter|Percent|Text|Complete)\D+)?")


class Blackboard(Lms):
    name, title = "blackboard", "Blackboard"
    one_time_per_upload = True
    headings = {"login": _TRANSLATED_LOGIN}
    imports = True
    unmarked = ("needsgrading", "needsmarking", "inprogress")

    def read_label(self, part: str, *, nested: bool) -> Label | None:
        """The name is `assignment_username` for now: either half may hold underscores."""
        if not (match := _NAME.fullmatch(part)):
            return None
        is_receipt, original = match["end"] == ".txt", match["original"] or ""
        label = Label(self.name, match["front"], is_receipt=is_receipt, original=original)
        try:
            when = datetime.strptime(match["time"], "%Y-%m-%d-%H-%M-%S")
        except ValueError:
            return label
        return replace(label, attempt=when.replace(tzinfo=UTC).timestamp(), time=when.isoformat())

    def relabel(self, uploads: list[Upload], clues: Clues) -> list[Upload]:
        """Settle the usernames, and reclaim the files whose names Blackboard mangled."""
        fronts, people, owners = defaultdict(set), {}, {}
        for upload in (upload for upload in uploads if upload.label.platform == self.name):
            fronts[upload.download].add(upload.label.name)
            if not (upload.label.is_receipt and upload.file.copy):
                continue
            text = upload.file.copy.read_text(encoding="utf-8-sig", errors="replace")[:_RECEIPT]
            if person := re.search(r"^\w+: (.+) \((\S+)\)\s*$", text.partition("\n")[0]):
                people[upload.label.name] = (person[2], person[1])
            for original, name in _LISTED_FILE.findall(text):
                label = replace(upload.label, is_receipt=False, original=original or name)
                owners[(*upload.download, name)] = label
        settled = []
        for upload in uploads:
            if upload.label.platform is None and upload.file.parts in owners:
                upload = Upload(upload.file, owners[upload.file.parts], upload.file.parts[:-1])
            if upload.label.platform == self.name:
                front = upload.label.name
                name, full = people.get(front) or (_username(front, fronts[upload.download]), "")
                upload = replace(upload, label=replace(upload.label, name=name), other_name=full)
            settled.append(upload)
        return settled

    def is_export(self, export: Export, roles: Mapping[str, int]) -> bool:
        has_own_column = export.find("lastaccess") or any(map(_COLUMN.fullmatch, export.header))
        return "login" in roles and bool(has_own_column)

    def columns(self, export: Export) -> list[Column]:
        return [
            Column(heading, column["title"], read_mark(points[1]), at)
            for at, heading in enumerate(export.header)
            if (column := _COLUMN.fullmatch(heading))
            and (points := _IN_POINTS.fullmatch(column["kind"]))
        ]

    def import_rows(
        self, export: Export, columns: Sequence[Column], marks: Mapping[int, Row]
    ) -> list[Row]:
        login = export.find(f"{LOGIN} {_TRANSLATED_LOGIN}") or 0
        names = range(2) if login == 2 else ()  # they come first, in any language
        kept = {*names, login, *export.find_all("lastname firstname studentid")}
        return narrowed(export, sorted(kept), columns, marks)


def _username(front: str, fronts: set[str]) -> str:
    """Drop the assignment's title: the start that the whole download shares."""
    shared = os.path.commonprefix(list(fronts)).rpartition("_")[0]
    return front[len(shared) + 1 :] if shared else front.rpartition("_")[2]
