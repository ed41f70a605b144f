"""Read the sheets of a workbook as rows of text.

openpyxl reads .xlsx as it is shown, number formats and all. calamine sees only values, but is much
quicker and knows .xls and .ods too.
"""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from cstm_teach.errors import UserError

MAX_UNPACKED_MEGABYTES = 50
MAX_CELLS = 2_000_000


Sheets = Iterator[tuple[str, list[list[str]]]]


def read_workbook(data: bytes, path: Path, only: str | None = None) -> Sheets:
    """The name and rows of each visible sheet. A formula gives the value last saved with it."""
    try:
        workbook = _open(data, path)
        names = [sheet.title for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
        for name in [only] if only and only in names else names:
            yield name, _rows(workbook[name], path)
    except UserError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in zipfile, XML or openpyxl
        raise UserError(f"{path} is damaged or cut short. Save or download it again.") from error


def read_figures(data: bytes, path: Path, only: str | None = None) -> Sheets:
    """Like `read_workbook`, by calamine wherever that gives the same figures."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        if data.startswith(b"PK") and not _suits_calamine(data):
            yield from read_workbook(data, path, only)
            return
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = (SheetVisibleEnum.Visible, SheetTypeEnum.WorkSheet)
        names = [s.name for s in workbook.sheets_metadata if (s.visible, s.typ) == shown]
        for name in [only] if only and only in names else names:
            sheet = workbook.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            _limit_cells((last_row + 1) * (last_column + 1), name, path)
            yield name, [list(map(as_text, row)) for row in sheet.to_python(skip_empty_area=False)]
    except (UserError, KeyboardInterrupt, GeneratorExit):
        raise
    except PasswordError:
        raise UserError(f"{path} has a password. Save a copy without one.") from None
    except BaseException as error:  # a panic in calamine is no Exception
        raise UserError(
            f"{path} is damaged, cut short or not a workbook. Save or download it again."
        ) from error


def _suits_calamine(data: bytes) -> bool:
    """calamine cannot see that 0.007 is shown as 0.7%, and it sets memory aside for every cell up
    to the furthest one, however many are empty."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_MEGABYTES * 10**6:
            return False
        names = archive.namelist()
        if "mimetype" in names:
            return archive.read("mimetype").endswith(b"opendocument.spreadsheet")
        if "xl/workbook.xml" not in names:
            return False
        styles = _percent_styles(archive.read("xl/styles.xml")) if "xl/styles.xml" in names else []
        for name in names:
            xml = archive.read(name) if re.fullmatch(r"xl/worksheets/[^/]+", name) else b""
            if styles and re.search(rb' s="(%b)"[^>/]*><(\w+:)?[vf]' % b"|".join(styles), xml):
                return False
            if _extent(xml) > MAX_CELLS:
                return False
    return True


def _percent_styles(xml: bytes) -> list[bytes]:
    styles = ElementTree.fromstring(xml)
    formats = {"9", "10"} | {  # 0% and 0.00% are built in
        custom.get("numFmtId")
        for custom in styles.iterfind("{*}numFmts/*")
        if custom.get("formatCode", "").endswith("0%")
    }
    used = enumerate(styles.iterfind("{*}cellXfs/*"))
    return [b"%d" % at for at, style in used if style.get("numFmtId") in formats]


def _extent(xml: bytes) -> int:
    """How many cells lie between A1 and the furthest row and column that hold a value."""
    places = re.findall(rb""" r=["']([A-Z]+)(\d+)["'][^>/]*>""", xml)
    columns = {letters.decode() for letters, _ in places}
    rows = {digits for _, digits in places}
    return max(map(column_number, columns), default=0) * max(map(int, rows), default=0)


def column_number(letters: str) -> int:
    """1 for column A, and 27 for AA."""
    return sum(26**at * (ord(letter) - 64) for at, letter in enumerate(reversed(letters.upper())))


def _limit_cells(cells: int, sheet: str, path: Path) -> None:
    if cells > MAX_CELLS:
        raise UserError(
            f"{path} has over {MAX_CELLS:,} cells in sheet {sheet!r}. "
            "Save only the rows that you need."
        )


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
            _limit_cells(cells, sheet.title, path)
            rows.append([_text(cell) for cell in row])
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) in (int, float) and (cell.number_format or "").endswith("0%"):
        return f"{Decimal(str(value)).scaleb(2):f}%"  # as it is shown, and as a CSV would hold it
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if type(value) is int and re.fullmatch("0+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # an id shown with its leading zeros
    return as_text(value)


def as_text(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value) if value.is_integer() else value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return "" if value is None else str(value)
