"""Recognise files that an earlier run was given, so that a regrade adds no second attempt."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from cstm_teach.grading.gradebook.grades import Attempt, Gradebook
from cstm_teach.grading.submissions.downloads import Parts
from cstm_teach.grading.submissions.labels import Upload
from cstm_teach.terminal import plural


def follow_moves(earlier: Sequence[Attempt], uploads: Sequence[Upload]) -> list[Attempt]:
    """The earlier attempts, allowing for a download that has been moved or a file renamed."""
    known = {attempt.upload.file.identity for attempt in earlier}
    present = {upload.file.identity for upload in uploads}
    new = defaultdict(list)
    for upload in uploads:
        if upload.file.digest and upload.file.identity not in known:
            new[upload.file.digest].append(upload)
    repeated = {a.last_batch for a in earlier if a.upload.file.identity in present}
    followed = []
    for attempt in earlier:
        old = attempt.upload
        alike = [] if old.file.identity in present else new[old.file.digest]
        moved = [upload for upload in alike if _below_download(upload) == _below_download(old)]
        is_nobodys = not (old.students or old.label.platform)
        if len(moved) == 1:
            followed.append(replace(attempt, upload=replace(old, file=moved[0].file)))
        elif not (alike and is_nobodys and attempt.last_batch in repeated):
            followed.append(attempt)
    return followed


def _below_download(upload: Upload) -> Parts:
    return upload.file.parts[len(upload.download) :]


def left_out_of_regrade(
    earlier: Sequence[Attempt], placed: Sequence[Attempt], book: Gradebook
) -> list[str]:
    """If the same file now earns other points, the rules have changed for everyone."""
    now = {(attempt.upload.file.identity, attempt.lesson): attempt for attempt in placed}
    changed = {
        old.lesson
        for old in earlier
        if (new := now.get((old.upload.file.identity, old.lesson)))
        and old.verdicts
        and new.score != old.score
    }
    others = defaultdict(list)
    for grade in book.grades:
        counted = grade.attempt
        if counted and counted.verdicts and (counted.upload.file.identity, grade.lesson) not in now:
            others[grade.lesson].append(grade.person.id)
    return [
        f"{lesson} is now marked differently, but {plural(len(others[lesson]), 'mark')} came from "
        f"other downloads ({', '.join(others[lesson][:5])}). Grade those again too."
        for lesson in sorted(changed & others.keys())
    ]
