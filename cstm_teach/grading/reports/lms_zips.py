"""Zips that an LMS shares out among students: their feedback, or their personal assignments."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from cstm_teach.files.notebooks import replace_file
from cstm_teach.grading.gradebook.grades import Grade, Gradebook
from cstm_teach.grading.platforms.every_lms import lms_named
from cstm_teach.grading.reports.pages import feedback_page
from cstm_teach.grading.results_folder import zip_bytes
from cstm_teach.grading.stored_results import Store
from cstm_teach.grading.submissions.roster import Roster
from cstm_teach.grading.submissions.spelling import words
from cstm_teach.grading.term_record import LatestRun
from cstm_teach.terminal import plural, say

_GROUP_WORDS = {"group", "team", "gruppe", "groupe", "grupo", "gruppo", "groep"}


def feedback_zips(
    book: Gradebook, grades: Sequence[Grade], latest: LatestRun, store: Store
) -> tuple[dict[str, bytes], list[str]]:
    """A zip for each of the LMS's assignments, and what to tell the instructor."""
    sent = defaultdict(list)
    for grade in grades:
        if grade.attempt and lms_named(grade.attempt.upload.label.platform).upload_steps:
            upload = grade.attempt.upload
            sent[upload.label.platform, upload.download, grade.person].append(grade)
    zips: dict[tuple[str | None, tuple[str, ...]], dict[str, bytes]] = defaultdict(dict)
    left_out = []
    for (platform, download, person), own in sent.items():
        if returned := _returned(own, book, latest, store):
            zips[platform, download].setdefault(*returned)
        else:
            left_out.append(person.id)
    files, said = {}, []
    for (platform, download), contents in sorted(zips.items(), key=repr):
        lms, where = lms_named(platform), words(" ".join(download)) if len(zips) > 1 else []
        name = "-".join([lms.name, "feedback", *where])[:100] + ".zip"
        files[name] = zip_bytes(contents)
        said.append(f"{name} has {plural(len(contents), 'file')} of feedback: {lms.upload_steps}.")
    if left_out:
        said.append(f"No zip can reach {', '.join(left_out)}. Send their pages from feedback/.")
    return files, said


def _returned(
    grades: Sequence[Grade], book: Gradebook, latest: LatestRun, store: Store
) -> tuple[str, bytes] | None:
    person, attempt = grades[0].person, grades[0].attempt
    assert attempt
    upload, lms = attempt.upload, lms_named(attempt.upload.label.platform)
    id = upload.label.id
    cells = person.student.cells if person.student else {}
    # A group's number may be some other student's, so each member needs their own.
    if not lms.lasting_ids and latest.platform == lms.name:
        is_own = cells.get(lms.id_role) == id or "group" in cells or person.groups
        if person.key not in latest.rows:
            return None
        id = cells.get(lms.id_role, "") if is_own else id
    elif not lms.lasting_ids and (person.groups or _GROUP_WORDS & set(words(upload.label.name))):
        return None
    page = feedback_page(grades, book, store)
    ending = Path(lms.delivered_as(upload) or "feedback.html").suffix.lower()
    if ending not in _WRAPPERS:
        return None
    name = lms.returned_name(person.name, id, upload, f"feedback{ending}")
    return (name, _WRAPPERS[ending](page)) if name else None


def _as_notebook(page: bytes) -> bytes:
    """The page as a cell's output, where a student's text cannot be taken for Markdown."""
    body = page.decode().partition("<main>")[2].rpartition("</main>")[0]
    html = f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'
    output = {"output_type": "display_data", "metadata": {}, "data": {"text/html": html}}
    source = "# This is your feedback. Read it, but do not run this cell."
    cell = {"cell_type": "code", "source": source, "execution_count": None, "outputs": [output]}
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = {"nbformat": 4, "nbformat_minor": 4, "metadata": {"kernelspec": kernel}}
    return json.dumps(notebook | {"cells": [{**cell, "metadata": {}}]}, indent=1).encode()


# An LMS may hand a file on under the name of the student's own, so it must open as that kind.
_WRAPPERS = {
    ".html": lambda page: page,
    ".ipynb": _as_notebook,
    ".zip": lambda page: zip_bytes({"feedback.html": page}),
}


def write_hand_out(roster: Roster, files: Mapping[str, Path], out: Path) -> None:
    """One zip that gives each student their own file, where the roster's LMS takes one."""
    lms, contents = roster.lms, {}
    for student in (student for student in roster.students if student.id in files):
        id = student.cells.get(lms.id_role, "")
        if name := lms.returned_name(student.name, id, None, "assignment.ipynb"):
            contents[name] = files[student.id].read_bytes()
    if contents:
        path = out / f"{lms.name}-upload.zip"
        replace_file(path, zip_bytes(contents))
        say(f"{path} hands out {plural(len(contents), 'assignment')}: {lms.upload_steps}.")
    elif lms.cannot_hand_out:
        say(f"There is no zip to upload. {lms.cannot_hand_out}")
