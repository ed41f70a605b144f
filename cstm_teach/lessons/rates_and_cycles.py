"""Lesson 07: from rates to probabilities, and from continuous time to cycles."""

import numpy as np

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.lessons._inputs import with_a_gap

Array = np.ndarray

plan = LessonPlan("rates_and_cycles", title="Rates and cycles", minutes=100, number=7)


def _hundredths(rng: np.random.Generator, low: int, high: int, n: int = 1) -> list[float]:
    """`n` different numbers from low / 100 to just under high / 100."""
    return (rng.choice(np.arange(low, high), size=n, replace=False) / 100).tolist()


def _period(rng: np.random.Generator) -> float:
    return float(rng.choice([0.25, 0.5, 2, 3, 5]))


@plan.function(
    examples=[(0.5, 2), (0.8, 1), (0.8, 1 / 12), (1.5, 3)],
    random=lambda rng: (*_hundredths(rng, 2, 95), _period(rng)),
    hints=[
        "First find the share who have not had the event. Everyone else has had it.",
        "That share is `np.exp(-rate * years)`. The minus sign and `years` both go inside.",
    ],
)
def chance_within(rate: float, years: float) -> float:
    return 1 - np.exp(-rate * years)


chance_within.mistake(
    "rate as a probability",
    lambda rate, years: rate * years,
    "this is the rate times the time, which can pass 1.\n"
    "It assumes that everyone stays at risk. Those who have had the event cannot have it again.",
)
chance_within.mistake(
    "survival for risk",
    lambda rate, years: np.exp(-rate * years),
    "{got:.3f} is the chance of not having the event.\nYou want everyone else.",
)
chance_within.mistake(
    "minus sign lost",
    lambda rate, years: 1 - np.exp(rate * years),
    "your probability is negative.\nThe share still free of the event falls, so the power of e "
    "needs a minus sign.",
)
chance_within.mistake(
    "probability scaled by time",
    lambda rate, years: (1 - np.exp(-rate)) * years,
    "you have scaled a one-year probability by the time.\n"
    "Only a rate can be scaled like that. Multiply by `years` before you convert.",
)
chance_within.mistake(
    "period ignored",
    lambda rate, years: 1 - np.exp(-rate),
    "this is the chance within one year, whatever `years` is.\nMultiply the rate by the time.",
)
chance_within.mistake(
    "divided by the period",
    lambda rate, years: 1 - np.exp(-rate / years),
    "your chance falls as the period grows.\n"
    "`years` is a length of time, so a month is 1 / 12 already. Multiply by it.",
)
chance_within.mistake(
    "rate compounded like a probability",
    lambda rate, years: 1 - (1 - rate) ** years,
    "this treats the rate as a yearly probability.\n"
    "The share who get through one year is `np.exp(-rate)`, not `1 - rate`.",
)
chance_within.mistake(
    "time outside the power",
    lambda rate, years: 1 - np.exp(-rate) * years,
    "`years` is outside the power of e.\n"
    "It multiplies the rate, so it goes inside the brackets of `np.exp`.",
)


@plan.function(
    examples=[(0.5, 2), (0.8, 2), (0.3, 0.5)],
    random=lambda rng: (*_hundredths(rng, 2, 95), _period(rng)),
    hints=[
        "Start from the share who have not had the event, and undo `np.exp` with `np.log`.",
        "`-np.log(1 - p)` is the rate times the whole period. You want it for one year.",
    ],
)
def steady_rate(p: float, years: float) -> float:
    return -np.log(1 - p) / years


