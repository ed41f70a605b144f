"""Trying edits does no harm, needs no right answer, and cannot change a mark."""

import ast
import json
import pickle
import random
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from cstm_teach.checks.slips import edits
from cstm_teach.checks.slips.limits import Turns, guarded
from cstm_teach.checks.slips.wording import WORDINGS
from cstm_teach.checks.slips.workbench import Workbench
from tests.checks.slips.support import average, discounted, verdict_on_cell

WRONG = "def average(xs):\n    return sum(xs) / (len(xs) - 1)\n"


def outcome_of(cell):
    request = {"do": "try", "inputs": {0: None}, "candidates": [[]], "number": 0}
    return Workbench("x", cell, {"np": np, "rng": np.random.default_rng(1)}).ask(request)[
        "outcomes"
    ][0]


@pytest.mark.parametrize(
    "cell",
    [
        "x = 0\nwhile x >= 0:\n    x += 1",
        "x = [1]\nfor each in x:\n    x.append(each)",
        "n = 5600\nx = n ** n ** 2",
        "n = 10 ** 6\nx = [0] * n * n",
        "x = 3\nfor _ in range(99):\n    x = x * x",
        "x = [1]\nfor _ in range(99):\n    x += x",
        "x = []\nfor _ in range(2):\n    x.append(x)\nx = np.array(x)",
        "x = np.random.default_rng(1).gamma(2, 3, 10 ** 10)",
        "x = rng.gamma(2, 3, 10 ** 10)",
        "x = np.zeros((10 ** 5, 10 ** 5))",
        "x = sum(range(10 ** 12))",
    ],
)
def test_code_that_would_never_end_or_fill_the_memory_is_stopped(cell):
    assert outcome_of(cell)["error"] in ("Endless", "MemoryError")


def test_the_guards_change_no_result():
    rng = random.Random(0)
    values = {"a": 3, "b": -2.5, "c": 2000, "v": np.array([1.0, 2.0]), "s": pd.Series([2.0, 4.0])}
    for _ in range(150):
        formula = rng.choice("abcvs")
        for _ in range(3):
            formula += rng.choice([" * ", "/", " + ", "*-", " ** 2 * ", "**a - "]) + rng.choice(
                "abcvs"
            )
        assert np.array_equal(eval(guarded(formula), values | Turns().names), eval(formula, values))
    text = "['*' * 2, 2 * [0], (lambda *a, **k: len(a))(*[1], **{}), 'a*b']"
    assert eval(guarded(text), Turns().names) == eval(text)


def test_variables_files_figures_and_random_numbers_are_left_alone(tmp_path):
    cell = """def average(xs):
    seen.append(np.random.random())
    if len(seen) > 6:
        plt.figure()
        try:
            log.write_text("edited code ran")
        except OSError:
            pass
    return sum(xs) / (len(xs) - 1)
"""
    notebook = {"seen": [], "log": tmp_path / "log.txt", "plt": plt}
    states = []

    def noting(bench):
        states.append(np.random.get_state()[1:3])
        return bench.ask

    figures = plt.get_fignums()
    assert verdict_on_cell(average, cell, notebook, noting).line == 9
    assert len(notebook["seen"]) == 6  # the check's own calls
    assert not notebook["log"].exists()
    assert plt.get_fignums() == figures
    assert np.random.get_state()[2] == states[0][1]


def test_it_works_through_a_pipe_that_carries_no_right_answer():
    sent = []

    def through_pipe(bench):
        def ask(request):
            sent.append(request)
            return json.loads(json.dumps(bench.ask(pickle.loads(pickle.dumps(request)))))

        return ask

    cell = """def discounted(costs, rate):
    return sum(c * (1 + rate) ** t for t, c in enumerate(costs))"""
    verdict = verdict_on_cell(discounted, cell, ask=through_pipe)
    assert verdict == verdict_on_cell(discounted, cell)
    assert verdict.slip == "wrong operator"
    assert "c / (1" not in verdict.text()
    fields = {field for request in sent for field in request}
    assert fields <= {"do", "inputs", "candidates", "number", "watch", "edit", "edits", "on"}


@pytest.mark.parametrize("reply", [{}, None, {"lines": 3, "signs": [[1]]}, {"syntax": []}])
def test_a_reply_that_makes_no_sense_leaves_the_verdict_as_it_was(reply):
    verdict = verdict_on_cell(average, WRONG, ask=lambda _: lambda _: reply)
    assert (verdict.status, verdict.points, verdict.slip) == ("wrong", 0, None)
    assert "should be" in verdict.text()


def test_every_kind_of_edit_has_its_wording():
    """A kind is the text that follows a cost, wherever an edit is made."""
    kinds = set()
    for path in Path(edits.__file__).parent.glob("*.py"):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            name = getattr(getattr(call, "func", None), "attr", None) or getattr(
                getattr(call, "func", None), "id", None
            )
            places = {"Edit": 1, "replace": 3, "wrap": 3, "swap": 3, "add_argument": 3}
            place = (places | {"insert_before": 3, "insert_after": 3}).get(name)
            if place and len(call.args) > place and isinstance(call.args[place], ast.Constant):
                kinds.add(call.args[place].value)
    assert len(kinds) > 50
    assert kinds <= set(WORDINGS)
