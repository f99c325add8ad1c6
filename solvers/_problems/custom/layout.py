"""A user's problem as kernels read it: the addresses of its methods. The items stay in the problem's order."""

from typing import Any, NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Bits
from solvers._kernels.tally import close_if_late
from solvers._problems.custom import calls as status_of
from solvers._problems.custom.calls import EVALUATE, REPAIR, Calls
from solvers._problems.custom.compiled import BoundMethod

# The columns of `methods`. An address of 0 means that there is no such function.
IN_PYTHON, ENTRY_POINT, FIELDS = range(3)


class Callbacks(NamedTuple):
    origins: Integers
    methods: Integers  # The rows EVALUATE and REPAIR have the addresses of those methods.
    argument: Bits  # A method finds its selection here, and `repair` leaves its result here.
    status: Integers
    best_profit: Integers
    best: Bits
    held: Integers  # This is working space.


class _Memory(bytearray):
    """The memory of `methods`, which keeps alive all that those addresses point to."""

    owners: Any


def callbacks(calls: Calls, keeps_deadline: bool) -> Callbacks:
    """With `keeps_deadline`, a kernel stops calling Python at the deadline, as one slice of such calls can be long."""
    argument = np.zeros(calls.size, np.bool_)
    search = calls.search if keeps_deadline else None

    def evaluate() -> int:
        return -1 if search and close_if_late(search) else calls.evaluate(argument)

    def repair() -> int:
        if not (search and close_if_late(search)):
            argument[:] = calls.repair(argument)
        return 0

    memory = _Memory(9 * 8)
    memory.owners = calls, evaluate, repair
    methods = np.frombuffer(memory, np.int64).reshape(3, 3)
    offered = {EVALUATE: (evaluate, calls.evaluate_method)}
    if calls.has_repair:
        offered[REPAIR] = repair, calls.repair_method
    for row, (function, method) in offered.items():
        methods[row, IN_PYTHON] = id(function)
        if isinstance(method, BoundMethod):
            methods[row, [ENTRY_POINT, FIELDS]] = calls.guarded(row, method.addresses, row == REPAIR)
    return Callbacks(
        origins=np.arange(calls.size),
        methods=methods,
        argument=argument.view(np.uint8),
        status=np.frombuffer(status_of.status, np.int64),
        best_profit=calls.best_profit,
        best=calls.best.view(np.uint8),
        held=np.empty(calls.size, np.int64),
    )
