"""The grader's end of a conversation with a student's process.

Commands go in as pickles, which is safe in that direction. Only lines of JSON come back.
"""

import json
import pickle
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any

from cstm_teach.grading.sandbox.process.environment import GRACE, MAX_REPLY, OUT_OF_MEMORY, too_slow

STARTING_SECONDS = 180
_WATCH_EVERY = 0.1


class ProcessLost(Exception):
    """The process died or must be killed. The message completes a sentence about the code."""


class ProcessCrashed(ProcessLost):
    """The process died without a word."""


class ProcessOverran(ProcessLost):
    """The process did not stop when its time was up."""


class Channel:
    """`excess` names a limit that the process has passed, if it has."""

    def __init__(
        self, commands: IO[bytes], replies: IO[bytes], excess: Callable[[], str | None]
    ) -> None:
        self._excess = excess
        self._outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self._inbox: SimpleQueue[bytes] = SimpleQueue()
        self.loaded: set[str] = set()  # slow imports that are worth doing ahead next time
        # A pipe can block for ever in either direction, and only a thread can wait portably.
        threading.Thread(target=self._relay, args=(commands, replies), daemon=True).start()

    def begin(self, inputs: bytes, imports: tuple[str, ...], files: dict[str, bytes]) -> None:
        """No student code has run yet, so a failure here is the grader's own."""
        try:
            reply = self.ask(("begin", inputs, imports, files), STARTING_SECONDS)
        except ProcessLost as lost:
            raise RuntimeError(f"the process for running notebooks {lost} on starting") from None
        if reply:
            raise RuntimeError(f"the exercises' inputs could not be loaded: {reply}")

    def ask(self, command: tuple[Any, ...], seconds: float) -> dict[str, Any]:
        self._outbox.put(pickle.dumps((seconds, *command)))
        line = self._wait(seconds)
        if not line:
            raise ProcessCrashed("crashed Python")
        if line == OUT_OF_MEMORY:
            raise ProcessLost("ran out of memory")
        if len(line) > MAX_REPLY:
            raise ProcessLost("gave a result that is too large")
        with suppress(ValueError, RecursionError):
            match json.loads(line):
                case [dict(reply), list(loaded)]:
                    self.loaded = {name for name in loaded if isinstance(name, str)}
                    return reply
        raise ProcessLost("interfered with the grader")

    def close(self) -> None:
        self._outbox.put(None)

    def _wait(self, seconds: float) -> bytes:
        deadline = time.monotonic() + seconds + GRACE
        while time.monotonic() < deadline:
            with suppress(Empty):
                return self._inbox.get(timeout=_WATCH_EVERY)
            if excess := self._excess():
                raise ProcessLost(excess)
        raise ProcessOverran(too_slow(seconds))

    def _relay(self, commands: IO[bytes], replies: IO[bytes]) -> None:
        with suppress(OSError), replies, commands:
            while (command := self._outbox.get()) is not None:
                commands.write(command)
                commands.flush()
                self._inbox.put(replies.readline(MAX_REPLY + 1))
        self._inbox.put(b"")
