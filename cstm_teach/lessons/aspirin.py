"""Lesson 03: from evidence to a matrix, discounting, the ICER and mortality by age."""

import numpy as np

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.lessons._inputs import random_matrix, random_shares, with_a_gap

Array = np.ndarray

plan = LessonPlan("aspirin", title="Is aspirin worth it?", minutes=110, number=3)

# Pouwels (2021): the yearly moves from Well to each of the other six states, without aspirin.
_WAYS_OUT = np.array([0.00026775, 0.00008225, 0.003, 0.00015, 0.001, 0.0065])
_ROUND_WAYS_OUT = np.array([0.01, 0.02, 0.03, 0.04, 0.05, 0.1])
_STATES = [
    "Well",
    "Minor stroke",
    "Major stroke",
    "Post-MI",
    "Stroke death",
    "MI death",
    "Other death",
]


def _random_ways_out(rng: np.random.Generator) -> Array:
    return rng.choice(np.arange(1, 90), size=6, replace=False) / 1000


def _random_evidence(rng: np.random.Generator) -> tuple[float, ...]:
    strokes, thousands, percent, major, hundreds = rng.integers(
        [20, 2, 5, 20, 2], [90, 50, 45, 90, 9]
    ).tolist()
    return strokes, 1000 * thousands, percent / 100, major, 100 * hundreds


@plan.function(
    examples=[(50, 100_000, 0.3, 235, 1000), (100, 1000, 0.2, 10, 40)],
    random=_random_evidence,
    hints=[
        "Work out two numbers first: the yearly chance of a stroke, and the share of survivors "
        "whose stroke was major.",
        "Follow each path through the tree, and multiply the numbers on its arrows.",
        "Major is (chance of a stroke) × (1 − `p_fatal`) × (share that are major). Minor has "
        "1 minus that share. Death has only two factors.",
    ],
)
def stroke_outcomes(
    n_strokes: float, person_years: float, p_fatal: float, n_major: float, n_survivors: float
) -> Array:
    p_major = n_major / n_survivors
    shares = np.array([(1 - p_fatal) * (1 - p_major), (1 - p_fatal) * p_major, p_fatal])
    return n_strokes / person_years * shares


stroke_outcomes.mistake(
    "conditional share not multiplied through",
    lambda n, years, fatal, *split: (
        stroke_outcomes(n, years, fatal, *split) / [1 - fatal, 1 - fatal, 1]
    ),
    "your three outcomes add up to more strokes than there are.\n"
    "Only survivors have a minor or a major stroke, so both need the factor `1 - p_fatal`.",
)
stroke_outcomes.mistake(
    "chance of a stroke left out",
    lambda n, years, *shares: stroke_outcomes(1, 1, *shares),
    "these are shares of the people who have a stroke: they sum to 1.\n"
    "Most well people have none. Multiply each by the yearly chance of a stroke.",
)
stroke_outcomes.mistake(
    "evidence used as it stands",
    lambda n, years, fatal, major, survivors: [1 - major / survivors, major / survivors, fatal],
    "these are the numbers on the last arrows of the tree.\n"
    "A well person must first have a stroke. Multiply along the whole of each path.",
)
stroke_outcomes.mistake(
    "events for a rate",
    lambda n, years, *shares: stroke_outcomes(n, 1, *shares),
    "these are numbers of strokes, which add up to {total:g}.\nDivide by `person_years`.",
)
stroke_outcomes.mistake(
    "minor and major swapped",
    lambda *evidence: stroke_outcomes(*evidence)[[1, 0, 2]],
    "you have swapped minor and major.\nThe order is minor, major, fatal.",
)
stroke_outcomes.mistake(
    "fatal share not multiplied through",
    lambda n, years, fatal, *split: [*stroke_outcomes(n, years, fatal, *split)[:2], fatal],
    "your last entry is `p_fatal` itself.\nThat is a share of strokes, not of well people.",
)
stroke_outcomes.mistake(
    "major as a share of all strokes",
    lambda n, years, fatal, major, survivors: (
        n / years * np.array([1 - fatal - major / survivors, major / survivors, fatal])
    ),
    "you take the major strokes as a share of all strokes.\n"
    "They were counted among survivors, so split off the deaths first.",
)
stroke_outcomes.mistake(
    "rate converted",
    lambda n, years, *shares: stroke_outcomes(1 - np.exp(-n / years), 1, *shares),
    "you convert the rate to a probability, which is good practice.\n"
    "This model lets the rate stand in for it. Section 8 compares the two.",
)
stroke_outcomes.mistake(
    "order reversed",
    lambda *evidence: stroke_outcomes(*evidence)[::-1],
    "your three numbers are right, but back to front.\nThe order is minor, major, fatal.",
)


