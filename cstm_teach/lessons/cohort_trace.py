"""Lesson 01: the state vector, the transition matrix, the trace and state rewards."""

import numpy as np
from numpy.linalg import matrix_power

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.engine import REST, Model, Reward
from cstm_teach.lessons._inputs import (
    ALL_HEALTHY,
    EXAMPLE_RUNS,
    HSD_MATRIX,
    HSD_PROBABILITIES,
    SMALL_COHORT,
    random_cohort,
    random_hsd_probabilities,
    random_matrix,
    random_run,
)

Array = np.ndarray

plan = LessonPlan("cohort_trace", title="The cohort trace", minutes=85, number=1)


m0 = plan.value(
    "m0",
    ALL_HEALTHY,
    hints=[
        "There are three entries, in the order Healthy, Sick, Dead.",
        "Everyone is in the first state, so its share is 1. What is left for the other two?",
    ],
)
m0.mistake(
    "one cycle too late",
    HSD_MATRIX[0],
    "this is the cohort after one cycle.\nAt cycle 0 nobody has moved yet.",
)
m0.mistake(
    "states in the wrong order",
    [0, 0, 1],
    "this cohort starts out dead.\nThe order is Healthy, Sick, Dead.",
)
m0.mistake(
    "percentages for shares",
    100 * ALL_HEALTHY,
    "your entries add up to 100, as percentages or a count of people would.\n"
    "Here each is a share of the whole cohort, so they add up to 1.",
)
m0.symptom(
    "shares do not sum to 1",
    lambda m: (
        f"your shares sum to {m.sum():g}, not 1.\nGive each state's share of the whole cohort."
        if not np.isclose(m.sum(), 1)
        else None
    ),
)


@plan.function(
    examples=[HSD_PROBABILITIES],
    random=random_hsd_probabilities,
    hints=[
        "Write one row for each state that people start the year in: Healthy, Sick, Dead.",
        "A healthy person stays healthy unless they fall sick or die, so the first entry is 1 "
        "minus both of those probabilities.",
        "The first row is `[1 - p_HS - p_HD, p_HS, p_HD]`. In the second row, staying is the "
        "middle entry. In the third, everyone stays.",
    ],
)
def transition_matrix(p_HS: float, p_HD: float, p_SH: float, p_SD: float) -> Array:
    return np.array([[1 - p_HS - p_HD, p_HS, p_HD], [p_SH, 1 - p_SH - p_SD, p_SD], [0, 0, 1]])


def _with_diagonal(P: Array, diagonal: list[float]) -> Array:
    return P - np.diag(np.diag(P)) + np.diag(diagonal)


transition_matrix.mistake(
    "transposed matrix",
    lambda *p: transition_matrix(*p).T,
    "your columns sum to 1, where your rows should.\n"
    "A row is the state that people come from, and a column is the state they go to.",
)
transition_matrix.mistake(
    "stay probability forgotten",
    lambda *p: _with_diagonal(transition_matrix(*p), [0, 0, 1]),
    "nobody can stay healthy or stay sick.\n"
    "Whoever does not leave a state stays in it. That probability goes on the diagonal.",
)
transition_matrix.mistake(
    "death left out of the stay probability",
    lambda p_HS, p_HD, p_SH, p_SD: _with_diagonal(
        transition_matrix(p_HS, p_HD, p_SH, p_SD), [1 - p_HS, 1 - p_SH, 1]
    ),
    "your first two rows sum to more than 1.\n"
    "There are two ways out of each living state, and the stay probability takes off only one.",
)
transition_matrix.mistake(
    "death not absorbing",
    lambda *p: transition_matrix(*p) * [[1], [1], [0]],
    "your Dead row is all zeros, so the dead would vanish from the cohort.\n"
    "They stay in Dead, with certainty.",
)
transition_matrix.mistake(
    "stay probability in the wrong column",
    lambda p_HS, p_HD, p_SH, p_SD: [
        [1 - p_HS - p_HD, p_HS, p_HD],
        [1 - p_SH - p_SD, p_SH, p_SD],
        [0, 0, 1],
    ],
    "in your Sick row, recovering and staying sick have changed places.\n"
    "The columns are Healthy, Sick, Dead in every row, so staying is not always first.",
)
transition_matrix.mistake(
    "moves made conditional on survival",
    lambda p_HS, p_HD, p_SH, p_SD: transition_matrix(
        p_HS * (1 - p_HD), p_HD, p_SH * (1 - p_SD), p_SD
    ),
    "you have applied `p_HS` and `p_SH` to survivors only.\n"
    "Some models do. Here each is a share of everyone who starts the year in that state.",
)
transition_matrix.mistake(
    "falling sick made conditional on survival",
    lambda p_HS, p_HD, p_SH, p_SD: transition_matrix(p_HS * (1 - p_HD), p_HD, p_SH, p_SD),
    "you have applied `p_HS` only to those who survive the year.\n"
    "Some models do. Here it is a share of everyone who starts the year healthy.",
)


