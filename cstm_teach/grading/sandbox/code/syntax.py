"""Questions about one parsed statement."""

import ast
import re
from collections.abc import Iterator

ANY_NAME = "*"  # bound by a statement that could define anything
OUTSIDE = "<outside>"  # read by one that uses files, or random numbers from a shared source
INERT = "__inert__"  # the student's process gives this name to its stand-in for a lesson

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_SHOWING = re.compile(
    r"plt|sns|fig(ure)?|ax(es|s|\d*|_\w+)|plot_\w+|explore|use_style|Slider"
    r"|print|display|get_ipython|lesson|problem"
)
_OUTSIDE = re.compile(
    r"random|rvs|open|Path|(load|save|read_|write|dump|genfrom)\w*|to_(csv|excel|json|pickle)"
)
_NUMPY = {"np", "numpy"}
_HARMLESS = re.compile(r"len|range|zip|enumerate|list|str|float|int|min|max|sum|round|abs|dict")
_READ_ONLY_METHODS = {"plot", "sum", "mean", "min", "max", "cumsum", "items", "round", "arange"}


def unguarded(node: ast.stmt) -> Iterator[ast.stmt]:
    """The statement or, for `if lesson.ready(...):`, each statement inside it."""
    match node:
        case ast.If(test=ast.Call(func=ast.Attribute(value=ast.Name("lesson"), attr="ready"))):
            for inner in node.body:
                yield from unguarded(inner)
        case _:
            yield node


def checks(node: ast.stmt) -> Iterator[tuple[str, ast.expr]]:
    """The exercise and the answer of each `lesson.check("name", answer)` in a simple statement."""
    if not isinstance(node, ast.Expr | ast.Assert | ast.Assign):
        return
    for call in ast.walk(node):
        if isinstance(call, ast.Call) and getattr(call.func, "attr", None) == "check":
            match [*call.args, *(keyword.value for keyword in call.keywords)]:
                case [ast.Constant(str(name)), answer] if not isinstance(answer, ast.Starred):
                    yield name, answer


def with_inert_openers(node: ast.stmt) -> list[ast.stmt]:
    """Make `from cstm_teach import open_lesson`, and its like, give the stand-in."""
    if not (isinstance(node, ast.ImportFrom) and (node.module or "").startswith("cstm_teach")):
        return [node]
    parts = [
        ast.Assign([ast.Name(alias.asname or alias.name, ast.Store())], ast.Name(INERT, ast.Load()))
        if alias.name.startswith("open_")
        else ast.ImportFrom(node.module, [alias], 0)
        for alias in node.names
    ]
    return [ast.copy_location(part, node) for part in parts]


def star(node: ast.stmt) -> set[str]:
    for part in ast.walk(node):
        match part:
            case ast.alias("*") | ast.Attribute(attr="query" | "eval"):  # pandas reads `@name`
                return {ANY_NAME}
            case ast.Call(func=ast.Name("exec" | "eval" | "globals" | "locals" | "vars")):
                return {ANY_NAME}
    return set()


def outside(node: ast.stmt) -> set[str]:
    words = (getattr(part, "attr", None) or getattr(part, "id", "") for part in ast.walk(node))
    return {OUTSIDE} if any(map(_OUTSIDE.fullmatch, words)) else set()


def called(node: ast.stmt) -> frozenset[str]:
    roots = (_root(part) for part in ast.walk(node) if isinstance(part, ast.Call))
    return frozenset(filter(_SHOWING.fullmatch, roots))


def loop_variables(node: ast.stmt) -> set[str]:
    if not isinstance(node, ast.For):
        return set()
    return _mentioned(node.target) - _mentioned(node.iter)


def altered(node: ast.AST) -> frozenset[str]:
    """Names with an item or attribute set, or used in a call that is made only for its effect."""
    match node:
        case ast.Subscript(ctx=ast.Store() | ast.Del()) | ast.Attribute(ctx=ast.Store()):
            return frozenset([_root(node)])
        case ast.Expr(ast.Call() as call):
            if _shows(call):
                return frozenset()
            if isinstance(call.func, ast.Attribute) and _root(call) not in _NUMPY:
                return frozenset([_root(call)])
            seeds = "random" in ast.unparse(call.func)
            return frozenset(_mentioned(call) - (set() if seeds else _NUMPY))
    if isinstance(node, _DEFINITIONS):
        return frozenset()
    return frozenset().union(*map(altered, ast.iter_child_nodes(node)))


def is_fixed(node: ast.stmt) -> bool:
    if isinstance(node, ast.Assign):
        numbers = (ast.Constant, ast.BinOp, ast.UnaryOp, ast.operator, ast.unaryop)
        return not altered(node) and all(isinstance(part, numbers) for part in ast.walk(node.value))
    if isinstance(node, ast.ImportFrom):
        return "random" not in (node.module or "")
    return isinstance(node, ast.FunctionDef | ast.Import)


def is_stub(node: ast.stmt) -> bool:
    """Whether this is `name = ...`, or a function with only `...` under its docstring."""
    if isinstance(node, ast.FunctionDef):
        body = node.body[ast.get_docstring(node) is not None :]
        return all(_is_dots(getattr(line, "value", None)) for line in body)
    return isinstance(node, ast.Assign) and _is_dots(node.value)


def only_shows(node: ast.stmt) -> bool:
    """Whether it draws or prints, and makes no call that could change any data."""
    calls = [part for part in ast.walk(node) if isinstance(part, ast.Call)]
    if isinstance(node, _DEFINITIONS) or not any(map(_shows, calls)) or altered(node):
        return False
    return all(
        _shows(call)
        or _HARMLESS.fullmatch(getattr(call.func, "id", ""))
        or getattr(call.func, "attr", "") in _READ_ONLY_METHODS
        for call in calls
    )


def _is_dots(node: ast.AST | None) -> bool:
    return isinstance(node, ast.Constant) and node.value is ...


def _shows(call: ast.Call) -> bool:
    return bool(_SHOWING.fullmatch(_root(call))) or getattr(call.func, "attr", "") == "plot"


def _root(node: ast.AST) -> str:
    """`ax` for `ax[0].plot(x)`."""
    while isinstance(node, ast.Call | ast.Attribute | ast.Subscript):
        node = node.func if isinstance(node, ast.Call) else node.value
    return node.id if isinstance(node, ast.Name) else ""


def _mentioned(node: ast.AST) -> set[str]:
    return {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
