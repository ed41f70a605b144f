"""Lesson 08: choosing among several strategies, and testing the choice one input at a time."""

from collections.abc import Callable, Mapping
from itertools import combinations
from typing import Any

import numpy as np
from pandas import DataFrame, Series

from cstm_teach.analysis.icer import icer_table
from cstm_teach.checks.plan import LessonPlan

Array = np.ndarray

plan = LessonPlan("many_strategies", title="Many strategies", minutes=110, number=8)


def _chance(rate: float) -> float:
    return 1 - np.exp(-rate)


def _row(recover: float, progress: float, die: float) -> Array:
    return np.array([recover, 1 - recover - progress - die, progress, die])


@plan.function(
    examples=[(0.5, 0.2, 0.1), (0.5, 0.105, 0.006)],
    random=lambda rng: tuple((rng.choice(np.arange(2, 60), 3, replace=False) / 100).tolist()),
    hints=[
        "Follow `healthy_row`: turn each rate into a probability, and settle death first.",
        "Recovering and progressing are both multiplied by the chance of surviving. Staying takes "
        "what is left, and is the second entry.",
    ],
)
def sick_row(r_S1H: float, r_S1S2: float, r_S1D: float) -> Array:
    survive = np.exp(-r_S1D)
    return _row(survive * _chance(r_S1H), survive * _chance(r_S1S2), 1 - survive)


def _staying(row: Array, stay: float) -> Array:
    return np.array([row[0], stay, *row[2:]])


sick_row.mistake(
    "conditional share not multiplied through",
    lambda *rates: _row(*map(_chance, rates)),
    "people who die in the cycle can also recover or progress in your row.\n"
    "Only survivors make those moves, so multiply both by the chance of surviving.",
)
sick_row.mistake(
    "rates as probabilities",
    lambda recover, progress, die: _row((1 - die) * recover, (1 - die) * progress, die),
    "you have used the rates as probabilities.\nConvert each one first, as in lesson 07.",
)
sick_row.mistake(
    "death taken off twice",
    lambda *rates: _staying(row := sick_row(*rates), row[1] * (1 - row[3])),
    "your row sums to {total:.3f}, not 1.\n"
    "Its entry for staying allows for death twice. Staying is just what the three moves leave.",
)
sick_row.mistake(
    "the dead also stay",
    lambda *rates: _staying(row := sick_row(*rates), row[1] + row[3]),
    "your row sums to {total:.3f}, not 1.\nThose who die do not stay: subtract them too.",
)
sick_row.mistake(
    "stay probability forgotten",
    lambda *rates: _staying(sick_row(*rates), 0),
    "nobody stays in Sick, so your row sums to {total:.3f}.\nStaying takes what is left of 1.",
)
sick_row.mistake(
    "staying put first",
    lambda *rates: sick_row(*rates)[[1, 0, 2, 3]],
    "your first two entries are swapped.\n"
    "Every row has the order H, S1, S2, D. In this one, staying is the second entry.",
)
sick_row.mistake(
    "another recipe",
    lambda *rates: _row(*(_chance(sum(rates)) * np.array(rates) / sum(rates))),
    "this is lesson 07's formula for competing risks.\n"
    "It is sound, but to match a published model you must follow its own recipe: death first.",
)
sick_row.mistake(
    "rates copied into the row",
    _row,
    "your row holds the rates themselves.\n"
    "Convert each to a probability, and then settle death first.",
)
sick_row.mistake(
    "hazard ratio applied again",
    lambda recover, progress, die: sick_row(recover, progress, 3 * die),
    "you have tripled the death rate.\n`r_S1D` has the hazard ratio in it already.",
)
sick_row.mistake(
    "recovery settled before progression",
    lambda recover, progress, die: sick_row(
        recover, -np.log(1 - np.exp(-recover) * _chance(progress)), die
    ),
    "in your row, only those who do not recover can progress.\n"
    "This recipe settles only death first. Both other moves are shares of all the survivors.",
)
sick_row.mistake(
    "no entry for staying",
    lambda *rates: sick_row(*rates)[[0, 2, 3]],
    "your three moves are right, but there is no entry for staying in Sick.\n"
    "It takes what is left of 1.",
)
sick_row.mistake(
    "death subtracted twice",
    lambda *rates: _staying(row := sick_row(*rates), row[1] - row[3]),
    "your row sums to {total:.3f}, not 1.\n"
    "Those who die have come off its entry for staying twice. The survivors are already without "
    "them.",
)
sick_row.symptom(
    "row does not sum to 1",
    lambda got, *rates: (
        None
        if np.isclose(np.sum(got), 1)
        else f"your row sums to {np.sum(got):.3f}, not 1.\n"
        "Staying is 1 minus the other three entries, just as they stand in the row."
    ),
)


