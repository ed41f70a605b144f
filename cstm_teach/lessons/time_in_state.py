"""Lesson 09: probabilities that follow age, and probabilities that follow time in a state."""

from collections.abc import Callable
from itertools import accumulate
from typing import Any, cast

import numpy as np

from cstm_teach.cases.sick_sicker_age import fitted_mortality
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.engine import REST, Model
from cstm_teach.lessons._inputs import random_matrix, random_shares

Array = np.ndarray

plan = LessonPlan("time_in_state", title="Time in state", minutes=115, number=9)


def _percentages(rng: np.random.Generator, size: int, below: int) -> Array:
    """Different whole percentages, so that no mix-up among them goes unseen."""
    return rng.choice(np.arange(2, below), size=size, replace=False) / 100


def _random_life_table(rng: np.random.Generator) -> tuple[Array, int, int, float]:
    start_age, n_cycles, tenths = rng.integers([1, 3, 11], [5, 7, 50]).tolist()
    return _percentages(rng, 12, 30), start_age, n_cycles, tenths / 10


@plan.function(
    examples=[
        (np.array([0.1, 0.2, 0.3, 0.4, 0.5]), 1, 2, 3),
        (fitted_mortality(np.arange(111)), 25, 75, 1),
    ],
    random=_random_life_table,
    hints=[
        "Cycle 1 is lived at `start_age`, cycle 2 at `start_age + 1`, and so on.",
        "`rates[start_age : start_age + n_cycles]` holds the rates that you need.",
        "Multiply those by the hazard ratio first. Then convert with `1 - np.exp(-rate)`.",
    ],
)
def dying_by_cycle(rates: Array, start_age: int, n_cycles: int, hazard_ratio: float) -> Array:
    return 1 - np.exp(-hazard_ratio * rates[start_age : start_age + n_cycles])


dying_by_cycle.mistake(
    "rate as a probability",
    lambda rates, age, n, ratio: ratio * rates[age : age + n],
    "these are still rates, and at old ages they can pass 1.\nConvert each to a probability.",
)
dying_by_cycle.mistake(
    "hazard ratio applied to a probability",
    lambda rates, age, n, ratio: ratio * dying_by_cycle(rates, age, n, 1),
    "you multiply the probability by the hazard ratio, which can take it past 1.\n"
    "Multiply the rate, and convert afterwards.",
)
dying_by_cycle.mistake(
    "age at the end of the cycle",
    lambda rates, age, n, ratio: dying_by_cycle(rates, age + 1, n, ratio),
    "your cohort is one year too old.\nIt spends the whole of cycle 1 aged `start_age`.",
)
dying_by_cycle.mistake(
    "counting from 1",
    lambda rates, age, n, ratio: dying_by_cycle(rates, age - 1, n, ratio),
    "your cohort is one year too young.\n"
    "It spends cycle 1 aged `start_age`, and age 25 is `rates[25]`. The equation's t counts from "
    "1, but Python counts from 0.",
)
dying_by_cycle.mistake(
    "starting age ignored",
    lambda rates, age, n, ratio: dying_by_cycle(rates, 0, n, ratio),
    "your cohort starts at birth.\n"
    "In cycle 1 it is aged `start_age`, and the table begins at age 0.",
)
dying_by_cycle.mistake(
    "age not advanced",
    lambda rates, age, n, ratio: dying_by_cycle(rates, age, 1, ratio).repeat(n),
    "your cohort never gets older.\nEach cycle takes the next rate in the table.",
)
dying_by_cycle.mistake(
    "T + 1 probabilities for T",
    lambda rates, age, n, ratio: dying_by_cycle(rates, age, n + 1, ratio),
    "you have one probability too many.\nA trace has a row for cycle 0, but nobody moves in it.",
)
dying_by_cycle.mistake(
    "one cycle short",
    lambda rates, age, n, ratio: dying_by_cycle(rates, age, n - 1, ratio),
    "the last cycle is missing.\n"
    "There are `n_cycles` of them. Remember that a slice or a range stops before its end.",
)
dying_by_cycle.mistake(
    "slice ends at n_cycles",
    lambda rates, age, n, ratio: dying_by_cycle(rates, age, n - age, ratio),
    "you stop at the age `n_cycles`.\n"
    "That is a number of years. The cohort lives them after `start_age`.",
)
dying_by_cycle.mistake(
    "last cycle only",
    lambda *table: dying_by_cycle(*table)[-1],
    "this is the last cycle's probability alone.\nReturn one for every cycle.",
)
dying_by_cycle.mistake(
    "actuarial conversion",
    lambda rates, age, n, ratio: (m := ratio * rates[age : age + n]) / (1 + m / 2),
    "these are what the life table's formula m / (1 + m / 2) gives.\n"
    "That spreads deaths evenly over the year. This model holds the rate constant, as in lesson "
    "07.",
)


