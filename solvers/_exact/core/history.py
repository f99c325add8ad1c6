"""Which moves a state has made.

A history is one integer: a mask of the moves made since the step `block`, above the number of a node. When the masks
are full they move into new nodes, each a (history, block) pair, so states share their past. Node 0 is the base.
"""

import numpy as np

from solvers._exact.core.workspace import TRAIL, Core
from solvers._kernels.arrays import Bits, fill
from solvers._kernels.compile import inline, kernel, step

MASK_BITS = 31
NODE_BITS = 32
NODE = 2**NODE_BITS - 1
MOST_NODES = NODE


@inline
def record(core: Core, move: int) -> int:
    """Put a move on the trail, and return its bit in a history."""
    at = core.registers[0]
    core.ids[TRAIL, at.steps] = move
    at.steps += 1
    return 1 << (NODE_BITS + at.steps - 1 - at.block)


@step
def close_block(core: Core) -> None:
    at = core.registers[0]
    states, count = core.states[at.buffer], at.nodes
    for i in range(at.states):
        if states[3 * i + 2] > NODE:
            core.nodes[count, 0], core.nodes[count, 1] = states[3 * i + 2], at.block
            states[3 * i + 2], count = count, count + 1
    at.nodes, at.block = count, at.steps


@kernel
def forget_dead_nodes(core: Core, numbers: np.ndarray) -> None:
    """Keep the nodes that a state or the best solution still leads to. `numbers` is working space."""
    at = core.registers[0]
    states, nodes = core.states[at.buffer], core.nodes
    fill(numbers, 0)
    numbers[max(at.best_history, 0) & NODE] = 1
    for i in range(at.states):
        numbers[states[3 * i + 2] & NODE] = 1
    for node in range(at.nodes - 1, 0, -1):
        numbers[nodes[node, 0] & NODE] |= numbers[node]
    numbers[0], count = 0, 1
    for node in range(1, at.nodes):
        if numbers[node]:
            history = nodes[node, 0]
            nodes[count, 0], nodes[count, 1] = history & ~NODE | numbers[history & NODE], nodes[node, 1]
            numbers[node], count = count, count + 1
    at.nodes = count
    for i in range(at.states):
        states[3 * i + 2] = states[3 * i + 2] & ~NODE | numbers[states[3 * i + 2] & NODE]
    if at.best_history >= 0:
        at.best_history = at.best_history & ~NODE | numbers[at.best_history & NODE]


@inline
def _make(move: int, width: int, taken: Bits) -> None:
    chosen, first = 1 - taken[move], move - move % width
    fill(taken[first : first + width], 0)
    taken[move] = chosen


@step
def make_best_moves(core: Core, taken: Bits) -> None:
    """Turn the base's selection into the best solution's."""
    at = core.registers[0]
    if at.best_move >= 0:
        _make(at.best_move, core.width, taken)
    history, block = at.best_history, at.best_block
    while True:
        for bit in range(MASK_BITS):
            if history >> (NODE_BITS + bit) & 1:
                _make(core.ids[TRAIL, block + bit], core.width, taken)
        node = history & NODE
        if node == 0:
            return
        history, block = core.nodes[node, 0], core.nodes[node, 1]
