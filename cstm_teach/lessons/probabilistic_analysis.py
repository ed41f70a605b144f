"""Lesson 06: distributions, the probabilistic analysis of the drug model, and what it means."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from cstm_teach.analysis.probabilistic import psa
from cstm_teach.cases import aspirin, drug
from cstm_teach.checks.plain_data import ModelResults
from cstm_teach.checks.plan import LessonPlan
from cstm_teach.engine import REST, Model, Reward
from cstm_teach.evidence.sampling import sample

Array = np.ndarray
Inputs = dict[str, float]

plan = LessonPlan("probabilistic_analysis", title="Probabilistic analysis", minutes=125, number=6)


plan.choice(
    "which_distribution",
    "c",
    {
        "a": "That is the spread of outcomes between patients, who have the event or do not. We "
        "want our doubt about the probability itself, which is far smaller. And a normal "
        "distribution this wide is negative a third of the time.",
        "b": "The second number counts those who did not have the event, and this is everyone. "
        "It counts the events twice, so the distribution is centred too low.",
        "c": "Events, then non-events. It stays between 0 and 1, its mean is the share who had the "
        "event, and a larger study would make it narrower.",
        "d": "That says that 0.9 is as likely as 0.15, so it throws the study away.",
    },
    hints=[
        "Which distribution cannot leave the range 0 to 1, and uses what the study found?",
        "How many people in the study did not have the event?",
    ],
)


def _beta_of_size(mean: float, size: float) -> dict[str, float]:
    return {"alpha": mean * size, "beta": (1 - mean) * size}


@plan.function(
    examples=[(0.2, 0.1), (0.75, 0.075)],
    random=lambda rng: (int(rng.integers(10, 45)) / 100, int(rng.integers(2, 15)) / 100),
    hints=[
        "Work out the size first. The variance is `sd ** 2`.",
        "`alpha` is the mean's share of the size, and `beta` is the rest. `return alpha, beta`.",
    ],
)
def beta_from_moments(mean: float, sd: float) -> dict[str, float]:
    return _beta_of_size(mean, mean * (1 - mean) / sd**2 - 1)


beta_from_moments.mistake(
    "standard deviation for variance",
    lambda mean, sd: _beta_of_size(mean, mean * (1 - mean) / sd - 1),
    "your distribution is far too wide.\nYou divide by `sd`, but the variance is its square.",
)
beta_from_moments.mistake(
    "minus one left out",
    lambda mean, sd: _beta_of_size(mean, mean * (1 - mean) / sd**2),
    "your alpha and beta add up to exactly 1 too much.\nThe size ends with `- 1`.",
)
beta_from_moments.mistake(
    "minus one inside the fraction",
    lambda mean, sd: _beta_of_size(mean, mean * (1 - mean) / (sd**2 - 1)),
    "your size is negative.\nDivide by the variance first, and take 1 off afterwards.",
)
beta_from_moments.mistake(
    "brackets left out",
    lambda mean, sd: [alpha := beta_from_moments(mean, sd)["alpha"], 1 - alpha],
    "your beta is 1 minus alpha.\n"
    "Alpha and beta add up to the size, not to 1. Beta is the size times `1 - mean`, which needs "
    "its brackets.",
)
beta_from_moments.mistake(
    "whole people",
    lambda mean, sd: [round(shape) for shape in beta_from_moments(mean, sd).values()],
    "you round alpha and beta.\nThat changes the mean and the SD. They need not be whole.",
)
beta_from_moments.mistake(
    "alpha and beta swapped",
    lambda mean, sd: beta_from_moments(1 - mean, sd),
    "your distribution is centred on 1 minus the mean.\nReturn alpha, the events, first.",
)
beta_from_moments.mistake(
    "size for non-events",
    lambda mean, sd: [(shapes := beta_from_moments(mean, sd))["alpha"], sum(shapes.values())],
    "your beta is the size of the whole study.\nIt should count only the non-events.",
)


def _gamma(shape: float, scale: float, n: int, seed: int) -> Array:
    return np.random.default_rng(seed).gamma(shape, scale, n)


@plan.function(
    examples=[(100, 50, 3, 1), (3000, 510.21, 20, 2)],
    random=lambda rng: tuple(
        (rng.integers([20, 2, 4, 3], [90, 15, 9, 999]) * [50, 50, 1, 1]).tolist()
    ),
    hints=[
        "Divide the variance by the mean: the shape cancels, and leaves the scale.",
        "Once you have the scale, the shape is `mean / scale`.",
        "Make `rng = np.random.default_rng(seed)` inside your function, and call `rng.gamma` once.",
    ],
)
def cost_draws(mean: float, sd: float, n: int, seed: int) -> Array:
    return _gamma((mean / sd) ** 2, sd**2 / mean, n, seed)


cost_draws.mistake(
    "gamma's rate for its scale",
    lambda mean, sd, n, seed: _gamma((mean / sd) ** 2, mean / sd**2, n, seed),
    "your draws are far from the mean: you have given numpy the rate, which is 1 / scale.\n"
    "R's `rgamma` takes the rate by default. numpy and Excel take the scale.",
)
cost_draws.mistake(
    "moments as parameters",
    _gamma,
    "you pass the mean and SD straight to `rng.gamma`.\nIt wants a shape and a scale.",
)
cost_draws.mistake(
    "standard deviation for variance",
    lambda mean, sd, n, seed: cost_draws(mean, math.sqrt(sd), n, seed),
    "your draws have the right mean, but far too little spread.\nThe variance is `sd ** 2`.",
)
cost_draws.mistake(
    "shape and scale swapped",
    lambda mean, sd, n, seed: _gamma(sd**2 / mean, (mean / sd) ** 2, n, seed),
    "your draws have the right mean, but the wrong spread.\nThe shape comes first, then the scale.",
)
cost_draws.mistake(
    "shape and scale typed in",
    lambda mean, sd, n, seed: _gamma(4, 25, n, seed),
    "a shape of 4 and a scale of 25 suit only the example.\nWork them out from `mean` and `sd`.",
)
cost_draws.mistake(
    "ratio not squared",
    lambda mean, sd, n, seed: _gamma(mean / sd, sd, n, seed),
    "your scale is the SD itself, so the mean is right but the spread is not.\n"
    "Divide the second equation by the first, and see what is left.",
)
cost_draws.mistake(
    "number of draws first",
    lambda mean, sd, n, seed: cost_draws(mean, sd, sd**2 / mean, seed),
    "the last argument of `rng.gamma` must be a whole number.\n"
    "R takes `n` first, and numpy takes it last.",
)
cost_draws.mistake(
    "seed typed in",
    lambda mean, sd, n, seed: cost_draws(mean, sd, n, 1),
    "you always use the seed 1.\nUse the `seed` that your function is given.",
)
cost_draws.mistake(
    "seeded before every draw",
    lambda mean, sd, n, seed: np.repeat(cost_draws(mean, sd, 1, seed), n),
    "all your draws are the same number.\n"
    "Take `n` separate draws from one generator. Each new generator starts its sequence again.",
)


def _another_stream(got: Array, mean: float, sd: float, *_: int) -> str | None:
    if (abs(got - mean) < 6 * sd).all():
        return (
            "these are not the draws that this mean, SD and seed should give.\n"
            "Do you draw from `rng = np.random.default_rng(seed)`, made inside your function? And "
            "do your shape and scale give back the mean and the SD?"
        )
    return None


cost_draws.symptom("draws not from the seed", _another_stream)


# Draws in three quarters of the plane, where a draw's own ICER misleads.
_FOUR_DRAWS = (np.array([1000.0, 3000.0, -500.0, 2000.0]), np.array([0.2, 0.125, 0.05, -0.01]))


def _random_draws(rng: np.random.Generator) -> tuple[Array, Array]:
    """Odd costs and round thresholds, so that no draw lies exactly on the line."""
    n = int(rng.integers(5, 9))
    qalys = rng.integers(2, 60, n) / 100 * np.where(np.arange(n) == 1, -0.1, 1)
    return rng.integers(-10, 90, n) * 100.0 + 0.5, qalys


@plan.function(
    examples=[_FOUR_DRAWS, (-_FOUR_DRAWS[0], _FOUR_DRAWS[1]), (_FOUR_DRAWS[0], -_FOUR_DRAWS[1])],
    random=_random_draws,
    hints=[
        "Average first, and divide last.",
        "`extra_cost.mean()` is the mean of an array.",
    ],
)
def expected_icer(extra_cost: Array, extra_qaly: Array) -> float:
    return extra_cost.mean() / extra_qaly.mean()


expected_icer.mistake(
    "mean of ICERs",
    lambda cost, qaly: (cost / qaly).mean(),
    "{got:,.2f} is the mean of the draws' own ICERs.\n"
    "One draw with almost no QALY gain can swamp that. Average first, and divide last.",
)
expected_icer.mistake(
    "median of ICERs",
    lambda cost, qaly: np.median(cost / qaly),
    "{got:,.2f} is the median of the draws' own ICERs.\n"
    "A budget pays the mean cost and gains the mean health, so divide those.",
)
expected_icer.mistake(
    "draws that lose health left out",
    lambda cost, qaly: expected_icer(cost[qaly > 0], qaly[qaly > 0]),
    "{got:,.2f} leaves out the draws in which health is lost.\n"
    "That flatters the new strategy. Those draws could be the truth too, so they belong in both "
    "means.",
)
expected_icer.mistake(
    "an ICER for each draw",
    lambda cost, qaly: cost / qaly,
    "you return an ICER for every draw.\nThere is one decision, so return one number.",
)
expected_icer.mistake(
    "ratio upside down",
    lambda cost, qaly: 1 / expected_icer(cost, qaly),
    "this is QALYs per pound.\nAn ICER is pounds per QALY.",
)


@plan.function(
    examples=[(*_FOUR_DRAWS, 20_000)],
    random=lambda rng: (*_random_draws(rng), int(rng.integers(1, 10)) * 5000),
    hints=[
        "The threshold turns QALYs into money. Then take off the money that was spent.",
        "You need no loop, since arithmetic on arrays works draw by draw.",
    ],
)
def net_gain(extra_cost: Array, extra_qaly: Array, threshold: float) -> Array:
    return threshold * extra_qaly - extra_cost


net_gain.mistake(
    "wrong sign",
    lambda *draws: -net_gain(*draws),
    "your good draws are negative, and your bad ones positive.\nTake the cost from the benefit.",
)
net_gain.mistake(
    "cost added",
    lambda cost, qaly, threshold: threshold * qaly + cost,
    "spending more makes your net benefit rise.\nThe extra cost is taken off.",
)
net_gain.mistake(
    "losses set to zero",
    lambda *draws: np.maximum(net_gain(*draws), 0),
    "your bad draws have a net benefit of 0.\n"
    "The decision is made before we know which draw is true, so a loss stays a loss.",
)
net_gain.mistake(
    "net health for net money",
    lambda cost, qaly, threshold: qaly - cost / threshold,
    "this is net benefit in QALYs.\nThat is a sound measure too, but we want it in pounds.",
)
net_gain.mistake(
    "threshold on the cost too",
    lambda cost, qaly, threshold: threshold * (qaly - cost),
    "you multiply the cost by the threshold as well.\nThe cost is in pounds already.",
)
net_gain.mistake(
    "averaged too early",
    lambda *draws: net_gain(*draws).mean(),
    "{got:,.2f} is the mean over the draws.\nKeep a value for each, so that we can see the spread.",
)


@plan.function(
    examples=[
        (*_FOUR_DRAWS, np.array([0, 10_000, 30_000])),
        (np.array([-900.0, -100.0]), np.array([-0.02, -0.01]), np.array([5000, 20_000, 50_000])),
    ],
    random=lambda rng: (*_random_draws(rng), np.sort(rng.choice(30, 4, replace=False)) * 1000),
    hints=[
        "Loop over the thresholds. For each, work out the net benefit of every draw.",
        "`(gains > 0).mean()` is the share of `gains` that are above 0.",
        "Start with `shares = []`, use `shares.append(...)` in the loop, and return `shares`.",
    ],
)
def chance_curve(extra_cost: Array, extra_qaly: Array, thresholds: Array) -> Array:
    return np.array([(net_gain(extra_cost, extra_qaly, k) > 0).mean() for k in thresholds])


chance_curve.mistake(
    "negative ICER read as a number",
    lambda cost, qaly, thresholds: [(cost / qaly < k).mean() for k in thresholds],
    "you count draws whose ICER is below the threshold.\n"
    "A draw that costs more and loses health has a negative ICER, and so passes. Use net benefit.",
)
chance_curve.mistake(
    "count for a share",
    lambda cost, qaly, thresholds: chance_curve(cost, qaly, thresholds) * len(cost),
    "these are numbers of draws.\nDivide by how many there are, or use `.mean()`.",
)
chance_curve.mistake(
    "number of draws typed in",
    lambda cost, qaly, thresholds: chance_curve(cost, qaly, thresholds) * len(cost) / 10_000,
    "you divide by the lesson's 10,000 draws.\nCount the draws that you are given.",
)
chance_curve.mistake(
    "first threshold only",
    lambda *draws: chance_curve(*draws)[0],
    "this is the share at the first threshold only.\n"
    "Return one for every threshold. If you loop, note that `return` ends a loop at once.",
)
chance_curve.mistake(
    "thresholds paired with draws",
    lambda cost, qaly, thresholds: (thresholds * qaly > cost).mean(),
    "two of your arrays differ in length.\n"
    "Thresholds and draws do not pair up. Each threshold needs all the draws, so loop over "
    "`thresholds`.",
)
chance_curve.mistake(
    "the other strategy's curve",
    lambda *draws: 1 - chance_curve(*draws),
    "this is the chance that the drug is not worth it.\nCount the net benefits above 0.",
)
chance_curve.mistake(
    "averaged too early",
    lambda cost, qaly, thresholds: thresholds * qaly.mean() > cost.mean(),
    "your curve jumps between 0 and 1, because you test only the mean.\n"
    "Test each draw, and then average the answers.",
)
chance_curve.mistake(
    "mean net benefit for a share",
    lambda cost, qaly, thresholds: thresholds * qaly.mean() - cost.mean(),
    "these are mean net benefits, in pounds.\nCompare each draw's with 0 before you average.",
)


@plan.function(
    examples=[(100, 10), (100, 30), (4700, 25), (0.47, 0.03)],
    random=lambda rng: (int(rng.integers(10, 90)) * 100 + 1, int(rng.integers(2, 12)) * 5),
    hints=[
        "Set `sd / sqrt(n)` equal to `target`, and solve for `n`.",
        "`n` is the square of `sd / target`. `np.ceil` rounds up.",
    ],
)
def draws_needed(sd: float, target: float) -> int:
    return math.ceil((sd / target) ** 2)


draws_needed.mistake(
    "square left out",
    lambda sd, target: math.ceil(sd / target),
    "{got:,.0f} draws are far too few.\nThe error falls with the square root of `n`, so square.",
)
draws_needed.mistake(
    "root for square",
    lambda sd, target: math.ceil(math.sqrt(sd / target)),
    "you take a square root.\nTo undo the root in the formula, square.",
)
draws_needed.mistake(
    "target not squared",
    lambda sd, target: math.ceil(sd**2 / target),
    "you square `sd`, but not `target`.\nSquare the whole ratio, in brackets.",
)
draws_needed.mistake(
    "margin of error for standard error",
    lambda sd, target: draws_needed(1.96 * sd, target),
    "{got:,.0f} draws would bring a 95% margin of error down to `target`.\n"
    "That margin is 1.96 standard errors. Here `target` is the standard error itself.",
)
draws_needed.mistake(
    "not a whole number",
    lambda sd, target: (sd / target) ** 2,
    "you cannot make part of a draw.\nRound up, with `np.ceil`.",
)
draws_needed.mistake(
    "rounded too early",
    lambda sd, target: math.ceil(sd / target) ** 2,
    "{got:,.0f} draws are more than you need.\nSquare first, and round up last.",
)
draws_needed.mistake(
    "always one more",
    lambda sd, target: int((sd / target) ** 2) + 1,
    "you add a draw even when the target is met exactly.\n`np.ceil` leaves a whole number alone.",
)
draws_needed.mistake(
    "rounded down",
    lambda sd, target: int((sd / target) ** 2),
    "you round down, which just misses the target.\n`np.ceil` rounds up.",
)
draws_needed.mistake(
    "rounded to the nearest",
    lambda sd, target: round((sd / target) ** 2),
    "rounding to the nearest sometimes just misses the target.\n`np.ceil` always rounds up.",
)


plan.choice(
    "why_spread_halves",
    "b",
    {
        "a": "Look at the first two rows of the table. Redrawing in every cycle narrows the "
        "spread, because high and low years cancel. The extra width has another cause.",
        "b": "A dear or fast disease is dear or fast in both arms, so most of that doubt drops "
        "out of the difference. Separate draws compare two different worlds. Redrawing each "
        "cycle is a second fault, which hides some real doubt by averaging it away.",
        "c": "Every row of the table comes from 10,000 runs. And more runs would only pin the "
        "cloud down better. They would not shrink it.",
        "d": "The distributions are the same. With a shared draw, each arm's own QALYs vary more "
        "than in the practical, not less. Only the difference varies less.",
    },
    hints=[
        "Which step in the table changes the spread of the extra cost most?",
        "Look at the correlation. If both arms are high in the same draw, what happens when you "
        "subtract one from the other?",
    ],
)


_BASE: Inputs = {
    name: value for name, value in drug.base.items() if drug.parameters[name] is not value
}  # the nine inputs that have distributions
_OTHER_DEATHS = np.repeat([0.0138, 0.0379, 0.0912, 0.1958], [10, 10, 10, 15])  # ages 55 to 99


def _random_inputs(rng: np.random.Generator) -> tuple[Inputs, bool]:
    p = {name: round(value * rng.uniform(0.6, 0.95), 4) for name, value in _BASE.items()}
    return p, True


@plan.function(
    examples=[(_BASE, False), (_BASE, True), (_random_inputs(np.random.default_rng(0))[0], False)],
    random=_random_inputs,
    describe=lambda p, on_drug: f"`on_drug = {on_drug}` and `p = {'base' if p == _BASE else p}`",
    hints=[
        'Copy the model above, put `return` before it, and change each number to `p["..."]`. '
        "The discount rate and the age stay as they are.",
        'Start with `effect = p["effect"] if on_drug else 0`, and do the same for `c_drug`.',
        'Progression is `lambda t: p["p_progress"] * t.cycle * (1 - effect)`. The drug is paid '
        "for only while Asymptomatic.",
    ],
)
def drug_arm(p: Inputs, on_drug: bool) -> Model:
    effect, c_drug = (p["effect"], p["c_drug"]) if on_drug else (0, 0)
    transitions: dict[str, dict] = {
        "Asymptomatic": {
            "Asymptomatic": REST,
            "Progressive": lambda t: p["p_progress"] * t.cycle * (1 - effect),
            "Dead": lambda t: _OTHER_DEATHS[t.cycle - 1],
        },
        "Progressive": {
            "Progressive": REST,
            "Dead": lambda t: p["p_disease_death"] + _OTHER_DEATHS[t.cycle - 1],
        },
        "Dead": {"Dead": 1},
    }
    cost = Reward(
        per_year={"Asymptomatic": p["c_asymptomatic"] + c_drug, "Progressive": p["c_progressive"]},
        on_transition={("Progressive", "Dead"): p["ic_death"]},
        discount=0.06,
        discount_one_offs="cycle_start",
    )
    utilities = {"Asymptomatic": p["u_asymptomatic"], "Progressive": p["u_progressive"]}
    rewards = {"cost": cost, "qaly": Reward(per_year=utilities, discount=0.06)}
    return Model(transitions, {"Asymptomatic": 1}, cycles=45, counting="end", rewards=rewards)


def _arm(p: Inputs, on_drug: bool, **changes: float) -> Model:
    return drug_arm(p | changes, on_drug)


drug_arm.mistake(
    "both arms get the effect",
    lambda p, on_drug: _arm(p, True, c_drug=p["c_drug"] * on_drug),
    "the arm without the drug progresses more slowly too.\nUse `effect` only if `on_drug`.",
)
drug_arm.mistake(
    "both arms pay for the drug",
    lambda p, on_drug: _arm(p, True, effect=p["effect"] * on_drug),
    "the arm without the drug pays for it.\nAdd `c_drug` only if `on_drug`.",
)
drug_arm.mistake(
    "both arms get the drug",
    lambda p, on_drug: _arm(p, True),
    "both arms get the drug.\nWhen `on_drug` is False, its effect and its price are 0.",
)
drug_arm.mistake(
    "effect as the share that remains",
    lambda p, on_drug: _arm(p, on_drug, effect=1 - p["effect"]),
    "you multiply progression by `effect`, not by `1 - effect`.\n"
    "At 0.5 those are the same, so the base case hides this slip. A PSA does not.",
)
drug_arm.mistake(
    "drug paid for after progression",
    lambda p, on_drug: _arm(p, on_drug, c_progressive=p["c_progressive"] + p["c_drug"] * on_drug),
    "people go on paying for the drug after the disease has progressed.\nOnly Asymptomatic pays.",
)


def _still_typed_in(got: ModelResults, p: Inputs, on_drug: bool) -> str | None:
    def is_like(**changes: float) -> bool:
        return np.allclose(got.totals, _arm(p, on_drug, **changes).run().totals, 1e-9, 0)

    for name, value in _BASE.items():
        if is_like(**{name: value}) and not is_like():
            return (
                f"your model still uses {value:g} for `{name}`, whatever `p` holds.\n"
                "Is it still typed in? The base case looks right, but a PSA would leave out the "
                "doubt about that input."
            )
    return None


drug_arm.symptom("an input left typed in", _still_typed_in)


def _stays(p_progress: Array, p_other_death: Array, first_cycle: int = 1) -> Array:
    """The chance of staying Asymptomatic, as a table [draw, cycle]."""
    cycles = first_cycle + np.arange(len(p_other_death))
    return 1 - np.outer(p_progress, cycles) - p_other_death


def _random_risks(rng: np.random.Generator) -> tuple[Array, Array]:
    """Draws on both sides of the limit, and none exactly on it."""
    deaths = np.sort(rng.integers(2, 30, int(rng.integers(4, 9)))) / 100
    return (rng.uniform(0.6, 1.2, 7) / len(deaths)).round(3) + 0.0001, deaths


@plan.function(
    examples=[
        (np.array([0.1, 0.3, 0.5, 0.2]), np.array([0.05, 0.1, 0.2])),
        (np.array([0.01, 0.0178, 0.0179, 0.03]), np.linspace(0.0138, 0.1958, 45).round(4)),
    ],
    random=_random_risks,
    hints=[
        "In cycle `t`, the chance of staying is `1 - p_progress * t - p_other_death[t - 1]`.",
        "Both risks only rise, so the last cycle is the worst. Its number is "
        "`len(p_other_death)`, and its chance of death is `p_other_death[-1]`.",
        "Comparing an array with `< 0` gives a True or False for each draw.",
    ],
)
def impossible_draws(p_progress: Array, p_other_death: Array) -> Array:
    return _stays(p_progress, p_other_death).min(axis=1) < 0


impossible_draws.mistake(
    "cycles counted from 0",
    lambda p, deaths: (_stays(p, deaths, first_cycle=0) < 0).any(axis=1),
    "you miss draws that fail only in the last cycle.\n"
    "Cycles are numbered from 1 here, so the last to test is number `len(p_other_death)`.",
)
impossible_draws.mistake(
    "stay probability misses a way out",
    lambda p, deaths: impossible_draws(p, 0 * deaths),
    "you find only the draws in which progression alone exceeds 1.\n"
    "Death is a way out too, for the same people. Staying is 1 minus the sum of the two.",
)
impossible_draws.mistake(
    "progression does not grow",
    lambda p, deaths: p + deaths.max() > 1,
    "you find no impossible draws.\n"
    "Progression is `p_progress` times the number of the cycle, and one bad cycle is enough.",
)
impossible_draws.mistake(
    "number of cycles typed in",
    lambda p, deaths: 45 * p + deaths[-1] > 1,
    "you assume 45 cycles.\nThere are as many cycles as values in `p_other_death`.",
)
impossible_draws.mistake(
    "age not advanced",
    lambda p, deaths: len(deaths) * p + deaths[0] > 1,
    "you use the first cycle's chance of death throughout.\nIt rises, as progression does.",
)
impossible_draws.mistake(
    "draws paired with cycles",
    lambda p, deaths: p + deaths > 1,
    "two of your arrays differ in length.\n"
    "There is a `p_progress` for each draw and a `p_other_death` for each cycle, so they do not "
    "pair up. Take one cycle at a time. Which cycle is the worst?",
)
impossible_draws.mistake(
    "chances for a mask",
    lambda *risks: _stays(*risks).min(axis=1),
    "these are the lowest chances of staying.\nCompare them with 0, to get True or False.",
)
impossible_draws.mistake(
    "possible for impossible",
    lambda *risks: ~impossible_draws(*risks),
    "you mark the sound draws.\nTrue should mean that the stay probability is negative.",
)
impossible_draws.mistake(
    "count for a mask",
    lambda *risks: impossible_draws(*risks).sum(),
    "this is how many there are.\nReturn True or False for each draw, so that we can find them.",
)


plan.choice(
    "what_to_do",
    "a",
    {
        "a": "The arms stay paired, and the reader can judge the harm. It is slight here. With "
        "many failures, dropping them would bias the result badly, and you would have to mend "
        "the model: for instance with a rate that grows, since any rate gives a valid probability.",
        "b": "That row would then add up to more than 1, so the model would invent people. It "
        "swaps one impossible thing for another, and hides it.",
        "c": "The arms would then be averaged over different draws. You would remove the fastest "
        "disease from one arm only, and bias the comparison.",
        "d": "About 40 draws in 10,000 fail, so you would search for a very long time. And a "
        "seed chosen for its results is no longer a fair sample.",
    },
    hints=[
        "Which choice keeps every row summing to 1, and compares the arms on the same draws?",
        "Which one would you be content to describe to a reviewer?",
    ],
)


@lru_cache  # the solution and most of the mistakes share one analysis
def _aspirin_gains(start_age: int, n: int, seed: int, on_invalid: Any = "drop") -> list[Array]:
    draws = sample(aspirin.parameters | {"start_age": start_age}, n=n, seed=seed)
    totals = psa(aspirin.strategies, draws, on_invalid=on_invalid).totals
    return [(totals[r]["aspirin"] - totals[r]["no_aspirin"]).to_numpy() for r in ("cost", "qaly")]


def _share_worth_it(gains: list[Array], threshold: float) -> float:
    return float((net_gain(*gains, threshold) > 0).mean())


@plan.function(
    # Seed 16 holds one of the rare draws in which a relative risk is negative.
    examples=[(45, 20_000, 50, 1), (75, 40_000, 100, 16)],
    random=lambda rng: tuple(
        (rng.integers([40, 2, 1, 2], [80, 9, 3, 999]) * [1, 10_000, 50, 1]).tolist()
    ),
    hints=[
        'Draw with `ct.sample(aspirin.parameters | {"start_age": start_age}, n=n, seed=seed)`.',
        'Run `ct.psa(aspirin.strategies, your_draws, on_invalid="drop")`.',
        'Subtract the `"no_aspirin"` column from the `"aspirin"` column, in `.totals["cost"]` and '
        'in `.totals["qaly"]`. Then find the share of net benefits above 0.',
    ],
)
def aspirin_chance(start_age: int, threshold: float, n: int, seed: int) -> float:
    return _share_worth_it(_aspirin_gains(start_age, n, seed), threshold)


def _share_of_icers_below(start_age: int, threshold: float, n: int, seed: int) -> float:
    cost, qaly = _aspirin_gains(start_age, n, seed)
    return float((cost / qaly < threshold).mean())


def _share_of_all_draws(start_age: int, threshold: float, n: int, seed: int) -> float:
    return float((net_gain(*_aspirin_gains(start_age, n, seed), threshold) > 0).sum() / n)


aspirin_chance.mistake(
    "negative ICER read as a number",
    _share_of_icers_below,
    "you count draws whose ICER is below the threshold.\n"
    "In about a tenth of draws aspirin loses health, and a negative ICER passes. Use net benefit.",
)
aspirin_chance.mistake(
    "the other strategy's chance",
    lambda *settings: 1 - aspirin_chance(*settings),
    'this is the chance that no aspirin is better.\nYou want the strategy called `"aspirin"`.',
)
aspirin_chance.mistake(
    "dropped draws counted",
    _share_of_all_draws,
    "this is a share of all `n` draws, so the impossible ones count against aspirin.\n"
    "Once they are dropped, take the share of those that are left.",
)
aspirin_chance.mistake(
    "starting age ignored",
    lambda start_age, *settings: aspirin_chance(45, *settings),
    'your cohort always starts at 45.\nReplace `"start_age"` in the parameters before you sample.',
)
aspirin_chance.mistake(
    "seed typed in",
    lambda start_age, threshold, n, seed: aspirin_chance(start_age, threshold, n, 1),
    "you always use the seed 1.\nPass your function's `seed` on to `ct.sample`.",
)
aspirin_chance.mistake(
    "impossible draws not handled",
    lambda age, threshold, n, seed: _share_worth_it(
        _aspirin_gains(age, n, seed, "raise"), threshold
    ),
    "an impossible draw stops your analysis.\n"
    "A normal distribution now and then gives a negative relative risk. Drop those draws.",
)
