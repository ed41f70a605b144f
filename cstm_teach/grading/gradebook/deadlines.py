"""Deadlines, late penalties and extensions.

Times are compared on the clock that the LMS shows, so a day stays a day when the clocks change.
A penalty is a percentage of the points available. None is given on a guess.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime, timedelta, tzinfo
from difflib import get_close_matches
from math import ceil
from typing import Any

from cstm_teach.errors import UserError
from cstm_teach.grading.gradebook.adjustments import person_meant
from cstm_teach.grading.gradebook.grades import Grade, Gradebook
from cstm_teach.grading.gradebook.instructor_sheets import Row
from cstm_teach.grading.platforms.every_lms import lms_named
from cstm_teach.grading.submissions.dates import read_time, read_zone
from cstm_teach.grading.submissions.labels import Label
from cstm_teach.grading.submissions.matching import Directory
from cstm_teach.grading.submissions.spelling import squash
from cstm_teach.terminal import plural

EVERY_LESSON = "all"

_MINUTE, _DAY = timedelta(minutes=1), 24 * 60
_YES, _NO = ("yes", "y", "true", "x", "1", "ex", "excused"), ("", "no", "n", "false", "0")


@dataclass(frozen=True)
class Terms:
    """A row of term.csv. None is an empty cell."""

    weight: float | None = None
    due: datetime | None = None
    late_penalty: float | None = None
    daily_penalty: float | None = None
    max_penalty: float | None = None
    lms_time_zone: tzinfo | None = None

    def percent_off(self, minutes_late: int) -> float:
        off = (self.late_penalty or 0) + (self.daily_penalty or 0) * ceil(minutes_late / _DAY)
        return min(off, 100 if self.max_penalty is None else self.max_penalty)


@dataclass(frozen=True)
class Extension:
    """A row of extensions.csv."""

    due: datetime | None = None
    handed_in: datetime | None = None
    excused: bool = False


def read_terms(
    rows: Sequence[Row], known: Collection[str], warnings: list[str]
) -> dict[str, Terms]:
    """Each lesson's terms. The row for `all` fills in whatever its own row leaves empty."""
    typed: dict[str, list[Row]] = {name: [] for name in (EVERY_LESSON, *known)}
    for row in (row for row in rows if any(row[field.name] for field in fields(Terms))):
        if not row["lesson"]:
            raise row.error(f"say which lesson, or `{EVERY_LESSON}`.")
        try:
            typed[row.one_of("lesson", typed)].append(row)
        except UserError:  # a term is planned before its assignments exist
            near = "".join(
                f" Did you mean {n!r}?" for n in get_close_matches(row["lesson"], known, 1)
            )
            warnings.append(
                f"{row.place} is not used yet: no work is called {row['lesson']!r}.{near}"
            )
            typed[row["lesson"]] = [row]
    shared = _terms(typed.pop(EVERY_LESSON), Terms())
    return {name: _terms(own, shared) for name, own in typed.items()}


def _terms(rows: Sequence[Row], shared: Terms) -> Terms:
    found: dict[str, Any] = {}
    for row in rows:
        zone = _zone(row)
        cells: dict[str, Any] = {"weight": row.number("weight", "%"), "lms_time_zone": zone}
        cells["due"] = _time(row, "due", zone or shared.lms_time_zone)
        for name in ("late_penalty", "daily_penalty", "max_penalty"):
            cells[name] = _percentage(row, name)
        for name, value in cells.items():
            if value is not None and found.setdefault(name, value) != value:
                raise row.error(f"{row['lesson']} already has another `{name}`.")
    return replace(shared, **found)


def _percentage(row: Row, heading: str) -> float | None:
    number = row.number(heading, "%")
    # A spreadsheet holds 10% as 0.1.
    if number is not None and (number > 100 or (0 < number < 1 and "%" not in row[heading])):
        raise row.error(f"`{heading}` is a percentage, such as 10, and is {row[heading]!r}.")
    return number


def _zone(row: Row) -> tzinfo | None:
    try:
        return read_zone(row["lms_time_zone"]) if row["lms_time_zone"] else None
    except ValueError as error:
        raise row.error(f"{error}.") from None


def _time(row: Row, heading: str, zone: tzinfo | None) -> datetime | None:
    if not row[heading]:
        return None
    try:
        time = read_time(row[heading])
    except ValueError as error:
        raise row.error(
            f"`{heading}` is {row[heading]!r}, and {error}. Write it as `Mon 3 March 2025 17:00`, "
            "which a spreadsheet leaves alone."
        ) from None
    if time.tzinfo and zone is None:
        raise row.error(
            f"`{heading}` has a time zone, and the LMS's times have none. Write it as the LMS "
            "shows it to you, or fill in `lms_time_zone` in term.csv."
        )
    return time.astimezone(zone).replace(tzinfo=None) if time.tzinfo else time


