"""Turn one series of figures, in order of age, into bands of constant rate."""

import re
from itertools import pairwise
from math import inf, log

from cstm_teach.errors import UserError
from cstm_teach.evidence.life_table.layout import Entry
from cstm_teach.evidence.life_table.words import is_missing, parse_number, parse_survivors
from cstm_teach.evidence.rates import probability_to_rate

Bands = tuple[list[float], list[float]]  # the edges, and the rate between each two


class TooHigh(UserError):
    """A figure cannot be a rate or probability of death at the scale tried."""


def from_deaths(entries: list[Entry], scale: float, period: str | None) -> Bands:
    """From rates or probabilities. `period` is the caller's, which overrules the headings."""
    entries, edges = _given(entries)
    decimal_comma = any(re.fullmatch(r"0?,\d+|\d+,(\d\d?|\d{4,})", e.text) for e in entries)
    rates = []
    for entry, (start, end) in zip(entries, pairwise(edges), strict=True):
        # An open band's mx, among qx, has a heading of its own.
        is_apart = entry.series.per != entries[0].series.per
        value = _value(entry, (entry.series.per or 1) if is_apart else scale, decimal_comma)
        if entry.series.kind == "probability":
            years = _years(entry, end - start, period or entry.series.period)
            value = probability_to_rate(value, years)
        rates.append(value)
    return edges, rates


def from_survivors(entries: list[Entry]) -> Bands:
    """A band's rate needs the survivors at both its ends, so the last row only ends the table."""
    entries, edges = _given(entries)
    alive = []
    for entry, number in zip(entries, parse_survivors([e.text for e in entries]), strict=True):
        alive.append(_checked(entry, number))
        if len(alive) > 1 and alive[-1] > alive[-2]:
            raise UserError(f"{_where(entry)} has {entry.text}, but survivors cannot increase.")
    rates = [
        log(before / after) / (end - start) if after else inf
        for (before, after), (start, end) in zip(pairwise(alive), pairwise(edges), strict=False)
        if before
    ]
    if not rates:
        raise UserError("survivors are needed at two ages or more, and cannot start at 0.")
    if edges[-1] == inf and alive[-1]:  # as with a qx of 1
        rates.append(inf)
    return edges[: len(rates) + 1], rates


def _given(entries: list[Entry]) -> tuple[list[Entry], list[float]]:
    edges = _edges(entries)
    while len(entries) > 1 and is_missing(entries[-1].text):  # nobody reached the oldest ages
        entries, edges = entries[:-1], edges[:-1]
    return entries, edges


def _edges(entries: list[Entry]) -> list[float]:
    starts = [entry.band[0] for entry in entries]
    steps = [later - earlier for earlier, later in pairwise(starts)]
    # After a band that ends at 4 comes one that starts at 5, or (in 0-1, 1-2, ...) at 4.
    jumps = [b.band[0] - a.band[1] for a, b in pairwise(entries) if a.band[1] is not None]
    jump = 0 if jumps.count(0) > jumps.count(1) else 1
    for at, (entry, following) in enumerate(pairwise(entries)):
        start, end = entry.band
        if (start, following.band[0]) == (0, 1) and end in (None, 0, 1):
            continue
        fits = _is_regular(starts, steps, at) if end is None else following.band[0] == end + jump
        if not fits or not steps[at]:
            raise UserError(
                f"the ages {entry.age} ({entry.place}) and {following.age} ({following.place}) "
                "leave a gap or overlap. Is a row missing?"
            )
    start, end = entries[-1].band
    return [*starts, start + (steps[-1] if steps else 1) if end is None else end + jump]


def _is_regular(starts: list[float], steps: list[float], at: int) -> bool:
    """The bare ages 0, 1, 5, 10 start bands, but 40, 41, 43, 44 have lost a row."""
    if steps[at] == 1 or len(steps) == 1 or (starts[at] in (1, 5) and starts[:4] == [0, 1, 5, 10]):
        return True
    return steps[at] in [*steps[max(at - 1, 0) : at], *steps[at + 1 : at + 2]]


def _where(entry: Entry) -> str:
    return f"age {entry.age} ({entry.place}, under {entry.series.column!r})"


def _checked(entry: Entry, value: float | None) -> float:
    if value is None or not 0 <= value < inf:
        found = "no figure" if is_missing(entry.text) else repr(entry.text[:40])
        raise UserError(f"{_where(entry)} has {found}, where a number of 0 or more is needed.")
    return value


def _value(entry: Entry, scale: float, decimal_comma: bool) -> float:
    # Only a figure per 10,000 or more can reach the thousands. Elsewhere 1,234 is a decimal.
    text = entry.text.replace(".", "") if decimal_comma and scale > 1000 else entry.text
    value = _checked(entry, parse_number(text, thousands=scale > 1000 and not decimal_comma))
    value /= 100 if entry.text.endswith("%") else scale
    kind = entry.series.kind
    # Rates pass 1 only in extreme old age, where a few person-years can give as much as 6.
    if value > (10 if kind == "rate" and entry.band[0] >= 90 else 1):
        raise TooHigh(f"{_where(entry)} has {entry.text}, too high for a {kind} of death.")
    return value


def _years(entry: Entry, width: float, period: str | None) -> float:
    """How long a period this probability covers."""
    if width in (1, inf) or period == "year":
        return 1
    if period == "band":
        return width
    raise UserError(
        f"the probability at age {entry.age} could be of dying within one year, or within the "
        f'band\'s {width:g} years. Give period="year" or period="band". The table\'s source will '
        "say which."
    )
