"""The usual survival curves, each as the logarithms of its survival S(t) and its density f(t).

The parameters are named and defined as in R's flexsurv. Times and parameters broadcast.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

Logs = tuple[np.ndarray, np.ndarray]
_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


@dataclass(frozen=True)
class Family:
    """`kinds` says what each parameter is, in the order that `logs` takes them.

    "time", "rate" and "ratio" are positive, and are estimated as logarithms.
    "log time", "slope" (per unit of time) and "number" may have either sign.
    """

    logs: Callable[..., Logs]
    kinds: dict[str, str]

    @property
    def positive(self) -> np.ndarray:
        return np.array([kind in ("time", "rate", "ratio") for kind in self.kinds.values()])


def _exponential(t: np.ndarray, rate: Any) -> Logs:
    return -rate * t, np.log(rate) - rate * t


def _weibull(t: np.ndarray, shape: Any, scale: Any) -> Logs:
    from scipy.special import xlogy

    log_s = -((t / scale) ** shape)
    return log_s, np.log(shape / scale) + xlogy(shape - 1, t / scale) + log_s


def _gompertz(t: np.ndarray, shape: Any, rate: Any) -> Logs:
    from scipy.special import exprel

    log_s = -rate * t * exprel(shape * t)  # exprel(x) is (e^x - 1) / x, and 1 at 0
    return log_s, np.log(rate) + shape * t + log_s


def _log_logistic(t: np.ndarray, shape: Any, scale: Any) -> Logs:
    from scipy.special import xlogy

    log_s = -np.log1p((t / scale) ** shape)
    return log_s, np.log(shape / scale) + xlogy(shape - 1, t / scale) + 2 * log_s


def _log_normal(t: np.ndarray, meanlog: Any, sdlog: Any) -> Logs:
    from scipy.special import log_ndtr

    z = (np.log(t) - meanlog) / sdlog
    return log_ndtr(-z), -(z**2) / 2 - np.log(sdlog * t) - _LOG_ROOT_TWO_PI


def _gamma(t: np.ndarray, shape: Any, rate: Any) -> Logs:
    from scipy.special import gammaincc, gammaln, xlogy

    log_f = np.log(rate) + xlogy(shape - 1, rate * t) - rate * t - gammaln(shape)
    return np.log(gammaincc(shape, rate * t)), log_f


def _generalised_gamma(t: np.ndarray, mu: Any, sigma: Any, q: Any) -> Logs:
    """Prentice's form: log-normal at q = 0, Weibull at q = 1, and gamma at q = sigma."""
    from scipy.special import gammainc, gammaincc, gammaln, ndtr

    q = np.where(np.abs(q) < 1e-7, 1e-7, q)
    k, qz = q**-2, q * (np.log(t) - mu) / sigma
    # Near q = 0 the gamma functions lose their digits, and their large-k forms take over.
    is_near = np.abs(q) < 0.005
    exact = np.where(q > 0, gammaincc(k, k * np.exp(qz)), gammainc(k, k * np.exp(qz)))
    survival = np.where(is_near, ndtr(-3 * np.expm1(qz / 3) / q - q / 3), exact)
    stirling = gammaln(k) - (k - 0.5) * np.log(k) + k
    constant = np.where(is_near, _LOG_ROOT_TWO_PI + 1 / (12 * k), stirling)
    return np.log(survival), k * (qz - np.expm1(qz)) - np.log(sigma * t) - constant


FAMILIES = {
    "exponential": Family(_exponential, {"rate": "rate"}),
    "weibull": Family(_weibull, {"shape": "ratio", "scale": "time"}),
    "gompertz": Family(_gompertz, {"shape": "slope", "rate": "rate"}),
    "gamma": Family(_gamma, {"shape": "ratio", "rate": "rate"}),
    "log-logistic": Family(_log_logistic, {"shape": "ratio", "scale": "time"}),
    "log-normal": Family(_log_normal, {"meanlog": "log time", "sdlog": "ratio"}),
    "generalised gamma": Family(
        _generalised_gamma, {"mu": "log time", "sigma": "ratio", "q": "number"}
    ),
}