def _random_matrices(rng: np.random.Generator, n_states: int = 0) -> tuple[Array, Array]:
    n_states = n_states or int(rng.integers(3, 6))
    matrices = [random_matrix(rng, n_states) for _ in range(rng.integers(4, 9))]
    return random_shares(rng, n_states), np.array(matrices)


_AGEING = np.array([1, 0]), np.array([[[0.9, 0.1], [0, 1]], [[0.8, 0.2], [0, 1]]])


@plan.function(
    examples=[_AGEING],
    random=_random_matrices,
    hints=[
        "It is the loop of `cohort_trace`, with a different matrix in each step.",
        "There are `len(matrices)` cycles, and the trace has one row more than that.",
        "Row `t + 1` is row `t` times `matrices[t]`.",
    ],
)
def trace_over_time(m0: Array, matrices: Array) -> Array:
    return np.array(list(accumulate(matrices, np.matmul, initial=m0)))


trace_over_time.mistake(
    "first matrix in every cycle",
    lambda m0, matrices: trace_over_time(m0, [matrices[0]] * len(matrices)),
    "you use the first matrix in every cycle, so nobody ages.\nTake the next one at each step.",
)
trace_over_time.mistake(
    "T rows for T + 1",
    lambda m0, matrices: trace_over_time(m0, matrices)[:-1],
    "your trace stops one cycle early.\nIt needs row 0 as well as a row for each matrix.",
)
trace_over_time.mistake(
    "row 0 left out",
    lambda m0, matrices: trace_over_time(m0, matrices)[1:],
    "your trace starts at cycle 1.\nRow 0 is the starting cohort.",
)
trace_over_time.mistake(
    "first matrix skipped",
    lambda m0, matrices: trace_over_time(m0, matrices[1:]),
    "you skip the first matrix.\n`matrices[0]` takes the cohort from row 0 to row 1.",
)
trace_over_time.mistake(
    "cohort not advanced",
    lambda m0, matrices: [m0, *(m0 @ matrices)],
    "every row is one step from the starting cohort.\nMove on from the row before.",
)
trace_over_time.mistake(
    "transposed matrix",
    lambda m0, matrices: trace_over_time(m0, matrices.transpose(0, 2, 1)),
    "your rows do not keep their sum.\n"
    "This is what `P @ m` gives, or a transposed matrix. A row of `P` says where people go from "
    "a state, as `m @ P` reads it.",
)
trace_over_time.mistake(
    "matrices one cycle late",
    lambda m0, matrices: trace_over_time(m0, np.roll(matrices, 1, axis=0)),
    "cycle 1 uses the last matrix, and the others come a cycle late.\n"
    "`matrices[0]` takes the cohort from row 0 to row 1. In Python, position -1 is the last.",
)

_SMALL_TRACE = np.array([[1, 0, 0, 0], [0.6, 0.2, 0.1, 0.1], [0.3, 0.1, 0.1, 0.5]])


def _random_trace(rng: np.random.Generator, n_states: int = 0) -> Array:
    """Everyone starts alive, but not everyone starts healthy."""
    m0, matrices = _random_matrices(rng, n_states)
    return trace_over_time(np.append(random_shares(rng, len(m0) - 1), 0), matrices)


@plan.function(
    examples=[(_SMALL_TRACE, 1), (_SMALL_TRACE, 0.5)],
    random=lambda rng: (_random_trace(rng), float(rng.choice([0.25, 0.5, 2, 5]))),
    hints=[
        "Survival is 1 minus the last column, `trace[:, -1]`.",
        "Add up survival, take off half of its first and last values, and turn cycles into years.",
    ],
)
def years_of_life(trace: Array, cycle_years: float) -> float:
    alive = 1 - trace[:, -1]
    return float((alive[:-1] + alive[1:]).sum() / 2 * cycle_years)


