"""Keys, rosters, file names, and the identity that a notebook carries."""

import base64
import json
import os
import re
from dataclasses import replace

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach.errors import UserError
from cstm_teach.grading.assignments import (
    WrongKey,
    assign_class,
    assignment_plan,
    issued_to,
    read_key,
)
from cstm_teach.grading.submissions.notebook_file import Unreadable, read_notebook
from cstm_teach.problems import identity_line
from cstm_teach.problems.file_names import file_names
from cstm_teach.problems.keys import Key, save_key
from tests.problems.answering import KEY, issue, read
from tests.problems.plain_solver import text_of


@pytest.fixture
def assign(tmp_path):
    def run(students=("Student 01", "Student 02"), out="out", key="class.key", **options):
        rows = ["student", *('"{}"'.format(name.replace('"', '""')) for name in students)]
        (tmp_path / "roster.csv").write_text("\n".join(rows), encoding="utf-8")
        assign_class(tmp_path / "roster.csv", tmp_path / key, tmp_path / out, **options)
        return {path.name: path.read_bytes() for path in (tmp_path / out).iterdir()}

    return run


def test_the_key_is_made_once_in_private_and_always_gives_the_same_problems(assign, tmp_path):
    first = assign()
    key = (tmp_path / "class.key").read_bytes()
    assert sorted(first) == ["Student 01.ipynb", "Student 02.ipynb"]
    assert os.name == "nt" or (tmp_path / "class.key").stat().st_mode & 0o077 == 0
    assert assign(["Student 02", "Student 01"], out="again") == first
    assert (tmp_path / "class.key").read_bytes() == key
    other = assign(out="other", key="other.key")
    assert len({text_of(read_notebook(data)) for data in [*first.values(), *other.values()]}) == 4


def test_a_notebook_is_valid_and_shows_its_diagram_before_it_is_run(assign, drawn):
    (data,) = assign(["Student 01"]).values()
    notebook = nbformat.reads(data.decode(), as_version=4)
    nbformat.validate(notebook)
    (cell,) = [cell for cell in notebook.cells if "(attachment:diagram.png)" in cell.source]
    assert base64.b64decode(cell.attachments["diagram.png"]["image/png"]).startswith(b"\x89PNG")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["", "\r\n", "\r", " \n\n"])
def test_a_key_reads_after_an_editor_has_saved_it(tmp_path, encoding, ending):
    save_key(KEY, tmp_path / "key")
    line = (tmp_path / "key").read_text(encoding="utf-8").strip()
    (tmp_path / "key").write_bytes((line + ending).encode(encoding))
    assert read_key(tmp_path / "key") == KEY


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda line: "", "empty"),
        (lambda line: "\ufeff\r\n", "empty"),
        (lambda line: line[:-5], "damaged"),
        (lambda line: line.replace("0a0b", "0b0a"), "damaged"),
        (lambda line: "student\nStudent 01", "not a key"),
    ],
)
def test_a_damaged_key_is_an_error_and_is_left_alone(assign, tmp_path, damage, said):
    path = tmp_path / "class.key"
    save_key(KEY, path)
    damaged = damage(path.read_text(encoding="utf-8")).encode()
    path.write_bytes(damaged)
    with pytest.raises(UserError, match=said):
        assign()
    assert path.read_bytes() == damaged
    assert not (tmp_path / "out").exists()


def test_a_late_student_is_added_and_nothing_is_overwritten(assign, tmp_path):
    assign()
    (tmp_path / "out" / "Student 01.ipynb").write_bytes(b"my work")
    files = assign(["Student 01", "Student 02", "Student 03"])
    assert files["Student 01.ipynb"] == b"my work"
    assert issued_to(read_notebook(files["Student 03.ipynb"])) == "Student 03"


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"key": "mistyped.key"}, "another key"),
        ({"topics": ["7"]}, "other topics"),
        ({"solutions": True}, "is an assignment"),
        ({"solutions": True, "key": "mistyped.key", "out": "new"}, "no key file"),
        ({"only": ["Student 1"], "out": "new"}, "nobody called 'Student 1'. Did you mean"),
        ({"topics": ["rats"], "key": "mistyped.key"}, "no problems on"),
        ({"students": ["Student 03", "Student 03"]}, "2 times"),
        ({"students": ["x" * 400]}, "over 300"),
    ],
)
def test_a_mistaken_command_writes_nothing(assign, tmp_path, options, said):
    assign()
    before = set(tmp_path.rglob("*"))
    with pytest.raises(UserError, match=said):
        assign(**{"students": ["Student 01", "Student 03"], **options})
    assert set(tmp_path.rglob("*")) == before


