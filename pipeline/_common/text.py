"""Users' text, kept as text wherever it is shown."""

import re
import sys

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def inert(text: str) -> str:
    """Escape a CSV cell. A leading apostrophe stops a spreadsheet from taking it for a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def one_line(text: str) -> str:
    """Replace line breaks and other control characters, which would disturb a terminal or a table."""
    return _CONTROL.sub(" ", text)


def say(message: str) -> None:
    """Progress and warnings go to standard error."""
    print(message, file=sys.stderr, flush=True)


def warn(message: str) -> None:
    say(f"warning: {one_line(message)}")
