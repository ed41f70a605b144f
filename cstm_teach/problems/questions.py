"""What a problem asks. Each question is known by the name of its answer, which never changes."""

import json
import zlib
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from cstm_teach.checks.answer_forms import WrongForm
from cstm_teach.checks.exercises import GRADER_SEED, Exercise
from cstm_teach.checks.observations import Observation
from cstm_teach.checks.plain_data import decode
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.checks.verdicts import Verdict
from cstm_teach.problems.marking import answers
from cstm_teach.problems.problem import ARMS, OUTCOMES, Form
from cstm_teach.problems.topics import DEFAULT_TOPICS, Topic, Topics, numbers

Reader = Callable[[Any, Form], Any]


class Question(Exercise):
    """It only reads its answer. Whether that is right can depend on the other answers."""

    kind = "value"

    def __init__(self, name: str, reader: Reader, form: Form, hints: Sequence[str]) -> None:
        super().__init__(name, hints, points=1)
        self._reader, self._form = reader, form

    def read(self, observation: Observation | None) -> Any:
        """The answer in its standard form, or else a Verdict that says why there is none."""
        verdict = self.judge(observation, GRADER_SEED)
        if observation is None or not verdict.passed:
            return verdict
        try:
            return self._reader(decode(observation["value"]), self._form)
        except WrongForm as error:
            return self.verdict("wrong", f"your answer is {error}.")
        except (ValueError, TypeError, KeyError, IndexError, OverflowError):
            return self.verdict("wrong", "your answer is not in the form that the step asks for.")

    def _judge(self, observation: Observation, seed: int) -> Verdict:
        return self.verdict("right", "answered.")


class QuestionPlan(LessonPlan):
    """A problem's questions. `assess` says what to make of the answers that could be read."""

    def __init__(
        self, form: Form, assess: Callable[[dict[str, Any]], Mapping[str, Verdict]], title: str
    ) -> None:
        suffix = [] if form.topics == DEFAULT_TOPICS else numbers(form.topics)
        if form.written:  # other questions make it another piece of work
            suffix += ["written", f"{zlib.crc32(json.dumps(form.written).encode()):08x}"[:4]]
        super().__init__("_".join(["assignment", *suffix]), title=title, minutes=90)
        self._assess = assess
        self.questions = [
            self.add(Question(name, reader, form, hints))
            for name, reader, hints in _questions(form.topics)
        ]
        self._written = [
            self.written(name, question, points=points)
            for name, (question, points) in form.written_by_name.items()
        ]

    def judge(self, observations: Mapping[str, Observation]) -> list[Verdict]:
        read = {q.name: q.read(observations.get(q.name)) for q in self.questions}
        given = {name: value for name, value in read.items() if not isinstance(value, Verdict)}
        written = [each.judge(observations.get(each.name), GRADER_SEED) for each in self._written]
        return [*{**read, **self._assess(given)}.values(), *written]


def _questions(topics: Topics) -> list[tuple[str, Reader, list[str]]]:
    asked: list[tuple[str, Reader, list[str]]] = [
        ("P_usual", answers.matrix, _matrix_hints(topics)),
        ("P_new", answers.matrix, _NEW_MATRIX_HINTS),
        *((f"trace_{arm}", answers.trace, _trace_hints(topics, arm)) for arm in ARMS),
        *(
            (f"{outcome}_{arm}", answers.number, _total_hints(topics, outcome))
            for outcome in OUTCOMES
            for arm in ARMS
        ),
        ("icer", answers.number, _ICER_HINTS),
        ("decision", answers.decision, _DECISION_HINTS),
    ]
    if Topic.MANY_STRATEGIES in topics:
        asked.append(("frontier", answers.option_names, _FRONTIER_HINTS))
    if Topic.PROBABILISTIC_ANALYSIS in topics:
        asked.append(("net_benefits", answers.benefits, _BENEFIT_HINTS))
    if Topic.VALUE_OF_INFORMATION in topics:
        asked.append(("evpi", answers.number, _EVPI_HINTS))
    return asked


def _matrix_hints(topics: Topics) -> list[str]:
    moves = "Start from `np.zeros`, and put each line of the evidence in its [from, to] place."
    if Topic.ASPIRIN in topics:
        moves += " An acute event fills two places: its fatal share, and the survivors."
    finish = "Then put what is left of each row on the diagonal. Every row must sum to 1."
    if Topic.RATES_AND_CYCLES in topics:
        finish = (
            "Those are rates. For a row with rates `r`, the probabilities of moving are "
            f"`(1 - np.exp(-r.sum() * cycle_years)) * r / r.sum()`. {finish}"
        )
    return ["Take one row at a time: each arrow out of a state is one entry.", moves, finish]


def _trace_hints(topics: Topics, arm: str) -> list[str]:
    loop = (
        f"`trace[t] = trace[t - 1] @ P`, for t from 1 to the last cycle, starting with `P_{arm}`."
    )
    if Topic.DRUG_VS_NO_DRUG in topics:
        loop += " Rebuild P inside the loop, for the age `start_age + (t - 1) * cycle_years`."
    hints = ["Row 0 is the starting cohort. Each later row comes from the one before.", loop]
    if Topic.TIME_IN_STATE in topics:
        hints.append(
            "Time in the state takes a tunnel as long as two years of cycles, plus one for all "
            "later time. Give `Model` `tunnels=`, and read `t.in_state` in that state's row."
        )
    return hints


def _total_hints(topics: Topics, outcome: str) -> list[str]:
    amounts = "costs, with the drug where it is taken" if outcome == "cost" else "utilities"
    hints = [
        f"Make a vector of each state's yearly {amounts}. `trace @ vector` has a value per row.",
        "Multiply each row's value by the cycle's length in years, its counting weight and its "
        "discount factor, and add up.",
    ]
    if topics & {Topic.TRANSITION_REWARDS, Topic.ARRAY_HEALTH_STATES}:
        hints.append(
            "`trace[t - 1, i] * P[i, j]` people move from i to j in cycle t. Add any one-off "
            "amount for them, discounted like row t but not weighted."
        )
    return hints


_NEW_MATRIX_HINTS = [
    "Only one row differs from `P_usual`.",
    "Multiply the one line of evidence by the treatment's ratio before you do anything else with "
    "it. Then build that row again, with its stay probability.",
]
_ICER_HINTS = [
    "The ICER is the extra cost of each extra QALY.",
    "Divide the difference in costs by the difference in QALYs, new minus usual both times.",
]
_DECISION_HINTS = [
    "The threshold is the most that the health service will pay for a QALY.",
    "A treatment that adds QALYs is worth funding if its ICER is below the threshold.",
]
_FRONTIER_HINTS = [
    "Sort all five by cost, and drop any that costs more than another for fewer QALYs.",
    "Find each one's ICER against the one before. Drop any whose ICER is above the next one's.",
]
_BENEFIT_HINTS = [
    "Wrap your model in a function of the two uncertain inputs, and call it for each draw.",
    "Both arms use the same draw. The net benefit is `threshold * extra_qalys - extra_cost`.",
]
_EVPI_HINTS = [
    "Knowing the draw, you would fund the treatment only when its net benefit is above 0.",
    "Take the mean of `np.maximum(net_benefits, 0)`. Subtract what you get by deciding now: the "
    "mean net benefit or 0, whichever is larger.",
]
