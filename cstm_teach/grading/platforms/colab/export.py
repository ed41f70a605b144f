"""`cstm export colab`: notebooks that install the course, and that grade as usual."""

import base64
import inspect
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from cstm_teach.authoring.handout import add_checks, lesson_opened
from cstm_teach.authoring.student_edition import student_version
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.course.catalogue import is_bundled
from cstm_teach.errors import UserError
from cstm_teach.files.locations import notebooks_folder, notebooks_in
from cstm_teach.files.notebooks import load, tidy, to_bytes
from cstm_teach.grading.platforms.colab import package, text
from cstm_teach.grading.platforms.colab.first_cell import set_up_the_course
from cstm_teach.grading.platforms.exported_lessons import chosen_plans, write_new
from cstm_teach.grading.rehearsal import rehearse
from cstm_teach.terminal import plural, say

MOST_DATA_INSIDE = 300_000  # bytes of packed data files in one notebook

_TITLE = "# @title Run this cell first. It sets up the course."  # Colab shows this for the code
_TEMPLATE = "my_model.ipynb"


@dataclass(frozen=True)
class _Handout:
    path: Path
    notebook: NotebookNode
    files: Mapping[str, Path] = field(default_factory=dict)


def export_colab(
    out: Path,
    *,
    notebooks: Sequence[Path] = (),
    url: str | None = None,
    only: Sequence[str] = (),
    lessons: Path | None = None,
) -> None:
    """Export `notebooks` or, with none, lessons. With no `url`, write a wheel to go with them."""
    if out.exists() and not out.is_dir():
        raise UserError(f"{out} is a file. Give --out a folder.")
    address = "" if url is None else package.pip_address(url)
    handouts = list(_given(notebooks))
    if only or lessons or not notebooks:
        handouts += _lessons(only, lessons)
    project = package.this_release()
    files: dict[Path, bytes] = {}
    remarks = []
    for handout in handouts:
        data = _packed(handout.files)
        missing = _adapt(handout, _first_cell(address, project.wheel_name, data))
        _add(files, out / handout.path.name, to_bytes(handout.notebook))
        remarks += [f"{handout.path.name}: the picture {name} was not found." for name in missing]
        for name in (name for name, packed in data.items() if not packed):
            _add(files, out / name, handout.files[name].read_bytes())
            remarks.append(f"{handout.path.name}: {name} is too large to go inside. Hand it out.")

    wheel = out / project.wheel_name
    if not address or urlsplit(address).path.endswith(f"/{wheel.name}"):
        files[wheel] = package.students_wheel(project)
    write_new(files)
    say(f"Wrote {plural(len(handouts), 'notebook')} to {out}.")
    if not address:
        say(f"Hand out {wheel} too: the first cell asks students to upload it.")
    else:
        say(f"The first cell installs the course from {address}")
        if wheel in files:
            say(f"Put {wheel} at that address.")
    for remark in remarks:
        say(remark)


def _given(paths: Sequence[Path]) -> Iterator[_Handout]:
    for path in paths:
        if not path.exists():
            raise UserError(f"There is no {path}. To export a lesson by name, use --only.")
        if not (found := notebooks_in(path) if path.is_dir() else [path]):
            advice = " For your own lessons, use --lessons." * (path / "lessons").is_dir()
            raise UserError(f"{path} holds no notebooks.{advice}")
        for file in found:
            notebook = load(file)
            if any("### BEGIN SOLUTION" in cell.source for cell in notebook.cells):
                raise UserError(f"{file} holds solutions. Export it with --only or --lessons.")
            built_with = notebook.metadata.get("cstm_data", {})
            yield _Handout(file, notebook, {name: _beside(file, name) for name in built_with})


def _beside(notebook: Path, name: str) -> Path:
    path = notebook.parent / name
    if Path(name).is_absolute() or ".." in Path(name).parts or not path.is_file():
        raise UserError(f"{notebook} needs {name}, which is not beside it. Run `cstm build`.")
    return path


def _lessons(only: Sequence[str], lessons: Path | None) -> Iterator[_Handout]:
    for plan in chosen_plans(only, lessons).values():
        if lessons and not is_bundled(plan):
            yield _own_lesson(plan, lessons / "solutions")
        else:
            path = notebooks_folder() / f"{plan.file_stem}.ipynb"
            yield _Handout(path, load(path), plan.files)
    if not only and not lessons:
        yield from _given([notebooks_folder() / _TEMPLATE])


def _own_lesson(plan: LessonPlan, folder: Path) -> _Handout:
    solutions = {path: load(path) for path in notebooks_in(folder)}
    found = [path for path in solutions if lesson_opened(solutions[path]) == plan.name]
    if len(found) != 1:
        raise UserError(f"{len(found)} notebooks in {folder} open {plan.name!r}. One must.")
    (path,) = found
    try:
        notebook = student_version(solutions[path])
        add_checks(notebook, plan)
        rehearse(solutions[path], notebook, plan)
    except UserError as error:
        raise UserError(f"{path}: {error}") from None
    return _Handout(path, notebook, plan.files)


def _packed(files: Mapping[str, Path]) -> dict[str, str]:
    """Each file as text, the smallest first, or as "" once there is no more room."""
    packed, room = {}, MOST_DATA_INSIDE
    for name in sorted(files, key=lambda name: (files[name].stat().st_size, name)):
        data = zlib.compress(files[name].read_bytes())
        room -= len(data)
        packed[name] = base64.b64encode(data).decode() if room >= 0 else ""
    return packed


def _first_cell(address: str, wheel: str, data: dict[str, str]) -> NotebookNode:
    arguments = f"url={address!r}, wheel={'' if address else wheel!r}, data={data!r}"
    source = f"{_TITLE}\n{inspect.getsource(set_up_the_course)}\n\nset_up_the_course({arguments})"
    return new_code_cell(source, metadata={"cellView": "form", "jupyter": {"source_hidden": True}})


def _adapt(handout: _Handout, first_cell: NotebookNode) -> list[str]:
    """Return the pictures that were not found. An earlier export's first cells are replaced."""
    notebook = handout.notebook
    cells = [cell for cell in notebook.cells if not cell.source.startswith((_TITLE, text.NOTE))]
    texts = [cell for cell in cells if cell.cell_type == "markdown"]
    missing = [name for cell in texts for name in text.adapt(cell, handout.path.parent)]
    for cell in cells:
        if cell.cell_type == "code" and cell.metadata.get("jupyter", {}).get("source_hidden"):
            cell.metadata["cellView"] = "form"  # Colab's word for a folded cell
    notebook.cells = [first_cell, new_markdown_cell(text.NOTE), *cells]
    tidy(notebook)
    return missing


def _add(files: dict[Path, bytes], path: Path, data: bytes) -> None:
    if files.setdefault(path, data) != data:
        raise UserError(f"Two different files would be {path}. Export them to separate folders.")
