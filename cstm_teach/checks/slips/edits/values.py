"""Edits that put one variable, number or label in place of another."""

import ast
import builtins
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from functools import lru_cache
from itertools import combinations
from numbers import Real
from typing import Any

import numpy as np

from cstm_teach.checks.slips.source import Edit, Source, put
from cstm_teach.checks.slips.syntax import called, names_in, parameters

_OPTIONS = [
    ("left", "right"),
    ("start", "end", "both", "half", "simpson"),
    ("arrival", "cycle_start"),
    ("drop", "raise"),
    ("", " ", ",", ", "),
]
_MAX_FROM_NOTEBOOK = 40


def _sort_of(value: Any) -> Any:
    return Real if isinstance(value, Real) else (type(value), getattr(value, "ndim", 0))


@lru_cache(maxsize=4096)
def _likeness(one: str, other: str) -> float:
    """From 0 to 1: how much of their beginnings and ends two names share."""
    front = next((i for i, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), None)
    back = next(
        (i for i, (a, b) in enumerate(zip(one[::-1], other[::-1], strict=False)) if a != b), 0
    )
    shared = min(len(one), len(other)) if front is None else front + back
    return min(1, 2 * shared / (len(one) + len(other)))


def _from_notebook(source: Source, sort: Any) -> list[str]:
    """The notebook's latest variables of one sort."""
    names = [name for name, value in source.known.items() if _sort_of(value) == sort]
    return [name for name in names if name != source.name][-_MAX_FROM_NOTEBOOK:]


def _tables(source: Source) -> dict[str, list[str]]:
    """Each variable that is picked from by label, and the labels that it is picked by."""
    tables: dict[str, list[str]] = {}
    for node in source.all(ast.Subscript):
        label = getattr(node.slice, "value", None)
        if isinstance(node.value, ast.Name) and isinstance(label, str):
            tables.setdefault(node.value.id, []).append(label)
    return tables


def operands(source: Source, node: ast.AST) -> list[tuple[str, float]]:
    """What a formula at this node could have left out, each with the cost of putting it in."""
    found = {name: 3.1 if name in source.unused else 5.0 for name in source.variables(node)}
    if source.function(node) is source.tree:
        found = dict.fromkeys(_from_notebook(source, Real), 5.6) | found
    for name in names_in(source.statement(node)):
        if isinstance(source.known.get(name), Real | np.ndarray):
            found.setdefault(name, 5.0)
    tables = _tables(source)
    used = {label for labels in tables.values() for label in labels}
    for table, labels in tables.items():
        found.pop(table, None)
        if set(labels) <= set(source.labels):
            for label in source.labels:
                found.setdefault(f"{table}[{label!r}]", 5.4 if label in used else 5.1)
    for lambda_ in (n for n in source.ancestors(node) if isinstance(n, ast.Lambda)):
        for name in parameters(lambda_):
            found[f"{name}.cycle"] = found.pop(name, 5.0) - 0.5
    return list(found.items())


def _sizes(source: Source, node: ast.AST) -> Iterator[tuple[str, float]]:
    for name in source.variables(node):
        extra = 0 if name in parameters(source.function(node)) else 0.6
        for form in ("len({})", "(len({}) - 1)", "(len({}) + 1)", "_np.shape({})[1]"):
            yield form.format(name), extra + 0.2 * (form != "len({})")


def variables(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.Name):
        own, scope = source.variables(node), source.function(node)
        if isinstance(node.ctx, ast.Store):
            if isinstance(source.parent[node], ast.Assign | ast.AugAssign):
                for name in own:
                    cost = 2.6 if node.id in source.unused else 4.4
                    yield source.replace(node, name, cost, "wrong target")
        elif source.is_outside(node):
            for name in own:
                cost = 1.0 if name in source.unused else 1.9 - 0.4 * _likeness(name, node.id)
                yield source.replace(node, name, cost, "notebook variable")
            for size, extra in _sizes(source, node):
                yield source.replace(node, size, 2 + extra, "notebook variable")
            for operand, _ in operands(source, node):
                cost = 3.4 - 1.5 * (node.id in operand)
                yield source.replace(node, operand, cost, "notebook variable")
        elif node.id in own or node.id in source.bound(scope) or _is_data(source, node.id):
            yield from _other_variables(source, node, own)
        elif node.id not in source.known and not hasattr(builtins, node.id):
            for name in get_close_matches(node.id, [*own, *source.known], 4, 0.5):
                yield source.replace(node, name, 1, "unknown name")
            for name in [*own, f"_np.{node.id}", repr(node.id), node.id.capitalize()]:
                yield source.replace(node, name, 2.5, "unknown name")


