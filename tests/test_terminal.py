import os
import shlex

import pytest

from cstm_teach.study.practice import write_practice
from cstm_teach.terminal import COMMAND_VARIABLE, command


def test_someone_who_ran_start_py_is_told_to_run_it_again(tmp_path, monkeypatch, capsys):
    monkeypatch.delenv(COMMAND_VARIABLE, raising=False)
    assert command("practice") == "cstm practice"
    monkeypatch.setenv(COMMAND_VARIABLE, "python start.py")
    write_practice(tmp_path, seed=1)
    assert "`python start.py start`" in capsys.readouterr().out


@pytest.mark.skipif(os.name == "nt", reason="shlex reads a POSIX shell's quotes")
def test_a_path_stays_one_argument():
    assert shlex.split(command("grade", "Zoë's $class; 1"))[-2:] == ["grade", "Zoë's $class; 1"]
