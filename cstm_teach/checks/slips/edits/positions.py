"""Edits to indices, slices, ranges and sizes."""

import ast
from collections.abc import Iterator
from typing import Any

from cstm_teach.checks.slips.source import Edit, Source, put
from cstm_teach.checks.slips.syntax import called, names_in

_COUNTING = ("range", "arange", "zeros", "ones", "empty", "eye", "pop", "reshape", "matrix_power")
_PIECES = {"[1:]": 3.4, "[:-1]": 3.4, "[-1]": 4.0, "[0]": 4.1, "[1]": 5.2, "[1:-1]": 4.8}
_COLUMNS = {"[:, :-1]": 5.0, "[:, 0]": 5.3, "[:, 1]": 5.3, "[:, -1]": 5.3, "[:-1, :-1]": 5.5}


def is_position(source: Source, node: Any) -> bool:
    """Whether the expression is, or is part of, an index, a size or an end of a range."""
    for parent in source.ancestors(node):
        if isinstance(parent, ast.Subscript):
            return node is parent.slice
        if isinstance(parent, ast.Call):
            return called(parent) in _COUNTING and node in parent.args
        if not isinstance(parent, ast.BinOp | ast.UnaryOp | ast.Tuple | ast.Slice):
            return False
        node = parent
    return False


def _counters(source: Source, node: ast.AST) -> list[str]:
    """The variables of the loops around the node."""
    loops = [n for n in source.ancestors(node) if isinstance(n, ast.For)]
    loops += [loop for n in source.ancestors(node) for loop in getattr(n, "generators", [])]
    names = [name for loop in loops for name in names_in(loop.target, ast.Store)]
    for loop in (n for n in source.ancestors(node) if isinstance(n, ast.While)):
        names += [name for name in names_in(loop.test) if name in source.variables(node)]
    return names


def off_by_one(source: Source) -> Iterator[Edit]:
    for node in source.values():
        parent = source.parent[node]
        if isinstance(node, ast.Constant | ast.Tuple | ast.List | ast.UnaryOp):
            continue
        is_power = isinstance(getattr(parent, "op", 0), ast.Pow) and parent.right is node  # type: ignore[attr-defined]
        counts = (
            called(node) in ("len", "argmax", "argmin", "searchsorted", "index")
            or getattr(node, "id", None) in _counters(source, node)
            or getattr(node, "attr", "") in ("cycle", "size")
        )
        whole = is_position(source, node) and not isinstance(parent, ast.BinOp)
        if whole or is_power or counts:
            for form in ("$ + 1", "$ - 1"):
                yield source.wrap(node, form, 2.2 if whole else 2.6, "off by one")
        if whole:
            for name in source.variables(node):
                cost = 3.2 if name in source.unused else 5.2
                yield source.wrap(node, f"$ + {name}", cost, "position")
                yield source.wrap(node, f"$ - {name}", cost + 0.3, "position")
            yield source.wrap(node, "-$", 4.5, "position")
            yield source.wrap(node, "int($)", 3.5, "position")


def ranges(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.Call):
        if called(node) == "enumerate" and len(node.args) == 1:
            end = source.span(node.args[0])[1]
            yield Edit(2.4, "range", node.lineno, put(end, end, ", 1"), source.of(node))
        if called(node) not in ("range", "arange") or not 1 <= len(node.args) <= 2:
            continue
        *first, stop = map(source.unit, node.args)
        start, function = (first or ["0"])[0], source.of(node.func)
        for cost, low, high in [(2.1, 1, 1), (2.1, -1, -1), (2.2, 1, 0), (3, -1, 1), (3, 1, -1)]:
            text = f"{function}({start} + {low}, {stop} + {high})"
            if first or low > 0:
                yield source.replace(node, text, cost, "range")
        yield source.wrap(node, "$[::-1]", 4.2, "range")
        for name in source.variables(node):
            yield source.replace(node, f"{function}({name}, {stop})", 4.8, "range")
            yield source.replace(node, f"{function}({name} + 1, {stop})", 4.8, "range")


