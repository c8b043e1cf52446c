"""Messages for the person at the terminal. They go to standard error: standard output is for results."""

import io
import re
import sys

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Without the control characters that a name from a file could steer the terminal with."""
    return _CONTROL.sub("?", text)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def warn(message: str) -> None:
    tell(f"Warning: {message}")


def tolerate_any_character() -> None:
    """A Windows code page lacks most characters, and a name in a result is no reason to fail."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
