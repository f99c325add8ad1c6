"""Solving problems in this process."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Protocol

from solvers._checks.recheck import find_fault
from solvers._common import clock
from solvers._common.errors import InputError, InputWarning, InvalidSelectionError, ProblemError, ProblemFault
from solvers._exact.choose import MOST_BATCH_ITEMS, exact, suits_batch_kernel, suits_copies_kernel
from solvers._problems import PROBLEMS, Knapsack, Problem
from solvers._problems.custom.adapter import UserProblem, as_problem
from solvers._problems.custom.definition import CustomProblem
from solvers._problems.reduction import Reduction
from solvers._runs.budget import Allowance
from solvers._runs.first_calls import without_waiting
from solvers._runs.ledger import Ledger
from solvers._runs.parameters import resolve
from solvers._runs.registry import Solver, find
from solvers._runs.run import run
from solvers._runs.search import Search
from solvers._runs.solution import Solution, from_outcome

_QUICK = "solvers._runs.quick"
_NO_LIMITS = Allowance()
# The text never varies, so that Python shows it once for a call in a loop.
_ROUNDED = (
    "some numbers have too many digits for 64-bit integers and were rounded, so a proof holds for the rounded numbers; "
    "Solution.rounding says which. Round them yourself to avoid this"
)


class HasProblem(Protocol):
    """Anything that holds a problem, as `pipeline.Instance` does."""

    @property
    def problem(self) -> Problem: ...


def _problem_of(given: Problem | CustomProblem | HasProblem) -> Problem:
    if type(given) is Knapsack:  # an abstract class is slow to ask
        return given
    problem = as_problem(given if isinstance(given, CustomProblem) else getattr(given, "problem", given))
    if isinstance(problem, Problem):
        return problem
    names = ", ".join(each.__name__ for each in PROBLEMS.values())
    hint = "; pipeline.read returns a list, so give one of its instances" if isinstance(given, list) else ""
    raise InputError(f"expected a {names}, CustomProblem or Instance, not {type(given).__name__}{hint}")


def accepted(given: Problem | CustomProblem | HasProblem) -> Problem:
    """Return the problem that a public function was given, and warn its caller if numbers were rounded."""
    problem = _problem_of(given)
    if problem.rounding:
        warnings.warn(_ROUNDED, InputWarning, stacklevel=3)
    return problem


def _refusal(solver: str, problem: Problem) -> str:
    if rules := problem.rules_in_words():
        return f"solver {solver!r} cannot honour these rules together: {', '.join(rules)}. Use the solver 'exact'"
    if isinstance(problem, UserProblem):
        return (
            f"solver {solver!r} does not solve the problem {problem.kind!r}; use ga, vrea, bpso, bpsog or a solver of "
            "your own"
        )
    return f"solver {solver!r} does not solve {type(problem).__name__} problems"


class SolveRequest:
    """How to solve: the arguments of `solve`, checked."""

    def __init__(
        self, solver: Solver, params: Mapping[str, Any] | None, seed: int, evaluations: Any, time: Any, memory: Any
    ) -> None:
        solver.check_installed()
        if seed < 0:
            raise InputError(f"the seed is {seed}; it must not be negative")
        self.solver = solver
        self.params = params or {}
        self._seed = seed
        is_limited = evaluations is not None or time is not None or memory is not None
        self._allowance = Allowance.parse(evaluations, time, memory) if is_limited else _NO_LIMITS

    def solve(self, problem: Any) -> Solution:
        """Give what `run` gives. For `exact`, take the shortest way, and do not wait to compile for a small problem."""
        if suits_batch_kernel(self.solver, self.params, problem):
            return without_waiting(len(problem.profits), clock.imported(_QUICK).solve_one, problem, self.finish)
        if suits_copies_kernel(self.solver, self.params, problem):
            return without_waiting(len(problem.profits), clock.imported(_QUICK).solve_copies, problem, self.finish)
        if self.solver.function is exact:
            return without_waiting(problem.data_size, self.run, problem)
        return self.run(problem)

    def run(self, problem: Problem, on_start: Callable[[Ledger, Reduction], None] | None = None) -> Solution:
        if not problem.suits([each.kind for each in self.solver.problems]):
            raise InputError(_refusal(self.solver.name, problem))
        return self._run(self.solver, resolve(self.solver.function, self.params, problem), problem, on_start)

    def finish(self, problem: Problem, function: Callable[[Problem, Search], None], seconds: float) -> Solution:
        """Run a function that goes on with what the solver began."""
        solver = replace(self.solver, function=function)
        return self._run(solver, {}, problem, lambda search, _: search.add_seconds(seconds))

    def _run(
        self,
        solver: Solver,
        parameters: Mapping[str, Any],
        problem: Problem,
        on_start: Callable[[Ledger, Reduction], None] | None,
    ) -> Solution:
        outcome = run(solver, problem.reduce(), parameters, self._allowance.on(problem), self._seed, on_start=on_start)
        if fault := find_fault(problem, outcome.answer, outcome.profit, outcome.bound):
            if isinstance(fault, ProblemFault):
                raise ProblemError(fault)
            raise InvalidSelectionError(f"solver {solver.name!r}: {fault}")
        return from_outcome(solver.name, problem, outcome)


def solve(
    problem: Problem | CustomProblem | HasProblem,
    solver: str | Callable[..., Any] = "exact",
    *,
    params: Mapping[str, Any] | None = None,
    seed: int = 0,
    evaluations: int | str | None = None,
    time_limit: float | str | None = None,
    memory: int | str | None = None,
) -> Solution:
    """Solve one problem in this process, and recheck the answer.

    Solvers are compiled on first use, and the code is kept. `exact` does not wait for that on a small problem. It runs
    the same code in Python, with the same selection, until that has taken a second in all, and then compiles it.

    Args:
        problem: A problem, or an `Instance` from `pipeline.read`.
        solver: The name of a solver, or a function that `solver` has decorated.
        params: Values for the solver's parameters.
        seed: The seed of a stochastic solver.
        evaluations: The most evaluations, as a number or as a size such as "100*items".
        time_limit: The most time, in seconds or as a text such as "500ms" or "5m".
        memory: The most memory for tables and states, in bytes or as a text such as "4GiB".

    Returns:
        The best selection that was found. Its `optimal` says whether it is proved to be the best. If numbers were
        rounded to fit 64 bits, there is also an `InputWarning`.

    Raises:
        InputError: An argument is wrong, or the solver does not take this type of problem.
        InfeasibleError: No selection meets the rules.
        TimeoutError: The run ended with no selection found and none ruled out.

    Example:
        >>> from solvers import Knapsack, solve
        >>> best = solve(Knapsack([9, 11, 13], [6, 5, 9], 14), time_limit="10s")
        >>> best.selected, best.profit, best.optimal
        ([1, 2], 24, True)
    """
    problem = accepted(problem)
    request = SolveRequest(find(solver), params, seed, evaluations, time_limit, memory)
    return request.solve(problem)


def solve_many(
    problems: Iterable[Problem | CustomProblem | HasProblem],
    solver: str | Callable[..., Any] = "exact",
    *,
    params: Mapping[str, Any] | None = None,
    seed: int = 0,
    evaluations: int | str | None = None,
    time_limit: float | str | None = None,
    memory: int | str | None = None,
) -> list[Solution]:
    """Solve many problems in this process.

    `exact` takes 0-1 problems in compiled batches, and shares the `seconds` of a batch evenly among its solutions.

    Args:
        problems: The problems or instances.
        solver: As for `solve`.
        params: As for `solve`.
        seed: The seed for each problem.
        evaluations: The most evaluations for each problem.
        time_limit: The most time for each problem.
        memory: The most memory for each problem.

    Returns:
        What `solve` gives for each problem, in the same order.

    Raises:
        Exception: Whatever `solve` raises, with a note that says which problem it came from.

    Example:
        >>> from solvers import Knapsack, solve_many
        >>> [best.profit for best in solve_many(Knapsack([9, 11, 13], [6, 5, 9], room) for room in (5, 11, 14))]
        [11, 20, 24]
    """
    request = SolveRequest(find(solver), params, seed, evaluations, time_limit, memory)
    solutions: dict[int, Solution] = {}
    quick: dict[int, Problem] = {}
    for place, given in enumerate(problems):
        try:
            problem = accepted(given)
            if suits_batch_kernel(request.solver, request.params, problem):
                quick[place] = problem
            else:
                solutions[place] = request.solve(problem)
        except Exception as error:
            error.add_note(f"This is problem {place}, counting from 0.")
            raise
    for places in _batches(quick):
        batch = [quick[place] for place in places]
        size = sum(problem.size for problem in batch)
        found = without_waiting(size, clock.imported(_QUICK).solve_all, batch, request.finish)
        solutions.update(zip(places, found, strict=True))
    return [solutions[place] for place in range(len(solutions))]


def _batches(problems: Mapping[int, Problem]) -> Iterator[list[int]]:
    """Yield batches that are small enough for the processor's cache, and for Ctrl-C to act between them."""
    places = []
    items = 0
    for place, problem in problems.items():
        places.append(place)
        items += problem.size + 1
        if items >= MOST_BATCH_ITEMS:
            yield places
            places = []
            items = 0
    if places:
        yield places
