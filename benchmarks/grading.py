"""`cstm grade` against running each notebook with nbclient, and how it grows with the class.

Times are by the wall clock. Ours is the whole command, from starting Python to the last report.
"""

import csv
import re
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.grading_class import write_class
from benchmarks.measuring import report
from cstm_teach.authoring.execution import executed
from cstm_teach.grading.sandbox.process.pool import best_isolation

JOBS = 2
Scores = dict[str, float]


def run() -> None:
    report("Isolation", best_isolation())
    with tempfile.TemporaryDirectory() as scratch:
        against_nbclient(Path(scratch, "twenty"))
        against_nbclient(Path(scratch, "struggling"), struggling=True)
        for size in (30, 100, 300):
            write_class(folder := Path(scratch, str(size)), size)
            seconds, peak, scores = grade(folder, watch_memory=True)
            if len(scores) != size:
                raise AssertionError(f"only {len(scores)} of {size} were graded")
            report(f"{size} submissions", f"{seconds:.1f} s; peak {peak:.0f} MB in all processes")


def against_nbclient(folder: Path, *, struggling: bool = False) -> None:
    paths = write_class(folder, 20, struggling=struggling)
    before = grade(folder)
    began = time.perf_counter()
    theirs = {path.stem: score_by_nbclient(path) for path in paths}
    peer = time.perf_counter() - began
    runs = [before, grade(folder), grade(folder)]
    if any(scores != theirs for _, _, scores in runs):
        raise AssertionError(f"the two sides disagree: {before[2]} and {theirs}")
    ours = statistics.median(seconds for seconds, _, _ in runs)
    figures = f"{ours:.1f} s against {peer:.1f} s: {peer / ours:.1f}x faster"
    which = "with a third of their answers wrong" if struggling else "of lesson 02"
    report(f"20 copies {which}, against nbclient one by one", figures)


def grade(folder: Path, *, watch_memory: bool = False) -> tuple[float, float, Scores]:
    """Seconds, peak memory in MB, and each student's points, with no stored results to reuse."""
    with tempfile.TemporaryDirectory() as out:
        command = ["-m", "cstm_teach", "grade", str(folder), "--out", out, "--jobs", str(JOBS)]
        began, peak = time.perf_counter(), 0.0
        process = psutil.Popen([sys.executable, *command], stdout=subprocess.DEVNULL)
        while watch_memory and process.poll() is None:
            peak = max(peak, _megabytes(process))
            time.sleep(0.25)
        if process.wait():
            raise AssertionError("cstm grade failed")
        seconds = time.perf_counter() - began
        with Path(out, "grades.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = [row for row in csv.DictReader(file) if row["status"] == "graded"]
    return seconds, peak, {row["student"]: float(row["points"]) for row in rows}


def score_by_nbclient(path: Path) -> float:
    """Run the notebook in a kernel, and read the score that it shows."""
    outputs = [output for cell in executed(path).cells for output in cell.get("outputs", [])]
    shown = "\n".join(output.get("data", {}).get("text/plain", "") for output in outputs)
    return float(re.findall(r"([\d.]+) of [\d.]+ points", shown)[-1])


def _megabytes(process: psutil.Process) -> float:
    """Pages that a forked process shares with its parent are counted in both."""
    total = 0
    with suppress(psutil.Error):
        for member in [process, *process.children(recursive=True)]:
            with suppress(psutil.Error):
                total += member.memory_info().rss
    return total / 1e6
