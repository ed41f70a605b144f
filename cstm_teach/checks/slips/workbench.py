"""The side of the search that runs beside the student's code. It knows no right answer.

A request is a dictionary. Its `"do"` names a method below, and its other entries are that method's
arguments, but for `"inputs"`: argument tuples by number, each sent once. A reply is plain data.
"""

import ast
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, suppress
from copy import deepcopy
from functools import cached_property
from types import CodeType
from typing import Any

import numpy as np

from cstm_teach.checks.observations import altered_arguments
from cstm_teach.checks.plain_data import MAX_TEXT, encode
from cstm_teach.checks.slips import reading
from cstm_teach.checks.slips.cells import needed_part, without_magics
from cstm_teach.checks.slips.comparisons import decisive_comparison
from cstm_teach.checks.slips.edits import edits_of
from cstm_teach.checks.slips.kinds import labels_of
from cstm_teach.checks.slips.limits import Endless
from cstm_teach.checks.slips.scratch import FILE, Scratch, compiled, harmless
from cstm_teach.checks.slips.source import Source
from cstm_teach.checks.slips.syntax import Edit, parameters, spliced
from cstm_teach.checks.slips.values import step_undone
from cstm_teach.checks.time_limit import TooSlow, time_limit

Message = dict[str, Any]

MAX_CODE = 8_000  # characters; longer code is not searched
SECONDS_TO_REPLY = 3.0
_SECONDS_A_RUN = 0.4
_TURNS = 1_000  # that edited code may always take
_TURNS_UNEDITED = 20_000


