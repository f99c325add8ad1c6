"""How much to ask Slurm for. A poor guess costs only time, since a job that runs out of it goes on in another."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pipeline._common.errors import ClusterError
from pipeline._plan.plan import make_plan
from pipeline._plan.runs import Recipe
from pipeline._plan.versions import as_stored
from pipeline._plugins.origin import load_solver
from pipeline._slurm.commands import MIB, saving_seconds, write_time
from pipeline._slurm.limits import JobLimits
from pipeline._slurm.options import JobOptions
from pipeline._store.folder import Folder
from pipeline._store.journal import Journal
from pipeline._store.writer import previous_manifest
from pipeline._suite.load import Suite
from solvers import Split
from solvers._runs.budget import format_bytes

_OWN_SOLVER_FACTOR = 30  # the plan's guesses are for compiled solvers, and a user's is usually plain Python
_AIM_SECONDS = 300  # of work for each core
_SPARE_SECONDS = 1800  # to start Ray, compile and report, and for a guess that is too low
_MAX_SECONDS = 8 * 3600  # shorter jobs start sooner
_MAX_NODES = 4
_DRIVER_BYTES = 2**31
_WORKER_BYTES = 2**29  # beside its run's own
_RUN_BYTES = 2**31  # what the exact solvers allow themselves without a budget


@dataclass(frozen=True)
class Demand:
    """What is left of a suite, in the few figures that size a job."""

    runs: int
    seconds: float  # a rough guess, on one core
    longest: float  # the guess for the longest run that cannot be split over cores
    splits: bool  # whether some run can
    time_budget: float  # the greatest of a run that cannot be split; 0 if none has one
    memory_budget: int  # the greatest; 0 if none has one


def _splits(recipe: Recipe) -> bool:
    """Return whether the solver splits its runs, as far as can be told without running it."""
    return inspect.signature(load_solver(recipe.origin).function).return_annotation is Split


def demand_of(suite: Suite, folder: Folder, retry_failed: bool) -> Demand:
    plan = make_plan(as_stored(suite, previous_manifest(folder)))
    to_do = Journal(folder).look_up(plan.run_ids).missing(retry_failed)
    recipe_of_run = plan.recipe[to_do]
    factors = np.array([1 if recipe.origin.is_built_in else _OWN_SOLVER_FACTOR for recipe in plan.recipes])
    limits = np.array([recipe.budget.seconds or np.inf for recipe in plan.recipes])
    seconds = np.minimum(plan.work[to_do] * factors[recipe_of_run], limits[recipe_of_run])

    recipes = {number: plan.recipes[number] for number in np.unique(recipe_of_run).tolist()}
    whole = [number for number, recipe in recipes.items() if not _splits(recipe)]
    return Demand(
        runs=len(to_do),
        seconds=float(seconds.sum()),
        longest=float(seconds[np.isin(recipe_of_run, whole)].max(initial=0)),
        splits=len(whole) < len(recipes),
        time_budget=max((recipes[number].budget.seconds or 0 for number in whole), default=0),
        memory_budget=max((recipe.budget.memory or 0 for recipe in recipes.values()), default=0),
    )


@dataclass(frozen=True)
class JobSize:
    """All but `nodes` and `seconds` are for each node."""

    nodes: int
    cores: int
    memory: int | None
    seconds: float
    workers: int  # It is less than `cores` where Slurm gives the memory that the runs need only with more cores.


def _node_limits(limits: JobLimits, options: JobOptions, nodes: int) -> tuple[int, float]:
    """Return the most cores and memory that each node of the job can have, if it has this many nodes."""
    cores = min(limits.cores, limits.job_cores / nodes)
    memory = min(limits.memory, limits.job_memory / nodes)
    if options.memory_per_core:
        cores = min(cores, memory / options.memory_per_core)
    cores = options.cores or max(1, int(cores))
    memory = min(memory, cores * (options.memory_per_core or limits.memory_per_core))
    return cores, options.memory or memory


def _workers_that_fit(demand: Demand, limits: JobLimits, options: JobOptions, nodes: int) -> int:
    """Count the runs that fit on a node. Only a budget counts here, as few runs without one take much memory."""
    cores, memory = _node_limits(limits, options, nodes)
    if options.cores:
        return cores
    if demand.memory_budget > memory:
        raise ClusterError(
            f"a run's memory budget is {format_bytes(demand.memory_budget)}, but a node of {limits.partition} would "
            f"have {format_bytes(int(memory))}; lower the budget, or give another --partition or --memory"
        )
    return max(1, int(min(cores, (memory - _DRIVER_BYTES) / (_WORKER_BYTES + demand.memory_budget))))


def _least_memory(demand: Demand, workers: int) -> int:
    return _DRIVER_BYTES + workers * (_WORKER_BYTES + demand.memory_budget)


def _choose_nodes(demand: Demand, limits: JobLimits, options: JobOptions, wanted: int) -> int:
    """Return the fewest nodes that hold the wanted workers, or else as many of them as the limits allow."""
    least_memory = options.memory or _least_memory(demand, options.cores or 1)
    least_cores = options.cores or max(1, math.ceil(least_memory / (options.memory_per_core or limits.memory_per_core)))
    if options.memory_per_core:
        least_memory = least_cores * options.memory_per_core
    most = min(_MAX_NODES, limits.nodes, limits.job_cores / least_cores, limits.job_memory / least_memory)
    counts = range(limits.min_nodes, max(limits.min_nodes, int(most)) + 1)
    return max(counts, key=lambda nodes: min(wanted, nodes * _workers_that_fit(demand, limits, options, nodes)))


def _choose_memory(demand: Demand, limits: JobLimits, workers: int, most: float) -> int | None:
    if limits.memory_share is None:
        return None
    wanted = _least_memory(demand, workers)
    if not demand.memory_budget:
        # More than the cores' share of the node would keep other jobs off the rest of it.
        wanted += workers * max(0, min(limits.memory_share - _WORKER_BYTES, _RUN_BYTES))
    return min(math.ceil(wanted / MIB), int(most / MIB)) * MIB


def _choose_seconds(demand: Demand, limits: JobLimits, workers: int) -> float:
    likely = min(_MAX_SECONDS, 2 * demand.seconds / workers + _SPARE_SECONDS)
    for_one_run = max(2 * demand.longest, 1.1 * demand.time_budget) + _SPARE_SECONDS
    return min(limits.seconds, max(likely, for_one_run))


def choose_size(demand: Demand, limits: JobLimits, options: JobOptions) -> JobSize:
    """Keep what the user asked for, and choose the rest within the limits."""
    wanted = max(1, math.ceil(demand.seconds / _AIM_SECONDS))
    if not demand.splits:
        wanted = min(wanted, max(1, demand.runs))
    nodes = options.nodes or _choose_nodes(demand, limits, options, wanted)
    workers = options.cores or min(_workers_that_fit(demand, limits, options, nodes), math.ceil(wanted / nodes))

    most_cores, most_memory = _node_limits(limits, options, nodes)
    per_core = options.memory_per_core or limits.memory_per_core
    cores_for_memory = math.ceil((options.memory or _least_memory(demand, workers)) / per_core)
    cores = min(most_cores, max(workers, cores_for_memory))
    if options.memory_per_core:
        memory: int | None = cores * options.memory_per_core
    else:
        memory = options.memory or _choose_memory(demand, limits, workers, min(most_memory, cores * per_core))
    seconds = options.seconds or _choose_seconds(demand, limits, nodes * workers)
    return JobSize(nodes, cores, memory, seconds, workers)


def warnings_about(size: JobSize, demand: Demand, limits: JobLimits) -> list[str]:
    """Return what is likely to go wrong with a job of this size."""
    memory = size.memory or 0
    amounts: list[tuple[str, float, float, Callable[[int], str]]] = [
        ("time", size.seconds, limits.seconds, write_time),
        ("number of nodes", size.nodes, limits.nodes, str),
        ("number of cores on a node", size.cores, limits.cores, str),
        ("number of cores", size.nodes * size.cores, limits.job_cores, str),
        ("memory on a node", memory, limits.memory, format_bytes),
        ("memory", size.nodes * memory, limits.job_memory, format_bytes),
    ]
    found = [
        f"the job's {name} is {written(int(amount))}, but {limits.partition} offers it {written(int(limit))}; "
        "Slurm may refuse it or never start it"
        for name, amount, limit, written in amounts
        if amount > limit
    ]
    if demand.time_budget > size.seconds - saving_seconds(size.seconds):
        found.append(
            f"a run's time budget is {demand.time_budget:,g} s, and one that uses it all cannot finish in a job of "
            f"{write_time(size.seconds)}; give a longer --time"
        )
    return found
