"""An exercise that is answered with a function, and judged by how that function behaves."""

import inspect
import zlib
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from operator import indexOf
from typing import Any

import numpy as np

from cstm_teach.checks import descriptions, subject
from cstm_teach.checks.answer_forms import WrongForm, conform
from cstm_teach.checks.comparison import Tolerance, agrees, first_difference
from cstm_teach.checks.diagnosis import (
    Diagnosis,
    diagnose_error,
    diagnose_slip,
    is_from_unfinished,
    locate_error,
    same_error,
)
from cstm_teach.checks.exercises import NOTEBOOK_SEED, Exercise
from cstm_teach.checks.observations import Observation, observe, outcome, unused_arguments
from cstm_teach.checks.plain_data import decode, is_unfinished
from cstm_teach.checks.verdicts import Verdict

Arguments = tuple[Any, ...]
Function = Callable[..., Any]

RANDOM_INPUTS = 5


class FunctionExercise(Exercise):
    """Calls the answer on the lesson's examples and on random valid inputs.

    Calling the exercise calls its solution, so later solutions and mistakes can build on it.
    """

    kind = "function"

    def __init__(
        self,
        solution: Function,
        *,
        examples: Sequence[Arguments],
        random: Callable[[np.random.Generator], Arguments],
        hints: Sequence[str],
        points: float,
        tolerance: Tolerance,
        summary: Function | None,
        describe: Callable[..., str] | None,
        keeps_arguments: bool = False,
    ) -> None:
        super().__init__(solution.__name__, hints, points)
        self.solution = solution
        self.examples = list(examples)
        self.random = random
        self.tolerance = tolerance
        self.summary = summary
        self.describe = describe
        self.keeps_arguments = keeps_arguments
        self.parameters = list(inspect.signature(solution).parameters)
        self.right_answers = [solution]
        self._inputs: dict[int, list[Arguments]] = {}
        self._outcomes: dict[tuple[Function, int, int], Observation] = {}

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.solution(*arguments, **named)

    def also_accept(self, function: Function) -> None:
        """List another reading of the statement that is just as right."""
        self.right_answers.append(function)

    def request(self, seed: int) -> list[Arguments]:
        if seed not in self._inputs:
            rng = np.random.default_rng([seed, zlib.crc32(self.name.encode())])
            self._inputs[seed] = self.examples + [self.random(rng) for _ in range(RANDOM_INPUTS)]
        return self._inputs[seed]

    def outcomes(self, function: Function, seed: int) -> list[Observation]:
        """What the solution, or a known mistake, does on each input."""
        return list(self._each_outcome(function, seed))

    def _each_outcome(self, function: Function, seed: int) -> Iterator[Observation]:
        """One input at a time, because the first usually rules a mistake out."""
        return (self.outcome_at(function, seed, i) for i in range(len(self.request(seed))))

    def outcome_at(self, function: Function, seed: int, position: int) -> Observation:
        key = function, seed, position
        if key not in self._outcomes:
            call = outcome(function, self.request(seed)[position])
            if function is self.solution and "error" in call:
                raise ValueError(f"{self.name}: the solution itself fails: {call['error']}")
            self._outcomes[key] = call
        return self._outcomes[key]

    def _judge(self, observation: Observation, seed: int) -> Verdict:
        calls = observation.get("calls", [])
        if len(calls) != len(self.request(seed)):
            return self.verdict(
                "wrong",
                "this check needs the function itself, not a result.\n"
                f"Define it with `def {self._signature()}:` and give the check its name, "
                "with no brackets after it.",
            )
        if self._is_right(calls, seed):
            return self._accept(calls, observation.get("altered", []))
        if all(_still_unfinished(call) for call in calls):
            return self.unfinished()
        return self._explain(calls, observation.get("unused", []), seed)

    def _is_right(self, calls: list[Observation], seed: int) -> bool:
        return any(self._behaves_like(right, calls, seed) for right in self.right_answers)

    def _accept(self, calls: list[Observation], altered: list[int]) -> Verdict:
        right, names = f"right on all {len(calls)} inputs tried.", self._names(altered, "and")
        if all(call.get("twice") for call in calls):
            right += (
                "\nTake care: it returns one array under two names, so filling one will fill the "
                "other. Make each afresh, or copy it."
            )
        if not names or set(altered) <= set(self.altered_by_solution):
            return self.verdict("right", right)
        why = "Whoever calls it will find their own data changed. Work on a copy."
        if self.keeps_arguments:
            message = f"your result is right, but your function changes {names} in place.\n{why}"
            return self.wrong(Diagnosis("argument changed", message))
        return self.verdict("right", f"{right}\nTake care: it changes {names} in place. {why}")

    @cached_property
    def altered_by_solution(self) -> list[int]:
        """Some exercises ask for an argument to be filled in."""
        return list(observe(self.solution, self.request(NOTEBOOK_SEED)).get("altered", []))

    def _names(self, positions: Collection[int], joint: str) -> str:
        names = [f"`{name}`" for i, name in enumerate(self.parameters) if i in positions]
        return f" {joint} ".join([", ".join(names[:-1]), names[-1]] if names[1:] else names)

    def _signature(self) -> str:
        return f"{self.name}({', '.join(self.parameters)})"

    def _behaves_like(self, function: Function, calls: list[Observation], seed: int) -> bool:
        models = self._each_outcome(function, seed)
        return all(map(self._alike, models, calls, self.request(seed)))

    def _alike(self, model: Observation, call: Observation, arguments: Arguments) -> bool:
        if "error" in model or "error" in call:
            both = "error" in model and "error" in call
            return both and same_error(model["error"], call["error"])
        try:
            pair = self.comparable(decode(model["value"]), decode(call["value"]), arguments)
        except WrongForm:
            return False
        return first_difference(*pair, self.tolerance) is None

    def comparable(self, expected: Any, got: Any, arguments: Arguments) -> tuple[Any, Any]:
        got = conform(expected, got)
        if self.summary is None:
            return expected, got
        expected, got = (outcome(self.summary, (x, *arguments)) for x in (expected, got))
        if "error" in expected or "error" in got:
            raise WrongForm("not something that can be summarised", "as the statement describes")
        expected = decode(expected["value"])
        return expected, conform(expected, decode(got["value"]))

    def _first_failure(self, calls: list[Observation], seed: int) -> int:
        rights = self._each_outcome(self.solution, seed)
        return indexOf(map(self._alike, rights, calls, self.request(seed)), False)

    def evidence(self, observation: Observation, seed: int) -> list[str]:
        calls = observation.get("calls")
        if not calls:
            return super().evidence(observation, seed)
        if self._is_right(calls, seed):
            return [f"It changes {self._names(observation['altered'], 'and')}."]
        first = self._first_failure(calls, seed)
        what, *rest = self._what_happened(calls[first], first, seed).split("\n")
        tried = self._tried(self.request(seed)[first])
        return [tried, _sentence(what, "error" in calls[first]), *rest]

    def _what_happened(self, call: Observation, position: int, seed: int) -> str:
        if "error" in call:
            return locate_error(call["error"], self.name)
        return self._mismatch(call, position, seed)

    def _explain(self, calls: list[Observation], unused: list[int], seed: int) -> Verdict:
        rights, first = self.outcomes(self.solution, seed), self._first_failure(calls, seed)
        call, arguments = calls[first], self.request(seed)[first]
        tried, evidence = self._tried(arguments), self.evidence({"calls": calls}, seed)
        for mistake in self.mistakes:
            if self._behaves_like(mistake.wrong, calls, seed):
                return self.wrong(mistake.diagnosis(decode(call.get("value"))), *evidence)
        notes = self._unread(unused)
        if diagnosis := self._no_result(call, calls):
            raised_early = "error" in call and "line" not in call["error"]
            return self.wrong(diagnosis, *([] if raised_early else [*notes, tried]))
        if diagnosis := self._pattern(rights, calls) or self._symptom(
            rights[first], call, arguments
        ):
            return self.wrong(diagnosis, *notes, *evidence)
        if first > 0 and not notes:
            notes = ["It is right on some inputs, but not on these. What is different about them?"]
        return self.wrong(Diagnosis(None, self._mismatch(call, first, seed)), *notes, tried)

    def _no_result(self, call: Observation, calls: Sequence[Observation] = ()) -> Diagnosis | None:
        if _still_unfinished(call):
            return Diagnosis(None, "there is still a `...` in it, or in a function that it calls.")
        if error := call.get("error"):
            if "line" not in error and "argument" in error["message"]:
                message = f"it should start `def {self._signature()}:`, with these arguments."
                return Diagnosis("wrong arguments", f"{message}\n{error['message']}")
            return diagnose_error(error, self.name)
        if call["value"] is not None:
            return None
        if any(other.get("value") is not None for other in calls):
            return Diagnosis(
                "no return on some inputs", "your function returns nothing on some inputs."
            )
        if call.get("printed"):
            return Diagnosis(
                "print for return",
                "your function prints, but returns nothing.\n"
                "`print` only shows a value. `return` hands it back to the code that called.",
            )
        return Diagnosis(
            "no return",
            "your function returns nothing.\n"
            "That happens when it reaches no `return`, or when what it returns is None.",
        )

    def _pattern(self, rights: list[Observation], calls: list[Observation]) -> Diagnosis | None:
        if any("error" in call for call in calls):
            return None
        results = [decode(call["value"]) for call in calls]
        expected = [decode(right["value"]) for right in rights]
        if all(agrees(results[0], result, Tolerance()) for result in results):
            return Diagnosis(
                "same result for every input",
                "your function gives the same result whatever it is given.\n"
                "Follow the arguments through your code. Where do they stop making a difference?",
            )
        if self.summary or isinstance(expected[0], bool):
            return None
        return diagnose_slip(list(zip(expected, results, strict=True)), self.tolerance)

    def _symptom(
        self, right: Observation, call: Observation, arguments: Arguments
    ) -> Diagnosis | None:
        try:
            got = conform(decode(right["value"]), decode(call["value"]))
        except WrongForm:
            return None
        return self._find_symptom(got, *arguments)

    def unread(self, observation: Observation) -> list[str]:
        return self._unread(observation.get("unused", []))

    def _unread(self, unused: list[int]) -> list[str]:
        names = self._names(set(unused) - set(unused_arguments(self.solution)), "or")
        return [f"Your function never uses {names}."] if names else []

    def _mismatch(self, call: Observation, position: int, seed: int) -> str:
        inputs = self.request(seed)
        rights = [decode(right["value"]) for right in self.outcomes(self.solution, seed)]
        try:
            pair = self.comparable(rights[position], decode(call["value"]), inputs[position])
        except WrongForm as error:
            return f"your result is {error}."
        difference = first_difference(*pair, self.tolerance)
        assert difference is not None
        layout = None if self.summary else subject.layout_of(rights, inputs)
        states = self._states_of(rights, position, inputs[position]) if layout else ()
        where = subject.place(layout, difference.index, states) or difference.where
        got, wanted = difference.shown()
        place = f"in your result, {where}" if where else "your result"
        about = "about " if self.summary and self.tolerance != Tolerance() else ""
        mismatch = f"{place} is {got}, but it should be {about}{wanted}."
        return "\n".join([mismatch, *subject.impossible(layout, *pair, states)])

    def _states_of(self, rights: list[Any], position: int, arguments: Arguments) -> Sequence[str]:
        """The states' names, unless the result could be of some other model's states."""
        size = len(self.states)
        is_given = any(getattr(argument, "shape", ())[-1:] == (size,) for argument in arguments)
        sized = [right.shape[-1] == size for right in rights]
        return self.states if sized[position] and (is_given or all(sized)) else ()

    def _tried(self, arguments: Arguments) -> str:
        if self.describe:
            return f"Tried with {self.describe(*arguments)}."
        shown = [
            f"`{name} = {descriptions.argument(value)}`"
            for name, value in zip(self.parameters, arguments, strict=False)
        ]
        return f"Tried with {', '.join(shown)}."


def _still_unfinished(call: Observation) -> bool:
    if "error" in call:
        return is_from_unfinished(call["error"])
    return is_unfinished(decode(call["value"]))


def _sentence(evidence: str, raised: bool) -> str:
    return f"It {evidence}" if raised else evidence[0].upper() + evidence[1:]
