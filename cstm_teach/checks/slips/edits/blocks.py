"""Slips in where a line stands: its indentation, its order, and the branch that it is in."""

import ast
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from cstm_teach.checks.slips.edits.ingredients import results
from cstm_teach.checks.slips.source import Source
from cstm_teach.checks.slips.syntax import Edit, names_in, put

_LOOPS = ast.For | ast.While
_BLOCKS = _LOOPS | ast.If


def _lines(source: Source) -> list[Any]:
    """The statements that start a line of their own."""
    return [
        node
        for node in source.all(ast.stmt)
        if not source.lines[node.lineno - 1][: node.col_offset].strip()
        and not source.of(node).startswith("elif")
        and not isinstance(
            getattr(node, "value", None) if isinstance(node, ast.Expr) else 0, ast.Constant
        )
    ]


def _moved(source: Source, nodes: list[Any], place: int, like: Any, cost: float, kind: str) -> Edit:
    """Put these statements at `place`, indented as `like` is."""
    start, end = source.whole_lines(nodes[0])[0], source.whole_lines(nodes[-1])[1]
    old, new = source.indent(nodes[0]), source.indent(like)
    text = re.sub(f"^{old}(?=.)", new, source.text[start:end], flags=re.M)
    splices = (
        put(start, end, text) if place == end else put(start, end, "") + put(place, place, text)
    )
    return Edit(cost, kind, nodes[0].lineno, splices, source.of(nodes[0]))


def _last_lines(node: Any) -> Iterator[Any]:
    """The last statement of a block, of the block that it opens, and so on."""
    while isinstance(node, _BLOCKS):
        node = (node.orelse or node.body)[-1]
        yield node


def indented_too_little(source: Source) -> Iterator[Edit]:
    for node in _lines(source):
        block = source.block(node)
        i = block.index(node)
        if not i:
            continue
        kind = "after the loop" if isinstance(block[i - 1], _LOOPS) else "indented"
        for like in _last_lines(block[i - 1]):
            for j in range(i + 1, min(i + 4, len(block) + 1)):
                place = source.whole_lines(block[j - 1])[1]
                cost = 1.5 + 0.2 * (j - i - 1) + isinstance(block[j - 1], ast.Return)
                yield _moved(source, block[i:j], place, like, cost, kind)


def indented_too_much(source: Source) -> Iterator[Edit]:
    for node in _lines(source):
        block, left_a_loop, cost = source.block(node), False, 1.3
        rest = block[block.index(node) :]
        for holder in source.ancestors(node):
            if not isinstance(holder, _BLOCKS):
                break
            left_a_loop |= isinstance(holder, _LOOPS)
            kind = "return in loop" if isinstance(node, ast.Return) else "inside the loop"
            kind, cost = kind if left_a_loop else "indented", cost + 0.2
            start, end = source.whole_lines(holder)
            cost += 1.2 * (block is holder.body and bool(holder.orelse))  # past an `else`
            if len(rest) <= 3 and rest != block:  # nobody meant to leave a block empty
                yield _moved(source, rest, end, holder, cost + 0.2 * (len(rest) - 1), kind)
            if len(rest) > 1:
                yield _moved(source, [node], end, holder, cost + 0.9, kind)
            if isinstance(node, ast.Assign) and len(block) > 1:
                yield _moved(source, [node], start, holder, cost + 0.2, kind)


def done_only_once(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.Assign):
        changes = names_in(node, ast.Store)
        for loop in source.all(_LOOPS):
            uses = names_in(loop) + names_in(loop, ast.Store)
            if loop.lineno > node.lineno and set(changes) & set(uses):
                # Starting a running value afresh makes sense only for an inner loop to build on.
                is_outer = any(isinstance(n, _LOOPS) for n in ast.walk(loop) if n is not loop)
                is_running = bool(set(changes) & set(names_in(loop, ast.Store)))
                cost = 2.5 if is_running and not is_outer else 1.7
                for i, inner in enumerate(loop.body[:4]):
                    edit = source.insert_before(
                        inner, source.of(node), cost + 0.3 * i, "before the loop"
                    )
                    yield edit._replace(line=node.lineno)
                edit = source.insert_after(
                    loop.body[-1], source.of(node), cost + 0.5, "before the loop"
                )
                yield edit._replace(line=node.lineno)


