"""A short error in place of the pages that Numba prints when a kernel allocates."""

import linecache
import re
from pathlib import Path

from solvers._common.errors import InputError

_SYMPTOMS = ("NRT required but not enabled", "Only accept returning of array passed into the function")
_PLACE = re.compile(r" at (.+) \((\d+)\)(?:\x1b\[0m)*$", re.MULTILINE)  # Numba may colour the line.
_OURS = Path(__file__).parents[1]


class AllocationError(InputError):
    """A function under `kit.kernel`, `kit.step` or `kit.inline` makes an array or a list."""


def _place(message: str) -> str:
    """Return the user's line. Numba lists the innermost call first."""
    for file, line in _PLACE.findall(message):
        path = Path(file)
        if "numba" not in path.parts and not path.is_relative_to(_OURS):
            code = linecache.getline(file, int(line)).strip()
            return f" at {path.name}, line {line}" + (f" (`{code}`)" if code else "")
    return ""


def allocation_error(error: Exception) -> AllocationError | None:
    """Return the short error, or None if `error` has another cause."""
    if not type(error).__module__.startswith("numba.") or not any(each in str(error) for each in _SYMPTOMS):
        return None
    return AllocationError(
        f"a kernel cannot allocate, but does{_place(str(error))}. Make the array in the solver's Python function and "
        "pass it in, and use kit.copy and kit.fill on it; or compile with @numba.njit, which can allocate"
    )
