"""Planning: from a suite to its runs, each with an id and a seed."""

import math
from array import array
from collections import Counter

import numpy as np

from pipeline._plan.columns import ID_BYTES, Plan
from pipeline._plan.identity import run_id, run_seed, setting_key
from pipeline._plan.runs import Recipe
from pipeline._plugins.origin import Origin, load_solver
from pipeline._suite.contenders import Contender
from pipeline._suite.load import Suite
from solvers._problems import PROBLEMS, Problem
from solvers._runs.parameters import resolve
from solvers._runs.search import DEFAULT_EVALUATIONS

# So few optima are found sooner than `exact` compiles, at a fraction of a second each at most.
_FEW_INSTANCES = 50
_AMPLE_SECONDS = 2
MOST_RUNS = 10_000_000


def _work(recipe: Recipe, problem: Problem) -> float:
    """Return a rough guess at a run's seconds."""
    solver = load_solver(recipe.origin)
    budget = recipe.budget
    if solver.work:
        nanoseconds = solver.work(problem)
    elif solver.stochastic:
        without_a_limit = math.inf if budget.seconds else DEFAULT_EVALUATIONS
        nanoseconds = (problem.size + 100) * (budget.evaluations or without_a_limit)
    else:
        nanoseconds = 100 * problem.size
    return min(nanoseconds * 1e-9 + 2e-4, budget.seconds or math.inf)


def _is_plain(value: object) -> bool:
    return value is None or type(value) in (bool, int, float, str)


def _recipe(contender: Contender, problem: Problem) -> tuple[Recipe, str]:
    """Return the recipe, and the text that stands for it in a run's id."""
    solver = load_solver(contender.origin)
    params = resolve(solver.function, contender.params, problem)
    budget = contender.budget.on(problem)
    # A plug-in's defaults may be objects that cannot be sent; its source, which is hashed, has them.
    sent = {name: value for name, value in params.items() if name in contender.params or _is_plain(value)}
    hashed = {name: value for name, value in sent.items() if (name, value) not in solver.added.items()}
    setting = setting_key(contender.origin.name, contender.version, hashed, budget)
    return Recipe(contender.origin, sent, budget), setting


class _Planner:
    """It gathers cells: the runs of one label on one instance."""

    def __init__(self, suite: Suite) -> None:
        self._suite = suite
        self._recipes: list[Recipe] = []
        # A label's recipe can depend on the instance's size, and on nothing else.
        self._known: dict[tuple[int, int, int], tuple[int, str]] = {}
        self._ids = bytearray()
        self._seeds = array("q")
        self._cells = array("i")  # the instance, label, recipe and number of runs of each
        self._work = array("d")

    def _setting(self, label: int, problem: Problem) -> tuple[int, str]:
        suite = self._suite
        case = (label, problem.size, problem.groups)
        if case not in self._known:
            if label < len(suite.contenders):
                with suite.place.blamed():
                    recipe, setting = _recipe(suite.contenders[label], problem)
            else:
                assert suite.exact is not None
                budget = suite.exact.on(problem)
                has_time = budget.seconds is None or budget.seconds >= _AMPLE_SECONDS
                recipe = Recipe(Origin("exact"), {}, budget, has_time and len(suite.instances) <= _FEW_INSTANCES)
                setting = setting_key("exact", load_solver(recipe.origin).version, {}, recipe.budget)
            self._known[case] = len(self._recipes), setting
            self._recipes.append(recipe)
        return self._known[case]

    def _add_cell(self, instance: int, label: int, recipe: int, ids: list[str], problem: Problem) -> None:
        self._ids += "".join(ids).encode()
        self._cells.extend((instance, label, recipe, len(ids)))
        self._work.append(_work(self._recipes[recipe], problem))

    def add_instance(self, number: int, key: str) -> None:
        suite = self._suite
        problem = suite.instances[key].problem
        seeds: list[int] = []
        owners: dict[str, Contender] = {}
        for label, contender in enumerate(suite.contenders):
            if not problem.suits(contender.problems):
                continue
            recipe, setting = self._setting(label, problem)
            if (twin := owners.setdefault(setting, contender)) is not contender:
                raise suite.place.error(
                    f"{twin.label} and {contender.label} are the same solver with the same parameters and budget on "
                    f"{suite.instances[key].name}; remove one"
                )
            seeds += [run_seed(suite.seed, key, repeat) for repeat in range(len(seeds), contender.repeats)]
            own = seeds[: contender.repeats]
            self._seeds.extend(own)
            self._add_cell(number, label, recipe, [run_id(key, setting, seed) for seed in own], problem)
        if suite.exact is not None and problem.suits(PROBLEMS):  # `exact` cannot solve a problem of the user's own
            label = len(suite.contenders)
            recipe, setting = self._setting(label, problem)
            self._seeds.append(0)
            self._add_cell(number, label, recipe, [run_id(key, setting, -1)], problem)

    def plan(self) -> Plan:
        instance, label, recipe, runs = np.array(self._cells, np.int32).reshape(-1, 4).T
        firsts = np.cumsum(runs) - runs
        return Plan(
            keys=list(self._suite.instances),
            labels=[*(contender.label for contender in self._suite.contenders), None],
            recipes=self._recipes,
            ids=np.frombuffer(self._ids, f"S{ID_BYTES}"),
            instance=instance.repeat(runs),
            label=label.repeat(runs),
            recipe=recipe.repeat(runs),
            repeat=(np.arange(len(self._seeds)) - firsts.repeat(runs)).astype(np.int32),
            seed=np.frombuffer(self._seeds, np.int64),
            work=np.array(self._work).repeat(runs),
        )


def make_plan(suite: Suite) -> Plan:
    problems = [instance.problem for instance in suite.instances.values()]
    repeats: Counter[tuple[str, ...]] = Counter()
    for contender in suite.contenders:
        repeats[contender.problems] += contender.repeats
    count = sum(times * sum(problem.suits(kinds) for problem in problems) for kinds, times in repeats.items())
    if count > MOST_RUNS:
        raise suite.place.error(f"the suite has {count:,} runs; the limit is {MOST_RUNS:,}")
    planner = _Planner(suite)
    for number, key in enumerate(suite.instances):
        planner.add_instance(number, key)
    return planner.plan()
