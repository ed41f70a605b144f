"""A life table, once it has been read."""

import pandas as pd

from cstm_teach.evidence.age_bands import AgeBands
from cstm_teach.evidence.quantities import Numbers
from cstm_teach.evidence.rates import rate_to_probability


class LifeTable:
    """The rate of death by age, constant within each year or band of age."""

    def __init__(self, edges: list[float], rates: list[float]) -> None:
        self._rates = AgeBands(edges, rates)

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
        return repr(self.to_frame())

    def _repr_html_(self) -> str:
        return self.to_frame().to_html(max_rows=12)