years_of_life.mistake(
    "no half-cycle correction",
    lambda trace, years: (1 - trace[:, -1]).sum() * years,
    "{got:.2f} is what counting every row in full gives, which is too generous.\n"
    "There is one more row than there are cycles: the first and the last count half each.",
)
years_of_life.mistake(
    "counted at cycle end",
    lambda trace, years: (1 - trace[1:, -1]).sum() * years,
    "you give no time at all to those who die during a cycle.\n"
    "Count half of the first row and half of the last.",
)
years_of_life.mistake(
    "last row not halved",
    lambda trace, years: ((1 - trace[:, -1]).sum() - 0.5) * years,
    "your result is too large by half of the last row.\n"
    "Like the first row, it counts only half. That matters if anyone is alive at the end.",
)
years_of_life.mistake(
    "not scaled by cycle length",
    lambda trace, years: years_of_life(trace, 1),
    "your answer is in cycles, not years.\nEach cycle lasts `cycle_years`.",
)
years_of_life.mistake(
    "healthy years only",
    lambda trace, years: years_of_life(1 - trace[:, :1], years),
    "you count only the years in the first state.\nThe sick are alive too.",
)
years_of_life.mistake(
    "years dead",
    lambda trace, years: years_of_life(1 - trace, years),
    "you add up the time spent dead.\nSurvival is 1 minus the last column.",
)
years_of_life.mistake(
    "divided by cycle length",
    lambda trace, years: years_of_life(trace, 1 / years),
    "in your result, shorter cycles give more years.\n"
    "Years are cycles times their length: two cycles of half a year make one year.",
)
years_of_life.mistake(
    "end rows added again",
    lambda trace, years: 2 * (1 - trace[:, -1]).sum() * years - years_of_life(trace, years),
    "in your result, the first and last rows count one and a half times.\n"
    "Each should count half. A sum over all the rows already holds them in full.",
)
years_of_life.mistake(
    "last row for last column",
    lambda trace, years: years_of_life(trace.T, years),
    "you read the last row, not the last column.\nA column is `trace[:, -1]`.",
)


@plan.function(
    examples=[(_SMALL_TRACE,)],
    random=lambda rng: (_random_trace(rng, 4),),
    hints=[
        "In each row, divide those who have the disease by those who are alive.",
        "The disease is columns 1 and 2 together. The living are everyone outside column 3.",
    ],
)
def sick_among_living(trace: Array) -> Array:
    return trace[:, 1:3].sum(axis=1) / trace[:, :3].sum(axis=1)


sick_among_living.mistake(
    "the dead in the denominator",
    lambda trace: trace[:, 1:3].sum(axis=1),
    "this is a share of the whole cohort, the dead included.\n"
    "Prevalence is a share of those who are alive in that row.",
)
sick_among_living.mistake(
    "Sicker left out",
    lambda trace: trace[:, 1] / (1 - trace[:, 3]),
    "you count only the first sick state.\nAdd column 2 as well. (A slice `1:2` stops before it.)",
)
sick_among_living.mistake(
    "odds for a share",
    lambda trace: trace[:, 1:3].sum(axis=1) / trace[:, 0],
    "you divide by the healthy, which gives odds.\nThe living include the sick.",
)
sick_among_living.mistake(
    "counting from 1",
    lambda trace: trace[:, 2:].sum(axis=1) / (1 - trace[:, 3]),
    "you count Sicker and Dead.\nColumns count from 0, so Healthy is column 0.",
)
sick_among_living.mistake(
    "all rows pooled",
    lambda trace: trace[:, 1:3].sum() / trace[:, :3].sum(),
    "you pool all the cycles into one number.\nAdd along each row, with `axis=1`.",
)


