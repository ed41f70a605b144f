"""Lesson 12: rolling back a tree, diagnostic tests, and trees whose leaves are cohort models."""

import numpy as np
import pandas as pd

from cstm_teach.checks.plan import LessonPlan

Array = np.ndarray

plan = LessonPlan("decision_trees", title="Decision trees", minutes=100, number=12)

_TEST = (0.02, 0.9, 0.95)  # prevalence, sensitivity and specificity


def _shares(rng: np.random.Generator, *ranges: tuple[int, int]) -> tuple[float, ...]:
    """A probability from each range of percentages."""
    return tuple(int(rng.integers(low, high)) / 100 for low, high in ranges)


def _random_chance_node(rng: np.random.Generator) -> tuple[Array, Array]:
    size = int(rng.integers(2, 6))
    return (rng.multinomial(20 - size, [1 / size] * size) + 1) / 20, rng.integers(1, 90, size) * 10


@plan.function(
    examples=[
        (np.array([0.8, 0.2]), np.array([100, 600])),
        (np.array([0.5, 0.3, 0.2]), np.array([1.0, 0.5, -0.3])),
    ],
    random=_random_chance_node,
    hints=[
        "Multiply each payoff by its own probability, and add up.",
        "`probabilities * payoffs` gives the products, and `.sum()` adds. `@` does both at once.",
    ],
)
def expected_value(probabilities: Array, payoffs: Array) -> float:
    return float(probabilities @ payoffs)


expected_value.mistake(
    "plain average",
    lambda probabilities, payoffs: payoffs.mean(),
    "{got:,.2f} treats every branch as equally likely.\nWeight each payoff by its probability.",
)
expected_value.mistake(
    "weighted and then averaged",
    lambda probabilities, payoffs: (probabilities * payoffs).mean(),
    "your result is the weighted sum, divided by the number of branches.\n"
    "The probabilities sum to 1, so the weighted sum is already an average.",
)
expected_value.mistake(
    "likeliest branch only",
    lambda probabilities, payoffs: payoffs[probabilities.argmax()],
    "{got:,.2f} is the payoff of the likeliest branch.\nThe others happen to some people too.",
)
expected_value.mistake(
    "not added up",
    lambda probabilities, payoffs: probabilities * payoffs,
    "you have a value for each branch.\nAdd them up, to get one value for the node.",
)


@plan.function(
    examples=[(0.5, 0.1, 100, 1000), (0.08, 0.002, 63.16, 1093)],
    random=lambda rng: (*_shares(rng, (5, 40), (1, 30)), *(rng.integers(1, 30, 2) * [10, 100])),
    hints=[
        "Start at the right. What can someone who reaches the emergency room expect to cost?",
        "They pay `c_emergency` for certain, and `c_admission` with probability `p_admission`.",
        "Now step back one node. Only a share `p_emergency` get that far, and the rest cost 0.",
    ],
)
def cost_of_no_relief(
    p_emergency: float, p_admission: float, c_emergency: float, c_admission: float
) -> float:
    return p_emergency * (c_emergency + p_admission * c_admission)


cost_of_no_relief.mistake(
    "conditional share not multiplied through",
    lambda p_visit, p_admit, c_visit, c_admit: p_visit * c_visit + p_admit * c_admit,
    "you apply `p_admission` to everyone who has no relief.\n"
    "It is a share of those who go to the emergency room.",
)
cost_of_no_relief.mistake(
    "the admitted do not pay for the visit",
    lambda p_visit, p_admit, c_visit, c_admit: (
        p_visit * ((1 - p_admit) * c_visit + p_admit * c_admit)
    ),
    "your admitted patients pay only for the admission.\n"
    "They came through the emergency room, and costs add up along a path.",
)
cost_of_no_relief.mistake(
    "rolled back one node only",
    lambda p_visit, p_admit, c_visit, c_admit: c_visit + p_admit * c_admit,
    "{got:,.2f} is the cost of someone who goes to the emergency room.\n"
    "Roll back one more node: only a share `p_emergency` go.",
)
cost_of_no_relief.mistake(
    "every visitor admitted",
    lambda p_visit, p_admit, c_visit, c_admit: p_visit * (c_visit + c_admit),
    "you charge an admission for every visit.\nOnly a share `p_admission` are admitted.",
)
cost_of_no_relief.mistake(
    "only the admitted pay for the visit",
    lambda p_visit, p_admit, c_visit, c_admit: p_visit * p_admit * (c_visit + c_admit),
    "you count only the path that ends in admission.\nThose who go home cost a visit too.",
)


