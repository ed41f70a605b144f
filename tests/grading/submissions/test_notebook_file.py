"""Reading a notebook file, and telling which lesson it is."""

import json

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach.checks.plan import LessonPlan
from cstm_teach.grading.submissions import notebook_file
from cstm_teach.grading.submissions.notebook_file import Unreadable, code_cells, read_notebook
from cstm_teach.grading.submissions.which_lesson import recognise
from tests.grading.sandbox.small_lesson import ALL, UNCHECKED, cells, notebook, plan, right

SOURCES = cells(score="# café – 5 €\nlesson.score()")
TEXT = nbformat.writes(notebook(SOURCES))
BARE = {"cells": [{"cell_type": "code", "source": source} for source in SOURCES]}
KERNEL = {"kernelspec": {"name": "conda-env-health", "display_name": "R", "language": "R"}}
OLDEST = [{"cell_type": "code", "input": source.split("\n")} for source in SOURCES]

SAVED = {
    **{
        encoding: TEXT.encode(encoding)
        for encoding in (
            "utf-8",
            "utf-8-sig",
            "utf-16",
            "utf-16-le",
            "utf-16-be",
            "utf-32",
            "cp1252",
        )
    },
    "a mark, then a code page": b"\xef\xbb\xbf" + TEXT.encode("cp1252"),
    "Windows line ends": TEXT.replace("\n", "\r\n").replace("\\n", "\\r\\n").encode(),
    "padded": b"\n " + TEXT.encode() + b"\0\0\x1a",
    "no metadata": json.dumps(BARE).encode(),
    "another kernel": json.dumps(BARE | {"metadata": KERNEL, "nbformat": 4}).encode(),
    "a later version": json.dumps(BARE | {"nbformat": 5, "metadata": None}).encode(),
    "version 3": nbformat.writes(notebook(SOURCES), version=3).encode(),
    "version 2": json.dumps({"nbformat": 2, "worksheets": [{"cells": OLDEST}]}).encode(),
}


@pytest.mark.parametrize("data", SAVED.values(), ids=SAVED)
def test_however_it_was_saved(marker, data):
    read = read_notebook(data)
    assert code_cells(read) == SOURCES
    assert right(marker.mark(read, recognise(read, PLANS))) == ALL


@pytest.mark.parametrize(
    ("data", "status", "words"),
    [
        (b"", "unreadable", "empty"),
        (b"%PDF-1.7\n\xe2\xe3", "not a notebook", "a PDF"),
        (b"PK\x03\x04\x14\x00", "not a notebook", "zip"),
        (b"<!DOCTYPE html>", "not a notebook", "web page"),
        (b"import numpy", "not a notebook", "notebook format"),
        (b'{"name": 1}', "not a notebook", "no notebook cells"),
        (b'{"cells": [,]}', "unreadable", "damaged at line 1"),
        (b'{"cells": [\n<<<<<<< HEAD\n]}', "unreadable", "merge conflict"),
        (b'{"cells": ' + b"[" * 100_000, "unreadable", "damaged"),
        (json.dumps({"cells": [{}] * 5001}).encode(), "too large", "5,000 cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_gets_a_reason(data, status, words):
    with pytest.raises(Unreadable, match=words) as error:
        read_notebook(data)
    assert error.value.status == status


def test_a_huge_file_is_refused(monkeypatch):
    monkeypatch.setattr(notebook_file, "MAX_BYTES", 100)
    with pytest.raises(Unreadable, match="Clear its outputs"):
        read_notebook(TEXT.encode())


@given(st.integers(1, len(TEXT) - 1))
def test_a_file_cut_anywhere_says_so(length):
    with pytest.raises(Unreadable, match="cut short"):
        read_notebook(TEXT[:length].encode())


KEYS = st.sampled_from(["cells", "worksheets", "source", "input", "cell_type", "metadata"])
JSON = st.recursive(
    st.none() | st.integers() | st.text() | st.just("code"),
    lambda inner: st.lists(inner) | st.dictionaries(KEYS, inner),
)


@given(st.lists(st.dictionaries(KEYS, JSON, max_size=3), max_size=3))
def test_any_cells_give_a_valid_notebook(stored):
    read = read_notebook(json.dumps({"cells": stored}).encode())
    assert [type(cell.source) for cell in read.cells] == [str] * len(stored)
    nbformat.validate(nbformat.from_dict(read))


other = LessonPlan("other", title="Another lesson")
for name in ("total_cost", "icer", "cheapest", "frontier"):
    other.value(name, 1, hints=[])
PLANS = {"small": plan, "other": other}
OTHER = ["total_cost = 1", "icer = 1", "cheapest = 1", "frontier = 1"]


@pytest.mark.parametrize(
    ("sources", "lesson"),
    [
        (["open_lesson('04_other.ipynb')"], other),
        (cells(open=None), plan),
        (cells(open=None, **UNCHECKED), plan),
        (cells(open="open_lesson('smal')"), plan),
        (cells(open="# open_lesson('other')\nopen_lesson(name='small'"), plan),
        (cells(score="open_lesson('other')"), plan),
        (cells(open="open_lesson('other')"), plan),
        (["lesson.check('icer', 3)"], other),
        (OTHER, other),
    ],
)
def test_the_lesson_is_known_by_its_content(sources, lesson):
    assert recognise(notebook(sources), PLANS) is lesson


@pytest.mark.parametrize(
    ("sources", "words"),
    [
        ([], "no lesson"),
        (["total_cost = 3", "import requests"], "no lesson"),
        (["open_lesson('private')", *OTHER, "lesson.check('mine', 1)"], "--lessons"),
        (["problem = open_problem('x')", *OTHER], "practice problem"),
        ([*cells(), "open_lesson('other')", *OTHER], "could be other and small"),
        (["lesson.check('total_cost', 3)"], "could be other and small"),
    ],
)
def test_the_lesson_is_never_guessed(sources, words):
    with pytest.raises(Unreadable, match=words):
        recognise(notebook(sources), PLANS)
