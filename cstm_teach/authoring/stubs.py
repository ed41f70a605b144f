"""Replace the solution blocks in a cell's text with somewhere for the student to write."""

import ast
import re
from collections.abc import Callable

from IPython.core.inputtransformer2 import TransformerManager

from cstm_teach.errors import UserError

PROMPT = "# Your code here"

# Generous about spelling, because a marker that went unnoticed would hand out the solution.
_MARKER = re.compile(r"#+\s*(BEGIN|END)[\s_-]*SOLUTION\b", re.IGNORECASE)
_NBVAL_MARKER = re.compile(r"\s*#\s*(NBVAL|PYTEST_VALIDATE)_[A-Z_]+\s*$")

Stub = Callable[[list[str]], list[str]]


def student_code(source: str) -> str:
    """A code cell as the student gets it."""
    lines = without_nbval_markers(source).split("\n")
    stubbed = _replace_blocks(lines, _code_stub, _MARKER.search)
    if stubbed != lines:
        _parse(stubbed)
    return "\n".join(stubbed)


def nbgrader_code(source: str) -> str:
    """A code cell that keeps its solutions, marked in the one spelling that nbgrader knows."""
    lines = without_nbval_markers(source).split("\n")
    return "\n".join(_replace_blocks(lines, _nbgrader_block, _MARKER.search))


def _nbgrader_block(block: list[str]) -> list[str]:
    """nbgrader's own stub does not say what the answer must be called, so a comment does."""
    prompt, *placeholders = _code_stub(block)
    indent = prompt.removesuffix(PROMPT)
    short = [line.strip().replace("\n\n", "...") for line in placeholders if " = " in line]
    forms = [f"{indent}# End with: {line}" for line in short]
    return [*forms, f"{indent}### BEGIN SOLUTION", *block, f"{indent}### END SOLUTION"]


def student_text(source: str) -> str:
    """A text cell as the student gets it. Prose may mention a marker within a line."""
    lines = _replace_blocks(
        source.split("\n"),
        lambda block: ["*Your answer here.*"],
        lambda line: _MARKER.match(line.strip()),
    )
    return "\n".join(lines)


def without_nbval_markers(source: str) -> str:
    lines = [line for line in source.split("\n") if not _NBVAL_MARKER.match(line)]
    return "\n".join(_NBVAL_MARKER.sub("", line) for line in lines).strip("\n")


def _replace_blocks(
    lines: list[str], stub: Stub, find_marker: Callable[[str], re.Match[str] | None]
) -> list[str]:
    kept: list[str] = []
    block: list[str] | None = None
    for line in lines:
        marker = find_marker(line)
        if marker is None:
            (kept if block is None else block).append(line)
        elif not line.lstrip().startswith("#"):
            raise UserError(f"put the marker on a line of its own: {line.strip()}")
        elif marker[1].upper() == "BEGIN":
            if block is not None:
                raise UserError("### BEGIN SOLUTION comes twice with no ### END SOLUTION between.")
            block = []
        elif block is None:
            raise UserError("### END SOLUTION has no ### BEGIN SOLUTION before it.")
        else:
            kept += stub(block)
            block = None
    if block is not None:
        raise UserError("### BEGIN SOLUTION has no ### END SOLUTION after it.")
    return kept


def _code_stub(block: list[str]) -> list[str]:
    code = [line for line in block if line.strip() and not line.lstrip().startswith("#")]
    if not code:
        raise UserError("there is no code between ### BEGIN SOLUTION and ### END SOLUTION.")
    indent = code[0].removesuffix(code[0].lstrip())
    # An indented block parses only as the body of something.
    parsed = _parse(["if True:", *block] if indent else block)
    last = parsed[-1].body[-1] if indent and isinstance(parsed[-1], ast.If) else parsed[-1]
    is_writing = isinstance(getattr(last, "value", None), ast.Constant | ast.JoinedStr) and (
        code[-1].rstrip().endswith(('"""', "'''"))
    )
    blank = '"""\n\n"""' if is_writing else "..."
    return [indent + line for line in (PROMPT, *_placeholders(last, blank))]


def _placeholders(last: ast.stmt, blank: str) -> list[str]:
    if _returns(last):
        return ["return ..."]
    return [f"{name} = {blank}" for name in _names_defined(last)] or ["..."]


def _returns(statement: ast.stmt) -> bool:
    if isinstance(statement, ast.If) and statement.orelse:
        return _returns(statement.body[-1]) and _returns(statement.orelse[-1])
    if isinstance(statement, ast.With):
        return _returns(statement.body[-1])
    return isinstance(statement, ast.Return)


def _names_defined(statement: ast.stmt) -> list[str]:
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name]
    if not isinstance(statement, ast.Assign | ast.AnnAssign):
        return []
    targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
    return [
        node.id
        for target in targets
        for node in ast.walk(target)
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    ]


def _parse(lines: list[str]) -> list[ast.stmt]:
    try:
        return ast.parse(TransformerManager().transform_cell("\n".join(lines))).body
    except SyntaxError as error:
        raise UserError(
            f"a solution block must hold whole statements of valid Python ({error.msg})."
        ) from None
