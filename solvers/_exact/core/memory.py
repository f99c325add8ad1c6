"""Growing the arrays of states and nodes within the memory limit, and dropping states when that limit is reached.

Dropping keeps the proof sound because `dropped` is raised to the bound of every state that is dropped, and no bound
below `dropped` is reported for that pass.
"""

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.core.expansion import bound_of, completion_bound
from solvers._exact.core.history import MOST_NODES, forget_dead_nodes
from solvers._exact.core.workspace import Core
from solvers._kernels.arrays import Floats
from solvers._kernels.compile import inline, kernel

_SAMPLE = 4096


def _with_rows(core: Core, length: int, in_use: dict[int, int]) -> Core:
    states = np.empty((len(core.states), length), np.int64)
    for row, used in in_use.items():
        states[row, :used] = core.states[row, :used]
    return core._replace(states=states)


def with_more_states(core: Core, memory: int, needed: int, in_use: dict[int, int]) -> Core | None:
    """Return a core with rows of at least `needed` places, or None. `in_use` gives the places to keep in each row."""
    rows = len(core.states)
    # The old rows and one new one exist together while copying.
    affordable = (memory - core.nodes.nbytes - core.states.nbytes // rows) // (8 * rows)
    if needed > affordable:
        return None
    return _with_rows(core, min(4 * needed, affordable), in_use)


def with_shorter_rows(core: Core, length: int, in_use: dict[int, int]) -> Core:
    return _with_rows(core, length, in_use) if length < core.states.shape[1] else core


def with_more_nodes(core: Core, memory: int) -> Core | None:
    """Return a core with room for one more node for each state, or None if that does not fit in the memory."""
    scalars = core.scalars[0]
    forget_dead_nodes(core, np.empty(scalars["nodes"], np.uint32))
    needed = scalars["nodes"] + scalars["states"]
    affordable = min(MOST_NODES, (memory - core.states.nbytes - core.nodes.nbytes) // 20)
    size = min(4 * needed, affordable)
    if size <= len(core.nodes):
        return core if needed <= len(core.nodes) else None
    if size < needed:
        return None
    nodes = np.empty((size, 2), np.int64)
    nodes[: scalars["nodes"]] = core.nodes[: scalars["nodes"]]
    return core._replace(nodes=nodes)


@inline
def _score(bound: int, best: int, weight: int, salt: int, noise: float) -> float:
    """Score a state by its bound, with some noise that breaks ties and makes one pass differ from the last."""
    mixed = (weight + salt) * 0x2545F4914F6CDD1D
    mixed = (mixed ^ mixed >> 29) * 0x2545F4914F6CDD1D
    return bound - best + noise * (mixed >> 32 & 0xFFFFFF) / 2**24


@kernel
def _sample(core: Core, states: Integers, salt: int, noise: float, scores: Floats) -> None:
    scalars = core.scalars[0]
    completion = completion_bound(core)
    for k in range(len(scores)):
        i = 3 * (k * (len(states) // 3) // len(scores))
        scores[k] = _score(bound_of(core, states[i], states[i + 1], completion), scalars.best, states[i], salt, noise)


@kernel
def _drop(core: Core, states: Integers, salt: int, noise: float, least: float, most: int) -> int:
    scalars = core.scalars[0]
    completion = completion_bound(core)
    kept = 0
    for i in range(0, len(states), 3):
        bound = bound_of(core, states[i], states[i + 1], completion)
        if kept < 3 * most and _score(bound, scalars.best, states[i], salt, noise) >= least:
            states[kept] = states[i]
            states[kept + 1] = states[i + 1]
            states[kept + 2] = states[i + 2]
            kept += 3
        else:
            scalars.dropped = max(scalars.dropped, bound)
    return kept // 3


def drop_states(core: Core, states: Integers, most: int, passes: int) -> int:
    """Move at most `most` of the states with the highest bounds to the front, and return their number."""
    count = len(states) // 3
    scalars = core.scalars[0]
    if count <= most:
        return count
    rng = np.random.default_rng(passes)
    salt = int(rng.integers(2**32))
    noise = 1.0 + (float(scalars["upper_bound"] - scalars["best"]) * rng.random() ** 4 if passes else 0.0)
    scores = np.empty(min(count, _SAMPLE))
    _sample(core, states, salt, noise, scores)
    rank = max(1, int(0.9 * len(scores) * most / count))
    return _drop(core, states, salt, noise, np.sort(scores)[-rank], most)
