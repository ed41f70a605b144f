import math
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cstm_teach import REST, Model, ModelError, Reward, psa, sample
from cstm_teach.analysis import draw_blocks, progress_bar
from cstm_teach.cases import drug
from cstm_teach.errors import UserError
from tests.published import reference


def survival_model(p_death, cycles=10):
    rewards = {"ly": Reward(per_year={"A": 1})}
    transitions = {"A": {"A": REST, "D": p_death}, "D": {"D": 1}}
    return Model(transitions, {"A": 1}, cycles, counting="start", rewards=rewards)


def life_years(p_death, cycles=10):
    return (1 - (1 - p_death) ** cycles) / p_death


def strategies(p):
    return {
        "fixed": survival_model(0.5),
        "usual": survival_model(p["p"]),
        "harmful": survival_model(lambda t: p["p"] * np.where(t.cycle > 3, p["rr"], 1)),
    }


@pytest.fixture
def some_invalid():
    columns = {"p": [0.1, 0.6, 0.2, -0.1, 0.7, np.nan, 0.3], "rr": 2.0}
    return pd.DataFrame(columns, index=range(101, 108))


@pytest.mark.parametrize("n", [1, 2, 3, 10, 12, 45])
def test_totals_by_draw_and_strategy_across_block_boundaries(n, monkeypatch):
    monkeypatch.setattr(draw_blocks, "_LARGEST_BLOCK", 10)
    draws = pd.DataFrame({"p": np.linspace(0.1, 0.4, n), "rr": 1.0})
    result = psa(strategies, draws)
    expected = {"fixed": life_years(0.5), "usual": life_years(draws["p"])}
    expected = pd.DataFrame(expected | {"harmful": expected["usual"]})
    pd.testing.assert_frame_equal(result.totals["ly"], expected, check_names=False, rtol=1e-9)
    assert result.invalid.empty


def test_dropping_removes_a_draw_from_every_strategy(some_invalid):
    result = psa(strategies, some_invalid, on_invalid="drop")
    assert list(result.totals["ly"].index) == list(result.draws.index) == [101, 103, 107]
    assert_allclose(result.totals["ly"]["usual"], life_years(np.array([0.1, 0.2, 0.3])), rtol=1e-9)
    invalid = result.invalid
    assert list(invalid.index) == [102, 104, 105, 106]
    assert list(invalid["strategy"]) == ["harmful", "usual", "harmful", "usual"]
    assert list(invalid["cycle"].fillna(0)) == [4, 0, 4, 0]
    assert_allclose(invalid["value"], [1.2, -0.1, 1.4, np.nan])
    assert "after dropping 4" in repr(result)


def test_raising_reports_the_count_and_every_cause(some_invalid):
    with pytest.raises(ModelError) as info:
        psa(strategies, some_invalid)
    for words in (
        "4 of 7 draws",
        "2 in strategy 'harmful', where .* is above 1",
        "1 in strategy 'usual', where .* is negative",
        "1 in strategy 'usual', where .* not a finite number",
        "strategy 'harmful', draw 102, cycle 4",
        'on_invalid="drop"',
    ):
        assert re.search(words, str(info.value))
    assert (info.value.draw, info.value.value) == (102, 1.2)


def test_a_fault_in_every_draw_cannot_be_dropped():
    with pytest.raises(ModelError, match="(?s)5 of 5 draws.*strategy 'bad'.*percentage"):
        psa(lambda p: {"bad": survival_model(30)}, {"x": range(5)}, on_invalid="drop")


def test_the_drug_model_loses_exactly_the_draws_with_a_negative_stay():
    expected = reference("drug")["expected"]["psa"]
    edge = expected["invalid_draws"]["value"]["tpProg_above_which_stay_is_negative_at_cycle_45"]
    draws = sample(drug.parameters, n=20_000, seed=1)
    result = psa(drug.strategies, draws, on_invalid="drop")
    assert list(result.invalid.index) == list(draws.index[draws["p_progress"] > edge]) != []
    for reward in ("cost", "qaly"):
        gain = result.totals[reward]["with_drug"] - result.totals[reward]["without_drug"]
        mean = expected["one_shared_draw_invalid_dropped"]["value"][f"inc_{reward}"]["mean"]
        assert abs(gain.mean() - mean) < 4 * gain.sem()


