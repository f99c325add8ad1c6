"""The discounted problem as kernels read it. They keep their selections in this order too."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Bits
from solvers._kernels.order import block_minimum, bundle_first_order, suffix_minimum
from solvers._problems.linear import LinearProblem

NONE = 3  # a group's choice when it takes no item

# What GR-DKP keeps of a group with several selected items: its best ratio, its third item, or its best selected one.
Conflict = Literal["ratio", "bundle", "selected"]


class Groups(NamedTuple):
    """Groups by their best profit/weight, falling; item k of group g is at 3g + k."""

    profits: Integers
    weights: Integers
    capacity: int
    origins: Integers
    profit_planes: Integers  # [k, g]
    weight_planes: Integers
    rank_planes: NDArray[np.int32]  # each item's place in the ratio order H
    best: Bits  # each group's item of best ratio
    best_weights: Integers
    keep: Bits  # the item that a group in conflict keeps
    runner_up: Bits  # what it keeps if `keep` is not selected; empty if that makes no difference
    ranked: Integers  # H
    ranked_weights: Integers
    lightest: Integers  # along H, as for Items
    block_lightest: Integers
    choices: Bits  # working space, one entry a group
    held_weights: Integers
    held_ranks: NDArray[np.int32]


def sorted_groups(problem: LinearProblem, conflict: Conflict = "ratio") -> Groups:
    ranks = np.empty(problem.size, np.int32)
    ranks[bundle_first_order(problem.profits, problem.weights)] = np.arange(problem.size)
    origins = (3 * np.argsort(ranks.reshape(-1, 3).min(axis=1))[:, None] + np.arange(3)).ravel()
    profits = problem.profits[origins]
    weights = problem.weights[origins]
    ranks = ranks[origins]
    best = ranks.reshape(-1, 3).argmin(axis=1)
    ranked = np.argsort(ranks)
    keep = np.full(problem.groups, 2) if conflict == "bundle" else best
    runner_up = ranks.reshape(-1, 3).argsort(axis=1)[:, 1] if conflict == "selected" else np.empty(0)
    return Groups(
        profits=profits,
        weights=weights,
        capacity=problem.capacity,
        origins=origins,
        profit_planes=profits.reshape(-1, 3).T.copy(),
        weight_planes=weights.reshape(-1, 3).T.copy(),
        rank_planes=ranks.reshape(-1, 3).T.copy(),
        best=best.astype(np.uint8),
        best_weights=weights[3 * np.arange(problem.groups) + best],
        keep=keep.astype(np.uint8),
        runner_up=runner_up.astype(np.uint8),
        ranked=ranked,
        ranked_weights=weights[ranked],
        lightest=suffix_minimum(weights[ranked]),
        block_lightest=block_minimum(weights[ranked]),
        choices=np.empty(problem.groups, np.uint8),
        held_weights=np.empty(problem.groups, np.int64),
        held_ranks=np.empty(problem.groups, np.int32),
    )
