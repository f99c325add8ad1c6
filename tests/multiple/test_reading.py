"""Reading several knapsacks, and what `pipeline solve` answers."""

import csv
import json

import pytest

from solvers import InputError, MultipleKnapsack, solve
from tests.reading.helpers import one
from tests.support import SHARED, needs_shared, published

PARCELS = "parcel,value,weight (kg)\nsofa,6,5\ndesk,5,4\nlamp,4,3\nrug,3,3\npiano,99,8\n"
ITEMS = {"values": [6, 5, 4], "weights": [5, 4, 3]}
VANS = ["--knapsack", "van=7", "--knapsack", "5.5", "--knapsack", "=bike=1"]


def test_the_answer_lists_the_items_under_each_knapsack(folder):
    folder.write("p.csv", PARCELS)
    lines = [" ".join(line.split()) for line in folder.call("solve", "p.csv", *VANS).stdout.splitlines()]
    assert "multiple knapsack" in lines[1]
    assert lines[3:] == [
        "van: weight 7 of 7, 0 left",
        "desk 5 4",
        "lamp 4 3",
        "knapsack 1: weight 5 of 5.5, 0.5 left",
        "sofa 6 5",
        "=bike: weight 0 of 1, 1 left",
        "Total profit 15 (proved optimal)",
        "Total weight 12",
    ]


def test_json_and_the_output_give_each_items_knapsack(folder):
    folder.write("p.csv", PARCELS)
    answer = json.loads(folder.call("solve", "p.csv", *VANS, "--json", "--output", "a.csv").stdout)
    assert (answer["selected"], answer["assigned"], answer["capacity"]) == ([0, 1, 2], [1, 0, 0], None)
    folder.call("solve", "a.csv", "--knapsack", "=lorry=8", "--output", "b.csv")
    first, second = ([row[3:] for row in csv.reader((folder / name).open())] for name in ("a.csv", "b.csv"))
    assert first == [["selected", "knapsack"], ["1", "knapsack 1"], ["1", "van"], ["1", "van"], ["0", ""], ["0", ""]]
    assert second == [["selected", "knapsack"], *[["0", ""]] * 4, ["1", "'=lorry"]]


@pytest.mark.parametrize(
    ("fields", "names"),
    [
        ({"capacities": [7, 5]}, None),
        ({"capacity": [7, 5]}, None),
        ({"bin_capacities": [7, 5], "num_bins": 2, "volumes": [1, 1, 1]}, None),
        ({"knapsacks": {"van": 7, "car": 5}}, ("van", "car")),
        ({"knapsacks": [{"name": "van", "capacity": 7}, {"name": "car", "capacity": 5}]}, ("van", "car")),
    ],
)
def test_json_with_one_list_of_weights_and_several_capacities(folder, fields, names):
    problem = one(folder.write("p.json", json.dumps(ITEMS | fields))).problem
    assert problem.identity() == MultipleKnapsack(*ITEMS.values(), [7, 5]).identity()
    assert problem.knapsack_names == (names or ("knapsack 0", "knapsack 1"))


def test_as_many_capacities_as_items_are_no_column():
    instance = one(ITEMS | {"capacities": [7, 5, 1]})
    assert (instance.problem.knapsacks, instance.reading.ignored) == (3, ())


def test_properties_are_not_taken_for_names_of_knapsacks():
    assert one(ITEMS | {"knapsacks": {"capacity": 7, "count": 1}}).problem.spelt_out().endswith(", 7)")


def test_a_list_of_weights_for_each_capacity_stays_multidimensional():
    assert one({"values": [6, 5], "weights": [[5, 4], [1, 2]], "capacities": [7, 5]}).problem.kind == "mkp"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (PARCELS, {"limit": "count<=2"}, "cannot be combined with --limit"),
        (PARCELS, {"quantity": 2, "must": "parcel"}, "cannot be combined with --quantity, --must"),
        ("Max volume,3\nvalue,weight,volume\n1,2,3\n", {"weight": "weight"}, "also stated: volume<=3"),
        ("group,value,weight\na,1,1\na,2,2\na,7,4\n", {}, "one item of each group"),
        (PARCELS, {"capacity": 7}, "but not both"),
        (PARCELS, {"knapsack": ["van=7", "van=5"]}, "two knapsacks are called 'van'"),
        (PARCELS, {"knapsack": ["van=-7"]}, "capacity of van"),
        (PARCELS, {"knapsack": ["van=7 kg", "car=5 lb"]}, "'5 lb' of car is in lb .* --knapsack"),
        ("value;weight\n1,5;2,5\n", {"knapsack": ["900", "1.200"]}, "'1.200' could be"),
        (json.dumps(ITEMS | {"capacities": [7, 5]}), {"knapsack": None, "limit": "count<=1"}, "with --limit"),
        ("2\n2\n7\n5\n1 2\n3 4\n", {"knapsack": None, "limit": "count<=1"}, "with --limit"),
        ("2\n2\n7\n5\n1 2\n3 4\n", {"knapsack": None, "capacity": 3}, "give others with --knapsack"),
        ("2\n3\n7\n5\n1 2\n3 4\n", {"knapsack": None}, "line 2 announces 3 items, but 2 follow"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(folder, text, options, message):
    with pytest.raises(InputError, match=message):
        one(folder.write("p.txt", text), **({"knapsack": [7, 5]} | options))


def test_the_benchmark_format_has_the_weight_first_and_takes_other_knapsacks(folder):
    path = folder.write("p.txt", "2\r\n3\r\n7\r\n5\r\n5\t6\r\n4\t5\r\n3\t4\r\n")
    assert one(path).problem.spelt_out() == "MultipleKnapsack([6, 5, 4], [5, 4, 3], [7, 5])"
    assert one(path, knapsack={"van": 9}).problem.spelt_out() == "MultipleKnapsack([6, 5, 4], [5, 4, 3], [9])"


@needs_shared
def test_public_instances_have_their_reference_values_and_small_ones_reach_them():
    for row in published("several-knapsacks"):
        instance = one(SHARED / "several-knapsacks" / row["file"])
        reference = instance.reference
        assert (reference.value, reference.is_proved) == (int(row["optimum"]), row["kind"] == "proved")
        if instance.problem.size == 20:
            solution = solve(instance)
            assert solution.profit == solution.bound == reference.value
