"""Hand out new processes for students' code, as well isolated as this machine allows."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

from cstm_teach.grading.sandbox.process import bubblewrap
from cstm_teach.grading.sandbox.process.channel import Channel
from cstm_teach.grading.sandbox.process.environment import SLOW_IMPORTS
from cstm_teach.grading.sandbox.process.workers import WarmWorker, Worker

Isolation = Literal["bubblewrap", "fork", "portable"]

_ALWAYS = (
    "Each submission runs in its own process and scratch folder, with a clean environment and "
    "limits on time, memory and output. "
)
_SANDBOXED = "Bubblewrap keeps it from the network, your files and the other submissions."
_EXPOSED = (
    "It is NOT isolated from the network, your files or the other submissions: its code can do "
    "whatever your account can. For that, grade on Linux with a working bubblewrap (bwrap)."
)


def best_isolation() -> Isolation:
    if sys.platform != "linux":
        return "portable"  # Windows cannot fork, and macOS's libraries do not survive it
    return "bubblewrap" if bubblewrap.command() else "fork"


class ProcessPool:
    def __init__(self, jobs: int, isolation: Isolation | None, memory: int) -> None:
        self._isolation = isolation or best_isolation()
        if self._isolation == "bubblewrap" and not bubblewrap.command():
            raise ValueError("bubblewrap does not work on this machine")
        self.description = _ALWAYS + (_SANDBOXED if self._isolation == "bubblewrap" else _EXPOSED)
        self._memory = memory
        self._turns = threading.Semaphore(jobs)
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._workers: set[Worker] = set()
        self._imports: set[str] = set()
        self._closed = False

    @contextmanager
    def process(self) -> Iterator[Channel]:
        """A process in which no student's code has run. It is gone when the block ends."""
        with self._turns:
            worker, channel = self._take(), None
            try:
                channel = worker.connect(self._imports)
                yield channel
            except (OSError, RuntimeError) as error:
                raise RuntimeError(f"{error} {worker.last_words()}".strip()) from error
            finally:
                self._give_back(worker)  # first, while its family can still be traced
                if channel:
                    self._imports = self._imports | channel.loaded.intersection(SLOW_IMPORTS)
                    channel.close()

    def close(self) -> None:
        """Stop everything. A notebook that is being marked gets an error, not a mark."""
        with self._lock:
            self._closed = True
            workers, self._workers, self._idle = self._workers, set(), []
        for worker in workers:
            worker.close()

    def _take(self) -> Worker:
        with self._lock:
            if self._closed:
                raise RuntimeError("marking was stopped")
            worker = self._idle.pop() if self._idle else self._new_worker()
            self._workers.add(worker)
            return worker

    def _new_worker(self) -> Worker:
        if self._isolation == "portable":
            return Worker(self._memory)
        prefix = bubblewrap.command() if self._isolation == "bubblewrap" else None
        return WarmWorker(self._memory, prefix or [])

    def _give_back(self, worker: Worker) -> None:
        reusable = worker.reset()
        with self._lock:
            if reusable and not self._closed:
                self._idle.append(worker)
                return
            self._workers.discard(worker)
        worker.close()
