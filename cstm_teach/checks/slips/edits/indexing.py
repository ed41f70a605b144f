"""Slips in positions, ranges, slices and axes."""

import ast
from collections.abc import Iterator
from itertools import combinations, product
from typing import Any

from cstm_teach.checks.slips.kinds import ARRAY, COLLECTION, LIST, MANY, NUMBER, SEQUENCE
from cstm_teach.checks.slips.source import Source
from cstm_teach.checks.slips.syntax import Edit, around, called, names_in, put

_RANGES = ("range", "arange")
_REDUCTIONS = (
    "sum mean max min argmax argmin idxmax idxmin cumsum cumprod prod any all std var diff"
)
_ALSO_TAKE_AN_AXIS = (
    "concatenate",
    "concat",
    "stack",
    "append",
    "delete",
    "repeat",
    "sort",
    "norm",
    "quantile",
)


def off_by_one(source: Source) -> Iterator[Edit]:
    for node in source.values():
        parent = source.parent[node]
        if not source.is_only_a_count(node) or getattr(parent, "arg", "") == "axis":
            continue
        in_sum = isinstance(getattr(parent, "op", None), ast.Add | ast.Sub | ast.USub)
        if in_sum and not isinstance(parent, ast.AugAssign):
            continue  # the whole sum is tried
        cost, kind, about = 2.4, "off by one", node
        if called(parent) in _RANGES:
            cost, kind, about = 1.5, "range", parent
        elif isinstance(parent, ast.Slice):
            cost, kind, about = 1.7, "slice", source.holder(node, ast.Subscript)
        elif source.is_position(node):
            is_typed = isinstance(node, ast.Constant | ast.UnaryOp)
            cost, kind = 1.7, "position" if is_typed else kind
            cost += 0.7 * _is_a_label(source, node)
            about = source.holder(node, ast.Subscript)
        elif called(parent) in ("pop", "insert", "delete"):
            cost, about = 1.5, parent
        elif isinstance(node, ast.Constant):
            continue  # see `literals`
        elif isinstance(getattr(parent, "op", None), ast.Pow) or called(node) == "len":
            cost = 1.9
        elif isinstance(parent, ast.Compare) and node is not parent.left:
            cost, about = 1.9, parent
        elif isinstance(parent, ast.Assign) and isinstance(node, ast.BinOp):
            cost = 1.8
        for form, extra in (("$ + 1", 0), ("$ - 1", 0), ("$ + 2", 1.6), ("$ - 2", 1.6)):
            yield source.wrap(node, form, cost + extra, kind)._replace(about=source.of(about))
        if kind == "position":
            for number in ("0", "-1", *source.counters(node)):
                yield source.replace(node, number, 2.1, kind, about)


def _is_a_label(source: Source, node: Any) -> bool:
    """Such as `SICK` after `HEALTHY, SICK = 0, 1`: a name for a position, and not a counter."""
    unpacked = (each.targets[0] for each in source.all(ast.Assign))
    return any(
        getattr(node, "id", 0) in names_in(t, ast.Store) for t in unpacked if hasattr(t, "elts")
    )


def ranges(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.Call):
        if called(node) == "enumerate" and len(node.args) == 1 and not node.keywords:
            yield source.add_argument(node, "1", 2.0, "range")
        if called(node) not in _RANGES or not node.args:
            continue
        ends = [source.unit(argument) for argument in node.args]
        start, stop, *step = ["0", *ends] if len(ends) == 1 else ends
        shifts = [(1, 0, 1.6), (1, 1, 1.6), (-1, -1, 1.8), (-1, 1, 2.4), (1, -1, 2.4)]
        forms = [([f"{start} + {a}", f"{stop} + {b}", *step], cost) for a, b, cost in shifts]
        forms += [([stop], 2.2), ([start, stop, "-1"], 2.2), ([f"{stop} - 1", "-1", "-1"], 3.0)]
        for name in source.counters(node):
            forms += [([name, stop], 3.2), ([f"{name} + 1", stop], 3.0)]
            forms += [([name, f"{name} + {stop}"], 3.2), ([start, f"{start} + {stop}"], 2.6)]
        for arguments, cost in forms:
            text = f"{source.of(node.func)}({', '.join(arguments)})"
            yield source.replace(node, text, cost, "range")


