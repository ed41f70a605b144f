"""The `lesson` object of a notebook."""

import pytest

from cstm_teach import open_lesson
from cstm_teach.course.session import Lesson
from cstm_teach.errors import UserError
from cstm_teach.lessons.cohort_trace import plan


@pytest.fixture
def lesson():
    return Lesson(plan)


def test_the_score_follows_the_latest_check(lesson, capsys):
    assert lesson.check("next_state", lambda m, P: m @ P)
    assert lesson.check("m0", [1, 0, 0])
    assert not lesson.check("m0", [0, 1, 0])
    lesson.score()
    assert f"1 of {plan.max_points} points" in capsys.readouterr().out


def test_each_call_reveals_one_more_hint(lesson, capsys):
    hints = plan.exercises["cohort_trace"].hints
    for calls in range(1, 5):
        lesson.hint("cohort_trace")
        shown = capsys.readouterr().out
        assert [hint in shown for hint in hints] == [i < calls for i in range(len(hints))]


def test_a_demonstration_says_what_it_waits_for(lesson, capsys):
    lesson.check("m0", [1, 0, 0])
    assert lesson.ready("m0")
    assert not lesson.ready("m0", "next_state")
    assert "waiting for `next_state`." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (("nextstate", 1), "Did you mean `next_state`?"),
        ((print, print), "in quotes"),
        (("next_state",), "Give the check your answer"),
        (("next_state", [0.65, 0.3, 0.05]), "the function itself"),
    ],
)
def test_a_misused_check_explains_itself(lesson, capsys, arguments, advice):
    assert not lesson.check(*arguments)
    assert advice in capsys.readouterr().out


def test_opening_a_lesson_again_keeps_its_score():
    assert open_lesson("cohort_trace") is open_lesson("01_cohort_trace.ipynb")


def test_an_unknown_lesson_lists_the_known_ones():
    with pytest.raises(UserError, match="cohort_trace"):
        open_lesson("trace")
