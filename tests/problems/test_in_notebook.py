"""What a student sees: form checks in an assignment, and full feedback in practice."""

import json
import re

import numpy as np
import pytest

from cstm_teach.errors import UserError
from cstm_teach.grading.assignments import issued_to
from cstm_teach.grading.submissions.notebook_file import code_cells, read_notebook
from cstm_teach.study.practice import write_practice
from tests.problems.answering import issue, read


def run_all(notebook):
    names = {}
    exec("\n".join(code_cells(notebook)), names)
    return names["problem"]


@pytest.fixture
def practice(tmp_path):
    return read_notebook(write_practice(tmp_path, topics=["1-10"], seed=1).read_bytes())


def test_untouched_notebooks_run_to_the_end(practice, capsys):
    run_all(issue())
    assert "0 of 10 answers are in a form that can be marked" in capsys.readouterr().out
    run_all(practice)
    assert "Practice: 0 of 13 points" in capsys.readouterr().out


def test_an_assignments_checks_cannot_tell_right_from_consistently_wrong(capsys):
    notebook = issue()
    problem, page, said = run_all(notebook), read(notebook), []
    for misread in (False, True):
        if misread:
            page.evidence[0][2], page.price, page.threshold = "0.3", 1, -1e9
        capsys.readouterr()
        for name, answer in page.answers().items():
            assert problem.check(name, answer)
        problem.score()
        problem.solution()
        said.append(capsys.readouterr().out)
    assert said[0] == said[1]
    assert "✓" not in said[0]


@pytest.mark.parametrize(
    ("name", "spoil", "said"),
    [
        ("P_usual", np.transpose, "sums to"),
        ("P_usual", lambda P: P * 100, "not between 0 and 1"),
        ("P_usual", lambda P: P[1:], "but it should be"),
        ("P_usual", lambda P: P * np.nan, "NaN"),
        ("trace_usual", lambda trace: trace[1:], "needs row 0"),
        ("trace_usual", lambda trace: trace[::-1], "dead goes down"),
        ("trace_usual", lambda trace: trace[[0] * len(trace)], "your own `P_usual`"),
        ("cost_new", lambda cost: (12, 345.6), "no comma"),
        ("qaly_new", lambda qaly: qaly * 1000, "per person"),
        ("icer", lambda icer: icer * 2, "your own totals"),
        ("decision", lambda decision: "maybe", '`"new"` or `"usual"`'),
    ],
)
def test_an_assignments_checks_catch_form_and_inconsistency(capsys, name, spoil, said):
    notebook = issue()
    problem, answers = run_all(notebook), read(notebook).answers()
    for earlier, answer in answers.items():
        problem.check(earlier, answer)
    capsys.readouterr()
    assert not problem.check(name, spoil(np.array(answers[name])))
    assert said in capsys.readouterr().out


def test_practice_names_mistakes_and_gives_hints(practice, capsys):
    problem, page = run_all(practice), read(practice)
    assert not problem.check("P_usual", np.transpose(page.matrix(1)))
    problem.hint("P_usual")
    assert re.search("rows and columns are swapped.*1 of 3", capsys.readouterr().out, re.S)


def test_practice_keeps_its_solution_until_asked_and_it_earns_full_marks(practice, capsys):
    assert "def matrix" not in json.dumps(practice)
    problem = run_all(practice)
    capsys.readouterr()
    problem.solution("icer")
    assert capsys.readouterr().out.count("```python") == 1
    problem.solution()
    names = {}
    code = re.findall(r"```python\n(.*?)```", capsys.readouterr().out, re.S)
    exec("\n".join(["import numpy as np, pandas as pd", *code]), names)
    assert all(problem.check(name, names[name]) for name in read(practice).answers())


def test_practice_is_fresh_unless_repeated_and_never_overwrites(tmp_path):
    fresh = [write_practice(tmp_path).read_bytes() for _ in range(3)]
    assert len(set(fresh)) > 1
    assert issued_to(read_notebook(fresh[0])) is None
    first = write_practice(tmp_path, seed=7)
    original = first.read_bytes()
    first.write_bytes(b"my work")
    assert write_practice(tmp_path, seed=7).read_bytes() == original
    assert first.read_bytes() == b"my work"


def test_an_edited_opening_line_says_how_to_mend_it():
    with pytest.raises(UserError, match="copy the first code cell"):
        exec(code_cells(issue())[0].replace("cstm1.eyJ", "cstm1.eyJx"), {})
