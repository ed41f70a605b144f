"""How long a student waits for a check to answer, and for an explorer to redraw."""

import io
import statistics
import time
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from typing import Any
from unittest.mock import patch

import matplotlib
import matplotlib.pyplot as plt

from benchmarks.measuring import report
from cstm_teach import display
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.course.catalogue import bundled_plans
from cstm_teach.course.session import Lesson
from cstm_teach.files.locations import solutions_folder
from cstm_teach.grading.submissions.notebook_file import code_cells, read_notebook


def run() -> None:
    matplotlib.use("Agg")
    warnings.simplefilter("ignore")  # with no screen, plt.show() warns
    for plan in bundled_plans().values():
        with redirect_stdout(io.StringIO()):
            checks = _first_checks(plan)
            redraws = [_redraw_seconds(*explorer) for explorer in _explorers(plan)]
        slowest = max(checks, key=checks.__getitem__)
        report(
            plan.file_stem,
            f"check: median {statistics.median(checks.values()):.3f} s, "
            f"slowest {checks[slowest]:.2f} s ({slowest}); redraw {max(redraws):.2f} s",
        )


def _seconds(work: Callable[[], Any]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _first_checks(plan: LessonPlan) -> dict[str, float]:
    """The slow case: nothing is cached, and the answer is the last mistake that the check tries."""
    lesson = Lesson(plan)
    return {
        name: _seconds(partial(lesson.check, name, exercise.mistakes[-1].wrong))
        for name, exercise in plan.exercises.items()
    }


def _explorers(plan: LessonPlan) -> list[tuple[Any, dict[str, Any]]]:
    """Run the solution, and keep each explorer that it makes, with its sliders."""
    made, explore = [], display.explore

    def keep(function: Callable[..., Any], **sliders: Any) -> None:
        made.append((explore(function, **sliders), sliders))

    path, variables = solutions_folder() / f"{plan.file_stem}.ipynb", {}
    with patch.object(display, "explore", keep):
        for source in code_cells(read_notebook(path.read_bytes())):
            exec(source, variables)
            plt.close("all")
    return made


def _redraw_seconds(explorer: Any, sliders: dict[str, Any]) -> float:
    """The median over moving each slider by one step."""
    times, shown = [], {(explorer.text, explorer.png)}
    for name, slider in sliders.items():
        if isinstance(slider, display.Slider):
            step = slider.step if slider.value + slider.step <= slider.high else -slider.step
            times.append(_seconds(partial(explorer.set, **{name: slider.value + step})))
            if explorer.problem:
                raise AssertionError(f"moving {name} failed: {explorer.problem}")
            shown.add((explorer.text, explorer.png))
            times.append(_seconds(explorer.reset))
    if len(shown) == 1:
        raise AssertionError("no slider changed what is shown")
    return statistics.median(times)
