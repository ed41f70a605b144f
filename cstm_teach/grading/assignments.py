"""Hand out personal assignments, and rebuild each one's problem from the key to mark it."""

import os
from collections.abc import Sequence
from contextlib import suppress
from difflib import get_close_matches
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.errors import UserError
from cstm_teach.grading.submissions.notebook_file import Unreadable, read_notebook
from cstm_teach.grading.submissions.roster import Student, read_roster
from cstm_teach.grading.submissions.spelling import squash
from cstm_teach.problems import identity_line
from cstm_teach.problems.file_names import file_names, file_stem
from cstm_teach.problems.generators.versions import VERSION
from cstm_teach.problems.identity_line import Ticket
from cstm_teach.problems.keys import Key, new_key, read_key, save_key
from cstm_teach.problems.marking.conclusions import mark
from cstm_teach.problems.problem import Problem, Written
from cstm_teach.problems.questions import QuestionPlan
from cstm_teach.problems.topics import Topics, choose_topics
from cstm_teach.terminal import plural

if TYPE_CHECKING:
    from nbformat import NotebookNode

__all__ = ["WrongKey", "assign_class", "assignment_plan", "file_stem", "issued_to", "read_key"]

MAX_STUDENTS = 10_000
MAX_NAME = 300
MAX_QUESTIONS = 4
MAX_QUESTION = 500
MAX_POINTS = 100


class WrongKey(UserError):
    """The assignment was issued with another key."""


def issued_to(notebook: "NotebookNode") -> str | None:
    """Whose assignment this is: "" if that has been damaged, and None if it is no assignment."""
    found, damaged = _tickets(notebook)
    return found[0].student if found else "" if damaged else None


def assignment_plan(notebook: "NotebookNode", key: Key) -> LessonPlan:
    """The plan that marks this notebook's own problem. The notebook's text is not trusted."""
    ticket, problem = _verified(notebook, key)
    cells = [cell["source"] for cell in notebook["cells"] if cell["cell_type"] == "code"]
    form = problem.form._replace(written=ticket.form.written)
    return QuestionPlan(form, partial(mark, problem, cells=cells), "Personal assignment")


def _tickets(notebook: "NotebookNode") -> tuple[list[Ticket], bool]:
    """The different assignments that the cells name, and whether any such line is damaged."""
    found: dict[Ticket, None] = {}
    damaged = False
    for cell in notebook["cells"]:
        for text in identity_line.PATTERN.findall(cell["source"]):
            try:
                found[identity_line.read_ticket(text)] = None
            except UserError:
                damaged = True
    return [ticket for ticket in found if ticket.student is not None], damaged


def _verified(notebook: "NotebookNode", key: Key) -> tuple[Ticket, Problem]:
    found, _ = _tickets(notebook)
    if not found:
        raise _altered("is missing or damaged")
    if any(key.signed(ticket) != (ticket.key == key.fingerprint) for ticket in found):
        raise _altered("does not match its signature")
    if len(found) > 1:
        names = " and ".join(dict.fromkeys(str(ticket.student) for ticket in found[:5]))
        reason = f"The notebook has cells from more than one assignment, issued to {names}."
        raise Unreadable("mixed assignments", reason)
    (ticket,) = found
    if ticket.key != key.fingerprint:
        raise WrongKey(
            f"This assignment was issued with key {ticket.key}, and this is key {key.fingerprint}."
        )
    if ticket.generator > VERSION:
        raise Unreadable("newer release", "A newer release issued this.", "Upgrade cstm-teach.")
    return ticket, key.problem(str(ticket.student), ticket.form.topics, ticket.generator)


def _altered(how: str) -> Unreadable:
    return Unreadable(
        "altered",
        f"The line that identifies the assignment {how}.",
        "To grade it, copy the first code cell "
        "and the last cell back from the notebook that was issued.",
    )


def assign_class(
    roster: Path,
    key: Path,
    out: Path,
    *,
    topics: Sequence[str] = (),
    solutions: bool = False,
    only: Sequence[str] = (),
    ask: Sequence[str] = (),
    points: Sequence[float] = (),
) -> None:
    """Write each student's problem, or its worked solution. No notebook is ever replaced.

    With `solutions`, `roster` may instead be one issued notebook, which knows its own topics.
    `ask` adds questions for written answers. `points` has one figure for them all, or one for each.
    """
    roster, key, out = Path(roster), Path(key), Path(out)
    if out.exists() and not out.is_dir():
        raise UserError(f"{out} is a file. Give --out a folder.")
    if solutions and roster.suffix.lower() == ".ipynb":
        ticket, problem = _verified(read_notebook(roster.read_bytes()), read_key(key))
        planned = {out / f"{file_stem(str(ticket.student))}.ipynb": (ticket, problem)}
        _refuse_to_mix(planned, solutions)
    else:
        written = _written(ask, points)
        planned = _plan_class(roster, key, out, choose_topics(topics), solutions, only, written)
    _write(planned, out, solutions)
    if not solutions:
        from cstm_teach.grading.reports.lms_zips import write_hand_out

        files = {str(ticket.student): path for path, (ticket, _) in planned.items()}
        write_hand_out(read_roster(roster), files, out)
    if key.resolve().is_relative_to(out.resolve()):
        print(f"The key is inside {out}. Move it before you share that folder.")


