"""Issue a problem, and hand answers in, as a test needs to."""

import json

from cstm_teach.checks.observations import observe
from cstm_teach.grading.assignments import assignment_plan
from cstm_teach.problems.keys import Key
from cstm_teach.problems.notebooks import problem_notebook
from cstm_teach.problems.topics import choose_topics
from tests.problems.plain_solver import Reading, text_of

KEY = Key(bytes(range(32)))


def issue(student="Student 01", topics="1-4", *, key=KEY, solved=False):
    problem = key.problem(student, choose_topics([topics]))
    return problem_notebook(problem, key.ticket(student, problem), solved=solved)


def read(notebook):
    return Reading(text_of(notebook))


def hand_in(notebook, answers):
    """Verdicts by name. The answers go through JSON, as they do from a student's process."""
    seen = json.loads(json.dumps({name: observe(a, None) for name, a in answers.items()}))
    return {verdict.exercise: verdict for verdict in assignment_plan(notebook, KEY).judge(seen)}


def lost(verdicts):
    return [name for name, verdict in verdicts.items() if not verdict.points]
