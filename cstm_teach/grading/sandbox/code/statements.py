"""A notebook as a list of compiled statements, each with the names it reads and changes.

Statements run one at a time, so an accident costs only what depends on that statement.
"""

import __future__

import ast
import dis
import marshal
import re
import threading
import warnings
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from types import CodeType
from typing import Any

from cstm_teach.grading.sandbox.code import magics, syntax
from cstm_teach.grading.sandbox.code.cells import PARSE_ERRORS, BrokenLines, parse_cell

Names = frozenset[str]
Place = tuple[int, int | None]  # of a cell: its position, and its saved execution count
Error = dict[str, Any]  # its type, message and line; the type is empty if the code was stopped

PARSER = threading.Lock()  # neither Python's parser nor its warning filters are thread-safe
_DEFINED = re.compile(r"^\s*def +(\w+)|^(\w+) *=", re.MULTILINE)
_EARLIER_RESULT = re.compile(r"_{1,3}|_\d+|Out|_oh")
_LAZY_ANNOTATIONS = re.compile(r"^from __future__ import .*annotations", re.MULTILINE)


@dataclass(frozen=True)
class Statement:
    cell: int = 0  # counting code cells from 1
    line: int = 1
    filename: str = ""
    source: str = ""  # of the whole cell
    code: bytes = b""
    error: Error | None = None  # if it does not compile
    checks: str | None = None  # the exercise; `code` is then the expression that is checked
    reads: Names = frozenset()
    binds: Names = frozenset()
    alters: Names = frozenset()  # plainly changed in place, as by `x[0] = 1` or `x.append(1)`
    is_definition: bool = False  # what it binds may read its names later, when called
    is_fixed: bool = False  # what it binds cannot be changed in place
    is_function: bool = False
    is_import: bool = False
    is_stub: bool = False
    is_guarded: bool = False  # inside `if lesson.ready(...):`
    only_shows: bool = False
    calls: Names = frozenset()  # the names that it seems to draw with, such as `ax`

    @property
    def loads_names(self) -> bool:
        """Whether it may bring in an answer from a file, as `%run` and `import *` can."""
        return syntax.ANY_NAME in self.binds and syntax.OUTSIDE in self.reads


def read_statements(cells: list[str], counts: Sequence[int | None] = ()) -> list[Statement]:
    """`counts` are the numbers that the cells had when the notebook was saved, as in `Out[3]`."""
    statements = _read_cells(cells, {})
    if any(_EARLIER_RESULT.fullmatch(name) for each in statements for name in each.reads):
        places = enumerate(counts or [None] * len(cells), start=1)
        statements = _read_cells(cells, {place[0]: place for place in places})
    # A blank copy of an answer cell must not wipe out the answer before later cells use it.
    answered: set[str] = set()
    kept = []
    for statement in statements:
        if not (statement.is_stub and statement.binds <= answered):
            kept.append(statement)
        if not statement.is_stub:
            answered |= statement.binds
    return kept


def _read_cells(cells: list[str], places: dict[int, Place]) -> list[Statement]:
    flags = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
    if any(map(_LAZY_ANNOTATIONS.search, cells)):  # in IPython, it holds for later cells too
        flags |= __future__.annotations.compiler_flag
    with PARSER:
        return [
            replace(statement, cell=number)
            for number, source in enumerate(cells, start=1)
            for statement in _read_cell(source, flags, places.get(number))
        ]


@lru_cache(maxsize=512)  # most cells are the same throughout a class
def _read_cell(cell: str, flags: int, place: Place | None) -> list[Statement]:
    """With a `place`, the cell's result is kept as IPython keeps it."""
    with warnings.catch_warnings(action="ignore"):
        source, parts = parse_cell(cell)
        blank = Statement(filename=f"<cell {zlib.crc32(source.encode()):x}>", source=source)
        statements = []
        for part in parts:
            if isinstance(part, BrokenLines):
                statements.append(_broken(blank, part))
                continue
            try:
                for node in syntax.unguarded(part):
                    placed = replace(blank, line=node.lineno, is_guarded=node is not part)
                    is_result = node is parts[-1] and not source.rstrip().endswith(";")
                    statements += _compiled(placed, node, flags, place if is_result else None)
            except PARSE_ERRORS as error:  # such as a `return` outside its function
                text = ast.get_source_segment(source, part) or ""
                line = getattr(error, "lineno", None) or part.lineno
                statements.append(_broken(blank, BrokenLines(text, line, error)))
        return statements


