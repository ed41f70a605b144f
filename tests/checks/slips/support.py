"""Small exercises with nothing listed, and a way to check a cell against one."""

import linecache
import re
from itertools import count

import numpy as np

from cstm_teach.checks.observations import observe
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.checks.slips.resolver import explain
from cstm_teach.checks.slips.workbench import Workbench

plan = LessonPlan("beginners", title="Beginners")
_cells = count()


def numbers(rng, low=-9, high=20):
    return rng.integers(low, high, rng.integers(3, 8)).tolist()


def words(rng):
    return " ".join(rng.choice(["Ann", "eats", "an", "Apple", "pie", "level"], 5))


def exercise(examples, random, **options):
    return plan.function(examples=examples, random=random, hints=["a", "b"], **options)


@exercise([([3, 1],), ([-4, -2, -7],)], lambda rng: (numbers(rng),))
def largest(xs):
    return max(xs)


@exercise([([1, 2, 4],)], lambda rng: (numbers(rng),))
def average(xs):
    return sum(xs) / len(xs)


@exercise(
    [(5, [1, 5, 9]), (12, (1, 5, 9)), (0, [1, 5]), (3, [])],
    lambda rng: (int(rng.integers(20)), sorted(numbers(rng))),
)
def place_of(x, xs):
    return sum(each < x for each in xs)


@exercise(
    [([1, 1, 1, 2],), ([],), ([3, 1, 3, 2, 1],)],
    lambda rng: (numbers(rng, 0, 4),),
    keeps_arguments=True,
)
def distinct(xs):
    return list(dict.fromkeys(xs))


@exercise([(1, [1, 2]), (3, [1, 2]), (2, [2, 2])], lambda rng: (2, numbers(rng, 0, 5)))
def occurs_once(x, xs):
    return xs.count(x) == 1


@exercise([([4, 9, 1], 2), ([4, 4], 0)], lambda rng: (numbers(rng), int(rng.integers(1, 4))))
def top(xs, k):
    return sorted(xs, reverse=True)[:k]


@exercise(
    [([("a", 30), ("b", 41)],), ([],)], lambda rng: ([*zip("qdzkamb", numbers(rng), strict=False)],)
)
def oldest_first(people):
    return sorted(people, key=lambda person: -person[1])


@exercise([("a b a",)], lambda rng: (words(rng),))
def tally(text):
    return {word: text.split().count(word) for word in text.split()}


@exercise([("Apple",), ("",)], lambda rng: (words(rng),))
def vowels(text):
    return sum(letter in "aeiou" for letter in text.lower())


@exercise([("abc",)], lambda rng: (words(rng),))
def backwards(text):
    return text[::-1]


@exercise([(0,), (1,), (4,)], lambda rng: (int(rng.integers(2, 10)),))
def factorial(n):
    return int(np.prod(range(1, n + 1)))


@exercise([(0,), (1,), (6,)], lambda rng: (int(rng.integers(2, 12)),))
def fibonacci(n):
    return round(((1 + 5**0.5) / 2) ** n / 5**0.5)


@exercise([(2,), (9,), (1,), (13,), (4,)], lambda rng: (int(rng.integers(2, 60)),))
def is_prime(n):
    return n > 1 and all(n % d for d in range(2, n))


@exercise([(70,), (50,), (49,), (85,)], lambda rng: (int(rng.integers(100)),))
def grade(mark):
    return "A" if mark >= 70 else "B" if mark >= 50 else "F"


@exercise([(105,), (7,)], lambda rng: (int(rng.integers(10, 9999)),))
def digit_sum(n):
    return sum(map(int, str(n)))


@exercise([([100.0, 50.0], 0.03)], lambda rng: (rng.random(4) * 100, rng.random() / 10))
def discounted(costs, rate):
    return sum(cost / (1 + rate) ** t for t, cost in enumerate(costs))


@exercise([(3, 0.05), (4, 0)], lambda rng: (int(rng.integers(2, 30)), rng.random() / 10))
def annuity(years, rate):
    return discounted([0] + [1] * years, rate)


@exercise(
    [], lambda rng: (rng.dirichlet([1] * 3), rng.dirichlet([1] * 3, 3), int(rng.integers(2, 6)))
)
def trace_of(m0, P, n):
    return np.array([m0 @ np.linalg.matrix_power(P, t) for t in range(n + 1)])


def verdict_and_marked_lines(code):
    """For code in which `# !` marks the lines to be quoted."""
    lines = [i for i, line in enumerate(code.split("\n"), start=1) if line.endswith("# !")]
    exercise = plan.exercises[re.findall(r"def (\w+)", code)[-1]]
    return verdict_on_cell(exercise, code.replace("  # !", ""), {"yearly": 0.03}), lines


def verdict_on_cell(exercise, cell, variables=None, ask=lambda bench: bench.ask):
    """Run the cell as a notebook would, and check what it defines."""
    notebook = {} if variables is None else variables
    notebook.setdefault("np", np)
    file = f"<cell {next(_cells)}>"
    linecache.cache[file] = (len(cell), None, cell.splitlines(True), file)
    exec(compile(cell, file, "exec"), notebook)
    answer = notebook[exercise.name]
    observation = observe(answer, exercise.request(0), each=0.2)
    bench = Workbench(exercise.name, cell, notebook, answer)
    return explain(exercise, exercise.judge(observation, 0), observation, 0, ask(bench), 120)
