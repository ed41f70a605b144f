"""Narrow a file's figures to one series by age, asking wherever there is a choice."""

from collections.abc import Iterable, Mapping
from math import inf
from os import PathLike
from typing import Literal

from cstm_teach.errors import UserError
from cstm_teach.evidence.life_table.bands import to_life_table
from cstm_teach.evidence.life_table.layout import Entry, find_entries
from cstm_teach.evidence.life_table.table import LifeTable
from cstm_teach.evidence.life_table.words import Band, is_missing, sex_in, year_in
from cstm_teach.files.tables import Rows, read_sheets


def read_life_table(
    path: str | PathLike[str],
    *,
    kind: Literal["rate", "probability"] | None = None,
    sex: str | None = None,
    year: int | str | None = None,
    column: str | None = None,
    where: Mapping[str, str] | None = None,
    sheet: str | None = None,
    per: float | None = None,
    period: Literal["year", "band"] | None = None,
) -> LifeTable:
    """Read a CSV, tab- or space-separated, or xlsx life table.

    An option is needed only when the file leaves a choice, and the error then names it.

    kind    "rate" (mx, deaths per person-year) or "probability" (qx)
    sex     "female", "male" or "total"
    year    a year, or a period as the file writes it, such as "2020-2022"
    column  the heading of the column to read
    where   the rows to keep, by any other column, such as {"geo": "NL"}
    sheet   the name of a workbook's sheet
    per     1000 if the figures are per 1,000 people, and so on
    period  whether a probability covers one "year" or its whole "band" of ages
    """
    if kind not in (None, "rate", "probability"):
        raise UserError(f'kind must be "rate" or "probability", not {kind!r}.')
    if period not in (None, "year", "band"):
        raise UserError(f'period must be "year" or "band", not {period!r}.')
    sheets = dict(read_sheets(path, whitespace=True))
    try:
        entries = _choose_column(_entries(sheets, sheet), column)
        for heading, value in (where or {}).items():
            entries = _keep_rows(entries, heading, str(value))
        entries = _choose(entries, "year", year and (year_in(str(year)) or str(year)))
        entries = _choose(entries, "sex", sex and (sex_in(str(sex)) or str(sex)))
        return to_life_table(_one_series(entries, kind), per, period)
    except UserError as error:
        raise UserError(f"{path}: {error}") from None


def _entries(sheets: dict[str, Rows], sheet: str | None) -> list[Entry]:
    names = [name for name in sheets if sheet is None or _alike(name, sheet)]
    if not names:
        raise UserError(f"there is no sheet {sheet!r}. Its sheets are: {_listed(sheets)}.")
    if entries := [entry for name in names for entry in find_entries(sheets[name], name)]:
        return entries
    raise UserError(
        "no life table was found. It needs a column headed Age, with ages such as 0, 1-4 or 110+ "
        "running down it, and a headed column of figures beside it."
    )


def _choose_column(entries: list[Entry], column: str | None) -> list[Entry]:
    mortality = [entry for entry in entries if entry.kind != "other"]
    if column is None:
        if mortality:
            return mortality
        raise UserError(
            "no column is headed as a death rate (mx) or a probability of dying (qx). If one "
            f"holds either, name it. {_offer(entries, 'column')}"
        )
    for candidates in (mortality, entries):
        if named := [entry for entry in candidates if _alike(entry.column, column)]:
            return named
    raise UserError(f"no column of figures is headed {column!r}. {_offer(entries, 'column')}")


def _keep_rows(entries: list[Entry], heading: str, value: str) -> list[Entry]:
    headings = dict.fromkeys(name for entry in entries for name in entry.labels)
    name = next((name for name in headings if _alike(name, heading)), None)
    if name is None:
        raise UserError(f"where= cannot use {heading!r}. It can use: {_listed(headings)}.")
    if kept := [entry for entry in entries if _alike(entry.labels.get(name, ""), value)]:
        return kept
    held = _listed(entry.labels.get(name) for entry in entries)
    raise UserError(f"no row has {name} {value!r}. It has: {held}.")


def _choose(entries: list[Entry], option: str, wanted: object) -> list[Entry]:
    """Keep the entries that match an option. Without the option, there must be no choice."""
    held = {getattr(entry, option) for entry in entries} - {None}
    if wanted is None and len(held) > 1:
        raise UserError(f"it holds more than one {option}. {_offer(entries, option)}")
    if wanted is None or not held:  # where the file does not say, the caller's word stands
        return entries
    if matching := [entry for entry in entries if getattr(entry, option) == wanted]:
        return matching
    raise UserError(f"it has nothing for {option}={wanted!r}. {_offer(entries, option)}")


def _one_series(entries: list[Entry], kind: str | None) -> list[Entry]:
    """One entry for each band, in order of age, each with its kind settled."""
    entries = [entry._replace(kind=None) if entry.kind == "other" else entry for entry in entries]
    # A table with both mx and qx labels each, and both describe the same deaths.
    held = {entry.kind for entry in entries}
    kind = kind or next((known for known in ("probability", "rate") if known in held), None)
    if kind is None:
        raise UserError(
            "its headings do not say whether the figures are rates or probabilities. Give "
            'kind="rate" for deaths per person-year (mx), or kind="probability" for the chance '
            "of dying before the next age (qx). The table's source will say which."
        )
    chosen = _choose(entries, "kind", kind)
    chosen = _choose(chosen, "sheet", None)
    chosen = _choose(chosen, "column", None)
    by_band = {band: entry._replace(kind=kind) for band, entry in _by_band(chosen).items()}
    # Everyone in the last, open band dies in it, so its qx is 1 and only its mx says how soon.
    for entry in entries:
        is_open = entry.band[1] == inf and entry.band in by_band and entry.sheet == chosen[0].sheet
        if is_open and entry.kind == "rate" != kind and not is_missing(entry.text):
            by_band[entry.band] = entry
    return sorted(by_band.values(), key=lambda entry: entry.band[0])


def _by_band(entries: list[Entry]) -> dict[Band, Entry]:
    by_band: dict[Band, Entry] = {}
    for entry in entries:
        first = by_band.setdefault(entry.band, entry)
        for heading, value in first.labels.items():
            if entry.labels.get(heading, value) != value:
                choices = _listed(other.labels.get(heading) for other in entries)
                raise UserError(
                    f"it holds more than one {heading}. Give where={{{heading!r}: ...}} "
                    f"one of: {choices}."
                )
        if first.text != entry.text:
            raise UserError(
                f"age {entry.age} has two figures, {first.text!r} ({first.place}) and "
                f"{entry.text!r} ({entry.place}), and no heading says how they differ. "
                "Keep only the one you need."
            )
    return by_band


def _alike(text: str, other: object) -> bool:
    return text.casefold().split() == str(other).casefold().split()


def _offer(entries: list[Entry], option: str) -> str:
    choices = _listed(getattr(entry, option) for entry in entries)
    return f"Give {option}= one of: {choices}."


def _listed(choices: Iterable[str | None]) -> str:
    names = [repr(choice) for choice in dict.fromkeys(choices) if choice]
    return ", ".join(names if len(names) <= 12 else [*names[:8], "...", *names[-3:]]) or "none"
