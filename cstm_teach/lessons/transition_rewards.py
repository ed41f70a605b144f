"""Lesson 02: the dynamics array, and rewards that are earned by moving."""

import numpy as np
from numpy.linalg import matrix_power

from cstm_teach.checks.plan import LessonPlan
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

plan = LessonPlan(
    "transition_rewards", title="Transition rewards and the dynamics array", minutes=95, number=2
)


@plan.function(
    examples=[SMALL_COHORT, (HSD_MATRIX[0], HSD_MATRIX)],
    random=random_cohort,
    hints=[
        "Each row of `P` must be multiplied by the share of people who start in that row's state.",
        "`np.diag(m)` puts the shares on a diagonal. The equation above is a matrix product, `@`.",
    ],
)
def flows(m: Array, P: Array) -> Array:
    return np.diag(m) @ P


flows.mistake(
    "columns scaled",
    lambda m, P: P @ np.diag(m),
    "you have scaled the columns of `P`, not its rows.\n"
    "`m * P` and `P @ np.diag(m)` both do that. A flow depends on how many people are in the "
    "state that it comes from, and that is the row.",
)
flows.mistake(
    "* for @",
    lambda m, P: np.diag(m) * P,
    "only the people who stay are left: everything off the diagonal is 0.\n"
    "This is what `np.diag(m) * P` gives, as `*` multiplies entry by entry. The matrix product "
    "is `@`.",
)
flows.mistake(
    "flows added up",
    lambda m, P: m @ P,
    "this is the next state vector, in which the flows are already added up.\n"
    "Keep them apart by turning `m` into a diagonal matrix first.",
)
flows.mistake(
    "destination independent of origin",
    lambda m, P: np.outer(m, m @ P),
    "your people go to the same places, whichever state they come from.\n"
    "Each state's people are shared out by its own row of `P`.",
)
flows.mistake(
    "diagonal taken last",
    lambda m, P: np.diag(m @ P),
    "this is the next state vector, on a diagonal.\n"
    "Its flows are added up already. It is `m` that goes on the diagonal, before it meets `P`.",
)


@plan.function(
    examples=EXAMPLE_RUNS,
    random=random_run,
    hints=[
        "It is the loop of `cohort_trace`, filling a slice at each step in place of a row.",
        "Start with `A = np.zeros((n_cycles + 1, len(m0), len(m0)))`, `A[0] = np.diag(m0)` and "
        "`m = m0`.",
        "In the loop, first fill `A[t + 1]` with the flows out of `m`. Then move the cohort on "
        "with `m = m @ P`.",
    ],
)
def dynamics_array(m0: Array, P: Array, n_cycles: int) -> Array:
    return np.array([np.diag(m0), *(flows(m0 @ matrix_power(P, t), P) for t in range(n_cycles))])


def _first_slice(first: Array, A: Array) -> Array:
    return np.array([first + np.zeros_like(A[0]), *A[1:]])


def _state_vector_in_every_row(m0: Array, P: Array, n_cycles: int) -> Array:
    A = dynamics_array(m0, P, n_cycles)
    A[1:] = A[1:].sum(axis=1, keepdims=True)
    return A


def _overruns_its_array(m0: Array, P: Array, n_cycles: int) -> Array:
    return dynamics_array(m0, P, n_cycles - 1)[n_cycles]


