"""From published evidence to transition probabilities.

A rate r counts events per person-year at risk. If it is constant, the probability of the event
within t years is p = 1 - exp(-r t), and the odds are p / (1 - p). Each measure of a treatment's
effect multiplies its own quantity: a hazard ratio the rate, a relative risk the probability, and
an odds ratio the odds.

Every function takes numbers or arrays over draws, and a Series or DataFrame keeps its labels.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cstm_teach.errors import UserError
from cstm_teach.evidence.quantities import (
    Numbers,
    as_numbers,
    non_negative,
    plain,
    positive,
    probabilities,
    require,
    require_matching,
)

_LOGARITHM = "If this is the logarithm of the ratio, take np.exp of it first."


def rate_to_probability(rate: Numbers, years: Numbers = 1) -> Numbers:
    """The probability of an event within `years`, at a constant `rate` per person-year."""
    rate, years = non_negative(rate, "A rate"), positive(years, "years")
    require_matching(rate, years)
    return plain(-np.expm1(rate * -years))  # 1 - exp(-x), without losing digits when x is small


def probability_to_rate(p: Numbers, years: Numbers = 1) -> Numbers:
    """The constant rate per person-year that gives probability `p` within `years`."""
    p, years = probabilities(p), positive(years, "years")
    require_matching(p, years)
    with np.errstate(divide="ignore"):  # a certain event has an infinite rate
        return plain(np.log1p(-p) / -years)


def probability_to_odds(p: Numbers) -> Numbers:
    """p / (1 - p)."""
    p = probabilities(p)
    with np.errstate(divide="ignore"):
        return plain(p / (1 - p))


def odds_to_probability(odds: Numbers) -> Numbers:
    """odds / (1 + odds)."""
    odds = non_negative(odds, "The odds", "If these are log odds, take np.exp of them first.")
    with np.errstate(divide="ignore", over="ignore"):  # this form is right for infinite odds too
        return plain(1 / (1 + 1 / odds))


def apply_hazard_ratio(p: Numbers, hazard_ratio: Numbers) -> Numbers:
    """The probability once the rate behind `p` is multiplied: 1 - (1 - p) ** hazard_ratio."""
    p, ratio = probabilities(p), positive(hazard_ratio, "A hazard ratio", _LOGARITHM)
    require_matching(p, ratio)
    return rate_to_probability(probability_to_rate(p) * ratio)


def apply_relative_risk(p: Numbers, relative_risk: Numbers) -> Numbers:
    """p * relative_risk, which holds only over the period for which the ratio was measured."""
    p, ratio = probabilities(p), non_negative(relative_risk, "A relative risk", _LOGARITHM)
    require_matching(p, ratio)
    treated = p * ratio
    advice = "A relative risk from a low-risk group cannot be carried to so high a risk."
    require(treated <= 1, treated, "The probability times the relative risk cannot pass 1", advice)
    return plain(treated)


def apply_odds_ratio(p: Numbers, odds_ratio: Numbers) -> Numbers:
    """The probability once the odds of `p` are multiplied by `odds_ratio`."""
    p, ratio = probabilities(p), positive(odds_ratio, "An odds ratio", _LOGARITHM)
    require_matching(p, ratio)
    return plain(p * ratio / (1 - p + p * ratio))


def competing_risks(rates: Mapping[str, Numbers] | Numbers, years: Numbers = 1) -> Numbers:
    """The probability that each event is the first to happen within `years`.

    People leave at the sum of the rates, and each event takes its share of those who leave.
    `rates` maps each event to its rate (a dict, a Series, or a DataFrame's columns), or lists them.
    """
    if isinstance(rates, pd.DataFrame):
        return pd.DataFrame(competing_risks(dict(rates.items()), years))
    if isinstance(rates, pd.Series):
        return pd.Series(competing_risks(dict(rates.items()), years), name=rates.name)
    if not isinstance(rates, Mapping):
        if not np.iterable(rates):
            raise UserError('Give a rate for each event, as in {"S": 0.15, "D": 0.02}.')
        return np.array(list(competing_risks(dict(enumerate(rates)), years).values()))
    checked = {event: non_negative(rate, f"The rate of {event!r}") for event, rate in rates.items()}
    require_matching(*checked.values())
    total = sum(checked.values())
    require(total < np.inf, total, "The sum of competing rates must be finite")
    leaving = rate_to_probability(total, years)
    divisor = total + (total == 0)  # where nothing can happen, every share is 0 / 1
    return {event: plain(leaving * (rate / divisor)) for event, rate in checked.items()}


def weibull_probability(
    cycle: Numbers,
    *,
    shape: Numbers,
    scale: Numbers = None,
    rate: Numbers = None,
    years: Numbers = 1,
    hazard_ratio: Numbers = 1,
) -> Numbers:
    """The probability of the event during cycle 1, 2, ..., for someone who has not had it yet.

    It is 1 - exp(H(start) - H(end)), and each cycle lasts `years`. Sources write the cumulative
    hazard H in different ways, so give one of:

        scale=   H(t) = (t / scale) ** shape    as in scipy and R's pweibull
        rate=    H(t) = (rate * t) ** shape     the DARTH tutorials call this one the scale
    """
    if (scale is None) == (rate is None):
        raise UserError(
            "Give scale= if the cumulative hazard is (t / scale) ** shape, or rate= if it is "
            "(rate * t) ** shape, and not both."
        )
    cycle = as_numbers(cycle, "The cycle")
    require(cycle >= 1, cycle, "The cycle must be 1 or more", "The first cycle is cycle 1.")
    rate = positive(rate, "rate") if scale is None else 1 / positive(scale, "scale")
    shape, years = positive(shape, "shape"), positive(years, "years")
    ratio = positive(hazard_ratio, "A hazard ratio", _LOGARITHM)
    require_matching(cycle, rate, shape, years, ratio)
    hazard = (rate * years) ** shape * (cycle**shape - (cycle - 1) ** shape)
    return rate_to_probability(hazard * ratio)