@plan.function(
    examples=[(0.6, 0.7, 0.2, 0.1), (0.379, 0.703, 0.08, 0.002)],
    random=lambda rng: _shares(rng, (30, 48), (55, 90), (5, 40), (1, 30)),
    hints=[
        "Put your finger on each path in the picture. Multiply every probability that it passes.",
        "A branch with no input of its own has 1 minus the other branch's probability.",
        "The last path has three factors: no relief, the emergency room, and admission.",
    ],
)
def path_probabilities(
    p_relief: float, p_no_recurrence: float, p_emergency: float, p_admission: float
) -> Array:
    relieved = p_relief * np.array([p_no_recurrence, 1 - p_no_recurrence])
    unrelieved = [1 - p_emergency, p_emergency * (1 - p_admission), p_emergency * p_admission]
    return np.append(relieved, (1 - p_relief) * np.array(unrelieved))


path_probabilities.mistake(
    "last branch only",
    lambda relief, lasts, visit, admit: [lasts, 1 - lasts, 1 - visit, 1 - admit, admit],
    "these are the probabilities of each path's last branch.\n"
    "Each is a share of those who got that far. Multiply along the whole path.",
)
path_probabilities.mistake(
    "no relief not multiplied through",
    lambda relief, *p: path_probabilities(relief, *p) / [1, 1, *[1 - relief] * 3],
    "your last three paths sum to 1 by themselves.\nOnly those with no relief can take them.",
)
path_probabilities.mistake(
    "recurrence swapped",
    lambda relief, lasts, *p: path_probabilities(relief, 1 - lasts, *p),
    "your first two paths have changed places.\n"
    "`p_no_recurrence` is the chance that the migraine stays away, and No recurrence comes "
    "first.",
)
path_probabilities.mistake(
    "the admitted counted twice",
    lambda *p: path_probabilities(*p) / [1, 1, 1, 1 - p[3], 1],
    "your fourth path holds everyone who goes to the emergency room.\n"
    "Those who are admitted belong to the fifth path alone.",
)
path_probabilities.symptom(
    "paths do not sum to 1",
    lambda paths, *_: (
        f"your paths sum to {paths.sum():g}, not 1.\nEveryone takes exactly one path."
        if not np.isclose(paths.sum(), 1)
        else None
    ),
)


def _random_episode(rng: np.random.Generator) -> tuple[Array, Array, int]:
    paths, _ = _random_chance_node(rng)
    return paths, rng.integers(1, 11, len(paths)) / 10, int(rng.integers(2, 60))


@plan.function(
    examples=[
        (np.array([0.5, 0.5]), np.array([1.0, 0.6]), 365.25),
        (np.array([0.2, 0.8]), np.array([1.0, -0.3]), 1),
    ],
    random=_random_episode,
    hints=[
        "A QALY is a utility multiplied by a time in years.",
        "Find the expected utility, as in exercise 1. Then turn `days` into years.",
    ],
)
def expected_qalys(paths: Array, utilities: Array, days: float) -> float:
    return float(paths @ utilities * days / 365.25)


