"""The tables in the results folder that an instructor edits."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

from cstm_teach.errors import UserError
from cstm_teach.files.notebooks import replace_file
from cstm_teach.files.tables import read_rows
from cstm_teach.grading.results_folder import Cell, csv_bytes, unguarded
from cstm_teach.grading.submissions.spelling import squash


@dataclass(frozen=True, eq=False)
class Row:
    """One line of a sheet, by heading. Its errors say where it stands."""

    place: str
    cells: dict[str, str]

    def __getitem__(self, heading: str) -> str:
        return self.cells.get(heading, "")

    @property
    def entry(self) -> str:
        """What it says, wherever it stands."""
        return " | ".join(
            f"{name} {cell}" for name, cell in sorted(self.cells.items()) if name and cell
        )

    def error(self, message: str) -> UserError:
        return UserError(f"{self.place}: {message}")

    def unknown(self, heading: str, known: Iterable[str]) -> UserError:
        guesses = get_close_matches(self[heading], list(known), n=1)
        advice = f"Did you mean {guesses[0]!r}?" if guesses else "Correct the row, or delete it."
        return self.error(f"there is no {heading} {self[heading]!r} here. {advice}")

    def one_of(self, heading: str, known: Iterable[str]) -> str:
        """The known name that the cell spells, whatever its capitals, spaces or lesson number."""
        names, typed = list(known), self[heading]
        if typed in names:
            return typed
        spellings = (squash(typed), squash(typed).lstrip("0123456789"))
        found = [name for name in names if squash(name) in spellings]
        if len(found) != 1:
            raise self.unknown(heading, names)
        return found[0]

    def number(self, heading: str, unit: str = "") -> float | None:
        typed = self[heading].removesuffix(unit).strip()
        if not typed:
            return None
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", typed):
            raise self.error(f"{typed} could be two numbers. Write it without a comma.")
        try:
            number = float(typed.replace(",", "."))
        except ValueError:
            number = math.nan
        if not 0 <= number < math.inf:
            raise self.error(f"`{heading}` must be a number, 0 or more, and is {typed!r}.")
        return number


@dataclass(frozen=True)
class Sheet:
    """A table in the results folder, saved as CSV or xlsx. What is typed in it stays."""

    name: str
    headings: tuple[str, ...]
    required: tuple[str, ...]
    is_typed: bool = True  # by a person, who may misspell a heading

    def read(self, out: Path) -> list[Row]:
        return [row for path in self._saved(out) for row in self._rows(path)]

    def create(self, out: Path, rows: Sequence[Sequence[str | float | None]] = ()) -> None:
        if not self._saved(out):
            with (out / f"{self.name}.csv").open("xb") as file:
                file.write(csv_bytes([self.headings, *rows]))

    def add(self, out: Path, rows: Sequence[Mapping[str, Cell]]) -> None:
        """Put rows at the end of the CSV file, whatever columns it has by now."""
        path = out / f"{self.name}.csv"
        if not rows:
            return
        table = read_rows(path) if path.exists() and path.stat().st_size else [list(self.headings)]
        header = next(filter(None, map(self._header, table)))
        kept: list[list[Cell]] = [list(map(unguarded, cells)) for cells in table]
        replace_file(path, csv_bytes(kept + [[row.get(name) for name in header] for row in rows]))

    def named(self, out: Path, heading: str, known: Collection[str]) -> set[str]:
        """Those of `known` that have a row."""
        found = set()
        for row in self.read(out):
            with suppress(UserError):
                found.add(row.one_of(heading, known))
        return found

    def _header(self, cells: list[str]) -> list[str] | None:
        known = {squash(heading): heading for heading in self.headings}
        header = [known.get(squash(cell), "") for cell in cells]
        return header if set(self.required) <= set(header) else None

    def _saved(self, out: Path) -> list[Path]:
        paths = (out / f"{self.name}{suffix}" for suffix in (".csv", ".xlsx"))
        return [path for path in paths if path.exists()]

    def _rows(self, path: Path) -> list[Row]:
        rows = read_rows(path) if path.stat().st_size else [list(self.headings)]
        for top, cells in enumerate(rows):
            if header := self._header(cells):
                self._refuse_misspelt(path, cells, header)
                body = enumerate(rows[top + 1 :], start=top + 2)
                return [_row(f"{path}, row {n}", header, r) for n, r in body if r and r != cells]
        raise UserError(f"{path} needs the headings {', '.join(self.required)} in its first row.")

    def _refuse_misspelt(self, path: Path, cells: list[str], header: list[str]) -> None:
        """Passing over a column headed `exercises` would turn its rows into whole-lesson marks."""
        absent = [heading for heading in self.headings if heading not in header]
        for cell, heading in zip(cells, header, strict=True):
            if (
                self.is_typed
                and not heading
                and (meant := get_close_matches(cell.lower(), absent, n=1))
            ):
                raise UserError(f"{path} has a column headed {cell!r}. Head it `{meant[0]}`.")


def _row(place: str, header: list[str], cells: list[str]) -> Row:
    if any(cells[len(header) :]):  # as when `0,5` is typed into a comma-separated file
        raise UserError(f"{place} has more cells than headings. Quote any cell that has a comma.")
    return Row(place, dict(zip(header, map(unguarded, cells), strict=False)))


WEIGHTS = Sheet("weights", ("lesson", "exercise", "default", "weight"), ("lesson", "weight"))
OVERRIDES = Sheet(
    "overrides", ("student", "lesson", "exercise", "points", "comment"), ("student", "points")
)
MATCHES = Sheet("matches", ("sent_as", "student"), ("sent_as", "student"))
TERM = Sheet(
    "term",
    ("lesson", "weight", "due", "late_penalty", "daily_penalty", "max_penalty", "lms_time_zone"),
    ("lesson",),
)
EXTENSIONS = Sheet(
    "extensions", ("student", "lesson", "due", "handed_in", "excused"), ("student", "lesson")
)
WRITTEN = Sheet(
    "written",
    ("lesson", "question", "student", "answer", "points", "out_of", "comment", "text_id"),
    ("lesson", "question", "student", "points", "text_id"),
)


def check_all(out: Path) -> None:
    """A sheet that cannot be read should stop the command before the notebooks are run."""
    for sheet in (WEIGHTS, OVERRIDES, MATCHES, TERM, EXTENSIONS, WRITTEN):
        sheet.read(out)
