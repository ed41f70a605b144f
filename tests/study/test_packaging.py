"""The course as it is installed outside the checkout."""

import ast
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import yaml

from tests.published import ROOT
from tests.study.serving import serving

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def run(*command, cwd):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0, result.stdout + result.stderr


def test_conda_installs_what_pip_does():
    conda = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    python, *packages, pip, by_pip = conda["dependencies"]
    tests = PROJECT["optional-dependencies"]["test"]
    for_nbval = [package for package in tests if package.startswith(("nbval>", "pytest>"))]
    assert python == "python" + PROJECT["requires-python"]
    assert sorted(packages) == sorted(PROJECT["dependencies"] + for_nbval)
    assert (pip, by_pip) == ("pip", {"pip": ["-e ."]})


def imported_modules():
    for path in (ROOT / "cstm_teach").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module


def test_every_package_that_the_source_imports_is_a_dependency():
    """The tests' own tools would otherwise hide a package that students lack."""
    declared = {re.match(r"[\w-]+", line)[0] for line in PROJECT["dependencies"]}
    providers = packages_distributions()
    modules = {name.partition(".")[0] for name in imported_modules()}
    outside = modules - sys.stdlib_module_names - {"cstm_teach"}
    needed = {providers[module][0].lower().replace("-", "_") for module in outside}
    assert needed - {name.replace("-", "_") for name in declared} == set()


def copy_of_checkout(folder):
    for name in ("cstm_teach", "notebooks", "solutions"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore", ".gitattributes"):
        shutil.copy(ROOT / name, folder)
    return folder


def as_wheel(checkout):
    run(sys.executable, "-m", "build", "--no-isolation", cwd=checkout)  # by way of the sdist
    return next(checkout.glob("dist/*.whl"))


def as_git_url(checkout):
    settings = ["-c", "user.name=Test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for step in (["init"], ["add", "."], ["commit", "-m", "Course"]):
        run("git", *settings, *step, cwd=checkout)
    return f"git+{checkout.as_uri()}"


def install(package, site):
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-compile", "--target", site]
    run(sys.executable, "-m", "pip", "install", *offline, package, cwd=site.parent)
    return {path.relative_to(site) for path in (site / "cstm_teach").rglob("*")}


def test_cstm_start_works_from_an_install_alone(tmp_path):
    checkout, site = copy_of_checkout(tmp_path / "checkout"), tmp_path / "site"
    # This notebook shows that the install is what runs, and not the checkout under test.
    shutil.copy(checkout / "notebooks/01_cohort_trace.ipynb", checkout / "notebooks/extra.ipynb")
    installed = install(as_wheel(checkout), site)
    if shutil.which("git"):
        assert install(as_git_url(checkout), tmp_path / "from_git") == installed
    checkout.rename(tmp_path / "gone")

    with serving(tmp_path / "home", "--solutions", PYTHONPATH=str(site)) as server:
        assert "(extra.ipynb)" in server.request("/api/contents/Contents.md?type=file")["content"]
    for edition, copied in [("notebooks", "my_work"), ("solutions", "my_work/solutions")]:
        for path in (ROOT / edition).glob("*.ipynb"):
            assert (tmp_path / "home" / copied / path.name).read_bytes() == path.read_bytes()
    assert not (site / "notebooks").exists()
