"""CROG: Truong, Li and Xu (2013), "Chemical reaction optimization with greedy strategy for the 0-1 knapsack problem".

Lam and Li's four reactions, with potential energy the profit left outside the knapsack.
docs/solvers.md lists what we chose ourselves.
"""

from typing import NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.arrays import Floats
from solvers._kernels.variation import another, flip_one
from solvers._problems import Knapsack
from solvers._problems.kp01.layout import Items, sorted_items
from solvers._problems.kp01.repair import add_then_drop_at_random
from solvers._runs.parameters import Count, NonNegative, PopulationSize, Probability
from solvers._runs.registry import built_in
from solvers._runs.search import Search
from solvers.kit import (
    Bits,
    Stream,
    Tally,
    below,
    copy,
    count,
    cross_at_points,
    cross_uniformly,
    inline,
    kernel,
    new_stream,
    new_tally,
    random_bits,
    slices,
    spent,
    step,
    uniform,
)

_GROWTH = 10  # the container holds this many times its first molecules


class Container(NamedTuple):
    all_profit: int
    bits: Bits
    profits: Integers
    kinetic: Floats
    records: Integers  # each molecule's best profit
    idle: Integers  # hits since that record: NumHit - MinHit
    molecules: Integers  # one counter
    buffer: Floats  # one amount of energy
    products: Bits  # two rows of working space
    held: Integers  # working space
    stream: Stream


class ReactionSettings(NamedTuple):
    population: int
    initial_energy: float
    loss_rate: float
    collision_rate: float
    alpha: int
    beta: float


@step
def _assess(items: Items, box: Container, bits: Bits, tally: Tally) -> int:
    """Add greedily, drop at random, and evaluate."""
    profit = add_then_drop_at_random(items, bits, box.held, box.stream)
    count(tally, bits, profit)
    return profit


@step
def _become(box: Container, molecule: int, bits: Bits, profit: int, kinetic: float, new: bool) -> None:
    copy(bits, box.bits[molecule])
    box.profits[molecule] = profit
    box.kinetic[molecule] = kinetic
    if new or profit > box.records[molecule]:
        box.records[molecule] = profit
        box.idle[molecule] = 0


@inline
def _hit_wall(items: Items, box: Container, a: int, loss_rate: float, tally: Tally) -> None:
    product = box.products[0]
    flip_one(box.stream, box.bits[a], product)
    profit = _assess(items, box, product, tally)
    box.idle[a] += 1
    surplus = profit - box.profits[a] + box.kinetic[a]
    if surplus >= 0:
        kept = loss_rate + (1 - loss_rate) * uniform(box.stream)
        box.buffer[0] += surplus * (1 - kept)
        _become(box, a, product, profit, surplus * kept, False)


@inline
def _decompose(items: Items, box: Container, a: int, tally: Tally) -> None:
    """Half-total change: each product keeps a random half of the bits and draws the others anew."""
    first = box.products[0]
    second = box.products[1]
    spare = box.bits[box.molecules[0]]
    for product in (first, second):
        random_bits(box.stream, spare)
        copy(box.bits[a], product)
        cross_uniformly(box.stream, product, spare)
    profits = _assess(items, box, first, tally), _assess(items, box, second, tally)
    surplus = box.kinetic[a] + (profits[0] - box.profits[a]) - (box.all_profit - profits[1])
    loan = 0.0 if surplus >= 0 else uniform(box.stream) * uniform(box.stream) * box.buffer[0]
    if surplus + loan < 0:
        box.idle[a] += 1
        return
    box.buffer[0] -= loan
    share = uniform(box.stream)
    _become(box, a, first, profits[0], (surplus + loan) * share, True)
    _become(box, box.molecules[0], second, profits[1], (surplus + loan) * (1 - share), True)
    box.molecules[0] += 1


@inline
def _collide(items: Items, box: Container, a: int, b: int, tally: Tally) -> None:
    first = box.products[0]
    second = box.products[1]
    cross_at_points(box.stream, first, second, 2)
    profits = _assess(items, box, first, tally), _assess(items, box, second, tally)
    surplus = box.kinetic[a] + box.kinetic[b] + (profits[0] - box.profits[a]) + (profits[1] - box.profits[b])
    if surplus >= 0:
        share = uniform(box.stream)
        _become(box, a, first, profits[0], surplus * share, False)
        _become(box, b, second, profits[1], surplus * (1 - share), False)


@inline
def _synthesise(items: Items, box: Container, a: int, b: int, tally: Tally) -> None:
    product = box.products[0]
    cross_uniformly(box.stream, product, box.products[1])
    profit = _assess(items, box, product, tally)
    surplus = box.kinetic[a] + box.kinetic[b] + (profit - box.profits[a]) + (box.all_profit - box.profits[b])
    if surplus >= 0:
        _become(box, a, product, profit, surplus, True)
        last = box.molecules[0] = box.molecules[0] - 1
        record = box.records[last]
        idle = box.idle[last]
        _become(box, b, box.bits[last], box.profits[last], box.kinetic[last], True)
        box.records[b] = record
        box.idle[b] = idle


@kernel
def _reactions(items: Items, box: Container, settings: ReactionSettings, tally: Tally, rounds: int) -> None:
    if box.molecules[0] == 0:
        for a in range(settings.population):
            random_bits(box.stream, box.bits[a])
            _become(box, a, box.bits[a], _assess(items, box, box.bits[a], tally), settings.initial_energy, True)
        box.molecules[0] = settings.population
    for _ in range(rounds):
        if spent(tally):
            return
        molecules = box.molecules[0]
        a = below(box.stream, molecules)
        if molecules == 1 or uniform(box.stream) > settings.collision_rate:
            if box.idle[a] > settings.alpha and molecules < len(box.bits):
                _decompose(items, box, a, tally)
            else:
                _hit_wall(items, box, a, settings.loss_rate, tally)
            continue
        b = another(box.stream, molecules, a)
        for side, molecule in enumerate((a, b)):
            copy(box.bits[molecule], box.products[side])
            box.idle[molecule] += 1
        if max(box.kinetic[a], box.kinetic[b]) <= settings.beta:
            _synthesise(items, box, a, b, tally)
        else:
            _collide(items, box, a, b, tally)


@built_in("crog", Knapsack, citation="Truong, Li, Xu (2013)")
def crog(
    problem: Knapsack,
    search: Search,
    population: PopulationSize = 20,
    initial_energy: NonNegative = 100.0,
    loss_rate: Probability = 0.8,
    collision_rate: Probability = 0.2,
    alpha: Count = 10_000,
    beta: NonNegative = 10.0,
) -> None:
    """Chemical reaction optimisation with a greedy and random repair."""
    items = sorted_items(problem)
    tally = new_tally(search)
    rows = _GROWTH * population
    box = Container(
        all_profit=int(problem.profits.sum()),
        bits=np.zeros((rows, problem.size), np.uint8),
        profits=np.zeros(rows, np.int64),
        kinetic=np.zeros(rows),
        records=np.zeros(rows, np.int64),
        idle=np.zeros(rows, np.int64),
        molecules=np.zeros(1, np.int64),
        buffer=np.zeros(1),
        products=np.zeros((2, problem.size), np.uint8),
        held=np.zeros(problem.size + 1, np.int64),
        stream=new_stream(search),
    )
    unit = 10.0**problem.profit_decimals
    settings = ReactionSettings(population, initial_energy * unit, loss_rate, collision_rate, alpha, beta * unit)
    for rounds in slices(search, items, tally):
        _reactions(items, box, settings, tally, rounds)
