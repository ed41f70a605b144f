"""start.py with real virtual environments and real pip, on a tiny stand-in for the course."""

import ast
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from cstm_teach import bootstrap
from tests.published import ROOT

PYPROJECT = """
[build-system]
requires = []
build-backend = "stand_in_backend"
backend-path = ["."]
[project]
name = "cstm-teach"
version = "1"
dependencies = []
optional-dependencies.test = ["pip"]
"""
ECHO = """
import json, os, sys
work = os.environ.get("_CSTM_WORK_FOLDER")
print(json.dumps({"file": __file__, "arguments": sys.argv[1:], "cwd": os.getcwd(), "work": work}))
sys.exit(3 if "fail" in sys.argv else 0)
"""


def stand_in(folder):
    (folder / "cstm_teach").mkdir(parents=True)
    for name in ("start.py", "cstm_teach/bootstrap.py"):
        shutil.copy(ROOT / name, folder / name)
    shutil.copy(Path(__file__).with_name("stand_in_backend.py"), folder)
    texts = {"pyproject.toml": PYPROJECT, "cstm_teach/__main__.py": ECHO, "pytest.py": ECHO}
    for name, text in (texts | {"cstm_teach/__init__.py": ""}).items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def start(course, *arguments):
    return subprocess.run(
        [sys.executable, course / "start.py", *arguments],
        cwd=course.parent,
        env=os.environ | {"PIP_NO_INDEX": "1"},
        capture_output=True,
        text=True,
        errors="replace",
        start_new_session=True,
    )


def started(course, *arguments):
    result = start(course, *arguments)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def installs(course):
    return (course / "installs.log").stat().st_size


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    course = stand_in(tmp_path_factory.mktemp("first") / "Économie de la santé")
    started(course)
    return course


@pytest.fixture
def course(installed, tmp_path):
    """An installed course, in a different folder from the one where it was installed."""
    return shutil.copytree(installed, tmp_path / "Zoë's copy", symlinks=True)


@pytest.mark.parametrize(
    ("typed", "passed"),
    [
        ([], ["start"]),
        (["--port", "9000"], ["start", "--port", "9000"]),
        (["grade", "my class.zip", "--out", "é"], ["grade", "my class.zip", "--out", "é"]),
    ],
)
def test_later_starts_pass_their_arguments_on_and_install_nothing(installed, typed, passed):
    ran = started(installed, *typed)
    assert ran["arguments"] == passed
    assert (ran["cwd"], ran["work"]) == (str(installed.parent), str(installed / "my_work"))
    assert installs(installed) == 1


def test_the_exit_status_is_the_commands(installed):
    assert start(installed, "fail").returncode == 3


def test_a_moved_folder_runs_its_own_code_without_a_network(course):
    (course / "offline").touch()
    assert Path(started(course)["file"]).is_relative_to(course)


def test_new_dependencies_are_installed_once_and_a_failure_spoils_nothing(course):
    pyproject = course / "pyproject.toml"
    changed = PYPROJECT.replace("dependencies = []", 'dependencies = ["pip>1"]')
    pyproject.write_text(changed, encoding="utf-8")
    (course / "offline").touch()
    result = start(course)
    assert result.returncode == 1 and "Check your internet connection" in result.stderr

    pyproject.write_text(PYPROJECT, encoding="utf-8")
    started(course)

    pyproject.write_text(changed, encoding="utf-8")
    (course / "offline").unlink()
    started(course)
    started(course)
    assert installs(course) == 2


def test_test_installs_its_tools_and_runs_pytest_in_parallel_in_the_checkout(course):
    ran = started(course, "test", "-k", "engine")
    assert (Path(ran["file"]).name, ran["cwd"]) == ("pytest.py", str(course))
    assert ran["arguments"][:2] == ["-n", "auto"] and ran["arguments"][-2:] == ["-k", "engine"]
    started(course)
    assert installs(course) == 2


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no process groups to interrupt")
def test_an_interrupted_install_is_redone_from_scratch(tmp_path):
    course = stand_in(tmp_path / "course")
    (course / "interrupt").touch()
    result = start(course)
    assert result.returncode == 130 and "The install was interrupted" in result.stderr
    (course / "interrupt").unlink()
    (course / ".venv/half-written").touch()
    assert started(course)["arguments"] == ["start"]
    assert not (course / ".venv/half-written").exists()


def test_an_environment_whose_python_has_gone_is_rebuilt(course):
    bootstrap.Environment(course).python.unlink()
    started(course)
    assert installs(course) == 2


def test_a_second_window_does_not_disturb_an_install(course):
    with bootstrap._locked(course / ".venv" / bootstrap.LOCK):
        result = start(course)
    assert result.returncode == 1 and "Another window" in result.stderr


def test_the_users_own_venv_is_left_alone(tmp_path):
    (tmp_path / ".venv/lib").mkdir(parents=True)
    assert bootstrap.Environment(tmp_path).folder == tmp_path / ".venv-cstm"


def test_start_py_on_its_own_says_to_unzip_the_rest(tmp_path):
    shutil.copy(ROOT / "start.py", tmp_path)
    assert "Unzip the whole folder" in start(tmp_path).stderr


def test_an_old_python_is_told_so():
    source = (ROOT / "start.py").read_text(encoding="ascii")
    too_new = (ast.JoinedStr, ast.AnnAssign, ast.NamedExpr, ast.Starred, ast.FunctionDef)
    assert not any(isinstance(node, too_new) for node in ast.walk(ast.parse(source)))
    pretend = f"import sys; sys.version_info = (3, 10, 4)\n{source}"
    result = subprocess.run([sys.executable, "-c", pretend], capture_output=True, text=True)
    assert result.returncode == 1
    assert "needs Python 3.11 or newer, and this is Python 3.10" in result.stderr
