"""A solution gives no ModelWarning, except where the lesson is about that warning.

nbval holds the stored outputs, warnings included, to what the code gives today.
"""

import json

import pytest

from tests.published import ROOT


@pytest.mark.parametrize("path", sorted((ROOT / "solutions").glob("*.ipynb")), ids=lambda p: p.stem)
def test_a_solution_warns_only_to_teach(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    for k, cell in enumerate(cells):
        if "ModelWarning" in json.dumps(cell.get("outputs", [])):
            around = "".join("".join(near["source"]) for near in cells[max(k - 1, 0) : k + 2])
            assert "warn" in around.lower(), "".join(cell["source"])
