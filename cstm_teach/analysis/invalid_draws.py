"""Which draws of a probabilistic analysis are impossible, and why.

A draw can fail in two places. A conversion such as `rate_to_probability` may refuse it before any
model exists, or a model may record an impossible probability. Both are kept as a `Fault`.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from cstm_teach.analysis.strategies import AnyModel
from cstm_teach.engine import ModelError
from cstm_teach.engine.faults import Fault, earliest
from cstm_teach.evidence.quantities import ImpossibleValue

# Faults by strategy. A conversion stops all the strategies at once, so its key is None.
Faults = dict[str | None, list[Fault]]


def refused_draws(error: BaseException, rows: np.ndarray) -> Fault | None:
    """The draws among `rows` that a conversion refused. None if `error` is not about draws."""
    refusal: BaseException | None = error
    state, cycle = None, None
    if isinstance(error, ModelError):  # the engine's wrapping of an error in a function of time
        refusal, state, cycle = error.__cause__, error.state, error.cycle
    if not isinstance(refusal, ImpossibleValue) or refusal.broken.shape.count(len(rows)) != 1:
        return None
    axis = refusal.broken.shape.index(len(rows))
    broken, values = (
        np.moveaxis(array, axis, 0).reshape(len(rows), -1)
        for array in (refusal.broken, refusal.values)
    )
    bad = np.flatnonzero(broken.any(axis=1))
    return Fault(
        "a value",
        f'breaks the rule "{refusal.rule}"',
        refusal.advice,
        state,
        draws=rows[bad],
        values=values[bad, broken[bad].argmax(axis=1)],
        cycles=None if cycle is None else np.full(bad.size, cycle),
        in_state=None,
    )


def model_faults(models: dict[str, AnyModel], rows: np.ndarray) -> Faults:
    """The faults of a block's models, with their draws numbered as in the whole analysis."""
    return {
        name: [replace(f, draws=rows if f.draws is None else rows[f.draws]) for f in model._faults]
        for name, model in models.items()
        if model._faults
    }


class InvalidDraws:
    """The first fault found in each invalid draw."""

    def __init__(self, labels: pd.Index) -> None:
        self._labels, self._rows = labels, list[pd.DataFrame]()
        self.spoilt = np.zeros(len(labels), dtype=bool)
        self.first: ModelError | None = None

    def record(self, by_strategy: Faults) -> None:
        if by_strategy and self.first is None:
            self.first = self._first_error(by_strategy)
        for strategy, faults in by_strategy.items():
            rows = pd.concat(_describe(fault, strategy) for fault in faults)
            rows = rows.sort_values("cycle", key=lambda cycle: cycle.fillna(1), kind="stable")
            is_new = ~rows.index.duplicated() & ~self.spoilt[rows.index]
            if is_new.any():
                self._rows.append(rows[is_new])
            self.spoilt[rows.index] = True

    def table(self) -> pd.DataFrame:
        if not self._rows:
            columns = ["strategy", "state", "cycle", "value", "cause"]
            return pd.DataFrame(columns=columns, index=self._labels[:0])
        table = pd.concat(self._rows).sort_index().astype({"cycle": "Int64"})
        return table.set_axis(self._labels[table.index])

    def _first_error(self, by_strategy: Faults) -> ModelError:
        """The error of the lowest invalid draw, in whichever strategy it lies."""
        faults = {strategy: earliest(faults) for strategy, faults in by_strategy.items()}
        strategy = min(faults, key=lambda name: rows_of(faults[name])[0])
        label = self._labels[rows_of(faults[strategy])].tolist()[0]
        return faults[strategy].error(strategy=strategy, draw=label)


def count_by_cause(invalid: pd.DataFrame) -> pd.Series:
    return invalid.value_counts(["strategy", "cause"], dropna=False)


def with_counts(first: ModelError, invalid: pd.DataFrame, n: int) -> ModelError:
    """The first invalid draw's error, headed by how many there are of each kind."""
    lines = [f"{len(invalid):,} of {n:,} draws ({len(invalid) / n:.2%}) give an impossible model:"]
    for (strategy, cause), count in count_by_cause(invalid).items():
        place = "" if pd.isna(strategy) else f" in strategy {strategy!r},"
        lines.append(f"  {count:,}{place} where {cause}")
    lines.append(str(first).strip())
    if len(invalid) < n:
        lines.append('Mend the model or its distributions, or pass on_invalid="drop".')
    first.args = ("\n".join(lines),)
    return first


def rows_of(fault: Fault) -> np.ndarray:
    assert fault.draws is not None  # model_faults and refused_draws always name them
    return fault.draws


def _describe(fault: Fault, strategy: str | None) -> pd.DataFrame:
    """A row for each draw that the fault spoils."""
    rows = rows_of(fault)
    columns = {
        "strategy": strategy,
        "state": fault.state,
        "cycle": np.nan if fault.cycles is None else np.resize(fault.cycles, rows.size),
        "value": np.resize(fault.values, rows.size),
        "cause": fault.cause,
    }
    return pd.DataFrame(columns, index=rows)
