"""Lesson 00: the Python that the rest of the course uses."""

from itertools import count

import numpy as np
import pandas as pd

from cstm_teach.checks.plan import LessonPlan

Array = np.ndarray

plan = LessonPlan("python_for_modellers", title="Python for modellers", minutes=80, number=0)


yearly_cost = plan.value(
    "yearly_cost",
    4 * 85 + 12 * 30,
    hints=[
        "Work out a year of visits and a year of medicine, then add the two.",
        "The visits cost `n_visits * c_visit`. The medicine is paid for 12 times.",
    ],
)
yearly_cost.mistake(
    "monthly cost counted once",
    4 * 85 + 30,
    "{got:,.0f} pays for only one month of medicine.\nA year has 12.",
)
yearly_cost.mistake(
    "yearly cost counted monthly",
    12 * (4 * 85 + 30),
    "{got:,.0f} has four visits every month.\nThere are four in the whole year.",
)
yearly_cost.mistake(
    "monthly cost counted per visit",
    4 * (85 + 30),
    "{got:,.0f} pays for only four months of medicine, as if it came with each visit.\n"
    "A year has 12.",
)
yearly_cost.mistake(
    "one visit counted",
    85 + 12 * 30,
    "{got:,.0f} pays for only one visit.\nThere are `n_visits` in a year.",
)
yearly_cost.mistake(
    "medicine left out", 4 * 85, "{got:,.0f} pays for the visits alone.\nAdd a year of medicine."
)
yearly_cost.mistake(
    "visits left out",
    12 * 30,
    "{got:,.0f} pays for the medicine alone.\nAdd a year of visits.",
)


@plan.function(
    examples=[(0.6, 5), (1.0, 3)],
    # Whole years, so that a loop over them is right.
    random=lambda rng: (int(rng.integers(20, 99)) / 100, int(rng.integers(2, 30))),
    hints=[
        "Each year is worth `utility` QALYs, and there are `years` of them.",
        "Keep the word `return`, and replace the three dots with one name times the other.",
    ],
)
def qalys(utility: float, years: float) -> float:
    return utility * years


qalys.mistake(
    "added for multiplied",
    lambda utility, years: utility + years,
    "{got:g} is more QALYs than there were years.\nEvery year earns the utility, so multiply.",
)
qalys.mistake(
    "QALYs lost for QALYs lived",
    lambda utility, years: (1 - utility) * years,
    "these are the QALYs lost to illness.\nThe question asks for those that are lived.",
)


@plan.function(
    examples=[(1000, 0.03, 10), (700, 0.035, 0), (700, 0.0, 5)],
    random=lambda rng: (
        int(rng.integers(1, 90)) * 100 - 0.5,
        int(rng.integers(1, 9) * 10 + 5) / 1000,
        int(rng.integers(2, 30)),
    ),
    hints=[
        "Divide the amount by the bottom of the fraction, which needs brackets round `1 + rate`.",
        "A power is `**`. For 3% and ten years, the bottom is `(1 + 0.03) ** 10`.",
    ],
)
def present_value(amount: float, rate: float, years: float) -> float:
    return amount / (1 + rate) ** years


present_value.mistake(
    "compounded for discounted",
    lambda amount, rate, years: amount * (1 + rate) ** years,
    "{got:,.2f} is the amount grown with interest, where a later cost should count for less.\n"
    "Multiplying by a factor above 1 does that, and so does dividing by one below 1.",
)
present_value.mistake(
    "1 - rate for 1 / (1 + rate)",
    lambda amount, rate, years: amount * (1 - rate) ** years,
    "{got:,.2f} is close, but a little low.\nTaking off 3% is not the same as dividing by 1.03.",
)
present_value.mistake(
    "continuous discounting",
    lambda amount, rate, years: amount * np.exp(-rate * years),
    "{got:,.2f} is what discounting continuously gives.\n"
    "That is close, but this formula discounts once a year.",
)
present_value.mistake(
    "percentage for a share",
    lambda amount, rate, years: amount / (1 + rate / 100) ** years,
    "you have divided the rate by 100.\nIt is a share already: 3% arrives as 0.03.",
)
present_value.mistake(
    "multiplied for a power",
    lambda amount, rate, years: amount / (1 + rate) * years,
    "you multiply by the years.\nThe years are a power, which takes two stars: `**`.",
)


