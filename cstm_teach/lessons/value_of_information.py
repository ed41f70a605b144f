"""Lesson 10: what a wrong decision would cost, and what it is worth paying to avoid one."""

from statistics import NormalDist

import numpy as np

from cstm_teach.checks.plan import LessonPlan

Array = np.ndarray

plan = LessonPlan("value_of_information", title="The value of information", minutes=95, number=10)


def _random_scores(rng: np.random.Generator) -> tuple[Array, Array, float, float, float]:
    z1, z2 = rng.normal(size=(2, 4)).round(1)
    rho = float(rng.choice([-0.9, -0.7, -0.3, 0.2, 0.5, 0.8]))
    return z1, z2, rho, int(rng.integers(5, 50)), int(rng.integers(2, 9))


@plan.function(
    examples=[(np.array([1.0, -1.0]), np.array([0.5, 2.0]), 0.6, 10, 2)],
    random=_random_scores,
    hints=[
        "First mix `z1` and `z2` as in the equation. `np.sqrt` takes a square root.",
        "The mix has mean 0 and standard deviation 1. Multiply all of it by `sd`, then add `mean`.",
    ],
)
def correlated_draws(z1: Array, z2: Array, rho: float, mean: float, sd: float) -> Array:
    return mean + sd * (rho * z1 + np.sqrt(1 - rho**2) * z2)


correlated_draws.mistake(
    "weights that sum to 1",
    lambda z1, z2, rho, mean, sd: mean + sd * (rho * z1 + (1 - rho) * z2),
    "in your result, the weights of `z1` and `z2` sum to 1, which gives the wrong spread.\n"
    "It is their squares that must sum to 1, so that of `z2` is the root of `1 - rho**2`.",
)
correlated_draws.mistake(
    "square root left out",
    lambda z1, z2, rho, mean, sd: mean + sd * (rho * z1 + (1 - rho**2) * z2),
    "your draws vary too little.\n`1 - rho**2` is a variance, so `z2` takes its square root.",
)
correlated_draws.mistake(
    "z1 and z2 swapped",
    lambda z1, z2, *rest: correlated_draws(z2, z1, *rest),
    "your draws follow `z2`.\nThe first parameter is made from `z1`, so `rho` multiplies that.",
)
correlated_draws.mistake(
    "scores not rescaled",
    lambda z1, z2, rho, mean, sd: correlated_draws(z1, z2, rho, 0, 1),
    "these are still scores, with mean 0 and standard deviation 1.\nNow use `sd` and `mean`.",
)
correlated_draws.mistake(
    "brackets missing",
    lambda z1, z2, rho, mean, sd: mean + sd * rho * z1 + np.sqrt(1 - rho**2) * z2,
    "in your result, `sd` scales only the part that comes from `z1`.\n"
    "It must scale the whole mix, both parts alike.",
)
correlated_draws.mistake(
    "variance for a standard deviation",
    lambda z1, z2, rho, mean, sd: correlated_draws(z1, z2, rho, mean, sd**2),
    "your draws are scaled by the variance, `sd**2`.\n"
    "A score is scaled by the standard deviation itself.",
)


@plan.function(
    examples=[
        (np.array([[42.0, 50.0, 8.0], [36.0, 39.0, 5.0], [45.0, 63.0, 12.0]]),),
        (np.array([[3.0, 1.0], [2.0, 8.0], [1.0, 4.0]]),),
    ],
    random=lambda rng: (rng.integers(10, 600, (int(rng.integers(5, 8)), 4)) / 10,),
    hints=[
        "`gammas.sum(axis=1)` is the total of each row. Divide every row by its own total.",
        "To divide rows, the totals must stand in a column: `.sum(axis=1, keepdims=True)`.",
    ],
)
def dirichlet_shares(gammas: Array) -> Array:
    return gammas / gammas.sum(axis=1, keepdims=True)


