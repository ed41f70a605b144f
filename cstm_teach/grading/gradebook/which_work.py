"""Decide what each download is for, and so which piece of work each file was handed in as."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import median_high

from cstm_teach.errors import UserError
from cstm_teach.grading.gradebook.grades import Attempt, is_common
from cstm_teach.grading.gradebook.instructor_sheets import Row
from cstm_teach.grading.platforms.every_lms import lms_named
from cstm_teach.grading.submissions.downloads import Parts
from cstm_teach.grading.submissions.labels import Upload
from cstm_teach.grading.submissions.notebook_file import Problem
from cstm_teach.grading.submissions.spelling import squash

_WHOLE_FOLDER = 3  # untouched lessons; fewer may be work that was never saved


@dataclass(frozen=True)
class _Download:
    sent: list[list[Attempt]]  # by student
    counts: Counter[str]  # students, by lesson

    @property
    def usual(self) -> set[str]:
        """What most of its students handed in."""
        students = sum(bool(_worked_on(own)) for own in self.sent)
        return {name for name, count in self.counts.items() if 2 * count > students}


def lessons_named(
    typed: Sequence[str], known: Sequence[str], assignments: Sequence[str]
) -> list[str]:
    """Each --lesson by its name, with or without its number. `assignment` is this download's."""
    named: list[str] = []
    for text in typed:
        if squash(text) == "assignment" and assignments:
            named += assignments
        else:
            row = Row("--lesson", {"lesson": text.removesuffix(".ipynb")})
            try:
                named.append(row.one_of("lesson", dict.fromkeys(known)))
            except UserError:
                choices = ", ".join(dict.fromkeys(known))
                raise UserError(f"--lesson is {text!r}, and can be: {choices}.") from None
    return list(dict.fromkeys(named))


def place(
    sent: Sequence[Sequence[Attempt]],
    earlier: Sequence[Attempt],
    named: Sequence[str],
    marked_in_lms: Collection[str],
) -> list[Attempt]:
    """The attempts that are work, each with its `lesson`. `sent` has a list for each student.

    `earlier` are the term's attempts so far, and `named` the lessons that the instructor named.
    Lessons `marked_in_lms` are past weeks too, even if this results folder never saw them.
    """
    downloads = _downloads(sent)
    _check_named(named, list(downloads.values()))
    counts = Counter(a.lesson for a in earlier if a.lesson)
    set_before = {name for name, count in counts.items() if is_common(count, counts.values())}
    before = {a.upload.file.identity: a for a in earlier}
    counted = {identity for identity, attempt in before.items() if attempt.verdicts}
    placed = []
    for download in downloads.values():
        if named and (len(downloads) == 1 or download.counts.keys() & named):
            lessons = [name for name in named if name in download.counts] or list(named)
            wrong = download.counts.keys() - lessons
        else:
            elsewhere = set_before.union(
                *(d.usual for d in downloads.values() if d is not download),
                set(marked_in_lms) - download.usual,
            )
            wrong = _out_of_place(download, elsewhere, before)
            own = {name: n for name, n in download.counts.most_common() if name not in wrong}
            lessons = [name for name in own if is_common(own[name], own.values())]
            lessons = lessons or (list(set_before) if len(set_before) == 1 else [])
        for attempts in download.sent:
            later = {} if named else _sent_for_a_later_week(attempts, download, lessons)
            strays = {u: week for u, week in later.items() if u.file.identity not in counted}
            placed += _placed([a for a in attempts if a.upload not in strays], lessons, wrong)
            placed += [
                replace(_refused(a, week), lesson=week)
                for a in attempts
                if (week := strays.get(a.upload))
            ]
    return list({attempt.upload: attempt for attempt in placed}.values())  # a group's, once


def doubts_about_lessons(placed: Sequence[Attempt]) -> list[str]:
    """An LMS's download is for one assignment, so senders who split between lessons are odd."""
    sent: dict[Parts, dict[tuple[str, str], set[str]]] = defaultdict(lambda: defaultdict(set))
    for attempt in placed:
        label = attempt.upload.label
        if label.platform and attempt.verdicts:
            sent[attempt.upload.download][label.name, label.id].add(attempt.lesson)
    split = (set().union(*own.values()) for own in sent.values() if max(map(len, own.values())) < 2)
    return [
        f"One download holds {' and '.join(sorted(lessons))}. If it is for one of them, "
        "grade it again with --lesson before you import."
        for lessons in split
        if len(lessons) > 1
    ]


def _downloads(sent: Sequence[Sequence[Attempt]]) -> dict[Parts, _Download]:
    downloads: dict[Parts, _Download] = defaultdict(lambda: _Download([], Counter()))
    for attempts in sent:
        for where in dict.fromkeys(attempt.upload.download for attempt in attempts):
            own = _their_own([a for a in attempts if a.upload.download == where])
            downloads[where].sent.append(own)
            downloads[where].counts.update(sorted(_worked_on(own)))
    return downloads


def _check_named(named: Sequence[str], downloads: Sequence[_Download]) -> None:
    counts = sum((download.counts for download in downloads), Counter())
    if named and counts.total() > 1 and not counts.keys() & named:
        raise UserError(
            f"--lesson says {' and '.join(named)}, but the notebooks are {' and '.join(counts)}. "
            "No mark was changed."
        )


