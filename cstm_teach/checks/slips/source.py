"""The part of a cell that makes an answer, as text that can be edited in place."""

import ast
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from cstm_teach.checks.slips.kinds import Kinds
from cstm_teach.checks.slips.syntax import (
    SCOPES,
    Edit,
    around,
    called,
    names_in,
    parameters,
    put,
    spliced,
)

_ATOMS = (ast.Name, ast.Constant, ast.Call, ast.Subscript, ast.Attribute, ast.List, ast.Dict)


class Source:
    """Parsed code, with the notebook's variables and an example of each argument to hand."""

    def __init__(self, text: str, name: str, known: dict[str, Any], labels: list[str]) -> None:
        self.text, self.name, self.known, self.labels = text, name, known, labels
        self.tree = ast.parse(text)
        self.lines = text.split("\n")
        self._starts = [0, *accumulate(len(line) + 1 for line in self.lines)]
        self.parent: dict[ast.AST, ast.AST] = {}
        self.nodes = list(self._walk(self.tree))
        self._bound: dict[ast.AST, dict[str, int]] = {}
        self._variables: dict[ast.AST, list[str]] = {}
        self._spans: dict[ast.AST, tuple[int, int]] = {}
        self._all: dict[Any, list[Any]] = {}
        self._values = [node for node in self.all(ast.expr) if self._is_value(node)]
        self.unused = self._unused()
        self._stores: dict[str, list[ast.Name]] = {}
        for name_node in self.all(ast.Name):
            if isinstance(name_node.ctx, ast.Store):
                self._stores.setdefault(name_node.id, []).append(name_node)
        self.kinds = Kinds()
        self.example: dict[str, Any] = {}  # the arguments of the first input, by name
        self.raised: set[str] = set()  # the names of the errors that it raised when run
        self.has_lists = bool(self.all(ast.List | ast.Tuple))

    def _walk(self, node: ast.AST) -> Iterator[Any]:
        """Every node but docstrings, annotations, and calls that only display something."""
        for child in ast.iter_child_nodes(node):
            self.parent[child] = node
            shows = isinstance(node, ast.Expr) and (
                isinstance(child, ast.Constant) or called(child) in ("print", "display")
            )
            is_hint = child in (getattr(node, "annotation", None), getattr(node, "returns", None))
            if not (shows or is_hint or isinstance(child, ast.Raise)):
                yield child
                if not isinstance(child, ast.JoinedStr):
                    yield from self._walk(child)

    def all(self, kind: Any) -> list[Any]:
        if kind not in self._all:
            self._all[kind] = [node for node in self.nodes if isinstance(node, kind)]
        return self._all[kind]

    def values(self) -> list[Any]:
        """The expressions that are worked out for their value."""
        return self._values

    def _is_value(self, node: ast.expr) -> bool:
        parent = self.parent[node]
        if isinstance(node, ast.Slice | ast.Starred) or isinstance(parent, ast.Expr):
            return False
        if isinstance(getattr(node, "ctx", None), ast.Store | ast.Del):
            return False
        if isinstance(node, ast.Tuple) and getattr(parent, "slice", None) is node:
            return False
        if isinstance(node, ast.Name | ast.Attribute) and self.is_module(node):
            return False
        written_to = isinstance(getattr(parent, "ctx", None), ast.Store)
        if written_to and getattr(parent, "value", None) is node:
            return False
        return getattr(parent, "func", None) is not node

    def is_module(self, node: ast.AST) -> bool:
        """Whether it is a module or something in one, such as `np.linalg`."""
        while isinstance(node, ast.Attribute):
            node = node.value
        name = getattr(node, "id", "")
        imported = (each.asname or each.name for each in self.all(ast.alias))
        return type(self.known.get(name)) is type(ast) or name in imported

    def is_method(self, call: Any) -> bool:
        return isinstance(call.func, ast.Attribute) and not self.is_module(call.func)

    def is_position(self, node: ast.AST) -> bool:
        """Whether it stands in the square brackets of a subscript, and not in a call there."""
        for holder in self.ancestors(node):
            if not isinstance(holder, ast.Tuple | ast.Slice | ast.BinOp | ast.UnaryOp):
                return getattr(holder, "slice", None) is node
            node = holder
        return False

    def is_indexed(self, node: ast.AST) -> bool:
        parent = self.parent[node]
        return isinstance(parent, ast.Subscript) and parent.value is node

    def is_count(self, node: ast.AST) -> bool:
        if self.kinds.of(node):
            return self.kinds.was(node, ("int", "whole"))
        return self.is_position(node) or called(node) == "len"

    def is_only_a_count(self, node: ast.AST) -> bool:
        """Unlike a hazard ratio, say, that happens to be 2 on one input."""
        return self.is_count(node) and not self.kinds.was(node, "float")

    def span(self, node: Any) -> tuple[int, int]:
        if node not in self._spans:
            start = self._place(node.lineno, node.col_offset)
            self._spans[node] = start, self._place(node.end_lineno, node.end_col_offset)
        return self._spans[node]

    def _place(self, line: int, column: int) -> int:
        text = self.lines[line - 1]
        if not text.isascii():  # the parser counts bytes
            column = len(text.encode()[:column].decode(errors="ignore"))
        return self._starts[line - 1] + column

    def outer_span(self, node: ast.AST) -> tuple[int, int]:
        """With the brackets that group it."""
        start, end = self.span(node)
        parent = self.parent[node]
        floor = self.span(parent.func)[1] + 1 if node in _arguments(parent) else 0  # type: ignore[attr-defined]
        while True:
            before, after = self.text[:start].rstrip(), self.text[end:].lstrip()
            if not (before.endswith("(") and after.startswith(")") and len(before) > floor):
                return start, end
            start, end = len(before) - 1, len(self.text) - len(after) + 1

    def whole_lines(self, node: Any) -> tuple[int, int]:
        return self._starts[node.lineno - 1], self._starts[node.end_lineno]

    def line_at(self, place: int) -> int:
        return self.text.count("\n", 0, place) + 1

    def of(self, node: ast.AST) -> str:
        start, end = self.span(node)
        return self.text[start:end]

    def unit(self, node: ast.AST) -> str:
        """Its text, in brackets unless it needs none."""
        return self.of(node) if isinstance(node, _ATOMS) else f"({self.of(node)})"

    def replace(self, node: Any, text: str, cost: float, kind: str, about: Any = None) -> Edit:
        return Edit(cost, kind, node.lineno, put(*self.span(node), text), self.of(about or node))

    def wrap(self, node: Any, form: str, cost: float, kind: str) -> Edit:
        """Put the node where `form` has `$`."""
        before, after = form.split("$")
        splices = around(*self.span(node), f"({before}(", f"){after})")
        # What is wrong with a variable is more likely to be wrong where it was worked out.
        made = self.definition(node)
        is_own_function = made and kind == "not called" and isinstance(made.value, ast.Lambda)
        if made and kind not in ("whole for part", "no copy") and not is_own_function:
            cost += 0.6
        return Edit(cost, kind, node.lineno, splices, self.of(node))

    def noting(self, nodes: list[Any]) -> str:
        """The code, with the value of each of these nodes passed through `_note(i, value)`."""
        marks = (around(*self.span(n), f"(_note({i}, (", ")))") for i, n in enumerate(nodes))
        return spliced(self.text, [splice for pair in marks for splice in pair]) or ""

    def swap(self, first: Any, second: Any, cost: float, kind: str) -> Edit:
        one, other = (
            self.of(n) if isinstance(n, ast.Slice) else self.unit(n) for n in (first, second)
        )
        splices = put(*self.span(first), other) + put(*self.span(second), one)
        return Edit(cost, kind, first.lineno, splices, self.of(self.parent[first]))

    def add_argument(self, call: Any, text: str, cost: float, kind: str) -> Edit:
        end = self.span(call)[1] - 1
        comma = "" if self.text[:end].rstrip()[-1] in "(," else ", "
        return Edit(cost, kind, call.lineno, put(end, end, comma + text), self.of(call.func))

    def indent(self, node: Any) -> str:
        line = self.lines[node.lineno - 1]
        return str(line[: len(line) - len(line.lstrip())])

    def insert_before(self, node: Any, line: str, cost: float, kind: str) -> Edit:
        place = self.whole_lines(node)[0]
        return Edit(cost, kind, node.lineno, put(place, place, f"{self.indent(node)}{line}\n"))

    def insert_after(self, node: Any, line: str, cost: float, kind: str) -> Edit:
        place = self.whole_lines(node)[1]
        return Edit(cost, kind, node.lineno, put(place, place, f"{self.indent(node)}{line}\n"))

    def block(self, node: ast.AST) -> list[Any]:
        """The statements that it stands among."""
        lists = (value for _, value in ast.iter_fields(self.parent[node]) if type(value) is list)
        return next(each for each in lists if node in each)

    def holder(self, node: ast.AST, kind: Any) -> Any:
        return next((each for each in self.ancestors(node) if isinstance(each, kind)), None)

    def ancestors(self, node: ast.AST) -> Iterator[Any]:
        while node in self.parent:
            node = self.parent[node]
            yield node

    def statement(self, node: ast.AST) -> Any:
        return next(n for n in [node, *self.ancestors(node)] if isinstance(n, ast.stmt))

    def function(self, node: ast.AST) -> Any:
        """The outermost function that holds the node, or else the module."""
        holders = [n for n in self.ancestors(node) if isinstance(n, SCOPES)]
        return holders[-1] if holders else self.tree

    def bound(self, scope: ast.AST) -> dict[str, int]:
        """The names that a scope gives values to, each with the first line that does."""
        if scope not in self._bound:
            found = dict.fromkeys(parameters(scope), 0)
            for node in self.all(ast.Name):
                if isinstance(node.ctx, ast.Store) and self.function(node) is scope:
                    found.setdefault(node.id, self.statement(node).lineno)
            self._bound[scope] = found
        return self._bound[scope]

    def variables(self, node: ast.AST) -> list[str]:
        """The student's own names that can have a value when the node is reached."""
        if node not in self._variables:
            self._variables[node] = self._find_variables(node)
        return self._variables[node]

    def _find_variables(self, node: ast.AST) -> list[str]:
        above = list(self.ancestors(node))
        repeats = (n for n in above if getattr(n, "iter", None) not in (node, *above))
        loops = [n.end_lineno or 0 for n in repeats if isinstance(n, ast.For | ast.While)]
        limit = max([self.statement(node).lineno - 1, *loops])
        names = [name for name, line in self.bound(self.function(node)).items() if line <= limit]
        for holder in above:
            names += parameters(holder)
            for loop in getattr(holder, "generators", []):
                names += names_in(loop.target, ast.Store)
        return [name for name in dict.fromkeys(names) if name != "_"]

    def definition(self, node: ast.AST) -> Any:
        """For a variable that is given a value only once, the assignment that does it."""
        stores = self._stores.get(getattr(node, "id", ""), [])
        if len(stores) != 1 or self.bound(self.function(node)).get(stores[0].id, 0) == 0:
            return None
        parent = self.parent[stores[0]]
        return parent if isinstance(parent, ast.Assign) else None

    def counters(self, node: ast.AST) -> list[str]:
        return [name for name in self.variables(node) if self.kinds.was(name, "int")][-5:]

    def is_outside(self, node: ast.Name) -> bool:
        """Whether a function takes this value from elsewhere in the notebook."""
        scope = self.function(node)
        own = {*self.bound(scope), *(p for n in self.ancestors(node) for p in parameters(n))}
        if scope is self.tree or node.id in own or node.id not in self.known:
            return False
        constant = node.id.isupper() and len(node.id) > 2
        return not (callable(self.known[node.id]) or self.is_module(node) or constant)

    def _unused(self) -> dict[str, int]:
        """Arguments and results that nothing reads."""
        read = {*names_in(self.tree), self.name, "_"}
        scopes = [self.tree, *self.all(ast.FunctionDef)]
        return {n: line for s in scopes for n, line in self.bound(s).items() if n not in read}


def _arguments(node: ast.AST) -> list[ast.expr]:
    return node.args if isinstance(node, ast.Call) else []
