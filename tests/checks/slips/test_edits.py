"""Beginners' slips in exercises that list no mistakes. `# !` marks the line to be quoted."""

import re

import pytest

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.course.catalogue import bundled_plan
from tests.checks.slips.support import verdict_and_marked_lines, verdict_on_cell

ATTEMPTS = """
starting value
def largest(xs):
    best = 0  # !
    for x in xs:
        if x > best:
            best = x
    return best

wrong variable
def largest(xs):
    best = xs[0]
    for i in range(1, len(xs)):
        if xs[i] > xs[0]:  # !
            best = xs[i]
    return best

= for +=
def average(xs):
    total = 0
    for x in xs:
        total = x  # !
    return total / len(xs)

return in a loop
def average(xs):
    total = 0
    for i in range(1, len(xs)):
        total += np.mean(xs[i])
        return total  # !

unknown name
def average(xs):
    return np.AVERAGE(xs)  # !

brackets
def average(xs):
    first = xs[0]
    rest = sum(xs[1:])
    return first / len(xs) + rest  # !

brackets
def discounted(costs, rate):
    return sum(c / 1 + rate ** t for t, c in enumerate(costs))  # !

notebook variable
def discounted(costs, rate):
    return sum(c / (1 + yearly) ** t for t, c in enumerate(costs))  # !

continuation line
def discounted(costs, rate):
    total = costs[0]
    + sum(costs[t] / (1 + rate) ** t for t in range(1, len(costs)))  # !
    return total

wrong comparison
def place_of(x, xs):
    for i in range(len(xs)):
        if x < xs[i]:  # !
            return i
    return len(xs)

missing case
def place_of(x, xs):
    if x > xs[-1]:  # !
        return len(xs)
    for i, each in enumerate(xs):
        if x <= each:
            return i

result of None
def distinct(xs):
    kept = []
    for x in xs:
        if x not in kept:
            kept = kept.append(x)  # !
    return kept

missing ()
def top(xs, k):
    ordered = sorted(xs)
    ordered.reverse  # !
    return ordered[:k]

indentation
def oldest_first(people):
    left, ordered = list(people), []
    while left:
        oldest = max(left, key=lambda person: person[1])
        left.remove(oldest)
    ordered.append(oldest)  # !
    return ordered

missing key
def tally(text):
    counts = {}
    for word in text.split():
        counts[word] += 1  # !
    return counts

wrong condition
def vowels(text):
    return len([c for c in text.lower() if c == "a" or "e" or "i" or "o" or "u"])  # !

unused result
def vowels(text):
    text.lower()  # !
    return sum(c in "aeiou" for c in text)

off by one
def backwards(text):
    return "".join(text[i] for i in range(len(text) - 1, 0, -1))  # !

no return
def backwards(text):
    if text == "":
        return ""
    backwards(text[1:]) + text[0]  # !

endless loop
def factorial(n):
    product = 1
    while n > 0:  # !
        product = product * n % 10**9
    return product

order of lines
def fibonacci(n):
    a, b = 0, 1
    for _ in range(n):
        a = b
        b = a + b  # !
    return a

return in a loop
def is_prime(n):
    for d in range(2, n):
        if n % d == 0:
            return False
        return n > 1  # !
    return n > 1

order of lines
def grade(mark):
    if mark >= 50:  # !
        return "B"
    elif mark >= 70:
        return "A"
    return "F"

wrong operator
def digit_sum(n):
    total = 0
    while n > 0:
        total += n % 10
        n = n / 10  # !
    return total

extra step
def average(xs):
    xs = np.array(xs)
    return xs[xs > 0].mean()  # !

wrong condition
def average(xs):
    total = 0
    for x in xs:
        if x > 0:  # !
            total += x
    return total / len(xs)

missing comma
def average(xs):
    rows = [[sum(xs), 0]  # !
            [0, len(xs)]]
    return rows[0][0] / rows[1][1]

wrong operator
def discounted(costs, rate):
    return sum((c + 0)(1 + rate) ** -t for t, c in enumerate(costs))  # !

missing ()
def average(xs):
    total = np.array(xs).sum  # !
    return total / len(xs)

random numbers
def top(xs, k):
    order = np.random.permutation(xs)  # !
    return list(order[:k] + np.random.rand())

missing case
def place_of(x, xs):
    for i in range(len(xs)):
        place = i
        if x <= xs[i]:
            return place
        place = i + 1
    return place  # !

wrong comparison
def is_prime(n):
    divisors = sum(n % d == 0 for d in range(2, n + 1))
    if divisors > 1:  # !
        return False
    return True

R for Python
def average(xs):
    total <- sum(xs)  # !
    return total / len(xs)

wrong formula
def discounted(costs, rate):
    return sum(c * np.exp(-rate * t) for t, c in enumerate(costs))  # !

unused result
def average(xs):
    rest = np.array(xs[1:])
    np.append(rest, xs[0])  # !
    return rest.mean()

wrong axis
def trace_of(m0, P, n):
    rows = [m0]
    for t in range(n):
        rows.append(np.sum(rows[-1][:, None] * P, 1))  # !
    return rows

unknown name
def average(xs):
    return SUM(xs) / (len(xs) + 1)  # !

typed-in number
def discounted(costs, rate):
    return sum(c / 1.03 ** t for t, c in enumerate(costs))  # !

wrong formula
def discounted(costs, rate):
    return sum(c * (1 - rate) ** t for t, c in enumerate(costs))  # !

stray comma
def average(xs):
    size = len(xs),  # !
    return sum(xs) / size

wrong variable
def largest(xs):
    best = xs[0]
    for x in xs:
        if x > best:
            bets = x  # !
    return best

wrong loop
def discounted(costs, rate):
    total = 0
    for cost in costs:
        for t in range(len(costs)):  # !
            total += cost / (1 + rate) ** t
    return total

wrong number
def discounted(costs, rate):
    scaled = np.array(costs) * 1,000  # !
    return sum(c / (1 + rate) ** t for t, c in enumerate(scaled)) / 1000

rounding
def discounted(costs, rate):
    first = round(costs[0])  # !
    rest = round(sum(costs[t] / (1 + rate) ** t for t in range(1, len(costs))))
    return first + rest

whole numbers only
def trace_of(m0, P, n):
    trace = np.array([[0, 0, 0]] * (n + 1))  # !
    for t in range(n + 1):
        trace[t] = m0 @ np.linalg.matrix_power(P, t)
    return trace

wrong formula
def discounted(costs, rate):
    return sum(c / (1 + rate * t) for t, c in enumerate(costs))  # !

return in a loop
def is_prime(n):
    if n < 3:
        return n == 2
    for d in range(2, n):
        if n % d != 0:
            return True  # !
    return False

missing comma
def top(xs, k):
    ordered = sorted(xs)
    ends = [
        (ordered[0] - 1)  # !
        (ordered[0] - 2),
    ]
    return sorted(ordered + ends)[::-1][:k]

missing index
def trace_of(m0, P, n):
    trace = np.zeros((n + 1, 3))
    trace[:, :] = m0  # !
    for t in range(n):
        trace[t + 1] += trace[t] @ P
    return trace

wrong number
def discounted(costs, rate):
    parts = np.array(costs) * 13 * 29
    return sum(c / (1 + rate) ** t for t, c in enumerate(parts)) / 737  # !

wrong variable
def top(xs, k):
    left, ordered = list(xs), []
    while left:
        best = left[0]
        for x in left:
            if x > best:
                best = x
        ordered.append(x)  # !
        left.remove(x)
    return ordered[:k]

order of lines
def average(xs):
    count, result = 0, 0
    for x in xs:
        count += 1
        result += x / count  # !
    return result

wrong result
def occurs_once(x, xs):
    seen = 100
    for each in xs:
        if each == x and seen == x:
            return False
        if each == x:
            seen = x
    return True  # !

wrong label
def oldest_first(people):
    records = [{"Name": name, "Age": age} for name, age in people]
    ordered = sorted(records, key=lambda record: record["age"])  # !
    return [(record["Name"], record["Age"] + 0.5) for record in ordered]

wrong axis
def trace_of(m0, P, n):
    columns = [(m0 @ np.linalg.matrix_power(P, t))[:, None] for t in range(n + 1)]
    return np.concatenate(columns).T  # !

wrong function
def trace_of(m0, P, n):
    rows = np.array(m0)
    for t in range(1, n + 1):
        rows = np.append(rows, m0 @ np.linalg.matrix_power(P, t))  # !
    return rows

wrong index
def trace_of(m0, P, n):
    moves = P.copy()
    moves[0:3, 0:3] = 0  # !
    whole = moves + np.diag(np.diag(P))
    return [m0 @ np.linalg.matrix_power(whole, t) for t in range(n + 1)]

rows and columns
def trace_of(m0, P, n):
    powers = np.array([[m0 @ np.linalg.matrix_power(P, t)] for t in range(n + 1)])
    return powers[:][0][:]  # !

wrong brackets
def average(xs):
    parts = np.array([xs[0], 0.5, sum(xs[1:])])
    return sum(parts[0, 2]) / len(xs)  # !

wrong function
def average(xs):
    size = np.sum(xs)  # !
    return sum(xs) / size

wrong function
def discounted(costs, rate):
    each = np.array(costs) * (1 + rate) ** -np.arange(len(costs))
    return each.cumsum()  # !

wrong index
def average(xs):
    rest = np.array(xs)[-1]  # !
    return (xs[0] + np.sum(rest)) / len(xs)

missing index
def trace_of(m0, P, n):
    powers = np.array([[[m0 @ np.linalg.matrix_power(P, t)]] for t in range(n + 1)])
    return powers[0, 0]  # !

wrong order
def top(xs, k):
    order = np.argsort(xs)[::-1]
    return list(order[np.array(xs)])[:k]  # !

wrong number
def average(xs):
    size = len(xs) / 100,000  # !
    return np.sum(xs) ** 2 / size[0]

wrong condition
def occurs_once(x, xs):
    return np.sum(x - 0.5 < np.array(xs) < x + 0.5) == 1  # !

wrong formula
def annuity(years, rate):
    return sum((1 - rate) ** t for t in range(1, years + 1))  # !

wrong type
def average(xs):
    return np.array([[xs]]).sum(axis=[1, 2])[0] / len(xs)  # !

missing case
def annuity(years, rate):
    return (1 - (1 + rate) ** -years) / rate  # !

wrong index
def distinct(xs):
    return [x for x in xs if x not in xs[: xs.index(x)]]  # !

wrong slice
def top(xs, k):
    ordered = np.sort(xs)[::-1]
    return ordered[0, k]  # !

wrong variable
def trace_of(m0, P, n):
    rows = [m0]
    for t in range(1, n + 1):
        P = np.linalg.matrix_power(P, t)  # !
        rows.append(m0 @ P)
    return rows

wrong order
def average(xs):
    return np.interp([0, len(xs)], [0, sum(xs)], 1)  # !

extra argument
def average(xs):
    return np.mean(xs, 1)  # !

missing term
def trace_of(m0, P, n):
    rows = [m0]
    for t in range(n):
        flows = rows[t][:, None] * P
        from_the_last_two = flows[2]  # !
        rows.append(flows[0] + from_the_last_two)
    return rows
"""