expected_qalys.mistake(
    "utility for QALYs",
    lambda paths, utilities, days: paths @ utilities,
    "this is the expected utility, which would be the QALYs of a whole year.\n"
    "How long does it last here?",
)
expected_qalys.mistake(
    "days for years",
    lambda paths, utilities, days: paths @ utilities * days,
    "these are quality-adjusted days.\nA QALY is a quality-adjusted year.",
)
expected_qalys.mistake(
    "year of 365 days",
    lambda paths, utilities, days: paths @ utilities * days / 365,
    "your year has 365 days, which is close.\n"
    "To reach the published figure, allow for leap years as the statement does.",
)
expected_qalys.mistake(
    "always one day",
    lambda paths, utilities, days: expected_qalys(paths, utilities, 1),
    "you count one day, whatever `days` is.\nOther trees cover longer.",
)
expected_qalys.mistake(
    "negative utility set to 0",
    lambda paths, utilities, days: expected_qalys(paths, utilities.clip(0), days),
    "you treat a negative utility as 0.\nA state can be rated worse than death, and it counts so.",
)
expected_qalys.mistake(
    "duration upside down",
    lambda paths, utilities, days: paths @ utilities * 365.25 / days,
    "in your result, a shorter episode earns more QALYs.\n"
    "QALYs are utility times the time in years, and a day is a small part of a year.",
)


def _totals(endures: float, home: float, admitted: float, c_admitted: float = 1156.16) -> pd.Series:
    """From the probabilities of the three paths that follow no relief."""
    cost = home * 63.16 + admitted * c_admitted
    return pd.Series({"cost": cost, "utility": home * 0.1 - (endures + admitted) * 0.3})


@plan.function(
    examples=[(0.5, 0.1), (0.08, 0.002)],
    random=lambda rng: _shares(rng, (5, 40), (1, 30)),
    hints=[
        "Work from the right. First make a dictionary of the two branches in the emergency room.",
        "The branch that leads to them is `Branch(p_emergency, that_dictionary, cost=63.16)`. It "
        "has no utility, because the leaves hold those.",
        "Put that branch and the one for enduring in a `Tree`, and return its `.run().totals`.",
    ],
)
def no_relief_totals(p_emergency: float, p_admission: float) -> pd.Series:
    return _totals(1 - p_emergency, p_emergency * (1 - p_admission), p_emergency * p_admission)


no_relief_totals.mistake(
    "the admitted do not pay for the visit",
    lambda visit, admit: _totals(1 - visit, visit * (1 - admit), visit * admit, 1093),
    "your admitted patients pay only for the admission.\n"
    "They pass through the emergency room, so the cost of the visit belongs on their path too.",
)
no_relief_totals.mistake(
    "the visit charged twice",
    lambda visit, admit: no_relief_totals(visit, admit) + np.array([visit * admit * 63.16, 0]),
    "your admitted patients pay for the visit twice.\n"
    "The engine adds up the payoffs along a path, so each branch holds only its own.",
)
no_relief_totals.mistake(
    "utility on the way as well as at the leaf",
    lambda visit, admit: no_relief_totals(visit, admit) + np.array([0, visit * 0.1]),
    "those who go to the emergency room get an extra utility of 0.1.\n"
    "Payoffs add up along a path, so give a utility to the leaves only.",
)
no_relief_totals.mistake(
    "everyone pays for the visit",
    lambda visit, admit: no_relief_totals(visit, admit) + np.array([(1 - visit) * 63.16, 0]),
    "those who endure the attack at home pay for the emergency room too.\n"
    "Put a cost on the branch of those who incur it.",
)
no_relief_totals.mistake(
    "multiplied through twice",
    lambda visit, admit: no_relief_totals(visit, visit * admit),
    "too few are admitted: their share has `p_emergency` in it twice.\n"
    "Give a branch its probability among those who reach it. The engine multiplies through.",
)
no_relief_totals.symptom(
    "nobody is admitted",
    lambda got, visit, admit: (
        "your cost is that of the visits alone: nobody pays for an admission.\n"
        "Does the emergency room's branch lead on to the node that follows it?"
        if np.isclose(np.asarray(got)[0], visit * 63.16)
        else None
    ),
)


