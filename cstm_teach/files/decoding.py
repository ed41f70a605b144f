"""Turn the bytes of a text file into text, however a spreadsheet or editor saved it."""

import codecs
import re
import unicodedata
from pathlib import Path

from cstm_teach.errors import UserError

_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What Excel's plain "CSV", "CSV (Macintosh)" and "CSV (MS-DOS)" write in Western Europe and
# the Americas. Nothing in such a file names its code page, so the words have to vouch for one.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_SYMBOLS = "\xa0–—‘’“”«»…€£¥°§©®±×·•´"
_WORD = re.compile(rf"[^\x00-@\[-`{{-\x7f{_SYMBOLS}]+")
_RESAVE = 'Open it in a spreadsheet and save it as "CSV UTF-8" or .xlsx.'


def decode(data: bytes, path: Path) -> str:
    """The text in `data`. `path` is for messages."""
    marked = _marked_encoding(data)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise UserError(f"{path} is cut short or mixes encodings. {_RESAVE}") from None
        text = _decode_legacy(data, path)
    text = text.rstrip("\0\x1a")  # padding, and the end-of-file mark of DOS
    if "\0" in text:
        raise UserError(f"{path} is not a text table or an .xlsx workbook.")
    return unicodedata.normalize("NFC", text)  # macOS may write é as two characters


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself by a zero in every other byte.
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 > others.count(0):
            return encoding
    return None


def _decode_legacy(data: bytes, path: Path) -> str:
    if b"\0" in data.rstrip(b"\0"):
        raise UserError(f"{path} is not a text table or an .xlsx workbook.")
    readings = [data.decode(page, errors="replace") for page in _CODE_PAGES]
    best = min(readings, key=_oddness)
    if _odd_words(best):
        raise UserError(
            f"{path} is in an old or mixed encoding that cannot be identified: one word reads "
            f"{_odd_words(readings[0])[0]!r}. {_RESAVE}"
        )
    return best


def _oddness(text: str) -> tuple[int, int]:
    """Words that no language has, then symbols standing where a letter is likelier."""
    return len(_odd_words(text)), len(re.findall(r"\w[…€£¥°§©®±×·•“”«»‘—]\w", text))


def _odd_words(text: str) -> list[str]:
    return [word for word in _WORD.findall(text) if not word.isascii() and _is_odd(word)]


def _is_odd(word: str) -> bool:
    capital_inside = any(
        after.isupper() and not after.isascii() and (before.islower() or following.islower())
        for before, after, following in zip(word, word[1:], f"{word[2:]} ", strict=False)
    )
    mostly_accents = bool(re.search(r"[^\x00-\x7f]{4}", word))
    return not word.isalpha() or capital_inside or mostly_accents or bool(set(word) & set("ˆƒˇ"))
