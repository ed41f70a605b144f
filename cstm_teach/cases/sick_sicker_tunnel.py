"""Sick-Sicker with mortality by age, where progression also grows with time spent sick.

Alarid-Escudero et al., Med Decis Making 2023;43(1):21-41. After y years in S1, the cumulative
hazard of progression is (weibull_scale * y) ** weibull_shape. Recovery resets the clock.
"""

from collections.abc import Mapping
from typing import Any

from cstm_teach.cases import sick_sicker_age
from cstm_teach.cases._sick_sicker import death_rate_by_cycle, four_strategies
from cstm_teach.engine import Model
from cstm_teach.evidence.distributions import LogNormal
from cstm_teach.evidence.joint_distributions import Correlated

__all__ = ["base", "parameters", "strategies"]

base = sick_sicker_age.base | {"weibull_scale": 0.08, "weibull_shape": 1.1}
parameters = sick_sicker_age.parameters | {
    "weibull": Correlated(
        {
            "weibull_scale": LogNormal(mean=0.08, sd=0.02),
            "weibull_shape": LogNormal(mean=1.1, sd=0.05),
        },
        correlation=0.5,
    )
}
del base["r_S1S2"], parameters["r_S1S2"]


def strategies(
    p: Mapping,
    *,
    mortality: Any = sick_sicker_age.fitted_mortality,
    counting: Any = None,
    cycle_years: float = 1,
) -> dict[str, Model]:
    """Build "SoC", "A", "B" and "AB". The options are those of `sick_sicker_age.strategies`."""

    def hazard_after(cycles: Any) -> Any:
        return (p["weibull_scale"] * cycles * cycle_years) ** p["weibull_shape"]

    return four_strategies(
        p,
        r_HD=death_rate_by_cycle(p, mortality, cycle_years),
        r_S1S2=lambda t: (hazard_after(t.in_state) - hazard_after(t.in_state - 1)) / cycle_years,
        one_offs=True,
        tunnel=True,
        counting=counting,
        cycle_years=cycle_years,
    )
