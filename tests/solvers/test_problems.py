from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import pipeline
from solvers import DiscountedKnapsack, InputError, Knapsack, MultidimensionalKnapsack, solve

CONTAINERS = [list, np.array, pd.Series, lambda values: np.array(values, np.float32)]


@pytest.mark.parametrize("wrap", CONTAINERS)
def test_decimal_profits_add_up_exactly(wrap):
    assert solve(Knapsack(wrap([10, 5, 2, 2, 1.4, 1.1]), wrap([2, 2, 2, 2, 1.5, 1.4]), 7)).profit == Decimal("17.5")


@pytest.mark.parametrize("wrap", CONTAINERS)
def test_decimal_weights_fill_a_capacity_exactly(wrap):
    assert solve(Knapsack(wrap([1, 1]), wrap([0.1, 0.2]), 0.3)).selected == [0, 1]


def test_a_few_spreadsheet_thirds_are_kept_exact_and_do_not_overfill():
    problem = Knapsack([1] * 3, [33.333333333333336] * 3, 100)
    assert (problem.rounding, solve(problem).profit) == ("", 2)


def test_many_spreadsheet_thirds_are_rounded_up_and_do_not_overfill():
    problem = Knapsack([1] * 3000, [33.333333333333336] * 3000, 100)
    assert "3000 weight(s) rounded up" in problem.rounding
    with pytest.warns(UserWarning, match="were rounded"):
        assert solve(problem).profit == 2


def test_huge_profits_are_exact_up_to_the_limit():
    assert solve(Knapsack([2**61 - 1, 2**61], [2, 2], 3)).profit == 2**61


@pytest.mark.parametrize("wrap", [list, np.array])
def test_profits_beyond_the_limit_are_refused(wrap):
    with pytest.raises(InputError, match=r"limit of 2\^62"):
        Knapsack(wrap([2**63 - 1, 2**63 - 2]), [1, 1], 1)


@pytest.mark.parametrize(
    ("kind", "numbers", "message"),
    [
        (Knapsack, ([1, 2], [1, -2], 3), "weight of item 1 is -2"),
        (Knapsack, ([1], [float("nan")], 1), "weight of item 0 is nan"),
        (Knapsack, ([1], [1, 2], 1), "1 profits but 2 weights"),
        (Knapsack, ([1], [1], "much"), "capacity is 'much'"),
        (DiscountedKnapsack, ([1], [1], 1), "groups of 3"),
    ],
)
def test_bad_numbers_are_named(kind, numbers, message):
    with pytest.raises(InputError, match=message):
        kind(*numbers)


@pytest.mark.parametrize("profits", [dict, pd.Series])
@pytest.mark.parametrize("weights", [dict, pd.Series])
def test_keyed_columns_are_paired_by_key(profits, weights):
    problem = Knapsack(profits({7: 9, 8: 5, 9: 4}), weights({9: 1, 7: 6, 8: 2.5}), 6)
    assert (problem.profits.tolist(), problem.weights.tolist()) == ([9, 5, 4], [60, 25, 10])


@pytest.mark.parametrize(
    ("profits", "weights", "message"),
    [
        ({"axe": 1, "saw": 2}, {"axe": 1}, "'saw' is in the profits but not in the weights"),
        ({"axe": 1}, {"axe": 1, "saw": 2}, "'saw' is in the weights but not in the profits"),
        ({"axe": 1}, [1], "keys only in the profits"),
        ({3, 4}, [1, 2], "profits cannot be a set"),
        (pd.Series([1, 2, 3], ["a", "a", "b"]), pd.Series([1, 2, 3], ["b", "a", "a"]), "key 'a' comes 2 times"),
    ],
)
def test_columns_that_cannot_be_paired_are_refused(profits, weights, message):
    with pytest.raises(InputError, match=message):
        Knapsack(profits, weights, 1)


def test_columns_of_one_frame_pair_by_position_even_with_a_repeated_index():
    frame = pd.DataFrame({"profit": [1, 2], "weight": [3, 4]}, index=["a", "a"])
    assert Knapsack(frame["profit"], frame["weight"], 4).weights.tolist() == [3, 4]


def test_solve_takes_an_instance():
    (instance,) = pipeline.read({"profit": [3, 4], "weight": [1, 2]}, capacity=2)
    assert solve(instance).profit == 4


def test_solve_explains_a_list_of_instances():
    with pytest.raises(InputError, match="returns a list"):
        solve(pipeline.read({"profit": [3, 4], "weight": [1, 2]}, capacity=2))


def test_each_capacity_has_its_own_unit():
    problem = MultidimensionalKnapsack([1, 2], [[0.5, 0.25], [3, 4]], [0.6, 7])
    assert (problem.weights.tolist(), problem.capacities.tolist()) == ([[50, 25], [3, 4]], [60, 7])


@pytest.mark.parametrize("table", [dict, pd.DataFrame, lambda rows: pd.DataFrame(rows).T])
def test_named_rows_meet_their_capacities_by_name(table):
    problem = MultidimensionalKnapsack(
        [1, 2, 3], table({"cost": [1, 2, 3], "hours": [4, 5, 6]}), {"hours": 9, "cost": 4}
    )
    assert (problem.weights.tolist(), problem.capacities.tolist()) == ([[4, 5, 6], [1, 2, 3]], [9, 4])


@pytest.mark.parametrize(
    ("weights", "capacities", "message"),
    [
        ([[1, 2, 3], [1, 2]], [4, 4], "3 profits but 2 weights in row 1"),
        ([[1, 2], [1, 2], [3, 4]], [4, 4], "2 capacities but 3 rows"),
        ([1, 2, 3], [4, 4, 4], "row 0 of the weights is 1"),
        ([[1, 2, 3]], 4, "capacities must be a list"),
        ([[1, 2, 3], [1, -2, 3]], [4, 4], "row 1: the weight of item 1 is -2"),
        ([], [], "no capacities"),
        ({"cost": [1, 2, 3]}, {"costs": 4}, "'costs' is in the capacities but not in the weights"),
    ],
)
def test_a_bad_weight_matrix_is_named(weights, capacities, message):
    with pytest.raises(InputError, match=message):
        MultidimensionalKnapsack([1, 2, 3], weights, capacities)
