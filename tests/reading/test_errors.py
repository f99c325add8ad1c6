"""What is wrong or ambiguous is refused, with its place and its real cause."""

import numpy as np
import pytest

import pipeline
from solvers import InputError
from tests.reading.helpers import one


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,value,cost,weight\nx,1,2,3\n", "'weight' and 'cost' could each be the weight.*columns are"),
        ("a,b,c\nx,1,2\n", "--profit COLUMN.*'a', 'b', 'c'"),
        (
            "name,profit,weight\nx,1,-2\ny,,3\nz,n/a,1\nw,1,1\n",
            "negative in row 2.*missing in row 3.*row 4.*--skip-bad-rows",
        ),
        ("name;profit;weight\nx;1.200;3\ny;5;4\n", "row 2 could be 1.200 or 1200"),
        ("name,profit,weight\nx,1,200,3\n", "row 2 has 4 cells"),
        ("profit,weight\n1,2\n3,4\n4,6\n", "row 4 looks like the total"),
        ("name,profit,weight\nx,5%,3\n", "percentages"),
        ('name,profit,weight\n"x,1,3\ny,2,4\n', "line 2: a quote"),
        ("group,profit,weight\na,1,2\na,2,9\n", "group 'a' has 2 item"),
        ("3 10\n1 2\n3 4\n", "line 1 announces 3 items, but 2 follow"),
        ("2 10\n1 2\n3 x\n", "'x' on line 3 is not a number"),
        ("2\n0 1 2\n1 3 4\n", "capacity should follow line 3"),
        ("knap\nn 2\nc 5\nz 1\ntime 0\n1,1,2,0\n2,3", "line 7"),
        ("", "empty"),
        ("name,value,cost\na,5,2\n" + "b,,1\n" * 12, "12 of 13 rows, so check that these are the right columns"),
        ("Amount\n#DIV/0!\n5\n7\n", "not a number in row 2"),
        ('{"values": [1, 2], "weights": [1]}', "'values' has 2 and 'weights' has 1"),
        ("value,cost,value,cost\n1,2,3,4\n", "two columns are called 'value'"),
        ('name,profit,weight\n"x,1,3\ny,2,4\n"z",5,6\n', "line 2: a quote"),
        ("How to,use,this,sheet,well\n\n,Who,Pay,Gain\n,Ann,5,7\n", "columns are: 'Who', 'Pay', 'Gain'"),
        ('// exported\n{"values": [1], "weights": [1]}', "line 1, column 1: not valid JSON"),
        ('{"value": 1, "weight": 2}\n\n{"value": 1, "weight"}\n', "line 3, .*not valid JSON"),
        ('{"values": {"a": 1, "a": 2}, "weights": {"a": 1}}', "'a' occurs twice"),
        ("name,npv,return,cost\na,1,2,3\n", "'npv' and 'return' could each be the profit"),
        ("name,price,cost\na,5,3\n", "no column is recognised as the profit"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(saved, text, message):
    with pytest.raises(InputError, match=f"bad.csv: .*{message}"):
        pipeline.read(saved(text, "bad.csv"), capacity=5)


def test_a_row_is_named_once_where_one_column_is_both_numbers(saved):
    with pytest.raises(InputError, match=r"negative in row 3 \(-2\)\. "):
        one(saved("ref,due\na,5\nb,-2\n"), profit="due", weight="due", capacity=5)


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        ("a,5,2\nb,4,500 g\n", {}, "any unit in the column's title"),
        (",-,k$\na,5,2\n", {}, "any unit in the column's title"),
        ("a,5,2\nb,4,=B3*2\n", {}, "values of its formulas"),
        ("a,5,2\nb,4,1.25\n", {"decimal": ","}, "really the decimal mark"),
        ("a,5,2\n\nteam,hours,staff\nx,3,1\n", {}, "row 4 is the header of a second table"),
        ("a,5,2\n\nNext year\nname,value,cost\nb,3,1\n", {}, "row 4 is the title of a second table"),
    ],
)
def test_skipping_rows_is_not_advised_where_it_would_hide_the_cause(saved, rows, options, cause):
    with pytest.raises(InputError, match=cause) as error:
        one(saved("name,value,cost\n" + rows), capacity=5, **options)
    assert "--skip-bad-rows" not in str(error.value)


def test_running_out_of_memory_is_a_message(saved, monkeypatch):
    monkeypatch.setattr("pipeline._instances.tables.read.find_body", lambda *_: np.empty(2**60, np.uint8))
    with pytest.raises(InputError, match=r"t\.csv: there is not enough memory"):
        one(saved("value,cost\n1,2\n"), capacity=5)