@plan.function(
    examples=[(np.array([10, 20, 50, 0]), 100), (np.array([2000, 4000, 15_000, 0]), 12_000)],
    random=lambda rng: (
        np.array([*np.sort(rng.integers(1, 90, 3)) * 100, 0]),
        int(rng.integers(1, 90)) * 100,
    ),
    hints=[
        "Which of the four states hold people who are treated?",
        "Add an array that holds the price for those states, and 0 for the others.",
    ],
)
def treated_costs(state_costs: Array, c_treatment: float) -> Array:
    return state_costs + c_treatment * np.array([0, 1, 1, 0])


treated_costs.mistake(
    "only Sick is treated",
    lambda costs, price: costs + price * np.array([0, 1, 0, 0]),
    "only Sick pays for the treatment.\n"
    "Nobody can tell Sick from Sicker, so both are treated. If you meant both, remember that the "
    "slice `1:2` stops before position 2.",
)
treated_costs.mistake(
    "everyone is treated",
    lambda costs, price: costs + price,
    "the healthy and the dead are paying for the treatment too.\n"
    "It is given only in the two sick states, so only their entries should rise.",
)
treated_costs.mistake(
    "the healthy are treated",
    lambda costs, price: costs + price * np.array([1, 1, 1, 0]),
    "the healthy are paying for the treatment.\nIt is given only in the two sick states.",
)
treated_costs.mistake(
    "counting from 1",
    lambda costs, price: costs + price * np.array([0, 0, 1, 1]),
    "you have charged Sicker and Dead.\nPositions count from 0, so Sick is 1 and Sicker is 2.",
)
treated_costs.mistake(
    "price replaces the cost of care",
    lambda costs, price: [costs[0], price, price, costs[3]],
    "the price has replaced the cost of care.\nTreated people need both.",
)
treated_costs.mistake(
    "only the treated states returned",
    lambda costs, price: costs[1:3] + price,
    "these are right for Sick and Sicker, but the other two states are missing.\n"
    "Return all four costs.",
)


def _totals(**points: tuple[float, float]) -> tuple[Series, Series]:
    """Costs and QALYs by strategy, from name=(cost, QALYs)."""
    table = DataFrame(points, index=["cost", "qaly"])
    return table.loc["cost"], table.loc["qaly"]


def _in_line(cost: Array, qaly: Array) -> bool:
    first, second = np.diff(cost) / np.diff(qaly)
    return bool(np.isclose(first, second))


def _random_totals(rng: np.random.Generator) -> tuple[Series, Series]:
    """Five to seven strategies in no order. Dearer ones tend to be better."""
    n = int(rng.integers(5, 8))
    cost = np.sort(rng.choice(np.arange(1, 90), n, replace=False)) * 1000
    qaly = np.sort(rng.choice(np.arange(100, 700), n, replace=False)) / 100
    swapped = rng.integers(1, n - 1) + np.array([0, 1])
    qaly[swapped] = qaly[swapped[::-1]]
    if any(_in_line(cost[trio], qaly[trio]) for trio in map(list, combinations(range(n), 3))):
        return _random_totals(rng)  # rounding would decide whether the middle one stays
    order, names = rng.permutation(n), list("PQRSTUV"[:n])
    return Series(cost[order], names), Series(qaly[order], names)


def _in_words(cost: Series, qaly: Series, threshold: float | None = None) -> str:
    points = ", ".join(f"{name} ({cost[name]:,.0f}; {qaly[name]:g})" for name in cost.index)
    at = "" if threshold is None else f", at a threshold of {threshold:,}"
    return f"these strategies (cost; QALYs): {points}{at}"


_SMALL = _totals(Wait=(1000, 2), Pills=(3000, 4), Surgery=(9000, 5), Spa=(5000, 3))
_TIED = _totals(P=(1000, 2), Q=(3000, 4), R=(3000, 3), S=(4000, 4), T=(8000, 5))
_TWINS = _totals(P=(1000, 2), Q=(1000, 2), R=(2000, 1))
_BEATEN_FROM_AFAR = _totals(P=(1000, 5), Q=(2000, 3), R=(3000, 4), S=(4000, 6))
_TWO_LOSERS = _totals(P=(1000, 2), Q=(2000, 1), R=(4000, 3), S=(3000, 4))
_PUBLISHED = _totals(
    SoC=(151_580, 20.711), A=(284_805, 21.499), B=(259_100, 22.184), AB=(378_875, 23.137)
)


