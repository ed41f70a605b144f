"""Google Classroom: an assignment's Drive folder, and its grades export. It has no import.

Its names are only `student - file` or `file - student`, so they count as no LMS's word.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePosixPath

from cstm_teach.grading.platforms.lms import Cells, Clues, Export, Lms, Row
from cstm_teach.grading.submissions.labels import Upload
from cstm_teach.grading.submissions.spelling import is_filler, squash, words_besides

_NO_STUDENT = {
    *("points", "punkte", "puntos", "punti", "punten", "pontos"),
    *("date", "datum", "fecha", "data", "classaverage"),
}


class GoogleClassroom(Lms):
    name, title = "google_classroom", "Google Classroom"

    def relabel(self, uploads: list[Upload], clues: Clues) -> list[Upload]:
        halves = {upload: _halves(upload) for upload in uploads}
        names = {
            name
            for upload, readings in halves.items()
            for name, rest in readings
            if clues.is_student(name)
            or (_is_title(rest, upload, clues) and not _is_title(name, upload, clues))
        }
        return [_named(upload, [h for h in halves[upload] if h[0] in names]) for upload in uploads]

    def is_export(self, export: Export, roles: Mapping[str, int]) -> bool:
        places = [at for role, at in roles.items() if role in ("first", "last", "email")]
        return len(places) > 1 and any(
            squash("".join(row[at] for at in places)) in _NO_STUDENT for row in export.body[:5]
        )

    def student_cells(self, cells: Cells, row: Row) -> Cells | None:
        return None if squash("".join(cells.values())) in _NO_STUDENT else cells


def _halves(upload: Upload) -> list[tuple[str, str]]:
    """Each way to read the file's name as a student and a title."""
    stem = upload.label.name
    if upload.label.platform or upload.inner or " - " not in stem:
        return []
    first, _, after = stem.partition(" - ")
    before, _, last = stem.rpartition(" - ")
    return [(first, after), (last, before)]


def _is_title(text: str, upload: Upload, clues: Clues) -> bool:
    return all(map(is_filler, words_besides(text, [*clues.lessons, *upload.download[-1:]])))


def _named(upload: Upload, readings: list[tuple[str, str]]) -> Upload:
    if len(readings) != 1:
        return upload
    ((name, title),) = readings
    original = title + PurePosixPath(upload.file.parts[-1]).suffix
    label = replace(upload.label, name=name, original=original)
    return replace(upload, label=label, other_name=upload.label.name)