steady_rate.mistake(
    "probability divided by time",
    lambda p, years: p / years,
    "you have shared the probability out among the years.\n"
    "Fewer people are at risk as time passes, so the rate must be higher than that.",
)
steady_rate.mistake(
    "mid-period denominator",
    lambda p, years: p / (years * (1 - p / 2)),
    "{got:.3f} is events over person-years, if the events come halfway through on average.\n"
    "That is close when `p` is small. At a constant rate more of them come early, and the "
    "logarithm allows for that.",
)
steady_rate.mistake(
    "period ignored",
    lambda p, years: -np.log(1 - p),
    "this is the rate for the whole period.\nThe question asks for a rate per year.",
)
steady_rate.mistake(
    "multiplied by the period",
    lambda p, years: -np.log(1 - p) * years,
    "your rate rises as the period grows.\n"
    "The same risk over a longer time means a lower rate: divide by `years`.",
)
steady_rate.mistake(
    "logarithm of the risk",
    lambda p, years: -np.log(p) / years,
    "you took the logarithm of `p`.\nIt is the share without the event that decays, `1 - p`.",
)
steady_rate.mistake(
    "logarithm to base 10",
    lambda p, years: -np.log10(1 - p) / years,
    "this uses logarithms to base 10, like Excel's LOG.\nExcel's LN is `np.log` in Python.",
)
steady_rate.mistake(
    "yearly probability for a rate",
    lambda p, years: 1 - (1 - p) ** (1 / years),
    "{got:.3f} is the probability for one year.\nThe question asks for the rate behind it.",
)
steady_rate.mistake(
    "minus sign lost",
    lambda p, years: -steady_rate(p, years),
    "your rate is negative.\n"
    "The logarithm of a number below 1 is negative, which is why the formula starts with a "
    "minus.",
)
steady_rate.mistake(
    "probability divided first",
    lambda p, years: steady_rate(p / years, 1),
    "you have divided the probability by the time.\n"
    "Only a rate can be divided like that. Convert first, and divide last.",
)
steady_rate.mistake(
    "time inside the logarithm",
    lambda p, years: -np.log((1 - p) / years),
    "`years` is inside the logarithm.\nClose the brackets of `np.log` before you divide.",
)


def _risk_and_ratio(rng: np.random.Generator) -> tuple[float, ...]:
    return (*_hundredths(rng, 5, 90), *_hundredths(rng, 20, 250))


@plan.function(
    examples=[(0.2, 2), (0.5, 0.6), (0.9, 3)],
    random=_risk_and_ratio,
    hints=[
        "Take three steps: from the probability to odds, multiply, and back to a probability.",
        "The odds are `p / (1 - p)`. To go back, divide the new odds by one more than themselves.",
    ],
)
def risk_after_odds_ratio(p: float, odds_ratio: float) -> float:
    odds = odds_ratio * p / (1 - p)
    return odds / (1 + odds)


risk_after_odds_ratio.mistake(
    "odds ratio as a relative risk",
    lambda p, odds_ratio: p * odds_ratio,
    "this comes to `p` times the ratio, as if it were a relative risk.\n"
    "Multiply the odds. Then use the new odds both above and below the line to go back.",
)
risk_after_odds_ratio.mistake(
    "odds not turned back",
    lambda p, odds_ratio: odds_ratio * p / (1 - p),
    "{got:.3f} is the new odds.\nOne step is left: turn them back into a probability.",
)
risk_after_odds_ratio.mistake(
    "probability used as odds",
    lambda p, odds_ratio: p * odds_ratio / (1 + p * odds_ratio),
    "you have multiplied `p` as if it were odds already.\nTurn it into odds first.",
)
risk_after_odds_ratio.mistake(
    "ratio upside down",
    lambda p, odds_ratio: risk_after_odds_ratio(p, 1 / odds_ratio),
    "your risk moves the wrong way.\nA ratio above 1 raises the odds of the event.",
)
risk_after_odds_ratio.mistake(
    "odds ratio as a hazard ratio",
    lambda p, odds_ratio: 1 - (1 - p) ** odds_ratio,
    "you have multiplied the rate, as for a hazard ratio.\nAn odds ratio multiplies the odds.",
)
risk_after_odds_ratio.mistake(
    "odds ratio as its logarithm",
    lambda p, odds_ratio: risk_after_odds_ratio(p, np.exp(odds_ratio)),
    "this is what adding the ratio to the log odds gives, so even a ratio of 1 raises the risk.\n"
    "An odds ratio multiplies the odds. It is its logarithm that adds to the log odds.",
)
risk_after_odds_ratio.mistake(
    "odds taken twice",
    lambda p, odds_ratio: (odds := odds_ratio * p / (1 - p)) / (1 - odds),
    "you have used the formula for odds in both directions.\n"
    "The way back to a probability has a plus.",
)


