"""A draw that a conversion refuses is an invalid draw like any other."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cstm_teach as ct
from cstm_teach.analysis import draw_blocks
from cstm_teach.errors import UserError
from tests.analysis.test_probabilistic import life_years, survival_model


def halved(x):
    """Has a valid root only if 0 <= x <= 1/2. Its eigenvalues are 1 and 1 - 2x."""
    matrix = {"A": {"A": ct.REST, "B": x}, "B": {"A": x, "B": ct.REST}}
    return ct.change_cycle_length(matrix, to_years=0.5)["A"]["B"]


# A conversion, the same by hand, and a value that it refuses.
CONVERSIONS = [
    (ct.rate_to_probability, lambda x: 1 - np.exp(-x), -0.1),
    (ct.odds_to_probability, lambda x: x / (1 + x), -0.1),
    (lambda x: ct.apply_relative_risk(0.5, x), lambda x: 0.5 * x, 3),
    (lambda x: ct.apply_hazard_ratio(0.5, x), lambda x: 1 - 0.5**x, 0),
    (lambda x: ct.apply_odds_ratio(x, 1), lambda x: x, 1.5),
    (lambda x: ct.competing_risks({"D": x})["D"], lambda x: 1 - np.exp(-x), np.nan),
    (lambda x: ct.weibull_probability(1, shape=1, rate=x), lambda x: 1 - np.exp(-x), -1),
    (
        lambda x: ct.rates_to_matrix({"A": {"D": x}, "D": {}})["A"]["D"],
        lambda x: 1 - np.exp(-x),
        -1,
    ),
    (
        lambda x: ct.rates_to_matrix({"A": {"D": x}, "D": {}})["A"]["D"],
        lambda x: 1 - np.exp(-x),
        np.inf,
    ),
    (lambda x: ct.AgeBands([0, 1], [0.25])(x), lambda x: 0.25 + 0 * x, 2),
    (halved, lambda x: (1 - np.sqrt(1 - 2 * x)) / 2, 0.8),
]


@pytest.mark.parametrize("in_time", [False, True])
@pytest.mark.parametrize(("convert", "by_hand", "impossible"), CONVERSIONS)
def test_every_conversion_has_its_refused_draws_dropped(convert, by_hand, impossible, in_time):
    def strategies(p):
        p_death = (lambda t: convert(p["x"])) if in_time else convert(p["x"])
        return {"fixed": survival_model(0.5), "varied": survival_model(p_death)}

    draws = pd.DataFrame({"x": [impossible, 0.1, 0.2, impossible, 0.3]}, index=list("abcde"))
    result = ct.psa(strategies, draws, on_invalid="drop")
    assert list(result.invalid.index) == ["a", "d"]
    assert list(result.totals["ly"].index) == ["b", "c", "e"]
    expected = life_years(by_hand(np.array([0.1, 0.2, 0.3])))
    assert_allclose(result.totals["ly"]["varied"], expected, rtol=1e-9)


def treated(p):
    """A negative `rr` is refused by the conversion, and `extra` can spoil the model itself."""
    return {"new": survival_model(ct.apply_relative_risk(0.2, p["rr"]) + p["extra"])}


@pytest.mark.parametrize("seed", range(40))
def test_exactly_the_impossible_draws_go_whatever_the_blocks(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    monkeypatch.setattr(draw_blocks, "_LARGEST_BLOCK", int(rng.integers(1, 12)))
    monkeypatch.setattr(draw_blocks, "_MOST_TRIALS", int(rng.integers(1, 4)))
    n = int(rng.integers(2, 40))
    draws = pd.DataFrame({"rr": rng.normal(1, 3, n), "extra": rng.uniform(0, 0.7, n)})
    draws.loc[rng.integers(n)] = [1, 0]
    p_death = 0.2 * draws["rr"] + draws["extra"]
    sound = (draws["rr"] >= 0) & (p_death <= 1)
    result = ct.psa(treated, draws, on_invalid="drop")
    assert list(result.invalid.index) == list(draws.index[~sound])
    assert_allclose(result.totals["ly"]["new"], life_years(p_death[sound]), rtol=1e-9)


def test_refused_draws_are_counted_beside_the_models_own():
    draws = pd.DataFrame({"rr": [1, -0.5, 1, -2], "extra": [0, 0, 0.9, 0]}, index=range(11, 15))
    with pytest.raises(ct.ModelError) as info:
        ct.psa(treated, draws)
    lines = str(info.value).splitlines()
    assert lines[0].startswith("3 of 4 draws")
    assert lines[1] == '  2 where a value breaks the rule "A relative risk must be 0 or more"'
    assert lines[2].startswith("  1 in strategy 'new', where")
    assert (info.value.draw, info.value.value, info.value.strategy) == (12, -0.5, None)
    result = ct.psa(treated, draws, on_invalid="drop")
    assert list(result.invalid["strategy"].isna()) == [True, False, True]
    assert "relative risk" in repr(result)


def test_a_draw_refused_only_late_is_dropped_with_its_cycle():
    def strategies(p):
        late = lambda t: ct.apply_relative_risk(p["p"], np.where(t.cycle == 8, 4, 1))  # noqa: E731
        return {"new": survival_model(late)}

    invalid = ct.psa(strategies, {"p": [0.1, 0.3, 0.2]}, on_invalid="drop").invalid
    assert invalid[["state", "cycle", "value"]].to_dict("index") == {
        1: {"state": "A", "cycle": 8, "value": 1.2}
    }


def test_a_conversion_that_refuses_every_draw_is_an_error():
    with pytest.raises(ct.ModelError, match="3 of 3 draws"):
        ct.psa(treated, {"rr": [-1, -2, -3], "extra": 0}, on_invalid="drop")


@pytest.mark.parametrize("rows", range(1, 7))
def test_a_bad_table_is_not_blamed_on_draws_even_if_it_is_as_long(rows):
    def strategies(p):
        table = ct.rate_to_probability([-1] + [0.1] * (rows - 1))
        return {"new": survival_model(p["p"] * table.mean())}

    with pytest.raises(UserError, match="A rate must be 0 or more"):
        ct.psa(strategies, {"p": [0.1, 0.2, 0.3, 0.4]}, on_invalid="drop")


def test_a_refusal_can_cross_from_a_worker_process():
    with pytest.raises(UserError) as info:
        ct.rate_to_probability([0.1, -1])
    assert str(pickle.loads(pickle.dumps(info.value))) == str(info.value)
