"""Version 1 of the generator: a seed and some topics become a problem.

Every assignment ever issued is rebuilt from here to be graded, so no draw may be added, removed
or reordered. Improvements go into a new version, listed in generating.py.
"""

import math
from dataclasses import replace

from cstm_teach.problems import solver
from cstm_teach.problems.generators import diseases
from cstm_teach.problems.generators.diseases import Condition
from cstm_teach.problems.generators.random_choices import Stream
from cstm_teach.problems.problem import OneOff, Problem, Risk, Rival, Story
from cstm_teach.problems.topics import Topic, Topics


def generate(seed: bytes, topics: Topics) -> Problem:
    stream = Stream(seed)
    # Settled before any redraw, so that sizes stay even and the decision is a fair coin.
    size, worth_funding = stream.whole(3, 6), stream.pick((True, False))
    while True:
        problem = _priced(stream, _draft(stream, topics, size), worth_funding)
        if problem and Topic.PROBABILISTIC_ANALYSIS in topics:
            problem = _with_draws(stream, problem)
        if problem:
            return _with_rivals(stream, problem) if Topic.MANY_STRATEGIES in topics else problem


def _draft(stream: Stream, topics: Topics, size: int) -> Problem:
    """A whole problem but for the treatment's price."""
    condition = stream.pick(diseases.CONDITIONS)
    living = min(size - 1, 4)
    stages = condition.stages[-living:]
    items = diseases.COST_ITEMS[living]
    uses_rates, ages = Topic.RATES_AND_CYCLES in topics, Topic.DRUG_VS_NO_DRUG in topics
    cycles_a_year = stream.pick((2, 4, 12)) if uses_rates else 1
    age = stream.whole(58, 64) if ages else stream.whole(60, 70)
    years = stream.whole(88, 95) - age if ages else stream.whole(10, 18)
    bands = diseases.AGE_BANDS if ages else ((0, (150, 340)),)
    risks = _risks(stream, topics, condition, living)
    treated = next(risk for risk in risks if risk.treated)
    effect = stream.whole(140, 220) if treated.kind == "recover" else stream.whole(50, 80)
    for_life = treated.kind != "recover" and stream.pick((True, False))
    second = stream.whole(12, 38) if Topic.ARRAY_HEALTH_STATES in topics else 0
    cost_discount, qaly_discount = _discounts(stream, topics)
    return Problem(
        topics=topics,
        story=Story(
            place=stream.pick(diseases.PLACES),
            disease=condition.name,
            event=condition.event,
            drug=stream.pick(diseases.DRUG_STARTS) + stream.pick(diseases.DRUG_ENDS),
            meanings=tuple(stage.meaning for stage in stages),
            cost_items=tuple(items),
        ),
        states=(
            *(s.name for s in stages),
            *(("DeadDisease", "DeadOther") if size == 6 else ("Dead",)),
        ),
        start=((100 - second) / 100, second / 100, *[0.0] * (size - 2)),
        age=age,
        cycles=years * cycles_a_year,
        cycles_a_year=cycles_a_year,
        uses_rates=uses_rates,
        risks=risks,
        other_deaths=tuple((start, stream.whole(*span) / 10_000) for start, span in bands),
        fatal_share=stream.whole(6, 22) / 100 if Topic.ASPIRIN in topics else 0,
        effect=effect / 100,
        price=0,
        priced_states=tuple(range(treated.origin, living if for_life else treated.origin + 1)),
        costs=tuple(_itemised(stream, stream.whole(*s.cost), items) for s in stages),
        utilities=tuple(stream.whole(*stage.utility) / 100 for stage in stages),
        one_offs=_one_offs(stream, topics, condition, living),
        counting=stream.pick(("half_cycle", "simpson") if uses_rates else ("all", "end", "start")),
        cost_discount=cost_discount,
        qaly_discount=qaly_discount,
        threshold=stream.pick((20_000, 25_000, 30_000, 40_000, 50_000)),
    )


def _risks(stream: Stream, topics: Topics, condition: Condition, living: int) -> tuple[Risk, ...]:
    worst = living - 1
    risks = [Risk("worsen", i, i + 1, stream.whole(60, 190) / 1000) for i in range(worst - 1)]
    risks.append(Risk("event", worst - 1, worst, stream.whole(45, 130) / 1000))
    death = stream.whole(*condition.death)
    risks.append(Risk("die", worst, living, death / 1000))
    if Topic.TIME_IN_STATE in topics:
        early = (death + stream.whole(90, 160)) / 1000, (death + stream.whole(25, 70)) / 1000
        risks[-1] = replace(risks[-1], by_year=early)
    risks.append(_extra_risk(stream, condition, living))
    if Topic.ASPIRIN in topics:
        among = stream.whole(800, 2500, 50)
        events = round(risks[0].value * among)
        risks[0] = replace(risks[0], value=events / among, counted=(events, among))
    if Topic.RATES_AND_CYCLES in topics:
        years = stream.pick((2, 3, 5))
        share = round(1 - math.exp(-risks[-1].value * years), 3)
        risks[-1] = replace(risks[-1], value=-math.log(1 - share) / years, period=(share, years))
    treatable = [*range(living), *([living] if risks[-1].kind == "recover" else [])]
    at = stream.pick(treatable)
    risks[at] = replace(risks[at], treated=True)
    return tuple(risks)


