"""Right answers written another way than the solution's: one person at a time, in plain Python."""

import math
import statistics
from itertools import pairwise

people_needed = 13_500**2 / 2500


def draw_state(probabilities, u):
    for state, probability in enumerate(probabilities):
        u -= probability
        if u < 0:
            return state


def life_history(P, u):
    states = [0] * (len(u) + 1)
    for t, number in enumerate(u):
        states[t + 1] = draw_state(P[states[t]], number)
    return tuple(states)


def step_everyone(states, P, u):
    return [draw_state(P[state], number) for state, number in zip(states, u, strict=True)]


def simulated_trace(histories, n_states):
    return [[list(row).count(state) / len(row) for state in range(n_states)] for row in histories]


def person_totals(histories, rewards):
    return [sum(rewards[state] for state in life) for life in histories.T]


def standard_error(totals):
    return math.sqrt(statistics.variance(totals.tolist()) / len(totals))


def p_fall_sick(p_first, hr, episodes):
    rate = -math.log(1 - p_first)
    return [1 - math.exp(-rate * math.prod([hr] * min(count, 3))) for count in episodes]


def mixed_survival(p_die, n_years):
    alive, curve = [1.0] * len(p_die), []
    for _ in range(n_years + 1):
        curve.append(statistics.mean(alive))
        alive = [share - share * p for share, p in zip(alive, p_die, strict=True)]
    return curve


def count_episodes(histories):
    return [list(pairwise(life)).count((0, 1)) for life in histories.T]
