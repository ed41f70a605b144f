"""Narrow a file's figures to one series by age, asking wherever there is a choice."""

from collections.abc import Iterable, Mapping
from math import inf

from cstm_teach.errors import UserError
from cstm_teach.evidence.life_table.layout import Entry
from cstm_teach.evidence.life_table.words import (
    Band,
    has_symbol,
    is_missing,
    kind_in,
    parse_number,
    parse_survivors,
)

RANGES = 'say where the cells are, as in ages="A5:A105", column="C5:C105", or give a DataFrame'
_DEATHS = ("probability", "rate", None)


def choose_column(entries: list[Entry], column: str | None, kind: str | None) -> list[Entry]:
    """Rates or probabilities if there are any, and otherwise survivors."""
    deaths = [] if kind == "survivors" else [e for e in entries if e.series.kind in _DEATHS]
    if column is not None:
        for candidates in (deaths, entries):
            if named := [entry for entry in candidates if alike(entry.series.column, column)]:
                return named
        if named := [e for e in entries if any(alike(h, column) for h in e.series.headings)]:
            return named
        raise UserError(f"no column of figures is headed {column!r}. {_offer_columns(entries)}")
    if found := deaths or [entry for entry in entries if entry.series.kind == "survivors"]:
        return found
    if kind == "survivors" and (found := [e for e in entries if e.series.kind is None]):
        return found
    wanted = "a death rate (mx), a probability of dying (qx) or " * (kind != "survivors")
    raise UserError(
        f"no column is headed as {wanted}survivors (lx). {_offer_columns(entries)} From counts of "
        "deaths, or from px, work out mx or qx in pandas and give the DataFrame."
    )


def _offer_columns(entries: list[Entry]) -> str:
    """A column that is known to hold something else, such as dx or ex, is not offered."""
    series = dict.fromkeys(entry.series for entry in entries)
    possible = [
        s.column
        for s in series
        if s.per or not {kind_in(s.column), kind_in(s.measure)} & {"other", "expectancy"}
    ]
    if not possible:
        return f"It holds only {listed(s.measure or s.column for s in series)}."
    return f"If one holds them, give column= one of: {listed(possible)}."


def keep_rows(entries: list[Entry], where: Mapping[str, object]) -> list[Entry]:
    for heading, value in where.items():
        headings = dict.fromkeys(name for entry in entries for name in entry.labels)
        name = next((name for name in headings if alike(name, heading)), None)
        if name is None:
            raise UserError(f"where= cannot use {heading!r}. It can use: {listed(headings)}.")
        held = dict.fromkeys(entry.labels.get(name, "") for entry in entries)
        if not (matching := {label for label in held if alike(label, value)}):
            raise UserError(f"no row has {name} {str(value)!r}. It has: {listed(held)}.")
        entries = [entry for entry in entries if entry.labels.get(name, "") in matching]
    return entries


def choose(entries: list[Entry], option: str, wanted: object) -> list[Entry]:
    """Keep the entries that match an option. Without the option, there must be no choice."""
    held = {getattr(entry.series, option) for entry in entries} - {None}
    if wanted is None and len(held) > 1:
        raise UserError(f"it holds more than one {option}. {_offer(entries, option)}")
    if wanted is None or not held:  # where the file does not say, the caller's word stands
        return entries
    if matching := [entry for entry in entries if getattr(entry.series, option) == wanted]:
        return matching
    raise UserError(f"it has nothing for {option}={wanted!r}. {_offer(entries, option)}")