@plan.function(
    examples=[(_ROUND_WAYS_OUT,), (_WAYS_OUT,)],
    random=lambda rng: (_random_ways_out(rng),),
    hints=[
        "Start from `np.eye(7)`, in which everyone stays. The three dead rows are then finished.",
        "In row 0, columns 1 to 6 are `ways_out`, and column 0 is 1 minus their sum.",
        "In rows 1, 2 and 3, the last column is `ways_out[5]`, and the diagonal is 1 minus that.",
    ],
)
def seven_state_matrix(ways_out: Array) -> Array:
    P = np.eye(7)
    P[0, 1:] = ways_out
    P[1:4, 6] = ways_out[5]
    return P + np.diag(1 - P.sum(axis=1))


def _with_entries(P: Array, rows: list[int], columns: list[int], value: float) -> Array:
    P[rows, columns] = value
    return P


seven_state_matrix.mistake(
    "transposed matrix",
    lambda ways_out: seven_state_matrix(ways_out).T,
    "your rows and columns are swapped.\nThe ways out of Well go along row 0, not down column 0.",
)
seven_state_matrix.mistake(
    "survivors never die",
    lambda ways_out: np.vstack([seven_state_matrix(ways_out)[0], np.eye(7)[1:]]),
    "people who survive a stroke or an MI live for ever.\n"
    "They die of other causes with the same probability as the well: the last of `ways_out`.",
)
seven_state_matrix.mistake(
    "stay probability forgotten",
    lambda ways_out: _with_entries(seven_state_matrix(ways_out), [1, 2, 3], [1, 2, 3], 1),
    "your rows 1 to 3 sum to more than 1.\nTake those who die off each stay probability.",
)
seven_state_matrix.mistake(
    "death not absorbing",
    lambda ways_out: _with_entries(seven_state_matrix(ways_out), [4, 5, 6], [4, 5, 6], 0),
    "your last three rows are empty, so the dead vanish.\nEach keeps its people, with a 1.",
)


def _misplaced_move(P: Array, ways_out: Array) -> str | None:
    if np.isclose(P[0, 0], -ways_out.sum()):
        return "the well stay with a negative probability.\nTake only the six ways out from 1."
    for state, total in zip(_STATES, P.sum(axis=1), strict=True):
        if not np.isclose(total, 1):
            return f"your {state} row sums to {total:g}, not 1.\nStaying is 1 minus the ways out."
    if P[1:4, 4:6].any():
        return (
            "some survivors go on to die of a stroke or an MI.\n"
            "Nobody has a second event here. They leave only for Other death, the last column."
        )
    if P[4:6, 6].any():
        return "some of the dead die again, of other causes.\nAll three dead states are absorbing."
    if P[1, 6] and not P[3, 6]:
        return (
            "people in Post-MI, row 3, never die.\n"
            "`1:3` and `range(1, 3)` stop before 3, and a `return` inside a loop ends it early."
        )
    if not np.allclose(P[1:4, 6], ways_out[5]):
        return (
            "survivors do not die of other causes with the same probability as the well.\n"
            "Take it from the argument: it is the last entry of `ways_out`."
        )
    return None


seven_state_matrix.symptom("move misplaced", _misplaced_move)

_SMALL_TRACE = np.array([[1000.0, 0.0], [900.0, 100.0], [810.0, 190.0]])


def _random_head_counts(rng: np.random.Generator) -> Array:
    n_people, n_states = 100 * rng.integers(2, 30), int(rng.integers(3, 8))
    rows = [random_shares(rng, n_states) for _ in range(rng.integers(5, 8))]
    return np.round(n_people * np.array(rows))


def _maybe_leaking_trace(rng: np.random.Generator) -> tuple[Array]:
    trace = _random_head_counts(rng)
    trace[rng.integers(1, len(trace)), 0] += rng.choice([0, 0, -2, 2])
    return (trace,)


