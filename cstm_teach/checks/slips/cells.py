"""Pick out of a cell the statements that make one answer."""

import ast
import re
from collections.abc import Sequence
from contextlib import suppress

from cstm_teach.checks.slips.syntax import called, names_in, parameters, root_name


def without_magics(cell: str) -> str:
    cell = re.sub(r"\r\n?", "\n", cell)
    return re.sub(r"^(%%?[a-z]|![a-z]).*", "", cell, flags=re.M).rstrip() + "\n"


def _changes(statement: ast.AST) -> set[str | None]:
    """The names that a top-level statement binds or may alter."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    found: set[str | None] = set()
    for node in ast.walk(statement):
        is_method = isinstance(node, ast.Expr) and hasattr(getattr(node.value, "func", 0), "attr")
        if isinstance(getattr(node, "ctx", None), ast.Store):
            found.add(root_name(node))
        elif is_method and isinstance(node, ast.Expr):
            found.add(root_name(node.value))
            if called(node.value) in ("fill_diagonal", "shuffle"):
                found.update(names_in(node))
    return found - {"np", "plt", "ax", "lesson"}


def needed_part(cell: str, name: str) -> str:
    """The cell with each statement that `name` does not depend on blanked, so lines keep place."""
    body = ast.parse(cell).body
    needed, kept = {name}, set[int]()
    defined = any(isinstance(s, ast.FunctionDef) and s.name == name for s in body)
    for _ in body:
        before = len(kept)
        for i, statement in enumerate(body):
            continues = isinstance(statement, ast.Expr) and isinstance(
                statement.value, ast.UnaryOp | ast.BinOp
            )
            unused_step = not defined and isinstance(statement, ast.Assign) and i < max(kept or [0])
            if (
                _changes(statement) & needed
                or isinstance(statement, ast.Import | ast.ImportFrom)
                or (continues and i - 1 in kept)
                or unused_step
            ):
                kept.add(i)
                needed |= _free_names(statement)
        if len(kept) == before:
            break
    lines = cell.split("\n")
    shown = set[int]()
    for statement in (body[i] for i in kept):
        first = min(n.lineno for n in [statement, *getattr(statement, "decorator_list", [])])
        shown.update(range(first - 1, statement.end_lineno or first))
    return "\n".join(line if i in shown else "" for i, line in enumerate(lines)).rstrip() + "\n"


def names_behind(name: str, cells: Sequence[str]) -> set[str]:
    """The names that `name` is made from, at any remove. `cells` are in the order that they ran."""
    needed, found = {name}, set[str]()
    for cell in reversed(cells):
        if any(each in cell for each in needed):
            with suppress(SyntaxError, ValueError, RecursionError):
                for statement in reversed(ast.parse(without_magics(cell)).body):
                    if changed := _changes(statement) & needed:
                        found |= _free_names(statement)
                        is_afresh = isinstance(statement, ast.FunctionDef) or (
                            isinstance(statement, ast.Assign)
                            and isinstance(statement.targets[0], ast.Name)
                        )
                        needed = needed - (changed if is_afresh else set()) | _free_names(statement)
    return found - {name}


def _free_names(statement: ast.stmt) -> set[str]:
    names = set(names_in(statement))
    if isinstance(statement, ast.FunctionDef):
        names -= {*parameters(statement), *names_in(statement, ast.Store)}
    return names
