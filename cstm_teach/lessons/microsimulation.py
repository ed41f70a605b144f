"""Lesson 15: the same model, one person at a time. Chance comes in as an argument, `u`."""

import numpy as np

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.lessons._inputs import HSD_MATRIX, random_matrix, random_shares

Array = np.ndarray

plan = LessonPlan("microsimulation", title="Microsimulation", minutes=85, number=15)

SMALL_HISTORIES = np.array([[0, 0, 0, 0], [0, 1, 1, 2], [1, 0, 2, 2]])


def _luck(rng: np.random.Generator, size: int) -> Array:
    """Never a whole percentage, so no answer depends on which side of an edge is whose."""
    return (10 * rng.integers(0, 100, size) + 5) / 1000


def _random_histories(rng: np.random.Generator, n_states: int = 3) -> Array:
    n_cycles, n_people = int(rng.integers(5, 8)), int(rng.integers(9, 12))
    P = 0.7 * random_matrix(rng, n_states) + 0.3 * np.eye(n_states)[np.arange(n_states) - 1]
    P[-1] = np.eye(n_states)[-1]
    return np.array([life_history(P, _luck(rng, n_cycles)) for _ in range(n_people)]).T


@plan.function(
    examples=[(HSD_MATRIX[0], u) for u in (0.8, 0.2, 0.97)]
    + [(HSD_MATRIX[1], 0.7), (HSD_MATRIX[1], 0.9), (HSD_MATRIX[2], 0.1)]
    + [(np.full(5, 0.2), u) for u in (0.7, 0.9)],
    random=lambda rng: (random_shares(rng, int(rng.integers(2, 6))), float(_luck(rng, 1)[0])),
    hints=[
        "`np.cumsum(probabilities)` gives the edges between the stretches.",
        "A number in the first stretch has passed no edge, and one in the second has passed one.",
        "Compare `u` with all the edges at once, and count the Trues with `.sum()`.",
    ],
)
def draw_state(probabilities: Array, u: float) -> int:
    return int((u >= np.cumsum(probabilities)).sum())


draw_state.mistake(
    "probabilities not accumulated",
    lambda probabilities, u: (u >= probabilities).sum(),
    "you compare `u` with each probability on its own.\n"
    "The stretches lie end to end, so the second ends at the first two probabilities added up.",
)
draw_state.mistake(
    "three states assumed",
    lambda probabilities, u: min(draw_state(probabilities, u), 2),
    "you never return a state above 2.\nOther models have more states, and so more stretches.",
)
draw_state.mistake(
    "likeliest state",
    lambda probabilities, u: np.argmax(probabilities),
    "everyone makes the likeliest move.\nThen nobody would ever fall sick. Let `u` decide.",
)
draw_state.mistake(
    "states counted from 1",
    lambda probabilities, u: draw_state(probabilities, u) + 1,
    "your state is always one too high, as if states were numbered from 1.\n"
    "The first state is 0, as the first row of `P` is.",
)
draw_state.mistake(
    "nearest edge",
    lambda probabilities, u: np.abs(np.cumsum(probabilities) - u).argmin(),
    "you pick the state whose upper edge is nearest to `u`, even if `u` has passed it.\n"
    "A state owns its whole stretch, from the edge before it up to its own.",
)


@plan.function(
    examples=[
        (HSD_MATRIX, np.array([0.3, 0.8, 0.5])),
        (HSD_MATRIX, np.array([0.7, 0.1, 0.9, 0.85, 0.2])),
        (np.array([*np.full((3, 4), 0.25), [0, 0, 0, 1]]), np.array([0.6, 0.3, 0.9, 0.1])),
    ],
    random=lambda rng: (random_matrix(rng, int(rng.integers(3, 5))), _luck(rng, 6)),
    hints=[
        "Start a list with the state at cycle 0, and append one state for each number in `u`.",
        "The probabilities that apply are the row of `P` for the state that the person is in now.",
        "That state is the last item of your list, so its row is `P[history[-1]]`.",
    ],
)
def life_history(P: Array, u: Array) -> list[int]:
    history = [0]
    for number in u:
        history.append(draw_state(P[history[-1]], number))
    return history


def _until_death(P: Array, u: Array) -> list[int]:
    history, dead = life_history(P, u), len(P) - 1
    return history[: history.index(dead) + 1] if dead in history else history


