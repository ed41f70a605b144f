"""Ordinary notebooks that are not plain Python. Each earns full marks in a Jupyter kernel.

A case is the cells that change in the small lesson, and the files beside the notebook.
"""

import io
import json
import unicodedata
import zipfile

from tests.grading.sandbox.small_lesson import UNCHECKED, notebook

STEP = "def step(m, P):\n    return m @ P\n"
ANSWER = "def next_state(m, P):\n    return m @ P\n"
USES_STEP = "def next_state(m, P):\n    return step(m, P)"
STUB = "def next_state(m, P):\n    return ..."
COST = {"cost.csv": "200,71\n"}
READ = "total_cost = np.loadtxt({}, delimiter=',').sum()".format


def zipped(name, text):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(name, text)
    return buffer.getvalue()


def step(*sources, files=None, **changes):
    return {"next_state": list(sources), **changes}, files or {}


def cost(*sources, files=None):
    return {"total_cost": list(sources)}, files or {}


WITH_FILES = {
    "a helper": step("from helpers import step", USES_STEP, files={"helpers.py": STEP}),
    "a helper's star": step("from helpers import *", USES_STEP, files={"helpers.py": STEP}),
    "an imported answer": step("from mine import next_state", files={"mine.py": ANSWER}),
    "an import inside the answer": step(
        "def next_state(m, P):\n    import helpers\n    return helpers.step(m, P)",
        files={"helpers.py": STEP},
    ),
    "a package": step(
        "from tools.markov import step",
        USES_STEP,
        files={"tools/__init__.py": "", "tools/markov.py": STEP},
    ),
    "a folder put on the path": step(
        "import sys\nsys.path.append('../lib')",
        "from helpers import step",
        USES_STEP,
        files={"../lib/helpers.py": STEP},
    ),
    "%run": step("%run helpers.py", USES_STEP, files={"helpers.py": STEP}),
    "run with no %": step("run helpers", USES_STEP, files={"helpers.py": STEP}),
    "%run over a stub, unchecked": step(
        STUB, "%run ./mine.py", files={"mine.py": ANSWER}, **UNCHECKED
    ),
    "%run of a notebook": step(
        "%run tools.ipynb", USES_STEP, files={"tools.ipynb": json.dumps(notebook([STEP]))}
    ),
    "%run -i": cost("n = 200", "%run -i add.py", files={"add.py": "total_cost = n + 71"}),
    "%run of a variable": cost("name = 'a'", "%run {name}.py", files={"a.py": "total_cost = 271"}),
    "data that %run gave, changed": cost(
        "%run a.py",
        "first = costs.pop(0)",
        "total_cost = costs[0]",
        files={"a.py": "costs = [1, 271]"},
    ),
    "exec of a file": step("exec(open('mine.py').read())", files={"mine.py": ANSWER}),
    "autoreload": step(
        "%load_ext autoreload\n%autoreload 2\nimport helpers as h",
        "next_state = h.step",
        files={"helpers.py": STEP},
    ),
    "get_ipython imported": step(
        "from IPython import get_ipython\nget_ipython().run_line_magic('run', 'mine.py')",
        files={"mine.py": ANSWER},
    ),
    "loadtxt": cost(READ("'cost.csv'"), files=COST),
    "a data folder": cost(
        "from pathlib import Path",
        READ("Path('data') / 'cost.csv'"),
        files={"data/cost.csv": "200,71"},
    ),
    "%cd": cost("%cd data", READ("'cost.csv'"), files={"data/cost.csv": "200,71"}),
    "chdir": cost("import os\nos.chdir('d')", READ("'cost.csv'"), files={"d/cost.csv": "200,71"}),
    "a glob": cost("import glob", READ("glob.glob('*.csv')[0]"), files=COST),
}

