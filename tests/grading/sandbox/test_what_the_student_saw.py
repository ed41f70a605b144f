"""What Jupyter ran earns its marks, and whatever still does not is flagged."""

import json

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.checks.verdicts import Verdict
from cstm_teach.course.catalogue import bundled_plans
from cstm_teach.course.session import Lesson
from cstm_teach.files.locations import notebooks_folder, solutions_folder
from cstm_teach.grading.sandbox import attached_files, notebook_run
from cstm_teach.grading.sandbox.attached_files import files_beside, within_limits
from cstm_teach.grading.sandbox.lost_marks import misplaced_answers
from cstm_teach.grading.sandbox.notebook_marking import Marker
from cstm_teach.grading.submissions.notebook_file import read_notebook
from cstm_teach.grading.submissions.saved_score import saved_score
from tests.grading.sandbox import odd_notebooks as odd
from tests.grading.sandbox.small_lesson import ALL, CELLS, cells, notebook, plan, right, said

CASES = odd.WITH_FILES | odd.IPYTHON | odd.SHELL | odd.ELSEWHERE


def as_saved(book):
    return read_notebook(json.dumps(book).encode())


@pytest.mark.parametrize(("changes", "files"), CASES.values(), ids=CASES)
def test_an_odd_notebook_earns_full_marks(marker, tmp_path, changes, files):
    marked = marker.mark(notebook(cells(**changes)), plan, odd.put(tmp_path / "work", files))
    assert (right(marked), marked.flags) == (ALL, ()), marked.notes


def test_files_and_magics_with_no_fork(tmp_path):
    files = odd.put(tmp_path, {"helpers.py": odd.STEP} | odd.COST)
    sources = cells(next_state=["%run helpers", odd.USES_STEP], total_cost=odd.READ("'cost.csv'"))
    with Marker(isolate="portable") as marker:
        assert right(marker.mark(notebook(sources), plan, files)) == ALL


def test_files_are_copies_and_are_gone_for_the_next_notebook(marker, tmp_path):
    files = odd.put(tmp_path, odd.COST)
    spoils = "open('cost.csv', 'a').write('1,1')\n" + odd.READ("'cost.csv'") + " - 2"
    assert right(marker.mark(notebook(cells(total_cost=spoils)), plan, files)) == ALL
    assert files["cost.csv"].read_bytes() == b"200,71\n"
    without = marker.mark(notebook(cells(total_cost=odd.READ("'cost.csv'"))), plan)
    assert "cost.csv not found" in said(without, "total_cost")


def test_out_goes_by_the_saved_counts(marker):
    book = notebook(cells(total_cost=["271", "3", "total_cost = Out[42]"]))
    book.cells[9].execution_count = 42
    assert right(marker.mark(as_saved(book), plan)) == ALL


def test_a_file_past_the_limit_is_flagged_and_named_files_go_first(marker, tmp_path, monkeypatch):
    monkeypatch.setattr(attached_files, "MAX_ATTACHED_BYTES", 8)
    book = notebook(cells(total_cost=odd.READ("'cost.csv'")))
    files = odd.put(tmp_path, odd.COST | {"a.txt": "abc"})
    assert right(marker.mark(book, plan, files)) == ALL
    marked = marker.mark(book, plan, odd.put(tmp_path, {"cost.csv": "200.000,71.000"}))
    assert right(marked) == ALL - {"total_cost"}
    assert "It ran without cost.csv" in marked.flags[0]


@pytest.mark.parametrize("name", ["/a.csv", "a/../../b", "C:/a", "a\\b", "../" * 5 + "a", "", ".."])
def test_a_name_that_leaves_the_scratch_folder_is_dropped(tmp_path, name):
    assert within_limits({name: odd.put(tmp_path, odd.COST)["cost.csv"]}, [])[0] == {}


def test_the_files_beside_a_notebook(tmp_path):
    wanted = {"helpers.py", "data/a.csv", "tools.ipynb"}
    others = {"me.ipynb", "02.ipynb", ".progress.json", "env/pyvenv.cfg", "__pycache__/h.pyc"}
    odd.put(tmp_path, dict.fromkeys(wanted | others, "x"))
    assert set(files_beside(tmp_path / "me.ipynb", ["%run tools.ipynb"])) == wanted


@given(st.lists(st.text(max_size=40), max_size=3))
def test_code_that_names_no_attached_file_is_left_alone(sources):
    assert attached_files.with_paths_mended(sources, ["data/unusual.csv"]) == sources


