"""Run every notebook: the solutions under strict nbval, and the student's edition untouched."""

import json
import os
import re
import subprocess
import sys

import pytest

from cstm_teach.authoring.execution import executed
from tests.published import ROOT, reference

NAMES = sorted(path.name for path in (ROOT / "solutions").glob("*.ipynb"))


def nbval(data, folder):
    """Validate a copy, since some lessons write files beside themselves."""
    (folder / "lesson.ipynb").write_bytes(data)
    environment = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
    options = ["--nbval", "--nbval-current-env", "--nbval-kernel-startup-timeout=300", "-q"]
    return subprocess.run(
        [sys.executable, "-m", "pytest", *options, "--color=no", "lesson.ipynb"],
        cwd=folder,
        env=environment | {"IPYTHONDIR": str(folder), "PYTHONIOENCODING": "utf-8"},
        capture_output=True,
        encoding="utf-8",
    )


@pytest.mark.parametrize("name", NAMES)
def test_nbval_reproduces_every_stored_output(name, tmp_path):
    data = (ROOT / "solutions" / name).read_bytes()
    result = nbval(data, tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    code_cells = sum(cell["cell_type"] == "code" for cell in json.loads(data)["cells"])
    assert re.search(rf"\b{code_cells} passed", result.stdout), result.stdout


def test_nbval_fails_when_a_stored_total_is_one_cent_out(tmp_path):
    notebook = json.loads((ROOT / "solutions/02_transition_rewards.ipynb").read_bytes())
    cost = reference("healthy_sick_dead")["expected"]["totals"]["value"]["cost"]
    total = re.compile(f"{cost:,.2f}".replace(",", ",?"))
    outputs = (output for cell in notebook["cells"] for output in cell.get("outputs", []))
    printed = next(output for output in outputs if total.search("".join(output.get("text", []))))
    printed["text"] = total.sub(lambda found: found[0][:-1] + "2", "".join(printed["text"]))
    result = nbval(json.dumps(notebook).encode(), tmp_path)
    assert result.returncode == 1
    assert "Cell outputs differ" in result.stdout and re.search(r"\b1 failed", result.stdout)


@pytest.mark.parametrize("name", NAMES)
def test_an_untouched_student_notebook_runs_cleanly_and_passes_no_check(name):
    notebook = executed(ROOT / "notebooks" / name)  # raises at the first traceback
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert outputs
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    shown = [output.get("data", {}).get("text/plain", "") for output in outputs]
    assert [text for text in shown if text.startswith(("✓", "✗"))] == []
