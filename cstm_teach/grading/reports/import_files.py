"""Write marks into the file that an LMS imports, and change nothing else there.

Only marks from the latest run go in. A cell is never blanked, an excusal is never lifted, and a
mark that did not come from here is replaced only when the instructor asks.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from cstm_teach.errors import UserError
from cstm_teach.grading.gradebook.grades import Grade, Gradebook, total
from cstm_teach.grading.platforms.every_lms import lms_named
from cstm_teach.grading.platforms.lms import Column, Export, Lms, is_excusal, read_mark
from cstm_teach.grading.reports import import_columns, import_comments
from cstm_teach.grading.results_folder import Verbatim, csv_bytes
from cstm_teach.grading.term_record import Term, entry
from cstm_teach.terminal import plural

_ROUNDING = 0.0051  # marks go out to two decimals


@dataclass
class Imports:
    files: dict[str, bytes] = field(default_factory=dict)
    said: list[str] = field(default_factory=list)


def import_files(
    book: Gradebook, term: Term, fresh: Collection[Grade], columns: Sequence[str], overwrite: bool
) -> Imports:
    """`fresh` are the grades that the latest run gave. `columns` are as typed after --column."""
    lessons = [name for name in book.set_work if name in term.latest.lessons]
    lms, export, rows = lms_named(term.latest.platform), term.latest.export, term.latest.rows
    import_columns.check_column(columns, lms)
    if export is None:
        lessons = _not_tied_to_a_column(lessons, term, book)
        lms, export, rows = _from_file_names(book, lessons)
    if export is None or not lessons:
        return Imports()
    try:
        offered = lms.columns(export)
    except UserError as error:  # the other results are still good
        book.warnings.append(f"{lms.name}.csv was not written. {error}")
        return Imports()
    file = _ImportFile(book, term, lms, export, rows, set(fresh), overwrite)
    if lms.one_assignment:
        if covered := import_columns.lessons_covered(book, lms, rows, lessons):
            file.fill(covered, offered[0])
    else:
        named = import_columns.columns_named(columns, lessons)
        for lesson in sorted(lessons, key=lambda name: name not in named):
            if column := file.choose(lesson, offered, named.get(lesson)):
                file.fill([lesson], column)
    return file.finished()


def still_to_import(term: Term, imports: Imports) -> list[str]:
    """A warning for each earlier week whose marks have changed, as when its answers are read."""
    imported = term.imported
    in_lms = {a.lesson for a in term.attempts if lms_named(a.upload.label.platform).imports}
    done = term.latest.lessons if imports.files and not term.latest.batch else []
    waiting = {*in_lms, *imported.columns} - {*done}
    imported.behind = [lesson for lesson in imported.behind if lesson in waiting]
    return [
        f"Marks for {lesson} have changed since its import file. For a new one, run "
        f"`cstm gradebook` with --lesson {lesson} and a fresh export as --roster."
        for lesson in imported.behind
    ]


def _not_tied_to_a_column(lessons: Sequence[str], term: Term, book: Gradebook) -> list[str]:
    """A column that an export once showed may since have gained marks, so it needs a new export."""
    tied = {
        name: heading
        for name, heading in term.imported.columns.items()
        if name in lessons and heading != book.title(name)
    }
    book.warnings.extend(
        f'The marks for {name} are in no import file. To put them in "{heading}", run '
        "`cstm gradebook` with a fresh export as --roster."
        for name, heading in tied.items()
    )
    return [name for name in lessons if name not in tied]


def _from_file_names(
    book: Gradebook, lessons: Sequence[str]
) -> tuple[Lms, Export | None, dict[str, int]]:
    labels = {}
    for person, grades in book.about(lessons).by_person():
        own = [g.attempt.upload.label for g in grades if g.attempt and not person.groups]
        numbered = {x.id: x for x in own if x.id and lms_named(x.platform).lasting_ids}
        if len(numbered) == 1:
            labels[person.key] = replace(*numbered.values(), name=person.name)
    lms = lms_named(next((label.platform for label in labels.values()), None))
    return lms, lms.export_for(list(labels.values())), {key: at for at, key in enumerate(labels)}


@dataclass
class _ImportFile:
    book: Gradebook
    term: Term
    lms: Lms
    export: Export
    rows: Mapping[str, int]  # by student, in the export's body
    fresh: set[Grade]
    overwrite: bool
    cells: dict[Column, dict[int, str]] = field(default_factory=dict)
    said: list[str] = field(default_factory=list)

    @property
    def is_blind(self) -> bool:
        """There is no export to show what the LMS holds."""
        return self.term.latest.export is None

    def choose(self, lesson: str, offered: Sequence[Column], typed: str | None) -> Column | None:
        title, chosen = self.book.title(lesson), self.term.imported.columns
        most = next(g.max_points or 0 for g in self.book.grades if g.lesson == lesson)
        new, names = self.lms.new_column(title, most), [lesson, self.book.lessons[lesson].title]
        if new and typed == import_columns.NEW:
            column: Column | None = new
        elif typed:
            column = import_columns.column_called(typed, offered)
            if column in self.cells:
                raise UserError(f"--column gives {column.heading!r} to two lessons.")
            import_columns.take_over(column, lesson, chosen, self.overwrite)
        else:
            taken = {heading for name, heading in chosen.items() if name != lesson}
            free = [column for column in offered if column.heading not in taken]
            column = next((c for c in (*free, new) if c and c.heading == chosen.get(lesson)), None)
            if column is None or column.at is None:  # an import may have created it since
                fits = [c for c in free if column is None or c.title == title]
                column = import_columns.column_for(names, fits, lambda c: self._is_used(c, lesson))
        if column is None or column.at is None:
            if new and any(other.title == title for other in offered):  # the LMS would take it
                new = self.lms.new_column(f"{title} (graded notebook)", most)
            if not (typed or self.is_blind):
                self.book.warnings.append(
                    f"No column of the roster is plainly for {lesson}, so its marks "
                    f"{'go in a new one' if new else 'are in no import file'}. "
                    + import_columns.how_to_choose(names, offered, None if new else self.export)
                )
            column = new
        if column and (typed or column.at is not None):
            chosen[lesson] = column.heading
        return column

    def _is_used(self, column: Column, lesson: str) -> bool:
        """Whether it holds a mark that did not come from here."""
        grades = {g.person.key: g for g in self.book.grades if g.lesson == lesson}
        for key, row in self.rows.items():
            cell, share = column.cell(self.export.body[row]), key in grades and grades[key].share
            ours = [*self.term.imported.shares.get(entry([lesson], key), []), share or 0]
            if self.lms.is_mark(cell) and not _is_among(cell, ours, column.out_of):
                return True
        return False

    def fill(self, lessons: Sequence[str], column: Column) -> None:
        most = {g.lesson: g.max_points or 0 for g in self.book.grades if g.lesson in lessons}
        possible = sum(most.values())
        self.cells[column], counts = {}, Counter[str]()
        for person, grades in self.book.by_person():
            if person.key in self.rows and possible:
                points = total(grades, lessons)
                own = [grade for grade in grades if grade.lesson in lessons]
                share = None if points is None else points / possible
                key, row = entry(lessons, person.key), self.rows[person.key]
                counts[self._enter(column, column.out_of or possible, row, key, own, share)] += 1
        self._sum_up(lessons, column, counts)
        marks = (column.cell(self.export.body[row]) for row in self.rows.values())
        self.book.warnings.extend(
            import_columns.doubts_about_scale(column, filter(self.lms.is_mark, marks), possible)
        )

    def _enter(
        self,
        column: Column,
        out_of: float,
        row: int,
        key: str,
        own: list[Grade],
        share: float | None,
    ) -> str:
        """Put one student's mark in, if that does no harm. Return what happened."""
        imported, cell = self.term.imported, column.cell(self.export.body[row])
        is_excused = is_excusal(cell)
        if column.at is not None:
            imported.excused = sorted(
                {*imported.excused} - {key} | ({key} if is_excused else set())
            )
        if is_excused and any(grade.attempt for grade in own):
            own[0].lasting_flags.append(f"Excused in {self.lms.title}, yet work was handed in.")
            return "excused"
        if share is None and self.lms.is_mark(cell) and not any(grade.attempt for grade in own):
            return "theirs"
        if is_excused or share is None or key in imported.excused or any(g.excused for g in own):
            return "no mark"
        is_same = _is_among(cell, [share], out_of)
        if not self.fresh.intersection(own):
            return "no mark" if is_same or self.is_blind else "earlier"
        if not is_same and self.lms.is_locked(self.export, self.export.body[row]):
            own[0].lasting_flags.append(f"The grade is locked in {self.lms.title}.")
            return "locked"
        at_comment = self.lms.comment_column(self.export)
        comment = "" if at_comment is None else self.export.body[row][at_comment]
        lines, shares = imported.comments.get(key), imported.shares.get(key, [])
        if lines is None:
            lines, more = import_comments.from_another_folder(comment, own, self.book)
            shares = shares + more
        is_empty = self.lms.is_empty(cell)
        if not (is_empty or is_same or self.overwrite or _is_among(cell, shares, out_of)):
            own[0].lasting_flags.append(
                f"{self.lms.title} has {cell}, which did not come from here, so it stays. "
                f"Our mark is {self.lms.mark_text(share * out_of, self.export)}."
            )
            return "kept"
        self.cells[column][row] = self.lms.mark_text(share * out_of, self.export)
        imported.shares[key] = sorted({*shares, share})
        if at_comment is not None:
            new = import_comments.comment_lines(own, self.book)
            imported.comments[key] = sorted({*lines, *new})
            comments = self.cells.setdefault(Column("", "", None, at_comment), {})
            comments[row] = import_comments.new_comment(comment, new, lines)
        return "same" if is_same else "changed"

    def _sum_up(self, lessons: Sequence[str], column: Column, counts: Counter[str]) -> None:
        name, work = f"{self.lms.name}.csv", " and ".join(lessons)
        kind = "column" if column.at is not None or self.is_blind else "new column"
        line = f'{name}: {work} goes to the {kind} "{column.heading}". '
        line += f"{plural(counts['changed'], 'mark')} will change."
        if self.is_blind:
            line += " With the gradebook as --roster, other marks and excusals there are protected."
        self.said.append(line)
        notes = {
            "kept": "did not come from here and will stay. --overwrite replaces them",
            "theirs": "for work not handed in here will stay. For our gradebook, use overrides.csv",
            "excused": "will stay excused, though work was handed in",
            "locked": f"cannot go in, as {self.lms.title} has the grade locked",
            "earlier": "from earlier runs will be left out, though the roster differs. "
            f"`cstm gradebook` with --lesson {lessons[0]} writes them all",
        }
        self.book.warnings.extend(
            f'In "{column.heading}", {plural(counts[kind], "mark")} {note}.'
            for kind, note in notes.items()
            if counts[kind]
        )

    def finished(self) -> Imports:
        if not self.cells:
            return Imports()
        name, columns = self.lms.name, list(self.cells)
        rows = sorted({row for cells in self.cells.values() for row in cells})
        if not self.is_blind:
            return Imports({f"{name}.csv": self._file(columns, rows)}, self.said)
        # With nothing to repeat in a gap, a student who lacks a mark cannot share a file.
        whole = [row for row in rows if all(row in cells for cells in self.cells.values())]
        files = {f"{name}.csv": self._file(columns, whole)}
        for number, (column, cells) in enumerate(self.cells.items(), start=1):
            if rest := sorted(cells.keys() - whole):
                files[f"{name}-{number}.csv"] = self._file([column], rest)
                self.said.append(
                    f'Import {name}-{number}.csv too: it has more of "{column.title}".'
                )
        return Imports(files, self.said)

    def _file(self, columns: Sequence[Column], rows: Sequence[int]) -> bytes:
        body = self.export.body
        marks = {row: [self.cells[c].get(row, c.cell(body[row])) for c in columns] for row in rows}
        table = self.lms.import_rows(self.export, columns, marks)
        comments = self.lms.comment_column(self.export)
        return csv_bytes(
            [
                Verbatim(cell) if at == comments or read_mark(cell) is not None else cell
                for at, cell in enumerate(row)
            ]
            for row in table
        )


def _is_among(cell: str, shares: Sequence[float], out_of: float | None) -> bool:
    mark = read_mark(cell)
    return mark is not None and any(abs(mark - s * (out_of or 0)) < _ROUNDING for s in shares)
