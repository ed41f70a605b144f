"""Get at a table's cells: in a file, in a DataFrame, or in ranges that the caller names."""

import re
from os import PathLike
from typing import TypeAlias

import pandas as pd

from cstm_teach.errors import UserError
from cstm_teach.evidence.life_table.blocks import cell_at
from cstm_teach.evidence.life_table.layout import Entry, Series
from cstm_teach.evidence.life_table.words import parse_age
from cstm_teach.files.tables import Rows, read_sheets
from cstm_teach.files.workbooks import as_text, column_number

Source: TypeAlias = str | PathLike[str] | pd.DataFrame | pd.Series

_RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6}):([A-Z]{1,3})([1-9]\d{0,6})", re.IGNORECASE)
_MOST_AGES = 1000


def sheets_of(source: Source, sheet: str | None) -> dict[str, Rows]:
    if isinstance(source, pd.DataFrame | pd.Series):
        return {"": _frame_rows(source)}
    if not isinstance(source, str | PathLike):
        raise UserError(f"Give a file's path or a DataFrame, not a {type(source).__name__}.")
    return dict(read_sheets(source, whitespace=True, figures=True, only=sheet))


def _frame_rows(table: pd.DataFrame | pd.Series) -> Rows:
    """The frame as a spreadsheet would hold it, with the index first."""
    frame = table.to_frame(table.name or "value") if isinstance(table, pd.Series) else table
    index, columns = frame.index.to_frame().to_numpy(object), frame.columns.to_frame()
    rows = [[*[None] * index.shape[1], *level] for level in columns.to_numpy(object).T]
    rows[-1][: index.shape[1]] = frame.index.names
    rows += [[*labels, *row] for labels, row in zip(index, frame.to_numpy(object), strict=True)]
    return [["" if pd.isna(cell) is True else as_text(cell).strip() for cell in r] for r in rows]


def is_range(text: str | None) -> bool:
    return bool(_RANGE.fullmatch(str(text).replace("$", "")))


def entries_in_ranges(rows: Rows, sheet: str, ages: str, column: str) -> list[Entry]:
    """The figures in `column` against the ages in `ages`. No heading is read."""
    age_cells, figures = _cells(rows, ages), _cells(rows, column)
    if len(age_cells) != len(figures):
        raise UserError(f"{ages} has {len(age_cells)} cells, but {column} has {len(figures)}.")
    entries, series = [], Series(sheet, column, ages=ages)
    for (age_place, age), (place, text) in zip(age_cells, figures, strict=True):
        if not age and not text:
            continue
        # The caller says that these are ages, so words of any language may follow the number.
        if not (band := parse_age(age) or parse_age(re.sub(r"(?<=\d)\s*[^\W\d]\D*$", "", age))):
            raise UserError(f"{age_place} has {age[:40]!r} where an age should be.")
        entries.append(Entry(text, age, band, place, series, {}))
    if not entries:
        raise UserError(f"{ages} and {column} are empty.")
    return entries


def _cells(rows: Rows, cells: str) -> list[tuple[str, str]]:
    """The place and text of each cell in a range."""
    left, top, right, bottom = _RANGE.findall(cells.replace("$", ""))[0]
    down = range(int(top) - 1, int(bottom))
    across = range(column_number(left) - 1, column_number(right))
    if min(len(down), len(across)) != 1 or len(down) * len(across) > _MOST_AGES:
        raise UserError(f"{cells} must be part of one column or row, up to {_MOST_AGES:,} cells.")
    return [
        (f"row {row + 1}, column {at + 1}", cell_at(rows[row], at) if row < len(rows) else "")
        for row in down
        for at in across
    ]