def read_extensions(
    rows: Sequence[Row], terms: dict[str, Terms], directory: Directory
) -> dict[tuple[str, str], Extension]:
    """By student and lesson."""
    extensions: dict[tuple[str, str], Extension] = {}
    for row in rows:
        if squash(row["excused"]) not in (*_YES, *_NO):
            raise row.error(f"`excused` is yes or empty, and is {row['excused']!r}.")
        if not (row["due"] or row["handed_in"] or row["excused"]):
            continue
        person, lesson = person_meant(row, directory), row.one_of("lesson", terms)
        times = (_time(row, name, terms[lesson].lms_time_zone) for name in ("due", "handed_in"))
        extension = Extension(next(times), next(times), squash(row["excused"]) in _YES)
        if extensions.setdefault((person.id, lesson), extension) != extension:
            raise row.error(f"{person.id} already has another row for {lesson}.")
    return extensions


def penalise(
    book: Gradebook,
    terms: dict[str, Terms],
    extensions: dict[tuple[str, str], Extension],
    latest: Collection[str],
) -> None:
    """Take off the penalties. Only the `latest` lessons are warned about."""
    untimed: dict[str, int] = {}
    for grade in book.grades:
        if not grade.lesson:
            grade.late = bool(grade.attempt and grade.attempt.upload.label.late)
            continue
        own = extensions.get((grade.person.id, grade.lesson), Extension())
        grade.excused = own.excused
        if own.due:
            grade.lateness = f"Extended to {shown(own.due)}."
        if grade.attempt and not _penalise(grade, grade.attempt.upload.label, terms, own):
            untimed[grade.lesson] = untimed.get(grade.lesson, 0) + 1
    book.warnings.extend(
        f"{lesson} has a deadline, but no time is known for {plural(count, 'submission')}, "
        "so none of those is penalised. You can give `handed_in` in extensions.csv."
        for lesson, count in untimed.items()
        if lesson in latest
    )


def _penalise(grade: Grade, label: Label, every: dict[str, Terms], own: Extension) -> bool:
    """Return False if there is a deadline, and nothing to say whether the work met it."""
    terms = every[grade.lesson]
    has_due = bool(own.due or terms.due)
    minutes = _minutes_late(label, terms, own)
    grade.late = _is_late(label, terms, own)
    if not grade.late:
        return minutes is not None or not has_due or lms_named(label.platform).marks_late
    if minutes is not None:
        grade.lateness = f"{grade.lateness} Handed in {_span(minutes)} late.".strip()
    if not (terms.late_penalty or terms.daily_penalty) or grade.overridden:
        return True
    if label.extended and not own.due:
        grade.flags.append("The LMS shows an extension, so no penalty. Add it to extensions.csv.")
    elif minutes is None and (has_due or terms.daily_penalty):
        grade.flags.append(
            "The LMS says only that it is late, so no penalty is taken. "
            "Give `handed_in` in extensions.csv, or set only `late_penalty` to take its word."
        )
    elif grade.points is not None:
        off = terms.percent_off(minutes or 0) / 100 * (grade.max_points or 0)
        grade.penalty = min(off, grade.points)
        grade.points -= grade.penalty
        earlier = (attempt.upload.label for attempt in grade.passed_over if attempt.verdicts)
        if any(not _is_late(each, terms, replace(own, handed_in=None)) for each in earlier):
            grade.flags.append("This late attempt counts, though an earlier one was in time.")
    return True


def _is_late(label: Label, terms: Terms, own: Extension) -> bool:
    minutes = _minutes_late(label, terms, own)
    return label.late if minutes is None else minutes > 0


def _minutes_late(label: Label, terms: Terms, own: Extension) -> int | None:
    """By the instructor's deadline if there is one, and otherwise by the LMS's."""
    due = own.due or terms.due
    time = own.handed_in or (datetime.fromisoformat(label.time) if label.time else None)
    if due is None:
        return None if label.minutes_late is None else max(1, label.minutes_late)
    if time is None and terms.due and label.minutes_late is not None:
        time = terms.due + max(1, label.minutes_late) * _MINUTE
    return None if time is None else (time.replace(second=0) - due) // _MINUTE


def shown(time: datetime) -> str:
    return f"{time.day} {time:%B %Y, %H:%M}"


def _span(minutes: int) -> str:
    amounts = {"day": minutes // _DAY, "hour": minutes % _DAY // 60, "minute": minutes % 60}
    return " ".join(plural(amount, unit) for unit, amount in amounts.items() if amount)
