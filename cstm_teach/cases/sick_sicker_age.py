"""Sick-Sicker with mortality by age, and one-off amounts on falling sick and on dying.

Alarid-Escudero et al., Med Decis Making 2023;43(1):21-41. The published results need the
authors' US life table, passed as `mortality`. Without it, a curve fitted to that table is used.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cstm_teach.cases import sick_sicker
from cstm_teach.cases._sick_sicker import death_rate_by_cycle, four_strategies
from cstm_teach.engine import Model
from cstm_teach.evidence.distributions import Beta, Gamma

__all__ = ["base", "fitted_mortality", "parameters", "strategies"]

base = sick_sicker.base | {"start_age": 25, "ic_HS1": 1000, "ic_D": 2000, "du_HS1": 0.01}
parameters = sick_sicker.parameters | {
    "start_age": 25,
    "ic_HS1": Gamma(25, scale=40),
    "ic_D": Gamma(100, scale=20),
    "du_HS1": Beta(11, 1088),
}
del base["r_HD"], parameters["r_HD"]


def fitted_mortality(age: Any) -> Any:
    """Deaths per person-year: within about 15% of US 2015 rates at ages 25 to 99."""
    return 0.000725 + 0.0000259 * np.exp(0.0951 * np.asarray(age))


def strategies(
    p: Mapping, *, mortality: Any = fitted_mortality, counting: Any = None, cycle_years: float = 1
) -> dict[str, Model]:
    """Build "SoC", "A", "B" and "AB". Without `counting`, rows get the tutorial's own weights.

    `mortality` is a table from `read_life_table`, or a function from age to the death rate.
    """
    return four_strategies(
        p,
        r_HD=death_rate_by_cycle(p, mortality, cycle_years),
        r_S1S2=lambda t: p["r_S1S2"],
        one_offs=True,
        tunnel=False,
        counting=counting,
        cycle_years=cycle_years,
    )