dirichlet_shares.mistake(
    "totals not in a column",
    lambda gammas: gammas / gammas.sum(axis=1),
    "each column, not each row, is being divided by a row's total.\n"
    "A flat array lines up with the columns. Stand the totals upright with `keepdims=True`.",
)
dirichlet_shares.mistake(
    "columns sum to 1",
    lambda gammas: gammas / gammas.sum(axis=0),
    "your columns sum to 1, not your rows.\nA draw is a row, so add along `axis=1`.",
)
dirichlet_shares.mistake(
    "whole table sums to 1",
    lambda gammas: gammas / gammas.sum(),
    "your whole table sums to 1.\nEach row is a separate draw, with a total of its own.",
)
dirichlet_shares.mistake(
    "divided by the patients",
    lambda gammas: gammas / 100,
    "you divide by the 100 patients.\nGammas are random, so each row has a total of its own.",
)


# Net benefit [draw, strategy]: the strategy that wins most often is not the best on average.
_FIVE_DRAWS = np.array([[10, 11, 8], [12, 13, 10], [8, 9, 7], [11, 4, 16], [9, 8, 14]])


def _random_benefits(rng: np.random.Generator) -> tuple[Array]:
    """Whole numbers with no ties, where the most frequent winner is not the best on average."""
    while True:
        shape = int(rng.integers(5, 9)), int(rng.integers(2, 5))
        nb = rng.choice(np.arange(1, 99), size=shape, replace=False)
        totals, wins = nb.sum(axis=0), _wins(nb)
        if len(set(totals)) == len(totals) and wins[totals.argmax()] < wins.max():
            return (nb - rng.choice([0, 100]),)  # every strategy may make a loss


def _wins(nb: Array) -> Array:
    return np.bincount(nb.argmax(axis=1), minlength=nb.shape[1]) / len(nb)


@plan.function(
    examples=[(_FIVE_DRAWS,), (np.array([[-50, -10], [-18, -20], [-29, -30]]),)],
    random=_random_benefits,
    hints=[
        "First choose: `nb.mean(axis=0).argmax()` is the position of the highest mean.",
        "`nb.argmax(axis=1)` is each draw's winner. Compare it with your choice, using `==`.",
        "The mean of an array of True and False is the share that is True.",
    ],
)
def frontier_probability(nb: Array) -> float:
    return float(_wins(nb)[nb.mean(axis=0).argmax()])


frontier_probability.mistake(
    "most often best for best on average",
    lambda nb: _wins(nb).max(),
    "{got:.2f} belongs to the strategy that wins most often.\n"
    "Choose by mean net benefit first. Then ask how often that strategy wins.",
)
frontier_probability.mistake(
    "count for a share",
    lambda nb: frontier_probability(nb) * len(nb),
    "this is a number of draws.\nDivide by how many there are.",
)
frontier_probability.mistake(
    "strategy for its probability",
    lambda nb: nb.mean(axis=0).argmax(),
    "this is the position of the strategy to choose.\nNow find the share of draws that it wins.",
)
frontier_probability.mistake(
    "every strategy's probability",
    _wins,
    "these are the probabilities of all the strategies.\nPick out the one with the highest mean.",
)
frontier_probability.mistake(
    "wins not averaged",
    lambda nb: nb.argmax(axis=1) == nb.mean(axis=0).argmax(),
    "this says whether your choice wins each draw.\nNow find the share that is True.",
)
frontier_probability.mistake(
    "one mean for the table",
    lambda nb: _wins(nb)[0],
    "your result is always the first strategy's share of the wins.\n"
    "The strategy to choose has the highest mean. That takes a mean for each column, along "
    "`axis=0`.",
)


plan.choice(
    "why_not_the_favourite",
    "b",
    {
        "a": "Treat all five draws as equally likely, and the totals are still 45 for Y and 55 "
        "for Z. More draws make both figures more precise, but need not bring them into line.",
        "b": "Y wins three draws by 1, and loses the others by 12 and 6. Counting wins throws "
        "those sizes away. The mean keeps them, and so gives the most health for the budget.",
        "c": "Net benefit has already taken the costs off. The two rules are looking at the very "
        "same numbers.",
        "d": "Z's net benefit runs from 7 to 16, and X's only from 8 to 12. The mean does not "
        "reward a narrow spread.",
    },
    hints=[
        "In each draw, how far is Y from the best of the others?",
        "Would Y's share of wins change if its 4 became -400? Would your choice?",
    ],
)


