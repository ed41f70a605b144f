"""Adding a week, a late batch or a regrade to one results folder."""

import openpyxl
import pytest

from cstm_teach.errors import UserError
from tests.grading.classroom import FIVE, LESSON, SIX, THREE, put, second, zipped

ROSTER = "student\na\nb\nc"
WEEK_1 = {"a_481_701_x.ipynb": THREE, "b_482_702_x.ipynb": FIVE, "c_483_703_x.ipynb": SIX}
WEEK_2 = {"a_481_801_x.ipynb": SIX, "b_482_802_x.ipynb": second(), "c_483_803_x.ipynb": second()}


@pytest.mark.parametrize("how", ["in turn", "zips in a folder", "folders", "one folder"])
def test_last_weeks_lesson_in_this_weeks_download_replaces_no_mark(weeks, how):
    downloads = {"week 1": WEEK_1, "week 2": WEEK_2}
    for name, files in downloads.items():
        if how == "in turn":
            weeks.grade(files)
        elif how == "one folder":
            put(weeks.root / "in", files)
        elif how == "folders":
            put(weeks.root / "in" / name, files)
        else:
            put(weeks.root / "in", {f"{name}.zip": zipped(files)})
    for _ in range(2):
        weeks.grade(WEEK_2 if how == "in turn" else weeks.root / "in")
        assert (weeks.term()["a", "tiny"], weeks.term()["a", "second"]) == ("3", "wrong lesson")
        assert "--lesson tiny" in weeks.row("a", "second")["needs_a_look"]


def test_moodles_weeks_are_told_apart_in_one_folder(weeks):
    work = [("a_11", "x", THREE), ("b_12", "x", FIVE), ("a_21", "x", SIX), ("b_22", "x", SIX)]
    work.append(("b_22", "y", second()))
    files = {f"{who}_assignsubmission_file/{name}.ipynb": data for who, name, data in work}
    header = "Identifier,Full name,Grade,Maximum Grade\n"
    weeks.grade(files, roster=header + "Participant 21,a,,4\nParticipant 22,b,,4")
    assert [weeks.term()[who, "tiny"] for who in "ab"] == ["3", "5"]
    assert [weeks.term()[who, "second"] for who in "ab"] == ["wrong lesson", "4"]


def test_the_instructor_says_which_lesson_a_download_is_for(weeks):
    weeks.grade(WEEK_1)
    weeks.grade({"a_481_801_x.ipynb": SIX}, lesson=["02_second"])
    assert (weeks.term()["a", "tiny"], weeks.term()["a", "second"]) == ("3", "wrong lesson")
    weeks.grade({"a_481_801_x.ipynb": SIX}, lesson=["tiny"])
    assert weeks.term() == {("a", "tiny"): "6", ("b", "tiny"): "5", ("c", "tiny"): "6"}
    with pytest.raises(UserError, match="says second, but the notebooks are tiny"):
        weeks.grade(WEEK_1, lesson=["second"])
    with pytest.raises(UserError, match=r"can be: .*second"):
        weeks.grade(WEEK_1, lesson=["third"])


@pytest.mark.parametrize("lesson", ["tiny", ""])
def test_a_new_week_keeps_the_overrides_of_the_last(weeks, lesson):
    put(weeks.out, {"overrides.csv": f"student,lesson,points\na,{lesson},4"})
    weeks.grade(WEEK_1, roster=ROSTER)
    weeks.grade({"b_482_802_x.ipynb": second()}, roster="student\nb\nc")
    assert list(weeks.term().values()) == ["4", "missing", "5", "4", "6", "missing"]


def test_an_override_outlasts_a_resubmission_and_says_so(classroom):
    put(classroom.out, {"overrides.csv": "student,points\na,4"})
    classroom.grade(WEEK_1)
    assert classroom.marks({"a_481_801_x.ipynb": SIX + b" "}) == {"a": "4", "b": "5", "c": "6"}
    assert "entered before this file came" in classroom.row("a")["needs_a_look"]