def _beaten(cost: Series, qaly: Series, beats: Callable[[Array, Array], Array]) -> set[str]:
    """The strategies for which some other's extra cost and extra QALYs pass the test `beats`."""
    c, q = cost.to_numpy(), qaly[cost.index].to_numpy()
    return {name for i, name in enumerate(cost.index) if beats(c - c[i], q - q[i]).any()}


@plan.function(
    examples=[_SMALL, _PUBLISHED, _TIED, _TWINS, _BEATEN_FROM_AFAR, _TWO_LOSERS],
    random=_random_totals,
    describe=_in_words,
    hints=[
        "Take each name in turn, and ask whether any strategy beats it.",
        "`(cost <= cost[name]) & (qaly >= qaly[name])` marks those that are no worse. It marks "
        "`name` itself too, so you also need: better on cost `|` better on QALYs.",
        "Start with an empty list. If `(no_worse & better).any()`, append the name.",
    ],
)
def dominated(cost: Series, qaly: Series) -> set[str]:
    return _beaten(cost, qaly, lambda c, q: (c <= 0) & (q >= 0) & ((c < 0) | (q > 0)))


def _worse_than_neighbour(cost: Series, qaly: Series) -> set[str]:
    table = DataFrame({"cost": cost, "qaly": qaly})
    steps = table.sort_values(["cost", "qaly"], ascending=[True, False]).diff()
    return set(steps.index[(steps["qaly"] <= 0) & (steps != 0).any(axis=1)])


dominated.mistake(
    "ties missed",
    lambda cost, qaly: _beaten(cost, qaly, lambda c, q: (c < 0) & (q > 0)),
    "you miss a strategy that ties on one count and loses on the other.\n"
    "The same QALYs for more money is dominated, and so is fewer QALYs for the same money.",
)
dominated.mistake(
    "beaten by itself",
    lambda cost, qaly: set(cost.index),
    "every strategy is in your list.\n"
    "A rival must be no worse on both counts and strictly better on one, or each strategy beats "
    "itself. Can your test ever be False? A `.any` without its brackets always counts as True.",
)
dominated.mistake(
    "twins beat each other",
    lambda cost, qaly: {
        name for name in cost.index if ((cost <= cost[name]) & (qaly >= qaly[name])).sum() > 1
    },
    "two identical strategies knock each other out.\n"
    "A rival must be strictly better on at least one count.",
)
dominated.mistake(
    "the winners listed",
    lambda cost, qaly: dominated(-cost, -qaly),
    "these are the strategies that dominate another.\nReturn the ones that lose.",
)
dominated.mistake(
    "the rest listed",
    lambda cost, qaly: set(cost.index) - dominated(cost, qaly),
    "these are the strategies that are not dominated.\nReturn the ones that are.",
)
dominated.mistake(
    "True and False for names",
    lambda cost, qaly: cost.index.isin(dominated(cost, qaly)),
    "you mark the right strategies, but with True and False.\n"
    "Return their names: `cost.index[marks]` picks them out.",
)
dominated.mistake(
    "only the neighbour compared",
    _worse_than_neighbour,
    "your list is what comparing each strategy with only the next cheaper one gives.\n"
    "Any other may beat it.",
)
dominated.mistake(
    "the clear winners listed",
    lambda cost, qaly: _beaten(cost, qaly, lambda c, q: (c > 0) & (q < 0)),
    "you list the winners: strategies that are cheaper and better than another.\n"
    "A strategy is dominated when a rival costs less and gives more, or ties on one of the two.",
)
dominated.mistake(
    "ties on QALYs missed",
    lambda cost, qaly: _beaten(cost, qaly, lambda c, q: (c <= 0) & (q > 0)),
    "you miss a strategy that gives the same QALYs for more money.\n"
    "The rival may be strictly better on either count.",
)
dominated.mistake(
    "ties on cost missed",
    lambda cost, qaly: _beaten(cost, qaly, lambda c, q: (c < 0) & (q >= 0)),
    "you miss a strategy that gives fewer QALYs for the same money.\n"
    "The rival may be strictly better on either count.",
)
dominated.mistake(
    "one count is enough",
    lambda cost, qaly: _beaten(cost, qaly, lambda c, q: (c < 0) | (q > 0)),
    "your list holds every strategy that has a cheaper rival, or a better one.\n"
    "One and the same rival must be no worse on both counts, and better on at least one.",
)
dominated.mistake(
    "returned inside the loop",
    lambda cost, qaly: set(cost.index[cost.index.isin(dominated(cost, qaly))][:1]),
    "your result holds only the first dominated strategy.\n"
    "There may be several. Return them together, once every strategy has been tested.",
)


