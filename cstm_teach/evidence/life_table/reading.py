"""Read a life table: find its figures, choose one series, and check what results."""

import warnings
from collections.abc import Mapping
from os import PathLike
from typing import Literal

from cstm_teach.engine import ModelWarning
from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import positive_number
from cstm_teach.evidence.life_table import choosing, sources
from cstm_teach.evidence.life_table.bands import from_survivors
from cstm_teach.evidence.life_table.choosing import beside, choose, listed
from cstm_teach.evidence.life_table.layout import Entry, find_entries
from cstm_teach.evidence.life_table.plausibility import doubts, odd_cohort
from cstm_teach.evidence.life_table.scale import Figures
from cstm_teach.evidence.life_table.table import LifeTable
from cstm_teach.evidence.life_table.words import sex_in, year_in
from cstm_teach.files.tables import Rows


def read_life_table(
    path: sources.Source,
    *,
    kind: Literal["rate", "probability", "survivors"] | None = None,
    sex: str | int | None = None,
    year: int | str | None = None,
    column: str | None = None,
    where: Mapping[str, object] | None = None,
    sheet: str | None = None,
    per: float | None = None,
    period: Literal["year", "band"] | None = None,
    ages: str | None = None,
) -> LifeTable:
    """Read a life table from a text file, a workbook (.xlsx, .xls or .ods) or a DataFrame.

    An option is needed only when the file leaves a choice, and the error then names it. Show the
    table to see how it was read. A reading that is hard to believe gives a `ModelWarning`.

    kind    "rate" (mx, deaths per person-year), "probability" (qx) or "survivors" (lx)
    sex     "female", "male" or "total", or the file's own code
    year    a year, or a period as the file writes it, such as "2020-2022"
    column  the heading of the column to read, or its cells, such as "C5:C105"
    where   the rows to keep, by any other column, such as {"geo": "NL"}
    sheet   the name of a workbook's sheet
    per     1000 if the figures are per 1,000 people, and so on
    period  whether a probability covers one "year" or its whole "band" of ages
    ages    the heading of the ages, or their cells, such as "A5:A105"
    """
    if kind not in (None, "rate", "probability", "survivors"):
        raise UserError(f'kind must be "rate", "probability" or "survivors", not {kind!r}.')
    if period not in (None, "year", "band"):
        raise UserError(f'period must be "year" or "band", not {period!r}.')
    if not isinstance(where := where or {}, Mapping):
        raise UserError(f'where must be a dictionary, such as {{"geo": "NL"}}, not {where!r}.')
    per = None if per is None else positive_number("per", per)
    name = str(path) if isinstance(path, str | PathLike) else "The table"
    sheets = sources.sheets_of(path, sheet)
    try:
        everything = _entries(sheets, sheet, ages, column, list(map(str, where)))
        everything = choosing.keep_rows(everything, where)
        entries = choosing.choose_column(everything, column, kind)
        entries = choose(entries, "year", year and (year_in(str(year)) or str(year)))
        entries = choose(entries, "sex", None if sex is None else sex_in(str(sex)) or str(sex))
        chosen = choosing.one_series(entries, kind, is_named=column is not None)
        series, expectancy = chosen[0].series, beside(chosen, everything, "expectancy")
        if series.kind == "survivors":
            bands = from_survivors(chosen)
            scale = f"out of {chosen[0].text}"
            doubt = doubts(bands, [], expectancy) or odd_cohort(chosen)
        else:
            chosen = choosing.with_open_end(chosen, everything)
            survivors = beside(chosen, everything, "survivors")
            bands, scale, doubt = Figures(chosen, period, survivors, expectancy).read(per)
        if doubt and doubt.is_proof and column is None:
            raise UserError(f'{doubt.message} To read the survivors, give kind="survivors".')
    except UserError as error:
        raise UserError(f"{name}: {error}") from None
    if doubt:
        message = f"{name}: read from {series.column!r}, {doubt.message}"
        warnings.warn(message, ModelWarning, stacklevel=2)
    read_as = {
        "sheet": series.sheet,
        "column": ", ".join(filter(None, [series.column, series.measure])),
        "ages": series.ages and f"from {series.ages}",
        "rows": ", ".join(f"{heading} = {value}" for heading, value in where.items()),
        "sex": series.sex or _unstated(sex),
        "year": series.year or _unstated(year),
        "kind": series.kind,
        "scale": scale,
    }
    return LifeTable(*bands, {about: said for about, said in read_as.items() if said})


def _unstated(given: object) -> str:
    return "not stated" if given is None else f"{given}, on your word alone"


def _entries(
    sheets: dict[str, Rows],
    sheet: str | None,
    ages: str | None,
    column: str | None,
    codes: list[str],
) -> list[Entry]:
    names = [name for name in sheets if sheet is None or choosing.alike(name, sheet)]
    if not names:
        raise UserError(f"there is no sheet {sheet!r}. Its sheets are: {listed(sheets)}.")
    if sources.is_range(ages) != sources.is_range(column):
        raise UserError("give ages= and column= both as headings, or both as ranges of cells.")
    if sources.is_range(ages):
        if len(names) > 1:
            raise UserError(f"it holds more than one sheet. Give sheet= one of: {listed(names)}.")
        return sources.entries_in_ranges(sheets[names[0]], names[0], str(ages), str(column))
    ages = None if ages is None else str(ages)
    if found := [
        entry for name in names for entry in find_entries(sheets[name], name, ages, codes)
    ]:
        return found
    if ages is not None:
        raise UserError(
            f"no ages with figures to their right are headed {ages!r}. You can {choosing.RANGES}."
        )
    raise UserError(
        "no life table was found. It needs a column headed Age, with ages such as 0, 1-4 or 110+ "
        "running down it, and a headed column of figures beside it. If the ages have another "
        f"heading, give it as ages=. Or {choosing.RANGES}."
    )