@plan.function(
    examples=[(1000, 0.1, 3), (1000, 0.05, 10)],
    random=lambda rng: (
        int(rng.integers(1, 50)) * 100,
        int(rng.integers(2, 40)) / 100,
        int(rng.integers(2, 9)),
    ),
    hints=[
        "Follow the loop above. Start a list with the people alive at year 0: `[n_people]`.",
        "Each year, a share `1 - p_die` of those who were alive a year ago is still alive.",
        "Inside `for year in range(n_years):`, append `alive[-1] * (1 - p_die)`. After the loop, "
        "and lined up with `for`, return the list.",
    ],
)
def survivors(n_people: float, p_die: float, n_years: int) -> list[float]:
    return [n_people * (1 - p_die) ** year for year in range(n_years + 1)]


survivors.mistake(
    "year 0 left out",
    lambda *arguments: survivors(*arguments)[1:],
    "your list starts at year 1.\nIts first entry is year 0, when everyone is alive.",
)
survivors.mistake(
    "one year short",
    lambda *arguments: survivors(*arguments)[:-1],
    "your list stops one year early.\n"
    "Years 0 to `n_years` make `n_years + 1` entries, and `range` stops before its last number.",
)
survivors.mistake(
    "one year too many",
    lambda n_people, p_die, n_years: survivors(n_people, p_die, n_years + 1),
    "your list runs one year too long.\nIt holds year 0, and then `n_years` more.",
)
survivors.mistake(
    "the dead kept",
    lambda n_people, p_die, n_years: survivors(n_people, 1 - p_die, n_years),
    "you keep the people who die.\nThe share that survives a year is `1 - p_die`.",
)
survivors.mistake(
    "same deaths every year",
    lambda n_people, p_die, n_years: n_people * (1 - p_die * np.arange(n_years + 1)),
    "the same number of people die every year.\nOnly those who are still alive can die.",
)
survivors.mistake(
    "probability as a rate",
    lambda n_people, p_die, n_years: n_people * np.exp(-p_die * np.arange(n_years + 1)),
    "this is continuous decay at a rate of `p_die`, which leaves too many alive.\n"
    "`p_die` is the share of the living who die in a whole year.",
)
survivors.mistake(
    "cohort not advanced",
    lambda n_people, p_die, n_years: [n_people] + [n_people * (1 - p_die)] * n_years,
    "nobody dies after year 1.\nEach year must start from the survivors of the year before.",
)
survivors.mistake(
    "only the last year returned",
    lambda *arguments: survivors(*arguments)[-1],
    "{got:,.1f} is the last year alone.\nKeep every year in a list, and return the list.",
)
survivors.mistake(
    "share taken off as people",
    lambda n_people, p_die, n_years: n_people - p_die * np.arange(n_years + 1),
    "you take `p_die` itself off each year, as if it were a number of people.\n"
    "It is a share of the living. If you multiply by `1 - p_die`, put brackets round that.",
)

_ONE_YEAR = (np.array([650, 300, 50]), np.array([200, 700, 0]))


def _random_year(rng: np.random.Generator) -> tuple[Array, Array]:
    n_states = int(rng.integers(2, 6))
    return rng.integers(10, 900, n_states), rng.integers(1, 40, n_states) * 50 - 0.25


@plan.function(
    examples=[_ONE_YEAR],
    random=_random_year,
    hints=[
        "For one state, it is the number of people times the cost of each.",
        "`*` between two arrays does that for every state at once. You need no loop.",
    ],
)
def cost_by_state(people: Array, costs: Array) -> Array:
    return people * costs


cost_by_state.mistake(
    "added up",
    lambda people, costs: people @ costs,
    "{got:,.0f} is the total over all states.\nKeep one value for each state.",
)
cost_by_state.mistake(
    "everyone in every state",
    lambda people, costs: people.sum() * costs,
    "you charge each state's cost to the whole clinic.\n"
    "Each state has its own number of people, so do not add them up.",
)


@plan.function(
    examples=[_ONE_YEAR],
    random=_random_year,
    hints=[
        "Multiply the two arrays entry by entry, and add up the results.",
        "One operator does both steps: put `@` between the two arrays.",
    ],
)
def total_cost(people: Array, costs: Array) -> float:
    return float(people @ costs)


