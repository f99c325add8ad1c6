"""JSON, as one value or one a line."""

import json
import re
from decimal import Decimal
from typing import Any

from solvers import InputError

# Comments are not JSON, but what follows them shows that JSON was meant.
JSON = re.compile(r"(?:\s|(?://|#).*\n|/\*(?s:.*?)\*/)*+(?:\{|\[\s*(?:[\[{\]]|-?[\d.]+\s*,))")


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content = dict(pairs)
    if len(content) < len(pairs):
        for key, value in pairs:
            if content[key] != value:
                raise InputError(f"the key {key!r} occurs twice in one object, with different values")
    return content


def parse_json(text: str) -> Any:
    decoder = json.JSONDecoder(parse_float=Decimal, object_pairs_hook=_once_each)
    before = 0
    try:
        try:
            return decoder.decode(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or "\n" in text[: error.pos].strip():
                raise
        values = []
        for line in text.split("\n"):
            if line.strip():
                values.append(decoder.decode(line))
            before += 1
        return values
    except json.JSONDecodeError as error:
        cause = "JSON has no comments" if error.doc[error.pos :].startswith(("/", "#")) else error.msg
        raise InputError(f"line {before + error.lineno}, column {error.colno}: not valid JSON ({cause})") from None
    except RecursionError:
        raise InputError("it is nested too deeply to be a list of items") from None