@plan.function(
    examples=[(0.2, 2), (0.5, 0.6), (0.9, 3)],
    random=_risk_and_ratio,
    hints=[
        "Take the same three steps as for odds, but go by way of the rate.",
        "Call the period 1, since it cancels out. Find the rate behind `p` as in exercise 2, "
        "multiply it, and go back as in exercise 1.",
    ],
)
def risk_after_hazard_ratio(p: float, hazard_ratio: float) -> float:
    return 1 - (1 - p) ** hazard_ratio


risk_after_hazard_ratio.mistake(
    "hazard ratio applied to a probability",
    lambda p, hazard_ratio: p * hazard_ratio,
    "you have multiplied the probability, which can take it past 1.\n"
    "A hazard ratio multiplies the rate behind it.",
)
risk_after_hazard_ratio.mistake(
    "rate not turned back",
    lambda p, hazard_ratio: -np.log(1 - p) * hazard_ratio,
    "{got:.3f} is the new rate.\nOne step is left: turn it back into a probability.",
)
risk_after_hazard_ratio.mistake(
    "probability used as a rate",
    lambda p, hazard_ratio: chance_within(p * hazard_ratio, 1),
    "you have multiplied `p` as if it were a rate already.\n"
    "A hazard ratio of 1 should give `p` back. Turn it into a rate first.",
)
risk_after_hazard_ratio.mistake(
    "power of the risk",
    lambda p, hazard_ratio: p**hazard_ratio,
    "you have raised the risk to the power of the ratio.\n"
    "That shortcut works on the share without the event, `1 - p`.",
)
risk_after_hazard_ratio.mistake(
    "survival for risk",
    lambda p, hazard_ratio: (1 - p) ** hazard_ratio,
    "{got:.3f} is the new chance of not having the event.\nYou want everyone else.",
)
risk_after_hazard_ratio.mistake(
    "minus sign lost",
    lambda p, hazard_ratio: risk_after_hazard_ratio(p, -hazard_ratio),
    "your probability is negative.\n"
    "There are two minus signs: one on the way to the rate, and one on the way back.",
)

plan.choice(
    "five_year_relative_risk",
    "d",
    {
        "a": "It is the hazard ratio that stays the same. If the relative risk did, a third of "
        "treated people could never have the event, though their rate is above zero.",
        "b": "Ratios of risks do not compound. Work out both five-year risks from their rates, "
        "0.69 and 0.41 a year.",
        "c": "That is its limit over a very short time, when almost everyone is still at risk. "
        "What happens to both risks over a long time?",
        "d": "The risks are 0.868 and 0.969, a ratio of 0.90. Given time, nearly everyone has the "
        "event in both arms. A relative risk belongs to the period it was measured over.",
    },
    hints=[
        "Without the drug, half of those still at risk have the event each year. How many have "
        "had it after five years?",
        "Compare `chance_within(0.41, 5)` with `chance_within(0.69, 5)`.",
    ],
)


@plan.function(
    examples=[(np.array([0.3, 0.1]), 2), (np.array([0.45, 0.1]), 1), (np.array([2, 1, 0]), 0.5)],
    random=lambda rng: (np.array(_hundredths(rng, 2, 120, int(rng.integers(2, 5)))), _period(rng)),
    hints=[
        "How many people leave, by any route? Work that out from `rates.sum()`.",
        "Each event takes the share `rates / rates.sum()` of those who leave.",
    ],
)
def first_events(rates: Array, years: float) -> Array:
    return chance_within(rates.sum(), years) * rates / rates.sum()


