"""Code that an edit of a sound line would mend. `# !` marks the line of the real slip."""

import pytest

from cstm_teach.course.catalogue import bundled_plan
from tests.checks.slips.support import verdict_and_marked_lines, verdict_on_cell


def test_an_edit_that_only_goes_round_the_students_loop_is_not_blamed():
    verdict, lines = verdict_and_marked_lines(
        """def largest(xs):
    best = xs[0]
    for x in xs:
        if x > best:
            x = best  # !
    return best"""
    )
    assert [verdict.line] == lines


def test_a_factor_that_does_not_belong_is_not_blamed_on_an_edit_that_makes_it_one():
    verdict, lines = verdict_and_marked_lines(
        """def trace_of(m0, P, n):
    shrink = [1]
    rows = [m0]
    for t in range(n):
        shrink.append(shrink[t] * 0.9)
        rows.append(shrink[-1] * rows[t] @ P)  # !
    return rows"""
    )
    assert ([verdict.line], verdict.slip) == (lines, "extra factor")


def test_a_line_that_could_be_changed_or_done_without_is_named_with_its_user():
    verdict, lines = verdict_and_marked_lines(
        """def average(xs):
    count = len(xs)
    others = count - xs[0]  # !
    return sum(xs) / others  # !"""
    )
    assert all(f"line {line} " in verdict.text() for line in lines)
    assert "probably" in verdict.headline


@pytest.mark.parametrize(
    "code",
    [
        """def average(xs):
    present = np.mean(np.array(xs) > min(xs))
    return present * np.mean(xs)  # !""",
        """def discounted(costs, rate):
    years = np.arange(len(costs))
    at_start = np.array(costs) / (1 + rate) ** years
    at_end = np.array(costs) / (1 + rate) ** (years + 1)
    return np.sum((at_start + at_end) / 2)  # !""",
        """def discounted(costs, rate):
    spare = 0.03 - rate
    total = sum(c / (1 + rate) ** t for t, c in enumerate(costs))
    return total + spare + 0.001 * spare  # !""",
    ],
    ids=["a factor made 1", "an average of equals", "a term made 0"],
)
def test_a_step_that_an_edit_turns_to_nothing_is_the_slip(code):
    verdict, lines = verdict_and_marked_lines(code)
    assert [verdict.line] == lines, verdict.text()
    assert verdict.slip in ("extra step", "extra factor", "extra term")


def test_two_ends_that_a_loop_brings_together_are_no_needless_step():
    verdict, lines = verdict_and_marked_lines(
        """def average(xs):
    low, high = -10, 20
    for _ in range(70):
        middle = (low + high) / 2
        if middle * len(xs) > sum(xs):  # !
            low = middle
        else:
            high = middle
    return (low + high) / 2"""
    )
    assert [verdict.line] == lines, verdict.text()


def test_a_result_that_an_edit_passes_over_comes_first():
    verdict, lines = verdict_and_marked_lines(
        """def discounted(costs, rate):
    running = np.cumsum(np.sort(costs))  # !
    return sum(running[t] / (1 + rate) ** t for t in range(len(costs)))"""
    )
    assert [verdict.line] == lines, verdict.text()


def test_an_edit_that_is_right_on_a_few_more_inputs_is_not_believed():
    verdict, _ = verdict_and_marked_lines(
        """def place_of(x, xs):
    i = 0
    for x in xs:
        if x < xs[i]:
            return i
        i += 1
    return len(xs)"""
    )
    assert verdict.slip != "missing step"


@pytest.mark.parametrize(
    ("slip", "code"),
    [
        (
            "missing ()",
            """def top(xs, k):
    ordered = xs.copy  # !
    ordered[0] = 1000
    return [x * x + 17.5 for x in ordered]""",
        ),
        (
            "wrong function",
            """def top(xs, k):
    lower = np.min(np.array(xs) / 2, np.array(xs) / 3)  # !
    return [x * x + 17.5 for x in lower]""",
        ),
        (
            "result of None",
            """def top(xs, k):
    ordered = xs.sort()  # !
    return [x * x + 17.5 for x in ordered]""",
        ),
        (
            "unused result",
            """def top(xs, k):
    sorted(xs)  # !
    return [x * x + 17.5 for x in xs]""",
        ),
    ],
)
def test_a_certain_slip_is_named_though_no_edits_mend_the_rest(slip, code):
    verdict, lines = verdict_and_marked_lines(code)
    assert ([verdict.line], verdict.slip) == (lines, slip), verdict.text()


