"""Find the ages where no plain heading marks them: by the caller's word, or by their look."""

from itertools import pairwise, takewhile

from cstm_teach.evidence.life_table import words
from cstm_teach.evidence.life_table.blocks import cell_at
from cstm_teach.files.tables import Rows

_FURTHEST_ROW, _FURTHEST_COLUMN = 100, 30
_MOST_HEADINGS = 6
_OLDEST = 130


def with_age_heading(rows: Rows, heading: str | None) -> tuple[Rows, str]:
    """The rows with "Age" written over the ages, and where that was. No rows if it is unclear."""
    found = []
    for column in range(min(max(map(len, rows)), _FURTHEST_COLUMN)):
        cells = [cell_at(row, column) for row in rows[: _FURTHEST_ROW + 200]]
        for first in _starts(cells):
            above = _heading_rows(rows, first, column)
            names = [cells[at] for at in above if cells[at]]
            if above and (
                words.simplified(heading) in map(words.simplified, names)
                if heading is not None
                else _look_like_ages(cells[first:], names)
            ):
                found.append((column, above, names))
                break
    worded = [place for place in found if any(map(words.mentions_age, place[2]))]
    if not (worded or len(found) == 1 or (found and heading)):
        return [], ""
    column, above, names = (worded or found)[0]
    # Another table further down repeats the headings.
    repeated = [rows[at][column + 1 :] for at in above]
    marked = [
        [*row[:column], "Age", *row[column + 1 :]]
        if row[column + 1 :] in repeated and not words.parse_age(row[column])
        else row
        for row in rows
    ]
    for at in range(above[0]):  # "Age" in the notes above the table heads nothing
        marked[at] = ["" if words.is_age_heading(cell) else cell for cell in marked[at]]
    if heading:  # the caller's word overrules any other column of ages
        for at in above:
            marked[at] = [
                f"{cell} (unused)" if place != column and words.is_age_heading(cell) else cell
                for place, cell in enumerate(marked[at])
            ]
    return marked, repr(names[-1]) if names else f"column {column + 1}, which has no heading"


def _starts(cells: list[str]) -> list[int]:
    is_age = [bool(words.parse_age(cell)) for cell in cells[:_FURTHEST_ROW]]
    return [at for at in range(1, len(is_age)) if is_age[at] and not is_age[at - 1]]


def _heading_rows(rows: Rows, first: int, column: int) -> list[int]:
    """The rows just above the first age that have cells to the right of it, from the top."""
    headings: list[int] = []
    for at in reversed(range(max(first - _MOST_HEADINGS, 0), first)):
        if any(rows[at][column + 1 :]):
            headings.insert(0, at)
        elif headings:
            break
    return headings


def _look_like_ages(cells: list[str], names: list[str]) -> bool:
    bands = list(takewhile(bool, map(words.parse_age, cells)))
    starts = list(dict.fromkeys(band[0] for band in bands if band))
    if any(map(words.mentions_age, names)):
        return len(starts) > 1
    is_bare = all(cell.isdigit() for cell in cells[: len(bands)])
    steps = [later - earlier for earlier, later in pairwise(starts)]
    if is_bare and (len(starts) < 3 or starts[0] == 1 or set(steps) - {1, 4, 5, 10}):
        return False  # 1, 2, 3 may only number the rows
    is_measure = any(map(words.kind_in, names))
    return bool(steps) and min(steps) > 0 and starts[-1] <= _OLDEST and not is_measure
