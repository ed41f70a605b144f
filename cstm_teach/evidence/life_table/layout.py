"""Find each figure in a sheet, and what its row, its column and the titles say about it."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple, TypeVar

from cstm_teach.errors import UserError
from cstm_teach.evidence.life_table import words
from cstm_teach.files.tables import Rows

T = TypeVar("T")
_Meaning = tuple[str | None, str | None, str | None, float | None, str | None]

_YEAR_HEADING = re.compile(r"(calendar )?years?|(time )?period|time|jahr|annee|jaar|ano|anno")


class Entry(NamedTuple):
    """One figure. `kind`, `sex`, `year`, `per` and `period` are None where the file is silent."""

    text: str
    age: str
    band: words.Band
    place: str
    sheet: str
    column: str
    kind: str | None
    sex: str | None
    year: str | None
    per: float | None
    period: str | None
    labels: dict[str, str]


@dataclass
class _Block:
    """Rows of figures, by their number in the sheet, with the headings and titles above them."""

    titles: list[str]
    headings: Rows
    rows: dict[int, list[str]] = field(default_factory=dict)


def find_entries(rows: Rows, sheet: str) -> list[Entry]:
    """Every figure that stands against an age."""
    rows = _unpack_first_column(rows)
    blocks, unit = _blocks(rows), "row"
    if not blocks:
        blocks, unit = _blocks(_ages_turned_down(rows)), "column"
    return [entry for block in blocks for entry in _entries(block, sheet, unit)]


def _unpack_first_column(rows: Rows) -> Rows:
    """Eurostat joins its dimensions with commas in one cell: `indic_de,sex,age,geo\\TIME`."""
    if not (rows[0] and re.fullmatch(r"(\w+,)+\w+\\\w+", rows[0][0])):
        return rows
    return [[*row[0].split("\\")[0].split(","), *row[1:]] if row else [] for row in rows]


def _ages_turned_down(rows: Rows) -> Rows:
    """Transpose a table whose ages run across the top."""
    for at, row in enumerate(rows[:30]):
        if len(row) > 3 and all(words.parse_age(cell) for cell in row[1:] if cell):
            body = [["age", *row[1:]], *(below for below in rows[at + 1 :] if any(below[1:]))]
            if len(row) <= 200:
                return [*rows[:at], [], *map(list, zip_longest(*body, fillvalue=""))]
    return []


def _blocks(rows: Rows) -> list[_Block]:
    blocks: list[_Block] = []
    above: Rows = []
    age_column = None
    for number, row in enumerate(rows, start=1):
        if age_column is None or not words.parse_age(_cell(row, age_column)):
            above.append(row)
            age_column = next(iter(_age_columns([row])), age_column)
            continue
        if _age_columns(above):
            blocks.append(_headed_block(above, blocks))
        else:
            _check_skipped(above, number, age_column)
            if names := [text for text in map(_title, above) if _names_a_part(text)]:
                blocks.append(_Block([*blocks[-1].titles, *names], blocks[-1].headings))
        blocks[-1].rows[number] = row
        above = []
    return blocks


def _check_skipped(skipped: Rows, next_number: int, age_column: int) -> None:
    """A row of figures among the others must have an age, unless it is a total."""
    for number, row in enumerate(skipped, start=next_number - len(skipped)):
        age = _cell(row, age_column)
        has_figures = any(re.fullmatch(r"\d*[.,]\d+", cell) for cell in row)
        if has_figures and not words.simplified(age).startswith(("total", "all", "unk")):
            raise UserError(
                f"row {number} has {age[:40]!r} where an age should be. If a spreadsheet has "
                "turned a band such as 1-4 into a date, type it again as '1-4."
            )


def _headed_block(above: Rows, earlier: list[_Block]) -> _Block:
    top = max(at for at, row in enumerate(above) if _age_columns([row]))
    while top and _is_upper_heading(above[top - 1]):
        top -= 1
    # A line of its own between the headings and the figures, such as "Males", is a title.
    headings = [row for row in above[top:] if any(row[1:]) or _age_columns([row])]
    titles = [_title(row) for row in above if any(row) and row not in headings]
    if earlier and headings == earlier[-1].headings:
        titles = [*earlier[-1].titles, *titles]
    return _Block(titles, headings)


def _is_upper_heading(row: list[str]) -> bool:
    """Whether a row above the age heading labels columns, as Males and Females or years do."""
    cells = [cell for cell in row if cell]
    known = (words.sex_in(c) or words.year_in(c) or words.kind_in(c) for c in cells)
    return bool(_age_columns([row])) or (any(row[1:]) and all(known))


def _names_a_part(text: str) -> bool:
    return len(text) < 40 and bool(words.sex_in(text) or words.year_in(text))


def _title(row: list[str]) -> str:
    """A title's words, without its date of publication."""
    text = " ".join(filter(None, row))
    dated = r"(?i)(last )?(modified|publi[sc]|release|update|download|extract|export|generated).*"
    return re.sub(dated, "", text[:1000])


def _age_columns(rows: Rows) -> list[int]:
    return sorted({at for row in rows for at, cell in enumerate(row) if words.is_age_heading(cell)})


def _cell(row: list[str], at: int) -> str:
    return row[at] if at < len(row) else ""


