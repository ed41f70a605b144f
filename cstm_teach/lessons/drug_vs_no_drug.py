"""Lesson 04: a lifetime model, the cost-effectiveness plane and probabilities that change."""

from collections.abc import Callable
from typing import Any

import numpy as np

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.engine import REST, Model, Reward
from cstm_teach.evidence.age_bands import AgeBands
from cstm_teach.lessons._inputs import random_shares, with_a_gap

Array = np.ndarray

plan = LessonPlan("drug_vs_no_drug", title="Drug or no drug?", minutes=120, number=4)

# Briggs and Sculpher (1998): the yearly probability of death from other causes, by age.
_EDGES = [35, 45, 55, 65, 75, 85, 101]
_P_DEATH = [0.0017, 0.0044, 0.0138, 0.0379, 0.0912, 0.1958]


def _random_probabilities(rng: np.random.Generator) -> tuple[float, ...]:
    return tuple((rng.integers([11, 55, 21, 1], [20, 95, 40, 10]) / 100).tolist())


@plan.function(
    examples=[(0.1, 0.2, 0.3, 0.05), (0.01, 0.5, 0.15, 0.0138), (0.01, 0, 0.15, 0.0138)],
    random=_random_probabilities,
    hints=[
        "Work out two numbers first: the chance of progressing on the drug, and the chance that "
        "someone with progressive disease dies of either cause.",
        "If the drug prevents a share `effect` of progressions, a share `1 - effect` is left.",
        "The middle row is `[0, 1 - p_die, p_die]`, where `p_die` adds up both causes of death.",
    ],
)
def arm_matrix(
    p_progress: float, effect: float, p_disease_death: float, p_other_death: float
) -> Array:
    onward, dying = p_progress * (1 - effect), p_disease_death + p_other_death
    return np.array(
        [[1 - onward - p_other_death, onward, p_other_death], [0, 1 - dying, dying], [0, 0, 1]]
    )


arm_matrix.mistake(
    "reduction as a relative risk",
    lambda p, effect, *deaths: arm_matrix(p, 1 - effect, *deaths),
    "you multiply by `effect`, as if it were a relative risk.\n"
    "It is the share prevented, so an `effect` of 0 must leave progression as it was.",
)
arm_matrix.mistake(
    "drug has no effect",
    lambda p, effect, *deaths: arm_matrix(p, 0, *deaths),
    "your drug does nothing.\nIt prevents a share `effect` of the moves to Progressive.",
)
arm_matrix.mistake(
    "stay probability as without the drug",
    lambda p, effect, *deaths: arm_matrix(p, effect, *deaths) - np.diag([p * effect, 0, 0]),
    "the people whom the drug saves from progressing vanish from the cohort.\n"
    "They stay Asymptomatic, so the chance of staying must rise as that of progressing falls.",
)
arm_matrix.mistake(
    "competing risk ignored",
    lambda p, effect, disease, other: arm_matrix(p, effect, disease - other, other),
    "people with progressive disease die only of the disease.\nOther causes kill them too.",
)
arm_matrix.mistake(
    "risks combined, not added",
    lambda p, effect, disease, other: arm_matrix(p, effect, disease * (1 - other), other),
    "you combine the two causes of death as independent risks.\n"
    "That is a fair choice, but this model simply adds the two probabilities.",
)
arm_matrix.mistake(
    "transposed matrix",
    lambda *inputs: arm_matrix(*inputs).T,
    "your rows and columns are swapped.\nRows are 'from' and columns are 'to'.",
)
arm_matrix.mistake(
    "effect subtracted",
    lambda p, effect, *deaths: arm_matrix(p - effect, 0, *deaths),
    "you subtract `effect` from the probability.\n"
    "It is a share of that probability. Multiply by the share that is left, in brackets.",
)
arm_matrix.mistake(
    "effect on death too",
    lambda p, effect, disease, other: arm_matrix(p, effect, disease * (1 - effect), other),
    "your drug also protects those who have progressed.\nIt changes only the move to Progressive.",
)


def _unbalanced_row(P: Array, *_: float) -> str | None:
    for state, total in zip(["Asymptomatic", "Progressive", "Dead"], P.sum(axis=1), strict=True):
        if not np.isclose(total, 1):
            return f"your {state} row sums to {total:g}, not 1.\nStaying is 1 minus the ways out."
    return None