@plan.function(
    examples=[
        (np.array([1000, 3000, 9000]), np.array([2, 4, 5])),
        (np.array([151_580, 259_100, 378_875]), np.array([20.711, 22.184, 23.137])),
    ],
    random=lambda rng: (
        np.cumsum(rng.integers(1, 30, n := rng.integers(3, 7))) * 1000,
        np.cumsum(rng.integers(1, 20, n)) / 10,
    ),
    hints=[
        "Each ICER is a step in cost, divided by the matching step in QALYs.",
        "`np.diff(cost)` gives all the steps in cost at once.",
    ],
)
def stepwise_icers(cost: Array, qaly: Array) -> Array:
    return np.diff(cost) / np.diff(qaly)


stepwise_icers.also_accept(lambda cost, qaly: [np.nan, *stepwise_icers(cost, qaly)])
stepwise_icers.mistake(
    "the wrong comparator",
    lambda cost, qaly: (cost[1:] - cost[0]) / (qaly[1:] - qaly[0]),
    "you compare every strategy with the cheapest.\nCompare each with the one just before it.",
)
stepwise_icers.mistake(
    "average for incremental ratios",
    lambda cost, qaly: cost / qaly,
    "these are total cost over total QALYs: average ratios.\n"
    "An ICER divides the extra cost by the extra QALYs.",
)
stepwise_icers.mistake(
    "difference of averages",
    lambda cost, qaly: np.diff(cost / qaly),
    "these are the gaps between average ratios.\n"
    "An ICER takes the gaps in cost and in QALYs first, and divides afterwards.",
)
stepwise_icers.mistake(
    "ratio upside down",
    lambda cost, qaly: np.diff(qaly) / np.diff(cost),
    "these are QALYs per dollar.\nAn ICER is dollars per QALY.",
)
stepwise_icers.mistake(
    "first compared with last",
    lambda cost, qaly: (cost - np.roll(cost, 1)) / (qaly - np.roll(qaly, 1)),
    "you have an extra first entry, which compares the cheapest with the dearest.\n"
    "The cheapest has no strategy before it, and so no ICER. In Python, position -1 is the last.",
)
stepwise_icers.mistake(
    "average ratios after the first",
    lambda cost, qaly: cost[1:] / qaly[1:],
    "you divide each strategy's whole cost by its whole QALYs.\n"
    "An ICER uses only what it adds to the one before.",
)

# Options (a) and (b) are strategies A and B, so that a name typed for a letter means the same.
plan.choice(
    "funded_at_100k",
    "b",
    {
        "a": "A is dominated: B gives more QALYs for less money, whatever the threshold.",
        "b": "The step up to B is worth its price, and the step from B to AB is not. Go up the "
        "list until the next step costs more than the threshold.",
        "c": "It gives the most QALYs, but those that it adds to B cost 125,764 each. That money "
        "would buy more health elsewhere.",
        "d": "It is the cheapest, but moving to B buys QALYs at 72,988 each, and they are worth "
        "100,000.",
    },
    hints=[
        "Start from the cheapest strategy, and take one step at a time.",
        "Take a step only if its ICER is below 100,000.",
    ],
)

plan.choice(
    "report_the_weights",
    "c",
    {
        "a": "They are still your best check. Unless you first match them with the paper's own "
        "weights, you cannot tell its slip from one of yours.",
        "b": "The errors largely cancel in this model, but lesson 07 had one where they did not. "
        "You only know that it is small because you tried the valid rule.",
        "c": "Matching the published figures shows that you have rebuilt the same model. Changing "
        "one thing then shows exactly what that thing is worth.",
        "d": "A reader who compares your figures with the paper's would find a gap, and could not "
        "tell whether it was the weights or a fault of yours.",
    },
    hints=[
        "What does matching the paper prove? What does the valid rule give you?",
        "Think of a reviewer who has the paper open beside your report.",
    ],
)


def _random_mix(rng: np.random.Generator) -> tuple[float, ...]:
    low, target, high = (np.sort(rng.choice(np.arange(10, 90), 3, replace=False)) / 10).tolist()
    cheap, dear = (np.sort(rng.choice(np.arange(1, 90), 2, replace=False)) * 1000).tolist()
    return cheap, low, dear, high, target


@plan.function(
    examples=[(1000, 2, 3000, 4, 2.5), (152_282, 21.032, 260_222, 22.505, 21.699)],
    random=_random_mix,
    hints=[
        "What share of the way from `qaly_low` to `qaly_high` is `target`?",
        "That share of people get the dearer strategy. Everyone else costs `cost_low`.",
    ],
)
def cost_of_mix(
    cost_low: float, qaly_low: float, cost_high: float, qaly_high: float, target: float
) -> float:
    return cost_low + (cost_high - cost_low) * (target - qaly_low) / (qaly_high - qaly_low)