plan.choice(
    "which_clock",
    "d",
    {
        "a": "Everyone starts at the same age, so the cycle tells you the age of them all.",
        "b": "The calendar is the same for everyone. Model time is enough.",
        "c": "This is time since an event, but everyone had it at cycle 0. The two clocks agree.",
        "d": "People have their strokes in different cycles, so at any moment the state holds a "
        "mix of recent and old ones. The cycle cannot tell them apart.",
    },
    hints=[
        "If you know only the cycle, do you know this clock's reading for everyone in the state?",
        "Look for a clock that starts in different cycles for different people.",
    ],
)


def _steps(cumulative_hazard: Callable[[Array], Array], n_years: int) -> Array:
    return np.diff(cumulative_hazard(np.arange(n_years + 1)))


@plan.function(
    examples=[(0.5, 2, 3), (0.08, 1.1, 75), (0.2, 1, 4)],
    random=lambda rng: (
        int(rng.integers(5, 40)) / 100,
        float(rng.choice([0.5, 0.7, 1.3, 1.5, 1.8])),
        int(rng.integers(3, 9)),
    ),
    hints=[
        "Make the years 1 to `n_years` with `k = np.arange(1, n_years + 1)`.",
        "The cumulative hazard at the end of each is `(scale * k) ** shape`. Take away its value "
        "at `k - 1`.",
    ],
)
def weibull_rates(scale: float, shape: float, n_years: int) -> Array:
    return _steps(lambda k: (scale * k) ** shape, n_years)


weibull_rates.mistake(
    "cumulative hazard for a year's",
    lambda *weibull: weibull_rates(*weibull).cumsum(),
    "this is the hazard of all the years so far.\nTake away what had built up a year earlier.",
)
weibull_rates.mistake(
    "scale outside the power",
    lambda scale, shape, n: _steps(lambda k: scale * k**shape, n),
    "your rates are those of a Weibull in which only the time is raised to the power.\n"
    "Some sources define a Weibull that way. In this one, the scale is inside the brackets.",
)
weibull_rates.mistake(
    "time divided by the scale",
    lambda scale, shape, n: weibull_rates(1 / scale, shape, n),
    "you divide time by the scale, as R's `pweibull` does.\nThis source multiplies by it.",
)
weibull_rates.mistake(
    "hazard at the end of the year",
    lambda scale, shape, n: scale * shape * (scale * np.arange(1, n + 1)) ** (shape - 1),
    "this is the hazard at the last instant of each year.\n"
    "You need the whole year's: the rise in the cumulative hazard.",
)
weibull_rates.mistake(
    "first year skipped",
    lambda scale, shape, n: weibull_rates(scale, shape, n + 1)[1:],
    "your rates start with the second year.\nThe first runs from time 0 to time 1.",
)
weibull_rates.mistake(
    "one year short",
    lambda scale, shape, n: weibull_rates(scale, shape, n - 1),
    "the last year is missing.\n"
    "There are `n_years` rates. Remember that a slice or a range stops before its end.",
)
weibull_rates.mistake(
    "probability for a rate",
    lambda *weibull: 1 - np.exp(-weibull_rates(*weibull)),
    "you have gone on to probabilities.\nReturn the rates, so that a hazard ratio can act on them.",
)
weibull_rates.mistake(
    "years counted from 0",
    lambda scale, shape, n: np.diff((scale * np.arange(-1, n)) ** shape),
    "your first year runs from time -1 to time 0.\nYear 1 runs from time 0 to time 1.",
)
weibull_rates.mistake(
    "last year only",
    lambda *weibull: weibull_rates(*weibull)[-1],
    "this is the last year's rate alone.\nReturn one for every year from 1.",
)


def _tunnel(onward: Callable[[int], int], p_HS1: float, p_S1H: float, p_S1S2: Array) -> Array:
    """The matrix in which those who stay sick in step k go to state `onward(k)`."""
    P = np.eye(len(p_S1S2) + 2)
    P[0, :2] = 1 - p_HS1, p_HS1
    for k, p_progress in enumerate(p_S1S2, start=1):
        P[k, [0, k, -1]] = p_S1H, 0, p_progress
        P[k, onward(k)] += 1 - p_S1H - p_progress
    return P


