import json
import subprocess
import sys

import pytest

from solvers import DiscountedKnapsack, InputError, Knapsack, check_solver, solve, solver
from solvers._runs.registry import BUILT_IN, find
from tests.solvers.strategies import steps, uncorrelated

STOCHASTIC = [
    "abc-dkp",
    "acroa",
    "bpso",
    "bpsog",
    "chu-beasley",
    "crog",
    "de-dkp",
    "ga",
    "gso",
    "mdsfl",
    "pso-grdkp",
    "vrea",
]
VARIANTS = [
    ("dee", {"model": "static"}),
    ("pso-grdkp", {"conflict": "bundle", "write_back": False}),
    ("ga", {"crossover": "uniform", "population": 7, "survivors": "tournament"}),
    ("ga", {"crossover": "multi-point", "population": 10}),
    ("vrea", {"population": 5, "survivors": "tournament"}),
    ("crog", {"alpha": 2, "initial_energy": 1e5, "population": 2}),
    ("mdsfl", {"population": 6}),
    ("abc-dkp", {"limit": 2}),
    ("oe-dkp", {"trim": False}),
]


@pytest.mark.parametrize(("name", "params"), [(name, {}) for name in BUILT_IN] + VARIANTS)
def test_every_solver_conforms(name, params):
    check_solver(name, params)


def run(name, evaluations, seed=1):
    return solve(uncorrelated(find(name).problems[0]), name, evaluations=evaluations, seed=seed)


@pytest.mark.parametrize("name", STOCHASTIC)
@pytest.mark.parametrize("budget", [777, 5003])
def test_a_run_spends_its_evaluations_exactly(name, budget):
    found = run(name, budget)
    assert (found.evaluations, found.stop_reason) == (budget, "evaluations")


@pytest.mark.parametrize("name", STOCHASTIC)
def test_a_run_is_the_start_of_a_longer_one(name):
    assert steps(run(name, 777)) == [step for step in steps(run(name, 5003)) if step[0] <= 777]


@pytest.mark.parametrize("name", STOCHASTIC)
def test_a_run_depends_on_its_seed(name):
    assert steps(run(name, 777, seed=1)) != steps(run(name, 777, seed=2))


@pytest.mark.parametrize("name", STOCHASTIC)
def test_a_long_run_improves_on_a_short_one_and_traces_its_last_gain(name):
    long = run(name, 5003)
    assert steps(long)[-1][1] == long.profit > run(name, 30).profit


@pytest.mark.parametrize("name", STOCHASTIC)
def test_a_deadline_stops_the_run(name):
    assert solve(uncorrelated(find(name).problems[0]), name, time_limit="20ms").stop_reason == "time"


def test_iterations_may_be_given_as_a_size():
    found = solve(uncorrelated(DiscountedKnapsack), "pso-grdkp", params={"iterations": "2*groups"}, evaluations=10**6)
    assert (found.evaluations, found.stop_reason) == (30 * 101, "iterations")


def test_a_solver_cannot_evaluate_past_its_budget():
    @solver("glutton", problem=Knapsack)
    def glutton(problem, search):
        while True:
            search.evaluate(search.best)

    assert solve(uncorrelated(Knapsack), glutton, evaluations=9).evaluations == 9


@pytest.mark.parametrize(("params", "message"), [({"swam": 3}, "did you mean 'swarm'"), ({"swarm": 0}, "swarm = 0")])
def test_bad_parameters_are_named(params, message):
    with pytest.raises(InputError, match=message):
        solve(uncorrelated(Knapsack), "bpsog", params=params)


def test_a_missing_peer_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(InputError, match="`peers` extra"):
        solve(uncorrelated(Knapsack), "highs")


def test_results_do_not_depend_on_the_instruction_set(tmp_path):
    program = (
        "from tests.solvers.test_conformance import *;"
        "print(json.dumps(solve(uncorrelated(Knapsack), 'bpso', evaluations=3000).selected))"
    )
    generic = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", program], env=generic)
    assert json.loads(printed) == solve(uncorrelated(Knapsack), "bpso", evaluations=3000).selected
