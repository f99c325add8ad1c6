"""Runs one after another in this process, where a debugger reaches them and no limit is enforced by force."""

import socket
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout

import numpy as np

from pipeline._common.claims import Sink
from pipeline._common.records import FAULT, Failure, assign_blame
from pipeline._common.versions import machine
from pipeline._execute.jobs import Job, Meet
from pipeline._execute.sandbox.memory import MemoryWatch
from pipeline._execute.sandbox.perform import perform
from pipeline._execute.scheduler.undone import Undone
from pipeline._plan.columns import Places, Plan
from solvers._problems import Problem
from solvers._problems.reduction import Reduction
from solvers._runs.ledger import Outcome


def run_here(
    plan: Plan, places: Places, problems: Sequence[Problem], sink: Sink, meet: Meet, tick: Callable[[float], None]
) -> Undone:
    node, undone, memory = socket.gethostname(), Undone(), MemoryWatch()
    reductions: dict[str, Reduction] = {}
    meet(node, machine())
    for place, run in zip(map(int, places), plan.runs(places), strict=True):
        if run.instance not in reductions:
            reductions = {run.instance: problems[plan.instance[place]].reduce()}
        with redirect_stdout(sys.stderr):
            result = perform(Job(run), reductions[run.instance])
        assert isinstance(result, Outcome | Failure)
        if isinstance(result, Failure):
            result = assign_blame(result, memory.may_have_run_out)
            memory = MemoryWatch()
        if isinstance(result, Failure) and result.status == FAULT:
            undone.add(np.array([place]), result.error)
        else:
            sink.add(place, result, node)
        tick(0.0)
    return undone
