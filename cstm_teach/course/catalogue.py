"""Find lesson plans: the bundled ones, and an instructor's own."""

import pkgutil
import re
from importlib import import_module
from pathlib import Path

from cstm_teach import lessons
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.course.own_lessons import load_plan, modules_in
from cstm_teach.errors import UserError


def bare_name(name: str) -> str:
    """A lesson's name, from that or from its file name."""
    return re.sub(r"^\d+_|\.ipynb$", "", name)


def bundled_names() -> list[str]:
    modules = pkgutil.iter_modules(lessons.__path__)
    return [module.name for module in modules if not module.name.startswith("_")]


def bundled_plan(name: str) -> LessonPlan:
    plan: LessonPlan = import_module(f"{lessons.__name__}.{name}").plan
    return plan


def bundled_plans() -> dict[str, LessonPlan]:
    """Every lesson of the course by name, in order."""
    plans = sorted(map(bundled_plan, bundled_names()), key=_place_in_course)
    return {plan.name: plan for plan in plans}


def _place_in_course(plan: LessonPlan) -> tuple[int, str]:
    return plan.number or plan.follows or 0, plan.file_stem


def is_bundled(plan: LessonPlan) -> bool:
    """Not a matter of the name alone: an instructor's lesson may share one with ours."""
    return plan.name in bundled_names() and bundled_plan(plan.name) is plan


def own_plans(folder: Path) -> dict[str, LessonPlan]:
    """The `plan` of each module in `folder`/lessons."""
    modules = modules_in(folder)
    if not modules:
        raise UserError(
            f"There are no exercise modules in {folder / 'lessons'}. "
            "Name the folder that holds lessons/ and solutions/."
        )
    plans = {}
    for module in modules:
        plan = load_plan(module)
        if plan.name in plans:
            raise UserError(f"{module}: there is already a lesson called {plan.name!r}.")
        plans[plan.name] = plan
    return plans


def all_plans(own_folder: Path | None = None) -> dict[str, LessonPlan]:
    """An own lesson hides a bundled one of its name, so a release may add any lesson."""
    return bundled_plans() | (own_plans(own_folder) if own_folder else {})
