"""The lasting names of our classes and functions, which do not depend on where their code lives.

A solver in memory is hashed into `run_id`, and is stored as a pickle. Both refer to the things of ours that it uses
by module and name, so both use the lasting name. For what a release has hashed, that is the place where the release
defined it. For a later public name it is the public one, such as `solvers.solve_top`.
"""

import importlib
import sys
from functools import cache, reduce
from typing import Any

Name = tuple[str, str]  # A module, and a qualified name in it.

_PUBLIC_MODULES = ("solvers", "pipeline", "solvers.kit")

# Each row has a lasting module, the module that offers the things today, and their names. "old=new" is a thing that
# has another name today. The first column must never change. The second is a public module wherever there is one.
# Any other has to follow its code, and a test fails until it does.
_PLACES = [
    ("pipeline._instances.instance", "pipeline", "Instance"),
    ("pipeline._instances.read", "pipeline", "read"),
    ("pipeline._results", "pipeline", "Results load"),
    ("pipeline._run", "pipeline", "run"),
    ("pipeline._tune.tune", "pipeline", "tune"),
    ("solvers._conformance", "solvers", "check_solver"),
    ("solvers._errors", "solvers", "InfeasibleError InputError"),
    ("solvers._problems.dkp", "solvers", "DiscountedKnapsack"),
    ("solvers._problems.kp01", "solvers", "Knapsack"),
    ("solvers._problems.mkp", "solvers", "MultidimensionalKnapsack"),
    ("solvers._problems.rules", "solvers", "KnapsackWithRules"),
    ("solvers._proof", "solvers", "Proof"),
    ("solvers._registry", "solvers", "solver"),
    ("solvers._search", "solvers", "Search"),
    ("solvers._solution", "solvers", "Solution"),
    ("solvers._solve", "solvers", "solve solve_many"),
    ("solvers._split", "solvers", "Split"),
    ("solvers._kernels.arrays", "solvers.kit", "copy fill total"),
    ("solvers._kernels.compile", "solvers.kit", "inline kernel step"),
    ("solvers._kernels.operators", "solvers.kit", "in_layout_order in_problem_order lay_out profit_of repair"),
    ("solvers._kernels.random", "solvers.kit", "_hashed=hashed below hashed_uniform new_stream next_word"),
    ("solvers._kernels.random", "solvers.kit", "random_bits uniform"),
    ("solvers._kernels.tally", "solvers.kit", "Tally count new_tally slices spent"),
    ("solvers._kernels.variation", "solvers.kit", "cross_at_points cross_uniformly mutate"),
    ("solvers._problems.kp01.repair", "solvers.kit", "add drop drop_at_random"),
    # These are private, but public functions return them, or a pickle needs them.
    ("pipeline._origins.functions", "pipeline._plugins.functions", "_by_name _cached _compiled_anew"),
    ("pipeline._plugins.functions", "pipeline._plugins.functions", "_cached_property"),
    ("solvers._problems.custom.definition", "solvers._problems.custom.definition", "CompiledMethod"),
    ("solvers._budget", "solvers._runs.budget", "Budget"),
    ("solvers._kernels.compile", "solvers._kernels.compile", "_Step"),
    ("solvers._problems.base", "solvers._problems.linear", "Row"),
    ("solvers._problems.dkp.layout", "solvers._problems.dkp.layout", "Groups"),
    ("solvers._problems.kp01.layout", "solvers._problems.kp01.layout", "Items"),
    ("solvers._problems.mkp.layout", "solvers._problems.mkp.layout", "Resources"),
    ("solvers._problems.use", "solvers._problems.use", "Use"),
    ("solvers._registry", "solvers._runs.registry", "Solver"),
]
TODAY: dict[Name, Name] = {
    (lasting, entry.partition("=")[0]): (today, entry.rpartition("=")[2])
    for lasting, today, entries in _PLACES
    for entry in entries.split()
}


def find(module: str, name: str) -> Any:
    """Return the thing that has this lasting name, or else this ordinary one."""
    outer, *inner = name.split(".")
    module, outer = TODAY.get((module, outer), (module, outer))
    return reduce(getattr, [outer, *inner], importlib.import_module(module))


def _place_of(thing: Any) -> Name:
    return getattr(thing, "__module__", ""), getattr(thing, "__qualname__", "")


@cache
def lasting_name(module: str, name: str) -> Name | None:
    """Return the lasting name of what is defined in this place, or None if it has none."""
    if str(module).partition(".")[0] not in _PUBLIC_MODULES:
        return None
    outer, dot, inner = name.partition(".")
    # Only things of the same name are looked at, since some take a second to import.
    for lasting, today in TODAY.items():
        if outer in (lasting[1], today[1]) and _place_of(find(*lasting)) == (module, outer):
            return lasting[0], lasting[1] + dot + inner
    for public in _PUBLIC_MODULES:
        is_loaded = public in sys.modules
        if is_loaded and outer in sys.modules[public].__all__ and _place_of(find(public, outer)) == (module, outer):
            return public, name
    return None
