"""Take one notebook through the student's process, however many accidents it holds."""

from collections.abc import Set
from contextlib import suppress
from dataclasses import replace

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.checks.slips.resolver import is_worth_searching
from cstm_teach.checks.verdicts import Verdict
from cstm_teach.grading.sandbox.answer_choice import BestAnswers
from cstm_teach.grading.sandbox.answer_tracking import NotebookPass, describe, is_waiting
from cstm_teach.grading.sandbox.attached_files import with_folders_restored, with_paths_mended
from cstm_teach.grading.sandbox.code.needed_statements import NeededStatements
from cstm_teach.grading.sandbox.code.statements import Error, Statement, read_statements
from cstm_teach.grading.sandbox.process.channel import ProcessLost
from cstm_teach.grading.sandbox.process.pool import ProcessPool
from cstm_teach.grading.sandbox.process_requests import ProcessRequests
from cstm_teach.grading.sandbox.slip_search import SlipSearch, WrongAnswer
from cstm_teach.grading.submissions.notebook_file import Notebook, code_cells

MAX_PASSES = 12
MAX_NOTES = 20


class NotebookRun:
    def __init__(
        self,
        notebook: Notebook,
        plan: LessonPlan,
        pool: ProcessPool,
        timeout: float,
        files: dict[str, bytes],
    ) -> None:
        cells = self._cells = code_cells(notebook)
        counts = [c.get("execution_count") for c in notebook["cells"] if c["cell_type"] == "code"]
        self._plan = plan
        self._pool = pool
        self._requests = plan.requests()
        self._statements = read_statements(with_paths_mended(cells, list(files)), counts)
        self._statements += _missing_checks(self._statements, plan)
        files = with_folders_restored(files, cells)
        self._process = ProcessRequests(self._statements, self._requests, timeout, files)
        self._needed = NeededStatements(self._statements)
        self._answers = BestAnswers(plan)
        self._errors: dict[int, Error] = {
            i: s.error for i, s in enumerate(self._statements) if s.error
        }

    def mark(self) -> tuple[list[Verdict], dict[str, str]]:
        """The verdicts, and the cell in which each exercise was answered."""
        selector = self._needed
        exercises = self._requests.keys()
        narrow = selector.narrow(exercises)
        self._attempt(exercises, narrow)
        doubtful = {name for name in self._answers.missed() if selector.could_differ(name, narrow)}
        if doubtful:
            self._attempt(doubtful, selector.wide(doubtful))
        givers = {name: self._statements[self._origin(name)] for name in self._answers.best}
        return self._answers.verdicts(), {n: self._cells[s.cell - 1] for n, s in givers.items()}

    def with_slips_found(self, verdicts: list[Verdict]) -> list[Verdict]:
        """The same marks, with what the code of each wrong answer shows."""
        search = SlipSearch(self._statements, self._needed, self._process, self._pool)
        exercises = self._plan.exercises
        wrong = [v for v in verdicts if is_worth_searching(exercises[v.exercise], v)]
        with suppress(Exception):  # a fault here must not cost the student their marks
            search.run(list(map(self._wrong_answer, wrong)))
        return [search.explained.get(verdict.exercise, verdict) for verdict in verdicts]

    @property
    def notes(self) -> list[str]:
        notes = [
            f"Code cell {self._statements[i].cell} {describe(self._statements[i], error)}"
            for i, error in sorted(self._errors.items())
            if not (is_waiting(error) or self._statements[i].is_guarded)
        ]
        return [note.replace("\n", " ") for note in dict.fromkeys(notes)][:MAX_NOTES]

    def _wrong_answer(self, verdict: Verdict) -> WrongAnswer:
        name = verdict.exercise
        answer = self._answers.best[name]
        found = self._statements[answer.position]
        variable = min(found.reads) if found.checks and len(found.reads) == 1 else name
        exercise = self._plan.exercises[name]
        return WrongAnswer(exercise, verdict, answer.observation, variable, self._origin(name))

    def _origin(self, name: str) -> int:
        """Where the answer was given. A check may have passed it by another name."""
        position = self._answers.best[name].position
        found = self._statements[position]
        if found.checks and len(found.reads) == 1:
            givers = [i for i in range(position) if found.reads <= self._statements[i].binds]
            return [position, *givers][-1]
        return position

    def _attempt(self, exercises: Set[str], positions: list[int]) -> None:
        """Run these statements in a new process. If it is lost, start again without the cause."""
        while positions:
            try:
                with self._pool.process() as channel:
                    self._process.begin(channel)
                    return self._make_passes(exercises, positions)
            except ProcessLost:
                continue

    def _make_passes(self, exercises: Set[str], positions: list[int]) -> None:
        """Students run cells in any order, so what a cell needs may be further down.

        A second pass finds it. Each further pass mends one more link of a chain.
        """
        previous, out_of_order = None, False
        for number in range(MAX_PASSES):
            current = NotebookPass(self._statements, self._process, self._answers, exercises)
            current.go_through(positions)
            if number == 0 or out_of_order:
                self._errors = {i: e for i, e in self._errors.items() if i not in positions}
                self._errors |= current.errors
            out_of_order |= current.out_of_order
            missed = self._answers.missed() & exercises
            if not missed and out_of_order:  # those names were only defined further down
                self._errors = {i: e for i, e in self._errors.items() if e["type"] != "NameError"}
            if not missed or current.outcome == previous:
                return
            if not out_of_order and (previous or not missed & current.computed):
                return
            previous = current.outcome
            positions = self._without_superseded(positions)

    def _without_superseded(self, positions: list[int]) -> list[int]:
        """Of a function defined twice, keep the right definition or, for a helper, the last."""
        functions = {i: s.binds for i in positions if (s := self._statements[i]).is_function}
        keep = {name: i for i, names in functions.items() for name in names}
        for name in self._requests.keys() & keep.keys():
            del keep[name]
            if self._answers.is_settled(name):
                keep[name] = self._answers.best[name].position
        return [
            i for i in positions if all(keep.get(name, i) == i for name in functions.get(i, ()))
        ]


def _missing_checks(statements: list[Statement], plan: LessonPlan) -> list[Statement]:
    """A project's stages all try one variable, which must be seen even if nothing checks it."""
    added = []
    for name, exercise in plan.exercises.items():
        variable = getattr(exercise, "variable", name)
        last = [each for each in statements if each.checks == name or variable in each.binds][-1:]
        if variable != name and last and not last[0].checks:
            check = read_statements([f"lesson.check({name!r}, {variable})"])[0]
            added.append(replace(check, cell=last[0].cell))
    return added