@plan.function(
    examples=[(_FIVE_DRAWS,)],
    random=_random_benefits,
    hints=[
        "`nb.max(axis=1, keepdims=True)` is the best in each draw, as a column.",
        "Take `nb` away from that column. Then average over the draws, which are axis 0.",
    ],
)
def expected_losses(nb: Array) -> Array:
    return (nb.max(axis=1, keepdims=True) - nb).mean(axis=0)


expected_losses.mistake(
    "means compared, not draws",
    lambda nb: nb.mean(axis=0).max() - nb.mean(axis=0),
    "your losses are measured from the best mean, so the chosen strategy seems never to lose.\n"
    "Find the best within each draw, and average last.",
)
expected_losses.mistake(
    "best draw for best strategy",
    lambda nb: (nb.max(axis=0) - nb).mean(axis=0),
    "you compare each strategy with its own luckiest draw.\n"
    "We choose among strategies, not among draws: a loss is measured from the best in its own "
    "row.",
)
expected_losses.mistake(
    "one maximum for the table",
    lambda nb: (nb.max() - nb).mean(axis=0),
    "you compare everything with the largest number in the table.\nEach draw has its own best.",
)
expected_losses.mistake(
    "not averaged",
    lambda nb: nb.max(axis=1, keepdims=True) - nb,
    "these are the losses in every draw.\nNow average each strategy's column.",
)
expected_losses.mistake(
    "sum for a mean",
    lambda nb: expected_losses(nb) * len(nb),
    "you add the draws up, so more draws would mean more loss.\nTake their mean.",
)
expected_losses.mistake(
    "maxima not in a column",
    lambda nb: nb.max(axis=1) - nb,
    "the best of each draw does not line up with the rows.\n"
    "Stand the maxima in a column with `keepdims=True`.",
)
expected_losses.mistake(
    "averaged over strategies",
    lambda nb: nb.max(axis=1) - nb.mean(axis=1),
    "you have a loss for each draw.\nAverage down the columns, with `axis=0`.",
)
expected_losses.mistake(
    "one mean for the table",
    lambda nb: expected_losses(nb).mean(),
    "you average all the strategies together.\nKeep one for each column, with `axis=0`.",
)
expected_losses.mistake(
    "position for a value",
    lambda nb: nb.argmax(axis=1).mean() - nb.mean(axis=0),
    "you subtract from the winner's position.\nIts net benefit is `max`, not `argmax`.",
)
expected_losses.mistake(
    "wins left out of the mean",
    lambda nb: expected_losses(nb) / (1 - _wins(nb)),
    "these are the mean losses in just those draws where the strategy loses.\n"
    "An expected loss is over all the draws. Those that it wins count too, as a loss of 0.",
)


def _evpi(nb: Array) -> float:
    return float(expected_losses(nb).min())


def _random_psa(rng: np.random.Generator) -> tuple[Array, Array, int]:
    (nb,) = _random_benefits(rng)
    qaly, threshold = rng.integers(20, 40, nb.shape) / 10, int(rng.integers(5, 10)) * 10_000
    return (threshold * qaly - 1000 * nb).round(), qaly, threshold


def _loss_of_the_favourite(nb: Array) -> float:
    return float(expected_losses(nb)[_wins(nb).argmax()])


_TWO_DRAWS = np.array([[0, 300], [0, 500]]), np.array([[1.0, 1.8], [1.0, 1.3]])


@plan.function(
    examples=[(*_TWO_DRAWS, 1000), (*_TWO_DRAWS, 5000)],  # at 5,000 there is no doubt
    random=_random_psa,
    hints=[
        "Start with the table of net benefit, `threshold * qaly - cost`.",
        "With perfect information you take each row's maximum, and then the mean. Without it you "
        "take each column's mean, and then the maximum.",
    ],
)
def evpi_per_person(cost: Array, qaly: Array, threshold: float) -> float:
    return _evpi(threshold * qaly - cost)


