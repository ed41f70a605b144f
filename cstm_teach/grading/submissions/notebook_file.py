"""Read a notebook as students really hand it in, or say why it cannot be read."""

import json
import re
from codecs import BOM_UTF8
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cstm_teach.errors import UserError

Notebook = Mapping[str, Any]

MAX_BYTES = 100 * 2**20
MAX_CELLS = 5_000
MAX_CHARACTERS = 2_000_000  # of code; stored outputs do not count

_ASKS = re.compile(r"\.(check|score)\s*\(")
_MOST_FEEDBACK = 5_000  # characters of one output
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"PK\x03\x04": "a zip or an Office document",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"{\\rtf": "a rich-text document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"<": "a web page",
}


@dataclass(frozen=True)
class Problem:
    """Why there is no mark. `status` is a short label, and `reason` a sentence for anyone."""

    status: str
    reason: str
    advice: str = ""  # what the instructor can do
    remedy: str = ""  # what a student who can upload again should do

    @property
    def for_instructor(self) -> str:
        return f"{self.reason} {self.advice}".strip()

    @property
    def for_student(self) -> str:
        return f"{self.reason} {self.remedy}".strip()


class Unreadable(UserError):
    """A submission that gets no mark at all."""

    def __init__(self, status: str, reason: str, advice: str = "", remedy: str = "") -> None:
        super().__init__(status, reason)
        self.status = status
        self.problem = Problem(status, reason, advice, remedy)

    def __str__(self) -> str:
        return self.problem.for_instructor


def _wrong_file(status: str, reason: str) -> Unreadable:
    wanted = "the .ipynb file that JupyterLab saved."
    return Unreadable(status, reason, f"Ask for {wanted}", f"Upload {wanted}")


class _Node(dict[str, Any]):
    """Reads like nbformat's own nodes. Importing those takes longer than marking ten notebooks."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]


def read_notebook(data: bytes) -> Any:
    """The file as a version 4 notebook. No mark depends on its stored outputs.

    Of those, it keeps only the text that may show a check's result.
    """
    if len(data) > MAX_BYTES:
        smaller = "Clear its outputs."
        raise Unreadable("too large", f"The file is over {MAX_BYTES >> 20} MB.", smaller, smaller)
    content = _parse(data)
    cells = [_Node(_cell(cell)) for cell in _stored_cells(content)]
    code = sum(len(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    if len(cells) > MAX_CELLS or code > MAX_CHARACTERS:
        limits = f"{MAX_CELLS:,} cells or {MAX_CHARACTERS:,} characters of code"
        raise Unreadable("too large", f"The notebook has more than {limits}.")
    return _Node(nbformat=4, nbformat_minor=4, metadata=_metadata(content), cells=cells)


def code_cells(notebook: Notebook) -> list[str]:
    return [cell["source"] for cell in notebook["cells"] if cell["cell_type"] == "code"]


def _parse(data: bytes) -> Any:
    text = _decode(data).strip("\ufeff\x00\x1a \t\r\n")
    if not text:
        raise _wrong_file("unreadable", "The file is empty.")
    for start, what in _OTHER_FORMATS.items():
        if data.removeprefix(BOM_UTF8).lstrip().startswith(start):
            raise _wrong_file("not a notebook", f"The file is {what}.")
    if not text.startswith("{"):
        raise _wrong_file("not a notebook", "The file is not in the notebook format.")
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        if "\n<<<<<<< " in text:
            damage = "holds an unresolved git merge conflict"
        elif error.pos >= len(text) or not text.endswith("}") or "Unterminated" in error.msg:
            damage = "is cut short, as by an upload that did not finish"
        else:
            damage = f"is damaged at line {error.lineno}"
        raise _wrong_file("unreadable", f"The file {damage}.") from None
    except (RecursionError, ValueError):
        raise _wrong_file("unreadable", "The file is damaged.") from None


def _decode(data: bytes) -> str:
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        # Code pages agree on ASCII, so a wrong guess can change only comments and labels.
        return data.removeprefix(BOM_UTF8).decode("cp1252", errors="replace")


def _stored_cells(content: dict[str, Any]) -> list[dict[str, Any]]:
    cells = content.get("cells")
    if cells is None and isinstance(content.get("worksheets"), list):  # versions 2 and 3
        sheets = [sheet.get("cells") for sheet in content["worksheets"] if isinstance(sheet, dict)]
        cells = [cell for sheet in sheets if isinstance(sheet, list) for cell in sheet]
    if not isinstance(cells, list):
        raise _wrong_file("not a notebook", "The file holds no notebook cells.")
    return [cell for cell in cells if isinstance(cell, dict)]


def _cell(stored: dict[str, Any]) -> dict[str, Any]:
    source = stored.get("source", stored.get("input"))
    if isinstance(source, list):
        lines = [line for line in source if isinstance(line, str)]
        ended = any(line.endswith(("\n", "\r")) for line in lines)
        source = ("" if ended or "input" not in stored else "\n").join(lines)
    text = source if isinstance(source, str) else ""
    text = text.replace("\r\n", "\n").replace("\r", "\n").encode("utf-8", "replace").decode()
    cell = {"source": text, "metadata": _metadata(stored)}
    if stored.get("cell_type", "code") == "code":
        count = stored.get("execution_count", stored.get("prompt_number"))
        count = count if type(count) is int and 0 < count < 10**9 else None
        outputs = _feedback(stored.get("outputs")) if _ASKS.search(text) else []
        return cell | {"cell_type": "code", "outputs": outputs, "execution_count": count}
    return cell | {"cell_type": "raw" if stored["cell_type"] == "raw" else "markdown"}


def _feedback(outputs: object) -> list[dict[str, str]]:
    texts = (output_text(output)[:_MOST_FEEDBACK] for output in _listed(outputs)[:100])
    return [_Node(output_type="stream", name="stdout", text=text) for text in texts if text]


def output_text(output: object) -> str:
    """What a stored output says in plain text, whether it was printed or displayed."""
    if not isinstance(output, dict):
        return ""
    data = output.get("data")
    text = data.get("text/plain") if isinstance(data, dict) else output.get("text")
    return "".join(line for line in _listed(text) if isinstance(line, str))


def _listed(stored: object) -> list[object]:
    return stored if isinstance(stored, list) else [stored]


def _metadata(owner: dict[str, Any]) -> dict[str, Any]:
    metadata = owner.get("metadata")
    return metadata if isinstance(metadata, dict) else {}