def _unbalanced_row(P: Array, *_: float) -> str | None:
    for state, total in zip(["Healthy", "Sick", "Dead"], P.sum(axis=1), strict=True):
        if not np.isclose(total, 1):
            return f"your {state} row sums to {total:g}, not 1.\nEveryone must end up somewhere."
    return None


transition_matrix.symptom("row does not sum to 1", _unbalanced_row)


def _maybe_faulty_matrix(rng: np.random.Generator) -> tuple[Array]:
    """Sound, or with one row out, or with two rows whose errors cancel."""
    P = random_matrix(rng, int(rng.integers(2, 6)))
    rows = rng.choice(len(P), size=2, replace=False)
    P[rows, P[rows].argmax(axis=1)] += rng.choice([[0, 0], [-2, 0], [2, 0], [2, -2]]) / 100
    return (P.round(2),)


@plan.function(
    examples=[
        (np.array([[0.9, 0.1], [0.0, 1.0]]),),
        (np.array([[0.9, 0.0], [0.1, 1.0]]),),
        (np.array([[0.9, 0.1], [0.0, 0.0]]),),
        (np.array([[1.0, 0.1], [0.0, 1.0]]),),
        (np.array([[0.7, 0.2, 0.1], [0.0, 0.5, 0.5], [0.0, 0.0, 1.0]]),),  # sums to 0.999…
        (np.array([[1.0, 0.0], [0.5, 0.5]]),),  # death need not come last
        # Only the middle row is out, then only the last, then both, by errors that cancel.
        (np.array([[0.6, 0.3, 0.1], [0.0, 0.5, 0.497], [0.0, 0.0, 1.0]]),),
        (np.array([[0.6, 0.3, 0.1], [0.0, 0.5, 0.5], [0.0, 0.1, 1.0]]),),
        (np.array([[0.6, 0.3, 0.1], [0.0, 0.6, 0.5], [0.0, 0.0, 0.9]]),),
        # A negative entry on the diagonal, above it and below it.
        (np.array([[-0.1, 0.6, 0.5], [0.0, 0.5, 0.5], [0.0, 0.0, 1.0]]),),
        (np.array([[0.7, 0.2, 0.1], [0.5, 0.51, -0.01], [0.0, 0.0, 1.0]]),),
        (np.array([[0.7, 0.2, 0.1], [0.0, 0.5, 0.5], [0.6, -0.1, 0.5]]),),
        (np.array([[-0.1, 0.6], [0.0, 1.0]]),),  # breaks both rules
        (HSD_MATRIX,),
    ],
    random=_maybe_faulty_matrix,
    hints=[
        "Make two tests, each giving one True or False, and join them with `and`.",
        "`P.sum(axis=1)` gives the sum of each row. Compare those sums with 1 by `np.allclose`.",
        "`P >= 0` tests every entry, and `(P >= 0).all()` asks whether they all passed.",
    ],
)
def is_valid_matrix(P: Array) -> bool:
    return _no_negatives(P) and np.allclose(P.sum(axis=1), 1)


def _no_negatives(P: Array) -> bool:
    return bool((P >= 0).all())