evpi_per_person.mistake(
    "nothing taken away",
    lambda cost, qaly, threshold: (threshold * qaly - cost).max(axis=1).mean(),
    "{got:,.0f} is all that you would get with perfect information.\n"
    "Take away what you would get without it.",
)
evpi_per_person.mistake(
    "axes swapped",
    lambda cost, qaly, threshold: _evpi((threshold * qaly - cost).T),
    "you choose among draws, and average over strategies.\n"
    "The oracle picks the best strategy within each draw, and the mean is over draws. Which way "
    "does your table run?",
)
evpi_per_person.mistake(
    "most often best for best on average",
    lambda cost, qaly, threshold: _loss_of_the_favourite(threshold * qaly - cost),
    "you compare with the strategy that wins most often, which overstates the value.\n"
    "Today's choice is the one with the highest mean.",
)
evpi_per_person.mistake(
    "all strategies averaged",
    lambda cost, qaly, threshold: expected_losses(threshold * qaly - cost).mean(),
    "you compare with picking a strategy at random.\nEven today, you would pick the best mean.",
)
evpi_per_person.mistake(
    "costs added",
    lambda cost, qaly, threshold: evpi_per_person(-cost, qaly, threshold),
    "you count costs as a benefit.\nNet benefit is the value of the QALYs less the cost.",
)
evpi_per_person.mistake(
    "in QALYs, not money",
    lambda cost, qaly, threshold: _evpi(qaly - cost / threshold),
    "this is the value in QALYs.\nGive it in money: each QALY is worth `threshold`.",
)
evpi_per_person.mistake(
    "net benefit reversed",
    lambda cost, qaly, threshold: _evpi(cost - threshold * qaly),
    "your result is what choosing the lowest net benefit, not the highest, gives.\n"
    "Net benefit is the value of the QALYs less the cost, and the best strategy has the most.",
)
evpi_per_person.mistake(
    "threshold times cost",
    lambda cost, qaly, threshold: _evpi(threshold * cost - qaly),
    "you multiply the costs by the threshold.\nIt is the price of a QALY.",
)
evpi_per_person.mistake(
    "one maximum for the table",
    lambda cost, qaly, threshold: (
        np.max(threshold * qaly - cost) - np.mean(threshold * qaly - cost, axis=0).max()
    ),
    "you count on the luckiest draw of all.\n"
    "The oracle could name any draw: take the best in each, and average those.",
)
evpi_per_person.mistake(
    "every strategy's loss",
    lambda cost, qaly, threshold: expected_losses(threshold * qaly - cost),
    "these are the expected losses of all the strategies.\nWhich of them would you bear today?",
)
evpi_per_person.mistake(
    "best of cost and of QALYs apart",
    lambda cost, qaly, threshold: (
        (threshold * qaly.max(axis=1) - cost.min(axis=1)).mean()
        - (threshold * qaly - cost).mean(axis=0).max()
    ),
    "your oracle gets each draw's most QALYs at its lowest cost, even from different strategies.\n"
    "It must still choose one strategy, and take its cost and its QALYs together.",
)


@plan.function(
    examples=[(10, 100, 2, 0.25), (6000, 1000, 10, 0.03), (500, 200, 5, 0.0)],
    random=lambda rng: (
        *(rng.integers(2, 90, 2) * 100).tolist(),
        int(rng.integers(3, 20)),
        int(rng.integers(1, 7)) / 100,
    ),
    hints=[
        "`np.arange(years)` gives the years 0 to `years - 1`.",
        "Each year's patients count as `per_year / (1 + discount) ** year`. Add them up, and "
        "multiply by the value per person.",
    ],
)
def population_value(per_person: float, per_year: float, years: int, discount: float) -> float:
    return per_person * sum(per_year / (1 + discount) ** year for year in range(years))