arm_matrix.symptom("row does not sum to 1", _unbalanced_row)

_SMALL_MATRICES = np.array([arm_matrix(0.1, 0, 0.2, 0.1), arm_matrix(0.1, 0, 0.3, 0.1)] * 2)[:3]
_SMALL_TRACE = np.array([[1000.0, 0, 0], [800, 100, 100], [640, 140, 220], [512, 162, 326]])


def _random_trace(rng: np.random.Generator) -> Array:
    return np.round([1000 * random_shares(rng, 3) for _ in range(rng.integers(5, 8))])


def _random_rate(rng: np.random.Generator) -> float:
    return int(rng.integers(2, 17)) / 200


def _present_value(amounts: Array, rate: float, first_power: int) -> float:
    return float((amounts / (1 + rate) ** (first_power + np.arange(len(amounts)))).sum())


@plan.function(
    examples=[
        (_SMALL_TRACE, np.array([500, 3000, 0]), 0.06),
        (_SMALL_TRACE / 2, np.array([1, 1, 0]), 0.06),
    ],
    random=lambda rng: (_random_trace(rng), rng.integers(1, 90, 3) * 50, _random_rate(rng)),
    hints=[
        "Find what each row from 1 on earns. Discount each by its row number, then add them up.",
        "`trace[1:] @ rewards` has a value for each of the years `np.arange(1, len(trace))`.",
    ],
)
def lifetime_total(trace: Array, rewards: Array, rate: float) -> float:
    return _present_value(trace[1:] @ rewards, rate, 1)


lifetime_total.mistake(
    "cycle 0 counted",
    lambda trace, rewards, rate: _present_value(trace @ rewards, rate, 0),
    "{got:,.2f} is exactly one row too much.\nRow 0 earns nothing in this model.",
)
lifetime_total.mistake(
    "discounting off by one cycle",
    lambda trace, rewards, rate: _present_value(trace[1:] @ rewards, rate, 0),
    "you discount every row by one year too few.\nRow 1 is divided by `1 + rate`.",
)
lifetime_total.mistake(
    "counted at the cycle's start",
    lambda trace, rewards, rate: _present_value(trace[:-1] @ rewards, rate, 1),
    "you count people at the start of each cycle.\nLeave out the first row, not the last.",
)
lifetime_total.mistake(
    "last cycle not counted",
    lambda trace, rewards, rate: lifetime_total(trace[:-1], rewards, rate),
    "{got:,.2f} is exactly one row short.\nThe last row counts too.",
)
lifetime_total.mistake(
    "discounting omitted",
    lambda trace, rewards, rate: lifetime_total(trace, rewards, 0),
    "{got:,.2f} is the plain sum.\nDivide row `t` by `(1 + rate) ** t` before you add up.",
)
lifetime_total.mistake(
    "per person for per cohort",
    lambda trace, rewards, rate: lifetime_total(trace, rewards, rate) / trace[0].sum(),
    "{got:,.2f} is right for one person.\nThis time, return the total for the whole cohort.",
)
lifetime_total.mistake(
    "cohort size typed in",
    lambda trace, rewards, rate: lifetime_total(trace, rewards, rate) / trace[0].sum() * 1000,
    "you scale every cohort to 1,000 people.\n"
    "`trace` already counts people, so it needs no scaling.",
)
lifetime_total.mistake(
    "not added up",
    lambda trace, rewards, rate: trace[1:] @ rewards / (1 + rate) ** np.arange(1, len(trace)),
    "each row is rightly discounted.\nNow add them up into one number.",
)


def _random_trace_and_matrices(rng: np.random.Generator) -> tuple[Array, Array]:
    matrices = [arm_matrix(*_random_probabilities(rng)) for _ in range(rng.integers(4, 7))]
    rows = [np.round(1000 * random_shares(rng, 3))]
    for P in matrices:
        rows.append(rows[-1] @ P)
    return np.array(rows), np.array(matrices)


@plan.function(
    examples=[(_SMALL_TRACE, _SMALL_MATRICES)],
    random=_random_trace_and_matrices,
    hints=[
        "A flow is the people in a state at the cycle's start, times their chance of the move.",
        "The cycles start at every row but the last, which is `trace[:-1]`. You want column 1.",
        "`matrices[:, 1, 2]` is the chance of moving from Progressive to Dead, in every cycle.",
    ],
)
def deaths_from_progressive(trace: Array, matrices: Array) -> Array:
    return trace[:-1, 1] * matrices[:, 1, 2]