@plan.function(
    examples=[
        (0.2, 0.5, np.array([0.1, 0.3])),
        (0.14, 0.39, np.array([0.06, 0.07, 0.08])),
        (0.14, 0.39, np.array([0.1])),
    ],
    random=lambda rng: (
        *_percentages(rng, 2, 45).tolist(),
        _percentages(rng, int(rng.integers(3, 7)), 45),
    ),
    hints=[
        "With `n = len(p_S1S2)`, start from `np.zeros((n + 2, n + 2))`. Fill in the Healthy row "
        "and the Sicker row first.",
        "Loop over `k in range(1, n + 1)`. Row `k` has three entries, and its chance of "
        "progressing is `p_S1S2[k - 1]`.",
        "Those who neither recover nor progress go to column `min(k + 1, n)`.",
    ],
)
def tunnel_matrix(p_HS1: float, p_S1H: float, p_S1S2: Array) -> Array:
    return _tunnel(lambda k: min(k + 1, len(p_S1S2)), p_HS1, p_S1H, p_S1S2)


tunnel_matrix.mistake(
    "nobody moves along the tunnel",
    lambda *p: _tunnel(lambda k: k, *p),
    "those who stay sick stay in the same step, so their clock never moves.\n"
    "Send them on to the next step. Only the last one loops.",
)
tunnel_matrix.mistake(
    "last step empties into Sicker",
    lambda *p: _tunnel(lambda k: k + 1, *p),
    "everyone who reaches the end of the tunnel and does not recover becomes Sicker.\n"
    "The last step has no next one. Those who stay sick there should loop back into it.",
)
tunnel_matrix.mistake(
    "one probability for every step",
    lambda p_HS1, p_S1H, p_S1S2: tunnel_matrix(p_HS1, p_S1H, np.full_like(p_S1S2, p_S1S2[0])),
    "every step has the first year's chance of progressing.\nEach takes its own from `p_S1S2`.",
)
tunnel_matrix.mistake(
    "transposed matrix",
    lambda *p: tunnel_matrix(*p).T,
    "your rows and columns are swapped.\nRows are 'from' and columns are 'to'.",
)


def _leaking_row(P: Array, *_: Any) -> str | None:
    rows = ["Healthy", *(f"step {k}" for k in range(1, len(P) - 1)), "Sicker"]
    advice = {
        "Healthy": "Those who do not fall sick stay Healthy.",
        "Sicker": "Nobody dies in this matrix, so everyone in Sicker stays there.",
    }
    usual = "People recover, progress, or stay sick. In the last step, staying sick is a loop."
    for row, total in zip(rows, P.sum(axis=1), strict=True):
        if not np.isclose(total, 1):
            return f"your {row} row sums to {total:g}, not 1.\n{advice.get(row, usual)}"
    return None


tunnel_matrix.symptom("row does not sum to 1", _leaking_row)


def _transplants(p_transplant: float, p_fail: Any, n_cycles: int, steps: int = 2) -> Model:
    return Model(
        {
            "Dialysis": {"Dialysis": REST, "Graft": p_transplant},
            "Graft": {"Dialysis": p_fail, "Graft": REST},
        },
        start={"Dialysis": 1},
        cycles=n_cycles,
        tunnels={"Graft": steps},
    )


@plan.function(
    examples=[(0.5, 0.2, 0.1, 3), (0.2, 0.15, 0.04, 10)],
    random=lambda rng: (*_percentages(rng, 3, 40).tolist(), int(rng.integers(5, 12))),
    hints=[
        "Write the model with a constant chance of failure first. It needs `transitions`, `start` "
        "and `cycles`.",
        "Replace that chance by `lambda t: p_first if t.in_state == 1 else p_later`.",
        'The clock needs a step for the first year and one for the rest: `tunnels={"Graft": 2}`.',
    ],
)
def transplant_model(p_transplant: float, p_first: float, p_later: float, n_cycles: int) -> Model:
    return _transplants(p_transplant, lambda t: p_first if t.in_state == 1 else p_later, n_cycles)


