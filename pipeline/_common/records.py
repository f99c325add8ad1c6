"""What a run leaves when it has no outcome: the execution step makes these records, and the store keeps them."""

from dataclasses import dataclass

from solvers._runs.proof import Stretch
from solvers._runs.split import Shard

# The status of a run that has no selection to give. Its `error` names the rules that conflict.
INFEASIBLE = "infeasible"


@dataclass(frozen=True)
class Failure:
    status: str
    error: str
    seconds: float = 0.0


@dataclass(frozen=True)
class Part:
    """Part of a split run. The part that starts a Split says how many units there are to do."""

    shard: Shard | Stretch
    cpu_seconds: float
    units: int = 0