deaths_from_progressive.mistake(
    "people at the cycle's end",
    lambda trace, matrices: trace[1:, 1] * matrices[:, 1, 2],
    "you apply the risk to people who are Progressive at the cycle's end.\n"
    "Those who die in cycle 1 come from row 0.",
)
deaths_from_progressive.mistake(
    "all new deaths counted",
    lambda trace, matrices: np.diff(trace[:, 2]),
    "you count everyone who dies.\nLeave out those who die while still Asymptomatic.",
)
deaths_from_progressive.mistake(
    "net change for a flow",
    lambda trace, matrices: -np.diff(trace[:, 1]),
    "this is the fall in the Progressive column, which is deaths less new arrivals.\n"
    "A flow is the people in the state at the cycle's start, times their chance of the move.",
)
deaths_from_progressive.mistake(
    "earlier deaths counted",
    lambda trace, matrices: trace[1:, 2],
    "this is everyone who has died so far.\nYou need one move, from Progressive, in each cycle.",
)
deaths_from_progressive.mistake(
    "matrix not advanced",
    lambda trace, matrices: trace[:-1, 1] * matrices[0, 1, 2],
    "you use the first matrix in every cycle.\nLater in the lesson, each cycle has its own.",
)
deaths_from_progressive.mistake(
    "from and to swapped",
    lambda trace, matrices: trace[:-1, 1] * matrices[:, 2, 1],
    "nobody dies.\nThe order is [cycle, from, to]. Progressive is 1, and Dead is 2.",
)
deaths_from_progressive.mistake(
    "a value for each row",
    lambda trace, matrices: trace[:, 1] * matrices[:, 1, 2],
    "two of your arrays differ in length.\n"
    "You need one row of the trace for each matrix, and the trace has one more. Which row starts "
    "no cycle?",
)
deaths_from_progressive.mistake(
    "total for per cycle",
    lambda trace, matrices: trace[:-1, 1] @ matrices[:, 1, 2],
    "{got:,.2f} is the total over all cycles.\nKeep one value for each: `*` does not add up.",
)
deaths_from_progressive.mistake(
    "R's negative index",
    lambda trace, matrices: trace[-1, 1] * matrices[:, 1, 2],
    "you use the last row in every cycle.\n"
    "`-1` picks the last row, and `:-1` picks all the others.",
)
deaths_from_progressive.mistake(
    "first cycle not counted",
    lambda trace, matrices: deaths_from_progressive(trace, matrices)[1:],
    "cycle 1 is missing.\nIt starts from row 0, and uses `matrices[0]`.",
)
deaths_from_progressive.mistake(
    "probability for flow",
    lambda trace, matrices: matrices[:, 1, 2],
    "these are the chances of dying.\nMultiply each by the people who face it.",
)


@plan.function(
    examples=[(np.array([10.0, 20.0]), 1000, 0.1)],
    random=lambda rng: (
        with_a_gap(rng, rng.integers(1, 90, rng.integers(3, 8)) * 1.0),
        int(rng.integers(1, 40)) * 250,
        _random_rate(rng),
    ),
    hints=[
        "Each cycle costs its deaths times `ic_death`. Discount each cycle, then add them up.",
        "The powers are 0, 1, 2 and so on, which is `np.arange(len(deaths))`.",
    ],
)
def cost_of_deaths(deaths: Array, ic_death: float, rate: float) -> float:
    return _present_value(deaths * ic_death, rate, 0)


