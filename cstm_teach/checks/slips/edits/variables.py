"""Slips in which variable is used."""

import ast
import builtins
import re
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import combinations
from typing import Any

import numpy as np

from cstm_teach.checks.slips.edits.ingredients import ingredients, sizes
from cstm_teach.checks.slips.kinds import NUMBER
from cstm_teach.checks.slips.reading import left_over
from cstm_teach.checks.slips.source import Source
from cstm_teach.checks.slips.syntax import Edit, called, names_in, parameters, put

_FROM_R = {"TRUE": "True", "FALSE": "False", "true": "True", "false": "False", "length": "len"}


def _is_only_passed_on(source: Source, node: ast.Name) -> bool:
    """Then a variable of another kind can take its place without an error."""
    parent = source.parent[node]
    is_searched = isinstance(parent, ast.Compare) and isinstance(parent.ops[0], ast.In | ast.NotIn)
    return is_searched or isinstance(parent, ast.Return) or called(parent) == "append"


def _is_a_sum(node: ast.AST) -> bool:
    return isinstance(getattr(node, "op", None), ast.Add)


def _only_adds_to(source: Source, node: ast.Name, name: str) -> bool:
    """Whether the name, which has its own use, holds a sum of this term and another."""
    if not _is_a_sum(source.parent[node]) or name in source.unused:
        return False
    made = [each.value for each in source.all(ast.Assign) if source.of(each.targets[0]) == name]
    return len(made) == 1 and _is_a_sum(made[0]) and node.id in names_in(made[0])


def other_variables(source: Source) -> Iterator[Edit]:
    for node in source.values():
        if not isinstance(node, ast.Name):
            continue
        is_outside = source.is_outside(node)
        kind = "notebook variable" if is_outside else "variable"
        for text, rarity in ingredients(source, node):
            is_unlike = not (source.kinds.alike(node, text) or _is_only_passed_on(source, node))
            cost = 2.2 + rarity / 2 + 1.3 * is_unlike - 0.8 * is_outside
            # To put `a * b` for `a` is to add a factor, and not to change the variable.
            if _only_adds_to(source, node, text):
                yield source.replace(node, text, cost, "missing term", source.parent[node])
            elif not re.search(rf"\b{node.id}\b", text):
                yield source.replace(node, text, cost + 0.9 * (not text.isidentifier()), kind)
        if source.kinds.was(node, NUMBER):
            for text, rarity in sizes(source, node):
                yield source.replace(node, text, (1.5 if is_outside else 3.4) + rarity, kind)
            if source.of(source.statement(node)).count(node.id) > 1:  # as after copy and paste
                for number in ("12", "52", "100", "1000"):
                    yield source.replace(node, number, 2.7, kind)
            for number in ("0", "1", "-1"):
                yield source.replace(node, number, 3.6, kind)


def loop_variables_left_over(source: Source) -> Iterator[Edit]:
    for use, kept in left_over(source):
        yield from (source.replace(use, name, 1.3, "left over") for name in kept)


def other_targets(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.Name):
        parent = source.parent[node]
        is_changed = isinstance(getattr(parent, "ctx", node.ctx), ast.Store)
        if is_changed and isinstance(source.statement(node), ast.Assign | ast.AugAssign):
            for name in source.variables(node):
                if (
                    name != node.id
                    and source.kinds.alike(node, name)
                    and not source.is_position(node)
                ):
                    is_unused = node.id in source.unused
                    is_misspelt = is_unused and get_close_matches(node.id, [name], cutoff=0.72)
                    cost = 1.3 if is_misspelt else 2.6
                    yield source.replace(node, name, cost, "wrong target")


def other_quantities(source: Source) -> Iterator[Edit]:
    for node in source.values():
        if isinstance(node, ast.Call | ast.Subscript | ast.Attribute | ast.BinOp):
            for text, rarity in ingredients(source, node):
                if source.kinds.alike(node, text) and text != source.unit(node):
                    is_simple = text.isidentifier() and not isinstance(node, ast.BinOp)
                    cost = 3.1 + rarity / 2 if is_simple else 3.7 + rarity
                    yield source.replace(node, text, cost, "quantity")
            if source.kinds.was(node, NUMBER | {"vector"}) and not isinstance(node, ast.BinOp):
                cost = 3.5 + 0.5 * source.kinds.was(node, "vector")
                for text, rarity in [*sizes(source, node), ("0", 0.3), ("1", 0.3)]:
                    yield source.replace(node, text, cost + rarity, "quantity")


