"""Find the value of an unknown parameter at which a model reproduces what was observed."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd

from cstm_teach.errors import UserError
from cstm_teach.evidence.quantities import Numbers, as_numbers, interval, positive, require

_SCAN_POINTS = 33


def calibrate(
    predict: Callable[[float], Numbers],
    target: Numbers,
    between: Sequence[float],
    *,
    standard_error: Numbers = 1,
) -> float:
    """The value within `between` = (low, high) at which `predict(value)` matches `target`.

    One target is met exactly. Several are fitted by least squares, each miss divided by its
    `standard_error`. Targets in a dict or Series are matched to the prediction by label, so
    `{5: 0.04, 10: 0.05}` picks cycles 5 and 10 out of an incidence.

    It is an error if no value meets the target, if several do, or if the best fit is at an end.
    """
    if not callable(predict):
        raise UserError("predict must be a function from the unknown value to the model's result.")
    low, high = interval(between, "between")
    target = as_numbers(_labelled(target), "The target")
    require(np.isfinite(target), target, "The target must be a finite number")
    if not np.size(target):
        raise UserError("There is no target to match.")
    if not np.isscalar(standard_error):
        standard_error = _like(target, standard_error, "standard_error")
    errors = positive(standard_error, "standard_error")

    @cache
    def misses(value: float) -> np.ndarray:
        try:
            predicted = _like(target, predict(value), "The prediction")
            require(np.isfinite(predicted), predicted, "The prediction must be a finite number")
        except UserError as error:
            error.args = (f"At the trial value {value:g}: {error}",)
            raise
        return (predicted - np.ravel(target)) / errors

    values = np.linspace(low, high, _SCAN_POINTS).tolist()
    scan = np.array([misses(value) for value in values])
    reached = scan * errors + np.ravel(target)
    if np.allclose(reached, reached[0], rtol=1e-12, atol=0):
        raise UserError(
            f"The prediction is the same for every value from {low:g} to {high:g}. "
            "Does your function pass its argument on to the model?"
        )
    if np.size(target) > 1:
        return _least_squares(lambda value: float(np.sum(misses(value) ** 2)), values)
    roots = _roots(lambda value: misses(value).item(), values)
    if len(roots) == 1:
        return roots[0]
    if roots:
        found = ", ".join(f"{root:.6g}" for root in roots[:5])
        raise UserError(
            f"Several values meet the target: {found}. Narrow the range, or add a target."
        )
    raise UserError(
        f"No value from {low:g} to {high:g} gives {np.ravel(target)[0]:g}: the predictions run "
        f"from {reached.min():.6g} to {reached.max():.6g}. Widen the range, or check the unit."
    )


def _labelled(values: Numbers) -> Numbers:
    return pd.Series(values) if isinstance(values, Mapping) else values


def _like(target: Numbers, values: Numbers, name: str) -> np.ndarray:
    """`values` as a flat array in the order of the targets."""
    values = as_numbers(_labelled(values), name)
    if isinstance(target, pd.Series) and isinstance(values, pd.Series):
        if missing := [label for label in target.index if label not in values.index]:
            raise UserError(f"{name} has nothing labelled {missing[0]!r}, which the target has.")
        values = values.loc[target.index]
    if np.size(values) != np.size(target):
        raise UserError(
            f"{name} has {np.size(values)} values, but the target has {np.size(target)}."
        )
    return np.ravel(values)


def _roots(miss: Callable[[float], float], values: list[float]) -> list[float]:
    from scipy.optimize import brentq

    roots = [value for value in values if miss(value) == 0]
    for left, right in pairwise(values):
        if np.sign(miss(left)) * np.sign(miss(right)) < 0:
            root = float(brentq(miss, left, right, xtol=1e-15 * (right - left)))
            if abs(miss(root)) > 1e-6 * abs(miss(right) - miss(left)):
                raise UserError(f"The prediction jumps over the target at {root:.6g}.")
            roots.append(root)
    return sorted(roots)


def _least_squares(misfit: Callable[[float], float], values: list[float]) -> float:
    """Refine the best of the scanned values, so that a lesser dip elsewhere cannot trap the fit."""
    from scipy.optimize import minimize_scalar

    at = int(np.argmin([misfit(value) for value in values]))
    left, right = values[max(at - 1, 0)], values[min(at + 1, len(values) - 1)]
    fit = minimize_scalar(misfit, bounds=(left, right), options={"xatol": 1e-12 * (right - left)})
    if fit.fun < misfit(values[at]):
        return float(fit.x)
    if at in (0, len(values) - 1) and misfit(values[at]) > 0:
        raise UserError(
            f"The best fit is at the end of the range, {values[at]:g}, so a better one may lie "
            "beyond it. Widen the range, or check the targets' unit."
        )
    return values[at]