total_cost.mistake(
    "* for @",
    cost_by_state.solution,
    "you have a cost for each state.\n`*` multiplies but does not add up. `@` does both.",
)
total_cost.mistake(
    "added before multiplying",
    lambda people, costs: people.sum() * costs.sum(),
    "everyone pays the cost of every state.\nMultiply first, and add up afterwards.",
)
total_cost.mistake(
    "unweighted average cost",
    lambda people, costs: people.sum() * costs.mean(),
    "{got:,.2f} charges everyone the plain average of the states' costs.\n"
    "The states hold different numbers of people. Each cost counts once for each person in its "
    "state.",
)
total_cost.mistake(
    "per person for per cohort",
    lambda people, costs: people @ costs / people.sum(),
    "{got:,.2f} is the cost per person.\nThe question asks for the whole group.",
)


plan.choice(
    "which_entry",
    "c",
    {
        "a": "That is what R would give, since it counts from 1. Python counts from 0, so row 2 "
        "is the third row and column 1 is the second column.",
        "b": "That is `counts[1, 2]`. The row comes first, then the column.",
        "c": "Row 2 is year 2, and column 1 is Sick. Counting from 0 suits a model: row `t` is "
        "year `t`.",
        "d": "The row is right. But columns count from 0 too, so Healthy is column 0.",
    },
    hints=[
        "The first number is the row, and the second is the column.",
        "Both count from 0: the rows are 0, 1, 2, 3 and the columns are 0, 1, 2.",
    ],
)

_COUNTS = np.array([[1000, 0, 0], [650, 300, 50], [468, 390, 142], [362, 394, 244]])


def _random_counts(rng: np.random.Generator) -> tuple[Array]:
    return (rng.integers(1, 90, (int(rng.integers(4, 7)), 3)) * 10,)


@plan.function(
    examples=[(_COUNTS,)],
    random=_random_counts,
    hints=[
        "Inside the square brackets, say which rows you want, then a comma, then which column.",
        "`1:` means from row 1 to the end. Counting from 0, which column is Sick?",
    ],
)
def sick_after_start(counts: Array) -> Array:
    return counts[1:, 1]


sick_after_start.mistake(
    "counting from 1",
    lambda counts: counts[1:, 2],
    "these are the dead.\nPython counts from 0, so the second column is number 1.",
)
sick_after_start.mistake(
    "rows and columns counted from 1",
    lambda counts: counts[2:, 2],
    "these are the dead, from year 2.\nPython counts rows and columns from 0, where R starts at 1.",
)
sick_after_start.mistake(
    "year 0 included",
    lambda counts: counts[:, 1],
    "the column is right, but you include year 0.\n`:` takes every row. Start the slice at row 1.",
)
sick_after_start.mistake(
    "row for column",
    lambda counts: counts[1, 1:],
    "this is part of one row.\nThe rows come before the comma, and the column after it.",
)
sick_after_start.mistake(
    "last year left out",
    lambda counts: counts[1:-1, 1],
    "the last year is missing.\nA slice stops before its end. Leave the end out to take the rest.",
)
sick_after_start.mistake(
    "one entry for a slice",
    lambda counts: counts[1, 1],
    "this is year 1 alone.\nA colon after the row number carries on to the last row.",
)
sick_after_start.mistake(
    "-1 to leave out a row",
    lambda counts: counts[-1, 1],
    "this is the last year alone, and you need every year from 1 on.\n"
    "In R, `-1` leaves out the first row. In Python it picks the last.",
)
sick_after_start.mistake(
    "column not picked",
    lambda counts: counts[1:],
    "the rows are right, but you keep every column.\nName the column after a comma.",
)
sick_after_start.mistake(
    "slice includes its end",
    lambda counts: counts[1:3, 1],
    "you stop at year 2.\nA slice stops before its end. Leave the end out to take the rest.",
)


@plan.function(
    examples=[(_COUNTS,)],
    random=_random_counts,
    hints=[
        "`counts.sum(axis=...)` adds in one direction. You want one number for each row.",
        "The axis that you name is the one that disappears. Rows are axis 0, columns are axis 1.",
    ],
)
def people_by_year(counts: Array) -> Array:
    return counts.sum(axis=1)


people_by_year.mistake(
    "columns summed",
    lambda counts: counts.sum(axis=0),
    "you have a total for each state.\n`axis=0` adds down each column. Add along each row.",
)
people_by_year.mistake(
    "everything summed",
    lambda counts: counts.sum(),
    "{got:,.0f} is the whole table added up.\nName an axis, to keep one total for each year.",
)
people_by_year.mistake(
    "the dead left out",
    lambda counts: counts[:, :2].sum(axis=1),
    "you count only the living.\nThe dead are still part of the cohort.",
)


def _random_counts_and_weights(rng: np.random.Generator) -> tuple[Array, Array]:
    (counts,) = _random_counts(rng)
    # Decimals, so that a loop which writes into the table does not lose them.
    return counts.astype(float), rng.integers(50, 100, len(counts)) / 100


