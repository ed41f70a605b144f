"""The class over a term, in which each week's roster may list other people, or in other words."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from cstm_teach.grading.submissions.roster import Student
from cstm_teach.grading.submissions.spelling import name_forms, squash

Sections = list[list[Student]]  # rosters that have nobody in common

_PERSONAL = ("login", "number", "email", "id")


def with_roster(
    sections: Sections, roster: Sequence[Student], with_marks: Collection[str]
) -> Sections:
    """The roster replaces those that it overlaps. Whoever has left stays if they have marks."""
    known = _recognised([student for section in sections for student in section], roster)
    known |= _with_new_email(sections, roster, known)
    stayed = {student.key for student in known.values()}
    apart = [s for s in sections if not any(student.key in stayed for student in s)]
    left = [
        replace(student, cells=_lasting_cells(student))
        for section in sections
        if section not in apart
        for student in section
        if student.key in with_marks and student.key not in stayed
    ]
    taken = {student.key for section in sections for student in section}
    listed = [_updated(student, known.get(student.id), taken) for student in roster]
    ids = {student.id for student in listed}
    return [
        *([_apart_from(ids, student) for student in section] for section in apart),
        listed + [_apart_from(ids, student) for student in left],
    ]


def _recognised(earlier: Sequence[Student], roster: Sequence[Student]) -> dict[str, Student]:
    """The earlier entry of each student on the roster, by a personal number or else by name."""
    known: dict[str, Student] = {}
    for clues in (_numbers, lambda student: {student.id}, _names):
        used = {student.key for student in known.values()}
        index = defaultdict(list)
        for student in (student for student in earlier if student.key not in used):
            for clue in clues(student):
                index[clue].append(student)
        claims = defaultdict(list)
        for new in (student for student in roster if student.id not in known):
            fits = {old.key: old for clue in clues(new) for old in index[clue]}
            same = [old for old in fits.values() if clues is _numbers or not _differ(old, new)]
            if len(same) == 1:
                claims[same[0].key].append((new.id, same[0]))
        known |= dict(claim[0] for claim in claims.values() if len(claim) == 1)
    return known


def _with_new_email(
    sections: Sections, roster: Sequence[Student], known: dict[str, Student]
) -> dict[str, Student]:
    """In a class that is otherwise the same, a new address is likelier than a new namesake."""
    stayed = {student.key for student in known.values()}
    same_class = [section for section in sections if any(s.key in stayed for s in section)]
    gone = [student for section in same_class for student in section if student.key not in stayed]
    come = [
        replace(new, cells={role: cell for role, cell in new.cells.items() if role != "email"})
        for new in roster
        if new.id not in known
    ]
    return _recognised(gone, come)


def doubts_about_changes(before: Sequence[Student], after: Sequence[Student]) -> list[str]:
    """Where it was a judgement whether two rosters mean the same person."""
    earlier, doubts = {student.key: student for student in before}, []
    for new in (student for student in after if student.key in earlier):
        old = earlier[new.key]
        if new.id == f"{old.id} (earlier)":
            doubts.append(
                f"{old.id} has another number or address than before, so is taken for a namesake, "
                f'and the marks so far are under "{new.id}". If they are one person, give their '
                "files to them in matches.csv."
            )
        elif _differ(old, new) and not _numbers(old) & _numbers(new):
            doubts.append(f"{new.id} has a new email address, and is taken for the same student.")
    return doubts


def _numbers(student: Student) -> set[str]:
    """An `id` column means something only within one LMS, or in the instructor's own lists."""
    cells = student.cells
    return {
        f"{role} {student.platform if role == 'id' else ''} {cells[role].casefold()}"
        for role in _PERSONAL
        if role in cells
    }


def _names(student: Student) -> set[str]:
    cells = (student.cells.get(role, "") for role in ("student", "login", "number"))
    return {*name_forms(student.name), *map(squash, cells)} - {""}


def _differ(old: Student, new: Student) -> bool:
    """Namesakes: both have a number of one kind, and it is not the same."""
    ours, theirs = ({n.rpartition(" ")[0]: n for n in _numbers(s)} for s in (old, new))
    return any(ours[kind] != theirs[kind] for kind in ours.keys() & theirs.keys())


def _lasting_cells(student: Student) -> dict[str, str]:
    return {role: cell for role, cell in student.cells.items() if role in _PERSONAL}


def _updated(new: Student, old: Student | None, taken: set[str]) -> Student:
    if old is None:
        namesake = new.id in taken  # must not inherit the other's key, and so their marks
        return replace(new, former=(f"{new.id} [{len(taken)}]",)) if namesake else new
    cells = {**_lasting_cells(old), **new.cells}
    if old.platform and not new.platform and "id" in old.cells:
        new, cells = replace(new, platform=old.platform), cells | {"id": old.cells["id"]}
    former = tuple(dict.fromkeys((*old.former, old.id))) if old.id != new.id else old.former
    name = old.name if new.name == new.id and new.id in old.aliases else new.name
    return replace(new, name=name, cells=cells, former=former)


def _apart_from(ids: set[str], student: Student) -> Student:
    if student.id not in ids:
        return student
    return replace(student, id=f"{student.id} (earlier)", former=student.former or (student.id,))
