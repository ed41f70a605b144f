"""The warm parent, on Linux: do the slow imports once, then fork a child for each submission.

Each child talks to the grader over a socket of its own, so nothing of one submission is ever in
the memory that the next one inherits. If a child leaves anything behind, this process ends and
the grader starts another.
"""

import ctypes
import gc
import json
import os
import shutil
import signal
import socket
import sys
from contextlib import suppress
from pathlib import Path

from cstm_teach.grading.sandbox.process import student_side

assert sys.platform == "linux"

_PR_SET_DUMPABLE = 4
_PR_SET_CHILD_SUBREAPER = 36


def main(memory: int, secrets: list[str]) -> None:
    prctl = ctypes.CDLL(None).prctl
    prctl(_PR_SET_DUMPABLE, 0, 0, 0, 0)  # a child cannot read or write this process's memory
    prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)  # orphans come back here, where they are seen
    control = socket.socket(fileno=os.dup(0))
    student_side.silence()
    scratch = Path.cwd()
    while True:
        message, sockets, _, _ = socket.recv_fds(control, 4096, 1)
        if not sockets:
            return
        student_side.import_all(json.loads(message))
        gc.freeze()  # or the child's collector would copy every page that it inherits
        if (child := os.fork()) == 0:
            control.close()
            _be_child(sockets[0], memory, secrets)
        os.close(sockets[0])
        control.recv(16)  # the word to stop, or nothing if the grader has gone
        if _end(child):
            _empty(scratch)
            control.send(b"clean")
        else:
            control.send(b"dirty")
            control.recv(16)  # stay, so that the grader can find what is left under this process
            return


def _be_child(descriptor: int, memory: int, secrets: list[str]) -> None:
    try:
        os.setsid()
        line = socket.socket(fileno=descriptor)
        student_side.serve(line.makefile("rb"), line.makefile("wb"), memory, secrets)
    finally:
        os._exit(0)


def _end(child: int) -> bool:
    """Kill the child and its group. Return whether that left no process at all."""
    with suppress(ProcessLookupError):
        os.killpg(child, signal.SIGKILL)
    os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        return True
    return False


def _empty(folder: Path) -> None:
    folder.chmod(0o700)
    for path in folder.iterdir():
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink()
