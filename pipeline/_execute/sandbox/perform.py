"""This does one job in the current process."""

import math
from functools import partial

from pipeline._common.records import INFEASIBLE, PROBLEM, Failure, PartialResult
from pipeline._execute.jobs import Job, Result
from pipeline._plugins.origin import load_solver, place_of
from pipeline._plugins.programs import ProgramCrashedError
from solvers._common import clock
from solvers._common.errors import InfeasibleError, InvalidSelectionError, ProblemError, UndecidedError
from solvers._exact.choose import avoiding_compilation
from solvers._problems.reduction import Reduction
from solvers._runs.ledger import Ledger
from solvers._runs.proof import Proof, ProofRange, conclude, do_proof_range, opening
from solvers._runs.run import run
from solvers._runs.split import Shard, Split, affordable, do_whole, finish, sweep

_SPLIT_AFTER_SECONDS = 0.2
_STATUSES = {
    InvalidSelectionError: "invalid",
    ProblemError: PROBLEM,
    MemoryError: "memory",
    ProgramCrashedError: "crashed",
    InfeasibleError: INFEASIBLE,
    UndecidedError: "timeout",
}

# This holds the last job's Proof, by run, so that the next range need not call the solver again.
_prepared: dict[str, Proof] = {}


class _Unfinished(BaseException):
    """This is raised, with a PartialResult, to leave a split run that has no answer yet."""


def _do_range(job: Job, proof: Proof) -> PartialResult:
    assert job.span and job.terms
    cpu_before = clock.cpu_now()
    terms = job.terms
    stretch = do_proof_range(proof, job.span, terms.floor, terms.seconds, terms.pause_after)
    _prepared[job.run.id] = proof
    return PartialResult(stretch, clock.cpu_now() - cpu_before)


def _do_share_of_proof(job: Job, proof: Proof, search: Ledger) -> None:
    if job.span:
        raise _Unfinished(_do_range(job, proof))
    if isinstance(job.merged, ProofRange):
        search.add_seconds(job.merged.seconds - search.seconds)  # The merged time includes the preparation.
        conclude(proof, job.merged, search)
        return

    cpu_before = clock.cpu_now()
    whole = opening(proof, search)
    # Every worker must have the time to prepare, even a slower one.
    pause_after = (
        _SPLIT_AFTER_SECONDS if search.seconds_left > 3 * search.seconds + 2 * _SPLIT_AFTER_SECONDS else math.inf
    )
    seconds = min(search.seconds_left, 2 * pause_after)
    whole = whole.then(do_proof_range(proof, (0, math.inf), whole.best, seconds, pause_after))
    if not whole.is_closed and search.seconds_left > 0:
        _prepared[job.run.id] = proof
        raise _Unfinished(PartialResult(whole, clock.cpu_now() - cpu_before))
    conclude(proof, whole, search)


def _do_share(job: Job, split: Split | Proof, search: Ledger) -> None:
    """Do the job's part of a run whose solver has returned a Split or a Proof."""
    if isinstance(split, Proof):
        _do_share_of_proof(job, split, search)
        return
    cpu_before = clock.cpu_now()
    units = affordable(split, search)
    if job.span:
        shard = sweep(split, *job.span, search.seconds_left)
        raise _Unfinished(PartialResult(shard, clock.cpu_now() - cpu_before))
    if isinstance(job.merged, Shard):
        shard = job.merged
        search.add_seconds(shard.seconds)  # The run's time is the sum of its shards' times.
    else:
        shard = sweep(split, 0, units, min(_SPLIT_AFTER_SECONDS, search.seconds_left))
        if 0 < shard.stop < units and search.seconds_left > 0:
            raise _Unfinished(PartialResult(shard, clock.cpu_now() - cpu_before, units))
    finish(split, shard, search)


def _failure(error: BaseException, seconds: float) -> Failure:
    status = next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), "error")
    where = "" if status == PROBLEM else place_of(error)
    kind = f"{type(error).__name__}: " if status == "error" or not str(error) else ""
    return Failure(status, f"{kind}{str(error)[:2000]}{where}".encode(errors="replace").decode(), seconds)


def perform(job: Job, reduction: Reduction) -> Result:
    """Do the job. An error of the solver is returned as a Failure."""
    recipe = job.run.recipe
    began = clock.now()
    proof = _prepared.pop(job.run.id, None) if job.span else None
    _prepared.clear()
    try:
        if proof:
            return _do_range(job, proof)
        solver = load_solver(recipe.origin)
        if recipe.avoids_compiling:
            solver = avoiding_compilation(solver)
        spread = partial(_do_share, job) if job.may_split else do_whole
        return run(solver, reduction, recipe.params, recipe.budget, job.run.seed, spread)
    except _Unfinished as unfinished:
        return unfinished.args[0]
    except (Exception, SystemExit) as error:
        return _failure(error, clock.now() - began)
