"""A student's own code with its names, comments and layout taken away."""

import ast
import builtins
import warnings
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.grading.sandbox.code import syntax
from cstm_teach.grading.sandbox.code.cells import PARSE_ERRORS, parse_cell

# What a writer chooses. Names, numbers and the tables that hold them are mostly dictated.
_STEPS = (ast.stmt, ast.Call, ast.BinOp, ast.Compare, ast.Subscript, ast.comprehension, ast.IfExp)
_TABLES = (ast.List, ast.Tuple, ast.Dict, ast.keyword)
_UNSEEN = ("ctx", "annotation", "returns", "type_comment", "kind")


class Form(NamedTuple):
    exercise: str  # "" for code that answers none, such as a helper
    shape: str
    steps: int  # how much of it is the student's own


class Given:
    """The code that every student was handed. It also remembers the cells seen so far."""

    def __init__(self, cells: Sequence[str]) -> None:
        nodes = [node for cell in cells for top in _parse(cell) for node in ast.walk(top)]
        self.cells = set(cells)
        self.lines = {_first_line(node) for node in nodes if isinstance(node, ast.stmt)}
        self.names = {node.id for node in nodes if isinstance(node, ast.Name)} | {*vars(builtins)}
        self.forms = cache(lambda cell, plan: list(_forms(cell, self, plan)))


def forms_in(cells: Sequence[str], given: Given, plan: LessonPlan) -> set[Form]:
    return {form for cell in cells if cell not in given.cells for form in given.forms(cell, plan)}


def _forms(cell: str, given: Given, plan: LessonPlan) -> Iterator[Form]:
    """Each function is one form, and the rest of the cell another."""
    answers = {getattr(each, "variable", name): name for name, each in plan.exercises.items()}
    try:
        statements = [node for node in _parse(cell) if not _is_aside(node)]
        functions = [node for node in statements if isinstance(node, ast.FunctionDef)]
        rest = [node for node in statements if node not in functions]
        for part in [rest, *([function] for function in functions)]:
            if steps := sum(_own_steps(node, given) for node in part):
                bound = [name for node in part for name in _bound(node)]
                exercise = next((answers[name] for name in bound if name in answers), "")
                yield Form(exercise, _shape(part, given.names.difference(bound), {}), steps)
    except PARSE_ERRORS:  # too deeply nested
        return


def _parse(cell: str) -> list[ast.stmt]:
    with warnings.catch_warnings(action="ignore"):
        return [part for part in parse_cell(cell)[1] if isinstance(part, ast.stmt)]


def _is_aside(node: object) -> bool:
    """Whether it is a docstring, an import, a check or a print, which change no answer."""
    match node:
        case ast.Import() | ast.ImportFrom() | ast.Pass() | ast.Expr(ast.Constant() | ast.Name()):
            return True
    return isinstance(node, ast.Expr) and syntax.only_shows(node)


def _first_line(node: ast.stmt) -> str:
    return ast.unparse(node).partition("\n")[0]


def _own_steps(node: ast.AST, given: Given) -> int:
    children = list(ast.iter_child_nodes(node))
    if _is_aside(node):
        return 0
    if isinstance(node, ast.stmt) and _first_line(node) in given.lines:
        return sum(_own_steps(child, given) for child in children if isinstance(child, ast.stmt))
    inner = [_own_steps(child, given) for child in children]
    if isinstance(node, _TABLES):
        return max(inner, default=0)
    is_figure = isinstance(node, ast.Assign) and not any(inner)
    return (isinstance(node, _STEPS) and not is_figure) + sum(inner)


def _bound(node: ast.AST) -> Iterator[str]:
    for part in ast.walk(node):
        match part:
            case ast.FunctionDef(name) | ast.arg(name) | ast.Name(name, ast.Store()):
                yield name


def _shape(node: object, kept: set[str], numbers: dict[str, int]) -> str:
    """As text, with each name that is the student's own replaced by its order of appearance."""
    match node:
        case list():
            return f"[{','.join(_shape(n, kept, numbers) for n in node if not _is_aside(n))}]"
        case ast.Name(name) | ast.arg(name):
            return name if name in kept else f"#{numbers.setdefault(name, len(numbers))}"
        case ast.FunctionDef(_, arguments, body):
            return f"def{_shape([arguments, body], kept, numbers)}"
        case ast.AST():
            fields = [value for name, value in ast.iter_fields(node) if name not in _UNSEEN]
            return type(node).__name__ + _shape(fields, kept, numbers)
    return repr(node)
