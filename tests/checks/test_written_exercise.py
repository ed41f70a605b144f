"""A written answer is kept whole for the instructor, and earns nothing by itself."""

import pytest

from cstm_teach import LessonPlan
from cstm_teach.authoring.recording import record
from cstm_teach.checks.observations import observe
from cstm_teach.course.recorded_checks import replay
from cstm_teach.course.session import Lesson

plan = LessonPlan("advice", title="Advice")
plan.value("icer", 500, hints=[])
plan.written("advice", "Should the payer fund it?", model_answer="Fund it.", points=2)


def verdict_on(answer, lesson=plan):
    return lesson.exercises["advice"].judge(observe(answer, None), 0)


@pytest.mark.parametrize("lesson", [plan, replay(record(plan, {"advice"}))])
def test_a_long_answer_reaches_the_verdict_whole(lesson):
    text = "Yes, because it is cheap. " * 200 + "The end."
    verdict = verdict_on(f"\n{text}\n", lesson)
    assert (verdict.status, verdict.points, verdict.max_points) == ("written", 0, 2)
    assert verdict.writing == text


@pytest.mark.parametrize("answer", [..., "", "\n...\n"])
def test_nothing_written_is_unanswered(answer):
    assert verdict_on(answer).status == "unanswered"


def test_an_answer_past_the_limit_is_refused_and_not_cut():
    assert "under 20,000 characters" in verdict_on("word " * 5000).headline


def test_a_hand_out_holds_no_model_answer():
    assert replay(record(plan, {"advice"})).exercises["advice"].model_answer == ""


def test_the_score_leaves_it_to_the_instructor(capsys):
    lesson = Lesson(plan)
    lesson.check("icer", 500)
    lesson.check("advice", "Fund it.")
    lesson.score()
    shown = capsys.readouterr().out
    assert "1 of 1 points" in shown
    assert "not counted here: advice" in shown
