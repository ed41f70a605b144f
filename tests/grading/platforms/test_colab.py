"""`cstm export colab`. Colab itself is not here: .ci/other_versions runs its libraries."""

import base64
import json
import os
import random
import re
import subprocess
import venv
import zipfile
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook

from cstm_teach.course.catalogue import bundled_plan
from cstm_teach.errors import UserError
from cstm_teach.files.locations import notebooks_folder, notebooks_in, solutions_folder
from cstm_teach.grading.assignments import assign_class, assignment_plan, issued_to, read_key
from cstm_teach.grading.platforms.colab import export, package, text
from cstm_teach.grading.platforms.colab.export import export_colab
from cstm_teach.grading.submissions.notebook_file import code_cells, read_notebook
from tests.authoring.example import LIFE, with_data
from tests.bootstrap.tiny_wheels import write_wheel

URL = "https://example.org/course.zip"
LESSON = "01_cohort_trace.ipynb"


def read(path):
    return read_notebook(path.read_bytes())


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    export_colab(out := tmp_path_factory.mktemp("colab"))
    return out


def test_every_lesson_keeps_its_code_and_holds_its_pictures_in_its_text(course):
    assert [p.name for p in notebooks_in(course)] == [
        p.name for p in notebooks_in(notebooks_folder())
    ]
    for path in notebooks_in(course):
        original = notebooks_folder() / path.name
        assert code_cells(read(path))[1:] == code_cells(read(original))
        words = "\n".join(cell.source for cell in read(path).cells)
        assert not re.search(r"attachment:|\.ipynb\)|\b(Run|Kernel) ▸|▸ Save Notebook", words)
        for cell in json.loads(original.read_bytes())["cells"]:
            for picture in cell.get("attachments", {}).values():
                assert f"(data:image/png;base64,{''.join(picture['image/png']).strip()}" in words


def test_the_wheel_holds_the_checks_and_no_solution(course):
    (wheel,) = course.glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert {"cstm_teach/lessons/cohort_trace.py", f"cstm_teach/notebooks/{LESSON}"} <= set(names)
    assert not [name for name in names if re.search(r"solutions/.*ipynb|\.pyc", name)]


def test_a_solved_export_earns_full_marks_with_no_remark(course, marker):
    notebook = read(solutions_folder() / LESSON)
    notebook.cells.insert(0, read(course / LESSON).cells[0])
    result = marker.mark(notebook, bundled_plan("cohort_trace"))
    assert {verdict.status for verdict in result.verdicts} == {"right"} and not result.notes


def test_the_first_cell_asks_for_the_wheel_and_installs_the_upload(tmp_path):
    """With real pip in a new environment, a tiny wheel, and a stand-in for Colab's upload."""
    wheel = write_wheel(tmp_path / "laptop", "cstm_teach")
    venv.create(tmp_path / "colab", symlinks=os.name != "nt")
    python = tmp_path / "colab" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    (site,) = (tmp_path / "colab").glob("[Ll]ib/**/site-packages")
    runner = str(Path(pytest.importorskip("pip").__path__[0], "__pip-runner__.py"))
    (site / "pip.py").write_text(f"import runpy; runpy.run_path({runner!a}, run_name='__main__')")
    script = f"""
import shutil, sys, types
sys.modules["google.colab"] = sys.modules["google.colab.files"] = files = types.ModuleType("files")
files.upload = lambda: shutil.copy({str(wheel)!a}, {wheel.stem + " (1).whl"!a})
{export._first_cell("", wheel.name, {}).source}
import cstm_teach
"""
    variables = os.environ | {"PIP_NO_INDEX": "1", "PYTHONPATH": ""}
    said = [
        subprocess.check_output([python, "-c", script], cwd=tmp_path, env=variables, text=True)
        for _ in range(2)
    ]
    assert f"Choose {wheel.name}" in said[0] and said[1] == "The course is ready.\n"


def test_a_personal_assignment_is_still_its_students_and_can_be_exported_again(tmp_path):
    (tmp_path / "roster.csv").write_text("student\ns1\n")
    assign_class(tmp_path / "roster.csv", tmp_path / "a.key", tmp_path / "handout")
    export_colab(tmp_path / "one", notebooks=[tmp_path / "handout"], url=URL + "?old")
    export_colab(tmp_path / "two", notebooks=[tmp_path / "one"], url=URL)
    export_colab(tmp_path / "direct", notebooks=[tmp_path / "handout"], url=URL)
    (path,) = (tmp_path / "two").iterdir()
    assert path.read_bytes() == (tmp_path / "direct" / path.name).read_bytes()
    assert issued_to(read(path)) == "s1" and b"](data:image/png;base64," in path.read_bytes()
    assert assignment_plan(read(path), read_key(tmp_path / "a.key")).exercises