is_valid_matrix.mistake(
    "columns summed",
    lambda P: _no_negatives(P) and np.allclose(P.sum(axis=0), 1),
    "you are testing the sums of the columns.\n"
    "`axis=0` adds down each column, and `axis=1` adds along each row.",
)
is_valid_matrix.mistake(
    "exact comparison of decimals",
    lambda P: _no_negatives(P) and (P.sum(axis=1) == 1).all(),
    "you reject a sound matrix because of rounding.\n"
    "To a computer, 0.7 + 0.2 + 0.1 is 0.9999999999999999. Use `np.allclose` in place of `==`.",
)
is_valid_matrix.mistake(
    "small leak accepted",
    lambda P: _no_negatives(P) and np.allclose(P.sum(axis=1), 1, atol=0.005),
    "you accept a row that sums to 0.997, which would lose people in every cycle.\n"
    "Rounding the sums hides that, and so does a wide margin. That of `np.allclose` is enough.",
)
is_valid_matrix.mistake(
    "negative entries allowed",
    lambda P: np.allclose(P.sum(axis=1), 1),
    "you accept a negative probability.\n"
    "A row can sum to 1 and still hold an entry below 0. If you do test for that, does the test "
    "cover every entry, and has `.all()` its brackets?",
)
is_valid_matrix.mistake(
    "row sums not tested",
    _no_negatives,
    "you accept rows that do not sum to 1.\n"
    "A matrix must pass the test of its row sums as well as that of its entries.",
)
is_valid_matrix.mistake(
    "either rule accepted",
    lambda P: _no_negatives(P) or np.allclose(P.sum(axis=1), 1),
    "you accept every matrix that passes one of the two rules.\n"
    "Breaking either one is enough to make it invalid.",
)
is_valid_matrix.mistake(
    "sound matrices rejected",
    lambda P: False,
    "you reject every matrix, even the sound ones.\n"
    "Try each of your tests alone on a sound matrix. Zero is a valid probability.",
)
is_valid_matrix.mistake(
    "every matrix accepted",
    lambda P: True,
    "you accept every matrix, even the faulty ones.\n"
    "Do your tests look at the argument `P`? And is their result what you return?",
)
is_valid_matrix.mistake(
    "whole matrix summed",
    lambda P: _no_negatives(P) and np.allclose(P.sum(), 1),
    "you are testing the sum of the whole matrix.\nEach row must sum to 1, so name an axis.",
)
is_valid_matrix.mistake(
    "grand total for row sums",
    lambda P: _no_negatives(P) and np.allclose(P.sum(), len(P)),
    "you accept a matrix in which one row is too high and another too low.\n"
    "Such errors cancel in a grand total or an average. Each row must sum to 1 by itself.",
)


@plan.function(
    examples=[(ALL_HEALTHY, HSD_MATRIX), SMALL_COHORT, (HSD_MATRIX[0], HSD_MATRIX)],
    random=random_cohort,
    hints=[
        "The equation above is a matrix product, which Python writes as `@`.",
        "Order matters in a matrix product. Keep the order that the equation has.",
    ],
)
def next_state(m: Array, P: Array) -> Array:
    return m @ P


next_state.mistake(
    "P @ m",
    lambda m, P: P @ m,
    "your cohort sums to {total:.2f}, not 1.\n"
    "This is what `P @ m` gives. Each row of `P` says where people go from that state, "
    "so which side of `P` should the cohort be on?",
)
next_state.mistake(
    "* for @",
    lambda m, P: m * P,
    "you have a whole table, where a state vector has one entry for each state.\n"
    "`*` multiplies entry by entry and adds nothing up. The matrix product is `@`.",
)
next_state.mistake(
    "arrivals left out",
    lambda m, P: m * np.diag(P),
    "you count the people who stay in each state, but not those who arrive.\n"
    "Each new share adds up a whole column of `P`, weighted by `m`.",
)


@plan.function(
    examples=EXAMPLE_RUNS,
    random=random_run,
    hints=[
        "Follow the three steps above the exercise: an empty table, its first row, then a loop.",
        "The table is `np.zeros((n_cycles + 1, len(m0)))`, and its row 0 is `m0`.",
        "Loop with `for t in range(n_cycles):`, and work out `trace[t + 1]` from `trace[t]` just "
        "as you did in `next_state`. Return the trace after the loop has ended.",
    ],
)
def cohort_trace(m0: Array, P: Array, n_cycles: int) -> Array:
    return np.array([m0 @ matrix_power(P, t) for t in range(n_cycles + 1)])


