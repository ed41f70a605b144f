"""Rebuild a lesson's checks from the data in a hand-out.

Students keep these notebooks, so every later release must read every format written so far.
"""

import base64
import inspect
import json
import re
import zlib
from typing import Any

from cstm_teach.checks.comparison import Tolerance
from cstm_teach.checks.exercises import ChoiceExercise, Exercise, ValueExercise
from cstm_teach.checks.function_exercise import Arguments, Function, FunctionExercise
from cstm_teach.checks.observations import Observation
from cstm_teach.checks.plain_data import decode
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.checks.verdicts import Verdict
from cstm_teach.checks.written_exercise import WrittenExercise
from cstm_teach.course.recorded_arguments import unpack
from cstm_teach.errors import UserError

FORMAT = 1
MAX_TEXT = 1_000_000  # half of the code that the grader accepts in a notebook
MAX_DATA = 50_000_000

_DAMAGED = (
    "This notebook's checks are damaged. Copy the cell that defines `lesson_checks` from a fresh "
    "copy of the notebook, and run it. Your answers are not affected."
)


def replay(text: str) -> LessonPlan:
    match = re.fullmatch(r"cstm-checks-(\d{1,6}):(.*)", "".join(str(text).split()))
    if not match:
        raise UserError(_DAMAGED)
    if int(match[1]) > FORMAT:
        raise UserError("This notebook was made by a newer release of the course. Update yours.")
    try:
        unzip = zlib.decompressobj()
        data = json.loads(unzip.decompress(base64.b64decode(match[2]), MAX_DATA))
        if not unzip.eof:
            raise ValueError("the checksum was not reached")
        plan = LessonPlan(data["name"], title=data["title"])
        for exercise in data["exercises"]:
            plan.add(_exercise(exercise))
    except Exception:  # a stray keystroke in that cell can break any of these steps
        raise UserError(_DAMAGED) from None
    return plan


def _exercise(data: dict[str, Any]) -> Exercise:
    name, hints, points = data["name"], data["hints"], data["points"]
    match data["kind"]:
        case "withheld":
            return Withheld(name, hints, points)
        case "written":
            return WrittenExercise(name, data["question"], "", hints, points)
        case "choice":
            return ChoiceExercise(name, data["answer"], data["options"], hints, points)
        case "value":
            tolerance = Tolerance(*data["tolerance"])
            exercise = ValueExercise(name, decode(data["answer"]), hints, points, tolerance)
            for label, wrong, message in data["mistakes"]:
                exercise.mistake(label, decode(wrong), message)
            return exercise
    return _ReplayedFunction(data)


class Withheld(Exercise):
    """The hand-out knows nothing of the right answer."""

    kind = "withheld"

    def judge(self, observation: Observation | None, seed: int) -> Verdict:
        return self.verdict("unanswered", "this one is marked after you hand in.")


class _Results:
    """Stands in for a function of which only the name, parameters and results are known."""

    def __init__(self, exercise: dict[str, Any], calls: list[Observation]) -> None:
        self.calls = calls
        self.__name__ = exercise["name"]
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        parameters = [inspect.Parameter(name, kind) for name in exercise["parameters"]]
        self.__signature__ = inspect.Signature(parameters)

    def __call__(self, *_arguments: Any) -> Any:
        raise TypeError("a hand-out does not hold this function's code")


class _ReplayedFunction(FunctionExercise):
    def __init__(self, data: dict[str, Any]) -> None:
        solution, *others = (_Results(data, calls) for calls in data["right"])
        super().__init__(
            solution,
            examples=unpack(data["inputs"]),
            random=lambda _: (),
            hints=data["hints"],
            points=data["points"],
            tolerance=Tolerance(*data["tolerance"]),
            summary=None,
            describe=None,
            keeps_arguments=data.get("keeps_arguments", False),
        )
        self.altered_by_solution = data.get("altered", [])
        self.right_answers += others
        for name, calls, message in data["mistakes"]:
            self.mistake(name, _Results(data, calls), message)
        self._described: list[str] | None = data["described"]
        self._not_needed: list[int] = data["unused"]

    def request(self, seed: int) -> list[Arguments]:
        return self.examples

    def outcome_at(self, function: Function, seed: int, position: int) -> Observation:
        assert isinstance(function, _Results)
        return function.calls[position]

    def _unread(self, unused: list[int]) -> list[str]:
        return super()._unread([i for i in unused if i not in self._not_needed])

    def _tried(self, arguments: Arguments) -> str:
        if self._described is None:
            return super()._tried(arguments)
        position = next(i for i, each in enumerate(self.examples) if each is arguments)
        return f"Tried with {self._described[position]}."
