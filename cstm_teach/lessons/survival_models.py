"""Lesson 13: from a trial's follow-up to a lifetime, by fitted curves and partitioned survival."""

import numpy as np

from cstm_teach.checks.plan import LessonPlan

Array = np.ndarray

plan = LessonPlan("survival_models", title="Beyond the end of the trial", minutes=105, number=13)

# The six patients of the lesson's first picture.
_TIMES, _EVENTS = np.array([1.0, 2.0, 3.0, 3.0, 4.0, 5.0]), np.array([1, 0, 1, 1, 0, 1])
_CURVE = np.array([1.0, 0.6, 0.4])


def _random_follow_up(rng: np.random.Generator) -> tuple[Array, Array]:
    size = int(rng.integers(5, 9))
    events = rng.permutation([1, 1, 0, *rng.integers(0, 2, size - 3)])
    return rng.integers(1, 13, size) / 2, events


def _random_curve(rng: np.random.Generator, rows: int) -> Array:
    return np.append(1, np.cumprod(rng.uniform(0.6, 0.95, rows - 1))).round(3)


def _random_curve_and_cycle(rng: np.random.Generator) -> tuple[Array, float]:
    return _random_curve(rng, int(rng.integers(4, 8))), float(rng.choice([0.25, 0.5, 2.0]))


def _random_times_and_moment(rng: np.random.Generator) -> tuple[Array, float]:
    times = rng.integers(1, 13, rng.integers(5, 15)) / 2
    return times, float(rng.choice(times))


@plan.function(
    examples=[(_TIMES, 3.0), (_TIMES, 1.0), (_TIMES, 4.5), (_TIMES, 6.0)],
    random=_random_times_and_moment,
    hints=[
        "Comparing an array with a number gives True or False for each patient.",
        "`.sum()` counts the Trues. Should a time that equals `t` be one of them?",
    ],
)
def number_at_risk(times: Array, t: float) -> int:
    return int((times >= t).sum())


number_at_risk.mistake(
    "those who leave at t left out",
    lambda times, t: (times > t).sum(),
    "you leave out those whose follow-up ends exactly at `t`.\n"
    "Someone who dies at `t` must have been at risk at `t`.",
)
number_at_risk.mistake(
    "those who have left counted",
    lambda times, t: (times < t).sum(),
    "you count those whose follow-up has already ended.\nThe people at risk are all the others.",
)
number_at_risk.mistake(
    "those who have left by t counted",
    lambda times, t: (times <= t).sum(),
    "you count those whose follow-up has ended by `t`.\nWho is still being watched at `t`?",
)
number_at_risk.mistake(
    "share for number",
    lambda times, t: (times >= t).mean(),
    "this is the share of the patients who are at risk.\nGive the number of them.",
)


def _random_life_table(rng: np.random.Generator) -> tuple[Array, Array]:
    deaths = rng.integers(1, 4, rng.integers(3, 7))
    leaving = deaths + rng.integers(1, 4, len(deaths))
    return leaving[::-1].cumsum()[::-1], deaths


@plan.function(
    examples=[(np.array([10, 5]), np.array([2, 1])), (np.array([6, 4, 1]), np.array([1, 2, 1]))],
    random=_random_life_table,
    hints=[
        "First find the share of those at risk who survive each time: one number for each.",
        "To be alive after the second time, you must survive the first and the second. "
        "`np.cumprod` does that multiplying.",
    ],
)
def survival_steps(at_risk: Array, deaths: Array) -> Array:
    return np.cumprod(1 - deaths / at_risk)