IPYTHON = {
    "%%writefile": step(f"%%writefile helpers.py\n{STEP}", "from helpers import step", USES_STEP),
    "%%writefile, then %run": step(f"%%writefile mine.py\n{ANSWER}", "%run mine.py"),
    "%%writefile -a": cost("%%file c.csv\n200,1", "%%writefile -a c.csv\n69,1", READ("'c.csv'")),
    "a module written by Python": step(
        f"with open('made.py', 'w') as f:\n    f.write({STEP!r})", "from made import *", USES_STEP
    ),
    "%pylab": step("%pylab inline", "def next_state(m, P):\n    return dot(m, P)"),
    "%pylab and a plot": cost("%pylab", "plot([1, 2])\ntotal_cost = array([200, 71]).sum()"),
    ">>>": step(">>> def next_state(m, P):\n...     return m @ P\n..."),
    ">>> below a comment": cost("# from the console\n>>> total_cost = 271"),
    "In [3]:": step("In [3]: def next_state(m, P):\n   ...:     return m @ P\n   ...:"),
    "In [3]: that is valid Python": cost("In [3]: n = 200\n\nIn [4]: total_cost = n + 71"),
    "In [3]: and a magic": cost("In [3]: %time total_cost = 271"),
    "_": cost("200 + 71", "total_cost = _"),
    "_ past a plot": cost(
        "271", "import matplotlib.pyplot as plt\nplt.plot(m0);", "total_cost = _"
    ),
    "__": cost("n = 200\nn", "71", "total_cost = __ + _"),
    "_ of one's own": cost("for _ in range(272):\n    pass", "5", "total_cost = _"),
    "Out": cost("271", "3", "total_cost = Out[10]"),
    "_10": cost("271", "3", "total_cost = _10"),
    "await": cost("import asyncio", "total_cost = await asyncio.sleep(0, 271)"),
    "display": cost("def add():\n    display(1)\n    return 271\ntotal_cost = add()"),
    "rich display": cost(
        "from IPython.display import Markdown, clear_output, display",
        "for total_cost in range(269, 272):\n    clear_output()\n    display(Markdown('x'))",
    ),
    "%env": cost("%env COST=271", "import os\ntotal_cost = int(os.environ['COST'])"),
    "%pwd": cost("here = %pwd", "import os\ntotal_cost = 271 * os.path.isdir(here)"),
    "%timeit -o": cost("timing = %timeit -o -n 271 -r 1 pass", "total_cost = timing.loops"),
    "%timeit in a loop": cost("for total_cost in (1, 271):\n    %timeit -n1 -r1 m0 @ P"),
    "%%timeit keeps nothing": cost("total_cost = 271", "%%timeit -n1 -r1\ntotal_cost = 0"),
    "%prun with options": cost("n = 271", "%prun -q total_cost = n"),
    "two cell magics": cost("%%capture\n%%time\ntotal_cost = 271"),
    "%%markdown": cost("total_cost = 271", "%%markdown\ntotal_cost = 0"),
    "settings": cost("%precision 2\n%xmode Plain\n%config Completer.greedy=True\ntotal_cost = 271"),
    "%who and help": cost("%who\nnp.sum?\ntotal_cost = 271"),
    "%reset first": (
        {"imports": "%reset_selective -f old\nimport numpy as np\nfrom math import exp"},
        {},
    ),
    "lazy annotations": step(
        "from __future__ import annotations",
        "def next_state(m: Vector, P: Matrix):\n    return m @ P",
    ),
    "a dataclass, pickled": cost(
        "import pickle\nfrom dataclasses import dataclass\n@dataclass\nclass Cost:\n    n: int",
        "total_cost = pickle.loads(pickle.dumps(Cost(271))).n",
    ),
    "a main guard": cost("if __name__ == '__main__':\n    total_cost = 271"),
    "a test for Colab": cost("total_cost = 0 if 'google.colab' in str(get_ipython()) else 271"),
    "a try for Colab": cost(
        "try:\n    import google.colab\n    total_cost = 0\nexcept:\n    total_cost = 271"
    ),
    "an optional import": cost(
        "try:\n    from nowhere import n\nexcept ImportError:\n    n = 271", "total_cost = n"
    ),
    "an indented cell": cost("    total_cost = 271\n    n = 1"),
    "%time in a function": step("def next_state(m, P):\n    %time r = m @ P\n    return r"),
    "a variable named as a magic": cost("time = 270", "time += 1", "total_cost = time"),
    "a name typed in": cost("name = input('Name? ')\ntotal_cost = 271"),
    "a check in a try": (
        {
            "total_cost": None,
            "check total_cost": "try:\n    n = 271\n    lesson.check('total_cost', n)\n"
            "except NameError:\n    pass",
        },
        {},
    ),
    "names deleted": cost("n = 271\ntotal_cost = n\ndel n"),
}

SHELL = {
    "!mkdir": cost("!mkdir data", "%%writefile data/c.csv\n200,71", READ("'data/c.csv'")),
    "!echo": cost("n = 200\n!echo {n},71> c.csv", READ("'c.csv'")),
    "captured": cost("lines = !echo 271", "total_cost = int(lines[0])"),
    "!python": cost(
        "!python -m zipfile -e data.zip .",
        READ("'c.csv'"),
        files={"data.zip": zipped("c.csv", "200,71")},
    ),
}

# These ran on the student's own computer, or on Colab, and would fail in a kernel here.
ELSEWHERE = {
    "a Windows path": cost(READ(r"r'C:\Users\me\Desktop\cost.csv'"), files=COST),
    "backslashes": cost(READ(r"'data\\cost.csv'"), files={"data/cost.csv": "200,71"}),
    "another case": cost(READ("'Cost.CSV'"), files=COST),
    "a Mac's accents": cost(
        READ("'co\u00fbt.csv'"), files={unicodedata.normalize("NFD", "co\u00fbt.csv"): "200,71"}
    ),
    "a folder that the LMS dropped": cost("d = 'data'", READ("f'{d}/cost.csv'"), files=COST),
    "a dropped folder, joined": cost(
        "from pathlib import Path\nDATA = Path('data')", READ("DATA / 'cost.csv'"), files=COST
    ),
    "a dropped package": step("from lib.h import step", USES_STEP, files={"h.py": STEP}),
    "a folder put on the path from elsewhere": step(
        "import sys\nsys.path.append('/Users/me/lab/lib')",
        "from helpers import step",
        USES_STEP,
        files={"lib/helpers.py": STEP},
    ),
    "tqdm": cost("from tqdm.auto import tqdm", "for total_cost in tqdm(range(272)):\n    pass"),
    "%run of a path": step("%run /content/mine.py", files={"mine.py": ANSWER}),
    "Google Drive": cost(
        "from google.colab import drive\ndrive.mount('/content/drive')",
        READ("'/content/drive/MyDrive/cost.csv'"),
        files=COST,
    ),
    "Colab's upload": cost(
        "import io\nfrom google.colab import files\nuploaded = files.upload()",
        READ("io.BytesIO(uploaded['cost.csv'])"),
        files=COST,
    ),
    "a module rewritten, then a restart": cost(
        "%%writefile h.py\nn = 1",
        "from h import n",
        "%%writefile h.py\nn = 271",
        "from h import n\ntotal_cost = n",
    ),
}


def put(folder, files):
    """Write the files as if the notebook were in `folder`."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return {name: folder / name for name in files}
