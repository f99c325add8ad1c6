"""Branch and price. It branches on which items are taken, and leaves where they go to the packing step.

The invariant is that, if any assignment is better than the best known, an optimal one lies in an open node and is worth
at most that node's bound. A node is closed only by an exact bound, or by CP-SAT's proof that its items do not fit.
When the heuristics fail to pack a selection, its node stays open, and is tried again later with more effort.

Item j *dominates* a later item k if it is worth no less. The items are sorted, so it is also no heavier. If an
assignment takes k and not j, putting j in the place of k loses nothing and keeps the number of items. Such exchanges
come to an end, so some optimal assignment takes every item that dominates a taken one. The search keeps to those.
"""

import heapq
import itertools
from collections.abc import Iterator

import numpy as np

from solvers._exact.core.nested import solve_nested
from solvers._exact.multiple.assignment_model import cannot_be_packed
from solvers._exact.multiple.diving import dive
from solvers._exact.multiple.packing import pack
from solvers._exact.multiple.patterns import Node, PatternLp, table_bytes
from solvers._exact.multiple.progress import Flags, Progress

_WHOLE = 1e-5
_CP_SAT_WORK = 0.02
_DIVE_FAILURES = 6
_DIVING_SHARE = 0.3
_EFFORT_GROWTH = 1.5


def bytes_needed(progress: Progress, open_nodes: int) -> int:
    """Estimate the memory of a tree with its LP."""
    size = len(progress.profits)
    return table_bytes(progress) + 10 * size**2 + 10_000 * size + open_nodes * (2 * size + 500)


class BranchAndPrice:
    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._lp = PatternLp(progress)
        size = len(progress.profits)
        order = np.arange(size)
        self._dominates = (order[:, None] <= order) & (progress.profits[:, None] >= progress.profits)
        self._open: list[tuple[int, int, int, Node]] = []
        self._serial = itertools.count(0, -1)
        self._push(Node(np.zeros(size, np.bool_), np.ones(size, np.bool_), 0, size), progress.bound)
        self._diving_work = 0.0
        self._dives = 0
        self.nodes = 0

    @property
    def open_nodes(self) -> int:
        return len(self._open)

    def _push(self, node: Node, bound: int, failures: int = 0) -> None:
        """Open a node. `failures` counts the failed tries to pack its `lower` items."""
        heapq.heappush(self._open, (-bound, failures, next(self._serial), node))

    def steps(self) -> Iterator[None]:
        """Search until the best assignment is proved, and pause after each node."""
        progress = self._progress
        while self._open:
            negative_bound, failures, _, node = heapq.heappop(self._open)
            bound = -negative_bound
            progress.limit(bound)
            if progress.is_proved:
                return
            if failures:
                self._pack_again(node, bound, failures)
                yield
                continue
            # Following one child down finds assignments early, and changes the LP least.
            least = bound - (bound - progress.best) // 2
            child: tuple[Node, int] | None = node, bound
            while child and child[1] >= least:
                child = self._explore(*child, is_top=child[1] == bound)
                yield
            if child:
                self._push(*child)
        progress.limit(0)

    def _packs(self, selection: Flags, effort: float) -> bool:
        """Try to find an assignment that is worth as much as the selection."""
        progress = self._progress
        profit = int(progress.profits.dot(selection))
        if not pack(progress, selection, effort):
            count = int(selection.sum())
            dive(progress, self._lp, Node(selection, selection, count, count), profit, profit, _DIVE_FAILURES * effort)
        return progress.best >= profit

    def _pack_again(self, node: Node, bound: int, failures: int) -> None:
        effort = _EFFORT_GROWTH**failures
        if self._progress.profits.dot(node.lower) < self._progress.needed or self._packs(node.lower, effort):
            self._push(node, bound)
        elif not cannot_be_packed(self._progress, node.lower, _CP_SAT_WORK * effort):
            self._push(node, bound, failures + 1)

    def _with_dominance(self, node: Node) -> Node | None:
        """Return the node with all that dominance decides, or None if that leaves no assignment."""
        lower = self._dominates @ node.lower
        upper = ~(~node.upper @ self._dominates)
        is_empty = (lower > upper).any() or max(lower.sum(), node.fewest) > min(upper.sum(), node.most)
        if is_empty or int(self._progress.weights.dot(lower)) > self._progress.total_capacity:
            return None
        return node._replace(lower=lower, upper=upper)

    def _surrogate(self, node: Node) -> tuple[Flags, int]:
        """Return a selection and a bound for the node with all knapsacks as one. Only the core's opening is run."""
        progress = self._progress
        room = progress.total_capacity - int(progress.weights.dot(node.lower))
        profits = progress.profits * (node.upper & ~node.lower)
        selection, bound = solve_nested(profits, progress.weights, room, progress.search, 0)
        progress.work += 3e-4
        return selection | node.lower, bound + int(progress.profits.dot(node.lower))

    def _explore(self, given: Node, bound: int, is_top: bool) -> tuple[Node, int] | None:
        """Bound a node and split it. Return the part to go on with, and its bound. The other parts are left open."""
        progress = self._progress
        node = self._with_dominance(given)
        if node is None:
            return None
        _, surrogate_bound = self._surrogate(node)
        bound = min(bound, surrogate_bound)
        if bound < progress.needed:
            return None
        self.nodes += 1
        bound, node, shares = self._lp.solve(node, bound, progress.needed)
        if bound < progress.needed:
            return None
        if (shares < node.lower - _WHOLE).any() or (shares > node.upper + _WHOLE).any():
            return node, bound

        count = shares.sum()
        if node.fewest < count < node.most and abs(count - round(count)) > 100 * _WHOLE:
            self._push(node._replace(fewest=int(count) + 1), bound)
            return node._replace(most=int(count)), bound
        doubts = np.minimum(shares, 1 - shares)
        if doubts.max() > _WHOLE:
            if is_top:
                self._dive_if_due(node, bound)
            item = int(((doubts > _WHOLE) * doubts * progress.weights).argmax())
            return self._branch(node, bound, item, shares[item] > 0.5)
        selection = shares > 0.5
        if int(progress.profits.dot(selection)) < progress.needed:
            free = np.flatnonzero(node.upper & ~node.lower)
            return self._branch(node, bound, free[-1], True) if len(free) else None
        if self._packs(selection, 1.0):
            return node, bound
        self._split_off(node, bound, selection)
        return None

    def _dive_if_due(self, node: Node, bound: int) -> None:
        progress = self._progress
        if self._diving_work <= _DIVING_SHARE * progress.work:
            before = progress.work
            target = (progress.needed + bound) // 2 if self._dives % 2 else progress.needed
            dive(progress, self._lp, node, bound, target, _DIVE_FAILURES + self._dives)
            self._dives += 1
            self._diving_work += progress.work - before

    def _branch(self, node: Node, bound: int, item: int, take_first: bool) -> tuple[Node, int]:
        is_item = np.arange(len(node.lower)) == item
        taken = node._replace(lower=node.lower | is_item)
        left_out = node._replace(upper=node.upper & ~is_item)
        self._push(left_out if take_first else taken, bound)
        return taken if take_first else left_out, bound

    def _split_off(self, node: Node, bound: int, selection: Flags) -> None:
        """Split a node by the first item of the selection that is left out. The last part takes them all."""
        lower = node.lower.copy()
        for item in np.flatnonzero(selection & ~node.lower).tolist():
            upper = node.upper.copy()
            upper[item] = False
            self._push(node._replace(lower=lower.copy(), upper=upper), bound)
            lower[item] = True
        self._push(node._replace(lower=lower), bound, failures=1)
