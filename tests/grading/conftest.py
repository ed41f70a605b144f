import pytest

from cstm_teach.checks.observations import observe
from cstm_teach.grading import class_marking
from cstm_teach.grading.pipeline import grade_class, update_gradebook
from cstm_teach.grading.sandbox.notebook_marking import Marked
from cstm_teach.grading.submissions.notebook_file import code_cells
from tests.grading.classroom import LATER_LESSONS, LESSON, put, table, zipped


class Classroom:
    """Grades into one results folder, and records which notebooks had to be run."""

    def __init__(self, root):
        self.root = root
        self.out = root / "results"
        self.lessons = put(root / "own", {"lessons/tiny.py": LESSON})
        self.runs = []
        self.files = []  # beside each notebook that was run

    def grade(self, files, *, roster=None, **options):
        if isinstance(files, dict):
            files = put(self.root, {"download.zip": zipped(files)}) / "download.zip"
        if roster is not None:
            options["roster"] = put(self.root, {"roster.csv": roster}) / "roster.csv"
        grade_class(files, self.out, lessons=self.lessons, **options)
        return table(self.out / "grades.csv")

    def update(self, *, roster=None, **options):
        """Run `cstm gradebook`."""
        path = roster and put(self.root, {"roster.csv": roster}) / "roster.csv"
        update_gradebook(self.out, roster=path, **options)
        return table(self.out / "grades.csv")

    def term(self):
        """Each student's points or status, lesson by lesson."""
        rows = table(self.out / "grades.csv")
        return {(row["student"], row["lesson"]): row["points"] or row["status"] for row in rows}

    def row(self, student, lesson="tiny"):
        rows = table(self.out / "grades.csv")
        return next(row for row in rows if (row["student"], row["lesson"]) == (student, lesson))

    def marks(self, files, **options):
        """Each student's points, or their status if they have none."""
        rows = self.grade(files, **options)
        assert all((row["status"] == "graded") == bool(row["points"]) for row in rows)
        marks = {row["student"]: row["points"] or row["status"] for row in rows}
        assert len(marks) == len(rows)
        return marks

    def text(self, name):
        return (self.out / name).read_text(encoding="utf-8-sig")


@pytest.fixture
def classroom(tmp_path, monkeypatch):
    """The tests' own notebooks are run in this process: the sandbox has tests of its own."""
    room = Classroom(tmp_path)

    class TrustingMarker:
        isolation = "Nothing is isolated."

        def __init__(self, **settings):
            pass

        def __enter__(self):
            return self

        def __exit__(self, *error):
            pass

        def mark(self, notebook, plan, files):
            source, names = "\n".join(code_cells(notebook)), {}
            room.runs.append(source)
            room.files.append({name: path.read_bytes() for name, path in files.items()})
            exec(source, names)
            seen = {
                n: observe(names[n], asked) for n, asked in plan.requests().items() if n in names
            }
            return Marked(plan.judge(seen), dict.fromkeys(seen, source), [])

    monkeypatch.setattr(class_marking, "Marker", TrustingMarker)
    return room


@pytest.fixture
def weeks(classroom):
    """A classroom whose course goes on to the lessons `second` and `essay`."""
    put(classroom.lessons, LATER_LESSONS)
    return classroom
