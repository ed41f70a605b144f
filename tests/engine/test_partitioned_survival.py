import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pytest import approx

import cstm_teach as ct
from cstm_teach import ModelError, Reward
from cstm_teach.engine import PartitionedSurvival

pytestmark = pytest.mark.filterwarnings("error::cstm_teach.engine.ModelWarning")
STAYS = st.lists(st.sampled_from([0, 0.001, 0.3, 0.9, 1]), min_size=4, max_size=4)


def model(rate_pfs=0.3, rate_os=0.1, **changes):
    arguments = {
        "pfs": lambda t: np.exp(-rate_pfs * t.cycle),
        "os": lambda t: np.exp(-rate_os * t.cycle),
        "cycles": 10,
        "states": ["PF", "PD", "D"],
        "counting": "end",
        "rewards": {"cost": Reward(per_year={"PD": 1})},
    }
    return PartitionedSurvival(**arguments | changes)


@given(STAYS, STAYS, st.integers(1, 4))
def test_any_two_curves_come_back_as_the_trace(pfs_stays, os_stays, cycles):
    pfs, os = (np.cumprod([1.0, *stays[:cycles]]) for stays in (pfs_stays, os_stays))
    curves = {"pfs": lambda t: pfs[t.cycle], "os": lambda t: os[t.cycle]}
    rewards = {"dying": Reward(on_entry={"D": 1})}
    run = model(**curves, cycles=cycles, cap_pfs=True, rewards=rewards).run()
    free = np.minimum(pfs, os)
    assert_allclose(run.trace.T, [free, os - free, 1 - os], atol=1e-14)
    assert_allclose(run.by_cycle["dying"][1:], -np.diff(os), atol=1e-14)
    assert_allclose(ct.survival(run), os, atol=1e-14)


def test_a_draw_whose_curves_cross_is_invalid():
    def strategies(p):
        return {"only": model(p["rate"])}

    result = ct.psa(strategies, {"rate": [0.2, 0.05, 0.4]}, on_invalid="drop")
    t = np.arange(1, 11)
    expected = [(np.exp(-0.1 * t) - np.exp(-rate * t)).sum() for rate in (0.2, 0.4)]
    assert result.totals["cost"]["only"].tolist() == approx(expected)
    assert result.invalid["cycle"].to_dict() == {1: 1}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"pfs": lambda t: 1 / (1 + t.cycle), "rate_os": 0.3}, "In cycle 7.*curves cross"),
        ({"os": lambda t: 1 - np.exp(-t.cycle)}, "OS curve does not start at 1"),
        ({"os": lambda t: 100 * np.exp(-0.1 * t.cycle)}, "OS curve does not start at 1"),
        ({"pfs": lambda t: 0.5 ** (t.cycle % 3)}, "In cycle 3: the PFS curve rises"),
        ({"pfs": lambda t: 1 - 0.3 * t.cycle}, "In cycle 4: the PFS curve is negative"),
        ({"pfs": lambda t: np.nan}, "not a finite number"),
        ({"pfs": np.ones(11)}, r"lambda t: values\[t.cycle\]"),
        ({"states": ["A", "B"]}, "three names"),
        ({"rewards": {"c": Reward(on_entry={"PD": 1})}}, "who moves where"),
        ({"rewards": {"c": Reward(on_transition={("PF", "D"): 1})}}, "who moves where"),
    ],
)
def test_what_cannot_be_is_refused(changes, cause):
    with pytest.raises(ModelError, match=cause):
        model(**changes)


@pytest.mark.parametrize(
    "ask",
    [
        lambda m: m.matrix(),
        lambda m: m.run().dynamics,
        lambda m: ct.incidence(m.run(), "PD"),
        lambda m: ct.lifetime_risk(m.run(), "PD"),
        lambda m: m.with_rewards({"c": Reward(on_entry={"PD": 1})}),
    ],
)
def test_no_flow_is_made_up(ask):
    with pytest.raises(ModelError, match="who moves where"):
        ask(model())