def loops(source: Source) -> Iterator[Edit]:
    for loop in source.all(ast.For | ast.comprehension):
        node, kinds = loop.iter, source.kinds
        forms = ["range($)"] if kinds.was(node, NUMBER) else ["range(len($))", "enumerate($)"]
        if kinds.was(node, ("dict", "labelled")):
            forms += ["$.items()", "$.values()", "$.keys()", "$.index", "$.to_numpy()"]
        if isinstance(node, ast.Tuple):
            forms += ["zip(*$)", "range(*$)"]
        yield from (source.wrap(node, form, 2.0, "looped over") for form in forms)
        if called(node) == "range" and node.args:
            last = node.args[-1]
            yield source.wrap(last, "len($)", 1.9, "looped over")
            if called(last) == "len" and last.args:
                yield source.replace(node, source.of(last.args[0]), 2.1, "looped over")
        elif kinds.was(node, ("list", "dict", "set")):
            yield source.wrap(node, "list($)", 1.8, "changed while looping")
        look_up = f"{source.of(node)}.index({source.of(loop.target)})"
        for call in (each for each in source.all(ast.Call) if source.of(each) == look_up):
            edit = source.replace(call, "_i", 1.5, "first equal")
            named = around(*source.span(loop.target), "_i, (", ")")
            counted = around(*source.span(node), "enumerate(", ")")
            yield edit._replace(splices=edit.splices + named + counted)


def _bounds(source: Source, bound: Any) -> list[tuple[str, float]]:
    if bound is None:
        return [("", 0), ("1", 0.9), ("-1", 0.9)]
    text = source.unit(bound)
    return [(text, 0), ("", 0.9), (f"{text} + 1", 1), (f"{text} - 1", 1)]


def slices(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.Slice):
        about = source.holder(node, ast.Subscript)
        if not (node.lower or node.upper):
            yield from (source.replace(node, cut, 1.8, "slice", about) for cut in ("1:", ":-1"))
            cost = 1.6 if isinstance(about.ctx, ast.Store) else 2.8
            for entry in ("0", "-1", *source.counters(node)):
                yield source.replace(node, entry, cost, "whole for part", about)
        step = f":{source.of(node.step)}" if node.step else ""
        lowers, uppers = _bounds(source, node.lower), _bounds(source, node.upper)
        forms = [
            (f"{a}:{b}{step}", 1 + x + y) for (a, x), (b, y) in product(lowers, uppers) if x + y
        ]
        lower, upper = lowers[0][0], uppers[0][0]
        forms += [(f"{upper}:{lower}", 2.2), (f"{lower}:{upper}:-1", 2.8), (upper or lower, 2.8)]
        forms += [(f"{lower}:{lower} + {upper}", 1.9)] if lower and upper else []
        forms += [(f"{lower}:{upper}", 2.2)] if step else []
        forms += [(f"-{upper}:", 2.6)] if upper and not lower else []
        for name in source.counters(node):
            forms += [(f"{name}:{upper}", 3.2), (f"{lower}:{name}", 3.2)]
        yield from (source.replace(node, text, cost, "slice", about) for text, cost in forms)


def _rearranged(source: Source, node: Any, parts: list[Any]) -> Iterator[Edit]:
    """The same positions, ordered or punctuated another way."""
    whole, index = source.unit(node.value), source.of(node.slice)
    if len(parts) == 2 and source.kinds.was(node.value, LIST | {"vector"}):
        run = ":".join(map(source.of, parts))
        yield source.replace(node.slice, run, 1.8, "comma for colon", node)
    if len(parts) > 1 and source.kinds.was(node.value, "vector"):
        yield source.replace(node.slice, f"[{index}]", 1.9, "several entries", node)
    if (
        len(parts) == 2
        and isinstance(parts[0], ast.Slice)
        and source.of(parts[0]) == source.of(parts[1])
    ):
        places = f"_np.arange(len({whole}))[{source.of(parts[0])}]"
        yield source.replace(node.slice, f"{places}, {places}", 2.0, "block", node)
    for turn in (1, -1) * (len(parts) == 3):
        turned = ", ".join(map(source.of, parts[turn:] + parts[:turn]))
        yield source.replace(node.slice, turned, 2.2, "rows and columns", node)
    if source.kinds.was(node.slice, ARRAY) and source.kinds.was(node.value, ARRAY):
        yield source.swap(node.value, node.slice, 1.9, "order")
    for one, other in combinations(parts[:4], 2):
        edit = source.swap(one, other, 1.7, "rows and columns")
        yield edit._replace(about=source.of(node))
    if isinstance(node.value, ast.Subscript):
        inner: Any = node.value
        yield source.swap(inner.slice, node.slice, 1.8, "rows and columns")._replace(
            about=source.of(node)
        )
        joined = index
        while isinstance(inner, ast.Subscript):
            joined, inner = f"{source.of(inner.slice)}, {joined}", inner.value
            yield source.replace(node, f"{source.unit(inner)}[{joined}]", 1.8, "chained")


