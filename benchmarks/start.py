"""The first `python start.py`, until JupyterLab answers, beside that of release 0.1.

Each side starts with no environment and no download cache, so this needs the internet.
"""

import os
import socket
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.first_release import ROOT, unpack_first_release
from benchmarks.measuring import report


def run() -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        before = _first_start(unpack_first_release(scratch / "released"), scratch / "before")
        now = _first_start(ROOT, scratch / "now")
    for label, old, new in zip(("Seconds", "CPU seconds"), before, now, strict=False):
        report(label, f"{new:.0f} against {old:.0f}: {old / new:.1f} times faster")
    report("Lines printed", f"{now[2]} against {before[2]}")


def _first_start(course: Path, folder: Path) -> tuple[float, float, int]:
    folder.mkdir()
    places = ["CSTM_ENVIRONMENT", "PIP_CACHE_DIR", "UV_CACHE_DIR", "MPLCONFIGDIR"]
    variables = os.environ | {name: str(folder / name.lower()) for name in places}
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    command = [sys.executable, "start.py", "start", str(folder / "work"), "--no-browser"]
    with (folder / "output.txt").open("wb") as output:
        began = time.perf_counter()
        start = psutil.Popen(
            [*command, f"--port={port}"], cwd=course, env=variables, stdout=output, stderr=output
        )
    while not _answers(port):
        if start.poll() is not None:
            sys.exit((folder / "output.txt").read_text(errors="replace"))
        time.sleep(0.1)
    seconds, family = time.perf_counter() - began, [start, *start.children(recursive=True)]
    cpu = sum(sum(member.cpu_times()[:4]) for member in family)  # on Linux, with ended children's
    lines = len((folder / "output.txt").read_bytes().splitlines())
    for member in family:
        with suppress(psutil.NoSuchProcess):
            member.terminate()
    start.wait()
    return seconds, cpu, lines


def _answers(port: int) -> bool:
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False
