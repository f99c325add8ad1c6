"""Recording which moves a state has made.

A history is one integer. Its high bits are a mask of the moves made since the step `block`, and its low bits are the
number of a node. When the masks are full they move into new nodes, each a (history, block) pair, so that states share
their past. Node 0 is the base, and a node refers only to nodes with lower numbers.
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
    scalars = core.scalars[0]
    core.ids[TRAIL, scalars.steps] = move
    scalars.steps += 1
    return 1 << (NODE_BITS + scalars.steps - 1 - scalars.block)


@step
def close_block(core: Core) -> None:
    """Move the masks of all states into new nodes, and begin a new block."""
    scalars = core.scalars[0]
    states = core.states[scalars.buffer]
    count = scalars.nodes
    for i in range(scalars.states):
        if states[3 * i + 2] > NODE:
            core.nodes[count, 0] = states[3 * i + 2]
            core.nodes[count, 1] = scalars.block
            states[3 * i + 2] = count
            count = count + 1
    scalars.nodes = count
    scalars.block = scalars.steps


@kernel
def forget_dead_nodes(core: Core, numbers: np.ndarray) -> None:
    """Keep the nodes that a state or the best solution still leads to. `numbers` is working space."""
    scalars = core.scalars[0]
    states = core.states[scalars.buffer]
    nodes = core.nodes
    fill(numbers, 0)
    numbers[max(scalars.best_history, 0) & NODE] = 1
    for i in range(scalars.states):
        numbers[states[3 * i + 2] & NODE] = 1
    for node in range(scalars.nodes - 1, 0, -1):
        numbers[nodes[node, 0] & NODE] |= numbers[node]
    numbers[0] = 0
    count = 1
    for node in range(1, scalars.nodes):
        if numbers[node]:
            history = nodes[node, 0]
            nodes[count, 0] = history & ~NODE | numbers[history & NODE]
            nodes[count, 1] = nodes[node, 1]
            numbers[node] = count
            count = count + 1
    scalars.nodes = count
    for i in range(scalars.states):
        states[3 * i + 2] = states[3 * i + 2] & ~NODE | numbers[states[3 * i + 2] & NODE]
    if scalars.best_history >= 0:
        scalars.best_history = scalars.best_history & ~NODE | numbers[scalars.best_history & NODE]


@inline
def _make(move: int, width: int, taken: Bits) -> None:
    chosen = 1 - taken[move]
    first = move - move % width
    fill(taken[first : first + width], 0)
    taken[move] = chosen


@step
def make_best_moves(core: Core, taken: Bits) -> None:
    """Turn the base's selection into the best solution's."""
    scalars = core.scalars[0]
    if scalars.best_move >= 0:
        _make(scalars.best_move, core.width, taken)
    history = scalars.best_history
    block = scalars.best_block
    while True:
        for bit in range(MASK_BITS):
            if history >> (NODE_BITS + bit) & 1:
                _make(core.ids[TRAIL, block + bit], core.width, taken)
        node = history & NODE
        if node == 0:
            return
        history = core.nodes[node, 0]
        block = core.nodes[node, 1]
