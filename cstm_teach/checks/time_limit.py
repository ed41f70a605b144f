"""Stop a function that runs too long, on any operating system."""

import _thread
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

SLOWEST_IMPORT = 60  # seconds, on a busy machine
_GLANCE = 0.05


class TooSlow(BaseException):
    """Not an `Exception`, so that a student's `except Exception` does not swallow it."""


def _imports_under_way(frame: FrameType | None) -> int:
    count = 0
    while frame:
        count += frame.f_code.co_name == "_find_and_load"
        frame = frame.f_back
    return count


@contextmanager
def time_limit(seconds: float, stuck: Callable[[], bool] = bool) -> Iterator[Callable[[], float]]:
    """Raise `TooSlow` in the block after `seconds`, once `stuck()`, or when the user presses Stop.

    Time spent loading a library is not the code's own, so it does not count. The block is given a
    function that says how much that has been.
    """
    importing = 0.0
    if threading.current_thread() is not threading.main_thread():
        yield lambda: importing  # only the main thread can be interrupted
        return
    finished, main = threading.Event(), threading.get_ident()
    began, outer_imports = time.monotonic(), _imports_under_way(sys._getframe())

    def watch() -> None:
        nonlocal importing
        last = began
        while not finished.wait(min(_GLANCE, seconds)):
            now = time.monotonic()
            if _imports_under_way(sys._current_frames().get(main)) > outer_imports:
                importing = min(importing + now - last, SLOWEST_IMPORT)
            last = now
            if now - began - importing >= seconds or stuck():
                _thread.interrupt_main()  # again and again, since a bare `except` swallows one

    def stop(_number: int, _frame: FrameType | None) -> None:
        if not finished.is_set():
            raise TooSlow

    watcher = threading.Thread(target=watch, daemon=True)
    previous = signal.signal(signal.SIGINT, stop)
    try:
        watcher.start()
        yield lambda: importing
    finally:
        finished.set()
        watcher.join()
        signal.signal(signal.SIGINT, previous)
