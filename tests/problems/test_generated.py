"""Generated problems are valid, varied and fair, and their words settle their answers."""

import random
from collections import Counter

import numpy as np
import pytest

from cstm_teach.errors import UserError
from cstm_teach.problems import solver
from cstm_teach.problems.topics import DEFAULT_TOPICS, Topic, choose_topics
from tests.problems.answering import KEY, hand_in, issue, lost, read
from tests.problems.plain_solver import numbers


def some_topics(number):
    chance = random.Random(number)
    slow = {6: 0.05, 10: 0.05}  # five more runs of both arms
    return ",".join(str(n) for n in range(1, 11) if n == 1 or chance.random() < slow.get(n, 0.45))


@pytest.mark.parametrize("first", range(0, 1000, 100))
def test_a_thousand_problems_agree_with_a_solver_that_reads_only_the_page(first):
    for number in range(first, first + 100):
        student, topics = f"Student {number}", some_topics(number)
        notebook, problem = issue(student, topics), KEY.problem(student, choose_topics([topics]))
        page = read(notebook)
        answers = page.answers()
        for arm in ("usual", "new"):
            cohort = solver.run(problem, arm)
            assert cohort.matrices.min() >= 0
            assert np.allclose(answers[f"P_{arm}"], cohort.matrices[0], rtol=1e-9, atol=0)
            assert np.allclose(answers[f"trace_{arm}"], cohort.trace, rtol=1e-9, atol=1e-15)
            for outcome in ("cost", "qaly"):
                total = solver.total(problem, arm, outcome)
                assert answers[f"{outcome}_{arm}"] == pytest.approx(total, rel=1e-9)
        if problem.draws:
            assert answers["net_benefits"] == pytest.approx(solver.net_benefits(problem), rel=1e-9)
        arrays = {n: np.array(a) for n, a in answers.items() if n.startswith(("P_", "trace_"))}
        assert {v.headline for v in hand_in(notebook, answers | arrays).values()} == {"right."}
        assert_plausible_trade_off(page, answers)


def assert_plausible_trade_off(page, answers):
    assert "This story is fictional" in page.text
    assert answers["cost_new"] > answers["cost_usual"]
    assert 0.1 <= answers["qaly_new"] - answers["qaly_usual"] < 3
    assert 0.1 < abs(answers["icer"] / page.threshold - 1) < 0.8
    assert list(page.utility.values()) == sorted(set(page.utility.values()), reverse=True)
    assert list(page.cost.values()) == sorted(set(page.cost.values()))
    assert 2 < answers["qaly_usual"] < 18
    assert page.age + page.cycles / page.per_year <= 95


def a_class(topics, size=200):
    return [KEY.problem(f"Student {n}", choose_topics([topics])) for n in range(size)]


def test_structure_varies_within_one_class():
    problems = a_class("1-4,7")
    assert {len(p.states) for p in problems} == {3, 4, 5, 6}
    assert {p.treated_risk.kind for p in problems} == {"worsen", "event", "recover", "die"}
    assert {any(r.kind == "recover" for r in p.risks) for p in problems} == {True, False}
    assert {p.cycles_a_year for p in problems} == {2, 4, 12}
    assert {p.counting for p in problems} == {"half_cycle", "simpson"}
    assert len({p.story.disease for p in problems}) == 8
    assert len({solver.icer(p) for p in problems}) == len(problems)


def test_guessing_the_decision_is_a_coin_toss():
    funded = sum(solver.icer(p) < p.threshold for p in a_class("1-4"))
    assert abs(funded - 100) < 4 * 200**0.5 / 2


SKILLS = {
    "End-of-life care": {2},
    "Every move into": {2, 5},
    "cases are fatal": {3},
    "and over": {4},
    "Rerun both arms": {6, 10},
    "hazard ratio": {7},
    "frontier": {8},
    "first year there": {9},
    "perfect information": {10},
}


@pytest.mark.parametrize("topic", range(1, 11))
def test_everyone_meets_a_topics_skills_and_no_others(topic):
    for number in range(12):
        page = read(issue(f"Student {number}", str(topic)))
        assert {s for s in SKILLS if s in page.text} == {s for s in SKILLS if topic in SKILLS[s]}
        assert (max(page.start.values()) < 1) == (topic == 5)


def test_everyone_handles_about_as_many_figures():
    counts = Counter()
    for number in range(60):
        page = read(issue(f"Student {number}"))
        cells = [row[-1] for row in page.evidence + page.one_offs]
        cells += [cell for row in page.table("State | Utility") for cell in row[1:]]
        counts[len(numbers(" ".join(cells)))] += 1
    assert (min(counts), max(counts)) == (23, 25)


@pytest.mark.parametrize("topics", ["1", "1-4", "5,9", "3,7,8", "1-10"])
def test_worked_solutions_earn_full_marks(topics):
    for number in range(8):
        notebook = issue(f"Student {number}", topics, solved=True)
        code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
        names = {}
        exec("import numpy as np, pandas as pd", names)
        exec("\n".join(cell for cell in code if "problem" not in cell), names)
        asked = read(notebook).answers()
        assert lost(hand_in(notebook, {name: names[name] for name in asked})) == []


@pytest.mark.parametrize(
    "words", [["7"], ["07"], ["rates_and_cycles"], ["07_Rates-and-cycles.ipynb"], ["1, 7", "7"]]
)
def test_a_topic_is_a_lessons_name_or_number(words):
    assert choose_topics(words) == {Topic.COHORT_TRACE, Topic.RATES_AND_CYCLES}


def test_the_default_topics_are_lessons_one_to_four():
    assert choose_topics([]) == choose_topics(["1-4"]) == DEFAULT_TOPICS


@pytest.mark.parametrize("word", ["0", "model_audit", "rats", "", "1-99"])
def test_a_lesson_without_problems_is_refused_with_the_choices(word):
    with pytest.raises(UserError, match="no problems on .*09_time_in_state"):
        choose_topics([word])
