"""Room for more states and nodes, within the memory limit."""

import numpy as np

from solvers._exact.core.history import MOST_NODES, forget_dead_nodes
from solvers._exact.core.workspace import Core


def _with_rows(core: Core, length: int, in_use: dict[int, int]) -> Core:
    states = np.empty((len(core.states), length), np.int64)
    for row, used in in_use.items():
        states[row, :used] = core.states[row, :used]
    return core._replace(states=states)


def with_more_states(core: Core, memory: int, needed: int, in_use: dict[int, int]) -> Core | None:
    """Rows of at least `needed` places. `in_use` says how many to keep of which."""
    rows = len(core.states)
    # The old rows and one new one exist together while copying.
    affordable = (memory - core.nodes.nbytes - core.states.nbytes // rows) // (8 * rows)
    if needed > affordable:
        return None
    return _with_rows(core, min(4 * needed, affordable), in_use)


def with_shorter_rows(core: Core, length: int, in_use: dict[int, int]) -> Core:
    return _with_rows(core, length, in_use) if length < core.states.shape[1] else core


def with_more_nodes(core: Core, memory: int) -> Core | None:
    at = core.registers[0]
    forget_dead_nodes(core, np.empty(at["nodes"], np.uint32))
    needed = at["nodes"] + at["states"]
    affordable = min(MOST_NODES, (memory - core.states.nbytes - core.nodes.nbytes) // 20)
    size = min(4 * needed, affordable)
    if size <= len(core.nodes):
        return core if needed <= len(core.nodes) else None
    if size < needed:
        return None
    nodes = np.empty((size, 2), np.int64)
    nodes[: at["nodes"]] = core.nodes[: at["nodes"]]
    return core._replace(nodes=nodes)
