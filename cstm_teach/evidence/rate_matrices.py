"""Whole matrices in continuous time.

A rate matrix Q holds the rate of each move, and minus the rest of its row on the diagonal. The
probabilities over t years are the matrix exponential P(t) = exp(Q t). So P(t) = P(1) ** t as a
matrix power, which counts those who make two moves in one cycle. Converting cell by cell does not.

A matrix is {from: {to: value}}, whose values may be arrays over draws; a labelled DataFrame; or an
array [..., from, to]. The result takes the same form.
"""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.engine import REST
from cstm_teach.errors import UserError
from cstm_teach.evidence.arguments import positive_number
from cstm_teach.evidence.quantities import (
    ROUNDING,
    ImpossibleValue,
    Numbers,
    as_numbers,
    require,
    require_matching,
)


def rates_to_matrix(rates: Numbers, years: float = 1) -> Numbers:
    """Transition probabilities over `years`, from the rate per person-year of each move.

    Leave the diagonal out, or give 0 or minus the rest of the row.
    """
    from scipy.linalg import expm

    states, Q = _as_array(rates, row_sum=0)
    moves = Q * (1 - np.eye(len(states)))
    leaving = moves.sum(axis=-1)
    for i, origin in enumerate(states):
        for j, destination in enumerate(states):
            rate = moves[..., i, j]
            require(rate >= 0, rate, f"The rate from {origin} to {destination} must be 0 or more")
        stay = Q[..., i, i]
        require(
            (stay == 0) | np.isclose(stay, -leaving[..., i], rtol=1e-6, atol=ROUNDING),
            stay,
            f"The rate from {origin} to itself must be 0, or minus the rest of its row",
            "Is the matrix transposed, or does it hold probabilities?",
        )
    Q = moves - leaving[..., None] * np.eye(len(states))
    return _in_form_of(rates, states, expm(Q * positive_number("years", years)))


def change_cycle_length(matrix: Numbers, *, from_years: float = 1, to_years: float) -> Numbers:
    """The transition matrix for cycles of `to_years`, from one for cycles of `from_years`.

    A shorter cycle needs a root of the matrix. This takes the principal root, and raises an
    error if that is not a transition matrix.
    """
    states, P = _as_array(matrix, row_sum=1)
    for i, origin in enumerate(states):
        lowest, total = P[..., i, :].min(axis=-1), P[..., i, :].sum(axis=-1)
        require(lowest >= -ROUNDING, lowest, f"A probability from {origin} cannot be negative")
        advice = "Is the matrix transposed, or the probability of staying left out?"
        require(abs(total - 1) <= ROUNDING, total, f"The row of {origin} must sum to 1", advice)
    power = positive_number("to_years", to_years) / positive_number("from_years", from_years)
    if abs(power - round(power)) < ROUNDING * power:
        return _in_form_of(matrix, states, np.linalg.matrix_power(P, round(power)))
    changed, causes = np.empty_like(P), np.empty(P.shape[:-2], dtype=object)
    for draw in np.ndindex(causes.shape):
        changed[draw], causes[draw] = _fractional_power(P[draw], power, states)
    if (rootless := causes.astype(bool)).any():
        raise _no_root(causes, rootless, to_years)
    return _in_form_of(matrix, states, changed)


def _no_root(causes: np.ndarray, rootless: np.ndarray, years: float) -> ImpossibleValue:
    draw = tuple(np.argwhere(rootless)[0])
    where = f" in draw {', '.join(map(str, draw))}" if draw else ""
    advice = "Go back to the rates of the moves, and use rates_to_matrix."
    return ImpossibleValue(
        f"This matrix has no valid root for that cycle length{where}: {causes[draw]}. {advice}",
        rule="The matrix must have a valid root for that cycle length",
        advice=f"Here, {causes[draw]}. {advice}",
        values=years,
        broken=rootless,
    )