transplant_model.mistake(
    "model time for time in state",
    lambda p, first, later, n: _transplants(p, lambda t: first if t.cycle == 1 else later, n),
    "no graft ever runs the first year's risk.\n"
    "A graft is in its first year when `t.in_state` is 1. That clock is never 0, and nobody has "
    "a graft when `t.cycle` is 1.",
)
transplant_model.mistake(
    "tunnel too short",
    lambda p, first, later, n: _transplants(p, first, n),
    "every graft runs the first year's risk for ever.\n"
    "Later years need a step of their own, with `p_later`. Can your model reach it? `t.in_state` "
    "stops at the tunnel's length.",
)
transplant_model.mistake(
    "first and later swapped",
    lambda p, first, later, n: transplant_model(p, later, first, n),
    "new grafts fail with `p_later`, and old ones with `p_first`.\n"
    "`p_first` is the risk in a graft's first year, when `t.in_state` is 1.",
)
transplant_model.mistake(
    "first year lasts two",
    lambda p, first, later, n: _transplants(p, lambda t: first if t.in_state < 3 else later, n, 3),
    "grafts run the first year's risk for two years.\n`t.in_state` is 1 in the first year.",
)
transplant_model.mistake(
    "failing and lasting swapped",
    lambda p, first, later, n: transplant_model(p, 1 - first, 1 - later, n),
    "your grafts last with the probability that they should fail.\n"
    'A failure is a move to "Dialysis". Staying in "Graft" is the `REST`.',
)
transplant_model.mistake(
    "probabilities converted as rates",
    lambda p, first, later, n: transplant_model(p, 1 - np.exp(-first), 1 - np.exp(-later), n),
    "you convert `p_first` and `p_later` as if they were rates.\nThey are probabilities already.",
)
transplant_model.mistake(
    "lambda left out",
    lambda *_: cast(Any, 0).in_state,
    "you ask for something that this value does not have.\n"
    "If it is `t.in_state`, put `lambda t:` in front, so that the engine can hand you its `t`.",
)


def _dynamics(m0: Array, matrices: Array) -> Array:
    before = trace_over_time(m0, matrices)[:-1]
    return np.array([np.diag(m0), *(before[:, :, None] * matrices)])


_SMALL_MATRIX = np.array([[0.7, 0.2, 0, 0.1], [0.4, 0.3, 0.1, 0.2], [0, 0, 0.5, 0.5], [0, 0, 0, 1]])


@plan.function(
    examples=[(_dynamics(np.eye(4)[0], np.array([_SMALL_MATRIX] * 2)),)],
    random=lambda rng: (_dynamics(np.eye(4)[0], _random_matrices(rng, 4)[1]),),
    hints=[
        "`A[1:, 0, 1]` is the flow from Healthy to Sick in every cycle from 1 on.",
        "Those alive as a cycle starts are everyone who moves *from* states 0, 1 and 2 in that "
        "slice, wherever they go.",
        "`A[1:, :3, :].sum(axis=(1, 2))` is the denominator.",
    ],
)
def episodes_per_1000(A: Array) -> Array:
    return 1000 * A[1:, 0, 1] / A[1:, :3].sum(axis=(1, 2))