def _extra_risk(stream: Stream, condition: Condition, living: int) -> Risk:
    """Everyone has one move off the main path: a recovery, a sudden event or an early death."""
    worst, dropped = living - 1, 4 - living
    reversible = [stage - dropped for stage in condition.reversible if stage > dropped]
    if reversible and stream.whole(1, 5) <= 3:
        origin = stream.pick(reversible)
        return Risk("recover", origin, origin - 1, stream.whole(40, 130) / 1000)
    if living > 2 and condition.sudden and stream.pick((True, False)):
        return Risk("event", worst - 2, worst, stream.whole(10, 30) / 1000)
    return Risk("die", worst - 1, living, stream.whole(10, 35) / 1000)


def _itemised(stream: Stream, total: int, items: dict[str, int]) -> tuple[float, ...]:
    shares = [size * stream.whole(16, 26) for size in items.values()]
    return tuple(total * share // sum(shares) // 10 * 10 for share in shares)


def _one_offs(
    stream: Stream, topics: Topics, condition: Condition, living: int
) -> tuple[OneOff, ...]:
    worst, amounts = living - 1, []
    if topics & {Topic.TRANSITION_REWARDS, Topic.ARRAY_HEALTH_STATES}:
        amounts.append(OneOff("cost", None, worst, stream.whole(*condition.admission, 100)))
    if Topic.TRANSITION_REWARDS in topics:
        amounts.append(OneOff("cost", worst, living, stream.whole(2000, 7000, 100)))
        origin = stream.whole(0, worst - 1)
        loss = stream.whole(6, 18) if origin == worst - 1 else stream.whole(2, 6)
        amounts.append(OneOff("qaly", origin, origin + 1, -loss / 100))
    return tuple(amounts)


def _discounts(stream: Stream, topics: Topics) -> tuple[float, float]:
    if Topic.ASPIRIN in topics:
        return stream.pick((0.03, 0.035, 0.04, 0.045)), stream.pick((0.015, 0.02))
    rate = stream.pick((0.03, 0.035, 0.04, 0.05)) if max(topics) > Topic.ASPIRIN else 0
    return rate, rate


def _priced(stream: Stream, draft: Problem, worth_funding: bool) -> Problem | None:
    """Price the treatment so that it buys health at a cost clearly to one side of the threshold."""
    thousandths = stream.whole(450, 860) if worth_funding else stream.whole(1140, 1750)
    qalys, unpriced = solver.gain(draft, "qaly"), solver.gain(draft, "cost")
    if qalys < 0.1:
        return None
    per_euro = solver.gain(replace(draft, price=1), "cost") - unpriced
    price = round((draft.threshold * thousandths / 1000 * qalys - unpriced) / per_euro / 10) * 10
    return replace(draft, price=price) if 400 <= price <= 20_000 else None


def _with_draws(stream: Stream, problem: Problem) -> Problem | None:
    """Five draws around the base case, which disagree about what to fund."""
    change, utility = round(problem.effect * 100) - 100, round(problem.utilities[-1] * 100)
    sizes = stream.shuffled([(50, 65), (70, 88), (92, 108), (112, 128), (132, 150)])
    draws = tuple(
        ((100 + change * stream.whole(*size) // 100) / 100, (utility + stream.whole(-5, 2)) / 100)
        for size in sizes
    )
    problem = replace(problem, draws=draws)
    benefits = solver.net_benefits(problem)
    return problem if solver.evpi(benefits) > 40 and abs(benefits).min() > 40 else None


def _with_rivals(stream: Stream, problem: Problem) -> Problem:
    """Three more options. Of all five, one is dominated and one extendedly, with room to spare."""
    cost, qaly = solver.gain(problem, "cost"), solver.gain(problem, "qaly")
    while True:
        rivals = []
        for name in "ABC":
            size, value = stream.whole(30, 240) / 100, stream.whole(55, 190) / 100
            rivals.append(Rival(name, round(cost * size * value, -1), round(qaly * size, 3)))
        problem = replace(problem, rivals=tuple(rivals))
        nearby = [
            solver.options(problem, cost * c, qaly * q) for c in (0.95, 1.05) for q in (0.95, 1.05)
        ]
        results = {(tuple(solver.undominated(o)), tuple(solver.frontier(o))) for o in nearby}
        if [tuple(map(len, result)) for result in results] == [(4, 3)] and _apart(rivals):
            return problem


def _apart(rivals: list[Rival]) -> bool:
    """No ties, and no two on one line from usual care."""
    measures = zip(*((r.cost, r.qaly, r.cost / r.qaly) for r in rivals), strict=True)
    return all(b > 1.05 * a and c > 1.05 * b for a, b, c in map(sorted, measures))