dynamics_array.mistake(
    "T slices for T + 1",
    lambda m0, P, n_cycles: dynamics_array(m0, P, n_cycles - 1),
    "your array stops one cycle early.\nIt needs slice 0 as well as one for each cycle.",
)
dynamics_array.mistake(
    "loop runs past the last slice",
    _overruns_its_array,
    "you ask for a position past the end of an array.\n"
    "`A` needs slice 0 as well as one for each cycle, and its last is `n_cycles`.",
)
dynamics_array.mistake(
    "slice 0 left out",
    lambda m0, P, n_cycles: dynamics_array(m0, P, n_cycles)[1:],
    "your array starts at cycle 1.\nSlice 0 holds the starting cohort, on its diagonal.",
)
dynamics_array.mistake(
    "slice 0 left empty",
    lambda m0, P, n_cycles: _first_slice(0 * m0, dynamics_array(m0, P, n_cycles)),
    "slice 0 is empty.\nIt holds the starting cohort, on its diagonal.",
)
dynamics_array.mistake(
    "slice 0 not diagonal",
    lambda m0, P, n_cycles: _first_slice(m0, dynamics_array(m0, P, n_cycles)),
    "slice 0 holds a copy of the cohort in every row.\n"
    "`A[0] = m0` repeats `m0` to fill the slice. It belongs on the diagonal alone.",
)
dynamics_array.mistake(
    "cohort not advanced",
    lambda m0, P, n_cycles: [np.diag(m0), *[flows(m0, P)] * n_cycles],
    "every slice after slice 0 is the same.\n"
    "Move the cohort on in each step. If you take it from a slice, add up the columns "
    "(`axis=0`): the rows say where people came from.",
)
dynamics_array.mistake(
    "cohort advanced too early",
    lambda m0, P, n_cycles: _first_slice(np.diag(m0), dynamics_array(m0 @ P, P, n_cycles)),
    "your flows are one cycle ahead.\n"
    "A cycle's flows come from the cohort at its start, so slice 1 is the flow out of `m0`.",
)
dynamics_array.mistake(
    "slice multiplied by P",
    lambda m0, P, n_cycles: [np.diag(m0) @ matrix_power(P, t) for t in range(n_cycles + 1)],
    "your rows say where people were at cycle 0, not one cycle ago.\n"
    "This is what `A[t] @ P` gives. Make a fresh diagonal matrix from the cohort in each step.",
)
dynamics_array.mistake(
    "time as the last axis",
    lambda m0, P, n_cycles: np.moveaxis(dynamics_array(m0, P, n_cycles), 0, -1),
    "your array is [from, to, cycle], as it would be in R.\nHere the cycle comes first.",
)
dynamics_array.mistake(
    "state vector for flows",
    _state_vector_in_every_row,
    "after slice 0, every row of a slice is the same.\n"
    "`m @ P` is one state vector, repeated to fill the slice. You need the table of `flows`.",
)

_HSD_ARRAY = dynamics_array(ALL_HEALTHY, HSD_MATRIX, 30)

recovered_in_cycle_2 = plan.value(
    "recovered_in_cycle_2",
    _HSD_ARRAY[2, 1, 0],
    hints=[
        "To recover is to move from Sick to Healthy. Rows are 'from' and columns are 'to'.",
        "Counting from 0, Healthy is 0 and Sick is 1. The entry is `A[cycle, from, to]`.",
    ],
)
recovered_in_cycle_2.mistake(
    "from and to swapped",
    _HSD_ARRAY[2, 0, 1],
    "{got:.3f} is the share who fell sick (and also the share who stayed sick).\n"
    "Rows are 'from' and columns are 'to', and you want from Sick to Healthy.",
)
recovered_in_cycle_2.mistake(
    "probability for a flow",
    HSD_MATRIX[1, 0],
    "{got:.2f} is the chance that a sick person recovers.\n"
    "The question asks for a share of the whole cohort, and only some of it was sick.",
)
recovered_in_cycle_2.mistake(
    "counting from 1",
    _HSD_ARRAY[3, 1, 0],
    "{got:.4f} is the flow in cycle 3, out of those who are sick at cycle 2.\n"
    "Those who recover in cycle 2 were sick at cycle 1. Their flow is in `A[2]`.",
)
recovered_in_cycle_2.mistake(
    "an empty entry",
    0,
    "that entry is 0, yet some people did recover in cycle 2.\n"
    "Cycle 2 is `A[2]`. States count from 0 too: Healthy is 0, Sick is 1 and Dead is 2.",
)
recovered_in_cycle_2.mistake(
    "stock for a flow",
    _HSD_ARRAY[2, :, 0].sum(),
    "{got:.4f} is everyone who is healthy at cycle 2.\n"
    "Most of them never left. Take only those who came from Sick.",
)

