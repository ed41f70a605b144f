"""Demonstrations are skipped, but never at the cost of a mark."""

import pytest

from cstm_teach.grading.sandbox.code.needed_statements import NeededStatements
from cstm_teach.grading.sandbox.code.statements import read_statements
from tests.grading.sandbox.small_lesson import ALL, cells, right

DEMONSTRATIONS = [
    "import matplotlib.pyplot as plt",
    "from cstm_teach.display import explore, use_style\nuse_style()",
    "fig, ax = plt.subplots()\nax.plot(P.sum(axis=0))\nplt.show()",
    "for row in P:\n    plt.plot(row)",
    'if lesson.ready("next_state"):\n    plt.bar(range(2), m0)\n    print(P)',
    "def show(p):\n    plt.plot(next_state(m0, P))\nexplore(show, p=[1, 2])",
]
TIMING = "import timeit\nseconds = timeit.timeit(lambda: next_state(m0, P))"


def cells_run(sources, choose):
    statements = read_statements(sources)
    return {sources[statements[i].cell - 1] for i in choose(NeededStatements(statements), ALL)}


def test_no_demonstration_runs():
    sources = cells(why=[*DEMONSTRATIONS, TIMING, 'why = "b"'])
    assert cells_run(sources, NeededStatements.narrow) == set(cells(open=None, score=None))


def test_the_second_look_runs_all_but_the_drawing():
    ran = cells_run(cells(why=[*DEMONSTRATIONS, TIMING, 'why = "b"']), NeededStatements.wide)
    assert TIMING in ran
    assert ran.isdisjoint(DEMONSTRATIONS)


def test_only_an_answer_that_uses_shared_data_is_in_doubt():
    selector = NeededStatements(read_statements(cells(after_two=[TIMING, "after_two = m0 @ P"])))
    ran = selector.narrow(ALL)
    assert {name for name in ALL if selector.could_differ(name, ran)} == {"after_two", "total_cost"}


INDIRECT = {
    "a ready block": 'if lesson.ready("why"):\n    n = 271\n    print(n)\ntotal_cost = n',
    "a method": "x = [200]\nx.append(71)\ntotal_cost = sum(x)",
    "an alias": "x = np.zeros(2)\nview = x[:1]\nview += 271\ntotal_cost = x.sum()",
    "an alias made first": "x = [0]\nbox = {'x': x}\nx[0] = 271\ntotal_cost = box['x'][0]",
    "a call's side effect": "x = [1, 271]\ndropped = x.pop(0)\ntotal_cost = x[0]",
    "a printed side effect": "x = [1, 271]\nprint(x.pop(0))\ntotal_cost = x[0]",
    "an out argument": "x = np.zeros(1)\nnp.add(x, 271, out=x)\ntotal_cost = x[0]",
    "a global": "n = 0\ndef bump():\n    global n\n    n = 271\nbump()\ntotal_cost = n",
    "a global answer": "def work():\n    global total_cost\n    total_cost = 271\nwork()",
    "a closure": "x = []\ndef add():\n    x.append(271)\n_ = add()\ntotal_cost = sum(x)",
    "a list named like axes": "axis = []\naxis.append(271)\ntotal_cost = sum(axis)",
    "a plot function of one's own": "x = []\ndef plot_it(y):\n    y.append(271)\nplot_it(x)\n"
    "total_cost = sum(x)",
    "a loop variable": "for k in range(272):\n    print(k)\ntotal_cost = k",
    "exec": "exec('n = 271')\ntotal_cost = n",
    "eval": "n = 271\ntotal_cost = eval('n')",
    "a query": "n = 1\ntotal_cost = pd.Series([1, 271]).to_frame('a').query('a > @n').a.sum()",
    "a star import": "from math import *\ntotal_cost = floor(271.5)",
    "a file": "pd.Series([271]).to_csv('x.csv')\ntotal_cost = pd.read_csv('x.csv').iloc[0, 1]",
    "a generator's state": "draws = iter([1, 271])\nfirst = next(draws)\ntotal_cost = next(draws)",
    "numpy's random state": "np.random.seed(1)\nfirst = np.random.rand()\n"
    "total_cost = 271 * (np.random.rand() == np.random.RandomState(1).rand(2)[1])",
    "a plot's result": "import matplotlib.pyplot as plt\n"
    "counts, _, _ = plt.hist(np.ones(271))\ntotal_cost = counts.sum()",
}


@pytest.mark.parametrize("cell", INDIRECT.values(), ids=INDIRECT)
def test_an_answer_reached_indirectly(mark, cell):
    assert right(mark(cells(total_cost=cell))) == ALL


def test_a_function_whose_data_is_filled_in_below_it(mark):
    function = "table = {}\ndef to_probability(rate):\n    return table['one'] - exp(-rate)"
    assert right(mark(cells(to_probability=[function, "same = table\nsame['one'] = 1"]))) == ALL
