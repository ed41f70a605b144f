"""The class report and each student's feedback, as HTML pages that need no other file."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from cstm_teach.checks.verdicts import MARKS
from cstm_teach.grading.gradebook.grades import Grade, Gradebook
from cstm_teach.grading.reports.summary import summarise
from cstm_teach.grading.submissions.downloads import File
from cstm_teach.terminal import plural


def feedback_page(
    grades: Sequence[Grade], book: Gradebook, code: Callable[[File], Mapping[str, str]]
) -> bytes:
    return _render("feedback.html", person=grades[0].person, grades=grades, book=book, code=code)


def report_page(
    book: Gradebook, pages: Mapping[str, str], *, source: str, warnings: Sequence[str]
) -> bytes:
    return _render(
        "report.html",
        book=book,
        lessons=summarise(book),
        pages=pages,
        source=source,
        warnings=warnings,
    )


def _render(template: str, **values: Any) -> bytes:
    return _environment().get_template(template).render(values).encode("utf-8", "replace")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("cstm_teach.grading.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["MARKS"] = MARKS
    environment.filters |= {
        "points": lambda number: f"{round(number, 2):g}",
        "percent": lambda share: f"{share:.0%}",
        "plural": plural,
        "prose": _prose,
        "sentence": lambda line: line[:1].upper() + line[1:],
    }
    return environment


def _prose(line: str) -> Markup:
    """Escape a message, and only then turn its backticks into code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(line))))
