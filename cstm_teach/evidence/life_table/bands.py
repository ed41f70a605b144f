"""Turn one series of figures, in order of age, into bands of constant rate."""

import re
from itertools import pairwise
from math import inf

from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import positive_number
from cstm_teach.evidence.life_table.layout import Entry
from cstm_teach.evidence.life_table.table import LifeTable
from cstm_teach.evidence.life_table.words import is_missing, parse_number
from cstm_teach.evidence.rates import probability_to_rate


def to_life_table(entries: list[Entry], per: float | None, period: str | None) -> LifeTable:
    """`per` and `period` are the caller's options, which overrule the headings."""
    edges = _edges(entries)
    while len(entries) > 1 and is_missing(entries[-1].text):  # nobody reached the oldest ages
        entries, edges = entries[:-1], edges[:-1]
    decimal_comma = any(re.fullmatch(r"0?,\d+|\d+,(\d\d?|\d{4,})", e.text) for e in entries)
    rates = []
    for entry, (start, end) in zip(entries, pairwise(edges), strict=True):
        scale = (entry.per or 1) if per is None else positive_number("per", per)
        value = _value(entry, scale, decimal_comma)
        if entry.kind == "probability":
            value = probability_to_rate(value, _years(entry, end - start, period or entry.period))
        rates.append(value)
    return LifeTable(edges, rates)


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


def _value(entry: Entry, scale: float, decimal_comma: bool) -> float:
    where = f"age {entry.age} ({entry.place}, under {entry.column!r})"
    # Only a figure per 10,000 or more can reach the thousands. Elsewhere 1,234 is a decimal.
    text = entry.text.replace(".", "") if decimal_comma and scale > 1000 else entry.text
    value = parse_number(text, thousands=scale > 1000 and not decimal_comma)
    if value is None or not 0 <= value < inf:
        found = "no figure" if is_missing(entry.text) else repr(entry.text[:40])
        raise UserError(f"{where} has {found}, where a number of 0 or more is needed.")
    value /= 100 if entry.text.endswith("%") else scale
    # Rates pass 1 only in extreme old age, where a few person-years can give as much as 6.
    if value > (10 if entry.kind == "rate" and entry.band[0] >= 90 else 1):
        raise UserError(
            f"{where} has {entry.text}, too high for a {entry.kind} of death. If the figures are "
            "percentages or per 1,000 people, give per=100 or per=1000."
        )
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