@plan.function(
    examples=[
        (_SMALL_TRACE,),
        (np.array([[1000.0, 0.0], [900.0, 0.0]]),),
        (np.array([[1000.0, 0.0], [1000.0, 100.0]]),),
        (np.array([[1000.0, 0.0], [900.0, 50.0], [860.0, 190.0], [810.0, 190.0]]),),
        (np.array([[1.0, 0.0, 0.0], [0.7, 0.2, 0.1]]),),  # sums to 0.999…
        (np.array([[100_000.0, 0.0], [99_350.0, 650.0]]),),
        (np.array([[600.0, 400.0], [500.0, 500.0]]),),
        (np.array([[1.0, 0.0], [0.9, 0.1], [0.8, 0.2], [0.7, 0.3], [0.6, 0.39]]),),
    ],
    random=_maybe_leaking_trace,
    hints=[
        "Find the number of people in each row, and compare them all with the number in row 0.",
        "`trace.sum(axis=1)` gives every row's sum. Compare with `np.allclose`, not with `==`.",
    ],
)
def keeps_everyone(trace: Array) -> bool:
    return np.allclose(trace.sum(axis=1), trace[0].sum())


keeps_everyone.mistake(
    "columns summed",
    lambda trace: np.allclose(trace.sum(axis=0), trace[0].sum()),
    "you reject every trace, even the sound ones.\n"
    "Are you adding down the columns? One cycle is one row, and `axis=1` adds along each row.",
)
keeps_everyone.mistake(
    "shares assumed",
    lambda trace: np.allclose(trace.sum(axis=1), 1),
    "you expect every row to sum to 1.\nThis trace may count people. Compare with row 0's sum.",
)
keeps_everyone.mistake(
    "cohort size typed in",
    lambda trace: np.allclose(trace.sum(axis=1), 100_000),
    "you expect 100,000 people in every trace.\nTake the size of the cohort from row 0.",
)
keeps_everyone.mistake(
    "exact comparison of decimals",
    lambda trace: (trace.sum(axis=1) == trace[0].sum()).all(),
    "you reject a sound trace because of rounding.\nUse `np.allclose` in place of `==`.",
)
keeps_everyone.mistake(
    "only the last row tested",
    lambda trace: np.isclose(trace[-1].sum(), trace[0].sum()),
    "you miss people who vanish in a middle row.\nTest every row, and not just the last.",
)
keeps_everyone.mistake(
    "first state for the cohort",
    lambda trace: np.allclose(trace.sum(axis=1), trace[0, 0]),
    "you expect everyone to start in the first state.\nAdd up all of row 0.",
)
keeps_everyone.mistake(
    "every trace accepted",
    lambda trace: True,
    "you accept every trace, even one that loses people.\n"
    "Can your test ever fail? A `return` inside a loop ends it at once, so `True` must wait "
    "until after the last row.",
)
keeps_everyone.mistake(
    "losses not noticed",
    lambda trace: (trace.sum(axis=1) - trace[0].sum() < 1e-6).all(),
    "you notice people who appear, but not people who vanish.\n`np.allclose` tests both ways.",
)
keeps_everyone.mistake(
    "rounded to whole people",
    lambda trace: (trace.sum(axis=1).round() == trace[0].sum().round()).all(),
    "you miss a loss of less than one person, which matters in a cohort of 1.\n"
    "Rounding to whole people hides it, and so does a wide margin. Compare with `np.allclose`.",
)


def _random_trace_and_rewards(rng: np.random.Generator) -> tuple[Array, Array]:
    trace = _random_head_counts(rng)
    return trace, rng.choice(np.arange(1, 90), trace.shape[1], replace=False) * 50


@plan.function(
    examples=[(_SMALL_TRACE, np.array([200, 0]))],
    random=_random_trace_and_rewards,
    hints=[
        "There are three steps: leave out row 0, apply the rewards, and divide by the cohort.",
        "`trace[1:]` is every row from 1 on, and `trace[0].sum()` is the size of the cohort.",
        "As in lesson 01, `@` applies the rewards to every row at once.",
    ],
)
def earned_per_person(trace: Array, rewards: Array) -> Array:
    return trace[1:] @ rewards / trace[0].sum()


