"""Redraw for the newest position of a dragged slider, and skip those that it has already left."""

import asyncio
import math
import time
from collections.abc import Callable

LULL = 0.03  # seconds without a move, after which none can still be waiting in the kernel's queue
LONGEST_WAIT = 0.15  # so that the picture also follows a slider that never pauses


class Pacer:
    """Calls `redraw` once for a burst of moves."""

    def __init__(self, redraw: Callable[[], None]) -> None:
        self._redraw = redraw
        self._moves = 0
        self._waiting_since: float | None = None
        self._drawn_at, self._took = -math.inf, 0.0

    def moved(self) -> None:
        try:
            kernel = asyncio.get_running_loop()
        except RuntimeError:  # outside a notebook, nothing can queue
            self._redraw()
            return
        self._moves += 1
        now, wait = time.monotonic(), LULL
        if self._waiting_since is None:
            self._waiting_since = now
            # A browser sends one move during a redraw, and its newest only once we have answered.
            patience = min(max(LONGEST_WAIT, self._took / 2), 1)
            if now - self._drawn_at < patience / 3:
                wait = patience
        if now - self._waiting_since > LONGEST_WAIT:
            self._redraw_if_last(self._moves)
        else:
            kernel.call_later(wait, self._redraw_if_last, self._moves)

    def _redraw_if_last(self, move: int) -> None:
        if move == self._moves:
            self._waiting_since, began = None, time.monotonic()
            self._redraw()
            self._drawn_at = time.monotonic()
            self._took = self._drawn_at - began