def _entries(block: _Block, sheet: str, unit: str) -> Iterator[Entry]:
    rows = list(block.rows.values())
    _check_widths(block)
    ages = [
        at
        for at in _age_columns(block.headings)
        if any(words.parse_age(_cell(row, at)) for row in rows)
    ]
    stacks = _heading_stacks(block.headings, max(map(len, rows)))
    cells = {at: [_cell(row, at) for row in rows] for at in range(len(stacks)) if at not in ages}
    cells = {at: column for at, column in cells.items() if any(column) and stacks[at]}
    figures = [at for at in cells if _holds_figures(stacks[at][0], cells[at])]
    labels = {stacks[at][0]: _filled(cells[at]) for at in cells if at not in figures}
    by_row = _said_by_rows(labels, len(rows))
    titles = [*reversed(block.titles), sheet]
    for at in figures:
        age_at = max((age for age in ages if age < at), default=ages[0])
        described: dict[tuple, _Meaning] = {}
        for (number, row), text, said in zip(block.rows.items(), cells[at], by_row, strict=True):
            band = words.parse_age(age := _cell(row, age_at))
            if not band or (said.year or "").casefold() == "total":
                continue
            if (key := said[:3]) not in described:
                described[key] = _describe(stacks[at], said, titles, alone=len(figures) == 1)
            place = f"{unit} {number}" if unit == "row" else f"age {age}"
            yield Entry(text, age, band, place, sheet, stacks[at][0], *described[key], said.labels)


def _check_widths(block: _Block) -> None:
    """A figure with no heading means that cells have slipped, and the others may be wrong too."""
    headed = max(at for row in block.headings for at, cell in enumerate(row) if cell) + 1
    for number, row in block.rows.items():
        if words.parse_number(_cell(row, headed)) is not None:
            raise UserError(
                f"row {number} has more figures than there are headings. Give every column a "
                "heading. If commas are both the decimal mark and the separator, save as .xlsx."
            )


def _heading_stacks(headings: Rows, width: int) -> list[list[str]]:
    """Each column's headings, nearest first. An upper one spans the blank cells to its right."""
    padded = [[_cell(row, at) for at in range(width)] for row in headings]
    spread = [*map(_filled, padded[:-1]), padded[-1]]
    stacks = [[row[at] for row in reversed(spread) if row[at]] for at in range(width)]
    return [sorted(stack, key=_is_only_a_unit) for stack in stacks]


def _is_only_a_unit(heading: str) -> bool:
    return words.is_unit(heading) and heading.casefold() != "year"


def _filled(cells: list[str]) -> list[str]:
    """Repeat each label over the blanks that follow it, as merged cells leave them."""
    last = ""
    return [last := cell or last for cell in cells]


def _holds_figures(heading: str, cells: list[str]) -> bool:
    name = words.simplified(heading)
    if _YEAR_HEADING.fullmatch(name) or name in ("sex", "gender"):
        return False
    given = [cell for cell in cells[:200] if not words.is_missing(cell)]
    return 2 * sum(words.parse_number(cell) is not None for cell in given) >= len(given)


class _Said(NamedTuple):
    """What the text columns say about one row."""

    measure: str
    sex: str | None
    year: str | None
    labels: dict[str, str]


def _said_by_rows(labels: dict[str, list[str]], count: int) -> list[_Said]:
    measures = sexes = years = [""] * count
    for heading, cells in labels.items():
        name, values = words.simplified(heading), set(cells) - {""}
        if _YEAR_HEADING.fullmatch(name):
            years = [words.year_in(cell) or cell for cell in cells]
        elif name in ("sex", "gender") or all(map(words.sex_in, values)):
            if name in ("sex", "gender") or set(sexes) <= {"", "total"}:  # "Total" may be a race
                sexes = [words.sex_in(cell) or cell for cell in cells]
        elif {words.kind_in(value) for value in values} & {"rate", "probability"} or (
            name.startswith("indic") and all(map(words.kind_in, values))
        ):
            measures = cells
    return [
        _Said(
            measures[at],
            sexes[at] or None,
            years[at] or None,
            {h: c[at] for h, c in labels.items()},
        )
        for at in range(count)
    ]


def _describe(stack: list[str], said: _Said, titles: list[str], alone: bool) -> _Meaning:
    """The kind, sex, year, scale and period of a figure. The nearest word on each decides."""
    sex, year = _first(words.sex_in, stack), _first(words.year_in, stack)
    kind, sources = _first(words.kind_in, stack), [*stack, said.measure]
    nearest = stack[0]
    promising = words.sex_in(nearest) or words.year_in(nearest) or words.is_plain_value(nearest)
    in_titles = _first(lambda title: words.kind_in(title, title=True), titles)
    if kind is None and not (alone or promising):
        kind = "other"
    elif kind is None:
        kind = (words.kind_in(said.measure) or "other") if said.measure else in_titles
    if in_titles == kind or not _first(words.kind_in, sources):
        sources += titles
    return (
        kind,
        sex or said.sex or _first(words.sex_in, titles),
        said.year or year or _first(words.year_in, titles),
        _first(words.scale_in, sources),
        _first(words.period_in, [*stack, said.measure]),
    )


def _first(read: Callable[[str], T | None], texts: Iterable[str]) -> T | None:
    return next(filter(None, map(read, texts)), None)
