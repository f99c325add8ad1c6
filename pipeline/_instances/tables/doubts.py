"""What the size of a table's numbers suggests about their units."""

import numpy as np

from pipeline._instances.options import ReadOptions, how_to_set
from pipeline._instances.tables.columns import Columns
from pipeline._instances.tables.titles import keyword
from pipeline._instances.tables.units import unit_in
from solvers._common.numbers import unscale
from solvers._problems import Problem
from solvers._problems.rules.wording import Rule


def doubts_about(problem: Problem, columns: Columns, options: ReadOptions, capacity: Rule | None) -> list[str]:
    """With a `capacity`, the problem's first row of weights is the weight column."""
    doubts = []
    profit, weight = columns.titles[columns.profit], columns.titles[columns.weight]
    unit = unit_in(weight)
    weights = np.atleast_2d(problem.weights)[0] if capacity else problem.profits
    all_fit = (
        capacity and not problem.has_quantities and unscale(weights.sum(), problem.weight_decimals) <= capacity.number
    )
    if unit and unit.scale != 1 and all_fit:
        doubts.append(f"every item fits: is the capacity in {unit.text}, as column {weight!r} is?")
    if capacity and columns.headless and len(columns.titles) == 2 and problem.size > 2:
        first = [
            unscale(problem.profits[0], problem.profit_decimals),
            unscale(weights[0], problem.weight_decimals),
        ]
        stands_out = any(each[0] > 2 * each[1:].max() for each in (problem.profits, weights))
        if problem.size - 1 in first or stands_out:
            doubts.append("the first row is read as an item; remove it if it is a count and a capacity")
    are_rates = keyword(profit).endswith("return") and problem.profits.max() < 10**problem.profit_decimals
    if are_rates and not options.profit_percent:
        doubts.append(
            f"column {profit!r} is read as amounts, though all are below 1; "
            f"for rates, write percentages and use {how_to_set('profit_percent')}"
        )
    return doubts
