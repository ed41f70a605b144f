"""Models that are valid, but very likely not what was meant. Each doubt is a ModelWarning.

A warning that sound models give is soon ignored. So each test here looks for the marks of one
known slip, and stays silent where there is an innocent reading.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.engine.faults import capitalised, is_built_alone, warn
from cstm_teach.engine.layout import Layout
from cstm_teach.engine.rewards import Account, Reward
from cstm_teach.engine.solver import Cohort
from cstm_teach.engine.time_functions import Time

_HEALTH = re.compile(
    r"((total|(un)?discounted|health|patient) )?"
    r"([qd]alys?|qale|utility|utilities|lys?|lyg|(quality adjusted )?life ?years?)"
    r"( (total|gained|(un)?discounted|disc))?"
)
_DEAD = re.compile(r"dead|death|died")
_TIME = re.compile(r"ages?|cycles?|years?|months?|time")
_LOWEST_UTILITY = -2  # below every published value set


def plain_name(name: Any) -> str:
    """A name in lower case, with a space between its words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name))
    return " ".join(re.findall(r"[a-z0-9]+", spaced.lower()))


def warn_of_array(layout: Layout, cycle_years: float) -> None:
    """Warn if the model's draws look like values by age or cycle."""
    if layout.first_array is None or not is_built_alone():
        return
    values, subject, first_cycle = layout.first_array
    if not _looks_like_time(values, layout.cycles, layout.cycles * cycle_years):
        return
    elapsed = "t.cycle - 1" if first_cycle else "t.cycle"
    years = elapsed
    if cycle_years != 1:
        per_year = 1 / cycle_years
        span = f"// {round(per_year)}" if per_year % 1 == 0 else f"* {cycle_years:g}"
        years = f"int(({elapsed}) {span})" if first_cycle else f"int(t.cycle {span})"
    by_cycle = "values.iloc" if isinstance(values, pd.Series) else "values"
    warn(
        f"{capitalised(subject)} has {len(values):,} values, which are taken as {len(values):,} "
        "draws: each is a separate model, in which it never changes. For values by cycle, write "
        f"lambda t: {by_cycle}[{elapsed}]. For values by age, write "
        f"lambda t: values[start_age + {years}]. For draws, use psa(strategies, draws)."
    )


def _looks_like_time(values: Any, cycles: int, years: float) -> bool:
    label = plain_name(values.index.name) if isinstance(values, pd.Series) else ""
    if label == "draw":
        return False
    if _TIME.fullmatch(label) or len(values) - cycles in (0, 1):
        return True
    if len(values) < 5:
        return False
    if len(values) - round(years) in (0, 1):
        return True
    steps = np.diff(np.asarray(values, dtype=float))
    if np.allclose(steps, steps[0], rtol=1e-6, atol=0):
        return False  # evenly spaced values to try, as from np.linspace
    # Draws rise and fall at random. A life table falls through childhood, and then rises.
    signs = np.sign(steps[steps != 0])
    turns = np.count_nonzero(np.diff(signs))
    return int(turns) <= (len(values) - 5) / 5 and (len(signs) > 1 or len(values) > 20)


def warn_of_twin_names(rewards: Iterable[str]) -> None:
    """In a tree, a misspelt payoff would become a reward of its own, and drop out of the total."""
    for a, b in combinations(rewards, 2):
        x, y = (plain_name(name).removesuffix("s") for name in (a, b))
        if sorted(x) == sorted(y) and re.findall(r"\d", x) == re.findall(r"\d", y):
            warn(f"The tree pays both {a!r} and {b!r}, which are totalled apart. Is one misspelt?")


def warn_of_rewards(
    rewards: dict[str, Reward],
    accounts: dict[str, Account],
    cohort: Cohort,
    states: tuple[str, ...],
) -> None:
    for name, account in accounts.items():
        for doubt in (
            *_never_paid(account, cohort, states),
            *_out_of_range(account, states),
            *_earned_by_the_dead(account, cohort, states),
            *_lost_in_row_zero(account, rewards[name], states),
        ):
            warn(f"In reward {name!r}, {doubt}")


