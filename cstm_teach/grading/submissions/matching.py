"""Match senders to a roster. A match that could go two ways is reported, never guessed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from cstm_teach.grading.submissions.roster import Roster, Student
from cstm_teach.grading.submissions.senders import Sender, Upload
from cstm_teach.grading.submissions.spelling import name_forms, squash, words

_FILLER = {"assignment", "copy", "final", "homework", "hw", "lab", "lesson", "notebook", "week"}


@dataclass
class Person:
    """A student on the roster, a sender, or both. `candidates` is set when a match is in doubt."""

    id: str
    student: Student | None = None
    senders: list[Sender] = field(default_factory=list)
    candidates: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.student.name if self.student else self.senders[0].names[-1]

    @property
    def uploads(self) -> list[Upload]:
        return [upload for sender in self.senders for upload in sender.uploads]

    @property
    def aliases(self) -> list[str]:
        sent_as = [name for sender in self.senders for name in (sender.id, *sender.names)]
        return [self.id, *(self.student.aliases if self.student else ()), *sent_as]


class Directory:
    """Finds people by anything they are called, in any case, accents or order of names."""

    def __init__(self, people: Iterable[Person]) -> None:
        self.people = {person.id: person for person in people}
        self._exact: dict[str, set[str]] = defaultdict(set)
        self._loose: dict[str, set[str]] = defaultdict(set)
        for person in self.people.values():
            for alias in person.aliases:
                self._exact[alias.casefold()].add(person.id)
                for form in _forms(alias):
                    self._loose[form].add(person.id)

    def find(self, name: str) -> list[Person]:
        if name in self.people:
            return [self.people[name]]
        return self._get(self._exact.get(name.casefold()) or self._loose.get(squash(name), ()))

    def find_within(self, name: str, lessons: Iterable[str]) -> list[Person]:
        """Find `Jane Doe` in `Jane Doe - 01_cohort_trace (2)`, where the rest names nobody."""
        text = " ".join(words(name))
        for lesson in lessons:
            text = text.replace(" ".join(words(lesson)), " ")
        parts, found = text.split(), set()
        idle = [part.isdigit() or part.rstrip("0123456789") in _FILLER for part in parts]
        for start in range(len(parts)):
            for end in range(start + 1, len(parts) + 1):
                run = "".join(parts[start:end])
                if len(run) > 2 and all(idle[:start] + idle[end:]):
                    found |= self._loose.get(run, set())
        return self._get(found)

    def _get(self, ids: Iterable[str]) -> list[Person]:
        return [self.people[id] for id in sorted(ids)]


def _forms(alias: str) -> set[str]:
    if "@" in alias:
        return {squash(alias), squash(alias.partition("@")[0])} - {""}
    return name_forms(alias)


def match_people(
    senders: Sequence[Sender],
    roster: Roster | None,
    *,
    settled: Mapping[str, str],
    lessons: Sequence[str] = (),
) -> list[Person]:
    """Everyone on the roster or among the senders. `settled` maps a sender to a roster id."""
    listed = [Person(student.id, student) for student in roster.students] if roster else []
    directory = Directory(listed)
    found = {
        sender.id: directory.find(settled[sender.id])
        if sender.id in settled
        else _candidates(sender, directory, roster, lessons)
        for sender in senders
    }
    contested = _contested([s for s in senders if s.id not in settled], found)
    others = []
    for sender in senders:
        if len(found[sender.id]) == 1 and sender.id not in contested:
            found[sender.id][0].senders.append(sender)
        else:
            id = f"{sender.id} (unmatched)" if sender.id in directory.people else sender.id
            others.append(Person(id, None, [sender], tuple(p.id for p in found[sender.id])))
    return sorted(listed + others, key=lambda person: (words(person.id), person.id))


def _candidates(
    sender: Sender, directory: Directory, roster: Roster | None, lessons: Sequence[str]
) -> list[Person]:
    if roster is None:
        return []
    if sender.platform_ids and sender.platform == roster.platform:
        found = _with_id(directory.people.values(), sender)
        if found or sender.platform == "canvas":  # another Canvas id is another person
            return found
    for name in sender.names:
        if found := directory.find(name) or directory.find_within(name, lessons):
            return _with_id(found, sender) or found
    return []


def _with_id(people: Iterable[Person], sender: Sender) -> list[Person]:
    role = "participant" if sender.platform == "moodle" else "id"
    ids = sender.platform_ids
    return [person for person in people if person.student and person.student.cells.get(role) in ids]


def _contested(senders: Sequence[Sender], found: Mapping[str, list[Person]]) -> set[str]:
    """Senders whom the LMS knows to be different people, yet who fit one row of the roster."""
    claims = defaultdict(list)
    for sender in senders:
        if sender.platform and len(found[sender.id]) == 1:
            claims[sender.platform, found[sender.id][0].id].append(sender)
    return {
        sender.id
        for rivals in claims.values()
        for sender in rivals
        if len(rivals) > 1 and not _with_id(found[sender.id], sender)
    }
