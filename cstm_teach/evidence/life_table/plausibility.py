"""Check a reading against the table's own survivors and life expectancy, and against human life."""

from itertools import pairwise
from math import exp, inf
from typing import NamedTuple

import numpy as np

from cstm_teach.evidence.life_table.bands import Bands
from cstm_teach.evidence.life_table.layout import Entry
from cstm_teach.evidence.life_table.table import life_expectancy, years_lived
from cstm_teach.evidence.life_table.words import parse_number, parse_survivors

_OLDEST = 100  # past this, even sound figures are erratic
_EXPECTANCY_GAP = 2  # years; constant rates in five-year bands are out by far less


class Doubt(NamedTuple):
    message: str
    is_proof: bool = False  # the table's own figures show the reading to be far out


def doubts(bands: Bands, survivors: list[Entry], expectancy: list[Entry]) -> Doubt | None:
    """The weightiest reason to think that `bands` is not what the table says."""
    return (
        _against_survivors(bands, survivors)
        or _against_human_life(bands)
        or _against_expectancy(bands, expectancy)
    )


def odd_cohort(survivors: list[Entry]) -> Doubt | None:
    """Years lived (Lx) and life expectancy fall with age too, but start at no round number."""
    born = parse_survivors([entry.text for entry in survivors])[0]
    if survivors[0].band[0] or born is None or born == float(f"{born:.0e}"):
        return None
    return Doubt(
        f"the figures start at {survivors[0].text}, but survivors start at a round number, such as "
        "100,000. Are they years lived (Lx) or life expectancy?"
    )


def _against_survivors(bands: Bands, survivors: list[Entry]) -> Doubt | None:
    numbers = parse_survivors([entry.text for entry in survivors])
    alive = {e.band[0]: n for e, n in zip(survivors, numbers, strict=True) if n is not None}
    deaths = [  # the age, and the deaths by the reading and by the survivors
        (start, alive[start] * (1 - exp(-rate * (end - start))), alive[start] - alive[end])
        for (start, end), rate in zip(pairwise(bands[0]), bands[1], strict=True)
        if start in alive and end in alive
    ]
    if not deaths:
        return None
    rounding = next((10**-n for n in range(9) if all(round(a, n) == a for a in alive.values())), 0)
    read, shown = sum(d[1] for d in deaths), sum(d[2] for d in deaths)
    is_far = abs(read - shown) > max(read, shown) / 2 + 2 * rounding
    # Three decimals in a probability, or a rate taken as constant, account for this much.
    off = [d for d in deaths if abs(d[1] - d[2]) > 0.1 * d[2] + rounding + 5e-4 * alive[d[0]]]
    if not is_far and not off:
        return None
    age, read, shown = max(off or deaths, key=lambda d: abs(d[1] - d[2]))
    return Doubt(
        f"the figures give {read:.4g} deaths at age {age:g}, but the survivors under "
        f"{survivors[0].series.column!r} fall by {shown:.4g}.",
        is_far,
    )


def _against_human_life(bands: Bands) -> Doubt | None:
    """The bounds are outside any nation's: lives of about 18 years, and of about 100."""
    edges, rates = np.array(bands[0]), np.array(bands[1])
    if rates[-1] == inf and (edges[-1] == inf or edges[-2] >= 80):  # the table's way of closing
        edges, rates = edges[:-1], rates[:-1]
    ages = np.arange(edges[0], min(edges[-1], max(_OLDEST, edges[0] + 1)))
    if not len(ages):
        return None
    read = rates[np.searchsorted(edges, ages, side="right") - 1]
    lowest = 1e-5 + 1e-6 * np.exp(0.11 * np.minimum(ages, _OLDEST))
    highest = np.select([ages < 1, ages < 5], [0.35, 0.07], 0.022 + 4e-4 * np.exp(0.08 * ages))
    years = [*ages, ages[-1] + 1]
    if read.sum() < lowest.sum():
        fault = "far fewer deaths than any human population has"
    elif years_lived(years, list(read)) < years_lived(years, list(highest)):
        fault = "far more deaths than any general population has"
    elif ages[0] <= 80 and ages[-1] == _OLDEST - 1 and read[-5:].mean() < read[-20:-10].mean():
        fault = "a lower risk of death at 95 than at 85"
    elif len(adult := read[ages >= 25]) >= 40 and adult[-10:].max() < adult[:10].min():
        fault = "a risk of death that falls through adult life"
    else:
        return None
    return Doubt(f"the figures give {fault} (life expectancy {life_expectancy(*bands)}).")


def _against_expectancy(bands: Bands, expectancy: list[Entry]) -> Doubt | None:
    edges, rates = bands
    stated = parse_number(expectancy[0].text) if expectancy else None
    if stated is None or stated > 130 or expectancy[0].band[0] != edges[0]:
        return None
    gap = years_lived(edges, rates) - stated
    # A table that stops while many are alive leaves out their later years.
    stops_early = edges[-1] < _OLDEST
    if gap < _EXPECTANCY_GAP and (stops_early or gap > -_EXPECTANCY_GAP):
        return None
    closing = f" Everyone dies on reaching {edges[-2]:g}, as no rate is given from there on."
    return Doubt(
        f"the figures give a life expectancy of {life_expectancy(edges, rates)}, but the table "
        f"says {stated:g}.{closing if gap < 0 and rates[-1] == inf else ''}"
    )