cost_of_mix.mistake(
    "shares swapped",
    lambda c0, q0, c1, q1, target: cost_of_mix(c1, q0, c0, q1, target),
    "in your result, each strategy has the share of people that the other should have.\n"
    "The nearer `target` is to `qaly_high`, the more people get the dearer strategy.",
)
cost_of_mix.mistake(
    "extra cost only",
    lambda c0, q0, c1, q1, target: cost_of_mix(c0, q0, c1, q1, target) - c0,
    "{got:,.0f} is what the mix adds to the cheaper strategy.\nReturn its whole cost.",
)
cost_of_mix.mistake(
    "the rest cost nothing",
    lambda c0, q0, c1, q1, target: cost_of_mix(0, q0, c1, q1, target),
    "you have counted only the people on the dearer strategy.\nThe others cost `cost_low` each.",
)
cost_of_mix.mistake(
    "half and half",
    lambda c0, q0, c1, q1, target: (c0 + c1) / 2,
    "this is an even mix.\nChoose the shares so that the QALYs come to `target`.",
)
cost_of_mix.mistake(
    "share for cost",
    lambda c0, q0, c1, q1, target: cost_of_mix(0, q0, 1, q1, target),
    "{got:.2f} is the share who get the dearer strategy.\nNow use it to weight the two costs.",
)
cost_of_mix.mistake(
    "some pay for both",
    lambda c0, q0, c1, q1, target: c0 + cost_of_mix(0, q0, c1, q1, target),
    "people on the dearer strategy are paying for the cheaper one too.\n"
    "Only the rest cost `cost_low`.",
)
cost_of_mix.mistake(
    "share measured from zero",
    lambda c0, q0, c1, q1, target: cost_of_mix(c0, 0, c1, q1, target),
    "your result is what the mix would cost if the cheaper strategy gave no QALYs.\n"
    "Measure how far `target` lies along the way from `qaly_low` to `qaly_high`.",
)
cost_of_mix.mistake(
    "share of the whole, not of the gap",
    lambda c0, q0, c1, q1, target: cost_of_mix(c0, q0, c1, q0 + q1, target),
    "your result is what the mix would cost if each person who switched gained all of "
    "`qaly_high`.\n"
    "They had `qaly_low` already, so they gain only the gap between the two.",
)
cost_of_mix.mistake(
    "every QALY bought",
    lambda c0, q0, c1, q1, target: cost_of_mix(c0, q0, c1, q1, q0 + target),
    "your result pays the price of an extra QALY for the whole of `target`.\n"
    "`cost_low` already buys `qaly_low`. Only the QALYs above that cost more.",
)


# Every net benefit is negative, and the cheapest, the dearest and the most effective all differ.
_AT_A_LOSS = _totals(Pills=(1500, 4), Wait=(1000, 2), Spa=(2000, 1), Surgery=(1900, 3))


@plan.function(
    examples=[
        (*_SMALL, 2000),
        (*_SMALL, 600),
        (*_AT_A_LOSS, 100),
        *[(*_PUBLISHED, threshold) for threshold in (100_000, 50_000, 150_000)],
    ],
    random=lambda rng: (*_random_totals(rng), int(rng.integers(5, 40)) * 1000 + 1),
    describe=_in_words,
    hints=[
        "A Series calculates like an array, and keeps its names.",
        "Work out every strategy's net benefit in one line, then use `.idxmax()` on the result.",
    ],
)
def best_buy(cost: Series, qaly: Series, threshold: float) -> str:
    return str((threshold * qaly - cost).idxmax())


