"""What both exports share: which lessons they hold, and writing without overwriting."""

import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.course.catalogue import bare_name, bundled_plans, own_plans
from cstm_teach.course.lesson_data import files_with_solutions, named_in
from cstm_teach.errors import UserError
from cstm_teach.files.notebooks import replace_file


def chosen_plans(only: Sequence[str], lessons: Path | None) -> dict[str, LessonPlan]:
    """The lessons named or, with none named, all of the instructor's own or all of the course."""
    own = own_plans(lessons) if lessons else {}
    if not only:
        return own or bundled_plans()
    plans = bundled_plans() | own
    names = [bare_name(Path(name).name) for name in only]
    for name in names:
        if name not in plans:
            advice = "" if lessons else " For one of your own, add --lessons and its folder."
            raise UserError(
                f"There is no lesson {name!r}. Choose from: {', '.join(plans)}.{advice}"
            )
    return {name: plans[name] for name in names}


def module_files(lessons: Path) -> dict[str, bytes]:
    """The instructor's exercise modules, with the helpers and data that they may read."""
    modules = files_in(lessons / "lessons", "lessons")
    code = b"\n".join(data for name, data in modules.items() if name.endswith(".py"))
    data = named_in(code.decode(errors="replace"), files_with_solutions(lessons))
    return modules | {f"solutions/{name}": path.read_bytes() for name, path in data.items()}


def files_in(folder: Path, prefix: str) -> dict[str, bytes]:
    """A Mac may store an accent apart from its letter, which Linux takes for another name."""
    found = {path: path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file()}
    return {
        unicodedata.normalize("NFC", f"{prefix}/{name.as_posix()}"): path.read_bytes()
        for path, name in found.items()
        if not any(part.startswith(".") or part == "__pycache__" for part in name.parts)
    }


def write_new(files: Mapping[Path, bytes]) -> None:
    """Write every file, unless any is there already with other contents."""
    new = {path: data for path, data in files.items() if not _holds(path, data)}
    if taken := [str(path) for path in new if path.exists() or path.is_symlink()]:
        raise UserError(
            "Nothing was written, because it would replace:\n  "
            + "\n  ".join(taken)
            + "\nMove or delete what you no longer need, or choose another --out."
        )
    for path, data in new.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        replace_file(path, data)


def _holds(path: Path, data: bytes) -> bool:
    return path.is_file() and path.read_bytes() == data
