"""Slips in which function is called, and with what."""

import ast
import builtins
import inspect
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import combinations
from typing import Any

import numpy as np

from cstm_teach.checks.slips.edits.ingredients import ingredients
from cstm_teach.checks.slips.kinds import ARRAY, COLLECTION, LIST, MANY, NUMBER
from cstm_teach.checks.slips.source import Source
from cstm_teach.checks.slips.syntax import Edit, called, put

_FAMILIES = [
    family.split()
    for family in """
sum mean cumsum prod max min median len
cumsum cumprod diff | prod cumprod
max min argmax argmin idxmax idxmin
max maximum | min minimum | maximum minimum | sort argsort | sort sorted | sorted reversed
sort reverse | sort_values sort_index | any all | sum any all | std var mean | quantile percentile
exp log sqrt | log log10 log2 | round floor ceil int float | zeros ones eye empty | diag diagonal
zeros_like ones_like | dot multiply outer | power matrix_power | inv transpose | arange linspace
allclose isclose array_equal | append extend add | pop remove | index count find | copy deepcopy
keys values items index columns | loc iloc | shape size | upper lower title capitalize
strip lstrip rstrip split | isalpha isdigit isalnum isupper islower | startswith endswith
pdf cdf ppf sf | normal lognormal gamma beta uniform | list tuple set | str int | range arange
cycle time years in_state | per_year per_cycle on_entry at_start | repeat tile
hstack vstack column_stack stack concatenate
""".replace("|", "\n").splitlines()
]
_OPTIONS = {
    "sort sorted": ["reverse=True"],
    "sort_values": ["ascending=False"],
    "std var": ["ddof=1", "ddof=0"],
    "searchsorted": ["side='right'"],
    "digitize": ["right=True"],
    "isclose allclose": ["atol=1e-9, rtol=1e-9", "atol=0"],
    "diff": ["prepend=0"],
    "drop": ["axis=1"],
    "get pop": ["0"],
    "psa": ["on_invalid='drop'"],
    "Model": ["counting='end'", "counting='start'", "counting='half_cycle'", "counting='all'"],
    "Reward": ["discount_one_offs='cycle_start'"],
}
_STEPS = [
    (MANY, "many for one", 2.6, "_np.sum($) _np.mean($) len($)"),
    (MANY, "many for one", 3.2, "_np.max($) _np.min($) _np.prod($) _np.argmax($)"),
    (("mask", "list"), "many for one", 2.2, "_np.all($) _np.any($)"),
    (("grid",), "many for one", 2.9, "$.sum(axis=0) $.sum(axis=1) $.sum(axis=(1,2))"),
    (("grid",), "many for one", 3.3, "$.mean(axis=0) $.mean(axis=1) $.max(axis=1)"),
    (MANY, "missing step", 3.2, "_np.cumsum($) _np.cumprod($) _np.diff($) _np.diag($)"),
    (LIST, "list for array", 1.9, "_np.array($)"),
    (LIST | {"set", "dict"}, "unsorted", 2.9, "sorted($) sorted($,reverse=True)"),
    (("labelled",), "unsorted", 2.8, "$.sort_values()"),
    (("labelled",), "label or position", 2.5, "$.to_numpy() $.index"),
    (("dict",), "looped over", 2.2, "list($.values()) list($.items())"),
    (LIST, "repeats", 3.0, "list(dict.fromkeys($))"),
    (("tuple", "set", "text", "other", "vector"), "type", 2.9, "list($)"),
    (("list",), "type", 3.0, "tuple($) ''.join($)"),
    (("text",), "type", 2.7, "int($) float($)"),
    (("text",), "missing step", 2.8, "$.lower() $.upper() $.strip() $.split() len($)"),
    (NUMBER, "type", 3.7, "str($)"),
    (("float",), "type", 3.4, "int($) round($) _np.ceil($)"),
]


