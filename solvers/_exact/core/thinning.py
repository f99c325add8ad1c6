"""When the memory is full: keep the most promising states, and remember the best bound among the others."""

import numpy as np

from solvers._common.numbers import Integers
from solvers._exact.core.expansion import bound_of, prospects_of
from solvers._exact.core.workspace import Core
from solvers._kernels.arrays import Floats
from solvers._kernels.compile import inline, kernel

_SAMPLE = 4096


@inline
def _score(bound: int, best: int, weight: int, salt: int, noise: float) -> float:
    """By the bound, with some noise that breaks ties, and makes one pass differ from the last."""
    mixed = (weight + salt) * 0x2545F4914F6CDD1D
    mixed = (mixed ^ mixed >> 29) * 0x2545F4914F6CDD1D
    return bound - best + noise * (mixed >> 32 & 0xFFFFFF) / 2**24


@kernel
def _sample(core: Core, states: Integers, salt: int, noise: float, scores: Floats) -> None:
    at, prospects = core.registers[0], prospects_of(core)
    for k in range(len(scores)):
        i = 3 * (k * (len(states) // 3) // len(scores))
        scores[k] = _score(bound_of(core, states[i], states[i + 1], prospects), at.best, states[i], salt, noise)


@kernel
def _drop(core: Core, states: Integers, salt: int, noise: float, least: float, most: int) -> int:
    at, prospects, kept = core.registers[0], prospects_of(core), 0
    for i in range(0, len(states), 3):
        bound = bound_of(core, states[i], states[i + 1], prospects)
        if kept < 3 * most and _score(bound, at.best, states[i], salt, noise) >= least:
            states[kept], states[kept + 1], states[kept + 2] = states[i], states[i + 1], states[i + 2]
            kept += 3
        else:
            at.dropped = max(at.dropped, bound)
    return kept // 3


def thin(core: Core, states: Integers, most: int, passes: int) -> int:
    """Move at most so many of the states to the front, and return their number."""
    count, at = len(states) // 3, core.registers[0]
    if count <= most:
        return count
    rng = np.random.default_rng(passes)
    salt = int(rng.integers(2**32))
    noise = 1.0 + (float(at["ceiling"] - at["best"]) * rng.random() ** 4 if passes else 0.0)
    scores = np.empty(min(count, _SAMPLE))
    _sample(core, states, salt, noise, scores)
    rank = max(1, int(0.9 * len(scores) * most / count))
    return _drop(core, states, salt, noise, np.sort(scores)[-rank], most)
