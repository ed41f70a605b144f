import os
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach.errors import UserError
from cstm_teach.grading.submissions import downloads
from cstm_teach.grading.submissions.downloads import collect
from tests.grading.classroom import FIVE, SIX, THREE, put, zipped


def test_a_single_notebook_is_named_by_its_stem(classroom):
    path = put(classroom.root, {"s.01.ipynb": FIVE}) / "s.01.ipynb"
    (row,) = classroom.grade(path)
    assert list(row.items())[:5] == [
        *[("student", "s.01"), ("lesson", "tiny"), ("status", "graded")],
        *[("points", "5"), ("max_points", "6")],
    ]


@pytest.mark.parametrize("as_zip", [False, True])
@pytest.mark.parametrize(
    "files",
    [
        {"a.ipynb": SIX, "b.ipynb": FIVE},
        {"a/x.ipynb": SIX, "b/deep/x.ipynb": FIVE, "b/deep/trace.npz": b"PK\3\4"},
        {"a.zip": zipped({"work/x.ipynb": SIX}), "b.ipynb.txt": FIVE},
        {"a/1.zip": zipped({"2.zip": zipped({"x.ipynb": SIX})}), "b/no extension": FIVE},
        {"submissions/a/x.ipynb": SIX, "submissions/b/x.ipynb": FIVE},
        {"a/lab_1_2_final.ipynb": SIX, "b/lab_1_2_final.ipynb": FIVE},
        {"a/x.ipynb": SIX, "b/work/x.ipynb": FIVE, "b/work/solutions/x.ipynb": SIX},
    ],
)
def test_layouts_outside_an_lms(classroom, files, as_zip):
    litter = {
        ".DS_Store": b"",
        "__MACOSX/._a.ipynb": b"\0\5",
        ".ipynb_checkpoints/a-checkpoint.ipynb": THREE,
        "Thumbs.db": b"",
        "~$roster.xlsx": b"",
        "README.txt": b"Read me",
        "class list.csv": b"student",
    }
    handed_in = files | litter if as_zip else put(classroom.root / "in", files | litter)
    assert classroom.marks(handed_in) == {"a": "6", "b": "5"}


def test_a_zipped_folder_is_the_class_but_one_students_folder_is_not(classroom):
    assert classroom.marks({"week 1/a.ipynb": SIX, "week 1/b.ipynb": FIVE}) == {"a": "6", "b": "5"}
    assert classroom.marks({"a/x.ipynb": SIX}, afresh=True) == {"a": "6"}


def test_unreadable_files_get_a_reason_and_never_a_zero(classroom):
    rows = classroom.grade(
        {
            "cut.ipynb": SIX[:90],
            "empty.ipynb": b"",
            "fine.ipynb": SIX,
            "hollow.zip": zipped({}),
            "other.ipynb": b'{"cells": []}',
            "printed.pdf": b"%PDF-1.4",
            "torn.zip": zipped({"x.ipynb": SIX})[:60],
        }
    )
    assert {row["student"]: (row["status"], row["points"]) for row in rows} == {
        "cut": ("unreadable", ""),
        "empty": ("unreadable", ""),
        "fine": ("graded", "6"),
        "hollow": ("unreadable", ""),
        "other": ("unknown lesson", ""),
        "printed": ("not a notebook", ""),
        "torn": ("unreadable", ""),
    }
    assert all(row["reason"] for row in rows if row["student"] != "fine")
    assert {row["lesson"] for row in rows} == {"tiny"}


def test_results_inside_the_submissions_are_not_graded(classroom):
    folder = put(classroom.root / "in", {"a.ipynb": SIX})
    for name in ("first", "first", "second"):
        classroom.out = folder / name
        assert classroom.marks(folder) == {"a": "6"}


@pytest.mark.parametrize(
    ("files", "name", "message"),
    [
        ({}, "absent.zip", "no file or folder"),
        ({"d.zip": zipped({"a.ipynb": SIX})[:80]}, "d.zip", "damaged or incomplete"),
        ({"in/.DS_Store": b""}, "in", "no submissions"),
        ({"results/a.ipynb": SIX}, "results", "folder of their own"),
    ],
)
def test_a_path_with_nothing_to_grade_is_an_error(classroom, files, name, message):
    with pytest.raises(UserError, match=message):
        classroom.grade(put(classroom.root, files) / name)
    assert not (classroom.out / "grades.csv").exists()


