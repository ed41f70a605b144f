"""Edits to arithmetic and logic: operators, brackets, and terms that are missing or extra."""

import ast
import re
from collections.abc import Iterator
from itertools import combinations, permutations
from typing import Any

from cstm_teach.checks.slips.edits.positions import is_position
from cstm_teach.checks.slips.edits.values import operands
from cstm_teach.checks.slips.source import Edit, Source, around, put
from cstm_teach.checks.slips.syntax import called

_OPERATORS = {
    "+": {"-": 2, "*": 3.5, "/": 5},
    "-": {"+": 2, "*": 4, "/": 3.5},
    "*": {"/": 2.5, "@": 1.8, "**": 2.5, "+": 3.5, "-": 4.5},
    "/": {"*": 2.5, "//": 2.5, "-": 4, "%": 3.5, "**": 5},
    "//": {"/": 1.5, "%": 2.5},
    "%": {"//": 2.5, "/": 3},
    "**": {"*": 3},
    "@": {"*": 2},
    "^": {"**": 0.5},
    "&": {"|": 2.5, "and": 2.5},
    "|": {"&": 2.5, "or": 2.5},
    "and": {"or": 2},
    "or": {"and": 2},
}
_COMPARISONS = {
    "<": {"<=": 2, ">": 2.2, ">=": 2.8, "!=": 4, "==": 4},
    "<=": {"<": 2, ">=": 2.2, ">": 2.8, "==": 3.5},
    ">": {">=": 2, "<": 2.2, "<=": 2.8, "!=": 4, "==": 4},
    ">=": {">": 2, "<=": 2.2, "<": 2.8, "==": 3.5},
    "==": {"!=": 2.5, "<=": 3, ">=": 3, "<": 3.5, ">": 3.5, "in": 3},
    "!=": {"==": 2.5, "<": 3, ">": 3, "not in": 3},
    "in": {"not in": 2.5, "==": 3.5},
    "not in": {"in": 2.5},
    "is": {"==": 2},
    "is not": {"!=": 2},
}
_STEPS = [
    ("1 - $", 3.2, "complement"),
    ("-$", 3.6, "sign"),
    ("1 + $", 4.2, "missing term"),
    ("$ - 1", 4.4, "missing term"),
    ("1 / $", 4.2, "upside down"),
    ("$ ** 2", 3.8, "power"),
    ("$ ** 0.5", 3.9, "power"),
    ("abs($)", 4.2, "sign"),
    ("1 - _np.exp(-$)", 4.3, "rate for probability"),
    ("-_np.log(1 - $)", 4.4, "probability for rate"),
    ("_np.exp($)", 4.8, "missing step"),
    ("_np.log($)", 4.8, "missing step"),
    ("_np.maximum($, 0)", 5.2, "missing step"),
    ("_np.minimum($, 1)", 5.4, "missing step"),
    *((f"$ {sign} {n}", 4.9, "scale") for sign in "*/" for n in (2, 12, 100)),
    *((f"$ {sign} {n}", 6.2, "scale") for sign in "*/" for n in (10, 52, 1000, 100_000)),
]
_CHAINS = (ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.IfExp)


def _between(source: Source, left: ast.AST, right: ast.AST) -> tuple[int, int, str]:
    """Where the operator between two operands stands, and what it is."""
    start = source.span(left)[1]
    gap = re.sub(r"#.*", lambda m: " " * len(m[0]), source.text[start : source.span(right)[0]])
    found = re.search(r"not in|is not|[^\s()\\]+", gap)
    return (start + found.start(), start + found.end(), found[0]) if found else (start, start, "")


def _sides(node: Any) -> list[Any]:
    match node:
        case ast.BinOp():
            return [node.left, node.right]
        case ast.AugAssign():
            return [node.target, node.value]
        case ast.Compare():
            return [node.left, *node.comparators]
    return node.values


