"""A decision tree: what may follow one strategy, how likely each path is, and what it pays.

A tree is *rolled back* from its leaves. The value of a branch is

    its own payoff  +  sum over the branches that follow of (probability * value)

which comes to the same as weighting the payoff of each whole path by the product of its
probabilities. Results are per person. Nothing is discounted, except within a cohort model at a
leaf, whose time starts at 0.
"""

import reprlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.engine import summaries
from cstm_teach.engine.doubts import warn_of_twin_names
from cstm_teach.engine.faults import (
    Fault,
    ModelError,
    earliest,
    locate,
    not_finite,
    refuse_unless_postponed,
)
from cstm_teach.engine.inputs import REST, number_or_draws, suggestion
from cstm_teach.engine.model import Model
from cstm_teach.engine.transitions import ROUNDING, probability_faults

MAX_BRANCHES, MAX_DEPTH = 10_000, 100
_EXAMPLE = '{"Cured": Branch(0.8, qaly=1), "Ill": Branch(REST, cost=100, qaly=0.6)}'


class Branch:
    """One outcome of a chance node, like `Branch(0.3, cost=100)`.

    probability  given that its node is reached; REST is one minus the node's other branches
    then         what follows, if anything: {name: Branch}, a cohort Model, or another Tree
    payoffs      what each person who takes this branch earns; one left out is 0
    """

    def __init__(self, probability: Any, then: Any = None, **payoffs: Any) -> None:
        self.probability, self.then, self.payoffs = probability, then, payoffs


@dataclass
class Node:
    """A branch that has been read and checked. Each number is an array [draw]."""

    name: str
    probability: np.ndarray
    payoffs: dict[str, np.ndarray]
    branches: list["Node"] = field(default_factory=list)
    model: Model | None = None

    def earned(self, reward: str) -> Any:
        """What one person earns here, with the whole of any cohort model."""
        own = self.payoffs.get(reward, 0.0)
        if self.model is None or reward not in self.model._accounts:
            return own
        return own + self.model._accounts[reward].total(self.model._cohort) / self.model._people

    def value(self, reward: str) -> Any:
        """Roll back: what one person who gets here can expect, from here on."""
        later = sum(branch.probability * branch.value(reward) for branch in self.branches)
        return self.earned(reward) + later

    def paths(self) -> Iterator[list["Node"]]:
        if not self.branches:
            yield [self]
        for branch in self.branches:
            yield from ([self, *rest] for rest in branch.paths())

    def walk(self) -> Iterator["Node"]:
        yield self
        for branch in self.branches:
            yield from branch.walk()


