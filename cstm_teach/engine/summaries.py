"""How a model and a run look, as text and in a notebook."""

from html import escape
from typing import Any

import pandas as pd

from cstm_teach.engine.layout import Layout
from cstm_teach.engine.rewards import Account
from cstm_teach.engine.solver import Cohort

Sections = list[tuple[str, pd.DataFrame]]  # captions and their tables

_MOST_SHOWN = 12  # rows or columns of one table


def as_text(title: str, sections: Sections) -> str:
    tables = [
        f"{caption}\n"
        + table.to_string(max_rows=_MOST_SHOWN, max_cols=_MOST_SHOWN, float_format=_figure)
        for caption, table in sections
    ]
    return "\n\n".join([title, *tables])


def as_html(title: str, sections: Sections) -> str:
    parts = [f"<p><strong>{escape(title)}</strong></p>"]
    for caption, table in sections:
        html = table.to_html(
            max_rows=_MOST_SHOWN, max_cols=_MOST_SHOWN, float_format=_figure, border=0
        )
        parts += [f"<p>{escape(caption)}</p>", html.replace("<table", '<table style="margin:0"')]
    # The classes stop Jupyter from reading the text between two dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def counted(n: int, noun: str) -> str:
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def _figure(value: float) -> str:
    return f"{value:,.2f}" if abs(value) >= 1000 else f"{value:.6g}"


def outline(layout: Layout, cycle_years: float, counting: Any) -> str:
    length = "1 year" if cycle_years == 1 else f"{cycle_years:.4g} years"
    parts = [counted(len(layout.states), "state"), f"{counted(layout.cycles, 'cycle')} of {length}"]
    parts += [f"a tunnel of {n} in {state}" for state, n in layout.tunnels.items()]
    if layout.draws is not None:
        parts.append(counted(layout.draws, "draw"))
    if counting is not None:
        rule = repr(counting) if isinstance(counting, str) else "by given weights"
        parts.append(f"counting {rule}")
    return ", ".join(parts)


def inputs(first_matrix: pd.DataFrame, cohort: Cohort, accounts: dict[str, Account]) -> Sections:
    states = tuple(first_matrix.index)
    shapes = [table.shape for table in cohort.transitions.varying.values()]
    moments = ("in cycle 1", "on entering a tunnel", "in draw 0")
    shown = [moment for axis, moment in enumerate(moments) if any(s[axis] > 1 for s in shapes)]
    start = pd.DataFrame([cohort.start[:, 0]], index=[""], columns=states)
    sections = [
        (f"Transition probabilities {', '.join(shown)}".strip(), first_matrix),
        ("Start in draw 0" if cohort.start.shape[1] > 1 else "Start", start),
    ]
    return sections + rewards(accounts, states)


def rewards(accounts: dict[str, Account], states: tuple[str, ...]) -> Sections:
    return [("Rewards", _rewards_table(accounts, states))] if accounts else []


def _rewards_table(accounts: dict[str, Account], states: tuple[str, ...]) -> pd.DataFrame:
    columns = {}
    for name, account in accounts.items():
        tables = {f"at the start in {states[i]}": x for i, x in account.at_start}
        tables |= {f"per year in {states[i]}": x for i, x in account.per_year}
        tables |= {f"on entering {states[j]}": x for j, x in account.on_entry}
        tables |= {f"from {states[i]} to {states[j]}": x for i, j, x in account.on_transition}
        columns[name] = {
            k: _figure(x.item()) if x.size == 1 else "varies" for k, x in tables.items()
        }
    table = pd.DataFrame(columns, dtype=object).fillna("")
    rates = (account.discount for account in accounts.values())
    table.loc["discount rate"] = [
        f"{100 * r.item():g}%" if r.size == 1 else "varies" for r in rates
    ]
    if any(account.lower_is_better for account in accounts.values()):
        table.loc["better if"] = ["lower" if a.lower_is_better else "" for a in accounts.values()]
    return table


def results(totals: Any, cohort: Cohort, states: tuple[str, ...]) -> Sections:
    trace = pd.DataFrame(cohort.trace().mean(axis=2), columns=states).rename_axis("cycle")
    if isinstance(totals, pd.Series):
        sections = [("Totals", totals.to_frame()), ("Trace", trace.rename_axis(columns="state"))]
    else:
        sections = [
            ("Totals, mean over draws", totals.mean().to_frame("mean")),
            ("Trace, mean over draws", trace),
        ]
    return [(caption, table) for caption, table in sections if not table.empty]
