"""Results kept between runs, one file a notebook, so that grading resumes where it stopped."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from cstm_teach.checks.verdicts import Verdict
from cstm_teach.files.notebooks import replace_file
from cstm_teach.grading.json_records import from_json, to_json

STORE_FOLDER = ".cstm-results"
FORMAT = 1


@dataclass(frozen=True)
class Result:
    """What running one notebook showed. `isolation` says how it was run."""

    verdicts: Sequence[Verdict]
    code: dict[str, str]
    notes: Sequence[str]
    isolation: str
    flags: Sequence[str] = ()  # for the instructor alone
    cells: Sequence[str] = ()  # all its code, to compare with work that comes later


class Store:
    """Results by the hash of a notebook. One counts only if it was made under the same `rules`."""

    def __init__(self, out: Path) -> None:
        self.folder = out / STORE_FOLDER

    def load(self, digest: str, rules: str | None = None) -> Result | None:
        """With no `rules`, whatever was stored."""
        try:
            saved = json.loads(self._path(digest).read_bytes())
            is_current = saved["format"] == FORMAT and rules in (None, saved["rules"])
            return from_json(Result, saved) if is_current else None
        except (OSError, ValueError, LookupError, TypeError):  # absent or damaged: grade it again
            return None

    def save(self, digest: str, rules: str, result: Result) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        replace_file(
            self._path(digest), to_json({"format": FORMAT, "rules": rules, **vars(result)})
        )

    def _path(self, digest: str) -> Path:
        return self.folder / f"{digest[:32]}.json"  # short enough for Windows's limit on paths


def fingerprint(files: Iterable[Path], *settings: object) -> str:
    """A hash of everything other than the notebook that a mark depends on."""
    digest = hashlib.sha256(repr(settings).encode("utf-8"))
    for file in sorted(files):
        digest.update(hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()
