"""OR-Tools' CP-SAT, which reasons in integers, run on one thread so that it can be stopped and repeated.

This uses the compiled layer below `cp_model`, because `cp_model` imports pandas and builds models slowly.
"""

import queue
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from typing import Any, NamedTuple, TypeVar

import numpy as np

from solvers._common import clock
from solvers._common.errors import InputError
from solvers._common.numbers import Integers

SecondsLeft = Callable[[], float]
LinearRow = tuple[list[int], list[int], int | None, int | None]  # variables, coefficients, least and most total
T = TypeVar("T")

_POLL_SECONDS = 0.02
_LOWEST = -(2**63)
_HIGHEST = 2**63 - 1
_STEPS_PER_CLOCK_CHECK = 1024
_SETTINGS = {
    "num_workers": 1,
    "absolute_gap_limit": 0.0,
    "catch_sigint_signal": False,
    # The presolve of OR-Tools 9.15 can remove the optimum when coefficients are large, which gives a false proof. It
    # also takes quadratic time on a long row, and cannot be stopped meanwhile.
    "cp_model_presolve": False,
}


class Result(NamedTuple):
    best: Integers | None
    bound: int | None  # No solution is worth more. It is None if the search stopped before it had a bound.
    is_complete: bool  # Then `best` is optimal, or there is no solution.
    work: float = 0.0  # CP-SAT's deterministic time, which is of the order of seconds.


def interruptibly(
    work: Callable[[Callable[[Any], None]], T],
    stop: Callable[[], Any],
    seconds_left: SecondsLeft,
    on_message: Callable[[Any], Any] = lambda _: None,
) -> T:
    """Run compiled code in a thread, so that this thread can react to Ctrl-C and to a deadline that moves.

    `work` gets a function that sends messages to `on_message`. The thread has ended when this returns or raises.
    """
    result: Future[T] = Future()
    messages: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def perform() -> None:
        try:
            result.set_result(work(messages.put))
        except BaseException as error:
            result.set_exception(error)
        messages.put(result)

    thread = threading.Thread(target=perform, daemon=True)
    thread.start()
    try:
        while True:
            try:
                message = messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                message = None
            if message is result:
                return result.result()
            if message is not None:
                on_message(message)
            if seconds_left() <= 0:
                stop()
    finally:
        while not result.done():  # A request to stop is lost if it comes before the solver has started.
            stop()
            thread.join(_POLL_SECONDS)
        thread.join()


class Program:
    """Whole numbers `0 <= x <= most`, linear rows on them, and a profit to maximise.

    In each row and in the profit, the absolute values of the terms must add up to less than 2^62.
    """

    def __init__(self, profits: Integers, most: Integers, rows: Iterable[LinearRow], seconds_left: SecondsLeft) -> None:
        self._sat = clock.imported("ortools.sat.python.cp_model_helper")
        self._model = self._sat.CpModelProto()
        self._profits = profits
        self._seconds_left = seconds_left
        self._is_built = self._build(most, rows)

    def _build(self, most: Integers, rows: Iterable[LinearRow]) -> bool:
        """Return False if the time ran out first."""
        variables = self._model.variables
        for step, end in enumerate(most.tolist()):
            if step % _STEPS_PER_CLOCK_CHECK == 0 and self._seconds_left() <= 0:
                return False
            variables.add().domain.extend([0, end])
        for step, row in enumerate(rows):
            if (
                step % _STEPS_PER_CLOCK_CHECK == 0 or len(row[0]) > _STEPS_PER_CLOCK_CHECK
            ) and self._seconds_left() <= 0:
                return False
            self._add(row)
        return True

    def _add(self, row: LinearRow) -> None:
        variables, coefficients, low, high = row
        linear = self._model.constraints.add().linear
        linear.vars.extend(variables)
        linear.coeffs.extend(coefficients)
        linear.domain.extend([_LOWEST if low is None else low, _HIGHEST if high is None else high])

    def maximise(
        self,
        on_solution: Callable[[Integers], Any] | None = None,
        at_least: int | None = None,
        hint: Integers | None = None,
        most_work: float | None = None,
        **parameters: Any,
    ) -> Result:
        """Find the best solution that is worth `at_least`, and pass each better one to `on_solution` on the way.

        Without a deadline, the result is the same on every run. `parameters` are those of CP-SAT.
        """
        objective = self._model.objective
        used = np.flatnonzero(self._profits)
        objective.vars.extend(used.tolist())
        objective.coeffs.extend((-self._profits[used]).tolist())  # CP-SAT minimises.
        if at_least is not None:
            objective.domain.extend([_LOWEST, -at_least])
        if hint is not None:
            self._model.solution_hint.vars.extend(list(range(len(hint))))
            self._model.solution_hint.values.extend(hint.tolist())
        return self._solve(on_solution, most_work, parameters)

    def list_all(
        self, on_solution: Callable[[Integers], Any], most_work: float | None = None, **parameters: Any
    ) -> Result:
        """Pass every solution to `on_solution`, whatever its profit. The listing ends early once that returns True."""
        return self._solve(on_solution, most_work, {"enumerate_all_solutions": True, **parameters})

    def _solve(
        self, on_solution: Callable[[Integers], Any] | None, most_work: float | None, parameters: dict[str, Any]
    ) -> Result:
        if not self._is_built or self._seconds_left() <= 0:
            return Result(None, None, False)
        sat = self._sat
        settings = sat.SatParameters()
        limits = {} if most_work is None else {"max_deterministic_time": most_work}
        for name, value in (parameters | limits | _SETTINGS).items():
            setattr(settings, name, value)
        solver = sat.SolveWrapper()
        solver.set_parameters(settings)

        def work(send: Callable[[Any], None]) -> Any:
            class Listener(sat.SolutionCallback):  # type: ignore[name-defined]
                def OnSolutionCallback(self) -> None:  # noqa: N802
                    send(list(self.Response().solution))

            listener = Listener()
            if on_solution:
                solver.add_solution_callback(listener)
            return solver.solve(self._model)

        def receive(solution: list[int]) -> None:
            if on_solution and on_solution(np.array(solution, np.int64)) is True:
                solver.stop_search()

        return self._result(interruptibly(work, solver.stop_search, self._seconds_left, receive))

    def _result(self, response: Any) -> Result:
        status = response.status.name
        work = response.deterministic_time
        if status == "MODEL_INVALID":
            reason = response.solution_info.partition(":")[0]
            raise InputError(f"the numbers are too large for CP-SAT ({reason}); use larger units or smaller quantities")
        if status == "INFEASIBLE":
            return Result(None, None, True, work)
        best = None if status == "UNKNOWN" else np.array(list(response.solution), np.int64)
        if status == "OPTIMAL" and best is not None:
            return Result(best, int(self._profits.dot(best)), True, work)
        # Only the inner bound is an integer. It is left at 0 when the search stops before it has one.
        return Result(best, -response.inner_objective_lower_bound or None, False, work)
