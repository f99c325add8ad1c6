"""Other people's exact solvers, to compare with. Each uses one thread. HiGHS needs the `peers` extra."""

import importlib
import math
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from solvers._common import clock
from solvers._problems import DiscountedKnapsack, Knapsack, LinearProblem, MultidimensionalKnapsack, MultipleKnapsack
from solvers._problems.linear import Row
from solvers._runs.registry import built_in
from solvers._runs.search import Search

_HIGHS_LIMIT = 10**15  # HiGHS rejects a coefficient of this size
_COARSE_BITS = 40
_MOST_CUTS = 20
_LARGEST_PRESOLVED = 2**31  # Where a product of two numbers overflows, the presolve of CP-SAT can lose the optimum.


def _load(module: str) -> Any:
    try:
        with clock.paused():
            return importlib.import_module(module)
    except ImportError as error:
        if "symbol" not in str(error).lower():
            raise
        raise ImportError(
            f"{module} cannot be loaded: OR-Tools and highspy each bring a HiGHS, and these versions clash in one "
            "process; pip install --upgrade 'highspy>=1.16.1'"
        ) from None


def _branch_and_bound(problem: LinearProblem, search: Search) -> None:
    knapsack_solver = _load("ortools.algorithms.python.knapsack_solver")
    kind = knapsack_solver.SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER
    peer = knapsack_solver.KnapsackSolver(kind, "knapsack")
    rows = list(problem.rows())
    peer.init(problem.profits.tolist(), [row.coefficients.tolist() for row in rows], [row.limit for row in rows])
    peer.set_time_limit(max(0.0, search.seconds_left))
    peer.solve()
    selection = [peer.best_solution_contains(item) for item in range(problem.size)]
    # It sorts the items by their ratios as floats, and its bounds hold only if that order is the true one.
    is_sorted_exactly = int(problem.profits.max()) * int(problem.weights.max()) < 2**51
    search.submit(selection, optimal=peer.is_solution_optimal() and is_sorted_exactly)


def _cp_sat(problem: LinearProblem, search: Search) -> None:
    cp_model = _load("ortools.sat.python.cp_model")
    model = cp_model.CpModel()
    peer = cp_model.CpSolver()
    profits = problem.variable_profits()
    taken = [model.new_bool_var("") for _ in profits]
    for row in problem.rows():
        members = [taken[item] for item in row.items.tolist()]
        if len(members) < len(taken) and row.limit == 1 and (row.coefficients == 1).all():
            model.add_at_most_one(members)
        else:
            model.add(cp_model.LinearExpr.weighted_sum(members, row.coefficients.tolist()) <= row.limit)
    model.maximize(cp_model.LinearExpr.weighted_sum(taken, profits.tolist()))
    peer.parameters.num_workers = 1
    peer.parameters.absolute_gap_limit = 0
    largest = max(int(numbers.max(initial=0)) for numbers in (profits, problem.weights))
    peer.parameters.cp_model_presolve = largest < _LARGEST_PRESOLVED
    peer.parameters.catch_sigint_signal = False
    peer.parameters.max_time_in_seconds = max(0.0, search.seconds_left)
    status = peer.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(f"CP-SAT rejects the model: {model.validate():.200}")
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    values = np.array([found and peer.boolean_value(each) for each in taken])
    search.submit(problem.selection_of(values), optimal=status == cp_model.OPTIMAL)


@built_in(
    "ortools",
    Knapsack,
    DiscountedKnapsack,
    MultidimensionalKnapsack,
    MultipleKnapsack,
    stochastic=False,
    exact=True,
    citation="Google OR-Tools",
)
def ortools(problem: LinearProblem, search: Search, method: Literal["cp-sat", "branch-and-bound"] = "cp-sat") -> None:
    """OR-Tools: CP-SAT, or its knapsack branch and bound (not for the discounted or the multiple problem)."""
    if method == "cp-sat":
        _cp_sat(problem, search)
    elif not isinstance(problem, DiscountedKnapsack | MultipleKnapsack):
        _branch_and_bound(problem, search)
    else:
        raise ValueError(f"OR-Tools' branch and bound cannot solve the {problem.title} problem; use method = 'cp-sat'")