survival_steps.mistake(
    "conditional shares not multiplied through",
    lambda at_risk, deaths: 1 - deaths / at_risk,
    "each of these is survival among those who had got that far.\n"
    "Multiply them through, to get survival from the start.",
)
survival_steps.mistake(
    "censored counted as survivors",
    lambda at_risk, deaths: 1 - np.cumsum(deaths) / at_risk[0],
    "your curve is what sharing the deaths among all who started gives, as if the censored never "
    "died.\n"
    "Each time's deaths are a share of those at risk at that time.",
)
survival_steps.mistake(
    "time 0 added",
    lambda at_risk, deaths: np.append(1, survival_steps(at_risk, deaths)),
    "you begin with the 1 of time 0.\nHere, give one value for each time of death, and no more.",
)
survival_steps.mistake(
    "risks added",
    lambda at_risk, deaths: 1 - np.cumsum(deaths / at_risk),
    "you add up the risks of dying.\n"
    "Each applies only to the survivors of the last, so multiply the chances of surviving.",
)
survival_steps.mistake(
    "censored counted as dead",
    lambda at_risk, deaths: (at_risk - deaths) / at_risk[0],
    "this is the share still being watched, as if the censored had died.\n"
    "Only a death may bring the curve down.",
)
survival_steps.mistake(
    "risks multiplied",
    lambda at_risk, deaths: np.cumprod(deaths / at_risk),
    "you multiply the chances of dying.\nIt is surviving that a patient must do every time.",
)
survival_steps.mistake(
    "one less the risks multiplied",
    lambda at_risk, deaths: 1 - np.cumprod(deaths / at_risk),
    "your curve is 1 less the chances of dying multiplied together, so the dead return.\n"
    "Nobody has to die twice. It is surviving that a patient must do every time.",
)
survival_steps.mistake(
    "Nelson-Aalen for Kaplan-Meier",
    lambda at_risk, deaths: np.exp(-np.cumsum(deaths / at_risk)),
    "this is the Nelson-Aalen curve, which takes each `deaths / at_risk` as a hazard.\n"
    "It is a sound estimate, but Kaplan-Meier's multiplies the shares who survive.",
)


@plan.function(
    examples=[(0.5, np.array([1.0, 3.0]), np.array([1, 0])), (0.2, _TIMES, _EVENTS)],
    random=lambda rng: (int(rng.integers(1, 10)) / 10, *_random_follow_up(rng)),
    hints=[
        "Everyone adds `-rate * time`. Only those who died add `np.log(rate)` as well.",
        "`events` is 1 for a death and 0 otherwise, so multiplying by it switches a term on or "
        "off. Then add up over the patients.",
    ],
)
def log_likelihood(rate: float, times: Array, events: Array) -> float:
    return float((events * np.log(rate) - rate * times).sum())


log_likelihood.mistake(
    "censored counted as dead",
    lambda rate, times, events: log_likelihood(rate, times, np.ones(len(times))),
    "you treat every patient as a death.\nA censored patient adds no `np.log(rate)`.",
)
log_likelihood.mistake(
    "censored left out",
    lambda rate, times, events: log_likelihood(rate, times * events, events),
    "your censored patients add nothing.\nThey survived for their time, which is evidence too.",
)
log_likelihood.mistake(
    "events and censoring swapped",
    lambda rate, times, events: log_likelihood(rate, times, 1 - events),
    "in your result, the censored add `np.log(rate)`, and the dead do not.\n"
    "It is the dead who add it. In `events`, 1 is a death.",
)
log_likelihood.mistake(
    "time before a death left out",
    lambda rate, times, events: log_likelihood(rate, times * (1 - events), events),
    "those who died add only `np.log(rate)`.\nThey too survived until their time.",
)
log_likelihood.mistake(
    "sign reversed",
    lambda *given: -log_likelihood(*given),
    "{got:,.3f} has the wrong sign.\nReturn the log-likelihood itself, which is best when highest.",
)


@plan.function(
    examples=[(_CURVE, 1.0), (_CURVE, 0.5)],
    random=_random_curve_and_cycle,
    hints=[
        "`curve[:-1]` holds the start of every cycle, and `curve[1:]` holds the end.",
        "Average those two, add up the cycles, and turn cycles into years.",
    ],
)
def mean_survival(curve: Array, cycle_years: float) -> float:
    return float((curve[:-1] + curve[1:]).sum() / 2 * cycle_years)


