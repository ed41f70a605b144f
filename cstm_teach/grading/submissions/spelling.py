"""Compare names that people and platforms spell in different ways."""

import re
import unicodedata
from collections.abc import Iterable

# Letters that Unicode does not split into a plain letter and an accent.
_PLAIN_LETTERS = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "æ": "ae", "œ": "oe", "ı": "i"})
_ACCENTS = re.compile("[\u0300-\u036f'’]")


def words(text: str) -> list[str]:
    """The words of a name in lower case, without accents or punctuation."""
    split = unicodedata.normalize("NFKD", text.casefold()).translate(_PLAIN_LETTERS)
    letters = _ACCENTS.sub("", split)
    return "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in letters).split()


def squash(text: str) -> str:
    """`Doe, Zoë` becomes `doezoe`, as in Canvas's file names."""
    return "".join(words(text))


def name_forms(name: str) -> set[str]:
    """The name squashed, starting from each word in turn: `janedoe` and `doejane`."""
    parts = words(name)
    return {"".join(parts[start:] + parts[:start]) for start in range(len(parts))}


_FILLER = re.compile(
    r"(assignment|copy|final|homework|hw|lab|lesson|notebook|week|wk|exercises?|practical)?\d*"
)


def is_filler(word: str) -> bool:
    """Whether a word says no more than that this is coursework, as `week2` does."""
    return bool(_FILLER.fullmatch(word))


def words_besides(text: str, names: Iterable[str]) -> list[str]:
    """The words of `text` once each of `names` is taken out."""
    left = " ".join(words(text))
    for name in sorted(names, key=len, reverse=True):
        left = left.replace(" ".join(words(name)), " ")
    return left.split()
