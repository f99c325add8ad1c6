"""ACROA: Alatas (2011), with the greedy repair as in Truong, Li, Xu, Ouyang and Nguyen (2015).

Alatas's five reactions on bit strings. A product replaces its reactant only if it is better; otherwise the reaction
is reversed. The BPSOG paper leaves `bit_order` and `drop` open.
docs/solvers.md lists what we chose ourselves.
"""

from typing import Literal, NamedTuple

import numpy as np

from solvers._common.numbers import Integers
from solvers._kernels.operators import to_input_order, to_layout_order
from solvers._kernels.variation import another, flip_one
from solvers._problems import Knapsack
from solvers._problems.kp01.layout import Items, sorted_items
from solvers._problems.kp01.repair import add_then_drop, add_then_drop_at_random
from solvers._runs.parameters import PopulationSize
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

_SYNTHESIS, _DISPLACEMENT, _REDOX2 = range(3)


class Vessel(NamedTuple):
    bits: Bits
    profits: Integers  # -1 until a reactant is made
    products: Bits  # two rows of working space
    stream: Stream
    input_order: bool  # whether reactants list the items as the problem does, and not by profit/weight
    random_drop: bool
    spare: Bits  # working space
    held: Integers


@step
def _settle(items: Items, vessel: Vessel, product: Bits, reactant: int, tally: Tally) -> None:
    if vessel.input_order:
        to_layout_order(items, product, vessel.spare)
    if vessel.random_drop:
        profit = add_then_drop_at_random(items, product, vessel.held, vessel.stream)
    else:
        profit = add_then_drop(items, product)
    count(tally, product, profit)
    if profit > vessel.profits[reactant]:
        if vessel.input_order:
            to_input_order(items, product, vessel.spare)
        copy(product, vessel.bits[reactant])
        vessel.profits[reactant] = profit


@inline
def _monomolecular(items: Items, vessel: Vessel, a: int, tally: Tally) -> None:
    stream = vessel.stream
    reactant = vessel.bits[a]
    product = vessel.products[0]
    if uniform(stream) < 0.5:  # decomposition: reverse the bits between two points
        one = below(stream, len(product))
        other = below(stream, len(product))
        copy(reactant, product)
        for j in range(min(one, other), max(one, other) + 1):
            product[j] = reactant[one + other - j]
    else:  # redox1
        flip_one(stream, reactant, product)
    _settle(items, vessel, product, a, tally)


@inline
def _bimolecular(items: Items, vessel: Vessel, a: int, tally: Tally) -> None:
    stream = vessel.stream
    first = vessel.products[0]
    second = vessel.products[1]
    b = another(stream, len(vessel.bits), a)
    reaction = below(stream, 3)
    copy(vessel.bits[a], first)
    copy(vessel.bits[b], second)
    if reaction == _REDOX2:
        cross_at_points(stream, first, second, 2)
    else:
        cross_uniformly(stream, first, second)
    if reaction == _SYNTHESIS:  # one product, which stands against the worse reactant
        _settle(items, vessel, first, a if vessel.profits[a] <= vessel.profits[b] else b, tally)
    else:
        _settle(items, vessel, first, a, tally)
        _settle(items, vessel, second, b, tally)


@kernel
def _rounds(items: Items, vessel: Vessel, tally: Tally, rounds: int) -> None:
    for _ in range(rounds):
        for a in range(len(vessel.bits)):
            if spent(tally):
                return
            if vessel.profits[a] < 0:
                random_bits(vessel.stream, vessel.products[0])
                _settle(items, vessel, vessel.products[0], a, tally)
            elif uniform(vessel.stream) < 0.5:
                _monomolecular(items, vessel, a, tally)
            else:
                _bimolecular(items, vessel, a, tally)


@built_in(
    "acroa",
    Knapsack,
    citation="Alatas (2011); Truong, Li, Xu, Ouyang, Nguyen (2015)",
    added={"bit_order": "ratio", "drop": "ratio"},
)
def acroa(
    problem: Knapsack,
    search: Search,
    reactants: PopulationSize = 10,
    bit_order: Literal["ratio", "input"] = "ratio",
    drop: Literal["ratio", "random"] = "ratio",
) -> None:
    """Artificial chemical reaction optimisation with greedy repair."""
    items = sorted_items(problem)
    tally = new_tally(search)
    vessel = Vessel(
        bits=np.zeros((reactants, problem.size), np.uint8),
        profits=np.full(reactants, -1),
        products=np.zeros((2, problem.size), np.uint8),
        stream=new_stream(search),
        input_order=bit_order == "input",
        random_drop=drop == "random",
        spare=np.empty(problem.size, np.uint8),
        held=np.empty(problem.size, np.int64),
    )
    for rounds in slices(search, items, tally):
        _rounds(items, vessel, tally, rounds)