cost_of_deaths.mistake(
    "discounted at the cycle's end",
    lambda deaths, ic_death, rate: _present_value(deaths * ic_death, rate, 1),
    "each death is discounted by one year too many, as if from its cycle's end.\n"
    "This model discounts it from the start, so the deaths of cycle 1 count in full.",
)
cost_of_deaths.mistake(
    "moved a year later for earlier",
    lambda deaths, ic_death, rate: _present_value(deaths * ic_death, rate, 2),
    "each death is discounted by two years too many.\n"
    "The start of a cycle is a year before its end, so a cost counts for more there, not less. "
    "The deaths of cycle 1 count in full.",
)
cost_of_deaths.mistake(
    "discounting omitted",
    lambda deaths, ic_death, rate: cost_of_deaths(deaths, ic_death, 0),
    "{got:,.2f} is the plain sum.\nOnly the first cycle's deaths escape discounting.",
)
cost_of_deaths.mistake(
    "first cycle not counted",
    lambda deaths, ic_death, rate: _present_value(deaths[1:] * ic_death, rate, 1),
    "you leave out the first cycle's deaths.\n`deaths` has no row 0 to drop: it starts at cycle 1.",
)
cost_of_deaths.mistake(
    "deaths not priced",
    lambda deaths, ic_death, rate: cost_of_deaths(deaths, 1, rate),
    "{got:,.2f} is a discounted number of deaths.\nEach of them costs `ic_death`.",
)
cost_of_deaths.mistake(
    "not added up",
    lambda deaths, ic_death, rate: deaths * ic_death / (1 + rate) ** np.arange(len(deaths)),
    "each cycle is rightly discounted.\nNow add them up into one number.",
)
cost_of_deaths.mistake(
    "1 taken off twice",
    lambda deaths, ic_death, rate: _present_value(deaths * ic_death, rate, -1),
    "your total is `1 + rate` times too high, as if every death came a year sooner.\n"
    "The deaths of cycle 1 count in full, and no more. Have you allowed twice for discounting "
    "from the cycle's start?",
)


def _random_point(rng: np.random.Generator) -> tuple[float, ...]:
    side, hundreds, tenths, thousands = rng.integers([0, -50, 1, 1], [2, 300, 20, 6]).tolist()
    sign = 1 if side else -1
    return sign * (100 * hundreds + 50), sign * tenths / 10, 10_000 * thousands  # never on the line


@plan.function(
    examples=[
        (10_000, 0.5, 30_000),
        (20_000, 0.5, 30_000),
        (-5000, 0.5, 30_000),
        (5000, -0.5, 30_000),
        (-20_000, -0.5, 30_000),
        (-10_000, -0.5, 30_000),
        (20_000, 0.5, 50_000),
        (-5000, 0, 30_000),
        (5000, 0, 30_000),
        (0, 0.5, 30_000),
        (0, -0.5, 30_000),
    ],
    random=_random_point,
    hints=[
        "Do not divide. Ask how high the threshold line is at this point's `extra_qalys`.",
        "The line's height there is `threshold * extra_qalys`. Is the point lower than that?",
    ],
)
def worth_adopting(extra_cost: float, extra_qalys: float, threshold: float) -> bool:
    return extra_cost < threshold * extra_qalys


worth_adopting.mistake(
    "negative ICER read as a number",
    lambda cost, qalys, threshold: cost / qalys < threshold,
    "you would adopt a strategy that costs more and harms people.\n"
    "Its ICER is negative, and so below any threshold. On the left of the plane the ICER's rule "
    "turns round. Compare the point's height with the line's, with no division.",
)
worth_adopting.mistake(
    "wrong side of the line",
    lambda *point: not worth_adopting(*point),
    "you adopt the points above the line.\nHigher on the plane means dearer.",
)
worth_adopting.mistake(
    "every loss of health refused",
    lambda cost, qalys, threshold: qalys > 0 and worth_adopting(cost, qalys, threshold),
    "you refuse everything that gains no health.\n"
    "If it saves enough, the money buys more QALYs elsewhere. The line runs on through the origin.",
)
worth_adopting.mistake(
    "no saving outweighs a loss of health",
    lambda cost, qalys, threshold: qalys >= 0 and worth_adopting(cost, qalys, threshold),
    "you refuse everything that loses health, however much it saves.\n"
    "A large enough saving buys more QALYs elsewhere. The line runs on through the origin, into "
    "the bottom left.",
)
worth_adopting.mistake(
    "cost set against the threshold",
    lambda cost, qalys, threshold: cost < threshold,
    "you compare the extra cost with the price of one whole QALY.\nHow many QALYs does it buy?",
)
worth_adopting.mistake(
    "only dominant strategies adopted",
    lambda cost, qalys, threshold: cost < 0 and qalys > 0,
    "you adopt only what is both cheaper and better.\nA dearer strategy can be worth its cost.",
)
worth_adopting.mistake(
    "every saving adopted",
    lambda cost, qalys, threshold: cost < 0 or worth_adopting(cost, qalys, threshold),
    "you adopt anything that saves money.\n"
    "At the bottom left, the saving must be worth more than the health that is lost.",
)
worth_adopting.mistake(
    "bottom left judged like top right",
    lambda cost, qalys, threshold: worth_adopting(cost, qalys, threshold) != (max(cost, qalys) < 0),
    "at the bottom left, you adopt the small savings and refuse the large ones.\n"
    "There the ICER is money saved for each QALY lost, so higher is better.",
)
worth_adopting.mistake(
    "division by no QALYs",
    lambda cost, qalys, threshold: (cost / qalys < threshold) == (qalys > 0),
    "you divide by the extra QALYs, which can be 0.\n"
    "Compare the point's height with the line's, with no division.",
)
worth_adopting.mistake(
    "False never returned",
    lambda *point: worth_adopting(*point) or None,
    "you return nothing for a point above the line.\nReturn `False` there.",
)
worth_adopting.mistake(
    "net benefit for decision",
    lambda cost, qalys, threshold: threshold * qalys - cost,
    "{got:,.0f} is how far the point lies below the line.\nTurn that into `True` or `False`.",
)


