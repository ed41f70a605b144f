"""What a project states: its inputs, its sound readings, its known slips and its experiments."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

import numpy as np

Inputs = dict[str, Any]
Totals = dict[str, float]  # "cost" and "qaly", per person
Reading = Mapping[str, str]  # {what the brief leaves open, or a slip changes: the option taken}

# Stands for a risk of 0, on which a sound formula such as rate / total would divide by zero.
NIL = 1e-9


@dataclass(frozen=True)
class Input:
    """One entry of `p`.

    between  where its other values are drawn from; a list is scaled by a factor from here
    off      its value in an experiment that leaves it out; None if it is always needed
    unneeded why a model should not use it, if it should not
    like     for such an input, the one that it could be mistaken for
    """

    value: Any
    stage: str
    between: tuple[float, float] | None = None
    off: Any = None
    unneeded: str = ""
    like: str = ""

    def another(self, rng: np.random.Generator) -> Any:
        """A value that differs from the brief's. A whole number stays whole."""
        if self.between is None:
            return self.value
        drawn = float(f"{rng.uniform(*self.between):.3g}")
        if isinstance(self.value, list):
            other: Any = [round(item * drawn, 5) for item in self.value]
        else:
            other = round(drawn) if isinstance(self.value, int) else drawn
        return self.another(rng) if other == self.value else other


@dataclass(frozen=True)
class Slip:
    """A known wrong model: the right one with another `reading`, or given other `inputs`.

    Slips of one name are one misunderstanding, and only the first that is found costs a stage.
    """

    stage: str
    name: str
    message: str
    reading: Reading = field(default_factory=dict)
    inputs: Callable[[Inputs], Inputs] | None = None


@dataclass(frozen=True)
class Experiment:
    """One run, with the inputs in `tests` and `given` switched on and every other one off.

    words     the condition, as the end of "your model is right ..."
    looks_at  "either" asks where people go, which one right total is enough to show
    varied    use other values than the brief's
    twin      a result that moves in step with this one whatever else is wrong: "other total",
              or changes to the inputs that make the comparator the same as this strategy
    without   the condition if `tests` were off, where that is clearer than another's `words`
    """

    stage: str
    words: str
    tests: Sequence[str]
    given: Sequence[str]
    looks_at: Literal["cost", "qaly", "either"]
    strategy: str | None = None  # the comparator, if none is named
    varied: bool = False
    twin: Literal["other total"] | Callable[[Inputs], Inputs] | None = None
    without: str = ""

    @property
    def on(self) -> set[str]:
        return {*self.tests, *self.given}

    @property
    def measures(self) -> tuple[str, ...]:
        return ("cost", "qaly") if self.looks_at == "either" else (self.looks_at,)


@dataclass(frozen=True, eq=False)
class Project:
    """A brief, as the checks see it.

    model       `model(p, strategy, reading)` gives the right totals
    strategies  their names in the brief, the comparator first
    markers     groups of inputs; which groups move a strategy's totals tells which one it is
    readings    {open question: {sound option: in words}}
    brisk       changes that keep the experiments quick, such as a shorter horizon
    """

    name: str
    model: Callable[[Inputs, str, Reading], Totals]
    strategies: Sequence[str]
    inputs: Mapping[str, Input]
    markers: Sequence[Sequence[str]]
    readings: Mapping[str, Mapping[str, str]]
    slips: Sequence[Slip]
    experiments: Sequence[Experiment]
    brisk: Inputs = field(default_factory=dict)

    @property
    def base(self) -> Inputs:
        return {name: entry.value for name, entry in self.inputs.items()}

    @property
    def stages(self) -> list[str]:
        return list(dict.fromkeys(experiment.stage for experiment in self.experiments))

    def up_to(self, stage: str) -> list[Experiment]:
        reached = self.stages[: self.stages.index(stage) + 1]
        return [experiment for experiment in self.experiments if experiment.stage in reached]

    def nudged(self, names: Sequence[str], seed: int) -> Inputs:
        """The brief's inputs, with other values for these."""
        varied = _varied(self, seed)
        return self.base | self.brisk | {name: varied[name] for name in names}

    def inputs_of(self, experiment: Experiment, seed: int) -> Inputs:
        p = self.nudged(list(self.inputs) if experiment.varied else [], seed)
        for name, entry in self.inputs.items():
            if name not in experiment.on and entry.off is not None:
                p[name] = entry.off
        return self._harmless(p)

    def twin_inputs(self, experiment: Experiment, seed: int) -> Inputs:
        p = self.inputs_of(experiment, seed)
        return self._harmless(p | experiment.twin(p)) if callable(experiment.twin) else p

    def _harmless(self, p: Inputs) -> Inputs:
        """Using the wrong figure is found by changing it, and must spoil no other experiment."""
        return p | {name: p[entry.like] for name, entry in self.inputs.items() if entry.like}


@cache
def _varied(project: Project, seed: int) -> Inputs:
    rng = np.random.default_rng([seed, zlib.crc32(project.name.encode())])
    return {name: entry.another(rng) for name, entry in project.inputs.items()}


def names_in(inputs: Mapping[str, Input], *stages: str) -> list[str]:
    """The needed inputs of these stages."""
    return [name for name, entry in inputs.items() if entry.stage in stages and not entry.unneeded]
