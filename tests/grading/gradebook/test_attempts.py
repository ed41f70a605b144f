import os

import pytest

from cstm_teach.grading.submissions.senders import read_label
from tests.grading.classroom import FIVE, LESSON, SIX, THREE, notebook, notebook_of, put, zipped


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("doejane_4821_993017_lab1.ipynb", ("canvas", "doejane", "4821", False)),
        ("doejane_LATE_4821_993017_10_value.ipynb", ("canvas", "doejane", "4821", True)),
        ("group_1_4821_993017_2024_01_x.ipynb", ("canvas", "group_1", "4821", False)),
        ("zoë_7_9_x.ipynb", ("canvas", "zoë", "7", False)),
        ("LATE_anon_a1B2c_993017_x.ipynb", ("canvas", "anon_a1B2c", "", True)),
        ("doejane_4821_text.html", ("canvas", "doejane", "4821", False)),
        ("Jane Doe_77_assignsubmission_file", ("moodle", "Jane Doe", "77", False)),
        ("Jane Doe_77_assignsubmission_file_", ("moodle", "Jane Doe", "77", False)),
        ("Jane Doe_77_assignsubmission_file_1_2_x.ipynb", ("moodle", "Jane Doe", "77", False)),
        ("12-34 - Jo Doe-Roe - Mar 29, 2018 6:31 PM", ("brightspace", "Jo Doe-Roe", "12", False)),
        ("12-34 - Jo - Mar 2, 2018 1205 PM - a - b.ipynb", ("brightspace", "Jo", "12", False)),
        ("s123_01_cohort_trace.ipynb", None),
        ("01_02_notes.ipynb", None),
    ],
)
def test_labels(name, expected):
    label = read_label(name)
    assert (label and (label.platform, label.name, label.id, label.late)) == expected


@pytest.mark.parametrize(
    ("student", "earlier", "later"),
    [
        ("doe", "doe_481_999_x.ipynb", "doe_LATE_481_1000_x-1.ipynb"),
        (
            "jd1",
            "Lab_1_jd1_attempt_2025-01-31-23-00-00_z.ipynb",
            "Lab_1_jd1_attempt_2025-02-01-08-00-00_a.ipynb",
        ),
        ("Jo", "1-2 - Jo - Mar 9, 2025 11_55 AM/x.ipynb", "1-2 - Jo - Mar 9, 2025 1_05 PM/x.ipynb"),
        (
            "Jo",
            "1-2 - Jo - Mar 9, 2025 1205 AM - x.ipynb",
            "1-2 - Jo - Mar 9, 2025 105 AM - x.ipynb",
        ),
        ("Jo", "1-2 - Jo - 30 March 2025 2359/x.ipynb", "1-2 - Jo - 1 April 2025 0900/x.ipynb"),
    ],
)
def test_the_latest_attempt_wins_even_if_worse_and_the_report_says_so(
    classroom, student, earlier, later
):
    (row,) = classroom.grade({later: THREE, earlier: SIX, "index.html": b"<html>"})
    assert (row["student"], row["points"], row["file"]) == (student, "3", later)
    assert "latest of 2 attempts" in row["notes"]
    assert "An earlier attempt earned more: 6 of 6" in classroom.text("report.html")
    assert earlier in classroom.text("report.html")


def test_outside_an_lms_the_files_dates_decide_and_a_tie_goes_to_the_best(classroom):
    folder = put(classroom.root / "in", {"a/new.ipynb": THREE, "a/old.ipynb": SIX})
    for age, points in [(3600, "3"), (0, "6")]:
        os.utime(folder / "a/new.ipynb", (1e9, 1e9))
        os.utime(folder / "a/old.ipynb", (1e9 - age, 1e9 - age))
        assert classroom.marks(folder) == {"a": points}
    assert "Nothing says which notebook is the latest" in classroom.text("report.html")


def test_a_broken_last_upload_leaves_the_earlier_mark_and_a_flag(classroom):
    (row,) = classroom.grade({"doe_481_100_x.ipynb": FIVE, "doe_481_101_x.ipynb": SIX[:90]})
    assert row["points"] == "5"
    assert "latest readable notebook counts" in row["needs_a_look"]


def test_a_pdf_beside_the_notebook_is_no_problem(classroom):
    (row,) = classroom.grade({"doe_481_100_x.ipynb": FIVE, "doe_481_101_x.pdf": b"%PDF"})
    assert (row["points"], row["needs_a_look"]) == ("5", "")


def test_blackboard_usernames_receipts_and_mangled_names(classroom):
    when = "attempt_2025-02-01-08-00-00"
    marks = classroom.marks(
        {
            f"Lab_1_j_doe_{when}_x.ipynb": SIX,
            f"Lab_1_kim_{when}.txt": b"Name: Kim Roe (kim)\r\nFiles:\r\n\tFilename: 8f3a.ipynb\r\n",
            "8f3a.ipynb": FIVE,
            f"Lab_1_lee_{when}.txt": b"Name: Lee Poe (lee)\nFiles:\n",
        }
    )
    assert marks == {"j_doe": "6", "kim": "5", "lee": "not a notebook"}


def test_namesakes_stay_apart_and_lookalike_names_are_not_canvas(classroom):
    assert classroom.marks({"doe_481_100_x.ipynb": SIX, "doe_482_101_x.ipynb": FIVE}) == {
        "doe (481)": "6",
        "doe (482)": "5",
    }
    blind = {f"Participant_{n}_assignsubmission_file/x.ipynb": x for n, x in [(1, SIX), (2, FIVE)]}
    assert classroom.marks(blind, afresh=True) == {"Participant (1)": "6", "Participant (2)": "5"}
    assert classroom.marks({"lab_1_2_a.ipynb": SIX, "lab_1_2_b.ipynb": FIVE}, afresh=True) == {
        "lab_1_2_a": "6",
        "lab_1_2_b": "5",
    }


