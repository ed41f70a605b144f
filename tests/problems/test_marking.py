"""One slip costs one mark and is named. Mistaken answers come from misreading the page."""

import math
import re
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach import REST, Model
from cstm_teach.problems.marking import conclusions
from tests.problems.answering import hand_in, issue, lost, read
from tests.problems.plain_solver import Reading, text_of

STUDENTS = [f"Student {n:02d}" for n in range(1, 5)]


@pytest.fixture
def marks_only(monkeypatch):
    """Searching hopeless answers for a mistyped figure is slow, and changes no mark."""
    monkeypatch.setattr(conclusions, "name_mistyped_figures", lambda script, cells: None)


def changing(**figures):
    def misread(page):
        for name, value in figures.items():
            setattr(page, name, value(page) if callable(value) else value)

    return misread


def rewording(old, new):
    def misread(page):
        assert old in page.text
        page.__init__(page.text.replace(old, new))

    return misread


def rows_become(change):
    def misread(page):
        row = page.row
        page.row = lambda state, *when: change(page, state, row(state, *when))

    return misread


def converting(convert):
    """Turn yearly rates into a cycle's probabilities in some other way."""

    def change(page, state, rates):
        moves = {target: rate for target, rate in rates.items() if target != state}
        total, h = sum(moves.values()), 1 / page.per_year
        moves = {target: rate and convert(rate, total, h) for target, rate in moves.items()}
        return rates | moves | {state: 1 - sum(moves.values())}

    def misread(page):
        page.in_rates = False
        rows_become(change)(page)

    return misread


def among_survivors(page, state, row):
    alive = sum(row[living] for living in page.utility)
    moves = {s: p * alive if s in page.utility else p for s, p in row.items() if s != state}
    return row | moves | {state: 1 - sum(moves.values())}


def at_age(age_for):
    def misread(page):
        row = page.row
        page.row = lambda state, age, *rest: row(state, age_for(page.age, age), *rest)

    return misread


def effect_on_probabilities(page):
    row = page.row

    def scaled(state, age, year, effect):
        usual = row(state, age, year, 1)
        page.in_rates = False
        before, after = row(state, age, year, 1), row(state, age, year, effect)
        page.in_rates = True
        moves = {s: p and p * after[s] / before[s] for s, p in usual.items() if s != state}
        return usual | moves | {state: 1 - sum(moves.values())}

    page.row = scaled


def model_time(page):
    row = page.row
    page.row = lambda state, age, year, effect: row(state, age, int(age - page.age), effect)


def totalling(change):
    def misread(page):
        total = page.total
        page.total = lambda outcome, *rest: change(page, total, outcome, *rest)

    return misread


def every_cycle(page, total, outcome, yearly, trace, moves):
    """Treat everyone in a state as having just moved there."""
    one_offs, page.one_offs, extra = page.one_offs, [], 0
    for one_off in one_offs:
        target = one_off[0].split()[-1]
        origin = one_off[0].split()[0].replace("Every", page.states[0])
        page.one_offs = [one_off]
        everyone = [{(origin, target): row[page.states.index(target)]} for row in trace]
        extra += total(outcome, {}, trace, everyone)
    page.one_offs = []
    extra += total(outcome, yearly, trace, moves)
    page.one_offs = one_offs
    return extra


def weighted_moves(page, total, outcome, yearly, trace, moves):
    pairs = zip(page.weights(), moves, strict=True)
    return total(outcome, yearly, trace, [{m: w * n for m, n in row.items()} for w, row in pairs])


def swapped(page):
    return {"cost": page.discount["qaly"], "qaly": page.discount["cost"]}


def per_cycle(page):
    return {outcome: (1 + r) ** page.per_year - 1 for outcome, r in page.discount.items()}


