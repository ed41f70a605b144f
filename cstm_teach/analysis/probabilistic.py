"""Probabilistic sensitivity analysis: every strategy, run on every draw of the parameters.

All strategies see the same draw, so the differences between them reflect the treatment and not
the luck of the sampling. For the same reason, a draw that is impossible in one strategy is
dropped from all.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from cstm_teach.analysis.draw_blocks import Block, blocks_of_models
from cstm_teach.analysis.invalid_draws import InvalidDraws, count_by_cause, with_counts
from cstm_teach.analysis.progress_bar import progress_when_slow
from cstm_teach.analysis.strategies import AnyModel, Strategies, burdens, warn_if_unlike
from cstm_teach.engine import ModelError, summaries
from cstm_teach.engine.inputs import refuse_repeats, suggestion
from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import tail_share


@dataclass(frozen=True, repr=False, eq=False)
class PsaResult:
    """What `psa` returns.

    totals   {reward: DataFrame [draw, strategy]}
    draws    the parameter draws that were kept, indexed like the totals
    invalid  a row for each dropped draw: the strategy, state, cycle, value and cause of its
             first fault. A draw that a conversion refused has no strategy.
    lower_is_better  the rewards that are burdens
    """

    totals: dict[str, pd.DataFrame]
    draws: pd.DataFrame
    invalid: pd.DataFrame
    lower_is_better: frozenset[str] = frozenset()

    def summary(self, *, comparator: str | None = None, level: float = 0.95) -> pd.DataFrame:
        """Each reward and strategy's `mean`, `sd`, and the `low` and `high` ends of its interval.

        With `comparator`, each draw's difference from that strategy is summarised instead.
        """
        tail, tables = tail_share(level), self.totals
        if comparator is not None:
            if comparator not in (names := list(next(iter(tables.values())))):
                advice = suggestion(comparator, names, "strategies")
                raise UserError(f"There is no strategy {comparator!r}. {advice}")
            tables = {
                reward: x.drop(columns=comparator).sub(x[comparator], axis=0)
                for reward, x in tables.items()
            }
        draws = pd.concat(tables, axis=1, names=["reward", "strategy"])
        low, high = draws.quantile(tail), draws.quantile(1 - tail)
        return pd.DataFrame({"mean": draws.mean(), "sd": draws.std(), "low": low, "high": high})

    def __repr__(self) -> str:
        return summaries.as_text(*self._summary())

    def _repr_html_(self) -> str:
        return summaries.as_html(*self._summary())

    def _summary(self) -> tuple[str, summaries.Sections]:
        title = f"Probabilistic analysis: {summaries.counted(len(self.draws), 'draw')}"
        means = pd.DataFrame({name: table.mean() for name, table in self.totals.items()})
        sections = [("Mean totals", means)]
        if len(self.invalid):
            title += f", after dropping {len(self.invalid):,}"
            counts = count_by_cause(self.invalid.fillna({"strategy": "(all)"}))
            sections.append(("Dropped", counts.to_frame("draws")))
        return title, sections


def psa(
    strategies: Strategies,
    draws: pd.DataFrame | Mapping[str, Any],
    *,
    on_invalid: Literal["raise", "drop"] = "raise",
) -> PsaResult:
    """Run the models of `strategies(p)` on each row of `draws`.

    `p[name]` is an array over a block of draws, or one number if it is the same in all draws.
    If some draws make a model impossible, "raise" says how many and why; "drop" removes them
    and lists them in `result.invalid`.
    """
    if on_invalid not in ("raise", "drop"):
        raise UserError(f"on_invalid is 'raise' or 'drop', not {on_invalid!r}.")
    draws = draws_as_frame(draws)
    totals: dict[str, dict[str, np.ndarray]] = {}
    faults = InvalidDraws(draws.index)
    with progress_when_slow("Running draws", len(draws)) as show_done:
        for block in blocks_of_models(strategies, draws):
            faults.record(block.faults)
            if block.models:
                if not totals:
                    totals, marked = _empty_totals(block.models, len(draws)), burdens(block.models)
                    warn_if_unlike(block.models)
                if on_invalid == "drop" or faults.first is None:
                    _fill(totals, block)
            show_done(block.stop)

    invalid, kept = faults.table(), ~faults.spoilt
    if faults.first is not None and (on_invalid == "raise" or not kept.any()):
        raise with_counts(faults.first, invalid, len(draws))
    frames = {
        reward: pd.DataFrame(columns, index=draws.index)[kept].rename_axis(columns="strategy")
        for reward, columns in totals.items()
    }
    for reward, frame in frames.items():
        # These outlive arithmetic, negation included, so they may lead to a warning and no more.
        frame.attrs.update(reward=reward, lower_is_better=reward in marked)
    return PsaResult(frames, draws[kept], invalid, marked)


def draws_as_frame(draws: Any) -> pd.DataFrame:
    if isinstance(draws, Mapping) and any(np.ndim(values) for values in draws.values()):
        try:
            draws = pd.DataFrame(draws)
        except ValueError as error:
            raise UserError(f"draws needs equally many values of each parameter: {error}") from None
    if not isinstance(draws, pd.DataFrame) or len(draws) == 0:
        raise UserError(
            "draws must be a table with a row for each draw and a column for each parameter, "
            "such as sample(parameters, n=1000, seed=1) returns."
        )
    refuse_repeats(draws.columns, "the columns of draws")
    return draws


def _empty_totals(models: dict[str, AnyModel], n: int) -> dict[str, dict[str, np.ndarray]]:
    rewards = dict.fromkeys(
        reward for model in models.values() for reward in model._lower_is_better
    )
    if not rewards:
        raise ModelError("The models have no rewards, so there is nothing to total.")
    for name, model in models.items():
        for reward in (reward for reward in rewards if reward not in model._lower_is_better):
            message = f"Strategy {name!r} has no reward {reward!r}. All need the same rewards."
            raise ModelError(message, strategy=name)
    return {reward: {name: np.empty(n) for name in models} for reward in rewards}


def _fill(totals: dict[str, dict[str, np.ndarray]], block: Block) -> None:
    models = block.models
    expected = {(reward, name) for reward, columns in totals.items() for name in columns}
    if expected != {
        (reward, name) for name, model in models.items() for reward in model._lower_is_better
    }:
        raise ModelError("strategies(p) must return the same strategies and rewards at every call.")
    with np.errstate(all="ignore"):  # invalid draws run beside the others, and are dropped after
        for name, model in models.items():
            for reward, total in model._totals().items():
                totals[reward][name][block.rows] = total
