"""Look for the slip in each wrong answer, as the notebook's check does, once the marks are final.

The edits run in a new process, which is sent inputs and the numbers of edits, and no right answer.
Whatever happens there, only the wording of a wrong verdict can change.
"""

import sys
import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from cstm_teach.checks.exercises import GRADER_SEED, Exercise
from cstm_teach.checks.observations import Observation
from cstm_teach.checks.slips.cells import names_behind
from cstm_teach.checks.slips.resolver import explain
from cstm_teach.checks.verdicts import Verdict
from cstm_teach.grading.sandbox.code.needed_statements import NeededStatements
from cstm_teach.grading.sandbox.code.statements import PARSER, Statement
from cstm_teach.grading.sandbox.process.channel import ProcessLost
from cstm_teach.grading.sandbox.process.pool import ProcessPool
from cstm_teach.grading.sandbox.process_requests import ProcessRequests

# Backstops. The search counts its own work, and ends far sooner on a machine that is not busy.
SECONDS_A_STEP = 8
SECONDS_AN_ANSWER = 10
SECONDS_A_NOTEBOOK = 40


@dataclass(frozen=True)
class WrongAnswer:
    exercise: Exercise
    verdict: Verdict
    observation: Observation
    variable: str  # its name in the notebook
    position: int  # of the statement that gave it


class SlipSearch:
    """`explained` gains a verdict for each answer that there is time for."""

    def __init__(
        self,
        statements: Sequence[Statement],
        needed: NeededStatements,
        process: ProcessRequests,
        pool: ProcessPool,
    ) -> None:
        self._statements = statements
        self._needed = needed
        self._process = process
        self._pool = pool
        self._deadline = time.monotonic() + SECONDS_A_NOTEBOOK
        self.explained: dict[str, Verdict] = {}

    def run(self, wrong: list[WrongAnswer]) -> None:
        self._wrong = {each.variable: each.exercise.name for each in wrong}
        self._process.hurry(SECONDS_A_STEP)
        waiting = sorted(wrong, key=self._searched_after)
        while waiting and self._time_left > 0:
            values = [each.position for each in waiting if each.exercise.kind == "value"]
            names = {each.exercise.name for each in waiting}
            positions = self._needed.for_editing(names, max(values, default=0))
            with suppress(ProcessLost), self._pool.process() as channel:
                self._process.begin(channel)
                self._go_through(positions, waiting)

    @property
    def _time_left(self) -> float:
        return self._deadline - time.monotonic()

    def _searched_after(self, answer: WrongAnswer) -> int:
        """A value is searched as its cell left things. A function may use what comes later."""
        if answer.exercise.kind != "value":
            return sys.maxsize
        return self._statements[answer.position].cell

    def _go_through(self, positions: list[int], waiting: list[WrongAnswer]) -> None:
        """Each answer leaves `waiting` before its search, so a fatal one is not tried again."""
        to_run = [i for i in reversed(positions) if not self._statements[i].checks]
        while waiting and self._time_left > 0:
            if to_run and self._statements[to_run[-1]].cell <= self._searched_after(waiting[0]):
                self._process.run(to_run.pop())
            else:
                self._search(waiting.pop(0))

    def _wrong_answers_behind(self, answer: WrongAnswer) -> list[str]:
        if len(self._wrong) == 1:
            return []
        last = self._searched_after(answer)
        cells = {each.cell: each.source for each in self._statements if each.cell <= last}
        with PARSER, warnings.catch_warnings(action="ignore"):
            behind = names_behind(answer.variable, list(cells.values()))
        return [name for variable, name in self._wrong.items() if variable in behind]

    def _search(self, answer: WrongAnswer) -> None:
        lost: list[ProcessLost] = []

        def ask(request: dict[str, Any]) -> dict[str, Any]:
            if lost:
                raise lost[0]
            try:
                return self._process.ask_workbench(request)
            except ProcessLost as error:
                lost.append(error)  # `explain` swallows it
                raise

        self._process.open_workbench(answer.variable, self._statements[answer.position].source)
        relies_on = self._wrong_answers_behind(answer)
        seconds = min(SECONDS_AN_ANSWER, self._time_left)
        self.explained[answer.exercise.name] = explain(
            answer.exercise,
            answer.verdict,
            answer.observation,
            GRADER_SEED,
            ask,
            seconds,
            relies_on,
        )
        if lost:
            raise lost[0]
