import json

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from cstm_teach.errors import UserError
from tests.grading.classroom import FIVE, SIX, THREE, put, second, table, unzipped

TINY = "Week 1: tiny (5512)"


def gradebook(columns):
    """An export in which every column is out of 12. `columns` has each one's cells, in order."""
    lines = [f"Student,ID,SIS User ID,SIS Login ID,Section,{','.join(columns)},Final Score"]
    lines.append(f"    Points Possible,,,,,{'12.00,' * len(columns)}(read only)")
    for n, cells in enumerate(zip(*columns.values(), strict=True), start=1):
        lines.append(f"Student {n},48{n},,s{n},A,{','.join(cells)},50")
    return "\n".join(lines)


def sent(*notebooks, upload=700):
    return {f"student{n}_48{n}_{upload}{n}_x.ipynb": x for n, x in enumerate(notebooks, 1) if x}


def after_import(classroom, columns):
    """What Canvas then holds: each cell in the file replaces its own, even if it is blank."""
    held = {heading: list(cells) for heading, cells in columns.items()}
    size = len(next(iter(columns.values())))
    for path in classroom.out.glob("canvas*.csv"):
        for row in table(path)[1:]:
            for heading in list(row)[5:]:
                held.setdefault(heading, [""] * size)[int(row["ID"]) - 481] = row[heading]
    return held


def test_marks_and_excusals_already_there_are_kept(classroom, capsys):
    columns = {TINY: ["", "15.00", "EX", "EX", "7.00", "-1.00"]}
    classroom.grade(sent(FIVE, None, None, SIX, THREE), roster=gradebook(columns))
    assert after_import(classroom, columns) == {TINY: ["10", "15.00", "EX", "EX", "7.00", "-1.00"]}
    assert f'column "{TINY}". 1 mark will change.' in capsys.readouterr().out
    assert "Excused in Canvas, yet work was handed in" in classroom.row("Student 4")["needs_a_look"]
    assert "Canvas has 7.00" in classroom.row("Student 5")["needs_a_look"]
    classroom.update(overwrite=True)
    assert after_import(classroom, columns) == {TINY: ["10", "15.00", "EX", "EX", "6", "-1.00"]}


@settings(
    max_examples=10,
    phases=[Phase.generate],
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.data())
def test_an_import_fills_empty_cells_and_changes_no_other(weeks, tmp_path_factory, data):
    def three(*choices):
        return data.draw(st.tuples(*[st.sampled_from(choices)] * 3))

    weeks.out = tmp_path_factory.mktemp("results")
    cells = ("", "EX", "0.00", "7.50", "N/A")
    columns = {heading: three(*cells) for heading in (TINY, "second (5513)", "Quiz (5514)")}
    first, later = (SIX, *three(SIX, None, b"{")[1:]), (second(), *three(second(), None)[1:])
    weeks.grade(sent(*first) | sent(*later, upload=800), roster=gradebook(columns))
    expected = {heading: list(cells) for heading, cells in columns.items()}
    for heading, work in [(TINY, first), ("second (5513)", later)]:
        for n, notebook in enumerate(work):
            if notebook not in (None, b"{") and not expected[heading][n]:
                expected[heading][n] = "12"
    assert after_import(weeks, columns) == expected


@pytest.mark.parametrize("other", ["Reading quiz: tiny (5513)", "Tiny models, part B (5513)"])
def test_another_assignment_is_not_written_over_and_the_column_can_be_named(
    classroom, capsys, other
):
    columns = {"Homework 1 (5512)": ["", ""], other.replace(",", ""): ["3.00", ""]}
    classroom.grade(sent(SIX, FIVE), roster=gradebook(columns))
    assert after_import(classroom, columns) == columns | {"A tiny lesson": ["6", "5"]}
    said = capsys.readouterr().out
    assert 'new column "A tiny lesson"' in said
    assert '--column "HEADING". It has "Homework 1 (5512)"' in said
    classroom.update(column=["homework 1"])
    assert after_import(classroom, columns) == columns | {"Homework 1 (5512)": ["12", "10"]}
    with pytest.raises(UserError, match="no column of points called 'Homework'"):
        classroom.update(column=["Homework"])


