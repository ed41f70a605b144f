"""Run an instructor's exercise module, and say where it is wrong if it is."""

import math
import runpy
import sys
import traceback
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from numbers import Real
from pathlib import Path

from cstm_teach.checks.exercises import GRADER_SEED, NOTEBOOK_SEED, Exercise, ValueExercise
from cstm_teach.checks.function_exercise import FunctionExercise
from cstm_teach.checks.plain_data import Other, decode, encode
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.course.lesson_data import data_of, files_with_solutions
from cstm_teach.errors import UserError

SEEDS = (NOTEBOOK_SEED, GRADER_SEED)


def modules_in(folder: Path) -> list[Path]:
    """A module whose name starts with an underscore is a helper, not a lesson."""
    return sorted((folder / "lessons").glob("[!_.]*.py"))


def files_of_lessons(folder: Path) -> list[Path]:
    """The modules with their helpers and data: an edit to any of them can change a verdict."""
    beside_modules = filter(Path.is_file, folder.glob("lessons/[!.]*"))
    return sorted([*beside_modules, *files_with_solutions(folder).values()])


def load_plan(module: Path) -> LessonPlan:
    """The module's `plan`, once its solutions have been seen to work."""
    with _helpers_importable(module.parent), _errors_located(module):
        plan = _run(module.absolute()).get("plan")
        if not isinstance(plan, LessonPlan):
            raise ValueError("it must define `plan = LessonPlan(...)`.")
        if not (isinstance(plan.name, str) and plan.name.isidentifier()):
            raise ValueError(
                f"{plan.name!r} cannot name a lesson. Use letters, digits and _, "
                "and give any leading number as `number=`."
            )
        if not plan.exercises:
            raise ValueError("its plan has no exercises.")
        for exercise in plan.exercises.values():
            if fault := _fault(exercise):
                raise ValueError(f"{exercise.name}: {fault}")
    plan.files = data_of(plan.name, module.absolute().parents[1])
    return plan


def _run(module: Path) -> dict[str, object]:
    """A module may read a data file by its bare name, as it can while its author tries it."""
    try:
        return runpy.run_path(str(module))
    except FileNotFoundError:
        if not (solutions := module.parents[1] / "solutions").is_dir():
            raise
    with chdir(solutions):
        return runpy.run_path(str(module))


def _fault(exercise: Exercise) -> str | None:
    if not (isinstance(exercise.points, Real) and 0 <= exercise.points < math.inf):
        return f"`points` must be a number, 0 or more, not {exercise.points!r}."
    if not all(isinstance(hint, str) and len(hint) > 1 for hint in exercise.hints):
        return '`hints` must be a list of sentences, such as ["Start with the row."].'
    if isinstance(exercise, FunctionExercise):
        return _function_fault(exercise)
    if isinstance(exercise, ValueExercise):
        return _result_fault(encode(exercise.answer))
    if any(option != str(option).lower() for option in getattr(exercise, "options", ())):
        return 'name the options with small letters: "a", "b" and so on.'
    return None


def _function_fault(exercise: FunctionExercise) -> str | None:
    for seed in SEEDS:
        if not all(isinstance(arguments, tuple) for arguments in exercise.request(seed)):
            return (
                "each example, and what `random` returns, must be a tuple of arguments. "
                "Write a single argument as `(x,)`."
            )
        try:
            calls = exercise.outcomes(exercise.solution, seed)
        except ValueError:
            for arguments in exercise.request(seed):
                exercise(*arguments)  # raises the solution's own error, with its line
            raise
        if all(call["value"] is None for call in calls):
            return "the solution returns nothing."
        for call in calls:
            if fault := _result_fault(call["value"]):
                return fault
    return None


def _result_fault(result: object) -> str | None:
    if isinstance(value := decode(result), Other):
        return f"the right answer is {value.what}, which cannot be compared."
    return None


@contextmanager
def _helpers_importable(folder: Path) -> Iterator[None]:
    """Helpers are forgotten afterwards, so the next load sees any edit to them."""
    place, before = folder.resolve(), set(sys.modules)
    sys.path.append(str(place))  # last, so that lessons/statistics.py hides no library
    sys.path_importer_cache.pop(str(place), None)
    bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    finally:
        sys.dont_write_bytecode = bytecode
        sys.path.remove(str(place))
        for name in set(sys.modules) - before:
            if Path(getattr(sys.modules[name], "__file__", None) or "").parent == place:
                del sys.modules[name]


@contextmanager
def _errors_located(module: Path) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        places = [(frame.filename, frame.lineno) for frame in frames]
        said = str(error)
        if isinstance(error, SyntaxError):
            places.append((error.filename or "", error.lineno))
            said = error.msg
        folder = module.parent.resolve()
        own = [
            f"{module.with_name(Path(name).name)}, line {line}: {type(error).__name__}"
            for name, line in places
            if name.endswith(".py") and Path(name).resolve().parent == folder
        ]
        if "null bytes" in said or "utf-8" in said.lower():
            said += ". Save the file as UTF-8."
        raise UserError(f"{own[-1] if own else module}: {said}") from None
