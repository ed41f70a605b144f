"""Each likely slip gives a ModelWarning, and its innocent twin gives none."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cstm_teach as ct
from cstm_teach import REST, Model, ModelWarning, Reward, cases

pytestmark = pytest.mark.filterwarnings("error")
BY_AGE = 0.0005 * np.exp(0.06 * np.arange(101))


def model(p_sick=0.1, name="cost", *, people=1, cycles=10, years=1, counting="end", **reward):
    transitions = {
        "Well": {"Well": REST} | ({} if p_sick is None else {"Sick": p_sick}),
        "Sick": {"Sick": REST, "Dead": 0.2},
        "Dead": {"Dead": 1},
    }
    rewards = {"cost": Reward(), "qaly": Reward(), name: Reward(**reward)}
    start = {"Well": people}
    return Model(transitions, start, cycles, cycle_years=years, counting=counting, rewards=rewards)


@pytest.mark.parametrize(
    ("slip", "said"),
    [
        ({"p_sick": BY_AGE[50:60]}, r"lambda t: values\[t.cycle - 1\]"),
        ({"p_sick": list(BY_AGE)}, "start_age"),
        ({"p_sick": pd.Series([0.3, 0.1], pd.Index([50, 51], name="Age"))}, "values.iloc"),
        ({"per_year": {"Well": np.linspace(5, 1, 11)}}, r"values\[t.cycle\]"),
        ({"p_sick": None, "on_entry": {"Sick": 5}}, "Is a move missing"),
        ({"on_entry": {"Well": 5}}, "at_start"),
        ({"on_transition": {("Sick", "Well"): 5}}, "never paid"),
        ({"at_start": {"Sick": 5}}, "use on_entry"),
        ({"name": "QALYs", "per_year": {"Well": 80}}, "divide it by 100"),
        ({"name": "utility", "per_year": {"Well": lambda t: 80 - t.cycle}}, "divide it by 100"),
        ({"name": "qaly", "per_year": {"Dead": 0.5}}, "go on earning"),
        ({"per_year": {"Well": lambda t: 4 * (t.cycle == 0)}}, "not counted.*at_start"),
        ({"per_year": {"Well": lambda t: 4 * (t.cycle == 0)}, "counting": "simpson"}, "0.333"),
    ],
)
def test_a_slip_warns_once_at_the_modellers_line(slip, said):
    with pytest.warns(ModelWarning, match=said) as heard:
        model(**slip)
    assert [warning.filename for warning in heard] == [__file__]


@pytest.mark.parametrize(
    "sound",
    [
        {"p_sick": np.random.default_rng(1).beta(2, 20, 500)},
        {"p_sick": np.linspace(0.1, 0.2, 21)},
        {"p_sick": lambda t: BY_AGE[50 + t.cycle]},
        {"p_sick": 0, "on_entry": {"Sick": 5}},
        {"per_year": {"Well": 80}},
        {"name": "qaly", "per_year": {"Well": 1, "Sick": -0.5, "Dead": 0}},
        {"name": "daly", "per_year": {"Dead": 1}, "lower_is_better": True},
        {"at_start": {"Well": 1, "Sick": 5}},
    ],
)
def test_a_sound_model_runs_in_silence(sound):
    assert np.isfinite(model(**sound).run().totals.to_numpy()).all()


@pytest.mark.parametrize(("cycles", "years"), [(10, 1), (24, 1 / 12), (4, 5), (30, 28 / 365.25)])
def test_the_function_that_the_warning_shows_works(cycles, years):
    with pytest.warns(ModelWarning) as heard:
        model(BY_AGE, cycles=cycles, years=years)
    shown = re.search(r"by age, write (.*?)\. For draws", str(heard[0].message))[1]
    fixed = model(eval(shown, {"values": BY_AGE, "start_age": 50}), cycles=cycles, years=years)
    ages = 50 + np.floor(np.arange(cycles) * years + 1e-9).astype(int)
    assert_allclose(fixed.run().trace["Well"][1:], np.cumprod(1 - BY_AGE[ages]))


@pytest.mark.parametrize(
    "analyse",
    [
        lambda strategies: ct.compare(strategies({"p": 0.1})),
        lambda strategies: ct.psa(strategies, {"p": [0.1, 0.2, 0.3]}),
        lambda strategies: ct.one_way(strategies, {"p": 0.1}, {"p": (0, 1)}, threshold=1),
    ],
)
@pytest.mark.parametrize(("unlike", "said"), [({"people": 1000}, "1,000"), ({"cycles": 20}, "20")])
def test_unlike_strategies_warn_once(analyse, unlike, said):
    with pytest.warns(ModelWarning, match=said) as heard:
        analyse(lambda p: {"usual": model(p["p"]), "new": model(p["p"], **unlike)})
    assert len(heard) == 1


@pytest.mark.parametrize("name", ["aspirin", "drug", "sick_sicker", "sumatriptan", "trastuzumab"])
def test_a_published_model_is_compared_in_silence(name):
    case = getattr(cases, name)
    assert "frontier" in set(ct.compare(case.strategies(case.base))["status"])
