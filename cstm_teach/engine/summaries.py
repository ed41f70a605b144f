"""How a model and a run look, as text and in a notebook."""

from html import escape
from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from cstm_teach.engine.model import Model
    from cstm_teach.engine.run import Run

Sections = list[tuple[str, pd.DataFrame]]  # captions and their tables

_MOST_SHOWN = 12  # rows or columns of one table


def model_text(model: "Model") -> str:
    return as_text(f"Model: {_summary(model)}", _model_sections(model))


def model_html(model: "Model") -> str:
    return as_html(f"Model: {_summary(model)}", _model_sections(model))


def run_text(run: "Run") -> str:
    return as_text(f"Run: {_summary(run.model)}", _run_sections(run))


def run_html(run: "Run") -> str:
    return as_html(f"Run: {_summary(run.model)}", _run_sections(run))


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


def _summary(model: "Model") -> str:
    length = "1 year" if model.cycle_years == 1 else f"{model.cycle_years:.4g} years"
    parts = [counted(len(model.states), "state"), f"{counted(model.cycles, 'cycle')} of {length}"]
    parts += [f"a tunnel of {n} in {state}" for state, n in model.tunnels.items()]
    if model.draws is not None:
        parts.append(counted(model.draws, "draw"))
    if model._accounts:
        rule = repr(model.counting) if isinstance(model.counting, str) else "by given weights"
        parts.append(f"counting {rule}")
    return ", ".join(parts)


def _model_sections(model: "Model") -> Sections:
    shapes = [table.shape for table in model._cohort.transitions.varying.values()]
    moments = ("in cycle 1", "on entering a tunnel", "in draw 0")
    shown = [moment for axis, moment in enumerate(moments) if any(s[axis] > 1 for s in shapes)]
    start = pd.DataFrame([model._cohort.start[:, 0]], index=[""], columns=model.states)
    sections = [
        (f"Transition probabilities {', '.join(shown)}".strip(), model.matrix()),
        ("Start in draw 0" if model._cohort.start.shape[1] > 1 else "Start", start),
    ]
    if model._accounts:
        sections.append(("Rewards", _rewards_table(model)))
    return sections


def _rewards_table(model: "Model") -> pd.DataFrame:
    states, columns = model.states, {}
    for name, account in model._accounts.items():
        tables = {f"per year in {states[i]}": x for i, x in account.per_year}
        tables |= {f"on entering {states[j]}": x for j, x in account.on_entry}
        tables |= {f"from {states[i]} to {states[j]}": x for i, j, x in account.on_transition}
        columns[name] = {
            k: _figure(x.item()) if x.size == 1 else "varies" for k, x in tables.items()
        }
    table = pd.DataFrame(columns, dtype=object).fillna("")
    rates = (account.discount for account in model._accounts.values())
    table.loc["discount rate"] = [
        f"{100 * r.item():g}%" if r.size == 1 else "varies" for r in rates
    ]
    return table


def _run_sections(run: "Run") -> Sections:
    if run.model.draws is None:
        sections = [("Totals", run.totals.to_frame()), ("Trace", run.trace)]
    else:
        trace = pd.DataFrame(run._cohort.trace().mean(axis=2), columns=run.model.states)
        sections = [
            ("Totals, mean over draws", run.totals.mean().to_frame("mean")),
            ("Trace, mean over draws", trace.rename_axis("cycle")),
        ]
    return [(caption, table) for caption, table in sections if not table.empty]