def test_one_students_solution_comes_from_the_roster_or_from_their_notebook(assign, tmp_path):
    assign(topics=["7"])
    solved = assign(topics=["7"], out="solved", solutions=True, only=["student 02"])
    assert list(solved) == ["Student 02.ipynb"]
    notebook = tmp_path / "out" / "Student 02.ipynb"
    assign_class(notebook, tmp_path / "class.key", tmp_path / "direct", solutions=True)
    assert (tmp_path / "direct" / notebook.name).read_bytes() == solved[notebook.name]


def test_names_stay_text(assign, tmp_path):
    names = ["../up", "a/b", "a_b", "A_B", "CON", "Zoë 李", '"); 1/0 #', "<b>$x$</b> *y* `z`", "."]
    files = assign(names)
    assert sorted(issued_to(read_notebook(data)) for data in files.values()) == sorted(names)
    assert {"Zoë 李.ipynb", "_CON.ipynb", "_._up.ipynb"} < set(files)
    for data in files.values():
        byline = re.search(r"for <code>(.*)</code>", text_of(read_notebook(data)))[1]
        assert re.fullmatch(r"([^\W_]| |&#\d+;)+", byline)


@given(st.sets(st.text(min_size=1) | st.text("aA/_. ", min_size=1, max_size=3), min_size=1))
def test_every_student_gets_a_safe_file_name_of_their_own(students):
    names = list(file_names(list(students)).values())
    assert len({name.casefold() for name in names}) == len(students)
    for name in names:
        assert not re.search(r'^\.|[/\\:*?"<>|\x00-\x1f]', name) and len(name.encode()) < 150


def ticket_in(notebook):
    return identity_line.read_ticket(identity_line.PATTERN.search(text_of(notebook))[0])


def rewritten(notebook, old, new):
    return read_notebook(json.dumps(notebook).replace(str(old), str(new)).encode())


def test_neither_the_answers_nor_the_key_are_in_the_file():
    notebook = issue()
    text, answers = json.dumps(notebook), read(notebook).answers()
    details = json.loads(base64.urlsafe_b64decode(ticket_in(notebook).details + "=="))
    assert set(details) == {"generator", "topics", "states", "cycles", "drug", "student", "key"}
    assert KEY.secret.hex()[:8] not in text
    for name in ("cost_usual", "cost_new", "icer"):
        assert f"{answers[name]:.0f}" not in text.replace(",", "")


@pytest.mark.parametrize("lose", ["code", "markdown"])
def test_the_identity_survives_stripped_metadata_and_lost_cells(lose):
    cells = [{"cell_type": c.cell_type, "source": c.source} for c in issue().cells]
    kept = [cell for cell in cells if cell["cell_type"] != lose]
    notebook = read_notebook(json.dumps({"cells": kept[::-1] + kept}).encode())
    assert issued_to(notebook) == "Student 01"
    assert assignment_plan(notebook, KEY).max_points == 10


def test_editing_the_heading_does_not_change_whose_it_is():
    assert issued_to(rewritten(issue(), "Student 01", "Student 02")) == "Student 01"


def test_another_key_is_an_error():
    with pytest.raises(WrongKey, match=KEY.fingerprint):
        assignment_plan(issue(), Key(bytes(32)))


@pytest.mark.parametrize(
    "alter",
    [
        lambda t: replace(t, student="Student 02"),
        lambda t: replace(t, form=t.form._replace(topics=frozenset({1}))),
        lambda t: replace(t, generator=2),
        lambda t: replace(t, key="00000000"),
        lambda t: replace(t, signature="0" * 24),
        lambda t: str(t)[:-12],
        lambda t: str(t)[:30] + str(t)[31:],
    ],
)
def test_an_altered_identity_is_detected(alter):
    ticket = ticket_in(issue())
    notebook = rewritten(issue(), ticket, alter(ticket))
    assert issued_to(notebook) is not None
    with pytest.raises(Unreadable, match="identifies the assignment") as caught:
        assignment_plan(notebook, KEY)
    assert caught.value.status == "altered"


def test_cells_from_two_assignments_are_reported():
    notebook = issue()
    notebook.cells += issue("Student 02").cells
    with pytest.raises(Unreadable, match="Student 01 and Student 02"):
        assignment_plan(notebook, KEY)


def test_a_lesson_is_not_an_assignment():
    assert issued_to({"cells": [{"source": 'lesson = open_lesson("cohort_trace")'}]}) is None
