"""Users' text, kept as text wherever it is shown."""

import re
import sys

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def inert(text: str) -> str:
    """For CSV: a leading apostrophe stops a spreadsheet from taking the cell for a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) else text


def one_line(text: str) -> str:
    """For terminals and tables: no line breaks or escape sequences."""
    return _CONTROL.sub(" ", text)


def say(message: str) -> None:
    """Progress and warnings go to standard error."""
    print(message, file=sys.stderr, flush=True)


def warn(message: str) -> None:
    say(f"warning: {one_line(message)}")
