from cstm_teach import compare, psa
from cstm_teach.cases.trastuzumab import base, strategies
from tests.published import reference

EXPECTED = reference("partitioned_survival")["expected"]


def test_published_totals_and_icer():
    table = compare(strategies(base))
    for name, row in table.iterrows():
        assert {"cost": round(row["cost"]), "qaly": round(row["effect"], 3)} == EXPECTED[name]
    assert round(table["icer"]["trastuzumab"]) == EXPECTED["icer"]
    assert round(table["icer"]["trastuzumab"], 2) == 112006.13


def test_a_draw_without_benefit_matches_chemotherapy():
    totals = psa(strategies, base | {"hr_os": [0.7, 1], "hr_pfs": [0.5, 1]}).totals
    expected = [EXPECTED[name]["qaly"] for name in ("trastuzumab", "chemotherapy")]
    assert totals["qaly"]["trastuzumab"].round(3).tolist() == expected
