"""A student's own code with its names, comments and layout taken away."""

import ast
import builtins
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.grading.sandbox.code import syntax
from cstm_teach.grading.sandbox.code.cells import PARSE_ERRORS, parse_cell

# What a writer chooses. Names and numbers are mostly dictated.
_STEPS = (ast.stmt, ast.Call, ast.BinOp, ast.Compare, ast.Subscript, ast.comprehension, ast.IfExp)
_UNSEEN = ("ctx", "annotation", "returns", "type_comment", "kind")
_NOT_IN_A_STEP = (*_UNSEEN, "name", "body", "orelse", "handlers", "finalbody")
_BUILT_IN = set(vars(builtins))


class Form(NamedTuple):
    exercise: str  # "" for code that answers none, such as a helper
    shape: str
    steps: int  # its statements and operations, less those that the lesson has too


class FormReader:
    """Reads students' cells. `published` is the lesson's own code, its solutions included."""

    def __init__(self, published: Iterable[str], plan: LessonPlan) -> None:
        self._forms: dict[str, list[Form]] = {cell: [] for cell in published}
        nodes = [node for cell in self._forms for top in _parse(cell) for node in ast.walk(top)]
        self._known_steps = {_step(node) for node in nodes if isinstance(node, _STEPS)}
        self._known_names = {node.id for node in nodes if isinstance(node, ast.Name)} | _BUILT_IN
        self._answers = {getattr(e, "variable", name): name for name, e in plan.exercises.items()}

    def forms_in(self, cells: Iterable[str]) -> set[Form]:
        found = set()
        for cell in cells:
            if cell not in self._forms:
                self._forms[cell] = []
                with suppress(*PARSE_ERRORS):  # too deeply nested
                    self._forms[cell] = list(self._read(cell))
            found.update(self._forms[cell])
        return found

    def _read(self, cell: str) -> Iterator[Form]:
        """Each function is one form, and the rest of the cell another."""
        statements = [node for node in _parse(cell) if not _is_aside(node)]
        functions: list[list[ast.stmt]] = [
            [node] for node in statements if isinstance(node, ast.FunctionDef)
        ]
        rest = [node for node in statements if not isinstance(node, ast.FunctionDef)]
        for part in [rest, *functions]:
            # A step that is repeated, as down the rows of a matrix, was chosen only once.
            if steps := {step for node in part for step in _steps(node)} - self._known_steps:
                bound = [name for node in part for name in _bound(node)]
                given = bound if part is rest else bound[:1]  # not a function's arguments
                exercise = next((self._answers[n] for n in given if n in self._answers), "")
                kept = self._known_names.difference(bound)
                yield Form(exercise, _shape(part, kept, {}), len(steps))


def _parse(cell: str) -> list[ast.stmt]:
    with warnings.catch_warnings(action="ignore"):
        return [part for part in parse_cell(cell)[1] if isinstance(part, ast.stmt)]


def _is_aside(node: object) -> bool:
    """Whether it is a docstring, an import, a check or a print, which change no answer."""
    match node:
        case ast.Import() | ast.ImportFrom() | ast.Pass() | ast.Expr(ast.Constant() | ast.Name()):
            return True
    return isinstance(node, ast.Expr) and syntax.only_shows(node)


def _steps(node: ast.AST) -> Iterator[str]:
    if isinstance(node, _STEPS) and not _is_aside(node):
        yield _step(node)
    for child in ast.iter_child_nodes(node):
        if not _is_aside(child):
            yield from _steps(child)


def _step(node: ast.AST) -> str:
    """Its shape without its block of statements, and with no two names or figures told apart."""
    fields = [value for name, value in ast.iter_fields(node) if name not in _NOT_IN_A_STEP]
    return type(node).__name__ + _shape(fields, _BUILT_IN, None)


def _bound(node: ast.AST) -> Iterator[str]:
    for part in ast.walk(node):
        match part:
            case ast.FunctionDef(name) | ast.arg(name) | ast.Name(name, ast.Store()):
                yield name


def _shape(node: object, kept: set[str], numbers: dict[str, int] | None) -> str:
    """As text, with each name that is the student's own replaced by its order of appearance."""
    match node:
        case list():
            return f"[{','.join(_shape(n, kept, numbers) for n in node if not _is_aside(n))}]"
        case ast.Name(name) | ast.arg(name):
            if name in kept:
                return name
            return "#" if numbers is None else f"#{numbers.setdefault(name, len(numbers))}"
        case ast.FunctionDef(_, arguments, body):
            return f"def{_shape([arguments, body], kept, numbers)}"
        case ast.Constant() if numbers is None:
            return "#"
        case ast.AST():
            fields = [value for name, value in ast.iter_fields(node) if name not in _UNSEEN]
            return type(node).__name__ + _shape(fields, kept, numbers)
    return repr(node)
