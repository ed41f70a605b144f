"""The fictional models that lesson 11 audits. Reading this file first spoils that lesson.

A model is a function, `model(p, arm)`. It is written by hand, as a spreadsheet would be, because
the engine refuses several of these faults. Students' saved notebooks import `base` and
`submissions` from here, so those names and this path must stay.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np

from cstm_teach.errors import UserError

Inputs = Mapping[str, float]
AuditedModel = Callable[[Inputs, str], dict[str, Any]]

ARMS = ("usual", "new")

base = {
    "n_people": 1000,
    "n_cycles": 20,
    "p_die_mild": 0.02,
    "p_die_severe": 0.20,
    "p_progress": 0.15,
    "rr_drug": 0.6,
    "c_mild": 1000,
    "c_severe": 6000,
    "c_drug": 4500,
    "c_death": 5000,
    "u_mild": 0.8,
    "u_severe": 0.5,
    "du_drug": 0.02,
    "discount_cost": 0.035,
    "discount_qaly": 0.035,
}
_INPUT_NAMES = frozenset(base)  # a copy, since a student may alter `base`


@dataclass(frozen=True)
class Fault:
    """What is wrong with a model, in the given `arms`. With no arguments, nothing is.

    slip     names a wrong formula in the functions below
    typed    an input whose base value was typed into the formulas, so that it is never read
    rewire   gives the inputs that the formulas read in place of the right ones
    """

    slip: str = ""
    typed: str = ""
    rewire: Callable[[Inputs], Inputs] = lambda p: {}
    arms: tuple[str, ...] = ARMS


def build_model(fault: Fault, base_case: Inputs, starts_severe: float = 0) -> AuditedModel:
    typed = {fault.typed: base_case[fault.typed]} if fault.typed else {}

    def model(p: Inputs, arm: str = "") -> dict[str, Any]:
        """Run one arm, "usual" or "new". Gives its "trace", "cost", "qaly" and "life_years"."""
        _check_call(p, arm)
        p, slip = dict(p), ""
        if arm in fault.arms:
            p, slip = {**p, **typed, **fault.rewire(p)}, fault.slip
        if arm == "usual":
            p = {**p, "rr_drug": 1, "c_drug": 0, "du_drug": 0}
        trace = _trace(p, slip, starts_severe)
        totals = {"cost": _cost, "qaly": _qaly, "life_years": _life_years}
        # Rounded, so that a total which should be exactly 20 can be tested with ==.
        return {"trace": trace} | {
            name: round(float(total(trace / p["n_people"], p, slip)), 9)
            for name, total in totals.items()
        }

    return model


def _check_call(p: Any, arm: Any) -> None:
    if not hasattr(p, "keys") or not isinstance(arm, str) or arm not in ARMS:
        raise UserError('Give the inputs, then "usual" or "new", as in model(base, "new").')
    given = set(p.keys())
    for name in given - _INPUT_NAMES:
        guesses = get_close_matches(str(name), _INPUT_NAMES, n=1)
        advice = f" Did you mean {guesses[0]!r}?" if guesses else ""
        raise UserError(f"The model has no input called {name!r}.{advice}")
    if missing := sorted(_INPUT_NAMES - given):
        raise UserError(
            f"The model needs every input, and {missing[0]!r} is missing. "
            'To change just some, write base | {"name": value}.'
        )
    for name in ["p_die_mild", "p_die_severe", "p_progress"]:
        if not 0 <= p[name] <= 1:
            raise UserError(f"{name} is a probability, from 0 to 1, so it cannot be {p[name]:g}.")


def _matrix(p: Inputs, slip: str) -> np.ndarray:
    dies, dies_severe = p["p_die_mild"], p["p_die_severe"]
    progresses = (1 - dies) * p["p_progress"] * p["rr_drug"]
    stays, stays_severe = 1 - dies - progresses, 1 - dies_severe
    if slip == "stay ignores the drug":
        stays = (1 - dies) * (1 - p["p_progress"])
    if slip == "stay ignores death":
        stays += dies
    if slip == "death subtracted twice":
        stays_severe -= dies
    return np.array([[stays, progresses, dies], [0, stays_severe, dies_severe], [0, 0, 1]])


def _trace(p: Inputs, slip: str, starts_severe: float) -> np.ndarray:
    P, n_cycles = _matrix(p, slip), int(p["n_cycles"])
    trace = np.zeros((n_cycles + 1, 3))
    trace[0, :2] = p["n_people"] * (1 - starts_severe), p["n_people"] * starts_severe
    for t in range(n_cycles - (slip == "last row empty")):
        trace[t + 1] = trace[t] @ P
    if slip == "one cell deleted":
        trace[3:4, 1] = 0
    if slip == "one cell moved down" and n_cycles >= 4:
        trace[3:5, 1] = 0, trace[3:5, 1].sum()
    if slip == "row 0 in shares":
        trace[0] /= p["n_people"]
    return trace


def _discounted(by_cycle: np.ndarray, rate: float, slip: str) -> float:
    years = np.arange(1.0, len(by_cycle) + 1)
    if slip == "discounted a year too little":
        years -= 1
    if slip == "discount multiplies":
        years = -years
    return float(by_cycle @ (1 + rate) ** -years)


def _cost(shares: np.ndarray, p: Inputs, slip: str) -> float:
    yearly = np.array([p["c_mild"] + p["c_drug"], p["c_severe"], 0.0])
    deaths, death_rate = np.diff(shares[:, 2]), p["discount_cost"]
    if slip == "drug bought in Severe":
        yearly[1] += p["c_drug"]
    if slip == "drug bought for the dead":
        yearly[2] += p["c_drug"]
    if slip == "the dead pay every year":
        deaths = shares[1:, 2]
    if slip == "only Severe deaths cost":
        deaths = shares[:-1, 1] * p["p_die_severe"]
    if slip == "deaths have their own rate":
        death_rate = 0.035
    living = _discounted(shares[1:] @ yearly, p["discount_cost"], slip)
    stray = 1500 if slip == "stray cost" else 0
    return living + _discounted(deaths * p["c_death"], death_rate, slip) + stray


def _qaly(shares: np.ndarray, p: Inputs, slip: str) -> float:
    u_dead = p["u_severe"] if slip == "the dead have utility" else 0
    by_row = shares @ [p["u_mild"] - p["du_drug"], p["u_severe"], u_dead]
    extra = by_row[0] if slip == "QALYs count row 0" else 0
    return _discounted(by_row[1:], p["discount_qaly"], slip) + extra


def _life_years(shares: np.ndarray, p: Inputs, slip: str) -> float:
    first_row = 0 if slip == "life years count row 0" else 1
    living = 1 if slip == "life years leave out Severe" else 2
    return float(shares[first_row:, :living].sum())


submissions = {
    name: build_model(fault, base)
    for name, fault in {
        "A": Fault("death subtracted twice"),
        "B": Fault("the dead pay every year"),
        "C": Fault(typed="u_severe"),
        "D": Fault(rewire=lambda p: {"p_die_mild": 0.5 * p["p_die_mild"]}, arms=("new",)),
        "E": Fault(),
        "F": Fault(typed="discount_cost"),
        "G": Fault("discounted a year too little"),
        "H": Fault(rewire=lambda p: {"p_die_mild": 1 - 0.99 * (1 - p["p_die_mild"])}),
    }.items()
}