@plan.function(
    examples=[
        (np.array([[100.0, 10.0], [100.0, 10.0]]), np.array([1.0, 0.5])),
        (_COUNTS.astype(float), np.array([1.0, 0.97, 0.94, 0.92])),
    ],
    random=_random_counts_and_weights,
    hints=[
        "A plain array lines up with the columns, but these weights belong to the rows.",
        "Stand the weights up as a column with `weights[:, None]`, then multiply with `*`.",
    ],
)
def weight_rows(table: Array, weights: Array) -> Array:
    return table * weights[:, None]


weight_rows.mistake(
    "columns scaled",
    lambda table, weights: table * weights,
    "your weights line up with the columns, and they belong to the rows.\n"
    "numpy lays a plain array along each row, even after `.T`. It must stand upright, as a "
    "column.",
)
weight_rows.mistake(
    "@ for *",
    lambda table, weights: weights @ table,
    "you have added the rows together.\n`@` multiplies and adds. Keep the whole table, with `*`.",
)
weight_rows.mistake(
    "table stood up for the weights",
    lambda table, weights: table[:, None] * weights,
    "`[:, None]` is in the wrong place.\n"
    "It goes straight after the array that you want to stand upright: the weights.",
)


def _as_frame(counts: Array) -> tuple[pd.DataFrame]:
    return (pd.DataFrame(counts, columns=["Healthy", "Sick", "Dead"]),)


@plan.function(
    examples=[_as_frame(_COUNTS)],
    random=lambda rng: _as_frame(*_random_counts(rng)),
    hints=[
        'Take a column by its name, as in `frame["Sick"]`. Columns add and divide like arrays.',
        "The living are Healthy plus Sick. Put brackets round that sum when you divide by it.",
    ],
)
def share_sick(frame: pd.DataFrame) -> Array:
    return (frame["Sick"] / (frame["Healthy"] + frame["Sick"])).to_numpy()


share_sick.mistake(
    "the dead in the denominator",
    lambda frame: frame["Sick"] / frame.sum(axis=1),
    "you divide by everyone, the dead included.\nPrevalence is a share of the living.",
)
share_sick.mistake(
    "odds for a share",
    lambda frame: frame["Sick"] / frame["Healthy"],
    "you divide by the healthy alone, which gives odds.\nThe sick are alive too.",
)
share_sick.mistake(
    "starting cohort in the denominator",
    lambda frame: frame["Sick"] / 1000,
    "you divide by all 1,000 people, the dead included.\n"
    "Prevalence is a share of those who are alive in that year.",
)


@plan.function(
    examples=[(0.3,), (0.2,), (0.6,), (0.5,), (0.01,)],
    random=lambda rng: (int(rng.integers(2, 25)) / 100,),
    hints=[
        "Keep two numbers: the share alive, from 1, and the years that have passed, from 0.",
        "Repeat `while alive > 0.5:`. Each time, shrink `alive` and add 1 to the years. Return "
        "the years after the loop.",
    ],
)
def years_until_half(p_die: float) -> int:
    return next(year for year in count() if (1 - p_die) ** year <= 0.5)


years_until_half.mistake(
    "one year short",
    lambda p_die: years_until_half(p_die) - 1,
    "after {got:.0f} year(s), more than half are still alive.\nCount the year that crosses 0.5.",
)
years_until_half.mistake(
    "counting from 1",
    lambda p_die: years_until_half(p_die) + 1,
    "you are one year over.\n"
    "The start, when everyone is alive, is year 0 and adds nothing to the count.",
)
years_until_half.mistake(
    "fraction of a year",
    lambda p_die: np.log(0.5) / np.log(1 - p_die),
    "{got:.2f} is the exact crossing point.\nThe question asks for whole years, so round it up.",
)
years_until_half.mistake(
    "the dead kept",
    lambda p_die: years_until_half(1 - p_die),
    "you keep the people who die.\nThe share that survives a year is `1 - p_die`.",
)
years_until_half.mistake(
    "exactly half not enough",
    lambda p_die: next(year for year in count() if (1 - p_die) ** year < 0.5),
    "you carry on when exactly half are alive.\nHalf or less is enough to stop.",
)
years_until_half.mistake(
    "loop never starts",
    lambda p_die: 0,
    "your result is always 0.\n"
    "Does your loop ever run? `while` takes the condition for carrying on, not for stopping.",
)
