"""Slips in comparisons, and in how they are combined."""

import ast
from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Any

from cstm_teach.checks.slips.kinds import ARRAY, COLLECTION, NUMBER, NUMERIC, SEQUENCE
from cstm_teach.checks.slips.source import Source
from cstm_teach.checks.slips.syntax import Edit, around, called, put

_CONFUSED = {
    "<": {"<=": 1.4, ">": 1.7, ">=": 2.1, "==": 2.9, "!=": 2.9},
    "<=": {"<": 1.4, ">=": 1.7, ">": 2.1, "==": 2.7, "!=": 3.2},
    ">": {">=": 1.4, "<": 1.7, "<=": 2.1, "==": 2.9, "!=": 2.9},
    ">=": {">": 1.4, "<=": 1.7, "<": 2.1, "==": 2.7, "!=": 3.2},
    "==": {"!=": 1.9, "<=": 2.2, ">=": 2.2, "<": 2.6, ">": 2.6, "in": 2.6},
    "!=": {"==": 1.9, "<": 2.4, ">": 2.4, "not in": 2.6, "<=": 3.0, ">=": 3.0},
    "is": {"==": 1.3, "is not": 2.0},
    "is not": {"!=": 1.3, "is": 2.0},
    "in": {"not in": 1.7, "==": 2.4},
    "not in": {"in": 1.7, "!=": 2.4},
}
_OPPOSITES = {"True": "False", "False": "True"}


def comparisons(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.Compare):
        if len(node.ops) == 2 and source.kinds.was(middle := node.comparators[0], ARRAY):
            again = f"{source.unit(middle)}) & ({source.unit(middle)}"
            both = around(*source.span(node), "((", "))") + put(*source.span(middle), again)
            yield Edit(1.2, "between", node.lineno, both, source.of(node))
        for left, right in pairwise([node.left, *node.comparators]):
            start, end = source.outer_span(left)[1], source.outer_span(right)[0]
            old = " ".join(source.text[start:end].split())
            for new, cost in _CONFUSED.get(old, {}).items():
                kind = "edge" if old[0] == new[0] in "<>" else "comparison"
                yield Edit(cost, kind, node.lineno, put(start, end, f" {new} "), source.of(node))
            if source.kinds.was(left, ("text", "list")) and source.kinds.alike(left, right):
                lengths = f"(len({source.of(left)}) {old} len({source.of(right)}))"
                yield source.replace(node, lengths, 2.1, "compared whole")
            if source.kinds.was(left, ("tuple", "list")) and source.kinds.alike(left, right):
                for i in (0, 1):
                    parts = f"({source.unit(left)}[{i}] {old} {source.unit(right)}[{i}])"
                    yield source.replace(node, parts, 2.1, "compared whole")
            if old in ("==", "!=") and getattr(right, "elts", None) == []:
                yield source.replace(
                    node, f"(len({source.of(left)}) {old} 0)", 1.8, "one kind of empty"
                )
            if old in ("==", "!=") and source.kinds.may_be(left, NUMERIC - {"int"}):
                pair = f"({source.of(left)}, {source.of(right)})"
                for test in ("allclose", "isclose"):
                    close = f"({'not ' * (old == '!=')}_np.{test}{pair})"
                    yield source.replace(node, close, 1.5, "exact equality")


def ratios(source: Source) -> Iterator[Edit]:
    """`a / b < c` is not `a < c * b` when b is negative or zero."""
    ordered = [n for n in source.all(ast.Compare) if not isinstance(n.ops[0], ast.Eq | ast.NotEq)]
    sign_tested = [source.of(node.left) for node in ordered]
    for node in source.all(ast.Compare):
        ratio = getattr(source.definition(node.left), "value", node.left)
        is_ratio = isinstance(ratio, ast.BinOp) and isinstance(ratio.op, ast.Div)
        if is_ratio and len(node.ops) == 1 and source.of(ratio.right) not in sign_tested:
            rest = source.text[
                source.outer_span(node.left)[1] : source.outer_span(node.comparators[0])[0]
            ]
            product = f"{source.unit(node.comparators[0])} * {source.unit(ratio.right)}"
            text = f"{source.unit(ratio.left)}{rest}{product}"
            yield source.replace(node, text, 1.9, "ratio compared", ratio.right)


