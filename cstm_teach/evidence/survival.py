"""Survival curves from patients' follow-up: the Kaplan-Meier estimate, and fitted curves.

Each patient has a time, which ended in the event or was censored. A curve is fitted by maximising

    log-likelihood = sum over events of log f(time)  +  sum over the censored of log S(time)

The sharper that peak, the surer the fit: the covariance of the estimates is the inverse of its
curvature. Positive parameters are estimated, and drawn, as logarithms.
"""

import re
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import listed
from cstm_teach.evidence.distributions import LogNormal, Normal
from cstm_teach.evidence.joint_distributions import Correlated
from cstm_teach.evidence.survival_families import FAMILIES, Logs

_Z_95 = 1.959963984540054
_STEP = 2e-4  # for measuring the peak's curvature
_WIDEST_ERROR = 20  # a standard error, mostly of a logarithm, beyond which there is no real peak


def kaplan_meier(times: ArrayLike, events: ArrayLike) -> pd.DataFrame:
    """A row for time 0, and for each time at which anyone's follow-up ended.

    `events` is 1 or True where it ended in the event, and 0 or False where it was censored.
    The columns are `at_risk`, `events`, `censored`, `survival` (which holds until the next row),
    and `low` and `high`, a 95% interval by Greenwood's formula on the log-log scale.
    """
    time, event = _follow_up(times, events)
    moments = np.union1d([0.0], time)
    row = np.searchsorted(moments, time)
    ended = np.bincount(row, minlength=len(moments))
    had_event = np.bincount(row[event], minlength=len(moments))
    at_risk = ended[::-1].cumsum()[::-1]
    survival = np.cumprod(1 - had_event / at_risk)
    with np.errstate(all="ignore"):  # where survival is 1 or 0, so is its interval
        variance = np.cumsum(had_event / at_risk / (at_risk - had_event))
        power = np.exp(_Z_95 * np.sqrt(variance) / -np.log(survival))
    power[np.isnan(power)] = 1
    counts = {"at_risk": at_risk, "events": had_event, "censored": ended - had_event}
    curves = {"survival": survival, "low": survival**power, "high": survival ** (1 / power)}
    return pd.DataFrame(counts | curves, index=pd.Index(moments, name="time"))


@dataclass(frozen=True, eq=False, repr=False)
class SurvivalFit:
    """What `fit_survival` returns. Times and rates are in the unit of the data."""

    family: str
    name: str | None
    parameters: dict[str, float]
    covariance: pd.DataFrame  # of the logarithms, for parameters that must be positive
    log_likelihood: float
    patients: int
    events: int

    @property
    def aic(self) -> float:
        return 2 * len(self.parameters) - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return float(np.log(self.patients)) * len(self.parameters) - 2 * self.log_likelihood

    @property
    def distributions(self) -> dict[str, Any]:
        """The parameters' joint uncertainty, ready for `sample`."""
        name, members = self._own_name(), self._members()
        if len(members) == 1:
            return members
        errors = np.sqrt(np.diag(self.covariance))
        correlation = self.covariance.to_numpy() / np.outer(errors, errors)
        return {name: Correlated(members, correlation=correlation)}

    def survival(self, time: ArrayLike, p: Mapping[str, Any] | None = None) -> Any:
        """The share still free of the event. Give a model's inputs `p` to use their values."""
        return np.exp(self._logs(time, p)[0])

    def hazard(self, time: ArrayLike, p: Mapping[str, Any] | None = None) -> Any:
        """The rate of the event at that moment, among those still free of it."""
        log_survival, log_density = self._logs(np.maximum(_times(time), 1e-300), p)
        with np.errstate(all="ignore"):
            return np.exp(log_density - log_survival)

    def _logs(self, time: ArrayLike, p: Mapping[str, Any] | None) -> Logs:
        if p is None:
            p = self.parameters
        else:
            self._own_name()
        family, values = FAMILIES[self.family], []
        for name, is_positive in zip(self.parameters, family.positive, strict=True):
            if name not in p:
                raise UserError(
                    f"The inputs have no {name!r}. Add the fit's .parameters to the base case, "
                    "and its .distributions to those that you sample."
                )
            values.append(np.asarray(p[name], dtype=float))
            if is_positive and (values[-1] <= 0).any():
                raise UserError(f"{name!r} must be above 0, not {values[-1].min():g}.")
        with np.errstate(all="ignore"):  # log(0) is rightly minus infinity
            return family.logs(_times(time), *values)

    def _own_name(self) -> str:
        if self.name is None:
            raise UserError(
                "To put a curve's parameters among a model's inputs, name it, so that no other "
                'curve shares them: fit_survival(..., name="os").'
            )
        return self.name

    def _members(self) -> dict[str, Any]:
        errors, positive = np.sqrt(np.diag(self.covariance)), FAMILIES[self.family].positive
        return {
            name: LogNormal(np.log(x), sd) if is_log else Normal(x, sd)
            for (name, x), sd, is_log in zip(self.parameters.items(), errors, positive, strict=True)
        }

    def __repr__(self) -> str:
        lines = [f"{self.family.capitalize()} curve: {self.events:,} events in {self.patients:,}"]
        for name, member in self._members().items():
            low, high = member.quantile([0.025, 0.975])
            lines.append(f"{name} {self.parameters[name]:.4g} (95% CI {low:.4g} to {high:.4g})")
        lines.append(f"AIC {self.aic:,.1f}, BIC {self.bic:,.1f}")
        if self.family == "gompertz":
            shape, rate = self.parameters.values()
            if shape < 0:
                lines.append(f"With this shape, {np.exp(rate / shape):.1%} never have the event.")
        return "\n".join(lines)


