"""Run every strategy with some parameters changed, and measure an outcome from the totals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.analysis.burdens import benefit_sign
from cstm_teach.analysis.strategies import (
    AnyModel,
    Strategies,
    burdens,
    checked_models,
    warn_if_unlike,
)
from cstm_teach.engine.faults import warnings_at_most_once
from cstm_teach.engine.inputs import suggestion
from cstm_teach.engine.layout import ARRAYS_ARE_DRAWS
from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import non_negative_number

Totals = dict[str, pd.DataFrame]  # {reward: [scenario, strategy]}

_BLOCK = 256


class Scenarios:
    """A model's strategies and base case, ready to be run at other parameter values."""

    def __init__(self, strategies: Strategies, base: Mapping[str, Any] | pd.Series) -> None:
        if not isinstance(base, Mapping | pd.Series):
            raise UserError("base must be a dict that gives each parameter's base-case value.")
        self._strategies, self.base = strategies, dict(base.items())
        with warnings_at_most_once():
            models = checked_models(strategies, dict(self.base))
        self.at_base = _frames([_totals(models, 1)])
        self._burdens = burdens(models)
        warn_if_unlike(models)
        self.names = list(next(iter(self.at_base.values())))

    def valuation(
        self, threshold: float | None, cost: str, effect: str, outcome: str | None = None
    ) -> "Valuation":
        """How these strategies are valued. An `outcome` that is one reward needs no effect."""
        is_used = effect in self.at_base and outcome not in self.at_base
        sign = benefit_sign(effect, self.at_base[effect], effect in self._burdens) if is_used else 1
        return Valuation(threshold, cost, effect, sign)

    def base_value(self, parameter: str) -> float:
        if parameter not in self.base:
            advice = suggestion(parameter, self.base, "parameters")
            raise UserError(f"base has no parameter {parameter!r}. {advice}")
        value = self.base[parameter]
        if not isinstance(value, int | float | np.number):
            raise UserError(f"{parameter!r} cannot be varied: its base value is not one number.")
        return float(value)

    def totals(self, changes: Mapping[str, Sequence[float] | np.ndarray]) -> Totals:
        """The totals in each scenario. Scenario i takes the i-th value of each parameter."""
        columns = {name: np.asarray(values, dtype=float) for name, values in changes.items()}
        count = len(next(iter(columns.values())))
        blocks = []
        for start in range(0, count, _BLOCK):
            blocks += self._block({name: x[start : start + _BLOCK] for name, x in columns.items()})
        return _frames(blocks)

    def _block(self, columns: dict[str, np.ndarray]) -> list[dict]:
        """Run scenarios together as draws where the model allows it, and else one by one."""
        rows = [dict(zip(columns, row, strict=True)) for row in np.array([*columns.values()]).T]
        if len(rows) > 3:
            ends = [self._one(rows[0]), self._one(rows[-1])]
            try:
                with np.errstate(all="ignore"):
                    together = self._run({name: x.copy() for name, x in columns.items()}, len(rows))
            except Exception:  # an `if` on a parameter, say; a real fault recurs below, by name
                pass
            else:
                # Code written for single numbers can also run on arrays and mean something else.
                if all(
                    np.allclose(together[key][at], end[key], rtol=1e-10, atol=0)
                    for at, end in zip((0, -1), ends, strict=True)
                    for key in end
                ):
                    return [together]
        return [self._one(row) for row in rows]

    def _one(self, changes: dict[str, Any]) -> dict:
        values = {name: self._like_base(name, float(value)) for name, value in changes.items()}
        try:
            return self._run(values, 1)
        except UserError as error:
            where = " and ".join(f"{name} = {value:g}" for name, value in values.items())
            error.args = (f"With {where}: {error}",)
            raise

    def _like_base(self, name: str, value: float) -> float:
        """Keep a whole number whole, since it may be a number of cycles or an index."""
        is_whole = isinstance(self.base[name], int | np.integer) and value.is_integer()
        return int(value) if is_whole else value

    def _run(self, changes: Mapping[str, Any], count: int) -> dict:
        with warnings_at_most_once(allowed=False):  # the base case has given them
            return _totals(checked_models(self._strategies, {**self.base, **changes}), count)


