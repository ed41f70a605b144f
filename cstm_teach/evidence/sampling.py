"""Draw parameter sets for a probabilistic sensitivity analysis.

Each parameter has its own random stream, made from the seed and the parameter's name. So
adding, removing, reordering or changing one parameter leaves every other's draws as they were,
and a longer sample begins with the shorter one.
"""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import finite_number, whole_number
from cstm_teach.evidence.distributions import Distribution
from cstm_teach.evidence.joint_distributions import JointDistribution

MOST_DRAWS = 10_000_000


def sample(parameters: Mapping[str, Any], n: int, *, seed: int) -> pd.DataFrame:
    """Return `n` draws: a row per draw, and a column per parameter.

    A parameter is a distribution, or a number that stays fixed. A `Dirichlet` or `Correlated`
    gives a column for each of its members; its own key only labels the group.
    """
    if not isinstance(parameters, Mapping) or not parameters:
        raise UserError('sample needs parameters by name, such as {"p_sick": Beta(30, 70)}.')
    n = whole_number("n, the number of draws,", n, 1, MOST_DRAWS)
    seed = whole_number("The seed", seed, 0, 2**64 - 1)
    columns: dict[str, np.ndarray] = {}
    for key, parameter in parameters.items():
        for name, values in _columns(key, parameter, n, seed).items():
            if name in columns:
                raise UserError(
                    f"{name!r} is defined twice. A member of a Dirichlet or Correlated "
                    "must not appear anywhere else in the parameters."
                )
            columns[name] = values
    return pd.DataFrame(columns, index=pd.RangeIndex(n, name="draw"), copy=False)


def _columns(key: str, parameter: Any, n: int, seed: int) -> dict[str, np.ndarray]:
    if isinstance(parameter, Distribution):
        return {key: parameter._draw(_stream(seed, key), n)}
    if isinstance(parameter, JointDistribution):
        streams = {name: _stream(seed, name) for name in parameter.mean}
        return dict(zip(streams, parameter._draw(streams, n), strict=True))
    value = finite_number(f"{key!r} is not a distribution such as Beta(30, 70), so it", parameter)
    return {key: np.full(n, parameter if isinstance(parameter, int | np.integer) else value)}


def _stream(seed: int, name: str) -> np.random.Generator:
    # Python's own hash() of a string changes every time Python starts.
    digest = hashlib.sha256(f"{seed}:{name}".encode()).digest()
    return np.random.Generator(np.random.PCG64(int.from_bytes(digest, "big")))