def unknown_names(source: Source) -> Iterator[Edit]:
    defined = [node.name for node in source.all(ast.FunctionDef | ast.ClassDef)]
    defined += [node.asname or node.name for node in source.all(ast.alias)]
    everywhere = [*defined, *source.known, *vars(builtins)]
    for node in source.all(ast.Name):
        own = source.variables(node)
        if not isinstance(node.ctx, ast.Load) or node.id in own or node.id in everywhere:
            continue
        if node.id in source.bound(source.function(node)):
            continue  # it has no value yet, which is a matter of the order of lines
        guesses = get_close_matches(node.id, own + everywhere, 4, 0.5)
        guesses += [name for name in own + everywhere if name.lower() == node.id.lower()]
        guesses += [f"_np.{node.id.lower()}"] * hasattr(np, node.id.lower())
        guesses += [_FROM_R.get(node.id, repr(node.id))]
        guesses += {"np": ["_np"], "math": ["_np"], "ln": ["_np.log"]}.get(node.id, [])
        for i, guess in enumerate([*guesses, *own]):
            yield source.replace(node, guess, 0.8 + 0.03 * i, "unknown name")


def exchanges(source: Source) -> Iterator[Edit]:
    """Two variables, or two labels, in each other's places."""
    for scope in [source.tree, *source.all(ast.stmt)]:
        if hasattr(scope, "body") and scope is not source.tree:
            continue
        places: dict[str, list[Any]] = {}
        for node in source.values():
            is_label = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if (is_label or isinstance(node, ast.Name)) and scope in source.ancestors(node):
                places.setdefault(source.of(node), []).append(node)
        for (one, these), (other, those) in combinations(list(places.items())[:14], 2):
            # Throughout a test and its branches, an exchange makes another method altogether.
            is_tested = any(source.holder(node, ast.Compare) for node in these + those)
            if is_tested and scope is source.tree:
                continue
            if type(these[0]) is type(those[0]) and source.kinds.alike(these[0], those[0]):
                splices = [put(*source.span(node), other) for node in these]
                splices += [put(*source.span(node), one) for node in those]
                cost = 3.4 if scope is source.tree else 2.4
                both = f"{one}` and `{other}"
                yield Edit(cost, "exchanged", these[0].lineno, sum(splices, ()), both)
    for function in source.all(ast.FunctionDef):
        for one, other in combinations(function.args.args[:6], 2):
            splices_ = put(*source.span(one), other.arg) + put(*source.span(other), one.arg)
            yield Edit(3.2, "parameter order", function.lineno, splices_, function.name)


def overwritten_arguments(source: Source) -> Iterator[Edit]:
    """A loop's variable that takes the name of something that is still needed."""
    for loop in source.all(ast.For):
        taken = parameters(source.function(loop))
        taken += [
            name
            for outer in source.ancestors(loop)
            if isinstance(outer, ast.For)
            for name in names_in(outer.target, ast.Store)
        ]
        for name in set(names_in(loop.target, ast.Store)) & set(taken):
            uses = [n for part in [loop.target, *loop.body] for n in ast.walk(part)]
            renamed = [put(*source.span(n), "_own") for n in uses if getattr(n, "id", "") == name]
            yield Edit(2.0, "name reused", loop.lineno, sum(renamed, ()), name)


def arguments_replaced(source: Source) -> Iterator[Edit]:
    """`P = P * share` in a loop, where each turn should start from the `P` that was given."""
    for node in source.all(ast.Assign):
        loop, name = source.holder(node, ast.For | ast.While), getattr(node.targets[0], "id", "")
        if loop and name in parameters(source.function(node)):
            later = [n for n in ast.walk(loop) if isinstance(n, ast.Name) and n.id == name]
            uses = [node.targets[0], *(n for n in later if n.lineno > node.end_lineno)]
            renamed = sum((put(*source.span(n), "_own") for n in uses), ())
            yield Edit(2.0, "argument replaced", node.lineno, renamed, name)


GENERATORS = [
    other_variables,
    loop_variables_left_over,
    other_targets,
    other_quantities,
    unknown_names,
    exchanges,
    overwritten_arguments,
    arguments_replaced,
]
