"""A worked solution: for each step, an explanation and plain numpy code that answers it."""

from itertools import pairwise
from typing import NamedTuple

from cstm_teach.problems import solver
from cstm_teach.problems.problem import ARMS, Problem, Risk
from cstm_teach.problems.statement import euros, ratio_name


class Working(NamedTuple):
    text: str
    code: str


def workings(p: Problem) -> dict[str, Working]:
    """By the name of each step's first answer."""
    worked = {
        "P_usual": _matrices(p),
        "trace_usual": _traces(p),
        "cost_usual": _totals(p),
        "icer": _icer(p),
        "decision": _decision(p),
    }
    if p.rivals:
        worked["frontier"] = _frontier(p)
    if p.draws:
        worked |= {"net_benefits": _benefits(p), "evpi": _evpi(p)}
    return worked


def _code(*lines: str | None) -> str:
    return "\n".join(line for line in lines if line is not None)


def _figure(risk: Risk) -> str:
    if risk.counted:
        figure = "{} / {}".format(*risk.counted)
    elif risk.period:
        figure = "-np.log(1 - {}) / {}".format(*risk.period)
    elif risk.by_year:
        figure = f"{[*risk.by_year, risk.value]}[years_in_state]"
    else:
        figure = str(risk.value)
    return f"{figure} * effect" if risk.treated else figure


def _risk_lines(p: Problem, risk: Risk) -> list[str]:
    origin, target, dead = (p.states[i] for i in (risk.origin, risk.target, p.living))
    if risk.kind != "event" or not p.fatal_share:
        return [f"    moves[{origin}, {target}] += {_figure(risk)}"]
    return [
        f"    event = {_figure(risk)}",
        f"    moves[{origin}, {target}] += event * (1 - {p.fatal_share})",
        f"    moves[{origin}, {dead}] += event * {p.fatal_share}",
    ]


def _matrices(p: Problem) -> Working:
    ages, dead = len(p.other_deaths) > 1, p.states[p.living]
    arguments = "effect" + f", age={p.age}" * ages + ", years_in_state=0" * bool(p.early_years)
    other = "other_deaths[max(a for a in other_deaths if a <= age)]"
    convert = [
        f"    for state in range({dead}):  # the living: turn competing rates into probabilities",
        "        rate = moves[state].sum()",
        "        moves[state] *= (1 - np.exp(-rate / cycles_a_year)) / rate",
    ]
    code = _code(
        f"{', '.join(p.states)} = range({len(p.states)})",
        "states = [{}]".format(", ".join(f'"{state}"' for state in p.states)),
        f"cycles, cycles_a_year = {p.cycles}, {p.cycles_a_year}",
        f"other_deaths = {dict(p.other_deaths)}  # from each age" if ages else None,
        f"\n\ndef matrix({arguments}):",
        f"    moves = np.zeros(({len(p.states)}, {len(p.states)}))",
        *(line for risk in p.risks for line in _risk_lines(p, risk)),
        f"    moves[:{dead}, {p.states[-1]}] += {other if ages else p.other_deaths[0][1]}",
        *(convert if p.uses_rates else []),
        "    return moves + np.diag(1 - moves.sum(axis=1))  # the rest stay",
        f"\n\nP_usual = matrix(1)\nP_new = matrix({p.effect})",
        "pd.DataFrame(P_usual, index=states, columns=states).round(5)",
    )
    text = (
        f"Put each line of evidence in its place, with the {ratio_name(p)} as `effect`. Usual "
        "care is the same model with an effect of 1. The stay probabilities come last."
    )
    return Working(text, code)


def _traces(p: Problem) -> Working:
    age = f", age={p.age} + (t - 1) // cycles_a_year" * (len(p.other_deaths) > 1)
    worst, size = p.states[p.worst], len(p.states)
    text = (
        "`flows[t, i, j]` is the share who go from i to j in cycle t. Adding up those who arrive "
        "in each state gives row t, just as `trace[t - 1] @ P` does."
    )
    before, after = [], []
    if p.early_years:
        text += f" `tunnel` splits those in {worst} by how many cycles they have spent there."
        before = [
            "    tunnel = np.zeros(2 * cycles_a_year + 1)",
            f"    tunnel[0] = trace[0, {worst}]",
        ]
        after = [
            f"        by_year = [matrix(effect{age}, years_in_state=y) for y in range(3)]",
            f"        rows = np.array(by_year)[np.arange(len(tunnel)) // cycles_a_year, {worst}]",
            f"        flows[t, {worst}] = tunnel @ rows",
            f"        staying = tunnel * rows[:, {worst}]",
            f"        tunnel = np.append(flows[t, :{worst}, {worst}].sum(), staying[:-1])",
            "        tunnel[-1] += staying[-1]  # the last part holds everyone past two years",
        ]
    code = _code(
        "def run(effect):",
        f"    trace = np.zeros((cycles + 1, {size}))",
        f"    flows = np.zeros((cycles + 1, {size}, {size}))",
        f"    trace[0] = [{', '.join(f'{share:g}' for share in p.start)}]",
        *before,
        "    for t in range(1, cycles + 1):",
        f"        flows[t] = np.diag(trace[t - 1]) @ matrix(effect{age})",
        *after,
        "        trace[t] = flows[t].sum(axis=0)",
        "    return trace, flows",
        "\n\ntrace_usual, flows_usual = run(1)",
        f"trace_new, flows_new = run({p.effect})",
        "pd.DataFrame(trace_usual, columns=states).iloc[[0, 1, 2, -1]].round(4)",
    )
    return Working(text, code)


