"""Moodle: its download of all submissions, its offline grading worksheet and feedback zip."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from cstm_teach.errors import UserError
from cstm_teach.grading.platforms.lms import Cells, Column, Export, Lms, Row, read_mark
from cstm_teach.grading.submissions.dates import read_time
from cstm_teach.grading.submissions.labels import Label, Upload
from cstm_teach.grading.submissions.spelling import squash, words

_NAME = re.compile(r"(?P<name>.+?)(?:_(?P<id>\d+))?_assignsubmission_[a-z]+(?:_(?P<original>.*))?")
_PARTICIPANT = re.compile(r"[^\W\d][^\d]{5,}?(\d+)")  # "Participant 12", in any language

# Moodle translates its worksheet: English, German, French, Spanish, Italian, Dutch, Portuguese.
_GRADE = "grade bewertung note calificacion valutazione cijfer nota"
_MAXIMUM = (
    "maximumgrade bestwertung notemaximale calificacionmaxima valutazionemassima maximumcijfer "
    "notamaxima"
)
_COMMENTS = (
    "feedbackcomments feedbackalskommentar feedbackparcommentaires commentairesdefeedback "
    "comentariosderetroalimentacion comentariosderetroaccion commenti commentidifeedback "
    "feedbackconcommenti feedbackopmerkingen comentariosdefeedback"
)
_CHANGEABLE = (
    "gradecanbechanged bewertungkanngeandertwerden lanotepeutetremodifiee "
    "lacalificacionpuedesercambiada lavalutazionepuoesseremodificata cijferkangewijzigdworden "
    "notapodeseralterada"
)
_STATUS = "status statut estado stato"
_HANDED_IN = (
    "lastmodifiedsubmission zuletztgeandertabgabe dernieremodificationtravailremis "
    "ultimamodificacionentrega ultimamodificaconsegna laatstgewijzigdinzending "
    "ultimamodificacaoenvio"
)
_DUE = (
    "duedate falligkeitsdatum datelimite datederemise fechadeentrega termineconsegne "
    "uitersteinleverdatum datadeentrega"
)
_LATE = r"late|spater|spat|verspatet|retard|despues|tarde|retraso|ritardo|laat|atrasado"
_EXTENDED = r"extension|verlangert|prolongation|prorroga|proroga|uitstel"
_MINUTES_IN = {
    r"years?|jahre?|ans?|annees?|anos?|ann[oi]|jaar|jaren": 365 * 24 * 60,
    r"days?|tage?|jours?|dias?|giorn[oi]|dag|dagen": 24 * 60,
    r"hours?|stunden?|heures?|horas?|or[ae]|uur|uren": 60,
    r"min\w*": 1,
    r"se[ckg]\w*|s": 0,
}


class Moodle(Lms):
    name, title = "moodle", "Moodle"
    id_role = "participant"
    headings = {"participant": "identifier identifiant identificador identificativo"}
    imports = True
    one_assignment = True
    upload_steps = "turn on Feedback files, and choose Upload multiple feedback files in a zip"

    def read_label(self, part: str, *, nested: bool) -> Label | None:
        if not (match := _NAME.fullmatch(part)):
            return None
        return Label(self.name, match["name"], match["id"] or "", original=match["original"] or "")

    def is_export(self, export: Export, roles: Mapping[str, int]) -> bool:
        at = roles.get("participant", 0)
        firsts = [row[at] for row in export.body if row[at]]
        # A translated worksheet may head its first column "ID", or a word that is not listed.
        role = next((role for role, place in roles.items() if place == at), None)
        plausible = role == "participant" or (role in ("id", None) and len(export.header) >= 7)
        return plausible and bool(firsts) and all(map(_PARTICIPANT.fullmatch, firsts))

    def student_cells(self, cells: Cells, row: Row) -> Cells:
        identifier = cells.get("participant", row[0])
        others = {role: cell for role, cell in cells.items() if cell != identifier}
        return others | {"participant": re.sub(r"^\D+", "", identifier)}

    def with_lateness(self, label: Label, export: Export, row: Row) -> Label:
        """A status reads like `Submitted for grading - 2 days 3 hours late - Graded`."""
        status, handed_in = export.find(_STATUS), export.find(_HANDED_IN)
        parts = [" ".join(words(p)) for p in row[status].split(" - ")] if status is not None else []
        late = next((part for part in parts if re.search(rf"\b({_LATE})\b", part)), "")
        extended = any(re.search(_EXTENDED, part) for part in parts) or _has_own_date(export, row)
        label = replace(label, late=bool(late), minutes_late=_minutes(late), extended=extended)
        with suppress(ValueError):
            if handed_in is not None:
                return replace(label, time=read_time(row[handed_in]).isoformat())
        return label

    def columns(self, export: Export) -> list[Column]:
        grade, maximum = export.find(_GRADE), export.find(_MAXIMUM)
        if grade is None or maximum is None:
            raise UserError(
                "The worksheet has no columns headed Grade and Maximum Grade. Set the assignment's "
                "grade type to Point, and download the worksheet with Moodle in English."
            )
        most = next((row[maximum] for row in export.body if row[maximum]), "")
        if not read_mark(most):
            raise UserError(f"The worksheet has {most!r} as a maximum grade, not a number.")
        return [Column(export.header[grade], export.header[grade], read_mark(most), grade)]

    def is_locked(self, export: Export, row: Row) -> bool:
        at = export.find(_CHANGEABLE)
        return at is not None and squash(row[at]) in ("no", "nein", "non", "nee", "nao")

    def mark_text(self, points: float, export: Export) -> str:
        maximum = export.find(_MAXIMUM) or 0
        has_comma = any("," in row[maximum] for row in export.body)
        return f"{points:.2f}".replace(".", "," if has_comma else ".")

    def comment_column(self, export: Export) -> int | None:
        return export.find(_COMMENTS)

    def import_rows(
        self, export: Export, columns: Sequence[Column], marks: Mapping[int, Row]
    ) -> list[Row]:
        """The whole worksheet: Moodle passes over a grade that is empty or unchanged."""
        body = [list(row) for row in export.body]
        for row, cells in marks.items():
            for column, cell in zip(columns, cells, strict=True):
                body[row][column.at or 0] = cell
        return [export.header, *(row for row in body if any(row))]

    def returned_name(self, name: str, id: str, upload: Upload | None, file: str) -> str | None:
        """Moodle takes whatever follows the first underscore for the participant's number."""
        who = re.sub(r"[\W_]+", " ", name).strip()[:80] or "Participant"
        return f"{who}_{id}_assignsubmission_file/{file}" if id.isdigit() else None


def _has_own_date(export: Export, row: Row) -> bool:
    """A user override shows only as a due date that is later than the others'."""
    if (at := export.find(_DUE)) is None:
        return False
    dates: dict[str, datetime] = {}
    for cell in {other[at] for other in export.body}:
        with suppress(ValueError):
            dates[cell] = read_time(cell).replace(tzinfo=None)
    return row[at] in dates and dates[row[at]] > min(dates.values())


def _minutes(text: str) -> int | None:
    """None unless every amount in the text is understood."""
    total = None
    for amount, unit in re.findall(r"(\d{1,6}) (\w+)", text):
        sizes = [size for pattern, size in _MINUTES_IN.items() if re.fullmatch(pattern, unit)]
        if not sizes:
            return None
        total = (total or 0) + int(amount) * sizes[0]
    return total
