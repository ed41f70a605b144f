"""`cstm practice`: a fresh problem in the student's work folder."""

import secrets
from collections.abc import Sequence
from pathlib import Path

from cstm_teach.errors import UserError
from cstm_teach.files.work_folder import work_folder
from cstm_teach.problems import statement
from cstm_teach.problems.generators.versions import VERSION, practice_problem
from cstm_teach.problems.identity_line import Ticket
from cstm_teach.problems.notebooks import problem_notebook, write_new
from cstm_teach.problems.topics import choose_topics
from cstm_teach.terminal import command

_MAX_SEED = 999_999_999


def write_practice(
    folder: Path | None, *, topics: Sequence[str] = (), seed: int | None = None
) -> Path:
    """Write a problem under a name that is not yet taken, and return its path."""
    chosen, folder = choose_topics(topics), work_folder(folder)
    seed = secrets.randbelow(1_000_000) if seed is None else seed
    if not 0 <= seed <= _MAX_SEED:
        raise UserError(f"--seed must be between 0 and {_MAX_SEED:,}.")
    problem = practice_problem(seed, chosen)
    notebook = problem_notebook(problem, Ticket(VERSION, problem.form, seed=seed))
    path, copy = folder / f"practice_{seed}.ipynb", 1
    while not write_new(path, notebook):
        copy += 1
        path = folder / f"practice_{seed}_{copy}.ipynb"
    print(statement.title(problem))
    print(f"Lessons: {', '.join(topic.lesson for topic in sorted(chosen))} (choose with --topic)")
    print(f"Wrote {path}\nOpen it in JupyterLab; `{command('start')}` gets you there.")
    return path