def used_before_complete(source: Source) -> Iterator[Edit]:
    """One loop that both adds up a total and uses it, where it takes two."""
    for loop in source.all(ast.For):
        header = f"{source.indent(loop)}for {source.of(loop.target)} in {source.of(loop.iter)}:\n"
        for one, other in pairwise(loop.body):
            stored = names_in(one, ast.Store)
            running = stored if isinstance(one, ast.AugAssign) else names_in(one)
            if built := [name for name in stored if name in running and name in names_in(other)]:
                place = source.whole_lines(other)[0]
                yield Edit(2.3, "not complete", other.lineno, put(place, place, header), built[0])


def missing_branches(source: Source) -> Iterator[Edit]:
    """A variable that gets its first value in some branches of an `if`, and not in others."""
    for node in source.all(ast.If):
        if isinstance(source.parent[node], ast.If):
            continue
        for name in names_in(node, ast.Store):
            if source.bound(source.function(node)).get(name, 0) > node.lineno:
                for text, rarity in results(source, node):
                    edit = source.insert_before(
                        node, f"{name} = {text}", 1.5 + 3 * abs(rarity), "not always set"
                    )
                    yield edit._replace(about=name)


def order_of_lines(source: Source) -> Iterator[Edit]:
    lines = _lines(source)
    for node in lines:
        block = source.block(node)
        i = block.index(node)
        for j in range(max(0, i - 3), min(i + 4, len(block))):
            touched = set(names_in(node) + names_in(node, ast.Store))
            passed = block[j:i] if j < i else block[i + 1 : j + 1]
            related = any(touched & {*names_in(n), *names_in(n, ast.Store)} for n in passed)
            ends = any(isinstance(each, ast.Return) for each in [node, *passed])
            if related and not ends and j != i - 1 and block[j] in lines:
                place = source.whole_lines(block[j])[j > i]
                yield _moved(source, [node], place, node, 1.8 + 0.3 * abs(i - j), "order of lines")


def new_values_for_old(source: Source) -> Iterator[Edit]:
    for one, other in pairwise(source.all(ast.Assign)):
        changed = source.of(one.targets[0])
        if source.block(one) is source.block(other) and changed in source.of(other.value):
            targets = ", ".join(source.unit(each.targets[0]) for each in (one, other))
            values = ", ".join(source.unit(each.value) for each in (one, other))
            splice = put(source.span(one)[0], source.span(other)[1], f"{targets} = {values}")
            yield Edit(2.3, "new value for old", other.lineno, splice, changed)


def branches(source: Source) -> Iterator[Edit]:
    for node in source.all(ast.If):
        start, about = source.span(node)[0], source.of(node.test)
        if source.of(node).startswith("elif"):
            yield Edit(2.0, "if or elif", node.lineno, put(start, start + 2, ""), about)
            for earlier in source.ancestors(node):
                if not isinstance(earlier, ast.If) or earlier.col_offset != node.col_offset:
                    break
                one, other = (
                    (source.span(n.test)[0], source.span(n.body[-1])[1]) for n in (earlier, node)
                )
                splices = put(*one, source.text[slice(*other)]) + put(
                    *other, source.text[slice(*one)]
                )
                yield Edit(2.0, "order of tests", earlier.lineno, splices, source.of(earlier.test))
        else:
            yield Edit(2.0, "if or elif", node.lineno, put(start, start, "el"), about)
            yield Edit(2.4, "if for while", node.lineno, put(start, start + 2, "while"), about)
        yield source.replace(node.test, "True", 3.0, "extra condition")
        yield source.replace(node.test, "False", 3.1, "extra condition")
    for node in source.all(ast.While):
        start = source.span(node)[0]
        yield Edit(
            2.8, "while for if", node.lineno, put(start, start + 5, "if"), source.of(node.test)
        )


GENERATORS = [
    indented_too_little,
    indented_too_much,
    done_only_once,
    used_before_complete,
    missing_branches,
    order_of_lines,
    new_values_for_old,
    branches,
]
