"""Divide a sheet into blocks: rows of figures, with the headings and titles above them."""

import re
from dataclasses import dataclass, field
from itertools import zip_longest

from cstm_teach.evidence.life_table import words
from cstm_teach.files.tables import Rows

_DIMENSION = re.compile(r"sex|gender|element|indicator|measure|year|period|reference period")
_NO_AGE = ("total", "all", "unk", "not stated", "insgesamt")


@dataclass
class Block:
    """`rows` go by their number in the sheet. `trouble` matters only if this block is chosen."""

    titles: list[str]
    headings: Rows
    rows: dict[int, list[str]] = field(default_factory=dict)
    trouble: str | None = None


def unpack_first_column(rows: Rows) -> Rows:
    """Eurostat joins its dimensions with commas in one cell: `indic_de,sex,age,geo\\TIME`."""
    if not (rows[0] and re.fullmatch(r"(\w+,)+\w+\\\w+", rows[0][0])):
        return rows
    return [[*row[0].split("\\")[0].split(","), *row[1:]] if row else [] for row in rows]


def ages_turned_down(rows: Rows) -> Rows:
    """Transpose a table whose ages run across the top."""
    for at, row in enumerate(rows[:30]):
        if len(row) > 3 and all(words.parse_age(cell) for cell in row[1:] if cell):
            body = [["age", *row[1:]], *(below for below in rows[at + 1 :] if any(below[1:]))]
            if len(row) <= 200:
                return [*rows[:at], [], *map(list, zip_longest(*body, fillvalue=""))]
    return []


def find_blocks(rows: Rows) -> list[Block]:
    blocks: list[Block] = []
    above: Rows = []
    age_column = None
    for number, row in enumerate(rows, start=1):
        has_age = age_column is not None and words.parse_age(cell_at(row, age_column))
        if age_column is None or not has_age or (above and _is_footnote(row)):
            above.append(row)
            age_column = next(iter(age_columns([row])), age_column)
            continue
        if above and age_columns(above):
            blocks.append(_headed_block(above, blocks))
        elif above:
            earlier = blocks[-1]
            if names := [text for text in map(_title, above) if _names_a_part(text)]:
                blocks.append(Block([*earlier.titles, *names], earlier.headings))
            if trouble := _lost_age(above, number, age_column):
                earlier.trouble = blocks[-1].trouble = earlier.trouble or trouble
        blocks[-1].rows[number] = row
        above = []
    return blocks


def _is_footnote(row: list[str]) -> bool:
    """A number and a sentence, which would pass for an age with its figure mistyped."""
    filled = [cell for cell in row if cell]
    return len(filled) == 2 and len(filled[1].split()) > 3


def _lost_age(skipped: Rows, next_number: int, age_column: int) -> str | None:
    """A row of figures among the others must have an age, unless it is a total."""
    for number, row in enumerate(skipped, start=next_number - len(skipped)):
        age = cell_at(row, age_column)
        has_figures = any(re.fullmatch(r"\d*[.,]\d+", cell) for cell in row)
        if has_figures and not words.simplified(age or row[0]).startswith(_NO_AGE):
            return (
                f"row {number} has {age[:40]!r} where an age should be. If a spreadsheet has "
                "turned a band such as 1-4 into a date, type it again as '1-4."
            )
    return None


def slipped_cells(block: Block) -> str | None:
    """In text, a stray separator moves the cells after it under the wrong headings."""
    headed = max(at for row in block.headings for at, cell in enumerate(row) if cell) + 1
    width = max(map(len, block.headings))
    for number, row in block.rows.items():
        if words.parse_number(cell_at(row, headed)) is None:
            continue
        # A spreadsheet pads every row alike, and its decimals stay whole.
        if len(row) > width or not any("." in cell or "," in cell for cell in row):
            return (
                f"row {number} has more figures than there are headings. Give every column a "
                "heading. If commas are both the decimal mark and the separator, save as .xlsx."
            )
    return None


def _headed_block(above: Rows, earlier: list[Block]) -> Block:
    top = max(at for at, row in enumerate(above) if age_columns([row]))
    while top and _is_upper_heading(above[top - 1]):
        top -= 1
    # A line of its own between the headings and the figures, such as "Males", is a title.
    headings = [row for row in above[top:] if any(row[1:]) or age_columns([row])]
    titles = [_title(row) for row in above if any(row) and row not in headings]
    if earlier and headings == earlier[-1].headings:
        titles = [*earlier[-1].titles, *titles]
    return Block(titles, headings)


def _is_upper_heading(row: list[str]) -> bool:
    """Whether a row above the age heading labels columns, as Males and Females or years do."""
    cells = [cell for cell in row if cell and not _DIMENSION.fullmatch(words.simplified(cell))]
    known = (words.sex_in(c) or words.year_in(c) or words.kind_in(c) for c in cells)
    return bool(age_columns([row])) or (any(row[1:]) and bool(cells) and all(known))


def _names_a_part(text: str) -> bool:
    return len(text) < 40 and bool(words.sex_in(text) or words.year_in(text))


def _title(row: list[str]) -> str:
    """A title's words, without its date of publication."""
    text = " ".join(filter(None, row))
    dated = r"(?i)(last )?(modified|publi[sc]|release|update|download|extract|export|generated).*"
    return re.sub(dated, "", text[:1000])


def age_columns(rows: Rows) -> list[int]:
    return sorted({at for row in rows for at, cell in enumerate(row) if words.is_age_heading(cell)})


def cell_at(row: list[str], at: int) -> str:
    return row[at] if at < len(row) else ""
