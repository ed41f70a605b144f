"""gradebook.xlsx: the term's marks, and on a second sheet how each came about."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any

from cstm_teach.grading.gradebook.grades import Grade
from cstm_teach.grading.gradebook.term_totals import Piece, Standing
from cstm_teach.grading.results_folder import Cell, zip_bytes

_UNDATED = datetime(2000, 1, 1)  # so that the same marks always make the same file


def workbook_bytes(pieces: Sequence[Piece], standings: Sequence[Standing]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.writer.excel import ExcelWriter

    book = Workbook()
    book.properties.created = book.properties.modified = _UNDATED
    book.remove(book.active)
    _fill(book.create_sheet("Gradebook"), _marks(pieces, standings), headings=3)
    _fill(book.create_sheet("Details"), _details(pieces, standings), headings=1)
    buffer = io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(buffer, "w")).save()
    with zipfile.ZipFile(buffer) as saved:
        return zip_bytes({name: saved.read(name) for name in saved.namelist()})


def _marks(pieces: Sequence[Piece], standings: Sequence[Standing]) -> Iterator[list[Cell]]:
    weights = sum(piece.weight for piece in pieces) or 1
    titles = (piece.title for piece in pieces)
    yield ["Student", "Name", *titles, "Total (%)", "Incomplete", "Falling behind"]
    yield ["Out of", None, *(piece.max_points for piece in pieces), 100]
    yield ["Weight (%)", None, *(100 * piece.weight / weights for piece in pieces)]
    for standing in standings:
        yield [
            *(standing.person.id, standing.person.name, *map(_mark, standing.grades)),
            None if standing.total is None else 100 * standing.total,
            *(None if standing.is_complete else "incomplete", " ".join(standing.concerns)),
        ]


def _mark(grade: Grade) -> Cell:
    return "excused" if grade.excused else grade.status if grade.points is None else grade.points


def _details(pieces: Sequence[Piece], standings: Sequence[Standing]) -> Iterator[list[Cell]]:
    yield [
        *("Student", "Work", "Status", "Before penalty", "Penalty", "Points", "Out of"),
        *("Points so far", "Lateness", "Overridden", "Needs a look"),
    ]
    for standing in standings:
        for piece, grade in zip(pieces, standing.grades, strict=True):
            yield [
                *(standing.person.id, piece.title, "excused" if grade.excused else grade.status),
                *(grade.before_penalty, grade.penalty or None, grade.points, piece.max_points),
                *(grade.so_far, grade.lateness or ("Late." if grade.late else None)),
                *("yes" if grade.adjusted else None, " ".join(grade.doubts)),
            ]


def _fill(sheet: Any, rows: Iterable[list[Cell]], *, headings: int) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill

    bold, grey = Font(bold=True), PatternFill("solid", fgColor="EEF1F5")
    wrapped = Alignment(wrap_text=True, vertical="bottom")
    widths: dict[str, int] = {}
    for number, row in enumerate(rows, start=1):
        for at, value in enumerate(row, start=1):
            cell = sheet.cell(number, at)
            if isinstance(value, str) and value:
                cell.value = "".join(c if c.isprintable() else " " for c in value[:32_000])
                cell.data_type = "s"  # never a formula, whatever it starts with
                length = len(value) if number > 1 else min(len(value), 16)
                widths[cell.column_letter] = max(length, widths.get(cell.column_letter, 9))
            elif not isinstance(value, str | None):
                cell.value = round(value, 2)
            if number <= headings:
                cell.font, cell.fill, cell.alignment = bold, grey, wrapped
    for letter, width in widths.items():
        sheet.column_dimensions[letter].width = min(width, 60) + 2
    sheet.freeze_panes = f"B{headings + 1}"