first_events.mistake(
    "competing risks ignored",
    chance_within.solution,
    "you have converted each rate as if it were the only one.\n"
    "That counts some people twice. Convert the total, then share out those who leave.",
)
first_events.mistake(
    "shares of the leavers",
    lambda rates, years: rates / rates.sum(),
    "your probabilities sum to 1, as if everyone left.\n"
    "These are shares of those who leave. Multiply by the chance of leaving.",
)
first_events.mistake(
    "leavers not shared out",
    lambda rates, years: chance_within(rates.sum(), years),
    "{got:.3f} is the chance of leaving by any route.\nNow share it among the events.",
)
first_events.mistake(
    "rates used as shares",
    lambda rates, years: chance_within(rates.sum(), years) * rates,
    "you have multiplied the leavers by the rates themselves.\n"
    "Shares must sum to 1, so divide the rates by their total.",
)
first_events.mistake(
    "shared by probabilities",
    lambda rates, years: (
        chance_within(rates.sum(), years) * (p := chance_within(rates, years)) / p.sum()
    ),
    "the total is right, but you have shared it in proportion to probabilities.\n"
    "At every moment, people leave in proportion to the rates.",
)
first_events.mistake(
    "period ignored",
    lambda rates, years: first_events(rates, 1),
    "these are the chances within one year, whatever `years` is.\n"
    "Multiply the total rate by the time before you convert it.",
)
first_events.mistake(
    "own rate in the power",
    lambda rates, years: chance_within(rates, years) * rates / rates.sum(),
    "your shares are right, but the power of e holds each event's own rate.\n"
    "People leave at the sum of the rates.",
)
first_events.mistake(
    "first event only",
    lambda rates, years: first_events(rates, years)[0],
    "this is right for the first event alone.\n"
    "Return one for each event. Arithmetic on the whole of `rates` does them all at once.",
)

_RATES = (0.45, 0.10, steady_rate(0.8, 2))


@plan.function(
    examples=[(0.3, 0.1, 0.5), _RATES],
    random=lambda rng: tuple(_hundredths(rng, 2, 150, 3)),
    hints=[
        "Put each rate in its 'from' row and 'to' column. A move with no arrow has a rate of 0.",
        "Then make each row sum to 0. The middle row is `[0, -r_PD, r_PD]`. Nobody leaves Dead.",
    ],
)
def rate_matrix(r_SP: float, r_SD: float, r_PD: float) -> Array:
    return np.array([[-r_SP - r_SD, r_SP, r_SD], [0, -r_PD, r_PD], [0, 0, 0]])


def _moves(matrix: Array) -> Array:
    return matrix - np.diag(np.diag(matrix))


rate_matrix.mistake(
    "rows sum to 1",
    lambda *rates: rate_matrix(*rates) + np.eye(3),
    "your rows sum to 1, as they would in a matrix of probabilities.\n"
    "Rows of rates sum to 0: the diagonal is minus the rate of leaving.",
)
rate_matrix.mistake(
    "1 for staying dead",
    lambda *rates: rate_matrix(*rates) + np.diag([0, 0, 1]),
    "the Dead row holds a 1, which would make the dead multiply.\n"
    "Nobody leaves Dead, so every rate in its row is 0.",
)
rate_matrix.mistake(
    "diagonal left empty",
    lambda *rates: _moves(rate_matrix(*rates)),
    "your diagonal is empty, so people arrive without leaving anywhere.\n"
    "Each diagonal entry is minus the rest of its row.",
)
rate_matrix.mistake(
    "diagonal positive",
    lambda *rates: np.abs(rate_matrix(*rates)),
    "your diagonal is positive.\nIt stands for people leaving, so it needs a minus sign.",
)
rate_matrix.mistake(
    "brackets missing",
    lambda r_SP, r_SD, r_PD: rate_matrix(r_SP, r_SD, r_PD) + np.diag([2 * r_SD, 0, 0]),
    "the Stable row does not sum to 0.\n"
    "Its diagonal entry comes to `-r_SP + r_SD`. Both rates are ways to leave, so both are taken "
    "off.",
)
rate_matrix.mistake(
    "transposed",
    lambda *rates: rate_matrix(*rates).T,
    "your columns sum to 0, and your rows do not.\nRows are 'from' and columns are 'to'.",
)
rate_matrix.mistake(
    "no row for Dead",
    lambda *rates: rate_matrix(*rates)[:2],
    "the row for Dead is missing.\nEvery state has a row, even one that nobody leaves.",
)


