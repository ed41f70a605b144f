"""An instructor's own question in a personal assignment."""

from dataclasses import replace

import pytest

from cstm_teach.errors import UserError
from cstm_teach.grading.assignments import assign_class, assignment_plan
from cstm_teach.grading.submissions.notebook_file import Unreadable, code_cells
from cstm_teach.problems.identity_line import PATTERN, read_ticket
from cstm_teach.problems.notebooks import problem_notebook
from cstm_teach.problems.problem import Written
from cstm_teach.problems.topics import DEFAULT_TOPICS
from tests.problems.answering import KEY, hand_in, issue, read
from tests.problems.plain_solver import text_of

PROBLEM = KEY.problem("Student 01", DEFAULT_TOPICS)
TICKET = KEY.ticket("Student 01", PROBLEM, written=[Written("Is <b>$5</b> *fair*?", 4.0)])


def test_a_question_changes_nothing_else_and_stays_text():
    asked, plain = problem_notebook(PROBLEM, TICKET), issue()
    assert "<b>" not in text_of(asked) and "*fair*" not in text_of(asked)
    verdicts = hand_in(asked, {**read(plain).answers(), "written_1": "Fund it."})
    written = verdicts.pop("written_1")
    assert (written.status, written.points, written.writing) == ("written", 0, "Fund it.")
    assert [verdict.points for verdict in verdicts.values()] == [1] * 10
    assert assignment_plan(plain, KEY).name == "assignment" != assignment_plan(asked, KEY).name


def test_only_a_line_with_questions_has_the_second_format():
    assert str(KEY.ticket("Student 01", PROBLEM)).startswith("cstm1.")
    assert str(TICKET).startswith("cstm2.") and read_ticket(str(TICKET)) == TICKET


def test_the_longest_questions_fit_in_the_line():
    ticket = KEY.ticket("😀" * 300, PROBLEM, written=[Written("😀" * 500, 1.0)] * 4)
    assert PATTERN.findall(str(ticket)) == [str(ticket)]


@pytest.mark.parametrize("written", [(), (TICKET.form.written[0]._replace(points=0.5),)])
def test_a_student_cannot_drop_or_reweigh_the_question(written):
    edited = replace(TICKET, form=TICKET.form._replace(written=written))
    with pytest.raises(Unreadable, match="signature"):
        assignment_plan(problem_notebook(PROBLEM, edited), KEY)


def test_the_notebook_counts_a_written_answer_as_ready(capsys):
    names = {}
    exec("\n".join(code_cells(problem_notebook(PROBLEM, TICKET))), names)
    assert "0 of 11 answers" in capsys.readouterr().out
    assert names["problem"].check("written_1", "Fund it.")
    names["problem"].score()
    assert "1 of 11 answers" in capsys.readouterr().out


@pytest.mark.parametrize(
    "options",
    [
        {"ask": [" "]},
        {"ask": ["Why?"] * 5},
        {"points": [2]},
        {"ask": ["Why?"], "points": [2, 3]},
        {"ask": ["Why?"], "points": [float("nan")]},
    ],
)
def test_a_mistaken_command_writes_nothing(tmp_path, options):
    (roster := tmp_path / "roster.csv").write_text("student\na\n")
    with pytest.raises(UserError, match="--ask|--points"):
        assign_class(roster, tmp_path / "key", tmp_path / "out", **options)
    assert list(tmp_path.iterdir()) == [roster]