earned_per_person.symptom(
    "per survivor for per person",
    lambda got, trace, rewards: (
        "every cycle earns a living person's whole reward, as if nobody had died.\n"
        "Per person means per person who started, in row 0, and not per person still alive."
        if np.allclose(got, rewards[0])
        else None
    ),
)
earned_per_person.mistake(
    "cycle 0 counted",
    lambda trace, rewards: trace @ rewards / trace[0].sum(),
    "you have one value too many.\nThis model counts at the end of each cycle, so not row 0.",
)
earned_per_person.mistake(
    "counted at the cycle's start",
    lambda trace, rewards: trace[:-1] @ rewards / trace[0].sum(),
    "you count people at the start of each cycle.\nLeave out the first row, not the last.",
)
earned_per_person.mistake(
    "per cohort for per person",
    lambda trace, rewards: trace[1:] @ rewards,
    "these values are for the whole cohort.\nDivide by the number of people who started.",
)
earned_per_person.mistake(
    "per survivor for per person",
    lambda trace, rewards: trace[1:] @ rewards / trace[1:, :-1].sum(axis=1),
    "each value is per person still alive, or outside the last state, in that cycle.\n"
    "That hides what is lost by dying. Per person means per person who started, in row 0.",
)
earned_per_person.mistake(
    "cohort size typed in",
    lambda trace, rewards: trace[1:] @ rewards / 100_000,
    "you divide by 100,000, whatever the size of the cohort.\nAdd up row 0 to find its size.",
)
earned_per_person.mistake(
    "first state for the cohort",
    lambda trace, rewards: trace[1:] @ rewards / trace[0, 0],
    "you divide by the people who start in the first state.\n"
    "Another cohort may start in several states, so add up all of row 0.",
)
earned_per_person.mistake(
    "total for per cycle",
    lambda trace, rewards: earned_per_person(trace, rewards).sum(),
    "{got:,.2f} is the total over all cycles.\nKeep one value for each, to discount them next.",
)
earned_per_person.mistake(
    "* for @",
    lambda trace, rewards: trace[1:] * rewards / trace[0].sum(),
    "you have a value for each state in each cycle.\n`@` multiplies and also adds up each row.",
)
earned_per_person.mistake(
    "whole trace for the cohort",
    lambda trace, rewards: trace[1:] @ rewards / trace.sum(),
    "you divide by the sum of the whole trace, which counts each person in every row.\n"
    "Add up row 0 alone.",
)
earned_per_person.mistake(
    "R's negative index",
    lambda trace, rewards: earned_per_person(trace, rewards)[-1],
    "{got:,.2f} is the last cycle alone, and you need every cycle from 1 on.\n"
    "In R, `[-1]` drops the first row. In Python it picks the last, and `[1:]` drops the first.",
)
earned_per_person.mistake(
    "R's 1-based index",
    lambda trace, rewards: earned_per_person(trace, rewards)[1:],
    "cycle 1 is missing.\nPython counts from 0, so cycle 1 is `trace[1]`.",
)


def _years(amounts: Array) -> Array:
    return np.arange(1, len(amounts) + 1)


@plan.function(
    examples=[(np.array([100.0, 100.0, 100.0]), 0.1), (np.array([20.0, 50.0, 30.0]), 0.0)],
    random=lambda rng: (
        with_a_gap(rng, rng.integers(1, 90, rng.integers(3, 10)) * 10.0),
        int(rng.integers(2, 17)) / 200,
    ),
    hints=[
        "Make an array of the years 1, 2, and so on, with one entry for each amount.",
        "That is `np.arange(1, len(amounts) + 1)`. `(1 + rate) ** years` then works on them all.",
        "Divide `amounts` by that array, and add up the result.",
    ],
)
def discounted_total(amounts: Array, rate: float) -> float:
    return float((amounts / (1 + rate) ** _years(amounts)).sum())


