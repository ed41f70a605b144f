import csv
import io
from html.parser import HTMLParser
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach.grading.pipeline import grade_class
from cstm_teach.grading.reports.summary import summarise
from cstm_teach.grading.results_folder import csv_bytes, file_stems, unguarded
from tests.grading.classroom import FIVE, SIX, THREE, notebook, put, table


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


def test_names_code_and_messages_stay_text_in_pages(classroom):
    name = '<img src=x onerror="go()">'
    work = notebook(survive="int('`<video>`</pre><script>go()</script>')")
    (row,) = classroom.grade({f"{name}.ipynb": work})
    feedback, report = Page(classroom.text(row["feedback"])), Page(classroom.text("report.html"))
    assert not (feedback.tags | report.tags) & {"img", "script", "video", "link"}
    assert name in feedback.text and name in report.text
    assert "return int('`<video>`</pre><script>go()</script>')" in feedback.text
    assert "<code>&lt;video&gt;</code>" in classroom.text(row["feedback"])
    assert all(link.startswith("#") for link in feedback.links)
    assert {link for link in report.links if link[0] != "#"} == {row["feedback"], "gradebook.html"}


def test_a_feedback_page_gives_points_and_the_diagnosis(classroom):
    classroom.grade({"a.ipynb": FIVE})
    text = Page(classroom.text("feedback/a.html")).text
    for expected in ("5 of 6", "0 of 1", "one row too many", "That counts rows.", "horizon = 31"):
        assert expected in text


def test_a_name_is_no_formula_and_can_still_be_overridden(classroom):
    put(classroom.out, {"overrides.csv": "student,points\n'=1+1,2"})
    assert classroom.marks({"=1+1.ipynb": SIX}) == {"'=1+1": "2"}


@given(st.text("=+-@;,\"' \t\r\na1", max_size=8), st.sampled_from(",;"))
def test_no_cell_starts_a_formula_whatever_the_separator(text, separator):
    written = csv_bytes([["x", text]]).decode()
    for row in csv.reader(io.StringIO(written, newline=""), delimiter=separator):
        assert all(cell == "-" or not cell.strip().startswith(tuple("=+-@")) for cell in row)


@given(st.text("=+-@;a1", min_size=1, max_size=8))
def test_the_guard_comes_off_again(text):
    assert unguarded(csv_bytes([[text]]).decode().strip()) == text


@given(
    st.sets(st.text("aA./\\:é李 ", max_size=4) | st.sampled_from(["CON", "李" * 99]), max_size=8)
)
def test_file_names_are_safe_and_distinct(names):
    stems = file_stems(names).values()
    assert len({stem.casefold() for stem in stems}) == len(names)
    for stem in stems:
        assert stem.replace("_", "").replace("-", "").isalnum()
        assert stem != "con" and len(stem.encode()) < 220


def test_the_reports_figures(classroom):
    both = notebook(horizon="31", survive="p")
    files = {"a.ipynb": SIX, "b.ipynb": FIVE, "c.ipynb": THREE, "d.ipynb": both, "e.pdf": b"%PDF"}
    folder = put(classroom.root / "in", files | {"f.ipynb": FIVE})
    (lesson,) = summarise(grade_class(folder, classroom.out, lessons=classroom.lessons))
    assert (lesson.graded, lesson.median, lesson.mean) == pytest.approx((5, 5 / 6, 21 / 30))
    assert lesson.bands == [0, 0, 0, 1, 0, 1, 0, 0, 2, 0, 1]
    hardest = [(exercise.name, exercise.share("right")) for exercise in lesson.exercises]
    assert hardest == [("horizon", 0.4), ("survive", 0.6), ("p_stay", 1)]
    assert [(m.example.mistake, m.students) for m in lesson.mistakes] == [
        ("one row too many", ["b", "d", "f"])
    ]


def test_a_file_locked_by_excel_loses_nothing(classroom, monkeypatch, capsys):
    classroom.grade({"a.ipynb": FIVE})
    replace = Path.replace

    def locked(path, target):
        if target.name == "grades.csv":
            raise PermissionError(13, "The file is in use", str(target))
        return replace(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", locked)
        assert classroom.marks({"a.ipynb": SIX}) == {"a": "5"}
    assert table(classroom.out / "grades (new).csv")[0]["points"] == "6"
    assert "grades.csv is open in another program" in capsys.readouterr().out
    assert classroom.marks({"a.ipynb": SIX}) == {"a": "6"}
    assert [path.name for path in classroom.out.glob("grades*")] == ["grades.csv"]


def test_an_edited_result_is_set_aside_not_overwritten(classroom):
    classroom.grade({"a.ipynb": FIVE, "b.ipynb": SIX})
    put(classroom.out, {"grades.csv": "my notes", "feedback/b.html": "my page"})
    assert classroom.marks({"a.ipynb": FIVE}, afresh=True) == {"a": "5"}
    assert classroom.text("grades (edited).csv") == "my notes"
    assert classroom.text("feedback/b.html") == "my page"
