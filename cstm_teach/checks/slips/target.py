"""What edited code must give: the inputs to try it on, and how near an outcome comes."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cstm_teach.checks.answer_forms import WrongForm, conform
from cstm_teach.checks.comparison import Tolerance, first_difference
from cstm_teach.checks.exercises import Mistake, ValueExercise
from cstm_teach.checks.function_exercise import FunctionExercise
from cstm_teach.checks.observations import Observation
from cstm_teach.checks.plain_data import ModelResults, decode, encode

_FRESH_SEEDS = (101, 102, 103)
_WORK_TO_CONFORM = {ModelResults: 5000, pd.DataFrame: 2500, pd.Series: 300}


class Reading(NamedTuple):
    """How an outcome stands. `numbers` lines up with the right ones, if it has the right form."""

    right: bool
    numbers: np.ndarray | None = None
    error_line: int | None = None


def _split(data: Any, numbers: list[Any]) -> Any:
    """The form of encoded data, with its numbers taken out and added to `numbers`."""
    if isinstance(data, list):
        return tuple(_split(item, numbers) for item in data)
    if isinstance(data, dict):
        if data["is"] == "array":
            numbers += data["values"]
            return "array", *data["shape"]
        if data["is"] == "set":
            return "set", *map(str, data["parts"])
        return data["is"], _split(data.get("parts"), numbers)
    if isinstance(data, int | float):
        numbers.append(data)
        return type(data) is bool
    return data


def numbers_in(data: Any) -> tuple[Any, np.ndarray]:
    numbers: list[Any] = []
    return _split(data, numbers), np.array(numbers, dtype=float)


class Target:
    """The inputs of one exercise, numbered: those of its check, and then fresh ones."""

    def __init__(self, exercise: FunctionExercise | ValueExercise, seed: int) -> None:
        self.exercise, self.seed, self.work = exercise, seed, 0
        self.inputs: list[Any] = [*(exercise.request(seed) or [])] or [None]
        self.checked = len(self.inputs)
        self._places = [(seed, i) for i in range(self.checked)]
        self._models: dict[tuple[int, int], tuple[Any, Any, np.ndarray] | None] = {}
        self._wrong_forms: set[tuple[int, int, Any]] = set()
        self._is_function = isinstance(exercise, FunctionExercise)
        self._summarised = getattr(exercise, "summary", None) is not None
        self.rights = getattr(exercise, "right_answers", None) or [vars(exercise)["answer"]]
        # A yes, a name or a count is easily right by chance, so it takes more inputs to confirm.
        numbers = np.concatenate([self.numbers(i) for i in range(self.checked)])
        self.is_coarse = bool(np.all(numbers == np.round(numbers))) and (
            numbers.size <= self.checked
        )

    def add_fresh_inputs(self) -> None:
        if len(self.inputs) == self.checked and self._is_function:
            for seed in _FRESH_SEEDS:
                for i, arguments in enumerate(self.exercise.request(seed) or []):
                    if not any(arguments is each for each in self.inputs):
                        self.inputs.append(arguments)
                        self._places.append((seed, i))
                if not self.is_coarse or len(self.inputs) >= 22:
                    break

    def outcome_of(self, model: Any, number: int) -> Observation:
        """What the solution, or a listed mistake, gives."""
        if isinstance(self.exercise, FunctionExercise):
            return self.exercise.outcome_at(model, *self._places[number])
        return {"value": encode(model)}

    def _model(self, model: Any, number: int) -> tuple[Any, Any, np.ndarray] | None:
        if (key := (id(model), number)) not in self._models:
            outcome = self.outcome_of(model, number)
            self._models[key] = None
            if "value" in outcome:
                value = decode(outcome["value"])
                shown = self._comparable(value, value, number)[0] if self._summarised else value
                data = encode(shown) if self._summarised else outcome["value"]
                self._models[key] = (value, *numbers_in(data))
        return self._models[key]

    def numbers(self, number: int, mistake: Mistake | None = None) -> np.ndarray:
        try:
            model = self._model(mistake.wrong if mistake else self.rights[0], number)
        except WrongForm:
            model = None
        return model[2] if model else np.array([])

    def _comparable(self, expected: Any, got: Any, number: int) -> tuple[Any, Any]:
        if isinstance(self.exercise, FunctionExercise):
            return self.exercise.comparable(expected, got, self.inputs[number])
        return expected, conform(expected, got)

    def read(self, outcome: Observation, number: int) -> Reading:
        first, *others = (self.compare(right, outcome, number) for right in self.rights)
        is_right = first.right or any(other.right for other in others)
        return first._replace(right=is_right and not outcome.get("altered"))

    def compare(self, model: Any, outcome: Observation, number: int) -> Reading:
        if "error" in outcome:
            return Reading(False, None, int(outcome["line"]))
        try:
            return self._compare(model, outcome["value"], number)
        except Exception:  # an edit can make anything at all
            return Reading(False)

    def _compare(self, model: Any, data: Any, number: int) -> Reading:
        known = self._model(model, number)
        form, numbers = numbers_in(data)
        self.work += 25 + numbers.size // 8
        if known is None or (id(model), number, form) in self._wrong_forms:
            return Reading(False)
        expected, right_form, right_numbers = known
        if form == right_form and not self._summarised:
            return Reading(bool(self.close(numbers, right_numbers).all()), numbers)
        self.work += _WORK_TO_CONFORM.get(type(expected), 60) + 500 * self._summarised
        try:
            expected, got = self._comparable(expected, decode(data), number)
        except WrongForm:
            if not isinstance(expected, bool | set) and not self._summarised:
                self._wrong_forms.add((id(model), number, form))
            raise
        numbers = numbers_in(encode(got))[1]
        lined_up = numbers.shape == right_numbers.shape
        if lined_up and not self.close(numbers, right_numbers).all():
            return Reading(False, numbers)
        right = first_difference(expected, got, self.exercise.tolerance) is None
        return Reading(right, numbers if lined_up else None)

    def close(
        self, got: np.ndarray, right: np.ndarray, tolerance: Tolerance | None = None
    ) -> np.ndarray:
        tolerance = tolerance or self.exercise.tolerance
        room = np.minimum(tolerance.absolute + tolerance.relative * abs(right), 1e300)
        return (abs(got - right) <= room) | (got == right) | ((got != got) & (right != right))
