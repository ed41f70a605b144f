"""Questions about one parsed statement."""

import ast
import re
import sys
from collections.abc import Iterator

ANY_NAME = "*"  # bound by a statement that could define anything
OUTSIDE = "<outside>"  # read by one that uses files, or random numbers from a shared source
# The student's process gives these names to its stand-ins for a lesson, IPython and Colab.
INERT, SHELL, COLAB = "__inert__", "__shell__", "__colab__"

_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
_SHOWING = re.compile(
    r"plt|sns|fig(ure)?|ax(es|s|\d*|_\w+)|plot_\w+|explore|use_style|Slider"
    r"|print|display|get_ipython|lesson|problem|study_buttons"
)
_OUTSIDE = re.compile(
    r"random|rvs|open|Path|(load|save|read_|write|dump|genfrom)\w*|to_(csv|excel|json|pickle)"
    r"|os|sys|shutil|subprocess|zipfile|ZipFile|importlib|runpy"
)
_FILE_NAME = re.compile(r".*\w\.[a-z]{2,5}")
_LIBRARIES = {*sys.stdlib_module_names, "numpy", "pandas", "scipy", "matplotlib", "cstm_teach"}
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
    """The exercise and the answer of each `lesson.check("name", answer)` in a statement.

    A check in a loop or a function is left out: what it was given cannot be told afterwards.
    """
    if isinstance(node, ast.If | ast.Try | ast.With):
        for inner in node.body:
            yield from checks(inner)
    if not isinstance(node, ast.Expr | ast.Assert | ast.Assign):
        return
    for call in ast.walk(node):
        if isinstance(call, ast.Call) and getattr(call.func, "attr", None) == "check":
            match [*call.args, *(keyword.value for keyword in call.keywords)]:
                case [ast.Constant(str(name)), answer] if not isinstance(answer, ast.Starred):
                    yield name, answer


def with_stand_ins(node: ast.stmt) -> list[ast.stmt]:
    """Make an import of `open_lesson`, `get_ipython` or Colab's tools give the stand-in."""
    if not isinstance(node, ast.ImportFrom) or node.module == "__future__":
        return [node]
    parts: list[ast.stmt] = []
    for alias in node.names:
        if stand_in := _stand_in(node.module or "", alias.name):
            target = ast.Name(alias.asname or alias.name, ast.Store())
            parts.append(ast.Assign([target], ast.parse(stand_in, mode="eval").body))
        else:
            parts.append(ast.ImportFrom(node.module, [alias], node.level))
    for part in parts:
        for inner in ast.walk(part):
            ast.copy_location(inner, node)
    return parts


def _stand_in(module: str, name: str) -> str | None:
    if module.startswith("cstm_teach") and name.startswith("open_"):
        return INERT
    if module.startswith("IPython") and name == "get_ipython":
        return SHELL
    return COLAB if module.startswith("google.colab") and name != "*" else None


def remembered(node: ast.Expr, position: int, count: int | None) -> ast.stmt:
    """A cell's last expression, made to leave its result in `_` and `Out`."""
    remember = ast.Attribute(ast.Name(SHELL, ast.Load()), "remember", ast.Load())
    call = ast.Call(remember, [node.value, ast.Constant(position), ast.Constant(count)], [])
    return ast.copy_location(ast.Expr(ast.copy_location(call, node)), node)


def star(node: ast.stmt) -> set[str]:
    for part in ast.walk(node):
        match part:
            case ast.alias("*") | ast.Attribute(attr="query" | "eval"):  # pandas reads `@name`
                return {ANY_NAME}
            case ast.Call(func=ast.Name("exec" | "eval" | "globals" | "locals" | "vars")):
                return {ANY_NAME}
    return set()


def outside(node: ast.stmt) -> set[str]:
    return {OUTSIDE} if any(map(_reaches_outside, ast.walk(node))) else set()


def _reaches_outside(part: ast.AST) -> bool:
    match part:
        case ast.Name(word) | ast.Attribute(attr=word):
            return bool(_OUTSIDE.fullmatch(word))
        case ast.Constant(str(text)):
            return len(text) < 300 and bool(_FILE_NAME.fullmatch(text))
        case ast.Import(names):  # of what may be the student's own module
            return any(alias.name.partition(".")[0] not in _LIBRARIES for alias in names)
        case ast.ImportFrom(module):
            return (module or "").partition(".")[0] not in _LIBRARIES
    return False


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
