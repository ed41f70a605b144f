"""Read a date and time as an LMS prints it or an instructor types it."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from cstm_teach.grading.submissions.spelling import words

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTHS = [
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mars marzo maart marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
]
_CLOCK = re.compile(
    r"(?<![\d+:])(?P<hour>\d\d?)(?:[:h](?P<minute>\d\d)(?::\d\d(?:\.\d+)?)?|(?=\s*[ap]\.?m\b))"
    r"(?:\s*(?P<half>[ap])\.?\s?m\b\.?|\s*uhr)?",
    re.IGNORECASE,
)
_END_OF_DAY = time(23, 59)


def read_time(text: str) -> datetime:
    """To the minute. A day alone means its end. Raises ValueError, with the cause."""
    clock = _CLOCK.search(text)
    if not clock:
        return datetime.combine(read_day(text), _END_OF_DAY)
    hour, minute = on_24_hours(int(clock["hour"]), clock["half"]), int(clock["minute"] or 0)
    before, after = text[: clock.start()], text[clock.end() :].strip(" ,()")
    if not before.strip():  # the time comes first
        before, after = after, ""
    moment = time(hour, minute) if (hour, minute) != (24, 0) else _END_OF_DAY
    return datetime.combine(read_day(before), moment, read_zone(after) if after else None)


def on_24_hours(hour: int, half: str | None) -> int:
    return hour % 12 + (12 if half in "Pp" else 0) if half else hour


def read_day(text: str) -> date:
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    months = [month for word in words(re.sub(r"\d", " ", text)) if (month := _month(word))]
    if months and len(numbers) == 2:
        day, year = reversed(numbers) if numbers[0] > 31 else numbers
        month = months[-1]  # a short weekday may come first, and `mar` is Tuesday in Spanish
    elif len(numbers) == 3 and numbers[0] > 31:
        year, month, day = numbers
    elif len(numbers) == 3 and not months:
        day, month, year = numbers
        if month > 12:
            day, month = month, day
        elif day <= 12 and day != month and "." not in text:  # with dots, the day is always first
            raise ValueError("its day and month could be either way round")
    else:
        raise ValueError("it needs a day, a month and a year")
    try:
        return date(year + 2000 if year < 100 else year, month, day)
    except OverflowError:
        raise ValueError("there is no such day") from None


def read_zone(text: str) -> tzinfo:
    if text.upper() in ("Z", "UTC", "GMT"):
        return UTC
    if offset := re.fullmatch(r"(?:UTC|GMT)? ?([+-])(\d\d?):?(\d\d)?", text, re.IGNORECASE):
        hours = int(offset[2]) + int(offset[3] or 0) / 60
        return timezone(timedelta(hours=hours if offset[1] == "+" else -hours))
    try:
        if "/" in text:  # a short name such as CST means several zones
            return ZoneInfo(text)
    except (LookupError, ValueError, OSError):
        pass
    raise ValueError(f"{text!r} is no time zone, as Europe/London and +01:00 are")


def _month(word: str) -> int | None:
    found = [
        number
        for number, names in enumerate(_MONTHS, start=1)
        if len(word) > 2 and any(name.startswith(word) for name in names.split())
    ]
    return found[0] if len(found) == 1 else None