mean_survival.mistake(
    "every row counted in full",
    lambda curve, cycle_years: curve.sum() * cycle_years,
    "{got:,.2f} is what counting every row in full gives.\n"
    "There is one more row than there are cycles: the first and the last count half each.",
)
mean_survival.mistake(
    "counted at the end",
    lambda curve, cycle_years: curve[1:].sum() * cycle_years,
    "{got:,.2f} counts people at the end of each cycle.\nAverage its start and its end.",
)
mean_survival.mistake(
    "counted at the start",
    lambda curve, cycle_years: curve[:-1].sum() * cycle_years,
    "{got:,.2f} counts people at the start of each cycle.\nAverage its start and its end.",
)
mean_survival.mistake(
    "not scaled by cycle length",
    lambda curve, cycle_years: mean_survival(curve, 1),
    "your answer is in cycles.\nEach cycle lasts `cycle_years` years.",
)
mean_survival.mistake(
    "mean height for area",
    lambda curve, cycle_years: curve.mean(),
    "{got:,.2f} is the curve's average height.\nMean survival is a time: the area under it.",
)


plan.choice(
    "what_aic_shows",
    "c",
    {
        "a": "AIC is worked out from the patients' times, and the longest is 3 years. Can it know "
        "anything of year 10?",
        "b": "A larger trial of the same length would pin down the first 3 years better, and "
        "still show nothing of what follows.",
        "c": "Curves that agree where there are data can part widely where there are none. The "
        "tail is an assumption, to be defended with evidence from outside the trial.",
        "d": "Caution is not accuracy. Too short a tail undervalues a drug that extends life, "
        "and that harms patients too.",
    },
    hints=[
        "Which years of the plot went into the likelihood?",
        "Would more patients, followed for the same time, tell you about any other years?",
    ],
)


@plan.function(
    examples=[(_CURVE, 1.0), (_CURVE, 0.5)],
    random=_random_curve_and_cycle,
    hints=[
        "`curve[1:] / curve[:-1]` is the share who survive each cycle, of those who start it.",
        "Take minus the logarithm of that, and divide by the cycle's length in years.",
    ],
)
def cycle_hazards(curve: Array, cycle_years: float) -> Array:
    return -np.log(curve[1:] / curve[:-1]) / cycle_years


cycle_hazards.mistake(
    "probability for rate",
    lambda curve, cycle_years: 1 - curve[1:] / curve[:-1],
    "these are the probabilities of dying in each cycle.\nA hazard is a rate, for each year.",
)
cycle_hazards.mistake(
    "probability scaled to a year",
    lambda curve, cycle_years: (1 - curve[1:] / curve[:-1]) / cycle_years,
    "you scale each cycle's probability of dying up to a year.\n"
    "A probability becomes a rate through a logarithm (lesson 07).",
)
cycle_hazards.mistake(
    "share of everyone for share of the living",
    lambda curve, cycle_years: -np.diff(curve) / cycle_years,
    "this is the fall in the curve, a share of everyone who started.\n"
    "A hazard applies to those still alive, so it comes from the ratio of two rows.",
)
cycle_hazards.mistake(
    "cumulative hazard",
    lambda curve, cycle_years: -np.log(curve[1:]) / cycle_years,
    "each of these adds up all the hazard since time 0.\nCompare each row with the row before it.",
)
cycle_hazards.mistake(
    "rate per cycle",
    lambda curve, cycle_years: cycle_hazards(curve, 1),
    "your rates are per cycle.\n"
    "A yearly rate is the hazard of a cycle, divided by its length in years.",
)


def _curve_from(hazards: Array, cycle_years: float) -> Array:
    return np.exp(-np.append(0, np.cumsum(hazards)) * cycle_years)


def _random_hazards(rng: np.random.Generator) -> tuple[Array, Array, float]:
    """The fitted hazard rises and then falls, so the floor holds at both ends."""
    cycles = int(rng.integers(4, 7))
    fitted = np.append(0.01, np.linspace(rng.uniform(0.4, 0.8), 0.05, cycles - 1))
    general = np.linspace(0.02, rng.uniform(0.1, 0.3), cycles)
    return fitted.round(2), general.round(2), rng.choice([0.25, 0.5])


_HAZARDS = (np.array([0.5, 0.1]), np.array([0.2, 0.3]))


