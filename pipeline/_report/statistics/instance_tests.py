"""Tests of one solver's runs against another's on the same instance, many at a time."""

import numpy as np
import pandas as pd

from pipeline._report.data.comparison import Comparison
from pipeline._report.statistics.rank_tests import (
    ALL_TIE,
    ALPHA,
    NAMES_ON_RUNS,
    Tests,
    holm,
    least_p_of_ranks,
    least_p_of_signs,
    rank_sums,
    ranks_needed,
    sign_tests,
    signs_needed,
    threshold,
)

DIRECT = "none: both are deterministic, so they are compared directly"
OUTCOMES = ["win", "tie", "loss", "untested"]
_VALUES_AT_ONCE = 200_000
_INSTANCES_AT_ONCE = 1000


def _test(first: np.ndarray, second: np.ndarray, first_varies: bool, second_varies: bool) -> Tests:
    if first_varies and second_varies:
        return rank_sums(first, second)
    if first_varies:
        return sign_tests(first - second[:, :1])
    if second_varies:
        return sign_tests(first[:, :1] - second)
    effect = 0.5 + np.sign(second[:, 0] - first[:, 0]) / 2
    return Tests(np.array([DIRECT], object).repeat(len(first)), np.full(len(first), np.nan), effect)


def _tests(comparison: Comparison, rows: np.ndarray, runs: np.ndarray, varies: np.ndarray) -> Tests:
    count = len(rows)
    tests = Tests(np.empty(count, object), np.empty(count), np.empty(count))
    shapes = pd.DataFrame(np.hstack([runs, varies]))
    for (size, others, *sides), alike in shapes.groupby([0, 1, 2, 3]).indices.items():
        step = max(1, _VALUES_AT_ONCE // (size + others))
        for batch in np.split(alike, range(step, len(alike), step)):
            found = _test(comparison.samples(rows[batch, 0], size), comparison.samples(rows[batch, 1], others), *sides)
            for column, values in zip(tests, found, strict=True):
                column[batch] = values
    return tests


def _outcomes(comparison: Comparison, rows: np.ndarray) -> pd.DataFrame:
    instance_of, solver_of = (np.asarray(codes) for codes in comparison.cells.index.codes)
    runs = comparison.cells["runs"].to_numpy()[rows]
    varies = np.array([comparison.varies(label) for label in comparison.listed])[solver_of[rows]]
    names, p, effect = _tests(comparison, rows, runs, varies)

    family, instances = pd.factorize(instance_of[rows[:, 0]])
    places = pd.Series(family).groupby(family).cumcount().to_numpy()
    families = np.full((len(instances), places.max(initial=0) + 1), np.nan)
    families[family, places] = p
    adjusted = holm(families)
    below = threshold(adjusted)[family]
    adjusted = adjusted[family, places]

    both = varies.all(axis=1)
    least = np.where(both, least_p_of_ranks(*runs.T), least_p_of_signs((runs * varies).max(axis=1)))
    too_few = (adjusted >= ALPHA) & (least >= below) & (names != ALL_TIE)
    decided = (adjusted < ALPHA) | ~varies.any(axis=1)
    outcome = np.select(
        [too_few, decided & (effect > 0.5), decided & (effect < 0.5)], ["untested", "win", "loss"], default="tie"
    )
    needed = np.where(both, ranks_needed(below), signs_needed(below))
    return pd.DataFrame(
        {
            "outcome": pd.Categorical(outcome, OUTCOMES),
            "test": pd.Categorical(names, [DIRECT, *NAMES_ON_RUNS]),
            "p": p,
            "holm_p": adjusted,
            "effect": effect,
            "needed": pd.arrays.IntegerArray(needed, ~too_few),
        },
        index=rows[:, 0],
    )


def compare_cells(comparison: Comparison, rows: np.ndarray) -> pd.DataFrame:
    """Test each pair of rows of `cells`, which come instance by instance, with Holm's correction within each.

    `outcome` is the first's. Where the runs are too few for any outcome to be significant it is "untested",
    and `needed` says how many repeats it would take.
    """
    instance_of, solver_of = (np.asarray(codes) for codes in comparison.cells.index.codes)
    instances = instance_of[rows[:, 0]]
    starts = np.flatnonzero(np.diff(instances)) + 1
    batches = np.split(rows, starts[_INSTANCES_AT_ONCE::_INSTANCES_AT_ONCE])
    return pd.concat([_outcomes(comparison, batch) for batch in batches]).assign(
        instance=pd.Categorical.from_codes(instances, comparison.instances["instance"].array),
        label=pd.Categorical.from_codes(solver_of[rows[:, 0]], comparison.listed),
        other=pd.Categorical.from_codes(solver_of[rows[:, 1]], comparison.listed),
    )