population_value.mistake(
    "not discounted",
    lambda value, people, years, discount: value * people * years,
    "future patients count as much as today's.\nDiscount each year's, as you would its costs.",
)
population_value.mistake(
    "discounting off by one",
    lambda value, people, years, rate: population_value(value, people, years, rate) / (1 + rate),
    "your result is discounted by one year too many, the first year included.\n"
    "That is year 0, and counts in full.",
)
population_value.mistake(
    "one year too many",
    lambda value, people, years, rate: population_value(value, people, years + 1, rate),
    "you count one year too many.\nThey run from 0 to `years - 1`.",
)
population_value.mistake(
    "all discounted from the end",
    lambda value, people, years, rate: value * people * years / (1 + rate) ** years,
    "you discount everyone as if they came at the very end.\nEach year has its own factor.",
)
population_value.mistake(
    "people for value",
    lambda value, people, years, rate: population_value(1, people, years, rate),
    "{got:,.0f} is the discounted number of people.\nMultiply by the value to each.",
)
population_value.mistake(
    "one year short",
    lambda value, people, years, rate: population_value(value, people, years - 1, rate),
    "the last year is missing.\n"
    "There are `years` of them, from 0 to `years - 1`. Remember that a range stops before its "
    "end.",
)
population_value.mistake(
    "rate taken off each year",
    lambda value, people, years, rate: value * people * sum((1 - rate) ** np.arange(years)),
    "you multiply by `1 - discount` each year.\n"
    "Discounting divides by `1 + discount`, which is not quite the same.",
)
population_value.mistake(
    "years not added up",
    lambda value, people, years, rate: value * people / (1 + rate) ** np.arange(years),
    "you have a value for each year.\nNow add them up.",
)
population_value.mistake(
    "annuity formula at a rate of 0",
    lambda value, people, years, rate: (
        value * people * (1 + rate) * (1 - (1 + rate) ** -years) / rate
    ),
    "you are right at every discount rate but 0, where you divide by zero.\n"
    "The formula for an annuity does not cover that case. With no discounting, each year counts "
    "in full.",
)


plan.choice(
    "worth_a_trial",
    "c",
    {
        "a": "That is the gain from knowing every parameter exactly. A real trial measures a few "
        "of them, with error, and is worth less. It could be worth less than it costs.",
        "b": "The choice of AB can still be wrong, and the EVPI measures just that. A decision "
        "today and research for tomorrow can go together.",
        "c": "The EVPI is a ceiling. It rules out research that costs more, but cannot rule any "
        "in. Next we must ask what this trial would measure, and how well.",
        "d": "The EVPI of one person is small, but what a trial finds serves every patient. The "
        "population's value is the one to set against its cost.",
    },
    hints=[
        "What does the P in EVPI stand for? Does any trial deliver that?",
        "Is the EVPI the most that research could be worth, or the least?",
    ],
)


def _fitted(x: Array, nb: Array, degree: int) -> Array:
    return np.vander(x, degree + 1) @ np.polyfit(x, nb, degree)


def _random_regression(rng: np.random.Generator) -> tuple[Array, Array, int]:
    """Noisy curves that cross, so that the best strategy depends on x."""
    x = rng.permutation(np.arange(-14, 15))[:15] / 4  # unevenly spaced, as draws are
    slopes = np.array([0, 6, -5])[: rng.integers(2, 4)]
    noise = rng.normal(0, 8, (len(x), len(slopes)))
    level = rng.choice([50, -50])
    return x + 4, (level + np.outer(x, slopes) + noise).round(), int(rng.integers(2, 4))


@plan.function(
    examples=[(np.array([1.0, 2.0, 3.0, 4.0]), np.array([[5.0, 1], [5, 7], [5, 4], [5, 10]]), 1)],
    random=_random_regression,
    hints=[
        "Make `fitted = np.zeros(nb.shape)`, and fill it one column at a time.",
        "Column `s` is `np.polyval(np.polyfit(x, nb[:, s], degree), x)`.",
        "Then treat `fitted` as you treated net benefit for the EVPI.",
    ],
    relative=1e-6,
)
def evppi_by_regression(x: Array, nb: Array, degree: int) -> float:
    return _evpi(_fitted(x, nb, degree))


