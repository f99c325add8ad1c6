"""Which engine solves which problem. Each is imported when it is needed, as Numba alone takes half a second."""

from solvers._common import clock
from solvers._problems import DiscountedKnapsack, Knapsack, KnapsackWithRules, MultidimensionalKnapsack, Problem
from solvers._problems.rules.forms import MULTIDIMENSIONAL, Bundled
from solvers._runs.registry import built_in
from solvers._runs.search import Search


@built_in(
    "exact",
    Knapsack,
    DiscountedKnapsack,
    MultidimensionalKnapsack,
    KnapsackWithRules,
    stochastic=False,
    exact=True,
    citation="after Pisinger (1995, 1997) and Martello, Pisinger, Toth (1999)",
)
def exact(problem: Problem, search: Search) -> object:
    """Prove the optimum with an expanding core; at a limit, give the best selection and an upper bound."""
    if isinstance(problem, Bundled):
        return clock.imported("solvers._exact.rules.solver").solve(problem, search)
    strategy = clock.imported("solvers._exact.core.strategy")
    if isinstance(problem, MultidimensionalKnapsack):
        search.record(engine=MULTIDIMENSIONAL)
        return clock.imported("solvers._exact.multidimensional.solver").solve(
            problem, search, strategy.with_one_capacity
        )
    if isinstance(problem, Knapsack):
        return strategy.with_one_capacity(problem, search)
    return strategy.with_groups(problem, search)