def _fractional_power(P: np.ndarray, power: float, states: list[Any]) -> tuple[np.ndarray, str]:
    """The root, and the reason why it is not a transition matrix, if it is not."""
    from scipy.linalg import fractional_matrix_power

    with warnings.catch_warnings(action="ignore"):  # the result is checked below
        root = fractional_matrix_power(P, power)
        real = np.isfinite(root).all() and np.abs(root.imag).max() < ROUNDING
        undone = real and np.allclose(fractional_matrix_power(root.real, 1 / power), P, atol=1e-7)
    if not undone:
        cause = "no real matrix was found, as when a state is always left after one cycle"
    elif root.real.min() < -ROUNDING:
        i, j = np.unravel_index(root.real.argmin(), root.shape)
        cause = f"the probability from {states[i]} to {states[j]} would be {root.real[i, j]:.3g}"
        if P[i, j] == 0:
            cause += ", to cancel those who get there in two moves, which your matrix forbids"
    else:
        cause = ""
    return root.real, cause


def _as_array(matrix: Numbers, row_sum: float) -> tuple[list[Any], np.ndarray]:
    """The states, and the values as [..., from, to]."""
    if isinstance(matrix, Mapping):
        states, array = _from_mapping(matrix, row_sum)
    elif isinstance(matrix, pd.DataFrame):
        states = list(matrix.index)
        if (
            set(states) != set(matrix.columns)
            or not len(set(states)) == len(states) == matrix.shape[1]
        ):
            raise UserError(
                f"The rows {states} and the columns {list(matrix.columns)} must name the same "
                "states, once each."
            )
        array = as_numbers(matrix[states], "Each cell").to_numpy()
    else:
        array = as_numbers(matrix, "The matrix")
        if array.ndim < 2 or array.shape[-1] != array.shape[-2]:
            raise UserError(f"The matrix must be square, but its shape is {array.shape}.")
        states = [f"state {index}" for index in range(array.shape[-1])]
    if not states:
        raise UserError("The matrix has no states.")
    for i, j in np.argwhere(~np.isfinite(array))[:1, -2:]:
        cell, name = array[..., i, j], f"The value from {states[i]} to {states[j]}"
        require(np.isfinite(cell), cell, f"{name} must be a finite number")
    return states, array


def _from_mapping(matrix: Mapping, row_sum: float) -> tuple[list[Any], np.ndarray]:
    states = list(matrix)
    cells = {}
    for i, (origin, row) in enumerate(matrix.items()):
        if not isinstance(row, Mapping):
            raise UserError(f"The row of {origin} must be a dict from destination to value.")
        if unknown := [name for name in row if name not in matrix]:
            raise UserError(
                f"{origin} leads to {unknown[0]!r}, which has no row. Check its spelling, or add "
                f"{unknown[0]!r}: { ({unknown[0]: 1} if row_sum else {}) } if nobody leaves it."
            )
        given = {
            to: as_numbers(value, f"The value from {origin} to {to}")
            for to, value in row.items()
            if value is not REST
        }
        require_matching(*given.values())
        for to in row:
            cells[i, states.index(to)] = given[to] if to in given else row_sum - sum(given.values())
    require_matching(*cells.values())
    draws = np.broadcast_shapes(*map(np.shape, cells.values()))
    array = np.zeros((*draws, len(states), len(states)))
    for (i, j), value in cells.items():
        array[..., i, j] = value
    return states, array


def _in_form_of(original: Numbers, states: list[Any], P: np.ndarray) -> Numbers:
    P = np.clip(P, 0, 1)  # rounding leaves values such as -1e-17
    if isinstance(original, pd.DataFrame):
        return pd.DataFrame(P, index=original.index, columns=states)[original.columns]
    if not isinstance(original, Mapping):
        return P
    rows = P.tolist() if P.ndim == 2 else np.moveaxis(P, (-2, -1), (0, 1))
    return {
        origin: {to: value for to, value in zip(states, row, strict=True) if to in reached}
        for origin, row in zip(states, rows, strict=True)
        for reached in [_reachable(original, origin)]
    }


def _reachable(matrix: Mapping, origin: Any) -> set[Any]:
    reached = {origin}
    while further := {to for state in reached for to in matrix[state]} - reached:
        reached |= further
    return reached