discounted_total.mistake(
    "discounting off by one cycle",
    lambda amounts, rate: discounted_total(amounts, rate) * (1 + rate),
    "{got:,.2f} discounts every amount by one year too few.\n"
    "`amounts[0]` belongs to cycle 1, so its power is 1, although Python numbers it 0.",
)
discounted_total.mistake(
    "discounting omitted",
    lambda amounts, rate: amounts.sum(),
    "{got:,.2f} is the plain sum.\nDiscount each amount before you add them up.",
)
discounted_total.mistake(
    "total discounted from the last year",
    lambda amounts, rate: amounts.sum() / (1 + rate) ** len(amounts),
    "you discount everything as if it came in the last year.\nEach amount has its own power.",
)
discounted_total.mistake(
    "one year's discount for all",
    lambda amounts, rate: amounts.sum() / (1 + rate),
    "you discount every amount by one year only.\nCycle `t` is divided by `(1 + rate) ** t`.",
)
discounted_total.mistake(
    "compounded for discounted",
    lambda amounts, rate: amounts @ (1 + rate) ** _years(amounts),
    "in your result, later amounts grow with interest, where they should count for less.\n"
    "Multiplying by a factor above 1 does that, and so does dividing by one below 1.",
)
discounted_total.mistake(
    "1 - rate for 1 / (1 + rate)",
    lambda amounts, rate: amounts @ (1 - rate) ** _years(amounts),
    "you multiply by `1 - rate` each year.\nDivide by `1 + rate`: 1 / 1.1 is 0.909, not 0.9.",
)
discounted_total.mistake(
    "continuous discounting",
    lambda amounts, rate: amounts @ np.exp(-rate * _years(amounts)),
    "{got:,.2f} is what discounting continuously gives.\n"
    "That is close, but this model discounts once a year, by `1 + rate`.",
)
discounted_total.mistake(
    "not added up",
    lambda amounts, rate: amounts / (1 + rate) ** _years(amounts),
    "each amount is rightly discounted.\nNow add them up into one number.",
)
discounted_total.mistake(
    "first cycle not counted",
    lambda amounts, rate: discounted_total(amounts[1:], rate),
    "you leave out the first amount.\n`amounts` has no row 0 to drop: `amounts[0]` is cycle 1.",
)
discounted_total.mistake(
    "rate as a percentage",
    lambda amounts, rate: discounted_total(amounts, rate / 100),
    "you hardly discount at all.\n`rate` is already a share, so do not divide it by 100.",
)


plan.choice(
    "handout_slip",
    "d",
    {
        "a": "Life years would then be discounted at 4%, and fall further than yours, to 7.80. "
        "Have you seen the handout's three numbers before?",
        "b": "That would raise life years by just 1.5%, to 8.98. Could any discounting at 1.5% "
        "leave 9.59? Look back at section 4.",
        "c": "That adds a whole year in Well, which is free. So life years would be 9.85, and the "
        "cost would be the same as yours.",
        "d": "They are the totals of section 4, to the last digit. There is a quick test too: ten "
        "years of certain life are worth 9.22 at 1.5%, so no cohort can have 9.59.",
    },
    hints=[
        "Discounting at a positive rate must lower every total. Lower than what?",
        "Compare the handout's figures with the last row of the table in section 4.",
    ],
)


@plan.function(
    examples=[(_ROUND_WAYS_OUT, 0.6, 1.2), (_WAYS_OUT, 0.6, 1.2)],
    random=lambda rng: (
        _random_ways_out(rng),
        *(rng.integers([55, 105], [95, 150]) / 100).tolist(),
    ),
    hints=[
        "Go through the six ways out, and ask of each: is it a stroke, an MI, or neither?",
        "Three are strokes, two are MIs, and aspirin does not change the last.",
        "Make an array of six multipliers in the same order, with 1 for no change, and use `*`.",
    ],
)
def on_aspirin(ways_out: Array, rr_mi: float, rr_stroke: float) -> Array:
    return ways_out * [rr_stroke, rr_stroke, rr_mi, rr_stroke, rr_mi, 1]


