"""One way down a notebook, looking at each answer whenever it changes or is checked."""

from collections import defaultdict
from collections.abc import Set

from cstm_teach.checks.diagnosis import is_from_unfinished
from cstm_teach.checks.observations import Observation, failure
from cstm_teach.checks.plain_data import encode
from cstm_teach.grading.sandbox.answer_choice import Answer, BestAnswers
from cstm_teach.grading.sandbox.code.statements import Error, Statement
from cstm_teach.grading.sandbox.process_requests import ProcessRequests


class NotebookPass:
    def __init__(
        self,
        statements: list[Statement],
        process: ProcessRequests,
        answers: BestAnswers,
        exercises: Set[str],
    ) -> None:
        self._statements = statements
        self._process = process
        self._answers = answers
        self._exercises = exercises
        self._values: dict[str, list[Answer]] = defaultdict(list)
        self._given: dict[str, list[int]] = {}  # the positions where each exercise was answered
        self._checked: set[str] = set()
        self._left_behind: set[str] = set()  # another exercise has been answered since
        self._taken_over: set[str] = set()  # the lesson has put the name to its own use
        self.errors: dict[int, Error] = {}
        self.out_of_order = False
        self.computed: set[str] = set()  # answers that depend on what else has run

    @property
    def outcome(self) -> str:
        return repr([self._values, self.errors])  # as text, in which nan equals nan

    def go_through(self, positions: list[int]) -> None:
        for i in positions:
            exercise = self._statements[i].checks
            if exercise is None:
                self._run(i)
            elif exercise in self._exercises:
                self._check(exercise, i)
        for name, places in self._given.items():
            self._look_again(name, places)
        for i in [i for i in positions if self._statements[i].loads_names][-1:]:
            self._look_at_loaded(i)
        for name, values in self._values.items():
            self._answers.offer_values(name, values)

    def _run(self, i: int) -> None:
        statement = self._statements[i]
        error = self._process.run(i)
        if error:
            self.errors[i] = error
            if error["type"] == "NameError":
                self._notice_order({error.get("name", "")}, i)
        for name in sorted((statement.binds | statement.alters) & self._exercises):
            if statement.is_guarded and name in self._checked:
                self._taken_over.add(name)
                continue
            if name in statement.binds:
                self._left_behind |= self._given.keys() - statement.binds
                self._given.setdefault(name, []).append(i)
            elif self._answers.is_function(name):
                continue
            if not statement.is_fixed:
                self.computed.add(name)
            if error:
                self._offer(name, i, _accident(statement, error))
            elif not self._answers.is_settled(name):
                self._offer(name, i, self._process.look(name, i))

    def _check(self, name: str, i: int) -> None:
        check = self._statements[i]
        self._checked.add(name)
        if self._answers.is_settled(name):
            return
        place = self._given[name][-1] if check.reads == {name} and name in self._given else i
        if observation := self._process.look(name, place, expression=check.code):
            self._offer(name, place, observation, checked=True)
        else:
            self._notice_order(check.reads, i)

    def _look_again(self, name: str, places: list[int]) -> None:
        """What a function uses may have been defined after it, and a value may have changed."""
        if self._answers.is_function(name):
            for i in places:
                if not self._answers.is_settled(name):
                    self._offer(name, i, self._process.look_again(name, i))
        elif name not in self._taken_over:
            self._left_behind.add(name)
            self._offer(name, places[-1], self._process.look(name, places[-1]))

    def _look_at_loaded(self, i: int) -> None:
        """An answer that came from a file is bound by no statement of the notebook."""
        for name in sorted(self._exercises):
            given_since = self._given.get(name, [-1])[-1] > i or name in self._taken_over
            if not (given_since or self._answers.is_settled(name)):
                self._offer(name, i, self._process.look(name, i))

    def _offer(self, name: str, i: int, observation: Observation, checked: bool = False) -> None:
        if not observation:
            return
        in_place = name not in self._left_behind
        answer = Answer(observation, i, checked, in_place)
        if self._answers.is_function(name):
            self._answers.offer_function(name, answer)
        else:
            self._values[name].append(answer)

    def _notice_order(self, unknown: Set[str], i: int) -> None:
        self.out_of_order |= any(unknown & later.binds for later in self._statements[i + 1 :])


def describe(statement: Statement, error: Error) -> str:
    """What happened, as the rest of a sentence about a cell."""
    line = error.get("line", statement.line)
    code = "".join(statement.source.split("\n")[line - 1 : line]).strip()[:200]
    place = f"line {line}:  `{code}`"
    if error["type"]:
        return f"raised {error['type']} on {place}\n{error['message']}".strip()
    return f"{error['message']} at {place}"


def is_waiting(error: Error) -> bool:
    """Whether the error only comes of an unfinished answer, whose function returns None."""
    return is_from_unfinished(error) or "'NoneType'" in error["message"]


def _accident(statement: Statement, error: Error) -> Observation:
    if is_from_unfinished(error):
        return {"value": encode(...)}
    return failure(f"its cell {describe(statement, error)}", timed_out=bool(error.get("timed_out")))
