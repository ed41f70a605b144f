"""Personal assignments, graded with the usual reports."""

import pytest

from cstm_teach.errors import UserError
from cstm_teach.grading.assignments import assign_class, issued_to
from cstm_teach.grading.pipeline import grade_class, update_gradebook
from cstm_teach.grading.submissions.notebook_file import read_notebook
from tests.grading.classroom import fill_in, put, table, unzipped


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    root = put(tmp_path_factory.mktemp("course"), {"roster.csv": "student\na\nb\nc\nd\n"})
    assign_class(root / "roster.csv", root / "key", root / "blank")
    assign_class(root / "roster.csv", root / "key", root / "solved", solutions=True)
    assign_class(root / "roster.csv", root / "old key", root / "old", only=["d"])
    return root


def test_own_blank_borrowed_renamed_and_stray_assignments(course, tmp_path):
    sent = {"a": "solved/a", "b": "solved/a", "c": "blank/c", "e": "old/d", "homework": "solved/d"}
    files = {f"{who}.ipynb": (course / f"{x}.ipynb").read_bytes() for who, x in sent.items()}
    grade_class(put(tmp_path / "in", files), tmp_path / "out", key=course / "key")
    a, b, c, e, renamed = table(tmp_path / "out/grades.csv")
    assert a["points"] == a["max_points"] != "0"
    assert (b["status"], b["points"]) == ("issued to another", "")
    assert "issued to a." in b["reason"]
    assert (c["status"], c["points"]) == ("graded", "0")
    assert (e["status"], e["points"]) == ("wrong key", "")
    assert renamed["points"] == a["max_points"]
    assert "issued to d." in renamed["needs_a_look"]


@pytest.mark.parametrize(
    ("key", "message"), [(None, "Add --key"), ("old key", "not the key"), ("lost", "lost")]
)
def test_a_wrong_or_missing_key_is_an_error(course, tmp_path, key, message):
    with pytest.raises(UserError, match=message):
        grade_class(course / "solved", tmp_path / "out", key=key and course / key)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("sender", ["student01", "01student"])
def test_canvas_may_run_the_owners_name_together_either_way(tmp_path, sender):
    put(tmp_path, {"roster.csv": 'student\nStudent 01\n"02, Student"\nStudent 03'})
    assign_class(tmp_path / "roster.csv", tmp_path / "key", tmp_path / "issued")
    two, one, _ = (path.read_bytes() for path in sorted((tmp_path / "issued").glob("*.ipynb")))
    sent = {f"{sender}_481_701_x": one, "student02_482_702_x": two, "student03_483_703_x": one}
    folder = put(tmp_path / "in", {f"{name}.ipynb": data for name, data in sent.items()})
    grade_class(folder, tmp_path / "out", key=tmp_path / "key", jobs=1)
    rows = table(tmp_path / "out/grades.csv")
    assert ["issued to" in row["needs_a_look"] for row in rows] == [False, False, True]


WORKSHEET = """Identifier,Full name,Email address,Status,Grade,Maximum Grade,Last modified (grade)
Participant 11,Student 01,one@example.org,No submission,,14,-
Participant 12,Student 02,two@example.org,No submission,,14,-
"""


def test_from_moodles_hand_out_to_a_total_with_a_written_answer(tmp_path):
    roster, key = put(tmp_path, {"sheet.csv": WORKSHEET}) / "sheet.csv", tmp_path / "key"
    asked = {"ask": ["What should the payer do?"], "points": [4], "topics": ["1"]}
    assign_class(roster, key, tmp_path / "issued", **asked)
    assign_class(roster, key, tmp_path / "solved", solutions=True, **asked)
    assert not list((tmp_path / "solved").glob("*.zip"))
    handed_out = unzipped(tmp_path / "issued/moodle-upload.zip")
    assert list(handed_out) == [
        "Student 01_11_assignsubmission_file/assignment.ipynb",
        "Student 02_12_assignsubmission_file/assignment.ipynb",
    ]
    first, second = handed_out
    solved = sorted((tmp_path / "solved").iterdir())[0].read_bytes()
    assert issued_to(read_notebook(solved)) == issued_to(read_notebook(handed_out[first]))
    answered = solved.replace(b'"...\\n"', b'"Fund it, at a lower price.\\n"')
    sent = put(tmp_path / "in", {first: answered, second: handed_out[second]})
    out = tmp_path / "out"
    grade_class(sent, out, key=key, roster=roster, jobs=1)
    assert [row["status"] for row in table(out / "grades.csv")] == ["incomplete", "graded"]
    (row,) = table(out / "written.csv")
    assert "Fund it, at a lower price." in row.values()
    fill_in(out / "written.csv", {row["student"]: {"points": "3"}})
    update_gradebook(out)
    marks = [(row["points"], row["max_points"]) for row in table(out / "grades.csv")]
    assert marks == [("13", "14"), ("0", "14")]
