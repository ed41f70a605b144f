"""`cstm build`: generate notebooks/ for students from solutions/, the one source."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from nbformat import NotebookNode

from cstm_teach.authoring.handout import add_checks, lesson_opened, own_plan_of
from cstm_teach.authoring.student_edition import student_version
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.course.catalogue import own_plans
from cstm_teach.course.own_lessons import modules_in
from cstm_teach.errors import UserError
from cstm_teach.files.locations import notebooks_in
from cstm_teach.files.notebooks import digest, load, replace_file, to_bytes

__all__ = ["build_notebooks", "student_version"]

# A built notebook records a digest of its cells, which tells an old edition from someone's work.
_STAMP = "cstm_build"
_DATA_STAMP = "cstm_data"  # the same for its data files

Rehearse = Callable[[NotebookNode, NotebookNode, LessonPlan], None]


def build_notebooks(
    folder: Path,
    *,
    check: bool = False,
    execute: bool = False,
    only: Sequence[str] = (),
    rehearse: Rehearse | None = None,
) -> None:
    """Build each notebook that can be built, then report all that could not.

    `rehearse` is given the solution, hand-out and plan of each of an instructor's own lessons.
    """
    if check and execute:
        raise UserError("--check writes nothing and --execute rewrites the solutions: choose one.")
    solutions = _chosen_solutions(folder / "solutions", only)
    own = own_plans(folder) if modules_in(folder) else {}
    faults = []
    for solution in solutions:
        try:
            if execute:
                _rerun(solution)
            data, files = _student_edition(solution, own, rehearse)
            for name, content in files.items():
                _write_data(folder / "notebooks", name, content, check)
            _write(folder / "notebooks" / solution.name, data, check)
        except UserError as error:
            faults.append(str(error))
    for orphan in [] if only else _orphans(folder):
        if check:
            faults.append(f"{orphan} has no solution any more. Run `cstm build`.")
        else:
            orphan.unlink()
            print(f"Removed {orphan}, which has no solution any more")
    if faults:
        raise UserError("\n".join(faults))
    print(f"Up to date: {len(solutions)} in {folder / 'notebooks'}")


def _chosen_solutions(folder: Path, only: Sequence[str]) -> list[Path]:
    solutions = {path.stem: path for path in notebooks_in(folder)}
    if not solutions:
        raise UserError(f"{folder} has no notebooks. Name the folder that holds solutions/.")
    stems = [Path(name).name.removesuffix(".ipynb") for name in only]
    for stem in stems:
        if stem not in solutions:
            raise UserError(f"{folder} has no {stem!r}. Choose from: {', '.join(solutions)}.")
    return [solutions[stem] for stem in stems or solutions]


def _rerun(solution: Path) -> None:
    from cstm_teach.authoring.execution import executed

    print(f"Running {solution}", flush=True)
    before = solution.read_bytes()
    notebook = executed(solution)
    if solution.read_bytes() != before:
        raise UserError(f"{solution} was edited while it ran, so it is left as it is. Build again.")
    replace_file(solution, to_bytes(notebook))


def _write(target: Path, data: bytes, check: bool) -> None:
    if target.exists():
        if target.read_bytes().replace(b"\r\n", b"\n") == data:
            return
        if not _is_untouched(target):
            raise UserError(
                f"{target} has been worked in, so it is left as it is. "
                "Move it to another folder, then run `cstm build`."
            )
    if check:
        raise UserError(f"{target} is missing or out of date. Run `cstm build`.")
    target.parent.mkdir(exist_ok=True)
    replace_file(target, data)
    print(f"Wrote {target}")


def _write_data(notebooks: Path, name: str, data: bytes, check: bool) -> None:
    target = notebooks / name
    if target.exists():
        held = _data_digest(target.read_bytes())
        if held == _data_digest(data):
            return
        if not any(_data_built_with(path).get(name) == held for path in notebooks_in(notebooks)):
            raise UserError(
                f"{target} has been changed, so it is left as it is. "
                "Move it to another folder, then run `cstm build`."
            )
    if check:
        raise UserError(f"{target} is missing or out of date. Run `cstm build`.")
    target.parent.mkdir(parents=True, exist_ok=True)
    replace_file(target, data)
    print(f"Wrote {target}, which the lesson names. Hand it out with the notebook.")


def _data_digest(data: bytes) -> str:
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()  # git may change line ends


def _data_built_with(path: Path) -> dict[str, str]:
    try:
        return dict(load(path).metadata.get(_DATA_STAMP, {}))
    except (UserError, TypeError, ValueError):
        return {}


def _student_edition(
    solution: Path, own: Mapping[str, LessonPlan], rehearse: Rehearse | None
) -> tuple[bytes, dict[str, bytes]]:
    """The notebook that students get, and the data files that go with it."""
    notebook, files = load(solution), {}
    try:
        student = student_version(notebook)
    except UserError as error:
        raise UserError(f"{solution}, {error}") from None
    try:
        if plan := own_plan_of(notebook, own):
            withheld = add_checks(student, plan)
            if rehearse:
                rehearse(notebook, student, plan)
            files = {name: path.read_bytes() for name, path in plan.files.items()}
            for name in sorted(n for n in withheld if plan.exercises[n].kind != "written"):
                print(f"{solution} never checks `{name}`, so only the grader will mark it")
        elif own and not lesson_opened(notebook):
            print(f'{solution} has no `lesson = open_lesson("name")`, so it gets no checks')
    except UserError as error:
        raise UserError(f"{solution}: {error}") from None
    student.metadata[_STAMP] = _stamp(student)
    if files:
        student.metadata[_DATA_STAMP] = {name: _data_digest(data) for name, data in files.items()}
    return to_bytes(student), files


def _stamp(notebook: NotebookNode) -> dict[str, object]:
    cells = [[cell.cell_type, cell.source, cell.get("outputs")] for cell in notebook.cells]
    return {"format": 1, "cells": digest(cells)}


def _is_untouched(path: Path) -> bool:
    try:
        notebook = load(path)
    except UserError:
        return False
    return bool(notebook.metadata.get(_STAMP) == _stamp(notebook))


def _orphans(folder: Path) -> list[Path]:
    """Notebooks that an earlier build wrote, untouched since, whose solutions have gone."""
    return [
        path
        for path in notebooks_in(folder / "notebooks")
        if not (folder / "solutions" / path.name).exists() and _is_untouched(path)
    ]
