"""Lesson 14: an open cohort, what a drug does to a budget, and the DALYs that it averts."""

import numpy as np

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.lessons._inputs import random_matrix, random_shares

Array = np.ndarray

plan = LessonPlan("budgets_and_burden", title="Budgets and burden", minutes=80, number=14)

P_USUAL = np.array([[0.85, 0.10, 0.05], [0, 0.75, 0.25], [0, 0, 1]])
P_DRUG = np.array([[0.89, 0.06, 0.05], [0, 0.75, 0.25], [0, 0, 1]])
NEW = np.array([1500, 0, 0])
TODAY = np.array([10_000, 4000, 0])
COSTS = np.array([1000, 8000, 0])
UPTAKE = np.array([0.10, 0.25, 0.40, 0.50, 0.60])
SHORT_TRACE = np.array([[1, 0, 0], [0.8, 0.1, 0.1], [0.5, 0.2, 0.3], [0.1, 0.3, 0.6]])


def _patients(rng: np.random.Generator, n_states: int) -> Array:
    return np.append(rng.permutation(9)[: n_states - 1] * 100 + 100, 0)


def _random_open_cohort(rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """No state is empty: some have died already, and some are diagnosed only at death.

    The numbers are not round, so that a year's moves come to fractions of people.
    """
    n_states = int(rng.integers(3, 5))
    m, new = (rng.permutation(9)[:n_states] + 1 for _ in range(2))
    return 1111 * m, random_matrix(rng, n_states), 100 * new


def _random_uptake(rng: np.random.Generator) -> Array:
    return (rng.permutation(18)[: rng.integers(5, 8)] + 1) / 20


@plan.function(
    examples=[(np.array([2000, 1000, 0]), P_USUAL, NEW), (TODAY, P_DRUG, NEW)],
    random=_random_open_cohort,
    hints=[
        "First move the patients who are already there, as in lesson 01.",
        "Then add `new`, which has an entry for each state.",
    ],
)
def next_year(m: Array, P: Array, new: Array) -> Array:
    return m @ P + new


next_year.mistake(
    "new patients moved too",
    lambda m, P, new: (m + new) @ P,
    "the new patients have already had a year's risks.\n"
    "In this model they are first counted at the start of the next year, after the others move.",
)
next_year.mistake(
    "cohort left closed",
    lambda m, P, new: m @ P,
    "nobody new arrives.\nAn open cohort gains `new` every year.",
)
next_year.mistake(
    "matrix on the wrong side",
    lambda m, P, new: P @ m + new,
    "this is what `P @ m` gives.\nEach row of `P` says where people go from that state, so which "
    "side of `P` should the patients be on?",
)
next_year.mistake(
    "last year counted again",
    lambda m, P, new: m + next_year(m, P, new),
    "last year's patients are in your result twice.\n"
    "`m @ P` is not the change in the year. It is where all of them now are, stayers included.",
)


def _trace(m0: Array, matrices: list[Array], arrivals: list[Array]) -> Array:
    rows = [m0]
    for P, new in zip(matrices, arrivals, strict=True):
        rows.append(next_year(rows[-1], P, new))
    return np.array(rows, dtype=float)


@plan.function(
    examples=[(np.zeros(3, dtype=int), P_USUAL, NEW, 3), (TODAY, P_DRUG, NEW, 5)],
    random=lambda rng: (*_random_open_cohort(rng), int(rng.integers(5, 9))),
    hints=[
        "It is `cohort_trace` from lesson 01, with a different step.",
        "Make `n_years + 1` rows of zeros, put `m0` in the first, and fill each from the last.",
    ],
)
def open_trace(m0: Array, P: Array, new: Array, n_years: int) -> Array:
    return _trace(m0, [P] * n_years, [new] * n_years)


open_trace.mistake(
    "new patients in one year only",
    lambda m0, P, new, n_years: _trace(m0, [P] * n_years, [new] + [0 * new] * (n_years - 1)),
    "new patients arrive in the first year, and never again.\nThey come every year.",
)
open_trace.mistake(
    "new patients never move",
    lambda m0, P, new, n_years: (
        open_trace(m0, P, 0 * new, n_years) + np.outer(range(n_years + 1), new)
    ),
    "new patients pile up, and never progress or die.\n"
    "From the year after they arrive, they move like everyone else.",
)
open_trace.mistake(
    "year 0 left out",
    lambda m0, P, new, n_years: open_trace(m0, P, new, n_years)[1:],
    "your trace starts in year 1.\nIts first row is `m0`.",
)

steady_stable = plan.value(
    "steady_stable",
    1500 / 0.11,
    relative=1e-4,
    hints=[
        "The number stops changing when as many leave Stable each year as arrive.",
        "On the drug, what share of the stable patients leave in a year, by either route?",
        "That share, times the number that you want, equals 1,500.",
    ],
)
steady_stable.mistake(
    "deaths forgotten",
    1500 / 0.06,
    "this is the level if the only way out were to Advanced.\nPeople leave Stable by dying too.",
)
steady_stable.mistake(
    "usual care",
    10_000,
    "this is the number under usual care.\nUse the Stable row of the drug's matrix.",
)
steady_stable.mistake(
    "stayers for leavers",
    1500 / 0.89,
    "you divide by the share who stay.\nIt is those who leave that the new patients replace.",
)
steady_stable.mistake(
    "scaled by progression alone",
    10_000 * 0.10 / 0.06,
    "this is today's 10,000, scaled by the fall in the chance of advancing.\n"
    "People leave Stable by dying too, and the drug does not slow that.",
)
steady_stable.symptom(
    "not yet settled",
    lambda got: (
        "this is a little short of the steady level.\n"
        "If you ran a trace, was it long enough to settle? Or balance those who come and go."
        if 13_000 < got < 1500 / 0.11
        else None
    ),
)


@plan.function(
    examples=[(P_USUAL, P_DRUG, 0.25), (P_USUAL, P_DRUG, 0.1)],
    random=lambda rng: (random_matrix(rng, 3), random_matrix(rng, 3), rng.integers(11, 19) / 20),
    hints=[
        "It is a weighted average of the two matrices.",
        "The drug's matrix has the weight `share`. What is the weight of the other?",
    ],
)
def blended_matrix(P_usual: Array, P_drug: Array, share: float) -> Array:
    return (1 - share) * P_usual + share * P_drug


blended_matrix.mistake(
    "weights swapped",
    lambda P_usual, P_drug, share: blended_matrix(P_drug, P_usual, share),
    "the weights are the wrong way round.\n`share` is the share who take the drug.",
)
blended_matrix.mistake(
    "usual care not reduced",
    lambda P_usual, P_drug, share: P_usual + share * P_drug,
    "your rows sum to more than 1.\nWhoever takes the drug is no longer on usual care.",
)
blended_matrix.mistake(
    "only the treated",
    lambda P_usual, P_drug, share: share * P_drug,
    "your rows sum to less than 1.\nThose who do not take the drug move too.",
)
blended_matrix.mistake(
    "geometric mean",
    lambda P_usual, P_drug, share: P_usual ** (1 - share) * P_drug**share,
    "this is a geometric mean of the matrices, so its rows need not sum to 1.\n"
    "The people in the two groups add up, so the blend is an ordinary weighted average.",
)


def _random_launch(rng: np.random.Generator) -> tuple[Array, ...]:
    m0, P, new = _random_open_cohort(rng)
    return m0, P, random_matrix(rng, len(P)), new, _random_uptake(rng)


def _with_shares(m0: Array, P_usual: Array, P_drug: Array, new: Array, shares: Array) -> Array:
    matrices = [blended_matrix(P_usual, P_drug, share) for share in shares]
    return _trace(m0, matrices, [new] * len(shares))


@plan.function(
    examples=[(TODAY, P_USUAL, P_DRUG, NEW, UPTAKE[:3]), (TODAY, P_USUAL, P_DRUG, NEW, UPTAKE)],
    random=_random_launch,
    hints=[
        "Start from your `open_trace`. This time the trace has `len(uptake)` rows.",
        "Inside the loop, blend a matrix for that year before you take the step.",
        "Row `t + 1` comes from row `t` and `uptake[t]`, for `t` in `range(len(uptake) - 1)`.",
    ],
)
def trace_with_uptake(m0: Array, P_usual: Array, P_drug: Array, new: Array, uptake: Array) -> Array:
    return _with_shares(m0, P_usual, P_drug, new, uptake[:-1])


trace_with_uptake.mistake(
    "next year's uptake",
    lambda m0, P_usual, P_drug, new, uptake: _with_shares(m0, P_usual, P_drug, new, uptake[1:]),
    "each step uses the uptake of the year that it leads to.\n"
    "The patients at the start of year 1 are the result of year 0's treatment.",
)
trace_with_uptake.mistake(
    "a year too many",
    lambda m0, P_usual, P_drug, new, uptake: _with_shares(m0, P_usual, P_drug, new, uptake),
    "your trace runs a year past the budget.\nIt has one row for each entry of `uptake`.",
)
trace_with_uptake.mistake(
    "uptake never grows",
    lambda m0, P_usual, P_drug, new, uptake: _with_shares(
        m0, P_usual, P_drug, new, np.full(len(uptake) - 1, uptake[0])
    ),
    "uptake stays at its first value.\n"
    "Each year's step needs a matrix blended with that year's uptake.",
)


def _random_budget(rng: np.random.Generator) -> tuple[Array, Array, int, Array]:
    uptake = _random_uptake(rng)
    trace = rng.integers(100, 6000, (len(uptake), 3))
    return trace, _patients(rng, 3) * 10, int(rng.integers(1, 9)) * 450, uptake


@plan.function(
    examples=[(np.array([[105, 50, 0], [200, 40, 30]]), COSTS, 2999, UPTAKE[:2])],
    random=_random_budget,
    hints=[
        "`trace @ costs` is each year's cost of care.",
        "`trace[:, 0]` is the number of stable patients in each year. A share of them is treated.",
        "Each treated patient costs `c_drug` on top of their care.",
    ],
)
def spending(trace: Array, costs: Array, c_drug: float, uptake: Array) -> Array:
    return trace @ costs + trace[:, 0] * uptake * c_drug


spending.mistake(
    "uptake ignored",
    lambda trace, costs, c_drug, uptake: spending(trace, costs, c_drug, 1),
    "you buy the drug for every stable patient.\nOnly the share in `uptake` takes it.",
)
spending.mistake(
    "drug for all the living",
    lambda trace, costs, c_drug, uptake: trace @ costs + trace[:, :-1].sum(1) * uptake * c_drug,
    "you buy the drug for patients with advanced disease too.\nOnly the stable take it.",
)
spending.mistake(
    "drug only",
    lambda trace, costs, c_drug, uptake: spending(trace, 0 * costs, c_drug, uptake),
    "this is the drug bill alone.\nThe payer also pays for everyone's care.",
)
spending.mistake(
    "years added up",
    lambda trace, costs, c_drug, uptake: spending(trace, costs, c_drug, uptake).sum(),
    "this is the total over all the years.\nA budget is set year by year, so keep them apart.",
)
spending.mistake(
    "spending to date",
    lambda *budget: spending(*budget).cumsum(),
    "each of these is the spending of all the years so far.\n"
    "A budget is set year by year, so give each year's own.",
)
spending.mistake(
    "drug in place of care",
    lambda trace, costs, c_drug, uptake: spending(trace, costs, c_drug - costs[0], uptake),
    "in your result, those on the drug cost nothing for their care.\n"
    "The price of the drug comes on top of the cost of Stable.",
)

plan.choice(
    "why_not_affordable",
    "c",
    {
        "a": "Both analyses use the same matrices and prices, and both are right.",
        "b": "Discounting at 3% would take only a little off five years' spending.",
        "c": "Cost-effectiveness is value for money, per patient and over a lifetime. A budget "
        "asks how much money, for all the patients, and how soon.",
        "d": "The savings on advanced disease are in both analyses: `spending` includes all care.",
    },
    hints=[
        "Would the ICER change if there were ten times as many patients?",
        "Would the budget impact?",
    ],
)


def _random_life(rng: np.random.Generator) -> Array:
    P = random_matrix(rng, int(rng.integers(3, 5)))
    m0 = np.append(random_shares(rng, len(P) - 1), 0)
    trace = open_trace(m0, P, 0 * m0, int(rng.integers(5, 8))).round(3)
    trace[:, -1] = (1 - trace[:, :-1].sum(axis=1)).round(3)  # so that rounding loses nobody
    return trace


def _random_disability(rng: np.random.Generator) -> tuple[Array, Array]:
    trace = _random_life(rng)
    return trace, _patients(rng, trace.shape[1]) / 1000


@plan.function(
    examples=[(SHORT_TRACE, np.array([0.10, 0.45, 0]))],
    random=_random_disability,
    hints=[
        "A disability weight is a reward for a year in a state, as a cost is.",
        "Multiply the trace by the weights, and add over all states and all rows.",
    ],
)
def years_with_disability(trace: Array, weights: Array) -> float:
    return float((trace @ weights).sum())


years_with_disability.mistake(
    "weights taken for utilities",
    lambda trace, weights: (trace[:, :-1] @ (1 - weights[:-1])).sum(),
    "you count the health that is left, as a QALY does.\n"
    "A disability weight is already the share of health that is lost.",
)
years_with_disability.mistake(
    "weights reversed",
    lambda trace, weights: years_with_disability(trace, 1 - weights),
    "your result weights each year by 1 less its disability weight, as if that were a utility.\n"
    "A disability weight is already the share of health that is lost.",
)
years_with_disability.mistake(
    "year 0 left out",
    lambda trace, weights: years_with_disability(trace[1:], weights),
    "your total is one row short.\nThe first row counts too.",
)
years_with_disability.mistake(
    "half-cycle correction",
    lambda trace, weights: ((trace[:-1] + trace[1:]) @ weights).sum() / 2,
    "{got:.2f} is what the trapezium rule gives, with the first and last rows halved.\n"
    "That is a sound rule, but in this exercise every row counts in full.",
)
years_with_disability.mistake(
    "mean for total",
    lambda trace, weights: (trace @ weights).mean(),
    "{got:.2f} is the disability of an average year.\nYLD is the total over all the years.",
)


def _random_deaths(rng: np.random.Generator) -> tuple[Array, Array]:
    trace = _random_life(rng)
    trace[2] = trace[1]  # a year with no deaths
    return trace, np.sort(rng.permutation(40)[: len(trace)])[::-1] + 2.5


@plan.function(
    examples=[(SHORT_TRACE, np.array([30.0, 29.0, 28.0, 27.0]))],
    random=_random_deaths,
    hints=[
        "The last column, `trace[:, -1]`, is everyone who has died so far.",
        "The new deaths in row `t` are its dead less those of the row before. `np.diff` gives "
        "them for rows 1 onwards.",
        "So they line up with `life_left[1:]`. Multiply, and add up.",
    ],
)
def years_of_life_lost(trace: Array, life_left: Array) -> float:
    return float(np.diff(trace[:, -1]) @ life_left[1:])


years_of_life_lost.mistake(
    "the dead die again",
    lambda trace, life_left: trace[:, -1] @ life_left,
    "each death is counted again in every later year.\n"
    "The Dead column holds all who have died so far. Who is new in it?",
)
years_of_life_lost.mistake(
    "age a year too young",
    lambda trace, life_left: np.diff(trace[:, -1]) @ life_left[:-1],
    "you use the years left at the row before each death.\n"
    "Those who first appear as dead in row `t` lose `life_left[t]`.",
)
years_of_life_lost.mistake(
    "everyone dies at the starting age",
    lambda trace, life_left: trace[-1, -1] * life_left[0],
    "every death loses as much as one at the starting age.\nA later death loses fewer years.",
)


@plan.function(
    examples=[(200, 700, 3.0, 1.0), (28_000, 53_000, 27.5, 26.0)],
    random=lambda rng: (
        *(rng.choice(np.arange(1, 40), 2, replace=False) * 100).tolist(),  # it may save money
        int(rng.integers(40, 90)) / 10,
        int(rng.integers(5, 35)) / 10,
    ),
    hints=[
        "As in an ICER, divide the extra cost by the health gained.",
        "The health gained is the DALYs that no longer happen. Which strategy has more?",
    ],
)
def cost_per_daly_averted(
    cost_usual: float, cost_drug: float, dalys_usual: float, dalys_drug: float
) -> float:
    return (cost_drug - cost_usual) / (dalys_usual - dalys_drug)


cost_per_daly_averted.mistake(
    "DALYs taken for a gain",
    lambda c0, c1, d0, d1: (c1 - c0) / (d1 - d0),
    "a drug that costs more and does good comes out negative.\n"
    "The ratio is the cost that the drug adds, over the DALYs that it takes away. DALYs are a "
    "loss, so the gain is the fall in them.",
)
cost_per_daly_averted.mistake(
    "average ratio",
    lambda c0, c1, d0, d1: c1 / d1,
    "this is the drug's cost over the DALYs that remain.\nCompare it with usual care.",
)
cost_per_daly_averted.mistake(
    "upside down",
    lambda c0, c1, d0, d1: (d0 - d1) / (c1 - c0),
    "this is DALYs averted per dollar.\nThe cost goes on top.",
)

net_dalys_averted = plan.value(
    "net_dalys_averted",
    1000 * (1.4 - 26_000 / 5000),
    hints=[
        "How many DALYs would 26,000 dollars have averted elsewhere, at 5,000 each?",
        "Take those from the drug's 1.4, and then scale up to 1,000 patients. Keep the sign.",
    ],
)
net_dalys_averted.mistake(
    "nothing displaced",
    1400,
    "these are the DALYs that the drug averts.\nTake away those that its cost would have averted.",
)
net_dalys_averted.mistake(
    "sign reversed",
    3800,
    "the size is right, but a positive number says that the drug does more good than harm.\n"
    "Which averts more: the drug, or the care that it displaces?",
)
net_dalys_averted.mistake("one patient", -3.8, "this is for one patient.\nThere are 1,000.")
net_dalys_averted.mistake(
    "displaced for one patient",
    1400 - 26_000 / 5000,
    "this sets the gain of 1,000 patients against the care that one patient's cost displaces.\n"
    "Each of them costs 26,000 dollars.",
)


def _random_cap(rng: np.random.Generator) -> tuple[Array, Array, int]:
    treated = rng.permutation(20)[:5] * 100 + 500
    return treated, rng.permutation(30)[:5] * 100_000, int(rng.integers(2, 9)) * 1_000_000


@plan.function(
    examples=[
        (np.array([1000, 2000]), np.array([0, 500_000]), 4_000_000),
        (np.array([2000, 2100, 2200]), np.array([0, 1_000_000, 3_000_000]), 4_000_000),
    ],
    random=_random_cap,
    hints=[
        "In each year the impact is `price * treated - savings`. Set that equal to `cap`.",
        "That gives a highest price for each year. Which of them suits every year?",
    ],
)
def affordable_price(treated: Array, savings: Array, cap: float) -> float:
    return float(((cap + savings) / treated).min())


affordable_price.mistake(
    "savings ignored",
    lambda treated, savings, cap: cap / treated.max(),
    "the drug bill alone is held to the cap.\n"
    "What is saved on care can go on the drug too, so it raises each year's limit.",
)
affordable_price.mistake(
    "savings taken for costs",
    lambda treated, savings, cap: affordable_price(treated, -savings, cap),
    "the more that is saved, the lower your price.\nDo savings leave less for the drug, or more?",
)
affordable_price.mistake(
    "easiest year",
    lambda treated, savings, cap: ((cap + savings) / treated).max(),
    "this price fits only the easiest year.\nIt has to fit them all.",
)
affordable_price.mistake(
    "last year only",
    lambda treated, savings, cap: (cap + savings[-1]) / treated[-1],
    "this price fits the last year.\nAn earlier one can be tighter, before the savings grow.",
)
affordable_price.mistake(
    "busiest year only",
    lambda treated, savings, cap: ((cap + savings) / treated)[treated.argmax()],
    "this price fits the year with the most patients.\n"
    "A year with fewer can be tighter, if its savings are smaller.",
)
