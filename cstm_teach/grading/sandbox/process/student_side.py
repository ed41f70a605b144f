"""The student's process: run the statements that the grader sends, and describe the answers.

Nothing here is trusted, and nothing here knows a right answer.
"""

import faulthandler
import inspect
import json
import linecache
import marshal
import os
import pickle
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import CodeType
from typing import IO, Any

from cstm_teach.checks.observations import Observation, Request, failure, observe
from cstm_teach.checks.time_limit import TooSlow, time_limit
from cstm_teach.grading.sandbox.process import environment, jupyter_stand_ins


def main(memory: int, secrets: list[str]) -> None:
    """Serve one submission over standard input and output."""
    commands, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    silence()
    try:
        serve(commands, replies, memory, secrets)
    finally:
        os._exit(0)  # without waiting for the student's threads


def silence() -> None:
    """Nothing that the code prints is kept, so there is no limit for it to overflow."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nowhere, stream)


def import_all(names: Iterable[str]) -> None:
    for name in names:
        with suppress(Exception):  # code that needs it will meet the error for itself
            import_module(name)


def serve(commands: IO[bytes], replies: IO[bytes], memory: int, secrets: list[str]) -> None:
    _limit_resources(memory)
    kernel, own_id = StudentKernel(secrets), os.getpid()
    while True:
        seconds, action, *arguments = pickle.load(commands)
        # The grader kills code that overruns. This is for when the grader has itself been killed.
        faulthandler.dump_traceback_later(seconds + 5 * environment.GRACE, exit=True, file=2)
        modules = len(sys.modules)
        try:
            reply = getattr(kernel, action)(seconds, *arguments)
        except MemoryError:
            os.write(replies.fileno(), environment.OUT_OF_MEMORY)
            return
        if os.getpid() != own_id:
            return  # the code forked, and only one of the two may reply
        faulthandler.cancel_dump_traceback_later()
        if "stopped" in reply:
            reply["importing"] = len(sys.modules) > modules
        loaded = [name for name in environment.SLOW_IMPORTS if name in sys.modules]
        line = json.dumps([reply, loaded])
        if len(line) >= environment.MAX_REPLY:
            line = json.dumps([failure("its results are far too large."), loaded])
        replies.write(line.encode() + b"\n")
        replies.flush()


class StudentKernel:
    """The notebook's variables, and the commands that act on them."""

    def __init__(self, secrets: list[str]) -> None:
        self._secrets = secrets
        self._kept: dict[tuple[str, int], Any] = {}
        self._spent: dict[Iterator[Any], Observation] = {}

    def begin(
        self, _seconds: float, inputs: bytes, imports: tuple[str, ...], files: dict[str, bytes]
    ) -> dict[str, Any]:
        import_all(imports)
        try:
            self._requests: dict[str, Request] = pickle.loads(inputs)
        except Exception as error:
            return {"fault": repr(error)}
        _unpack(files)
        self._variables = jupyter_stand_ins.install(self._secrets, files)
        return {}

    def run(self, seconds: float, code: bytes, filename: str, source: str) -> dict[str, Any]:
        linecache.cache[filename] = (len(source), None, source.splitlines(True), filename)
        try:
            with time_limit(seconds):
                self._execute(marshal.loads(code))
        except TooSlow:
            return _out_of_time(seconds)
        except MemoryError:
            raise  # only a new process gets the memory back for the other cells
        except BaseException as error:  # exit() is an accident like any other
            frames = traceback.walk_tb(error.__traceback__)
            lines = [line for frame, line in frames if frame.f_code.co_filename == filename]
            message = "".join(traceback.format_exception_only(error)).partition(": ")[2].strip()
            described = {"type": type(error).__name__, "message": message, "line": [*lines, 1][0]}
            return described | {"name": error.name if isinstance(error, NameError) else None}
        return {}

    def _execute(self, code: CodeType) -> None:
        sys.path_importer_cache.pop(os.getcwd(), None)  # a module may just have been written
        waiting = eval(code, self._variables)
        if code.co_flags & inspect.CO_COROUTINE:  # it has a top-level `await`
            import_module("asyncio").run(waiting)

    def look(self, seconds: float, name: str, place: int, expression: bytes | None) -> Observation:
        try:
            with time_limit(seconds):
                answer = eval(marshal.loads(expression) if expression else name, self._variables)
        except TooSlow:
            return _out_of_time(seconds)
        except BaseException:
            return {}
        if callable(answer):
            self._kept[name, place] = answer
        if not isinstance(answer, Iterator):
            return self._observe(seconds, name, answer)
        if answer not in self._spent:  # a generator can be read only once
            self._spent[answer] = self._observe(seconds, name, answer)
        return self._spent[answer]

    def look_again(self, seconds: float, name: str, place: int) -> Observation:
        function = self._kept.get((name, place))
        return {} if function is None else self._observe(seconds, name, function)

    def open_workbench(self, _seconds: float, variable: str, cell: str) -> dict[str, Any]:
        from cstm_teach.checks.slips.workbench import Workbench  # only a wrong answer waits for it

        self._workbench = Workbench(variable, cell, self._variables, self._variables.get(variable))
        return {}

    def ask_workbench(self, _seconds: float, request: bytes) -> dict[str, Any]:
        return self._workbench.ask(pickle.loads(request))

    def _observe(self, seconds: float, name: str, answer: Any) -> Observation:
        observation = observe(answer, self._requests[name], seconds=seconds)
        if observation.get("timed_out"):
            return _out_of_time(seconds, ".\nLook for a loop that never ends")
        return observation


def _unpack(files: dict[str, bytes]) -> None:
    """Move into a folder that holds the attached files, and import from it as IPython does."""
    depth = max((name.count("../") for name in files), default=0)
    folder = Path(*["work"] * (depth + 1))  # not the scratch folder itself, which is also home
    folder.mkdir(parents=True)
    os.chdir(folder)
    for name, data in files.items():
        with suppress(OSError):  # a name that this system does not allow
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_bytes(data)
    libraries = [i for i, path in enumerate(sys.path) if path.endswith("-packages")]
    sys.path.insert(min(libraries, default=0), "")
    # The notebook may have added one of these by a path that only its own computer has.
    sys.path += sorted({os.path.abspath(Path(name).parent) for name in files if name[-3:] == ".py"})


def _out_of_time(seconds: float, advice: str = "") -> dict[str, Any]:
    return {"stopped": environment.too_slow(seconds) + advice, "timed_out": True}


def _limit_resources(memory: int) -> None:
    """Where the system has no such limits, the grader's own watch on memory still holds."""
    if sys.platform == "win32":
        return
    import resource

    limits = {resource.RLIMIT_CORE: 0, resource.RLIMIT_FSIZE: environment.MAX_FILES}
    if sys.platform == "linux":
        limits[resource.RLIMIT_DATA] = memory
    for kind, limit in limits.items():
        with suppress(ValueError, OSError):
            resource.setrlimit(kind, (limit, limit))