best_buy.mistake(
    "amount for name",
    lambda cost, qaly, threshold: (threshold * qaly - cost).max(),
    "this is the highest net benefit itself.\n`.idxmax()` gives the name that it belongs to.",
)
best_buy.mistake(
    "position for name",
    lambda cost, qaly, threshold: (threshold * qaly - cost).argmax(),
    "this is the position of the best strategy.\n`.idxmax()` gives its name.",
)
best_buy.mistake(
    "lowest net benefit",
    lambda cost, qaly, threshold: (threshold * qaly - cost).idxmin(),
    "you pick the worst strategy.\nNet benefit is the value of the QALYs minus the cost.",
)
best_buy.mistake(
    "threshold on the cost",
    lambda cost, qaly, threshold: (qaly - threshold * cost).idxmax(),
    "you pick the cheapest, even where more QALYs are worth buying.\n"
    "Net benefit values each QALY at the threshold, and then takes off the cost.",
)
best_buy.mistake(
    "average for incremental ratios",
    lambda cost, qaly, threshold: (cost / qaly).idxmin(),
    "you pick the lowest cost per QALY, whatever the threshold.\n"
    "An average ratio does not say whether more QALYs are worth buying. Use net benefit.",
)
best_buy.mistake(
    "cost added",
    lambda cost, qaly, threshold: (threshold * qaly + cost).idxmax(),
    "a higher cost makes a strategy look better to your function.\n"
    "Net benefit is the value of the QALYs, less the cost.",
)
best_buy.mistake(
    "the wrong comparator",
    lambda cost, qaly, threshold: qaly[
        (benefit := threshold * qaly - cost) >= benefit[cost.idxmin()]
    ].idxmax(),
    "you pick the most effective strategy that beats the cheapest one.\n"
    "It has to beat all the others too. Take the highest net benefit.",
)
best_buy.mistake(
    "no winner picked",
    lambda cost, qaly, threshold: threshold * qaly - cost,
    "these are the right net benefits.\nNow return the name of the highest.",
)
best_buy.mistake(
    "average ratio under the threshold",
    lambda cost, qaly, threshold: qaly[cost / qaly < threshold].idxmax(),
    "you pick the most effective strategy whose average cost per QALY is under the threshold.\n"
    "An average hides what the last QALYs cost. Use net benefit.",
)
best_buy.mistake(
    "most QALYs at any price",
    lambda cost, qaly, threshold: qaly.idxmax(),
    "you pick the strategy with the most QALYs, whatever they cost.\n"
    "Its last QALYs may cost more than the threshold. Net benefit weighs the one against the "
    "other.",
)

Outcome = Callable[[Mapping[str, float]], float]
Ranges = Mapping[str, tuple[float, float]]


def _random_study(rng: np.random.Generator) -> tuple[Any, ...]:
    base = dict(zip(["value", "gain", "price"], rng.integers(10, 60, 3).tolist(), strict=True))
    ranges = {
        name: (base[name] - int(rng.integers(1, 9)), base[name] + int(rng.integers(1, 9)))
        for name in rng.permutation(list(base))[: rng.integers(2, 4)].tolist()
    }
    return lambda p: p["value"] * p["gain"] - p["price"], base, ranges


@plan.function(
    examples=[
        (
            lambda p: p["value"] * p["gain"] - p["price"],
            {"value": 10, "gain": 2, "price": 5},
            {"gain": (1, 3), "price": (4, 8)},
        )
    ],
    random=_random_study,
    describe=lambda outcome, base, ranges: (
        f"an outcome of value * gain - price, `base = {base}` and `ranges = {ranges}`"
    ),
    hints=[
        "Start with `results = {}`, and loop with `for name, (low, high) in ranges.items():`.",
        "`outcome(base | {name: low})` is the result at one end. `name` has no quotes there, "
        "because it is a variable.",
        "Store the two results as a list, in `results[name]`.",
    ],
)
def one_at_a_time(outcome: Outcome, base: dict[str, float], ranges: Ranges) -> dict[str, list]:
    return {name: [outcome(base | {name: x}) for x in ends] for name, ends in ranges.items()}


def _never_put_back(outcome: Outcome, base: dict[str, float], ranges: Ranges) -> dict[str, list]:
    results: dict[str, list] = {}
    for name, ends in ranges.items():
        results |= one_at_a_time(outcome, base, {name: ends})
        base = base | {name: ends[1]}
    return results


one_at_a_time.mistake(
    "input not put back",
    _never_put_back,
    "your first input is right, but it stays at its high value while you vary the next.\n"
    "Each run needs a fresh copy of the base case, such as `|` makes. Assigning to an entry "
    "changes a dictionary for good, and `p = base` makes no copy.",
)
one_at_a_time.mistake(
    "nothing varied",
    lambda outcome, base, ranges: {name: [outcome(base)] * 2 for name in ranges},
    "every result is the base case.\n"
    "Does the changed value reach `outcome`? With `base | {name: low}`, the right-hand side "
    "wins, and `name` has no quotes.",
)
one_at_a_time.mistake(
    "results sorted",
    lambda *study: {name: sorted(pair) for name, pair in one_at_a_time(*study).items()},
    "you put the smaller result first.\n"
    "Put the result at the low input first, so that a reader can see which way it pushes.",
)
one_at_a_time.mistake(
    "changes for results",
    lambda outcome, base, ranges: one_at_a_time(lambda p: outcome(p) - outcome(base), base, ranges),
    "these are changes from the base case.\nReturn the outcomes themselves.",
)
one_at_a_time.mistake(
    "other inputs left out",
    lambda outcome, base, ranges: one_at_a_time(outcome, {}, ranges),
    "`outcome` was given only the input that you are varying.\nIt needs the rest of `base` too.",
)
one_at_a_time.mistake(
    "a number for the inputs",
    lambda outcome, base, ranges: [outcome(low) for low, high in ranges.values()],
    "a single number stands where a dictionary or a pair is needed.\n"
    "`outcome` takes all the inputs: a copy of `base` with one of them changed.",
)
one_at_a_time.mistake(
    "returned inside the loop",
    lambda *study: dict(list(one_at_a_time(*study).items())[:1]),
    "your result holds only the first input.\n"
    "It needs an entry for every name in `ranges`, so return it once they have all been run.",
)

