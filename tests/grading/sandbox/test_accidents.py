"""An accident costs at most the exercises that depend on it."""

import pytest

from cstm_teach.grading.sandbox import process_requests
from cstm_teach.grading.sandbox.notebook_marking import GraderFault, Marker
from cstm_teach.grading.sandbox.process import environment
from tests.grading.sandbox.small_lesson import ALL, CELLS, cells, notebook, plan, right, said

# Each is an expression, so that it can stand where an answer needs it and cannot be skipped.
QUICK = {
    "1 / 0": "ZeroDivisionError",
    "undefined": "NameError",
    "input('?')": "nobody to ask",
    "exit()": "SystemExit",
    "__import__('sys').exit(3)": "SystemExit",
    "__import__('os')._exit(1)": "crashed Python",
    "__import__('os').abort()": "crashed Python",
    "(lambda f: f(f))(lambda f: f(f))": "RecursionError",
    "__import__('not_installed')": "ModuleNotFoundError",
    "(1 +": "SyntaxError",
}
ENDLESS = {
    "a loop": "while np:\n        pass",
    "a bare except": "while np:\n        try:\n            while True: pass\n        except: pass",
    "output": "while np:\n        print('x' * 10_000)",
    "sleep": "__import__('time').sleep(600)",
    "one long operation": "sum(range(10**13))",
}


@pytest.fixture(scope="module")
def hasty():
    with Marker(timeout=1, jobs=1) as marker:
        yield lambda sources, **options: marker.mark(notebook(sources), plan, **options)


@pytest.mark.parametrize(("accident", "words"), QUICK.items())
def test_in_a_value(mark, accident, words):
    marked = mark(cells(after_two=f"after_two = {accident}"))
    assert right(marked) == ALL - {"after_two"}
    assert words in said(marked, "after_two")
    assert [note for note in marked.notes if note.startswith("Code cell 8 ") and words in note]


@pytest.mark.parametrize(("accident", "words"), QUICK.items())
def test_in_a_function(mark, accident, words):
    marked = mark(cells(to_probability=f"def to_probability(rate):\n    return {accident}"))
    assert right(marked) == ALL - {"to_probability"}
    assert words in said(marked, "to_probability")


@pytest.mark.parametrize("accident", QUICK)
def test_in_the_middle_of_a_cell_that_answers_need(mark, accident):
    assert right(mark(cells(inputs=f"P = {accident}\n{CELLS['inputs']}"))) == ALL


@pytest.mark.parametrize("endless", ENDLESS.values(), ids=ENDLESS)
def test_an_endless_cell(hasty, endless):
    marked = hasty(cells(after_two=f"if True:\n    {endless}\n    after_two = 1"), find_slips=False)
    assert right(marked) == ALL - {"after_two"}
    assert "still running after 1 s" in said(marked, "after_two")


@pytest.mark.parametrize("kind", ["a loop", "a bare except"])
def test_an_endless_function(hasty, kind):
    marked = hasty(cells(to_probability=f"def to_probability(rate):\n    {ENDLESS[kind]}"))
    assert right(marked) == ALL - {"to_probability"}
    assert "still running after 1 s" in said(marked, "to_probability")


def test_loading_a_library_does_not_count_against_the_limit():
    cell = "import scipy.stats, matplotlib.pyplot\ntotal_cost = 271 * bool(scipy and matplotlib)"
    with Marker(timeout=0.5) as marker:
        assert right(marker.mark(notebook(cells(total_cost=cell)), plan)) == ALL


def test_there_is_a_limit_to_stops(mark, monkeypatch):
    monkeypatch.setattr(process_requests, "MAX_STOPS", 2)
    marked = mark(cells(why=["why = __import__('os')._exit(1)"] * 3 + ['why = "b"']))
    assert right(marked) == ALL - {"why"}
    assert "was not run, as 2 earlier steps" in marked.notes[-1]


def test_a_result_of_any_size_is_cut_off(mark):
    huge = "def to_probability(rate):\n    return ['x' * 2000] * 3000"
    marked = mark(cells(to_probability=huge, after_two="after_two = np.ones(10**7)"))
    assert right(marked) == ALL - {"to_probability", "after_two"}
    assert "far too large" in said(marked, "to_probability")


@pytest.mark.parametrize(
    "cell",
    [
        "%matplotlib inline\n%load_ext autoreload\ntotal_cost = 271",
        "%%time\ntotal_cost = 271",
        "%%capture out\ntotal_cost = 271",
        "%time total_cost = 271",
        "total_cost = %time 200 + 71",
        "files = !ls\nnp.sum?\ntotal_cost = 271",
        "if True:\n    %pip install numpy\n    total_cost = 271",
        "pip install numpy\ntotal_cost = 271",
        "    total_cost = 271",
        ">>> total_cost = 271",
        "total_cost = (1271\n% 1000)",
        "total_cost = 271\nreturn 3",
        "def broken(:\n    pass\ntotal_cost = sum([\nnp.float64(200),\nnp.float64(71)])",
        "total_cost = 271\nx = '\0'",
        "total_cost = 271\nx = " + "(" * 500 + ")" * 500,
        "total_cost = 271\nx = " + "1 + " * 20_000 + "1",
    ],
    ids=lambda cell: ascii(cell[:30]),
)
def test_magics_and_slips_leave_the_rest_of_a_cell(mark, cell):
    assert right(mark(cells(total_cost=cell))) == ALL


def test_nothing_is_installed_and_shell_lines_run_only_if_needed(mark):
    magics = [
        "total_cost = 0",
        "!pip --version > shell",
        "%pip install --target pip --no-index .",
        "%%bash\npython -m pip --version > bash",
        "get_ipython().system('conda list > direct')",
        # `eval` could read anything, so nothing above it is skipped.
        "import os, sys\nmade = os.listdir() + ['pip'] * ('pip' in sys.modules)",
        "total_cost = eval('271') + len(set(made) & {'shell', 'pip', 'bash', 'direct'})",
    ]
    marked = mark(cells(total_cost=magics))
    assert (right(marked), marked.notes) == (ALL, [])
    unseen = "total_cost = 271 + len(__import__('glob').glob('*'))"
    assert right(mark(cells(total_cost=["!echo x > made", unseen]))) == ALL


def test_a_process_that_cannot_start_gives_no_mark(monkeypatch):
    with Marker() as marker:
        monkeypatch.setattr(environment, "library_folders", list)
        with pytest.raises(GraderFault, match="not the student's fault.*No module") as fault:
            marker.mark(notebook(cells()), plan)
    assert fault.value.status == "grader error"


def test_a_faulty_exercise_gives_no_mark(mark, monkeypatch):
    monkeypatch.setattr(plan.exercises["why"], "_judge", lambda *_: 1 / 0)
    with pytest.raises(GraderFault, match="ZeroDivisionError"):
        mark(cells())
