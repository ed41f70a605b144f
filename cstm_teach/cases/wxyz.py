"""Four states, with a cost on entering Y or Z, and a treatment that slows the move from X to Y.

I. Cromwell's guide to health state transition models in R (Healthy Uncertainty), chapters 4
and 5. All 50 rows count. Its "new" and "continuing" columns are `on_entry` amounts here.
"""

from collections.abc import Mapping
from typing import Any

from cstm_teach.engine import REST, Model, Reward
from cstm_teach.evidence.distributions import Beta, Gamma

__all__ = ["base", "parameters", "strategies"]

base = {
    "p_start_W": 0.65,  # the rest start in X
    "p_WX": 0.3,
    "p_XW": 0.05,
    "p_XY": 0.15,
    "p_YZ": 0.67,
    "effect": 0.05,  # the share of moves from X to Y that treatment prevents
    "c_W": 300,
    "c_X": 850,
    "c_Y": 750,
    "c_treatment": 750,  # for each year in X
    "ic_Y": 1500,
    "ic_Z": 2500,
    "du_W": 0.05,  # a state's utility is 1 minus this, so that no draw exceeds 1
    "du_X": 0.15,
    "du_Y": 0.4,
    "discount_cost": 0.015,
    "discount_qaly": 0.015,
}

parameters = base | {
    "p_start_W": Beta(mean=0.65, sd=0.15),
    "p_WX": Beta(mean=0.3, sd=0.05),
    "p_XW": Beta(mean=0.05, sd=0.005),
    "p_XY": Beta(mean=0.15, sd=0.03),
    "p_YZ": Beta(mean=0.67, sd=0.07),
    "effect": Beta(mean=0.05, sd=0.02),
    "c_W": Gamma(mean=300, sd=60),
    "c_X": Gamma(mean=850, sd=200),
    "c_Y": Gamma(mean=750, sd=115),
    "c_treatment": Gamma(mean=750, sd=100),
    "ic_Y": Gamma(mean=1500, sd=450),
    "ic_Z": Gamma(mean=2500, sd=2500),
    "du_W": Gamma(mean=0.05, sd=0.07),
    "du_X": Gamma(mean=0.15, sd=0.04),
    "du_Y": Gamma(mean=0.4, sd=0.12),
}


def strategies(p: Mapping) -> dict[str, Model]:
    """Build "standard" and "new", which the guide calls arms B and A."""
    return {"standard": _arm(p, 0, 0), "new": _arm(p, p["effect"], p["c_treatment"])}


def _arm(p: Mapping, effect: Any, c_treatment: Any) -> Model:
    utilities = {"W": 1 - p["du_W"], "X": 1 - p["du_X"], "Y": 1 - p["du_Y"]}
    return Model(
        transitions={
            "W": {"W": REST, "X": p["p_WX"]},
            "X": {"W": p["p_XW"], "X": REST, "Y": p["p_XY"] * (1 - effect)},
            "Y": {"Y": REST, "Z": p["p_YZ"]},
            "Z": {"Z": 1},
        },
        start={"W": p["p_start_W"], "X": 1 - p["p_start_W"]},
        cycles=49,
        counting="all",
        rewards={
            "cost": Reward(
                per_year={"W": p["c_W"], "X": p["c_X"] + c_treatment, "Y": p["c_Y"]},
                on_entry={"Y": p["ic_Y"], "Z": p["ic_Z"]},
                discount=p["discount_cost"],
            ),
            "qaly": Reward(per_year=utilities, discount=p["discount_qaly"]),
            "ly": Reward(per_year=dict.fromkeys(utilities, 1), discount=p["discount_qaly"]),
        },
    )
