import doctest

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