@plan.function(
    examples=[(*_HAZARDS, 1.0), (*_HAZARDS, 0.5)],
    random=_random_hazards,
    hints=[
        "`np.maximum(a, b)` gives the larger of two arrays, entry by entry.",
        "`np.cumsum` of those hazards, times `cycle_years`, is what goes in the exponential.",
        "`np.append(1, later_rows)` puts row 0 in front.",
    ],
)
def floored_curve(hazards: Array, general: Array, cycle_years: float) -> Array:
    return _curve_from(np.maximum(hazards, general), cycle_years)


floored_curve.mistake(
    "floor applied to survival",
    lambda hazards, general, years: np.minimum(
        _curve_from(hazards, years), _curve_from(general, years)
    ),
    "your curve is the lower of the fitted curve and the public's.\n"
    "A curve can lie below theirs and yet fall more slowly. Compare the hazards, in each cycle.",
)
floored_curve.mistake(
    "hazards added",
    lambda hazards, general, years: _curve_from(hazards + general, years),
    "you add the two hazards.\n"
    "The trial counted deaths from every cause, so that counts other causes twice.",
)
floored_curve.mistake(
    "ceiling for floor",
    lambda hazards, general, years: _curve_from(np.minimum(hazards, general), years),
    "you take the lower hazard.\nPatients must die at least as fast as the public.",
)
floored_curve.mistake(
    "row 0 left out",
    lambda *given: floored_curve(*given)[1:],
    "your curve starts at the end of the first cycle.\nPut a 1 in front, for time 0.",
)
floored_curve.mistake(
    "hazards not accumulated",
    lambda hazards, general, years: np.append(1, np.exp(-np.maximum(hazards, general) * years)),
    "each row is survival through one cycle alone.\n"
    "To be alive in a row, a patient must have come through every cycle so far.",
)
floored_curve.mistake(
    "not scaled by cycle length",
    lambda hazards, general, years: floored_curve(hazards, general, 1),
    "you apply a whole year's hazard in each cycle.\nMultiply by `cycle_years`.",
)


def _random_waning(rng: np.random.Generator) -> tuple[Array, float, float, float]:
    start, fading = (rng.integers([2, 4], [8, 9]) / 2).tolist()
    return np.arange(0.5, 9), int(rng.integers(8, 18)) / 20, start, start + fading


def _share_lost(years: Array, start: float, end: float) -> Array:
    return np.clip((years - start) / (end - start), 0, 1)


@plan.function(
    examples=[(np.array([1.0, 3.0, 4.0, 5.0, 9.0]), 0.6, 3.0, 5.0)],
    random=_random_waning,
    hints=[
        "What is the hazard ratio of a drug that does nothing?",
        "The line joins two points: `ratio` at `start`, and no effect at `end`. `np.interp` wants "
        "their two times in one list, and their two heights in another.",
    ],
)
def waning_ratio(years: Array, ratio: float, start: float, end: float) -> Array:
    return ratio + (1 - ratio) * _share_lost(years, start, end)


waning_ratio.mistake(
    "wanes to 0",
    lambda years, ratio, start, end: ratio * (1 - _share_lost(years, start, end)),
    "your hazard ratio falls to 0, which would stop all deaths.\n"
    "With no effect, the two arms have the same hazard. What is their ratio then?",
)
waning_ratio.mistake(
    "wanes from time 0",
    lambda years, ratio, start, end: waning_ratio(years, ratio, 0, end),
    "your effect starts to fade at time 0.\nIt holds in full until `start`.",
)
waning_ratio.mistake(
    "line runs on",
    lambda years, ratio, start, end: ratio + (1 - ratio) * (years - start) / (end - start),
    "your line runs on at both ends, so that the drug comes to do harm.\n"
    "The ratio is flat before `start` and after `end`.",
)
waning_ratio.mistake(
    "effect grows",
    lambda years, ratio, start, end: 1 - (1 - ratio) * _share_lost(years, start, end),
    "your drug starts with no effect, and gains it.\nIt should start at `ratio`.",
)
waning_ratio.mistake(
    "wanes past no effect",
    lambda years, ratio, start, end: ratio + (1 - ratio) * (years - start).clip(0) / (end - start),
    "after `end` your ratio goes on rising past 1, so that the drug comes to do harm.\n"
    "Once the effect has gone, the ratio stays at 1.",
)
waning_ratio.mistake(
    "straight on the log scale",
    lambda years, ratio, start, end: ratio ** (1 - _share_lost(years, start, end)),
    "it is the logarithm of your ratio that moves in a straight line.\n"
    "Some models wane like that. In this one, the ratio itself does.",
)


