"""Building a modeller's strategies for a block of draws at a time.

A block is large enough that numpy does the looping, and small enough that memory does not grow
with the number of draws.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.analysis.invalid_draws import Faults, model_faults, refused_draws, rows_of
from cstm_teach.analysis.strategies import (
    AnyModel,
    Strategies,
    cohort_models,
    share_traces,
    unchecked_models,
)
from cstm_teach.engine import ModelError
from cstm_teach.engine.faults import warnings_at_most_once
from cstm_teach.engine.inputs import suggestion
from cstm_teach.engine.layout import ARRAYS_ARE_DRAWS
from cstm_teach.engine.time_functions import advice_on_arrays
from cstm_teach.errors import UserError

_TRIAL_BLOCK = 2  # built but not run, to see how much memory a draw needs
_MOST_TRIALS = 50  # a trial with a refused draw shows too little, so the next draws are tried
_LARGEST_BLOCK = 10_000
_USUAL_BYTES = 45e6
# With fewer draws than this, Python's loop takes longer than numpy's arithmetic, so a large
# model is allowed more memory.
_EFFICIENT_BLOCK, _MOST_BYTES = 128, 400e6


class _Parameters(dict[str, Any]):
    def __missing__(self, name: str) -> Any:
        raise ModelError(
            f"The draws have no parameter {name!r}. {suggestion(name, self, 'parameters')} "
            "A fixed parameter needs a column too: draws.assign(name=value)."
        )


@dataclass(frozen=True)
class Block:
    """Models for some rows of the draws. If conversions refused every row, there are none."""

    rows: np.ndarray
    models: dict[str, AnyModel]
    faults: Faults
    stop: int  # how many draws are done after this block


def blocks_of_models(strategies: Strategies, draws: pd.DataFrame) -> Iterator[Block]:
    """Each block of `draws` in turn. Its faults are recorded but not raised."""
    columns = {name: column.to_numpy() for name, column in draws.items()}
    fixed = {name: x[:1].item() for name, x in columns.items() if _is_fixed(x)}

    def build(first: int, size: int, may_warn: bool = False) -> Block:
        stop = min(first + size, len(draws))
        rows, refusals = np.arange(first, stop), []
        models: dict[str, AnyModel] = {}
        while rows.size and not models:
            p = {name: fixed[name] if name in fixed else x[rows] for name, x in columns.items()}
            try:
                with warnings_at_most_once(allowed=may_warn):
                    models = _build(strategies, _Parameters(p), rows.size)
            except UserError as error:
                if (refusal := refused_draws(error, rows)) is None:
                    raise
                refusals.append(refusal)
                rows = np.setdiff1d(rows, rows_of(refusal), assume_unique=True)
        faults: Faults = {None: refusals} if refusals else {}
        return Block(rows, models, faults | model_faults(models, rows), stop)

    trials = (build(first, _TRIAL_BLOCK) for first in range(0, len(draws), _TRIAL_BLOCK))
    whole = (trial for trial in islice(trials, _MOST_TRIALS) if None not in trial.faults)
    size = next((_block_size(trial.models) for trial in whole), _EFFICIENT_BLOCK)
    _keep_freed_memory()
    may_warn = True
    for first in range(0, len(draws), size):
        block = build(first, size, may_warn)
        may_warn &= not block.models
        yield block
        block.models.clear()  # free this block's memory before the next is built


def _is_fixed(column: np.ndarray) -> bool:
    """A fixed parameter is passed as one number: it is quicker, and can set `cycles`."""
    return len(column) > 1 and pd.notna(column).all() and (column == column[0]).all()


def _build(strategies: Strategies, parameters: _Parameters, size: int) -> dict[str, AnyModel]:
    try:
        with np.errstate(all="ignore"):  # a NaN is reported as an invalid draw
            models = unchecked_models(strategies, parameters)
    except (TypeError, ValueError) as error:
        if isinstance(error, UserError) or not advice_on_arrays(error):
            raise
        message = f"strategies(p) raised {type(error).__name__}. {advice_on_arrays(error)}"
        raise ModelError(message) from error
    for name, model in models.items():
        if model.draws not in (None, 1, size):
            raise ModelError(
                f"Strategy {name!r} has an array of {model.draws:,} values that does not come "
                f"from p, which holds {size:,} of the draws at this call. {ARRAYS_ARE_DRAWS}",
                strategy=name,
            )
    share_traces(models)
    return models


def _block_size(models: dict[str, AnyModel]) -> int:
    cohorts = {model._cohort for model in cohort_models(models)}
    accounts = [account for model in cohort_models(models) for account in model._accounts.values()]
    tables = [table for cohort in cohorts for table in cohort.transitions.varying.values()]
    tables += [table for account in accounts for table in account.amounts()]
    numbers = sum({id(x): x[:, :, 0].size for x in tables if x.shape[2] > 1}.values())
    numbers += sum(2 * len(a.years) for a in accounts if a.years.shape[1] > 1)
    numbers += sum((cohort.cycles + 1) * sum(cohort.lengths) for cohort in cohorts)
    usual, most = (int(limit / (8 * max(numbers, 1))) for limit in (_USUAL_BYTES, _MOST_BYTES))
    return min(max(usual, min(most, _EFFICIENT_BLOCK), 1), _LARGEST_BLOCK)


def _keep_freed_memory() -> None:
    """Spare each block from asking the operating system afresh for the last block's memory.

    Linux's allocator holds on to freed memory up to twice the largest array (below 32 MB) that
    it has seen freed. This array is never written to, so it costs nothing, there or elsewhere.
    """
    np.empty(32_000_000, dtype=np.uint8)
