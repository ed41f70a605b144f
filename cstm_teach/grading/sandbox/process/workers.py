"""Two ways to get a new process for a submission: start Python afresh, or fork a warm one."""

import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from typing import Any

import psutil

from cstm_teach.grading.sandbox.process import bubblewrap, environment
from cstm_teach.grading.sandbox.process.channel import STARTING_SECONDS, Channel


class Worker:
    """A Python process with a scratch folder. This plain kind serves a single submission."""

    def __init__(self, memory: int) -> None:
        self._start("student_side", [], memory, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def _start(self, module: str, prefix: list[str], memory: int, **streams: Any) -> None:
        self._memory = memory
        self._closing = threading.Lock()
        self._scratch = tempfile.TemporaryDirectory(prefix="cstm-", ignore_cleanup_errors=True)
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 - it lasts as long as the worker
        serve = f"from {__package__}.{module} import main; main(int(sys.argv[1]), sys.argv[2:])"
        code = f"{environment.IMPORT_THIS_PACKAGE}; {serve}"
        secrets = map(str, environment.secret_folders())
        self._process = psutil.Popen(
            [*prefix, *environment.python_command(code, str(memory), *secrets)],
            cwd=self._scratch.name,
            env=environment.variables(bubblewrap.SCRATCH if prefix else self._scratch.name),
            stderr=self._log,
            # Ctrl+C is for the grader. Reaching the student's code, it would look like a crash.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            **streams,
        )

    def connect(self, imports: set[str]) -> Channel:
        return Channel(self._process.stdin, self._process.stdout, self._excess)

    def last_words(self) -> str:
        """Why Python failed to start. No student's code can write here."""
        self._log.seek(0)
        return "".join(self._log.read().decode(errors="replace").splitlines()[-1:])

    def reset(self) -> bool:
        """End the submission. Return whether this worker is fit to take another."""
        return False

    def close(self) -> None:
        with self._closing:
            family = self._paused_family()
            if sys.platform != "win32" and self._process.returncode is None:
                with suppress(OSError):
                    os.killpg(self._process.pid, signal.SIGKILL)
            for process in family:
                with suppress(psutil.Error):
                    process.kill()
            self._process.wait()
            _wait_for(family)
            self._scratch.cleanup()
            self._log.close()

    def _family(self) -> list[psutil.Process]:
        try:
            return [self._process, *self._process.children(recursive=True)]
        except psutil.Error:
            return []

    def _paused_family(self) -> list[psutil.Process]:
        """Or one of them could start another between being listed and being killed."""
        family: list[psutil.Process] = []
        for _ in range(10):
            if not (new := [process for process in self._family() if process not in family]):
                break
            for process in new:
                with suppress(psutil.Error):
                    process.suspend()
            family += new
        return family

    def _excess(self) -> str | None:
        family, used = self._family(), 0
        if len(family) > environment.MAX_PROCESSES:
            return "started too many processes and was stopped"
        for process in family:
            with suppress(psutil.Error):
                used += process.memory_info().rss
        return "ran out of memory" if used > self._memory else None


def _wait_for(killed: list[psutil.Process]) -> None:
    deadline = time.monotonic() + 5
    for process in killed:
        with suppress(psutil.Error):
            while process.status() != psutil.STATUS_ZOMBIE and time.monotonic() < deadline:
                time.sleep(0.002)


class WarmWorker(Worker):
    """Imports once, then forks for each submission. It never reads a submission itself."""

    def __init__(self, memory: int, prefix: list[str]) -> None:
        self._control, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
        self._control.settimeout(STARTING_SECONDS)
        with theirs:
            self._start("warm_parent", prefix, memory, stdin=theirs, stdout=subprocess.DEVNULL)

    def connect(self, imports: set[str]) -> Channel:
        ours, theirs = socket.socketpair()
        with ours, theirs:
            message = json.dumps(sorted(imports)).encode()
            socket.send_fds(self._control, [message], [theirs.fileno()])
            return Channel(ours.makefile("wb"), ours.makefile("rb"), self._excess)

    def reset(self) -> bool:
        try:
            self._control.settimeout(5)
            self._control.send(b"stop")
            return self._control.recv(16) == b"clean"
        except OSError:
            return False

    def close(self) -> None:
        super().close()
        self._control.close()