_SMALL_ARRAY = dynamics_array(*SMALL_COHORT, 2)


@plan.function(
    examples=[(_SMALL_ARRAY,), (_HSD_ARRAY,)],
    random=lambda rng: (dynamics_array(*random_run(rng)),),
    hints=[
        "The people in a state are all those who moved to it, from anywhere.",
        "The axes are 0: cycle, 1: from, 2: to. `A.sum(axis=...)` removes the axis that you name. "
        "Which one does a trace not have?",
    ],
)
def trace_from_dynamics(A: Array) -> Array:
    return A.sum(axis=1)


trace_from_dynamics.mistake(
    "summed over destinations",
    lambda A: A.sum(axis=2),
    "your trace lags by one cycle.\n"
    "It shows where people came from, which is what adding over 'to' leaves. A trace shows where "
    "they have arrived.",
)
trace_from_dynamics.mistake(
    "summed over cycles",
    lambda A: A.sum(axis=0),
    "you have added the cycles together.\nIn the whole array, axis 0 is the cycle. Keep that one.",
)
trace_from_dynamics.mistake(
    "arrivals left out",
    lambda A: A.diagonal(axis1=1, axis2=2),
    "you count only the people who stayed.\nA state also holds those who have just arrived.",
)


def _earned_entries(R: Array, *_: float) -> Array:
    """Nobody leaves Dead, so whatever those two moves would earn makes no difference."""
    return np.where([[1, 1, 1], [1, 1, 1], [0, 0, 1]], R, 0)


@plan.function(
    examples=[(1000, 3000, 4000), (99.5, 250.5, 900.25)],
    summary=_earned_entries,
    random=lambda rng: tuple((rng.choice(90, size=3, replace=False) * 50 + 50).tolist()),
    hints=[
        "Start with the state costs. Each column holds the cost of the state that people move to.",
        "Then add `ic_D` to the moves in which someone dies. Staying dead is not dying.",
        "The Healthy row is `[c_H, c_S, ic_D]`. Only one other row differs from it.",
    ],
)
def cost_matrix(c_H: float, c_S: float, ic_D: float) -> Array:
    return np.array([[c_H, c_S, ic_D], [c_H, c_S, ic_D], [c_H, c_S, 0]])


_COST_OF_DYING = "A move earns its destination's cost, which for Dead is 0, plus any one-off cost."

cost_matrix.mistake(
    "one-off cost charged every cycle",
    lambda c_H, c_S, ic_D: [[c_H, c_S, ic_D]] * 3,
    "the dead pay the cost of dying again every year.\nDead to Dead is staying, not dying.",
)
cost_matrix.mistake(
    "only the sick pay for dying",
    lambda c_H, c_S, ic_D: [[c_H, c_S, 0], [c_H, c_S, ic_D], [0, 0, 0]],
    "those who die while healthy cost nothing.\n"
    "Everyone who dies pays `ic_D`, whichever state they leave.",
)
cost_matrix.mistake(
    "a year of care added to dying",
    lambda c_H, c_S, ic_D: [[c_H, c_S, c_H + ic_D], [c_H, c_S, c_S + ic_D], [0, 0, 0]],
    f"dying also costs a year in the state that was left.\n{_COST_OF_DYING}",
)
cost_matrix.mistake(
    "a year of sickness added to dying",
    lambda c_H, c_S, ic_D: [[c_H, c_S, ic_D], [c_H, c_S, c_S + ic_D], [0, 0, 0]],
    f"the sick who die also pay for a year of sickness.\n{_COST_OF_DYING}",
)
cost_matrix.mistake(
    "origin's reward for the destination's",
    lambda c_H, c_S, ic_D: [[c_H, c_H, c_H + ic_D], [c_S, c_S, c_S + ic_D], [0, 0, 0]],
    "you charge the cost of the state that people leave.\n"
    "A move earns the reward of the state that it goes to, so each state's cost fills a column.",
)
cost_matrix.mistake(
    "transposed matrix",
    lambda *costs: cost_matrix(*costs).T,
    "your rows and columns are swapped.\nAs in `P`, rows are 'from' and columns are 'to'.",
)
cost_matrix.mistake(
    "staying is free",
    lambda *costs: cost_matrix(*costs) * (1 - np.eye(3)),
    "people who stay where they are cost nothing.\n"
    "Staying is a move too, and it earns that state's cost for the year.",
)