def operators(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.BinOp | ast.AugAssign | ast.BoolOp | ast.Compare):
        sides, compares = _sides(node), isinstance(node, ast.Compare)
        for left, right in zip(sides, sides[1:], strict=False):
            start, end, sign = _between(source, left, right)
            tail = "=" * isinstance(node, ast.AugAssign)
            choices = (_COMPARISONS if compares else _OPERATORS).get(sign.removesuffix(tail), {})
            for new, cost in choices.items():
                kind = "comparison" if compares else "^" if sign == "^" else "operator"
                kind = "product" if {sign, new} == {"*", "@"} else kind
                kind = "edge" if compares and sign[0] == new[0] and sign[0] in "<>" else kind
                if new != "**" or sign == "^" or not is_position(source, node):
                    splice = put(start, end, f" {new}{tail} ")
                    yield Edit(cost, kind, source.line_at(start), splice, sign)


def order_of_operands(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.BinOp):
        text_like = isinstance(node.op, ast.Add | ast.BitOr)  # order matters in lists and text
        if not isinstance(node.op, ast.Mult):
            yield source.swap(node.left, node.right, 4 if text_like else 2.4, "order")
    for node in source.all(ast.IfExp):
        yield source.swap(node.body, node.orelse, 2.5, "order")
    for node in source.all(ast.List | ast.Tuple | ast.Dict):
        items = node.values if isinstance(node, ast.Dict) else node.elts
        for (i, first), (j, second) in combinations(enumerate(items[:8]), 2):
            if source.of(first) != source.of(second):
                yield source.swap(first, second, 2.6 if j == i + 1 else 3.2, "order")
        if 3 <= len(items) <= 4 and not isinstance(node, ast.Dict):
            for order in permutations(items):
                splices = [
                    put(*source.span(old), source.of(new))[0]
                    for old, new in zip(items, order, strict=True)
                    if old is not new
                ]
                if len(splices) > 2:
                    yield Edit(4.3, "order", node.lineno, tuple(splices), source.of(node))


def _parts(source: Source, node: ast.AST) -> Iterator[ast.AST]:
    """The operands of a formula at every depth, including what a method or a call applies to."""
    yield node
    inner: list[Any] = []
    if isinstance(node, _CHAINS):
        inner = [child for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]
    elif isinstance(node, ast.Call):
        owner = getattr(node.func, "value", None)
        inner = node.args[:1] if owner is None or source.is_module(_name(owner)) else [owner]
    elif isinstance(node, ast.Subscript | ast.Attribute):
        inner = [node.value]
    for child in inner:
        yield from _parts(source, child)


def _name(node: ast.AST) -> str:
    return getattr(node, "id", "")


def _is_balanced(text: str) -> bool:
    depth = 0
    for character in text:
        depth += (character in "([{") - (character in ")]}")
        if depth < 0:
            return False
    return depth == 0


def brackets(source: Source) -> Iterator[Edit]:
    """Add a pair, remove a pair, or move one end of a pair."""
    seen: set[ast.AST] = set()
    for top in source.values():
        if top not in seen:
            parts = list(_parts(source, top))
            seen.update(parts)
            if any(isinstance(part, _CHAINS) for part in parts) and len(parts) < 60:
                yield from _brackets_in(source, parts)


