"""Slips in a formula: an operator, an order, or a term too many or too few."""

import ast
import re
from collections.abc import Iterator
from itertools import permutations
from typing import Any

from cstm_teach.checks.slips.edits.ingredients import ingredients
from cstm_teach.checks.slips.kinds import ARRAY, NUMERIC, SEQUENCE
from cstm_teach.checks.slips.source import Source
from cstm_teach.checks.slips.syntax import Edit, called, names_in, put

_CONFUSED = {
    "+": {"-": 1.6, "*": 2.5, "/": 3.4, "|": 3.4},
    "-": {"+": 1.6, "*": 2.9, "/": 2.7},
    "*": {"@": 1.3, "/": 1.8, "**": 2.0, "+": 2.5, "-": 3.2},
    "/": {"*": 1.8, "//": 2.0, "-": 2.8, "%": 3.0, "+": 3.5, "**": 3.5},
    "//": {"/": 1.2, "%": 2.0},
    "%": {"//": 2.0, "/": 2.4},
    "**": {"*": 2.1},
    "@": {"*": 1.3},
    "^": {"**": 0.8},
    "&": {"|": 1.8, "and": 2.0},
    "|": {"&": 1.8, "or": 2.0},
}
_STEPS = [
    ("1 - $", 2.3, "complement"),
    ("-$", 2.7, "sign"),
    ("1 + $", 2.9, "missing term"),
    ("$ - 1", 3.1, "missing term"),
    ("1 - _np.exp(-$)", 2.8, "rate for probability"),
    ("-_np.log(1 - $)", 2.8, "probability for rate"),
    ("$ ** 2", 2.9, "power"),
    ("$ ** 0.5", 2.9, "power"),
    ("1 / $", 3.2, "upside down"),
    ("abs($)", 2.7, "signed"),  # before a square, which would also drop the sign
    ("_np.exp($)", 3.4, "missing step"),
    ("_np.log($)", 3.4, "missing step"),
    ("_np.maximum($, 0)", 3.6, "missing step"),
    ("_np.minimum($, 1)", 3.9, "missing step"),
    ("(lambda p: p / (1 - p))($)", 3.9, "missing step"),
    ("(lambda odds: odds / (1 + odds))($)", 3.9, "missing step"),
]
_SCALES = {"100": 3.1, "2": 3.3, "12": 3.4, "1000": 3.6, "10": 4.0}


def _symbol(source: Source, left: Any, right: Any) -> tuple[int, int, str]:
    start, end = source.span(left)[1], source.span(right)[0]
    between = re.sub(r"#.*", lambda comment: " " * len(comment[0]), source.text[start:end])
    found = re.search(r"[-+*/%@^&|<>]+", between)
    return (start + found.start(), start + found.end(), found[0]) if found else (0, 0, "")