@given(st.lists(st.sampled_from(["..", "", ".", "C:", "a"]), max_size=5), st.sampled_from("/\\"))
def test_a_zip_writes_only_under_content_hashes(tmp_path_factory, steps, separator):
    root = tmp_path_factory.mktemp("zip")
    scratch = root / "1" / "2" / "3" / "4" / "5"
    scratch.mkdir(parents=True)
    put(root, {"d.zip": zipped({separator.join([*steps, "x.ipynb"]): SIX})})
    (file,) = collect(root / "d.zip", scratch)
    assert {path for path in root.rglob("*") if path.is_file()} == {root / "d.zip", file.copy}
    assert (file.copy.parent, len(file.copy.name), file.parts[-1]) == (scratch, 64, "x.ipynb")


def test_limits_cost_only_the_student_who_passes_them(classroom, monkeypatch):
    monkeypatch.setattr(downloads, "MAX_BYTES", 5_000)
    monkeypatch.setattr(downloads, "MAX_INNER_ZIP_BYTES", 10_000)
    monkeypatch.setattr(downloads, "MAX_ENTRIES", 50)
    padded = SIX + b" " * 4_000
    marks = classroom.marks(
        {
            "big.ipynb": SIX + b" " * 5_000,
            "wide.zip": zipped({f"{n}.ipynb": padded for n in range(3)}),
            "many.zip": zipped({f"{n}.txt": b"" for n in range(51)}),
            "deep.zip": zipped({"2.zip": zipped({"3.zip": zipped({"x.ipynb": SIX})})}),
            "within.zip": zipped({"x.ipynb": padded}),
        }
    )
    assert marks == dict.fromkeys(["big", "wide", "many", "deep"], "too large") | {"within": "6"}


def test_zips_within_a_zip_share_its_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "MAX_INNER_ZIP_BYTES", 10_000)
    inner = {f"{n}.zip": zipped({"x.ipynb": b"{" + b" " * (4_000 + n)}) for n in range(5)}
    files = collect(put(tmp_path / "in", {"a.zip": zipped(inner)}), tmp_path)
    assert [file.problem is None for file in files] == [True, True, False, False, False]


def test_a_download_past_the_limit_is_refused_before_it_is_expanded(tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "MAX_DOWNLOAD_BYTES", 2**20)
    put(tmp_path, {"d.zip": zipped({"a.ipynb": SIX, "b.ipynb": b"{" * 2**20})})
    with pytest.raises(UserError, match="expands past 1 MB"):
        collect(tmp_path / "d.zip", tmp_path)
    assert os.listdir(tmp_path) == ["d.zip"]


@pytest.mark.parametrize(
    ("offset", "value", "reason"),
    [(24, b"\x20\0\0\0", "damaged"), (8, b"\1\0", "password"), (10, b"\x0c\0", "compression")],
    ids=["understated size", "encrypted", "bzip2"],
)
def test_an_entry_that_cannot_be_trusted_is_not_expanded(tmp_path, offset, value, reason):
    data = bytearray(zipped({"a.ipynb": b"{" * 10**6}))
    at = data.index(b"PK\1\2") + offset
    data[at : at + len(value)] = value
    (file,) = collect(put(tmp_path, {"d.zip": data}) / "d.zip", tmp_path)
    assert file.copy is None
    assert reason in file.problem.reason


def test_names_in_utf8_without_the_flag_and_decomposed_accents_are_read(tmp_path):
    data = zipped({"Zoe??.ipynb": SIX}).replace(b"Zoe??", "Zoe\u0308".encode())
    put(tmp_path, {"d.zip": data})
    assert zipfile.ZipFile(tmp_path / "d.zip").namelist() != ["Zoë.ipynb"]
    assert collect(tmp_path / "d.zip", tmp_path)[0].parts == ("Zoë.ipynb",)


@pytest.mark.skipif(os.name == "nt", reason="Windows needs a privilege to make links")
def test_a_link_to_anothers_work_is_not_followed(classroom):
    folder = put(classroom.root / "in", {"a.ipynb": SIX})
    (folder / "b.ipynb").symlink_to("a.ipynb")
    assert classroom.marks(folder) == {"a": "6", "b": "unreadable"}