def _wrong_cost_of_dying(R: Array, c_H: float, c_S: float, ic_D: float) -> str | None:
    if R[0, 2] == c_H + ic_D or R[1, 2] == c_S + ic_D:
        return f"dying also costs a year in the state that was left.\n{_COST_OF_DYING}"
    if R[0, 2] == 0 or R[1, 2] == 0:
        return "some deaths cost nothing.\n`ic_D` is paid on both moves into Dead."
    if R[2, 2] == ic_D:
        return "the dead pay the cost of dying again every year.\nDead to Dead is not dying."
    return None


cost_matrix.symptom("cost of dying misplaced", _wrong_cost_of_dying)


@plan.function(
    examples=[(1.0, 0.6, 0.1)],
    summary=_earned_entries,
    random=lambda rng: tuple((rng.integers([80, 40, 2], [99, 75, 20]) / 100).tolist()),
    hints=[
        "Fill each column with the utility of the state that people move to. Dead has 0.",
        "One entry is then different: the move from Healthy to Sick, in row 0 and column 1.",
        "Someone who has just fallen sick has the utility of Sick, less `du_HS`.",
    ],
)
def utility_matrix(u_H: float, u_S: float, du_HS: float) -> Array:
    return np.array([[u_H, u_S - du_HS, 0], [u_H, u_S, 0], [u_H, u_S, 0]])


utility_matrix.mistake(
    "transposed matrix",
    lambda *utilities: utility_matrix(*utilities).T,
    "your rows and columns are swapped.\nAs in `P`, rows are 'from' and columns are 'to'.",
)
utility_matrix.mistake(
    "origin's reward for the destination's",
    lambda u_H, u_S, du_HS: [[u_H, u_H - du_HS, u_H], [u_S, u_S, u_S], [0, 0, 0]],
    "you give the utility of the state that people leave.\n"
    "A move earns the reward of the state that it goes to, so each utility fills a column.",
)
utility_matrix.mistake(
    "the dead earn QALYs",
    lambda *utilities: utility_matrix(*utilities) + np.diag([0, 0, 1]),
    "the dead earn a QALY every year.\n"
    "Dead to Dead is 1 in `P`, but this matrix holds rewards, not probabilities.",
)
utility_matrix.mistake(
    "loss given back on recovery",
    lambda u_H, u_S, du_HS: [[u_H, u_S - du_HS, 0], [u_H + du_HS, u_S, 0], [0, 0, 0]],
    "people get `du_HS` back when they recover.\n"
    "It was lost once, in the year they fell sick. Recovering earns just the utility of Healthy.",
)
utility_matrix.mistake(
    "loss as a share",
    lambda u_H, u_S, du_HS: utility_matrix(u_H, u_S, u_S * du_HS),
    "falling sick takes away a share `du_HS` of the utility of Sick.\n"
    "The loss is an amount of QALYs, not a percentage, and the whole of it is taken off.",
)
utility_matrix.mistake(
    "one-off loss in every cycle",
    lambda u_H, u_S, du_HS: utility_matrix(u_H, u_S - du_HS, 0),
    "people lose `du_HS` in every year of sickness: your Healthy and Sick rows are the same.\n"
    "Only those who have just fallen sick lose it.",
)


def _wrong_decrement(R: Array, u_H: float, u_S: float, du_HS: float) -> str | None:
    advice = "\nSomeone who has just fallen sick has the utility of Sick, less `du_HS`."
    if np.isclose(R[1, 1], u_S - du_HS):
        return (
            "people lose `du_HS` in every year of sickness.\nOnly those who have just arrived do."
        )
    for value, headline in [
        (u_H - du_HS, "you take `du_HS` from the utility of Healthy."),
        (u_S + du_HS, "falling sick makes people feel better."),
        (u_S, "falling sick carries no one-off loss."),
        (du_HS, "the move to Sick earns only the one-off amount."),
        (-du_HS, "the move to Sick earns only the one-off amount."),
    ]:
        if np.isclose(R[0, 1], value):
            return headline + advice
    return None


