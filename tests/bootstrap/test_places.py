"""Where the packages go, on computers of several kinds."""

import os
import sys

import pytest

from cstm_teach.bootstrap import places
from cstm_teach.bootstrap.messages import SetupError


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "home/AppData/Local"))
    monkeypatch.setattr(places, "LONGEST_ON_WINDOWS", len(str(tmp_path)) + 40)
    monkeypatch.setattr(places, "WINDOWS", False)
    return tmp_path / "home"


def course(home, name="course"):
    (home / name).mkdir(parents=True)
    return home / name


def test_each_copy_keeps_its_own_folder_and_a_moved_one_finds_it_again(home):
    first, second = course(home, "one"), course(home, "two")
    folders = [places.usual_folder(root) for root in (first, second, first)]
    assert folders[0] == folders[2] != folders[1]
    assert places.usual_folder(second.rename(home / "moved")) == folders[1]
    assert places.usual_folder(course(home, "two")) not in folders


@pytest.mark.parametrize(
    ("python", "shelf"),
    [
        (r"C:\Python313", "AppData/Local/cstm-teach"),
        (r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.13_x64", ".cstm-teach"),
    ],
)
def test_on_windows_a_deep_synced_folder_gets_a_short_local_one(home, monkeypatch, python, shelf):
    monkeypatch.setattr(places, "WINDOWS", True)
    monkeypatch.setattr(sys, "base_prefix", python)
    root = course(home, "OneDrive - A University/Year 2/Health economics/cstm-teach-main")
    assert places.usual_folder(root) == home / shelf / "1"


def test_with_no_short_folder_windows_is_told_before_anything_is_installed(home, monkeypatch):
    monkeypatch.setattr(places, "WINDOWS", True)
    monkeypatch.setattr(places, "LONGEST_ON_WINDOWS", len(str(home)))
    with pytest.raises(SetupError, match="CSTM_ENVIRONMENT"):
        places.usual_folder(course(home))
    assert os.listdir(home) == ["course"]


def test_with_no_home_to_write_in_it_goes_beside_the_course_but_not_in_the_users_venv(home):
    root = course(home)
    (home / ".cstm-teach").touch()
    assert places.usual_folder(root) == root / ".venv"
    (root / ".venv/lib").mkdir(parents=True)
    assert places.usual_folder(root) == root / ".venv-cstm"
    assert places.beside_the_course(root) == []


def test_the_user_may_name_a_folder_but_not_one_that_holds_other_files(home, monkeypatch):
    monkeypatch.setenv("CSTM_ENVIRONMENT", "~/packages")
    assert places.chosen_by_user() == home / "packages"
    (course(home, "packages") / ".thesis").touch()
    with pytest.raises(SetupError, match="holds other files"):
        places.chosen_by_user()