def slices(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.Slice):
        low, high = (source.unit(end) if end else "" for end in (node.lower, node.upper))
        step = f":{source.of(node.step)}" if node.step else ""
        others = {f":{high}": 2.6, f"{low}:": 2.6, f"{low or 1}:{high}": 2.6}
        others |= {f"{low}:{high or -1}": 2.6, "1:": 2.7, ":-1": 2.7, ":": 3.0}
        if high:
            others |= {f"{low or 0} + {n}:{high} + {n}": 2.6 for n in (1, -1)}
        for text, cost in others.items():
            if text != f"{low}:{high}":
                yield source.replace(node, text + step, cost, "slice", _picked(source, node))
        for end in filter(None, (low, high)):
            yield source.replace(node, end, 3.8, "slice", _picked(source, node))


def _picked(source: Source, node: ast.AST) -> ast.AST:
    return next(n for n in source.ancestors(node) if isinstance(n, ast.Subscript))


def indices(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.Subscript):
        index, text = node.slice, source.of(node.slice)
        if isinstance(node.ctx, ast.Load):
            splice = put(source.outer_span(node.value)[1], source.span(node)[1], "")
            yield Edit(3.3, "part for whole", node.lineno, splice, source.of(node))
        if isinstance(index, ast.Tuple) and len(index.elts) >= 2:
            for first, second in zip(index.elts, index.elts[1:], strict=False):
                yield source.swap(first, second, 2.3, "rows and columns")._replace(
                    about=source.of(node)
                )
            for part in index.elts:
                yield source.replace(part, ":", 4.2, "part for whole", node)
                yield source.replace(index, source.of(part), 4.4, "position", node)
        elif not isinstance(getattr(index, "value", None), str):
            yield source.replace(index, f":, {text}", 2.9, "rows and columns", node)
            yield source.replace(index, f"{text}, {text}", 4.5, "position", node)
        if isinstance(node.value, ast.Subscript):
            yield source.swap(node.value.slice, index, 2.6, "rows and columns")._replace(
                about=source.of(node)
            )
        for part in index.elts if isinstance(index, ast.Tuple) else [index]:
            if not isinstance(part, ast.Slice) and not isinstance(getattr(part, "value", 0), str):
                for form in ("{}:", ":{}", ":{} + 1"):
                    yield source.replace(part, form.format(source.unit(part)), 4.3, "slice", node)
                for number in ("0", "-1"):
                    yield source.replace(part, number, 4.0, "position", node)


def missing_indices(source: Source) -> Iterator[Edit]:
    for node in source.values():
        if not isinstance(node, ast.Name | ast.Subscript | ast.Call | ast.BinOp | ast.Attribute):
            continue
        if is_position(source, node) or called(node) in ("len", "Model", "Reward"):
            continue
        extra = 0 if isinstance(node, ast.Name) else 0.5
        for piece, cost in (_PIECES | _COLUMNS).items():
            yield source.wrap(node, f"${piece}", cost + extra, "whole for part")
        for counter in _counters(source, node):
            if counter != getattr(node, "id", None):
                yield source.wrap(node, f"$[{counter}]", 3.2 + extra, "whole for part")
                yield source.wrap(node, f"$[{counter} - 1]", 4.4 + extra, "whole for part")
                yield source.wrap(node, f"$[:, {counter}]", 4.8 + extra, "whole for part")
        if isinstance(node, ast.Name | ast.Call):
            for name in source.variables(node):
                if name != getattr(node, "id", None):
                    yield source.wrap(node, f"{name}[$]", 4.6 + extra, "position for item")
            yield source.wrap(node, "$[:, None]", 3.9 + extra, "rows and columns")
        yield source.wrap(node, "$.T", 3.3 + extra, "rows and columns")
        yield source.wrap(node, "$[::-1]", 4.8 + extra, "order")


MAKERS = [off_by_one, ranges, slices, indices, missing_indices]
