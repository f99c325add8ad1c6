"""Problems of the user's own, in one process."""

import itertools
import time
from contextlib import suppress
from dataclasses import dataclass, make_dataclass
from functools import cached_property

import numba
import numpy as np
import pytest

from examples.quadratic import Quadratic
from examples.set_union import SetUnion
from solvers import CustomProblem, InputError, check_solver, solve, solver
from solvers._common.errors import InvalidSelectionError, ProblemError
from solvers._problems.custom import data
from tests.solvers.strategies import steps
from tests.support import SHARED, needs_shared

SOLVERS = ["ga", "vrea", "bpso", "bpsog"]
RNG = np.random.default_rng(0)
PAIRS = np.triu(RNG.integers(0, 50, (9, 9))), RNG.integers(1, 20, 9), 40


@dataclass(frozen=True)
class PlainQuadratic(Quadratic):
    evaluate = Quadratic.evaluate.dispatcher.py_func
    repair = Quadratic.repair.dispatcher.py_func


@dataclass(frozen=True)
class AtMost(CustomProblem):
    """It has no repair."""

    kind = "at-most"
    profits: np.ndarray
    most: int

    @property
    def size(self):
        return len(self.profits)

    def evaluate(self, selection):
        return self.profits[selection].sum() if selection.sum() <= self.most else -1


def varied(**members):
    return type("Varied", (AtMost,), members)(np.arange(1, 7), 3)


def optimum(problem):
    return max(problem.evaluate(np.array(bits)) for bits in itertools.product((False, True), repeat=problem.size))


@pytest.mark.parametrize("name", SOLVERS)
def test_compiled_and_plain_methods_give_the_same_run_and_reach_the_optimum(name):
    compiled, plain = (solve(kind(*PAIRS), name, evaluations=1500) for kind in (Quadratic, PlainQuadratic))
    assert (compiled.selected, steps(compiled)) == (plain.selected, steps(plain))
    assert (compiled.profit, compiled.evaluations, compiled.optimal) == (optimum(Quadratic(*PAIRS)), 1500, False)


def test_a_kernel_calls_compiled_methods_without_python(monkeypatch):
    from solvers._problems.custom.compiled import BoundMethod

    calls = []
    call = BoundMethod.__call__
    monkeypatch.setattr(BoundMethod, "__call__", lambda *arguments: calls.append(1) or call(*arguments))
    solve(Quadratic(*PAIRS), "ga", evaluations=1000)
    assert 0 < len(calls) < 20  # These are the final checks.


@pytest.mark.parametrize("name", SOLVERS)
def test_a_tight_problem_needs_no_repair(name):
    params = {"inertia": 1.0} if name == "bpso" else {}  # With the paper's inertia of 2, it hardly moves.
    assert solve(AtMost(np.arange(1, 31), 3), name, params=params, evaluations=3000).profit > 60


def test_without_a_repair_items_are_dropped_until_the_rest_are_feasible():
    @solver("dropper", problem=AtMost, stochastic=False)
    def dropper(problem, search):
        given = search.rng.random((50, problem.size)) < 0.2
        repaired = search.repair(given)
        assert (repaired <= given).all() and (repaired.sum(axis=1) == given.sum(axis=1).clip(max=4)).all()
        return repaired[0]

    solve(AtMost(np.arange(1, 31), 4), dropper)


def test_a_slow_evaluate_does_not_carry_a_generation_past_the_deadline():
    problem = varied(evaluate=lambda self, selection: time.sleep(0.01) or int(selection.sum()))
    found = solve(problem, "vrea", params={"population": 1000}, time_limit=0.05)
    assert found.stop_reason == "time" and 0 < found.evaluations < 10


def _scribble(self, selection):
    self.profits[0] = 9


def _rebind(self, selection):
    object.__setattr__(self, "most", self.most + 1)
    return 0


def _compiled_error(self, selection):
    if selection[0]:
        raise KeyError("the first")
    return 0


_counter = itertools.count()


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"evaluate": lambda self, selection: 1 // 0}, r"evaluate raised ZeroDivisionError.*line \d+"),
        ({"evaluate": _scribble}, "changes the problem's data"),
        ({"evaluate": _rebind}, "changes the problem's data"),
        ({"evaluate": lambda self, selection: next(_counter)}, "not deterministic"),
        ({"evaluate": lambda self, selection: 1.5}, "returned 1.5"),
        ({"evaluate": lambda self, selection: -2}, "returned -2"),
        ({"evaluate": lambda self, selection: 2**62}, "returned 4611"),
        ({"repair": lambda self, selection: None}, "repair returned None"),
        ({"repair": lambda self, selection: 2 * selection}, "repair returned array"),
        ({"evaluate": numba.njit(_compiled_error)}, "evaluate raised KeyError"),
        ({"evaluate": numba.njit(_scribble)}, "evaluate raised TypingError"),
    ],
)
def test_a_faulty_problem_is_blamed(members, message):
    with pytest.raises(ProblemError, match=f"the problem is at fault.*{message}"):
        solve(varied(**members), "ga", evaluations=200)