def operators(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.BinOp | ast.AugAssign):
        is_formula = isinstance(node, ast.BinOp)
        left, right = (node.left, node.right) if is_formula else (node.target, node.value)
        start, end, old = _symbol(source, left, right)
        line, about = source.line_at(start), source.of(node)
        if len(about) > 60:  # it would be cut short before the operator
            about = f"... {old} {source.unit(right)}"
        for new, cost in _CONFUSED.get(old, {}).items():
            if new in ("//", "%") and not source.is_count(left):
                continue
            if new == "**" and not is_formula:
                continue  # `limits` cannot guard it
            if new == "@" and not all(source.kinds.may_be(n, SEQUENCE) for n in (left, right)):
                continue
            if new == "@" and "mean" in map(called, source.all(ast.Call)):
                cost += 1  # it would add up what they go on to average
            kind = "^" if old == "^" else "product" if "@" in (old, new) else "operator"
            yield Edit(cost, kind, line, put(start, end, f" {new} " if is_formula else new), about)
            if is_formula and {old, new} not in ({"+", "-"}, {"*", "/"}, {"*", "@"}):
                grouped = f"({source.unit(left)} {new} {source.unit(right)})"
                yield source.replace(node, grouped, cost + 0.2, kind)
        if not is_formula:
            continue
        one, other = source.unit(left), source.unit(right)
        if old != "*" and (old != "+" or source.kinds.was(left, SEQUENCE - ARRAY)):
            # In `a - b - c`, nobody thinks of `a - b` as one thing to be put first or last.
            is_a_chain = isinstance(getattr(left, "op", None), type(node.op))
            is_a_chain &= source.outer_span(left) == source.span(left)
            yield source.swap(left, right, 1.6 + 1.5 * is_a_chain, "order")
        if old in ("**", "^") and source.kinds.was(left, "grid"):
            yield source.replace(node, f"_np.linalg.matrix_power({one}, {other})", 1.5, "product")
        if old in ("*", "@") and source.kinds.was(left, ARRAY):
            yield source.replace(node, f"({other} @ {one})", 2.6, "product")
            yield source.replace(node, f"_np.outer({one}, {other})", 2.8, "product")
            yield source.replace(node, f"({one}[:, None] * {other})", 2.8, "product")
        if old in ("*", "/") and source.kinds.may_be(node, NUMERIC):
            for p, n in ((left, other), (right, one))[: 1 + (old == "*")]:
                text = f"(1 - (1 - {source.unit(p)}) ** ({'1 / ' * (old == '/')}{n}))"
                if source.kinds.may_be_a_share(p):
                    yield source.replace(node, text, 3.0, "scaled probability")
        if source.is_only_a_count(node):
            continue
        if old == "*" and re.fullmatch(r"1 *-[^-+]+", source.of(right)) and hasattr(right, "right"):
            amount = f"({one} - {source.unit(right.right)})"
            yield source.replace(node, amount, 1.9, "share for amount")
        if old == "**" and source.of(left).startswith(("1 -", "1-")) and hasattr(left, "right"):
            divided = f"((1.0 + {source.unit(left.right)}) ** -{other})"
            yield source.replace(node, divided, 2.4, "taken off", left)
        if old == "**" and isinstance(right, ast.Constant):
            yield source.replace(node, f"({one} ** -{other})", 2.4, "upside down")
        if old == "-":
            yield source.replace(node, f"({one} * (1 - {other}))", 2.8, "amount for share")
        if old == "+":
            yield source.replace(node, f"({one} * (1 + {other}))", 3.2, "amount for share")
            yield source.replace(node, f"(1 - (1 - {one}) * (1 - {other}))", 3.8, "overlap")


def extra_operands(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.BinOp):
        is_sum = isinstance(node.op, ast.Add | ast.Sub)
        for kept, dropped in ((node.left, node.right), (node.right, node.left)):
            cost, kind = 2.3, "extra term" if is_sum else "extra factor"
            about, number = dropped, getattr(dropped, "value", None)
            is_a_rest = number == 1 and dropped is node.left and isinstance(node.op, ast.Sub)
            if is_a_rest and source.kinds.may_be_a_share(kept):
                cost, kind, about = 1.8, "complement", node
            elif number == 1 and dropped is node.left and isinstance(node.op, ast.Div):
                cost, kind, about = 1.55, "upside down", node
            elif is_sum and number == 1 and source.is_count(kept):
                cost, kind, about = 1.6, "off by one", node
            elif source.is_position(node) and isinstance(kept, ast.Constant):
                cost, kind, about = 2.8, "position", source.holder(node, ast.Subscript)
            elif number in (12, 100, 1000, 100_000) and not is_sum:
                cost, kind, about = 2.0, "scale", node
            elif dropped is node.left and not isinstance(node.op, ast.Add | ast.Mult):
                cost, about = 3.0, node
            (start, end), (first, last) = source.span(node), source.outer_span(kept)
            cut = put(last, end, "") if kept is node.left else put(start, first, "")
            yield Edit(cost, kind, dropped.lineno, cut, source.of(about))
    for node in source.all(ast.UnaryOp):
        if isinstance(node.op, ast.USub):
            yield source.replace(node, source.unit(node.operand), 1.9, "sign")


def _quantities(source: Source) -> Iterator[Any]:
    for node in source.values():
        is_whole = isinstance(source.parent[node], ast.Assign | ast.Return)
        is_typed = isinstance(node, ast.Constant | ast.Lambda | ast.Dict) and not is_whole
        if source.kinds.may_be(node, NUMERIC) and not source.is_position(node) and not is_typed:
            yield node


def _within(source: Source, node: Any, operations: Any) -> bool:
    """Then changing the whole sum or product has the same effect as changing this part of it."""
    return isinstance(getattr(source.parent[node], "op", None), operations) and isinstance(
        source.parent[node], ast.BinOp
    )


def _suits(source: Source, node: Any, kind: str) -> bool:
    """Nobody should be told that 1,000 people are a probability."""
    if kind in ("complement", "probability for rate"):
        return source.kinds.may_be_a_share(node)
    return kind != "rate for probability" or source.kinds.may_be_a_rate(node)


