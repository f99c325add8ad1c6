"""The format of the multiple knapsack instances of Dell'Amico, Delorme, Iori and Martello (2019).

It has a line with m, a line with n, m lines with a capacity, and n lines with a weight and then a profit.
"""

from collections.abc import Iterator

from pipeline._instances.formats.lines import columns_of, count_at, expect_count, split_lines
from pipeline._instances.instance import Instance
from pipeline._instances.knapsacks import refuse_rules
from pipeline._instances.options import ReadOptions, how_to_set
from pipeline._instances.reading import CapacitySource, Reading
from solvers import InputError, Knapsack, MultipleKnapsack


def is_multiple(opening: str) -> bool:
    """Return whether the first number counts the lines of one number between the second line and the first pair."""
    lines = split_lines(opening)
    singles = next((place for place, line in enumerate(lines) if len(line.words) != 1), 0)
    return (
        singles > 2
        and lines[0].words == [str(singles - 2)]
        and lines[1].words[0].isdecimal()
        and [word[0].isdecimal() for word in lines[singles].words] == [True, True]
    )


def read_multiple(text: str, name: str, options: ReadOptions) -> Iterator[Instance]:
    refuse_rules(options)
    lines = split_lines(text)
    if [len(line.words) for line in lines[:2]] != [1, 1]:
        raise InputError("it must begin with a line with the number of knapsacks, and one with the number of items")
    end = 2 + count_at(lines[0], 0)
    (capacities,) = columns_of(lines[2:end], 1, "capacity", options)
    expect_count(len(capacities), end - 2, "capacities", lines[0])
    weights, profits = columns_of(lines[end:], 2, "weight profit", options)
    expect_count(len(weights), count_at(lines[1], 0), "items", lines[1])

    problem: Knapsack | MultipleKnapsack = MultipleKnapsack(profits, weights, capacities)
    if "knapsack" in options.given:  # The user's knapsacks take the place of these later.
        problem = Knapsack(profits, weights, max(capacities))
    elif options.capacity is not None:
        raise InputError(f"it states {len(capacities)} knapsack(s); give others with {how_to_set('knapsack', 'C')}")
    source = CapacitySource("file", f"lines {lines[2].number} to {lines[end - 1].number}")
    yield Instance(name, problem, reading=Reading("several knapsacks", {"weight": 1, "profit": 2}, source))
