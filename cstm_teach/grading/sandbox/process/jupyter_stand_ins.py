"""Make the student's process look enough like Jupyter, without the lesson and without chance."""

import builtins
import os
import random
import sys
import types
import warnings
from typing import Any, Self

import numpy as np
import numpy.random.bit_generator
import pandas as pd

import cstm_teach
from cstm_teach.grading.sandbox.code.syntax import INERT


class DoesNothing:
    """Stands in for the lesson and for IPython: every call succeeds, and does nothing."""

    def __call__(self, *_arguments: Any, **_named: Any) -> Self:
        return self

    def __getattr__(self, name: str) -> Self:
        if name.startswith("_"):
            raise AttributeError(name)
        return self


def install(secrets: list[str]) -> dict[str, Any]:
    """Prepare this process, and return the notebook's first variables."""
    inert = DoesNothing()
    vars(cstm_teach).update(open_lesson=inert, open_problem=inert)
    vars(builtins)["input"] = _refuse_input
    warnings.simplefilter("ignore")
    _seed()
    _hide(secrets)
    notebook = sys.modules["__main__"] = types.ModuleType("__main__")
    # The usual imports are there already, in case the cell that made them has been deleted.
    vars(notebook).update(np=np, pd=pd)
    vars(notebook).update(dict.fromkeys([INERT, "lesson", "display", "get_ipython"], inert))
    return vars(notebook)


def _refuse_input(_prompt: object = "") -> str:
    raise RuntimeError("input() has nobody to ask while a notebook is graded.")


def _seed() -> None:
    random.seed(0)
    np.random.seed(0)
    # `default_rng()` with no seed takes its entropy from here.
    vars(numpy.random.bit_generator)["randbits"] = random.Random(0).getrandbits


def _hide(folders: list[str]) -> None:
    """Refuse to open or import the solutions. Only bubblewrap makes that more than a hurdle."""
    hidden = tuple(os.path.normcase(os.path.join(folder, "")) for folder in folders)

    def refuse(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            path = os.path.normcase(os.path.realpath(os.fsdecode(arguments[0])))
            if path.startswith(hidden):
                raise PermissionError("The course's solutions are closed during grading.")

    sys.addaudithook(refuse)
