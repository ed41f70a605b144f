"""Sort files by who handed them in, as far as their names and folders tell."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath

from cstm_teach.grading.submissions.downloads import File, Parts
from cstm_teach.grading.submissions.labels import Label, read_label

# Lying loose beside the submissions, these are the instructor's or the platform's own.
_NOT_A_SUBMISSION = re.compile(
    r"index\.html|readme(\.(md|txt))?|.*\.(csv|tsv|xlsx?|md|np[yz]|key|log|ya?ml|toml)", re.I
)


@dataclass(frozen=True)
class Upload:
    """A file and its label. `download` is the folder or zip in which the label was found."""

    file: File
    label: Label
    download: Parts = ()
    inner: Parts = ()  # the path below the labelled file or folder
    full_name: str = ""  # from a Blackboard receipt


@dataclass(frozen=True)
class Sender:
    """Someone who handed files in. `id` is unique among senders."""

    id: str
    uploads: tuple[Upload, ...]

    @property
    def platform(self) -> str | None:
        return self.uploads[0].label.platform

    @property
    def names(self) -> list[str]:
        names = (name for u in self.uploads for name in (u.label.name, u.full_name))
        return list(dict.fromkeys(filter(None, names)))

    @property
    def platform_ids(self) -> set[str]:
        return {upload.label.id for upload in self.uploads} - {""}


def find_senders(
    files: Sequence[File], lesson_of: Callable[[File], str | None], *, zipped: bool
) -> tuple[list[Sender], list[File]]:
    """The senders, and the loose files that belong to nobody."""
    depth = _wrapper_depth(files, lesson_of, zipped)
    uploads = _with_receipts(_without_false_canvas([_upload(f, depth) for f in files], depth))
    loose = [u.file for u in uploads if _is_loose(u) and not lesson_of(u.file)]
    return _grouped([upload for upload in uploads if upload.file not in loose]), loose


def _wrapper_depth(
    files: Sequence[File], lesson_of: Callable[[File], str | None], zipped: bool
) -> int:
    """How many outer folders hold the whole class, as when a folder of submissions is zipped."""
    work = [file for file in files if not _NOT_A_SUBMISSION.fullmatch(file.parts[-1])]
    depth = 0
    while work and all(len(file.parts) > depth + 1 for file in work):
        top, *others = {file.parts[depth] for file in work}
        if others or read_label(top):
            break
        below = {(lesson_of(file), file.parts[depth + 1]) for file in work if lesson_of(file)}
        repeated = len(below) > len({lesson for lesson, _ in below})
        if not (top.lower().startswith("submi") or (zipped and repeated)):
            break
        depth += 1
    return depth


def _upload(file: File, depth: int) -> Upload:
    for at in range(depth, len(file.parts)):
        if label := read_label(file.parts[at], nested=at > depth):
            return Upload(file, label, file.parts[:at], file.parts[at + 1 :])
    return _plain(file, depth)


def _plain(file: File, depth: int) -> Upload:
    depth = min(depth, len(file.parts) - 1)
    name, inner = file.parts[depth], file.parts[depth + 1 :]
    if not inner or name.lower().endswith((".zip", ".ipynb")):
        name = re.sub(r"(?i)(?<=.)\.ipynb$", "", PurePosixPath(name).stem)
    return Upload(file, Label(None, name), file.parts[:depth], inner)


def _is_loose(upload: Upload) -> bool:
    unowned = upload.label.platform is None and not upload.inner
    name = upload.file.parts[-1]
    return name == "index.html" or (unowned and bool(_NOT_A_SUBMISSION.fullmatch(name)))


def _without_false_canvas(uploads: list[Upload], depth: int) -> list[Upload]:
    """Canvas numbers each upload once, so `lab_1_2_ann` and `lab_1_2_bob` are not its names."""
    names = defaultdict(set)
    for upload in uploads:
        if upload.label.platform == "canvas" and upload.label.attempt:
            names[upload.label].add(upload.file.parts[len(upload.download)])
    return [_plain(u.file, depth) if len(names[u.label]) > 1 else u for u in uploads]


def _with_receipts(uploads: list[Upload]) -> list[Upload]:
    """Settle Blackboard's usernames, and reclaim the files whose names it mangled."""
    fronts = defaultdict(set)
    receipts = {}
    for upload in uploads:
        if upload.label.platform == "blackboard":
            fronts[upload.download].add(upload.label.name)
        if upload.label.is_receipt and upload.file.copy:
            text = upload.file.copy.read_text(encoding="utf-8-sig", errors="replace")
            receipts[upload] = text
    people, owners = {}, {}
    for receipt, text in receipts.items():
        if person := re.search(r"^\w+: (.+) \((\S+)\)\s*$", text.partition("\n")[0]):
            people[receipt.label.name] = (person[2], person[1])
        for name in re.findall(r"(?m)^\s*Filename: (.+?)\s*$", text):
            owners[(*receipt.download, name)] = replace(receipt.label, is_receipt=False)
    settled = []
    for upload in uploads:
        if upload.label.platform is None and upload.file.parts in owners:
            upload = Upload(upload.file, owners[upload.file.parts], upload.file.parts[:-1])
        if upload.label.platform == "blackboard":
            front = upload.label.name
            name, full_name = people.get(front) or (_username(front, fronts[upload.download]), "")
            upload = replace(upload, label=replace(upload.label, name=name), full_name=full_name)
        settled.append(upload)
    return settled


def _username(front: str, fronts: set[str]) -> str:
    """Drop the assignment's title: the start that the whole download shares."""
    shared = os.path.commonprefix(list(fronts)).rpartition("_")[0]
    return front[len(shared) + 1 :] if shared else front.rpartition("_")[2]


def _grouped(uploads: list[Upload]) -> list[Sender]:
    # Moodle numbers a student afresh in each assignment, so there a name is one person unless a
    # single download gives it two numbers.
    numbered = {(u.download, u.label.name, u.label.id) for u in uploads}
    times = Counter((download, name) for download, name, _ in numbered)
    shared_names = {name for (_, name), count in times.items() if count > 1}
    groups = defaultdict(list)
    for upload in uploads:
        label = upload.label
        by_id = label.id and (label.platform == "canvas" or label.name in shared_names)
        groups[(label.platform or "", label.id) if by_id else ("", label.name)].append(upload)
    names = Counter(group[0].label.name for group in groups.values())
    senders = []
    for group in groups.values():
        first = group[0].label
        mark = f" ({first.id})" if names[first.name] > 1 and first.id else ""
        senders.append(Sender(first.name + mark, tuple(group)))
    return senders
