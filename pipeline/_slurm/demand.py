"""What is left of a suite, in the few figures that size a job."""

import inspect
from dataclasses import dataclass

import numpy as np

from pipeline._plan.plan import make_plan
from pipeline._plan.runs import Recipe
from pipeline._plan.versions import as_stored
from pipeline._plugins.origin import load_solver
from pipeline._store.folder import Folder
from pipeline._store.journal import Journal
from pipeline._store.writer import previous_manifest
from pipeline._suite.load import Suite
from solvers import Split

_OWN_SOLVER_FACTOR = 30  # the plan's guesses are for compiled solvers, and a user's is usually plain Python


@dataclass(frozen=True)
class Demand:
    runs: int
    seconds: float  # a rough guess, on one core
    longest: float  # the guess for the longest run that cannot be split over cores
    splits: bool  # whether some run can
    time_budget: float  # the greatest of a run that cannot be split; 0 if none has one
    memory_budget: int  # the greatest; 0 if none has one


def _splits(recipe: Recipe) -> bool:
    """As far as can be told without running it."""
    return inspect.signature(load_solver(recipe.origin).function).return_annotation is Split


def demand_of(suite: Suite, folder: Folder, retry_failed: bool) -> Demand:
    plan = make_plan(as_stored(suite, previous_manifest(folder)))
    due = Journal(folder).look_up(plan.run_ids).missing(retry_failed)
    recipe_of_run = plan.recipe[due]
    factors = np.array([1 if recipe.origin.is_built_in else _OWN_SOLVER_FACTOR for recipe in plan.recipes])
    limits = np.array([recipe.budget.seconds or np.inf for recipe in plan.recipes])
    seconds = np.minimum(plan.work[due] * factors[recipe_of_run], limits[recipe_of_run])

    recipes = {number: plan.recipes[number] for number in np.unique(recipe_of_run).tolist()}
    whole = [number for number, recipe in recipes.items() if not _splits(recipe)]
    return Demand(
        runs=len(due),
        seconds=float(seconds.sum()),
        longest=float(seconds[np.isin(recipe_of_run, whole)].max(initial=0)),
        splits=len(whole) < len(recipes),
        time_budget=max((recipes[number].budget.seconds or 0 for number in whole), default=0),
        memory_budget=max((recipe.budget.memory or 0 for recipe in recipes.values()), default=0),
    )
