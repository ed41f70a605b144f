"""Slips in what is typed in: numbers, text, starting values, and the items of a list."""

import ast
import math
import string
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import combinations, pairwise
from typing import Any

from cstm_teach.checks.slips.edits.ingredients import ingredients, results, sizes
from cstm_teach.checks.slips.kinds import NUMERIC, SEQUENCE
from cstm_teach.checks.slips.source import Source
from cstm_teach.checks.slips.syntax import Edit, called, names_in, put, root_name

_STARTS = ("0", "1", "-1", "_np.inf", "-_np.inf", "[]", "''", "()", "{}", "None", "[0]", "[1]")
_PERIODS = (4, 12, 13, 52, 365, 365.25)  # in a year
_ANSWERS = ("True", "False")
# Choices that the course's engine and numpy take as text.
_OPTIONS = [
    ("start", "end", "all", "half_cycle", "trapezoid", "simpson"),
    ("cycle_start", "cycle_end"),
    ("left", "right"),
    ("raise", "drop"),
    ("", " ", ","),
]


def _constants(source: Source, *types: type) -> list[Any]:
    return [node for node in source.all(ast.Constant) if type(node.value) in types]


def numbers(source: Source) -> Iterator[Edit]:
    typed = _constants(source, int, float)
    nearby = [node.value for node in typed]
    known = [value for value in source.known.values() if type(value) in (int, float)][-25:]
    for node in typed:
        old, is_position = node.value, source.is_position(node)
        if getattr(source.parent[node], "arg", "") == "axis":
            continue
        is_taken_from = source.text.startswith(("1 -", "1-"), source.span(node)[0])
        kind = "number" if source.function(node) is source.tree else "typed-in number"
        for text, rarity in ingredients(source, node, NUMERIC):
            cost = 2.6 + 0.7 * rarity + 0.8 * (old in (0, 1)) + 0.7 * (not text.isidentifier())
            if not is_position or source.kinds.was(text, "int"):
                yield source.replace(node, text, cost, "wrong whole" if is_taken_from else kind)
        for text, rarity in sizes(source, node) if old not in (0, 1) or is_position else []:
            yield source.replace(node, text, 2.3 + rarity, "typed-in number")
        if is_position:
            continue
        others = {old + 1: 2.3, old - 1: 2.3} if old == int(old) else {1 - old: 2.6}
        others = dict.fromkeys(known, 3.9) | dict.fromkeys(nearby, 3.0) | others
        others |= {old / 100: 2.6, old * 100: 3.2, old * 10: 3.0, old / 10: 3.0}
        others |= {0: 2.6, 1: 2.6, 2: 3.2, 0.5: 3.3, 12: 3.6}
        if isinstance(old, float) and not isinstance(source.parent[node], ast.BinOp | ast.UnaryOp):
            yield source.replace(node, f"({-old!r})", 2.5, "sign")
        if old in _PERIODS:
            others |= dict.fromkeys(_PERIODS, 2.6)
        if old in (0, 1):
            others |= {1 - old: 3.0 if is_taken_from else 1.9}
        if 0 < old < 0.1:
            others |= {1e-9: 2.7, 1e-6: 2.8}  # a tolerance
        digits = source.of(node) if isinstance(old, int) and old > 99 else ""
        for i in range(1, len(digits) * digits.isdigit()):
            others[int(digits[: i - 1] + digits[i] + digits[i - 1] + digits[i + 1 :])] = 3.0
        if old > 4:
            others |= {old * 20: 3.4}  # a number of tries
        for new, cost in others.items():
            if new != old:
                yield source.replace(node, f"({new!r})", cost, "number")
        if isinstance(old, float) and old == int(old):
            yield source.replace(node, str(int(old)), 2.5, "type")


def numbers_of_the_example(source: Source) -> Iterator[Edit]:
    """A typed-in number that is right for the lesson's own example, such as 0.03 or 1.03."""
    given = dict(source.example)
    for name, value in source.example.items():
        if isinstance(value, dict):
            given |= {f"{name}[{key!r}]": entry for key, entry in value.items()}
    for node in _constants(source, int, float):
        for text, value in given.items():
            if isinstance(value, int | float) and node.value not in (0, 1):
                forms = {text: value, f"(1 + {text})": 1 + value, f"(1 - {text})": 1 - value}
                for form in (form for form in forms if math.isclose(forms[form], node.value)):
                    yield source.replace(node, form, 1.2 + 0.7 * (form != text), "typed-in number")


