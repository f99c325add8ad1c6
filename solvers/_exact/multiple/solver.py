"""The order of the work: a greedy assignment, the surrogate problem, and then the tree in turns with subproblems."""

import math

from solvers._exact.core.nested import solve_nested
from solvers._exact.multiple.packing import pack, repaired
from solvers._exact.multiple.progress import Flags, Progress
from solvers._exact.multiple.subproblems import improve_some_knapsacks
from solvers._exact.multiple.tree import BranchAndPrice, bytes_needed
from solvers._problems import MultipleKnapsack
from solvers._runs.search import Search

_DEFAULT_MEMORY = 2**31
_FIRST_EFFORT = 6.0  # The first selection gets so many times the usual work of packing, since it would end the search.
_MOST_TREE_ITEMS = 1000  # With more, the LP takes too long.
_FEWEST_KNAPSACKS = 25  # With fewer, a subproblem is not much smaller than the problem.
_SUBPROBLEM_SHARE = 0.25
_LAST_WORK = 5.0  # Without a tree and without a time limit, the subproblems end after this much work.


def solve(problem: MultipleKnapsack, search: Search) -> None:
    """Solve a reduced problem."""
    progress = Progress(problem.profits, problem.weights, problem.capacities, search, search.submit)
    progress.offer(repaired(progress, progress.assignment))
    selection, bound = solve_nested(
        progress.profits, progress.weights, progress.total_capacity, search, search.seconds_left / 2
    )
    progress.limit(bound)
    search.prove(progress.bound)
    _pack_surrogate(progress, selection)
    has_tree = problem.size <= _MOST_TREE_ITEMS
    if has_tree and not progress.is_over:
        _search_tree(progress)
    last_work = math.inf if search.budget.seconds else progress.work + _LAST_WORK
    while not progress.is_over and progress.work < last_work:
        improve_some_knapsacks(progress)
    search.prove(max(progress.bound, progress.best))
    if not progress.is_over:
        search.stopped_by("memory" if has_tree else "iterations")


def _pack_surrogate(progress: Progress, selection: Flags) -> None:
    """Pack the surrogate problem's selection, or else that for an ever smaller capacity, which is easier to pack."""
    effort = _FIRST_EFFORT
    spare = 1 + (int(progress.weights[-1]) >> 24)
    while progress.profits.dot(selection) >= progress.needed and not progress.is_over:
        if pack(progress, selection, effort):
            return
        effort = 1.0
        spare *= 4
        capacity = max(0, progress.total_capacity - spare)
        selection, _ = solve_nested(progress.profits, progress.weights, capacity, progress.search, 0)


def _search_tree(progress: Progress) -> None:
    """Search until the run is over, or the open nodes fill the memory."""
    search = progress.search
    memory = (search.budget.memory or _DEFAULT_MEMORY) // 2
    if bytes_needed(progress, 0) > memory:
        return
    tree = BranchAndPrice(progress)
    share = _SUBPROBLEM_SHARE if len(progress.capacities) >= _FEWEST_KNAPSACKS else 0.0
    subproblem_work = 0.0
    for _ in tree.steps():
        search.prove(max(progress.bound, progress.best))
        while subproblem_work < share * (progress.work - 1) and not progress.is_over:
            before = progress.work
            improve_some_knapsacks(progress)
            subproblem_work += progress.work - before
        if progress.is_over or bytes_needed(progress, tree.open_nodes) > memory:
            break
    search.record(nodes=tree.nodes)