utility_matrix.symptom("decrement misplaced", _wrong_decrement)


def _random_array_and_rewards(rng: np.random.Generator) -> tuple[Array, Array]:
    A = dynamics_array(*random_run(rng))
    return A, rng.integers(1, 90, A.shape[1:]) * 50


@plan.function(
    examples=[
        (_SMALL_ARRAY, np.array([[200, 1000], [200, 0]])),
        (_HSD_ARRAY, cost_matrix(1000, 3000, 4000)),
    ],
    random=_random_array_and_rewards,
    hints=[
        "Multiply each flow by its own reward, entry by entry. Then add up each slice.",
        "`A * R` multiplies every slice by `R`. You then want to keep only the cycle axis.",
        "`.sum(axis=(1, 2))` adds over both 'from' and 'to'.",
    ],
)
def rewards_per_cycle(A: Array, R: Array) -> Array:
    return (A * R).sum(axis=(1, 2))


rewards_per_cycle.mistake(
    "@ for *",
    lambda A, R: (A @ R).sum(axis=(1, 2)),
    "each flow is earning the rewards of other moves.\n"
    "This is what `A @ R` gives. Here each flow meets its own reward alone, so use `*`.",
)
rewards_per_cycle.mistake(
    "not added up",
    lambda A, R: A * R,
    "this is `Y`, with a reward for every move.\nNow add up each slice, to get one value a cycle.",
)
rewards_per_cycle.mistake(
    "summed over origins only",
    lambda A, R: (A * R).sum(axis=1),
    "you still have a value for each destination.\nAdd over both axes of a slice: 1 and 2.",
)
rewards_per_cycle.mistake(
    "total for per cycle",
    lambda A, R: (A * R).sum(),
    "{got:,.2f} is the total over all cycles.\nKeep one value for each cycle.",
)
rewards_per_cycle.mistake(
    "cycle 0 not counted",
    lambda A, R: rewards_per_cycle(A[1:], R),
    "you are exactly one cycle short.\nThis model also counts slice 0, before anyone moves.",
)
rewards_per_cycle.mistake(
    "summed over cycles",
    lambda A, R: (A * R).sum(axis=(0, 1)),
    "you have a total for each state, not for each cycle.\n"
    "The axes that you name disappear, and axis 0 is the cycle. Name the other two.",
)


@plan.function(
    examples=[HSD_PROBABILITIES],
    random=random_hsd_probabilities,
    hints=[
        "Go row by row, and ask where each move of the three-state model now arrives.",
        "Falling sick always leads to Stemp, and dying to Dtemp. Nobody stays in either.",
        "Stemp and S have the same row: recover to H, stay sick in S, or die into Dtemp. Dtemp "
        "and D have the same row too.",
    ],
)
def expanded_matrix(p_HS: float, p_HD: float, p_SH: float, p_SD: float) -> Array:
    sick, dead = [p_SH, 0, 1 - p_SH - p_SD, p_SD, 0], [0, 0, 0, 0, 1]
    return np.array([[1 - p_HS - p_HD, p_HS, 0, p_HD, 0], sick, sick, dead, dead])


def _with_row(row: int, values: Array, P: Array) -> Array:
    return np.vstack([P[:row], values, P[row + 1 :]])


