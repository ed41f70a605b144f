"""A student's folder and its contents page."""

import re
from pathlib import Path

import pytest

from cstm_teach.course.catalogue import bundled_plan
from cstm_teach.errors import UserError
from cstm_teach.files.work_folder import work_folder
from cstm_teach.study.launch import fill_work_folder
from tests.published import ROOT

LESSON = "01_cohort_trace.ipynb"


def links(page):
    return re.findall(r"\]\((.+?)\)", page.read_text(encoding="utf-8"))


def test_the_default_is_my_work_even_from_inside_it(tmp_path, monkeypatch):
    expected = tmp_path / "my_work"
    expected.mkdir()
    for here in (tmp_path, expected):
        monkeypatch.chdir(here)
        assert work_folder(None) == expected
    assert work_folder(Path("~/course")) == Path.home() / "course"


def test_a_file_cannot_be_the_work_folder():
    with pytest.raises(UserError, match="is a file"):
        work_folder(ROOT / "start.py")


def test_a_second_start_restores_what_is_missing_and_overwrites_nothing(tmp_path):
    fill_work_folder(tmp_path, solutions=True)
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    for path in files:
        path.write_bytes(b"mine \xe9")
    (tmp_path / LESSON).unlink()
    fill_work_folder(tmp_path, solutions=True)
    assert [path for path in files if path.read_bytes() != b"mine \xe9"] == [tmp_path / LESSON]
    assert (tmp_path / LESSON).read_bytes() == (ROOT / "notebooks" / LESSON).read_bytes()


def test_the_contents_link_every_notebook_and_give_its_time(tmp_path):
    page = fill_work_folder(tmp_path, solutions=False)
    assert sorted(links(page)) == sorted(path.name for path in ROOT.glob("notebooks/*.ipynb"))
    plan = bundled_plan("cohort_trace")
    assert f"[{plan.title}]({LESSON}) | {plan.minutes} |" in page.read_text(encoding="utf-8")


def test_solutions_appear_only_when_asked_for(tmp_path):
    page = fill_work_folder(tmp_path, solutions=False)
    assert not (tmp_path / "solutions").exists()
    fill_work_folder(tmp_path, solutions=True)
    assert f"solutions/{LESSON}" in links(page)
    assert all((tmp_path / link).is_file() for link in links(page))
    assert b"BEGIN SOLUTION" in (tmp_path / "solutions" / LESSON).read_bytes()


def test_notes_on_the_contents_page_are_kept(tmp_path):
    page = fill_work_folder(tmp_path, solutions=False)
    page.write_bytes(b"My notes\n" + page.read_bytes())
    fill_work_folder(tmp_path, solutions=True)
    assert page.read_bytes().startswith(b"My notes\n")


def test_a_notebook_that_icloud_has_put_away_is_not_replaced_by_a_blank_one(tmp_path, capsys):
    (tmp_path / ".01_cohort_trace.ipynb.icloud").touch()
    fill_work_folder(tmp_path, solutions=False)
    assert (tmp_path / "02_transition_rewards.ipynb").exists()
    assert not (tmp_path / "01_cohort_trace.ipynb").exists()
    assert "01_cohort_trace.ipynb is in iCloud only" in capsys.readouterr().out
