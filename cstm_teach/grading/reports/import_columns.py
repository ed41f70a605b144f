"""Choose the column of an LMS's gradebook that a lesson's marks go to."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from cstm_teach.errors import UserError
from cstm_teach.grading.gradebook.grades import Gradebook, Work
from cstm_teach.grading.platforms.lms import Column, Export, Lms
from cstm_teach.grading.submissions.roster import Roster
from cstm_teach.grading.submissions.spelling import is_filler, squash, words_besides

NEW = "new"

_ANOTHER_KIND = {
    *("quiz", "exam", "test", "midterm", "reading", "discussion", "survey", "poll", "essay"),
    *("presentation", "reflection", "peer", "participation", "attendance", "bonus", "extra"),
}
_MOST_LISTED = 8


def check_column(typed: Sequence[str], lms: Lms | None) -> None:
    """`lms` is the roster's."""
    if typed and (lms is None or not lms.imports or lms.one_assignment):
        raise UserError("--column needs --roster: an exported gradebook with a column to choose.")


def columns_named(typed: Sequence[str], lessons: Sequence[str]) -> dict[str, str]:
    """By lesson, from each `--column HEADING` or `--column LESSON=HEADING`."""
    named = {}
    for text in typed:
        lesson, _, heading = text.partition("=")
        if lesson.strip() in lessons and heading:
            named[lesson.strip()] = heading.strip()
        elif len(lessons) == 1 == len(typed):
            named[lessons[0]] = text
        else:
            raise UserError(
                f"Write each --column as LESSON=HEADING, where LESSON is {' or '.join(lessons)}."
            )
    return named


def column_called(typed: str, columns: Sequence[Column]) -> Column:
    """By its whole heading, or its title. Part of a title could be another assignment's."""
    found = [column for column in columns if column.heading == typed] or [
        column for column in columns if squash(typed) in map(squash, (column.heading, column.title))
    ]
    if len(found) != 1:
        count = "several columns" if found else "no column of points"
        raise UserError(f"The roster has {count} called {typed!r}. {listed(found or columns)}")
    return found[0]


def take_over(column: Column, lesson: str, chosen: dict[str, str], overwrite: bool) -> None:
    """Last week's --column, left in the command, must not put two weeks in one column."""
    for other in [name for name in chosen if name != lesson and chosen[name] == column.heading]:
        if not overwrite:
            raise UserError(
                f'The column "{column.heading}" is where the marks for {other} went. No mark was '
                f"changed. Name another, or add --overwrite to give it to {lesson}."
            )
        del chosen[other]


def how_to_choose(names: Sequence[str], columns: Sequence[Column], export: Export | None) -> str:
    """`export` is searched for a column that is named for the work but cannot take points."""
    offered = {column.heading for column in columns}
    for heading in export.header if export else ():
        if heading not in offered and any(squash(name) in squash(heading) for name in names):
            return f'"{heading}" is not in points. Show it as points, and export again.'
    return f'To choose one, add --column "HEADING". {listed(columns)}'.strip()


def doubts_about_scale(column: Column, marks: Iterable[str], possible: float) -> list[str]:
    if not column.out_of:
        doubt = "has no points in the roster"
    elif other := next((mark for mark in marks if _is_letter_or_percentage(mark)), None):
        doubt = f"holds marks such as {other}"
    else:
        return []
    most = column.out_of or possible
    return [f'"{column.heading}" {doubt}. Check that it takes ours, as points out of {most:g}.']


def _is_letter_or_percentage(mark: str) -> bool:
    return mark.endswith("%") or not any(map(str.isdigit, mark))


def column_for(
    names: Sequence[str], columns: Sequence[Column], has_other_marks: Callable[[Column], bool]
) -> Column | None:
    """The one column named for the work. If its title says more, it must also be unused."""
    plain, possible = [], []
    names = [name for name in names if not is_filler(squash(name))]  # as `assignment` is
    for column in columns:
        if any(squash(name) in squash(column.title) for name in names):
            rest = [word for word in words_besides(column.title, names) if not is_filler(word)]
            if not rest:
                plain.append(column)
            elif not (_ANOTHER_KIND & set(rest) or has_other_marks(column)):
                possible.append(column)
    found = plain or possible
    return found[0] if len(found) == 1 else None


def lessons_with_marks(roster: Roster | None, work: Mapping[str, Work]) -> list[str]:
    """Those whose column in the export already has a mark for half the class."""
    if roster is None or roster.lms.one_assignment:
        return []
    columns, rows = (
        roster.lms.columns(roster.table),
        [roster.table.body[s.row] for s in roster.students],
    )
    return [
        name
        for name, piece in work.items()
        if (column := column_for([name, piece.title], columns, lambda column: True))
        and 2 * sum(roster.lms.is_mark(column.cell(row)) for row in rows) >= len(rows)
    ]


def lessons_covered(
    book: Gradebook, lms: Lms, students: Collection[str], lessons: Sequence[str]
) -> list[str]:
    """An export of one assignment has that assignment's numbers, as its download has."""
    sent, matching = Counter[str](), Counter[str]()
    for grade in book.grades:
        person = grade.person
        if grade.attempt and person.student and person.key in students:
            label, cells = grade.attempt.upload.label, person.student.cells
            is_group = squash(label.name) == squash(cells.get("group", ""))
            if is_group or (label.platform == lms.name and label.id and not person.groups):
                sent[grade.lesson] += 1
                matching[grade.lesson] += is_group or label.id == cells.get(lms.id_role)
    covered = [name for name in book.set_work if 2 * matching[name] > sent[name]]
    if ours := [name for name in lessons if name in covered]:
        return ours
    if covered or all(sent[name] and not matching[name] for name in lessons):
        book.warnings.append(
            f"{lms.name}.csv was not written. The roster is the {lms.title} file of "
            f"{' and '.join(covered) or 'another assignment'}. "
            f"Give the one for {' and '.join(lessons)}."
        )
        return []
    return list(lessons)


def listed(columns: Sequence[Column]) -> str:
    headings = [f'"{column.heading}"' for column in columns[:_MOST_LISTED]]
    more = " and more" if len(columns) > _MOST_LISTED else ""
    return f"It has {', '.join(headings)}{more}." if columns else ""
