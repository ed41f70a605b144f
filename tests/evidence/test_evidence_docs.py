import doctest
import re

import pytest

from tests.published import ROOT


@pytest.mark.parametrize("page", ["evidence", "life-tables", "epidemiology", "sensitivity"])
def test_the_examples_print_what_the_page_shows(page, tmp_path, monkeypatch):
    text = (ROOT / "docs" / "modellers" / f"{page}.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for table in re.findall(r"```csv\n(.*?)```", text, re.DOTALL):
        (tmp_path / "deaths.csv").write_text(table, encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(text.replace("```", ""), {}, page, page, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(examples)
    assert result.attempted and not result.failed