def _random_rates(rng: np.random.Generator) -> Array:
    """A rate matrix of three to five states. The living can reach any state; the last is death."""
    n_states = int(rng.integers(3, 6))
    moves = _moves(rng.integers(2, 60, size=(n_states, n_states)) / 100)
    moves[-1] = 0
    return moves - np.diag(moves.sum(axis=1))


_TWO_STATES = np.array([[-0.5, 0.5], [0, 0]])


@plan.function(
    examples=[(_TWO_STATES, 2), (rate_matrix(*_RATES), 1), (rate_matrix(*_RATES), 1 / 12)],
    random=lambda rng: (_random_rates(rng), _period(rng)),
    hints=[
        "Rates can be scaled by time, and probabilities cannot. So scale first.",
        "Give `expm` the whole of `Q` times `years`. The minus signs are in `Q` already.",
    ],
)
def matrix_for_cycle(Q: Array, years: float) -> Array:
    from scipy.linalg import expm

    return expm(Q * years)


def _with_stays(matrix: Array) -> Array:
    return _moves(matrix) + np.diag(1 - _moves(matrix).sum(axis=1))


matrix_for_cycle.mistake(
    "np.exp for expm",
    lambda Q, years: np.exp(Q * years),
    "you have taken the exponential of each cell, so every 0 has become 1.\n"
    "That is `np.exp`. The matrix exponential is `expm`.",
)
matrix_for_cycle.mistake(
    "one-event formula on the matrix",
    chance_within.solution,
    "you have used the formula for one event on every cell.\n"
    "The moves compete and follow one another, so the matrix must be converted as a whole.",
)
matrix_for_cycle.mistake(
    "converted cell by cell",
    lambda Q, years: _with_stays(chance_within(Q, years)),
    "your rows sum to 1, but each rate was converted on its own.\n"
    "That misses competing moves, and people who move twice. Use `expm`.",
)
matrix_for_cycle.mistake(
    "period ignored",
    lambda Q, years: matrix_for_cycle(Q, 1),
    "this is the matrix for one year, whatever `years` is.\nMultiply the rates by the time.",
)
matrix_for_cycle.mistake(
    "probabilities scaled by time",
    lambda Q, years: matrix_for_cycle(Q, 1) * years,
    "your rows sum to `years`, not to 1.\nScale the rates, inside the brackets of `expm`.",
)
matrix_for_cycle.mistake(
    "power of each cell",
    lambda Q, years: matrix_for_cycle(Q, 1) ** years,
    "each cell of the yearly matrix is raised to a power, and the rows no longer sum to 1.\n"
    "That is what `**` does to a matrix. Scale the rates before you convert them.",
)
matrix_for_cycle.mistake(
    "extra minus sign",
    lambda Q, years: matrix_for_cycle(-Q, years),
    "your model runs backwards in time.\n`Q` has its minus signs already, on the diagonal.",
)
matrix_for_cycle.mistake(
    "subtracted from 1",
    lambda Q, years: 1 - matrix_for_cycle(Q, years),
    "each of your entries is 1 minus the right one.\n`expm` gives the probabilities directly.",
)
matrix_for_cycle.mistake(
    "one-event formula with expm",
    lambda Q, years: 1 - matrix_for_cycle(-Q, years),
    "you have copied the shape of the formula for one event.\n"
    "`Q` holds its own minus signs, and `expm` gives the probabilities directly.",
)
matrix_for_cycle.mistake(
    "divided by the period",
    lambda Q, years: matrix_for_cycle(Q, 1 / years),
    "your longer cycles move fewer people.\n"
    "`years` is a length of time, so a month is 1 / 12 already. Multiply by it.",
)
matrix_for_cycle.mistake(
    "one long step",
    lambda Q, years: np.eye(len(Q)) + Q * years,
    "this takes the whole cycle in one step.\n"
    "A probability is the rate times the step only when the step is very short. Use `expm`.",
)
matrix_for_cycle.mistake(
    "expm1 for expm",
    lambda Q, years: np.expm1(Q * years),
    "this is the exponential of each cell, minus 1, which is what `np.expm1` gives.\n"
    "The matrix exponential is `expm`, with no `np.` in front.",
)
matrix_for_cycle.symptom(
    "short steps for the limit",
    lambda got, Q, years: (
        "this is close, but not exact.\n"
        "A chain of short steps, or any other approximation, only comes near. `expm` is exact."
        if np.allclose(got, matrix_for_cycle(Q, years), rtol=0, atol=0.02)
        else None
    ),
)