def _brackets_in(source: Source, parts: list[Any]) -> Iterator[Edit]:
    text = source.text
    spans = {span for part in parts for span in (source.span(part), source.outer_span(part))}
    starts, ends = sorted({s for s, _ in spans}), sorted({e for _, e in spans})

    def edit(cost: float, place: int, splices: tuple[Any, ...]) -> Edit:
        return Edit(cost, "brackets", source.line_at(place), splices)

    for start in starts:
        for end in ends:
            if start < end and (start, end) not in spans and _is_balanced(text[start:end]):
                operators = len(re.findall(r"[-+*/@]+", text[start:end]))
                if re.search(r"[-+*/@<>=&|]| (if|and|or) ", text[start:end]):
                    cost = 2.1 + 0.1 * min(operators, 8)
                    yield edit(cost, start, around(start, end, "(", ")"))
    for part in parts:
        start, end = source.outer_span(part)
        grouped = (start, end) != source.span(part)
        if grouped:
            yield edit(2.9, start, put(start, start + 1, " ") + put(end - 1, end, " "))
            for other in starts:
                if other != start and _is_balanced(text[min(other, start + 1) : max(other, start)]):
                    yield edit(3.5, start, put(start, start + 1, " ") + put(other, other, "("))
        if grouped or isinstance(part, ast.Call | ast.Subscript):
            for other in ends:
                passed = text[min(other, end) : max(other, end - 1)]
                if start < other and other not in (end, end - 1) and _is_balanced(passed):
                    moved = put(end - 1, end, " ") + put(other, other, text[end - 1])
                    yield edit(3.3, start, moved)
        if isinstance(part, ast.BinOp) and isinstance(part.op, ast.Div | ast.Mult):
            chain = part
            while isinstance(source.parent[chain], ast.BinOp) and not _grouped(source, chain):
                chain = source.parent[chain]  # type: ignore[assignment]
            (first, last), (at, past, _) = source.span(chain), _between(source, *_sides(part))
            both = around(first, at, "(", ")") + around(past, last, "(", ")")
            yield edit(2.8, at, both)


def _grouped(source: Source, node: ast.AST) -> bool:
    return source.outer_span(node) != source.span(node)


def extra_terms(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.BinOp):
        adds = isinstance(node.op, ast.Add | ast.Sub)
        for kept, dropped in permutations([node.left, node.right]):
            is_one = source.of(dropped) == "1" and adds
            cost, kind = 3.0, "extra term" if adds else "extra factor"
            if is_one and dropped is node.right and is_position(source, node):
                cost, kind = 2.0, "off by one"
            elif is_one and dropped is node.left and isinstance(node.op, ast.Sub):
                cost, kind = 2.8, "complement"
            elif dropped is node.left and not isinstance(node.op, ast.Add | ast.Mult):
                cost = 4.2
            (start, end), (first, last) = source.span(node), source.outer_span(kept)
            splices = put(last, end, "") if kept is node.left else put(start, first, "")
            about = node if kind in ("off by one", "complement") else dropped
            yield Edit(cost, kind, dropped.lineno, splices, source.of(about))
    for node in source.all(ast.UnaryOp):
        kind = "condition" if isinstance(node.op, ast.Not | ast.Invert) else "sign"
        splice = put(source.span(node)[0], source.outer_span(node.operand)[0], "")
        yield Edit(2.6, kind, node.lineno, splice, source.of(node))
    for node in source.all(ast.BoolOp):
        joint = " and " if isinstance(node.op, ast.And) else " or "
        for dropped in node.values:
            rest = joint.join(source.unit(v) for v in node.values if v is not dropped)
            yield source.replace(node, rest, 3.4, "condition", dropped)
    for node in source.all(ast.IfExp):
        for kept in (node.body, node.orelse):
            yield source.replace(node, source.unit(kept), 4, "condition", node.test)
    for node in source.all(ast.List | ast.Tuple):
        items = [source.of(item) for item in node.elts]
        for i in range(len(items) if len(items) > 1 else 0):
            rest = ", ".join(items[:i] + items[i + 1 :])
            yield source.replace(node, f"[{rest}]", 4.2, "extra item", node.elts[i])