SECOND = notebook_of(
    '# open_lesson("second")', "years = 30", "p_stay = 0.65", "def live(p): return p"
)


@pytest.fixture
def two_lessons(classroom):
    second = (
        LESSON.replace("tiny", "second", 1).replace("horizon", "years").replace("survive", "live")
    )
    put(classroom.lessons, {"lessons/second.py": second})
    return classroom


def test_several_lessons_in_several_moodle_downloads(two_lessons):
    first = {f"{name}_assignsubmission_file/x.ipynb": SIX for name in ("A One_1", "B Two_2")}
    second = {"A One_91_assignsubmission_file/x.ipynb": SECOND}
    folder = put(two_lessons.root / "in", {"1.zip": zipped(first), "2.zip": zipped(second)})
    rows = two_lessons.grade(folder, roster="name\nA One\nB Two\n")
    assert [(row["student"], row["lesson"], row["points"] or row["status"]) for row in rows] == [
        ("A One", "second", "3"),
        ("A One", "tiny", "6"),
        ("B Two", "second", "missing"),
        ("B Two", "tiny", "6"),
    ]


def test_a_broken_file_is_put_down_to_the_lesson_that_is_lacking(two_lessons):
    files = {"a/1.ipynb": SIX, "a/2.ipynb": SECOND, "b/1.ipynb": FIVE, "b/2.ipynb": b"{"}
    rows = two_lessons.grade(files | {"c/1.ipynb": b"{"})
    assert [(row["student"], row["lesson"]) for row in rows if row["status"] == "unreadable"] == [
        ("b", "second"),
        ("c", ""),
    ]


def test_one_wrong_notebook_does_not_make_everyone_else_missing(two_lessons):
    files = {f"s{n}.ipynb": notebook(by=n) for n in range(6)} | {"s6.ipynb": SECOND}
    rows = two_lessons.grade(files, roster="student\n" + "\n".join(f"s{n}" for n in range(7)))
    assert [row["student"] for row in rows if row["status"] == "missing"] == ["s6"]
    assert [row["student"] for row in rows if "wrong notebook" in row["needs_a_look"]] == ["s6"]


def test_a_whole_work_folder_is_graded_on_what_was_worked_on(two_lessons):
    def opening(lesson):
        return notebook_of("open_lesson = str", f'open_lesson("{lesson}")')

    folder = {"1.ipynb": FIVE, "2.ipynb": opening("second"), "Untitled.ipynb": notebook_of("1")}
    assert [row["points"] for row in two_lessons.grade({"a.zip": zipped(folder)})] == ["0", "5"]
    folder |= {"3.ipynb": opening("cohort_trace"), "4.ipynb": opening("transition_rewards")}
    two_lessons.out = two_lessons.root / "again"
    (row,) = two_lessons.grade({"a.zip": zipped(folder)})
    assert (row["lesson"], row["points"], row["needs_a_look"]) == ("tiny", "5", "")
    assert "a.zip/2.ipynb" in two_lessons.text("report.html")


def test_blank_and_identical_notebooks_are_flagged(classroom):
    blank = notebook(horizon="...", p_stay="...", survive="...")
    rows = classroom.grade({"a.ipynb": SIX, "b.ipynb": SIX, "c.ipynb": blank, "d.ipynb": blank})
    assert [row["points"] for row in rows] == ["6", "6", "0", "0"]
    assert rows[0]["needs_a_look"] == "The file is identical to that of b."
    assert rows[2]["needs_a_look"] == "Nothing is answered. Was it saved before it was handed in?"
    assert "identical" not in classroom.text("feedback/a.html")


def test_code_that_is_alike_is_flagged_across_batches_and_costs_nothing(classroom):
    def roundabout(name):
        steps = [f"{name} = [abs(p) * k + k**2 for k in range(4)]", f"{name}.sort()"]
        steps += [f"for i in range(len({name})): {name}[i] = {name}[i] / (i + 1) - min(i, 2)"]
        steps += [f"{name} = sum(x * 0 for x in {name} if x > 1) + max(0, p)", f"return 1 - {name}"]
        body = "".join(f"\n    {step}" for step in steps)
        return notebook_of("horizon = 30", "p_stay = 0.65", f"def survive(p):{body}")

    put(classroom.out, {"overrides.csv": "student,points\na,6"})
    classroom.grade({"a.ipynb": roundabout("x1")} | {f"{n}.ipynb": notebook(by=n) for n in "cde"})
    assert set(classroom.marks({"b.ipynb": roundabout("y")}).values()) == {"6"}
    flags = [row["needs_a_look"][:31] for row in classroom.update()]
    assert flags == [
        "The notebook is like that of b.",
        "The notebook is like that of a.",
        *[""] * 3,
    ]
    assert "like that of" not in classroom.text("feedback/a.html")


def test_lessons_with_one_title_get_columns_of_their_own(two_lessons):
    two_lessons.grade({"doe_481_100_x.ipynb": SIX, "doe_481_101_y.ipynb": SECOND})
    header, _, marks = two_lessons.text("canvas.csv").splitlines()
    assert header.endswith(",A tiny lesson: second,A tiny lesson: tiny")
    assert marks.endswith(",3,6")
