"""A text cell as Colab needs it: pictures inside the text, and Colab's own menus."""

import base64
import mimetypes
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from nbformat import NotebookNode

NOTE = (
    "> **In Colab:** run the cell above each time you open this notebook. Keep your work with "
    "**File ▸ Save a copy in Drive**. To hand it in, choose **File ▸ Download ▸ Download .ipynb**."
)

_MENUS = {
    "File ▸ Save Notebook As": "File ▸ Save a copy in Drive",
    "File ▸ Save Notebook": "File ▸ Save",
    "Run ▸ Run All Above Selected Cell": "Runtime ▸ Run before",
    "Run ▸ Run All Cells": "Runtime ▸ Run all",
    "Kernel ▸ Restart Kernel and Run All Cells": "Runtime ▸ Restart session and run all",
}
_CODE = re.compile(r"(?s)(```.*?```|`[^`\n]+`)")
_LABEL = r"\[(?:[^\[\]]|\[[^\[\]]*\])*\]"
_ADDRESS = r'<[^>\n]+>|(?:[^()"\n]|\([^()\n]*\))+?'
# Each has two groups: what leads up to a picture's address, and the address.
_PICTURES = (
    re.compile(rf"""(!{_LABEL}\()({_ADDRESS})(?= +["']|\))"""),
    re.compile(r"""(?i)(<img\s[^>]*?\bsrc\s*=\s*["'])([^"'\n]+)"""),
    re.compile(r"(?m)^( *\[[^\]\n]+\]: *)(attachment:\S+|\S+\.(?:png|jpe?g|gif|svg)\b)"),
)
_ELSEWHERE = re.compile(r"(?i)https?://|data:|//")
_LINK_TO_NOTEBOOK = re.compile(r"(?<!!)\[([^\[\]]+)\]\(([^():\s]+\.ipynb)(?:#[^()\s]*)?\)")


def adapt(cell: NotebookNode, folder: Path) -> list[str]:
    """Rewrite the cell, whose notebook is in `folder`. Return the pictures that were not found."""
    attachments, missing = cell.pop("attachments", {}), []

    def inline(found: re.Match[str]) -> str:
        address = found[2].strip("<> ")
        if _ELSEWHERE.match(address) or _is_in_code(found):
            return found[0]
        for kind, data in _forms_of(address, attachments, folder):
            return f"{found[1]}data:{kind};base64,{data}"
        missing.append(address)
        return found[0]

    def by_name(found: re.Match[str]) -> str:
        """Colab follows no link from one notebook to another."""
        return found[0] if _is_in_code(found) else f"{found[1]} (`{unquote(found[2])}`)"

    for ours, theirs in _MENUS.items():
        cell.source = cell.source.replace(ours, theirs)
    cell.source = _LINK_TO_NOTEBOOK.sub(by_name, cell.source)
    for pattern in _PICTURES:
        cell.source = pattern.sub(inline, cell.source)
    return missing


def _is_in_code(found: re.Match[str]) -> bool:
    return any(code.start() <= found.start() < code.end() for code in _CODE.finditer(found.string))


def _forms_of(
    address: str, attachments: dict[str, dict[str, str]], folder: Path
) -> Iterator[tuple[str, str]]:
    """The picture's media type and its bytes in base 64, if it is attached or is a file."""
    for name in (address, unquote(address)):
        kind = mimetypes.guess_type(name)[0] or ""
        if name.startswith("attachment:"):
            for kind, data in attachments.get(name.removeprefix("attachment:"), {}).items():
                is_text = data.lstrip().startswith("<")  # some editors store SVG as it is
                yield kind, _encoded(data.encode()) if is_text else "".join(data.split())
        elif kind.startswith("image/") and (folder / name).is_file():
            yield kind, _encoded((folder / name).read_bytes())


def _encoded(data: bytes) -> str:
    return base64.b64encode(data).decode()
