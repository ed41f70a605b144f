"""Lesson 15's simulation agrees with the cohort, and its prose with its numbers."""

import re

import numpy as np
import pytest

from cstm_teach.lessons import microsimulation as lesson
from cstm_teach.lessons._inputs import HSD_MATRIX, random_matrix
from tests.lessons.support import printed_by


def simulate(P, u):
    rows = [np.zeros(u.shape[1], dtype=int)]
    for luck in u:
        rows.append(lesson.step_everyone(rows[-1], P, luck))
    return np.array(rows)


@pytest.mark.parametrize("seed", range(3))
def test_many_people_give_the_trace_within_four_standard_errors(seed):
    rng = np.random.default_rng(seed)
    P = random_matrix(rng, 4)
    exact = np.array([np.linalg.matrix_power(P, t)[0] for t in range(6)])
    simulated = lesson.simulated_trace(simulate(P, rng.random((5, 20_000))), 4)
    assert (abs(simulated - exact) <= 4 * np.sqrt(exact * (1 - exact) / 20_000)).all()


def test_common_random_numbers_cut_the_noise_by_more_than_half():
    P_drug = HSD_MATRIX + [[0.02, -0.02, 0], [0, 0, 0], [0, 0, 0]]
    same, other = np.random.default_rng(0).random((2, 30, 5000))
    usual, paired, unpaired = (
        lesson.person_totals(simulate(P, u), np.array([1, 0.6, 0]))
        for P, u in [(HSD_MATRIX, same), (P_drug, same), (P_drug, other)]
    )
    assert np.std(paired - usual) < np.std(unpaired - usual) / 2


def test_the_tracker_and_the_eight_states_agree_and_the_three_do_not():
    printed = printed_by(lesson.plan)
    simulated, error = map(float, re.search(r"history: (\S+) QALYs, SE (\S+)", printed).groups())
    remembering = float(re.search(r"8 states: (\S+)", printed)[1])
    forgetting = float(re.search(r"Without it: +(\S+)", printed)[1])
    assert abs(simulated - remembering) < 2 * error
    assert forgetting - simulated > 4 * error


def test_the_average_person_loses_more_than_half_of_the_years():
    mixed, average = ((1 - (1 - p) ** 31) / p for p in (np.array([0.02, 0.38]), 0.2))
    assert f"{mixed.mean():.1f} when mixed, {average:.1f} when" in printed_by(lesson.plan)
    assert average < mixed.mean() / 2
