"""Find each figure in a sheet, and what its row, its column and the titles say about it."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple, TypeVar

from cstm_teach.evidence.life_table import age_column, blocks, words
from cstm_teach.evidence.life_table.blocks import Block, cell_at
from cstm_teach.files.tables import Rows

T = TypeVar("T")

_YEAR_HEADING = re.compile(
    r"(calendar )?years?|(time )?period(o|en?)?|time|jahr|annee|jaar|ann?o|ar|ref date"
)
_SEX_HEADINGS = ("sex", "gender", "sexo", "sexe", "sesso", "geschlecht", "geslacht", "性別")


class Series(NamedTuple):
    """What is said about a run of figures. A field is None where the file is silent."""

    sheet: str
    column: str
    headings: tuple[str, ...] = ()  # all that stand over the column
    kind: str | None = None
    sex: str | None = None
    year: str | None = None
    per: float | None = None
    per_in_title: float | None = None  # a title may be speaking of something else
    period: str | None = None
    measure: str = ""  # where a column of text says what each row holds
    ages: str = ""  # where the ages are, if no plain heading said so
    trouble: str | None = None


class Entry(NamedTuple):
    """One figure. `labels` are the text and codes in its row, by heading."""

    text: str
    age: str
    band: words.Band
    place: str
    series: Series
    labels: dict[str, str]


def find_entries(rows: Rows, sheet: str, ages: str | None, codes: Collection[str]) -> list[Entry]:
    """Every figure that stands against an age.

    `ages` is the heading of the ages, and `codes` those of columns that divide the rows, if the
    caller has named them.
    """

    def entries(rows: Rows, unit: str = "row", origin: str = "") -> list[Entry]:
        base = Series(sheet, "", ages=origin)
        return [e for block in blocks.find_blocks(rows) for e in _entries(block, base, unit, codes)]

    rows = blocks.unpack_first_column(rows)
    if ages is None and (
        found := entries(rows) or entries(blocks.ages_turned_down(rows), "column")
    ):
        return found
    rows, origin = age_column.with_age_heading(rows, ages)
    return entries(rows, origin=origin)


def _entries(block: Block, base: Series, unit: str, codes: Collection[str]) -> Iterator[Entry]:
    rows = list(block.rows.values())
    # Only in text can cells slip. In a workbook, a figure with no heading is someone's jotting.
    trouble = block.trouble or (None if base.sheet else blocks.slipped_cells(block))
    stacks = _heading_stacks(block.headings, max(map(len, rows)))
    cells = {at: [cell_at(row, at) for row in rows] for at in range(len(stacks))}
    ages = _ages(block, cells)
    repeats = max(Counter(ages[min(ages)]).values())
    # Left of the ages, a column with few values divides the rows, even if it has no heading.
    unheaded = [
        at for at in range(min(ages)) if not stacks[at] and len(set(cells[at]) - {""}) <= repeats
    ]
    for at in unheaded:
        stacks[at] = [f"column {at + 1}"]
    cells = {at: c for at, c in cells.items() if at not in ages and any(c) and stacks[at]}
    named = set(map(words.simplified, codes))
    figures = [
        at
        for at in cells
        if at not in unheaded
        and words.simplified(stacks[at][0]) not in named
        and _holds_figures(stacks[at][0], cells[at], repeats)
    ]
    labels = {stacks[at][0]: _filled(cells[at]) for at in cells if at not in figures}
    by_row = _said_by_rows(labels, len(rows))
    places = [f"{unit} {number}" for number in block.rows]
    twins = words.sexes_by_initial({heading for at in figures for heading in stacks[at]})
    for at in figures:
        age_at = max((age for age in ages if age < at), default=min(ages))
        # "Females, 2019" may have been split at its comma, leaving a part over the ages.
        over_ages = [heading for heading in stacks[age_at] if words.sex_in(heading)]
        titles = [*over_ages, *reversed(block.titles), base.sheet]
        column = base._replace(column=stacks[at][0], headings=tuple(stacks[at]), trouble=trouble)
        column = column._replace(sex=_first(twins.get, stacks[at]))
        described: dict[tuple, Series] = {}
        for place, age, text, said in zip(places, ages[age_at], cells[at], by_row, strict=True):
            if not (band := words.parse_age(age)) or (said.year or "").casefold() == "total":
                continue
            if (key := said[:3]) not in described:
                described[key] = _describe(column, said, titles, text, alone=len(figures) == 1)
            place = place if unit == "row" else f"age {age}"
            yield Entry(text, age, band, place, described[key], said.labels)


def _ages(block: Block, cells: dict[int, list[str]]) -> dict[int, list[str]]:
    """The columns of ages. "Age interval", beside "Age", holds each band's width instead."""
    ages: dict[int, list[str]] = {}
    for at in blocks.age_columns(block.headings):
        column = cells.get(at, [])
        is_width = len(set(column)) < len(set(ages.get(at - 1, ())))
        if any(map(words.parse_age, column)) and not is_width:
            ages[at] = column
    return ages


