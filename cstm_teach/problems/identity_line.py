"""The line of text by which a notebook says which problem it holds.

    cstm1.<details>.<signature>.<checksum>

It lives in the cells, so it survives stripped metadata. `details` is JSON in URL-safe base 64.
An assignment's details hold nothing secret: its problem comes from the instructor's key, which
also makes the signature. The checksum needs no key, and tells an intact line from an edited one.

An assignment with written questions has them in its details, and its line starts `cstm2`.
"""

import base64
import json
import re
import zlib
from dataclasses import dataclass
from typing import Any

from cstm_teach.errors import UserError
from cstm_teach.problems.problem import Form, Written
from cstm_teach.problems.topics import Topic

PATTERN = re.compile(r"\bcstm\d{1,3}\.eyJ[\w.-]{0,40000}", re.ASCII)
_DAMAGED = (
    "The line that identifies this problem has been changed. Undo the change, or copy the first "
    "code cell from the notebook as you received it."
)


@dataclass(frozen=True)
class Ticket:
    """For an assignment, `student` is set. For practice, `seed` is."""

    generator: int
    form: Form
    student: str | None = None
    key: str | None = None  # the key's fingerprint
    seed: int | None = None
    signature: str = ""

    @property
    def details(self) -> str:
        """What the signature covers. These fields and their order are fixed for `cstm1`."""
        fields = {
            "generator": self.generator,
            "topics": sorted(map(int, self.form.topics)),
            "states": self.form.states,
            "cycles": self.form.cycles,
            "drug": self.form.drug,
            "student": self.student,
            "key": self.key,
            "seed": self.seed,
            "written": self.form.written or None,  # only in `cstm2`
        }
        given = {name: value for name, value in fields.items() if value is not None}
        text = json.dumps(given, separators=(",", ":"))
        return base64.urlsafe_b64encode(text.encode()).decode().rstrip("=")

    def __str__(self) -> str:
        body = f"cstm{2 if self.form.written else 1}.{self.details}.{self.signature}"
        return f"{body}.{zlib.crc32(body.encode()):08x}"


def read_ticket(text: str) -> Ticket:
    try:
        _, details, signature, _ = text.split(".")
        ticket = _ticket(json.loads(base64.urlsafe_b64decode(details + "==")), signature)
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        raise UserError(_DAMAGED) from None
    if str(ticket) != text or (ticket.student is None) == (ticket.seed is None):
        raise UserError(_DAMAGED)
    return ticket


def _ticket(fields: dict[str, Any], signature: str) -> Ticket:
    """Each field is recast, so one of the wrong type fails the comparison with the text."""
    optional: dict[str, Any] = {
        name: kind(fields[name])
        for name, kind in (("student", str), ("key", str), ("seed", int))
        if name in fields
    }
    form = Form(
        topics=frozenset(map(Topic, fields["topics"])),
        states=tuple(map(str, fields["states"])),
        cycles=int(fields["cycles"]),
        drug=str(fields["drug"]),
        written=tuple(Written(str(q), float(points)) for q, points in fields.get("written", ())),
    )
    return Ticket(int(fields["generator"]), form, signature=signature, **optional)
