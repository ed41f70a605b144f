import re

import matplotlib.pyplot as plt

from cstm_teach import display
from tests.published import ROOT


def test_the_manual_runs_and_uses_everything_public(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "modellers" / "plots.md").read_text(encoding="utf-8")
    code = "\n".join(re.findall(r"```python\n(.*?)```", page, flags=re.DOTALL))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    names = {}
    exec(code, names)
    assert names["explorer"].text.startswith("B costs")
    assert [name for name in display.__all__ if f"display.{name}(" not in code] == []