def _out_of_place(
    download: _Download, elsewhere: set[str], before: Mapping[tuple[Parts, str], Attempt]
) -> set[str]:
    """Lessons that have a download of their own, found in one that is plainly for another."""
    attempts = [attempt for own in download.sent for attempt in own]
    seen = [old for a in attempts if (old := before.get(a.upload.file.identity))]
    accepted = {a.lesson for a in seen if not a.is_wrong_lesson} & download.usual
    is_one_assignment = any(attempt.upload.label.platform for attempt in attempts)
    counts = download.counts
    wrong = {a.outcome.lesson for a in seen if a.is_wrong_lesson and a.lesson in counts}
    wrong -= {a.lesson for a in seen if a.verdicts}
    for name in counts.keys() & elsewhere - accepted:
        has_newer = any(
            other not in elsewhere and counts[other] >= counts[name] for other in counts
        )
        is_rarer = name not in download.usual
        if is_one_assignment:
            has_commoner = max(counts.values()) > counts[name]
            wrong |= {name} if has_newer or (is_rarer and has_commoner) else set()
        elif has_newer and is_rarer:  # a plain folder may well hold the whole term's work
            wrong.add(name)
    return wrong if counts.keys() - wrong else set()


def _sent_for_a_later_week(
    own: Sequence[Attempt], download: _Download, lessons: Sequence[str]
) -> dict[Upload, str]:
    """Weeks that were unzipped into one folder are told apart by the order of their uploads."""
    firsts: dict[str, list[float]] = defaultdict(list)
    for attempts in download.sent if len(lessons) > 1 else ():
        for lesson, first in _first_uploads(attempts).items():
            firsts[lesson].append(first)
    # Under another week's number, a student's files may not have been matched to them yet.
    names = {a.upload.label.name for a in own if lms_named(a.upload.label.platform).one_assignment}
    namesakes = [a for sent in download.sent for a in sent if a.upload.label.name in names]
    own_firsts, strays = _first_uploads([*own, *namesakes]), {}
    for began, week in sorted((min(firsts[name]), name) for name in lessons if firsts[name]):
        for attempt in own:
            lesson, when = attempt.outcome.lesson, _order(attempt)
            if when and lesson in own_firsts and median_high(firsts[lesson] or [began]) < began:
                first = own_firsts[lesson]
                if first < began and when > (first + began) / 2:
                    strays[attempt.upload] = week
    return strays


def _order(attempt: Attempt) -> float:
    """0 if unknown. An LMS that numbers the class afresh for each assignment counts upwards."""
    label = attempt.upload.label
    is_renumbered = lms_named(label.platform).one_assignment and label.id.isdecimal()
    return int(label.id) if is_renumbered else label.attempt or 0


def _first_uploads(attempts: Sequence[Attempt]) -> dict[str, float]:
    timed = [(_order(a), a.outcome.lesson) for a in attempts if a.verdicts]
    return {lesson: when for when, lesson in sorted(timed, reverse=True) if when}


def _their_own(attempts: list[Attempt]) -> list[Attempt]:
    """A zipped work folder may hold the course's solutions beside the student's notebooks."""
    own = [a for a in attempts if "solutions" not in a.upload.inner[:-1]]
    return own or attempts


def _worked_on(attempts: list[Attempt]) -> set[str]:
    """The lessons that a student meant to hand in: a whole folder holds untouched ones too."""
    lessons = {attempt.outcome.lesson for attempt in attempts} - {""}
    touched = lessons & {a.outcome.lesson for a in attempts if a.outcome.problem or not a.is_blank}
    return touched if touched and len(lessons - touched) >= _WHOLE_FOLDER else lessons


def _placed(attempts: list[Attempt], lessons: list[str], wrong: Collection[str]) -> list[Attempt]:
    by_lesson, meant = defaultdict(list), {"", *lessons, *_worked_on(attempts)}
    for attempt in attempts:
        if attempt.outcome.lesson in meant:
            by_lesson[attempt.outcome.lesson].append(attempt)
    unplaced = by_lesson.pop("", [])
    strays = [attempt for name in sorted(wrong) for attempt in by_lesson.pop(name, [])]
    lacking = [name for name in lessons if name not in by_lesson]
    # A data file, a receipt or a scratch notebook beside the work is not a failed submission.
    notebooks = [
        a for a in unplaced if a.is_meant_as_notebook and (lacking or not a.outcome.is_scratch)
    ]
    files = [attempt for attempt in unplaced if not attempt.upload.label.is_receipt]
    failed = notebooks or ([] if by_lesson or strays else files or unplaced)
    if failed and len(lacking) == 1:
        by_lesson[lacking[0]] = failed
    elif failed and not lacking and len(by_lesson) == 1:
        next(iter(by_lesson.values())).extend(failed)
    elif failed:
        by_lesson[""] = failed
    for stray in strays:
        by_lesson[(lacking or lessons)[0]].append(_refused(stray, (lacking or lessons)[0]))
    return [replace(a, lesson=lesson) for lesson, found in by_lesson.items() for a in found]


def _refused(attempt: Attempt, wanted: str) -> Attempt:
    found = attempt.outcome.lesson
    problem = Problem(
        "wrong lesson",
        f"The notebook is `{found}`, and it was handed in for `{wanted}`.",
        f"It replaces no mark. To count it, grade it again with --lesson {found}.",
    )
    outcome = replace(attempt.outcome, problem=problem, result=None, issued_to=None, stored="")
    return replace(attempt, outcome=outcome)