plan.choice(
    "reading_the_tornado",
    "a",
    {
        "a": "Only that bar crosses zero. The tornado says nothing about inputs that move "
        "together, about values outside these ranges, or about A and AB.",
        "b": "A bar shows what would happen at each end of a range that we chose. It does not "
        "say how likely that is. For a probability you need lesson 06's analysis.",
        "c": "Each bar holds every other input at its base value. A high price and a high utility "
        "in Sicker each leave B ahead, but together they put it behind.",
        "d": "It has no bar because neither B nor standard care uses treatment A. It does bear "
        "on whether AB beats B, which this tornado does not ask.",
    },
    hints=[
        "B is better than standard care wherever the outcome is above zero.",
        "How many inputs move in each bar? Which two strategies are being compared?",
    ],
)

Gain = Callable[[float], float]


def _curve(level: float, sign: int) -> Gain:
    """A bent line that crosses zero where x ** 2 is `level`, rising if `sign` is 1."""
    return lambda x: sign * (x**2 - level)


def _curve_in_words(gain: Gain, low: float, high: float) -> str:
    level = abs(gain(0))
    formula = f"x ** 2 - {level}" if gain(0) < 0 else f"{level} - x ** 2"
    return f"a gain of `{formula}`, `low = {low}` and `high = {high}`"


def _halve(too_low: Callable[[float], bool], low: float, high: float, times: int = 50) -> float:
    for _ in range(times):
        middle = (low + high) / 2
        low, high = (middle, high) if too_low(middle) else (low, middle)
    return (low + high) / 2


@plan.function(
    examples=[(_curve(10, -1), 1, 8), (_curve(10, 1), 1, 8)],
    random=lambda rng: (
        # The half keeps the switch off every middle, where a gain of exactly 0 would have no sign.
        _curve(int(rng.integers(10, 900)) + 0.5, int(rng.choice([-1, 1]))),
        int(rng.integers(1, 3)),
        int(rng.integers(31, 50)),
    ),
    describe=_curve_in_words,
    relative=1e-6,
    hints=[
        "In each of 30 rounds, find the middle, then move either `low` or `high` to it.",
        "Two numbers have the same sign if their product is above 0.",
        "If `gain(middle)` has the same sign as `gain(low)`, the switch lies above the middle, "
        "so set `low = middle`. Otherwise set `high = middle`.",
    ],
)
def find_switch(gain: Gain, low: float, high: float) -> float:
    return _halve(lambda x: gain(x) * gain(low) > 0, low, high)


find_switch.mistake(
    "gain assumed to fall",
    lambda gain, low, high: _halve(lambda x: gain(x) > 0, low, high),
    "this works only when the gain falls as the input rises.\n"
    "It may rise. Which half to keep depends on the sign of the gain at `low`, as well as at the "
    "middle.",
)
find_switch.mistake(
    "gain assumed to rise",
    lambda gain, low, high: _halve(lambda x: gain(x) < 0, low, high),
    "this works only when the gain rises with the input.\n"
    "It may fall, as it does with a price. Which half to keep depends on the sign of the gain at "
    "`low`, as well as at the middle.",
)
find_switch.mistake(
    "a straight line assumed",
    lambda gain, low, high: low + (high - low) * gain(low) / (gain(low) - gain(high)),
    "you have drawn a straight line between the two ends.\n"
    "That is exact for a price, but the gain bends with a rate or a ratio. Keep halving.",
)
find_switch.mistake(
    "returned inside the loop",
    lambda gain, low, high: _halve(lambda x: gain(x) * gain(low) > 0, low, high, times=1),
    "your result is where one halving of the range leads.\n"
    "Each of 30 rounds must halve the range that the last one left, before anything is returned.",
)
find_switch.mistake(
    "middle never moves",
    lambda gain, low, high: (low + high) / 2,
    "this is the middle of the first range.\n"
    "Each round needs a narrower range, and a new middle. The result is the last of them.",
)
find_switch.symptom(
    "gain for input",
    lambda got, *problem: (
        "this is all but zero, like the gain at the switch.\n"
        "Return the input at which that happens. It lies between `low` and `high`."
        if abs(got) < 0.001
        else None
    ),
)
find_switch.symptom(
    "stopped too soon",
    lambda got, *problem: (
        "this is close, but not close enough.\nIt takes all 30 halvings, and no rounding."
        if abs(got / find_switch(*problem) - 1) < 0.01
        else None
    ),
)
find_switch.symptom(
    "switch lost",
    lambda got, *problem: (
        "the gain is not zero at your result.\n"
        "Print `low`, the middle and `high` in each round. Is the middle halfway between them? "
        "Does the gain still have opposite signs at the two ends? Is the last middle returned?"
    ),
)