def test_grading_the_first_download_again_does_not_undo_a_resubmission(classroom):
    first = {"A_1_assignsubmission_file/x.ipynb": SIX, "B_2_assignsubmission_file/x.ipynb": FIVE}
    classroom.grade(first)
    classroom.grade({"A_1_assignsubmission_file/x.ipynb": THREE})
    assert classroom.marks(first) == {"A": "3", "B": "5"}


def test_a_regrade_names_the_marks_that_it_could_not_reach(classroom, capsys):
    classroom.grade(WEEK_1)
    classroom.grade({"d_484_704_x.ipynb": FIVE})
    put(classroom.lessons, {"lessons/tiny.py": LESSON.replace("30", "31")})
    assert classroom.marks(WEEK_1) == {"a": "2", "b": "6", "c": "5", "d": "5"}
    assert "1 mark came from other downloads (d)" in capsys.readouterr().out


def test_a_moved_download_or_a_renamed_file_is_no_second_attempt(classroom):
    classroom.grade({"a.ipynb": SIX, "homework.ipynb": FIVE})
    assert classroom.marks({"a.ipynb": SIX, "b.ipynb": FIVE}) == {"a": "6", "b": "5"}
    rows = classroom.grade({"week 1/a.ipynb": SIX, "week 1/b.ipynb": FIVE})
    assert [(row["file"], row["notes"]) for row in rows] == [
        ("week 1/a.ipynb", ""),
        ("week 1/b.ipynb", ""),
    ]
    assert classroom.marks({"c.ipynb": FIVE}) == {"a": "6", "b": "5", "c": "5"}


def test_a_week_that_few_handed_in_is_still_set(weeks):
    weeks.grade({f"s{n}.ipynb": SIX for n in range(11)}, roster="student\ns0\ns1\ns2")
    weeks.grade({"s0.ipynb": second(), "s1.ipynb": second(years=1)})
    assert (weeks.term()["s2", "second"], weeks.row("s0", "second")["needs_a_look"]) == (
        "missing",
        "",
    )


def test_a_roster_in_other_words_keeps_each_students_marks(weeks):
    weeks.grade({"Student A.ipynb": FIVE}, roster="name,email\nStudent A,a@example.org")
    weeks.grade({"s1.ipynb": second()}, roster="login,name,email\ns1,Married Name,a@example.org")
    assert weeks.term() == {("s1", "tiny"): "5", ("s1", "second"): "4"}


def test_the_gradebook_weights_the_weeks_and_shows_who_is_behind(weeks):
    put(weeks.out, {"term.csv": "lesson,weight\ntiny,25%\nsecond,75%"})
    put(weeks.out, {"extensions.csv": "student,lesson,excused\nc,second,yes"})
    weeks.grade(WEEK_1 | {"=1+1_484_704_x.ipynb": SIX}, roster=ROSTER + "\n=1+1")
    weeks.grade({"a_481_801_x.ipynb": second(), "b_482_802_x.ipynb": second(rate=1)})
    sheet = openpyxl.load_workbook(weeks.out / "gradebook.xlsx")["Gradebook"]
    assert [(row[0], *row[2:5], bool(row[6])) for row in sheet.values][1:] == [
        ("Out of", 6, 4, 100, False),
        ("Weight (%)", 25, 75, None, False),
        ("=1+1", 6, "missing", 25, True),
        ("a", 3, 4, 87.5, False),
        ("b", 5, 1, 39.58, True),  # 25 × 5/6 + 75 × 1/4
        ("c", 6, "excused", 100, False),
    ]
    assert sheet["A4"].data_type == "s"
    behind = weeks.text("gradebook.html").partition('id="behind"')[2].partition("</section>")[0]
    assert ("b.html" in behind, "a.html" in behind) == (True, False)


def test_a_damaged_record_changes_nothing_and_can_be_rebuilt(weeks):
    weeks.grade(WEEK_1, roster=ROSTER)
    weeks.grade(WEEK_2)
    before, record = weeks.term(), weeks.out / ".cstm-results" / "term.json"
    record.write_bytes(record.read_bytes()[:99])
    with pytest.raises(UserError, match="is damaged"):
        weeks.grade(WEEK_2)
    record.unlink()
    weeks.update()
    assert weeks.term() == before
