"""The commands of docs/instructors/teaching.md, on the real lesson and in the real sandbox."""

import subprocess
import sys
from importlib.metadata import version

import pytest

from cstm_teach.errors import UserError
from cstm_teach.grading.demo import write_demo
from tests.grading.classroom import put, table


def cstm(*arguments, folder):
    command = [sys.executable, "-m", "cstm_teach", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_demonstration_class(tmp_path):
    folder = tmp_path / "démo class"
    cstm("demo", str(folder), folder=tmp_path)
    grade = ("grade", "submissions.zip", "--roster", "roster.csv", "--out", "results")
    said = cstm(*grade, "--timeout", "5", folder=folder)
    assert "12 graded" in said

    rows = table(folder / "results/grades.csv")
    lost = [float(r["max_points"]) - float(r["points"]) for r in rows if r["status"] == "graded"]
    assert lost == [0, 3, 2, 4, 6, 1, 2, 2, 3, 0, 1, 2]  # a point for each planted fault
    assert [row["status"] for row in rows[12:]] == ["unreadable", "not a notebook", "missing"]
    flagged = [row["student"][-2:] for row in rows if row["needs_a_look"]]
    assert flagged == ["07", "08", "13", "14"]
    named = {(row["exercise"], row["mistake"]) for row in table(folder / "results/exercises.csv")}
    assert named >= {
        ("next_state", "P @ m"),
        ("cohort_trace", "T rows for T + 1"),
        ("total_reward", "cycle 0 not counted"),
        ("total_reward", "same result for every input"),
        ("state_at", "power taken entry by entry"),
        ("is_valid_matrix", "exact comparison of decimals"),
    }
    assert table(folder / "results/canvas.csv")[1]["Cohort trace (5512)"] == "20"


def test_the_demonstration_overwrites_nothing(tmp_path):
    put(tmp_path, {"roster.csv": "mine"})
    with pytest.raises(UserError, match="already exists"):
        write_demo(tmp_path)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"mine"]


def test_version(tmp_path):
    assert cstm("--version", folder=tmp_path).split() == ["cstm-teach", version("cstm-teach")]
