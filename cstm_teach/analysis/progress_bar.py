"""A progress bar that appears only once a job has turned out to be long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

PATIENCE_SECONDS = 2.0


@contextmanager
def progress_when_slow(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with the amount done so far. The bar leaves no trace."""
    began, bar = time.monotonic(), None

    def show_done(done: int) -> None:
        nonlocal bar
        if bar is None and done < total and time.monotonic() - began > PATIENCE_SECONDS:
            bar = stack.enter_context(_new_bar())
            bar.add_task(label, total=total)
        if bar is not None:
            bar.update(bar.task_ids[0], completed=done, refresh=True)

    with ExitStack() as stack:
        yield show_done


def _new_bar() -> Any:
    from rich.console import Console
    from rich.progress import Progress

    console = Console(file=sys.stderr)
    is_watched = _notebook_is_live() if console.is_jupyter else console.is_terminal
    return Progress(console=console, transient=True, auto_refresh=False, disable=not is_watched)


def _notebook_is_live() -> bool:
    """False when a program runs the notebook, whose stored outputs must not depend on speed."""
    from IPython.core.getipython import get_ipython

    shell: Any = get_ipython()
    request = shell.get_parent() if hasattr(shell, "get_parent") else {}
    return bool(request.get("content", {}).get("allow_stdin"))
