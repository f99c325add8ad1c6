"""The first calls from Python: the interpreter, the change to compiled code, and what is said about compiling."""

import io
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

from pipeline._instances.generators import PISINGER_CLASSES, pisinger
from solvers import DiscountedKnapsack, Knapsack, KnapsackWithRules, MultidimensionalKnapsack, MultipleKnapsack, solve
from solvers._common import clock
from solvers._kernels import notice
from solvers._kernels.interpreter import Interpreter
from solvers._runs import ahead, first_calls, quick
from tests.exact.helpers import kernels_in
from tests.exact.test_quick import untimed


def small_problems(seed):
    """Small numbers give many ties, and large ones would show an overflow."""
    rng = np.random.default_rng(seed)
    below = (4, 30, 1000, 2**56)[seed % 4]
    profits, weights, volumes = rng.integers(1, below, (3, 12))
    if seed % 3 == 0:
        profits = weights + below // 4
    capacity = int(weights.sum()) // 3
    items = {"profit": profits, "weight": weights, "group": np.arange(12) // 3}
    yield Knapsack(profits, weights, capacity)
    yield DiscountedKnapsack(profits, weights, capacity // 2)
    yield KnapsackWithRules(items, limit=f"weight<={capacity}", quantity=3)
    yield KnapsackWithRules(items, limit=f"weight<={capacity // 2}", per="group<=1")
    yield MultidimensionalKnapsack(profits, [weights, volumes], [capacity, int(volumes.sum()) // 3])
    yield MultipleKnapsack(profits, weights, [capacity // 2, capacity // 3, capacity])


@pytest.fixture
def interpret(monkeypatch):
    """Gives a `solve` that acts as if no kernel had been compiled, and that has so many seconds for the interpreter."""

    def solve_uncompiled(problem, seconds=60.0):
        interpreter = Interpreter(seconds)

        def dispatch(kernel):
            return lambda *given: interpreter.call(kernel, *given) if Interpreter.active.get() else kernel(*given)

        with monkeypatch.context() as patch:
            for module in [each for name, each in sys.modules.items() if name.startswith("solvers._")]:
                for name, kernel in kernels_in(module).items():
                    wrapper = dispatch(kernel)
                    wrapper.py_func = kernel.py_func
                    patch.setattr(module, name, wrapper)
            patch.setattr(quick, "_entries", [])
            patch.setattr(first_calls, "_interpreter", interpreter)
            return solve(problem), interpreter

    return solve_uncompiled


def test_the_interpreter_gives_what_compiled_code_gives(interpret, monkeypatch):
    monkeypatch.setattr(first_calls, "_interpreter", Interpreter(0.0))
    problems = [each for seed in range(24) for each in small_problems(seed)]
    problems += [pisinger(30, 0, kind, n=40, r=100).problem for kind in PISINGER_CLASSES]
    problems.append(Knapsack([3] * 700, [2] * 699 + [5000], 1001))  # More items are taken than a byte can count.
    for problem in problems:
        wanted = solve(problem)
        found, interpreter = interpret(problem)
        assert 0 < interpreter.seconds_left < 60 or wanted.stop_reason == "trivial"
        assert untimed(found) == untimed(wanted)


def test_a_call_that_takes_too_long_compiles_its_engine_and_starts_again(interpret, monkeypatch):
    engines = []
    monkeypatch.setattr(ahead, "compile_engine_of", engines.append)
    problem = pisinger(30, 0, "strongly", n=1000, r=1000).problem
    found, interpreter = interpret(problem, seconds=0.002)
    assert (engines, interpreter.seconds_left, clock.is_paused()) == (["solvers._exact.small.batch"], 0, False)
    assert untimed(found) == untimed(solve(problem))


def test_small_problems_of_every_type_compile_nothing_in_a_new_process(tmp_path):
    program = (
        "from tests.exact.test_first_calls import *\n"
        "first_calls._interpreter.seconds_left = 60\n"
        "print([solve(problem).selected for problem in small_problems(2)])"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True, check=True)
    assert done.stdout == f"{[solve(problem).selected for problem in small_problems(2)]}\n"
    assert (done.stderr, list(tmp_path.iterdir())) == ("", [])


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.mark.parametrize(
    ("stream", "module", "is_worker", "said"),
    [
        (Terminal, "solvers._exact.groups", False, "The code is kept"),
        (Notebook, "solvers._exact.groups", False, "The code is kept"),
        (Terminal, "my_problem", False, "your own functions"),
        (Terminal, "solvers._exact.groups", True, None),
        (io.StringIO, "solvers._exact.groups", False, None),
    ],
)
def test_a_long_compile_is_mentioned_once_to_a_person(monkeypatch, stream, module, is_worker, said):
    time = SimpleNamespace(now=0.0)
    monkeypatch.setattr(notice, "perf_counter", lambda: time.now)
    monkeypatch.setattr(notice, "_is_called_by_us", lambda: True)
    monkeypatch.setattr(notice.CompileNotice, "is_wanted", not is_worker)
    monkeypatch.setattr(sys, "stderr", stream())
    speaker = notice.CompileNotice(patience=0.5)
    lines = []
    for _ in range(3):
        speaker.begin(module)
        time.now += 0.3
        speaker.speak_if_due()
        speaker.end()
        lines.append(sys.stderr.getvalue().count("\n"))
    assert lines == ([0, 1, 1] if said else [0, 0, 0])
    assert (said or "") in sys.stderr.getvalue()


def test_a_compile_that_no_solver_waits_for_is_not_mentioned(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    speaker = notice.CompileNotice(patience=0.0)
    speaker.begin("my_script")
    speaker.speak_if_due()
    assert sys.stderr.getvalue() == ""
