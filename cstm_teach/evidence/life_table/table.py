"""A life table, once it has been read."""

from collections.abc import Mapping, Sequence
from html import escape
from itertools import pairwise
from math import exp, expm1, inf

import pandas as pd

from cstm_teach.evidence.age_bands import AgeBands
from cstm_teach.evidence.quantities import Numbers
from cstm_teach.evidence.rates import rate_to_probability


class LifeTable:
    """The rate of death by age, constant within each year or band of age.

    `read_as` says how the file was read: its sheet, column, sex, year, kind and scale, and the life
    expectancy that results.
    """

    def __init__(
        self, edges: list[float], rates: list[float], read_as: Mapping[str, str] | None = None
    ) -> None:
        self._rates = AgeBands(edges, rates)
        self.read_as = {**(read_as or {}), "life expectancy": life_expectancy(edges, rates)}

    def rate(self, age: Numbers) -> Numbers:
        """Deaths per person-year at `age`. An age outside the table is an error."""
        return self._rates(age)

    def probability(self, age: Numbers, years: Numbers = 1) -> Numbers:
        """The probability of dying in a cycle of `years`, at the rate for `age` throughout."""
        return rate_to_probability(self.rate(age), years)

    def to_frame(self) -> pd.DataFrame:
        """A row for each band, with its rate and the probability of dying within a year."""
        rate = self._rates.to_frame()["value"]
        return pd.DataFrame({"rate": rate, "probability": rate_to_probability(rate)})

    def __repr__(self) -> str:
        return "\n".join([*self._lines(), repr(self.to_frame())])

    def _repr_html_(self) -> str:
        lines = "<br>".join(map(escape, self._lines()))
        return f'<p class="tex2jax_ignore">{lines}</p>{self.to_frame().to_html(max_rows=12)}'

    def _lines(self) -> list[str]:
        return [f"{name.capitalize()}: {value}" for name, value in self.read_as.items()]


def years_lived(edges: Sequence[float], rates: Sequence[float]) -> float:
    """The mean years lived from the first edge to the last."""
    alive, years = 1.0, 0.0
    for (start, end), rate in zip(pairwise(edges), rates, strict=True):
        if not rate:
            years += alive * (end - start) if alive else 0
        else:
            years += alive * -expm1(-rate * (end - start)) / rate
            alive *= exp(-rate * (end - start))
    return years


def life_expectancy(edges: Sequence[float], rates: Sequence[float]) -> str:
    limit = "" if edges[-1] == inf else f", counted up to age {edges[-1]:g}"
    return f"{years_lived(edges, rates):.1f} years at age {edges[0]:g}{limit}"
