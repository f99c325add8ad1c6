"""Writing a suite as TOML, for `pipeline tune` and `pipeline bundle`."""

from typing import Any

import tomli_w

_ARRAYS = ("solvers", "instances")


def _array_entry(key: str, entry: Any) -> str:
    """Use a [[key]] header. tomli-w would write a short entry inline, where errors cannot point into it."""
    if not isinstance(entry, dict):
        raise TypeError(entry)
    return tomli_w.dumps({key: entry}).replace(f"[{key}]", f"[[{key}]]", 1)


def suite_text(suite: dict[str, Any]) -> str:
    """Return the text of a suite file. Raise TypeError if the suite holds what a file cannot."""
    pieces = [tomli_w.dumps({key: value for key, value in suite.items() if key not in _ARRAYS})]
    for key in _ARRAYS:
        pieces += [_array_entry(key, {"name": entry} if isinstance(entry, str) else entry) for entry in suite[key]]
    return "\n".join(pieces).replace("\xa0", r"\u00a0")  # A suite's reader takes a bare one for a space.