evppi_by_regression.mistake(
    "draws for fitted values",
    lambda x, nb, degree: _evpi(nb),
    "this is the whole EVPI, as if you would learn everything.\n"
    "Choose from the fitted values, which depend on `x` alone.",
)
evppi_by_regression.mistake(
    "nothing taken away",
    lambda *fit: _fitted(*fit).max(axis=1).mean(),
    "this is all that you would get once `x` is known.\nTake away the best mean of today.",
)
evppi_by_regression.mistake(
    "always a straight line",
    lambda x, nb, degree: evppi_by_regression(x, nb, 1),
    "your result is what straight lines give, whatever `degree` is.\n"
    "Each curve should be a polynomial of that degree.",
)
evppi_by_regression.mistake(
    "axes swapped",
    lambda *fit: _evpi(_fitted(*fit).T),
    "you choose among draws, and average over strategies.\n"
    "Take the best strategy within each draw, and the mean over draws. Does your table of fitted "
    "values have a row for each draw?",
)
evppi_by_regression.mistake(
    "read off on a grid",
    lambda x, nb, degree: _evpi(
        np.vander(np.linspace(x.min(), x.max(), 100), degree + 1) @ np.polyfit(x, nb, degree)
    ),
    "you read the curves on an even grid, as if rare values were as likely as common ones.\n"
    "The grid was only for drawing. Read them at the draws, `x`.",
)
evppi_by_regression.mistake(
    "coefficients for fitted values",
    lambda x, nb, degree: _evpi(np.polyfit(x, nb, degree)),
    "you choose among the coefficients of the curves.\n`np.polyval` turns them into fitted values.",
)
evppi_by_regression.mistake(
    "x and y swapped",
    lambda x, nb, degree: _evpi(
        np.transpose([np.polyval(np.polyfit(y, x, degree), x) for y in nb.T])
    ),
    "you predict `x` from net benefit.\nUnlike `lm(y ~ x)` in R, `np.polyfit` takes `x` first.",
)
evppi_by_regression.mistake(
    "fitted values returned",
    _fitted,
    "these are the fitted values.\nNow work out their EVPI.",
)
evppi_by_regression.mistake(
    "the value that is left",
    lambda x, nb, degree: _evpi(nb) - evppi_by_regression(x, nb, degree),
    "this is the EVPI that would be left after learning `x`.\n"
    "Compare choosing by the fitted values with choosing today.",
)
evppi_by_regression.mistake(
    "draws lined up with strategies",
    lambda x, nb, degree: np.polyval(np.polyfit(x, nb, degree), x),
    "a value for each draw meets a value for each strategy.\n"
    "`np.polyval` reads one curve at a time, so loop over the columns. And reduce each half of "
    "the EVPI to one number before you subtract.",
)

_NORMAL = NormalDist()


@plan.function(
    examples=[(0, 1000), (500, 1000), (-500, 1000)],
    random=lambda rng: (int(rng.integers(-9, 10)) * 100 + 50, int(rng.integers(6, 30)) * 100),
    hints=[
        "Work out `z = abs(mean) / sd` first.",
        "The equation's first Greek letter is `norm.pdf`, and its second is `norm.cdf`.",
    ],
)
def normal_value(mean: float, sd: float) -> float:
    z = abs(mean) / sd
    return sd * _NORMAL.pdf(z) - abs(mean) * _NORMAL.cdf(-z)


normal_value.mistake(
    "sign of the mean kept",
    lambda mean, sd: normal_value(mean, sd) - min(mean, 0),
    "you are wrong when the mean is negative.\n"
    "Today's choice is then the other strategy. Only the distance from 0 matters: use `abs`.",
)
normal_value.mistake(
    "wrong tail",
    lambda mean, sd: sd * _NORMAL.pdf(mean / sd) - abs(mean) * _NORMAL.cdf(abs(mean) / sd),
    "your result is what the chance that today's choice is right gives.\n"
    "The loss comes when it is wrong: the small tail, below `-z`.",
)
normal_value.mistake(
    "density and tail swapped",
    lambda mean, sd: sd * _NORMAL.cdf(abs(mean) / sd) - abs(mean) * _NORMAL.pdf(mean / sd),
    "you have swapped `norm.pdf` and `norm.cdf`.\nThe height of the bell goes with `sd`.",
)
normal_value.mistake(
    "in standard deviations",
    lambda mean, sd: normal_value(mean, sd) / sd,
    "this is in standard deviations, not money.\nMultiply the whole bracket by `sd`.",
)
normal_value.mistake(
    "brackets missing",
    lambda mean, sd: sd * _NORMAL.pdf(mean / sd) - abs(mean) / sd * _NORMAL.cdf(-abs(mean) / sd),
    "in your result, `sd` multiplies only the first term.\n"
    "Both terms are in standard deviations, so it must multiply both.",
)
normal_value.mistake(
    "square brackets",
    lambda mean, sd: [normal_value(mean, sd) / sd] * sd,
    "square brackets make a list, and `*` repeats it.\nGroup a calculation with round brackets.",
)
normal_value.mistake(
    "area for the height",
    lambda mean, sd: sd * _NORMAL.cdf(abs(mean) / sd) - abs(mean) * _NORMAL.cdf(-abs(mean) / sd),
    "your first term is an area under the curve, as `norm.cdf` gives.\n"
    "It should be the height of the curve.",
)