on_aspirin.mistake(
    "fatal events unchanged",
    lambda ways_out, mi, stroke: ways_out * [stroke, stroke, mi, 1, 1, 1],
    "aspirin changes only the events that people survive.\nIt changes the fatal ones as well.",
)
on_aspirin.mistake(
    "fatal strokes unchanged",
    lambda ways_out, mi, stroke: ways_out * [stroke, stroke, mi, 1, mi, 1],
    "your aspirin causes no extra fatal strokes.\n"
    "`rr_stroke` applies to every stroke, survived or not.",
)
on_aspirin.mistake(
    "fatal MIs unchanged",
    lambda ways_out, mi, stroke: ways_out * [stroke, stroke, mi, stroke, 1, 1],
    "your aspirin prevents no fatal MIs.\n`rr_mi` applies to every MI, survived or not.",
)
on_aspirin.mistake(
    "harm left out",
    lambda ways_out, mi, stroke: on_aspirin(ways_out, mi, 1),
    "you count aspirin's benefit, but not its harm.\nAll three kinds of stroke become more likely.",
)
on_aspirin.mistake(
    "relative risks swapped",
    lambda ways_out, mi, stroke: on_aspirin(ways_out, stroke, mi),
    "your aspirin prevents strokes and causes MIs.\nSwap the two relative risks.",
)
on_aspirin.mistake(
    "fatal events swapped",
    lambda ways_out, mi, stroke: ways_out * [stroke, stroke, mi, mi, stroke, 1],
    "the two fatal events have each other's relative risk.\nStroke death comes before MI death.",
)
on_aspirin.mistake(
    "relative risk as a reduction",
    lambda ways_out, mi, stroke: on_aspirin(ways_out, 1 - mi, stroke),
    "you multiply MIs by `1 - rr_mi`.\nA relative risk is the multiplier: 0.6 leaves 60% of them.",
)
on_aspirin.mistake(
    "relative risk as an odds ratio",
    lambda ways_out, *risks: 1 - 1 / (1 + on_aspirin(ways_out / (1 - ways_out), *risks)),
    "this is what multiplying the odds gives, as an odds ratio would.\n"
    "A relative risk multiplies the probability itself.",
)
on_aspirin.mistake(
    "R's 1-based index",
    lambda ways_out, mi, stroke: ways_out * [1, stroke, stroke, mi, stroke, mi],
    "each relative risk is one place too far along.\n"
    "Minor stroke is state 1, but it is entry 0 of `ways_out`.",
)
on_aspirin.mistake(
    "multipliers for probabilities",
    lambda ways_out, mi, stroke: on_aspirin(np.ones(6), mi, stroke),
    "these are the right multipliers.\nNow apply them to `ways_out`.",
)
on_aspirin.symptom(
    "other deaths changed",
    lambda got, ways_out, *_: (
        None
        if np.isclose(got[5], ways_out[5])
        else "your last entry, Other death, has changed.\nAspirin leaves it as it is in `ways_out`."
    ),
)


def _random_totals(rng: np.random.Generator) -> tuple[float, ...]:
    cost, extra_cost, tenths, extra = rng.integers([5, 1, 20, 1], [90, 60, 90, 9]).tolist()
    extra *= -1 if cost % 2 else 1  # the new strategy may do harm
    return 100 * (cost + extra_cost), (tenths + extra) / 10, 100 * cost, tenths / 10


@plan.function(
    examples=[
        (5000, 6.5, 2000, 6.0),
        (1454.68, 8.8414, 1045.41, 8.8255),
        (1000, 6.5, 2000, 6.0),
        (1000, 5.5, 2000, 6.0),
    ],
    random=_random_totals,
    hints=[
        "Find the extra cost and the extra QALYs first. Both are new minus old.",
        "Divide the first by the second. Each subtraction needs its own brackets.",
    ],
)
def icer_between(cost_new: float, qaly_new: float, cost_old: float, qaly_old: float) -> float:
    return (cost_new - cost_old) / (qaly_new - qaly_old)


icer_between.mistake(
    "average for incremental ratio",
    lambda cost_new, qaly_new, *old: cost_new / qaly_new,
    "{got:,.2f} is the average cost of a QALY.\n"
    "People would have had most of those QALYs anyway. Count only what the new strategy adds.",
)
icer_between.mistake(
    "difference of ratios",
    lambda cost_new, qaly_new, cost_old, qaly_old: cost_new / qaly_new - cost_old / qaly_old,
    "this is the difference between two average ratios.\nSubtract first, and divide last.",
)
icer_between.mistake(
    "relative for absolute changes",
    lambda cost_new, qaly_new, cost, qaly: (cost_new / cost - 1) / (qaly_new / qaly - 1),
    "this is the percentage change in cost over the percentage change in QALYs.\n"
    "An ICER is in euros per QALY, so it takes the changes in euros and in QALYs.",
)
icer_between.mistake(
    "ratio upside down",
    lambda *totals: 1 / icer_between(*totals),
    "this is QALYs per euro.\nAn ICER is euros per QALY, so the cost goes on top.",
)
icer_between.mistake(
    "comparator's cost left out",
    lambda cost_new, qaly_new, cost_old, qaly_old: cost_new / (qaly_new - qaly_old),
    "you divide the whole cost by the extra QALYs.\nThe old strategy costs money too: take it off.",
)
icer_between.mistake(
    "sign dropped",
    lambda *totals: abs(icer_between(*totals)),
    "you drop the sign, so a saving looks like a cost.\nLeave a negative ratio negative.",
)


