import openpyxl
import pytest

from cstm_teach.errors import UserError
from tests.grading.classroom import FIVE, THREE, put, table

FILES = {"a.ipynb": FIVE, "007.ipynb": THREE, "c.pdf": b"%PDF"}
OVERRIDES = "student,lesson,exercise,points,comment\n"
WEIGHTS = "lesson,exercise,weight\n"


def test_the_sheets_start_blank_and_change_nothing(classroom):
    first = classroom.grade(FILES)
    assert [tuple(row.values()) for row in table(classroom.out / "weights.csv")] == [
        ("tiny", "", "6", ""),
        ("tiny", "horizon", "1", ""),
        ("tiny", "p_stay", "2", ""),
        ("tiny", "survive", "3", ""),
    ]
    assert classroom.grade(FILES) == first


@pytest.mark.parametrize(
    ("weights", "a", "other", "most"),
    [
        (WEIGHTS + "tiny,horizon,5", "5", "7", "10"),
        (WEIGHTS + "tiny,horizon,5\n01_tiny,,100", "50", "70", "100"),
        (WEIGHTS + "tiny,survive,0", "2", "3", "3"),
        ("\ufeffLesson;Exercise;Weight\r\ntiny;Horizon;0,5\r\n;;\r\n", "5", "2.5", "5.5"),
    ],
)
def test_weights(classroom, weights, a, other, most):
    put(classroom.out, {"weights.csv": weights})
    rows = classroom.grade(FILES)
    assert [(row["points"], row["max_points"]) for row in rows] == [
        (other, most),
        (a, most),
        ("", most),
    ]
    own = [row for row in table(classroom.out / "exercises.csv") if row["student"] == "a"]
    assert sum(float(row["points"]) for row in own) == float(a)


def test_overrides_survive_a_regrade_and_are_never_rewritten(classroom):
    classroom.grade(FILES)
    typed = (
        OVERRIDES + "A,tiny,horizon,0.5,Nearly <b>\n7,,,4,\nc,tiny,,6,Marked on paper"
    ).encode()
    put(classroom.out, {"overrides.csv": typed})
    for timeout in (30, 31):
        assert classroom.marks(FILES, timeout=timeout) == {"a": "5.5", "007": "4", "c": "6"}
    assert (classroom.out / "overrides.csv").read_bytes() == typed
    assert "Nearly &lt;b&gt;" in classroom.text("feedback/a.html")
    assert {row["overridden"] for row in table(classroom.out / "grades.csv")} == {"yes"}


def test_a_sheet_saved_as_a_workbook_counts(classroom):
    classroom.grade(FILES)
    book = openpyxl.Workbook()
    for row in [["student", "lesson", "points"], ["a", "tiny", 1.5]]:
        book.active.append(row)
    book.save(classroom.out / "overrides.xlsx")
    assert classroom.marks(FILES)["a"] == "1.5"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("overrides", "zed,tiny,,1", "row 2: there is no student 'zed'"),
        ("overrides", "a,tiny,horizn,1", "Did you mean 'horizon'"),
        ("overrides", "a,tiny,horizon,10", "10 is more than the maximum of 1"),
        ("overrides", "a,tiny,,nan", "must be a number"),
        ("overrides", "a,tiny,,-1", "0 or more"),
        ("overrides", "a,tiny,,1\na,tiny,,2", "row 3: this mark is already overridden"),
        ("overrides", "c,tiny,horizon,1", "no marks by exercise"),
        ("overrides", "a,tiny,,1,Good, thanks", "more cells than headings"),
        ("weights", "tinny,,1", "Did you mean 'tiny'"),
        ("weights", "tiny,,50%", "must be a number"),
        ("weights", 'tiny,,"1,000"', "could be two numbers"),
    ],
)
def test_a_faulty_row_is_named_and_the_last_results_stand(classroom, name, text, message):
    before = classroom.grade(FILES)
    put(classroom.out, {f"{name}.csv": (WEIGHTS if name == "weights" else OVERRIDES) + text})
    with pytest.raises(UserError, match=message):
        classroom.grade(FILES)
    assert table(classroom.out / "grades.csv") == before


def test_a_misspelt_heading_is_not_passed_over(classroom):
    put(classroom.out, {"overrides.csv": "student,exercises,points\na,horizon,1"})
    with pytest.raises(UserError, match="Head it `exercise`"):
        classroom.grade(FILES)
