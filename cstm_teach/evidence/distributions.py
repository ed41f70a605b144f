"""Distributions for one uncertain parameter.

Each is made from its own parameters, by the method of moments from `mean=` and `sd=`, or
`from_interval`, to have the two ends of a reported interval as its quantiles.
For a PSA, `sd` is the standard error of the estimate, not the spread between patients.

    Beta        0 to 1      probabilities, utilities
    Gamma       above 0     costs, rates, disutilities
    LogNormal   above 0     hazard ratios, relative risks
    Normal      anything    regression coefficients
    Uniform     low to high only a range is known
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from statistics import NormalDist
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import finite_number, positive_number, tail_share


class Distribution(ABC):
    """Whichever way it was made, a distribution has its own parameters, `mean` and `sd`."""

    mean: float
    sd: float
    _usage: str
    _shown: tuple[str, ...]
    _bounds = (-math.inf, math.inf)

    @classmethod
    def from_interval(cls, low: float, high: float, *, level: float = 0.95) -> Self:
        """The distribution with `level` of its draws from low to high, and equal tails."""
        low, high = finite_number("The interval's low", low), finite_number("Its high", high)
        if low >= high:
            raise UserError(f"The interval's low, {low:g}, must be below its high, {high:g}.")
        if low <= cls._bounds[0]:
            raise UserError(
                f"A {cls.__name__}'s interval must start above 0, not at {low:g}. If that was "
                "rounded, use the counts behind it. For what may be negative, use a Normal."
            )
        if high >= cls._bounds[1]:
            advice = "Write 30% as 0.3." if high > 1 else "If that was rounded, use the counts."
            raise UserError(f"A Beta's interval must end below 1, not at {high:g}. {advice}")
        return cls._between(low, high, tail_share(level))

    @classmethod
    @abstractmethod
    def _between(cls, low: float, high: float, tail: float) -> Self: ...

    def quantile(self, probability: ArrayLike) -> Any:
        """The value with this share of draws below it: [0.025, 0.975] gives a 95% interval."""
        shares = np.asarray(probability, dtype=float)
        if not np.all((shares >= 0) & (shares <= 1)):
            raise UserError(f"A quantile needs a probability from 0 to 1, not {probability!r}.")
        return self._quantile(shares)

    @abstractmethod
    def _quantile(self, shares: np.ndarray) -> np.ndarray: ...

    @abstractmethod
    def _draw(self, generator: np.random.Generator, n: int) -> np.ndarray: ...

    def _from_moments(self, mean: float | None, sd: float | None, *own: float | None) -> bool:
        """Was this given a mean and sd, rather than its own parameters? Refuse a mixture."""
        if mean is None and sd is None and all(value is not None for value in own):
            return False
        if mean is None or sd is None or any(value is not None for value in own):
            name = type(self).__name__
            raise UserError(f"Write either {self._usage} or {name}(mean=..., sd=...).")
        return True

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={getattr(self, name):g}" for name in self._shown)
        return f"{type(self).__name__}({shown})"


class Beta(Distribution):
    """`Beta(alpha, beta)`, where alpha counts events and beta non-events; or `mean=`, `sd=`."""

    _usage = "Beta(alpha, beta)"
    _shown = ("alpha", "beta")
    _bounds = (0, 1)

    def __init__(
        self,
        alpha: float | None = None,
        beta: float | None = None,
        *,
        mean: float | None = None,
        sd: float | None = None,
    ) -> None:
        if self._from_moments(mean, sd, alpha, beta):
            mean = finite_number("Beta's mean", mean)
            size = sample_size("Beta", mean, positive_number("Beta's sd", sd))
            alpha, beta = mean * size, (1 - mean) * size
        self.alpha = positive_number("Beta's alpha", alpha)
        self.beta = positive_number("Beta's beta", beta)
        self.mean = self.alpha / (self.alpha + self.beta)
        self.sd = math.sqrt(self.mean * (1 - self.mean) / (self.alpha + self.beta + 1))

    @classmethod
    def _between(cls, low: float, high: float, tail: float) -> Self:
        from scipy.special import betainc

        def beta_for(alpha: float) -> float:
            return _where_it_reaches(tail, lambda beta: betainc(alpha, beta, low))

        alpha = _where_it_reaches(1 - tail, lambda alpha: betainc(alpha, beta_for(alpha), high))
        return cls(alpha, beta_for(alpha))

    def _quantile(self, shares: np.ndarray) -> np.ndarray:
        from scipy.special import betaincinv

        return betaincinv(self.alpha, self.beta, shares)

    def _draw(self, generator: np.random.Generator, n: int) -> np.ndarray:
        return generator.beta(self.alpha, self.beta, n)


class Gamma(Distribution):
    """`Gamma(shape, scale=...)` or `Gamma(shape, rate=...)`; or `mean=`, `sd=`.

    Papers write gamma(a, b) for both, so the second must be named. The rate is 1 / scale.
    """

    _usage = "Gamma(shape, scale=...), Gamma(shape, rate=...)"
    _shown = ("shape", "scale")
    _bounds = (0, math.inf)

    def __init__(
        self,
        shape: float | None = None,
        *unnamed: float,
        scale: float | None = None,
        rate: float | None = None,
        mean: float | None = None,
        sd: float | None = None,
    ) -> None:
        if unnamed or (scale is not None and rate is not None):
            raise UserError(
                "Name Gamma's second parameter as either scale= (the mean is shape * scale) "
                "or rate= (the mean is shape / rate)."
            )
        if rate is not None:
            scale = 1 / positive_number("Gamma's rate", rate)
        if self._from_moments(mean, sd, shape, scale):
            mean, sd = positive_number("Gamma's mean", mean), positive_number("Gamma's sd", sd)
            shape, scale = (mean / sd) ** 2, sd**2 / mean
        self.shape = positive_number("Gamma's shape", shape)
        self.scale = positive_number("Gamma's scale", scale)
        self.rate = 1 / self.scale
        self.mean = self.shape * self.scale
        self.sd = math.sqrt(self.shape) * self.scale

    @classmethod
    def _between(cls, low: float, high: float, tail: float) -> Self:
        from scipy.special import gammainc, gammaincinv

        shape = _where_it_reaches(
            1 - tail, lambda shape: gammainc(shape, gammaincinv(shape, tail) * high / low)
        )
        return cls(shape, scale=low / gammaincinv(shape, tail))

    def _quantile(self, shares: np.ndarray) -> np.ndarray:
        from scipy.special import gammaincinv

        return gammaincinv(self.shape, shares) * self.scale

    def _draw(self, generator: np.random.Generator, n: int) -> np.ndarray:
        return generator.gamma(self.shape, self.scale, n)


class Normal(Distribution):
    """`Normal(mean, sd)`. It has no bounds, so it can draw a negative cost."""

    _shown = ("mean", "sd")

    def __init__(self, mean: float, sd: float) -> None:
        self.mean = finite_number("Normal's mean", mean)
        self.sd = positive_number("Normal's sd", sd)

    @classmethod
    def _between(cls, low: float, high: float, tail: float) -> Self:
        return cls((low + high) / 2, (high - low) / 2 / NormalDist().inv_cdf(1 - tail))

    def _quantile(self, shares: np.ndarray) -> np.ndarray:
        from scipy.special import ndtri

        return self.mean + self.sd * ndtri(shares)

    def _draw(self, generator: np.random.Generator, n: int) -> np.ndarray:
        return generator.normal(self.mean, self.sd, n)


class LogNormal(Distribution):
    """`LogNormal(meanlog, sdlog)` describes the logarithm, as in R; `mean=`, `sd=` the value."""

    _usage = "LogNormal(meanlog, sdlog)"
    _shown = ("meanlog", "sdlog")
    _bounds = (0, math.inf)

    def __init__(
        self,
        meanlog: float | None = None,
        sdlog: float | None = None,
        *,
        mean: float | None = None,
        sd: float | None = None,
    ) -> None:
        if self._from_moments(mean, sd, meanlog, sdlog):
            mean = positive_number("LogNormal's mean", mean)
            variance = math.log1p((positive_number("LogNormal's sd", sd) / mean) ** 2)
            meanlog, sdlog = math.log(mean) - variance / 2, math.sqrt(variance)
        self.meanlog = finite_number("LogNormal's meanlog", meanlog)
        self.sdlog = positive_number("LogNormal's sdlog", sdlog)
        try:
            self.mean = math.exp(self.meanlog + self.sdlog**2 / 2)
            self.sd = self.mean * math.sqrt(math.expm1(self.sdlog**2))
        except OverflowError:
            raise UserError(
                f"{self!r} is too large to draw from: these describe the logarithm. "
                "For the value itself, write LogNormal(mean=..., sd=...)."
            ) from None

    @classmethod
    def _between(cls, low: float, high: float, tail: float) -> Self:
        logarithm = Normal._between(math.log(low), math.log(high), tail)
        return cls(logarithm.mean, logarithm.sd)

    def _quantile(self, shares: np.ndarray) -> np.ndarray:
        return np.exp(Normal(self.meanlog, self.sdlog)._quantile(shares))

    def _draw(self, generator: np.random.Generator, n: int) -> np.ndarray:
        return generator.lognormal(self.meanlog, self.sdlog, n)


class Uniform(Distribution):
    """`Uniform(low, high)`; or `mean=`, `sd=`."""

    _usage = "Uniform(low, high)"
    _shown = ("low", "high")

    def __init__(
        self,
        low: float | None = None,
        high: float | None = None,
        *,
        mean: float | None = None,
        sd: float | None = None,
    ) -> None:
        if self._from_moments(mean, sd, low, high):
            mean = finite_number("Uniform's mean", mean)
            reach = math.sqrt(3) * positive_number("Uniform's sd", sd)
            low, high = mean - reach, mean + reach
        self.low = finite_number("Uniform's low", low)
        self.high = finite_number("Uniform's high", high)
        if self.low >= self.high:
            raise UserError(f"Uniform's low, {self.low:g}, must be below its high, {self.high:g}.")
        self.mean = (self.low + self.high) / 2
        self.sd = (self.high - self.low) / math.sqrt(12)

    @classmethod
    def _between(cls, low: float, high: float, tail: float) -> Self:
        beyond = (high - low) * tail / (1 - 2 * tail)
        return cls(low - beyond, high + beyond)

    def _quantile(self, shares: np.ndarray) -> np.ndarray:
        return self.low + shares * (self.high - self.low)

    def _draw(self, generator: np.random.Generator, n: int) -> np.ndarray:
        return generator.uniform(self.low, self.high, n)


def _where_it_reaches(target: float, rising: Callable[[float], float]) -> float:
    """The positive number at which a rising function equals `target`."""
    from scipy.optimize import brentq

    low = high = 0.0  # as logarithms
    for _ in range(60):
        if rising(math.exp(low)) > target:
            low, high = low - 1, low
        elif rising(math.exp(high)) < target:
            low, high = high, high + 1
        else:
            return math.exp(brentq(lambda x: rising(math.exp(x)) - target, low, high))
    raise UserError("That interval is too narrow or too wide to fit. Give mean= and sd= instead.")


def sample_size(distribution: str, mean: float, sd: float) -> float:
    """Events plus non-events behind a share with this mean and sd."""
    if not 0 < mean < 1:
        advice = f" If that is a percentage, write {mean / 100:g}." if 1 < mean < 100 else ""
        raise UserError(f"{distribution}'s mean must be between 0 and 1, not {mean:g}.{advice}")
    widest = math.sqrt(mean * (1 - mean))
    if sd >= widest:
        raise UserError(
            f"{distribution}'s sd of {sd:g} is impossible with a mean of {mean:g}: it must be "
            f"below {widest:.4g}, the square root of mean * (1 - mean)."
        )
    return (widest / sd) ** 2 - 1
