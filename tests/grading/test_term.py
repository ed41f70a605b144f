"""A made-up class on Moodle goes through a term, with the real commands and the real sandbox."""

import json
from contextlib import nullcontext
from pathlib import Path

import openpyxl
from typer.testing import CliRunner

from cstm_teach.cli import app
from cstm_teach.grading import class_marking
from tests.grading.classroom import (
    FIVE,
    LATER_LESSONS,
    LESSON,
    THREE,
    essay,
    fill_in,
    notebook_of,
    put,
    second,
    table,
    unzipped,
    zipped,
)

WORKSHEET = "Identifier,Full name,Status,Grade,Maximum Grade,Last modified (grade)"


def cstm(command):
    done = CliRunner().invoke(app, command.split(), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


def download(week, *, late="", marks=("", "", ""), **sent):
    """Write week.zip and its worksheet. A student's files are a notebook, or are given by name."""
    files, rows = {}, [WORKSHEET]
    for number, (who, mark) in enumerate(zip("abc", marks, strict=True), start=10 * week):
        status = "Submitted" + " - 1 day 2 hours late" * (who == late)
        rows.append(f"Participant {number},{who},{status},{mark},100.00,-")
        own = sent.get(who, {})
        for name, data in (own if isinstance(own, dict) else {"x.ipynb": own}).items():
            files[f"{who}_{number}_assignsubmission_file/{name}"] = data
    put(Path(), {"week.zip": zipped(files), "worksheet.csv": "\n".join(rows)})


def grade(options=""):
    cstm(f"grade week.zip --roster worksheet.csv --out results --lessons own --jobs 1 {options}")
    return imported()


def imported():
    return [row["Grade"] for row in table(Path("results/moodle.csv"))]


def showing_a_tick(notebook):
    saved = json.loads(notebook)
    output = {"output_type": "stream", "name": "stdout", "text": "✓ rate: right"}
    saved["cells"].append({"cell_type": "code", "source": "# .check()", "outputs": [output]})
    return json.dumps(saved).encode()


def test_three_weeks_a_late_batch_a_regrade_and_an_assignment(tmp_path, monkeypatch, marker):
    monkeypatch.setattr(class_marking, "Marker", lambda **_: nullcontext(marker))  # started once
    monkeypatch.chdir(tmp_path)
    results = Path("results")
    put(Path("own"), {"lessons/tiny.py": LESSON.replace("30", "31"), **LATER_LESSONS})
    weights = "lesson,weight,daily_penalty\nall,20,10\nassignment,40"
    put(results, {"term.csv": weights})

    cells = ("import helpers", "survive = helpers.survive", "horizon = 30", "p_stay = 0.65")
    helped = {
        "x.ipynb": notebook_of(*cells),
        "helpers.py": b"def survive(p):\n    return 1 - p",
    }
    download(1, a=helped, b=FIVE)
    assert grade("--lesson tiny") == ["83.33", "100.00", ""]

    download(2, a=second(), b=helped, c=showing_a_tick(second(rate=1)))
    assert grade() == ["100.00", "", "25.00"]
    doubts = {row["student"]: row["needs_a_look"] for row in table(results / "grades.csv")}
    assert "handed in for `second`" in doubts["b"]
    assert "saved score" in doubts["c"]
    put(results, {"overrides.csv": "student,lesson,points\nb,second,2"})

    put(Path("own"), {"lessons/tiny.py": LESSON})  # the answer to `horizon` was wrong
    download(1, a=helped, b=FIVE, marks=("83.33", "100.00", ""))
    assert grade() == ["100.00", "83.33", ""]

    download(3, a=essay("Fund it."), b=essay("Do not."))
    assert grade() == ["", "", ""]
    fill_in(results / "written.csv", {"a": {"points": "8"}, "b": {"points": 3, "comment": "Why?"}})
    cstm("gradebook results")
    assert imported() == ["100.00", "50.00", ""]
    feedback = unzipped(results / "moodle-feedback.zip")
    assert b"Why?" in feedback["b_31_assignsubmission_file/feedback.html"]

    download(1, c=THREE, late="c", marks=("100.00", "83.33", ""))
    assert grade() == ["100.00", "83.33", "30.00"]  # half marks, less 10% on each of two days

    download(4)
    cstm("assign worksheet.csv --key key --out issued --student a --student b")
    cstm("assign worksheet.csv --key key --out solved --student a --solutions")
    blank = unzipped("issued/moodle-upload.zip")["b_41_assignsubmission_file/assignment.ipynb"]
    download(4, a=Path("solved/a.ipynb").read_bytes(), b=blank)
    assert grade("--key key") == ["100.00", "0.00", ""]

    rows = list(openpyxl.load_workbook(results / "gradebook.xlsx")["Gradebook"].values)
    assert [row[2:7] for row in rows[3:]] == [
        (6, 4, 10, 10, 100),
        (5, 2, 5, 0, 36.67),  # 20 × (5/6 + 2/4 + 5/10)
        (1.8, 1, "missing", "missing", 11),
    ]
