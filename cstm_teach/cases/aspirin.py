"""Aspirin to prevent a first heart attack (MI), at the price of more strokes, over ten years.

X. Pouwels, Health State Transition Model practicals 2A to 2C (2021). As there, the small
yearly rates stand in for probabilities, and nobody has a second event.
"""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from cstm_teach.engine import REST, Model, Reward
from cstm_teach.evidence.age_bands import AgeBands
from cstm_teach.evidence.arguments import one_of
from cstm_teach.evidence.distributions import Beta, Gamma, Normal
from cstm_teach.evidence.rates import rate_to_probability

__all__ = ["base", "parameters", "strategies"]

base = {
    "r_mi": 0.004,
    "r_stroke": 0.0005,
    "r_other_death": 0.0065,  # used when mortality is "constant"
    "start_age": 45,  # used when mortality is "age"
    "p_fatal_mi": 0.25,
    "p_fatal_stroke": 0.3,
    "p_major_stroke": 0.235,  # of those who survive a stroke
    "rr_mi": 0.6,
    "rr_stroke": 1.2,
    "c_aspirin": 100,
    "c_post_mi": 8000,
    "c_post_minor_stroke": 2000,
    "c_post_major_stroke": 20000,
    "u_well": 1,
    "u_aspirin": 0.999,  # multiplies u_well
    "u_post_mi": 0.85,
    "u_post_minor_stroke": 0.75,
    "u_post_major_stroke": 0.5,
    "discount_cost": 0.04,
    "discount_qaly": 0.015,
}

parameters = base | {
    "r_mi": Beta(400, 99_600),
    "r_stroke": Beta(50, 99_950),
    "p_fatal_mi": Beta(25, 75),
    "p_fatal_stroke": Beta(30, 70),
    "p_major_stroke": Beta(235, 765),
    "rr_mi": Normal(0.6, 0.15),  # negative, and so invalid, in about 3 draws in 100,000
    "rr_stroke": Normal(1.2, 0.1),
    "c_aspirin": Gamma(mean=100, sd=25),
    "c_post_mi": Gamma(mean=8000, sd=2000),
    "c_post_minor_stroke": Gamma(mean=2000, sd=500),
    "c_post_major_stroke": Gamma(mean=20000, sd=5000),
    "u_post_mi": Beta(mean=0.85, sd=0.2125),
    "u_post_minor_stroke": Beta(mean=0.75, sd=0.1875),
    "u_post_major_stroke": Beta(mean=0.5, sd=0.125),
}

# The practical invents this curve for teaching. It is not a real life table.
_death_rate = AgeBands(edges=range(20, 116), values=list(0.95 ** (116 - np.arange(20, 115))))


def strategies(
    p: Mapping, *, mortality: Literal["age", "constant"] = "age", counting: Any = "end"
) -> dict[str, Model]:
    """Build "no_aspirin" and "aspirin". Deaths from other causes rise with age, or stay level."""
    one_of("mortality", mortality, ["age", "constant"])

    def p_other_death(t: Any) -> Any:
        if mortality == "constant":
            return p["r_other_death"]
        return rate_to_probability(_death_rate(p["start_age"] + t.cycle - 1))

    return {
        name: Model(
            transitions=_transitions(p, treated, p_other_death),
            start={"Well": 1},
            cycles=10,
            counting=counting,
            rewards=_rewards(p, treated),
        )
        for name, treated in [("no_aspirin", False), ("aspirin", True)]
    }


def _transitions(p: Mapping, treated: bool, p_other_death: Any) -> dict[str, dict]:
    p_mi = p["r_mi"] * (p["rr_mi"] if treated else 1)
    p_stroke = p["r_stroke"] * (p["rr_stroke"] if treated else 1)
    p_survived_stroke = p_stroke * (1 - p["p_fatal_stroke"])
    return {
        "Well": {
            "Well": REST,
            "Post-minor_stroke": p_survived_stroke * (1 - p["p_major_stroke"]),
            "Post-major_stroke": p_survived_stroke * p["p_major_stroke"],
            "Post-MI": p_mi * (1 - p["p_fatal_mi"]),
            "Death_stroke": p_stroke * p["p_fatal_stroke"],
            "Death_MI": p_mi * p["p_fatal_mi"],
            "Death_other": p_other_death,
        },
        "Post-minor_stroke": {"Post-minor_stroke": REST, "Death_other": p_other_death},
        "Post-major_stroke": {"Post-major_stroke": REST, "Death_other": p_other_death},
        "Post-MI": {"Post-MI": REST, "Death_other": p_other_death},
        "Death_stroke": {"Death_stroke": 1},
        "Death_MI": {"Death_MI": 1},
        "Death_other": {"Death_other": 1},
    }


def _rewards(p: Mapping, treated: bool) -> dict[str, Reward]:
    costs = {
        "Well": p["c_aspirin"] if treated else 0,
        "Post-minor_stroke": p["c_post_minor_stroke"],
        "Post-major_stroke": p["c_post_major_stroke"],
        "Post-MI": p["c_post_mi"],
    }
    utilities = {
        "Well": p["u_well"] * (p["u_aspirin"] if treated else 1),
        "Post-minor_stroke": p["u_post_minor_stroke"],
        "Post-major_stroke": p["u_post_major_stroke"],
        "Post-MI": p["u_post_mi"],
    }
    return {
        "cost": Reward(per_year=costs, discount=p["discount_cost"]),
        "qaly": Reward(per_year=utilities, discount=p["discount_qaly"]),
        "ly": Reward(per_year=dict.fromkeys(utilities, 1), discount=p["discount_qaly"]),
    }
