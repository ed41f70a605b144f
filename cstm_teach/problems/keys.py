"""The instructor's secret key, from which every student's problem is made."""

import codecs
import hmac
import json
import os
import re
import secrets
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from cstm_teach.errors import UserError
from cstm_teach.problems.generators.versions import VERSION, generate
from cstm_teach.problems.identity_line import Ticket
from cstm_teach.problems.problem import Problem, Written
from cstm_teach.problems.topics import Topics

_LINE = re.compile(r"cstm-key-1-([0-9a-f]{64})-[0-9a-f]{8}")
_MAX_BYTES = 4096


@dataclass(frozen=True)
class Key:
    secret: bytes = field(repr=False)

    @property
    def fingerprint(self) -> str:
        """Tells keys apart, and says nothing about the secret."""
        return self._digest("fingerprint").hex()[:8]

    def problem(self, student: str, topics: Topics, version: int = VERSION) -> Problem:
        return generate(self._digest("problem", student, sorted(map(int, topics))), topics, version)

    def ticket(
        self,
        student: str,
        problem: Problem,
        version: int = VERSION,
        written: Sequence[Written] = (),
    ) -> Ticket:
        form = problem.form._replace(written=tuple(written))
        ticket = Ticket(version, form, student=student, key=self.fingerprint)
        return replace(ticket, signature=self._signature(ticket))

    def signed(self, ticket: Ticket) -> bool:
        """Whether this key issued the ticket, whatever fingerprint the ticket now shows."""
        expected = self._signature(replace(ticket, key=self.fingerprint))
        return hmac.compare_digest(expected.encode(), ticket.signature.encode())

    def _signature(self, ticket: Ticket) -> str:
        return self._digest("signature", ticket.details).hex()[:24]

    def _digest(self, purpose: str, *parts: object) -> bytes:
        """Each purpose has its own digests, so a public one reveals nothing of a seed."""
        return hmac.digest(self.secret, json.dumps([purpose, *parts]).encode(), "sha256")


def _line(secret: bytes) -> str:
    return f"cstm-key-1-{secret.hex()}-{zlib.crc32(secret):08x}"


def read_key(path: Path) -> Key:
    """Read a key file, however an editor has saved it since."""
    path = Path(path)
    if path.is_dir():
        raise UserError(f"{path} is a folder. Give --key the name of the key file.")
    if not path.exists():
        raise UserError(f"There is no key file {path}. Give the one that `cstm assign` used.")
    with path.open("rb") as file:
        data = file.read(_MAX_BYTES)
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if is_utf16 else "utf-8", "replace")
    text = re.sub(r"[\s\0\ufeff]", "", text).lower()
    found = _LINE.fullmatch(text)
    if not found or _line(bytes.fromhex(found[1])) != text:
        raise UserError(
            f"The key file {path} is {'damaged, or is not a key' if text else 'empty'}. Restore it "
            "from your backup. To start afresh, give `cstm assign` a file name that is not in use."
        )
    return Key(bytes.fromhex(found[1]))


def new_key() -> Key:
    return Key(secrets.token_bytes(32))


def save_key(key: Key, path: Path) -> None:
    """Write a key that only its owner can read. Fails rather than replace a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
    with open(descriptor, "w", encoding="utf-8") as file:
        file.write(_line(key.secret) + "\n")
        file.flush()
        os.fsync(descriptor)