def texts(source: Source) -> Iterator[Edit]:
    typed = _constants(source, str)
    nearby = list(dict.fromkeys([node.value for node in typed] + source.labels))
    loop_names = {name for loop in source.all(ast.For) for name in names_in(loop.target, ast.Store)}
    for node in typed:
        old, parent = node.value, source.parent[node]
        keys = source.kinds.labels(parent.value) if isinstance(parent, ast.Subscript) else []
        others = dict.fromkeys([] if keys else nearby[:30], 2.8) | dict.fromkeys(keys, 2.4)
        others |= dict.fromkeys(get_close_matches(old, keys or nearby, 4), 2.0)
        others |= {each: 2.0 for family in _OPTIONS if old in family for each in family}
        others |= dict.fromkeys([old.lower(), old.capitalize(), old.upper(), f"{old} "], 2.9)
        if old not in keys and "KeyError" in source.raised:
            for new in get_close_matches(old, keys, 1, 0.6):
                yield source.replace(node, repr(new), 1.0, "unknown label")
        for new, cost in others.items():
            if new != old:
                yield source.replace(node, repr(new), cost, "label")
        for name in source.variables(node):
            is_left_over = name in loop_names and not source.holder(node, ast.For)
            if name == old or (source.kinds.was(name, "text") and not is_left_over):
                yield source.replace(node, name, 1.2 if name == old else 2.1, "typed-in text")
        if isinstance(parent, ast.Compare) and isinstance(parent.ops[0], ast.In | ast.NotIn):
            for extra in [old.swapcase(), *string.ascii_lowercase, *string.digits, " "] * (
                node is not parent.left
            ):
                yield source.replace(node, repr(old + extra), 3.0, "missing letter")
        if old.replace(".", "", 1).isdigit() or old in ("True", "False", "None"):
            yield source.replace(node, old, 1.3, "type")


def starting_values(source: Source) -> Iterator[Edit]:
    loops = source.all(ast.For | ast.While)
    for node in source.all(ast.Assign):
        name, value = getattr(node.targets[0], "id", None), node.value
        later = [loop for loop in loops if loop.lineno > node.lineno]
        if not any(name in names_in(loop, ast.Store) + names_in(loop) for loop in later):
            continue
        is_typed = isinstance(value, ast.Constant | ast.UnaryOp | ast.List | ast.Tuple | ast.Dict)
        if not is_typed and not any(name in names_in(loop, ast.Store) for loop in later):
            continue
        starts = dict.fromkeys(_STARTS, 1.8)
        for other in source.variables(node):
            starts |= {other: 2.1, f"[{other}]": 2.0}
            if source.kinds.was(other, SEQUENCE):
                starts |= {f"{other}[0]": 1.9, f"[{other}[0]]": 2.3, f"len({other})": 2.4}
        for text, cost in starts.items():
            if text != source.of(value):
                yield source.replace(value, text, cost + 0.9 * (not is_typed), "starting value")


def returned_values(source: Source) -> Iterator[Edit]:
    """What is handed back in a special case, such as where a recursion ends."""
    for node in source.all(ast.Return):
        is_special = source.parent[node] is not source.function(node) or node.value is None
        if is_special or isinstance(node.value, ast.Constant | ast.UnaryOp):
            start, end = source.span(node)
            for text, rarity in results(source, node):
                cost = (3.4 if names_in(node) else 2.2) + rarity
                if source.of(node).split()[-1] in _ANSWERS and text not in _ANSWERS:
                    cost += 1  # a count of 1 or 0 would pass for one
                splice = put(start, end, f"return {text}")
                yield Edit(cost, "returned", node.lineno, splice, source.of(node))


