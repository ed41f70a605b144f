"""Make the student's process look enough like Jupyter, without the lesson and without chance."""

import builtins
import os
import random
import sys
import types
import warnings
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from typing import Any, Self

import numpy as np
import numpy.random.bit_generator
import pandas as pd

import cstm_teach
from cstm_teach.grading.sandbox.attached_files import folded
from cstm_teach.grading.sandbox.code.syntax import COLAB, INERT, SHELL
from cstm_teach.grading.sandbox.process.ipython_stand_in import DoesNothing, Shell

_ONLY_FOR_STUDY = ("open_lesson", "open_problem", "practice", "progress", "study_buttons")


class Colab(DoesNothing):
    """Stands in for Colab's `files`, `drive` and the rest."""

    def __init__(self, files: dict[str, bytes]) -> None:
        self._files = files

    def upload(self) -> dict[str, bytes]:
        return dict(self._files)


class ProgressBar(DoesNothing):
    """Stands in for tqdm, which Colab and Anaconda have and the course does not install."""

    def __init__(self, iterable: Iterable[Any] = (), *_arguments: Any, **_named: Any) -> None:
        self._items = iterable

    def __iter__(self) -> Iterator[Any]:
        return iter(self._items)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        pass


def install(secrets: list[str], files: dict[str, bytes]) -> dict[str, Any]:
    """Prepare this process, and return the notebook's first variables."""
    inert = DoesNothing()
    vars(cstm_teach).update(dict.fromkeys(_ONLY_FOR_STUDY, inert))
    warnings.simplefilter("ignore")
    _seed()
    _supply_tqdm()
    _hide(secrets)
    variables = vars(notebook := types.ModuleType("__main__"))
    sys.modules["__main__"] = notebook
    shell = Shell(variables)
    vars(builtins).update({INERT: inert, SHELL: shell, COLAB: Colab(files)})
    vars(builtins).update(input=_refuse_input, display=inert, get_ipython=shell, __IPYTHON__=True)
    # The usual imports are there already, in case the cell that made them has been deleted.
    variables.update(np=np, pd=pd, lesson=inert, display=inert, get_ipython=shell)
    return variables


def _refuse_input(_prompt: object = "") -> str:
    raise RuntimeError("input() has nobody to ask while a notebook is graded.")


def _supply_tqdm() -> None:
    if find_spec("tqdm") is None:
        tqdm = types.ModuleType("tqdm")
        vars(tqdm).update(tqdm=ProgressBar, trange=lambda *ends, **_: ProgressBar(range(*ends)))
        vars(tqdm).update(auto=tqdm, notebook=tqdm)
        sys.modules.update(dict.fromkeys(["tqdm", "tqdm.auto", "tqdm.notebook"], tqdm))


def _seed() -> None:
    random.seed(0)
    np.random.seed(0)
    # `default_rng()` with no seed takes its entropy from here.
    vars(numpy.random.bit_generator)["randbits"] = random.Random(0).getrandbits


def _hide(folders: list[str]) -> None:
    """Refuse to open or import the solutions. Only bubblewrap makes that more than a hurdle."""
    hidden = tuple(folded(os.path.join(folder, "")) for folder in folders)

    def refuse(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            path = folded(os.path.realpath(os.fsdecode(arguments[0])))
            if path.startswith(hidden):
                raise PermissionError("The course's solutions are closed during grading.")

    sys.addaudithook(refuse)