def test_a_late_batch_and_a_regrade_change_only_their_own_marks(classroom, capsys):
    heading = "Homework 1 (5512)"
    first = gradebook({heading: ["", "", ""]})
    classroom.grade(sent(FIVE, FIVE), roster=first, column=[heading])
    columns = {heading: ["10.00", "11.00", ""]}  # the second was raised by hand in Canvas
    classroom.grade(sent(None, None, THREE, upload=800), roster=gradebook(columns))
    assert [row["ID"] for row in table(classroom.out / "canvas.csv")] == ["", "483"]
    classroom.grade(sent(SIX, SIX, upload=900), roster=gradebook(columns))
    assert after_import(classroom, columns) == {heading: ["12", "11.00", ""]}
    assert "2 earlier marks changed: Student 1 tiny 5 to 6;" in capsys.readouterr().out


def test_without_an_export_a_column_that_is_in_use_is_left_alone(classroom, capsys):
    classroom.grade(sent(SIX), roster=gradebook({TINY: ["", "EX"]}))
    classroom.grade(sent(None, FIVE))
    assert not list(classroom.out.glob("canvas*.csv"))
    assert "with a fresh export as --roster" in capsys.readouterr().out


@pytest.mark.parametrize("has_roster", [True, False])
def test_week_two_leaves_week_one_untouched(weeks, has_roster):
    heading = TINY if has_roster else "A tiny lesson"
    columns = {heading: ["", ""], "second (5513)": ["", ""]}
    weeks.grade(sent(THREE, FIVE), roster=gradebook(columns) if has_roster else None)
    columns = after_import(weeks, columns)
    week2 = sent(SIX, second(), upload=800)
    weeks.grade(week2, roster=gradebook(columns) if has_roster else None)
    assert after_import(weeks, columns)[heading] == (["6", "10"] if has_roster else ["3", "5"])
    assert list(weeks.term().values()) == ["3", "wrong lesson", "5", "4"]


def test_in_a_new_folder_the_export_shows_which_week_is_past(weeks):
    columns = {TINY: ["", "10.00"], "second (5513)": ["", ""]}
    weeks.grade(sent(SIX, second()), roster=gradebook(columns))
    assert after_import(weeks, columns) == columns | {"second (5513)": ["", "12"]}
    assert list(weeks.term().values()) == ["wrong lesson", "4"]


def test_with_nothing_to_go_by_no_cell_is_blank_and_the_lesson_is_asked_for(weeks, capsys):
    weeks.grade(sent(SIX, second()))
    held = {"A tiny lesson": ["3", "5"], "The second lesson": ["", ""]}
    assert after_import(weeks, held)["A tiny lesson"][1] == "5"
    assert "grade it again with --lesson before you import" in capsys.readouterr().out
    weeks.grade(sent(SIX, second()), lesson=["second"])
    assert after_import(weeks, held) == held | {"The second lesson": ["", "4"]}
    assert list(weeks.term().values()) == ["wrong lesson", "4"]


def test_a_groups_upload_reaches_the_members_that_are_named(classroom):
    files, roster = {"blue_481_7001_x.ipynb": FIVE}, gradebook({TINY: ["", "", ""]})
    classroom.grade(files, roster=roster)
    assert "If that is a group" in classroom.row("Student 1")["needs_a_look"]
    put(classroom.out, {"matches.csv": "sent_as,student\nblue,s1\nblue,s3"})
    classroom.update()
    assert after_import(classroom, {TINY: ["", "", ""]}) == {TINY: ["10", "", "10"]}


def test_feedback_is_named_as_canvas_reads_it(classroom):
    files = {"group_1_LATE_481_7001_lab_2.ipynb": FIVE, "student2_482_7002_x.ipynb": THREE}
    classroom.grade(files)
    returned = unzipped(classroom.out / "canvas-feedback.zip")
    # Canvas takes the first two numbers as the student and the upload, and keeps the upload's name.
    numbers = {tuple(filter(str.isdigit, name.split("_"))): data for name, data in returned.items()}
    assert numbers.keys() == {("481", "7001"), ("482", "7002")}
    (cell,) = json.loads(numbers["481", "7001"])["cells"]
    assert "That counts rows." in cell["outputs"][0]["data"]["text/html"]
    assert b"That counts rows." not in numbers["482", "7002"]
