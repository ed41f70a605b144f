"""Write the package as a wheel, with no build tool and no network."""

import base64
import csv
import hashlib
import io
import tomllib
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

LINK = "cstm_teach/__init__.py"
# Python skips a .pth file that is marked hidden, as iCloud marks them. It never skips a package.
_LINK_TEXT = '''\
"""Written by start.py. It loads the package from the course's folder in place of this file."""

import sys
from importlib.util import module_from_spec, spec_from_file_location

spec = spec_from_file_location(__name__, {path!a})
sys.modules[__name__] = package = module_from_spec(spec)
spec.loader.exec_module(package)
'''
_FORMAT = "Wheel-Version: 1.0\nGenerator: cstm-teach\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


@dataclass(frozen=True)
class Project:
    version: str
    python: str
    requirements: list[str]
    test_requirements: list[str]

    @property
    def wheel_name(self) -> str:
        return f"cstm_teach-{self.version}-py3-none-any.whl"


def read_project(root: Path) -> Project:
    table = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8-sig"))["project"]
    tests = table["optional-dependencies"]["test"]
    return Project(table["version"], table["requires-python"], table["dependencies"], tests)


def link_text(root: Path, project: Project) -> bytes:
    """The version is in it, so that a new release is seen to need a new link."""
    return f"{_LINK_TEXT.format(path=str(root / LINK))}# {project.version}\n".encode()


def wheel(project: Project, files: Mapping[str, bytes]) -> bytes:
    """The same files always give the same bytes."""
    info = f"cstm_teach-{project.version}.dist-info"
    fields = [
        "Metadata-Version: 2.1",
        "Name: cstm-teach",
        f"Version: {project.version}",
        f"Requires-Python: {project.python}",
        *(f"Requires-Dist: {line}" for line in project.requirements),
    ]
    contents = dict(sorted(files.items())) | {
        f"{info}/METADATA": "".join(f"{field}\n" for field in fields).encode(),
        f"{info}/WHEEL": _FORMAT.encode(),
        f"{info}/entry_points.txt": b"[console_scripts]\ncstm = cstm_teach.cli:main\n",
    }
    record = io.StringIO()
    rows = [[name, _checksum(data), len(data)] for name, data in contents.items()]
    csv.writer(record, lineterminator="\n").writerows([*rows, [f"{info}/RECORD", "", ""]])
    contents[f"{info}/RECORD"] = record.getvalue().encode()

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in contents.items():
            entry = zipfile.ZipInfo(name, (2000, 1, 1, 0, 0, 0))
            entry.create_system, entry.external_attr = 3, 0o100644 << 16  # an ordinary Unix file
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _checksum(data: bytes) -> str:
    return "sha256=" + base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