life_history.mistake(
    "cycle 0 left out",
    lambda P, u: life_history(P, u)[1:],
    "your history starts at cycle 1.\nLike a trace, it begins with the state at cycle 0.",
)
life_history.mistake(
    "always the first row",
    lambda P, u: [0, *(draw_state(P[0], number) for number in u)],
    "this person always has the chances of someone healthy, even when sick or dead.\n"
    "Which row of `P` applies after they have moved?",
)
life_history.mistake(
    "one random number for life",
    lambda P, u: life_history(P, np.full(len(u), u[0])),
    "you use the first random number in every cycle.\nEach cycle has its own.",
)
life_history.mistake(
    "history ends at death",
    _until_death,
    "your history ends when the person dies.\n"
    "As in a trace, the dead stay in Dead: there is a state for every cycle.",
)


def _random_step(rng: np.random.Generator) -> tuple[Array, Array, Array]:
    n_states, n_people = int(rng.integers(3, 5)), int(rng.integers(6, 9))
    return rng.integers(0, n_states, n_people), random_matrix(rng, n_states), _luck(rng, n_people)


@plan.function(
    examples=[(np.array([0, 0, 1, 2]), HSD_MATRIX, np.array([0.3, 0.7, 0.9, 0.1]))],
    random=_random_step,
    keeps_arguments=True,
    hints=[
        "A loop over the people will do: call `draw_state` with each one's row and number.",
        "Without a loop: `P[states]` has a row for each person. Accumulate along each row.",
        "`u[:, None] >= edges` has a row of Trues and Falses for each person. Add up each row.",
    ],
)
def step_everyone(states: Array, P: Array, u: Array) -> Array:
    return (u[:, None] >= P[states].cumsum(axis=1)).sum(axis=1)


step_everyone.mistake(
    "one random number for everyone",
    lambda states, P, u: step_everyone(states, P, np.full(len(u), u[0])),
    "everyone shares the first person's luck.\nEach has their own entry of `u`.",
)
step_everyone.mistake(
    "always the first row",
    lambda states, P, u: step_everyone(0 * states, P, u),
    "everyone has the chances of someone healthy, so the dead come back to life.\n"
    "Each person's row of `P` depends on their state.",
)


def _random_trace_inputs(rng: np.random.Generator) -> tuple[Array, int]:
    n_states = int(rng.integers(3, 5))
    return _random_histories(rng, n_states), n_states


@plan.function(
    examples=[(SMALL_HISTORIES, 3), (SMALL_HISTORIES[:2, :3], 3)],
    random=_random_trace_inputs,
    hints=[
        "`histories == 1` is True wherever someone is sick. The mean of Trues and Falses is a "
        "share.",
        "People are the columns, so take the mean along each row: `axis=1`.",
        "Make a table of zeros with `n_states` columns, and fill in one column for each state.",
    ],
)
def simulated_trace(histories: Array, n_states: int) -> Array:
    return np.array([(histories == state).mean(axis=1) for state in range(n_states)]).T


simulated_trace.mistake(
    "head counts",
    lambda histories, n_states: simulated_trace(histories, n_states) * histories.shape[1],
    "these are numbers of people.\nA row of the trace holds shares, which sum to 1.",
)
simulated_trace.mistake(
    "a row for each person",
    lambda histories, n_states: simulated_trace(histories.T, n_states),
    "you have each person's share of time in each state.\n"
    "A trace has a row for each cycle, so average over the people.",
)


@plan.function(
    examples=[
        (SMALL_HISTORIES, np.array([1000, 3000, 0])),
        (SMALL_HISTORIES, np.array([1, 0.6, 0])),
    ],
    random=lambda rng: (_random_histories(rng), np.append(rng.permutation(9)[:2] + 1, 0) / 10),
    hints=[
        "`rewards[histories]` puts each state's reward in place of its number.",
        "One person's life is a column. Add down each column.",
    ],
)
def person_totals(histories: Array, rewards: Array) -> Array:
    return rewards[histories].sum(axis=0)