def missing_steps(source: Source) -> Iterator[Edit]:
    for node in _quantities(source):
        rarer = 0.6 * (source.is_count(node) or not source.kinds.of(node))
        for form, cost, kind in _STEPS:
            is_redundant = kind in ("sign", "missing term") and _within(source, node, ast.Add)
            if kind == "complement" and _within(source, node, ast.Add | ast.Sub):
                cost += 1
            if kind == "sign" and called(node) == "log":
                cost -= 0.9  # a rate is minus a logarithm
            if not is_redundant and _suits(source, node, kind):
                yield source.wrap(node, form, cost + rarer, kind)
        is_compared = isinstance(source.parent[node], ast.Compare)  # a factor would only break ties
        if not is_compared and not _within(source, node, ast.Mult | ast.Div):
            for number, cost in _SCALES.items():
                yield source.wrap(node, f"$ * {number}", cost + rarer, "scale")
                yield source.wrap(node, f"$ / {number}", cost + rarer, "scale")


def continuous_growth(source: Source) -> Iterator[Edit]:
    """`exp(-r * t)` for `(1 + r) ** -t`."""
    for node in source.values():
        is_in_a_power = any(called(holder) == "exp" for holder in source.ancestors(node))
        if is_in_a_power and isinstance(node, ast.Name) and source.kinds.may_be_a_share(node):
            yield source.wrap(node, "_np.log(1 + $)", 2.7, "continuous")


def simple_interest(source: Source) -> Iterator[Edit]:
    """`1 + r * t` for `(1 + r) ** t`."""
    for node in source.all(ast.BinOp):
        sign = _symbol(source, node.left, node.right)[2]
        is_product = isinstance(getattr(node.right, "op", None), ast.Mult)
        if source.of(node.left) == "1" and sign in ("+", "-") and is_product:
            for rate, periods in permutations(
                map(source.unit, (node.right.left, node.right.right))
            ):
                yield source.replace(
                    node, f"((1 {sign} {rate}) ** {periods})", 2.2, "simple interest"
                )


def missing_operands(source: Source) -> Iterator[Edit]:
    for node in _quantities(source):
        if source.is_indexed(node):
            continue
        own = names_in(node)
        in_product = _within(source, node, ast.Mult | ast.Div)
        in_sum = _within(source, node, ast.Add | ast.Sub)
        products = (n for n in source.ancestors(node) if isinstance(n, ast.BinOp))
        factors = [
            source.unit(side)
            for each in products
            for side in (each.left, each.right)
            if isinstance(each.op, ast.Mult | ast.MatMult)
        ]
        # Where a result is only handed on, the line that worked it out is the better guess.
        handed_on = 0.3 * (isinstance(node, ast.Name) and not (in_sum or in_product))
        for text, rarity in ingredients(source, node, NUMERIC):
            if not text.isidentifier() and text.strip("()") in source.of(node):
                continue  # it is there already, so it could only cancel
            cost = 3.9 + rarity + handed_on + 0.3 * (text in own) + 0.5 * source.is_count(node)
            if text in factors:
                yield source.wrap(node, f"$ / {text}", cost - 0.5, "too wide")._replace(about=text)
            if not in_product:
                for form, extra in (("*", 0), ("/", 0), ("* (1 - #)", 0.3), ("/ (1 + #)", 0.6)):
                    form = form.replace("#", text) if "#" in form else f"{form} {text}"
                    yield source.wrap(node, f"$ {form}", cost + extra, "missing factor")
            if not in_sum:
                yield source.wrap(node, f"$ + {text}", cost + 0.1, "missing term")
                yield source.wrap(node, f"$ - {text}", cost + 0.1, "missing term")
            if text.isidentifier():
                yield source.wrap(node, f"$ ** {text}", cost + 0.7, "power")
        if in_product or called(node) == "len":
            continue
        for name in source.variables(node):
            if source.kinds.was(name, SEQUENCE - {"text"}):
                yield source.wrap(node, f"$ / len({name})", 3.7 + handed_on, "missing factor")
                yield source.wrap(node, f"$ / _np.sum({name})", 4.0 + handed_on, "missing factor")
                yield source.wrap(node, f"$ * len({name})", 4.6, "missing factor")
                for end in (0, -1):
                    yield source.wrap(node, f"$ + {name}[{end}]", 4.8, "missing term")
                    yield source.wrap(node, f"$ - {name}[{end}]", 4.8, "missing term")
            if source.kinds.was(name, "grid"):
                yield source.wrap(node, f"$ / _np.sum({name}[0])", 4.1, "missing factor")


GENERATORS = [
    operators,
    extra_operands,
    missing_steps,
    continuous_growth,
    simple_interest,
    missing_operands,
]