expanded_matrix.mistake(
    "temporary state has no risks",
    lambda *p: _with_row(1, np.eye(5)[2], expanded_matrix(*p)),
    "everyone in Stemp goes on to S.\n"
    "The newly sick are sick: they recover and die with the same probabilities as those in S.",
)
expanded_matrix.mistake(
    "people stay in the temporary state",
    lambda *p: _with_row(1, expanded_matrix(*p)[1, [0, 2, 1, 3, 4]], expanded_matrix(*p)),
    "the newly sick can stay in Stemp, and would bear its one-off loss again.\n"
    "Stemp lasts one cycle. Those who are still sick after it are in S.",
)
expanded_matrix.mistake(
    "deaths skip the temporary state",
    lambda *p: np.vstack([expanded_matrix(*p)[:3, [0, 1, 2, 4, 3]], expanded_matrix(*p)[3:]]),
    "people die straight into D, so nobody pays for dying.\nEvery death arrives in Dtemp first.",
)
expanded_matrix.mistake(
    "deaths from S skip the temporary state",
    lambda *p: _with_row(2, expanded_matrix(*p)[2, [0, 1, 2, 4, 3]], expanded_matrix(*p)),
    "those who die in S go straight into D, so they never pay for dying.\n"
    "Every death arrives in Dtemp first.",
)


def _misplaced_move(P: Array, *_: float) -> str | None:
    for state, total in zip(["H", "Stemp", "S", "Dtemp", "D"], P.sum(axis=1), strict=True):
        if not np.isclose(total, 1):
            return f"your {state} row sums to {total:g}, not 1.\nEveryone must end up somewhere."
    if P[1, 1] or P[3, 3]:
        return (
            "people can stay in a temporary state, and earn its one-off reward again.\n"
            "After one cycle they must leave: those who stay sick go to S, and the dead go to D."
        )
    if P[0, 2] or P[:3, 4].any():
        return "some people skip a temporary state.\nFalling sick leads to Stemp, dying to Dtemp."
    return None


expanded_matrix.symptom("temporary state misused", _misplaced_move)


plan.choice(
    "needs_more_states",
    "c",
    {
        "a": "That is a reward on one move, from Sick to Healthy: one entry of `R`.",
        "b": "The array keeps the two moves into Dead apart, so each has its own entry in `R`.",
        "c": "The array records moves, but everyone in Sick still shares one row of `P`. When "
        "the past changes a probability, it needs a state of its own. Lesson 09 builds these.",
        "d": "Multiply the Healthy-to-Sick entry of each slice by the number of beds. No "
        "probability changes, so `A` already holds what you need.",
    },
    hints=[
        "Which of these changes what people earn, and which changes where they go next?",
        "`R` is applied after the cohort has been run, so it cannot alter anyone's path.",
    ],
)


plan.choice(
    "why_above_one",
    "b",
    {
        "a": "Every slice sums to exactly 1, so nobody is created. Follow one person who falls "
        "sick, recovers and carries on: what can happen to them next?",
        "b": "The sum counts episodes, and one person can have several. That is right for "
        "planning hospital beds, and wrong for telling someone their risk.",
        "c": "Those people are in the Sick-to-Sick entry, which this sum leaves out. Only moves "
        "from Healthy were added.",
        "d": "Nobody moves in slice 0: its Healthy-to-Sick entry is 0, so it adds nothing.",
    },
    hints=[
        "Does the sum count people, or events?",
        "Look at the diagram. Can one person travel along the same arrow twice?",
    ],
)


@plan.function(
    examples=[(_HSD_ARRAY[:3],), (_HSD_ARRAY,)],
    random=lambda rng: (dynamics_array(*random_run(rng, 3)),),
    hints=[
        "`A[1:, 1, 2]` is the flow from Sick to Dead in every cycle from 1 on.",
        "New deaths are the flow from Healthy to Dead plus the flow from Sick to Dead. Divide "
        "one array by the other.",
    ],
)
def deaths_from_sick(A: Array) -> Array:
    return A[1:, 1, 2] / A[1:, :2, 2].sum(axis=1)


