"""Small questions about Python's syntax trees."""

import ast

SCOPES = (ast.FunctionDef, ast.Lambda)
IN_PLACE = ("append", "extend", "insert", "remove", "sort", "reverse", "update", "clear", "add")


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
