"""Lessons 01 and 02 against Krijkamp et al. (2020)."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cstm_teach.lessons import cohort_trace as one
from cstm_teach.lessons import transition_rewards as two
from tests.lessons.support import printed_by, verdict_on
from tests.published import reference

INPUTS = reference("healthy_sick_dead")["inputs"]
EXPECTED = {k: v["value"] for k, v in reference("healthy_sick_dead")["expected"].items()}
PROBABILITIES = [INPUTS[name] for name in ("p_HS", "p_HD", "p_SH", "p_SD")]
P = one.transition_matrix(*PROBABILITIES)
A = two.dynamics_array(np.array(INPUTS["start"]), P, 30)


def assert_same(got, expected):
    assert_allclose(got, expected, rtol=1e-9, atol=1e-15)


def test_the_trace_and_its_state_rewards():
    trace = one.cohort_trace(np.array(INPUTS["start"]), P, 30)
    assert_same(trace, EXPECTED["trace_cycles_0_to_30"])
    totals = EXPECTED["other_conventions"]["without_transition_rewards"]
    assert_same(one.total_reward(trace, np.array([1000, 3000, 0])), totals["cost"])
    assert_same(one.total_reward(trace, np.array([1, 0.6, 0])), totals["qaly"])
    assert f"{totals['cost']:,.2f}   QALYs: {totals['qaly']:.6f}" in printed_by(one.plan)


def test_the_array_and_what_it_knows():
    assert_same(A[:3], EXPECTED["A_slices_0_to_2"])
    assert_same(two.trace_from_dynamics(A), EXPECTED["trace_cycles_0_to_30"])
    assert_same(two.deaths_from_sick(A), EXPECTED["death_ratio_cycles_0_to_30"][1:])
    assert_same(two.expanded_matrix(*PROBABILITIES), EXPECTED["five_state"]["P"])


def test_lifetime_risk_is_a_geometric_series():
    assert_same(two.risk_of_sickness(P, 30), 0.30 * (1 - 0.65**30) / (1 - 0.65))


@pytest.mark.parametrize(
    ("reward", "R"),
    [("cost", two.cost_matrix(1000, 3000, 4000)), ("qaly", two.utility_matrix(1, 0.6, 0.1))],
)
def test_transition_rewards(reward, R):
    assert_same(R, EXPECTED[f"reward_matrix_{reward}"])
    assert_same(two.rewards_per_cycle(A, R), EXPECTED[f"{reward}_by_cycle"])
    assert_same(two.rewards_per_cycle(A, R).sum(), EXPECTED["totals"][reward])


def test_the_solution_prints_the_published_totals_three_ways():
    cost, qaly = EXPECTED["totals"]["cost"], EXPECTED["totals"]["qaly"]
    printed = printed_by(two.plan)
    assert f"Total:   cost {cost:,.2f}   QALYs {qaly:.6f}" in printed
    assert f"Five states: cost {cost:,.2f}   QALYs {qaly:.6f}" in printed
    assert f"Engine:    cost {cost:.6f}   QALYs {qaly:.6f}" in printed
    slipped = EXPECTED["other_conventions"]["two_prose_cells_substituted"]
    assert f"{slipped['cost']:,.2f} and {slipped['qaly']:.3f}" in printed


def test_the_appendix_slips_are_named():
    def costs(c_H, c_S, ic_D):
        return [[c_H, c_S, c_H + ic_D], [c_H, c_S, ic_D], [c_H, c_S, 0]]

    def utilities(u_H, u_S, du_HS):
        return [[u_H, u_H - du_HS, 0], [u_H, u_S, 0], [u_H, u_S, 0]]

    assert "state that was left" in verdict_on(two.cost_matrix, costs).headline
    assert "utility of Healthy" in verdict_on(two.utility_matrix, utilities).headline