deaths_from_sick.also_accept(lambda A: [0, *deaths_from_sick(A)])  # as the paper has it
deaths_from_sick.mistake(
    "earlier deaths counted",
    lambda A: A[1:, 1, 2] / A[1:, :, 2].sum(axis=1),
    "you divide by everyone who is dead, not by the new deaths.\nLeave out Dead to Dead.",
)
deaths_from_sick.mistake(
    "cycle 0 included",
    lambda A: [np.nan, *deaths_from_sick(A)],
    "you include cycle 0, when nobody has died, and 0 / 0 is `nan` (not a number).\n"
    "Start from slice 1, with `A[1:, ...]`.",
)
deaths_from_sick.mistake(
    "share of the sick who die",
    lambda A: A[1:, 1, 2] / A[1:, 1, :].sum(axis=1),
    "this is the share of the sick who die, which is `p_SD`.\nDivide by that cycle's deaths.",
)
deaths_from_sick.mistake(
    "flow for a share",
    lambda A: A[1:, 1, 2],
    "this is a share of the whole cohort.\nDivide by all the new deaths in the same cycle.",
)
deaths_from_sick.mistake(
    "deaths from Healthy",
    lambda A: 1 - deaths_from_sick(A),
    "this is the share of deaths that come from Healthy.\nSick is state 1, counting from 0.",
)
deaths_from_sick.mistake(
    "odds for a share",
    lambda A: A[1:, 1, 2] / A[1:, 0, 2],
    "you divide by the deaths from Healthy alone.\nDivide by all the new deaths, from both states.",
)
deaths_from_sick.mistake(
    "deaths of all cycles",
    lambda A: A[1:, 1, 2] / A[1:, :2, 2].sum(),
    "you divide by the deaths of all the cycles together.\n"
    "`.sum()` with no axis gives one number. Each cycle needs its own total.",
)


@plan.function(
    examples=[(HSD_MATRIX, 2), (HSD_MATRIX, 30)],
    random=lambda rng: (random_matrix(rng, 3), int(rng.integers(3, 12))),
    hints=[
        "If nobody could leave Sick, the share in Sick would be everyone who had ever been there.",
        "Work on a copy, `Q = P.copy()`, and set its Sick row to `[0, 1, 0]`.",
        "Move the cohort `[1, 0, 0]` on `n_cycles` times with `Q`, and return its Sick entry.",
    ],
    keeps_arguments=True,
)
def risk_of_sickness(P: Array, n_cycles: int) -> float:
    return float(matrix_power(_with_row(1, np.eye(3)[1], P), n_cycles)[0, 1])


risk_of_sickness.mistake(
    "episodes for people",
    lambda P, n_cycles: dynamics_array(ALL_HEALTHY, P, n_cycles)[:, 0, 1].sum(),
    "you count episodes, so someone who relapses is counted again.\n"
    "Change the model so that nobody can fall sick twice.",
)
risk_of_sickness.mistake(
    "prevalence for risk",
    lambda P, n_cycles: matrix_power(P, n_cycles)[0, 1],
    "this is the share who are sick at the last cycle.\n"
    "It misses everyone who has recovered or died since. Stop them from leaving Sick.",
)
risk_of_sickness.mistake(
    "competing risk ignored",
    lambda P, n_cycles: 1 - (1 - P[0, 1]) ** n_cycles,
    "you assume that everyone lives long enough to fall sick.\nSome die first, from Healthy.",
)
risk_of_sickness.mistake(
    "the sick still die",
    lambda P, n_cycles: matrix_power(
        _with_row(1, np.array([0, 1 - P[1, 2], P[1, 2]]), P), n_cycles
    )[0, 1],
    "you have stopped recovery, but people who were sick and then died are not counted.\n"
    "Let nobody leave Sick at all.",
)
risk_of_sickness.mistake(
    "one cycle short",
    lambda P, n_cycles: risk_of_sickness(P, n_cycles - 1),
    "you stop one cycle early.\nThe cohort moves `n_cycles` times.",
)
risk_of_sickness.mistake(
    "the recovered vanish",
    lambda P, n_cycles: matrix_power(_with_row(1, P[1] * [0, 1, 1], P), n_cycles)[0, 1],
    "people still leave Sick, and those who would have recovered now vanish.\n"
    "Change the whole Sick row, so that it sums to 1 and nobody leaves.",
)
risk_of_sickness.mistake(
    "no time limit",
    lambda P, n_cycles: P[0, 1] / (P[0, 1] + P[0, 2]),
    "this is the risk with no limit on time.\n"
    "Count only those who fall sick within `n_cycles` cycles.",
)
