"""A project's solution as a student might have varied it, and the marks that it then gets."""

import inspect
from functools import cache
from importlib import import_module

from cstm_teach.checks.exercises import NOTEBOOK_SEED
from cstm_teach.checks.observations import observe
from cstm_teach.course.catalogue import bundled_plans
from tests.lessons.support import solution_cells
from tests.lessons.timing import source

HIPS, ULCERS, TUMOUR = PROJECTS = [p for p in bundled_plans().values() if p.follows is not None]


def right_answers(plan):
    return import_module(f"tests.lessons.right_answers.{plan.name}")


def variables_of(code, *edits):
    """What the code defines, after each (old, new) edit."""
    for old, new in edits:
        assert old in code, old
        code = code.replace(old, new)
    exec(code, variables := {})
    return variables


def solution(plan, *edits):
    """The notebook's `base` and `strategies`."""
    cells = [source(cell) for cell in solution_cells(plan) if cell["cell_type"] == "code"]
    wanted = [cell for cell in cells if cell.startswith(("base =", "def strategies"))]
    imports = ["import numpy as np", "import cstm_teach as ct", "from cstm_teach import *"]
    return variables_of("\n".join(imports + wanted), *edits)


def by_hand(plan, *edits):
    return variables_of(inspect.getsource(right_answers(plan)), *edits)["by_hand"]


def marks(plan, strategies, seed=NOTEBOOK_SEED):
    """The verdict of every stage. They share most of their inputs, so each is run only once."""
    stages = [exercise for exercise in plan.exercises.values() if exercise.kind == "stage"]
    inputs = {repr(arguments): arguments for stage in stages for arguments in stage.request(seed)}
    call = cache(lambda key: observe(strategies, [inputs[key]], seconds=120)["calls"][0])
    return {
        stage.name: stage.judge({"calls": [call(repr(a)) for a in stage.request(seed)]}, seed)
        for stage in stages
    }


def lost(verdicts):
    return {name: verdict.text() for name, verdict in verdicts.items() if not verdict.passed}