def subscripts(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.Subscript):
        whole, index = source.unit(node.value), source.of(node.slice)
        parts = getattr(node.slice, "elts", [node.slice])
        kind = "slice" if isinstance(node.slice, ast.Slice) else "part for whole"
        cut = put(source.outer_span(node.value)[1], source.span(node)[1], "")
        if source.kinds.was(node.slice, "mask"):
            yield Edit(1.35, "filter", node.lineno, cut, index)
        yield Edit(2.3, kind, node.lineno, cut, source.of(node))
        yield from _rearranged(source, node, parts)
        if source.kinds.may_be(node.value, "grid"):
            forms = [f":, {index}", f"{index}, {index}"]
            for extra in ("0", "1", "-1", *source.counters(node)):
                forms += [f"{index}, {extra}", f"{extra}, {index}"]
            forms += [f"{index}, {index}"] if len(parts) == 1 else [source.of(p) for p in parts]
            for i, form in enumerate(forms):
                first = "rows and columns" if len(parts) == 1 else "missing axis"
                kind = "whole for part" if i else first
                yield source.replace(node.slice, form, 3.0 if i else 1.9, kind, node)
            if isinstance(node.slice, ast.Slice):
                yield source.replace(node.slice, f"{index}, {index}", 1.8, "rows only", node)
        for part in parts:
            if not isinstance(part, ast.Slice) and source.kinds.may_be(part, "int"):
                text = source.unit(part)
                for form in (f"{text}:", f":{text}", f":{text} + 1", ":", "1:", ":-1"):
                    yield source.replace(part, form, 3.1, "part for whole", node)
            if source.of(part) == "-1":
                yield source.replace(part, "1:", 2.3, "R's minus", node)
            if source.kinds.was(part, "float"):
                yield source.wrap(part, "int($)", 1.6, "decimal position")
            if source.kinds.was(part, "vector") and not source.kinds.was(part, ("whole", "mask")):
                yield source.wrap(part, "$.astype(int)", 1.6, "decimal position")
        if source.kinds.was(node.value, "labelled"):
            yield source.replace(node, f"{whole}.iloc[{index}]", 1.8, "label or position")
            yield source.replace(node, f"{whole}.loc[{index}]", 1.9, "label or position")
        if source.kinds.was(node.value, "function"):
            yield source.replace(node, f"{whole}({index})", 1.2, "square for round")
            yield source.replace(node, f"{whole}([{index}])", 1.2, "square for round")
        if source.kinds.was(node.value, "dict") and isinstance(node.ctx, ast.Load):
            yield source.replace(node, f"{whole}.get({index}, 0)", 2.4, "missing key")
        if isinstance(node.ctx, ast.Load) and len(parts) == 1 and kind != "slice":
            kind = (
                "values for test" if source.kinds.was(node.slice, "mask") else "position for item"
            )
            yield source.replace(node, f"({index})", 2.8, kind)


def neighbours_left_out(source: Source) -> Iterator[Edit]:
    """`x[:, 1]`, where it should be added to `x[:, 0]`."""
    for node in source.all(ast.Constant):
        entry = source.holder(node, ast.Subscript)
        if type(node.value) is int and source.is_position(node) and type(entry.ctx) is ast.Load:
            if isinstance(source.parent[node], ast.Slice):
                continue
            (start, end), (first, last) = source.span(entry), source.span(node)
            for other in (node.value - 1, node.value + 1)[not node.value :]:
                beside = f"{source.text[start:first]}{other}{source.text[last:end]}"
                yield source.wrap(entry, f"$ + {beside}", 3.3, "neighbour")