# The mistake's name, the topics, how the page is misread, and the one answer that pays for it.
MISTAKES = [
    (
        "stay probability forgotten",
        "1",
        rows_become(lambda page, s, row: row | {s: float(s not in page.utility)}),
        "P_usual",
    ),
    (
        "death not absorbing",
        "1-4",
        rows_become(lambda page, s, row: row if s in page.utility else row | {s: 0}),
        "P_usual",
    ),
    ("fatal events left out", "3", changing(fatal=0), "P_usual"),
    ("risks applied to survivors only", "1-4", rows_become(among_survivors), "P_usual"),
    ("rate as a probability", "2,4,7", converting(lambda r, total, h: r * h), "P_usual"),
    ("competing risks ignored", "7", converting(lambda r, _, h: 1 - math.exp(-r * h)), "P_usual"),
    (
        "probability divided to shorten its period",
        "7",
        converting(lambda r, total, h: (1 - math.exp(-total)) * h * r / total),
        "P_usual",
    ),
    (
        "cycle length ignored",
        "7",
        converting(lambda r, total, h: (1 - math.exp(-total)) * r / total),
        "P_usual",
    ),
    ("hazard ratio applied to a probability", "3,7", effect_on_probabilities, "P_new"),
    ("ratio read as a reduction", "1", changing(effect=lambda p: abs(1 - p.effect)), "P_new"),
    ("T rows for T+1", "1-4", changing(cycles=lambda page: page.cycles - 1), None),
    ("age not advanced", "1-4", at_age(lambda first, age: first), "trace_usual"),
    (
        "age taken at the wrong end of the cycle",
        "1-4",
        at_age(lambda first, age: age + 1 if age > first else age),
        "trace_usual",
    ),
    ("wrong side of an age band's edge", "4", at_age(lambda first, age: age - 1), "trace_usual"),
    ("model time for time in state", "9", model_time, "trace_usual"),
    ("time in state ignored", "2,7,9", changing(clocked=None), "trace_usual"),
    (
        "starting split ignored",
        "5",
        changing(start=lambda page: dict.fromkeys(page.states, 0) | {page.states[0]: 1}),
        "trace_usual",
    ),
    ("wrong counting rule", "7", rewording("**Counting.**", "Count rows 0 to 999"), "cost_usual"),
    ("one-offs left out", "1-4", changing(one_offs=[]), "cost_usual"),
    ("one-off charged every cycle", "2", totalling(every_cycle), "cost_usual"),
    ("one-off weighted like a row", "2,7", totalling(weighted_moves), "cost_usual"),
    ("loss counted as a gain", "2", rewording("loss of", "gain of"), "qaly_usual"),
    ("discounting omitted", "1-4,10", changing(discount={"cost": 0, "qaly": 0}), "cost_usual"),
    ("discount rates swapped", "3,8", changing(discount=swapped), "cost_usual"),
    ("annual discount rate per cycle", "7", changing(discount=per_cycle), "cost_usual"),
    (
        "discounting off by one cycle",
        "1-4",
        totalling(lambda page, total, o, *rest: total(o, *rest) / (1 + page.discount[o])),
        "cost_usual",
    ),
    (
        "not scaled by cycle length",
        "7",
        totalling(lambda page, total, *rest: total(*rest) * page.per_year),
        "cost_usual",
    ),
    (
        "per cohort for per person",
        "1-4",
        totalling(lambda page, total, *rest: total(*rest) * 1000),
        "cost_usual",
    ),
    ("treatment cost left out", "1-4", changing(price=0), "cost_new"),
    (
        "life years for QALYs",
        "1",
        changing(utility=lambda page: dict.fromkeys(page.utility, 1)),
        "qaly_usual",
    ),
]


@pytest.mark.parametrize(("mistake", "topics", "misread", "answer"), MISTAKES)
def test_a_known_mistake_is_named_and_costs_one_mark(mistake, topics, misread, answer):
    for student in STUDENTS:
        notebook = issue(student, topics)
        page = read(notebook)
        misread(page)
        verdicts = hand_in(notebook, page.answers())
        if answer is None:  # the last row's weight is then anyone's guess
            assert verdicts["trace_usual"].mistake == mistake
            assert verdicts["trace_new"].passed and verdicts["icer"].passed
        else:
            assert [n for n in lost(verdicts) if n != "evpi"] == [answer], student
            assert verdicts[answer].mistake == mistake


def test_a_transposed_matrix_is_named_once():
    notebook = issue()
    answers = read(notebook).answers()
    verdicts = hand_in(
        notebook, answers | {n: np.array(answers[n]).T for n in ("P_usual", "P_new")}
    )
    assert lost(verdicts) == ["P_usual"]
    assert verdicts["P_usual"].mistake == "transposed"


@pytest.mark.parametrize("topics", ["1", "1-4", "1-5,7,9"])
@pytest.mark.parametrize("student", STUDENTS)
def test_a_mistyped_risk_costs_one_mark(student, topics):
    notebook = issue(student, topics)
    page = read(notebook)
    page.evidence[0][2] = "0.201"
    verdicts = hand_in(notebook, page.answers())
    assert lost(verdicts) == ["P_usual"]
    assert verdicts["P_usual"].headline.startswith(f"{page.states[0]} → ")
    assert "follow-through" in verdicts["cost_new"].headline