def _random_pair_of_curves(rng: np.random.Generator) -> tuple[Array, Array]:
    os = _random_curve(rng, int(rng.integers(4, 8)))
    share_free = np.r_[1, rng.uniform(0.75, 0.95, len(os) - 2), rng.choice([0.7, 1.04])]
    return np.minimum.accumulate(os * share_free).round(3), os


@plan.function(
    examples=[
        (np.array([1.0, 0.5]), np.array([1.0, 0.8])),
        (np.array([1.0, 0.5, 0.4, 0.3, 0.1, 0.1]), np.array([1.0, 0.8, 0.5, 0.2, 0.15, 0.05])),
    ],
    random=_random_pair_of_curves,
    hints=[
        "Deal with crossing first: `np.minimum` gives a PFS that is never above OS.",
        "The living are OS, and some of them are progression-free. The rest have progressed.",
        "`np.column_stack([a, b, c])` makes a table with those three columns.",
    ],
)
def partition(pfs: Array, os: Array) -> Array:
    free = np.minimum(pfs, os)
    return np.column_stack([free, os - free, 1 - os])


partition.mistake(
    "crossing ignored",
    lambda pfs, os: np.column_stack([pfs, os - pfs, 1 - os]),
    "where PFS is above OS, you have a negative share in Progressed.\n"
    "Both living states must come from a PFS that is held down to OS.",
)
partition.mistake(
    "only Progressed mended",
    lambda pfs, os: np.column_stack([pfs, np.maximum(os - pfs, 0), 1 - os]),
    "where the curves cross, your row sums to more than 1.\n"
    "More are progression-free than are alive. PFS must be held down to OS in that column too.",
)
partition.mistake(
    "OS raised to PFS",
    lambda pfs, os: partition(pfs, np.maximum(pfs, os)),
    "where the curves cross, you raise OS to meet PFS.\nHere OS is trusted, and PFS gives way.",
)
partition.mistake(
    "the dead counted as progressed",
    lambda pfs, os: np.column_stack([np.minimum(pfs, os), 1 - np.minimum(pfs, os), 1 - os]),
    "your Progressed holds everyone who is not progression-free.\nSome of those are dead.",
)
partition.mistake(
    "OS for Progressed",
    lambda pfs, os: np.column_stack([np.minimum(pfs, os), os, 1 - os]),
    "your Progressed holds everyone who is alive.\nSome of those have not progressed.",
)
partition.mistake(
    "transposed trace",
    lambda pfs, os: partition(pfs, os).T,
    "you have a row for each state.\nA trace has a row for each time, and a column for each state.",
)
partition.mistake(
    "Progressed from the uncapped PFS",
    lambda pfs, os: np.column_stack([np.minimum(pfs, os), os - pfs, 1 - os]),
    "where the curves cross, your first column is capped, but Progressed is negative.\n"
    "Progressed is the living less those in that capped column.",
)


plan.choice(
    "what_the_psa_missed",
    "b",
    {
        "a": "More draws would fill in the same cloud more finely. They would not move it.",
        "b": "A PSA varies the numbers within one set of assumptions. Doubt about the assumptions "
        "is structural uncertainty, and needs scenarios beside the PSA.",
        "c": "They were drawn together: `distributions` carries each fit's correlation. What was "
        "the same in every draw?",
        "d": "Chance in the trial is just what the PSA does cover, through the standard errors. "
        "What was the same in every draw?",
    },
    hints=[
        "List what changes from one draw to the next, and what does not.",
        "Did any draw have a Weibull tail, or a drug that stops working?",
    ],
)


