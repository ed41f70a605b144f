"""Results kept between runs, one file a notebook, so that grading resumes where it stopped."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from cstm_teach.checks.verdicts import Verdict
from cstm_teach.files.notebooks import replace_file

STORE_FOLDER = ".cstm-results"
FORMAT = 1


@dataclass(frozen=True)
class Result:
    """What running one notebook showed. `isolation` says how it was run."""

    verdicts: Sequence[Verdict]
    code: dict[str, str]
    notes: Sequence[str]
    isolation: str


class Store:
    """Results by the hash of a notebook. One counts only if it was made under the same `rules`."""

    def __init__(self, out: Path) -> None:
        self.folder = out / STORE_FOLDER

    def load(self, digest: str, rules: str) -> Result | None:
        try:
            saved = json.loads(self._path(digest).read_bytes())
            if (saved["format"], saved["rules"]) != (FORMAT, rules):
                return None
            verdicts = [Verdict(**v | {"details": tuple(v["details"])}) for v in saved["verdicts"]]
            return Result(verdicts, saved["code"], saved["notes"], saved["isolation"])
        except (OSError, ValueError, LookupError, TypeError):  # absent or damaged: grade it again
            return None

    def save(self, digest: str, rules: str, result: Result) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        saved = {"format": FORMAT, "rules": rules, **asdict(result)}
        replace_file(self._path(digest), json.dumps(saved, default=float).encode("ascii"))

    def _path(self, digest: str) -> Path:
        return self.folder / f"{digest[:32]}.json"  # short enough for Windows's limit on paths


def fingerprint(files: Iterable[Path], *settings: object) -> str:
    """A hash of everything other than the notebook that a mark depends on."""
    digest = hashlib.sha256(repr(settings).encode("utf-8"))
    for file in sorted(files):
        digest.update(hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()