def parts_of_wholes(source: Source) -> Iterator[Edit]:
    kinds = source.kinds
    for node in source.values():
        if isinstance(node, ast.Constant) or not kinds.of(node):
            continue
        if called(source.parent[node]) == "len" and not kinds.was(node, ("grid", "nested")):
            continue
        forms: list[tuple[str, float, str]] = []
        is_indexed = source.is_indexed(node)
        if kinds.was(node, SEQUENCE):
            cost = 2.3 + 0.7 * is_indexed
            forms += [(f"$[{cut}]", cost, "one too many") for cut in ("1:", ":-1")]
            forms += [("$[1:-1]", cost + 0.8, "one too many")]
            # To run a loop backwards can undo a slip inside it.
            forms += [("$[::-1]", cost + 0.5, "reversed")] * (called(node) != "range")
            forms += [(f"$[{i}]", cost + 0.3, "whole for part") for i in (0, -1, 1)]
            for name in source.counters(node):
                forms += [(f"$[{name}]", cost - 0.2, "whole for part")]
                forms += [
                    (f"$[{cut}]", cost + 1, "whole for part")
                    for cut in (f":{name}", f"{name}:", f"{name} - 1")
                ]
        if kinds.was(node, "grid"):
            forms += [("$.T", 2.0 + is_indexed, "rows and columns")]
            cuts = ("0", "1", "-1", ":-1", "1:", *source.counters(node))
            forms += [(f"$[:, {cut}]", 3.0 + is_indexed, "whole for part") for cut in cuts]
            forms += [("$[:-1, :-1]", 3.2, "whole for part")]
        meets_a_table = source.raised or kinds.was(source.parent[node], "grid")
        if kinds.was(node, "vector") and meets_a_table:
            forms += [("_np.asarray($)[:, None]", 2.4, "lined up")]
        if kinds.was(node, ARRAY | LIST) and not is_indexed:
            forms += [
                ("_np.append(0, $)", 3.8, "missing item"),
                ("_np.append(1, $)", 3.8, "missing item"),
            ]
        if not is_indexed:
            forms += [(f"$[{label!r}]", 3.0, "whole for part") for label in kinds.labels(node)]
        for name in source.variables(node):
            if kinds.was(node, ("int", "text")) and kinds.was(name, COLLECTION - {"set"}):
                cost = 2.5 if isinstance(node, ast.Name) or called(node)[:3] == "arg" else 3.6
                forms += [(f"{name}[$]", cost, "position for item")]
                forms += [(f"{name}.index[$]", cost, "position for item")] * kinds.was(
                    name, "labelled"
                )
            if kinds.was(name, LIST | {"text"}) and not kinds.was(node, MANY):
                forms += [(f"{name}.index($)", 3.6, "position for item")]
            if kinds.was(node, ("dict", "labelled")) and kinds.was(name, ("text", "list")):
                forms += [(f"$[{name}]", 2.5, "whole for part")]
        yield from (source.wrap(node, *form) for form in forms)


def axes(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.Call):
        named = next((word.value for word in node.keywords if word.arg == "axis"), None)
        unnamed = node.args[not source.is_method(node) :][:1]
        if called(node) in _REDUCTIONS.split() and isinstance(node.func, ast.Attribute):
            subject = node.func.value if source.is_method(node) else (node.args or [node])[0]
            # Someone who gives a number to `np.std` of a plain list did not mean an axis by it.
            unnamed *= source.kinds.may_be(subject, ("grid", "nested"))
            named = named or next((n for n in unnamed if isinstance(n, ast.Constant)), None)
        if isinstance(named, ast.List):
            yield source.wrap(named, "tuple($)", 1.2, "list for tuple")
        if named is not None:
            for axis in ("0", "1", "2", "None", "(1, 2)", "(0, 1)", "(0, 2)"):
                yield source.replace(
                    named, axis, 1.4 + 0.1 * len(axis), "axis", source.parent[named]
                )
            yield source.add_argument(node, "keepdims=True", 2.0, "lined up")
        elif called(node) in _ALSO_TAKE_AN_AXIS and source.is_module(node.func):
            for axis in ("0", "1", "2"):
                yield source.add_argument(node, f"axis={axis}", 1.6, "no axis")
        elif called(node) in _REDUCTIONS.split():
            for axis in ("0", "1", "(1, 2)", "1, keepdims=True"):
                if isinstance(node.func, ast.Name) and node.args:
                    text = f"_np.{called(node)}({source.unit(node.args[0])}, axis={axis})"
                    if source.kinds.may_be(node.args[0], "grid"):
                        yield source.replace(node, text, 2.0, "no axis")
                else:
                    yield source.add_argument(node, f"axis={axis}", 1.7, "no axis")


GENERATORS = [
    off_by_one,
    ranges,
    loops,
    slices,
    subscripts,
    neighbours_left_out,
    parts_of_wholes,
    axes,
]
