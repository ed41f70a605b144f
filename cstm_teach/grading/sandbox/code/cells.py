"""Parse a cell into plain Python, keeping whatever can be kept. Nothing here runs the code."""

import ast
import re
from contextlib import suppress
from typing import NamedTuple

from cstm_teach.grading.sandbox.code.magics import AUTOMAGIC

# These magics run ordinary Python whose results stay, so it is read like any other.
_CELL_WRAPPER = re.compile(r"\A(\s*%%(?:time|capture|prun)\b.*)+")
_LINE_WRAPPER = re.compile(
    r"^([ \t]*(?:[\w, ]+=[ \t]*)?)%(?:time|prun)[ \t]+(?![ \t-])", re.MULTILINE
)
# To Python, `In [3]: x = 1` is valid: an annotated assignment to an item of `In`.
_PROMPT = re.compile(r"^[ \t]*In \[\d+\]: ", re.MULTILINE)
_NEW_BLOCK = re.compile(r"(?!(?:else|elif|except|finally)\b)[A-Za-z_@]")
_MAX_BLOCKS = 200
_LONGEST_STATEMENT = 20  # in blocks: the lines of a matrix or a docstring may start at the margin

PARSE_ERRORS = (SyntaxError, ValueError, RecursionError, MemoryError)


class BrokenLines(NamedTuple):
    """Lines that are not Python."""

    source: str
    line: int
    error: Exception


def parse_cell(source: str) -> tuple[str, list[ast.stmt | BrokenLines]]:
    """The cell as plain Python, and its top-level statements."""
    if not _PROMPT.search(source):
        with suppress(*PARSE_ERRORS):
            return source, list(ast.parse(source).body)
    source = _without_magics(source)
    try:
        return source, list(ast.parse(source).body)
    except PARSE_ERRORS:
        return source, _salvage(source)


def _without_magics(source: str) -> str:
    """Magics become calls on `get_ipython()`, and pasted prompts go, as in IPython."""
    from IPython.core.inputtransformer2 import TransformerManager

    source = _CELL_WRAPPER.sub(lambda wrapper: "\n" * wrapper[0].count("\n"), source)
    if not source.lstrip().startswith("%%"):  # whose lines are not the notebook's code
        source = _LINE_WRAPPER.sub(r"\1", AUTOMAGIC.sub("%", source))
    try:
        return str(TransformerManager().transform_cell(source))
    except Exception:  # it gives up on some broken code, which the parser will then report
        return source


def _salvage(source: str) -> list[ast.stmt | BrokenLines]:
    """Parse block by block, so that one slip does not cost the other answers in its cell."""
    lines = source.split("\n")
    starts = [i for i, line in enumerate(lines) if i == 0 or _NEW_BLOCK.match(line)]
    edges = [*starts[:_MAX_BLOCKS], len(lines)]
    parts: list[ast.stmt | BrokenLines] = []
    while len(edges) > 1:
        start, errors = edges[0], []
        for used, end in enumerate(edges[1 : _LONGEST_STATEMENT + 1], start=1):
            try:
                parts += ast.parse("\n" * start + "\n".join(lines[start:end])).body
            except PARSE_ERRORS as error:
                errors.append(error)
            else:
                del edges[:used]
                break
        else:
            line = getattr(errors[0], "lineno", None) or start + 1
            parts.append(BrokenLines("\n".join(lines[start : edges[1]]), line, errors[0]))
            del edges[0]
    return parts
