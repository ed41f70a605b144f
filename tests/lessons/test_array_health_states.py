"""Lesson 05 against Cromwell's W, X, Y, Z model."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cstm_teach as ct
from cstm_teach.cases import wxyz
from cstm_teach.lessons import array_health_states as five
from tests.cases.agreement import assert_mean_and_sd, exactly
from tests.lessons.support import printed_by, verdict_on
from tests.published import reference

EXPECTED = reference("wxyz")["expected"]
ONE_ARM = {k: v["value"] for k, v in EXPECTED["single_arm_10_rows"].items() if k != "columns"}
MENDED = EXPECTED["two_arm_Y_cost_corrected"]
MEANS = {name: np.array([float(value)]) for name, value in wxyz.base.items()}
PRINTED = printed_by(five.plan)


def simulate(p, n_rows=50):
    start = five.starting_arrays(p["p_start_W"], 1000, n_rows)
    return list(five.fill_all_slices(*start.values(), p).values())


def cost_per_person(p):
    return five.slice_totals(five.row_costs(*simulate(p), p), 0.015, 1000)


def test_the_first_ten_rows():
    states = simulate(MEANS, 10)
    assert np.hstack(states)[:, :, 0] == exactly(ONE_ARM["trace_per_1000"])
    costs = five.row_costs(*states, MEANS)[:, 0]
    assert costs == exactly(ONE_ARM["undiscounted_cost_by_row_per_1000"])
    for i, qalys in enumerate(ONE_ARM["undiscounted_qaly_by_row_per_1000"][:3]):
        assert f"Row {i}: cost {costs[i]:,.2f}   QALYs {qalys:.4f}" in PRINTED


@pytest.mark.parametrize(
    ("arm", "p"), [("B_standard", MEANS), ("A_new", five.treated_inputs(MEANS))]
)
def test_each_arm(arm, p):
    table = np.hstack(simulate(p))[:, :, 0]
    for row, people in EXPECTED["two_arm_trace_per_1000_by_row"]["value"][arm].items():
        assert table[int(row) - 1] == exactly(people)
    assert cost_per_person(p)[0] == exactly(MENDED["at_means"]["value"][arm]["cost"])


def test_the_slices_agree_with_the_guides_draws():
    draws = {k: v.to_numpy() for k, v in ct.sample(wxyz.parameters, n=5000, seed=2).items()}
    shares, psa = ONE_ARM["psa_row_10_shares"], MENDED["psa"]["value"]
    tenth_row = np.hstack(simulate(draws, 10))[9] / 1000
    for column, people in zip(EXPECTED["single_arm_10_rows"]["columns"], tenth_row, strict=True):
        assert_mean_and_sd(people, shares[column], shares["n"])
    extra = cost_per_person(five.treated_inputs(draws)) - cost_per_person(draws)
    assert_mean_and_sd(extra, psa["inc_cost"], psa["n"])


@given(st.lists(st.floats(0, 0.5), min_size=5, max_size=5))
def test_columns_keep_everyone_and_are_the_engines_flows(values):
    inputs = dict(zip(["p_start_W", "p_WX", "p_XW", "p_XY", "p_YZ"], values, strict=True))
    W, X, Y, Z = simulate({name: np.array([value]) for name, value in inputs.items()})
    assert five.head_count(W, X, Y, Z) == pytest.approx(1000)
    A = 1000 * wxyz.strategies(wxyz.base | inputs)["standard"].run().dynamics
    for k, state in [(2, Y), (3, Z)]:
        assert five.columns_from_dynamics(A, k) == pytest.approx(state[:, :, 0], abs=1e-9)


@pytest.mark.parametrize(
    ("label", "row"),
    [
        ("In X at the tenth row:", ONE_ARM["trace_per_1000"][9]),
        ("After ten moves:      ", ONE_ARM["after_10_transitions_per_1000"]),
        ("In X at the tenth row:", ONE_ARM["row_10_if_P_XtoW_were_half"]),
    ],
)
def test_the_solution_prints_the_share_in_x_and_its_two_slips(label, row):
    assert f"{label} {row[1] / 1000:.2%}" in PRINTED


@pytest.mark.parametrize("version", ["two_arm_Y_cost_corrected", "two_arm_as_published_Y_cost_bug"])
def test_the_solution_prints_both_arms_with_and_without_the_slip(version):
    totals = EXPECTED[version]["at_means"]["value"]
    lines = [
        f"{name:8} cost {totals[arm]['cost']:9,.2f}   QALYs {totals[arm]['qaly']:.4f}"
        for name, arm in [("Standard", "B_standard"), ("New", "A_new"), ("Extra", "incremental")]
    ]
    assert "\n".join([*lines, f"ICER: {totals['icer']:,.2f}"]) in PRINTED


def test_the_solution_agrees_with_the_engine_and_with_itself():
    assert re.search(rf"Engine: +ICER {MENDED['at_means']['value']['icer']:,.2f}", PRINTED)
    assert "50,000 head counts, from 1,000.000000 to 1,000.000000" in PRINTED
    tenth_row = "".join(f"{people:10.4f}" for people in ONE_ARM["trace_per_1000"][9][2:])
    assert PRINTED.count(tenth_row) == 3
    assert "The same in all 50 rows: True" in PRINTED


def test_the_printed_averages_are_within_four_standard_errors():
    psa, in_X = MENDED["psa"]["value"], ONE_ARM["psa_row_10_shares"]["X"]
    extra = re.search(r"1,000 draws.*?Extra +cost +(\S+) +QALYs (\S+)", PRINTED, re.DOTALL)
    share = re.search(r"tenth row: mean (\S+)%", PRINTED)
    for got, expected in [
        (float(extra[1].replace(",", "")), psa["inc_cost"]),
        (float(extra[2]), psa["inc_qaly"]),
        (float(share[1]) / 100, in_X),
    ]:
        error = np.hypot(expected["sd"] / np.sqrt(1000), expected["mcse"])
        assert got == pytest.approx(expected["mean"], abs=4 * error)


def test_habits_from_r_are_named():
    def shared_arrays(p_start_W, n_people, n_rows):
        W = X = np.zeros((n_rows, 1, len(p_start_W)))
        Y = Z = np.zeros((n_rows, 2, len(p_start_W)))
        W[0, 0] = n_people * p_start_W
        X[0, 0] = n_people * (1 - p_start_W)
        return W, X, Y, Z

    def as_the_guide_prints_it(W, X, Y, Z, p):
        Y[1, 0, 0] = X[0, 0, 0] * p["p_XY"][0, :, 0]

    assert verdict_on(five.starting_arrays, shared_arrays).mistake == "two names for one array"
    assert "subscripts" in verdict_on(five.fill_by_loops, as_the_guide_prints_it).mistake


def test_an_unlisted_leak_is_located():
    def nobody_dies(W, X, Y, Z, p):
        return five.fill_by_loops(W, X, Y, Z, p) | {"Z": Z}

    assert "row 2 of slice 0 holds 964.825" in verdict_on(five.fill_by_loops, nobody_dies).headline
