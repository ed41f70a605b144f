"""What it would be worth to remove uncertainty before deciding.

With NB the net benefit of a strategy in a draw,

    EVPI  = mean of (max over strategies of NB)  -  max over strategies of (mean of NB)
    EVPPI = the same, with NB replaced by its expectation given only the chosen parameters

That expectation is estimated by regressing NB on those parameters, so the model need not run
again (Strong, Oakley and Brennan, Med Decis Making 2014;34:311-326).
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.analysis.net_benefit import Thresholds, expected_loss, mean_loss, net_benefit
from cstm_teach.analysis.regression import DRAWS_PER_TERM, fitted_values
from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import (
    listed,
    non_negative_number,
    positive_number,
    whole_number,
)

FEWEST_DRAWS = 100


def evpi(
    result: Any,
    thresholds: Thresholds,
    *,
    population: float = 1,
    cost: str = "cost",
    effect: str = "qaly",
) -> pd.Series:
    """Return the expected value of perfect information, by threshold.

    It is in the model's own unit (per person, if `start` holds shares), times `population`.
    """
    losses = expected_loss(result, thresholds, cost=cost, effect=effect)
    return (positive_number("population", population) * losses.min(axis=1)).rename("evpi")


def evppi(
    result: Any,
    parameters: str | Iterable[str],
    threshold: float,
    *,
    population: float = 1,
    cost: str = "cost",
    effect: str = "qaly",
) -> float:
    """Return the expected value of learning one parameter exactly, or several together."""
    benefit = net_benefit(result, threshold, cost=cost, effect=effect).to_numpy()
    known = _chosen_draws(result, parameters)
    # Only differences between strategies matter, and they are far less noisy than the totals.
    advantage = benefit - benefit.mean(axis=1, keepdims=True)
    expected = fitted_values(known, advantage)
    return positive_number("population", population) * float(mean_loss(expected.T).min())


def discounted_population(per_year: float, *, years: int, discount: float) -> float:
    """Return how many people a decision affects: `per_year` new ones in years 0 to `years` - 1.

    The first year is not discounted.
    """
    per_year = positive_number("per_year", per_year)
    year = np.arange(whole_number("years", years, 1, 1000))
    if (rate := non_negative_number("discount", discount)) >= 1:
        raise UserError(f"discount is {rate:g}. If that is a percentage, write {rate / 100:g}.")
    return float(np.sum(per_year / (1 + rate) ** year))


def _chosen_draws(result: Any, parameters: str | Iterable[str]) -> np.ndarray:
    """The values [draw, parameter] of the parameters that would be learnt."""
    draws = getattr(result, "draws", None)
    if not isinstance(draws, pd.DataFrame):
        raise UserError("evppi needs the result of psa(strategies, draws), which keeps the draws.")
    single = isinstance(parameters, str) or not np.iterable(parameters)
    names = [parameters] if single else list(dict.fromkeys(parameters))
    unknown = [name for name in names if name not in draws.columns]
    if unknown or not names:
        raise UserError(
            f"Choose parameters from {listed(draws.columns)}; you gave {listed(unknown)}."
        )
    if len(draws) < (needed := max(FEWEST_DRAWS, DRAWS_PER_TERM * (len(names) + 1))):
        raise UserError(
            f"This regression needs at least {needed} draws, and there are {len(draws)}. "
            "Several thousand give a steadier answer."
        )
    values = draws[names].apply(pd.to_numeric, errors="coerce").astype(float)
    if len(broken := values.columns[~np.isfinite(values).all()]):
        raise UserError(f"The draws of {listed(broken)} are not all finite numbers.")
    return values.to_numpy()