class Tree:
    """One strategy as a decision tree. It serves wherever a strategy's Model does, and any
    probability or payoff may be a number or an array with one value for each draw.

    branches         the first chance node, {name: Branch}; or a Model, if all go straight to it
    lower_is_better  the name of a payoff that is a burden, such as "daly", or a list of them
    payoffs          what everyone earns, like cost=16.10
    """

    def __init__(
        self, branches: Any = None, *, lower_is_better: str | Iterable[str] = (), **payoffs: Any
    ) -> None:
        self._faults: list[Fault] = []
        self._draws: int | None = None
        self._size = 0
        self._marked: list[str] = []
        with np.errstate(all="ignore"):  # a NaN is reported with its place
            self._root = self._read((), np.ones(1), branches, payoffs)
        self._models = [node.model for node in self._root.walk() if node.model is not None]
        self._lower_is_better = self._read_rewards(lower_is_better)
        self._people = np.ones(1)
        refuse_unless_postponed(self._faults)
        warn_of_twin_names(self._lower_is_better)

    def run(self) -> "TreeRun":
        """Roll the tree back."""
        if self._faults:
            raise earliest(self._faults).error()
        return TreeRun(self)

    @property
    def draws(self) -> int | None:
        """The number of draws, or None if no input is an array."""
        return self._draws

    def __repr__(self) -> str:
        return repr(TreeRun(self))

    def _repr_html_(self) -> str:
        return TreeRun(self)._repr_html_()

    def _totals(self) -> dict[str, np.ndarray]:
        zeros = np.zeros(self.draws or 1)
        return {reward: zeros + self._root.value(reward) for reward in self._lower_is_better}

    def _read(self, path: tuple, probability: np.ndarray, then: Any, payoffs: dict) -> Node:
        self._size += 1
        if self._size > MAX_BRANCHES or len(path) > MAX_DEPTH:
            raise ModelError(
                f"A tree may have {MAX_BRANCHES:,} branches, and {MAX_DEPTH} in a row. "
                "For events that recur, put a cohort Model at a leaf."
            )
        node = Node(str(path[-1]) if path else "", probability, {})
        for reward, amount in payoffs.items():
            subject = f"the {reward!r} of {_place(path)}"
            node.payoffs[reward] = values = self._numbers(amount, subject)
            self._faults += not_finite(values.reshape(1, 1, -1), subject, _label(path))
        if isinstance(then, Model | Tree):
            self._graft(then, node, path)
        elif isinstance(then, Mapping) and then:
            node.branches = self._read_chance(then, path)
        elif then is not None:
            raise ModelError(
                f"What follows {_place(path)} must be a Model, a Tree, or branches like "
                f"{_EXAMPLE}, but is {reprlib.repr(then)}. A payoff needs its name: cost=100."
            )
        return node

    def _read_chance(self, branches: Mapping, path: tuple) -> list[Node]:
        for name, branch in branches.items():
            if not isinstance(branch, Branch):
                raise ModelError(f"{name!r} must be written as a Branch, as in {_EXAMPLE}.")
        rest = [name for name, branch in branches.items() if branch.probability is REST]
        if len(rest) > 1:
            raise ModelError(f"REST appears twice after {_place(path)}. Keep one.")
        chances = {}
        for name in (name for name in branches if name not in rest):
            subject = f"the probability of {_place((*path, name))}"
            chances[name] = p = self._numbers(branches[name].probability, subject)
            self._faults += probability_faults(p.reshape(1, 1, -1), subject, _label((*path, name)))
        total = sum(chances.values(), start=np.zeros(1))
        chances |= dict.fromkeys(rest, 1 - total)
        if rest:
            bad, problem, advice = total > 1 + ROUNDING, "is above 1", "That leaves REST negative."
        else:
            bad, problem, advice = abs(total - 1) > ROUNDING, "is not 1", "Write REST for one."
        subject = f"the sum of the probabilities after {_place(path)}"
        advice += " Each is a share of those who get that far, not of everyone."
        self._faults += locate(total.reshape(1, 1, -1), bad, subject, problem, advice, _label(path))
        return [
            self._read((*path, name), chances[name], branch.then, branch.payoffs)
            for name, branch in branches.items()
        ]

    def _graft(self, part: "Model | Tree", node: Node, path: tuple) -> None:
        """Let a model or a whole tree, which has checked itself, follow `node`."""
        where = f"the {type(part).__name__} that follows {_place(path)}"
        self._note_draws(part.draws, where)
        self._faults += [replace(f, subject=f"{f.subject}, in {where},") for f in part._faults]
        if isinstance(part, Model):
            if not part._accounts:
                raise ModelError(f"There are no rewards in {where}, so it would add nothing.")
            node.model = part
            return
        self._size += part._size
        self._marked += [reward for reward, is_low in part._lower_is_better.items() if is_low]
        node.branches, node.model = part._root.branches, part._root.model
        for reward, amount in part._root.payoffs.items():
            node.payoffs[reward] = node.payoffs.get(reward, 0) + amount

    def _read_rewards(self, marked: Any) -> dict[str, bool]:
        """Every reward, and whether this tree or any part of it marks it as a burden."""
        rewards = {reward: False for node in self._root.walk() for reward in node.payoffs}
        for model in self._models:
            rewards |= {
                r: low or rewards.get(r, False) for r, low in model._lower_is_better.items()
            }
        if isinstance(marked, str):
            marked = [marked]
        if not isinstance(marked, Iterable):
            raise ModelError('A tree names its burdens, as in lower_is_better="daly".')
        for reward in (*marked, *self._marked):
            if reward not in rewards:
                advice = suggestion(reward, rewards, "payoffs")
                raise ModelError(f"lower_is_better names {reward!r}, which nothing pays. {advice}")
            rewards[reward] = True
        return rewards

    def _numbers(self, value: Any, subject: str) -> np.ndarray:
        if callable(value):
            raise ModelError(f"A tree has no time, so {subject} must be a number, not a function.")
        array = number_or_draws(value, subject)
        self._note_draws(array.size if array.ndim else None, subject)
        return array.reshape(-1)

    def _note_draws(self, draws: int | None, subject: str) -> None:
        if self._draws in (None, 1):
            self._draws = draws or self._draws
        elif draws not in (None, 1, self._draws):
            raise ModelError(
                f"There are {draws:,} draws in {subject}, but {self._draws:,} elsewhere."
            )


class TreeRun:
    """What `Tree.run` returns. With draws, each result gains the draw as its first index level."""

    def __init__(self, tree: Tree) -> None:
        self.model = tree

    @property
    def totals(self) -> Any:
        """Each payoff's expected value: a Series, or a DataFrame [draw, reward]."""
        draws = pd.RangeIndex(self.model.draws or 1, name="draw")
        table = pd.DataFrame(self.model._totals(), index=draws).rename_axis(columns="reward")
        return table.iloc[0].rename("total") if self.model.draws is None else table

    @property
    def paths(self) -> pd.DataFrame:
        """A row for each way through the tree: its `probability`, and all that is earned on it."""
        rewards, draws = list(self.model._lower_is_better), self.model.draws or 1
        paths = list(self.model._root.paths())
        values = np.zeros((draws, len(paths), 1 + len(rewards)))
        values[:, :, 0] = 1
        for row, path in enumerate(paths):
            for node in path:
                values[:, row, 0] *= node.probability
                for column, reward in enumerate(rewards, start=1):
                    values[:, row, column] += node.earned(reward)
        labels = [_label([node.name for node in path[1:]]) or "Everyone" for path in paths]
        index = pd.MultiIndex.from_product([range(draws), labels], names=["draw", "path"])
        table = pd.DataFrame(values.reshape(len(index), -1), index, ["probability", *rewards])
        return table.droplevel("draw") if self.model.draws is None else table

    def __repr__(self) -> str:
        return summaries.as_text(*self._summary())

    def _repr_html_(self) -> str:
        return summaries.as_html(*self._summary())

    def _summary(self) -> tuple[str, summaries.Sections]:
        totals, paths, over = self.totals, self.paths, ""
        if self.model.draws is not None:
            totals, paths = totals.mean().rename("mean"), paths.groupby("path", sort=False).mean()
            over = f", mean over {summaries.counted(self.model.draws, 'draw')}"
        sections = [(f"Totals{over}", totals.to_frame()), (f"Paths{over}", paths)]
        return f"Decision tree: {summaries.counted(len(paths), 'path')}", sections


def _label(path: Iterable[Any]) -> str | None:
    return " > ".join(map(str, path)) or None


def _place(path: tuple) -> str:
    return repr(_label(path)) if path else "the root"