plan.choice(
    "why_cells_fail",
    "a",
    {
        "a": "The yearly entry for Stable to Dead includes people who progressed on the way. Cell "
        "by cell turns them into direct deaths, and then the monthly model sends more down the "
        "same road. A yearly entry says where people end up, not which moves they make.",
        "b": "Computers keep about 16 digits, and the gap is in the second. The matrix root is "
        "multiplied twelve times too, and comes back exactly.",
        "c": "They do: the diagonal was filled in to make sure. A matrix can pass every check of "
        "lesson 01 and still be the wrong matrix.",
        "d": "That is cruder still: it gets even the Progressed row wrong, which has only one way "
        "out and which the formula gets right.",
    },
    hints=[
        "Which row comes back right? What is different about the other one?",
        "Section 4 found that 19% of stable people are dead a year later, though only 8% die "
        "while stable. Who are the rest?",
    ],
)


def _discounted(yearly: Array, years_per_row: float, discount: float) -> Array:
    return yearly / (1 + discount) ** (np.arange(len(yearly)) * years_per_row)


def _trapezoids(rows: Array) -> float:
    return rows.sum() - (rows[0] + rows[-1]) / 2


@plan.function(
    examples=[
        (np.array([1, 0.6, 0.4]), 0.5, 0),
        (np.array([1, 0.6, 0.4]), 0.5, 0.1),
        (np.array([3125, 4500, 4000, 2875]), 1, 0.035),
    ],
    random=lambda rng: (
        with_a_gap(rng, np.array(_hundredths(rng, 5, 100, int(rng.integers(3, 8))))),
        _period(rng),
        *_hundredths(rng, 1, 9),
    ),
    hints=[
        "Each row needs three things: its weight, its discount factor, and the cycle's length.",
        "The rows fall at `times = np.arange(len(yearly)) * cycle_years`. Start the weights as "
        "`np.ones(len(yearly))`, and change the first and the last.",
        "Multiply `yearly` by the weights, divide by `(1 + discount) ** times`, add up, and "
        "multiply by `cycle_years`.",
    ],
)
def half_cycle_total(yearly: Array, cycle_years: float, discount: float) -> float:
    return cycle_years * _trapezoids(_discounted(yearly, cycle_years, discount))