def _totals(models: dict[str, AnyModel], count: int) -> dict:
    """{(reward, strategy): its total in each of `count` scenarios}."""
    totals = {}
    for name, model in models.items():
        if model.draws not in (None, 1, count):
            raise UserError(
                f"Strategy {name!r} holds arrays of draws. Give single values. {ARRAYS_ARE_DRAWS}"
            )
        for reward, total in model._totals().items():
            totals[reward, name] = np.broadcast_to(total, count)
    if not totals:
        raise UserError("The models have no rewards, so there is nothing to compare.")
    return totals


def _frames(blocks: list[dict]) -> Totals:
    rewards, names = (dict.fromkeys(part) for part in zip(*blocks[0], strict=True))
    if any(
        len(block) != len(rewards) * len(names) or block.keys() != blocks[0].keys()
        for block in blocks
    ):
        raise UserError("Every strategy needs the same rewards, whatever the parameters are.")
    return {
        reward: pd.DataFrame({n: np.concatenate([b[reward, n] for b in blocks]) for n in names})
        for reward in rewards
    }


@dataclass(frozen=True)
class Valuation:
    """Which rewards are the cost and the effect, and what a unit of effect is worth."""

    threshold: float | None
    cost: str
    effect: str
    sign: int  # -1 if the effect is a burden

    def benefit(self, totals: Totals) -> pd.DataFrame:
        return self.sign * _reward(totals, self.effect)

    def net_benefit(self, totals: Totals) -> pd.DataFrame:
        if self.threshold is None:
            raise UserError("Net benefit needs threshold=, the most you would pay for a QALY.")
        threshold = non_negative_number("threshold", self.threshold)
        return threshold * self.benefit(totals) - _reward(totals, self.cost)


@dataclass(frozen=True)
class Outcome:
    """One number for each scenario: a strategy's own, or its difference from a comparator's."""

    name: str
    strategy: str
    comparator: str | None
    valuation: Valuation

    @classmethod
    def choose(
        cls,
        name: str,
        strategy: str | None,
        comparator: str | None,
        valuation: Valuation,
        names: list[str],
    ) -> "Outcome":
        """Of two strategies, the second is compared with the first unless the caller says not."""
        for given in (strategy, comparator):
            if given is not None and given not in names:
                advice = suggestion(given, names, "strategies")
                raise UserError(f"There is no strategy {given!r}. {advice}")
        if strategy is None:
            if comparator is None and len(names) == 2:
                comparator = names[0]
            others = [other for other in names if other != comparator]
            if len(others) != 1:
                raise UserError(f"Give strategy= and comparator=, from {names}.")
            strategy = others[0]
        if strategy == comparator:
            raise UserError(f"The strategy and its comparator are both {strategy!r}.")
        if name == "icer" and comparator is None:
            raise UserError("An ICER compares two strategies. Give comparator= too.")
        return cls(name, strategy, comparator, valuation)

    @property
    def label(self) -> str:
        what = {"net_benefit": "net monetary benefit", "qaly": "QALYs", "daly": "DALYs"}.get(
            self.name, self.name
        )
        if self.comparator is None:
            return f"{what[0].upper()}{what[1:]} of {self.strategy}"
        what = "ICER" if self.name == "icer" else f"Incremental {what}"
        return f"{what}, {self.strategy} against {self.comparator}"

    def of(self, totals: Totals) -> np.ndarray:
        if self.name == "net_benefit":
            return self._difference(self.valuation.net_benefit(totals))
        if self.name != "icer":
            return self._difference(_reward(totals, self.name, "net_benefit", "icer"))
        cost = self._difference(_reward(totals, self.valuation.cost))
        effect = self._difference(self.valuation.benefit(totals))
        # Where one strategy dominates the other, the ratio is not a number to rank or plot.
        trades_off = (cost * effect >= 0) & (effect != 0)
        return np.divide(cost, effect, out=np.full(len(cost), np.nan), where=trades_off)

    def _difference(self, table: pd.DataFrame) -> np.ndarray:
        against = 0 if self.comparator is None else table[self.comparator]
        return (table[self.strategy] - against).to_numpy()


def _reward(totals: Totals, name: str, *others: str) -> pd.DataFrame:
    if name not in totals:
        advice = suggestion(name, [*totals, *others], "choices")
        raise UserError(f"The models have no reward {name!r}. {advice}")
    return totals[name]
