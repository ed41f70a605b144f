"""Run solutions behind an exported first cell, with a Python that has only Colab's libraries.

as_on_colab.py EXPORT_FOLDER PATTERN ...
"""

import csv
import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import nbformat
from nbclient import NotebookClient

HERE = Path(__file__).parent
MOVE_EVERY_EXPLORER = """
import gc
from cstm_teach.display.explorer import Explorer

for explorer in [found for found in gc.get_objects() if type(found) is Explorer]:
    shown = explorer.text, explorer.png
    explorer.reset()
    assert not explorer.problem and any(shown), explorer
"""

exported, *patterns = sys.argv[1:]
os.environ.pop("MPLBACKEND", None)
returned = Path("returned")
returned.mkdir()
for pattern in patterns:
    for path in sorted((HERE.parent / "solutions").glob(f"{pattern}.ipynb")):
        notebook = nbformat.read(path, 4)
        notebook.cells.insert(0, nbformat.read(Path(exported, path.name), 4).cells[0])
        notebook.cells.append(nbformat.v4.new_code_cell(MOVE_EVERY_EXPLORER))
        NotebookClient(notebook, timeout=900, startup_timeout=300).execute(cwd=exported)
        notebook.cells.pop()
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        shown = [output.get("data", {}).get("text/plain", "") for output in outputs]
        assert not [text for text in shown if text.startswith("✗")], path.name
        if path.name != "my_model.ipynb":
            nbformat.write(notebook, returned / path.name)
        print(f"{path.name} runs", flush=True)

for line in (HERE / "colab-versions.txt").read_text().splitlines():
    name, _, wanted = line.partition("==")
    assert line.startswith("#") or version(name) == wanted, f"installing the course moved {name}"

grade = ["-m", "cstm_teach", "grade", str(returned), "--out", "colab_results"]
subprocess.run([sys.executable, *grade], check=True)
with open("colab_results/exercises.csv", encoding="utf-8-sig") as file:
    marks = list(csv.DictReader(file))
assert len({mark["lesson"] for mark in marks}) == len(list(returned.iterdir())) > 0
assert not [mark for mark in marks if mark["result"] not in ("right", "written")], marks
print(f"All {len(marks)} answers earn full marks.")
