"""What runs on Gradescope: mark ROOT/submission and write ROOT/results/results.json."""

import json
import posixpath
import sys
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from typing import Any

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.checks.verdicts import Verdict
from cstm_teach.course.catalogue import bundled_plans, own_plans
from cstm_teach.course.own_lessons import modules_in
from cstm_teach.files.notebooks import replace_file
from cstm_teach.grading.sandbox.attached_files import is_named
from cstm_teach.grading.sandbox.notebook_marking import Marked, Marker
from cstm_teach.grading.submissions.downloads import File, collect
from cstm_teach.grading.submissions.notebook_file import (
    Notebook,
    Unreadable,
    code_cells,
    read_notebook,
)
from cstm_teach.grading.submissions.which_lesson import recognise

MAX_LISTED = 20

_NO_MARK = "Nothing was marked, so this 0 is not a judgement of your work. Please upload again."
_HIDDEN = "Your marks and feedback appear when your instructor releases them."
_STOPPED = "Marking stopped early: it ran out of time or memory. Please tell your instructor."


class Autograder:
    def __init__(self, root: Path) -> None:
        self._root = root
        source = root / "source"
        self._settings = json.loads((source / "autograder.json").read_text(encoding="utf-8"))
        own = own_plans(source / "solutions") if modules_in(source / "solutions") else {}
        self._known = bundled_plans() | own
        self._plans = {name: self._known[name] for name in self._settings["lessons"]}
        for name, plan in self._plans.items():
            names = self._settings["files"][name]
            plan.files = {file: source / "data" / name / file for file in names}
        self._marked: dict[str, tuple[File, Marked]] = {}
        self._remarks: list[str] = []
        self._code: list[str] = []

    def run(self) -> None:
        """Results are saved after each notebook, so that running out of time loses only one."""
        memory = self._settings["megabytes"] * 2**20
        marker = Marker(timeout=self._settings["timeout"], jobs=1, memory=memory)
        with tempfile.TemporaryDirectory() as scratch, marker:
            files = collect(self._root / "submission", Path(scratch))
            # A zipped work folder may hold the course's solutions beside the student's notebooks.
            files = [f for f in files if "solutions" not in f.parts[:-1]] or files
            for file in sorted(files, key=lambda f: not f.shown.lower().endswith(".ipynb")):
                if is_named(file.parts[-1], self._code) and not file.shown.endswith(".ipynb"):
                    continue  # a helper or data, which has run with its notebook
                try:
                    notebook, plan = self._open(file)
                    marked = marker.mark(notebook, plan, _beside(file, files), find_slips=False)
                    self._keep(file, plan, marked)
                    self._code += code_cells(notebook)
                except Unreadable as error:
                    self._remarks.append(
                        f"{file.shown} was not marked. {error.problem.for_student}"
                    )
                self._save(finished=False)
            if not files:
                self._remarks.append("No file was uploaded.")
            self._save(finished=True)
            self._find_slips(marker, files)

    def _find_slips(self, marker: Marker, files: list[File]) -> None:
        """Only once every mark is saved, since Gradescope's clock is running."""
        for name, (file, marked) in self._marked.items():
            if any(verdict.status == "wrong" for verdict in marked.verdicts):
                with suppress(Unreadable):
                    explained = marker.mark(*self._open(file), _beside(file, files))
                    if _marks(explained) == _marks(marked):
                        self._marked[name] = file, explained
                        self._save(finished=True)

    def _open(self, file: File) -> tuple[Notebook, LessonPlan]:
        if file.problem:
            raise Unreadable(*astuple(file.problem))
        assert file.copy
        notebook = read_notebook(file.copy.read_bytes())
        try:
            plan = recognise(notebook, self._known)
        except Unreadable as error:
            if error.status != "unknown lesson":
                raise
            plan = None
        if plan is None or plan.name not in self._plans:
            what = f"It is the lesson {plan.name}" if plan else "It is no lesson known here"
            raise Unreadable("unknown lesson", f"{what}. Upload: {', '.join(self._plans)}.")
        return notebook, plan

    def _keep(self, file: File, plan: LessonPlan, marked: Marked) -> None:
        if held := self._marked.get(plan.name):
            self._remarks.append(f"{plan.name} was uploaded more than once. The best copy counts.")
            if _points(held[1]) >= _points(marked):
                return
        self._marked[plan.name] = file, marked

    def _save(self, *, finished: bool) -> None:
        """The top-level output is always shown, so it tells nothing of marks that are hidden."""
        lines, tests = [], []
        is_hidden = self._settings["visibility"] != "visible"
        for name, plan in self._plans.items():
            if name in self._marked:
                file, marked = self._marked[name]
                score = f"{_points(marked):g} of {automatic_points(plan):g} points"
                summary = [f"{plan.title} ({file.shown}): {score}", *marked.notes, *marked.flags]
                prefix = f"{name}: " if len(self._plans) > 1 else ""
                tests += [_test(prefix, verdict, plan) for verdict in marked.verdicts]
                lines += [f"{plan.title}: received. {_HIDDEN}"] if is_hidden else summary
                if is_hidden and len(summary) > 1:
                    tests.append(_unscored(f"{prefix}notes", "\n".join(summary)))
            elif finished and self._marked and self._settings["all_required"]:
                lines.append(f"{plan.title}: missing. Upload all your notebooks together.")
        lines += list(dict.fromkeys(self._remarks))[:MAX_LISTED]
        if not (finished and self._marked):
            lines.append(_NO_MARK if finished else _STOPPED)
        # A student must always be able to see that their upload could not be read.
        visibility = self._settings["visibility"] if tests else "visible"
        _write(self._root, "\n".join(lines), tests, visibility)