def fit_survival(
    times: ArrayLike, events: ArrayLike, family: str, *, name: str | None = None
) -> SurvivalFit:
    """Fit one curve to one group of patients, by maximum likelihood.

    times, events  as for `kaplan_meier`
    family         "exponential", "weibull", "gompertz", "gamma", "log-logistic", "log-normal"
                   or "generalised gamma"
    name           starts each parameter's name: "os" gives "os_shape" and "os_scale"
    """
    family = _family_named(family)
    curve = FAMILIES[family]
    time, event = _follow_up(times, events)
    _check_fittable(time, event, family)
    # The search starts from an exponential, and takes steps that suit the unit of time.
    mean = time.sum() / event.sum()
    starts = {"time": np.log(mean), "log time": np.log(mean), "rate": -np.log(mean)}
    start = np.array([starts.get(kind, 0.0) for kind in curve.kinds.values()])
    unit = np.array([1 / time.max() if kind == "slope" else 1 for kind in curve.kinds.values()])

    def values_at(steps: np.ndarray) -> np.ndarray:
        values = start + steps * unit
        return np.exp(values, out=values, where=curve.positive)

    def misfit(steps: np.ndarray) -> float:
        log_survival, log_density = curve.logs(time, *values_at(steps))
        total = np.where(event, log_density, log_survival).sum()
        return -total if np.isfinite(total) else np.inf

    with np.errstate(all="ignore"):
        best, covariance = _lowest_point(misfit, len(start), family)
        log_likelihood = -float(misfit(best))
    names = [f"{name}_{own}" if name else own for own in curve.kinds]
    return SurvivalFit(
        family,
        name or None,
        dict(zip(names, values_at(best).tolist(), strict=True)),
        pd.DataFrame(covariance * np.outer(unit, unit), index=names, columns=names),
        log_likelihood,
        patients=len(time),
        events=int(event.sum()),
    )


def _lowest_point(
    misfit: Callable[[np.ndarray], float], size: int, family: str
) -> tuple[np.ndarray, np.ndarray]:
    """Where `misfit` is least, and the inverse of its curvature there."""
    from scipy.optimize import minimize

    simplex = np.vstack([np.zeros(size), 0.5 * np.eye(size)])
    options = {"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-6, "maxfev": 3000}
    found = minimize(misfit, simplex[0], method="Nelder-Mead", options=options)

    def bend(a: np.ndarray, b: np.ndarray) -> float:
        along, across = (misfit(found.x + d) + misfit(found.x - d) for d in (a + b, a - b))
        return (along - across) / (2 * _STEP) ** 2

    steps = _STEP * np.eye(size)
    curvature = np.array([[bend(a, b) for a in steps] for b in steps])
    is_measured = found.success and np.isfinite(curvature).all()
    if not is_measured or np.linalg.eigvalsh(curvature).min() < _WIDEST_ERROR**-2:
        raise UserError(
            f"These data do not settle the parameters of a {family} curve: its likelihood has "
            "no clear peak. Try a family with fewer parameters."
        )
    return found.x, np.linalg.inv(curvature)


def _family_named(family: Any) -> str:
    def letters(text: Any) -> str:
        return re.sub(r"[\s_-]", "", str(text).lower()).replace("ized", "ised")

    for known in FAMILIES:
        if letters(known) == letters(family):
            return known
    raise UserError(f"The family must be one of {listed(FAMILIES)}, not {reprlib.repr(family)}.")


def _check_fittable(time: np.ndarray, event: np.ndarray, family: str) -> None:
    if (time[event] == 0).any():
        raise UserError(
            "A smooth curve cannot be fitted to an event at time 0. "
            "If it came on the first day, give it half a day."
        )
    needed, distinct = len(FAMILIES[family].kinds), len(np.unique(time[event]))
    if distinct < needed:
        raise UserError(
            f"The {family} curve needs events at {needed} or more different times, and these "
            f"data have {distinct}. An event is 1, and a censored time is 0."
        )


def _numbers(label: str, values: Any) -> np.ndarray:
    try:
        is_dated = np.asarray(values).dtype.kind in "mM"
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise UserError(
            f"{label} must be numbers with none missing, not {reprlib.repr(values)}."
        ) from None
    if is_dated:
        raise UserError(
            f"{label} must be plain numbers. For years, use (end - start).dt.days / 365.25."
        )
    if missing := np.count_nonzero(~np.isfinite(numbers)):
        raise UserError(f"{label} must all be known, but {missing:,} are missing or infinite.")
    return numbers


def _times(values: Any) -> np.ndarray:
    times = _numbers("The times", values)
    if (times < 0).any():
        raise UserError(f"A time must be 0 or more, not {times.min():g}.")
    return times


def _follow_up(times: Any, events: Any) -> tuple[np.ndarray, np.ndarray]:
    time, event = _times(times), _numbers("The events (1, or 0 if censored)", events)
    if time.ndim != 1 or time.shape != event.shape or not time.size:
        raise UserError(
            "Give one time and one event for each patient, as two columns. "
            f"These have the shapes {time.shape} and {event.shape}."
        )
    if (others := np.setdiff1d(event, [0, 1])).size:
        raise UserError(
            f"An event is 1, or 0 if censored, but one is {others[0]:g}. Are the times and events "
            "swapped? If your data use other codes, pass a test such as status == 2."
        )
    return time, event == 1
