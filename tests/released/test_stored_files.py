"""What users stored with release 0.1.0 opens, and earns the marks that it earned then.

That release wrote everything in 0.1.0.zip, which is never to be made again:

    lessons/            the code cells of its twelve solutions
    week1/, results/    three copies of lesson 01, graded with a weight and two overrides
    issued/, solved/    a personal assignment, blank and worked, made with class.key
    own/                an instructor's lesson and its hand-out
    nbgrader/           an export of lesson 01 and of that own lesson
    practice/           a practice problem
"""

import csv
import zipfile
from pathlib import Path

import pytest

from cstm_teach.authoring.build import build_notebooks
from cstm_teach.course.catalogue import bundled_plans
from cstm_teach.files.locations import notebooks_folder
from cstm_teach.files.work_folder import copy_missing
from cstm_teach.grading.pipeline import grade_class
from cstm_teach.grading.submissions.notebook_file import code_cells, read_notebook
from cstm_teach.grading.submissions.which_lesson import recognise
from tests.authoring.example import RIGHT_FUNCTION, edited

ARCHIVE = Path(__file__).with_name("0.1.0.zip")
with zipfile.ZipFile(ARCHIVE) as archive:
    LESSONS = [name for name in archive.namelist() if name.startswith("lessons/")]


@pytest.fixture
def stored(tmp_path):
    with zipfile.ZipFile(ARCHIVE) as archive:
        archive.extractall(tmp_path)
    return tmp_path


def marks(results):
    with (results / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
        columns = ("student", "lesson", "status", "points", "max_points")
        return [tuple(row[column] for column in columns) for row in csv.DictReader(file)]


def run(notebook):
    code = "\n".join(cell for cell in code_cells(read_notebook(notebook)) if "explore(" not in cell)
    exec(code.replace("plt.show()", "plt.close()"), {})


@pytest.mark.parametrize("name", LESSONS)
def test_a_solved_lesson_keeps_its_full_marks(stored, marker, name):
    notebook = read_notebook((stored / name).read_bytes())
    verdicts = marker.mark(notebook, recognise(notebook, bundled_plans())).verdicts
    points = 11 if "cohort_trace" in name else 12
    assert [(v.points, v.max_points) for v in verdicts if v.max_points] == [(1, 1)] * points


def test_a_results_folder_keeps_its_weights_overrides_and_marks(stored):
    results = stored / "results"
    before, overrides = marks(results), (results / "overrides.csv").read_bytes()
    grade_class(stored / "week1", results, roster=stored / "roster.csv", jobs=1)
    assert marks(results) == before
    assert [row[3] for row in before] == ["100", "90.9091", "91.9091", "50"]
    assert (results / "overrides.csv").read_bytes() == overrides
    assert "Argued well in class." in (results / "feedback" / "s03.html").read_text("utf-8")


@pytest.mark.parametrize(("folder", "points"), [("solved", "10"), ("issued", "0")])
def test_an_assignment_is_graded_with_its_key(stored, folder, points):
    grade_class(stored / folder, stored / "out", key=stored / "class.key", jobs=1)
    assert marks(stored / "out") == [("s01", "assignment", "graded", points, "10")]


def test_a_hand_out_checks_and_is_graded(stored, capsys):
    answers = {"return ...": RIGHT_FUNCTION, "who_loses = ...": "who_loses = 'b'"}
    answered = edited(stored / "own" / "notebooks" / "discounting.ipynb", answers)
    run(answered)
    assert "Discounting: 2 of 3 points" in capsys.readouterr().out
    (stored / "s01.ipynb").write_bytes(answered)
    grade_class(stored / "s01.ipynb", stored / "out", lessons=stored / "own", jobs=1)
    assert marks(stored / "out") == [("s01", "discounting", "graded", "3", "4")]


def test_an_untouched_hand_out_is_still_known_by_its_build_mark(stored):
    solution = stored / "own" / "solutions" / "discounting.ipynb"
    solution.write_bytes(edited(solution, {"lesson.score()": "lesson.score()  # the end"}))
    build_notebooks(stored / "own")
    assert b"# the end" in (stored / "own" / "notebooks" / "discounting.ipynb").read_bytes()


@pytest.mark.parametrize(
    ("assignment", "slip"),
    [("01_cohort_trace", "return m @ P"), ("discounting", RIGHT_FUNCTION)],
)
def test_an_nbgrader_export_passes_a_solution_and_fails_a_slip(
    stored, monkeypatch, assignment, slip
):
    monkeypatch.chdir(stored / "nbgrader")
    source = Path("source", assignment, f"{assignment}.ipynb")
    run(source.read_bytes())
    with pytest.raises(AssertionError, match="✗"):
        run(edited(source, {slip: "return 1"}))


def test_a_practice_problem_opens(stored, capsys):
    run((stored / "practice" / "practice_7.ipynb").read_bytes())
    assert "0 of 10 points" in capsys.readouterr().out


def test_starting_again_adds_to_a_work_folder_and_changes_nothing_in_it(stored):
    work = stored / "lessons"
    before = {path: path.read_bytes() for path in work.iterdir()}
    added = copy_missing(notebooks_folder(), work)
    assert {path: path.read_bytes() for path in before} == before
    assert work / "my_model.ipynb" in added
    assert not any(path.name.startswith(old.name[:3]) for path in added for old in before)