half_cycle_total.mistake(
    "not scaled by cycle length",
    lambda yearly, h, discount: half_cycle_total(yearly, h, discount) / h,
    "each row is earning a whole year's reward.\nA cycle lasts only `cycle_years`.",
)
half_cycle_total.mistake(
    "annual discount rate per cycle",
    lambda yearly, h, discount: h * _trapezoids(_discounted(yearly, 1, discount)),
    "you discount by a whole year in every cycle.\nRow t falls at `t * cycle_years` years.",
)
half_cycle_total.mistake(
    "discount rate divided",
    lambda yearly, h, discount: h * _trapezoids(_discounted(yearly, 1, discount * h)),
    "you have scaled the discount rate by the cycle's length.\n"
    "Some models do, and it is close, but a year of cycles no longer gives the yearly rate. "
    "Scale the time in the power instead.",
)
half_cycle_total.mistake(
    "discounting omitted",
    lambda yearly, h, discount: half_cycle_total(yearly, h, 0),
    "nothing is discounted.\nDivide each row by `(1 + discount)` to the power of its time.",
)
half_cycle_total.mistake(
    "discounted one cycle too far",
    lambda yearly, h, discount: half_cycle_total(yearly, h, discount) / (1 + discount) ** h,
    "every row is discounted by one cycle too many.\nRow 0 is today, and is not discounted.",
)
half_cycle_total.mistake(
    "every row counted in full",
    lambda yearly, h, discount: h * _discounted(yearly, h, discount).sum(),
    "every row has a weight of 1.\nThe first and the last get one half each.",
)
half_cycle_total.mistake(
    "last row not halved",
    lambda yearly, h, discount: h * (_discounted(yearly, h, discount).sum() - yearly[0] / 2),
    "you have halved the first row, but not the last.\n"
    "The weights should sum to the number of cycles.",
)
half_cycle_total.mistake(
    "halves taken off undiscounted",
    lambda yearly, h, discount: (
        h * (_discounted(yearly, h, discount).sum() - (yearly[0] + yearly[-1]) / 2)
    ),
    "the half that comes off the last row is not discounted, though the row itself is.\n"
    "Each row's weight applies to its discounted value.",
)
half_cycle_total.mistake(
    "cycles taken as years",
    lambda yearly, h, discount: half_cycle_total(yearly, 1, discount),
    "this is right only for yearly cycles.\n"
    "`cycle_years` is needed twice: in what a row earns, and in the time at which it is "
    "discounted.",
)
half_cycle_total.mistake(
    "rows not added up",
    lambda yearly, h, discount: (
        h * _discounted(yearly, h, discount) * np.r_[0.5, np.ones(len(yearly) - 2), 0.5]
    ),
    "each row is right, but they are not added up.\nReturn their sum.",
)
half_cycle_total.mistake(
    "end rows dropped",
    lambda yearly, h, discount: h * _discounted(yearly, h, discount)[1:-1].sum(),
    "your first and last rows count for nothing, where each should count for half.\n"
    "If you did give them 0.5, an array of whole numbers turns that into 0. `np.ones` holds "
    "decimals.",
)
half_cycle_total.mistake(
    "counting from 1",
    lambda yearly, h, discount: (
        h * ((rows := _discounted(yearly, h, discount)).sum() - (rows[1] + rows[-1]) / 2)
    ),
    "you have halved the second row in place of the first.\nPositions count from 0.",
)
half_cycle_total.mistake(
    "discounted at mid-cycle",
    lambda yearly, h, discount: (
        h
        * _discounted((yearly[:-1] + yearly[1:]) / 2, h, discount).sum()
        / (1 + discount) ** (h / 2)
    ),
    "you average each two rows, and discount at the middle of the cycle.\n"
    "That is sound, and some models do it. Here, follow the formula: discount each row at its"
    " own time.",
)


@plan.function(
    examples=[(2,), (4,), (10,)],
    random=lambda rng: (2 * int(rng.integers(3, 30)),),
    hints=[
        "Write out the weights for 4 cycles: two pairs, which share row 2.",
        "Start from `np.zeros(n_cycles + 1)`. For each `t` in `range(0, n_cycles, 2)`, add the "
        "three weights of one pair to `weights[t : t + 3]`.",
    ],
)
def simpson_weights(n_cycles: int) -> Array:
    return _alternating(n_cycles + 1, odd=4 / 3, even=2 / 3, ends=1 / 3)


def _alternating(n_rows: int, *, odd: float, even: float, ends: float) -> Array:
    weights = np.where(np.arange(n_rows) % 2, odd, even)
    weights[[0, -1]] = ends
    return weights