# Q looks sound beside R. Only when R has gone is it seen to fall too.
# U falls only when it is compared from S. V gives the fewest QALYs, and is not the cheapest.
_TWO_ROUNDS = _totals(
    P=(0, 1),
    Q=(3000, 2),
    R=(7000, 3),
    S=(8000, 5),
    T=(20_000, 6),
    U=(15_000, 5.5),
    V=(1000, 0.5),
    W=(110_000, 6.01),  # on the frontier, though at no threshold that anyone would try
)


@plan.function(
    examples=[
        _totals(Wait=(1000, 2), Herbs=(2000, 2.5), Pills=(3000, 4)),
        _SMALL,
        _PUBLISHED,
        _TWO_ROUNDS,
        _totals(P=(0, 1), Q=(3000, 2), R=(5000, 3), S=(7400, 4)),  # R falls once Q has gone
    ],
    random=_random_totals,
    describe=_in_words,
    hints=[
        "One way: drop the dominated, and sort the rest by cost. While some ICER is higher than "
        "the next, drop that strategy and work the ICERs out again. `cost.sort_values().index` "
        "gives the names in order of cost.",
        "Another way: start at the cheapest. Among all the strategies with more QALYs, step to the "
        "one with the lowest ICER from where you stand. Repeat until there are none.",
        "For the second way: `better = qaly > qaly[here]`, then "
        "`((cost - cost[here]) / (qaly - qaly[here]))[better].idxmin()` is the next step.",
    ],
)
def frontier(cost: Series, qaly: Series) -> set[str]:
    table = icer_table(cost, qaly)
    return set(table.index[table["status"] == "frontier"])


def _undominated(cost: Series, qaly: Series) -> list[str]:
    return list(cost.drop(list(dominated(cost, qaly))).sort_values().index)


def _one_round(cost: Series, qaly: Series, *, drop_later: bool = False) -> set[str]:
    names = _undominated(cost, qaly)
    icers = stepwise_icers(cost[names].to_numpy(), qaly[names].to_numpy())
    return set(names) - {names[i + 1 + drop_later] for i in np.flatnonzero(np.diff(icers) < 0)}


def _one_drop_each(cost: Series, qaly: Series) -> set[str]:
    kept: list[str] = []
    for name in _undominated(cost, qaly):
        kept.append(name)
        icers = stepwise_icers(cost[kept].to_numpy(), qaly[kept].to_numpy())
        if len(icers) > 1 and icers[-2] > icers[-1]:
            del kept[-2]
    return set(kept)


def _climb_from_cheapest(cost: Series, qaly: Series) -> set[str]:
    names = [cost.idxmin()]
    icers = (cost - cost[names[0]]) / (qaly - qaly[names[0]])
    while (better := qaly > qaly[names[-1]]).any():
        names.append(icers[better].idxmin())
    return set(names)


frontier.mistake(
    "extended dominance missed",
    lambda cost, qaly: set(_undominated(cost, qaly)),
    "you keep strategies that a mix of two others would beat.\n"
    "Along the frontier, each ICER must be higher than the one before.",
)
frontier.mistake(
    "ICERs not worked out again",
    _one_round,
    "your list is what a single pass for extended dominance leaves.\n"
    "Dropping a strategy changes the next one's ICER, which can expose another. Repeat.",
)
frontier.mistake(
    "the wrong one dropped",
    lambda cost, qaly: _one_round(cost, qaly, drop_later=True),
    "where the ICERs fall, the strategy with the lower one is missing from your list.\n"
    "That is the better buy. It is the one before it that a mix beats.",
)
frontier.mistake(
    "cheapest left out",
    lambda cost, qaly: frontier(cost, qaly) - {cost.idxmin()},
    "the cheapest strategy is missing.\n"
    "It has no ICER, but it is the best choice when the threshold is low.",
)
frontier.mistake(
    "exposed strategy kept",
    _one_drop_each,
    "you keep a strategy that is seen to be beaten only once the next has gone.\n"
    "After each drop, look back again: the ICER before it may now be higher than the new one.",
)
frontier.mistake(
    "the wrong comparator",
    _climb_from_cheapest,
    "your list is what measuring every ICER from the cheapest strategy gives.\n"
    "Each step along the frontier is measured from the strategy just before it.",
)
