"""A partitioned survival model: three states read off two survival curves.

    progression-free = PFS(t)        progressed = OS(t) - PFS(t)        dead = 1 - OS(t)

The curves say how many are in each state, and how many die in each cycle. They do not say who
moves where, so whatever would need that is refused.
"""

import reprlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from cstm_teach.engine import summaries
from cstm_teach.engine.faults import Fault, ModelError, locate, not_finite
from cstm_teach.engine.layout import Layout
from cstm_teach.engine.model import Model, Run
from cstm_teach.engine.rewards import Reward
from cstm_teach.engine.solver import Cohort
from cstm_teach.engine.transitions import ROUNDING, Transitions

_MOVES = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)]
_CROSSING = (
    "The curves cross, so fewer than nobody would be alive with progression. Are they swapped, or "
    "is one extrapolated badly? To hold PFS down to OS, pass cap_pfs=True."
)


class PartitionedSurvival(Model):
    """One person followed along two curves. It serves wherever a strategy's Model does.

    pfs, os  progression-free and overall survival, each a function of time like
             `lambda t: np.exp(-0.1 * t.cycle)`, for t.cycle from 0 to `cycles`
    states   your names for progression-free, progressed and dead
    cap_pfs  True holds PFS down to OS where the curves cross, which is otherwise refused

    The other arguments are as for Model. Of one-off amounts, there can only be `at_start`, and
    `on_entry` for the dead.
    """

    def __init__(
        self,
        *,
        pfs: Callable[[Any], Any],
        os: Callable[[Any], Any],
        cycles: int,
        cycle_years: float = 1,
        rewards: Mapping[str, Reward] | None = None,
        counting: Any = None,
        states: Sequence[str] = ("Progression-free", "Progressed", "Dead"),
        cap_pfs: bool = False,
    ) -> None:
        is_list = isinstance(states, list | tuple) and all(isinstance(s, str) for s in states)
        if not is_list or len(states) != 3 or len(set(states)) != 3:
            raise ModelError("states must be three names: progression-free, progressed and dead.")
        layout = Layout(states, cycles, {})
        with np.errstate(all="ignore"):  # a NaN is reported, with its place
            free, alive = _curve(pfs, "PFS", layout), _curve(os, "OS", layout)
            faults = _curve_faults(free, "PFS") + _curve_faults(alive, "OS")
            if not cap_pfs:
                gap = alive - free
                subject = "OS less PFS"
                faults += locate(
                    gap, gap < -ROUNDING, subject, "is negative", _CROSSING, states[1], 0
                )
            transitions = _moves_that_fit(np.minimum(free, alive), alive)
        cohort = Cohort(layout, np.array([[1.0], [0.0], [0.0]]), transitions)
        self._assemble(layout, cohort, faults, cycle_years, rewards, counting)

    def run(self) -> Run:
        """Count the rewards along the curves."""
        return PartitionedRun(super().run().model)

    @property
    def moves(self) -> tuple[tuple[str, str], ...]:
        return tuple((self.states[i], self.states[j]) for i, j in _MOVES)

    def matrix(self, cycle: int = 1, *, in_state: int = 1, draw: int = 0) -> pd.DataFrame:
        _refuse("a transition matrix")

    def with_absorbing(self, *states: str) -> Model:
        _refuse("who has ever reached a state")

    def _set_rewards(self, rewards: Any, counting: Any) -> None:
        for name, reward in rewards.items() if isinstance(rewards, Mapping) else ():
            progressed = self._cohort_layout.states[1]
            if isinstance(reward, Reward) and (
                reward.on_transition or progressed in reward.on_entry
            ):
                _refuse(f"who earns on_transition, or on_entry to {progressed!r}, in {name!r}")
        super()._set_rewards(rewards, counting)

    def _summary(self) -> tuple[str, summaries.Sections]:
        sections = summaries.rewards(self._accounts, self.states)
        return f"Partitioned survival model: {self._outline()}", sections


class PartitionedRun(Run):
    """A Run without flows."""

    @property
    def dynamics(self) -> np.ndarray:
        _refuse("the dynamics array")

    def flow(self, origin: str, destination: str) -> pd.Series:
        _refuse("a flow")


def _refuse(what: str) -> NoReturn:
    raise ModelError(
        f"Survival curves do not say who moves where, so they cannot give {what}. "
        "That needs a state-transition Model."
    )


def _curve(function: Any, name: str, layout: Layout) -> np.ndarray:
    """The curve as a table [row, 1, draw]."""
    if not callable(function):
        raise ModelError(
            f"{name} must be a function of time, but is {reprlib.repr(function)}. "
            "For values by cycle, from 0, write lambda t: values[t.cycle]."
        )
    table = layout.table(function, f"the {name} curve", layout.states[0], first_cycle=0)
    return np.broadcast_to(table, (layout.cycles + 1, 1, table.shape[2]))


def _curve_faults(curve: np.ndarray, name: str) -> list[Fault]:
    advice = "Give the share who are still free of the event: it starts at 1, and falls towards 0."
    tests = {
        "does not start at 1": (np.abs(curve - 1) > ROUNDING)
        & (np.arange(len(curve)) == 0)[:, None, None],
        "is negative": curve < -ROUNDING,
        "rises": np.diff(curve, axis=0, prepend=np.inf) > ROUNDING,
    }
    faults = not_finite(curve, f"the {name} curve", first_cycle=0)
    for problem, bad in tests.items():
        faults += locate(curve, bad, f"the {name} curve", problem, advice, first_cycle=0)
    return faults


def _moves_that_fit(free: np.ndarray, alive: np.ndarray) -> Transitions:
    """One of the many sets of transitions that give these curves, so that the engine can run.

    In it, the progressed die first. Nothing that a modeller can ask for depends on that choice.
    """
    progressed, deaths = (alive - free)[:-1], -np.diff(alive, axis=0)
    die_progressed = np.minimum(deaths, progressed)
    stay, die = _share(free[1:], free[:-1]), _share(deaths - die_progressed, free[:-1])
    die_later = _share(die_progressed, progressed)
    tables = [stay, 1 - stay - die, die, 1 - die_later, die_later]
    varying = dict(zip(_MOVES[:-1], tables, strict=True))
    return Transitions(np.diag([0.0, 0.0, 1.0]), varying, {}, set(_MOVES))


def _share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.where(whole > 0, part / whole, 0).clip(0, 1)
