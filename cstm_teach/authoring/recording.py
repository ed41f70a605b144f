"""Write down what a lesson's checks need, as data: inputs and results, never the code.

The text is `cstm-checks-1:` and then JSON, compressed and in base 64. `replaying` reads it.
"""

import base64
import json
import zlib
from collections.abc import Collection
from typing import Any

from cstm_teach.checks.exercises import NOTEBOOK_SEED, ChoiceExercise, Exercise, ValueExercise
from cstm_teach.checks.function_exercise import Function, FunctionExercise
from cstm_teach.checks.observations import Observation, observe, unused_arguments
from cstm_teach.checks.plain_data import encode
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.checks.written_exercise import WrittenExercise
from cstm_teach.course.recorded_arguments import NotPlain, pack
from cstm_teach.course.recorded_checks import FORMAT, MAX_DATA, MAX_TEXT, replay
from cstm_teach.errors import UserError


def record(plan: LessonPlan, checked: Collection[str]) -> str:
    """The lesson as text. Of an exercise that is not `checked`, it holds only the hints."""
    exercises = [
        {"name": name, "hints": exercise.hints, "points": float(exercise.points)}
        | (_record(exercise) if name in checked else {"kind": "withheld"})
        for name, exercise in plan.exercises.items()
    ]
    data = json.dumps({"name": plan.name, "title": plan.title, "exercises": exercises}).encode()
    text = f"cstm-checks-{FORMAT}:{base64.b64encode(zlib.compress(data, 9)).decode()}"
    if len(text) > MAX_TEXT or len(data) > MAX_DATA:
        raise UserError("its checks are too large to hand out. Use smaller inputs and results.")
    replayed = replay(text)
    for name in checked:
        _compare(plan.exercises[name], replayed.exercises[name])
    return text


def _record(exercise: Exercise) -> dict[str, Any]:
    if type(exercise) is ChoiceExercise:
        return {"kind": "choice", "answer": exercise.answer, "options": exercise.options}
    if type(exercise) is WrittenExercise:  # the model answer stays with the instructor
        return {"kind": "written", "question": exercise.question}
    if type(exercise) is ValueExercise:
        mistakes = [[m.name, encode(m.wrong), m.message] for m in exercise.mistakes]
        found = {"answer": encode(exercise.answer), "mistakes": mistakes}
    elif type(exercise) is FunctionExercise:
        found = _record_function(exercise)
    else:
        raise _needs_code(exercise, "it is a kind of exercise of your own")
    tolerance = [float(exercise.tolerance.relative), float(exercise.tolerance.absolute)]
    return {"kind": exercise.kind, "tolerance": tolerance} | found


def _record_function(exercise: FunctionExercise) -> dict[str, Any]:
    if exercise.summary:
        raise _needs_code(exercise, "it uses `summary=`")
    inputs = exercise.request(NOTEBOOK_SEED)
    try:
        packed = pack(inputs)
    except NotPlain as what:
        raise _needs_code(exercise, f"an argument is or holds {what}") from None
    return {
        "parameters": exercise.parameters,
        "unused": unused_arguments(exercise.solution),
        "altered": exercise.altered_by_solution,
        "keeps_arguments": exercise.keeps_arguments,
        "inputs": packed,
        "described": [exercise.describe(*each) for each in inputs] if exercise.describe else None,
        "right": [_calls(exercise, right) for right in exercise.right_answers],
        "mistakes": [[m.name, _calls(exercise, m.wrong), m.message] for m in exercise.mistakes],
    }


def _calls(exercise: FunctionExercise, function: Function) -> list[Observation]:
    """An error loses its place, which quotes a line of the instructor's code."""
    return [
        {"error": {key: call["error"][key] for key in ("type", "message")}}
        if "error" in call
        else call
        for call in exercise.outcomes(function, NOTEBOOK_SEED)
    ]


def _needs_code(exercise: Exercise, reason: str) -> UserError:
    return UserError(
        f"a hand-out holds data and no code, so it cannot check `{exercise.name}`: {reason}. "
        "Change that, or delete its `lesson.check`, and it is marked only by the grader."
    )


def _compare(original: Exercise, replayed: Exercise) -> None:
    """The hand-out must accept the right answer, and reject each known mistake."""
    if isinstance(original, WrittenExercise):
        return

    def passes(answer: Any) -> bool:
        observation = observe(answer, replayed.request(NOTEBOOK_SEED))
        return replayed.judge(observation, NOTEBOOK_SEED).passed

    if not passes(getattr(original, "solution", None) or vars(original)["answer"]):
        raise UserError(
            f"the solution of `{original.name}` gave another result when it was called again. "
            "It must depend on its arguments alone: pass it a seed or a generator."
        )
    for mistake in original.mistakes:
        if isinstance(original, FunctionExercise) and not callable(mistake.wrong):
            raise UserError(
                f"the mistake {mistake.name!r} of `{original.name}` must be a function "
                "that takes the same arguments."
            )
        if passes(mistake.wrong):
            raise UserError(
                f"the mistake {mistake.name!r} passes the check of `{original.name}`. "
                "Add an example on which it goes wrong, or tighten the tolerance."
            )
