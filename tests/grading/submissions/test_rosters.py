import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach.errors import UserError
from cstm_teach.grading.submissions.roster import read_roster
from cstm_teach.grading.submissions.spelling import name_forms, squash
from tests.grading.classroom import FIVE, SIX, THREE, put, table

CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Essay (1),Week 1: tiny (5512),Final Score
,,,,,,Manual Posting,
    Points Possible,,,,,5.00,12.00,(read only)
"Doe, Jane",481,007,jd1,A,4,,80
"Doe, Jane",482,008,jd2,A,4,,80
"Roe, Zoë",483,009,zr1,B,4,,80
"Student, Test",999,,,A,,,
"""
MOODLE = """\ufeff\
Identifier,Full name,Status,Grade,Maximum Grade,Last modified (grade),Feedback comments
Participant 1,A One,Submitted,,100.00,-,
Participant 2,B Two,Submitted,,100.00,-,Seen.
Participant 3,C Three,Submitted,,100.00,-,
Participant 4,D Four,No submission,55.00,100.00,"Monday, 3 March 2025, 9:00 AM",
"""
MOODLE_FILES = {
    "A One_1_assignsubmission_file/x.ipynb": FIVE,
    "B Two_2_assignsubmission_file/x.ipynb": THREE,
    "C Three_3_assignsubmission_file/x.pdf": b"%PDF",
}


@pytest.mark.parametrize(
    "data",
    [
        "student,name\n007,Zoë Roe\ns2,Jo Doe\n".encode(),
        "student,name,mark\n007,Zoë Roe,1\ns2,Jo Doe,2\nTotal,,3".encode(),
        "\ufeffStudent ; Name\r\n007;Zoë Roe\r\n;\r\ns2;Jo Doe".encode(),
        "student\tname\n007\tZoë Roe\ns2\tJo Doe\n".encode("utf-16"),
        "Class list\n\nLast Name,First Name,Username\nRoe,Zoë,007\nDoe,Jo,s2\n".encode("cp1252"),
        "OrgDefinedId,Last Name,First Name,End-of-Line\n#007,Roe,Zoë,#\n#s2,Doe,Jo,#".encode(),
    ],
)
def test_rosters_as_they_are_saved(tmp_path, data):
    students = read_roster(put(tmp_path, {"r.csv": data}) / "r.csv").students
    assert [(s.id, s.name) for s in students] == [("007", "Zoë Roe"), ("s2", "Jo Doe")]


def test_a_typed_list_keeps_its_punctuation(tmp_path):
    (tmp_path / "list.csv").write_text('student\nDoe, Jo\n"Roe, Al"\na|b\nc;d\ne,f\ng,\n')
    students = read_roster(tmp_path / "list.csv").students
    assert [s.id for s in students] == ["Doe, Jo", "Roe, Al", "a|b", "c;d", "e,f", "g"]


def test_a_workbook_with_numbers_for_ids(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Student number", "Surname", "Name"], [20250001, "Roe", "Zoë"]]:
        book.active.append(row)
    book.save(tmp_path / "r.xlsx")
    (student,) = read_roster(tmp_path / "r.xlsx").students
    assert (student.id, student.name) == ("20250001", "Zoë Roe")


@pytest.mark.parametrize(
    ("text", "message"),
    [("a,b\n1,2", "no column"), ("student\n", "no students"), ("student\na\na", "'a' 2 times")],
)
def test_a_roster_that_cannot_be_used_says_why(tmp_path, text, message):
    with pytest.raises(UserError, match=message):
        read_roster(put(tmp_path, {"r.csv": text}) / "r.csv")


@given(st.lists(st.text("abcëéÅøß'-", min_size=1).filter(squash), min_size=2, max_size=4))
def test_a_surname_may_come_first_or_last(parts):
    assert squash(f"{parts[-1].upper()}, {' '.join(parts[:-1])}") in name_forms(" ".join(parts))


def test_files_are_matched_by_anything_the_roster_calls_a_student(classroom):
    roster = (
        "name,login,email\nZoë Roe,zr1,\nJo Doe,jd1,j.doe@example.org\nAnn Lee,al1,\nK Poe,kp1,"
    )
    files = {"ROE_zoe.ipynb": SIX, "j.doe.ipynb": FIVE, "kp1_01_tiny (2).ipynb": SIX}
    assert classroom.marks(files | {"Mary Ann Lee.ipynb": THREE}, roster=roster) == {
        "zr1": "6",
        "jd1": "5",
        "kp1": "6",
        "al1": "missing",
        "Mary Ann Lee": "3",
    }
    assert "Not on the roster" in classroom.text("report.html")


def test_an_ambiguous_match_gets_no_mark_until_the_instructor_settles_it(classroom):
    roster, files = "name,login\nJo Doe,jd1\nJo Doe,jd2\n", {"Jo Doe.ipynb": FIVE}
    marks = classroom.marks(files, roster=roster)
    assert marks == dict.fromkeys(["jd1", "jd2", "Jo Doe"], "ambiguous")
    assert "It could be from jd1 or jd2" in classroom.text("report.html")
    assert "jd1" not in classroom.text("feedback/jo_doe.html")
    assert table(classroom.out / "matches.csv") == [{"sent_as": "Jo Doe", "student": ""}]
    put(classroom.out, {"matches.csv": "sent_as,student\nJo Doe,jd2"})
    assert classroom.marks(files, roster=roster) == {"jd1": "missing", "jd2": "5"}
    assert [page.name for page in (classroom.out / "feedback").iterdir()] == ["jd2.html"]


def test_two_people_who_fit_one_row_are_not_merged(classroom):
    files = {"doejo_481_100_x.ipynb": SIX, "doejo_482_101_x.ipynb": THREE}
    assert set(classroom.marks(files, roster="name\nJo Doe").values()) == {"ambiguous"}


def test_canvas_import_uses_the_gradebooks_ids_column_and_points(classroom):
    files = {"doejane_482_100_x.ipynb": FIVE, "roezoë_483_101_x.pdf": b"%PDF"}
    classroom.grade(files | {"doejane_777_102_x.ipynb": SIX}, roster=CANVAS)
    assert classroom.text("canvas.csv").splitlines() == [
        "Student,ID,SIS User ID,SIS Login ID,Section,Week 1: tiny (5512)",
        "Points Possible,,,,,12",
        '"Doe, Jane",482,008,jd2,A,10',
    ]


def test_ids_that_were_saved_as_floats_still_match(classroom):
    classroom.grade({"doejane_482_100_x.ipynb": FIVE}, roster=CANVAS.replace("482", "482.0"))
    assert '"Doe, Jane",482,008,jd2,A,10' in classroom.text("canvas.csv")


def test_canvas_import_needs_no_roster(classroom):
    classroom.grade({"doejane_482_100_x.ipynb": FIVE})
    assert classroom.text("canvas.csv").splitlines() == [
        "Student,ID,SIS User ID,SIS Login ID,Section,A tiny lesson",
        "Points Possible,,,,,6",
        "doejane,482,,,,5",
    ]


def test_the_moodle_worksheet_changes_only_in_grades_and_empty_comments(classroom):
    classroom.grade(MOODLE_FILES, roster=MOODLE)
    expected = table(classroom.root / "roster.csv")
    comment = "<p>A tiny lesson: 5 of 6 points.</p><p>horizon: that counts rows.</p>"
    expected[0] |= {"Grade": "83.33", "Feedback comments": comment}
    expected[1] |= {"Grade": "50.00"}
    assert table(classroom.out / "moodle.csv") == expected


def test_a_translated_worksheet_keeps_its_decimal_comma(classroom):
    header = "ID;Vollständiger Name;E-Mail-Adresse;Status;Bewertung;Bestwertung;Zuletzt geändert"
    classroom.grade(MOODLE_FILES, roster=f"{header}\nTeilnehmer/in1;A One;;;;12,00;-")
    assert table(classroom.out / "moodle.csv")[0]["Bewertung"] == "10,00"


def test_a_worksheet_that_cannot_be_filled_costs_nothing_else(classroom, capsys):
    marks = classroom.marks(MOODLE_FILES, roster=MOODLE.replace("Maximum Grade", "Scale"))
    assert marks["A One"] == "5"
    assert "moodle.csv was not written" in capsys.readouterr().out


def test_a_pasted_markdown_table_has_no_fences_or_rules_as_students(tmp_path):
    for text in (
        "The class:\n```csv\nstudent\ns1\n```\nAnd one more:\n```\ns2\n```\nThat is all.",
        "student\n```\ns1\ns2\n```",
        "| student |\n|---|\n| s1 |\n| s2 |\n",
        "student\n- s1\n- s2\n---",
    ):
        students = read_roster(put(tmp_path, {"r.csv": text}) / "r.csv").students
        assert [student.id for student in students] == ["s1", "s2"]


@pytest.mark.parametrize("roster", [None, "student\ns01\ns02\ns03"])
def test_sections_are_not_students(classroom, roster):
    files = {"Section A/s01.ipynb": SIX, "Section A/s02.ipynb": FIVE, "Section B/s03.ipynb": THREE}
    assert classroom.marks(files, roster=roster) == {"s01": "6", "s02": "5", "s03": "3"}


def test_a_lone_student_is_not_named_after_the_assignments_folder(classroom):
    assert classroom.marks({"Lab 1/Student 01 - lab.ipynb": SIX}) == {"Student 01": "6"}
