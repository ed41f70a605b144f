"""What the three Sick-Sicker models share.

People are healthy (H), sick (S1), sicker (S2) or dead (D), for 75 years. Treatment A improves
life in S1, and treatment B slows progression to S2. The two sick states cannot be told apart,
so a treatment is paid for in both. "SoC" is the standard of care, with neither.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from cstm_teach.engine import REST, Model, Reward
from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import positive_number
from cstm_teach.evidence.rates import rate_to_probability

YEARS = 75


def tutorial_weights(cycles: int = YEARS) -> np.ndarray:
    """The weights behind the published results: 1/3, 2/3, 4/3, 2/3, ..., 1/3.

    Simpson's rule has the 2/3 and 4/3 the other way round: that is counting="simpson".
    """
    weights = np.where(np.arange(cycles + 1) % 2 == 1, 2 / 3, 4 / 3)
    weights[[0, -1]] = 1 / 3
    return weights


def four_strategies(
    p: Mapping,
    r_HD: Callable,
    r_S1S2: Callable,
    *,
    one_offs: bool,
    tunnel: bool,
    counting: Any,
    cycle_years: float,
) -> dict[str, Model]:
    """Build "SoC", "A", "B" and "AB", given the rates of death and progression over time."""
    cycles = round(YEARS / positive_number("cycle_years", cycle_years))
    if not np.isclose(cycles * cycle_years, YEARS, rtol=1e-9):
        raise UserError(f"cycle_years must divide {YEARS} years, as 1 / 12 does: {cycle_years}.")

    def cohort(hr_progression: Any) -> Model:
        return Model(
            _transitions(p, r_HD, lambda t: r_S1S2(t) * hr_progression, cycle_years),
            start={"H": 1},
            cycles=cycles,
            cycle_years=cycle_years,
            counting=tutorial_weights(cycles) if counting is None else counting,
            tunnels={"S1": cycles} if tunnel else None,
        )

    # Treatment A moves nobody, so four strategies need only two traces.
    usual, slowed = cohort(1), cohort(p["hr_S1S2_trtB"])
    return {
        "SoC": usual.with_rewards(_rewards(p, 0, p["u_S1"], one_offs)),
        "A": usual.with_rewards(_rewards(p, p["c_trtA"], p["u_trtA"], one_offs)),
        "B": slowed.with_rewards(_rewards(p, p["c_trtB"], p["u_S1"], one_offs)),
        "AB": slowed.with_rewards(_rewards(p, p["c_trtA"] + p["c_trtB"], p["u_trtA"], one_offs)),
    }


def death_rate_by_cycle(p: Mapping, mortality: Any, cycle_years: float) -> Callable:
    """A function of time that looks up the death rate at the age when each cycle starts."""
    rate_at = getattr(mortality, "rate", mortality)
    if not callable(rate_at):
        raise UserError(
            "mortality must be a table from read_life_table(path), or a function from age to "
            f"deaths per person-year, not a {type(mortality).__name__}."
        )
    return lambda t: rate_at(p["start_age"] + (t.cycle - 1) * cycle_years)


def _transitions(p: Mapping, r_HD: Callable, r_S1S2: Callable, years: float) -> dict[str, dict]:
    """Death is settled first, and every other move is made by those who survive the cycle."""

    def chance(rate: Any) -> Any:
        return rate_to_probability(rate, years)

    def p_HD(t: Any) -> Any:
        return chance(r_HD(t))

    def p_S1D(t: Any) -> Any:
        return chance(r_HD(t) * p["hr_S1"])

    return {
        "H": {"H": REST, "S1": lambda t: (1 - p_HD(t)) * chance(p["r_HS1"]), "D": p_HD},
        "S1": {
            "H": lambda t: (1 - p_S1D(t)) * chance(p["r_S1H"]),
            "S1": REST,
            "S2": lambda t: (1 - p_S1D(t)) * chance(r_S1S2(t)),
            "D": p_S1D,
        },
        "S2": {"S2": REST, "D": lambda t: chance(r_HD(t) * p["hr_S2"])},
        "D": {"D": 1},
    }


def _rewards(p: Mapping, c_treatment: Any, u_S1: Any, one_offs: bool) -> dict[str, Reward]:
    return {
        "cost": Reward(
            per_year={"H": p["c_H"], "S1": p["c_S1"] + c_treatment, "S2": p["c_S2"] + c_treatment},
            on_entry={"S1": p["ic_HS1"], "D": p["ic_D"]} if one_offs else None,
            discount=p["discount_cost"],
            weight_one_offs=True,
        ),
        "qaly": Reward(
            per_year={"H": p["u_H"], "S1": u_S1, "S2": p["u_S2"]},
            on_entry={"S1": -p["du_HS1"]} if one_offs else None,
            discount=p["discount_qaly"],
            weight_one_offs=True,
        ),
    }
