"""`cstm progress`, on a course of two small lessons."""

import json
import re

import nbformat
import pytest

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.errors import UserError
from cstm_teach.grading.sandbox.notebook_marking import GraderFault, Marker
from cstm_teach.study import in_notebook, progress
from tests.grading.sandbox.small_lesson import cells, notebook, plan

later = LessonPlan("later", title="A later lesson", minutes=45)
later.value("answer", 42, hints=[], points=2)
BLANK = ["open_lesson('later')", "answer = ..."]


@pytest.fixture
def work(tmp_path, monkeypatch):
    nbformat.write(notebook(BLANK), tmp_path / "later.ipynb")
    monkeypatch.setattr(progress, "bundled_plans", lambda: {"small": plan, "later": later})
    monkeypatch.setattr(progress, "notebooks_folder", lambda: tmp_path)
    monkeypatch.setattr(progress, "_course_stamp", lambda: "as released")
    folder = tmp_path / "my [work]"
    folder.mkdir()
    nbformat.write(notebook(BLANK), folder / "later.ipynb")
    return folder


@pytest.fixture
def runs(monkeypatch, marker):
    """The lessons that were run, by a marker that is warm already."""
    names, mark = [], marker.mark

    def counted(_self, saved, lesson, *rest, **named):
        names.append(lesson.name)
        return mark(saved, lesson, *rest, **named)

    monkeypatch.setattr(Marker, "mark", counted)
    return names


@pytest.fixture
def shown(work, capsys, runs):
    def show():
        progress.show_progress(work)
        return re.sub(r" +", " ", capsys.readouterr().out)

    return show


def save(work, name, sources):
    nbformat.write(notebook(sources), work / name)


def test_scores_and_the_next_exercise(work, shown):
    save(work, "[bold]mine.ipynb", cells(why='why = "a"'))
    text = shown()
    assert "small 4 / 5 1 to do" in text
    assert "later 0 / 2 not started" in text
    assert "Total 4 / 7" in text
    assert "Next: why, in [bold]mine.ipynb.\n✗ why: not (a)." in text


def test_the_best_copy_counts_and_the_next_lesson_follows(work, shown):
    save(work, "a.ipynb", cells())
    save(work, "b.ipynb", cells(why=None))
    text = shown()
    assert "small 5 / 5 done" in text
    assert "Next: open later.ipynb (A later lesson, about 45 minutes)." in text


def test_the_end_of_the_course(work, shown):
    save(work, "later.ipynb", [*BLANK, "answer = 42"])
    assert "Next: A small lesson. Start the course again" in shown()
    save(work, "small.ipynb", cells())
    assert "You have finished" in shown()


def test_only_changed_notebooks_are_run(work, shown, runs, monkeypatch):
    save(work, "small.ipynb", cells(why=None))
    assert shown() == shown()
    assert runs == ["small"]
    save(work, "small.ipynb", cells())
    assert "5 / 5" in shown()
    monkeypatch.setattr(progress, "_course_stamp", lambda: "a new release")
    shown()
    assert runs == ["small"] * 3


@pytest.mark.parametrize("cache", ["", "[]", json.dumps({"version": 99})])
def test_a_cache_that_cannot_be_read_is_made_again(work, shown, cache):
    save(work, "small.ipynb", cells())
    (work / progress.CACHE_NAME).write_text(cache, encoding="utf-8")
    assert "5 / 5" in shown()


def test_other_files_are_not_scored_or_changed(work, shown):
    (work / "solutions").mkdir()
    save(work, "solutions/small.ipynb", cells())
    save(work, "Untitled.ipynb", ["x = 1"])
    (work / "broken.ipynb").write_bytes(b'{"cells": [')
    before = {path: path.read_bytes() for path in work.rglob("*.ipynb")}
    text = shown()
    assert "small - / 5 no notebook" in text
    assert "broken.ipynb was not scored. The file is cut short" in text
    assert "Untitled" not in text
    assert before == {path: path.read_bytes() for path in work.rglob("*.ipynb")}


def test_a_fault_is_neither_a_score_nor_remembered(work, shown, monkeypatch):
    def fail(*_, **__):
        raise GraderFault(OSError("disk full"))

    save(work, "small.ipynb", cells())
    with monkeypatch.context() as broken:
        broken.setattr(Marker, "mark", fail)
        text = shown()
    assert "small - / 5 not scored" in text
    assert "not the student's fault" in text
    assert "5 / 5" in shown()


def test_a_helper_file_beside_the_notebook_is_used_and_watched(work, shown):
    save(work, "later.ipynb", [*BLANK, "from helper import value", "answer = value"])
    (work / "helper.py").write_text("value = 41", encoding="utf-8")
    assert "later 0 / 2 1 to do" in shown()
    (work / "helper.py").write_text("value = 42", encoding="utf-8")
    assert "later 2 / 2 done" in shown()


@pytest.mark.parametrize("advice", ["...", '"Fund it."'])
def test_a_written_answer_is_no_part_of_the_score(work, shown, monkeypatch, advice):
    project = LessonPlan("project_1", title="A project", follows=4)
    project.value("answer", 42, hints=[], points=2)
    project.written("advice", "What do you advise?", points=3)
    monkeypatch.setattr(progress, "bundled_plans", lambda: {"project_1": project})
    save(work, "mine.ipynb", ["open_lesson('project_1')", "answer = 42", f"advice = {advice}"])
    text = shown()
    assert "project_1 2 / 2 done" in text
    assert "Total 2 / 2" in text
    assert "You have finished" in text


def test_the_table_in_a_notebook_links_to_the_best_copy(work, runs, monkeypatch):
    save(work, "my &lt; #2.ipynb", cells(why=None))
    shown = []
    monkeypatch.chdir(work)
    monkeypatch.setattr(in_notebook, "_show", shown.append)
    in_notebook.progress()
    page = shown[0]["text/html"]
    assert '<a href="my%20%26lt%3B%20%232.ipynb">A small lesson</a></td><td>4 / 5' in page
    assert "Next: why, in my &amp;lt; #2.ipynb." in page


def test_a_notebook_that_asks_for_progress_and_practice_is_scored_as_usual(work, shown):
    asking = "import cstm_teach as ct\nct.progress()\nct.practice(1)\nct.study_buttons(1)"
    save(work, "later.ipynb", [BLANK[0], f"{asking}\nanswer = 42"])
    assert "later 2 / 2 done" in shown()
    assert list(work.glob("practice*")) == []


def test_a_folder_without_notebooks(tmp_path):
    with pytest.raises(UserError, match="no notebooks"):
        progress.show_progress(tmp_path / "missing")
