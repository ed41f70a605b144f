"""What is stored in solutions/ and notebooks/, read without running anything."""

import json
import re

import pytest

from cstm_teach.authoring.build import build_notebooks
from cstm_teach.course.catalogue import bundled_plans
from tests.published import ROOT

NAMES = sorted(path.name for path in (ROOT / "solutions").glob("*.ipynb"))
BLOCK = re.compile(r"### BEGIN SOLUTION\n(.*?)### END SOLUTION", re.DOTALL)
MACHINE_PATH = re.compile(
    r"(?<![\w.:/])/(home|Users|root|tmp|var|usr|opt|work)/|\b[A-Z]:\\+\w|site-packages|ipykernel_\d"
)

each_notebook = pytest.mark.parametrize("name", NAMES)


def read(edition, name):
    return json.loads((ROOT / edition / name).read_bytes())


def code_cells(notebook):
    return [cell for cell in notebook["cells"] if cell["cell_type"] == "code" and source(cell)]


def source(cell):
    return "".join(cell["source"])


def squeezed(code):
    """Code without its comments or spacing, one statement to a line."""
    lines = ("".join(line.partition("#")[0].split()) for line in code.splitlines())
    return "\n" + "".join(f"{line}\n" for line in lines if line)


def test_every_lesson_has_a_solution_and_every_solution_but_the_template_a_lesson():
    planned = [f"{plan.file_stem}.ipynb" for plan in bundled_plans().values()]
    assert sorted([*planned, "my_model.ipynb"]) == NAMES


def test_every_student_notebook_comes_from_a_solution():
    assert sorted(path.name for path in (ROOT / "notebooks").glob("*.ipynb")) == NAMES


@each_notebook
def test_the_student_notebook_has_not_drifted(name, capsys):
    build_notebooks(ROOT, check=True, only=[name])
    assert "Up to date" in capsys.readouterr().out


@each_notebook
def test_no_solution_leaks(name):
    solution, student = read("solutions", name), read("notebooks", name)
    secrets = [block for cell in code_cells(solution) for block in BLOCK.findall(source(cell))]
    assert secrets or name == "my_model.ipynb"
    secrets += [
        source(cell)
        for cell in code_cells(solution)
        if "solution-only" in cell["metadata"].get("tags", [])
    ]
    given = "".join(squeezed(source(cell)) for cell in student["cells"])
    assert [secret for secret in secrets if squeezed(secret) in given] == []
    assert not re.search("(BEGIN|END) SOLUTION|NBVAL_", "".join(map(source, student["cells"])))


@each_notebook
def test_the_student_notebook_has_no_outputs(name):
    for cell in code_cells(read("notebooks", name)):
        assert (cell["outputs"], cell["execution_count"]) == ([], None)


@each_notebook
def test_the_solution_was_run_in_order_and_keeps_its_outputs(name):
    """nbval compares nothing in a cell that was cleared, and passes it."""
    cells = code_cells(read("solutions", name))
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    assert any(cell["outputs"] for cell in cells)


@each_notebook
def test_only_widget_and_timing_cells_escape_nbval(name):
    for cell in code_cells(read("solutions", name)):
        marks = " ".join([source(cell), *cell["metadata"].get("tags", [])])
        assert not re.search("nbval.skip|raises.exception", marks, re.IGNORECASE), source(cell)
        if re.search("nbval.ignore.output", marks, re.IGNORECASE):
            assert re.search(r"explore\(|time|perf_counter|seconds", source(cell)), source(cell)


@each_notebook
def test_the_solution_stores_nothing_of_the_machine_that_ran_it(name):
    notebook = read("solutions", name)
    assert "widgets" not in notebook["metadata"]
    for cell in code_cells(notebook):
        assert "execution" not in cell["metadata"]
        for output in cell["outputs"]:
            assert output["output_type"] != "error" and output.get("name") != "stderr", output
            output.get("data", {}).pop("image/png", None)
            assert not MACHINE_PATH.search(json.dumps(output)), output
