"""Several knapsacks, from the option `knapsack` or from a file.

The source is read as a 0-1 problem for the largest knapsack, so that every format and every check applies. That problem
then becomes a `MultipleKnapsack`.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from pipeline._instances.describe import listed
from pipeline._instances.instance import Instance
from pipeline._instances.marks import given_number
from pipeline._instances.options import FLAGS, ReadOptions, flag_of, how_to_set
from pipeline._instances.reading import CapacitySource
from solvers import InputError, Knapsack, MultipleKnapsack
from solvers._common.numbers import Number, Scaled, exact
from solvers._problems.multiple import default_name
from solvers._problems.pairing import has_keys

_NO_RULES = "several knapsacks cannot be combined with"


def _named_cells(given: Any) -> Iterator[tuple[str, Any]]:
    if has_keys(given):
        yield from ((str(name), cell) for name, cell in given.items())
        return
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    for number, each in enumerate(given if is_list else [given]):
        name, _, cell = each.rpartition("=") if isinstance(each, str) else ("", "", each)
        yield name.strip() or default_name(number), cell


def given_knapsacks(options: ReadOptions, marks: set[str], with_unit: bool) -> dict[str, tuple[Any, Number]]:
    """Return each knapsack's capacity by its name, both as it was written and as a number."""
    knapsacks: dict[str, tuple[Any, Number]] = {}
    for name, cell in _named_cells(options.knapsack) if "knapsack" in options.given else ():
        if name in knapsacks:
            raise InputError(f"two knapsacks are called {name!r}; give each a name of its own")
        what = f"the capacity of {name}"
        knapsacks[name] = cell, exact(given_number(cell, f"{what}:", options.decimal, marks, with_unit), what)
    return knapsacks


def refuse_rules(options: ReadOptions) -> None:
    if flags := [flag_of(option) for option in options.given if FLAGS[option].is_rule]:
        raise InputError(f"{_NO_RULES} {listed(flags)}; leave that out, or solve for one knapsack with --capacity")


def for_largest_knapsack(options: ReadOptions) -> ReadOptions:
    """Return the options with the largest knapsack as the capacity. Without knapsacks they are unchanged."""
    if "knapsack" not in options.given:
        return options
    if options.capacity is not None:
        raise InputError(f"give {how_to_set('capacity')} for one knapsack or {how_to_set('knapsack')}, but not both")
    refuse_rules(options)
    knapsacks = given_knapsacks(options, set(), with_unit=True)
    if not knapsacks:
        raise InputError(f"{how_to_set('knapsack')} is empty; give a capacity for each knapsack")
    return replace(options, capacity=max(knapsacks.values(), key=lambda knapsack: knapsack[1])[0])


def with_knapsacks(instance: Instance, options: ReadOptions, source: CapacitySource) -> Instance:
    """Give all the knapsacks to an instance that was read `for_largest_knapsack`."""
    one = instance.problem
    reading = instance.reading
    if "knapsack" not in options.given or reading is None:
        return instance
    if not isinstance(one, Knapsack):
        rules = list(reading.applied)
        if group := reading.roles.get("group"):
            rules.append(f"at most one item of each group ({group!r})")
        raise InputError(f"{_NO_RULES} what is also stated: {listed(rules or one.rules_in_words() or [one.title])}")
    knapsacks = given_knapsacks(options, set(), with_unit=reading.table is not None)
    problem = MultipleKnapsack(
        Scaled(one.profits, one.profit_decimals),
        Scaled(one.weights, one.weight_decimals),
        {name: capacity for name, (_, capacity) in knapsacks.items()},
    )
    problem.rounding = one.rounding
    ignored = tuple(replace(part, advice=()) for part in reading.ignored)  # No rule could be added.
    return replace(instance, problem=problem, optimum=None, reading=replace(reading, capacity=source, ignored=ignored))