def saved(sources, capsys, *, score=True):
    """The notebook with the outputs of a session in which every check passed."""
    book, names = notebook(sources), {"lesson": Lesson(plan)}
    outputs = {}
    for source in cells(open=None, score=CELLS["score"] if score else None):
        exec(source, names)
        outputs[source] = capsys.readouterr().out
    for cell in book.cells:
        if text := outputs.get(cell.source):
            cell.outputs = [nbformat.v4.new_output("display_data", {"text/plain": text})]
    return as_saved(book)


@pytest.mark.parametrize("score", [True, False], ids=["score", "only ticks"])
def test_a_mark_below_the_saved_score_is_flagged(marker, capsys, score):
    deleted = cells(to_probability="def to_probability(rate):\n    return helper(rate)")
    marked = marker.mark(saved(deleted, capsys, score=score), plan)
    assert (right(marked), marked.saved_points) == (ALL - {"to_probability"}, 5)
    assert marked.flags == (
        "Its saved score, 5, is above this mark, 4. It shows a ✓ for `to_probability`.",
    )
    assert "restart the kernel" in said(marked, "to_probability")
    assert marker.mark(saved(cells(), capsys, score=score), plan).flags == ()


def test_a_score_alone_is_read_and_no_outputs_give_none(capsys):
    only_score = [source for source in cells() if ".check" not in source]
    assert saved_score(saved(only_score, capsys), plan) == (5, ALL)
    assert saved_score(as_saved(notebook(cells())), plan) is None


@pytest.mark.parametrize("outputs", [None, 3, [None, {"data": 1}, {"text": [2]}], {"text": {}}])
def test_damaged_outputs_are_ignored(outputs):
    cell = {"source": "lesson.score()", "outputs": outputs, "execution_count": "*"}
    assert saved_score(as_saved({"cells": [cell]}), plan) is None


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("markdown", CELLS["to_probability"]),
        ("raw", f"# Mine\n{CELLS['to_probability']}\n"),
        ("markdown", f"Here it is:\n```python\n{CELLS['to_probability']}\n```"),
        ("markdown", "```\nto_probability = lambda rate: 1 - exp(-rate)\n```"),
    ],
)
def test_an_answer_in_a_text_cell_is_pointed_out(marker, kind, text):
    book = notebook(cells(to_probability=None))
    book.cells.insert(5, {"cell_type": kind, "source": text})
    marked = marker.mark(as_saved(book), plan)
    assert right(marked) == ALL - {"to_probability"}
    for words in (said(marked, "to_probability"), *marked.flags):
        assert f"cell 6 from the top, which is a {kind} cell" in words.lower()
    assert len(marked.flags) == 1


@pytest.mark.parametrize("lesson", bundled_plans().values(), ids=bundled_plans())
def test_a_lessons_prose_is_no_answer_and_its_solution_shows_its_score(lesson):
    file = f"{lesson.file_stem}.ipynb"
    blank = [Verdict(name, "unanswered", 0, 1, "") for name in lesson.exercises]
    assert misplaced_answers(read_notebook((notebooks_folder() / file).read_bytes()), blank) == {}
    solution = read_notebook((solutions_folder() / file).read_bytes())
    checked = sum(e.points for e in lesson.exercises.values() if e.kind != "written")
    assert saved_score(solution, lesson).points == checked


ESSAY = LessonPlan("essay", title="Essay")
ESSAY.value("icer", 12.0, hints=[])
ESSAY.written("advice", "What should the payer do?", points=3)
LONG = 'Fund it: £12 a QALY.\n\n% of "gain" <b>\n!\n' + "It is worth the cost. " * 500 + "End."


@pytest.mark.parametrize(
    ("sources", "text"),
    [
        ([f"advice = '''{LONG}'''"], LONG),
        (["advice = 'No.'", "lesson.check('advice', advice)", "advice = 'Yes.'"], "Yes."),
        (["advice = 'Yes.'", "advice = '''\n'''", "advice = ..."], "Yes."),
        (["advice = f'It costs {icer}.'\nadvice += ' Fund it.'"], "It costs 12. Fund it."),
    ],
    ids=["whole", "the last", "a blank copy", "computed"],
)
def test_a_written_answer_comes_through_in_one_pass(marker, monkeypatch, sources, text):
    passes, make = [], notebook_run.NotebookPass
    monkeypatch.setattr(notebook_run, "NotebookPass", lambda *a: passes.append(a) or make(*a))
    marked = marker.mark(notebook(["icer = abs(-12)", "other = [icer]", *sources]), ESSAY)
    advice = marked.verdicts[1]
    assert (advice.status, advice.points, advice.writing, len(passes)) == ("written", 0, text, 1)


def test_a_written_answer_that_cannot_be_read_is_flagged(marker):
    marked = marker.mark(notebook(["advice = f'It costs {cost}.'"]), ESSAY)
    assert "`advice` could not be read" in marked.flags[0]
    assert "It costs" in marked.code["advice"]
