"""Match senders to a roster. A match that could go two ways is reported, never guessed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from cstm_teach.grading.platforms.every_lms import lms_named
from cstm_teach.grading.submissions.labels import Upload
from cstm_teach.grading.submissions.roster import Student
from cstm_teach.grading.submissions.senders import Sender
from cstm_teach.grading.submissions.spelling import (
    is_filler,
    name_forms,
    squash,
    words,
    words_besides,
)


@dataclass(eq=False)
class Person:
    """A student on the roster, a sender, or both. `candidates` is set when a match is in doubt."""

    id: str
    student: Student | None = None
    senders: list[Sender] = field(default_factory=list)
    candidates: tuple[str, ...] = ()
    groups: list[Sender] = field(default_factory=list)  # those of `senders` that others share

    @property
    def name(self) -> str:
        if self.student:
            return self.student.name
        return self.senders[0].names[-1] if self.senders[0].platform else self.senders[0].names[0]

    @property
    def key(self) -> str:
        return self.student.key if self.student else self.id

    @property
    def uploads(self) -> list[Upload]:
        return [upload for sender in self.senders for upload in sender.uploads]

    @property
    def aliases(self) -> list[str]:
        own = [sender for sender in self.senders if sender not in self.groups]
        sent_as = [name for sender in own for name in (sender.id, *sender.names)]
        return [self.id, *(self.student.aliases if self.student else ()), *sent_as]


class Directory:
    """Finds people by anything they are called, in any case, accents or order of names."""

    def __init__(self, people: Iterable[Person]) -> None:
        self.people = {person.id: person for person in people}
        self._exact: dict[str, set[str]] = defaultdict(set)
        self._loose: dict[str, set[str]] = defaultdict(set)
        self._groups: dict[str, set[str]] = defaultdict(set)
        for person in self.people.values():
            if person.student and (group := squash(person.student.cells.get("group", ""))):
                self._groups[group].add(person.id)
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
        parts, found = words_besides(name, lessons), set()
        idle = list(map(is_filler, parts))
        for start in range(len(parts)):
            for end in range(start + 1, len(parts) + 1):
                run = "".join(parts[start:end])
                if len(run) > 2 and all(idle[:start] + idle[end:]):
                    found |= self._loose.get(run, set())
        return self._get(found)

    def members(self, group: str) -> list[Person]:
        return self._get(self._groups.get(squash(group), ()))

    def knows(self, name: str, lessons: Iterable[str]) -> bool:
        """Whether a file or folder of this name would be somebody's."""
        names = (name, *name.split(" - "))
        return any(map(self.find, names)) or bool(self.find_within(name, lessons))

    def _get(self, ids: Iterable[str]) -> list[Person]:
        return [self.people[id] for id in sorted(ids)]


def _forms(alias: str) -> set[str]:
    if "@" in alias:
        return {squash(alias), squash(alias.partition("@")[0])} - {""}
    return name_forms(alias)


def match_people(
    senders: Sequence[Sender],
    students: Sequence[Student],
    *,
    settled: Mapping[str, Sequence[str]],
    lessons: Sequence[str] = (),
) -> list[Person]:
    """Everyone on the roster or among the senders. `settled` maps a sender to roster ids."""
    listed = [Person(student.id, student) for student in students]
    directory, by_key = Directory(listed), {person.key: person for person in listed}
    found, certain = {}, set()
    for sender in senders:
        known = [directory.people[id] for id in settled.get(sender.id, ())]
        known = known or [by_key[key] for key in sender.uploads[0].students if key in by_key]
        known = known or _members(sender, directory)
        found[sender] = known or _candidates(sender, directory, lessons)
        if known:
            certain.add(sender)
    contested = _contested([s for s in senders if s.id not in settled], found, certain)
    others = []
    for sender, people in found.items():
        if sender in certain or (len(people) == 1 and sender not in contested):
            for person in people:
                person.senders.append(sender)
                person.groups += [sender] if len(people) > 1 else []
        else:
            id = f"{sender.id} (unmatched)" if sender.id in directory.people else sender.id
            others.append(Person(id, None, [sender], tuple(person.id for person in people)))
    return sorted(listed + others, key=lambda person: (words(person.id), person.id))


def _members(sender: Sender, directory: Directory) -> list[Person]:
    name = sender.names[0]
    namesakes = directory.find(name)
    if sender.platform:  # an LMS names a person by name, so a group called 12 is not participant 12
        namesakes = [p for p in namesakes if squash(name) in {*name_forms(p.name), squash(p.id)}]
    return [] if namesakes else directory.members(name)


def _candidates(sender: Sender, directory: Directory, lessons: Sequence[str]) -> list[Person]:
    exported = [
        person
        for person in directory.people.values()
        if sender.platform_ids and person.student and person.student.platform == sender.platform
    ]
    numbered, is_final = _with_id(exported, sender), lms_named(sender.platform).lasting_ids
    if numbered and is_final:
        return numbered
    for name in sender.names:
        found = directory.find(name) or directory.find_within(name, lessons)
        # Where numbers last, another number is another person.
        if found := [person for person in found if not (is_final and person in exported)]:
            return _with_id(found, sender) or found
    # Otherwise the number may be a group's, or from another assignment.
    return [person for person in numbered if _is_own_folder(person, sender.names[0])]


def _is_own_folder(person: Person, name: str) -> bool:
    own = {word for word in words(person.name) if not word.isdigit()}
    if person.student and "group" in person.student.cells:  # as in `Group A-Jane Doe`
        return bool(own) and set(words(person.name)) <= set(words(name))
    return not own or bool(({word for word in own if len(word) > 2} or own) & set(words(name)))


def could_be_called(person: Person, name: str) -> bool:
    """Whether the names share a word, or the roster hides names for blind marking."""
    own = [word for word in words(person.name) if not word.isdigit()]
    telling = [word for word in own if len(word) > 2] or own
    return not own or any(word in squash(name) for word in telling)


def _with_id(people: Iterable[Person], sender: Sender) -> list[Person]:
    role, ids = lms_named(sender.platform).id_role, sender.platform_ids
    return [person for person in people if person.student and person.student.cells.get(role) in ids]


def _contested(
    senders: Sequence[Sender], found: Mapping[Sender, list[Person]], certain: set[Sender]
) -> set[Sender]:
    """Senders whom the LMS knows to be different people, yet who fit one row of the roster."""
    claims = defaultdict(list)
    for sender in senders:
        is_rival = sender not in certain or lms_named(sender.platform).lasting_ids
        if sender.platform and is_rival and len(found[sender]) == 1:
            claims[sender.platform, found[sender][0].id].append(sender)
    return {
        sender
        for rivals in claims.values()
        for sender in rivals
        if len({frozenset(rival.platform_ids) or rival.id for rival in rivals}) > 1
        and not _with_id(found[sender], sender)
    }
