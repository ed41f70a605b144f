"""What someone who comes from Excel or R types in lessons 05 and 06, and what they are told."""

import numpy as np
import pytest

from cstm_teach.lessons import array_health_states, probabilistic_analysis
from tests.lessons.support import verdict_on

EXERCISES = array_health_states.plan.exercises | probabilistic_analysis.plan.exercises
LEFT_IN_THE_NOTEBOOK = {"np": np, "j": 2, "n_rows": 50, "n": 10_000}

START = """W, X, Y, Z = (np.zeros((n_rows, k, len(p_start_W))) for k in (1, 1, 2, 2))
W[0, 0] = n_people * p_start_W
X[0, 0] = n_people - W[0, 0]
return W, X, Y, Z"""
LOOPS = """for j in range(W.shape[2]):
  for i in range(1, len(W)):
    W[i, 0, j] = W[i-1, 0, j] * (1 - p['p_WX'][j]) + X[i-1, 0, j] * p['p_XW'][j]
    X[i, 0, j] = X[i-1, 0, j] * (1 - p['p_XW'][j] - p['p_XY'][j]) + W[i-1, 0, j] * p['p_WX'][j]
    Y[i, 0, j] = X[i-1, 0, j] * p['p_XY'][j]
    Y[i, 1, j] = Y[i-1, :, j].sum() * (1 - p['p_YZ'][j])
    Z[i, 0, j] = Y[i-1, :, j].sum() * p['p_YZ'][j]
    Z[i, 1, j] = Z[i-1, :, j].sum()
return W, X, Y, Z"""
ONE_LOOP = (
    LOOPS.partition("\n  ")[2].replace(", j]", "]").replace("[j]", "").replace("()", "(axis=0)")
)
BETA = "size = mean * (1 - mean) / sd**2 - 1\nreturn mean * size, (1 - mean) * size"
GAMMA = "return np.random.default_rng(seed).gamma((mean / sd) ** 2, sd**2 / mean, n)"
CURVE = "return [(t * extra_qaly > extra_cost).mean() for t in thresholds]"
IMPOSSIBLE = "return 1 - p_progress * len(p_other_death) - p_other_death[-1] < 0"
NEXT_Y = "return X_before * p_XY, Y_before.sum() * (1 - p_YZ)"
NEEDED = "return np.ceil((sd / target) ** 2)"


def typed(name, body):
    exercise, names = EXERCISES[name], dict(LEFT_IN_THE_NOTEBOOK)
    lines = body.replace("\n", "\n    ")
    exec(f"def {name}({', '.join(exercise.parameters)}):\n    {lines}", names)
    return verdict_on(exercise, names[name])


ARRAY_SLIPS = [
    ("starting_arrays", START, "[0, 0]", "[:, 0]", "every row"),
    ("starting_arrays", START, "n_people - W", "1 - W", "negative"),
    ("starting_arrays", START, "n_people * p_start_W", "(n_people * p_start_W).round()", "round"),
    ("next_Y", NEXT_Y, ".sum()", "", "Add them up"),
    ("next_Y", NEXT_Y, ",", " +", "comma"),
    ("fill_by_loops", LOOPS, "[j]", "", "several numbers"),
    ("fill_by_loops", LOOPS, "range(1, len(W))", "range(len(W))", "gone from row 0"),
    ("fill_by_loops", LOOPS, "len(W)", "n_rows", "smaller than the lesson's"),
    ("fill_by_loops", LOOPS, "range(W", "range(1, W", "slices start at 0"),
    ("fill_by_loops", LOOPS, "\nreturn", "\n  return", "`return` outside"),
    ("fill_by_loops", LOOPS, "\nreturn", "\n    return", "`return` outside"),
    ("fill_by_loops", LOOPS, "[j] - p", "[j]) * (1 - p", "you multiply"),
    ("fill_all_slices", ONE_LOOP, "axis=0", "axis=1", "now axis 0"),
    ("fill_all_slices", ONE_LOOP, "']", "'][j]", "left over"),
]
PSA_SLIPS = [
    ("beta_from_moments", BETA, "sd**2 - 1", "(sd**2 - 1)", "afterwards"),
    ("beta_from_moments", BETA, "(1 - mean) * size", "1 - mean * size", "brackets"),
    ("cost_draws", GAMMA, "(mean / sd) ** 2, sd**2 / mean", "4, 25", "only the example"),
    ("cost_draws", GAMMA, "(mean / sd) ** 2, sd**2 / mean", "mean / sd, sd", "SD itself"),
    ("cost_draws", GAMMA, "sd**2 / mean, n", "n, sd**2 / mean", "takes it last"),
    ("chance_curve", CURVE, ".mean()", ".sum() / n", "10,000 draws"),
    ("chance_curve", CURVE, "thresholds]", "[thresholds]]", "loop over"),
    ("draws_needed", NEEDED, "((sd / target) ** 2)", "(sd / target) ** 2", "round up last"),
    ("impossible_draws", IMPOSSIBLE, "len(p_other_death)", "45", "assume 45"),
    ("impossible_draws", IMPOSSIBLE, "[-1]", "", "do not pair up"),
    ("impossible_draws", IMPOSSIBLE, "[-1]", "[0]", "first cycle's"),
    ("impossible_draws", IMPOSSIBLE, " < 0", "", "Compare them with 0"),
]


@pytest.mark.parametrize(("name", "body", "right", "wrong", "advice"), ARRAY_SLIPS + PSA_SLIPS)
def test_one_slip_in_a_right_answer_is_explained(name, body, right, wrong, advice):
    assert typed(name, body).passed
    verdict = typed(name, body.replace(right, wrong))
    assert not verdict.passed
    assert advice in verdict.text()


def test_a_number_given_for_true_or_false_is_shown_as_that_number():
    verdict = typed("impossible_draws", IMPOSSIBLE.replace(" < 0", ""))
    assert "is 0.5, but it should be False" in verdict.text()
