"""Lesson 04 against Green's practical, and Briggs and Sculpher (1998)."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from cstm_teach import AgeBands
from cstm_teach.lessons import drug_vs_no_drug as lesson
from tests.lessons.support import printed_by, verdict_on
from tests.published import reference

EXPECTED = reference("drug")["expected"]
BANDS = reference("drug")["inputs"]["tpDn_by_age"]
EDGES = [int(band.split("-")[0]) for band in BANDS] + [101]
P_DEATH = list(BANDS.values())

ARMS = {"without_drug": (0, 0), "with_drug": (0.5, 1000)}
GROWING = lesson.progression_by_cycle(0.01, 45)
BY_AGE = [lesson.look_up_band(age, EDGES, P_DEATH) for age in range(55, 100)]
STAGES = {
    "constant": ([0.01] * 45, [0.0138] * 45),
    "cycle": (GROWING, [0.0138] * 45),
    "age_cycle": (GROWING, BY_AGE),
}
PRINTED_ROWS = {
    "Years lived": "ly_undiscounted",
    "Life years": "ly_discounted",
    "QALYs": "qaly",
    "Cost": "cost",
    "Of which deaths": "death_cost_discounted",
}


def assert_same(got, expected):
    assert_allclose(got, expected, rtol=1e-9, atol=1e-15)


def run(stage, arm):
    pairs = zip(*STAGES[stage], strict=True)
    matrices = np.array([lesson.arm_matrix(p, ARMS[arm][0], 0.15, q) for p, q in pairs])
    rows = [np.array([1000, 0, 0])]
    for P in matrices:
        rows.append(rows[-1] @ P)
    return np.array(rows), matrices


def state_costs(trace, arm):
    return lesson.lifetime_total(trace, np.array([500 + ARMS[arm][1], 3000, 0]), 0.06)


@pytest.mark.parametrize("arm", ARMS)
@pytest.mark.parametrize("stage", STAGES)
def test_the_trace_and_totals_by_hand(stage, arm):
    trace, matrices = run(stage, arm)
    rows = EXPECTED[stage]["trace_per_1000"]["value"][arm]
    assert_same(trace[list(map(int, rows))], list(rows.values()))

    deaths = lesson.cost_of_deaths(lesson.deaths_from_progressive(trace, matrices), 1000, 0.06)
    totals = {
        "death_cost_discounted": deaths,
        "cost": state_costs(trace, arm) + deaths,
        "qaly": lesson.lifetime_total(trace, np.array([0.95, 0.75, 0]), 0.06),
        "ly_discounted": lesson.lifetime_total(trace, np.array([1, 1, 0]), 0.06),
        "ly_undiscounted": lesson.lifetime_total(trace, np.array([1, 1, 0]), 0),
    }
    for name, total in totals.items():
        assert_same(total / 1000, EXPECTED[stage]["per_person"]["value"][arm][name])


@pytest.mark.parametrize(("number", "stage"), list(enumerate(STAGES, start=1)))
def test_the_solution_prints_each_stage(number, stage):
    expected = EXPECTED[stage]["per_person"]["value"]
    printed = re.sub(" +", " ", printed_by(lesson.plan))
    table = [
        " ".join([label, *(f"{expected[part][name]:,.2f}" for part in [*ARMS, "incremental"])])
        for label, name in PRINTED_ROWS.items()
    ]
    assert "\n".join([*table, f"Stage {number} by hand: ICER {expected['icer']:,.2f}"]) in printed
    assert f"Stage {number}: adopt? True" in printed


def test_the_engine_and_its_deliberate_slips():
    for arm, inputs in ARMS.items():
        totals = lesson.ageing_model(*inputs, 55, AgeBands(EDGES, P_DEATH)).run().totals
        expected = EXPECTED["age_cycle"]["per_person"]["value"][arm]
        assert_same(totals[["cost", "qaly"]], [expected["cost"], expected["qaly"]])
    for label, result in [
        ("Stage 1 by the engine:", EXPECTED["constant"]["per_person"]),
        ("Stage 3 by the engine:", EXPECTED["age_cycle"]["per_person"]),
        ("Age at the cycle's end:", EXPECTED["age_cycle"]["age_at_end_of_cycle"]),
        ("Edges one year early:  ", EXPECTED["age_cycle"]["age_at_end_of_cycle"]),
    ]:
        assert f"{label} ICER {result['value']['icer']:,.2f}" in printed_by(lesson.plan)


def test_the_paper_is_reproduced():
    expected = EXPECTED["published"]["briggs_reproduced"]["value"]
    published = EXPECTED["published"]["briggs_sculpher_table_IV_per_1000"]["value"]["cost"]
    for arm, pounds in zip(ARMS, published, strict=True):
        trace = run("age_cycle", arm)[0]
        cost = state_costs(trace, arm) + lesson.paper_death_cost(trace, 0.15, 1000, 0.06)
        assert_same(cost / 1000, expected[arm]["cost"])
        assert f"rug: cost {pounds:,}" in printed_by(lesson.plan)
    assert f"The paper's way: ICER {expected['icer']:,.2f}" in printed_by(lesson.plan)


@pytest.mark.parametrize("band", BANDS)
def test_a_band_holds_its_first_and_last_age(band):
    for age in map(int, band.split("-")):
        assert lesson.look_up_band(age, EDGES, P_DEATH) == BANDS[band]


def test_the_first_cycle_at_65_is_where_stages_2_and_3_part():
    same = (run("cycle", "with_drug")[0] == run("age_cycle", "with_drug")[0]).all(axis=1)
    assert lesson.first_cycle_at_65.answer == same.tolist().index(False)


def test_the_plain_sum_and_the_next_band_are_named():
    def next_band(age, edges, values):
        return next(value for edge, value in zip(edges, values, strict=False) if age < edge)

    plain_sum = verdict_on(lesson.lifetime_total, lambda trace, r, rate: (trace[1:] @ r).sum())
    assert plain_sum.mistake == "discounting omitted"
    assert verdict_on(lesson.look_up_band, next_band).mistake == "one band out"


@given(st.integers(-50_000, 50_000), st.integers(-3, 3), st.integers(1, 100_000))
def test_swapping_the_arms_reverses_the_decision(whole_cost, qalys, threshold):
    cost = whole_cost + 0.5  # never on the line
    forwards = lesson.worth_adopting(cost, qalys, threshold)
    assert forwards != lesson.worth_adopting(-cost, -qalys, threshold)
