"""Distributions for parameters that must be drawn together. Each member has its own name."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import finite_number, listed, positive_number
from cstm_teach.evidence.distributions import Distribution, sample_size

Streams = Mapping[str, np.random.Generator]
TOLERANCE = 1e-9


class JointDistribution(ABC):
    """`mean` and `sd` are dictionaries by member."""

    mean: dict[str, float]
    sd: dict[str, float]

    @abstractmethod
    def _draw(self, streams: Streams, n: int) -> np.ndarray:
        """Return draws [member, draw], given a random stream for each member."""


class Dirichlet(JointDistribution):
    """Shares that sum to 1, such as a row of a transition matrix.

    From counts: `Dirichlet({"p_stay": 70, "p_sick": 25, "p_die": 5})`.
    From moments: `Dirichlet(mean={...}, sd={"p_sick": 0.04})`. One member's sd fixes the rest.
    """

    def __init__(
        self,
        counts: Mapping[str, float] | None = None,
        *,
        mean: Mapping[str, float] | None = None,
        sd: Mapping[str, float] | None = None,
    ) -> None:
        if (counts is None) == (mean is None) or (mean is None) != (sd is None):
            raise UserError("Write either Dirichlet(counts) or Dirichlet(mean=..., sd=...).")
        if counts is None:
            counts = _counts_from_moments(_members("Dirichlet's mean", mean), sd)
        self.counts = {
            name: positive_number(f"Dirichlet's count for {name!r}", count)
            for name, count in _members("Dirichlet", counts).items()
        }
        total = sum(self.counts.values())
        self.mean = {name: count / total for name, count in self.counts.items()}
        self.sd = {name: math.sqrt(m * (1 - m) / (total + 1)) for name, m in self.mean.items()}

    def _draw(self, streams: Streams, n: int) -> np.ndarray:
        # A gamma draw for each member, divided by their sum.
        logs = np.array([_log_gamma(streams[name], c, n) for name, c in self.counts.items()])
        gammas = np.exp(logs - logs.max(axis=0))
        return gammas / gammas.sum(axis=0)

    def __repr__(self) -> str:
        return f"Dirichlet({self.counts})"


class Correlated(JointDistribution):
    """Parameters that keep their own distributions but tend to be high or low together.

        Correlated({"scale": LogNormal(...), "shape": LogNormal(...)}, correlation=0.5)

    `correlation` is one number for every pair, {(name, name): number} with other pairs at 0,
    or a matrix. It applies to the normal scores behind the draws (a Gaussian copula): for
    Normal members that is the values themselves, and for LogNormal members their logarithms.
    """

    def __init__(self, members: Mapping[str, Distribution], *, correlation: Any) -> None:
        self.members = _members("Correlated", members)
        for name, member in self.members.items():
            if not isinstance(member, Distribution):
                raise UserError(
                    f"Correlated's member {name!r} must be a Beta, Gamma, Normal, LogNormal "
                    f"or Uniform, not {member!r}."
                )
        names = list(self.members)
        matrix = _correlation_matrix(names, correlation)
        _check_correlations(matrix)
        self.correlation = pd.DataFrame(matrix, index=names, columns=names)
        self.mean = {name: member.mean for name, member in self.members.items()}
        self.sd = {name: member.sd for name, member in self.members.items()}

    def _draw(self, streams: Streams, n: int) -> np.ndarray:
        from scipy.special import ndtr

        # Unlike Cholesky's, this square root does not depend on the order of the members.
        values, vectors = np.linalg.eigh(self.correlation.to_numpy())
        root = (vectors * np.sqrt(np.where(values > TOLERANCE, values, 0))) @ vectors.T
        scores = root @ np.array([streams[name].standard_normal(n) for name in self.members])
        pairs = zip(self.members.values(), ndtr(scores), strict=True)
        return np.array([member.quantile(shares) for member, shares in pairs])

    def __repr__(self) -> str:
        return f"Correlated({self.members}, correlation={self.correlation.to_numpy().tolist()})"


def _members(label: str, members: Any) -> dict[str, Any]:
    if not isinstance(members, Mapping | pd.Series) or len(members) < 2:
        raise UserError(f'{label} needs two or more named members: {{"a": ..., "b": ...}}.')
    named = dict(members.items())
    if len(named) < len(members):
        raise UserError(f"{label} has two members with the same name.")
    return named


def _counts_from_moments(mean: dict[str, Any], sd: Any) -> dict[str, float]:
    shares = {n: positive_number(f"Dirichlet's mean for {n!r}", m) for n, m in mean.items()}
    if abs(sum(shares.values()) - 1) > TOLERANCE:
        raise UserError(f"Dirichlet's means must sum to 1, not {sum(shares.values()):.10g}.")
    if not isinstance(sd, Mapping) or len(sd) != 1 or not sd.keys() <= shares.keys():
        raise UserError(
            "Dirichlet's sd must name exactly one member, since that fixes the others: "
            f"sd={{{next(iter(shares))!r}: 0.02}}, for example."
        )
    [(name, spread)] = sd.items()
    size = sample_size("Dirichlet", shares[name], positive_number("Dirichlet's sd", spread))
    return {name: share * size for name, share in shares.items()}


def _log_gamma(stream: np.random.Generator, shape: float, n: int) -> np.ndarray:
    """Logarithms of gamma draws. With a tiny shape, the draws themselves would round to 0."""
    first, second = stream.spawn(2)
    return np.log(first.gamma(shape + 1, size=n)) - second.exponential(size=n) / shape


def _correlation_matrix(names: list[str], correlation: Any) -> np.ndarray:
    if isinstance(correlation, Mapping):
        return _matrix_from_pairs(names, correlation)
    if isinstance(correlation, pd.DataFrame):
        if not set(correlation.index) == set(correlation.columns) == set(names):
            raise UserError(f"Label the correlation's rows and columns with {listed(names)}.")
        correlation = correlation.loc[names, names]
    size = len(names)
    cells = np.asarray(correlation, dtype=object)
    if cells.shape not in [(), (size, size)]:
        raise UserError(f"The correlation of {size} members must be a {size} by {size} matrix.")
    numbers = np.reshape([finite_number("A correlation", x) for x in cells.flat], cells.shape)
    return numbers if numbers.ndim else np.where(np.eye(size), 1.0, numbers)


def _matrix_from_pairs(names: list[str], pairs: Mapping) -> np.ndarray:
    matrix = np.eye(len(names))
    for pair, value in pairs.items():
        if not isinstance(pair, tuple) or len(pair) != 2 or not set(pair) <= set(names):
            raise UserError(f"The correlation's key {pair!r} is not a pair from {listed(names)}.")
        i, j = map(names.index, pair)
        matrix[i, j] = matrix[j, i] = finite_number(f"The correlation of {pair}", value)
        if pairs.get(pair[::-1], value) != value:
            raise UserError(f"The correlation of {pair} is given twice, with different values.")
    return matrix


def _check_correlations(matrix: np.ndarray) -> None:
    if np.abs(matrix.diagonal() - 1).max() > TOLERANCE:
        raise UserError("A correlation matrix has 1 on its diagonal. Is this a covariance matrix?")
    if (largest := matrix.flat[np.abs(matrix).argmax()]) ** 2 > 1 + TOLERANCE:
        raise UserError(f"A correlation must be from -1 to 1, not {largest:g}.")
    if np.abs(matrix - matrix.T).max() > TOLERANCE:
        raise UserError("A correlation matrix must be symmetric: fill in both of its triangles.")
    if np.linalg.eigvalsh(matrix).min() < -TOLERANCE:
        raise UserError(
            "These correlations cannot all hold at once (the matrix is not positive "
            "semi-definite). If a and b both follow c closely, they must follow each other too."
        )