@pytest.mark.parametrize("topics", ["1-4,9", "4,7,9"])
@pytest.mark.parametrize("student", STUDENTS)
def test_a_slip_in_the_first_of_several_values_costs_one_mark(student, topics):
    notebook = issue(student, topics)
    for where, old, new in ((1, "age 55", "0.0123"), (2, "first year", None)):
        page = read(notebook)
        (row,) = [row for row in page.evidence if old in row[where]]
        row[2] = new or re.sub(r"0\.\d+", "0.111", row[2], count=1)
        assert lost(hand_in(notebook, page.answers())) == ["P_usual"]


def test_a_slip_beside_a_treated_events_fatal_cases_costs_one_mark():
    notebook = issue("M5", "2,3,9")
    page = read(notebook)
    assert page.treated[0] == "Transient → Disabled"
    (row,) = [row for row in page.evidence if row[0] == "Transient → Dead"]
    row[2] = "0.009"
    assert lost(hand_in(notebook, page.answers())) == ["P_usual"]


def test_two_mistakes_in_one_total_are_both_named():
    notebook = issue()
    page = read(notebook)
    page.discount, page.one_offs = swapped(page), []
    verdicts = hand_in(notebook, page.answers())
    assert lost(verdicts) == ["cost_usual"]
    assert "one-off amounts are missing" in verdicts["cost_usual"].text()
    assert "other discount rate" in verdicts["cost_usual"].text()


@pytest.mark.parametrize("student", STUDENTS)
def test_totals_follow_from_a_trace_that_nothing_explains(student):
    notebook = issue(student)
    page = read(notebook)
    page.evidence[-2][2] = "0.09"  # one of the later age bands
    verdicts = hand_in(notebook, page.answers())
    assert lost(verdicts) == ["trace_usual", "trace_new"]


def test_the_icer_and_decision_follow_from_a_mistyped_price():
    for student in STUDENTS:
        notebook = issue(student)
        page = read(notebook)
        page.price *= 1.9
        assert lost(hand_in(notebook, page.answers())) == ["cost_new"]


def test_follow_through_needs_the_later_step_to_be_right():
    notebook = issue()
    page = read(notebook)
    page.evidence[0][2] = "0.201"
    answers = page.answers()
    answers["qaly_new"] += 0.05
    assert lost(hand_in(notebook, answers)) == ["P_usual", "qaly_new", "icer"]


def test_an_average_ratio_is_named_and_the_decision_follows_it():
    notebook = issue()
    answers = read(notebook).answers()
    average = answers["cost_new"] / answers["qaly_new"]
    verdicts = hand_in(notebook, answers | {"icer": average, "decision": "new"})
    assert lost(verdicts) == ["icer"]
    assert verdicts["icer"].mistake == "average for incremental ratio"


def test_a_decision_against_the_students_own_icer_is_wrong():
    notebook = issue()
    answers = read(notebook).answers()
    other = {"new": "usual", "usual": "new"}[answers["decision"]]
    assert lost(hand_in(notebook, answers | {"decision": other})) == ["decision"]


def test_later_analyses_have_their_own_diagnoses():
    notebook = issue(topics="8,10")
    answers = read(notebook).answers()
    benefits = np.array(answers["net_benefits"])
    named = set()
    for extra in {"usual", "new", "A", "B", "C"} - set(answers["frontier"]):
        changed = {"frontier": [*answers["frontier"], extra], "net_benefits": -benefits}
        verdicts = hand_in(notebook, answers | changed)
        named.add(verdicts["frontier"].mistake)
        assert verdicts["net_benefits"].mistake == "wrong sign"
    assert named == {"extended dominance missed", "dominated option kept"}


@pytest.mark.parametrize("topics", ["1", "2,7,8"])
def test_a_neighbours_answers_earn_nothing(topics, marks_only):
    notebooks = [issue(f"Student {n}", topics) for n in range(6)]
    solved = [(notebook, read(notebook).answers()) for notebook in notebooks]
    for (notebook, _), (_, copied) in permutations(solved, 2):
        assert sum(verdict.points for verdict in hand_in(notebook, copied).values()) == 0