plan.choice(
    "aspirin_decision",
    "a",
    {
        "a": "The extra 40.9 million euros buys 1,587 QALYs through aspirin, and would buy 2,046 "
        "elsewhere. At a threshold of 30,000 it would buy 1,364, and the answer would be yes.",
        "b": "It does add QALYs, but its cost takes QALYs from other patients. How many would "
        "409 euros buy elsewhere, at 20,000 each?",
        "c": "165 is the average ratio. It gives aspirin the credit for 8.83 QALYs that people "
        "have without it. A decision turns on what changes.",
        "d": "Size alone settles nothing: across 100,000 people the gain is 1,587 QALYs. If it "
        "cost one euro a person, it would be a bargain.",
    },
    hints=[
        "Which ratio is compared with a threshold: the average one, or the incremental one?",
        "Work out how many QALYs the extra 409 euros would buy elsewhere, and compare with 0.0159.",
    ],
)


def _death_rates(start_age: int, n_cycles: int) -> Array:
    return 0.95 ** (116 - np.arange(start_age, start_age + n_cycles))


@plan.function(
    examples=[(45, 3), (45, 10), (95, 10)],
    random=lambda rng: (int(rng.integers(20, 100)), int(rng.integers(2, 13))),
    hints=[
        "Take three steps, each on a whole array: the ages, their rates, then the probabilities.",
        "The ages are `np.arange(start_age, start_age + n_cycles)`.",
        "The rates are `0.95 ** (116 - ages)`. Convert them as in section 8, with `np.exp`.",
    ],
)
def death_probabilities(start_age: int, n_cycles: int) -> Array:
    return 1 - np.exp(-_death_rates(start_age, n_cycles))


death_probabilities.mistake(
    "age at the end of the cycle",
    lambda start_age, n_cycles: death_probabilities(start_age + 1, n_cycles),
    "everyone is a year too old.\nCycle 1 is lived at `start_age`. The birthday comes at its end.",
)
death_probabilities.mistake(
    "age at mid-cycle",
    lambda start_age, n_cycles: 1 - np.exp(-_death_rates(start_age, n_cycles) / 0.95**0.5),
    "everyone is half a year too old.\n"
    "Some models use the age at mid-cycle. This one uses the age at the cycle's start.",
)
death_probabilities.mistake(
    "rate as a probability",
    _death_rates,
    "these are the rates.\nThey are too large to stand in for probabilities, so convert them.",
)
death_probabilities.mistake(
    "actuarial conversion",
    lambda *when: (rates := _death_rates(*when)) / (1 + rates / 2),
    "this is what the life-table formula r / (1 + r / 2) gives.\n"
    "It spreads deaths evenly over the year, and comes close. This model holds the rate constant "
    "through the year, as in section 8.",
)
death_probabilities.mistake(
    "age not advanced",
    lambda start_age, n_cycles: death_probabilities(start_age, 1).repeat(n_cycles),
    "nobody grows older.\nAdd a year to the age in each cycle.",
)
death_probabilities.mistake(
    "a value for each row",
    lambda start_age, n_cycles: death_probabilities(start_age, n_cycles + 1),
    "you have one value too many.\nA trace has `n_cycles + 1` rows, but only `n_cycles` moves.",
)
death_probabilities.mistake(
    "survival for death",
    lambda *when: 1 - death_probabilities(*when),
    "these are the chances of surviving.\nTake each from 1.",
)
death_probabilities.mistake(
    "minus sign lost",
    lambda *when: 1 - np.exp(_death_rates(*when)),
    "your probabilities are negative.\nThe rate needs a minus sign inside `np.exp`.",
)
death_probabilities.mistake(
    "length for last age",
    lambda start_age, n_cycles: [],
    "you have no values at all.\n"
    "Is your range empty? `np.arange` and `range` take where to start and where to stop, not how "
    "many to make.",
)
death_probabilities.mistake(
    "age runs backwards",
    lambda age, n_cycles: death_probabilities(age - n_cycles + 1, n_cycles)[::-1],
    "your cohort grows younger.\n"
    "The age rises by 1 in each cycle, and the whole of that age is taken from 116.",
)
death_probabilities.mistake(
    "first cycle only",
    lambda start_age, n_cycles: death_probabilities(start_age, 1)[0],
    "{got:.4f} is right for cycle 1.\nReturn one probability for every cycle.",
)


