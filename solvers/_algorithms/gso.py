"""Glowworm swarm optimisation (Krishnanand and Ghose 2009), as Cheng and Ma (2013) apply it to the knapsack.

A glowworm is a point of the unit cube and takes the items whose coordinate is above one half, greedily repaired.
docs/solvers.md lists what we chose ourselves.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers._kernels.arrays import Floats
from solvers._problems import Knapsack
from solvers._problems.kp01.layout import Items, sorted_items
from solvers._runs.parameters import Count, Iterations, NonNegative, PopulationSize, Positive, Probability
from solvers._runs.registry import built_in
from solvers._runs.search import Search
from solvers.kit import (
    Bits,
    Stream,
    Tally,
    copy,
    count,
    fill,
    kernel,
    new_stream,
    new_tally,
    repair,
    slices,
    spent,
    step,
    uniform,
)


class Glowworms(NamedTuple):
    points: Floats
    columns: Floats  # the points before this iteration's moves, as [item, glowworm]
    luciferin: Floats
    ranges: Floats
    squares: Floats  # working space: squared distances from one glowworm
    pulls: Floats  # working space
    bits: Bits  # working space
    stream: Stream


class GlowSettings(NamedTuple):
    decay: float
    gain: float
    beta: float
    neighbours: int
    stride: float
    sensor_range: float


@step
def _move(swarm: Glowworms, a: int, settings: GlowSettings) -> None:
    """Step toward a brighter neighbour, drawn in proportion to its lead, and adapt the decision range."""
    point = swarm.points[a]
    squares = swarm.squares
    pulls = swarm.pulls
    fill(squares, 0.0)
    for j in range(len(point)):
        column = swarm.columns[j]
        here = point[j]
        for b in range(len(squares)):
            squares[b] += (column[b] - here) * (column[b] - here)

    pull = 0.0
    neighbours = 0
    for b in range(len(squares)):
        if swarm.luciferin[b] > swarm.luciferin[a] and 0 < squares[b] < swarm.ranges[a] ** 2:
            pull = pull + swarm.luciferin[b] - swarm.luciferin[a]
            neighbours = neighbours + 1
        pulls[b] = pull
    widened = swarm.ranges[a] + settings.beta * (settings.neighbours - neighbours)
    swarm.ranges[a] = min(settings.sensor_range, max(0.0, widened))
    if neighbours:
        drawn = uniform(swarm.stream) * pull
        b = 0
        while pulls[b] <= drawn and pulls[b] < pull:
            b += 1
        share = settings.stride / math.sqrt(squares[b])
        for j in range(len(point)):
            point[j] = min(1.0, max(0.0, point[j] + share * (swarm.columns[j, b] - point[j])))


@kernel
def _iterations(items: Items, swarm: Glowworms, settings: GlowSettings, tally: Tally, rounds: int) -> None:
    bits = swarm.bits
    for _ in range(rounds):
        for a in range(len(swarm.points)):
            if spent(tally):
                return
            point = swarm.points[a]
            for j in range(len(bits)):
                bits[j] = point[j] > 0.5
            profit = repair(items, bits)
            count(tally, bits, profit)
            swarm.luciferin[a] = (1 - settings.decay) * swarm.luciferin[a] + settings.gain * profit
            copy(point, swarm.columns[:, a])
        for a in range(len(swarm.points)):
            _move(swarm, a, settings)


@built_in("gso", Knapsack, citation="Krishnanand, Ghose (2009); Cheng, Ma (2013)")
def gso(
    problem: Knapsack,
    search: Search,
    swarm: PopulationSize = 30,
    decay: Probability = 0.4,
    gain: Positive = 0.6,
    beta: NonNegative = 0.08,
    neighbours: Count = 5,
    stride: Positive = 0.03,
    iterations: Iterations = None,
) -> None:
    """Glowworm swarm with greedy repair."""
    search.run_for(iterations, 100, swarm)
    items = sorted_items(problem)
    tally = new_tally(search)
    diagonal = math.sqrt(problem.size)
    glowworms = Glowworms(
        points=search.rng.random((swarm, problem.size), np.float32),
        columns=np.empty((problem.size, swarm), np.float32),
        luciferin=np.zeros(swarm),  # only differences count, so the common start does not matter
        ranges=np.full(swarm, diagonal),
        squares=np.empty(swarm, np.float32),
        pulls=np.empty(swarm),
        bits=np.empty(problem.size, np.uint8),
        stream=new_stream(search),
    )
    settings = GlowSettings(decay, gain, beta, neighbours, stride * diagonal, diagonal)
    for rounds in slices(search, items, tally):
        _iterations(items, glowworms, settings, tally, rounds)
