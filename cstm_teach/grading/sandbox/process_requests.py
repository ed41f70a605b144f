"""Ask the student's process to do one thing at a time, and never repeat a step that was fatal."""

import sys
import threading
from typing import Any

import cloudpickle

from cstm_teach.checks.observations import Observation, Request, failure
from cstm_teach.grading.sandbox.code.statements import Error, Statement
from cstm_teach.grading.sandbox.process.channel import (
    Channel,
    ProcessCrashed,
    ProcessLost,
    ProcessOverran,
)
from cstm_teach.grading.sandbox.process.environment import SECRET_PACKAGES, SLOW_IMPORTS

# One notebook must not hold up a class: after this many stops a new step gets a tenth of the
# time, and after the second number no new steps are taken.
PATIENCE = 6
MAX_STOPS = 40
SLOWEST_IMPORT = 20  # seconds, on a busy machine

_PICKLER = threading.Lock()


class ProcessRequests:
    def __init__(
        self,
        statements: list[Statement],
        requests: dict[str, Request],
        timeout: float,
        files: dict[str, bytes],
    ) -> None:
        self._statements = statements
        self._inputs = _pack(requests)
        self._timeout = timeout
        self._files = files
        self._imports: tuple[str, ...] = ()
        self._stopped: dict[tuple[str, int], dict[str, Any]] = {}
        self._proven: set[tuple[str, int]] = set()  # these have run to their end before
        self._crashed: set[tuple[str, int]] = set()

    def begin(self, channel: Channel) -> None:
        self._channel = channel
        channel.begin(self._inputs, self._imports, self._files)

    def run(self, i: int) -> Error | None:
        """Run a statement, and return its error if it has one."""
        statement = self._statements[i]
        if statement.error:
            return statement.error
        reply = self._ask(("", i), "run", statement.code, statement.filename, statement.source)
        match reply:
            case {"stopped": str(reason)}:
                return {"type": "", "message": reason, "timed_out": reply.get("timed_out")}
            case {"type": str(kind), "message": str(message), "line": int(line)}:
                name = str(reply.get("name"))  # the one that a NameError is about
                return {"type": kind[:100], "message": message[:500], "line": line, "name": name}
        return None

    def look(self, name: str, i: int, expression: bytes | None = None) -> Observation:
        """Observe the answer given at `i`, by its name or as a check passes it; empty if none."""
        return _observation(self._ask((name, i), "look", name, i, expression))

    def look_again(self, name: str, i: int) -> Observation:
        """Observe the function given at `i`, whatever has become of its name since."""
        return _observation(self._ask((name, i), "look_again", name, i))

    def hurry(self, seconds: float) -> None:
        """From now on, no step gets longer than this."""
        self._timeout = min(self._timeout, seconds)

    def open_workbench(self, variable: str, cell: str) -> None:
        """Make ready to edit the code in `cell` that gives this variable."""
        self._channel.ask(("open_workbench", variable, cell), SLOWEST_IMPORT)

    def ask_workbench(self, request: dict[str, Any]) -> dict[str, Any]:
        return self._channel.ask(("ask_workbench", _pack(request)), self._timeout)

    def _ask(self, step: tuple[str, int], *command: Any) -> dict[str, Any]:
        if step in self._stopped:
            return self._stopped[step]
        if len(self._stopped) >= MAX_STOPS and step not in self._proven:
            return {"stopped": f"was not run, as {MAX_STOPS} earlier steps had to be stopped"}
        seconds = self._timeout
        if len(self._stopped) >= PATIENCE and step not in self._proven:
            seconds = min(seconds, max(1, seconds / 10))
        try:
            reply = self._channel.ask(command, seconds)
        except ProcessLost as lost:
            if isinstance(lost, ProcessOverran) and seconds < SLOWEST_IMPORT:
                self._excuse_imports()
            # A crash may be the machine's doing, so it counts only when it happens again.
            if step in self._crashed or not isinstance(lost, ProcessCrashed):
                self._stopped[step] = {
                    "stopped": str(lost),
                    "timed_out": isinstance(lost, ProcessOverran),
                }
            self._crashed.add(step)
            raise
        if reply.get("importing"):
            self._excuse_imports()
        if "stopped" in reply:
            reply = self._stopped[step] = reply | {"stopped": str(reply["stopped"])[:200]}
        self._proven.add(step)
        return reply

    def _excuse_imports(self) -> None:
        """Loading a library is not the student's time: start again, once, with them all loaded."""
        if not self._imports:
            self._imports = SLOW_IMPORTS
            raise ProcessLost("was importing")


def _observation(reply: dict[str, Any]) -> Observation:
    if "stopped" not in reply:
        return reply
    return failure(f"it {reply['stopped']}.", timed_out=bool(reply.get("timed_out")))


def _pack(requests: dict[str, Any]) -> bytes:
    """Inputs may hold a lesson's own functions, which the student's process cannot import."""
    with _PICKLER:
        for package in SECRET_PACKAGES:
            if package in sys.modules:
                cloudpickle.register_pickle_by_value(sys.modules[package])
        return bytes(cloudpickle.dumps(requests))
