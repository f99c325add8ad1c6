"""`exact` for any mix of rules."""

from solvers._common.errors import UndecidedError
from solvers._exact.rules.optimise import Optimiser, Prepared
from solvers._exact.rules.shortcuts import try_other_engines
from solvers._problems.rules.forms import Bundled
from solvers._runs.search import Search


def solve(problem: Bundled, search: Search) -> None:
    def seconds_left() -> float:
        return search.seconds_left

    def report(optimiser: Optimiser) -> None:
        if optimiser.best is not None and prepared.whole_profit(optimiser.wanted - 1) > search.profit_to_beat:
            search.submit(problem.bundles.selection(prepared.whole_counts(optimiser.best)))
        search.prove(prepared.whole_profit(optimiser.bound))
        search.record(bound_by=optimiser.bound_by)

    prepared = Prepared(problem.whole, seconds_left)
    if not prepared.is_infeasible:
        optimiser = Optimiser(prepared, seconds_left, report)
        optimiser.run(try_other_engines)
        if optimiser.best is not None:
            return
        if not optimiser.is_settled:
            raise UndecidedError("no selection that meets the rules was found, and none is ruled out; allow more time")
    search.prove(-1)