def test_a_fixed_parameter_can_set_the_models_structure():
    draws = pd.DataFrame({"p": [0.1, 0.2, 0.3], "cycles": 4, "name": "usual"})
    result = psa(lambda p: {p["name"]: survival_model(p["p"], p["cycles"])}, draws)
    assert_allclose(result.totals["ly"]["usual"], life_years(draws["p"], 4), rtol=1e-9)


def test_strategies_cannot_alter_the_draws():
    def halving(p):
        p["p"] /= 2
        return {"new": survival_model(p["p"])}

    draws = pd.DataFrame({"p": [0.2, 0.4, 0.6]}, index=["a", "a", "b"])
    result = psa(halving, draws)
    assert list(draws["p"]) == list(result.draws["p"]) == [0.2, 0.4, 0.6]
    assert_allclose(result.totals["ly"]["new"], life_years(np.array([0.1, 0.2, 0.3])), rtol=1e-9)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda p: {"a": survival_model(p["p_deth"])}, "Did you mean 'p_death'"),
        (lambda p: {"a": survival_model(math.exp(-p["p_death"]))}, "use np.exp"),
        (lambda p: {"a": survival_model(min(p["p_death"], 0.3))}, "np.minimum"),
        (lambda p: {"a": survival_model(np.full(10, 0.1))}, "changes by cycle"),
        (lambda p: survival_model(0.1), "models by name"),
        (lambda p: {"a": survival_model(0.1).run()}, "without running them"),
        (lambda p: {"a": survival_model(0.1).with_rewards({})}, "no rewards"),
        (lambda p: {"a": (m := survival_model(0.1)), "b": m.with_rewards({})}, "'b' has no reward"),
        ({"a": survival_model(0.1)}, "itself"),
    ],
)
def test_a_mistake_in_strategies_is_explained(function, message):
    with pytest.raises(ModelError, match=message):
        psa(function, {"p_death": np.linspace(0.1, 0.5, 10)})


@pytest.mark.parametrize(
    "draws", [pd.DataFrame({"p": []}), {"p": 0.1}, drug.parameters, {"p": [1], "q": [1, 2]}, 1000]
)
def test_draws_must_be_a_table(draws):
    with pytest.raises(UserError, match="draws"):
        psa(strategies, draws)


def test_strategies_must_not_change_from_block_to_block(monkeypatch):
    monkeypatch.setattr(draw_blocks, "_LARGEST_BLOCK", 2)
    with pytest.raises(ModelError, match="the same strategies"):
        psa(lambda p: {str(p["p"][0]): survival_model(p["p"])}, {"p": [0.1, 0.2, 0.3]})


def test_an_unknown_policy_is_refused(some_invalid):
    with pytest.raises(UserError, match="'raise' or 'drop'"):
        psa(strategies, some_invalid, on_invalid="clip")


@pytest.mark.parametrize(("patience", "is_shown"), [(1e9, False), (-1, True)])
def test_a_progress_bar_appears_only_when_the_run_is_long(patience, is_shown, monkeypatch, capsys):
    monkeypatch.setattr(draw_blocks, "_LARGEST_BLOCK", 2)
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress_bar, "PATIENCE_SECONDS", patience)
    psa(strategies, {"p": [0.1, 0.2, 0.3], "rr": 1})
    output = capsys.readouterr()
    assert ("Running draws" in output.err, output.out) == (is_shown, "")


def test_the_summary_gives_means_and_intervals_of_totals_or_of_differences():
    def strategies(p):
        return {"old": survival_model(p["p"], 2), "new": survival_model(p["p"] / 2, 2)}

    result = psa(strategies, {"p": np.linspace(0, 1, 201)})  # old lives 2 - p, and new 2 - p / 2
    sd = math.sqrt(201 * 202 / 12) / 200
    assert_allclose(result.summary().loc["ly", "old"], [1.5, sd, 1.025, 1.975])
    gains = result.summary(comparator="old", level=0.8)
    assert gains.index.tolist() == [("ly", "new")]
    assert_allclose(gains[["mean", "sd", "low", "high"]], [[0.25, sd / 2, 0.05, 0.45]])
    with pytest.raises(UserError, match="Did you mean 'old'"):
        result.summary(comparator="Old")
    with pytest.raises(UserError, match="95% is 0.95"):
        result.summary(level=95)
