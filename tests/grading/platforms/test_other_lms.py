"""Blackboard, Brightspace and Google Classroom."""

import pytest

from tests.grading.classroom import FIVE, SIX, THREE

BLACKBOARD = """\
"Last Name"\t"First Name"\t"Username"\t"Student ID"\t"Last Access"\t"Availability"\t\
"Total [Total Pts: up to 30 Score] |1"\t"Lab 1 [Total Pts: 12 Score] |2"\t\
"Quiz [Total Pts: 5 Score] |3"
"A"\t"Student"\t"s1"\t"007"\t"2025-03-01 09:00:00"\t"Yes"\t"4.00"\t"Needs Grading"\t"4.00"
"B"\t"Student"\t"s2"\t"008"\t""\t"Yes"\t"9.00"\t"9.00"\t""
"C"\t"Student"\t"s3"\t"009"\t""\t"Yes"\t""\t"Exempt"\t""
"""
BRIGHTSPACE = """\
OrgDefinedId,Username,Last Name,First Name,Quiz Points Grade <Numeric MaxPoints:5>,\
Tiny Points Grade <Numeric MaxPoints:12 Weight:10 Category:Labs CategoryWeight:15>,\
End-of-Line Indicator
#007,#s1,A,Student,4,,#
#008,#s2,B,Student,,9,#
"""


def test_blackboards_file_gets_the_named_column_and_no_other(classroom, capsys):
    files = {f"Lab 1_s{n}_attempt_2025-03-01-08-00-00_x.ipynb": FIVE for n in (1, 2, 3)}
    classroom.grade(files, roster=BLACKBOARD.encode("utf-16"))
    assert not (classroom.out / "blackboard.csv").exists()
    assert 'It has "Lab 1 [Total Pts: 12 Score] |2", "Quiz' in capsys.readouterr().out
    classroom.update(column=["Lab 1"])
    assert classroom.text("blackboard.csv").splitlines() == [
        "Last Name,First Name,Username,Student ID,Lab 1 [Total Pts: 12 Score] |2",
        "A,Student,s1,007,10",
    ]


def test_brightspaces_file_keeps_its_own_marks_and_line_ends(classroom):
    classroom.grade({"1-2 - Student A - Mar 9, 2025 105 PM/x.ipynb": THREE}, roster=BRIGHTSPACE)
    header, row = classroom.text("brightspace.csv").splitlines()
    assert header == "OrgDefinedId,Username," + BRIGHTSPACE.splitlines()[0].split(",", 5)[5]
    assert row == "#007,#s1,6,#"


@pytest.mark.parametrize("name", ["Lab 1/Student 0{} - lab.ipynb", "Lab 1/lab - Student 0{}.ipynb"])
@pytest.mark.parametrize("extra", [None, ",,Points,100", "Points,,,100\nDate,,,3-Mar-25"])
def test_in_google_classroom_nobody_is_called_lab_1_points_or_date(classroom, name, extra):
    roster = f"Last Name,First Name,Email Address,Lab 1\n{extra}\n01,Student,,\n02,Student,,"
    marks = classroom.marks({name.format(1): SIX, name.format(2): FIVE}, roster=extra and roster)
    assert marks == {"Student 01": "6", "Student 02": "5"}