def _exists(source: Source, node: Any, name: str) -> str | None:
    """How the function called `name` is written, where `node` names another."""
    if isinstance(node, ast.Attribute) and not (name == "len" and source.is_module(node)):
        return f"{source.unit(node.value)}.{name}"
    if name in source.known or hasattr(builtins, name):
        return name
    return f"_np.{name}" if hasattr(np, name) else None


def other_functions(source: Source) -> Iterator[Edit]:
    own = [
        name
        for name, value in source.known.items()
        if inspect.isfunction(value) and value.__module__ in ("__main__", None)
    ][-12:] + [function.name for function in source.all(ast.FunctionDef)]
    for node in source.all(ast.Attribute | ast.Name):
        is_called = getattr(source.parent[node], "func", None) is node
        if isinstance(node, ast.Name) and not is_called:
            continue
        old = node.attr if isinstance(node, ast.Attribute) else node.id
        names = {
            new: 2.0 + 0.04 * i for each in _FAMILIES if old in each for i, new in enumerate(each)
        }
        if isinstance(node, ast.Attribute) and not source.kinds.of(
            source.parent[node] if is_called else node
        ):
            usual = [name for family in _FAMILIES for name in family]
            names |= dict.fromkeys(get_close_matches(old, usual, 2), 2.2)
        for new, cost in names.items():
            if new != old and (text := _exists(source, node, new)):
                yield source.replace(node, text, cost, "function")
        if old == "size" and isinstance(node, ast.Attribute):
            for axis in "01":
                yield source.replace(
                    node, f"{source.unit(node.value)}.shape[{axis}]", 2.0, "function"
                )
        if isinstance(node, ast.Attribute):
            if source.of(node.value) == "math":
                yield source.replace(node, f"_np.{old}", 1.5, "function")
            elif source.kinds.of(node.value):
                yield source.replace(node, source.unit(node.value), 2.4, "extra step")
                yield source.replace(node, f"{source.unit(node.value)}[{old!r}]", 2.6, "function")
            continue
        kind = (
            "notebook variable" if old in own and source.function(node) is not source.tree else ""
        )
        for name in source.variables(node):
            if name != old and source.kinds.was(name, "function"):
                yield source.replace(node, name, 1.4, kind or "variable")
        if old in source.bound(source.function(node)) and hasattr(builtins, old):
            yield source.replace(node, f"__builtins__[{old!r}]", 0.9, "hides a function")
        if old in own:
            yield from (source.replace(node, new, 2.5, "function") for new in own if new != old)


def _missing_steps(source: Source, node: Any) -> Iterator[Edit]:
    if called(node) == "range" and isinstance(source.parent[node], ast.For):
        return  # to sort it would only run the loop backwards
    for kinds, kind, cost, forms in _STEPS:
        wipes_it_out = kinds == ("float",) and source.kinds.may_be_a_share(node)  # int(0.3)
        if source.kinds.was(node, kinds) and not wipes_it_out:
            yield from (source.wrap(node, form, cost, kind) for form in forms.split())


