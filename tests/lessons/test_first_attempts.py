"""What someone who comes from Excel or R types in lessons 00 to 02, and what they are told."""

import numpy as np
import pytest

from cstm_teach.lessons import cohort_trace, python_for_modellers, transition_rewards
from tests.lessons.support import solution_cells, verdict_on_typed

EXERCISES = {
    **python_for_modellers.plan.exercises,
    **cohort_trace.plan.exercises,
    **transition_rewards.plan.exercises,
}
HALVING = "a, y = 1, 0\nwhile a {} 0.5:\n    a, y = a * (1 - p_die), y + 1\nreturn y"
SURVIVING = "a = {}\nfor t in {}:\n    {}\nreturn a"
TRACING = (
    "x = np.zeros((n_cycles + 1, len(m0)))\nx[0] = m0\nfor t in range(n_cycles):\n    {}\nreturn x"
)
STACKING = (
    "A = np.zeros((n_cycles + 1, len(m0), len(m0)))\nA[0], m = np.diag(m0), m0\n"
    "for t in range(n_cycles):\n    A[t + 1] = {}\n    m = m @ P\n    {}\nreturn A"
)


def typed(name, body):
    return verdict_on_typed(EXERCISES[name], body, {"np": np, "costs": np.array([1000, 3000, 0])})


@pytest.mark.parametrize(
    ("name", "body", "advice"),
    [
        ("survivors", SURVIVING.format("[n_people]", "n_years", "pass"), "`range(n)`"),
        ("survivors", SURVIVING.format("[n_people]", "range(3)", "a[t + 1] = 1"), "`.append"),
        ("survivors", SURVIVING.format("n_people", "range(3)", "a.append(1)"), "square brackets"),
        (
            "survivors",
            SURVIVING.format("[n_people]", "range(n_years)", "a.append(a[-1] * 1 - p_die)"),
            "put brackets",
        ),
        ("sick_after_start", "counts[-1, 1]", "In R, `-1`"),
        ("sick_after_start", "counts[1:, 'Sick']", "no labels"),
        ("people_by_year", "counts.sum(axis=2)", "Axes count from 0"),
        ("people_by_year", "rowSums(counts)", "from R or Excel"),
        ("share_sick", "frame[:, 1]", "by label"),
        ("people_by_year", "pd.DataFrame(counts).sum(axis=1)", "import pandas"),
        ("share_sick", "frame['Sick'] / 1000", "the dead included"),
        ("years_until_half", HALVING.format(">="), "exactly half"),
        ("years_until_half", HALVING.format("<"), "condition for carrying on"),
        ("transition_matrix", "np.array([p_HS], [p_HD], [p_SH])", "brackets of its own"),
        ("transition_matrix", "P = [[p_HS, p_HD]]\nreturn P[0, 1]", "comma missing"),
        ("is_valid_matrix", "True", "even the faulty ones"),
        ("is_valid_matrix", "(P >= 0).all and np.allclose(P.sum(axis=1), 1)", "its brackets"),
        ("is_valid_matrix", "(P >= 0).all() and np.allclose(P.sum(), 1)", "whole matrix"),
        ("cohort_trace", TRACING.format("x[t + 1] = x[t] * P"), "matrix product"),
        ("cohort_trace", TRACING.format("x[t] = x[t - 1] @ P"), "overwrite row 0"),
        ("rewards_by_cycle", "trace @ costs", "never uses `rewards`"),
        ("total_reward", "total_reward.sum()", "Call the function first"),
        ("flows", "diag(m) @ P", "`np.diag`"),
        ("dynamics_array", STACKING.format("m @ P", "pass"), "one state vector"),
        ("cost_matrix", "[[c_H, c_S, ic_D]] * 2 + [[0, 0, ic_D]]", "entry [2, 2] is 4,000"),
        ("utility_matrix", "[[u_H, u_S - du_HS, 0], [u_H, u_S, 0], [0, 0, 1]]", "entry [2, 2]"),
        ("rewards_per_cycle", "(A * R).sum(axis=(0, 1))", "axis 0 is the cycle"),
    ],
)
def test_a_slip_gets_advice_that_fits_it(name, body, advice):
    verdict = typed(name, body)
    assert verdict.status == "wrong"
    assert advice in verdict.text()


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("weight_rows", "for t in range(len(table)):\n    table[t] *= weights[t]\nreturn table"),
        ("years_until_half", HALVING.format(">")),
        ("cost_matrix", "[[c_H, c_S, ic_D], [c_H, c_S, ic_D], [0, 0, 0]]"),
        ("utility_matrix", "[[u_H, u_S - du_HS, 0], [u_H, u_S, 0], [u_H, 0, 0]]"),
    ],
)
def test_a_reasonable_answer_passes(name, body):
    verdict = typed(name, body)
    assert verdict.passed, verdict.text()


def test_the_cell_after_the_programme_takes_a_model_that_has_been_run(capsys):
    programme = cohort_trace.programme_model
    sources = ["".join(cell["source"]) for cell in solution_cells(cohort_trace.plan)]
    (cell,) = [source for source in sources if 'ready("programme_model")' in source]
    names = {
        "Model": cohort_trace.Model,
        "run": programme(0.30, 0).run(),
        "programme_model": lambda *arguments: programme(*arguments).run(),
    }
    exec(cell.replace('lesson.ready("programme_model")', "True"), names)
    assert "Extra cost: 2,608.67" in capsys.readouterr().out
