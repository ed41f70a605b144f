"""A release may add a lesson with the name of an instructor's own, and theirs must go on."""

import json

import pytest

from cstm_teach import open_lesson
from cstm_teach.authoring.build import build_notebooks
from cstm_teach.course.catalogue import all_plans
from cstm_teach.grading.exports.hidden_test import require_right
from cstm_teach.grading.pipeline import grade_class
from cstm_teach.grading.platforms.gradescope.autograder import Autograder
from cstm_teach.grading.platforms.gradescope.export import export_gradescope
from cstm_teach.grading.platforms.nbgrader import export_nbgrader
from cstm_teach.grading.submissions.notebook_file import Unreadable
from cstm_teach.grading.submissions.notebook_file import read_notebook as read
from cstm_teach.grading.submissions.which_lesson import recognise
from tests.authoring.example import MODULE, NOTEBOOK, RIGHT_FUNCTION, edited, write_lesson
from tests.grading.platforms.test_gradescope import results_in, unpack
from tests.published import ROOT


@pytest.fixture(scope="module")
def theirs(tmp_path_factory):
    renamed = (text.replace('("discounting"', '("aspirin"') for text in (MODULE, NOTEBOOK))
    folder = write_lesson(tmp_path_factory.mktemp("own"), *renamed)
    build_notebooks(folder)
    return folder


def test_it_is_built_and_graded_as_their_own(theirs, tmp_path):
    answered = edited(theirs / "notebooks" / "discounting.ipynb", {"return ...": RIGHT_FUNCTION})
    (tmp_path / "ada.ipynb").write_bytes(answered)
    book = grade_class(tmp_path / "ada.ipynb", tmp_path / "results", lessons=theirs)
    assert [(grade.lesson, grade.points) for grade in book.grades] == [("aspirin", 2)]


def test_it_opens_beside_its_module_and_ours_opens_elsewhere(theirs, tmp_path, monkeypatch):
    monkeypatch.chdir(theirs / "solutions")
    assert "Discounting" in repr(open_lesson("aspirin"))
    monkeypatch.chdir(tmp_path)
    assert "Is aspirin worth it?" in repr(open_lesson("aspirin"))


def test_neither_is_marked_as_the_other(theirs):
    ours = read((ROOT / "notebooks" / "03_aspirin.ipynb").read_bytes())
    handout = json.loads((theirs / "notebooks" / "discounting.ipynb").read_bytes())
    for notebook, folder in [(ours, theirs), (read(json.dumps(handout).encode()), None)]:
        with pytest.raises(Unreadable, match="another lesson that is also called 'aspirin'"):
            recognise(notebook, all_plans(folder))


def test_gradescope_marks_theirs(theirs, tmp_path):
    export_gradescope(tmp_path, only=["aspirin"], lessons=theirs)
    answered = edited(theirs / "notebooks" / "discounting.ipynb", {"return ...": RIGHT_FUNCTION})
    Autograder(root := unpack(tmp_path / "autograder.zip", tmp_path, {"a.ipynb": answered})).run()
    assert "Discounting (a.ipynb): 2 of 4 points" in results_in(root)["output"]


def test_nbgrader_marks_theirs(theirs, tmp_path, monkeypatch):
    export_nbgrader(tmp_path, only=["aspirin"], lessons=theirs)
    (source,) = tmp_path.glob("source/*/*.ipynb")
    assert '"aspirin\\", \\"who_loses\\", who_loses, own=True' in source.read_text("utf-8")
    monkeypatch.chdir(source.parent)
    require_right("aspirin", "who_loses", "b", own=True)