def _random_test(rng: np.random.Generator) -> tuple[float, ...]:
    return _shares(rng, (1, 40), (60, 85), (86, 99))


@plan.function(
    examples=[(0.1, 0.8, 0.7), _TEST],
    random=_random_test,
    hints=[
        "Each group is a path with two branches: infected or not, and then the test's result.",
        "Sensitivity splits the infected. Specificity splits the rest, and is the share of them "
        "whose result is *negative*.",
    ],
)
def four_groups(prevalence: float, sensitivity: float, specificity: float) -> Array:
    infected = prevalence * np.array([sensitivity, 1 - sensitivity])
    return np.append(infected, (1 - prevalence) * np.array([1 - specificity, specificity]))


four_groups.mistake(
    "prevalence not multiplied through",
    lambda prevalence, found, cleared: [found, 1 - found, 1 - cleared, cleared],
    "your groups sum to 2.\nThese are shares of the infected and of the healthy, not of everyone.",
)
four_groups.mistake(
    "sensitivity and specificity swapped",
    lambda prevalence, found, cleared: four_groups(prevalence, cleared, found),
    "sensitivity and specificity have changed places.\nSensitivity is about the infected.",
)
four_groups.mistake(
    "specificity as the false positive share",
    lambda prevalence, found, cleared: four_groups(prevalence, found, 1 - cleared),
    "your false positives and true negatives have changed places.\n"
    "Specificity is the share of the healthy whom the test rightly clears.",
)
four_groups.mistake(
    "the two false results swapped",
    lambda *test: four_groups(*test)[[0, 2, 1, 3]],
    "your false negatives and false positives have changed places.\n"
    "A false negative is an infected person whom the test misses. Here that group comes second.",
)
four_groups.mistake(
    "error shares swapped",
    lambda p, found, cleared: [
        p * found,
        p * (1 - cleared),
        (1 - p) * (1 - found),
        (1 - p) * cleared,
    ],
    "you take each kind of error from the wrong figure.\n"
    "The infected who are missed are those whom sensitivity leaves over.",
)


@plan.function(
    examples=[(np.array([0.08, 0.02, 0.27, 0.63]),), (four_groups(*_TEST),)],
    random=lambda rng: (four_groups(*_random_test(rng)),),
    hints=[
        "Two of the four groups have a positive result. Which of those two is infected?",
        "The true positives are `groups[0]`. Divide them by everyone whose result is positive.",
    ],
)
def predictive_value(groups: Array) -> float:
    return float(groups[0] / (groups[0] + groups[2]))


def _share_of_own_kind(groups: Array) -> Array:
    """The prevalence for the two infected groups, and the rest for the two healthy ones."""
    return np.repeat([groups[:2].sum(), groups[2:].sum()], 2)


predictive_value.mistake(
    "sensitivity for predictive value",
    lambda groups: groups[0] / (groups[0] + groups[1]),
    "{got:.2f} is the sensitivity: the share of the infected who test positive.\n"
    "You want the share of the positives who are infected. Which two groups test positive, and "
    "where do they stand in `groups`?",
)
predictive_value.mistake(
    "odds for probability",
    lambda groups: groups[0] / groups[2],
    "{got:.2f} is the odds: true positives for each false one.\n"
    "The predictive value is a share of all the positives, true and false.",
)
predictive_value.mistake(
    "share of everyone",
    lambda groups: groups[0],
    "this is the true positives' share of everyone.\nGive their share of those who test positive.",
)
predictive_value.mistake(
    "accuracy for predictive value",
    lambda groups: groups[0] + groups[3],
    "{got:.2f} is the share of all results that are right.\nLook only at the positive ones.",
)
predictive_value.mistake(
    "prevalence ignored",
    lambda groups: predictive_value(groups / _share_of_own_kind(groups)),
    "{got:.2f} is the predictive value if half of everyone were infected.\n"
    "It depends on the prevalence too, which the four groups already hold.",
)
predictive_value.mistake(
    "prevalence applied twice",
    lambda groups: predictive_value(groups * _share_of_own_kind(groups)),
    "your result weights the groups by the prevalence a second time.\n"
    "They are shares of everyone, so they hold it already.",
)