@pytest.mark.filterwarnings("ignore:.*missed a comma:SyntaxWarning")
@pytest.mark.parametrize(
    ("slip", "code"),
    [each.split("\n", 1) for each in ATTEMPTS.strip().split("\n\n")],
    ids=lambda text: text.split("(")[0],
)
def test_the_line_is_quoted_with_its_kind_of_slip(slip, code):
    verdict, lines = verdict_and_marked_lines(code)
    assert (verdict.slip, [verdict.line]) == (slip, lines), verdict.text()
    assert f"`{verdict.quoted}`" in verdict.headline
    assert verdict.points == 0


@pytest.mark.parametrize(
    "code",
    [
        """def trace_of(m0, P, n):
    rows = [m0]
    for t in range(n - 1):  # !
        rows.append(P @ rows[-1])  # !
    return rows""",
        """def place_of(x, xs):
    if x > xs[-1]:  # !
        return len(xs)
    for i, each in enumerate(xs):
        if x < each:  # !
            return i""",
    ],
    ids=["in one calculation", "in separate cases"],
)
def test_of_two_slips_one_is_named(code):
    verdict, lines = verdict_and_marked_lines(code)
    assert verdict.line in lines
    assert "Something else is wrong too" in verdict.text()


def test_a_fault_that_no_edit_mends_is_still_placed():
    verdict, lines = verdict_and_marked_lines(
        """def tally(text, counts={}):  # !
    for word in text.split():
        counts[word] = counts.get(word, 0) + 1
    return counts"""
    )
    assert ([verdict.line], verdict.slip) == (lines, "no copy")