def test_a_solver_cannot_hide_the_problems_fault():
    @solver("hider", problem=CustomProblem, stochastic=False)
    def hider(problem, search):
        with suppress(Exception):
            search.evaluate(~search.best)
        return search.best

    with pytest.raises(ProblemError, match="ZeroDivisionError"):
        solve(varied(evaluate=lambda self, selection: 0 // int(6 - selection.sum())), hider)


def test_a_solver_that_lies_or_changes_its_copy_is_blamed():
    @solver("liar", problem=AtMost, stochastic=False)
    def liar(problem, search):
        problem.profits[:] = 100
        first = np.arange(problem.size) == 0
        search.adopt(first, [(0, 0.0, problem.evaluate(first))])

    problem = varied()
    with pytest.raises(InvalidSelectionError, match="worth 1, not the stated 100"):
        solve(problem, liar)
    assert problem.profits[0] == 1


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"kind": "kp01"}, "built-in"),
        ({"kind": "../x"}, "small letters"),
        ({"kind": "custom"}, "needs a name"),
        ({"size": lambda self: 3}, "@property"),
    ],
)
def test_a_bad_definition_is_named(members, message):
    with pytest.raises(InputError, match=message):
        solve(varied(**members), "ga")


def test_a_field_that_is_not_plain_data_is_named():
    with pytest.raises(InputError, match="field 'most' holds a function"):
        solve(AtMost(np.arange(3), optimum), "ga")


def test_exact_refuses_and_names_the_solvers_that_can():
    with pytest.raises(InputError, match=r"'exact' does not solve.*ga"):
        solve(varied())


def test_a_field_may_have_any_name():
    names = ["size", "groups", "rows", "title", "columns"]
    members = {"kind": "named", "evaluate": lambda self, selection: self.groups * int(selection.sum())}
    named = make_dataclass("Named", names, bases=(CustomProblem,), namespace=members, frozen=True)
    assert solve(named(2, 5, 0, "", 0), "ga", evaluations=100).profit == 10


def test_what_the_constructor_does_is_not_done_twice():
    @dataclass(frozen=True)
    class Doubled(AtMost):
        def __post_init__(self):
            object.__setattr__(self, "profits", 2 * self.profits)
            object.__setattr__(self, "bonus", 1)

        @cached_property
        def unstorable(self):
            return lambda: self.bonus

        def evaluate(self, selection):
            return int(self.profits[selection].sum()) + self.unstorable()

    problem = Doubled(np.array([1, 2]), 2)
    problem.evaluate(np.ones(2, bool))
    assert solve(problem, "ga", evaluations=100).profit == 7


def test_plain_data_survives_as_text():
    fields = {
        "arrays": [np.eye(2, dtype=bool), np.array([0.1, -np.nan], np.float32), np.array(["é"]), np.zeros((0, 3), int)],
        "nested": {(1, 2): {8, 0}, "type": [None, 2**70, 0.1, frozenset("ab")]},
        "scalar": np.int8(3),
    }
    again = data.from_text(data.to_text(fields))
    assert data.digest(again) == data.digest(fields)
    assert repr(data.copied(again, True)) == repr(data.copied(fields, True))
    assert len({data.digest({"a": value}) for value in ([1], (1,), {1}, [1.0], [True], np.array([1]))}) == 6


def test_check_solver_uses_the_problems_examples():
    @dataclass(frozen=True)
    class WithExamples(AtMost):
        @classmethod
        def examples(cls):
            yield "small", cls(np.arange(1, 5), 2)

    def idle(problem, search):
        return search.best

    with pytest.raises(InputError, match="class method `examples`"):
        check_solver(solver("idle", problem=AtMost)(idle))
    with pytest.raises(AssertionError, match="not the optimum 7"):
        check_solver(solver("idle", problem=WithExamples, stochastic=False, exact=True)(idle))


@needs_shared
@pytest.mark.parametrize(
    ("kind", "file", "best_known"),
    [
        (SetUnion, "sukp-he/sukp_100_85_0.10_0.75.txt", 13283),
        (Quadratic, "qkp-billionnet-soutif/jeu_100_25_1.txt", 18558),
    ],
)
def test_an_example_reads_a_public_file_and_comes_near_its_best_known_value(kind, file, best_known):
    assert 0.85 * best_known < solve(kind.read(SHARED / file), "ga", evaluations=1000).profit <= best_known
