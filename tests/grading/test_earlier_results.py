"""A results folder that release 0.1.0 wrote becomes the first week of a term."""

import zipfile

from tests.grading.classroom import SIX, table
from tests.released.test_stored_files import ARCHIVE


def test_a_new_week_keeps_its_marks_flags_and_feedback_without_its_download(classroom):
    with zipfile.ZipFile(ARCHIVE) as archive:
        archive.extractall(classroom.root, [n for n in archive.namelist() if "results/" in n])
    before = table(classroom.out / "grades.csv")
    rows = classroom.grade({"s01.ipynb": SIX})
    kept = [{k: row[k] for k in before[0]} for row in rows if row["lesson"] == "cohort_trace"]
    assert kept == before
    assert classroom.term()["s01", "tiny"] == "6"
    for expected in ("Argued well in class.", "def next_state"):
        assert expected in classroom.text("feedback/s03.html")
