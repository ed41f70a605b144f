"""Sick-Sicker with constant rates: two treatments, alone or together, against standard care.

Alarid-Escudero et al., Med Decis Making 2023;43(1):3-20.
"""

from collections.abc import Mapping
from math import log
from typing import Any

from cstm_teach.cases._sick_sicker import four_strategies, tutorial_weights
from cstm_teach.engine import Model
from cstm_teach.evidence.distributions import Beta, Gamma, LogNormal

__all__ = ["base", "parameters", "strategies", "tutorial_weights"]

base = {
    "r_HD": 0.002,
    "r_HS1": 0.15,
    "r_S1H": 0.5,
    "r_S1S2": 0.105,
    "hr_S1": 3,  # of death, against H
    "hr_S2": 10,
    "hr_S1S2_trtB": 0.6,
    "c_H": 2000,
    "c_S1": 4000,
    "c_S2": 15000,
    "c_trtA": 12000,
    "c_trtB": 13000,
    "u_H": 1,
    "u_S1": 0.75,
    "u_S2": 0.5,
    "u_trtA": 0.95,  # replaces u_S1
    "discount_cost": 0.03,
    "discount_qaly": 0.03,
}

parameters = base | {
    "r_HD": Gamma(20, rate=10_000),
    "r_HS1": Gamma(30, rate=200),
    "r_S1H": Gamma(60, rate=120),
    "r_S1S2": Gamma(84, rate=800),
    "hr_S1": LogNormal(log(3), 0.01),
    "hr_S2": LogNormal(log(10), 0.02),
    "hr_S1S2_trtB": LogNormal(log(0.6), 0.02),
    "c_H": Gamma(100, scale=20),
    "c_S1": Gamma(177.8, scale=22.5),
    "c_S2": Gamma(225, scale=66.7),
    "c_trtA": Gamma(73.5, scale=163.3),
    "c_trtB": Gamma(86.2, scale=150.8),
    "u_H": Beta(200, 3),
    "u_S1": Beta(130, 45),
    "u_S2": Beta(230, 230),
    "u_trtA": Beta(300, 15),
}


def strategies(p: Mapping, *, counting: Any = None, cycle_years: float = 1) -> dict[str, Model]:
    """Build "SoC", "A", "B" and "AB". Without `counting`, rows get the tutorial's own weights."""
    return four_strategies(
        p,
        r_HD=lambda t: p["r_HD"],
        r_S1S2=lambda t: p["r_S1S2"],
        one_offs=False,
        tunnel=False,
        counting=counting,
        cycle_years=cycle_years,
    )
