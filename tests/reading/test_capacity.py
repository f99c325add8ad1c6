"""Which number is the capacity, which column it limits, and in what unit."""

import re

import pytest

from solvers import InputError
from tests.reading.helpers import numbers, one, rules

SHOP = "item,price,weight,value\nmug,30,1,4\npan,60,5,9\nBudget,70\n"
COMMAS = "name;value;cost\na;10,5;1.500,00\nb;7,25;900,00\n"


def test_a_budget_beside_a_price_and_a_weight_is_a_question(saved):
    with pytest.raises(InputError, match=r"could limit 'price' or 'weight'.*--weight"):
        one(saved(SHOP))


def test_the_chosen_column_takes_the_budget(saved):
    assert numbers(one(saved(SHOP), weight="price")) == ([4, 9], [30, 60], 70)


def test_a_budget_beside_a_limit_on_the_weight_is_a_second_limit(saved):
    instance = one(saved(SHOP + "Max weight,5\n"))
    assert (instance.problem.row_names, instance.problem.capacities[0], rules(instance)) == (("weight", "price"), 5, {})


@pytest.mark.parametrize(
    ("label", "title"),
    [
        ("Budget ($)", "cost ($000)"),
        ("Budget (EUR)", "cost (k€)"),
        ("Budget (£)", "cost (USD)"),
        ("Capacity (kg)", "weight [g]"),
    ],
)
def test_units_that_differ_are_both_named(saved, label, title):
    with pytest.raises(InputError, match=f"{re.escape(label)}.* is in .*{re.escape(title)}.* is in "):
        one(saved(f"{label},50\nname,value,{title}\na,5,20\n"))


@pytest.mark.parametrize(
    ("label", "title"), [("Budget ($)", "cost (USD)"), ("Budget ($k)", "cost ($000)"), ("Budget (2027)", "cost (est.)")]
)
def test_one_unit_may_be_written_in_two_ways(saved, label, title):
    assert one(saved(f"{label},50\nname,value,{title}\na,5,20\n")).problem.capacity == 50


def test_a_capacity_in_another_currency_is_refused(saved):
    with pytest.raises(InputError, match=r"is in € but column 'cost' is in \$"):
        one(saved("value,cost\n5,$20\n"), capacity="€50")


def test_room_for_everything_in_a_column_of_thousands_is_doubted(saved):
    assert "is the capacity in $000" in one(saved("value,cost ($000)\n5,20\n4,30\n"), capacity=40000).notes[0]


def test_a_flag_whose_mark_disagrees_with_the_table_is_a_question(saved):
    with pytest.raises(InputError, match=r"'1\.600' could be 1\.600 or 1600"):
        one(saved(COMMAS), capacity="1.600")


@pytest.mark.parametrize(
    "options", [{"capacity": "1.600", "decimal": ","}, {"capacity": "1600.0"}, {"capacity": "1.600,00"}]
)
def test_a_flag_with_one_reading_is_taken(saved, options):
    assert one(saved(COMMAS), **options).problem.capacity == 1600


@pytest.mark.parametrize(
    "text",
    [
        '{"values": [4, 5, 6], "weights": [1, 2, 3], "x": [3, 2, 1], "capacity": [4, 5]}',
        '{"values": [4, 5, 6], "weights": [1, 2, 3], "capacities": [4, 5], "num_bins": 3}',
        '{"items": [{"value": 4, "weight": 1}], "capacity": 4, "num_bins": 3}',
        '{"items": [{"value": 4, "weight": 1}], "knapsacks": [{"capacity": 4, "cost": 2}, {"capacity": 4}]}',
        "Capacity,4,4\nvalue,weight\n4,1\n",
        "Bins,2\nCapacity,4\nvalue,weight\n4,1\n",
        "value,weight,capacity\n4,1,4\n5,2,4\n6,3,\n",
    ],
)
def test_several_knapsacks_that_are_not_plainly_given_are_a_question(saved, text):
    with pytest.raises(InputError, match="give each with --knapsack"):
        one(saved(text))


def test_a_capacity_in_thousands_beside_a_bare_column_is_noted(saved):
    assert "taken to be in k$" in one(saved("Budget (k$),4\nvalue,cost\n5,2\n")).notes[0]
