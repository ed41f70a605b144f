"""The same own code is flagged where that is unlikely by chance, and nowhere else."""

import inspect
import random

import pytest

from benchmarks.made_up_answers import ONE_ODD, THREE_ODD, honest, made_up_class, written_out
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.course.catalogue import bundled_plan
from cstm_teach.files.locations import notebooks_folder, solutions_folder
from cstm_teach.grading.platforms.colab.first_cell import set_up_the_course
from cstm_teach.grading.similarity import find_alike
from cstm_teach.grading.submissions.notebook_file import code_cells, read_notebook

PLAN = bundled_plan("cohort_trace")


def flagged(code, plan=PLAN):
    return [alike.students for alike in find_alike(code, plan)]


def cells_of(folder, plan):
    return code_cells(read_notebook((folder / f"{plan.file_stem}.ipynb").read_bytes()))


@pytest.mark.parametrize("size", [0, 1, 2, 3, 12, 60])
def test_an_honest_class_is_not_flagged(size):
    assert flagged(made_up_class(size, seed=size)) == []


@pytest.mark.parametrize("size", [2, 4, 30])
def test_one_long_answer_under_other_names_is_found(size):
    code = made_up_class(size, 0, ONE_ODD)
    assert set(code["0"]).isdisjoint(code["1"])
    (alike,) = find_alike(code, PLAN)
    assert alike.students == ("0", "1") and "`cohort_trace`" in alike.reason


def test_several_middling_answers_add_up():
    assert flagged(made_up_class(30, 0, THREE_ODD)) == [("0", "1")]


def test_prints_docstrings_and_annotations_do_not_hide_a_copy():
    code = made_up_class(6, 0, ONE_ODD)
    aside = "n_cycles: int):\n  'Mine.'\n  print(P)"
    code["1"] = written_out(ONE_ODD, random.Random(1))
    body = code["1"][0].partition("\n")[2]
    indent = body[: len(body) - len(body.lstrip())]
    code["1"] = [f"def cohort_trace(m0, P, {aside.replace('  ', indent)}\n{body}"]
    assert flagged(code) == [("0", "1")]


@pytest.mark.parametrize(("sharing", "groups"), [(3, [("0", "1", "2")]), (12, [])])
def test_a_ring_is_one_group_but_what_much_of_the_class_has_is_not_flagged(sharing, groups):
    rng = random.Random(0)
    bodies = [honest(rng) | (ONE_ODD if i < sharing else {}) for i in range(20)]
    assert flagged({str(i): written_out(own, rng) for i, own in enumerate(bodies)}) == groups


@pytest.mark.parametrize("name", ["cohort_trace", "time_in_state"])
def test_the_lessons_own_code_is_nobodys(name):
    plan = bundled_plan(name)
    editions = [cells_of(folder, plan) for folder in (notebooks_folder(), solutions_folder())]
    code = {f"{i}{n}": [f"{c}\n# {n}" for c in editions[i]] for i in (0, 1) for n in range(2)}
    assert flagged(code, plan) == []


def test_code_that_everyone_was_given_is_not_flagged_where_the_lesson_is_not_at_hand():
    given = written_out(ONE_ODD, random.Random(0))
    assert flagged({"a": given, "b": given}, LessonPlan("issued", title="Issued")) == []


def test_two_who_used_colab_are_not_alike_for_its_first_cell():
    code = made_up_class(6, 0)
    for student in "01":
        code[student].append(
            inspect.getsource(set_up_the_course) + "\nset_up_the_course('', '', {})"
        )
    assert flagged(code) == []


def test_cells_that_cannot_be_read_are_passed_over():
    broken = ["def f(:", "x = " + "-" * 900 + "1", "x = 1" + " + f(1)" * 2000, "%%bash\nls", "\0"]
    code = {name: [*broken, *cells] for name, cells in made_up_class(3, 0, ONE_ODD).items()}
    assert flagged(code) == [("0", "1")]