person_totals.mistake(
    "a total for each cycle",
    lambda histories, rewards: rewards[histories].sum(axis=1),
    "you have a total for each cycle.\nAdd over the cycles, to get one for each person.",
)
person_totals.mistake(
    "cycle 0 left out",
    lambda histories, rewards: person_totals(histories[1:], rewards),
    "every total is one row short.\nAs in lesson 01, cycle 0 counts too.",
)
person_totals.mistake(
    "averaged too soon",
    lambda histories, rewards: person_totals(histories, rewards).mean(),
    "this is the mean over everyone.\nKeep each person's total: their spread is needed next.",
)
person_totals.mistake(
    "each state counted once",
    lambda histories, rewards: [rewards[np.unique(life)].sum() for life in histories.T],
    "each person earns a state's reward only once, however long they spend there.\n"
    "It is the reward of one year, so every year in the state earns it.",
)


@plan.function(
    examples=[(np.array([4000.0, 5000.0, 4000.0, 1000.0]),)],
    random=lambda rng: (rng.integers(1, 40, int(rng.integers(5, 10))) * 500.0,),
    hints=[
        "`np.std(totals, ddof=1)` is the standard deviation, and `len(totals)` is $n$.",
        "Divide by the square root of $n$, with `np.sqrt`.",
    ],
)
def standard_error(totals: Array) -> float:
    return float(np.std(totals, ddof=1) / np.sqrt(len(totals)))


standard_error.also_accept(lambda totals: np.std(totals) / np.sqrt(len(totals)))
for _ddof, _kind in enumerate(("", "sample ")):
    standard_error.mistake(
        f"{_kind}standard deviation",
        lambda totals, ddof=_ddof: np.std(totals, ddof=ddof),
        f"this is the {_kind}standard deviation: how much people differ.\n"
        "The error of their mean shrinks as you simulate more of them.",
    )
standard_error.mistake(
    "divided by n",
    lambda totals: np.std(totals, ddof=1) / len(totals),
    "your result is the standard deviation over the number of people.\n"
    "The error falls more slowly than that: with the square root of their number.",
)

people_needed = plan.value(
    "people_needed",
    72_900,
    relative=1e-4,
    hints=[
        "Put 13,500 and 50 into the formula for the standard error, and solve it for $n$.",
        "13,500 divided by 50 is the square root of $n$.",
    ],
)
people_needed.mistake(
    "not squared",
    270,
    "270 is the square root of the number needed.\nHalving the error takes four times the people.",
)
people_needed.mistake(
    "root for square",
    np.sqrt(270),
    "this is the square root of 13,500 / 50, where its square is needed.\n"
    "Put your answer back into the formula: is the error 50?",
)
people_needed.mistake(
    "margin of error for standard error",
    (1.96 * 270) ** 2,
    "this many would make the 95% margin of error 50, which is 1.96 standard errors.\n"
    "Here it is the standard error itself that should be 50.",
)


def _with_hazard_ratio(p: float, hazard_ratio: Array) -> Array:
    return 1 - (1 - p) ** hazard_ratio


@plan.function(
    examples=[(0.3, 1.5, np.array([0, 1, 2])), (0.3, 1.5, np.array([3, 4, 0, 6]))],
    random=lambda rng: (
        int(rng.integers(5, 30)) / 100,
        int(rng.integers(11, 19)) / 10,
        rng.permutation(6),
    ),
    hints=[
        "`np.minimum(episodes, 3)` stops each person's count at 3.",
        "Two episodes multiply the rate by `hr` twice, so raise `hr` to the power of the count.",
        "A probability `p` with its rate multiplied by `h` is `1 - (1 - p) ** h`.",
    ],
)
def p_fall_sick(p_first: float, hr: float, episodes: Array) -> Array:
    return _with_hazard_ratio(p_first, hr ** np.minimum(episodes, 3))


p_fall_sick.mistake(
    "hazard ratio on a probability",
    lambda p_first, hr, episodes: p_first * hr ** np.minimum(episodes, 3),
    "you multiply the probability itself, which can take it past 1.\n"
    "A hazard ratio multiplies the rate (lesson 07).",
)
p_fall_sick.mistake(
    "no limit of three",
    lambda p_first, hr, episodes: _with_hazard_ratio(p_first, hr**episodes),
    "the risk goes on rising after three episodes.\nA fourth adds nothing.",
)
p_fall_sick.mistake(
    "ratio times the count",
    lambda p_first, hr, episodes: _with_hazard_ratio(p_first, hr * np.minimum(episodes, 3)),
    "someone with no episodes can never fall sick.\n"
    "Your result is what `hr` times the count gives. Each episode multiplies the rate by `hr` "
    "again, and with none it is left as it is.",
)
p_fall_sick.mistake(
    "excess risk added",
    lambda p_first, hr, episodes: _with_hazard_ratio(
        p_first, 1 + (hr - 1) * np.minimum(episodes, 3)
    ),
    "in your result, each episode adds the same amount to the rate.\n"
    "Each multiplies it by `hr` again, so the rises compound.",
)