def extra_and_missing_steps(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.Call):
        is_rounding = called(node) in ("round", "int", "around", "floor", "ceil")
        kept = [node.func.value] if source.is_method(node) else node.args[:2]
        if called(node) in ("dict", "copy", "deepcopy"):
            kept = []  # without the copy, code can come right by changing what it was given
        for i, part in enumerate(kept):
            cost, kind = (1.6, "rounding") if is_rounding and not i else (2.5 + i / 2, "extra step")
            cost += 0.1 * (called(node) in ("list", "tuple", "array", "float"))  # seldom harmful
            yield source.replace(node, source.unit(part), cost, kind, node.func)
        holder = source.parent[node]
        if called(node) in ("where", "nonzero") and isinstance(holder, ast.Subscript) and kept:
            yield source.replace(holder, source.unit(kept[0]), 2.5, "extra step", node.func)
        end = source.outer_span(node.func)[1]
        is_an_item = source.holder(node, ast.List | ast.Tuple) is not None
        if is_an_item and source.text[end:].lstrip(" ")[:1] in "\n#":
            yield Edit(0.9, "missing comma", source.line_at(end), put(end, end, ","))
        elif source.kinds.was(node.func, COLLECTION | NUMBER) and node.args:
            inside = ", ".join(map(source.of, node.args))
            whole = source.unit(node.func)
            yield source.replace(node, f"{whole}[{inside}]", 1.0, "round for square", node.func)
            yield source.replace(node, f"{whole} * ({inside})", 1.2, "missing *", node.func)
        elif isinstance(node.func, ast.BinOp | ast.Constant):
            yield Edit(1.0, "missing *", node.lineno, put(end, end, " * "), source.unit(node.func))
        if called(node) == "append" and len(node.args) == 2:
            rows = f"_np.vstack([{', '.join(map(source.of, node.args))}])"
            yield source.replace(node, rows, 1.9, "flattens", node.func)
        if called(node) in ("eye", "identity"):
            yield source.wrap(node, "0 * $", 2.2, "function")._replace(about=source.of(node.func))
        if called(node) in ("sort", "reverse") and source.is_method(node):
            given = ", ".join(map(source.of, [node.func.value, *node.keywords]))
            new = f"sorted({given})" if called(node) == "sort" else f"{given}[::-1]"
            if not isinstance(source.parent[node], ast.Expr):
                yield source.replace(node, new, 1.2, "gives None", node.func)
        if source.is_method(node) and not source.kinds.of(node):
            rest = "".join(f", {source.of(each)}" for each in [*node.args, *node.keywords])
            for prefix in ("", "_np."):
                text = f"{prefix}{called(node)}({source.of(node.func.value)}{rest})"
                yield source.replace(node, text, 2.0, "function", node.func)
            if not rest:
                yield source.replace(node, source.of(node.func), 1.6, "not a function", node.func)
    for node in source.values():
        if isinstance(node, ast.Constant):
            continue
        yield from _missing_steps(source, node)
        if source.kinds.was(node, "function") and not isinstance(node, ast.Lambda):
            yield source.wrap(node, "$()", 1.0, "not called")
            for name in source.variables(node) + (["t"] if source.holder(node, ast.Lambda) else []):
                yield source.wrap(node, f"$({name})", 1.8, "not called")
        is_added = isinstance(source.parent[node], ast.BinOp | ast.AugAssign)
        if is_added and not source.kinds.was(node, ARRAY) and source.has_lists:
            yield source.wrap(node, "[$]", 2.4, "item for list")
            yield source.wrap(node, "($,)", 2.5, "item for list")
    for node in source.all(ast.Expr):
        if isinstance(node.value, ast.Attribute):
            yield source.wrap(node.value, "$()", 1.0, "not called")
    for node in source.all(ast.BinOp):
        for side in (node.left, node.right):
            if source.kinds.was(side, "function"):
                (start, stop), end = source.span(node), source.span(side)[1]
                text = f"{source.text[start:end]}(_t){source.text[end:stop]}"
                yield source.replace(node, f"(lambda _t: {text})", 1.5, "not called", side)


def missing_recursion(source: Source) -> Iterator[Edit]:
    for node in source.values():
        function = source.holder(node, ast.FunctionDef)
        is_part = isinstance(node, ast.BinOp | ast.Subscript) and source.holder(node, ast.Return)
        if is_part and len(function.args.args) == 1 and len(source.all(ast.Return)) > 1:
            yield source.wrap(node, f"{function.name}($)", 3.0, "no recursion")


