"""Tell which lesson each file is, and mark those that have no stored result."""

import hashlib
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, replace
from functools import cache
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
from cstm_teach.grading.gradebook.flags import Likeness
from cstm_teach.grading.gradebook.grades import Grade, Outcome, Work, is_common
from cstm_teach.grading.sandbox.attached_files import Files, within_limits
from cstm_teach.grading.sandbox.notebook_marking import Marker
from cstm_teach.grading.similarity import find_alike
from cstm_teach.grading.stored_results import Result, Store, fingerprint
from cstm_teach.grading.submissions.attachments import files_beside, handed_in_together
from cstm_teach.grading.submissions.downloads import File, telling_bytes
from cstm_teach.grading.submissions.labels import Upload
from cstm_teach.grading.submissions.notebook_file import (
    Problem,
    Unreadable,
    code_cells,
    read_notebook,
)
from cstm_teach.grading.submissions.spelling import squash
from cstm_teach.grading.submissions.which_lesson import recognise
from cstm_teach.terminal import counting, plural, say

_LOCKED = ("needs key", "wrong key")


@dataclass(frozen=True)
class _Job:
    """A notebook and the files that go with it. Identical jobs are run once."""

    notebook: Path
    files: tuple[tuple[str, Path], ...]

    @property
    def digest(self) -> str:
        if not self.files:
            return self.notebook.name[:32]
        contents = [self.notebook.name, *((name, copy.name) for name, copy in self.files)]
        return hashlib.sha256(ascii(contents).encode()).hexdigest()[:32]


