"""What someone who comes from Excel or R types in lessons 03 and 04, and what they are told."""

import numpy as np
import pytest

from cstm_teach.lessons import aspirin, drug_vs_no_drug
from tests.lessons.support import verdict_on_typed

EXERCISES = {**aspirin.plan.exercises, **drug_vs_no_drug.plan.exercises}
STROKES = "p, m, f = n_strokes / person_years, n_major / n_survivors, p_fatal\nreturn {}"
MATRIX = (
    "P = np.eye(7)\nP[0, 1:] = ways_out\nP[0, 0] = 1 - {}.sum()\n"
    "for i in range(1, {}):\n    P[i, 6] = {}\n    P[i, i] = 1 - P[i, 6]\nreturn P"
)
SUMMING = "return sum(amounts[t] / (1 + rate) ** {} for t in range({}, len(amounts)))"
BANDS = "for i in range({}):\n    if {}:\n        return values[i]"
LIFETIME = "trace[1:] @ rewards / (1 + rate) ** np.arange(1, len(trace))"
BELOW = "extra_cost < threshold * extra_qalys"


def typed(name, body):
    return verdict_on_typed(EXERCISES[name], body, {"np": np})


@pytest.mark.parametrize(
    ("name", "body", "advice"),
    [
        ("stroke_outcomes", STROKES.format("[p * (1 - f - m), p * m, p * f]"), "among survivors"),
        ("seven_state_matrix", MATRIX.format("ways_out", 4, 0.0065), "from the argument"),
        ("seven_state_matrix", MATRIX.format("ways_out", 3, "ways_out[5]"), "stop before 3"),
        ("seven_state_matrix", MATRIX.format("P[0]", 4, "ways_out[5]"), "negative probability"),
        ("keeps_everyone", "np.allclose(trace.sum(axis=1), trace[0, 0])", "all of row 0"),
        ("keeps_everyone", "for m in trace:\n    return sum(m) == sum(trace[0])", "inside a loop"),
        ("keeps_everyone", "np.ptp(trace.sum(axis=1).round()) == 0", "whole people"),
        ("earned_per_person", "trace[1:] @ rewards / trace[1:, 0]", "still alive"),
        ("earned_per_person", "trace[-1] @ rewards / trace[0].sum()", "In R, `[-1]`"),
        ("discounted_total", SUMMING.format("t", 1), "leave out the first"),
        ("icer_between", "abs((cost_new - cost_old) / (qaly_new - qaly_old))", "drop the sign"),
        ("death_probabilities", "0.95 ** (116 - np.arange(start_age, n_cycles))", "where to stop"),
        ("lifetime_total", f"sum({LIFETIME}) / trace[0].sum() * 1000", "no scaling"),
        ("lifetime_total", LIFETIME, "add them up"),
        ("worth_adopting", f"extra_cost < 0 or {BELOW}", "anything that saves"),
        ("worth_adopting", f"if {BELOW}:\n    return True", "Return `False`"),
        ("look_up_band", BANDS.format("len(values)", "age == edges[i]"), "between two edges"),
        ("look_up_band", BANDS.format("len(values) - 1", "age < edges[i + 1]"), "last band"),
    ],
)
def test_a_slip_gets_advice_that_fits(name, body, advice):
    verdict = typed(name, body)
    assert verdict.status == "wrong"
    assert advice in verdict.text()


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("keeps_everyone", "np.ptp(trace.sum(axis=1).round(2)) == 0"),
        ("keeps_everyone", "all(abs(sum(m) - sum(trace[0])) < 0.001 for m in trace)"),
        ("icer_between", "(cost_old - cost_new) / (qaly_old - qaly_new)"),
        ("worth_adopting", "extra_qalys - extra_cost / threshold >= 0"),
        ("look_up_band", BANDS.format("len(values)", "age in range(edges[i], edges[i + 1])")),
    ],
)
def test_a_reasonable_answer_passes(name, body):
    verdict = typed(name, body)
    assert verdict.passed, verdict.text()
