"""What a check concludes, and how that looks as text and as HTML."""

import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal

Status = Literal["right", "wrong", "unanswered", "written"]

MARKS = {"right": "✓", "wrong": "✗", "unanswered": "○", "written": "✎"}
# Translucent tints over the theme's own text colour suit light and dark pages alike.
_COLOURS = {"right": "0,158,115", "wrong": "213,94,0", "unanswered": "128,128,128"}
_NOTE_COLOUR = "0,114,178"


@dataclass(frozen=True)
class Verdict:
    """The result of one exercise. `mistake` is the short name of a recognised mistake."""

    exercise: str
    status: Status
    points: float
    max_points: float
    headline: str
    details: tuple[str, ...] = ()
    mistake: str | None = None
    timed_out: bool = False
    writing: str = ""  # a written answer, which waits for a person to mark it
    slip: str | None = None  # the kind of slip found in the code, such as "off by one"
    line: int | None = None  # where in its cell
    quoted: str = ""  # that line, as the student wrote it

    @property
    def passed(self) -> bool:
        return self.status == "right"

    @property
    def title(self) -> str:
        return f"{MARKS[self.status]} {self.exercise}: {self.headline}"

    def text(self) -> str:
        return as_text(self.title, self.details)

    def html(self) -> str:
        return as_html(self.title, self.details, self.status)


def as_text(title: str, lines: Sequence[str]) -> str:
    return "\n  ".join([title, *lines])


def as_html(title: str, lines: Sequence[str], status: Status | None = None) -> str:
    colour = _COLOURS.get(status or "", _NOTE_COLOUR)
    style = (
        f"border-left:4px solid rgb({colour});background:rgba({colour},0.1);"
        "padding:0.5em 0.8em;line-height:1.5;white-space:pre-wrap"
    )
    body = "".join(f"<br>{_marked_up(line)}" for line in lines)
    # The classes stop MathJax from reading two dollar signs as a formula.
    classes = "cstm-feedback tex2jax_ignore mathjax_ignore"
    return f'<div class="{classes}" style="{style}"><b>{_marked_up(title)}</b>{body}</div>'


def _marked_up(line: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(line, quote=False))


def show(title: str, lines: Sequence[str] = (), status: Status | None = None) -> None:
    text = as_text(title, lines)
    ipython = sys.modules.get("IPython")
    if ipython and hasattr(ipython.get_ipython(), "kernel"):
        from IPython.display import display

        display({"text/plain": text, "text/html": as_html(title, lines, status)}, raw=True)
    else:
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        print(text.encode(encoding, "replace").decode(encoding))  # old consoles have no ✓
