import csv
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstm_teach.errors import UserError
from cstm_teach.files import tables, workbooks
from cstm_teach.files.tables import read_rows, read_sheets

ROWS = [["name", "id"], ["Müller, Zoé", "007"], ["Ibáñez, François", "12"]]


def as_text(rows, **options):
    text = io.StringIO()
    csv.writer(text, **options).writerows(rows)
    return text.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_rows(path, **options)

    return read


def workbook_bytes(workbook):
    data = io.BytesIO()
    workbook.save(data)
    return data.getvalue()


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
    + ["cp1252", "mac_roman", "cp850"],
)
def test_any_separator_and_encoding(read, separator, encoding):
    assert read(as_text(ROWS, delimiter=separator).encode(encoding)) == ROWS


def test_an_accent_written_as_two_characters_is_one(read):
    assert read("Zoe\u0301") == [["Zo\u00e9"]]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_line_endings_and_blank_lines(read, ending):
    assert read(ending.join(["a,b", " , ", "1, 2 ", "", ""])) == [["a", "b"], [], ["1", "2"]]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("sep=;\r\na,b,c;d\r\n", [["a,b,c", "d"]]),
        ("A, title\nB, too\nage;q\n0;0,5", [["A, title"], ["B, too"], ["age", "q"], ["0", "0,5"]]),
        ("id,groups\n1,a;b;c\n2,a;b;c", [["id", "groups"], ["1", "a;b;c"], ["2", "a;b;c"]]),
        ("name;id\nDoe, J;1", [["name", "id"], ["Doe, J", "1"]]),
        ('a,b\n"two\nlines;;",2', [["a", "b"], ["two\nlines;;", "2"]]),
        ("student\nStudent 01 2\n", [["student"], ["Student 01 2"]]),
    ],
)
def test_the_separator_is_told_from_punctuation(read, text, rows):
    assert read(text) == rows


def test_spaces_separate_only_when_asked(read):
    text = "Exact age   qx\n 0   0,5\n 1  0,25\n"
    assert read(text, whitespace=True) == [["Exact age", "qx"], ["0", "0,5"], ["1", "0,25"]]
    assert read("age, qx\n0, 0.5\n", whitespace=True) == [["age", "qx"], ["0", "0.5"]]


@given(
    st.lists(st.lists(st.text('ab ,;|"é1', min_size=1), min_size=2, max_size=2), max_size=5),
    st.sampled_from(",;\t|"),
)
def test_quoted_cells_come_back_as_written(tmp_path_factory, body, separator):
    rows = [["a", "b"], *([f"x{cell}x" for cell in row] for row in body)]
    path = tmp_path_factory.getbasetemp() / "quoted.csv"
    path.write_bytes(as_text(rows, delimiter=separator, quoting=csv.QUOTE_ALL).encode())
    assert read_rows(path) == rows


def test_a_workbook_reads_as_it_is_shown_whatever_its_name(read, tmp_path):
    workbook = openpyxl.Workbook()
    workbook.create_sheet("hidden").append(["secret"])
    workbook["hidden"].sheet_state = "hidden"
    sheet = workbook.create_sheet("class")
    sheet.append([7, 12.0, 0.007, None, " Zoé "])
    sheet["A1"].number_format, sheet["C1"].number_format = "000", "0.0%"
    assert read(workbook_bytes(workbook)) == [["007", "12", "0.7%", "", "Zoé"]]
    assert list(dict(read_sheets(tmp_path / "table.csv"))) == ["class"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b" ,\n\n", "is empty"),
        (b"%PDF-1.7", "a PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"old \(.xls\)"),
        (b"<!DOCTYPE html><p>Please log in", "web page"),
        (b"PK\x03\x04 cut short", "damaged"),
        (bytes(range(256)), "not a text table"),
        ("a,b\n".encode("utf-16")[:-1], "cut short"),
        ("student\nСтудент\n".encode("cp1251"), "CSV UTF-8"),
        (b'a,b\n"1,2\n3,4\n', "row 2, opens a quote"),
    ],
)
def test_what_is_not_a_table_is_named(read, content, message):
    with pytest.raises(UserError, match=message):
        read(content)


def test_a_zip_a_folder_and_a_missing_file_are_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "class.ods", "w") as archive:
        archive.writestr("content.xml", "")
    for name, message in [("class.ods", "another kind"), (".", "a folder"), ("x", "no file")]:
        with pytest.raises(UserError, match=message):
            read_rows(tmp_path / name)


def test_too_many_lines(read):
    with pytest.raises(UserError, match="over 500,000 lines"):
        read("\n" * 500_001)


@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [
        (tables, "MAX_MEGABYTES", "is over"),
        (workbooks, "MAX_UNPACKED_MEGABYTES", "unpacks to over"),
        (workbooks, "MAX_CELLS", "cells in sheet"),
    ],
)
def test_limits(read, monkeypatch, module, limit, message):
    workbook = openpyxl.Workbook()
    workbook.active.append(["student"])
    monkeypatch.setattr(module, limit, 0)
    with pytest.raises(UserError, match=message):
        read(workbook_bytes(workbook))
