"""What the set-up tells the user."""

import sys


class SetupError(Exception):
    """The environment could not be made. The message says what to try."""


def say(message: str) -> None:
    """Write to stderr, apart from the output of the user's command."""
    print(message, file=sys.stderr, flush=True)