_WEIGHTS = {
    "all": "# every row counts in full",
    "end": "weights[0] = 0",
    "start": "weights[-1] = 0",
    "half_cycle": "weights[[0, -1]] = 1 / 2",
    "simpson": "weights[1::2], weights[2::2] = 4 / 3, 2 / 3\nweights[[0, -1]] = 1 / 3",
}


def _one_off_lines(p: Problem) -> list[str]:
    lines = []
    for one_off in p.one_offs:
        target = p.states[one_off.target]
        origin = f":{target}" if one_off.origin is None else p.states[one_off.origin]
        movers = f"flows[:, {origin}, {target}]" + ".sum(axis=1)" * (one_off.origin is None)
        sign = "+" if one_off.amount > 0 else "-"
        lines.append(f"    {one_off.outcome} {sign}= {abs(one_off.amount)} * {movers}")
    return lines


def _totals(p: Problem) -> Working:
    dead = [0] * (len(p.states) - p.living)
    sums = [" + ".join(map(str, items)) for items in p.costs]
    takes = [int(i in p.priced_states) for i in range(len(p.states))]
    discounted = (
        f"cost @ (1 + {p.cost_discount}) ** -years, qaly @ (1 + {p.qaly_discount}) ** -years"
    )
    code = _code(
        "costs = np.array([",
        *(f"    {s},  # {name}" for s, name in zip([*sums, *dead], p.states, strict=True)),
        "])",
        f"utilities = np.array({[*p.utilities, *dead]})",
        f"drug = {p.price} * np.array({takes})",
        "years = np.arange(cycles + 1) / cycles_a_year" if p.cost_discount else None,
        f"weights = np.ones(cycles + 1)\n{_WEIGHTS[p.counting]}",
        "\n\ndef totals(trace, flows, costs, utilities):",
        "    cost = trace @ costs * weights / cycles_a_year",
        "    qaly = trace @ utilities * weights / cycles_a_year",
        *_one_off_lines(p),
        f"    return {discounted if p.cost_discount else 'cost.sum(), qaly.sum()'}",
        "\n\ncost_usual, qaly_usual = totals(trace_usual, flows_usual, costs, utilities)",
        "cost_new, qaly_new = totals(trace_new, flows_new, costs + drug, utilities)",
    )
    usual, new = (
        f"€{solver.total(p, arm, 'cost'):,.2f} and {solver.total(p, arm, 'qaly'):.4f} QALYs"
        for arm in ARMS
    )
    text = (
        "Work out what each row earns, then add up the rows. "
        f"Usual care comes to {usual}; {p.story.drug} to {new}."
    )
    return Working(text, code)


def _icer(p: Problem) -> Working:
    text = (
        f"{p.story.drug} adds €{solver.gain(p, 'cost'):,.2f} and {solver.gain(p, 'qaly'):.4f} "
        f"QALYs, which is {euros(solver.icer(p))} per QALY."
    )
    return Working(text, "icer = (cost_new - cost_usual) / (qaly_new - qaly_usual)")


def _decision(p: Problem) -> Working:
    side = "below" if solver.icer(p) < p.threshold else "above"
    advice = "fund it" if side == "below" else "keep usual care"
    text = f"The drug adds QALYs, and its ICER is {side} the threshold, so {advice}."
    return Working(text, f'decision = "new" if icer < {p.threshold} else "usual"')


def _frontier(p: Problem) -> Working:
    options = solver.options(p, solver.gain(p, "cost"), solver.gain(p, "qaly"))
    undominated, frontier = solver.undominated(options), solver.frontier(options)
    (beaten,), (mixed,) = set(options) - set(undominated), set(undominated) - set(frontier)
    steps = [
        f"`{b}` {euros((options[b][0] - options[a][0]) / (options[b][1] - options[a][1]))}"
        for a, b in pairwise(undominated)
    ]
    text = (
        f"`{beaten}` is dominated: another option gives more for less. In order of cost, the rest "
        f"have these ICERs against the one before: {', '.join(steps)}. The ICER of `{mixed}` is "
        "above the next one, so it is extendedly dominated."
    )
    return Working(text, f"frontier = {frontier}".replace("'", '"'))


def _benefits(p: Problem) -> Working:
    code = _code(
        "net_benefits = []",
        f"for effect, utility in {list(p.draws)}:",
        "    drawn = utilities.copy()",
        f"    drawn[{p.states[p.worst]}] = utility",
        "    cost_0, qaly_0 = totals(*run(1), costs, drawn)",
        "    cost_1, qaly_1 = totals(*run(effect), costs + drug, drawn)",
        f"    net_benefits.append({p.threshold} * (qaly_1 - qaly_0) - (cost_1 - cost_0))",
    )
    benefits = ", ".join(map(euros, solver.net_benefits(p)))
    return Working(f"Both arms share each draw's utility. The net benefits are {benefits}.", code)


def _evpi(p: Problem) -> Working:
    text = (
        "Compare choosing after each draw is known with choosing once, on the mean. Knowing is "
        f"worth {euros(solver.evpi(solver.net_benefits(p)))} per person."
    )
    return Working(
        text, "evpi = np.maximum(net_benefits, 0).mean() - max(np.mean(net_benefits), 0)"
    )
