"""The one reader of users' tables: text with any separator and encoding, and Excel workbooks."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from os import PathLike
from pathlib import Path

from cstm_teach.errors import UserError
from cstm_teach.files.decoding import decode
from cstm_teach.files.workbooks import read_figures, read_workbook

Rows = list[list[str]]

MAX_MEGABYTES = 20
MAX_LINES = 500_000
_SEPARATORS = "\t;|,"  # a tie goes to the earlier, as commas also turn up inside cells
_SAMPLE_LINES = 300
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t ]*(\r\n|\r|\n)', re.IGNORECASE)
_WORKBOOK = b"PK\x03\x04"
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    _OLD_WORKBOOK: "an old (.xls) or password-protected Office file",
    b"\x1f\x8b": "compressed with gzip",
    b"{\\rtf": "rich text",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}


def read_rows(path: str | PathLike[str], *, whitespace: bool = False) -> Rows:
    """The trimmed cells of a text table, or of a workbook's first sheet that holds any.

    A blank line is an empty row, and rows may differ in length. With `whitespace`, a file that
    has no other separator is split at spaces.
    """
    return next(read_sheets(path, whitespace=whitespace))[1]


def read_column(path: str | PathLike[str]) -> Rows:
    """Like `read_rows`, for a list in which a comma or a semicolon is part of the text."""
    path = Path(path).expanduser()
    data = _read_bytes(path)
    if data.startswith(_WORKBOOK) or _DECLARED_SEPARATOR.match(text := decode(data, path)):
        return read_rows(path)
    rows = _parse(text, "\x1f", path)  # a separator that nobody types
    return _tidy([[cell.strip(_SEPARATORS + " ") for cell in row] for row in rows])


def read_sheets(
    path: str | PathLike[str],
    *,
    whitespace: bool = False,
    figures: bool = False,
    only: str | None = None,
) -> Iterator[tuple[str, Rows]]:
    """The name and rows of each sheet that holds anything. A text file is one sheet, named "".

    `figures` is for tables of numbers, where no id has leading zeros to keep. It is several times
    quicker, and reads .xls and .ods too. If a sheet is called `only`, the others are not read.
    """
    path = Path(path).expanduser()
    data = _read_bytes(path, old_workbooks=figures)
    if figures and data.startswith((_WORKBOOK, _OLD_WORKBOOK)):
        sheets = read_figures(data, path, only)
    elif data.startswith(_WORKBOOK):
        sheets = read_workbook(data, path, only)
    else:
        sheets = iter([("", _split(decode(data, path), path, whitespace))])
    empty = True
    for name, rows in sheets:
        if tidy := _tidy(rows):
            empty = False
            yield name, tidy
    if empty:
        raise UserError(f"{path} is empty.")


def _read_bytes(path: Path, old_workbooks: bool = False) -> bytes:
    if path.is_dir():
        raise UserError(f"{path} is a folder. Give the CSV or xlsx file itself.")
    limit = MAX_MEGABYTES * 10**6
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise UserError(f"There is no file at {path.absolute()}.") from None
    except OSError as error:
        raise UserError(
            f"{path} cannot be opened ({error.strerror}). If another program has it open, close it."
        ) from None
    if len(data) > limit:
        raise UserError(f"{path} is over {MAX_MEGABYTES} MB. Save only the rows that you need.")
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature) and not (old_workbooks and signature == _OLD_WORKBOOK):
            raise UserError(f"{path} is {kind}. Save the table as .xlsx or CSV, and use that.")
    return data


def _split(text: str, path: Path, whitespace: bool) -> Rows:
    if re.match(r"\s*<(!doctype|html|table|\?xml)", text, re.IGNORECASE):
        raise UserError(f"{path} is a web page or XML. Save the table as .xlsx or CSV.")
    if max(text.count("\n"), text.count("\r")) > MAX_LINES:
        raise UserError(f"{path} has over {MAX_LINES:,} lines. Save only the rows that you need.")
    if declared := _DECLARED_SEPARATOR.match(text):
        return _parse(text[declared.end() :], declared[1], path)
    lines = list(islice(filter(str.strip, io.StringIO(text, newline=None)), _SAMPLE_LINES))
    evidence = [_without_commas_in_numbers(line[:5000], whitespace) for line in lines]
    separator = max(_SEPARATORS, key=lambda candidate: _fit(evidence, candidate))
    if whitespace and _is_spaced(evidence, separator):
        return _split_at_spaces(text, path)
    return _parse(text, separator, path)


def _without_commas_in_numbers(line: str, whitespace: bool) -> str:
    """In `40;0,002` the comma is no sign of a comma-separated file."""
    has_rival = re.search(r"[\t;|]", line) or (whitespace and re.search(r"[\d+] +\d", line))
    return re.sub(r"(?<=\d),(?=\d)", "", line) if has_rival else line


def _fit(lines: list[str], separator: str) -> tuple[int, int]:
    """How many lines the separator splits, and how many of those it splits alike."""
    unquoted = re.sub(r'"[^"]*"', "", "".join(lines)).split("\n")
    widths = Counter(line.count(separator) for line in unquoted if separator in line)
    return widths.total(), max(widths.values(), default=0)


def _is_spaced(lines: list[str], separator: str) -> bool:
    spaced = [line for line in lines if re.search(r'[\d+]"? +\d', line) and separator not in line]
    return len(spaced) > _fit(lines, separator)[1]


def _parse(text: str, separator: str, path: Path) -> Rows:
    # An unclosed quote swallows every later line, and this last one shows when it has.
    end = "\0"
    lines = io.StringIO(f"{text}\n{end}", newline=None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        *rows, last = reader
    except csv.Error as error:
        raise UserError(f"{path}, line {reader.line_num}, cannot be read: {error}.") from None
    if last != [end]:
        raise UserError(f'{path}, row {len(rows) + 1}, opens a quote (") and never closes it.')
    return rows


def _split_at_spaces(text: str, path: Path) -> Rows:
    """Split at every space, or only at wide gaps where that makes a line as long as the rest."""
    lines = [line.strip() for line in text.splitlines()]
    rows = [[cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)] for line in lines]
    usual = Counter(map(len, filter(None, rows))).most_common(1)[0][0]
    _refuse_blanks(rows, usual, path)
    wide = [re.split(r"\s{2,}", line) for line in lines]
    return [
        at_gaps if len(at_gaps) == usual != len(row) else row
        for row, at_gaps in zip(rows, wide, strict=True)
    ]


def _refuse_blanks(rows: Rows, usual: int, path: Path) -> None:
    """With only spaces between cells, a blank one moves the rest under the wrong headings."""
    figures = [
        (number, row)
        for number, row in enumerate(rows, start=1)
        if len(row) > 1 and not re.search(r"[^\W\deE]", "".join(row))
    ]
    for number, row in figures[1:]:  # the first may be a heading of years
        if len(row) < usual:
            raise UserError(
                f"{path}, row {number}, has {len(row)} cells where most have {usual}. "
                "Write a full stop (.) for each missing figure."
            )


def _tidy(rows: Rows) -> Rows:
    trimmed = (
        [cell.replace("\ufeff", "").replace("\u200b", "").strip() for cell in r] for r in rows
    )
    tidy = [row if any(row) else [] for row in trimmed]
    while tidy and not tidy[-1]:
        tidy.pop()
    return tidy
