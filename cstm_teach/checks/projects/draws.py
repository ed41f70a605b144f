"""An exercise whose answer is a PSA's draws, judged by their spread and not by their recipe."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from cstm_teach.checks.diagnosis import Diagnosis
from cstm_teach.checks.exercises import Exercise
from cstm_teach.checks.observations import Observation
from cstm_teach.checks.plain_data import decode
from cstm_teach.checks.verdicts import Verdict

FEWEST, MOST = 2000, 5000

# At FEWEST draws, each is over four Monte Carlo errors beyond the gap between sound choices.
_CENTRE = 0.4  # standard errors
_SPREAD = 0.12  # of the standard error
_CORRELATION = 0.12


class Spread(NamedTuple):
    """What the evidence says of one input. If `logged`, the error is that of its logarithm."""

    estimate: float
    standard_error: float
    advice: str
    logged: bool = False
    most: float = np.inf


class DrawsExercise(Exercise):
    kind = "draws"

    def __init__(
        self,
        name: str,
        spreads: Mapping[str, Spread],
        *,
        correlations: Mapping[tuple[str, str], float],
        hints: Sequence[str],
        points: float,
    ) -> None:
        super().__init__(name, hints, points)
        self.spreads, self.correlations = spreads, correlations

    def _judge(self, observation: Observation, seed: int) -> Verdict:
        table = decode(observation.get("value"))
        form = f"give a table of {FEWEST:,} to {MOST:,} draws, as `ct.sample` returns."
        if not isinstance(table, dict | pd.DataFrame):
            return self.verdict("wrong", form)
        if missing := [f"`{name}`" for name in self.spreads if name not in table]:
            return self.verdict("wrong", f"there are no draws of {', '.join(missing)}.")
        try:
            draws = pd.DataFrame({name: table[name] for name in self.spreads}, dtype=float)
        except (TypeError, ValueError):
            return self.verdict("wrong", form)
        if len(draws) < FEWEST:
            return self.verdict("wrong", form)
        if fault := next(self._faults(draws), None):
            return self.wrong(fault)
        return self.verdict("right", f"all {len(self.spreads)} inputs vary as the evidence says.")

    def _faults(self, draws: pd.DataFrame) -> Iterator[Diagnosis]:
        for name, spread in self.spreads.items():
            values, centre = draws[name], spread.estimate
            if not (np.isfinite(values) & (values > 0) & (values <= spread.most)).all():
                message = f"some draws of `{name}` are impossible."
                advice = "Choose a distribution that cannot leave the input's range."
                yield Diagnosis("impossible draws", f"{message}\n{advice}")
            if spread.logged:
                values, centre = np.log(values), np.log(centre)
            if abs(values.mean() - centre) > _CENTRE * spread.standard_error:
                message = f"`{name}` averages {draws[name].mean():,.4g}, which is not its estimate."
                yield Diagnosis("draws off centre", f"{message}\n{spread.advice}")
            if abs((ratio := values.std() / spread.standard_error) - 1) > _SPREAD:
                message = f"`{name}` varies {ratio:.2g} times as much as the evidence says."
                yield Diagnosis("wrong spread", f"{message}\n{spread.advice}")
        for pair, reported in self.correlations.items():
            if abs((found := draws[pair[0]].corr(draws[pair[1]])) - reported) > _CORRELATION:
                message = f"`{pair[0]}` and `{pair[1]}` have a correlation of {found:.2f}."
                advice = "They were estimated together, so draw them together."
                yield Diagnosis("correlation ignored", f"{message}\n{advice}")
