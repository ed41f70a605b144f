import json

import pytest

from cstm_teach.grading import class_marking, stored_results
from cstm_teach.grading.sandbox.notebook_marking import GraderFault
from tests.grading.classroom import FIVE, LESSON, SIX, THREE, put

FILES = {"a.ipynb": SIX, "b.ipynb": FIVE, "c.ipynb": THREE, "d.ipynb": SIX}
MARKS = {"a": "6", "b": "5", "c": "3", "d": "6"}


def everything_in(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_results_do_not_depend_on_jobs_order_or_resuming(classroom):
    classroom.grade(FILES, jobs=1)
    first = everything_in(classroom.out)
    classroom.grade(FILES, jobs=1)
    assert everything_in(classroom.out) == first
    classroom.out = classroom.root / "again"
    classroom.grade(dict(reversed(FILES.items())), jobs=3)
    assert everything_in(classroom.out) == first


def test_only_a_changed_notebook_is_run_again(classroom):
    assert classroom.marks(FILES) == MARKS
    assert len(classroom.runs) == 3
    assert classroom.marks(FILES | {"d.ipynb": FIVE + b"\n"}) == MARKS | {"d": "5"}
    assert len(classroom.runs) == 4


def test_a_changed_lesson_or_time_limit_regrades(classroom):
    classroom.grade(FILES)
    put(classroom.lessons, {"lessons/tiny.py": LESSON.replace("30", "31")})
    assert classroom.marks(FILES) == {"a": "5", "b": "6", "c": "2", "d": "5"}
    classroom.grade(FILES, timeout=60)
    assert len(classroom.runs) == 9


def test_an_interruption_keeps_finished_work(classroom, monkeypatch, capsys):
    save, saved = stored_results.Store.save, []

    def interrupted(*arguments):
        if len(saved) == 2:
            raise KeyboardInterrupt
        saved.append(save(*arguments))

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(stored_results.Store, "save", interrupted)
        classroom.grade(FILES)
    assert "run the same command to carry on" in capsys.readouterr().out
    classroom.runs.clear()
    assert classroom.marks(FILES) == MARKS
    assert len(classroom.runs) == 1


@pytest.mark.parametrize(
    "spoil", [lambda text: text[:50], lambda text: json.dumps(json.loads(text) | {"format": 2})]
)
def test_a_damaged_or_newer_stored_result_is_made_again(classroom, spoil):
    classroom.grade(FILES)
    path = min((classroom.out / stored_results.STORE_FOLDER).iterdir())
    path.write_text(spoil(path.read_text(encoding="utf-8")), encoding="utf-8")
    assert classroom.marks(FILES) == MARKS
    assert len(classroom.runs) == 4


def test_the_graders_own_fault_is_no_zero_and_is_tried_again(classroom, monkeypatch):
    def fail(*arguments):
        raise GraderFault(OSError("no processes left"))

    with monkeypatch.context() as patch:
        patch.setattr(class_marking.Marker, "mark", fail)
        assert set(classroom.marks(FILES).values()) == {"grader error"}
    assert classroom.marks(FILES) == MARKS