def items(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.List | ast.Tuple | ast.Set | ast.Dict):
        if getattr(source.parent[node], "slice", None) is node:
            continue
        is_dict = isinstance(node, ast.Dict)
        parts, keys = (node.values, node.keys) if is_dict else (node.elts, node.elts)
        if None in keys or len(parts) > 12:
            continue
        is_unpacked = isinstance(getattr(node, "ctx", None), ast.Store)
        # The order of what is unpacked is easily forgotten, unless it is written out beside it.
        is_in_sight = is_unpacked and hasattr(getattr(source.parent[node], "value", 0), "elts")
        for one, other in combinations(parts, 2):
            cost = 1.9 + 0.05 * len(parts) - 0.3 * is_unpacked + 1.3 * is_in_sight
            yield source.swap(one, other, cost, "order")
            # Or their names are in the right places, and each was given the other's formula.
            if (
                not is_unpacked
                and (first := source.definition(one))
                and (second := source.definition(other))
            ):
                edit = source.swap(first.value, second.value, cost + 0.1, "exchanged")
                yield edit._replace(
                    about="` and `".join(map(source.of, (first.value, second.value)))
                )
        spans = [
            (source.outer_span(k)[0], source.outer_span(v)[1])
            for k, v in zip(keys, parts, strict=True)
        ]
        for i, (start, end) in enumerate(spans if len(spans) > 1 else []):
            cut = (
                put(start, spans[i + 1][0], "")
                if i + 1 < len(spans)
                else put(spans[i - 1][1], end, "")
            )
            yield Edit(2.6, "extra item", keys[i].lineno, cut, source.text[start:end])
        if len(parts) == 1 and not is_dict:
            yield source.replace(node, source.unit(parts[0]), 2.2, "extra list")
        if isinstance(node, ast.Tuple | ast.Set):
            yield source.wrap(node, "list($)", 2.6, "type")
        if not parts or is_unpacked:
            continue
        for text, cost in _new_items(source, node, keys):
            places = [(spans[-1][1], f", {text}")]
            places += [] if is_dict else [(start, f"{text}, ") for start, _ in spans[:4]]
            for place, new in places:
                yield Edit(
                    cost, "missing item", node.lineno, put(place, place, new), source.of(node)
                )


def _new_items(source: Source, node: Any, keys: list[Any]) -> Iterator[tuple[str, float]]:
    labels = [each.value for each in _constants(source, str)] + source.labels
    labels = [x for x in dict.fromkeys(labels) if x not in [getattr(k, "value", 0) for k in keys]]
    values = [(text, 3.9 + rarity) for text, rarity in ingredients(source, node)]
    if isinstance(node, ast.Dict):
        values = [("0", 3.2), ("1", 3.3), *(each for each in values if each[1] < 3.5)]
        values += [(source.of(node.values[-1]), 3.4)]
        yield from ((f"{label!r}: {text}", cost) for label in labels[:24] for text, cost in values)
    elif source.kinds.was(keys[0], "text"):
        yield from ((repr(label), 3.0) for label in labels[:24])
    else:
        yield from [("0", 3.0), ("1", 3.3), *values[:12]]
        if size := len(getattr(keys[0], "elts", [])):
            yield f"[0] * {size - 1} + [1]", 3.0
            yield f"[0] * {size}", 3.0


def whole_numbers(source: Source) -> Iterator[Edit]:
    filled = {root_name(n) for n in source.all(ast.Subscript) if isinstance(n.ctx, ast.Store)}
    for node in source.all(ast.Assign):
        is_a_count = called(node.value) == "arange" and root_name(node.targets[0]) not in filled
        if source.kinds.was(node.value, "whole") and not is_a_count:
            yield source.wrap(node.value, "$.astype(float)", 1.4, "whole numbers")
    for node in source.all(ast.Call):
        if called(node) in ("full", "zeros_like", "full_like") and source.kinds.was(node, "whole"):
            yield source.wrap(node, "$.astype(float)", 1.4, "whole numbers")


def commas(source: Source) -> Iterator[Edit]:
    """`1,000` and `365,25` are two numbers each, `x = 0,` is a tuple, and rows need commas."""
    for before, after in pairwise(sorted(_constants(source, int), key=source.span)):
        gap = source.span(before)[1], source.span(after)[0]
        if source.text[slice(*gap)] == "," and not source.is_position(after):
            cost = 2.4 if source.holder(after, ast.List) else 1.4
            for mark in [".", ""][: 1 + (len(source.of(after)) == 3)]:
                yield Edit(cost, "comma in a number", after.lineno, put(*gap, mark))
    for node in source.all(ast.Subscript):
        if isinstance(node.value, ast.List) and isinstance(node.slice, ast.Tuple):
            end = source.span(node.value)[1]
            yield Edit(0.9, "missing comma", source.line_at(end), put(end, end, ","))
    for node in source.all(ast.Tuple):
        if len(node.elts) == 1 and source.of(node).endswith(","):
            yield source.replace(node, source.unit(node.elts[0]), 1.0, "stray comma", node.elts[0])


GENERATORS = [
    numbers,
    numbers_of_the_example,
    texts,
    starting_values,
    returned_values,
    items,
    whole_numbers,
    commas,
]
