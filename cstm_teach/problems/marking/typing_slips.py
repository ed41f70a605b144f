"""The ways in which a number is mistyped, and the numbers that a student's code holds."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np

_NUMBER = re.compile(r"(?<![\w.])(?:\d[\d_]{0,20}\.?\d{0,20}|\.\d{1,20})(?:[eE][-+]?\d{1,2})?")
_MOST_CODE = 50_000
_LONGEST_QUOTE = 100

SWAPPED, POINT = "two digits swapped", "decimal point moved"
PERCENTAGE, DIGIT = "percentage as a share", "one digit wrong"
LENGTH, OTHER, LEFT_OUT = "digit dropped or doubled", "another figure", "left out"


@cache
def slips_of(value: float) -> dict[float, str]:
    """What one slip of the fingers can make of `value`, and which slip that is."""
    text = np.format_float_positional(round(value, 10), trim="-")
    digits = [at for at, character in enumerate(text) if character != "."]
    typed: dict[str, str] = {}  # a later, more telling slip replaces an earlier one
    for at in digits:
        typed |= {text[:at] + str(digit) + text[at + 1 :]: DIGIT for digit in range(10)}
    for at in digits:
        typed |= {text[:at] + text[at] * n + text[at + 1 :]: LENGTH for n in (0, 2)}
    for a, b in zip(digits, digits[1:], strict=False):
        typed[text[:a] + text[b] + text[a + 1 : b] + text[a] + text[b + 1 :]] = SWAPPED
    slips = {float(each): slip for each, slip in typed.items() if each}
    slips |= {tidy(value * 10.0**power): POINT for power in (-3, -2, -1, 1, 2, 3)}
    if value < 1:
        slips[tidy(value * 100)] = PERCENTAGE
    return {each: slip for each, slip in slips.items() if each and each != tidy(value)}


def tidy(value: float, digits: int = 12) -> float:
    return float(f"{value:.{digits}g}")


class Code:
    """A student's cells, read as text and never run."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.lines: dict[float, list[str]] = {}  # those that hold each number
        for line in "\n".join(cells)[-_MOST_CODE:].splitlines():
            line = "" if "open_problem(" in line else line.partition("#")[0].strip()
            for text in _NUMBER.findall(line):
                self.lines.setdefault(float(text.replace("_", "")), []).append(line)

    def __contains__(self, number: float) -> bool:
        return tidy(number) in self.lines

    def quote(self, number: float) -> str | None:
        """The line that holds `number`, unless there are several."""
        lines = set(self.lines.get(tidy(number), ()))
        if len(lines) != 1:
            return None
        line = lines.pop().replace("`", "'")
        at = next(
            m.start()
            for m in _NUMBER.finditer(line)
            if float(m[0].replace("_", "")) == tidy(number)
        )
        start = max(min(at - _LONGEST_QUOTE // 2, len(line) - _LONGEST_QUOTE), 0)
        end = start + _LONGEST_QUOTE
        return "… " * bool(start) + line[start:end] + " …" * (end < len(line))