def _overruns_its_table(m0: Array, P: Array, n_cycles: int) -> Array:
    trace = np.zeros((n_cycles, len(m0)))
    for t in range(n_cycles):
        trace[t + 1] = trace[t] @ P
    return trace


def _multiplies_entry_by_entry(m0: Array, P: Array, n_cycles: int) -> Array:
    trace = np.zeros((n_cycles + 1, len(m0)))
    trace[1] = m0 * P
    return trace


def _filled_up_to(row: int, trace: Array) -> Array:
    return trace * (np.arange(len(trace)) <= row)[:, None]


cohort_trace.mistake(
    "T rows for T + 1",
    lambda m0, P, n_cycles: cohort_trace(m0, P, n_cycles - 1),
    "your trace stops one cycle early.\nIt needs a row for cycle 0 as well as one for each cycle.",
)
cohort_trace.mistake(
    "loop runs past the last row",
    _overruns_its_table,
    "you ask for a position past the end of an array.\n"
    "The trace needs a row for cycle 0 as well as one for each cycle, and its last is "
    "`n_cycles`.",
)
cohort_trace.mistake(
    "cycle 0 left out",
    lambda m0, P, n_cycles: cohort_trace(m0, P, n_cycles)[1:],
    "your trace starts at cycle 1.\nIts first row, row 0, is the cohort before anyone moves.",
)
cohort_trace.mistake(
    "last row not filled",
    lambda m0, P, n_cycles: _filled_up_to(n_cycles - 1, cohort_trace(m0, P, n_cycles)),
    "your last row is still all zeros.\n"
    "The cohort takes `n_cycles` steps, and `range(a, b)` stops just before `b`.",
)
cohort_trace.mistake(
    "cohort not advanced",
    lambda m0, P, n_cycles: [m0, *[m0 @ P] * n_cycles],
    "every row after row 0 is the same.\nEach row comes from the row before it, not from `m0`.",
)
cohort_trace.mistake(
    "P @ m",
    lambda m0, P, n_cycles: cohort_trace(m0, P.T, n_cycles),
    "your rows do not sum to 1.\nThis is what `P @ m` gives. The cohort goes on the left of `P`.",
)
cohort_trace.mistake(
    "starting row not set",
    lambda m0, P, n_cycles: np.zeros((n_cycles + 1, len(m0))),
    "your trace is all zeros.\n"
    "Put `m0` in row 0 before the loop starts. And `t` starts at 0, so check that the loop's "
    "first step fills row 1, and does not overwrite row 0.",
)
cohort_trace.mistake(
    "only the last row returned",
    lambda m0, P, n_cycles: cohort_trace(m0, P, n_cycles)[-1],
    "this is the cohort at the last cycle alone.\nKeep a row for every cycle, and return them all.",
)
cohort_trace.mistake(
    "* for @",
    _multiplies_entry_by_entry,
    "you are putting a whole table where one row or one number belongs.\n"
    "One cycle is the matrix product, `@`, of one row with `P`. A `*` there would give a table.",
)


plan.choice(
    "why_sick_falls",
    "c",
    {
        "a": "`P` is the same in every cycle, so a healthy person's chance of falling sick "
        "stays at 0.30. Look at how many healthy people are left to take that chance.",
        "b": "`p_SD` is 0.20 in every cycle: age changes nothing in this model. Compare the "
        "number of people who enter Sick with the number who leave.",
        "c": "In cycle 4, 0.30 × 0.362 = 0.109 of the cohort falls sick, while "
        "0.35 × 0.394 = 0.138 leaves Sick. Fixed probabilities give changing flows.",
        "d": "The model has no memory, so it cannot know who has been sick before. People who "
        "recover are just as likely to fall sick again.",
    },
    hints=[
        "Does anything in `P` change from one cycle to the next?",
        "The flow into Sick is `p_HS` times the share who are healthy. What happens to that share?",
    ],
)

_SMALL_TRACE = np.array([[1.0, 0.0], [0.9, 0.1], [0.81, 0.19]])
_HSD_COSTS = (cohort_trace(ALL_HEALTHY, HSD_MATRIX, 30), np.array([1000, 3000, 0]))


