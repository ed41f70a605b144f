"""The steps of a problem's notebook: what each asks, and the names of its answers."""

from typing import NamedTuple

from cstm_teach.problems.marking.consistency import TOTALS
from cstm_teach.problems.problem import Problem
from cstm_teach.problems.statement import euros, listed, ratio_name, table
from cstm_teach.problems.topics import Topic


class Step(NamedTuple):
    title: str
    text: str
    names: tuple[str, ...]


def steps(p: Problem) -> list[Step]:
    drug = p.story.drug
    asked = [
        _matrices(p),
        Step(
            "The traces",
            f"Give the share of the cohort in each state, in each arm: {p.cycles + 1} rows (0 to "
            f"{p.cycles}), and one column for each state in the same order."
            + " Add up a tunnel's parts into one column."
            * bool(p.early_years),
            ("trace_usual", "trace_new"),
        ),
        Step(
            "The totals",
            f"Give each arm's total {'discounted ' * bool(p.cost_discount)}cost and QALYs "
            "**per person**.",
            tuple(TOTALS),
        ),
        Step(
            "The ICER", f"Give the ICER of {drug} against usual care, in euros per QALY.", ("icer",)
        ),
        Step(
            "Your advice",
            f'At {euros(p.threshold)} per QALY, should the service fund {drug}? Answer `"new"` to '
            'fund it, or `"usual"` to keep usual care.',
            ("decision",),
        ),
    ]
    if p.rivals:
        asked.append(_rivals(p))
    if p.draws:
        asked.append(_draws(p))
    if Topic.VALUE_OF_INFORMATION in p.topics:
        text = "From those five draws, give the expected value of perfect information per person."
        asked.append(Step("The value of knowing", text, ("evpi",)))
    return asked


def _matrices(p: Problem) -> Step:
    when = ["in cycle 1"] * (len(p.other_deaths) > 1)
    when += [f"for people in their first year in {p.states[p.worst]}"] * bool(p.early_years)
    changing = f" The risks change with time, so give them {listed(when)}." if when else ""
    text = (
        f"Give the transition probabilities for one cycle: `P_usual` under usual care, and `P_new` "
        f"with {p.story.drug}. Rows are *from* and columns are *to*, both in the order "
        f"{', '.join(p.states)}.{changing}"
    )
    return Step("The transition matrices", text, ("P_usual", "P_new"))


def _rivals(p: Problem) -> Step:
    rows = [(rival.name, euros(rival.cost), f"{rival.qaly:.3f}") for rival in p.rivals]
    text = (
        "Another team has modelled three more options for the same people. These are their "
        "results per person, compared with usual care.\n\n"
        f"{table(['Option', 'Extra cost', 'Extra QALYs'], rows)}\n\n"
        'Which of `"usual"`, `"new"`, `"A"`, `"B"` and `"C"` are on the cost-effectiveness '
        "frontier, at any threshold? Give a list."
    )
    return Step("More options", text, ("frontier",))


def _draws(p: Problem) -> Step:
    header = ["Draw", ratio_name(p).capitalize(), f"Utility of {p.states[p.worst]}"]
    rows = [(n, f"{e:.2f}", f"{u:.2f}") for n, (e, u) in enumerate(p.draws, start=1)]
    text = (
        "Two inputs are uncertain. Here are five equally likely draws; a real analysis would "
        f"use thousands.\n\n{table(header, rows)}\n\n"
        f"Rerun both arms for each draw. Give the five incremental net monetary benefits of "
        f"{p.story.drug} against usual care, per person at {euros(p.threshold)} per QALY, in order."
    )
    return Step("Uncertainty", text, ("net_benefits",))
