"""Read the sheets of an .xlsx workbook as rows of text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from cstm_teach.errors import UserError

MAX_UNPACKED_MEGABYTES = 50
MAX_CELLS = 2_000_000


def read_workbook(data: bytes, path: Path) -> Iterator[tuple[str, list[list[str]]]]:
    """The name and rows of each visible sheet. A formula gives the value last saved with it."""
    try:
        workbook = _open(data, path)
        for sheet in workbook.worksheets:
            if sheet.sheet_state == "visible":
                yield sheet.title, _rows(sheet, path)
    except UserError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in zipfile, XML or openpyxl
        raise UserError(f"{path} is damaged or cut short. Save or download it again.") from error


def _open(data: bytes, path: Path) -> Any:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    if not any(re.fullmatch(r"xl/workbook\d*\.xml", member.filename) for member in members):
        raise UserError(
            f"{path} is a zip or a document of another kind (such as .ods, .numbers or .docx), "
            "not an .xlsx workbook. Save the table as .xlsx or CSV, and use that."
        )
    if sum(member.file_size for member in members) > MAX_UNPACKED_MEGABYTES * 10**6:
        raise UserError(
            f"{path} unpacks to over {MAX_UNPACKED_MEGABYTES} MB. Save only the sheet you need."
        )
    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, never values
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)


def _rows(sheet: Any, path: Path) -> list[list[str]]:
    sheet.reset_dimensions()  # some exporters declare the wrong size
    rows, cells = [], 0
    with warnings.catch_warnings(action="ignore"):
        for row in sheet.iter_rows():
            cells += max(len(row), 1)
            if cells > MAX_CELLS:
                raise UserError(
                    f"{path} has over {MAX_CELLS:,} cells in sheet {sheet.title!r}. "
                    "Save only the rows that you need."
                )
            rows.append([_text(cell) for cell in row])
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    if type(value) in (int, float) and (cell.number_format or "").endswith("0%"):
        return f"{Decimal(str(value)).scaleb(2):f}%"  # as it is shown, and as a CSV would hold it
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is int and re.fullmatch("0+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # an id shown with its leading zeros
    return str(value)
