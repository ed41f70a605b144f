"""Trying answers as the notebook and the grader do, and reading what a solution printed."""

import json

from cstm_teach.checks.exercises import NOTEBOOK_SEED
from cstm_teach.checks.observations import observe
from tests.published import ROOT


def verdict_on(exercise, answer, seed=NOTEBOOK_SEED):
    observation = observe(answer, exercise.request(seed), seconds=120)
    return exercise.judge(json.loads(json.dumps(observation)), seed)


def verdict_on_typed(exercise, body, variables, seed=NOTEBOOK_SEED):
    """The verdict on a function with this body, or which returns this expression."""
    lines = (body if "return" in body else f"return {body}").replace("\n", "\n    ")
    notebook = dict(variables)
    exec(f"def {exercise.name}({', '.join(exercise.parameters)}):\n    {lines}", notebook)
    return verdict_on(exercise, notebook[exercise.name], seed)


def solution_cells(plan):
    path = ROOT / "solutions" / f"{plan.file_stem}.ipynb"
    return json.loads(path.read_text(encoding="utf-8"))["cells"]


def printed_by(plan):
    """All the text stored in a solution's outputs, which nbval holds to what its code prints."""
    outputs = [output for cell in solution_cells(plan) for output in cell.get("outputs", [])]
    texts = [output.get("text") or output["data"].get("text/plain", "") for output in outputs]
    return "\n".join("".join(text) for text in texts)