def test_of_two_slips_the_listed_one_is_told_in_the_lessons_words():
    exercise = bundled_plan("drug_vs_no_drug").exercises["lifetime_total"]
    verdict = verdict_on_cell(
        exercise,
        """def lifetime_total(trace, rewards, rate):
    earned = trace[1:] @ rewards
    years = np.arange(len(earned))
    return np.mean(earned / (1 + rate) ** years)""",
    )
    listed = next(m for m in exercise.mistakes if m.name == "discounting off by one cycle")
    assert "two slips" in verdict.headline
    assert listed.message.split("\n")[0] in verdict.headline
    assert (verdict.line, verdict.mistake) == (3, None)  # the answer itself is not that mistake


def test_a_function_that_is_rightly_handed_on_is_not_blamed_for_another_error():
    verdict, _ = verdict_and_marked_lines(
        """def top(xs, k):
    size = lambda x: x.sizes
    ordered = sorted(xs, key=size)
    return [x * x + 17.5 for x in ordered]"""
    )
    assert verdict.slip != "missing ()"


def test_one_array_under_two_names_passes_with_a_warning():
    code = """def starting_arrays(p_start_W, n_people, n_rows):
    W, X, Y = (np.zeros((n_rows, columns, len(p_start_W))) for columns in (1, 1, 2))
    W[0, 0], X[0, 0] = n_people * p_start_W, n_people * (1 - p_start_W)
    return W, X, Y, Y"""
    exercise = bundled_plan("array_health_states").exercises["starting_arrays"]
    shared, separate = (verdict_on_cell(exercise, code + end) for end in ("", ".copy()"))
    assert shared.passed
    assert "one array under two names" in shared.text()
    assert "Take care" not in separate.text()


def test_a_sum_that_the_right_mend_leaves_spare_is_not_the_slip():
    verdict, lines = verdict_and_marked_lines(
        """def discounted(costs, rate):
    factors = (1 + rate) ** -np.arange(len(costs))
    each = np.outer(costs, factors)  # !
    return 2 * np.sum(each) / 2"""
    )
    assert ([verdict.line], verdict.slip) == (lines, "wrong function"), verdict.text()


@pytest.mark.parametrize(
    "code",
    [
        """def discounted(costs, rate):
    carried = 0  # sound
    for t in range(1, len(costs)):  # sound
        carried = (carried + costs[t]) / (1 + rate)
    return costs[0] + carried""",
        """def annuity(years, rate):  # sound
    return sum(1 / (1 + years) ** t for t in range(1, int(rate) + 1))""",
    ],
    ids=["a loop that would do backwards", "arguments as stated"],
)
def test_a_sound_line_is_not_blamed_for_being_a_way_round(code):
    verdict, _ = verdict_and_marked_lines(code)
    assert not verdict.passed
    assert "# sound" not in verdict.text()


def test_a_sum_that_holds_the_term_and_another_is_not_the_variable_that_was_meant():
    verdict = verdict_on_cell(
        bundled_plan("time_in_state").exercises["sick_among_living"],
        """def sick_among_living(trace):
    healthy, sick, sicker, dead = trace.T
    ill = sick + sicker
    living = healthy + sick
    return ill / living""",
    )
    assert (verdict.line, verdict.slip) == (4, "missing term")


def test_what_could_be_turned_round_on_either_of_two_lines_is_shown_on_both():
    verdict, lines = verdict_and_marked_lines(
        """def largest(xs):
    above_the_first = np.array(xs) - xs[0]  # !
    return xs[np.argmin(above_the_first)]  # !"""
    )
    assert all(f"line {line} " in verdict.text() for line in lines), verdict.text()
