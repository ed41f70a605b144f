"""What every exercise of every lesson promises, in the notebook and in the grader alike."""

import re
from importlib import import_module

import pytest

from cstm_teach.checks.exercises import GRADER_SEED, NOTEBOOK_SEED
from cstm_teach.course.catalogue import bundled_plans
from tests.lessons.support import printed_by, solution_cells, verdict_on

PLANS = [plan for plan in bundled_plans().values() if plan.number is not None]
EXERCISES = [(plan, exercise) for plan in PLANS for exercise in plan.exercises.values()]

every_plan = pytest.mark.parametrize("plan", PLANS, ids=lambda plan: plan.name)
both_seeds = pytest.mark.parametrize("seed", [NOTEBOOK_SEED, GRADER_SEED], ids=["check", "grader"])


def every_exercise(*kinds):
    chosen = [
        pytest.param(plan, exercise, id=f"{plan.name}.{exercise.name}")
        for plan, exercise in EXERCISES
        if not kinds or exercise.kind in kinds
    ]
    return pytest.mark.parametrize(("plan", "exercise"), chosen)


@both_seeds
@every_exercise()
def test_each_mistake_fails_with_its_own_diagnosis(plan, exercise, seed):
    assert len(exercise.mistakes) >= 2
    for mistake in exercise.mistakes:
        verdict = verdict_on(exercise, mistake.wrong, seed)
        assert (verdict.status, verdict.points, verdict.mistake) == ("wrong", 0, mistake.name)
        assert not re.search(r"\{(got|total)", verdict.text())
    messages = [mistake.message for mistake in exercise.mistakes]
    assert len(set(messages)) == len(messages)


@both_seeds
@every_exercise("function", "value")
def test_two_differently_written_answers_pass(plan, exercise, seed):
    ours = exercise.solution if exercise.kind == "function" else exercise.answer
    another = getattr(import_module(f"tests.lessons.right_answers.{plan.name}"), exercise.name)
    for answer in (ours, another):
        verdict = verdict_on(exercise, answer, seed)
        assert verdict.passed, verdict.text()


@both_seeds
@every_exercise("function")
def test_a_typed_in_result_fails(plan, exercise, seed):
    for arguments in exercise.examples:
        result = exercise.solution(*arguments)
        assert not verdict_on(exercise, result, seed).passed
        assert not verdict_on(exercise, lambda *_, result=result: result, seed).passed


@every_exercise("function")
def test_the_grader_tries_inputs_that_the_check_does_not(plan, exercise):
    checked, graded = (
        exercise.outcomes(exercise.solution, s) for s in (NOTEBOOK_SEED, GRADER_SEED)
    )
    same_results = repr(checked) == repr(graded)
    same_inputs = repr(exercise.request(NOTEBOOK_SEED)) == repr(exercise.request(GRADER_SEED))
    assert not (same_results and same_inputs)


@every_exercise()
def test_an_untouched_exercise_is_unanswered_and_has_hints(plan, exercise):
    stub = (lambda *_: ...) if exercise.kind == "function" else ...
    assert verdict_on(exercise, stub).status == "unanswered"
    assert len(exercise.hints) in (2, 3)


@every_plan
def test_the_notebook_checks_every_exercise_in_order(plan):
    cells = ["".join(cell["source"]) for cell in solution_cells(plan)]
    pattern = re.compile(r'lesson\.check\("(\w+)", \1\)')
    checked = [found[1] for cell in cells if (found := pattern.fullmatch(cell))]
    assert checked == list(plan.exercises)
    assert 8 <= len(checked) <= 12


@every_plan
def test_the_solution_earns_full_marks(plan):
    assert f"{plan.max_points:g} of {plan.max_points:g} points" in printed_by(plan)


@every_plan
def test_the_notebook_has_its_time_an_explorer_and_a_source(plan):
    text = "\n".join("".join(cell["source"]) for cell in solution_cells(plan))
    assert text.startswith(f"# {plan.number:02d} · {plan.title}\n")
    assert f"about {plan.minutes} minutes" in text
    assert "explore(" in text
    assert "**Source" in text