def _random_progressions(rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """The four kinds of patient in the lesson's table, in other numbers than one of each."""
    kinds = rng.permutation(np.repeat(np.arange(4), rng.integers([1, 1, 2, 0], [4, 3, 4, 3])))
    progressed, died = kinds < 2, 1 - kinds % 2
    os_years = rng.integers(1, 13, len(kinds)) / 2
    share_free = np.where(progressed, rng.choice([0.25, 0.5, 0.75], len(kinds)), 1)
    return os_years * share_free, os_years, died


@plan.function(
    examples=[
        (np.array([1.0, 0.5, 2.0, 3.0]), np.array([2.0, 3.5, 2.0, 3.0]), np.array([1, 0, 1, 0]))
    ],
    random=_random_progressions,
    hints=[
        "A rate is events divided by person-years. Which deaths count, and which years?",
        "`os_years - pfs_years` is each patient's time after progression, and is 0 for those who "
        "never progressed.",
        "`died[os_years > pfs_years]` keeps only the patients who progressed.",
    ],
)
def rate_after_progression(pfs_years: Array, os_years: Array, died: Array) -> float:
    return float(died[os_years > pfs_years].sum() / (os_years - pfs_years).sum())


rate_after_progression.mistake(
    "deaths before progression counted",
    lambda pfs, os, died: died.sum() / (os - pfs).sum(),
    "your result counts every death.\n"
    "Some patients died without progressing: their OS time equals their PFS time.",
)
rate_after_progression.mistake(
    "model time for time in state",
    lambda pfs, os, died: died[os > pfs].sum() / os[os > pfs].sum(),
    "you count these patients' years from the start of the trial.\n"
    "They were at risk of dying after progression only once they had progressed.",
)
rate_after_progression.mistake(
    "censored left out",
    lambda pfs, os, died: died[os > pfs].sum() / ((os - pfs) * died).sum(),
    "you count only the years of those who died.\nThe censored lived years after progression too.",
)
rate_after_progression.mistake(
    "censored counted as dead",
    lambda pfs, os, died: (os > pfs).sum() / (os - pfs).sum(),
    "you count everyone who progressed as a death.\nSome were still alive when last seen.",
)
rate_after_progression.mistake(
    "share for rate",
    lambda pfs, os, died: died[os > pfs].mean(),
    "{got:.2f} is the share of the progressed who were seen to die.\n"
    "A rate divides by the years that they were watched for.",
)


@plan.function(
    # The curves cross, so that taking the lower is not the same as taking either.
    examples=[(0.2, np.array([1.0, 0.9, 0.5, 0.0]), np.array([1.0, 0.8, 0.7, 0.6]))],
    random=lambda rng: (int(rng.integers(1, 9)) / 20, *(_random_curve(rng, 5) for _ in range(2))),
    hints=[
        "Work out the curve of the cured, and that of the rest. Weight each by its share.",
        "The uncured must escape both the cancer and other causes, so multiply those two curves.",
    ],
)
def cure_curve(cured: float, cancer: Array, public: Array) -> Array:
    return public * (cured + (1 - cured) * cancer)


cure_curve.mistake(
    "the cured never die",
    lambda cured, cancer, public: cured + (1 - cured) * cancer * public,
    "your cured patients live for ever.\nThey still die of other causes, as the public do.",
)
cure_curve.mistake(
    "the uncured die only of cancer",
    lambda cured, cancer, public: cured * public + (1 - cured) * cancer,
    "your uncured patients never die of other causes.\nThey face both risks.",
)
cure_curve.mistake(
    "other causes left out",
    lambda cured, cancer, public: cured + (1 - cured) * cancer,
    "nobody dies of other causes.\nBoth groups face the public's mortality.",
)
cure_curve.mistake(
    "shares swapped",
    lambda cured, cancer, public: cure_curve(1 - cured, cancer, public),
    "the two groups have changed places.\nThe share `cured` never dies of the cancer.",
)
cure_curve.mistake(
    "lower curve for both risks",
    lambda cured, cancer, public: cured * public + (1 - cured) * np.minimum(cancer, public),
    "your uncured patients follow the lower of the two curves, as if only one risk acted.\n"
    "They must escape both, and independent chances multiply.",
)