plan.choice(
    "in_a_clinic",
    "d",
    {
        "a": "Sensitivity is worked out among the infected alone, however many of them there are.",
        "b": "Specificity is worked out among the healthy alone, however many of them there are.",
        "c": "Two of the three do stay the same. Try `four_groups` with a prevalence of 0.3.",
        "d": "It rises from 27% to 89%, as there are more true positives and fewer false ones. So "
        "never take a predictive value from a study of other people: work it out for your own.",
    },
    hints=[
        "Which of the three figures mixes infected people with healthy people?",
        "Put a prevalence of 0.3 through your last two functions.",
    ],
)


def _random_groups_and_cure(rng: np.random.Generator) -> tuple[Array, float]:
    return four_groups(*_random_test(rng)), int(rng.integers(55, 95)) / 100


@plan.function(
    examples=[(np.array([0.08, 0.02, 0.27, 0.63]), 0.75), (four_groups(*_TEST), 0.9)],
    random=_random_groups_and_cure,
    hints=[
        "Take the four groups one at a time. Is each infected once the tree has ended?",
        "Two kinds of people are still infected: those who were missed, and those whom the "
        "treatment failed. Everyone else is healthy.",
    ],
)
def starting_cohort(groups: Array, p_cure: float) -> Array:
    return _with_infected(groups[0] * (1 - p_cure) + groups[1])


def _with_infected(share: float) -> Array:
    return np.array([1 - share, share, 0, 0])


starting_cohort.mistake(
    "false negatives start healthy",
    lambda groups, p_cure: _with_infected(groups[0] * (1 - p_cure)),
    "your false negatives start in Healthy.\nThe test missed them, but they are still infected.",
)
starting_cohort.mistake(
    "false negatives cured",
    lambda groups, p_cure: _with_infected((groups[0] + groups[1]) * (1 - p_cure)),
    "you cure the false negatives too.\nTheir result was negative, so nobody treats them.",
)
starting_cohort.mistake(
    "false positives start infected",
    lambda groups, p_cure: _with_infected((groups[0] + groups[2]) * (1 - p_cure) + groups[1]),
    "some of your false positives start in Infected.\n"
    "They never were infected, so all of them start in Healthy, whether or not the treatment "
    "works.",
)
starting_cohort.mistake(
    "treatment always cures",
    lambda groups, p_cure: starting_cohort(groups, 1),
    "you cure every true positive.\nThe treatment works for a share `p_cure` of them.",
)
starting_cohort.mistake(
    "the cured are lost",
    lambda groups, p_cure: starting_cohort(groups, p_cure) - [groups[0] * p_cure, 0, 0, 0],
    "your cohort sums to {total:.3f}, not 1.\nThose who are cured join the healthy.",
)
starting_cohort.mistake(
    "false positives are lost",
    lambda groups, p_cure: starting_cohort(groups, p_cure) - [groups[2], 0, 0, 0],
    "your cohort sums to {total:.3f}, not 1.\nWhere do the false positives start?",
)


@plan.function(
    examples=[(np.array([0.08, 0.02, 0.27, 0.63]), 10, 1000), (four_groups(*_TEST), 40, 20_000)],
    random=lambda rng: (four_groups(*_random_test(rng)), *(rng.integers(1, 30, 2) * [5, 500])),
    hints=[
        "Who is tested? Who is treated?",
        "The doctor sees only the test's result, so two of the four groups are treated.",
    ],
)
def upfront_cost(groups: Array, c_test: float, c_treatment: float) -> float:
    return float(c_test + (groups[0] + groups[2]) * c_treatment)


