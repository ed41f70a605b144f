"""`cstm export gradescope`: a zip that carries this package, since no registry has it.

setup.sh, run_autograder   what Gradescope runs
requirements.txt           the libraries; versions.txt has the releases that were here
autograder.json            the lessons and options
cstm_teach/                the grader
solutions/lessons/         the instructor's modules, in a folder closed to students' code
data/                      the files that were handed out with each lesson
"""

import io
import json
import math
import re
import tomllib
import zipfile
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

from cstm_teach.course.catalogue import is_bundled
from cstm_teach.errors import UserError
from cstm_teach.files.locations import PACKAGE
from cstm_teach.grading.platforms.exported_lessons import (
    chosen_plans,
    files_in,
    module_files,
    write_new,
)
from cstm_teach.grading.platforms.gradescope.autograder import automatic_points
from cstm_teach.terminal import say

DEFAULT_MINUTES, DEFAULT_MEMORY = 10, 768  # Gradescope's own

_MOST_MINUTES, _SPARE_SECONDS = 40, 30
_LEAST_MEMORY, _GRADERS_MEMORY = 512, 268  # MB; students' code gets what the grader leaves
_SCRIPTS = ("setup.sh", "run_autograder")
_NOTEBOOK_FOLDERS = ("cstm_teach/notebooks/", "cstm_teach/solutions/")  # in an installed wheel
_ONLY_FOR_JUPYTER = ("ipykernel", "jupyter", "nbclient", "pyzmq")
_AFFECT_MARKS = ("numpy", "pandas", "scipy")


def export_gradescope(
    out: Path,
    *,
    only: Sequence[str] = (),
    lessons: Path | None = None,
    timeout: float = 30,
    visibility: str = "visible",
    minutes: int = DEFAULT_MINUTES,
    memory: int = DEFAULT_MEMORY,
) -> None:
    """`minutes` and `memory`, in MB, are the limits that the assignment has on Gradescope."""
    if not math.isfinite(timeout):
        raise UserError("--timeout must be a number of seconds.")
    if not 1 <= minutes <= _MOST_MINUTES:
        raise UserError(f"--minutes must be from 1 to {_MOST_MINUTES}, Gradescope's longest.")
    if memory < _LEAST_MEMORY:
        raise UserError(f"--memory is in MB, and grading needs at least {_LEAST_MEMORY}.")
    plans = chosen_plans(only, lessons)
    settings = {
        "lessons": list(plans),
        "all_required": bool(only) or len(plans) == 1,
        "timeout": timeout,
        "visibility": visibility,
        "megabytes": memory - _GRADERS_MEMORY,
        "files": {name: list(plan.files) for name, plan in plans.items()},
    }
    files = _package_files(60 * minutes - _SPARE_SECONDS) | {
        "autograder.json": json.dumps(settings, indent=2).encode(),
        "requirements.txt": _lines(_requirements()),
        "versions.txt": _lines([f"{name}=={metadata.version(name)}" for name in _AFFECT_MARKS]),
        "solutions/README.txt": b"Students' code is refused the files in this folder.\n",
    }
    if lessons and not all(map(is_bundled, plans.values())):
        files |= {f"solutions/{name}": data for name, data in module_files(lessons).items()}
    for plan in plans.values():
        files |= {f"data/{plan.name}/{name}": p.read_bytes() for name, p in plan.files.items()}
    target = out if out.suffix.lower() == ".zip" else out / "autograder.zip"
    write_new({target: _zipped(files)})
    say(f"Wrote {target}. Upload it under Configure Autograder. It marks:")
    for plan in plans.values():
        say(f"  {plan.name}: {automatic_points(plan):g} points")
        for exercise in plan.exercises.values():
            if exercise.kind == "written":
                points = f"{exercise.points:g}"
                say(f"    and shows `{exercise.name}`: add a manual question with points {points}")
    if settings["all_required"]:
        say(f"Set the autograder's points to {sum(map(automatic_points, plans.values())):g}.")
    else:
        say("Students earn points for whichever of these they upload. To set one, add --only.")
    if (minutes, memory) != (DEFAULT_MINUTES, DEFAULT_MEMORY):
        say(f"In its settings, allow at least {minutes} minutes and {memory} MB.")


def _package_files(seconds: int) -> dict[str, bytes]:
    files = files_in(PACKAGE, "cstm_teach")
    kept = {name: data for name, data in files.items() if not name.startswith(_NOTEBOOK_FOLDERS)}
    for name in _SCRIPTS:  # bash cannot read Windows line endings
        kept[name] = Path(__file__).with_name(name).read_bytes().replace(b"\r\n", b"\n")
    limit = b"seconds=%d" % seconds
    kept["run_autograder"] = re.sub(rb"(?m)^seconds=\d+", limit, kept["run_autograder"])
    return kept


def _requirements() -> list[str]:
    project = PACKAGE.parent / "pyproject.toml"
    if project.is_file() and not (PACKAGE / "solutions").is_dir():  # a checkout
        listed = tomllib.loads(project.read_text(encoding="utf-8-sig"))["project"]["dependencies"]
    else:
        listed = [
            r for r in metadata.requires("cstm-teach") or [] if not re.search(r"extra *==", r)
        ]
    return sorted(line for line in listed if not line.startswith(_ONLY_FOR_JUPYTER))


def _lines(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()


def _zipped(files: dict[str, bytes]) -> bytes:
    """Entries have a fixed date, so the same export is always the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in sorted(files.items()):
            entry = zipfile.ZipInfo(name, (2000, 1, 1, 0, 0, 0))
            entry.create_system = 3  # Unix, or unzip ignores the permissions
            entry.external_attr = (0o100755 if name in _SCRIPTS else 0o100644) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
