"""The README and the docs' links stay true."""

import re
from urllib.parse import unquote

import pytest

from cstm_teach.course.catalogue import bundled_plans
from tests.published import ROOT, reference

README = (ROOT / "README.md").read_text(encoding="utf-8")
SYLLABUS = (ROOT / "docs" / "instructors" / "syllabus.md").read_text(encoding="utf-8")
PAGES = sorted((ROOT / "docs").rglob("*.md"))


def test_the_example_gives_the_published_totals():
    variables = {}
    exec(re.search(r"```python\n(.*?)```", README, re.DOTALL)[1], variables)
    published = reference("healthy_sick_dead")["expected"]["totals"]["value"]
    assert variables["totals"].to_dict() == pytest.approx(published, rel=1e-9)


def test_it_lists_every_lesson_and_page():
    for plan in bundled_plans().values():
        link = f"[{plan.title}](notebooks/{plan.file_stem}.ipynb)"
        assert link in README
        row = re.escape(link.replace("(notebooks", "(../../notebooks"))
        assert re.search(rf"{row} \|.*\| {plan.minutes} \|", SYLLABUS), plan.name
    assert [
        page.name for page in PAGES if f"({page.relative_to(ROOT).as_posix()})" not in README
    ] == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [ROOT / "README.md", *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / unquote(file) if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"