plan.choice(
    "which_study",
    "d",
    {
        "a": "Care costs move the totals a lot, but they move all four strategies nearly alike. "
        "Their EVPPI is about 0: no result would change the choice.",
        "b": "The bars are not shares of the EVPI. Each is the value of learning one group alone, "
        "and they may add up to more than it, or less.",
        "c": "A small EVPPI does not make a parameter certain. It says that, at this threshold, "
        "learning it alone is unlikely to change the choice.",
        "d": "Those two utilities decide how much A adds, which is what separates AB from B. "
        "Whether to fund a survey of them still depends on its cost and its precision.",
    },
    hints=[
        "A parameter is worth learning only if some of its values would change the decision.",
        "Read the bars, and recall whether the values of `gain` and `price` added up.",
    ],
)


def _value_of_spread(mean: float, variance: float) -> float:
    return normal_value(mean, variance**0.5)


@plan.function(
    examples=[(500, 1000, 5000, 100), (-500, 1000, 5000, 400)],
    random=lambda rng: (
        *(rng.integers([-9, 8, 30], [10, 30, 90]) * 100).tolist(),
        int(rng.integers(2, 30)) * 10,
    ),
    hints=[
        "The study's estimate has the error variance `sd_patient**2 / n`.",
        "Its result would move your mean. The variance of that move is `sd**2` times the study's "
        "weight. Take the square root.",
        "Put the same mean, and that standard deviation, into the formula of `normal_value`.",
    ],
)
def value_of_a_study(mean: float, sd: float, sd_patient: float, n: int) -> float:
    return _value_of_spread(mean, sd**4 / (sd**2 + sd_patient**2 / n))


value_of_a_study.mistake(
    "perfect for sample information",
    lambda mean, sd, sd_patient, n: normal_value(mean, sd),
    "this is the value of perfect information.\nA study of `n` patients moves your mean less.",
)
value_of_a_study.mistake(
    "standard error for the move",
    lambda mean, sd, sd_patient, n: _value_of_spread(mean, sd_patient**2 / n),
    "a larger study comes out worth less.\n"
    "You use the study's own error. You need how far it would move your mean.",
)
value_of_a_study.mistake(
    "weight applied to the standard deviation",
    lambda mean, sd, sd_patient, n: normal_value(mean, sd**3 / (sd**2 + sd_patient**2 / n)),
    "your result is what a standard deviation of `w * sd` gives.\n"
    "The weight multiplies the variance, so the standard deviation is the root of all of `w * "
    "sd**2`.",
)
value_of_a_study.mistake(
    "variance for a standard deviation",
    lambda mean, sd, sd_patient, n: normal_value(mean, sd**4 / (sd**2 + sd_patient**2 / n)),
    "the study comes out worth more than perfect information.\n"
    "Your result is what the formula gives with the variance in place of its root, the standard "
    "deviation.",
)
value_of_a_study.mistake(
    "study size ignored",
    lambda mean, sd, sd_patient, n: value_of_a_study(mean, sd, sd_patient, 1),
    "this is the value of studying one patient.\nThe error variance falls with `n`.",
)
value_of_a_study.mistake(
    "weight applied to the value",
    lambda mean, sd, sd_patient, n: normal_value(mean, sd) / (1 + sd_patient**2 / n / sd**2),
    "you take a share of the value of perfect information.\n"
    "The weight multiplies the variance, before the formula is used.",
)
value_of_a_study.mistake(
    "doubt that is left",
    lambda mean, sd, sd_patient, n: _value_of_spread(mean, 1 / (sd**-2 + n / sd_patient**2)),
    "you value the doubt that the study would leave.\n"
    "Its worth comes from the doubt that it removes: the share `w` of the variance.",
)
