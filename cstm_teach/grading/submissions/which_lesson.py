"""Tell which lesson a notebook is from its code, whatever its file name and metadata say."""

import re
from collections.abc import Mapping

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.course.catalogue import bundled_names, bundled_plan, is_bundled
from cstm_teach.grading.submissions.notebook_file import Notebook, Unreadable, code_cells

# Patterns, not a parser, so that a cell with a syntax error still counts.
_OPENED = re.compile(r"""\bopen_lesson\(\s*(?:name\s*=\s*)?["'](?:\d+_)?(\w+)(?:\.ipynb)?["']""")
_CHECKED = re.compile(r"""\.(?:check|hint)\(\s*["'](\w+)["']""")
_DEFINED = re.compile(r"^[ \t]*(?:def +(\w+)|(\w+) *=(?!=))", re.MULTILINE)
_HANDED_OUT = re.compile(r"\bopen_lesson\([^)]*\bchecks\s*=")
_COMMENT = re.compile(r"^[ \t]*#.*", re.MULTILINE)

# Anyone's notebook might define `total_cost`. This many of a lesson's names is no coincidence.
_ENOUGH_NAMES = 3


def recognise(notebook: Notebook, plans: Mapping[str, LessonPlan]) -> LessonPlan:
    """The lesson that the notebook opens or, failing that, whose exercises it answers."""
    code = _COMMENT.sub("", "\n".join(code_cells(notebook)))
    opened = set(_OPENED.findall(code))
    if not opened and "open_problem(" in code:
        reason = "The notebook is a practice problem or an assignment, not a lesson."
        raise Unreadable("unknown lesson", reason)
    checked = set(_CHECKED.findall(code))
    names = checked | {function or value for function, value in _DEFINED.findall(code)}
    found = {plan: names & set(plan.exercises) for plan in plans.values()}

    declared = [plan for plan in found if plan.name in opened]
    if _is_namesake(declared, code, checked):
        raise Unreadable(
            "unknown lesson",
            f"The notebook is another lesson that is also called {declared[0].name!r}.",
            "Give --lessons for your own lesson of that name, and leave it out for the course's.",
        )
    likely = [plan for plan in found if _is_likely(plan, found[plan], checked)]
    if opened and not declared:  # a mistyped name, or a private lesson that shares some names
        likely = [p for p in likely if checked <= found[p] and 2 * len(found[p]) > len(p.exercises)]
    most = max((len(found[plan]) for plan in declared), default=0)
    candidates = declared + [plan for plan in likely if len(found[plan]) > most]
    if not candidates:
        raise _unknown(opened)
    best = max(candidates, key=lambda plan: len(found[plan]))
    rivals = [plan for plan in candidates if _is_rival(found[plan], found[best])]
    if len(rivals) > 1:
        titles = " and ".join(sorted(plan.name for plan in rivals))
        reason, wanted = f"The notebook could be {titles}.", "one notebook for each lesson."
        raise Unreadable("ambiguous lesson", reason, f"Ask for {wanted}", f"Upload {wanted}")
    return best


def _is_namesake(declared: list[LessonPlan], code: str, checked: set[str]) -> bool:
    """Only an instructor's own lesson is handed out with its checks inside."""
    if len(declared) != 1 or declared[0].name not in bundled_names():
        return False
    if is_bundled(declared[0]):
        return bool(_HANDED_OUT.search(code))
    ours, theirs = (checked & set(p.exercises) for p in (bundled_plan(declared[0].name), *declared))
    return len(ours) > len(theirs)


def _is_likely(plan: LessonPlan, found: set[str], checked: set[str]) -> bool:
    mostly_checked = 2 * len(found & checked) > len(checked)
    return mostly_checked or len(found) >= max(1, min(_ENOUGH_NAMES, len(plan.exercises)))


def _is_rival(found: set[str], best: set[str]) -> bool:
    return len(found) == len(best) or len(found - best) >= max(_ENOUGH_NAMES, len(best) / 2)


def _unknown(opened: set[str]) -> Unreadable:
    if opened:
        return Unreadable(
            "unknown lesson",
            f"The notebook opens the lesson {min(opened)[:80]!r}, which is not in the course.",
            "If it is one of your own, give its folder with --lessons.",
        )
    return Unreadable("unknown lesson", "The notebook holds the exercises of no lesson.")
