"""A cohort solver in plain Python, sharing nothing with the engine, for one draw at a time."""

from collections import defaultdict
from types import SimpleNamespace

from cstm_teach import REST

MOMENTS = {"average_start": 0, "average_middle": 0.5, "average_end": 1}


def solve(transitions, start, cycles, cycle_years, tunnels, counting, reward, draw):
    """The trace, the flows and what each row earns. `counting` is weights, or in MOMENTS."""

    def value(given, cycle=None, in_state=None):
        if callable(given):
            given = given(SimpleNamespace(cycle=cycle, in_state=in_state))
        return given[draw] if getattr(given, "ndim", 0) else given

    people = {(state, 1): value(share) for state, share in start.items()}
    trace, flows, earned = [], [{(s, s): n for (s, _), n in people.items()}], []

    def yearly(cohort, cycle):
        amounts = reward["per_year"]
        return sum(n * value(amounts.get(s, 0), cycle, k) for (s, k), n in cohort.items())

    averages, v = isinstance(counting, str), 1
    for row in range(cycles + 1):
        if row:
            before, growth = people, (1 + value(reward["discount"], row)) ** cycle_years
            people, flow, one_offs = step(people, row, transitions, tunnels, reward, value)
            flows.append(flow)
            v /= growth
            if reward["discount_one_offs"] == "cycle_start":
                one_offs *= growth
            if reward["weight_one_offs"] and not averages:
                one_offs *= counting[row]
        else:
            one_offs = sum(n * value(reward["at_start"].get(s, 0)) for (s, _), n in people.items())
        trace.append(
            [sum(n for (s, _), n in people.items() if s == state) for state in transitions]
        )
        if not averages:
            rate = counting[row] * yearly(people, row)
        elif row:
            rate = (yearly(before, row) + yearly(people, row)) / 2
            rate *= growth ** (1 - MOMENTS[counting])
        else:
            rate = 0
        earned.append((cycle_years * rate + one_offs) * v)
    return trace, flows, earned


def step(people, cycle, transitions, tunnels, reward, value):
    after, flow, one_offs = defaultdict(float), defaultdict(float), 0
    for (origin, k), n in people.items():
        row = transitions[origin]
        stated = {to: value(p, cycle, k) for to, p in row.items() if p is not REST}
        for to in row:
            movers = n * stated.get(to, 1 - sum(stated.values()))
            after[to, min(k + 1, tunnels.get(to, 1)) if to == origin else 1] += movers
            flow[origin, to] += movers
            one_offs += movers * value(reward["on_transition"].get((origin, to), 0), cycle, k)
            if to != origin:
                one_offs += movers * value(reward["on_entry"].get(to, 0), cycle)
    return after, flow, one_offs
