"""The engine can be read in order: no module needs one that needs it, even for a type."""

import ast
from graphlib import TopologicalSorter

from tests.published import ROOT


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_engine_has_no_circle_of_imports():
    paths = (ROOT / "cstm_teach" / "engine").glob("*.py")
    needs = {f"cstm_teach.engine.{path.stem}": set(imported_names(path)) for path in paths}
    order = list(TopologicalSorter(needs).static_order())  # raises CycleError on a circle
    assert order.index("cstm_teach.engine.summaries") < order.index("cstm_teach.engine.model")
