"""Assignments that are already out must grade in every later release. Never edit these values.

The figures are the plain solver's, from the pages that generator 1 first wrote.
"""

import csv
import shutil
from pathlib import Path

import pytest

from cstm_teach.errors import UserError
from cstm_teach.grading.pipeline import grade_class
from cstm_teach.grading.submissions.notebook_file import code_cells, read_notebook
from cstm_teach.problems import solver
from cstm_teach.problems.generators.versions import practice_problem
from cstm_teach.problems.statement import title
from cstm_teach.problems.topics import choose_topics
from tests.problems.answering import KEY

# Not named .ipynb, so that formatters leave it as it is.
STORED = Path(__file__).with_name("issued_by_generator_1.json")
STORED_KEY = "cstm-key-1-000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f-91267e8a"


def first_version(student, topics):
    return KEY.problem(student, choose_topics([topics]), version=1)


@pytest.mark.parametrize(
    ("student", "topics", "drug", "cost_usual", "qaly_new", "icer"),
    [
        ("Student 01", "1", "Quilmelquin", 46888.698594, 6.8721162448, 18974.635001),
        ("Student 02", "1-4", "Zanpravane", 24073.924394, 13.4218744776, 27973.056652),
        ("Zoë 李", "2,5,7", "Tortavex", 36982.051746, 4.3742181224, 69140.30559),
        ("Student 04", "1-10", "Bremelquin", 36914.914076, 12.7994054198, 13559.253169),
    ],
)
def test_a_key_and_a_student_give_the_same_problem(
    student, topics, drug, cost_usual, qaly_new, icer
):
    p = first_version(student, topics)
    assert drug in title(p)
    found = solver.total(p, "usual", "cost"), solver.total(p, "new", "qaly"), solver.icer(p)
    assert found == pytest.approx((cost_usual, qaly_new, icer), rel=1e-9)


def test_so_does_every_pair_of_topics():
    problems = [first_version(f"Student {n}", f"{n % 10 + 1},{n // 10 + 1}") for n in range(100)]
    base = sum(solver.icer(p) + solver.total(p, "usual", "cost") for p in problems)
    further = sum(solver.net_benefits(p).sum() + sum(r.qaly for r in p.rivals) for p in problems)
    assert (base, further) == pytest.approx((6082254.005004157, 25751.470517234244), rel=1e-9)


def test_so_does_a_practice_seed():
    problem = practice_problem(5, choose_topics(["1-4"]), version=1)
    assert solver.icer(problem) == pytest.approx(16881.209189860663, rel=1e-9)


def test_the_stored_notebook_still_runs(capsys):
    exec("\n".join(code_cells(read_notebook(STORED.read_bytes()))), {})
    assert "13 of 13 answers" in capsys.readouterr().out


@pytest.fixture
def handed_in(tmp_path):
    (tmp_path / "in").mkdir()
    for student in ("Student 01", "Student 02"):
        shutil.copy(STORED, tmp_path / "in" / f"{student}.ipynb")
    (tmp_path / "class.key").write_text(STORED_KEY, encoding="utf-8")
    return tmp_path / "in"


def test_the_stored_notebook_earns_full_marks_for_its_owner_only(handed_in, tmp_path):
    grade_class(handed_in, tmp_path / "out", key=tmp_path / "class.key")
    with (tmp_path / "out" / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
        grades = {row["student"]: (row["status"], row["points"]) for row in csv.DictReader(file)}
    assert grades == {"Student 01": ("graded", "13"), "Student 02": ("issued to another", "")}


def test_without_its_key_it_is_an_error_and_not_a_zero(handed_in, tmp_path):
    with pytest.raises(UserError, match="--key"):
        grade_class(handed_in, tmp_path / "out")
    assert not (tmp_path / "out" / "grades.csv").exists()
