"""The short diagnosis that goes into an import file's comment cell, which is shown as HTML."""

import re
from collections.abc import Sequence
from html import escape, unescape

from cstm_teach.grading.gradebook.grades import Grade, Gradebook
from cstm_teach.grading.results_folder import figure

_SIGNS = r"=+\-@＝＋－＠"


def comment_lines(grades: Sequence[Grade], book: Gradebook) -> list[str]:
    lines = []
    for grade in grades:
        if grade.points is None:
            lines.append(f"{book.title(grade.lesson)}: not handed in.")
            continue
        points = f"{figure(grade.points)} of {figure(grade.max_points or 0)} points"
        lines.append(f"{book.title(grade.lesson)}: {points}. {grade.comment}".strip())
        if grade.penalty:
            lines.append(f"{grade.lateness} Late penalty: {figure(grade.penalty)} points.".strip())
        for mark in grade.marks:
            scored = f"{figure(mark.points)} of {figure(mark.max_points)}."
            if mark.verdict.status == "written":
                lines.append(f"{mark.verdict.exercise}: {scored} {mark.comment}".strip())
            elif mark.comment or mark.points < mark.max_points:
                lines.append(f"{mark.verdict.exercise}: {mark.comment or mark.verdict.headline}")
    return lines


def new_comment(cell: str, lines: Sequence[str], earlier: Sequence[str]) -> str:
    """Our `earlier` lines give way to the new ones. Whatever a person wrote stays."""
    rest = cell
    for line in sorted(earlier, key=len, reverse=True):
        # The LMS may have stripped the tags, or changed the spacing.
        spellings = (_as_html(line), escape(line, quote=False), line)
        forms = (r"\s*".join(map(re.escape, form.split())) for form in spellings)
        rest = re.sub(rf"(<p[^>]*>)?\s*({'|'.join(forms)})\s*(</p>)?", "", rest)
    if rest == cell and _has_text(cell):
        return cell
    ours = "".join(f"<p>{_as_html(line)}</p>" for line in lines)
    return ours + (rest.strip() if _has_text(rest) else "")


def _as_html(line: str) -> str:
    """A spreadsheet may start a cell at any semicolon, so no formula is left after one."""
    html = escape(" ".join(line.split()), quote=False)
    return re.sub(rf'(?<=;)["\s{_SIGNS}]*[{_SIGNS}]', _as_entities, html)


def _as_entities(found: re.Match[str]) -> str:
    return "".join(f"&#{ord(character)};" for character in found[0])


def _has_text(html: str) -> bool:
    return bool(unescape(re.sub(r"<[^>]*>", "", html)).strip())


def from_another_folder(
    cell: str, grades: Sequence[Grade], book: Gradebook
) -> tuple[list[str], list[float]]:
    """Our lines in a comment of which this folder has no record, and the share that they gave.

    Release 0.1.0 kept no record, so there the comment's own form is all there is to go by.
    """
    titles = "|".join(re.escape(book.title(grade.lesson)) for grade in grades)
    exercises = [name for grade in grades for name in book.lessons[grade.lesson].exercises]
    lines: list[str] = []
    to_come: list[str] = []  # ours follow a total that lost points, unbroken and in order
    today = comment_lines(grades, book)
    points = most = 0.0
    for line in (unescape(part).strip() for part in re.split(r"</?p[^>]*>|\n", cell)):
        if total := re.fullmatch(rf"(?:{titles}): (\d+\.?\d*) of (\d+\.?\d*) points\.(.*)", line):
            points, most = points + float(total[1]), most + float(total[2])
            is_ours = total[3].strip() in ("", *(grade.comment for grade in grades))
            lines.append(line if is_ours else line.removesuffix(total[3]))
            to_come = exercises if float(total[1]) < float(total[2]) else []
        elif (name := line.partition(": ")[0]) in to_come:
            lines.append(line)
            to_come = to_come[to_come.index(name) + 1 :]
        elif lines and line in today:
            lines.append(line)
        elif line:
            to_come = []
    return lines, [points / most] if most else []
