"""Sort files by who handed them in, as far as their names and folders tell."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from cstm_teach.grading.platforms.every_lms import EVERY_LMS, lms_named
from cstm_teach.grading.platforms.lms import Clues
from cstm_teach.grading.submissions.downloads import File, Parts
from cstm_teach.grading.submissions.labels import Label, Upload
from cstm_teach.grading.submissions.spelling import words

_PLATFORMS_OWN = {name for lms in EVERY_LMS for name in lms.own_files}
# Lying loose beside the submissions, these are the instructor's own.
_NOT_A_SUBMISSION = re.compile(
    r"readme(\.(md|txt))?|.*\.(csv|tsv|xlsx?|md|np[yz]|key|log|ya?ml|toml)", re.I
)
_PART_OF_A_CLASS = re.compile(
    r"(section|sec|class|cohort|tutorial|seminar|week|wk|lab|homework|hw|assignment|lesson|late)"
    r"(\d\w*| .*)?"
)


@dataclass(frozen=True)
class Sender:
    """Someone who handed files in."""

    id: str
    uploads: tuple[Upload, ...]

    @property
    def platform(self) -> str | None:
        return self.uploads[0].label.platform

    @property
    def names(self) -> list[str]:
        names = (name for u in self.uploads for name in (u.label.name, u.other_name))
        return list(dict.fromkeys(filter(None, names)))

    @property
    def platform_ids(self) -> set[str]:
        return {upload.label.id for upload in self.uploads} - {""}


def read_label(part: str, *, nested: bool = False) -> Label | None:
    """The label in a file's or folder's name, or None if no LMS named it."""
    return next(filter(None, (lms.read_label(part, nested=nested) for lms in EVERY_LMS)), None)


def label_files(
    files: Sequence[File],
    lesson_of: Callable[[File], str | None],
    *,
    zipped: bool,
    is_student: Callable[[str], bool] = lambda name: False,
    lessons: Sequence[str] = (),
) -> tuple[list[Upload], list[File]]:
    """Each file with whose it is, and the loose files that belong to nobody."""
    work = [file for file in files if not _is_no_work(file.parts[-1])]
    shared = _shared_folders(work, 0, lesson_of, zipped, is_student)

    def depth(file: File) -> int:
        return next(at for at in range(len(file.parts)) if file.parts[: at + 1] not in shared)

    uploads = [_upload(file, depth(file)) for file in files]
    clues = Clues(lambda file: _unlabelled(file, depth(file)), is_student, lessons)
    for lms in reversed(EVERY_LMS):  # the loosest patterns give up what is not theirs first
        uploads = lms.relabel(uploads, clues)
    loose = {u.file for u in uploads if _is_loose(u) and not lesson_of(u.file)}
    return [u for u in uploads if u.file not in loose], [file for file in files if file in loose]


def _shared_folders(
    files: Sequence[File],
    depth: int,
    lesson_of: Callable[[File], str | None],
    zipped: bool,
    is_student: Callable[[str], bool],
) -> set[Parts]:
    """The folders and zips that hold many students' work: a whole class, a section or a week."""
    folders = defaultdict(list)
    for file in files:
        folders[file.parts[: depth + 1]].append(file)
    held = {
        folder: {(lesson_of(file), file.parts[depth + 1]) for file in inside if lesson_of(file)}
        for folder, inside in folders.items()
        if all(len(file.parts) > depth + 1 for file in inside)
        and not (read_label(folder[-1]) or is_student(_stem(folder[-1])))
    }
    repeats = {f for f, found in held.items() if len(found) > len({name for name, _ in found})}
    parts = {f for f in held if _PART_OF_A_CLASS.fullmatch(" ".join(words(_stem(f[-1]))))}
    shared: set[Parts] = set()
    for folder, found in held.items():
        is_all = folder[-1].lower().startswith("submi") or (zipped and folder in repeats)
        students = sum(is_student(_stem(name)) for _, name in found)
        if (
            (is_all and len(folders) == 1)
            or _is_a_download([name for _, name in found], is_student)
            or 2 * students >= len(found) > 0
            # `hw123` could be a username, and `Lab 1` could not.
            or (folder in parts and (parts & repeats or " " in folder[-1]))
        ):
            below = _shared_folders(folders[folder], depth + 1, lesson_of, zipped, is_student)
            shared |= {folder, *below}
    return shared


def _is_a_download(names: Sequence[str], is_student: Callable[[str], bool]) -> bool:
    """Whether an LMS named all these, for several people or for someone in the class."""
    labels = [label for label in map(read_label, names) if label]
    people = {(label.name, label.id) for label in labels}
    are_several = 1 < len(people) == len(dict(people)) == len({id for _, id in people})
    return len(labels) == len(names) and (are_several or any(is_student(n) for n, _ in people))


def _upload(file: File, depth: int) -> Upload:
    for at in range(depth, len(file.parts)):
        if label := read_label(file.parts[at], nested=at > depth):
            return Upload(file, label, file.parts[:at], file.parts[at + 1 :])
    return _unlabelled(file, depth)


def _unlabelled(file: File, depth: int) -> Upload:
    name, inner = file.parts[depth], file.parts[depth + 1 :]
    if inner:
        return Upload(file, Label(None, _stem(name)), file.parts[:depth], inner)
    label = Label(None, _stem(PurePosixPath(name).stem, "ipynb"), original=name)
    return Upload(file, label, file.parts[:depth])


def _stem(name: str, endings: str = "zip|ipynb") -> str:
    return re.sub(rf"(?i)(?<=.)(\.({endings}))+$", "", name)


def _is_no_work(name: str) -> bool:
    return name in _PLATFORMS_OWN or bool(_NOT_A_SUBMISSION.fullmatch(name))


def _is_loose(upload: Upload) -> bool:
    name = upload.file.parts[-1]
    unowned = upload.label.platform is None and not upload.inner and not upload.other_name
    return name in _PLATFORMS_OWN or (unowned and _is_no_work(name))


def group_by_sender(uploads: Iterable[Upload]) -> list[Sender]:
    """Uploads that were matched to the roster in an earlier run stay under the name they had."""
    matched: dict[tuple[str, tuple[str, ...]], list[Upload]] = defaultdict(list)
    fresh: list[Upload] = []
    for upload in uploads:
        (matched[upload.sent_as, upload.students] if upload.students else fresh).append(upload)
    # Where an LMS numbers a student afresh in each assignment, a name is one person unless a
    # single download gives it two numbers.
    numbered = {(u.batch, u.download, u.label.name, u.label.id) for u in fresh if u.label.id}
    times = Counter((batch, download, name) for batch, download, name, _ in numbered)
    shared_names = {name for (*_, name), count in times.items() if count > 1}
    groups = defaultdict(list)
    for upload in fresh:
        label = upload.label
        by_id = label.id and (lms_named(label.platform).lasting_ids or label.name in shared_names)
        groups[(label.platform or "", label.id) if by_id else ("", label.name)].append(upload)
    names = Counter(group[0].label.name for group in groups.values())
    senders = [Sender(id, tuple(group)) for (id, _), group in matched.items()]
    for group in groups.values():
        first = group[0].label
        mark = f" ({first.id})" if names[first.name] > 1 and first.id else ""
        senders.append(Sender(first.name + mark, tuple(group)))
    return senders