def _written(ask: Sequence[str], points: Sequence[float]) -> list[Written]:
    questions = [" ".join(text.split()) for text in ([ask] if isinstance(ask, str) else ask)]
    if len(questions) > MAX_QUESTIONS or not all(0 < len(q) <= MAX_QUESTION for q in questions):
        raise UserError(
            f"Give --ask up to {MAX_QUESTIONS} questions, each of 1 to {MAX_QUESTION} characters."
        )
    if points and (not questions or len(points) not in (1, len(questions))):
        raise UserError("Give --points once for all the --ask questions, or once for each.")
    if not all(0 < each <= MAX_POINTS for each in points):
        raise UserError(f"--points must be above 0, and at most {MAX_POINTS}.")
    return [Written(q, float(worth)) for q, worth in zip(questions, cycle(points or [1]))]


Planned = dict[Path, tuple[Ticket, Problem]]


def _plan_class(
    roster: Path,
    key_file: Path,
    out: Path,
    topics: Topics,
    solutions: bool,
    only: Sequence[str],
    written: list[Written],
) -> Planned:
    """Check everything first, so that a mistaken command leaves no new key behind."""
    students = read_roster(roster).students
    if len(students) > MAX_STUDENTS or any(len(s.id) > MAX_NAME for s in students):
        raise UserError(
            f"{roster} has over {MAX_STUDENTS:,} students, or a name of over {MAX_NAME} letters."
        )
    names = file_names([student.id for student in students])
    # Solutions from a new key would be for problems that nobody has.
    is_new = not solutions and not os.path.lexists(key_file)
    key = new_key() if is_new else read_key(key_file)
    planned = {}
    for student in [_named(name, students, roster) for name in only] or students:
        problem = key.problem(student.id, topics)
        planned[out / names[student.id]] = key.ticket(student.id, problem, written=written), problem
    _refuse_to_mix(planned, solutions)
    if is_new:
        save_key(key, key_file)
        print(f"Made the key {key_file}. Keep it private, and back it up: grading needs it.")
    return planned


def _named(name: str, students: Sequence[Student], roster: Path) -> Student:
    matches = [s for s in students if s.id == name] or [
        s for s in students if squash(name) and squash(name) in map(squash, s.aliases)
    ]
    if len(matches) == 1:
        return matches[0]
    near = [s.id for s in matches] or get_close_matches(name, [s.id for s in students])
    advice = f" Did you mean {' or '.join(map(repr, near))}?" if near else ""
    count = "several students" if matches else "nobody"
    raise UserError(f"{roster} has {count} called {name!r}.{advice}")


def _refuse_to_mix(planned: Planned, solutions: bool) -> None:
    """A folder holds one assignment: one key, one set of topics, problems or solutions."""
    from cstm_teach.problems.notebooks import is_solution

    wanted, _ = next(iter(planned.values()))
    for path in sorted(next(iter(planned)).parent.glob("*.ipynb")):
        found: list[Ticket] = []
        with suppress(Unreadable, OSError):
            notebook = read_notebook(path.read_bytes())
            found, _ = _tickets(notebook)
        if not found:
            continue
        faults = {
            "was issued with another key": found[0].key != wanted.key,
            "is on other topics": found[0].form.topics != wanted.form.topics,
            "asks other written questions": found[0].form.written != wanted.form.written
            and not solutions,
            f"is {'an assignment' if solutions else 'a solution'}": is_solution(notebook)
            != solutions,
            f"belongs to {found[0].student!r}": path in planned
            and planned[path][0].student != found[0].student,
        }
        for fault in filter(faults.get, faults):
            raise UserError(
                f"{path} {fault}, so nothing was written. Repeat the command that made it, or "
                "give --out another folder."
            )


def _write(planned: Planned, out: Path, solutions: bool) -> None:
    from rich.console import Console
    from rich.progress import track

    from cstm_teach.problems.notebooks import problem_notebook, write_new

    console = Console(stderr=True)
    missing = [path for path in planned if not os.path.lexists(path)]
    for path in track(missing, "Writing", console=console, disable=not console.is_terminal):
        ticket, problem = planned[path]
        write_new(path, problem_notebook(problem, ticket, solved=solutions))
    ticket, _ = next(iter(planned.values()))
    kind = "worked solution" if solutions else "assignment"
    print(f"Wrote {plural(len(missing), kind)} to {out}, with key {ticket.key}.")
    if kept := len(planned) - len(missing):
        print(f"Left {kept} already there untouched.")
    print(f"Topics: {', '.join(topic.lesson for topic in sorted(ticket.form.topics))}")
