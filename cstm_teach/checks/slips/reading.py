"""What a student's code shows without being run. Each is a fact, though not always the slip."""

import ast
from collections.abc import Iterator

from cstm_teach.checks.slips.source import Source
from cstm_teach.checks.slips.syntax import IN_PLACE, called, names_in, parameters, root_name

Sign = tuple[str, int, str]  # a kind of slip, its line, and the code to quote


_MAKE_ANEW = ("sorted", "reversed", "sort_values", "sort_index", "astype", "reshape", "transpose")


def signs_in(source: Source) -> list[Sign]:
    readers = (
        _continuations,
        _outside,
        _dropped,
        _results_that_are_none,
        _lost_with_the_turn,
        _used_after_its_loop,
        _stray_commas,
        _thousands,
        _unused,
        changes_in_place,
        _no_return,
        _returns_on_the_first_turn,
        _defaults,
        _unseeded,
        _listed_out,
    )
    return [sign for reader in readers for sign in reader(source)]


def _continuations(source: Source) -> Iterator[Sign]:
    for node in source.all(ast.Expr):
        if source.of(node)[0] in "+-":
            yield "continuation", node.lineno, source.of(node)[0]


def _outside(source: Source) -> Iterator[Sign]:
    for node in source.all(ast.Name):
        if source.is_outside(node):
            yield "notebook variable", node.lineno, node.id


def _dropped(source: Source) -> Iterator[Sign]:
    for node in source.all(ast.Expr):
        if isinstance(node.value, ast.BinOp | ast.Compare) and source.of(node)[0] not in "+-":
            is_test = isinstance(getattr(node.value, "ops", [None])[0], ast.Eq)
            kind = "<- for =" if "<-" in source.of(node) else "== for =" if is_test else "not kept"
            yield kind, node.lineno, ""
        elif called(node.value) in _MAKE_ANEW and "inplace" not in source.of(node):
            yield "not kept", node.lineno, ""


def _results_that_are_none(source: Source) -> Iterator[Sign]:
    for node in source.all(ast.Call):
        is_used = isinstance(source.parent[node], ast.Assign | ast.Return | ast.Subscript)
        if is_used and called(node) in {*IN_PLACE} - {"add"} and source.is_method(node):
            yield "gives None", node.lineno, source.of(node.func)


def _lost_with_the_turn(source: Source) -> Iterator[Sign]:
    """A line stores in the loop's own variable, and the next turn replaces it unread."""
    for loop in source.all(ast.For):
        for i, line in enumerate(loop.body):
            name = getattr(line.targets[0], "id", "") if isinstance(line, ast.Assign) else ""
            is_read = any(name in names_in(later) for later in loop.body[i + 1 :])
            if name in names_in(loop.target, ast.Store) and not is_read:
                yield "loop variable", line.lineno, name


def left_over(source: Source) -> Iterator[tuple[ast.Name, list[str]]]:
    """Each use of a search loop's variable after it ends, and the names that hold what it found."""
    for loop in source.all(ast.For):
        own = names_in(loop.target, ast.Store)
        tests = [node for node in loop.body if isinstance(node, ast.If)]
        kept = [name for test in tests for name in names_in(test, ast.Store) if name not in own]
        if kept and not any(isinstance(node, ast.Break | ast.Return) for node in ast.walk(loop)):
            block = source.block(loop)
            for line in block[block.index(loop) + 1 :]:
                if {*own} & {*names_in(line, ast.Store)}:
                    break
                uses = (n for n in ast.walk(line) if isinstance(n, ast.Name) and n.id in own)
                yield from ((use, kept) for use in uses)


def _used_after_its_loop(source: Source) -> Iterator[Sign]:
    return (("left over", use.lineno, use.id) for use, _ in left_over(source))


def _stray_commas(source: Source) -> Iterator[Sign]:
    for node in source.all(ast.Tuple):
        is_stored = isinstance(source.parent[node], ast.Assign) and type(node.ctx) is ast.Load
        if is_stored and len(node.elts) == 1 and source.of(node).endswith(","):
            yield "stray comma", node.lineno, source.of(node.elts[0])


def _thousands(source: Source) -> Iterator[Sign]:
    for node in source.all(ast.Constant):
        if source.of(node) == "000":
            yield "comma in a number", node.lineno, ""


def _unused(source: Source) -> Iterator[Sign]:
    for node in source.all(ast.Assign):
        name = getattr(node.targets[0], "id", None)
        if name in source.unused:
            yield "never used", node.lineno, name


def changes_in_place(source: Source) -> Iterator[Sign]:
    for function in source.all(ast.FunctionDef):
        shared = set(parameters(function))
        for node in (n for n in source.all(ast.stmt) if function in source.ancestors(n)):
            targets = getattr(node, "targets", [getattr(node, "target", None)])
            if isinstance(node, ast.Assign) and isinstance(targets[0], ast.Name):
                is_alias = getattr(node.value, "id", None) in shared
                (shared.add if is_alias else shared.discard)(targets[0].id)
                continue
            if isinstance(node, ast.Expr) and called(node.value) in (*IN_PLACE, "pop"):
                targets = [node.value]
            elif not isinstance(node, ast.Assign | ast.AugAssign | ast.Delete):
                continue
            if (name := root_name(targets[0])) in shared:
                yield "in place", node.lineno, name or ""


def _can_run_out(block: list[ast.stmt]) -> bool:
    if block and isinstance(last := block[-1], ast.If):
        return _can_run_out(last.body) or _can_run_out(last.orelse)
    return not block or not isinstance(block[-1], ast.Return | ast.Raise)


def _no_return(source: Source) -> Iterator[Sign]:
    if any(source.of(node) in ("return", "return None") for node in source.all(ast.Return)):
        return  # it may be this that gives None
    for function in source.all(ast.FunctionDef):
        if function.name == source.name and _can_run_out(function.body):
            yield "no return", function.body[-1].end_lineno, ""


def _returns_on_the_first_turn(source: Source) -> Iterator[Sign]:
    for loop in source.all(ast.For | ast.While):
        goes_on = any(isinstance(node, ast.Continue) for node in ast.walk(loop))
        if not goes_on and not _can_run_out(loop.body):
            for node in ast.walk(loop.body[-1]):
                if isinstance(node, ast.Return):
                    yield "return in loop", node.lineno, ""


def _defaults(source: Source) -> Iterator[Sign]:
    changed = {name for _, _, name in changes_in_place(source)}
    for function in source.all(ast.FunctionDef):
        for name, default in zip(
            parameters(function)[::-1], function.args.defaults[::-1], strict=False
        ):
            if name in changed and isinstance(default, ast.List | ast.Dict):
                yield "shared default", function.lineno, name


def _unseeded(source: Source) -> Iterator[Sign]:
    for node in source.all(ast.Call):
        is_seeded = called(node) in ("seed", "default_rng") and (node.args or node.keywords)
        if "random." in source.of(node.func) and source.is_module(node.func) and not is_seeded:
            yield "own random numbers", node.lineno, source.of(node.func)


def _listed_out(source: Source) -> Iterator[Sign]:
    for node in source.all(ast.List):
        if len(node.elts) > 1 and source.function(node) is not source.tree:
            yield "fixed size", node.lineno, source.of(node)


def recursive_functions(source: Source) -> list[str]:
    """The functions that call themselves."""
    tops = [node for node in source.tree.body if isinstance(node, ast.FunctionDef)]
    return [function.name for function in tops if function.name in names_in(function)]