def _is_data(source: Source, name: str) -> bool:
    return name in source.known and not callable(source.known[name]) and not source.is_module(name)


def _other_variables(source: Source, node: ast.Name, own: list[str]) -> Iterator[Edit]:
    others = dict.fromkeys(own, 3.3)
    if source.function(node) is source.tree and node.id in source.known:
        others = dict.fromkeys(_from_notebook(source, _sort_of(source.known[node.id])), 4) | others
    for name, cost in others.items():
        if name != node.id:
            cost = 1.5 if name in source.unused else cost - _likeness(name, node.id)
            yield source.replace(node, name, cost, "variable")
    for size, extra in _sizes(source, node):
        yield source.replace(node, size, 5.2 + extra, "variable")
    for number in ("0", "1", "12"):
        yield source.replace(node, number, 4.5, "variable")


def exchanged_variables(source: Source) -> Iterator[Edit]:
    """Two names, or two labels, that have changed places throughout a statement."""
    by_statement: dict[ast.AST, dict[tuple[type, str], list[Any]]] = {}
    for node in source.values():
        if isinstance(node, ast.Name) or isinstance(getattr(node, "value", None), str):
            places = by_statement.setdefault(source.statement(node), {})
            places.setdefault((type(node), source.of(node)), []).append(node)
    for places in by_statement.values():
        for (sort, one), (other_sort, other) in combinations(list(places)[:14], 2):
            if sort is other_sort:
                ones, others = places[sort, one], places[sort, other]
                splices = [put(*source.span(node), other)[0] for node in ones]
                splices += [put(*source.span(node), one)[0] for node in others]
                cost = 3.9 - _likeness(one, other)
                yield Edit(
                    cost, "exchanged", ones[0].lineno, tuple(splices), f"{one}` and `{other}"
                )


def numbers(source: Source) -> Iterator[Edit]:
    constants = [n for n in source.values() if isinstance(n, ast.Constant)]
    typed = dict.fromkeys(n.value for n in constants if type(n.value) in (int, float))
    for node in constants:
        value, parent = node.value, source.parent[node]
        if isinstance(value, bool):
            yield source.replace(node, str(not value), 2.5, "true or false")
        if value is None or value == 0:
            for start in ("-_np.inf", "_np.inf"):
                if isinstance(parent, ast.Assign):
                    yield source.replace(node, start, 2.4, "starting value")
        if type(value) not in (int, float):
            continue
        kind, about = _role(source, node)
        others = dict.fromkeys(list(typed)[:12], 4.6) | dict.fromkeys([2, 0.5, 12, 100], 5.0)
        others |= {value * 10: 4.4, value / 10: 4.4, value * 100: 4.6, value / 100: 3.8}
        others |= {0: 3.6, 1: 3.6, -value: 4.2} | ({1 - value: 3.6} if 0 < value < 1 else {})
        if value == int(value):
            others |= {value + 2: 4.0, value - 2: 4.0, value + 1: 2.3, value - 1: 2.3}
            others |= {-1: 3.0} if kind == "position" else {}
        for other, cost in others.items():
            if other != value:
                yield source.replace(node, f"({other!r})", cost, kind, about)
        in_function = source.function(node) is not source.tree
        for name, cost in operands(source, node):
            fixed = "typed-in number" if in_function and value not in (0, 1) else kind
            yield source.replace(node, name, 1.6 if cost < 4 else cost - 1, fixed, about)
        if isinstance(value, int) and in_function:
            for size, extra in _sizes(source, node):
                cost = (2.8 if value > 1 else 5.0) + extra
                yield source.replace(node, size, cost, "typed-in number")
        if kind == "starting value":
            for name in parameters(source.function(node)):
                yield source.replace(node, f"{name}[0]", 3, kind)


