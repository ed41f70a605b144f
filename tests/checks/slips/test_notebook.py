"""What a student sees in a running notebook."""

import sys
import types

import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from cstm_teach.checks.observations import observe
from cstm_teach.course.catalogue import bundled_plan
from cstm_teach.course.session import Lesson
from tests.checks.slips.support import plan


@pytest.fixture
def check(capsys, monkeypatch):
    """Runs a cell, and gives what the check of `name` then shows."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    monkeypatch.setattr(shell, "showtraceback", lambda *_, **__: None)
    shell.run_cell("import numpy as np")
    lessons = {}

    def run(lesson, name, cell):
        if lesson not in lessons:
            lessons[lesson] = Lesson(bundled_plan(lesson) if isinstance(lesson, str) else lesson)
        shell.user_ns["lesson"] = lessons[lesson]
        shell.run_cell(cell, store_history=True)
        capsys.readouterr()
        shell.run_cell(f'lesson.check("{name}", {name});', store_history=True)
        return capsys.readouterr().out

    yield run
    InteractiveShell.clear_instance()


def test_a_value_cell_is_searched(check):
    cell = "n, visit, month = 4, 85, 30\nyearly_cost = n * (visit + 12 * month)"
    assert "line 2 has brackets" in check("python_for_modellers", "yearly_cost", cell)


def test_a_check_after_a_cell_that_failed_says_why(check):
    shown = check("cohort_trace", "m0", "m0 = np.array(1, 0, 0)")
    assert "line 1 gives several arguments where one is wanted" in shown


def test_a_check_after_a_syntax_error_quotes_the_line(check):
    shown = check(plan, "average", "def average(xs)\n    return sum(xs) / len(xs)")
    assert "could not read line 1" in shown
    assert "ends with a colon" in shown


def test_a_check_before_its_cell_has_run_says_so(check):
    assert "nothing has that name yet" in check(plan, "average", "avrage = 1")


def test_a_right_line_is_not_blamed_for_an_earlier_wrong_answer(check):
    stuck = "def dynamics_array(m0, P, n):\n    return np.array([np.diag(m0)] * (n + 1))"
    check("transition_rewards", "dynamics_array", stuck)
    cell = "A = dynamics_array([1, 0, 0], None, 3)\nrecovered_in_cycle_2 = A[2, 1, 0]"
    shown = check("transition_rewards", "recovered_in_cycle_2", cell)
    assert "relies on your `dynamics_array`" in shown
    assert "line 2" not in shown


def test_states_are_named_and_people_are_missed(check):
    cell = """states = ["Healthy", "Sick", "Dead"]
def transition_matrix(p_HS, p_HD, p_SH, p_SD):
    return [[1 - p_HS - p_HD, p_HS, p_HD], [p_SH, 0.4321, p_SD], [0, 0, 1]]"""
    shown = check("cohort_trace", "transition_matrix", cell)
    assert "the Sick row, Sick column" in shown
    assert "entry [" not in shown


def test_an_audit_shows_the_two_numbers_that_disagreed(check):
    cell = """def conserves_people(model, base):
    return np.isclose(model(base, "new")["trace"][3].sum() * 7 + 1234.5, base["n_people"])"""
    assert "compared 8,234.5 with 1,000" in check("model_audit", "conserves_people", cell)


def test_changing_an_argument_is_wrong_only_where_a_new_object_was_asked_for(check):
    sorts = "def top(xs, k):\n    xs.sort(reverse=True)\n    return xs[:k]"
    assert "✓" in (shown := check(plan, "top", sorts))
    assert "changes `xs` in place" in shown
    alias = """def treated_inputs(p):
    new = p
    new["p_XY"] = p["p_XY"] * (1 - p["effect"])
    new["c_X"] = p["c_X"] + p["c_treatment"]
    return new"""
    assert "✗ treated_inputs: line 2 shares" in check(
        "array_health_states", "treated_inputs", alias
    )


def test_arrays_that_are_to_be_filled_in_may_be_changed():
    exercise = bundled_plan("array_health_states").exercises["fill_by_loops"]

    def fill_in(W, X, Y, Z, p):
        filled = exercise(W, X, Y, Z, p)
        for state in (W, X, Y, Z):
            state[1:] = 1
        return filled

    verdict = exercise.judge(observe(fill_in, exercise.request(0)), 0)
    assert (verdict.passed, verdict.details) == (True, ())


def test_a_name_listed_twice_is_wrong(check):
    cell = """def dominated(cost, qaly):
    return [a for a in cost.index for b in cost.index if cost[b] <= cost[a] and qaly[b] >= qaly[a]
            and (cost[b] < cost[a] or qaly[b] > qaly[a])]"""
    assert "more than once" in check("many_strategies", "dominated", cell)


def test_time_spent_importing_is_not_an_endless_loop(tmp_path, monkeypatch):
    (tmp_path / "slow_library.py").write_text("import time\ntime.sleep(0.8)\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "slow_library", raising=False)

    def answer():
        return isinstance(__import__("slow_library"), types.ModuleType)

    assert observe(answer, [()], seconds=0.5)["calls"][0]["value"] is True
