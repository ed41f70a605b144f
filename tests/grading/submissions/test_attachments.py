import pytest

from tests.grading.classroom import FIVE, SIX, zipped

WHEN = "attempt_2025-03-01-08-00-00"


@pytest.mark.parametrize(
    ("notebook", "helper"),
    [
        ("{}/work/x.ipynb", "{}/work/helpers.py"),
        ("{}_48{n}_70{n}_x.ipynb", "{}_48{n}_71{n}_helpers-1.py"),
        ("{}_{n}_assignsubmission_file/x.ipynb", "{}_{n}_assignsubmission_file/helpers.py"),
        ("{}_{n}_assignsubmission_file_x.ipynb", "{}_{n}_assignsubmission_file_helpers.py"),
        (f"Lab_{{}}_{WHEN}_x.ipynb", f"Lab_{{}}_{WHEN}_helpers.py"),
        (
            "{n}-9 - {} - Mar 9, 2025 105 PM - x.ipynb",
            "{n}-9 - {} - Mar 9, 2025 105 PM - helpers.py",
        ),
    ],
)
def test_each_notebook_runs_beside_its_own_files_and_nobody_elses(classroom, notebook, helper):
    files = {notebook.format("a", n=1): SIX, helper.format("a", n=1): b"mine"}
    marks = classroom.marks(files | {notebook.format("b", n=2): FIVE}, jobs=1)
    assert marks == {"a": "6", "b": "5"}
    assert [beside.get("helpers.py") for beside in classroom.files] == [b"mine", None]


def test_a_changed_file_reruns_an_unchanged_notebook(classroom):
    for data in (b"1", b"1", b"2"):
        classroom.grade({"a.zip": zipped({"x.ipynb": SIX, "data/start.csv": data})})
    assert classroom.files == [{"data/start.csv": b"1"}, {"data/start.csv": b"2"}]