def arguments(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.Call):
        given, name = [*node.args, *(word.value for word in node.keywords)], source.of(node.func)
        for one, other in combinations(given[:7], 2):
            yield source.swap(one, other, 1.8 + 0.05 * len(given), "argument order")._replace(
                about=name
            )
        if len(node.args) > 1:
            ends = source.outer_span(node.args[0])[0], source.outer_span(node.args[-1])[1]
            together = f"[{source.text[ends[0] : ends[1]]}]"
            yield Edit(1.7, "one argument", node.lineno, put(*ends, together), name)
            texts = [source.unit(each) for each in node.args]
            for turn in (1, -1) * (len(texts) > 2):
                turned = ", ".join(texts[turn:] + texts[:turn])
                yield Edit(2.3, "argument order", node.lineno, put(*ends, turned), name)
            if called(node) == "append":
                yield Edit(
                    1.8, "one argument", node.lineno, put(*ends, f"({together[1:-1]})"), name
                )
        whole = sorted([*node.args, *node.keywords], key=source.span)
        for i, each in enumerate(whole * (called(node) not in ("range", "arange"))):
            for kept in (whole[:i] + whole[i + 1 :], whole[:i])[: 1 + (0 < i < len(whole) - 1)]:
                text = f"{name}({', '.join(map(source.of, kept))})"
                yield source.replace(node, text, 2.5, "extra argument", each)._replace(
                    line=each.lineno
                )
        yield from _missing_arguments(source, node)
        accepted = _parameters(source, node)
        for word in node.keywords:
            related = [new for family in _FAMILIES if word.arg in family for new in family]
            for new in dict.fromkeys(related or accepted):
                if word.arg and new != word.arg:
                    start = source.span(word)[0]
                    splice = put(start, start + len(word.arg), new)
                    yield Edit(2.3, "keyword", word.lineno, splice, word.arg)


def _parameters(source: Source, call: ast.Call) -> list[str]:
    first, *rest = source.of(call.func).split(".")
    try:
        function = source.known[first]
        for name in rest:
            function = inspect.getattr_static(function, name)
        return list(inspect.signature(function).parameters)[:12]
    except (KeyError, AttributeError, TypeError, ValueError):
        return []


def _missing_arguments(source: Source, node: ast.Call) -> Iterator[Edit]:
    for names, options in _OPTIONS.items():
        if called(node) in names.split():
            yield from (
                source.add_argument(node, each, 2.1, "missing argument") for each in options
            )
    if called(node) in ("max", "min") and len(node.args) == 2:
        is_pair = all(source.kinds.was(each, ARRAY) for each in node.args)
        cost, kind = (1.2, "one array only") if is_pair else (1.6, "function")
        yield source.replace(node.func, f"_np.{called(node)}imum", cost, kind)
    if called(node) in ("max", "min", "sorted", "sort"):
        keys = ["lambda x: x[1]", "lambda x: x[0]", "len", "abs"]
        keys += [f"{source.unit(first)}.get" for first in node.args[:1]]
        for key in keys:
            yield source.add_argument(node, f"key={key}", 2.2, "compared by")
            yield source.add_argument(node, f"key={key}, reverse=True", 3.0, "compared by")
    values = [(text, rarity) for text, rarity in ingredients(source, node) if rarity <= 0.3]
    has_failed = not source.kinds.of(node)
    named = [word.arg for word in node.keywords]
    spare = [name for name in _parameters(source, node)[len(node.args) :] if name not in named]
    for text, rarity in values:
        if rarity >= 0 and not has_failed:
            continue
        if not node.keywords:
            yield source.add_argument(node, text, 3.0 + rarity, "missing argument")
        for start in (source.outer_span(each)[0] for each in node.args):
            splice = put(start, start, f"{text}, ")
            cost = 3.2 + rarity * has_failed  # a call that worked has its first arguments
            yield Edit(cost, "missing argument", node.lineno, splice, source.of(node.func))
        for name in spare:
            yield source.add_argument(node, f"{name}={text}", 3.6 + rarity, "missing argument")
    for other in source.all(ast.Call):
        for word in other.keywords if called(other) == called(node) else []:
            if word.arg not in named:
                yield source.add_argument(node, source.of(word), 2.6, "missing argument")


GENERATORS = [other_functions, extra_and_missing_steps, missing_recursion, arguments]
