"""Every figure that a student copies from a problem, and the problem with that figure changed."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np

from cstm_teach.problems.problem import Problem, Risk
from cstm_teach.problems.statement import ratio_name

Stage = Literal["moves", "cohort", "totals", "conclusions"]  # the first that a figure bears on
Place = tuple[str | int, ...]


class Figure(NamedTuple):
    """`place` leads to it through a Problem's fields and tuples. A `family` shares a table."""

    name: str
    value: float
    stage: Stage
    family: str
    place: Place
    style: Literal["plain", "euros", "percent", "whole"] = "plain"
    is_sum: bool = False

    def set(self, p: Problem, value: float) -> Problem:
        if self.is_sum:
            value = (value,)  # type: ignore[assignment]
        elif self.style == "whole":
            value = int(value)
        elif self.family == "loss":
            value = -value
        p = _put(p, self.place, value)
        if self.place[0] == "risks":
            p = _put(p, self.place[:2], _worked_out(p.risks[int(self.place[1])]))
        return p

    def show(self, value: float) -> str:
        return f"{'€' * (self.style == 'euros')}{value:,.10g}"

    @property
    def as_stated(self) -> str:
        percent = f"{self.value * 100:g}%, which is " * (self.style == "percent")
        return percent + self.show(self.value)


def _put(whole: Any, place: Place, value: Any) -> Any:
    if not place:
        return value
    step, rest = place[0], place[1:]
    if isinstance(step, str):
        return replace(whole, **{step: _put(getattr(whole, step), rest, value)})
    return (*whole[:step], _put(whole[step], rest, value), *whole[step + 1 :])


def _worked_out(risk: Risk) -> Risk:
    if risk.counted:
        return replace(risk, value=np.divide(*risk.counted))
    if risk.period:
        return replace(risk, value=-np.log(1 - risk.period[0]) / risk.period[1])
    return risk


def figures(p: Problem) -> list[Figure]:
    """A figure of 0 is not stated, so it cannot be mistyped."""
    return [f for f in (*_moves(p), *_cohort(p), *_totals(p), *_conclusions(p)) if f.value]


def _moves(p: Problem) -> Iterator[Figure]:
    kind = "rate" if p.uses_rates else "probability"
    for at, risk in enumerate(p.risks):
        move, place = f"{p.states[risk.origin]} → {p.states[risk.target]}", ("risks", at)
        if risk.counted:
            for part, what in enumerate(("events", "person-years" if p.uses_rates else "people")):
                name = f"the number of {what} for {move}"
                yield Figure(name, risk.counted[part], "moves", "count", (*place, "counted", part))
        elif risk.period:
            name = f"the probability of {move}"
            yield Figure(name, risk.period[0], "moves", "risk", (*place, "period", 0))
            name = f"the number of years for {move}"
            yield Figure(name, risk.period[1], "moves", "years", (*place, "period", 1))
        else:
            name = f"the {kind} of {move}" + " after two years" * bool(risk.by_year)
            yield Figure(name, risk.value, "moves", "risk", (*place, "value"))
        for year, value in enumerate(risk.by_year):
            name = f"the {kind} of {move} in year {year + 1} there"
            yield Figure(name, value, "moves", "risk", (*place, "by_year", year))
    for at, (age, value) in enumerate(p.other_deaths):
        band = f" from age {age}" * (len(p.other_deaths) > 1)
        name = f"the {kind} of death from other causes{band}"
        yield Figure(name, value, "moves", "risk", ("other_deaths", at, 1))
    yield Figure("the fatal share", p.fatal_share, "moves", "fatal", ("fatal_share",), "percent")
    yield Figure(f"the {ratio_name(p)}", p.effect, "moves", "effect", ("effect",))


def _cohort(p: Problem) -> Iterator[Figure]:
    yield Figure("the number of cycles", p.cycles, "cohort", "cycles", ("cycles",), "whole")
    for at, share in enumerate(p.start):
        name = f"the share who start in {p.states[at]}"
        yield Figure(name, share, "cohort", "start", ("start", at), "percent")
    if len(p.other_deaths) > 1:
        yield Figure("the starting age", p.age, "moves", "age", ("age",), "whole")
    for at, (age, _) in enumerate(p.other_deaths[1:], start=1):
        name = "the first age of a band"
        yield Figure(name, age, "cohort", "band", ("other_deaths", at, 0), "whole")


def _totals(p: Problem) -> Iterator[Figure]:
    for at, (state, costs) in enumerate(zip(p.states, p.costs, strict=False)):
        name = f"the utility of {state}"
        yield Figure(name, p.utilities[at], "totals", "utility", ("utilities", at))
        name = f"the yearly cost of {state}"
        yield Figure(name, sum(costs), "totals", "sum", ("costs", at), "euros", is_sum=True)
        for part, item in enumerate(p.story.cost_items if len(costs) > 1 else ()):
            name = f"the cost of {item.lower()} in {state}"
            yield Figure(name, costs[part], "totals", "cost", ("costs", at, part), "euros")
    yield Figure(f"the price of {p.story.drug}", p.price, "totals", "price", ("price",), "euros")
    for at, one_off in enumerate(p.one_offs):
        origin = "any state" if one_off.origin is None else p.states[one_off.origin]
        move, place = f"{origin} → {p.states[one_off.target]}", ("one_offs", at, "amount")
        if one_off.outcome == "qaly":
            yield Figure(f"the QALY loss for {move}", -one_off.amount, "totals", "loss", place)
        else:
            name = f"the one-off cost of {move}"
            yield Figure(name, one_off.amount, "totals", "one-off", place, "euros")
    for what, field in (("costs", "cost_discount"), ("QALYs", "qaly_discount")):
        name = f"the discount rate for {what}"
        yield Figure(name, getattr(p, field), "totals", "discount", (field,), "percent")


def _conclusions(p: Problem) -> Iterator[Figure]:
    yield Figure("the threshold", p.threshold, "conclusions", "threshold", ("threshold",), "euros")
    for at, draw in enumerate(p.draws):
        for part, what in enumerate((ratio_name(p), "utility")):
            name = f"the {what} in draw {at + 1}"
            yield Figure(name, draw[part], "conclusions", f"drawn {what}", ("draws", at, part))