def test_an_own_lesson_brings_its_checks_and_data_and_no_answer(tmp_path, monkeypatch):
    folder = with_data(tmp_path / "mine")
    export_colab(tmp_path / "out", lessons=folder, url=URL)
    (path,) = (tmp_path / "out").iterdir()
    assert b"Fund it now" not in path.read_bytes()
    monkeypatch.chdir(path.parent)
    names = {}
    for cell in code_cells(read(path)):
        exec(cell, names)
    assert Path("life.csv").read_text() == LIFE and not names["lesson"].check("advice", ...)
    Path("life.csv").write_text("my own")
    exec(code_cells(read(path))[0], {})
    assert Path("life.csv").read_text() == "my own"


def test_data_too_large_to_go_inside_is_written_beside_and_asked_for(tmp_path, capsys, monkeypatch):
    data = random.Random(0).randbytes(export.MOST_DATA_INSIDE + 1)
    (tmp_path / "trial.bin").write_bytes(data)
    nbformat.write(new_notebook(metadata={"cstm_data": {"trial.bin": ""}}), tmp_path / "a.ipynb")
    export_colab(tmp_path / "out", notebooks=[tmp_path / "a.ipynb"], url=URL)
    assert (tmp_path / "out/trial.bin").read_bytes() == data
    (tmp_path / "trial.bin").unlink()
    monkeypatch.chdir(tmp_path)
    exec(code_cells(read(tmp_path / "out/a.ipynb"))[0], {})
    assert re.search("(?s)too large.*needs trial.bin", capsys.readouterr().out)


@pytest.mark.parametrize(
    "source",
    [
        "![a [b]](attachment:my%20plot%20(1).png)",
        '![](<attachment:my plot (1).png> "A title")',
        "![](attachment:my plot (1).png)",
        '<IMG width="90" src="attachment:my plot (1).png">',
        "![](images/plot.png)",
        "![][p]\n\n[p]: images/plot.png",
    ],
)
def test_a_picture_is_put_inline_however_it_is_written(source, tmp_path):
    (tmp_path / "images").mkdir()
    (tmp_path / "images/plot.png").write_bytes(b"picture")
    encoded = base64.b64encode(b"picture").decode()
    cell = new_markdown_cell(source, attachments={"my plot (1).png": {"image/png": encoded}})
    assert text.adapt(cell, tmp_path) == []
    assert f"data:image/png;base64,{encoded}" in cell.source and "plot" not in cell.source


def test_code_and_pictures_on_the_web_are_left_and_a_lost_picture_is_named(tmp_path):
    source = "`![](a.png)` `f[0](b.ipynb)` ![](https://example.org/c.png) ![](attachment:d.png)"
    assert text.adapt(cell := new_markdown_cell(source), tmp_path) == ["attachment:d.png"]
    assert cell.source == source


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("cstm-teach", "whole address"),
        ("", "whole address"),
        ("https://example.org/a.whl --pre", "whole address"),
        ("https://[", "whole address"),
        ("git+https://token@example.org/course", "students would see"),
        ("https://github.com/a/b/blob/main/c.whl", "web page"),
    ],
)
def test_an_address_that_pip_could_not_use_is_refused(url, cause, tmp_path):
    with pytest.raises(UserError, match=cause):
        export_colab(tmp_path / "out", url=url)
    assert not (tmp_path / "out").exists()


def test_an_address_stays_text_and_a_repository_is_fetched_with_git(tmp_path):
    url = "https://example.org/a.zip?b='$(c)'&d={e}"
    export_colab(tmp_path, url=url, only=["cohort_trace"])
    call = code_cells(read(tmp_path / LESSON))[0].splitlines()[-1]
    assert eval(call, {"set_up_the_course": dict})["url"] == url
    assert package.pip_address("https://github.com/a/b/") == "git+https://github.com/a/b"


def test_solutions_are_refused_and_no_file_is_replaced(tmp_path):
    with pytest.raises(UserError, match="holds solutions"):
        export_colab(tmp_path, notebooks=[solutions_folder() / LESSON])
    (tmp_path / LESSON).write_text("my work")
    with pytest.raises(UserError, match="would replace"):
        export_colab(tmp_path, only=["cohort_trace"], url=URL)
    assert (tmp_path / LESSON).read_text() == "my work"
