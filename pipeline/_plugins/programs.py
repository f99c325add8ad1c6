"""Any program as a solver. The protocol is in docs/writing-a-solver.md."""

import math
import subprocess
from typing import Any

from pipeline._common.platform import describe_exit, tied_to_us
from solvers import CustomProblem, MultipleKnapsack, Search
from solvers._common.errors import InvalidSelectionError
from solvers._problems import PROBLEMS, Problem
from solvers._problems.custom.adapter import as_problem
from solvers._runs.ledger import Ledger
from solvers._runs.registry import Solver
from solvers._runs.search import UNLIMITED


class ProgramCrashedError(Exception):
    pass


def _arguments(command: tuple[str, ...], search: Search) -> list[str]:
    limits = {
        "{seed}": search.seed,
        "{time}": search.budget.seconds or 0,
        "{evaluations}": search.evaluations_left if search.evaluations_left < UNLIMITED else 0,
    }
    arguments = list(command)
    for placeholder, value in limits.items():
        arguments = [argument.replace(placeholder, str(value)) for argument in arguments]
    return arguments


def _knapsacks(answer: dict[str, Any], problem: MultipleKnapsack) -> list[int]:
    knapsacks = answer.get("assigned", [])
    if len(knapsacks) != len(answer["selected"]) or not all(0 <= each < problem.knapsacks for each in knapsacks):
        raise InvalidSelectionError(
            f"an `assigned` line must give a knapsack from 0 to {problem.knapsacks - 1} for each item of `selected`"
        )
    return knapsacks


def _read_answer(output: str, problem: Problem, search: Ledger) -> None:
    answer: dict[str, Any] = {}
    for key, *words in filter(None, map(str.split, output.splitlines())):
        try:
            if key in ("selected", "assigned"):
                answer[key] = [int(word) for word in words]
            elif key == "optimal" and not words:
                answer[key] = True
            elif key in ("seconds", "bound", "evaluations") and len(words) == 1:
                answer[key] = float(words[0]) if key == "seconds" else int(words[0])
                if not 0 <= answer[key] < UNLIMITED:
                    raise ValueError
        except ValueError:
            raise InvalidSelectionError(f"the program printed {' '.join([key, *words])!r:.80}") from None

    positions = answer.get("selected")
    if positions is None:
        raise InvalidSelectionError(f"the program printed no `selected` line, only {output[-200:]!r}")
    if len(set(positions)) < len(positions) or not all(0 <= position < problem.size for position in positions):
        raise InvalidSelectionError(f"`selected` must list distinct positions from 0 to {problem.size - 1}")
    search.use_reported(answer.get("evaluations", 0), answer.get("seconds"))
    if search.evaluations > (search.budget.evaluations or math.inf):
        raise InvalidSelectionError(f"the program made {search.evaluations} evaluations, more than its budget")
    selection = search.best
    selection[positions] = _knapsacks(answer, problem) if isinstance(problem, MultipleKnapsack) else True
    search.submit(selection, optimal="optimal" in answer, bound=answer.get("bound"))


def program_solver(name: str, command: tuple[str, ...], folder: str, stochastic: bool) -> Solver:
    def call(problem: Problem, search: Ledger) -> None:
        finished = subprocess.run(
            _arguments(command, search),
            input=as_problem(problem).as_input(),
            capture_output=True,
            text=True,
            errors="replace",
            cwd=folder,
            **tied_to_us(),
        )
        if finished.returncode:
            kind = ProgramCrashedError if finished.returncode < 0 else ChildProcessError
            raise kind(f"{command[0]} {describe_exit(finished.returncode)}: {finished.stderr[-500:].strip()}")
        _read_answer(finished.stdout, problem, search)

    return Solver(name, call, (*PROBLEMS.values(), CustomProblem), stochastic=stochastic)
