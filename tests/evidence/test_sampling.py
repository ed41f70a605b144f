import os
import subprocess
import sys

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach import Beta, Correlated, Dirichlet, Gamma, Normal, sample
from cstm_teach.errors import UserError

PARAMETERS = {
    "p": Beta(3, 7),
    "c": Gamma(4, scale=100),
    "age": 55,
    "row": Dirichlet({"stay": 7, "move": 3}),
    "pair": Correlated({"a": Normal(0, 1), "b": Beta(2, 2)}, correlation=0.4),
}


def test_a_column_per_parameter_and_fixed_numbers_stay_fixed():
    draws = sample(PARAMETERS, n=1e2, seed=1)
    assert list(draws) == ["p", "c", "age", "stay", "move", "a", "b"]
    assert list(draws["age"]) == [55] * 100


@given(st.lists(st.sampled_from(list(PARAMETERS)), min_size=1, unique=True), st.integers(1, 50))
def test_draws_do_not_depend_on_other_parameters_their_order_or_n(names, n):
    some = sample({name: PARAMETERS[name] for name in names}, n, seed=7)
    everything = sample(PARAMETERS, 50, seed=7)
    pd.testing.assert_frame_equal(some, everything[some.columns].head(n), rtol=1e-12)


def test_names_and_seeds_give_independent_streams():
    twins = {"a": Normal(0, 1), "b": Normal(0, 1)}
    draws = pd.concat([sample(twins, 10_000, seed=seed) for seed in (1, 2)], axis=1)
    assert (draws.corr().abs() > 0.04).to_numpy().sum() == 4  # only the diagonal


def test_another_python_process_gets_the_same_draws():
    code = "import cstm_teach as ct; print(ct.sample({'p': ct.Beta(3, 7)}, 1, seed=1).iat[0, 0])"
    env = os.environ | {"PYTHONHASHSEED": "123"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=env)
    assert float(printed) == sample(PARAMETERS, 1, seed=1).loc[0, "p"]


@pytest.mark.parametrize(
    "parameters, n, seed, message",
    [
        ({}, 5, 1, "by name"),
        ({"p": (3, 7)}, 5, 1, "'p' is not a distribution"),
        ({"p": float("nan")}, 5, 1, "nan"),
        (PARAMETERS | {"stay": 0.7}, 5, 1, "'stay' is defined twice"),
        (PARAMETERS, 0, 1, "number of draws"),
        (PARAMETERS, 2.5, 1, "number of draws"),
        (PARAMETERS, 10**12, 1, "10,000,000"),
        (PARAMETERS, 5, None, "seed"),
    ],
)
def test_bad_requests_are_named(parameters, n, seed, message):
    with pytest.raises(UserError, match=message):
        sample(parameters, n, seed=seed)
