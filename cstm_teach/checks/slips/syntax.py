"""Edits as splices of a cell's text, and small questions about its syntax tree."""

import ast
from collections.abc import Iterable
from typing import NamedTuple

SCOPES = (ast.FunctionDef, ast.Lambda)
IN_PLACE = ("append", "extend", "insert", "remove", "sort", "reverse", "update", "clear", "add")
_LAST = 10**9


class Splice(NamedTuple):
    """Put `text` in place of the characters from `start` to `end`. `order` breaks ties."""

    start: int
    end: int
    order: int
    text: str


class Edit(NamedTuple):
    """A change that would mend one kind of slip. A lower `cost` means a likelier slip.

    `about` is the piece of the student's own code that the feedback may quote.
    """

    cost: float
    kind: str
    line: int
    splices: tuple[Splice, ...]
    about: str = ""


def put(start: int, end: int, text: str) -> tuple[Splice]:
    return (Splice(start, end, _LAST // 2, text),)


def around(start: int, end: int, before: str, after: str) -> tuple[Splice, Splice]:
    """Ordered so that the brackets of two edits nest."""
    length = end - start
    return Splice(start, start, _LAST - length, before), Splice(end, end, length, after)


def spliced(text: str, splices: Iterable[Splice]) -> str | None:
    """The edited text, or None if two splices overlap."""
    pieces, reached = [], 0
    for start, end, _, new in sorted(splices):
        if start < reached:
            return None
        pieces += [text[reached:start], new]
        reached = end
    return "".join([*pieces, text[reached:]])


def root_name(node: ast.AST) -> str | None:
    """The `x` of `x[0].sum()`."""
    while isinstance(node, ast.Subscript | ast.Attribute | ast.Call):
        node = node.func if isinstance(node, ast.Call) else node.value
    return node.id if isinstance(node, ast.Name) else None


def names_in(node: ast.AST, context: type = ast.Load) -> list[str]:
    found = (n.id for n in ast.walk(node) if isinstance(n, ast.Name) and type(n.ctx) is context)
    return list(dict.fromkeys(found))


def called(node: ast.AST) -> str:
    """The last name in a call, such as "sum" for `np.sum(x)`. Empty for anything else."""
    function = getattr(node, "func", None)
    return getattr(function, "attr", None) or getattr(function, "id", "")


def parameters(scope: ast.AST | None) -> list[str]:
    if not isinstance(scope, SCOPES):
        return []
    return [a.arg for a in [*scope.args.posonlyargs, *scope.args.args, *scope.args.kwonlyargs]]
