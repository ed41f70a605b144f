"""Find the comparison that made a function answer False, and the two numbers in it."""

import ast
from collections.abc import Callable
from types import CodeType
from typing import Any

import numpy as np

from cstm_teach.checks.slips.scratch import FILE
from cstm_teach.checks.slips.syntax import called

_CLOSENESS = ("isclose", "allclose", "array_equal")
_MAX_SITES = 12


class _Watch(ast.NodeTransformer):
    """Rewrites `a < b` as `_compared(site, a < b, a, b)`. The sides are worked out twice."""

    def __init__(self) -> None:
        self.sites: list[tuple[int, bool]] = []  # the line, and whether it tests for equality

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        gap = node.left.args[0] if called(node.left) == "abs" else None  # type: ignore[attr-defined]
        if isinstance(gap, ast.BinOp) and isinstance(gap.op, ast.Sub):
            return self._watched(node, [gap.left, gap.right], equality=True)
        equality = isinstance(node.ops[0], ast.Eq | ast.NotEq)
        return self._watched(node, [node.left, node.comparators[0]], equality)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if called(node) in _CLOSENESS and len(node.args) >= 2:
            return self._watched(node, node.args[:2], equality=True)
        return self.generic_visit(node)

    def _watched(self, node: ast.expr, sides: list[ast.expr], equality: bool) -> ast.AST:
        self.sites.append((node.lineno, equality))
        site = ast.Constant(len(self.sites) - 1)
        return ast.Call(ast.Name("_compared", ast.Load()), [site, node, *sides], [])


def decisive_comparison(
    text: str, run: Callable[[CodeType, dict[str, Any]], Any]
) -> list[Any] | None:
    """`[line, one number, the other]`. `run` gives the answer's result, with extra variables."""
    watch = _Watch()
    code = compile(ast.fix_missing_locations(watch.visit(ast.parse(text))), FILE, "exec")
    seen: list[tuple[int, bool, float, float]] = []
    forced: dict[int, bool] = {}

    def compared(site: int, result: Any, left: Any, right: Any) -> Any:
        if site in forced:
            return np.full(np.shape(result), forced[site])[()]
        if not forced and (pair := _pair(left, right, result, watch.sites[site][1])):
            seen.append((site, bool(np.all(result)), *pair))
        return result

    run(code, {"_compared": compared})
    for site in list(dict.fromkeys(site for site, *_ in seen))[:_MAX_SITES]:
        for outcome in (True, False):
            forced = {site: outcome}
            against = [each for each in seen if each[0] == site and each[1] != outcome]
            if against and run(code, {"_compared": compared}) is True:
                return [watch.sites[site][0], *against[0][2:]]
    for site, _, left, right in seen:  # several fail, so no one of them decides
        if watch.sites[site][1] and not np.isclose(left, right):
            return [watch.sites[site][0], left, right]
    return None


def _pair(left: Any, right: Any, result: Any, equality: bool) -> tuple[float, float] | None:
    """Of two arrays, the entries that are furthest apart, or the first that fail."""
    try:
        one, other = (a.ravel() for a in np.broadcast_arrays(np.asarray(left), np.asarray(right)))
        if not one.size or "f" not in (one.dtype.kind, other.dtype.kind):
            return None
        place = np.argmax(abs(one - other)) if equality else np.argmin(np.ravel(result))
        return float(one[place]), float(other[place])
    except (TypeError, ValueError):
        return None
