"""The template for a student's own model, and the page for those from Excel and R."""

import math
import re

import matplotlib.pyplot as plt
import pandas as pd
import pytest

from cstm_teach.course.catalogue import bundled_plans
from cstm_teach.grading.submissions.notebook_file import Unreadable, code_cells, read_notebook
from cstm_teach.grading.submissions.which_lesson import recognise
from tests.published import ROOT

TEMPLATE = ROOT / "notebooks" / "my_model.ipynb"


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    with plt.rc_context():
        yield
    plt.close("all")


def run_template(old="", new="", until=None):
    cells = code_cells(read_notebook(TEMPLATE.read_bytes()))
    assert any(old in cell for cell in cells)
    names = {}
    for cell in cells:
        exec(cell.replace(old, new), names)
        if until in names:
            break
    return names


def plain_totals(hazard_ratio, price):
    early, advanced, cost, qaly = 1, 0, (800 + price) / 2, 0.82 / 2
    for year in range(1, 41):
        rate = 0.008 * math.exp(0.09 * (year - 1))
        early *= math.exp(-rate)
        moved = early * (1 - math.exp(-0.12 * hazard_ratio))
        early, advanced = early - moved, advanced * math.exp(-6 * rate) + moved
        weight = 0.5 if year == 40 else 1
        cost += (weight * (early * (800 + price) + advanced * 6000) + moved * 3000) / 1.035**year
        qaly += weight * (early * 0.82 + advanced * 0.55) / 1.035**year
    return [cost, qaly]


def test_a_third_strategy_reaches_the_saved_workbook():
    run_template('return {"Usual care"', 'return {"Low dose": arm(p, 0.9, 900), "Usual care"')
    saved = pd.read_excel("my_model_results/results.xlsx", sheet_name=None, index_col=0)
    for name, drug in {
        "Usual care": (1, 0),
        "Low dose": (0.9, 900),
        "Drug X": (0.65, 4500),
    }.items():
        totals = saved["Base case"].loc[name, ["cost", "effect"]].tolist()
        assert totals == pytest.approx(plain_totals(*drug), rel=1e-9)
        assert name in saved["PSA"].index


@pytest.mark.parametrize(
    ("old", "new", "claim"),
    [
        ('start={"Early": 1}', 'start={"Early": 0.9}', "sum to 1"),
        (', "Dead": p_die_early}', "}", "every living state"),
        ("probability(r_die(t))", "probability(r_die(t) + 0.001)", "nobody dies"),
        ('p["c_admission"]}', "3000}", "no costs"),
        ('p["u_advanced"]}', "0.55}", "full health"),
        ('discount=p["discount_cost"]', "discount=0.035", "Without discounting"),
        ('discount=p["discount_qaly"]', 'discount=p["discount_cost"]', "leaves QALYs alone"),
        ("arm(p, 1, 0)", "arm(p, 1, 50)", "dummy"),
        ('p["ageing"] *', "0.09 *", "Every input"),
    ],
)
def test_each_audit_check_catches_a_planted_fault(old, new, claim):
    audit = run_template(old, new, until="audit")["audit"]
    assert [bool(holds) for words, holds in audit.items() if claim in words] == [False]


def test_the_template_passes_its_own_audit():
    assert all(run_template(until="audit")["audit"].values())


def test_a_model_without_discounting_passes_the_audit():
    assert all(run_template("(0.035,", "(0,", until="audit")["audit"].values())


@pytest.mark.parametrize(
    ("old", "new", "advice"),
    [
        ("(4500,", "(4,500,", "'c_drug' as .* no comma"),
        (', "Fictional price list"', "", "'c_drug' as .value, unit, source"),
        ("(0.008,", "([0.008, 0.009],", "'r_die_at_60' is not a number"),
        ('return {"Usual care"', 'return {"No drug"', "In section 1.*No drug"),
        ('{"u_early": 1,', '{"u_well": 1,', "u_well.*EDIT cell above"),
    ],
)
def test_a_slip_in_an_edit_says_where_to_look(old, new, advice):
    with pytest.raises(ValueError, match=advice):
        run_template(old, new, until="audit")


def test_a_large_interval_is_printed_in_full(capsys):
    run_template("ct.Gamma(mean=3000, sd=600)", "ct.Uniform(0, 40_000)", until="input_table")
    assert "1,000 to 39,000" in capsys.readouterr().out


@pytest.mark.parametrize(
    "group",
    [
        'ct.Correlated({"u_early": ct.Beta(82, 18), "b": ct.Beta(5, 5)}, correlation=0.5)',
        'ct.Dirichlet({"u_early": 82, "b": 18})',
    ],
)
def test_linked_inputs_reach_the_saved_workbook(group):
    run_template('"u_early": (ct.Beta(mean=0.82, sd=0.02)', f'"linked": ({group}')
    saved = pd.read_excel("my_model_results/results.xlsx", sheet_name=None, index_col=0)
    assert saved["Inputs"].loc["u_early", "base"] == pytest.approx(0.82)
    assert saved["Base case"].loc["Usual care", "effect"] == pytest.approx(plain_totals(1, 0)[1])
    assert "linked" in saved["EVPPI"].index
    assert saved["Audit"]["passed"].all()


def test_the_template_is_not_taken_for_a_lesson():
    with pytest.raises(Unreadable, match="no lesson"):
        recognise(read_notebook(TEMPLATE.read_bytes()), bundled_plans())


def test_the_python_beside_excel_and_r_runs():
    page = (
        (ROOT / "docs" / "students" / "from-excel-and-r.md")
        .read_text(encoding="utf-8")
        .split("\n## ")[0]
    )
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    for row in re.findall(r"^\| .* \|$", page, re.MULTILINE):
        for code in re.findall(r"`(.+?)`", row.split(" | ")[-1]):
            exec(code.replace("\\|", "|"), names)
    assert names["run"].trace.loc[20, "H"] == pytest.approx(0.9**20)
    assert len(names["result"].draws) == 1000