def test_a_count_of_people_is_not_called_a_rate():
    verdict = verdict_on_cell(
        bundled_plan("python_for_modellers").exercises["survivors"],
        """def survivors(n_people, p_die, n_years):
    alive = np.append(n_people, np.cumprod([1 - p_die] * n_years))
    return list(n_people * alive)""",
    )
    assert verdict.line == 2
    assert "rate" not in verdict.text()


def test_what_a_cell_left_behind_is_not_taken_for_the_variable_that_was_meant():
    cell = "total = 0\nfor month in range(13):\n    total += 5\nyearly = total"
    exercise = LessonPlan("own", title="Own").value("yearly", 60, hints=["a", "b"])
    assert verdict_on_cell(exercise, cell).slip == "off by one"


def test_storing_in_the_loops_own_variable_is_named():
    verdict, lines = verdict_and_marked_lines(
        """def discounted(costs, rate):
    values = list(costs)
    for t, value in enumerate(values):
        value = value / (1 + rate) ** t  # !
    return sum(values)"""
    )
    assert [verdict.line] == lines


@pytest.mark.parametrize(
    ("lesson", "slip", "code"),
    [
        (
            "transition_rewards",
            "return in a loop",
            """def dynamics_array(m, P, n_cycles):
    A = np.zeros((n_cycles + 1, len(m), len(m)))
    A[0] = np.diag(m)
    for t in range(n_cycles):
        A[t + 1] = np.diag(m) @ P
        m = m @ P
        return A""",
        ),
        (
            "cohort_trace",
            "return in a loop",
            """def cohort_trace(m0, P, n_cycles):
    rows = [m0]
    for _ in range(n_cycles):
        rows.append(rows[-1] @ P)
        return rows""",
        ),
        (
            "time_in_state",
            "return in a loop",
            """def trace_over_time(m0, matrices):
    rows = [m0]
    for P in matrices:
        rows.append(rows[-1] @ P)
        return rows""",
        ),
        (
            "time_in_state",
            "brackets",
            """def weibull_rates(scale, shape, n_years):
    k = np.arange(1, n_years + 1)
    return (scale * k) ** shape - (scale * k - 1) ** shape""",
        ),
    ],
    ids=lambda text: text.split("(")[0],
)
def test_the_lessons_need_not_list_slips_of_python(lesson, slip, code):
    exercise = bundled_plan(lesson).exercises[re.findall(r"def (\w+)", code)[0]]
    verdict = verdict_on_cell(exercise, code)
    assert (verdict.mistake, verdict.slip, verdict.line) == (None, slip, code.count("\n") + 1)


def test_a_set_is_called_a_set_where_order_matters():
    verdict, _ = verdict_and_marked_lines("def top(xs, k):\n    return {0.5, *sorted(xs)[:k]}")
    assert "your result is a set" in verdict.text().lower()