@plan.function(
    examples=[(np.array([0.1, 0.5]), 2), (np.array([0.02, 0.38]), 10)],
    random=lambda rng: (rng.permutation(50)[: rng.integers(3, 6)] / 100 + 0.01, rng.integers(6, 9)),
    hints=[
        "In year `t`, each person's chance of being alive is `(1 - p_die) ** t`.",
        "Take the mean of those chances, for each `t` in `range(n_years + 1)`.",
    ],
)
def mixed_survival(p_die: Array, n_years: int) -> Array:
    return np.array([((1 - p_die) ** year).mean() for year in range(n_years + 1)])


mixed_survival.mistake(
    "the average person",
    lambda p_die, n_years: (1 - p_die.mean()) ** np.arange(n_years + 1),
    "this is the survival of someone with the average risk.\n"
    "Work out each person's survival first, and average afterwards.",
)
mixed_survival.mistake(
    "year 0 left out",
    lambda p_die, n_years: mixed_survival(p_die, n_years)[1:],
    "your curve starts in year 1.\nBegin with year 0, when everyone is alive.",
)
mixed_survival.mistake(
    "probability as a rate",
    lambda p_die, n_years: mixed_survival(1 - np.exp(-p_die), n_years),
    "this is the survival if `p_die` held rates, which is too high.\n"
    "They are yearly probabilities: each year, a person survives with the chance `1 - p_die`.",
)

plan.choice(
    "why_risk_falls",
    "b",
    {
        "a": "Each person keeps the same risk for life in this model. Only the group changes.",
        "b": "The frail die first, so the survivors are ever more the robust. A falling hazard in "
        "a trial may mean no more than this.",
        "c": "`mixed_survival` uses no random numbers: the curve is exact.",
        "d": "The death rate is among those still alive, so the dead are already left out of it.",
    },
    hints=["Nobody's own risk changes.", "Who is still alive after ten years?"],
)

plan.choice(
    "which_needs_people",
    "d",
    {
        "a": "It is over in a few days and nothing recurs, so a decision tree will do.",
        "b": "Time since one event is what a tunnel holds (lesson 09). A cohort is exact, and "
        "quicker.",
        "c": "Run a cohort for each of the two groups, and weight the results by their sizes.",
        "d": "Four measures that each change, with a count of past events, would need thousands "
        "of states. A person can simply carry them.",
    },
    hints=[
        "For each, count the states that a cohort model would need.",
        "A few more states are no reason to accept Monte Carlo error.",
    ],
)


@plan.function(
    examples=[(SMALL_HISTORIES,), (np.array([[0, 0], [1, 1], [1, 0], [1, 1], [0, 2]]),)],
    random=lambda rng: (_random_histories(rng),),
    hints=[
        "An episode starts where someone is in state 1, and was in state 0 one row earlier.",
        "`histories[:-1]` is where people were, and `histories[1:]` where they went next.",
        "Join two tables of Trues and Falses with `&`, each in brackets, and add down the columns.",
    ],
)
def count_episodes(histories: Array) -> Array:
    return ((histories[:-1] == 0) & (histories[1:] == 1)).sum(axis=0)


count_episodes.mistake(
    "cycles for episodes",
    lambda histories: (histories == 1).sum(axis=0),
    "you count the cycles spent sick.\nThree sick years in a row are one episode.",
)
count_episodes.mistake(
    "recoveries counted",
    lambda histories: ((histories[:-1] == 1) & (histories[1:] == 0)).sum(axis=0),
    "you count recoveries, which misses an episode that ends in death or has not ended.\n"
    "Count the moves into Sick.",
)
count_episodes.mistake(
    "deaths counted",
    lambda histories: (np.diff(histories, axis=0) == 1).sum(axis=0),
    "you count a death from Sick as an episode, since the state's number rises by 1 then too.\n"
    "Look at where each person was, as well as where they went.",
)
count_episodes.mistake(
    "ever sick",
    lambda histories: (histories == 1).any(axis=0).astype(int),
    "you count at most one episode each.\nSomeone who recovers can fall sick again.",
)
