"""Right answers written another way than the solution's."""

import math

import numpy as np

yearly_cost = np.float32(700)


def qalys(utility, years):
    return sum(utility for _ in range(years))


def present_value(amount, rate, years):
    return amount * math.exp(-years * math.log1p(rate))


def survivors(n_people, p_die, n_years):
    return n_people * np.cumprod([1] + [1 - p_die] * n_years)


def cost_by_state(people, costs):
    return tuple(n * cost for n, cost in zip(people, costs, strict=True))


def total_cost(people, costs):
    return sum(cost_by_state(people, costs))


def sick_after_start(counts):
    return counts[1:, 1:2]


def people_by_year(counts):
    return [sum(row) for row in counts]


def weight_rows(table, weights):
    return np.diag(weights) @ table


def share_sick(frame):
    return 1 - frame.Healthy / frame.drop(columns="Dead").sum(axis=1)


def years_until_half(p_die):
    return math.ceil(math.log(0.5, 1 - p_die))
