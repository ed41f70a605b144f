"""What `get_ipython()` gives under the grader, and IPython's memory of results: `_` and `Out`."""

import subprocess
import sys
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from cstm_teach.grading.sandbox.code.magics import effect_of

_RECENT = ("_", "__", "___")


class DoesNothing:
    """Stands in for the lesson and for whatever only shows: every call succeeds."""

    def __call__(self, *_arguments: Any, **_named: Any) -> Self:
        return self

    def __getattr__(self, name: str) -> Self:
        if name.startswith("_"):
            raise AttributeError(name)
        return self


class Shell(DoesNothing):
    """Passes the magics that can matter to IPython itself, which is loaded only for them."""

    def __init__(self, variables: dict[str, Any]) -> None:
        self.user_ns = variables
        self._recent: list[Any] = ["", "", ""]
        self._results: dict[int, Any] = {}
        variables.update(dict.fromkeys(_RECENT, ""), Out=self._results, _oh=self._results)

    def run_line_magic(self, name: str, line: str) -> Any:
        return self._real.run_line_magic(name, line) if effect_of(name, line) else DoesNothing()

    def run_cell_magic(self, name: str, line: str, body: str) -> Any:
        if not effect_of(name, line, body):
            return DoesNothing()
        if name in ("writefile", "file"):  # the student will have restarted, or used autoreload
            _forget_module(line.split()[-1:])
        return self._real.run_cell_magic(name, line, body)

    def magic(self, text: str) -> Any:
        name, _, line = text.lstrip("%").partition(" ")
        return self.run_line_magic(name, line)

    def system(self, line: str) -> None:
        self.getoutput(line)

    def getoutput(self, line: str) -> Any:
        from IPython.utils.text import SList

        if not effect_of("!", line):
            return SList()
        command = self._real.var_expand(line)
        done = subprocess.run(command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        return SList(done.stdout.decode(errors="replace").splitlines())

    def remember(self, result: Any, position: int, count: int | None) -> None:
        """Keep a cell's result, by its saved count and by the one that Run All would give it."""
        if result is None:
            return
        variables = self.user_ns
        were_ours = all(variables.get(n) is v for n, v in zip(_RECENT, self._recent, strict=True))
        self._recent = [result, *self._recent[:2]]
        if were_ours:  # once the notebook has used `_` for itself, IPython leaves it alone
            variables.update(zip(_RECENT, self._recent, strict=True))
        for number in {count or position, position} - (self._results.keys() - {count or position}):
            self._results[number] = variables[f"_{number}"] = result

    @cached_property
    def _real(self) -> Any:
        from IPython.core.interactiveshell import InteractiveShell
        from traitlets.config import Config

        before, config = dict(self.user_ns), Config(HistoryManager={"enabled": False})
        real: Any = InteractiveShell.instance(user_module=sys.modules["__main__"], config=config)
        real.enable_matplotlib = lambda _gui=None: (None, "agg")
        real.system = self.system
        # IPython looks for variables in its caller, which is this class and not the cell.
        real.get_local_scope = lambda _depth: self.user_ns
        real.var_expand = lambda _text, *_, **__: InteractiveShell.var_expand(real, _text)
        self.user_ns.update(before)
        return real


def _forget_module(paths: list[str]) -> None:
    for path in map(Path, paths):
        if getattr(sys.modules.get(path.stem), "__file__", None) == str(path.absolute()):
            del sys.modules[path.stem]
