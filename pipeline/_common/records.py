"""The records of a run that failed or is partly done, and the test that tells whose fault a failure is.

The execution step makes these records, and the store keeps them. A fault of the machine is never a result: its run
still has to be done.
"""

import re
from dataclasses import dataclass, replace

from solvers._runs.proof import ProofRange
from solvers._runs.split import Shard

# The status of a run that has no selection to give. Its `error` names the rules that conflict.
INFEASIBLE = "infeasible"
PROBLEM = "problem"  # the status of a run in which the code of a user's own problem failed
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


@dataclass(frozen=True)
class Failure:
    """A run that ended without a selection."""

    status: str
    error: str
    seconds: float = 0.0


@dataclass(frozen=True)
class PartialResult:
    """The result of one part of a split run. The first part also says how many units there are to do."""

    shard: Shard | ProofRange
    cpu_seconds: float
    units: int = 0


def assign_blame(failure: Failure, memory_ran_out: bool) -> Failure:
    """Return the failure, with the status FAULT if the machine is to blame.

    `memory_ran_out` says whether the machine may have run out of memory during the run.
    """
    text = f"{failure.status}: {failure.error}"
    if re.search(_CERTAIN, text):
        return replace(failure, status=FAULT)
    if not re.search(_SIGKILL, text):
        return failure
    if memory_ran_out:
        return replace(failure, status=FAULT, error=f"its machine ran out of memory ({failure.error})")
    return replace(failure, error=re.sub("SIGKILL|status 137", r"\g<0>, with memory to spare", failure.error, count=1))
