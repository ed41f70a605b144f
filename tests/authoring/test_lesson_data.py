"""An own lesson with a data file and a written answer, through every route."""

import json
import shutil

import nbformat
import pytest

from cstm_teach.authoring.build import build_notebooks
from cstm_teach.course.catalogue import own_plans
from cstm_teach.errors import UserError
from cstm_teach.grading.pipeline import grade_class
from cstm_teach.grading.platforms.nbgrader import export_nbgrader
from cstm_teach.grading.rehearsal import rehearse
from cstm_teach.grading.sandbox import attached_files
from tests.authoring.example import ADVICE, LIFE, changed, edited, with_data, write_lesson
from tests.grading.sandbox.odd_notebooks import put


def test_it_is_built_handed_out_and_graded_with_its_file(tmp_path, capsys):
    mine = with_data(tmp_path / "mine")
    build_notebooks(mine, rehearse=rehearse)
    assert "life.csv, which the lesson names. Hand it out" in capsys.readouterr().out
    assert (mine / "notebooks" / "life.csv").read_text() == LIFE
    handout = mine / "notebooks" / "discounting.ipynb"
    assert ADVICE.encode() not in handout.read_bytes()
    answers = {"deaths = ...": "deaths = life.sum()", '"""\n\n"""': '"""Wait."""'}
    put(tmp_path / "class", {"ada.ipynb": edited(handout, answers)})
    (grade,) = grade_class(tmp_path / "class", tmp_path / "results", lessons=mine).grades
    verdicts = {v.exercise: v for v in grade.attempt.outcome.result.verdicts}
    assert verdicts["deaths"].passed and verdicts["advice"].writing == "Wait."


def test_an_edited_file_is_rebuilt_and_a_changed_copy_is_kept(tmp_path):
    build_notebooks(mine := with_data(tmp_path))
    source, copy = (mine / folder / "life.csv" for folder in ("solutions", "notebooks"))
    source.write_text("3,4\n")
    with pytest.raises(UserError, match="life.csv is missing or out of date"):
        build_notebooks(mine, check=True)
    build_notebooks(mine)
    assert copy.read_text() == "3,4\n"
    copy.write_text("mine")
    with pytest.raises(UserError, match="life.csv has been changed"):
        build_notebooks(mine)
    assert copy.read_text() == "mine"


def test_only_what_students_need_is_handed_out(tmp_path):
    text = """\
# %% [markdown]
# See ![](pictures/model.png) and week1/life.csv.
# %%
lesson = open_lesson("discounting")
import discounting, tools
pd.read_csv(Path("data") / "costs.csv").to_csv("answers.csv")
# %%
### BEGIN SOLUTION
from reference import present_value
### END SOLUTION
# %%
open("scheme.txt")
"""
    given = {"pictures/model.png", "week1/life.csv", "data/costs.csv", "tools.py", "more.py"}
    kept = {"week2/life.csv", "old_costs.csv", "answers.csv", "reference.py", "scheme.txt"}
    files = dict.fromkeys(given | kept, "") | {"tools.py": "import more", "discounting.py": text}
    put(write_lesson(tmp_path, notebook=text) / "solutions", files)
    notebook = nbformat.read(path := tmp_path / "solutions" / "discounting.ipynb", as_version=4)
    notebook.cells[-1].metadata.tags = ["solution-only"]
    nbformat.write(notebook, path)
    assert set(own_plans(tmp_path)["discounting"].files) == given


def test_a_file_that_cannot_travel_stops_the_build(tmp_path, monkeypatch):
    mine = with_data(tmp_path / "mine")
    with monkeypatch.context() as patch, pytest.raises(UserError, match="life.csv cannot go"):
        patch.setattr(attached_files, "MAX_ATTACHED_BYTES", 2)
        build_notebooks(mine, rehearse=rehearse)
    path = mine / "solutions" / "discounting.ipynb"
    path.write_bytes(edited(path, {'"life.csv"': '"life" + ".csv"'}))
    with pytest.raises(UserError, match="give its whole name"):
        build_notebooks(mine, rehearse=rehearse)


def test_a_model_answer_outside_a_solution_block_stops_the_build(tmp_path):
    path = with_data(tmp_path) / "solutions" / "discounting.ipynb"
    block = json.dumps(f'### BEGIN SOLUTION\nadvice = """{ADVICE}"""\n### END SOLUTION')
    text = edited(path, {}).decode()
    path.write_text(changed(text, block, json.dumps(f"advice = {ADVICE!r}")), encoding="utf-8")
    with pytest.raises(UserError, match="given the answer to `advice`"):
        build_notebooks(tmp_path, rehearse=rehearse)


def test_nbgrader_gets_the_file_and_a_cell_to_mark_by_hand(tmp_path):
    from nbgrader.nbgraderformat import MetadataValidator

    export_nbgrader(tmp_path, lessons=with_data(tmp_path / "mine"))
    shutil.rmtree(tmp_path / "mine")
    assert (tmp_path / "source" / "discounting" / "life.csv").read_text() == LIFE
    assert own_plans(tmp_path / "cstm_lessons" / "discounting")["discounting"].max_points == 8
    notebook = nbformat.read(tmp_path / "source" / "discounting" / "discounting.ipynb", 4)
    MetadataValidator().validate_nb(notebook)
    (cell,) = (cell for cell in notebook.cells if ADVICE in cell.source)
    label = cell.metadata.nbgrader
    assert (label.grade, label.solution, label.points) == (True, True, 3)
    assert not any('"discounting", "advice"' in cell.source for cell in notebook.cells)