def _random_matrices(rng: np.random.Generator) -> tuple[Array, Array]:
    n_states = int(rng.integers(2, 5))
    matrices = [random_matrix(rng, n_states) for _ in range(rng.integers(3, 7))]
    return random_shares(rng, n_states), np.array(matrices)


@plan.function(
    examples=[(np.array([1, 0]), np.array([[[0.9, 0.1], [0, 1]], [[0.8, 0.2], [0, 1]]]))],
    random=_random_matrices,
    hints=[
        "Start from `cohort_trace` in section 3. The number of cycles is now `len(matrices)`.",
        "`matrices[0]` takes row 0 to row 1. Which matrix takes row `t` to row `t + 1`?",
    ],
)
def changing_trace(m0: Array, matrices: Array) -> Array:
    rows = [m0]
    for P in matrices:
        rows.append(rows[-1] @ P)
    return np.array(rows)


changing_trace.mistake(
    "matrix not advanced",
    lambda m0, matrices: changing_trace(m0, [matrices[0]] * len(matrices)),
    "you use the first matrix in every cycle.\nPick a new one each time round the loop.",
)
changing_trace.mistake(
    "R's 1-based index",
    lambda m0, matrices: changing_trace(m0, [matrices[t + 1] for t in range(len(matrices))]),
    "you ask for a position past the end of an array.\n"
    "There are `len(matrices)` cycles, and one more row than that. The first cycle uses "
    "`matrices[0]`, and fills in row 1.",
)
changing_trace.mistake(
    "matrices one cycle late",
    lambda m0, matrices: changing_trace(m0, np.roll(matrices, 1, axis=0)),
    "your first cycle uses the last matrix.\n"
    "When `t` is 0, `matrices[t - 1]` is `matrices[-1]`, which Python reads as the last one.",
)
changing_trace.mistake(
    "T rows for T + 1",
    lambda m0, matrices: changing_trace(m0, matrices[:-1]),
    "your last matrix is never used.\nThe trace has row 0, and then a row for each matrix.",
)
changing_trace.mistake(
    "cohort not advanced",
    lambda m0, matrices: [m0, *(m0 @ matrices)],
    "every cycle starts again from `m0`.\nEach row comes from the row before it.",
)
changing_trace.mistake(
    "P @ m",
    lambda m0, matrices: changing_trace(m0, matrices.transpose(0, 2, 1)),
    "your cohort changes in size.\nThis is what `P @ m` gives. The cohort goes on the left.",
)


def _random_gains(rng: np.random.Generator) -> tuple[float, ...]:
    thousands, qalys, saved, tenths = rng.integers([10, 5, 5, 21], [80, 90, 90, 95]).tolist()
    return 1000 * thousands, qalys / 1000, 10 * saved, tenths / 10


@plan.function(
    examples=[(20_000, 0.1, 500, 5)],
    random=_random_gains,
    hints=[
        "At a yearly price `x`, the extra cost is `x * years_on_aspirin - care_saved`.",
        "The ICER equals the threshold when that extra cost is `threshold * extra_qalys`. "
        "Solve for `x`.",
    ],
)
def highest_price(
    threshold: float, extra_qalys: float, care_saved: float, years_on_aspirin: float
) -> float:
    return (threshold * extra_qalys + care_saved) / years_on_aspirin


highest_price.mistake(
    "savings left out",
    lambda threshold, qalys, saved, years: highest_price(threshold, qalys, 0, years),
    "you pay for the health gained, but forget the care saved.\nThat money can buy aspirin too.",
)
highest_price.mistake(
    "savings subtracted",
    lambda threshold, qalys, saved, years: highest_price(threshold, qalys, -saved, years),
    "saving care lowers your price.\nThe more aspirin saves, the more the insurer can pay for it.",
)
highest_price.mistake(
    "total for per year",
    lambda threshold, qalys, saved, years: highest_price(threshold, qalys, saved, 1),
    "{got:,.2f} is the most to pay over the whole model.\nThe price is for one year on aspirin.",
)
