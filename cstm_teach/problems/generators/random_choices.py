"""Random choices that never change.

numpy and `random` may alter their streams between releases, and an assignment must still be the
same problem when it is graded. Each draw here is SHA-256 of the seed and a counter.
"""

import hashlib
from collections.abc import Sequence
from typing import TypeVar

Item = TypeVar("Item")


class Stream:
    def __init__(self, seed: bytes) -> None:
        self._seed = seed
        self._count = 0

    def whole(self, low: int, high: int, step: int = 1) -> int:
        """One of low, low + step, ... up to and including high."""
        self._count += 1
        digest = hashlib.sha256(self._seed + self._count.to_bytes(8, "big")).digest()
        return low + step * (int.from_bytes(digest, "big") % ((high - low) // step + 1))

    def pick(self, options: Sequence[Item]) -> Item:
        return options[self.whole(0, len(options) - 1)]

    def shuffled(self, options: Sequence[Item]) -> list[Item]:
        left = list(options)
        return [left.pop(self.whole(0, len(left) - 1)) for _ in options]
