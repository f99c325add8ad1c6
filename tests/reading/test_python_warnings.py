"""Python is told what the command line is told, and a selection leads back to a DataFrame's rows."""

import warnings

import pandas as pd
import pytest

import pipeline
from solvers import InputWarning, solve
from tests.reading.helpers import numbers, one

COLUMNS = {
    "name": ["oak", "elm", "Subtotal", "ash", "fir", "yew"],
    "value": [2, 1, 3, None, 8, 7],
    "cost": [4, 1, 5, 1, 2, 2],
}


@pytest.mark.parametrize("copies", [0, 6000])
def test_a_selection_leads_back_to_rows_and_labels(copies):
    padding = pd.DataFrame({"name": "log", "value": 1, "cost": 9}, index=range(copies))
    frame = pd.concat([pd.DataFrame(COLUMNS), padding], ignore_index=True).rename(index=lambda k: 900 - k)
    with pytest.warns(InputWarning) as caught:
        (instance,) = pipeline.read(frame, capacity=4, skip_bad_rows=True)
    best = solve(instance)
    assert frame.iloc[instance.positions_of(best)]["name"].tolist() == ["fir", "yew"]
    assert instance.labels_of(best) == [896, 895]
    total, skipped, shifted = (str(each.message) for each in caught)
    assert "row 3 is a total" in total and "missing in row 4" in skipped and "positions_of" in shifted
    assert caught[0].filename == __file__


def test_regrouped_rows_lead_back_too():
    frame = pd.DataFrame({"group": [*"ababab"], "value": [1, 9, 2, 1, 7, 1], "cost": 1}, index=[*"uvwxyz"])
    instance = one(frame, capacity=2)
    assert sorted(instance.labels_of(solve(instance))) == ["v", "y"]


def test_the_numbers_that_pandas_gives_to_columns_are_no_item():
    assert numbers(one(pd.DataFrame([[5, 2], [4, 3]]), order="profit,weight", capacity=4)) == ([5, 4], [2, 3], 4)


def test_an_ignored_rule_is_a_warning_with_its_option():
    with pytest.warns(InputWarning, match="""ignored column 'qty' .*use it with quantity = "qty\""""):
        pipeline.read({"value": [5, 4], "cost": [2, 3], "qty": [0, 2]}, capacity=4)


def test_a_clean_table_gives_no_warning():
    with warnings.catch_warnings(action="error"):
        (instance,) = pipeline.read({"value": [5, 4], "cost": [2, 3], "colour": ["red", "tan"]}, capacity=4)
    assert instance.labels_of(solve(instance)) == ["red"]


def test_the_command_line_says_each_thing_once(folder):
    folder.write("t.csv", "name,value,cost\na,1,2\nb,3,4\nTotal,4,6\n")
    assert folder.run("solve", "t.csv", "--capacity", 5).stderr.count("is a total") == 1