def test_a_neighbour_with_a_model_of_the_same_shape_is_no_help_either():
    notebook = issue(topics="1")
    page = read(notebook)
    yearly = page.yearly
    page.yearly = lambda *evidence: 1.1 * yearly(*evidence)
    page.cost = {state: 1.05 * cost for state, cost in page.cost.items()}
    page.utility = {state: utility - 0.02 for state, utility in page.utility.items()}
    assert len(lost(hand_in(notebook, page.answers()))) == 10


@pytest.mark.parametrize("student", STUDENTS)
@pytest.mark.parametrize("kind", ["nobody moves", "all die", "uniform"])
def test_degenerate_work_earns_nothing_however_consistent(student, kind, marks_only):
    notebook = issue(student)
    page = read(notebook)
    nowhere = dict.fromkeys(page.states, 0)
    page.row = lambda state, *when: {
        "nobody moves": nowhere | {state: 1},
        "all die": nowhere | {page.states[-1]: 1},
        "uniform": dict.fromkeys(page.states, 1 / len(page.states)),
    }[kind]
    answers, _, _ = page.arms(1, page.utility)
    answers["qaly_new"] += 0.5
    answers["icer"] = (answers["cost_new"] - answers["cost_usual"]) / 0.5
    for decision in ("new", "usual"):
        assert len(lost(hand_in(notebook, answers | {"decision": decision}))) == 10


def test_copying_usual_care_into_the_new_arm_earns_nothing_for_it():
    notebook = issue()
    answers, _, _ = read(notebook).arms(1, read(notebook).utility)
    verdicts = hand_in(notebook, answers)
    assert lost(verdicts) == ["P_new", "trace_new", "cost_new", "qaly_new", "icer", "decision"]
    assert verdicts["P_new"].mistake == "treatment effect left out"


def test_every_reasonable_form_is_accepted():
    notebook = issue(topics="1")
    page = Reading(text_of(notebook))
    answers, states = page.answers(), page.states
    P = pd.DataFrame(answers["P_usual"], index=states, columns=states)
    trace = pd.DataFrame(answers["trace_usual"], columns=states)
    moves = {a: {b: p for b, p in row.items() if p} for a, row in P.iterrows()}
    rest = {a: row | {a: REST} for a, row in moves.items()}
    model = Model(transitions=rest, start={states[0]: 1000}, cycles=page.cycles)
    funds, drug = answers["decision"] == "new", page.text.split()[4]
    forms = {
        "P_usual": [P, P.iloc[::-1, ::-1], P.to_numpy(), P.round(4), moves, model.matrix()],
        "trace_usual": [
            trace.round(4),
            trace[states[::-1]],
            trace.reset_index(names="cycle"),
            trace.set_axis(trace.index + 1),
            trace.to_numpy().T,
            list(trace.to_numpy()),
            trace.to_dict("list"),
            model.run().trace,
            model.run(),
        ],
        "cost_new": [round(answers["cost_new"]), np.array([answers["cost_new"]])],
        "qaly_new": [round(answers["qaly_new"], 3), np.float32(answers["qaly_new"])],
        "icer": [round(answers["icer"], -2), pd.Series([answers["icer"]])],
        "decision": [funds, np.bool_(funds)]
        + (["New", "adopt", drug, f"Fund {drug}."] if funds else [])
        + ([] if funds else [" Usual care", "reject", "no", f"Don't fund {drug}"]),
    }
    for name, options in forms.items():
        for form in options:
            assert lost(hand_in(notebook, answers | {name: form})) == [], (name, form)


@pytest.mark.parametrize("student", STUDENTS)
def test_probabilities_rounded_to_four_places_lose_nothing(student):
    notebook = issue(student)
    page = read(notebook)
    rows_become(lambda page, state, row: {s: round(p, 4) for s, p in row.items()})(page)
    assert lost(hand_in(notebook, page.answers())) == []


NUMBERS = st.floats() | st.sampled_from([0, 1, -1, 1e308])
ANYTHING = st.recursive(
    NUMBERS | st.none() | st.booleans() | st.text(max_size=8),
    lambda inner: st.lists(inner, max_size=6) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=12,
)


@given(st.data())
def test_no_answer_breaks_the_marking(data):
    notebook = issue(topics="2,7,8,10")
    page = read(notebook)
    answers = page.answers()
    for name in data.draw(st.sets(st.sampled_from(sorted(answers)), min_size=1, max_size=4)):
        shape = np.shape(answers[name])
        answers[name] = data.draw(ANYTHING | NUMBERS.map(lambda x, s=shape: np.full(s, x)))
    assert all(v.points in (0, 1) and v.headline for v in hand_in(notebook, answers).values())
