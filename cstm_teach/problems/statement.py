"""A problem in words: the story, the evidence and the rules. It must settle every convention."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from cstm_teach.problems.problem import OneOff, Problem, Risk

_CYCLE = {1: "one year", 2: "six months", 4: "three months", 12: "one month"}
_YEARS_IN_STATE = ("in the first year there", "in the second year there")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, [":--"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def euros(amount: float) -> str:
    return f"{'-' if amount < 0 else ''}€{abs(amount):,.0f}"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _percent(share: float) -> str:
    return f"{share * 100:g}%"


def title(p: Problem) -> str:
    return f"Should {p.story.place} fund {p.story.drug} for {p.story.disease}?"


def story(p: Problem) -> str:
    s, risk = p.story, p.treated_risk
    origin, target = p.states[risk.origin], p.states[risk.target]
    benefit = {
        "worsen": f"slows the step from {origin} to {target}",
        "event": f"makes {s.event} less likely for people in the {origin} state",
        "recover": f"helps people back from {origin} to {target}",
        "die": f"keeps people in the {origin} state alive for longer",
    }[risk.kind]
    recovers = any(risk.kind == "recover" for risk in p.risks)
    course = "some people improve for a while" if recovers else "nobody gets better"
    return (
        f"You advise the health service of {s.place}, which cares for many people with "
        f"{s.disease}. The disease tends to worsen over the years and can lead to {s.event}; "
        f"{course}. "
        f"A new drug, **{s.drug}**, {benefit}, at a price. The service can add it to usual "
        f"care or leave things as they are, and will pay up to **{euros(p.threshold)} per QALY** "
        "gained. Build the model and advise it.\n\n"
        "*This story is fictional. The place, the drug and every figure are invented.*"
    )


def states(p: Problem) -> str:
    deaths = ["dead, from any cause"]
    if len(p.states) - p.living == 2:
        deaths = [f"dead from {p.story.disease}", "dead from other causes"]
    meanings = [*p.story.meanings, *deaths]
    rows = zip(p.states, meanings, map(_percent, p.start), strict=True)
    return table(["State", "Meaning", "Share at the start"], rows)


def _what(p: Problem, risk: Risk) -> str:
    event = p.story.event[0].upper() + p.story.event[1:]
    names = {"worsen": "Worsening", "event": event, "recover": "Improvement"}
    return names.get(risk.kind, "Death from the disease")


def _yearly(p: Problem, value: float) -> str:
    return f"rate of {value:g} a year" if p.uses_rates else f"probability of {value:g} a year"


def _evidence(p: Problem, risk: Risk) -> str:
    if risk.counted and p.uses_rates:
        return "{:,} events in {:,} person-years".format(*risk.counted)
    if risk.counted:
        return "{:,} of {:,} people followed for a year".format(*risk.counted)
    if risk.period:
        share, years = risk.period
        return f"probability of {share:g} over {years} years, if it were the only risk"
    if risk.by_year:
        early = [f"{v:g} {when}" for v, when in zip(risk.by_year, _YEARS_IN_STATE, strict=True)]
        kind = "rate" if p.uses_rates else "probability"
        return f"yearly {kind} of {', '.join(early)}, and {risk.value:g} after that"
    return _yearly(p, risk.value)


def _move(p: Problem, origin: int, target: int) -> str:
    return f"{p.states[origin]} → {p.states[target]}"


def moves(p: Problem) -> str:
    rows = [(_move(p, r.origin, r.target), _what(p, r), _evidence(p, r)) for r in p.risks]
    ends = [f"{age} to {after - 1}" for (age, _), (after, _) in pairwise(p.other_deaths)]
    ages = [f", age {band}" for band in (*ends, f"{p.other_deaths[-1][0]} and over")]
    for (_, value), band in zip(p.other_deaths, ages if ends else [""], strict=True):
        cause = f"Death from other causes{band}"
        rows.append((f"Any living state → {p.states[-1]}", cause, _yearly(p, value)))
    text = table(["Move", "What happens", "Evidence, under usual care"], rows)
    if p.fatal_share:
        text += (
            f"\n\nFor {p.story.event}, the table counts fatal and non-fatal cases together. "
            f"**{_percent(p.fatal_share)} of cases are fatal** at once: those people go straight "
            f"to {p.states[p.living]}, and only the rest enter {p.states[p.worst]}."
        )
    return text


def ratio_name(p: Problem) -> str:
    return "hazard ratio" if p.uses_rates else "relative risk"


def treatment(p: Problem) -> str:
    risk = p.treated_risk
    scope = {
        "event": ", fatal or not" if p.fatal_share else "",
        "die": ", however long the person has been there" if risk.by_year else "",
    }.get(risk.kind, "")
    return (
        f"{p.story.drug} has a **{ratio_name(p)} of {p.effect:g}** for one line of that table: "
        f"{_move(p, risk.origin, risk.target)} ({_what(p, risk).lower()}{scope}). It changes no "
        f"other risk, and its effect does not wear off. It costs **{euros(p.price)} a year**, on "
        f"top of other costs, for everyone in {listed([p.states[i] for i in p.priced_states])}."
    )


def _one_off(p: Problem, one_off: OneOff) -> tuple[str, str, str]:
    if one_off.origin is None:
        return (
            f"Every move into {p.states[one_off.target]}",
            "Hospital stay",
            euros(one_off.amount),
        )
    move = _move(p, one_off.origin, one_off.target)
    if one_off.outcome == "qaly":
        return move, "A spell of acute illness", f"loss of {-one_off.amount:g} QALYs"
    cause = ", whatever the cause of death" if p.states[-1] == "Dead" else ""
    return move, f"End-of-life care{cause}", euros(one_off.amount)


def rewards(p: Problem) -> str:
    rows = [
        (state, f"{utility:.2f}", *map(euros, costs))
        for state, utility, costs in zip(p.states, p.utilities, p.costs, strict=False)
    ]
    text = (
        "Costs are per person per year, and a state's cost is the sum of its row. The dead have "
        "no yearly cost and a utility of 0.\n\n"
    ) + table(["State", "Utility", *p.story.cost_items], rows)
    if p.one_offs:
        text += "\n\nThese apply in both arms, each time that someone makes the move.\n\n"
        text += table(["Move", "Reason", "One-off amount"], [_one_off(p, o) for o in p.one_offs])
    return text


def rules(p: Problem) -> str:
    lines = [_time(p), _risks(p), _age(p), _time_in_state(p), _counting(p), _one_offs(p)]
    return "\n".join(f"- {line}" for line in [*lines, _discounting(p)] if line)


def _time(p: Problem) -> str:
    return (
        f"**Time.** Everyone starts at age {p.age}. Run {p.cycles} cycles of "
        f"{_CYCLE[p.cycles_a_year]}. Row 0 of the trace is the start, and cycle t leads from row "
        "t − 1 to row t."
    )


def _risks(p: Problem) -> str:
    shared = "Nobody moves twice in a cycle, and whoever does not move stays."
    if p.uses_rates:
        return (
            "**Risks.** Work in yearly rates, and add any that lead to the same state. The ways "
            "out of a state compete: their total rate gives the probability of leaving in a "
            f"cycle, which is shared among them in proportion to their rates. {shared}"
        )
    return (
        "**Risks.** Each probability applies to everyone in the state as the cycle starts, so do "
        f"not adjust it for the others. Add any that lead to the same state. {shared}"
    )


def _age(p: Problem) -> str:
    if len(p.other_deaths) == 1:
        return ""
    return (
        "**Age.** Each cycle uses the cohort's age in whole years at the start of that cycle, so "
        f"cycle 1 uses age {p.age}."
    )


def _time_in_state(p: Problem) -> str:
    if not p.early_years:
        return ""
    cycles = "one cycle" if p.cycles_a_year == 1 else f"{p.cycles_a_year} cycles"
    starters = " Those who start there have only just arrived." if p.start[p.worst] else ""
    returns = any(r.kind == "recover" and r.origin == p.worst for r in p.risks)
    return (
        f"**Time in {p.states[p.worst]}.** A person's first year there is the {cycles} after the "
        f"row in which they arrive.{starters}{' The count restarts on each return.' * returns}"
    )


def _counting(p: Problem) -> str:
    T = p.cycles
    rows = {
        "all": f"Count rows 0 to {T} of the trace in full.",
        "end": f"Count rows 1 to {T} of the trace in full, and not row 0.",
        "start": f"Count rows 0 to {T - 1} of the trace in full, and not row {T}.",
        "half_cycle": f"Use the half-cycle correction: rows 0 and {T} have weight 1/2, and the "
        "others 1.",
        "simpson": f"Use Simpson's rule: rows 0 and {T} have weight 1/3, odd rows 4/3, and the "
        "other even rows 2/3.",
    }[p.counting]
    return f"**Counting.** A row earns one cycle's worth of yearly costs and utilities. {rows}"


def _one_offs(p: Problem) -> str:
    if not p.one_offs:
        return ""
    return (
        "**One-off amounts** count in full, whatever the counting rule, and belong to the row in "
        "which the person arrives. Starting or staying in a state is not a move."
    )


def _discounting(p: Problem) -> str:
    if not p.cost_discount:
        return "**Discounting.** None."
    return (
        f"**Discounting.** Costs at {_percent(p.cost_discount)} a year, and QALYs at "
        f"{_percent(p.qaly_discount)} a year. Divide everything in a row by (1 + rate) to the "
        "power of the years from row 0 to that row."
    )