def _coarse(row: Row, round_up: bool) -> Row:
    """Return the row without the last bits of its numbers, if HiGHS would reject them."""
    largest = int(row.coefficients.max())
    if largest < _HIGHS_LIMIT:
        return row
    shift = largest.bit_length() - _COARSE_BITS
    coefficients = -(-row.coefficients >> shift) if round_up else row.coefficients >> shift
    return Row(row.items, coefficients, row.limit >> shift)


class _HighsModel:
    def __init__(self, problem: LinearProblem, rows: list[Row]) -> None:
        self._highspy = _load("highspy")
        self._peer = peer = self._highspy.Highs()
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_feasibility_tolerance": 1e-9}
        for name, value in options.items():
            self._check(peer.setOptionValue(name, value), name)
        size = problem.size
        columns = np.arange(size, dtype=np.int32)
        ones = np.ones(size)
        costs = -problem.profits.astype(np.float64)
        integers = np.full(size, self._highspy.HighsVarType.kInteger)
        self._check(peer.addVars(size, np.zeros(size), ones), "the items")
        self._check(peer.changeColsCost(size, columns, costs), "the profits")
        self._check(peer.changeColsIntegrality(size, columns, integers), "the items")
        limits = np.array([row.limit for row in rows], np.float64)
        starts = np.cumsum([0, *(len(row.items) for row in rows[:-1])], dtype=np.int32)
        items = np.concatenate([row.items for row in rows]).astype(np.int32)
        coefficients = np.concatenate([row.coefficients for row in rows]).astype(np.float64)
        status = peer.addRows(len(rows), np.zeros(len(rows)), limits, len(items), starts, items, coefficients)
        self._check(status, "the weights")

    def _check(self, status: Any, what: str) -> None:
        """HiGHS raises nothing: it would go on to solve a model without the part that it rejected."""
        if status == self._highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS rejects {what}")

    def rule_out(self, selection: NDArray[np.bool_]) -> None:
        taken = np.flatnonzero(selection).astype(np.int32)
        self._check(self._peer.addRow(0, len(taken) - 1, len(taken), taken, np.ones(len(taken))), "a cut")

    def solve(self, search: Search) -> tuple[NDArray[np.bool_], bool]:
        if math.isfinite(search.seconds_left):
            self._peer.setOptionValue("time_limit", max(0.0, search.seconds_left))
        self._peer.run()
        solution = self._peer.getSolution()
        if not solution.value_valid:
            return search.best, False
        is_optimal = self._peer.getModelStatus() == self._highspy.HighsModelStatus.kOptimal
        return np.array(solution.col_value) > 0.5, is_optimal


@built_in(
    "highs",
    Knapsack,
    DiscountedKnapsack,
    MultidimensionalKnapsack,
    stochastic=False,
    exact=True,
    guarantee="optimal, to floating-point tolerances",
    citation="Huangfu, Hall (2018)",
    requires="highspy",
)
def highs(problem: LinearProblem, search: Search) -> None:
    """The HiGHS mixed-integer solver, with no optimality gap allowed. It works in floats, so it proves nothing."""
    # Weights that are too large lose their last bits, which only lets more selections in. HiGHS's tolerance does
    # the same. So an answer that truly fits is kept, and one that does not is ruled out before another try.
    model = _HighsModel(problem, [_coarse(row, round_up=False) for row in problem.rows()])
    for _ in range(_MOST_CUTS):
        selection, optimal = model.solve(search)
        if not problem.violation(selection):
            search.submit(selection)
            search.record(claims_optimal=int(optimal))
            return
        model.rule_out(selection)
    # Too many selections are within rounding of the capacity. With weights rounded up, none overfills it.
    cautious = _HighsModel(problem, [_coarse(row, round_up=True) for row in problem.rows()])
    search.submit(cautious.solve(search)[0])