def _random_trace_and_rewards(rng: np.random.Generator) -> tuple[Array, Array]:
    trace = cohort_trace(*random_run(rng))
    return trace, rng.integers(1, 90, trace.shape[1]) * 50


@plan.function(
    examples=[(_SMALL_TRACE, np.array([200, 50])), _HSD_COSTS],
    random=_random_trace_and_rewards,
    hints=[
        "For one row, you multiply each share by its state's reward and add up: that is `@`.",
        "`@` does this for every row at once when the whole table is on its left.",
    ],
)
def rewards_by_cycle(trace: Array, rewards: Array) -> Array:
    return trace @ rewards


rewards_by_cycle.mistake(
    "* for @",
    lambda trace, rewards: trace * rewards,
    "you have a value for each state in each cycle.\n"
    "`*` multiplies but does not add. Add up each row as well, or let `@` do both.",
)
rewards_by_cycle.mistake(
    "summed over cycles",
    lambda trace, rewards: (trace * rewards).sum(axis=0),
    "you have a total for each state, not for each cycle.\n`axis=1` adds along each row.",
)
rewards_by_cycle.mistake(
    "averaged twice",
    lambda trace, rewards: trace @ rewards / len(rewards),
    "your values are divided by the number of states, as a mean over states would be.\n"
    "The shares in a row sum to 1, so adding up share times reward gives the average person "
    "already.",
)
rewards_by_cycle.mistake(
    "total for per cycle",
    lambda trace, rewards: (trace @ rewards).sum(),
    "{got:,.2f} is the total over all cycles.\nThat comes next. Here, keep one value per cycle.",
)


@plan.function(
    examples=[_HSD_COSTS, (_SMALL_TRACE, np.array([200, 50]))],
    random=_random_trace_and_rewards,
    hints=[
        "Start from the reward in each cycle, as in the last exercise.",
        "`.sum()` adds up an array. Put brackets round the calculation that it should apply to.",
    ],
)
def total_reward(trace: Array, rewards: Array) -> float:
    return float((trace @ rewards).sum())


total_reward.mistake(
    "cycle 0 not counted",
    lambda trace, rewards: total_reward(trace[1:], rewards),
    "{got:,.2f} is exactly one row short.\n"
    "This model also counts cycle 0, when everyone is healthy and costs 1,000.",
)
total_reward.mistake(
    "last cycle not counted",
    lambda trace, rewards: total_reward(trace[:-1], rewards),
    "{got:,.2f} is exactly one row short.\nThis model counts every row, the last one too.",
)
total_reward.mistake(
    "half-cycle correction applied",
    lambda trace, rewards: total_reward((trace[:-1] + trace[1:]) / 2, rewards),
    "{got:,.2f} counts half of the first row and half of the last, as averaging each two rows "
    "does.\n"
    "That is the half-cycle correction of lesson 07. This model counts every row in full.",
)
total_reward.mistake(
    "mean for total",
    lambda trace, rewards: (trace @ rewards).mean(),
    "{got:,.2f} is the average cycle.\nA person lives through all the cycles, so add them up.",
)
total_reward.mistake(
    "only the last cycle counted",
    lambda trace, rewards: trace[-1] @ rewards,
    "{got:,.2f} is the last cycle alone.\nEvery row of the trace earns its reward.",
)
total_reward.mistake(
    "not added up",
    rewards_by_cycle.solution,
    "you have a value for each cycle.\nAdd them up into one number.",
)


def _hsd_model(p_HS: float, c_H: float, c_S: float = 3000, counting: str = "all") -> Model:
    return Model(
        transitions={
            "H": {"H": REST, "S": p_HS, "D": 0.05},
            "S": {"H": 0.15, "S": REST, "D": 0.20},
            "D": {"D": 1},
        },
        start={"H": 1},
        cycles=30,
        counting=counting,
        rewards={
            "cost": Reward(per_year={"H": c_H, "S": c_S}),
            "qaly": Reward(per_year={"H": 1, "S": 0.6}),
        },
    )