def combinations_of_tests(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.BoolOp):
        word, other = ("and", "or") if isinstance(node.op, ast.And) else ("or", "and")
        parts = [source.unit(part) for part in node.values]
        yield source.replace(node, f" {other} ".join(parts), 1.7, "and or")
        if isinstance(source.parent[node], ast.Return) and source.kinds.was(node, NUMERIC):
            yield source.replace(node, ", ".join(parts), 1.5, "and for comma")
        if source.kinds.was(node.values[0], ARRAY):
            sign = " & " if word == "and" else " | "
            yield source.replace(node, sign.join(parts), 1.2, "and on arrays")
        for left, right in pairwise(node.values):
            between = source.outer_span(left)[1], source.outer_span(right)[0]
            if len(parts) > 2:
                yield Edit(2.0, "and or", left.lineno, put(*between, f" {other} "), source.of(node))
            yield source.swap(left, right, 2.8, "order")
            if isinstance(left, ast.Compare) and not isinstance(right, ast.Compare):
                stem = source.text[source.span(left)[0] : source.outer_span(left.comparators[0])[0]]
                yield source.replace(right, stem + source.unit(right), 1.3, "half a comparison")
            if isinstance(right, ast.Compare) and not isinstance(left, ast.Compare):
                rest = source.text[source.outer_span(right.left)[1] : source.span(right)[1]]
                yield source.replace(left, source.unit(left) + rest, 1.3, "half a comparison")
        first, *others = node.values
        if isinstance(first, ast.Compare) and not any(isinstance(n, ast.Compare) for n in others):
            stem = source.text[source.span(first)[0] : source.outer_span(first.comparators[0])[0]]
            for joint in (word, other):
                whole = f" {joint} ".join([parts[0], *(stem + part for part in parts[1:])])
                yield source.replace(node, whole, 1.3, "half a comparison", others[0])
        for part in node.values:
            yield source.replace(part, str(word == "and"), 2.6, "extra condition")
    for node in source.all(ast.UnaryOp):
        if isinstance(node.op, ast.Not | ast.Invert):
            yield source.replace(node, source.unit(node.operand), 1.8, "reversed test")
            if source.kinds.was(node.operand, ARRAY):
                yield source.replace(node, f"~{source.unit(node.operand)}", 1.5, "and on arrays")


def _tests(source: Source) -> list[Any]:
    tests = [node.test for node in source.all(ast.If | ast.While | ast.IfExp)]
    tests += [test for loop in source.all(ast.comprehension) for test in loop.ifs]
    return tests + [n.value for n in source.all(ast.Return) if source.kinds.was(n.value, "bool")]


def reversed_tests(source: Source) -> Iterator[Edit]:
    tests = _tests(source)
    for node in source.values():
        if node in tests or source.kinds.was(node, "bool"):
            if not isinstance(node, ast.Constant):
                yield source.wrap(node, "not $", 2.3, "reversed test")
        elif source.kinds.was(node, "mask"):
            yield source.wrap(node, "~$", 2.4, "reversed test")
    flags = [node for node in source.all(ast.Constant) if isinstance(node.value, bool)]
    flips = [source.replace(node, str(not node.value), 1.9, "true or false") for node in flags]
    yield from flips
    if len(flips) > 1:
        yield flips[0]._replace(splices=tuple(s for flip in flips for s in flip.splices))


def _returned_flags(source: Source) -> list[Any]:
    """Each True or False that is returned as it stands."""
    returns = source.all(ast.Return)
    return [n.value for n in returns if source.of(n).removeprefix("return").strip() in _OPPOSITES]


def one_for_all(source: Source) -> Iterator[Edit]:
    """A loop that returns True for the first item that passes, where all of them must."""
    flags = _returned_flags(source)
    flips = sum((put(*source.span(n), _OPPOSITES[source.of(n)]) for n in flags), ())
    for node in source.all(ast.If):
        if source.holder(node, ast.For) and getattr(node.body[0], "value", None) in flags:
            edit = source.wrap(node.test, "not $", 1.8, "one for all")
            yield edit._replace(line=node.body[0].lineno, splices=edit.splices + flips)


def _plausible_tests(source: Source, node: Any) -> Iterator[tuple[str, float]]:
    names, kinds = source.variables(node)[-8:], source.kinds
    for name in names:
        if kinds.was(name, COLLECTION):
            yield from ((f"len({name}) {test}", 0) for test in ("> 0", "== 0"))
        if kinds.was(name, NUMBER):
            yield from ((f"{name} {sign} 0", 0.5) for sign in (">", "==", "<", ">=", "!="))
        if kinds.was(name, "bool"):
            yield from ((name, 0), (f"not {name}", 0))
    for pair in combinations(names, 2):
        if kinds.alike(*pair) and not kinds.was(pair[0], ARRAY):
            yield from ((f" {sign} ".join(pair), 0.7) for sign in ("!=", "==", "<", ">"))
        for one, many in (pair, pair[::-1]):
            if kinds.was(many, COLLECTION) and not kinds.was(one, ARRAY):
                yield from ((f"{one} {sign} {many}", 0.3) for sign in ("not in", "in"))
            if kinds.was(many, SEQUENCE) and kinds.was(one, "int"):
                yield f"{one} < len({many})", 0
                yield f"{one} == len({many})", 0.4


def missing_conditions(source: Source) -> Iterator[Edit]:
    for node in _tests(source):
        if isinstance(node, ast.Constant):
            continue
        for test, rarity in _plausible_tests(source, node):
            yield source.wrap(node, f"{test} and $", 4.2 + rarity, "missing condition")
            yield source.wrap(node, f"{test} or $", 4.4 + rarity, "missing condition")
            yield source.replace(node, test, 4.5 + rarity, "condition")
    for flag in _returned_flags(source):
        line = source.parent[flag]
        for test, rarity in _plausible_tests(source, line):
            yield source.replace(flag, test, 3.6 + rarity, "returned", line)
    for node in source.all(ast.Expr):
        if called(node.value) == "append" and source.is_method(node.value) and node.value.args:
            test = f"{source.unit(node.value.args[0])} in {source.of(node.value.func.value)}"
            yield source.replace(
                node, f"{test} or {source.of(node)}", 2.8, "repeats", node.value.func.value
            )


GENERATORS = [
    comparisons,
    ratios,
    combinations_of_tests,
    reversed_tests,
    one_for_all,
    missing_conditions,
]