episodes_per_1000.mistake(
    "the dead in the denominator",
    lambda A: 1000 * A[1:, 0, 1],
    "this is per 1,000 of the original cohort, some of whom have died.\nDivide by the living.",
)
episodes_per_1000.mistake(
    "alive at the end of the cycle",
    lambda A: 1000 * A[1:, 0, 1] / A[1:, :, :3].sum(axis=(1, 2)),
    "you divide by those alive when the cycle ends.\n"
    "The registry counts them as it starts: the living 'from' states, not the living 'to' states.",
)
episodes_per_1000.mistake(
    "per healthy person",
    lambda A: 1000 * A[1:, 0, 1] / A[1:, 0].sum(axis=1),
    "you divide by the healthy, which just gives back the model's own probability.\n"
    "The registry divides by everyone alive.",
)
episodes_per_1000.mistake(
    "prevalence for incidence",
    lambda A: 1000 * A[1:, :, 1].sum(axis=1) / A[1:, :3].sum(axis=(1, 2)),
    "you count everyone in Sick, not only the new episodes.\nTake the one flow from Healthy.",
)
episodes_per_1000.mistake(
    "per person for per 1,000",
    lambda A: episodes_per_1000(A) / 1000,
    "this is per person.\nThe registry's figures are per 1,000.",
)
episodes_per_1000.mistake(
    "cycle 0 included",
    lambda A: [0, *episodes_per_1000(A)],
    "you include cycle 0, when nobody moves.\nStart from slice 1, with `A[1:]`.",
)
episodes_per_1000.mistake(
    "from and to swapped",
    lambda A: 1000 * A[1:, 1, 0] / A[1:, :3].sum(axis=(1, 2)),
    "you count recoveries.\nThe order is [cycle, from, to].",
)
episodes_per_1000.mistake(
    "counting from 1",
    lambda A: 1000 * A[1:, 1, 2] / A[1:, :3].sum(axis=(1, 2)),
    "you count moves from Sick to Sicker.\nStates count from 0, so Healthy is 0.",
)
episodes_per_1000.mistake(
    "all cycles pooled",
    lambda A: 1000 * A[1:, 0, 1] / A[1:, :3].sum(),
    "you divide by the living of all the cycles together.\n"
    "Add over 'from' and 'to' only, to keep a total for each cycle.",
)
episodes_per_1000.mistake(
    "Sicker not among the living",
    lambda A: 1000 * A[1:, 0, 1] / A[1:, :2].sum(axis=(1, 2)),
    "you leave Sicker out of the living.\n"
    "They are everyone in states 0, 1 and 2. (A slice `:2` stops before 2.)",
)
episodes_per_1000.mistake(
    "alive a cycle too early",
    lambda A: 1000 * A[1:, 0, 1] / A[:-1, :3].sum(axis=(1, 2)),
    "you divide by those alive as the cycle before began.\n"
    "The 'from' states of a slice are already the start of its own cycle.",
)
episodes_per_1000.mistake(
    "mid-year denominator",
    lambda A: 2000 * A[1:, 0, 1] / (A[1:, :3].sum(axis=(1, 2)) + A[1:, :, :3].sum(axis=(1, 2))),
    "this is per 1,000 alive in the middle of the cycle, the mean of its start and its end.\n"
    "Many rates are published so, but this registry counts those alive at the start.",
)


def _random_fit(rng: np.random.Generator) -> tuple[Array, Array, Array]:
    n_targets = int(rng.integers(2, 5))
    predicted = rng.integers(40, 99, (int(rng.integers(5, 8)), n_targets))
    return predicted, rng.integers(55, 85, n_targets), rng.integers(2, 7, n_targets)


@plan.function(
    examples=[(np.array([[70, 62], [78, 68], [86, 74]]), np.array([80, 65]), np.array([2, 3]))],
    random=_random_fit,
    hints=[
        "`predicted - observed` takes the observations from every row, by broadcasting.",
        "Divide by the standard errors, then square, then add along each row with `axis=1`.",
    ],
)
def misfits(predicted: Array, observed: Array, se: Array) -> Array:
    return (((predicted - observed) / se) ** 2).sum(axis=1)


misfits.mistake(
    "misses not squared",
    lambda predicted, observed, se: ((predicted - observed) / se).sum(axis=1),
    "a miss upwards cancels a miss downwards.\nSquare each before you add them.",
)
misfits.mistake(
    "sum squared",
    lambda predicted, observed, se: ((predicted - observed) / se).sum(axis=1) ** 2,
    "you add the misses and then square, so opposite ones cancel.\nSquare first.",
)
misfits.mistake(
    "standard errors ignored",
    lambda predicted, observed, se: misfits(predicted, observed, 1),
    "a vague target counts as much as a precise one.\nDivide each miss by its standard error.",
)
misfits.mistake(
    "standard error not squared",
    lambda predicted, observed, se: misfits(predicted, observed, np.sqrt(se)),
    "your result is what squaring each miss, but not its standard error, gives.\n"
    "The whole ratio of the miss to its standard error is squared.",
)
misfits.mistake(
    "summed over candidates",
    lambda predicted, observed, se: (((predicted - observed) / se) ** 2).sum(axis=0),
    "you have one value for each target.\nAdd along each row, to get one for each candidate.",
)
misfits.mistake(
    "one total",
    lambda *fit: misfits(*fit).sum(),
    "you add all the candidates together.\nKeep one misfit for each row.",
)
misfits.mistake(
    "not added up",
    lambda predicted, observed, se: ((predicted - observed) / se) ** 2,
    "these are the squared misses, one for each target.\nNow add up each candidate's row.",
)