upfront_cost.mistake(
    "false positives not treated",
    lambda groups, c_test, c_treatment: c_test + groups[0] * c_treatment,
    "you treat only the true positives.\nThe doctor cannot tell them from the false ones.",
)
upfront_cost.mistake(
    "the infected treated",
    lambda groups, c_test, c_treatment: c_test + (groups[0] + groups[1]) * c_treatment,
    "your cost is that of treating exactly those who are infected.\n"
    "The doctor knows only the test's result. Which two groups test positive, and where do they "
    "stand in `groups`?",
)
upfront_cost.mistake(
    "only positives pay for the test",
    lambda groups, c_test, c_treatment: (groups[0] + groups[2]) * (c_test + c_treatment),
    "only those who test positive pay for their test.\nA negative result costs just as much.",
)
upfront_cost.mistake(
    "the test is free",
    lambda groups, c_test, c_treatment: upfront_cost(groups, 0, c_treatment),
    "{got:,.2f} is the treatment alone.\nEveryone has the test too.",
)
upfront_cost.mistake(
    "positives do not pay for the test",
    lambda groups, c_test, c_treatment: upfront_cost(groups, c_test, c_treatment - c_test),
    "in your result, those who are treated do not pay for their test.\n"
    "The treatment comes on top of the test, which everyone has.",
)


plan.choice(
    "better_test",
    "b",
    {
        "a": "That finds less than one more infection in 1,000 people. How many "
        "people does the other change affect?",
        "b": "It spares 39 in 1,000 a dear and unpleasant treatment that could do them no good. "
        "When a disease is rare, a point of specificity touches far more people.",
        "c": "The same four points are not the same number of people. One figure applies to 2% of "
        "them, and the other to 98%.",
        "d": "That saves 40 euros a person. What does one false positive cost, and how many are "
        "there?",
    },
    hints=[
        "Of 1,000 people, how many have a different result under each change?",
        "Finding an infection is worth about 70,000 euros, net. A false positive wastes 21,000.",
    ],
)


@plan.function(
    examples=[(0.9, 0.8, 0.7, 0.6), (0.9, 0.95, 0.98, 0.99)],
    random=lambda rng: _shares(rng, (60, 85), (86, 99), (86, 99), (60, 85)),
    hints=[
        "Draw the tree twice: once for an infected person, and once for a healthy one.",
        "An infected person is found only if both tests are right. A healthy person is wrongly "
        "treated only if both are wrong.",
    ],
)
def two_tests(sens_1: float, spec_1: float, sens_2: float, spec_2: float) -> Array:
    return np.array([sens_1 * sens_2, 1 - (1 - spec_1) * (1 - spec_2)])


two_tests.mistake(
    "either positive is enough",
    lambda sens_1, spec_1, sens_2, spec_2: two_tests(spec_1, sens_1, spec_2, sens_2)[::-1],
    "these are the figures if either positive result leads to treatment.\nHere both must be.",
)
two_tests.mistake(
    "specificities multiplied",
    lambda sens_1, spec_1, sens_2, spec_2: [sens_1 * sens_2, spec_1 * spec_2],
    "your healthy people must pass both tests to be cleared.\nOne negative result is enough.",
)
two_tests.mistake(
    "false positive share for specificity",
    lambda sens_1, spec_1, sens_2, spec_2: [sens_1 * sens_2, (1 - spec_1) * (1 - spec_2)],
    "your second figure is the share of the healthy who are wrongly treated.\n"
    "Specificity is the share who are not.",
)
two_tests.mistake(
    "specificities added",
    lambda sens_1, spec_1, sens_2, spec_2: [sens_1 * sens_2, spec_1 + spec_2],
    "your specificity is the sum of the two, which is more than 1.\n"
    "That counts twice those whom both tests would clear. The second sees only those whom the "
    "first got wrong.",
)