def _heading_stacks(headings: Rows, width: int) -> list[list[str]]:
    """Each column's headings, nearest first. An upper one spans the blank cells to its right."""
    padded = [[cell_at(row, at) for at in range(width)] for row in headings]
    spread = [*map(_filled, padded[:-1]), padded[-1]]
    stacks = [[row[at] for row in reversed(spread) if row[at]] for at in range(width)]
    # Under qx, "rate" or "no." is only a unit.
    return [
        sorted(stack, key=lambda heading: (not words.has_symbol(heading), _is_only_a_unit(heading)))
        for stack in stacks
    ]


def _is_only_a_unit(heading: str) -> bool:
    return words.is_unit(heading) and heading.casefold() != "year"


def _filled(cells: list[str]) -> list[str]:
    """Repeat each label over the blanks that follow it, as merged cells leave them."""
    last = ""
    return [last := cell or last for cell in cells]


def _holds_figures(heading: str, cells: list[str], repeats: int) -> bool:
    """`repeats` is how often an age comes round. A code has no more values than that."""
    name = words.simplified(heading)
    if _YEAR_HEADING.fullmatch(name) or name in _SEX_HEADINGS:
        return False
    values = set(cells)
    if 1 < len(values) <= repeats < len(cells) and all(map(str.isdigit, values)):
        return words.kind_in(heading) is not None
    given = [cell for cell in cells[:200] if not words.is_missing(cell)]
    sample = given[:: len(given) // 20 + 1]
    return 2 * sum(words.parse_number(cell) is not None for cell in sample) >= len(sample)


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
        twins = words.sexes_by_initial(value for value in values if len(value) == 1)
        if _YEAR_HEADING.fullmatch(name):
            years = [words.year_in(cell) or cell for cell in cells]
        elif name in _SEX_HEADINGS or all(twins.get(v) or words.sex_in(v) for v in values):
            if name in _SEX_HEADINGS or set(sexes) <= {"", "total"}:  # "Total" may be a race
                sexes = [twins.get(cell) or words.sex_in(cell) or cell for cell in cells]
        elif {words.kind_in(value) for value in values} & {"rate", "probability", "survivors"} or (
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


def _describe(column: Series, said: _Said, titles: list[str], first: str, alone: bool) -> Series:
    """The kind, sex, year, scale and period of a figure. The nearest word on each decides."""
    stack, nearest = column.headings, column.column
    kind, sources = _first(words.kind_in, stack), [*stack, said.measure]
    promising = words.sex_in(nearest) or words.year_in(nearest) or words.is_plain_value(nearest)
    promising = promising or (column.sex is not None and len(nearest) == 1)
    in_titles = _first(lambda title: words.kind_in(title, title=True), titles)
    if words.simplified(nearest) in ("lx", "l x") and re.fullmatch(r"1[0 ,.]*", first):
        kind = "survivors"  # years lived never start at a round 100,000, whatever the capitals
    elif kind is None and not (alone or promising):
        kind = "other"
    elif kind is None:
        kind = (words.kind_in(said.measure) or "other") if said.measure else in_titles
    titles_apply = in_titles == kind or not _first(words.kind_in, sources)
    sex = column.sex or _first(words.sex_in, stack)
    if said.sex and sex in (None, "total"):  # "Total" may only head the figures
        sex = said.sex
    return column._replace(
        kind=kind,
        sex=sex or _first(words.sex_in, titles),
        year=said.year or _first(words.year_in, stack) or _first(words.year_in, titles),
        per=_first(words.scale_in, sources),
        per_in_title=_first(words.scale_in, titles) if titles_apply else None,
        period=_first(words.period_in, sources),
        measure=said.measure,
    )


def _first(read: Callable[[str], T | None], texts: Iterable[str]) -> T | None:
    return next(filter(None, map(read, texts)), None)
