"""Stop a function that runs too long, on any operating system."""

import _thread
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


class TooSlow(BaseException):
    """Not an `Exception`, so that a student's `except Exception` does not swallow it."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise `TooSlow` in the block after `seconds`, or when the user presses Stop."""
    if threading.current_thread() is not threading.main_thread():
        yield  # only the main thread can be interrupted
        return
    finished = threading.Event()

    def watch() -> None:
        wait = seconds
        while not finished.wait(wait):
            _thread.interrupt_main()
            wait = 0.05  # again and again, since a bare `except` swallows one

    def stop(_number: int, _frame: FrameType | None) -> None:
        if not finished.is_set():
            raise TooSlow

    watcher = threading.Thread(target=watch, daemon=True)
    previous = signal.signal(signal.SIGINT, stop)
    try:
        watcher.start()
        yield
    finally:
        finished.set()
        watcher.join()
        signal.signal(signal.SIGINT, previous)