def _never_paid(account: Account, cohort: Cohort, states: tuple[str, ...]) -> Iterator[str]:
    """A move that is written down as 0 may be switched off in this strategy alone."""
    if not (account.at_start or account.on_entry or account.on_transition):
        return
    made, written = set(cohort.transitions.moves), cohort.transitions.written
    entered, may_be_entered = ({j for i, j in moves if i != j} for moves in (made, made | written))
    starts = [people.any() for people in cohort.start]
    at_start = [i for i, amount in account.at_start if amount.any()]
    on_entry = [j for j, amount in account.on_entry if amount.any()]
    for j in on_entry:
        never = f"the on_entry amount of {states[j]!r} is never paid, as nobody enters that state."
        if j in entered or j in at_start:
            continue
        if starts[j]:
            yield f"{never} Starting there is not entering: write at_start={{{states[j]!r}: ...}}."
        elif j not in may_be_entered:
            yield f"{never} Is a move missing? If this strategy has none, give it probability 0."
    for i, j, amount in account.on_transition:
        if (i, j) not in made and (i, j) not in written and amount.any():
            yield (
                f"the on_transition amount of {(states[i], states[j])!r} is never paid, as nobody "
                "makes that move. A pair is (from, to). If this strategy lacks the move, give it "
                "probability 0."
            )
    if not any(starts[i] for i, _ in account.at_start):
        for i in (i for i in at_start if i in entered and i not in on_entry):
            yield (
                f"the at_start amount of {states[i]!r} is never paid, as nobody starts there. "
                "For those who arrive later, use on_entry."
            )


def _out_of_range(account: Account, states: tuple[str, ...]) -> Iterator[str]:
    if not _HEALTH.fullmatch(plain_name(account.name)):
        return
    for i, amount in account.per_year:
        if amount.size == 1 and 0 <= amount.item() <= 1:  # the usual case, and quick to test
            continue
        typical = amount.mean(axis=2)  # a distribution's tail may pass 1 with no slip
        lowest, highest = typical.min(), typical.max()
        if highest > 1.01 or lowest < _LOWEST_UTILITY:
            yield (
                f"a year in {states[i]!r} is worth {max(lowest, highest, key=abs):.4g}, but a "
                "whole year of full health is 1. If that is on a scale of 100, divide it by 100."
            )
            return


def _earned_by_the_dead(account: Account, cohort: Cohort, states: tuple[str, ...]) -> Iterator[str]:
    name = plain_name(account.name)
    is_health = _HEALTH.fullmatch(name) and "daly" not in name and not account.lower_is_better
    for i, amount in account.per_year if is_health else ():
        is_dead = cohort.transitions.fixed[i, i] == 1 and _DEAD.fullmatch(plain_name(states[i]))
        if is_dead and (amount > 0).all():
            yield f"those in {states[i]!r} go on earning every year. Leave it out of per_year."


def _lost_in_row_zero(account: Account, reward: Reward, states: tuple[str, ...]) -> Iterator[str]:
    """A yearly amount that singles out row 0 is scaled by its weight, or is never counted."""
    counting = account.counting
    for i, amount in account.per_year:
        if len(amount) < 3 or (amount[-1] != amount[1]).any():
            continue
        first, later = amount[0], amount[1:]
        if counting.averages:
            first, later = _at_cycle_zero(reward.per_year[states[i]], amount[0]), amount
        share = 0 if counting.averages else counting.weights[0]
        if share != 1 and first.any() and (first != later[0]).any() and (later == later[0]).all():
            fate = f"counts {share:.3g} times" if share else "is not counted"
            yield (
                f"the per_year amount of {states[i]!r} singles out t.cycle == 0, which {fate} "
                "under this counting rule. For an amount paid once at the start, use at_start. "
                "For a rate in the first cycle only, use t.cycle == 1 and a rule such as "
                '"average_start".'
            )


def _at_cycle_zero(function: Any, otherwise: np.ndarray) -> np.ndarray:
    try:
        return np.broadcast_to(np.asarray(function(Time(0, 1)), dtype=float), otherwise[:1].shape)
    except Exception:  # the rule never asks for cycle 0, so the function need not have a value
        return otherwise