def one_series(entries: list[Entry], kind: str | None, is_named: bool) -> list[Entry]:
    """One entry for each band, in order of age, each with its kind settled.

    A caller who has named the column may overrule a word such as "rate", but not mx or qx.
    """
    held = {entry.series.kind for entry in entries}
    if held == {"survivors"} and not (kind and _rises(entries)):
        kind = "survivors"
    # A table with both mx and qx labels each, and both describe the same deaths.
    kind = kind or next((k for k in ("probability", "rate", "survivors") if k in held), None)
    if kind is None:
        raise UserError(
            "its headings do not say whether the figures are rates or probabilities. Give "
            'kind="rate" for deaths per person-year (mx), kind="probability" for the chance of '
            'dying before the next age (qx), or kind="survivors" for the number still alive (lx). '
            "The table's source will say which."
        )
    chosen = [entry for entry in entries if entry.series.kind == kind] or entries
    first = chosen[0].series
    if first.kind in {"rate", "probability"} - {kind}:
        is_certain = has_symbol(f"{first.column} {first.measure}")
        if is_certain or not is_named:
            overrule = f" If its source says that it is not, give column={first.column!r} too."
            raise UserError(
                f"it has nothing for kind={kind!r}: {first.column!r} is marked as a {first.kind}."
                + (" Leave kind= out." if is_certain else overrule)
            )
    chosen = choose(choose(chosen, "sheet", None), "column", None)
    for series in dict.fromkeys(entry.series for entry in chosen):
        if series.trouble:
            raise UserError(f"in sheet {series.sheet!r}, " * bool(series.sheet) + series.trouble)
    ordered = sorted(_by_band(chosen).values(), key=lambda entry: entry.band[0])
    return [entry._replace(series=entry.series._replace(kind=kind)) for entry in ordered]


def _rises(entries: list[Entry]) -> bool:
    """Under "Survivors" may stand their death rates."""
    numbers = [number for number in parse_survivors([e.text for e in entries]) if number]
    return bool(numbers) and numbers[-1] > numbers[0]


def beside(chosen: list[Entry], entries: list[Entry], kind: str) -> list[Entry]:
    """The same people's figures of another kind, if it is clear which those are."""
    first = chosen[0].series
    wanted = kind, first.sheet, first.sex, first.year
    same = [
        e for e in entries if (e.series.kind, e.series.sheet, e.series.sex, e.series.year) == wanted
    ]
    if len({entry.band for entry in same}) < len(same):
        return []
    return sorted(same, key=lambda entry: entry.band[0])


def with_open_end(chosen: list[Entry], entries: list[Entry]) -> list[Entry]:
    """Everyone in the last, open band dies in it, so its qx is 1 and only its mx says how soon."""
    start, end = band = chosen[-1].band
    rate, probability = (
        next((entry for entry in beside(chosen, entries, kind) if entry.band == band), None)
        for kind in ("rate", "probability")
    )
    if chosen[-1].series.kind == "rate":
        rate = chosen[-1]
    all_die = probability and parse_number(probability.text) == (probability.series.per or 1)
    if rate and not is_missing(rate.text) and (end == inf or (end is None and all_die)):
        return [*chosen[:-1], rate._replace(band=(start, inf))]
    return chosen


def _by_band(entries: list[Entry]) -> dict[Band, Entry]:
    by_band: dict[Band, Entry] = {}
    for entry in entries:
        first = by_band.setdefault(entry.band, entry)
        differing = [h for h, label in first.labels.items() if entry.labels.get(h, label) != label]
        if differing:  # a name is easier to choose by than its code
            heading = min(differing, key=lambda h: first.labels[h].isdigit())
            choices = listed(other.labels.get(heading) for other in entries)
            raise UserError(
                f"it holds more than one {heading}. Give where={{{heading!r}: ...}} "
                f"one of: {choices}."
            )
        if first.text != entry.text:
            raise UserError(
                f"age {entry.age} has two figures, {first.text!r} ({first.place}) and "
                f"{entry.text!r} ({entry.place}), and no heading says how they differ. "
                f"Keep only the one you need, or {RANGES}."
            )
    return by_band


def alike(text: str, other: object) -> bool:
    return text.casefold().split() == str(other).casefold().split()


def _offer(entries: list[Entry], option: str) -> str:
    choices = listed(getattr(entry.series, option) for entry in entries)
    return f"Give {option}= one of: {choices}."


def listed(choices: Iterable[str | None]) -> str:
    names = [repr(choice) for choice in dict.fromkeys(choices) if choice]
    return ", ".join(names if len(names) <= 12 else [*names[:8], "...", *names[-3:]]) or "none"