def _role(source: Source, node: ast.Constant) -> tuple[str, ast.AST]:
    """The kind of slip that a wrong number is here, and the code to quote for it."""
    parent = source.parent[node]
    if isinstance(parent, ast.keyword) and parent.arg == "axis":
        return "axis", parent
    inner: ast.AST = node
    for above in source.ancestors(node):
        if isinstance(above, ast.Subscript) and above.slice is inner:
            return "position", above
        if called(above) in ("range", "arange"):
            return "range", above
        if not isinstance(above, ast.BinOp | ast.UnaryOp | ast.Tuple | ast.Slice):
            break
        inner = above
    if isinstance(parent, ast.Assign) and isinstance(target := parent.targets[0], ast.Name):
        stores = [n for n in source.all(ast.Name) if isinstance(n.ctx, ast.Store)]
        if sum(n.id == target.id for n in stores) > 1:
            return "starting value", node
    return "number", node


def labels(source: Source) -> Iterator[Edit]:
    texts = [n for n in source.values() if isinstance(getattr(n, "value", None), str)]
    typed = list(dict.fromkeys(node.value for node in texts))
    known = dict.fromkeys(source.labels)
    for table in _tables(source):
        value = source.known.get(table)
        if isinstance(value, Mapping) or hasattr(value, "index") and hasattr(value, "keys"):
            known |= dict.fromkeys(key for key in list(value.keys())[:30] if isinstance(key, str))
    for node in texts:
        old, parent = node.value, source.parent[node]
        is_key = isinstance(parent, ast.Dict) and node in parent.keys
        others = dict.fromkeys([old.lower(), old.capitalize(), old.strip()], 4.4)
        others |= {text: 4.0 + is_key for text in typed if (text in known) == (old in known)}
        if old in known or isinstance(parent, ast.Subscript):
            others |= {text: 3.9 if text in typed else 3.3 for text in known}
        others |= {text: 2.4 for family in _OPTIONS if old in family for text in family}
        for text, cost in others.items():
            if text != old:
                cost -= 1.4 * _likeness(old, text) if old and text else 0
                yield source.replace(node, repr(text), cost, "label")
        for name in source.variables(node) if not is_key else []:
            cost = 1.6 if name in source.unused or name == old else 4.8
            yield source.replace(node, name, cost, "typed-in text")


def entries(source: Source) -> Iterator[Edit]:
    """An entry too many or too few in a dictionary or a list of labels."""
    for node in source.all(ast.Dict):
        pairs = [(k, v) for k, v in zip(node.keys, node.values, strict=True) if k is not None]
        keys = [getattr(key, "value", None) for key, _ in pairs]
        for i, (key, value) in enumerate(pairs):
            start, end = source.span(key)[0], source.outer_span(value)[1]
            gone = put(start, end, "**{}")
            yield Edit(3.9, "extra item", key.lineno, gone, source.of(pairs[i][0]))
        if pairs and set(keys) <= set(source.labels):
            place = source.span(node)[0] + 1
            for label in (label for label in source.labels if label not in keys):
                near = max(_likeness(label, str(key)) for key in keys)
                for number in (0, 1):
                    added = put(place, place, f"{label!r}: {number}, ")
                    yield Edit(3.8 - near + number / 5, "missing item", node.lineno, added)
    for node in source.all(ast.List | ast.Tuple):
        if not node.elts or isinstance(node.ctx, ast.Store):
            continue
        (start, _), (_, end) = source.span(node.elts[0]), source.outer_span(node.elts[-1])
        texts = [getattr(item, "value", None) for item in node.elts]
        by_label = set(map(str, texts)) <= set(source.labels)
        for item in map(repr, source.labels) if by_label else ["0", "1", *source.variables(node)]:
            cost = 3.2 if item in source.unused else 4.0 if by_label else 5.0
            yield Edit(cost, "missing item", node.lineno, put(end, end, f", {item}"))
            if not by_label:
                yield Edit(cost, "missing item", node.lineno, put(start, start, f"{item}, "))
    for node in source.all(ast.List):
        if not node.elts:
            for item in ["0", "1", *source.variables(node)]:
                yield source.replace(node, f"[{item}]", 3.6, "starting value")


def whole_terms(source: Source) -> Iterator[Edit]:
    """A variable where the student wrote something longer."""
    for node in source.values():
        if isinstance(node, ast.BinOp | ast.Subscript | ast.Call | ast.Attribute):
            inside = names_in(node)
            for name in source.variables(node):
                if name not in inside:
                    cost = 2.9 if name in source.unused else 5.3
                    yield source.replace(node, name, cost, "quantity")
            if isinstance(node, ast.Subscript) or called(node) == "len":
                for size, extra in _sizes(source, node):
                    yield source.replace(node, size, 4.6 + extra, "quantity")


MAKERS = [variables, exchanged_variables, numbers, labels, entries, whole_terms]
