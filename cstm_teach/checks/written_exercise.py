"""A few sentences, such as a recommendation. A person gives the marks, so a check gives none."""

from collections.abc import Sequence
from dataclasses import replace

from cstm_teach.checks.exercises import Exercise
from cstm_teach.checks.observations import Observation
from cstm_teach.checks.plain_data import MAX_WRITING, decode
from cstm_teach.checks.verdicts import Verdict


class WrittenExercise(Exercise):
    """The answer is text. `model_answer` guides whoever marks it."""

    kind = "written"

    def __init__(
        self, name: str, question: str, model_answer: str, hints: Sequence[str], points: float
    ) -> None:
        super().__init__(name, hints, points)
        self.question = question
        self.model_answer = model_answer

    def _judge(self, observation: Observation, seed: int) -> Verdict:
        text = decode(observation.get("value"))
        if not isinstance(text, str):
            return self.verdict("wrong", 'write your sentences between triple quotes: `"""..."""`.')
        if not text.strip(" .\u2026\t\n"):
            return self.unfinished()
        if len(text) >= MAX_WRITING:
            return self.verdict("wrong", f"keep it under {MAX_WRITING:,} characters.")
        words = len(text.split())
        message = (
            f"you have written {words} word{'' if words == 1 else 's'}.\n"
            "A person marks this answer, so it is not part of the score shown here."
        )
        return replace(self.verdict("written", message), writing=text.strip())
