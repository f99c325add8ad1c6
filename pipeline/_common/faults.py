"""Telling a fault of the machine from a failure of the solver. A fault is never a result: its run stays to be done."""

import re
from dataclasses import replace

from pipeline._common.records import Failure

FAULT = "machine"  # the status of such a Failure, which is never stored

# Both patterns are matched against "status: error", by Python and by Arrow. Folders of format 1 can hold such rows.
_CERTAIN = (
    r"^memory: its node ran out of memory"
    r"|^crashed: its task was lost each time"
    r"|^crashed: [^:]* was killed by SIG(?:TERM|HUP)"
    r"|^error: ChildProcessError: [^:]* exited with status 143:"  # how shells and the JVM pass on a SIGTERM
    r"|(?s:^(?:error|crashed): .*(?:No space left on device|Dis[ck] quota exceeded|No usable temporary directory))"
    r"|^error: RuntimeError: cannot cache function .* no locator available"  # Numba could write to no folder
)
# The kernel's OOM killer looks like this too. Where it has been ruled out, the error goes on to say so.
_SIGKILL = r"^crashed: [^:]* was killed by SIGKILL(?::|$)|^error: ChildProcessError: [^:]* exited with status 137:"
STORED_FAULT = rf"{_CERTAIN}|{_SIGKILL}|^crashed: its Ray worker died \("


def judged(failure: Failure, memory_ran_out: bool) -> Failure:
    """With the status FAULT if the machine is to blame. `memory_ran_out` is whether it may have during the run."""
    text = f"{failure.status}: {failure.error}"
    if re.search(_CERTAIN, text):
        return replace(failure, status=FAULT)
    if not re.search(_SIGKILL, text):
        return failure
    if memory_ran_out:
        return replace(failure, status=FAULT, error=f"its machine ran out of memory ({failure.error})")
    return replace(failure, error=re.sub("SIGKILL|status 137", r"\g<0>, with memory to spare", failure.error, count=1))
