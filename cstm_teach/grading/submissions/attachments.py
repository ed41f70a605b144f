"""Find the files that were handed in with each notebook, under the names that its code uses."""

import posixpath
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from cstm_teach.grading.platforms.every_lms import lms_named
from cstm_teach.grading.submissions.labels import Upload


def handed_in_together(uploads: Sequence[Upload]) -> list[list[Upload]]:
    """Only an identical label joins two files, so no student can be given another's."""
    together = defaultdict(list)
    for upload in uploads:
        label = upload.label
        when = label.attempt if lms_named(label.platform).one_time_per_upload else None
        together[upload.download, label.platform, label.name, label.id, when].append(upload)
    return list(together.values())


def files_beside(notebook: Upload, together: Sequence[Upload]) -> dict[str, Path]:
    """Each other file's content, by its path from the notebook's folder."""
    folder = posixpath.dirname(_paths(notebook)[0])
    beside = {}
    # Of two files with one name the later wins, and then the one in the notebook's own zip.
    for upload in sorted(together, key=lambda u: (_zips(u) == _zips(notebook), _when(u))):
        if upload is not notebook and upload.file.copy and not upload.label.is_receipt:
            for path in _paths(upload):
                beside[posixpath.relpath(f"/{path}", f"/{folder}")] = upload.file.copy
    return beside


def _paths(upload: Upload) -> list[str]:
    """Where the file was on the student's computer, with any zip unpacked in place."""
    label = upload.label
    if not upload.inner:
        return lms_named(label.platform).names_before_upload(label.original or "unnamed")
    folders = [part for part in upload.inner[:-1] if not _is_zip(part)]
    return ["/".join([*folders, upload.inner[-1]])]


def _zips(upload: Upload) -> list[str]:
    return [part for part in upload.file.parts[:-1] if _is_zip(part)]


def _is_zip(part: str) -> bool:
    return part.lower().endswith((".zip", ".ipynb"))


def _when(upload: Upload) -> float:
    return upload.label.attempt or 0
