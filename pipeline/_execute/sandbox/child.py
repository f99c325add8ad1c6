"""Solvers run in this child process, so that its parent lives to report whatever they do."""

import pickle
import time
from contextlib import suppress

import psutil

from pipeline._common.child_process import connect_to_parent
from pipeline._execute.sandbox.perform import perform
from pipeline._plugins.origin import load_solver
from solvers._common import clock
from solvers._problems.reduction import Reduction
from solvers._runs.first_calls import act_as_worker

# Up to this many seconds of compiling do not end a batch, as its next run may well need the steps that are now here.
_MAX_COMPILING = 20.0


def serve(*descriptors: str) -> None:
    """Do batches of jobs until the pipe closes.

    A batch sends "begin" first and "end" last. Each job sends "start" with the memory in use if it has a budget, then
    the clock's events, and then "result".
    """
    act_as_worker()
    pipe = connect_to_parent(*descriptors)
    me = psutil.Process()
    running = False

    def relay(event: str) -> None:
        if running:
            pipe.send((event, me.memory_info().rss))

    clock.observers.append(relay)
    while True:
        try:
            jobs, problems, seconds = pipe.recv()
        except EOFError:
            return
        pipe.send(("begin", 0))
        reductions: dict[str, Reduction] = {}
        began = clock.now()
        began_by_the_wall = time.monotonic()
        for job in jobs:
            run = job.run
            if run.instance not in reductions:
                reductions = {run.instance: pickle.loads(problems[run.instance]).reduce()}
            with suppress(Exception):  # `perform` meets the same error and reports it
                load_solver(run.recipe.origin)
            if run.recipe.budget.seconds or run.recipe.budget.memory:
                pipe.send(("start", me.memory_info().rss if run.recipe.budget.memory else 0))
            running = True
            result = perform(job, reductions[run.instance])
            running = False
            pipe.send(("result", result))
            if clock.now() - began > seconds or time.monotonic() - began_by_the_wall > seconds + _MAX_COMPILING:
                break
        pipe.send(("end", None))