plan.choice(
    "negative_icer",
    "b",
    {
        "a": "It may be. But 5,000 saved for 0.5 QALYs gained and 5,000 spent for 0.5 QALYs "
        "lost both give −10,000. Would you adopt the second?",
        "b": "The two increments have opposite signs, so the point is at the bottom right (the "
        "best case) or the top left (the worst). Report 'dominant' or 'dominated', not a number.",
        "c": "It may be. But a strategy that saves money and adds health has a negative ICER too.",
        "d": "A negative divided by a negative is positive. In which quarters of the plane do "
        "the two increments have opposite signs?",
    },
    hints=[
        "A ratio is negative when its top and bottom have opposite signs.",
        "Find every quarter of the plane in which that is so.",
    ],
)


@plan.function(
    examples=[(0.01, 3), (0.01, 45)],
    random=lambda rng: (int(rng.integers(2, 40)) / 1000, int(rng.integers(4, 20))),
    hints=[
        "Make an array of the cycle numbers, and multiply it by `p_progress`.",
        "The cycles are numbered from 1, and `np.arange` stops before its second number.",
    ],
)
def progression_by_cycle(p_progress: float, n_cycles: int) -> Array:
    return p_progress * np.arange(1, n_cycles + 1)


progression_by_cycle.mistake(
    "cycles counted from 0",
    lambda p, n_cycles: p * np.arange(n_cycles),
    "nobody progresses in your first cycle.\nPython counts from 0, but the first cycle is cycle 1.",
)
progression_by_cycle.mistake(
    "one cycle short",
    lambda p, n_cycles: p * np.arange(1, n_cycles),
    "your last cycle is missing.\n`np.arange(a, b)` and `range(a, b)` stop just before `b`.",
)
progression_by_cycle.mistake(
    "a value for each row",
    lambda p, n_cycles: p * np.arange(n_cycles + 1),
    "you have a value for cycle 0 too.\nNobody moves into row 0, so it needs no probability.",
)
progression_by_cycle.mistake(
    "only the last cycle returned",
    lambda p, n_cycles: p * n_cycles,
    "{got:g} is the last cycle alone.\nReturn one probability for every cycle.",
)
progression_by_cycle.mistake(
    "doubled each cycle",
    lambda p, n_cycles: p * 2 ** np.arange(n_cycles),
    "your probability doubles with each cycle.\nIn cycle 3 it is 3 times `p_progress`, not 4.",
)
progression_by_cycle.mistake(
    "cumulative risk",
    lambda p, n_cycles: 1 - (1 - p) ** np.arange(1, n_cycles + 1),
    "this is the chance of having progressed by each cycle, if the yearly risk never changed.\n"
    "Here the yearly risk itself grows: in cycle 3 it is 3 times `p_progress`.",
)
progression_by_cycle.mistake(
    "progression does not grow",
    lambda p, n_cycles: np.full(n_cycles, p),
    "this is still stage 1.\nMultiply each entry by the number of its cycle.",
)


