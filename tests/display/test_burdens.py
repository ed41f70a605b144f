"""A burden is drawn as the amount averted, and labelled so."""

import pytest
from pytest import approx

import cstm_teach as ct
from cstm_teach import display
from tests.analysis.test_burdens import BASE, DRAWS, treatments

pytestmark = pytest.mark.filterwarnings("error::cstm_teach.engine.ModelWarning")


@pytest.mark.parametrize("kind", ["table", "psa"])
def test_the_plane_and_net_benefit_put_fewer_dalys_to_the_good(kind):
    results = ct.compare(treatments()(BASE), effect="daly")
    if kind == "psa":
        results = ct.psa(treatments(), DRAWS.assign(burden=0.1))
    ax = display.plot_plane(results)
    assert ax.get_xlabel() == "Incremental DALYs averted"
    assert any(line.get_xydata()[0] == approx([0.2, 100]) for line in ax.lines)
    ax = display.plot_net_benefit(results, [0, 1000])
    assert "per DALY averted" in ax.get_xlabel()
    assert any(list(line.get_ydata()) == approx([-100, 100]) for line in ax.lines)


@pytest.mark.parametrize("name", ["acceptability", "expected_loss", "evpi"])
def test_a_threshold_is_labelled_with_the_burden(name):
    curves = getattr(ct, name)(ct.psa(treatments("deaths"), DRAWS), [0, 900], effect="deaths")
    assert "per death averted" in getattr(display, f"plot_{name}")(curves).get_xlabel()


def test_increments_of_a_burden():
    totals = ct.psa(treatments(), DRAWS.assign(burden=0.1)).totals
    cost, effect = (totals[name]["new"] - totals[name]["usual"] for name in ("cost", "daly"))
    ax = display.plot_increments(cost=cost, effect=effect, lower_is_better=True)
    assert ax.get_xlabel() == "Incremental DALYs averted"
    assert any(line.get_xydata()[0] == approx([0.2, 100]) for line in ax.lines)
    with pytest.warns(ct.ModelWarning, match="lower_is_better=True"):
        display.plot_increments(cost=cost, effect=effect)