class Workbench:
    """Edits and runs the code in `cell` that makes the answer called `name`."""

    def __init__(
        self, name: str, cell: str, namespace: Mapping[str, Any], answer: Any = None
    ) -> None:
        own_name = getattr(answer, "__name__", None)
        is_renamed = isinstance(own_name, str) and f"def {own_name}(" in cell
        self._name = str(own_name) if is_renamed else name
        self._cell = without_magics(cell)
        self._scratch = Scratch(namespace, self._name)
        self._inputs: dict[int, tuple[Any, ...] | None] = {}
        self._work: dict[tuple[int, bool], int] = {}
        self._turns: dict[int, int] = {}

    def ask(self, request: Message) -> Message:
        """Never raises."""
        try:
            details = dict(request)
            self._inputs |= details.pop("inputs", {})
            with harmless():
                return dict(getattr(self, f"_{details.pop('do')}")(**details))
        except (Exception, TooSlow, Endless) as error:
            return {"failed": repr(error)[:MAX_TEXT]}

    @cached_property
    def _source(self) -> Source:
        text = needed_part(self._cell, self._name)
        if len(text) > MAX_CODE:
            raise ValueError("too long to search")
        arguments = [value for given in self._inputs.values() for value in given or ()]
        labels = list(dict.fromkeys(label for value in arguments for label in labels_of(value)))
        return Source(text, self._name, self._scratch.known, labels)

    @cached_property
    def _edits(self) -> list[Edit]:
        self._note_kinds()
        return edits_of(self._source)

    def _note_kinds(self) -> None:
        """Run the code once on a few inputs, noting what each of its expressions holds."""
        source, kinds = self._source, self._source.kinds
        called_names = [call.func for call in source.all(ast.Call) if type(call.func) is ast.Name]
        nodes = source.values() + called_names
        function = next((f for f in source.all(ast.FunctionDef) if f.name == self._name), None)
        extra = {"_note": lambda i, value: kinds.note(nodes[i], value)}
        source.example = dict(zip(parameters(function), self._inputs.get(0) or (), strict=False))
        for given in list(self._inputs.values())[-4:]:
            kinds.looks.clear()
            for name, value in zip(parameters(function), given or (), strict=False):
                kinds.note(name, value)
            try:
                with _allowing(_SECONDS_A_RUN):
                    self._result(compiled(source.noting(nodes)), deepcopy(given), _TURNS, extra)
            except (Exception, Endless, TooSlow, SystemExit) as error:
                source.raised.add(type(error).__name__)
        for node in source.all(ast.Assign):
            if isinstance(node.targets[0], ast.Name):
                kinds.of(node.targets[0]).update(kinds.of(node.value))

    @cached_property
    def _recursive(self) -> list[str]:
        return reading.recursive_functions(self._source)

    def _read(self) -> Message:
        """The cell's lines, its syntax error or what it shows, and the notebook's states."""
        reply: Message = {"lines": [line[:300] for line in self._cell.split("\n")[:1000]]}
        try:
            compile(self._cell, FILE, "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)
        except SyntaxError as error:
            return reply | {"syntax": [error.lineno or 1, error.msg]}
        known = self._scratch.known
        states = next((known[n] for n in ("states", "state_names", "STATES") if n in known), None)
        if isinstance(states, list | tuple) and all(isinstance(state, str) for state in states):
            reply["states"] = [state[:40] for state in states[:100]]
        is_typed = all(
            isinstance(getattr(statement, "value", None), ast.Constant | ast.UnaryOp)
            for statement in self._source.tree.body
        )
        return reply | {"signs": reading.signs_in(self._source), "typed": is_typed}

    def _list_edits(self) -> Message:
        return {"edits": [[edit.cost, edit.line, edit.kind] for edit in self._edits]}

    def _describe(self, edit: int) -> Message:
        return {"about": self._edits[edit].about[:200]}

    def _try(self, candidates: list[list[int]], number: int, watch: bool = False) -> Message:
        """The outcome of each list of edits on one input, and the work that they took.

        Work is in rough microseconds. It is counted, not timed, so it is the same on any machine.
        """
        outcomes: list[Message] = []
        work, began = 0, time.monotonic()
        while len(outcomes) < len(candidates) and time.monotonic() - began < SECONDS_TO_REPLY:
            first = len(outcomes)
            usual = self._work.get((number, True))
            seconds = SECONDS_TO_REPLY / 2 if usual is None else _SECONDS_A_RUN + usual * 2e-5
            try:
                with _allowing(seconds):
                    for edits in candidates[first:]:
                        outcome, spent = self._attempt(edits, number, watch)
                        outcomes.append(outcome)
                        work += spent
            except TooSlow:
                if len(outcomes) == first:  # otherwise it has not had the whole of the time
                    outcomes.append({"error": "Endless", "line": 0})
                    work += int(_SECONDS_A_RUN * 1e6)
        unfinished = [{"error": "Endless", "line": 0}] * (len(candidates) - len(outcomes))
        return {"outcomes": outcomes + unfinished, "work": work}

    def _attempt(self, edits: list[int], number: int, watch: bool) -> tuple[Message, int]:
        text = spliced(self._source.text, [s for i in edits for s in self._edits[i].splices])
        try:
            code = compiled(text or "(")
        except (SyntaxError, ValueError):
            return {"error": "SyntaxError", "line": 0}, 20 + len(text or "") // 4
        limit = _TURNS + 5 * self._turns.get(number, 0) if edits else _TURNS_UNEDITED
        outcome = self._outcome(code, number, limit, watch)
        turns, finished = self._scratch.turns.taken, "value" in outcome
        if not edits and finished:
            self._turns[number] = turns
        if finished and (number, True) not in self._work:
            self._work[number, True] = _work_of(lambda: self._outcome(code, number, limit, watch))
        running = self._work.get((number, True), 100) // (1 if finished else 2)
        return outcome, 100 + len(text or "") // 2 + running + 5 * min(turns, limit)

    def _result(self, code: CodeType, arguments: Any, limit: int, extra: Message) -> Any:
        variables = self._scratch.run(code, limit, extra)
        for name in self._recursive:
            variables[name] = self._scratch.turns.counted(variables[name])
        answer = variables[self._name]
        return answer if arguments is None else answer(*arguments)

    def _outcome(self, code: CodeType, number: int, limit: int, watch: bool) -> Message:
        given = self._inputs[number]
        arguments = deepcopy(given)
        try:
            value = encode(self._result(code, arguments, limit, {}))
        except TooSlow:
            raise
        except BaseException as error:
            line, trace = 0, error.__traceback__
            while trace:
                line = trace.tb_lineno if trace.tb_frame.f_code.co_filename == FILE else line
                trace = trace.tb_next
            return {"error": type(error).__name__, "line": line}
        if watch and given and arguments and altered_arguments(given, arguments):
            return {"value": value, "altered": True}
        return {"value": value}

    def _follow(self, edits: list[int], on: list[int]) -> Message:
        """The line and text of a step that these edits leave with nothing to do, if any."""

        def runs(text: str, extra: Message) -> Iterator[None]:
            code = compiled(text)
            for number in on:
                with suppress(Exception, Endless):
                    self._result(code, deepcopy(self._inputs[number]), _TURNS_UNEDITED, extra)
                yield

        splices = [splice for i in edits for splice in self._edits[i].splices]
        with time_limit(SECONDS_TO_REPLY):
            step = step_undone(self._source, splices, runs)
        if step is None:
            return {}
        return {"undone": [step.lineno, self._source.of(step)[:200], isinstance(step, ast.Call)]}

    def _compare(self, number: int) -> Message:
        def run(code: CodeType, extra: Message) -> Any:
            try:
                arguments = deepcopy(self._inputs[number])
                return encode(self._result(code, arguments, _TURNS_UNEDITED, extra))
            except Exception:
                return None

        with time_limit(SECONDS_TO_REPLY / 2):
            return {"comparison": decisive_comparison(self._source.text, run)}


def _allowing(seconds: float) -> AbstractContextManager[Any]:
    """Seconds of the processor's time, so that a busy machine finds what an idle one does."""
    began = time.process_time()
    return time_limit(SECONDS_TO_REPLY, lambda: time.process_time() - began > seconds)


def _work_of(run: Callable[[], Message]) -> int:
    lines = 0

    def count(*_event: Any) -> Any:
        nonlocal lines
        lines += 1
        return count

    previous = sys.gettrace()
    sys.settrace(count)
    try:
        outcome = run()
    finally:
        sys.settrace(previous)
    # To the nearest power of 1.5, since caches make the count vary a little.
    return int(1.5 ** round(np.log(lines / 2.5 + len(str(outcome)) / 100 + 10) / np.log(1.5)))