plan.choice(
    "why_better_value",
    "c",
    {
        "a": "`effect` is 0.5 in both stages, so the drug halves each year's risk just as "
        "before. What has happened to the risk that it halves?",
        "b": "The rate is 6% in both stages. Only the probability of progressing has changed.",
        "c": "Halving a large risk prevents more than halving a small one, so the gain rises from "
        "0.48 to 1.13 QALYs. And people leave Asymptomatic sooner, so they buy less of the drug.",
        "d": "They live less long: on the drug, years lived fall from 30.8 to 18.8. An ICER "
        "depends on the difference between the arms, not on how well either one does.",
    },
    hints=[
        "List the inputs that differ between the two stages. There is only one.",
        "Compare what is gained by halving a risk of 0.01 with halving a risk of 0.20.",
    ],
)


def _random_bands(rng: np.random.Generator) -> tuple[int, list[int], list[float]]:
    edges = 5 * np.sort(rng.choice(np.arange(4, 20), rng.integers(4, 7), replace=False))
    values = rng.choice(np.arange(1, 99), len(edges) - 1, replace=False) / 1000
    return int(rng.choice(edges[1:-1]) + rng.integers(-1, 2)), edges.tolist(), values.tolist()


@plan.function(
    examples=[(age, _EDGES, _P_DEATH) for age in (60, 64, 65, 55, 44, 85, 100, 35)],
    random=_random_bands,
    hints=[
        "Loop over the bands with `for i in range(len(values)):`, and test each in turn.",
        "Band `i` starts at `edges[i]`, and stops just before `edges[i + 1]`.",
        "Test `edges[i] <= age < edges[i + 1]` with `if`, and return that band's value.",
    ],
)
def look_up_band(age: float, edges: list[int], values: list[float]) -> float:
    return values[np.searchsorted(edges, age, side="right") - 1]


def _first_band_that(
    holds: Callable[[float, int, int], bool],
) -> Callable[[float, list[int], list[float]], float | None]:
    def look_up(age: float, edges: list[int], values: list[float]) -> float | None:
        return next((v for i, v in enumerate(values) if holds(age, edges[i], edges[i + 1])), None)

    return look_up


look_up_band.mistake(
    "both edges included",
    _first_band_that(lambda age, lower, upper: lower <= age <= upper),
    "an age on an edge goes into the younger band.\n"
    "65 belongs to 65–74. A band includes its lower edge, and stops before its upper one.",
)
look_up_band.mistake(
    "wrong side of a band's edge",
    _first_band_that(lambda age, lower, upper: lower < age <= upper),
    "your bands include their upper edge, and not their lower one.\nIt is the other way round.",
)
look_up_band.mistake(
    "edges in no band",
    _first_band_that(lambda age, lower, upper: lower < age < upper),
    "an age on an edge falls into no band at all.\nThe test at the lower edge needs `<=`.",
)
look_up_band.mistake(
    "upper edge not tested",
    lambda age, edges, values: values[0],
    "every age gets the first band's value.\n"
    "What takes an older age on to a later band? An age is in a band only if it is below the "
    "upper edge too.",
)
look_up_band.mistake(
    "position for value",
    lambda age, edges, values: look_up_band(age, edges, list(range(len(values)))),
    "{got:g} is the band's position.\nUse it to pick that band's entry from `values`.",
)
look_up_band.mistake(
    "last band not reached",
    lambda age, edges, values: look_up_band(age, edges, values) if age < edges[-2] else None,
    "an age in the last band gets no value.\nYour loop must visit all `len(values)` bands.",
)
look_up_band.mistake(
    "bands taken as ten years wide",
    _first_band_that(lambda age, lower, upper: lower <= age < lower + 10),
    "you take every band to be ten years wide.\nA band stops at the next edge, wherever that is.",
)
look_up_band.mistake(
    "exact match",
    _first_band_that(lambda age, lower, upper: age == lower),
    "you find only an age that is itself an edge.\nTest whether it lies between two edges.",
)


def _neighbouring_band(got: float, age: float, edges: list[int], values: list[float]) -> str | None:
    right = values.index(look_up_band(age, edges, values))
    if got in values and abs(values.index(got) - right) == 1:
        return "you are one band out.\n`values[i]` goes with the band that starts at `edges[i]`."
    return None


look_up_band.symptom("one band out", _neighbouring_band)


