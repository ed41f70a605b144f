import pytest

from cstm_teach import compare
from cstm_teach.cases.sumatriptan import base, strategies
from tests.published import reference

EXPECTED = reference("sumatriptan_tree")["expected"]


def test_published_costs_and_icer():
    table = compare(strategies(base))
    assert table["cost"].round(2).to_dict() == EXPECTED["cost"]
    assert round(table["icer"]["sumatriptan"]) == EXPECTED["icer"]
    assert round(table["icer"]["sumatriptan"], 2) == 29383.13


@pytest.mark.parametrize(("p_relief", "icer"), EXPECTED["icer_by_sumatriptan_p_relief"].items())
def test_published_sensitivity_to_relief(p_relief, icer):
    table = compare(strategies(base | {"p_relief_sumatriptan": float(p_relief)}))
    assert round(table["icer"]["sumatriptan"]) == icer