def conditions(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.Compare):
        left, right = source.unit(node.left), source.unit(node.comparators[0])
        if len(node.ops) == 1 and isinstance(node.ops[0], ast.Eq | ast.NotEq):
            negation = "not " * isinstance(node.ops[0], ast.NotEq)
            for test in ("isclose", "allclose"):
                text = f"({negation}_np.{test}({left}, {right}))"
                yield source.replace(node, text, 2, "exact equality")
    for node in source.all(ast.BoolOp):
        first, *others = node.values
        if isinstance(first, ast.Compare) and not any(isinstance(o, ast.Compare) for o in others):
            test = source.text[source.span(first)[0] : source.span(first.comparators[0])[0]]
            splices = tuple(s for o in others for s in around(*source.span(o), f"({test}", ")"))
            yield Edit(1.5, "half a comparison", node.lineno, splices, source.of(others[0]))
        joint = " & " if isinstance(node.op, ast.And) else " | "
        text = joint.join(f"({source.of(value)})" for value in node.values)
        yield source.replace(node, text, 3, "and on arrays")
    for node in source.values():
        parent = source.parent[node]
        if getattr(parent, "test", None) is node or _is_test(node):
            yield source.wrap(node, "not $", 3, "reversed test")
            yield source.wrap(node, "_np.all($)", 3.2, "many for one")
            yield source.wrap(node, "_np.any($)", 3.3, "many for one")


def _is_test(node: ast.AST) -> bool:
    tests = ("isclose", "allclose", "all", "any")
    return isinstance(node, ast.Compare | ast.BoolOp) or called(node) in tests


def is_quantity(source: Source, node: Any) -> bool:
    """Whether arithmetic on this expression could make sense."""
    if isinstance(node, ast.Constant):
        return type(node.value) in (int, float)
    parent = source.parent[node]
    no_number = (ast.List, ast.Tuple, ast.Dict, ast.Set, ast.Lambda, ast.ListComp, ast.JoinedStr)
    picked_by_label = isinstance(parent, ast.Subscript) and parent.value is node
    return not (
        isinstance(node, (*no_number, ast.GeneratorExp, ast.DictComp))
        or _is_test(node)
        or picked_by_label
        or (isinstance(parent, ast.Attribute) and parent.attr not in ("sum", "mean", "max"))
        or called(node) in ("range", "zip", "enumerate", "dict", "Model", "Reward", "zeros")
        or (isinstance(node, ast.Name) and node.id == "REST")
        or called(parent) == "len"
    )


def missing_steps(source: Source) -> Iterator[Edit]:
    for node in source.values():
        if not is_quantity(source, node) or is_position(source, node):
            continue
        # Of places where the same change does the same, a whole term reads best.
        inner = isinstance(source.parent[node], ast.BinOp | ast.UnaryOp | ast.Attribute)
        extra = 0.15 * inner + 1.2 * isinstance(node, ast.Constant)
        for form, cost, kind in _STEPS:
            yield source.wrap(node, form, cost + extra, kind)
        parent_sign = type(getattr(source.parent[node], "op", None))
        for operand, cost in operands(source, node):
            cost += extra
            if parent_sign is not ast.Mult:  # a factor can go on the whole product
                yield source.wrap(node, f"$ * {operand}", cost, "missing factor")
                yield source.wrap(node, f"$ / {operand}", cost + 0.1, "missing factor")
                yield source.wrap(node, f"$ * (1 - {operand})", cost + 0.4, "missing factor")
                yield source.wrap(node, f"$ / (1 - {operand})", cost + 1.4, "missing factor")
                yield source.wrap(node, f"$ / (1 + {operand})", cost + 1.1, "missing factor")
                yield source.wrap(node, f"$ * (1 + {operand})", cost + 1.2, "missing factor")
                yield source.wrap(node, f"$ / len({operand})", cost + 0.9, "missing factor")
                yield source.wrap(node, f"$ / _np.sum({operand})", cost + 1.1, "missing factor")
            if parent_sign is not ast.Add:
                yield source.wrap(node, f"$ + {operand}", cost + 0.2, "missing term")
                yield source.wrap(node, f"$ - {operand}", cost + 0.2, "missing term")
            yield source.wrap(node, f"{operand} - $", cost + 1.3, "missing term")
            yield source.wrap(node, f"$ ** (1.0 * {operand})", cost + 1.0, "power")
            yield source.wrap(node, f"$ @ {operand}", cost + 1.3, "missing factor")


MAKERS = [operators, order_of_operands, brackets, extra_terms, conditions, missing_steps]
