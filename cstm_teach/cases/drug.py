"""A drug that halves the chance of a chronic disease progressing, followed from age 55 to 100.

N. Green's Markov model practical, after Briggs and Sculpher, PharmacoEconomics
1998;13(4):397-409. Rows 1 to 45 count. The cost of a death is discounted from its cycle's start.
"""

from collections.abc import Callable, Mapping
from typing import Any, Literal

from cstm_teach.engine import REST, Model, Reward
from cstm_teach.evidence.age_bands import AgeBands
from cstm_teach.evidence.arguments import one_of
from cstm_teach.evidence.distributions import Beta, Normal

__all__ = ["base", "parameters", "strategies"]

base = {
    "p_progress": 0.01,
    "p_disease_death": 0.15,  # added to other deaths, once the disease is progressive
    "effect": 0.5,  # the share of progression that the drug prevents
    "c_asymptomatic": 500,
    "c_progressive": 3000,
    "c_drug": 1000,
    "ic_death": 1000,
    "u_asymptomatic": 0.95,
    "u_progressive": 0.75,
    "start_age": 55,
    "discount_cost": 0.06,
    "discount_qaly": 0.06,
}

parameters = base | {
    "p_progress": Beta(15, 1506),  # in 0.4% of draws, too high to be multiplied by 45
    "p_disease_death": Beta(29, 167),
    "effect": Normal(0.5, 0.051),
    "c_asymptomatic": Normal(500, 127.55),
    "c_progressive": Normal(3000, 510.21),
    "c_drug": Normal(1000, 102.04),
    "ic_death": Normal(1000, 255.11),
    "u_asymptomatic": Beta(69, 4),
    "u_progressive": Beta(24, 8),
}

_p_death_at = AgeBands(
    edges=[35, 45, 55, 65, 75, 85, 101], values=[0.0017, 0.0044, 0.0138, 0.0379, 0.0912, 0.1958]
)


def strategies(
    p: Mapping,
    *,
    stage: Literal["constant", "cycle", "age"] = "age",
    death_cost: Literal["all", "disease"] = "all",
) -> dict[str, Model]:
    """Build "without_drug" and "with_drug".

    stage       "constant": nothing changes with time; "cycle": progression grows with each
                cycle; "age": other deaths also rise with age
    death_cost  charged on "all" deaths from Progressive, as in the practical, or only on
                those from the "disease", as in the 1998 paper
    """
    one_of("stage", stage, ["constant", "cycle", "age"])
    one_of("death_cost", death_cost, ["all", "disease"])

    def p_progress(t: Any) -> Any:
        return p["p_progress"] * (1 if stage == "constant" else t.cycle)

    def p_other_death(t: Any) -> Any:
        return _p_death_at(p["start_age"] + (t.cycle - 1 if stage == "age" else 0))

    def p_any_death(t: Any) -> Any:
        return p["p_disease_death"] + p_other_death(t)

    def ic_death(t: Any) -> Any:
        share = 1 if death_cost == "all" else p["p_disease_death"] / p_any_death(t)
        return p["ic_death"] * share

    def arm(effect: Any, c_drug: Any) -> Model:
        transitions: dict[str, dict] = {
            "Asymptomatic": {
                "Asymptomatic": REST,
                "Progressive": lambda t: p_progress(t) * (1 - effect),
                "Dead": p_other_death,
            },
            "Progressive": {"Progressive": REST, "Dead": p_any_death},
            "Dead": {"Dead": 1},
        }
        rewards = _rewards(p, c_drug, ic_death)
        return Model(transitions, {"Asymptomatic": 1}, cycles=45, counting="end", rewards=rewards)

    return {"without_drug": arm(0, 0), "with_drug": arm(p["effect"], p["c_drug"])}


def _rewards(p: Mapping, c_drug: Any, ic_death: Callable) -> dict[str, Reward]:
    costs = {"Asymptomatic": p["c_asymptomatic"] + c_drug, "Progressive": p["c_progressive"]}
    utilities = {"Asymptomatic": p["u_asymptomatic"], "Progressive": p["u_progressive"]}
    return {
        "cost": Reward(
            per_year=costs,
            on_transition={("Progressive", "Dead"): ic_death},
            discount=p["discount_cost"],
            discount_one_offs="cycle_start",
        ),
        "qaly": Reward(per_year=utilities, discount=p["discount_qaly"]),
        "ly": Reward(per_year=dict.fromkeys(utilities, 1), discount=p["discount_qaly"]),
    }
