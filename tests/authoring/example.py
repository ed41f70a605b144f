"""The lesson in docs/instructors/own-lessons.md, and ways to answer a notebook."""

import json
import re
import subprocess
import sys

import nbformat

from tests.published import ROOT

PAGE = (ROOT / "docs" / "instructors" / "own-lessons.md").read_text(encoding="utf-8")
MODULE, NOTEBOOK = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)

RIGHT_FUNCTION = "return sum(cost / (1 + rate) ** year for year, cost in enumerate(costs))"
LIFE, ADVICE = "12,30\n", "Fund it now: later gains count for less."


def from_text(text):
    cells = []
    for kind, source in re.findall(r"^# %%(.*)\n((?:(?!# %%).*\n)*)", text, re.MULTILINE):
        if kind:
            cells.append(nbformat.v4.new_markdown_cell(re.sub(r"(?m)^# ?", "", source).strip()))
        else:
            cells.append(nbformat.v4.new_code_cell(source.strip()))
    return nbformat.v4.new_notebook(cells=cells)


def write_lesson(folder, module=MODULE, notebook=NOTEBOOK):
    for part in ("lessons", "solutions"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    (folder / "lessons" / "discounting.py").write_text(module, encoding="utf-8")
    nbformat.write(from_text(notebook), folder / "solutions" / "discounting.ipynb")
    return folder


def with_data(folder):
    """The lesson with two more exercises: one reads life.csv, and one is written."""
    module = f"""{MODULE}
plan.value("deaths", np.loadtxt("life.csv", delimiter=",").sum(), hints=[])
plan.written("advice", "Should the payer wait?", points=3)
"""
    notebook = f'''{NOTEBOOK}
# %%
life = np.loadtxt("life.csv", delimiter=",")
### BEGIN SOLUTION
deaths = life.sum()
### END SOLUTION

# %%
### BEGIN SOLUTION
advice = """{ADVICE}"""
### END SOLUTION

# %%
lesson.check("advice", advice)
'''
    (write_lesson(folder, module, notebook) / "solutions" / "life.csv").write_text(LIFE)
    return folder


def changed(text, old, new):
    assert old in text
    return text.replace(old, new)


def edited(path, changes):
    """The notebook's bytes, with each piece of code replaced in the one cell that has it."""
    notebook = nbformat.read(path, as_version=4)
    for old, new in changes.items():
        (cell,) = (c for c in notebook.cells if c.cell_type == "code" and old in c.source)
        cell.source = cell.source.replace(old, new)
    return json.dumps(notebook).encode()


def run_module(module, *arguments, cwd):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == 0, done.stderr
    return done.stdout