def _broken(blank: Statement, part: BrokenLines) -> Statement:
    names = frozenset(function or value for function, value in _DEFINED.findall(part.source))
    error = {
        "type": type(part.error).__name__,
        "message": getattr(part.error, "msg", "the code is too long or too deeply nested"),
        "line": part.line,
    }
    return replace(blank, line=part.line, error=error, binds=names, is_fixed=True)


def _compiled(
    blank: Statement, node: ast.stmt, flags: int, place: Place | None
) -> Iterator[Statement]:
    checks = [_check(blank, exercise, answer) for exercise, answer in syntax.checks(node)]
    body, results = syntax.with_stand_ins(node), set()
    if place and isinstance(node, ast.Expr) and not syntax.only_shows(node):
        body = [syntax.remembered(node, *place)]
        results = {"_", "__", "___", "Out", "_oh", *(f"_{number}" for number in place if number)}
    module = ast.fix_missing_locations(ast.Module(body, []))
    code = compile(module, blank.filename, "exec", flags, dont_inherit=True, optimize=0)
    reads = _names(code, "LOAD") - syntax.loop_variables(node) | syntax.outside(node)
    statement = replace(
        blank,
        code=marshal.dumps(code),
        reads=reads,
        binds=_names(code, "STORE") | syntax.star(node) | results,
        alters=syntax.altered(node) & reads,
        is_definition=any(isinstance(c, CodeType) and _is_deferred(c) for c in code.co_consts),
        is_fixed=syntax.is_fixed(node),
        is_function=isinstance(node, ast.FunctionDef),
        is_import=isinstance(node, ast.Import | ast.ImportFrom),
        is_stub=syntax.is_stub(node),
        only_shows=syntax.only_shows(node),
        calls=syntax.called(node),
    )
    for effect, variables in magics.in_statement(node):
        statement = _with_magic(statement, effect, variables)
    # A block may work out the answer that it checks.
    yield from [statement, *checks] if hasattr(node, "body") else [*checks, statement]


def _check(blank: Statement, exercise: str, answer: ast.expr) -> Statement:
    code = compile(ast.Expression(answer), blank.filename, "eval", dont_inherit=True)
    return replace(blank, code=marshal.dumps(code), checks=exercise, reads=_names(code, "LOAD"))


def _with_magic(statement: Statement, effect: magics.Effect, variables: set[str]) -> Statement:
    """Add what a magic does, which the compiler cannot see."""
    reads = statement.reads | variables | {syntax.OUTSIDE}
    statement = replace(statement, reads=reads, only_shows=False)
    if effect is magics.Effect.SHELL:
        return statement
    if effect is magics.Effect.PREPARES:
        return replace(statement, alters=statement.alters | {syntax.ANY_NAME})
    is_fixed = effect is magics.Effect.DEFINES
    return replace(statement, binds=statement.binds | {syntax.ANY_NAME}, is_fixed=is_fixed)


def _is_deferred(code: CodeType) -> bool:
    return code.co_name not in ("<listcomp>", "<dictcomp>", "<setcomp>")


def _names(code: CodeType, action: str, *, top: bool = True) -> Names:
    """The notebook's variables that `code` loads or stores, as the compiler sees them."""
    wanted = {f"{action}_GLOBAL", f"{action}_NAME" if top or action == "LOAD" else ""}
    names = {step.argval for step in dis.get_instructions(code) if step.opname in wanted}
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            names |= _names(inner, action, top=False)
    return frozenset(names)