plan.choice(
    "what_the_fit_shows",
    "a",
    {
        "a": "Calibration finds the value that suits the rest of the model. If another input is "
        "wrong, the fitted one bends to hide it. A second kind of target, such as prevalence, "
        "would tell these two models apart.",
        "b": "Both models meet the targets, with different rates and different prevalence. They "
        "cannot both be right, so a good fit is no proof.",
        "c": "It leaves this fit much the same only because the onset rate moves to make up for "
        "it. Prevalence changes, and so would costs and QALYs.",
        "d": "A finer search gives more digits of the same two answers. The doubt comes from "
        "what the targets can tell, not from the search.",
    },
    hints=[
        "Compare the two lines: what is nearly the same, and what is not?",
        "Could the registry's figures tell you which of the two recovery rates is true?",
    ],
)


def _reaching_each_step(p_leave: Array) -> Array:
    return np.cumprod([1, *(1 - p_leave[:-1])])


@plan.function(
    # The last is slower than any random input, so a loop cut short fails before it is graded.
    examples=[(np.array([0.5, 0.2]),), (np.array([0.25]),), (np.array([0.02, 0.01]),)],
    random=lambda rng: (_percentages(rng, int(rng.integers(3, 7)), 60),),
    hints=[
        "Everyone spends a cycle in step 1. What share reaches step 2, and step 3?",
        "With a constant chance `p` of leaving, the mean stay is `1 / p` cycles. That holds for "
        "those who reach the last step.",
        "Add the shares that reach each step but the last. Then add the share that reaches the "
        "last, divided by its probability.",
    ],
)
def mean_stay(p_leave: Array) -> float:
    reaching = _reaching_each_step(p_leave)
    return float(reaching[:-1].sum() + reaching[-1] / p_leave[-1])


mean_stay.mistake(
    "last step does not repeat",
    lambda p_leave: _reaching_each_step(p_leave).sum(),
    "you let people spend only one cycle in the last step.\nIt repeats until they leave.",
)
mean_stay.mistake(
    "first cycle not counted",
    lambda p_leave: mean_stay(p_leave) - 1,
    "you are exactly one cycle short.\n"
    "The cycle of arrival counts too: even those who leave at once have spent it there.",
)
mean_stay.mistake(
    "probabilities averaged",
    lambda p_leave: 1 / p_leave.mean(),
    "you give every step the same weight.\nEveryone meets the first, and few meet the last.",
)
mean_stay.mistake(
    "every step repeats",
    lambda p_leave: (1 / p_leave).sum(),
    "you treat each step as a state that people linger in.\n"
    "All but the last take exactly one cycle, and not everyone reaches them.",
)
mean_stay.mistake(
    "only the last step",
    lambda p_leave: 1 / p_leave[-1],
    "this is the stay of those who are in the last step.\nThe earlier steps come first.",
)
mean_stay.mistake(
    "everyone reaches the last step",
    lambda p_leave: _reaching_each_step(p_leave)[:-1].sum() + 1 / p_leave[-1],
    "you give everyone the last step's stay.\nMultiply it by the share who get that far.",
)
mean_stay.mistake(
    "last step entered twice",
    lambda p_leave: mean_stay(p_leave) + _reaching_each_step(p_leave)[-1],
    "you count the first cycle of the last step twice.\nIts mean stay already includes that cycle.",
)
mean_stay.mistake(
    "last step repeats once",
    lambda p_leave: 1 + np.cumprod(1 - p_leave).sum(),
    "you stop counting while some people are still in the last step.\n"
    "They stay for as long as it takes them to leave.",
)
mean_stay.mistake(
    "staying for leaving",
    lambda p_leave: (
        (share := _reaching_each_step(p_leave))[:-1].sum() + share[-1] / (1 - p_leave[-1])
    ),
    "in your result, the more readily people leave the last step, the longer they stay in it.\n"
    "Its mean stay is 1 over the chance of leaving, not of staying.",
)


def _cut_short(got: float, p_leave: Array) -> str | None:
    if p_leave[-1] < 0.05 and 0.2 < got / mean_stay(p_leave) < 1:
        return (
            "your stay is too short when people leave slowly.\n"
            "The last step repeats until everyone has left. Is all of that time counted?"
        )
    return None


mean_stay.symptom("loop cut short", _cut_short)
