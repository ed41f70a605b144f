"""Feedback finds a mistyped figure, and blames none on too little evidence."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.mistyped import trial
from cstm_teach.problems.marking.typing_slips import Code
from tests.problems.answering import hand_in, issue, lost, read


def marked(change, code="", edit=lambda answers: answers):
    notebook = issue()
    page = read(notebook)
    change(page)
    notebook["cells"].append({"cell_type": "code", "source": code})
    return hand_in(notebook, edit(page.answers()))


def dearer(page):
    page.price *= 10


def test_the_figure_both_numbers_and_the_line_are_named():
    price = read(issue()).price
    verdicts = marked(dearer, f"price = {price * 10:.0f}  # a year")
    said = verdicts["cost_new"].text()
    assert lost(verdicts)[0] == "cost_new" and "follows from your totals" in verdicts["icer"].text()
    assert "the price of" in said and "Count the zeros" in said
    assert f"is €{price * 10:,.0f}." in said and f"gives €{price:,.0f}." in said
    assert f"`price = {price * 10:.0f}`" in said


def test_a_rounded_total_is_no_evidence_unless_the_code_agrees():
    def rounded(answers):
        return answers | {"cost_new": round(answers["cost_new"])}

    typed = f"price = {read(issue()).price * 10:.0f}"
    assert marked(dearer, "", rounded)["cost_new"].mistake != "figure mistyped"
    assert marked(dearer, typed, rounded)["cost_new"].mistake == "figure mistyped"


def test_a_mistyped_threshold_is_named_only_from_the_code():
    page = read(issue())
    funds = page.answers()["icer"] < page.threshold
    typed = page.threshold * (0.001 if funds else 1000)

    def misread(page):
        page.threshold = typed

    assert "the threshold is" in marked(misread, f"wtp = {typed}")["decision"].text()
    assert "the other way" in marked(misread, f"people = {typed}")["decision"].text()


@settings(max_examples=5, deadline=None, derandomize=True)
@given(st.floats(1.02, 1.4))
def test_a_total_that_is_wrong_for_another_reason_blames_no_figure(error):
    verdicts = marked(lambda page: None, "", lambda a: a | {"qaly_new": a["qaly_new"] * error})
    assert verdicts["qaly_new"].mistake != "figure mistyped"


def test_slips_in_the_text_of_a_solution_are_found():
    results = [trial(seed, shown=True, rounded=False, topics=("1-4",)) for seed in range(8)]
    outcomes = [result[0] for result in results if result]
    assert len(outcomes) > 4 and set(outcomes) == {"found"}


@pytest.mark.parametrize("seed", [10006, 20019, 20037])
def test_a_mistyped_band_of_ages_is_not_blamed_on_another_figure(seed):
    assert trial(seed, shown=True, rounded=False)[0] != "misled"


@pytest.mark.parametrize(
    ("cells", "quoted"),
    [
        (["cost = 1_250  # not 7"], "cost = 1_250"),
        (["# 1250", "u1250 = 1"], None),
        (["a = 1250", "b = 1250"], None),
    ],
)
def test_a_line_is_quoted_only_if_it_alone_holds_the_number(cells, quoted):
    assert Code(cells).quote(1250) == quoted
