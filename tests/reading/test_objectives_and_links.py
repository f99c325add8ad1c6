"""The options for minimising, counting, rules between items and negative numbers."""

import shlex

import pandas as pd
import pytest

from solvers import InputError, solve
from tests.reading.helpers import answer, one

FOOD = "food,protein,iron,price\nbeans,9,3,4\negg,6,1,2\nkale,2,4,3\n"
BOXES = "box,weight,volume\na,8,1\nb,3,6\nc,3,2\nd,4,2\n"
TASKS = "id,name,value,cost,needs,clashes\n7,dig,1,3,,\n8,pour,9,2,{},\n9,paint,6,2,,{}\n"


@pytest.mark.parametrize(
    ("text", "flags", "total"),
    [
        (FOOD, "--minimize price --limit protein>=8 --limit iron>=5", 5),
        (FOOD, "--minimise price --limit protein>=18 --quantity unlimited", 6),
        ("Min protein,10\n" + FOOD, "--minimize price", 6),
        (FOOD, "--minimize count --limit protein>=15", 2),
        (BOXES, "--profit count --capacity 10", 3),
        (BOXES + "Limit,10,5\n", "--profit count", 2),
        ("name,count,cost\na,5,2\nb,3,1\n", "--profit count --capacity 2", 5),
        ("3 10\n8 2\n5 4\n9 7\n", "--minimize weight --limit profit>=13", 6),
        (TASKS.format("dig", ""), "--capacity 5 --requires needs", 10),
        (TASKS.format(7, ""), "--capacity 5 --requires needs", 10),
        (TASKS.format("", "pour; dig"), "--capacity 7 --excludes clashes", 10),
        ("name,amount\nbill,50\nfee,30\ncredit,-15\n", "--capacity 66 --allow-negative", 65),
        ("name,value,cost\nbuy,9,12\nsell,-1,(5)\n", "--capacity 8 --allow-negative", 8),
        ("2 8\n9 12\n1 -5\n", "--allow-negative", 10),
    ],
)
def test_an_option_states_the_problem(saved, text, flags, total):
    found = answer(saved(text), *shlex.split(flags))
    assert (found["profit"], found["optimal"]) == (total, True)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (FOOD, {"minimize": "price", "profit": "iron"}, "one objective"),
        (FOOD, {"minimize": "prize"}, "no column 'prize' to minimize"),
        ("name,value,cost\na,-1,2\nb,3,1\n", {"capacity": 5}, "--allow-negative.*--skip-bad-rows"),
        ("name,value,cost\na,1,2\n", {"capacity": -5}, "must not be negative without --allow-negative"),
        (TASKS.format("dug", ""), {"capacity": 5, "requires": "needs"}, "'pour' in row 3 names 'dug'.*did you mean"),
        ("id,no,value,cost,needs\n1,2,5,1,\n2,1,4,1,1\n", {"capacity": 5, "requires": "needs"}, "by 'id' or by 'no'"),
        ("value,cost,needs\n5,1,2\n4,1,\n", {"capacity": 5, "requires": "needs"}, "no column has their names"),
    ],
)
def test_a_mistake_is_named(saved, text, options, cause):
    with pytest.raises(InputError, match=cause):
        one(saved(text), **options)


def test_the_most_profit_under_minimums_alone_is_doubted(saved):
    assert "use --minimize price" in one(saved(FOOD), profit="price", limit="iron>=5").notes[0]


def test_an_unused_column_of_links_is_given_its_flag(saved):
    assert answer(saved(TASKS.format("dig", "")), "--capacity", 5)["flags_to_use"] == {"needs": ["--requires needs"]}


def test_cells_may_be_lists():
    frame = pd.DataFrame({"name": [*"abc"], "value": [1, 9, 6], "cost": [3, 2, 2], "needs": [[], ["a"], []]})
    for source in (frame, frame.to_dict("records"), frame.to_dict("list")):
        assert solve(one(source, capacity=5, requires="needs")).profit == 10


def test_a_large_table_may_have_negative_numbers():
    frame = pd.DataFrame({"value": 1.5, "cost": [9.25] * 5500 + [-4.5] + [9.25] * 9})
    assert solve(one(frame, capacity=5, allow_negative=True)).profit == 3