class ClassMarker:
    """Says what each file is, and marks the notebooks. `earlier` is the term's work so far."""

    def __init__(
        self,
        store: Store,
        earlier: Mapping[str, Work],
        *,
        timeout: float,
        key: Path | None,
        lessons: Path | None,
    ) -> None:
        self._earlier = earlier
        self._own_folder = lessons
        self._store = store
        self._timeout = timeout
        self._key_file = key
        self._key = assignments.read_key(key) if key else None
        self._lessons = all_plans(lessons)
        self.plans = dict(self._lessons)  # and one example of each kind of assignment
        self._outcomes: dict[Path, Outcome] = {}
        self._marked: dict[_Job, Outcome] = {}
        self._course_rules = _course_rules(float(timeout))
        own = files_of_lessons(lessons) if lessons else []
        self._own_rules = fingerprint(own, self._course_rules)
        self._personal_rules = f"{self._key and self._key.fingerprint} {self._course_rules}"
        self._bundled = {name for name, plan in self._lessons.items() if is_bundled(plan)}

    @property
    def assignments(self) -> list[str]:
        """The personal assignments among the files identified so far."""
        return [name for name in self.plans if name not in self._lessons]

    def work(self, name: str) -> Work:
        key = self._key.fingerprint if self._key and name not in self._lessons else ""
        return Work.of(self.plans[name], key)

    def outcome(self, file: File) -> Outcome:
        """What the file is. It has no result yet."""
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

    def mark_all(self, uploads: Sequence[Upload], at_once: int | None) -> dict[Upload, Outcome]:
        jobs = {
            upload: self._job(upload.file.copy, files_beside(upload, together))
            for together in handed_in_together(uploads)
            for upload in together
            if upload.file.copy and self.lesson_of(upload.file)
        }
        distinct = list(dict.fromkeys(jobs.values()))
        waiting = [job for job in distinct if not self._reuse(job)]
        if waiting:
            self._run(waiting, min(at_once or os.cpu_count() or 1, len(waiting)))
        if reused := len(distinct) - len(waiting):
            say(f"Reused the stored results of {plural(reused, 'unchanged notebook')}.")
        return {u: self._marked[jobs[u]] if u in jobs else self.outcome(u.file) for u in uploads}

    def find_alike(self, grades: Iterable[Grade]) -> dict[str, list[Likeness]]:
        """By lesson. Work from earlier runs is compared too, by the code stored with its result."""
        stored: dict[str, dict[Upload, str]] = defaultdict(dict)  # a group's upload counts once
        for grade in grades:
            if grade.attempt and grade.attempt.outcome.stored and grade.lesson in self.plans:
                stored[grade.lesson][grade.attempt.upload] = grade.attempt.outcome.stored
        found = {}
        for lesson, by_upload in stored.items():
            names = {str(number): name for number, name in enumerate(by_upload.values())}
            results = {number: self._store.load(name) for number, name in names.items()}
            code = {n: result.cells for n, result in results.items() if result and result.cells}
            found[lesson] = [
                (tuple(sorted({names[number] for number in alike.students})), alike.reason)
                for alike in find_alike(code, self.plans[lesson], self._own_folder)
            ]
        return found

    def _job(self, notebook: Path, files: Files) -> _Job:
        if files:  # one that is too large stays in, so that the student is told of it
            fitting, too_large = within_limits(files, code_cells(_read(notebook)))
            files = fitting | {name: files[name] for name in too_large}
        return _Job(notebook, tuple(sorted(files.items())))

    def _run(self, jobs: list[_Job], at_once: int) -> None:
        pool = ThreadPoolExecutor(at_once)
        try:
            with Marker(timeout=self._timeout, jobs=at_once) as marker, counting(len(jobs)) as done:
                futures = {pool.submit(self._mark, marker, job): job for job in jobs}
                # Only this thread saves, so a run that Ctrl-C cuts short is never kept as a mark.
                try:
                    for future in as_completed(futures):
                        self._finish(futures.pop(future), future.result())
                        done()
                finally:
                    pool.shutdown(wait=False, cancel_futures=True)
        except KeyboardInterrupt:
            say("\nStopped. Finished notebooks are kept: run the same command to carry on.")
            raise
        finally:
            pool.shutdown()

    def _mark(self, marker: Marker, job: _Job) -> Result | Problem:
        try:
            notebook = _read(job.notebook)
            marked = marker.mark(notebook, self._plan(notebook), dict(job.files))
        except Unreadable as error:  # the grader's own fault: not stored, so it is tried again
            return error.problem
        code, cells = dict(marked.code), code_cells(notebook)
        return Result(marked.verdicts, code, marked.notes, marker.isolation, marked.flags, cells)

    def _finish(self, job: _Job, result: Result | Problem) -> None:
        if isinstance(result, Problem):
            self._marked[job] = replace(self._outcomes[job.notebook], problem=result)
        else:
            self._store.save(job.digest, self._rules(job.notebook), result)
            self._keep(job, result)

    def _reuse(self, job: _Job) -> bool:
        if result := self._store.load(job.digest, self._rules(job.notebook)):
            self._keep(job, result)
        return result is not None

    def _keep(self, job: _Job, result: Result) -> None:
        """The student's code stays on disk until a page needs it."""
        light = replace(result, code={}, cells=())
        self._marked[job] = replace(self._outcomes[job.notebook], result=light, stored=job.digest)

    def _rules(self, copy: Path) -> str:
        outcome = self._outcomes[copy]
        if outcome.issued_to is not None:
            return self._personal_rules
        rules = self._course_rules if outcome.lesson in self._bundled else self._own_rules
        return f"{outcome.lesson} {rules}"

    def _identify(self, copy: Path) -> Outcome:
        data = telling_bytes(copy)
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
        name = plan.name if issued_to is None else self._assignment_name(plan)
        self.plans.setdefault(name, plan)
        return Outcome(name, issued_to=issued_to)

    def _assignment_name(self, plan: LessonPlan) -> str:
        """The same topics under a new key are a new piece of work, not a second attempt."""
        key = self._key.fingerprint if self._key else ""
        is_taken = plan.name in self._earlier and self._earlier[plan.name].key not in ("", key)
        return f"{plan.name}_{key}" if is_taken else plan.name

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


@cache
def _course_rules(timeout: float) -> str:
    return fingerprint(PACKAGE.rglob("*.py"), timeout, np.__version__, pd.__version__)


def _read(copy: Path) -> Any:
    return read_notebook(copy.read_bytes())