first_cycle_at_65 = plan.value(
    "first_cycle_at_65",
    11,
    hints=[
        "The cohort is 55 in cycle 1, and 56 in cycle 2.",
        "In cycle `t` its age is `55 + t - 1`. For which `t` is that 65?",
    ],
)
first_cycle_at_65.mistake(
    "age at the end of the cycle",
    10,
    "10 is the number of cycles that have passed when the cohort turns 65.\n"
    "Cycles are numbered from 1, so it starts cycle 10 at 64.",
)
first_cycle_at_65.mistake(
    "wrong side of a band's edge",
    12,
    "the cohort is already 66 in cycle 12.\nAge 65 itself belongs to the band 65–74.",
)
first_cycle_at_65.mistake(
    "age for cycle",
    65,
    "that is the age.\nThe question asks for the number of the cycle.",
)


def _drug_model(
    p_onward: Any,
    p_other: Callable[[Any], Any],
    c_drug: float,
    *,
    p_other_if_progressive: Callable[[Any], Any] | None = None,
    n_people: int = 1,
) -> Model:
    other_if_progressive = p_other_if_progressive or p_other
    return Model(
        transitions={
            "Asymptomatic": {"Asymptomatic": REST, "Progressive": p_onward, "Dead": p_other},
            "Progressive": {"Progressive": REST, "Dead": lambda t: 0.15 + other_if_progressive(t)},
            "Dead": {"Dead": 1},
        },
        start={"Asymptomatic": n_people},
        cycles=45,
        counting="end",
        rewards={
            "cost": Reward(
                per_year={"Asymptomatic": 500 + c_drug, "Progressive": 3000},
                on_transition={("Progressive", "Dead"): 1000},
                discount=0.06,
                discount_one_offs="cycle_start",
            ),
            "qaly": Reward(per_year={"Asymptomatic": 0.95, "Progressive": 0.75}, discount=0.06),
        },
    )


def _growing(effect: float, lag: int = 0) -> Callable[[Any], Any]:
    return lambda t: 0.01 * (t.cycle - lag) * (1 - effect)


def _ageing(start_age: int, p_death_at: AgeBands) -> Callable[[Any], Any]:
    return lambda t: p_death_at(start_age + t.cycle - 1)


_P_DEATH_AT = AgeBands(_EDGES, _P_DEATH)


@plan.function(
    examples=[(0.5, 1000, 55, _P_DEATH_AT)],
    random=lambda rng: (
        int(rng.integers(1, 19)) / 20,
        int(rng.integers(1, 30)) * 100,
        int(rng.integers(36, 55)),
        AgeBands(_EDGES, [p * rng.uniform(0.5, 1.5) for p in _P_DEATH]),
    ),
    hints=[
        "Copy the `Model(...)` of `constant_model`. Three probabilities become functions of "
        "time: progression, and death from each living state.",
        "Progression is `lambda t: 0.01 * t.cycle * (1 - effect)`.",
        "The age is `start_age + t.cycle - 1`. Look it up inside each of the other two lambdas, "
        "and for Progressive add the 0.15 inside the lambda too.",
    ],
)
def ageing_model(effect: float, c_drug: float, start_age: int, p_death_at: AgeBands) -> Model:
    return _drug_model(_growing(effect), _ageing(start_age, p_death_at), c_drug)


