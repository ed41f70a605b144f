"""Each student's standing over the term: a weighted total, and who is falling behind."""

from collections.abc import Mapping
from dataclasses import dataclass

from cstm_teach.grading.gradebook.deadlines import Terms
from cstm_teach.grading.gradebook.grades import Grade, Gradebook
from cstm_teach.grading.submissions.matching import Person

LOW_SHARE = 0.5
RECENT = 2  # pieces of work


@dataclass(frozen=True)
class Piece:
    """A column of the gradebook. Unless term.csv gives a weight, that is its points."""

    name: str
    title: str
    max_points: float
    weight: float
    terms: Terms


@dataclass(frozen=True)
class Standing:
    """`total` is a share of the work that is settled. Work that is missing is settled, at 0."""

    person: Person
    grades: list[Grade]  # one for each piece
    total: float | None
    is_complete: bool
    concerns: list[str]


def pieces_of(book: Gradebook, terms: Mapping[str, Terms]) -> list[Piece]:
    most = {grade.lesson: grade.max_points or 0 for grade in book.grades}
    pieces = []
    for name in book.set_work:
        weight = most[name] if terms[name].weight is None else terms[name].weight
        pieces.append(Piece(name, book.title(name), most[name], weight or 0, terms[name]))
    unweighted = [piece.name for piece in pieces if piece.terms.weight is None]
    if 0 < len(unweighted) < len(pieces):
        book.warnings.append(
            f"term.csv gives no weight to {', '.join(unweighted)}. Points stand in for it."
        )
    return pieces


def standings(book: Gradebook, pieces: list[Piece]) -> list[Standing]:
    return [_standing(person, grades, pieces) for person, grades in book.by_person()]


def _standing(person: Person, own: list[Grade], pieces: list[Piece]) -> Standing:
    by_lesson = {grade.lesson: grade for grade in own}
    grades = [by_lesson.get(p.name) or Grade(person, p.name, "missing") for p in pieces]
    counted = [(g, p.weight) for g, p in zip(grades, pieces, strict=True) if p.weight]
    counted = [(grade, weight) for grade, weight in counted if not grade.excused]
    settled = [(grade.share or 0, weight) for grade, weight in counted if not grade.pending]
    weights = sum(weight for _, weight in settled)
    total = sum(share * weight for share, weight in settled) / weights if weights else None
    unplaced = "" in by_lesson and by_lesson[""].pending
    missing = sum(grade.status == "missing" for grade, _ in counted)
    concerns = []
    if total is not None and total < LOW_SHARE:
        concerns.append(f"The total is under {LOW_SHARE:.0%}.")
    elif len(settled) > RECENT and all(share < LOW_SHARE for share, _ in settled[-RECENT:]):
        concerns.append(f"The last {RECENT} marks are under {LOW_SHARE:.0%}.")
    if missing > 1:
        concerns.append(f"{missing} pieces of work are missing.")
    elif counted and counted[-1][0].status == "missing":
        concerns.append("The latest work is missing.")
    return Standing(person, grades, total, len(settled) == len(counted) and not unplaced, concerns)
