"""The repair and the evaluation in kernels, for the layout of any problem type."""

import importlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import overload
from numpy.typing import NDArray

from solvers._kernels.arrays import Bits, copy
from solvers._kernels.compile import inline
from solvers._kernels.shortcuts import compiler_class
from solvers._problems.custom.definition import CustomProblem
from solvers._problems.problem import Layout, Problem

_OPTIONS: Any = {"_nrt": False, "no_cfunc_wrapper": True, "pipeline_class": compiler_class()}


def _step_of(layout: type, name: str) -> Any:
    """Return the step of that name in the `repair` module beside the layout's own."""
    package = layout.__module__.rpartition(".")[0]
    return getattr(importlib.import_module(f"{package}.repair"), name)


def lay_out(problem: Problem | CustomProblem) -> Any:
    """Return the problem in the form that kernels read, with the best items first.

    Args:
        problem: The problem that the solver was given.

    Returns:
        The layout. It has `profits`, `weights`, and `capacity` or `capacities`. Its `origins` give each item's
        position in the problem. A problem of your own keeps its order, and has no profits or weights here.

    Example:
        layout = kit.lay_out(problem)
    """
    return problem.lay_out()


def repair(layout: Layout, bits: Bits) -> int:
    """Make a selection feasible with the problem's own repair, in place.

    Args:
        layout: The result of `lay_out`.
        bits: The selection, in the layout's order.

    Returns:
        The profit of the repaired selection.

    Example:
        kit.count(tally, bits, kit.repair(layout, bits))
    """
    return _step_of(type(layout), "repair")(layout, bits)


def profit_of(layout: Layout, bits: Bits) -> int:
    """Evaluate a selection without changing it. This does not count the evaluation.

    Args:
        layout: The result of `lay_out`.
        bits: The selection, in the layout's order.

    Returns:
        The profit, or -1 if the selection is infeasible.

    Example:
        kit.count(tally, bits, kit.profit_of(layout, bits))
    """
    return _step_of(type(layout), "profit_of")(layout, bits)


def profit_and_excess(layout: Layout, bits: Bits) -> tuple[int, int]:
    """Return the profit of `bits`, and how far it is from feasible. Only the problems of `bpso` have this step."""
    return _step_of(type(layout), "profit_and_excess")(layout, bits)


def _allow_in_kernels(function: Callable[[Layout, Bits], Any]) -> None:
    @overload(function, jit_options=_OPTIONS)
    def choose(layout: Any, bits: Any) -> Any:
        chosen = _step_of(layout.instance_class, function.__name__)

        def implementation(layout: Any, bits: Any) -> Any:
            return chosen(layout, bits)

        # Compiled code is linked by name, and that of two overloads may meet in one process through the cache.
        implementation.__qualname__ = function.__name__
        return implementation


_allow_in_kernels(repair)
_allow_in_kernels(profit_of)
_allow_in_kernels(profit_and_excess)


def in_problem_order(layout: Layout, bits: Bits) -> NDArray[np.bool_]:
    """Convert a kernel's selection to the form that `Search` takes.

    Args:
        layout: The result of `lay_out`.
        bits: The selection, in the layout's order.

    Returns:
        A new array with a bool for each item, in the problem's order.

    Example:
        search.submit(kit.in_problem_order(layout, bits))
    """
    selection = np.empty(len(bits), np.bool_)
    selection[layout.origins] = bits
    return selection


def in_layout_order(layout: Layout, selection: NDArray[np.bool_]) -> Bits:
    """Convert a selection to the form that kernels use.

    Args:
        layout: The result of `lay_out`.
        selection: A bool for each item, in the problem's order.

    Returns:
        New `Bits`, in the layout's order.

    Example:
        bits = kit.in_layout_order(layout, search.best)
    """
    return np.asarray(selection)[layout.origins].astype(np.uint8)


@inline
def to_input_order(layout: Layout, bits: Bits, spare: Bits) -> None:
    """Rearrange `bits`, in place, from the layout's order to the problem's."""
    for j in range(len(bits)):
        spare[layout.origins[j]] = bits[j]
    copy(spare, bits)


@inline
def to_layout_order(layout: Layout, bits: Bits, spare: Bits) -> None:
    """Undo `to_input_order`."""
    for j in range(len(bits)):
        spare[j] = bits[layout.origins[j]]
    copy(spare, bits)
