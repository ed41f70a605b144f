"""The grader names a slip as the notebook does, and no mark depends on that."""

import pickle

import pytest

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.grading.sandbox import slip_search
from cstm_teach.grading.sandbox.process.channel import Channel
from tests.grading.sandbox.small_lesson import ALL, cells, notebook, plan, right

SIGN = "def to_probability(rate):\n    return 1 + exp(-rate)"
SHORT_LOOP = "total_cost = 0\nfor t in range(2):\n    total_cost += 100 * P[0, 0] ** t"


def verdict(marked, name):
    return next(each for each in marked.verdicts if each.exercise == name)


def marks(marked):
    return [(each.status, each.points) for each in marked.verdicts]


@pytest.fixture
def mark(marker):
    """With the search, which the shared fixture leaves out."""
    return lambda sources: marker.mark(notebook(sources), plan)


def test_a_function_and_a_value_get_their_lines(marker):
    book = notebook(cells(to_probability=SIGN, total_cost=SHORT_LOOP))
    marked, plain = marker.mark(book, plan), marker.mark(book, plan, find_slips=False)
    assert verdict(marked, "to_probability").quoted == "return 1 + exp(-rate)"
    assert verdict(marked, "total_cost").quoted == "for t in range(2):"
    assert not any(each.slip for each in plain.verdicts)
    assert (marks(marked), marked.notes) == (marks(plain), plain.notes)


@pytest.mark.parametrize(
    ("changes", "line"),
    [
        (
            {"total_cost": ["a = abs(200)\nb = abs(17)\nc = abs(71)", "total_cost = a + b"]},
            "total_cost = a + b",
        ),
        (
            {"total_cost": ["a = abs(200)", "total_cost = a - 71"], "score": "a = 'reused'"},
            "total_cost = a - 71",
        ),
        (
            {
                "total_cost": ["a = abs(200)", "mine = a - 71"],
                "check total_cost": "lesson.check('total_cost', mine)",
            },
            "mine = a - 71",
        ),
        ({"total_cost": ["a = abs(200)", ">>> total_cost = a - 71"]}, "total_cost = a - 71"),
    ],
    ids=["a variable that marking skipped", "a name reused later", "another name", "a prompt"],
)
def test_a_value_is_searched_as_its_cell_left_the_notebook(mark, changes, line):
    assert verdict(mark(cells(**changes)), "total_cost").quoted == line


@pytest.mark.parametrize(
    "accident", ["os._exit(1)", "sum(itertools.repeat(0))"], ids=["crash", "hang"]
)
def test_a_search_that_is_lost_costs_only_its_own_diagnosis(marker, monkeypatch, accident):
    """The helper goes wrong only on an argument that an edit gives it."""
    helper = f"import itertools, os\ndef part(n):\n    return 200 if n == 5 else {accident}"
    book = notebook(cells(total_cost=[helper, "total_cost = part(5) + 9"], to_probability=SIGN))
    monkeypatch.setattr(slip_search, "SECONDS_A_STEP", 2)
    marked, plain = marker.mark(book, plan), marker.mark(book, plan, find_slips=False)
    assert verdict(marked, "total_cost") == verdict(plain, "total_cost")
    assert verdict(marked, "to_probability").line == 2
    assert (marks(marked), marked.notes) == (marks(plain), plain.notes)


@pytest.mark.parametrize("fault", [("SECONDS_A_NOTEBOOK", 0), ("explain", None)])
def test_no_time_or_a_fault_of_ours_changes_no_mark(mark, monkeypatch, fault):
    monkeypatch.setattr(slip_search, *fault)
    marked = mark(cells(to_probability=SIGN))
    assert right(marked) == ALL - {"to_probability"}
    assert not verdict(marked, "to_probability").slip


def test_a_right_line_is_not_blamed_for_the_wrong_function_that_it_calls(mark):
    marked = mark(cells(next_state="def next_state(m, P):\n    return P @ m"))
    after_two = verdict(marked, "after_two")
    assert after_two.line is None and "relies on your `next_state`" in after_two.text()


def test_no_right_answer_is_sent_in(marker, monkeypatch):
    secret = LessonPlan("secret", title="Secret")
    secret.value("total", 1234.5 * 6.75, hints=[])

    @secret.function(examples=[(3.5,)], random=lambda rng: (rng.uniform(1, 2),), hints=[])
    def cube(x):
        return x**3

    sent, ask = [], Channel.ask
    monkeypatch.setattr(Channel, "ask", lambda *given: sent.append(given[1]) or ask(*given))
    sources = ["a, b = 1234.5, 6.75", "total = a + b", "def cube(x):\n    return x * 3"]
    assert all(each.slip for each in marker.mark(notebook(sources), secret).verdicts)
    everything = pickle.dumps(sent)

    def was_sent(number):
        return pickle.dumps(number)[-9:-1] in everything or str(number).encode() in everything

    assert was_sent(3.5) and not was_sent(3.5**3) and not was_sent(1234.5 * 6.75)