ageing_model.mistake(
    "age at the end of the cycle",
    lambda effect, c_drug, age, at: ageing_model(effect, c_drug, age + 1, at),
    "your cohort is a year too old.\n`t.cycle` starts at 1, when the age is still `start_age`.",
)
ageing_model.mistake(
    "age not advanced",
    lambda effect, c_drug, age, at: _drug_model(_growing(effect), lambda t: at(age), c_drug),
    "nobody grows older.\nLook the age up inside a `lambda t:`, and work it out from `t.cycle`.",
)
ageing_model.mistake(
    "nothing changes with time",
    lambda effect, c_drug, *ages: _drug_model(0.01 * (1 - effect), lambda t: 0.0138, c_drug),
    "this is still stage 1.\nTurn its three probabilities into functions of time.",
)
ageing_model.mistake(
    "starting age typed in",
    lambda effect, c_drug, age, at: ageing_model(effect, c_drug, 55, at),
    "your cohort always starts at 55.\nUse the argument `start_age`.",
)
ageing_model.mistake(
    "progression does not grow",
    lambda effect, c_drug, *ages: _drug_model(0.01 * (1 - effect), _ageing(*ages), c_drug),
    "progression is the same in every cycle.\nAs in stage 2, multiply it by the cycle.",
)
ageing_model.mistake(
    "cycles counted from 0",
    lambda effect, c_drug, *ages: _drug_model(_growing(effect, 1), _ageing(*ages), c_drug),
    "nobody progresses in your first cycle.\nOnly the age needs `- 1`. Progression uses `t.cycle`.",
)
ageing_model.mistake(
    "only one state ages",
    lambda effect, c_drug, *ages: _drug_model(
        _growing(effect), _ageing(*ages), c_drug, p_other_if_progressive=lambda t: 0.0138
    ),
    "people with progressive disease do not age.\nTheir other deaths need the look-up as well.",
)
ageing_model.mistake(
    "one state keeps its starting age",
    lambda effect, c_drug, age, at: _drug_model(
        _growing(effect), _ageing(age, at), c_drug, p_other_if_progressive=lambda t: at(age)
    ),
    "people with progressive disease never grow older.\n"
    "Their chance of dying of other causes rises with `t.cycle` too.",
)
ageing_model.mistake(
    "competing risk ignored",
    lambda effect, c_drug, *ages: _drug_model(
        _growing(effect), _ageing(*ages), c_drug, p_other_if_progressive=lambda t: 0
    ),
    "your Progressive state has no deaths from other causes.\nAdd them to the 0.15.",
)
ageing_model.mistake(
    "effect left out",
    lambda effect, *rest: ageing_model(0, *rest),
    "your drug no longer slows progression.\nKeep the factor `1 - effect` inside the lambda.",
)
ageing_model.mistake(
    "per cohort for per person",
    lambda effect, c_drug, *ages: _drug_model(
        _growing(effect), _ageing(*ages), c_drug, n_people=1000
    ),
    "your model follows 1,000 people.\nKeep a `start` of 1, so that its results are per person.",
)
ageing_model.mistake(
    "look-up argument ignored",
    lambda effect, c_drug, age, at: ageing_model(effect, c_drug, age, _P_DEATH_AT),
    "your model always uses this lesson's table of deaths.\n"
    "Call the argument `p_death_at`, so that it works with any table.",
)
ageing_model.mistake(
    "death from the disease left out",
    lambda effect, c_drug, age, at: _drug_model(
        _growing(effect),
        _ageing(age, at),
        c_drug,
        p_other_if_progressive=lambda t: _ageing(age, at)(t) - 0.15,
    ),
    "nobody dies of the disease.\nFor Progressive, add its 0.15 inside the lambda.",
)


@plan.function(
    examples=[(_SMALL_TRACE, 0.15, 1000, 0.06)],
    random=lambda rng: (
        _random_trace(rng),
        int(rng.integers(5, 40)) / 100,
        int(rng.integers(1, 40)) * 250,
        _random_rate(rng),
    ),
    hints=[
        "Split the flow from Progressive to Dead by cause, and keep only the disease's part.",
        "That part is the people who start each cycle in Progressive, times `p_disease_death`. "
        "Price and discount them as in `cost_of_deaths`.",
    ],
)
def paper_death_cost(trace: Array, p_disease_death: float, ic_death: float, rate: float) -> float:
    return cost_of_deaths(trace[:-1, 1] * p_disease_death, ic_death, rate)


paper_death_cost.mistake(
    "discounted at the cycle's end",
    lambda trace, p, ic_death, rate: paper_death_cost(trace, p, ic_death, rate) / (1 + rate),
    "you discount by one year too many.\nThe paper also discounts a death from its cycle's start.",
)
paper_death_cost.mistake(
    "people at the cycle's end",
    lambda trace, p, *price: cost_of_deaths(trace[1:, 1] * p, *price),
    "your deaths come from the row that ends each cycle.\nThey come from the row that starts it.",
)
paper_death_cost.mistake(
    "one cycle too many",
    lambda trace, p, *price: cost_of_deaths(trace[:, 1] * p, *price),
    "you charge for deaths after the model has ended.\nThe last row starts no cycle.",
)
paper_death_cost.mistake(
    "share of all deaths",
    lambda trace, p, *price: cost_of_deaths(np.diff(trace[:, 2]) * p, *price),
    "you take `p_disease_death` as a share of deaths.\nIt is a share of those in Progressive.",
)
paper_death_cost.mistake(
    "discounting omitted",
    lambda trace, p, ic_death, rate: paper_death_cost(trace, p, ic_death, 0),
    "{got:,.2f} is the plain sum.\nDiscount each cycle's deaths before you add up.",
)
