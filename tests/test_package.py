"""The package's promises: its layers, a light import, and an interface that only grows."""

import ast
import inspect
import json
import subprocess
import sys
from importlib import import_module

import pytest
from typer.main import get_command

from cstm_teach.cli import app
from cstm_teach.course.catalogue import bundled_plan
from tests.published import ROOT

LAYERS = [
    "errors", "terminal", "files", "engine", "evidence", "analysis", "cases", "display", "checks",
    "lessons", "course", "problems", "authoring", "grading", "study", "cli",
]  # fmt: skip
# What programs and saved notebooks rely on. A release may add to it, and never take away.
RELEASED = json.loads((ROOT / "tests" / "released" / "interface.json").read_text(encoding="utf-8"))


def imported_layers(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                package, _, rest = (prefix + alias.name).partition(".")
                if package == "cstm_teach" and rest.split(".")[0] in LAYERS:
                    yield rest.split(".")[0]


@pytest.mark.parametrize("layer", LAYERS[2:])
def test_a_layer_imports_only_from_those_above_it(layer):
    paths = list((ROOT / "cstm_teach" / layer).rglob("*.py"))
    used = {imported for path in paths for imported in imported_layers(path)}
    assert paths
    assert used <= set(LAYERS[: LAYERS.index(layer) + 1])


def test_importing_the_package_loads_no_plots_or_widgets():
    code = "import sys; from cstm_teach import *; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "cstm_teach.engine" in loaded
    assert not {"matplotlib", "ipywidgets", "scipy"} & set(loaded)


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_released_name_keeps_its_arguments(name):
    module, _, path = name.partition(":")
    found = import_module(module)
    for part in path.split("."):
        assert hasattr(found, part)
        found = getattr(found, part)
    if arguments := RELEASED["names"][name]:
        assert list(inspect.signature(found).parameters)[: len(arguments)] == arguments


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_a_released_command_keeps_its_flags(name):
    command = get_command(app)
    for word in name.split():
        command = command.commands[word]
    flags = {flag for option in command.params for flag in option.opts + option.secondary_opts}
    assert set(RELEASED["commands"][name]) <= flags


@pytest.mark.parametrize("lesson", RELEASED["exercises"])
def test_a_released_lesson_keeps_its_exercises_and_points(lesson):
    points = {name: each.points for name, each in bundled_plan(lesson).exercises.items()}
    assert points == RELEASED["exercises"][lesson]