simpson_weights.mistake(
    "2/3 and 4/3 swapped",
    lambda n: _alternating(n + 1, odd=2 / 3, even=4 / 3, ends=1 / 3),
    "your 2/3 and 4/3 have changed places.\n"
    "The middle of each pair gets 4/3: rows 1, 3, 5 and so on, counting from 0. You are in good "
    "company, as lesson 08 shows.",
)
simpson_weights.mistake(
    "T weights for T + 1",
    lambda n: _alternating(n, odd=4 / 3, even=2 / 3, ends=1 / 3),
    "you are one weight short.\nThe trace has row 0 as well as a row for each cycle.",
)
simpson_weights.mistake(
    "shared rows counted once",
    lambda n: _alternating(n + 1, odd=4 / 3, even=1 / 3, ends=1 / 3),
    "the rows where two pairs meet have only 1/3.\n"
    "They get it from both pairs, so add to the weights and do not overwrite them.",
)
simpson_weights.mistake(
    "ends not mended",
    lambda n: _alternating(n + 1, odd=4 / 3, even=2 / 3, ends=2 / 3),
    "your first and last weights are 2/3.\nThose rows belong to one pair only.",
)
simpson_weights.mistake(
    "not divided by 3",
    lambda n: 3 * simpson_weights(n),
    "the pattern is right, but three times too large.\n"
    "The weights should sum to the number of cycles.",
)
simpson_weights.mistake(
    "pairs side by side",
    lambda n: [1 / 3, 4 / 3, 1 / 3] * (n // 2),
    "your pairs stand side by side, so there are too many weights.\n"
    "The last row of one pair is also the first row of the next.",
)
simpson_weights.mistake(
    "last end not mended",
    lambda n: [1 / 3] + [4 / 3, 2 / 3] * (n // 2),
    "your last weight is 2/3.\nLike the first row, the last belongs to one pair only.",
)


@plan.function(
    examples=[(_TWO_STATES,), (rate_matrix(0.3, 0.1, 0.5),), (rate_matrix(*_RATES),)],
    random=lambda rng: (_random_rates(rng),),
    hints=[
        "`Q[:-1, :-1]` drops the last row and the last column.",
        "In `np.linalg.solve(A, b)`, `A` is minus that smaller matrix, and `b` is `np.ones` with "
        "one entry for each living state.",
    ],
)
def years_left(Q: Array) -> Array:
    return np.linalg.solve(-Q[:-1, :-1], np.ones(len(Q) - 1))


years_left.mistake(
    "time in the first state only",
    lambda Q: -1 / np.diag(Q)[:-1],
    "these are the years until people first leave each state.\n"
    "Those who move to another living state go on living. Solve for all the states together.",
)
years_left.mistake(
    "only direct deaths",
    lambda Q: 1 / Q[:-1, -1],
    "you have used each state's own death rate for the whole of life.\n"
    "People move on to states with other death rates. Solve for all the states together.",
)
years_left.mistake(
    "formula for a transition matrix",
    lambda Q: years_left(Q - np.eye(len(Q))),
    "this is what the inverse of I − Q gives, which is the formula for a matrix of "
    "probabilities.\n"
    "Rows of rates sum to 0 already, so there is no identity matrix in this equation.",
)
years_left.mistake(
    "transposed",
    lambda Q: years_left(Q.T),
    "this solves the equations with rows and columns swapped.\n"
    "If you inverted the matrix, add along its rows (`axis=1`): a row is a starting state.",
)
years_left.mistake(
    "Dead left in",
    lambda Q: np.linalg.solve(-Q, np.ones(len(Q))),
    "the equations have no solution while Dead is in them.\n"
    "People stay there for ever. Drop its row and its column first.",
)
years_left.mistake(
    "minus sign lost",
    lambda Q: -years_left(Q),
    "your years are negative.\nThe equation has a minus sign before the matrix.",
)
years_left.mistake(
    "one 1 for a column",
    lambda Q: np.linalg.solve(-Q[:-1, :-1], 1),
    "`b` is a single number.\nIt needs a 1 for each living state, which `np.ones` can make.",
)
