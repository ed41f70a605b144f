import doctest
import re

import pytest

from tests.published import ROOT


@pytest.mark.parametrize("page", ["analysis.md", "sources.md"])
def test_the_examples_print_what_the_page_shows(page):
    failed, tried = doctest.testfile(
        str(ROOT / "docs" / "modellers" / page),
        module_relative=False,
        encoding="utf-8",
        optionflags=doctest.NORMALIZE_WHITESPACE,
    )
    assert tried and not failed


@pytest.mark.filterwarnings("error::cstm_teach.engine.ModelWarning")
@pytest.mark.parametrize("page", ["engine.md", "trees.md"])
def test_a_script_runs_in_silence_and_prints_the_figures_in_its_comments(page, capsys):
    text = (ROOT / "docs" / "modellers" / page).read_text(encoding="utf-8")
    code = "\n".join(re.findall(r"```python\n(.*?)```", text, flags=re.DOTALL))
    exec(code, {})
    printed = capsys.readouterr().out.splitlines()
    shown = re.findall(r"^print.*  # ([\d(\[].*)", code, flags=re.MULTILINE)
    assert shown and set(shown) <= set(printed)
