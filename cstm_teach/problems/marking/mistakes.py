"""Known mistakes. Each turns a problem into the one that a mistaken student really solved."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from cstm_teach.problems.problem import Problem

Change = Callable[[Problem], Problem]


class Mistake(NamedTuple):
    """`carries` is False when the mistake skips the work, so that nothing can follow from it."""

    name: str
    change: Change
    message: str
    carries: bool = True


def _with(**figures: Any) -> Change:
    return lambda p: replace(p, **figures)


def _by(**method: Any) -> Change:
    return lambda p: replace(p, method=replace(p.method, **method))


def _counted(**accounting: Any) -> Change:
    return lambda p: replace(p, accounting=replace(p.accounting, **accounting))


def _dead_vanish(p: Problem) -> Problem:
    return _by(stay_error=(0,) * p.living + (-1,) * (len(p.states) - p.living))(p)


def _period_divided(p: Problem) -> Problem:
    risks = [replace(r, value=r.period[0] / r.period[1]) if r.period else r for r in p.risks]
    return replace(p, risks=tuple(risks))


def _first_year_for_ever(p: Problem) -> Problem:
    risks = [replace(r, value=r.by_year[0], by_year=()) if r.by_year else r for r in p.risks]
    return replace(p, risks=tuple(risks))


def _utilities_as_costs(p: Problem) -> Problem:
    losses = tuple(replace(o, outcome="cost") for o in p.one_offs if o.outcome == "qaly")
    costs = tuple((utility,) for utility in p.utilities)
    return replace(p, costs=costs, price=0, one_offs=losses, cost_discount=p.qaly_discount)


IN_MATRIX = (
    Mistake(
        "transposed",
        _by(layout="columns"),
        "rows and columns are swapped.\nEach row of P says where people go from that state, so "
        "the cohort goes on the left: `m @ P`.",
    ),
    Mistake(
        "stay probability forgotten",
        _by(stays=False),
        "nobody stays in a living state.\nThe diagonal holds whatever is left of each row.",
    ),
    Mistake(
        "death not absorbing",
        _dead_vanish,
        "the dead vanish from the cohort.\nThey stay where they are, with probability 1.",
    ),
    Mistake(
        "conditional share not multiplied through",
        _by(share_multiplied=False),
        "those who die of the event are counted among its survivors too.\nSplit the event in "
        "two: the fatal share, and one minus that share.",
    ),
    Mistake(
        "fatal events left out",
        _with(fatal_share=0),
        "everyone survives the acute event here.\nThe evidence gives a share who die at once.",
    ),
    Mistake(
        "other deaths left out",
        lambda p: replace(p, other_deaths=((0, 0),)),
        "nobody dies of other causes.\nThat risk applies in every living state.",
    ),
    Mistake(
        "risks applied to survivors only",
        _by(survivors_only=True),
        "the other risks were scaled down by the chance of dying.\nSome sources do that, but "
        "this problem's rules say how to combine them.",
    ),
    Mistake(
        "rate as a probability",
        _by(conversion="none"),
        "the rates are used as if they were probabilities.\nA rate r over h years gives the "
        "probability 1 - exp(-r h).",
    ),
    Mistake(
        "competing risks ignored",
        _by(conversion="separate"),
        "each rate was converted on its own.\nThe ways out of a state compete: convert their "
        "sum, then share it out.",
    ),
    Mistake(
        "probability divided to shorten its period",
        _by(conversion="divided"),
        "yearly probabilities were divided to fit the cycle.\nScale the rate, then convert.",
    ),
    Mistake(
        "probability divided to shorten its period",
        _period_divided,
        "the probability over several years was divided by the years.\nIts rate is "
        "-log(1 - p) / years.",
    ),
    Mistake(
        "cycle length ignored",
        _by(conversion="yearly"),
        "these are the probabilities for a whole year.\nA cycle is shorter than that here.",
    ),
    Mistake(
        "hazard ratio applied to a probability",
        _by(effect_on_probability=True),
        "the hazard ratio multiplies a probability here.\nApply it to the rate, then convert.",
    ),
    Mistake(
        "treatment effect left out",
        _with(effect=1),
        "this is the same as usual care.\nThe new treatment changes one risk, and has its own "
        "matrix.",
        carries=False,
    ),
    Mistake(
        "ratio read as a reduction",
        lambda p: replace(p, effect=abs(1 - p.effect)),
        "the treatment's ratio was read as the size of the change.\nMultiply by the ratio itself.",
    ),
)

IN_TRACE = (
    Mistake(
        "T rows for T+1",
        lambda p: replace(p, cycles=p.cycles - 1),
        "the trace stops one cycle short.\nIt needs row 0 as well as a row for each cycle.",
    ),
    Mistake(
        "T rows for T+1",
        _by(first_row=1),
        "the starting cohort is missing.\nIt is row 0, before anyone has moved.",
    ),
    Mistake(
        "one cycle too many",
        lambda p: replace(p, cycles=p.cycles + 1),
        "the trace runs one cycle too long.\nAfter row 0 there is one row for each cycle.",
    ),
    Mistake(
        "starting split ignored",
        lambda p: replace(p, start=(1, *[0] * (len(p.states) - 1))),
        "everyone starts in the first state here.\nThis cohort starts in two.",
    ),
    Mistake(
        "age not advanced",
        lambda p: replace(p, other_deaths=p.other_deaths[:1]),
        "the cohort never grows older.\nThe matrix changes each time it reaches a new age band.",
    ),
    Mistake(
        "age taken at the wrong end of the cycle",
        _by(age_shift=1),
        "each age band begins one cycle early.\nCycle 1 uses the starting age itself.",
    ),
    Mistake(
        "wrong side of an age band's edge",
        _by(age_shift=-0.5),
        "each age band begins one cycle late.\nA band includes its first age: use `>=`.",
    ),
    Mistake(
        "model time for time in state",
        _by(model_time_for_state_time=True),
        "the risk of death follows the model's clock.\nIt depends on how long each person has "
        "been in the state, which takes a tunnel.",
    ),
    Mistake(
        "time in state ignored",
        _first_year_for_ever,
        "the first year's risk of death is used for ever.\nIt falls with time in the state, "
        "which takes a tunnel.",
    ),
    *IN_MATRIX,
)

_COUNTED = {
    "all": "every row in full",
    "end": "the rows from 1 to the last",
    "start": "every row but the last",
    "half_cycle": "half of the first and last rows",
    "simpson": "the rows by Simpson's rule",
}

IN_TOTAL = (
    *(
        Mistake(
            "wrong counting rule",
            _with(counting=rule),
            f"this counts {rows}.\nThe problem states another rule for which rows count.",
        )
        for rule, rows in _COUNTED.items()
    ),
    Mistake(
        "one-off charged every cycle",
        _counted(one_offs="occupants"),
        "a one-off amount is counted for everyone in the state, every cycle.\nIt belongs only to "
        "those who have just moved.",
    ),
    Mistake(
        "one-off weighted like a row",
        _counted(one_offs="weighted"),
        "the counting rule was applied to one-off amounts too.\nEach move counts in full.",
    ),
    Mistake(
        "one-offs left out",
        _with(one_offs=()),
        "the one-off amounts are missing.\nThey go with moves, which the trace alone cannot show.",
    ),
    Mistake(
        "one-offs not discounted",
        _counted(one_offs="undiscounted"),
        "the one-off amounts are not discounted.\nThey are discounted like the row they fall in.",
    ),
    Mistake(
        "loss counted as a gain",
        lambda p: replace(p, one_offs=tuple(replace(o, amount=abs(o.amount)) for o in p.one_offs)),
        "the QALY loss has been added.\nA loss is a negative reward.",
    ),
    Mistake(
        "not scaled by cycle length",
        _counted(scaled_by_cycle=False),
        "each cycle earns a whole year's worth.\nMultiply yearly amounts by the cycle's length.",
    ),
    Mistake(
        "discounting omitted",
        _with(cost_discount=0, qaly_discount=0),
        "this is not discounted.\nMultiply each row by its discount factor before adding up.",
    ),
    *(
        Mistake(
            "discounting off by one cycle",
            _counted(discount_shift=shift),
            f"discounting starts one cycle {when}.\nRow 0 is not discounted, and row 1 is.",
        )
        for shift, when in ((1, "early"), (-1, "late"))
    ),
    Mistake(
        "discount rates swapped",
        lambda p: replace(p, cost_discount=p.qaly_discount, qaly_discount=p.cost_discount),
        "this uses the other discount rate.\nCosts and QALYs each have their own.",
    ),
    Mistake(
        "annual discount rate per cycle",
        _counted(discount_per_cycle=True),
        "a year's discounting is applied in every cycle.\nThe power is the time in years.",
    ),
    Mistake(
        "treatment cost left out",
        _with(price=0),
        "the new treatment is free here.\nAdd its price in the states where it is taken.",
    ),
    Mistake(
        "treatment paid in the wrong states",
        lambda p: replace(p, priced_states=tuple(range(p.living))),
        "everyone alive is paying for the treatment.\nIt is taken only in the states named.",
    ),
    Mistake(
        "life years for QALYs",
        lambda p: replace(
            p,
            utilities=(1,) * p.living,
            one_offs=tuple(o for o in p.one_offs if o.outcome == "cost"),
        ),
        "these are life years.\nWeight the time in each state by its utility.",
    ),
    Mistake(
        "utilities summed for costs",
        _utilities_as_costs,
        "this adds up utilities.\nUse each state's cost.",
        carries=False,
    ),
    *(
        Mistake(
            "per cohort for per person",
            lambda p, size=size: replace(p, start=tuple(size * s for s in p.start)),  # type: ignore[misc]
            f"this is the total for {size:,} people.\nThe question asks for one.",
        )
        for size in (100, 1000, 10_000, 100_000)
    ),
)
