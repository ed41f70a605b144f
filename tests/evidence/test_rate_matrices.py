import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose

from cstm_teach import REST, Model, change_cycle_length, rates_to_matrix
from cstm_teach.errors import UserError


def test_a_chain_of_two_moves_matches_its_closed_form_in_every_draw():
    a, b, t = np.array([0.3, 0.05]), 0.2, 2
    P = rates_to_matrix({"H": {"S": a}, "S": {"D": b}, "D": {}}, years=t)
    sick = a / (b - a) * (np.exp(-a * t) - math.exp(-b * t))
    assert_allclose(P["H"]["S"], sick, rtol=1e-9)
    assert list(P["S"]) == ["S", "D"]
    dead = Model(P, {"H": 1}, 1).run().trace["D"].xs(1, level="cycle")
    assert_allclose(dead, 1 - sick - np.exp(-a * t), rtol=1e-9)


def test_a_frame_is_read_by_label_with_or_without_its_diagonal():
    for stay in (0, -math.log(4)):
        rates = pd.DataFrame({"D": [math.log(4), 0], "H": [stay, 0]}, index=["H", "D"])
        P = rates_to_matrix(rates)
        assert_allclose(P.loc[["H", "D"], ["H", "D"]], [[0.25, 0.75], [0, 1]], atol=1e-15)


def test_changing_the_cycle_of_a_mapping_with_rest():
    yearly = {"H": {"H": REST, "D": 0.75}, "D": {"D": 1}}
    assert change_cycle_length(yearly, to_years=0.5)["H"] == pytest.approx({"H": 0.5, "D": 0.5})
    assert change_cycle_length(yearly, from_years=1 / 12, to_years=1 / 6)["H"]["H"] == 0.0625


@given(arrays(float, (2, 3, 3), elements=st.integers(0, 6).map(lambda tenths: tenths / 10)))
def test_a_root_gives_back_the_matrix_of_the_shorter_cycle(rates):
    rates = rates * (1 - np.eye(3))
    yearly, monthly = rates_to_matrix(rates), rates_to_matrix(rates, 1 / 12)
    assert_allclose(np.linalg.matrix_power(monthly, 12), yearly, atol=1e-12)
    assert_allclose(change_cycle_length(yearly, to_years=1 / 12), monthly, atol=1e-9)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (
            {"H": {"H": 0.8, "S": 0.2}, "S": {"S": 0.7, "D": 0.3}, "D": {"D": 1}},
            "no valid root.*from H to D would be -.*two moves",
        ),
        ([[0, 1], [1, 0]], "no real matrix"),
        ([[0, 1, 0], [0, 0, 1], [0, 0, 1]], "no valid root"),
        ([np.eye(2), [[0, 1], [1, 0]]], "in draw 1"),
        ([[0.9, 0], [0.1, 1]], "transposed"),
        ([[1.1, -0.1], [0, 1]], "cannot be negative"),
        ([[1, 0]], "square"),
    ],
)
def test_a_matrix_with_no_valid_root_is_refused(matrix, message):
    with pytest.raises(UserError, match=message):
        change_cycle_length(matrix, to_years=0.5)


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ({"H": {"D": -0.1}, "D": {}}, "from H to D must be 0 or more"),
        ({"H": {"H": 0.9, "D": 0.1}, "D": {}}, "hold probabilities"),
        ({"H": {"Dead": 0.1}, "D": {}}, "'Dead', which has no row"),
        ({"H": {"D": math.nan}, "D": {}}, "finite"),
        ({"H": {"S": [1, 2], "D": [1, 2, 3]}, "S": {}, "D": {}}, "shapes"),
        (pd.DataFrame(np.zeros((2, 2)), columns=["H", "D"]), "same states"),
    ],
)
def test_bad_rates_are_named(rates, message):
    with pytest.raises(UserError, match=message):
        rates_to_matrix(rates)
