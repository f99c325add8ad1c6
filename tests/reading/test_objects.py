"""JSON, dicts and Series."""

import json

import pandas as pd
import pytest

import pipeline
from solvers import InputError
from tests.reading.helpers import content, numbers, one, rules

VALUES = {"tent": 8, "map": 3, "pot": 5}
WEIGHTS = {"pot": 4, "tent": 6, "map": 1}
EXPECTED = ("tent", "map", "pot"), [8, 3, 5], [6, 1, 4], 7
RECORDS = {key: {"value": value, "weight": WEIGHTS[key]} for key, value in VALUES.items()}


@pytest.mark.parametrize(
    "source",
    [
        {"values": VALUES, "weights": WEIGHTS},
        {"values": pd.Series(VALUES), "weights": pd.Series(WEIGHTS)},
        {"names": list(VALUES), "values": [8, 3, 5], "weights": WEIGHTS},
        {"names": list(WEIGHTS), "values": VALUES, "weights": WEIGHTS},
        {"items": RECORDS},
        RECORDS,
        {"problem": {"values": VALUES, "weights": WEIGHTS}},
        {"values": VALUES, "weights": WEIGHTS, "about": {"author": "us"}},
    ],
)
def test_keyed_data_is_paired_by_key(source):
    assert content(one({**source, "capacity": 7})) == EXPECTED


def test_json_is_paired_by_key(saved):
    assert content(one(saved(json.dumps({"values": VALUES, "weights": WEIGHTS, "capacity": 7})))) == EXPECTED


def test_a_sorted_series_is_paired_by_its_index():
    source = {"values": [8, 3, 5], "weights": pd.Series([6, 1, 4]).sort_values()}
    assert numbers(one(source, capacity=7)) == EXPECTED[1:]


def test_a_key_on_one_side_only_is_named():
    with pytest.raises(InputError, match=r"'axe' is in 'weights' but not in 'values'"):
        one({"values": VALUES, "weights": WEIGHTS | {"axe": 2}}, capacity=7)


def test_a_repeated_key_cannot_be_paired():
    with pytest.raises(InputError, match="key 'a' twice"):
        one({"values": pd.Series([1, 2, 3], [*"aab"]), "weights": pd.Series([1, 2, 3], [*"baa"])}, capacity=7)


def test_keys_beside_a_bare_list_are_paired_in_order_with_a_note():
    assert "in the order written" in one({"values": VALUES, "weights": [6, 1, 4]}, capacity=7).notes[0]


def test_the_shape_of_or_tools_is_read():
    instance = one({"values": [8, 3], "weights": [[6, 1]], "capacities": [7]})
    assert (numbers(instance), instance.reading.ignored) == (([8, 3], [6, 1], 7), ())


def test_its_further_dimensions_are_part_of_the_problem():
    instance = one({"values": [8, 3], "weights": [[6, 1], [2, 2]], "capacities": [7, 3]})
    assert (instance.problem.kind, instance.problem.constraints, rules(instance)) == ("mkp", 2, {})


def test_it_needs_weights_for_each_capacity():
    with pytest.raises(InputError, match="one for each of the 'capacities'"):
        one({"values": [8, 3], "weights": [[6, 1]], "capacities": [7, 3]})


def test_fields_beside_the_items_are_not_dropped_in_silence():
    instance = one({"items": RECORDS, "capacity": 7, "conflicts": [["map", "pot"]], "max_items": 2, "owner": "us"})
    assert rules(instance) == {"conflicts": "dependency", "max_items": "maximum"}
    assert "owner" in [part.title for part in instance.reading.ignored]


def test_a_list_of_problems_gives_an_instance_each():
    first, second = pipeline.read([{"cap": 4, "data": [[1, 2]]}, {"cap": 5, "data": [[3, 7]]}], order="weight,profit")
    assert (second.name, numbers(first), numbers(second)) == ("items#2", ([2], [1], 4), ([7], [3], 5))
