"""A lesson's exercises. One plan serves both the notebook's checks and the grader."""

import keyword
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from cstm_teach.checks.comparison import Tolerance
from cstm_teach.checks.exercises import GRADER_SEED, ChoiceExercise, Exercise, ValueExercise
from cstm_teach.checks.function_exercise import Arguments, Function, FunctionExercise
from cstm_teach.checks.observations import Observation, Request
from cstm_teach.checks.verdicts import Verdict
from cstm_teach.checks.written_exercise import WrittenExercise

AnyExercise = TypeVar("AnyExercise", bound=Exercise)

_EXACT = Tolerance()


class LessonPlan:
    """The exercises of one lesson, in order. `name` is the file name without its number."""

    def __init__(
        self,
        name: str,
        *,
        title: str,
        minutes: int = 60,
        number: int | None = None,
        follows: int | None = None,
    ) -> None:
        self.name = name
        self.title = title
        self.minutes = minutes
        self.number = number
        self.follows = follows  # a project has no number, and comes after this lesson
        self.exercises: dict[str, Exercise] = {}
        self.files: dict[str, Path] = {}  # an own lesson's data, by path from its notebook

    @property
    def file_stem(self) -> str:
        return self.name if self.number is None else f"{self.number:02d}_{self.name}"

    @property
    def max_points(self) -> float:
        return sum(exercise.points for exercise in self.exercises.values())

    def function(
        self,
        *,
        examples: Sequence[Arguments],
        random: Callable[[np.random.Generator], Arguments],
        hints: Sequence[str],
        points: float = 1,
        relative: float = _EXACT.relative,
        absolute: float = _EXACT.absolute,
        summary: Function | None = None,
        describe: Callable[..., str] | None = None,
        keeps_arguments: bool = False,
    ) -> Callable[[Function], FunctionExercise]:
        """Decorate a solution to make it an exercise of the same name.

        examples   argument tuples: the smallest first, then the lesson's numbers and edge cases
        random     takes a numpy generator and returns one more valid argument tuple
        summary    `summary(result, *arguments)` is compared in place of the result, for when
                   right answers can differ, as random draws do
        describe   `describe(*arguments)` puts an input into words for the feedback
        keeps_arguments
                   True if the statement asks for a new object, so that changing an argument in
                   place is wrong. Otherwise that passes, with a warning.

        A solution that returns labels (a Series, DataFrame or dictionary) is matched by label
        when the student's result has them too. One that returns a set is matched in any order,
        and nothing may be listed twice.
        """
        return lambda solution: self.add(
            FunctionExercise(
                solution,
                examples=examples,
                random=random,
                hints=hints,
                points=points,
                tolerance=Tolerance(relative, absolute),
                summary=summary,
                describe=describe,
                keeps_arguments=keeps_arguments,
            )
        )

    def value(
        self,
        name: str,
        answer: Any,
        *,
        hints: Sequence[str],
        points: float = 1,
        relative: float = _EXACT.relative,
        absolute: float = _EXACT.absolute,
    ) -> ValueExercise:
        """Add an exercise whose answer is a number, an array or a table."""
        return self.add(ValueExercise(name, answer, hints, points, Tolerance(relative, absolute)))

    def choice(
        self,
        name: str,
        answer: str,
        options: Mapping[str, str],
        *,
        hints: Sequence[str],
        points: float = 1,
    ) -> ChoiceExercise:
        """Add a multiple-choice question. `options` says why each letter is right or wrong."""
        return self.add(ChoiceExercise(name, answer, options, hints, points))

    def written(
        self,
        name: str,
        question: str,
        *,
        model_answer: str = "",
        hints: Sequence[str] = (),
        points: float = 1,
    ) -> WrittenExercise:
        """Ask for a few sentences. The instructor reads them and enters the points."""
        return self.add(WrittenExercise(name, question, model_answer, hints, points))

    def add(self, exercise: AnyExercise) -> AnyExercise:
        if not exercise.name.isidentifier() or keyword.iskeyword(exercise.name):
            raise ValueError(f"{exercise.name!r} cannot name an exercise: it is no Python name")
        if exercise.name in self.exercises:
            raise ValueError(f"{self.name} already has an exercise called {exercise.name!r}")
        self.exercises[exercise.name] = exercise
        return exercise

    def requests(self) -> dict[str, Request]:
        """What the grader asks of the student's process."""
        return {name: exercise.request(GRADER_SEED) for name, exercise in self.exercises.items()}

    def judge(self, observations: Mapping[str, Observation]) -> list[Verdict]:
        """The grader's verdicts. An exercise with no observation was not attempted."""
        return [
            exercise.judge(observations.get(name), GRADER_SEED)
            for name, exercise in self.exercises.items()
        ]