def automatic_points(plan: LessonPlan) -> float:
    """A written answer's points are given in Gradescope's manual grading."""
    return sum(each.points for each in plan.exercises.values() if each.kind != "written")


def _beside(notebook: File, files: list[File]) -> dict[str, Path]:
    """The other files, by their paths from the notebook with any zip unpacked in place."""

    def folder(file: File) -> str:
        return "/" + "/".join(part for part in file.parts[:-1] if part[-4:].lower() != ".zip")

    return {
        posixpath.relpath(posixpath.join(folder(file), file.parts[-1]), folder(notebook)): file.copy
        for file in files
        if file.copy and file is not notebook
    }


def _marks(marked: Marked) -> list[float]:
    return [verdict.points for verdict in marked.verdicts]


def _points(marked: Marked) -> float:
    return sum(_marks(marked))


def _unscored(name: str, output: str) -> Mapping[str, Any]:
    return {"name": name, "score": 0.0, "max_score": 0.0, "output": output, "output_format": "text"}


def _test(prefix: str, verdict: Verdict, plan: LessonPlan) -> Mapping[str, Any]:
    if plan.exercises[verdict.exercise].kind == "written":
        shown = _unscored(
            f"{prefix}{verdict.exercise} (marked by hand)", verdict.writing or verdict.text()
        )
        return {**shown, "status": "passed" if verdict.writing else "failed"}
    return {
        "name": prefix + verdict.exercise,
        "score": float(verdict.points),
        "max_score": float(verdict.max_points),
        "status": "passed" if verdict.passed else "failed",
        "output": verdict.text(),
        "output_format": "text",
    }


def _write(root: Path, output: str, tests: list[Mapping[str, Any]], visibility: str) -> None:
    results = {
        "score": sum(test["score"] for test in tests),
        "output": output,
        "output_format": "text",  # the default would run HTML from a file's name
        "test_output_format": "text",
        "test_name_format": "text",
        "visibility": visibility,
        "stdout_visibility": "hidden",
        "tests": [{**test, "visibility": visibility} for test in tests],
    }
    replace_file(root / "results" / "results.json", json.dumps(results, indent=1).encode())


if __name__ == "__main__":
    Autograder(Path(sys.argv[1])).run()
