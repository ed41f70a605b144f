"""A notebook may answer an exercise several times. Decide which answer counts.

A function is tried on inputs that the student has not seen, so its best definition counts. A
value could be guessed, so the last one checked counts, and listing every option earns nothing.
Of a written answer, the last text counts.
"""

from typing import NamedTuple

from cstm_teach.checks.observations import Observation
from cstm_teach.checks.plain_data import decode, is_unfinished
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.checks.verdicts import Verdict


class Answer(NamedTuple):
    observation: Observation
    position: int  # of the statement that gave it
    checked: bool
    in_place: bool  # given before the notebook moved on to another exercise


class BestAnswers:
    """The best answer so far to each exercise."""

    def __init__(self, plan: LessonPlan) -> None:
        self._plan = plan
        self._functions = {name for name, request in plan.requests().items() if request is not None}
        self._ranks: dict[str, tuple[float, ...]] = {}
        self._settled: set[str] = set()
        self._verdicts: list[Verdict] | None = None
        self.best: dict[str, Answer] = {}

    def is_function(self, name: str) -> bool:
        return name in self._functions

    def is_settled(self, name: str) -> bool:
        """Whether a definition of this function has been found right."""
        return name in self._settled

    def offer_function(self, name: str, answer: Answer) -> None:
        verdict = self._judge(name, {name: answer})
        is_function = "value" not in answer.observation
        rank = (verdict.points, verdict.status != "unanswered", is_function, answer.checked)
        if rank >= self._ranks.get(name, ()):
            self._ranks[name] = rank
            self._keep(name, answer)
        if verdict.passed:
            self._settled.add(name)

    def offer_values(self, name: str, seen: list[Answer]) -> None:
        """Take what one pass saw. The first real answer stays, unless a number earns more."""
        if self._plan.exercises[name].kind == "written":
            texts = [answer for answer in seen if self._judge(name, {name: answer}).writing]
            seen = texts[-1:] or seen
        for answer in self._that_count(name, seen):
            held = self.best.get(name)
            if held is None or not _is_real(held):
                if held is None or _is_real(answer):
                    self._keep(name, answer)
            elif held.observation != answer.observation and not self._is_guessable(name, held):
                new, old = (self._judge(name, self.best | {name: a}) for a in (answer, held))
                if new.points > old.points:
                    self._keep(name, answer)

    def verdicts(self) -> list[Verdict]:
        if self._verdicts is None:
            self._verdicts = self._plan.judge(_observations(self.best))
        return self._verdicts

    def missed(self) -> set[str]:
        """The exercises on which more running could do better."""
        return {v.exercise for v in self.verdicts() if v.status in ("wrong", "unanswered")}

    def _that_count(self, name: str, seen: list[Answer]) -> list[Answer]:
        real = list(filter(_is_real, seen))
        if not real:
            accidents = [answer for answer in seen if "value" not in answer.observation]
            return (accidents or seen)[-1:]
        checked = [answer for answer in real if answer.checked]
        guesses = [answer for answer in real if self._is_guessable(name, answer)]
        meant = (checked or [answer for answer in real if answer.in_place] or real)[-1]
        if self._is_guessable(name, meant):
            return (checked or list(filter(_is_word, guesses)) or guesses)[-1:]
        # A later number under the same name may be a correction, or the name put to another use.
        return [meant] if self._is_guessable(name, real[-1]) else [meant, real[-1]]

    def _is_guessable(self, name: str, answer: Answer) -> bool:
        return self._plan.exercises[name].kind == "choice" or _is_word(answer)

    def _keep(self, name: str, answer: Answer) -> None:
        self.best[name], self._verdicts = answer, None

    def _judge(self, name: str, answers: dict[str, Answer]) -> Verdict:
        verdicts = self._plan.judge(_observations(answers))
        return next(verdict for verdict in verdicts if verdict.exercise == name)


def _observations(answers: dict[str, Answer]) -> dict[str, Observation]:
    return {name: answer.observation for name, answer in answers.items()}


def _is_real(answer: Answer) -> bool:
    """Whether this is a value, as opposed to `...` or an accident."""
    try:
        return not is_unfinished(decode(answer.observation["value"]))
    except Exception:  # the data was made beside the student's code, so it could be anything
        return False


def _is_word(answer: Answer) -> bool:
    """Whether it is a letter, a name, or yes or no."""
    value = answer.observation.get("value")
    while isinstance(value, list) and len(value) == 1:
        value = value[0]
    return isinstance(value, str | bool)
