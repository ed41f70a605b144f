"""Gradebooks in other languages and on other scales, and rosters that change in mid-term."""

import pytest

from cstm_teach.errors import UserError
from tests.grading.classroom import FIVE, SIX, put, second, table
from tests.grading.platforms import test_moodle as moodle
from tests.grading.platforms.test_canvas import TINY, after_import, gradebook, sent


@pytest.mark.parametrize(
    ("heading", "old", "new", "mark"),
    [
        ("tiny（5512）", "", "", "10"),
        ("A tiny lesson", "", "", "10"),
        (TINY, "Points Possible", "Points possibles", "10"),
        (TINY, "12.00", '"1,200.00"', "1000"),
        (TINY, "12.00", '"1.200,00"', "1000"),
    ],
)
def test_a_column_and_its_points_are_found_however_written(classroom, heading, old, new, mark):
    columns = {heading: ["", "EX", "3"]}
    classroom.grade(sent(FIVE, SIX, SIX), roster=gradebook(columns).replace(old, new))
    assert after_import(classroom, columns) == {heading: [mark, "EX", "3"]}


def test_no_excusal_is_lifted_and_a_tick_is_a_mark(classroom, capsys):
    columns = {TINY: ["Exempt", "Excusé", "entschuldigt", "✓", "-"]}
    classroom.grade(sent(*[SIX] * 5), roster=gradebook(columns))
    assert after_import(classroom, columns)[TINY][3:] == ["✓", "12"]
    assert "holds marks such as ✓" in capsys.readouterr().out
    classroom.update(overwrite=True)
    assert after_import(classroom, columns)[TINY] == [*columns[TINY][:3], "12", "12"]


def test_letters_show_that_a_column_is_other_work(classroom):
    columns = {"Tiny write-up (5513)": ["B+", ""]}
    classroom.grade(sent(SIX, FIVE), roster=gradebook(columns))
    assert after_import(classroom, columns) == columns | {"A tiny lesson": ["6", "5"]}


def test_marks_are_not_left_unscaled_in_silence(classroom, capsys):
    classroom.grade(sent(FIVE), roster=gradebook({TINY: [""]}).replace("12.00", "0.00"))
    assert "has no points in the roster" in capsys.readouterr().out


def test_last_weeks_column_is_not_given_to_this_week_unasked(weeks):
    options = {"roster": gradebook({"Homework 1 (5512)": ["", ""]}), "column": ["Homework 1"]}
    weeks.grade(sent(SIX), **options)
    with pytest.raises(UserError, match="where the marks for tiny went"):
        weeks.grade(sent(None, second(), upload=800), **options)
    weeks.grade(sent(None, second(), upload=800), **options, overwrite=True)
    assert table(weeks.out / "canvas.csv")[1]["Homework 1 (5512)"] == "12"


def test_a_download_is_no_student_whatever_its_folder_is_called(classroom):
    put(classroom.root / "in" / "monday", {"ann_1_11_x.ipynb": SIX, "bo_2_12_x.ipynb": FIVE})
    assert classroom.marks(classroom.root / "in") == {"ann": "6", "bo": "5"}


def test_blackboard_in_another_language_keeps_its_names_and_commas(classroom, capsys):
    roster = 'Nachname,Vorname,Benutzername,"tiny [Gesamt: 12,5 Punkte] |2"\nA,Student,s1,'
    classroom.grade({"Lab_s1_attempt_2025-03-01-08-00-00_x.ipynb": FIVE}, roster=roster)
    assert classroom.text("blackboard.csv").splitlines()[1] == 'A,Student,s1,"10,42"'
    classroom.update(roster=roster.replace("Punkte", "Letter"))
    assert 'Letter] |2" is not in points' in capsys.readouterr().out


def test_a_locked_grade_is_not_said_to_change(classroom, capsys):
    roster = moodle.worksheet(("", "No", "", ""), ("", "Yes", "", ""))
    classroom.grade(moodle.sent(SIX, FIVE), roster=roster.replace("Group", "Grade can be changed"))
    assert moodle.filled(classroom) == ["", "10.00"]
    assert "1 mark cannot go in" in capsys.readouterr().out


@pytest.mark.parametrize("ours", ["6 of 6 points.", "5 of 6 points.</p><p>survive: wrong."])
def test_an_instructors_remark_on_an_exercise_is_not_taken_for_ours(classroom, ours):
    cell = f"<p>A tiny lesson: {ours}</p><p>horizon: see me.</p>"
    classroom.grade(moodle.sent(SIX), roster=moodle.worksheet(("", "", "", cell)))
    assert moodle.filled(classroom, "Feedback comments") == [
        "<p>A tiny lesson: 6 of 6 points.</p><p>horizon: see me.</p>"
    ]


def test_a_new_address_is_the_same_student_and_a_new_number_is_not(classroom, capsys):
    roster = "name,email,id\nAnn,a@example.org,1\nBo,b@example.org,\nCy,c@example.org,3"
    classroom.grade({"Ann.ipynb": SIX, "Bo.ipynb": FIVE, "Cy.ipynb": SIX}, roster=roster)
    rows = classroom.update(roster=roster.replace("b@", "bo@").replace("c@example.org,3", ",4"))
    marks = {row["student"]: row["points"] for row in rows}
    assert marks == {"Ann": "6", "Bo": "5", "Cy": "", "Cy (earlier)": "6"}
    said = capsys.readouterr().out
    assert "Bo has a new email address" in said
    assert 'are under "Cy (earlier)"' in said
