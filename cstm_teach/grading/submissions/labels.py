"""Read who handed a file in, and when, from the name that an LMS gave it."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime

_CANVAS = [
    re.compile(rf"{pattern}_(?:(?P<upload>[1-9]\d{{{digits},}})_.+|(?:text|link)\.html)")
    for pattern, digits in [
        (r"(?P<late>LATE_)?(?P<anonymous>anon_[A-Za-z0-9]+)", 0),
        # Names may hold digits, as in `group_1`, so long numbers are tried first.
        (r"(?P<name>\S+?)(?P<late>_LATE|_late)?_(?P<id>[1-9]\d{2,})", 2),
        (r"(?P<name>\S+?)(?P<late>_LATE|_late)?_(?P<id>[1-9]\d*)", 0),
    ]
]
_MOODLE = re.compile(r"(?P<name>.+?)(?:_(?P<id>\d+))?_assignsubmission_[a-z]+(?:_.*)?")
_BLACKBOARD = re.compile(
    r"(?P<front>.+?_.+?)_[^\W\d_]+_(?P<time>\d{4}(?:-\d\d){5})(?P<rest>_.+|\.\w+)"
)
_BRIGHTSPACE = re.compile(
    r"(?P<id>\d+)-\d+ - (?P<name>.+?) - (?P<date>[^-]*?\d{4}|\d{4}-\d\d-\d\d),? "
    r"(?P<hour>\d\d?)[:_.h]?(?P<minute>\d\d)\s?(?P<half>[AaPp])?(?:\.?[Mm]\.?)?(?: - .+)?"
)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


@dataclass(frozen=True)
class Label:
    """What a file's name says. A larger `attempt` is a later one; None means it does not say."""

    platform: str | None
    name: str
    id: str = ""
    attempt: float | None = None
    late: bool = False
    is_receipt: bool = False


def read_label(part: str, *, nested: bool = False) -> Label | None:
    """The label in a file's or folder's name, or None if no LMS named it."""
    return _moodle(part) or _blackboard(part) or _brightspace(part) or _canvas(part, nested)


def _canvas(part: str, nested: bool) -> Label | None:
    # In a student's own folder, `lab_1_2_final.ipynb` is no Canvas name.
    for pattern in _CANVAS[:2] if nested else _CANVAS:
        if match := pattern.fullmatch(part):
            found = match.groupdict("")
            name = found.get("name") or found["anonymous"]
            attempt = int(found["upload"] or 0)
            return Label("canvas", name, found.get("id", ""), attempt, bool(found["late"]))
    return None


def _moodle(part: str) -> Label | None:
    match = _MOODLE.fullmatch(part)
    return Label("moodle", match["name"], match["id"] or "") if match else None


def _blackboard(part: str) -> Label | None:
    """The name is `assignment_username` for now: either half may hold underscores."""
    if not (match := _BLACKBOARD.fullmatch(part)):
        return None
    attempt = _seconds(*map(int, match["time"].split("-")))
    return Label("blackboard", match["front"], "", attempt, is_receipt=match["rest"] == ".txt")


def _brightspace(part: str) -> Label | None:
    if not (match := _BRIGHTSPACE.fullmatch(part)):
        return None
    hour = int(match["hour"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] in "Pp" else 0)
    day = _day(match["date"].lower())
    attempt = _seconds(*day, hour, int(match["minute"]), 0) if day else None
    return Label("brightspace", match["name"], match["id"], attempt)


def _day(date: str) -> tuple[int, int, int] | None:
    """Year, month and day from `Mar 29, 2018`, `29 March 2018` or `2018-03-29`."""
    numbers = [int(number) for number in re.findall(r"\d+", date)]
    months = [number for number, month in enumerate(_MONTHS, start=1) if month in date]
    if len(numbers) == 2 and len(months) == 1:
        return numbers[1], months[0], numbers[0]
    if len(numbers) == 3 and numbers[0] > 31:
        return numbers[0], numbers[1], numbers[2]
    return None


def _seconds(year: int, month: int, day: int, hour: int, minute: int, second: int) -> float | None:
    try:
        return datetime(year, month, day, hour, minute, second, tzinfo=UTC).timestamp()
    except (ValueError, OverflowError):
        return None
