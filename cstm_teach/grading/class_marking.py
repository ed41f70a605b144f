"""Tell which lesson each file is, and mark those that have no stored result."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.course.catalogue import all_plans, is_bundled
from cstm_teach.course.own_lessons import files_of_lessons
from cstm_teach.errors import UserError
from cstm_teach.files.locations import PACKAGE
from cstm_teach.grading import assignments
from cstm_teach.grading.sandbox.notebook_marking import Marker
from cstm_teach.grading.stored_results import Result, Store, fingerprint
from cstm_teach.grading.submissions.downloads import File
from cstm_teach.grading.submissions.notebook_file import Problem, Unreadable, read_notebook
from cstm_teach.grading.submissions.spelling import squash
from cstm_teach.grading.submissions.which_lesson import recognise
from cstm_teach.terminal import counting

_LOCKED = ("needs key", "wrong key")


@dataclass(frozen=True)
class Outcome:
    """What became of one file. With a `problem`, `lesson` is a clue at best, and may be ""."""

    lesson: str
    problem: Problem | None = None
    issued_to: str | None = None
    result: Result | None = None
    is_scratch: bool = False  # a sound notebook that has nothing to do with any lesson


def is_common(count: int, counts: Iterable[int]) -> bool:
    """Whether a lesson was handed in often enough to be set work, not a stray notebook."""
    return 5 * count >= max(counts, default=0)


class Examiner:
    """Holds an outcome for each distinct file, so identical copies are read and run once."""

    def __init__(
        self, store: Store, *, timeout: float, key: Path | None, lessons: Path | None
    ) -> None:
        self._store = store
        self._timeout = timeout
        self._key_file = key
        self._key = assignments.read_key(key) if key else None
        self._lessons = all_plans(lessons)
        self.plans = dict(self._lessons)  # and one example of each kind of assignment
        self._outcomes: dict[Path, Outcome] = {}
        source = PACKAGE.rglob("*.py")
        self._course_rules = fingerprint(source, float(timeout), np.__version__, pd.__version__)
        own = files_of_lessons(lessons) if lessons else []
        self._own_rules = fingerprint(own, self._course_rules)
        self._personal_rules = f"{self._key and self._key.fingerprint} {self._course_rules}"
        self._bundled = {name for name, plan in self._lessons.items() if is_bundled(plan)}

    def outcome(self, file: File) -> Outcome:
        if file.copy and file.copy not in self._outcomes:
            self._outcomes[file.copy] = self._identify(file.copy)
        outcome = self._outcomes[file.copy] if file.copy else Outcome("", file.problem)
        return outcome if outcome.lesson else replace(outcome, lesson=self._named_in(file))

    def lesson_of(self, file: File) -> str | None:
        outcome = self.outcome(file)
        return None if outcome.problem else outcome.lesson

    def check_key(self, files: Iterable[File]) -> None:
        """Refuse to go on if the class's assignments cannot be opened. A stray one can wait."""
        outcomes = list(map(self.outcome, files))
        locked = sum(bool(o.problem and o.problem.status in _LOCKED) for o in outcomes)
        if not locked or any(o.issued_to and not o.problem for o in outcomes):
            return
        if self._key_file:
            raise UserError(
                f"{self._key_file} is not the key that these assignments were issued with. "
                "Give --key the file that you gave to `cstm assign`. Nothing was graded."
            )
        if is_common(locked, Counter(o.lesson for o in outcomes if not o.problem).values()):
            raise UserError(
                "These are personal assignments. Add --key and the key file that you gave to "
                "`cstm assign`. Nothing was graded."
            )

    def mark_all(self, jobs: int | None) -> int:
        """Mark every notebook identified so far. Return how many had a stored result."""
        readable = [copy for copy, outcome in self._outcomes.items() if not outcome.problem]
        waiting = [copy for copy in readable if not self._keep(copy, self._stored(copy))]
        if waiting:
            self._run(waiting, min(jobs or os.cpu_count() or 1, len(waiting)))
        return len(readable) - len(waiting)

    def code(self, file: File) -> Mapping[str, str]:
        """The student's code by exercise. It stays on disk until a page needs it."""
        result = self._stored(file.copy) if file.copy else None
        return result.code if result else {}

    def _run(self, copies: list[Path], jobs: int) -> None:
        pool = ThreadPoolExecutor(jobs)
        try:
            with Marker(timeout=self._timeout, jobs=jobs) as marker, counting(len(copies)) as done:
                futures = {pool.submit(self._mark, marker, copy): copy for copy in copies}
                # Only this thread saves, so a run that Ctrl-C cuts short is never kept as a mark.
                try:
                    for future in as_completed(futures):
                        self._finish(futures.pop(future), future.result())
                        done()
                finally:
                    pool.shutdown(wait=False, cancel_futures=True)
        finally:
            pool.shutdown()

    def _mark(self, marker: Marker, copy: Path) -> Result | Problem:
        try:
            notebook = read_notebook(copy.read_bytes())
            marked = marker.mark(notebook, self._plan(notebook))
        except Unreadable as error:  # the grader's own fault: not stored, so it is tried again
            return error.problem
        return Result(marked.verdicts, dict(marked.code), list(marked.notes), marker.isolation)

    def _finish(self, copy: Path, result: Result | Problem) -> None:
        if isinstance(result, Problem):
            self._outcomes[copy] = replace(self._outcomes[copy], problem=result)
        else:
            self._store.save(copy.name, self._rules(copy), result)
            self._keep(copy, result)

    def _keep(self, copy: Path, result: Result | None) -> bool:
        if result:
            self._outcomes[copy] = replace(self._outcomes[copy], result=replace(result, code={}))
        return result is not None

    def _stored(self, copy: Path) -> Result | None:
        return self._store.load(copy.name, self._rules(copy))

    def _rules(self, copy: Path) -> str:
        outcome = self._outcomes[copy]
        if outcome.issued_to is not None:
            return self._personal_rules
        rules = self._course_rules if outcome.lesson in self._bundled else self._own_rules
        return f"{outcome.lesson} {rules}"

    def _identify(self, copy: Path) -> Outcome:
        data = copy.read_bytes()
        try:
            notebook = read_notebook(data)
            issued_to = assignments.issued_to(notebook)
            if issued_to is not None and self._key is None:
                return Outcome(
                    "", Problem("needs key", "It is a personal assignment.", "Add --key.")
                )
            plan = self._plan(notebook)
        except assignments.WrongKey:
            return Outcome("", Problem("wrong key", "It was issued with another key."))
        except Unreadable as error:
            is_scratch = error.status == "unknown lesson" and b"open_lesson" not in data
            return Outcome(self._opened_in(data), error.problem, is_scratch=is_scratch)
        except Exception as error:  # one file must not stop the batch
            return Outcome("", Problem("unreadable", f"It could not be read ({error!r})."))
        self.plans.setdefault(plan.name, plan)
        return Outcome(plan.name, issued_to=issued_to)

    def _plan(self, notebook: Any) -> LessonPlan:
        if self._key is None or assignments.issued_to(notebook) is None:
            return recognise(notebook, self._lessons)
        return assignments.assignment_plan(notebook, self._key)

    def _opened_in(self, data: bytes) -> str:
        """Even half a notebook usually says which lesson it was."""
        match = re.search(rb"open_lesson\(\W{1,3}(\w+)", data)
        return match[1].decode() if match and match[1].decode() in self._lessons else ""

    def _named_in(self, file: File) -> str:
        named = [name for name in self._lessons if squash(name) in squash(file.parts[-1])]
        return named[0] if len(named) == 1 else ""