@plan.function(
    examples=[(0.2, 400)],
    random=lambda rng: (int(rng.integers(5, 29)) / 100, int(rng.integers(1, 19)) * 50),
    hints=[
        "Copy the `Model(...)` above into the function, after `return`. Two numbers change.",
        "The probability of moving from H to S becomes `p_HS`. `REST` adjusts itself.",
        "Healthy people cost `1000 + c_programme` a year. Sick people cost what they did before.",
    ],
)
def programme_model(p_HS: float, c_programme: float) -> Model:
    return _hsd_model(p_HS, 1000 + c_programme)


programme_model.mistake(
    "programme is free",
    lambda p_HS, c_programme: _hsd_model(p_HS, 1000),
    "your programme costs nothing.\nEach healthy person costs `c_programme` a year more.",
)
programme_model.mistake(
    "usual cost replaced",
    lambda p_HS, c_programme: _hsd_model(p_HS, c_programme),
    "healthy people have lost their usual cost of 1,000.\nThe programme is paid on top of it.",
)
programme_model.mistake(
    "programme charged to the sick too",
    lambda p_HS, c_programme: _hsd_model(p_HS, 1000 + c_programme, 3000 + c_programme),
    "you charge sick people for the programme too.\nOnly healthy people take part.",
)
programme_model.mistake(
    "programme has no effect",
    lambda p_HS, c_programme: _hsd_model(0.30, 1000 + c_programme),
    "people still fall sick with probability 0.30.\nUse the argument `p_HS` in its place.",
)
programme_model.mistake(
    "relative risk for a probability",
    lambda p_HS, c_programme: _hsd_model(0.30 * p_HS, 1000 + c_programme),
    "you have multiplied 0.30 by `p_HS`.\n`p_HS` is the new probability itself.",
)


plan.choice(
    "what_a_trace_hides",
    "b",
    {
        "a": "That is one entry of the trace: row 2, column Sick.",
        "b": "Sick grew by 0.09 in cycle 2, but 0.195 of the cohort fell sick while 0.105 "
        "left. A trace keeps only the net change, and many different flows could give it.",
        "c": "Nobody leaves Dead, so the rise in that column is exactly the new deaths: "
        "0.1425 − 0.05. Which state can people both enter and leave?",
        "d": "Add the Healthy and Sick entries of row 2, and you have it.",
    },
    hints=[
        "Try to work out each one from rows 1 and 2 of the trace, without using `P`.",
        "The change in a column is arrivals minus departures. When does that tell you arrivals?",
    ],
)


@plan.function(
    examples=[(*SMALL_COHORT, 2), (ALL_HEALTHY, HSD_MATRIX, 10), (ALL_HEALTHY, HSD_MATRIX, 0)],
    random=random_run,
    hints=[
        "Two cycles are `m0 @ P @ P`, so `t` cycles are `m0` times `P` to the power `t`.",
        "`np.linalg.matrix_power(P, t)` multiplies `P` by itself as a matrix, `t` times.",
    ],
)
def state_at(m0: Array, P: Array, t: int) -> Array:
    return m0 @ matrix_power(P, t)


state_at.mistake(
    "power taken entry by entry",
    lambda m0, P, t: m0 @ P**t,
    "your cohort sums to {total:.2f}, not 1.\n"
    "This is what `P ** t` gives, which raises each entry to the power by itself. You need a "
    "power of the whole matrix.",
)
state_at.mistake(
    "^ for a power",
    lambda m0, P, t: m0 @ (P ^ t),
    "`^` is not a power in Python.\nA power of a whole matrix is `np.linalg.matrix_power`.",
)
state_at.mistake(
    "P @ m",
    lambda m0, P, t: matrix_power(P, t) @ m0,
    "your cohort sums to {total:.2f}, not 1.\nThe cohort goes on the left of the matrix.",
)
state_at.mistake(
    "one cycle too many",
    lambda m0, P, t: state_at(m0, P, t + 1),
    "this is the cohort one cycle later than was asked.\nAt `t = 0` it should still be `m0`.",
)
state_at.mistake(
    "cohort left out",
    lambda m0, P, t: matrix_power(P, t),
    "this is the matrix for `t` cycles, which is half the answer.\nNow move the cohort with it.",
)
state_at.mistake(
    "multiplied for a power",
    lambda m0, P, t: m0 @ P * t,
    "your cohort sums to {total:.2f}, not 1.\n"
    "You multiply by `t`. The cohort must pass through `P` that many times, which is a power.",
)
