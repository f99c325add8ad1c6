"""Ordering and choosing things by name, and putting numbers in words."""

import re
from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase

from solvers import InputError
from solvers._common.errors import unknown

_MOST_CHOICES = 30


def naturally(name: str) -> tuple[str | int, ...]:
    """Return a sort key that puts 200 before 1000."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return tuple(int(part) if place % 2 else part for place, part in enumerate(parts))


def matching(what: str, names: Sequence[str], globs: Iterable[str]) -> list[str]:
    """Return the names that match any glob, or all if there is none. A name with brackets matches itself."""
    found: set[str] = set()
    for glob in globs:
        matches = [glob] if glob in names else [name for name in names if fnmatchcase(name, glob)]
        if not matches and len(names) > _MOST_CHOICES:
            raise InputError(f"no {what} matches {glob!r}; the {len(names):,} names begin with {', '.join(names[:5])}")
        if not matches:
            raise InputError(unknown(what, glob, names))
        found.update(matches)
    return [name for name in names if name in found or not found]


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def p_text(p: float) -> str:
    return f"p = {p:.3g}" if p >= 1e-300 else "p < 1e-300"
