"""The rules as flags of `pipeline solve` and arguments of `pipeline.read`."""

import csv
import json
import shlex

import pandas as pd
import pytest
from click.testing import CliRunner

from pipeline._cli.solve import solve as command
from solvers import InputError, solve
from tests.reading.helpers import answer, one, rules, shown, workbook
from tests.support import SHARED, needs_shared

SHOP = """name,value,weight,volume,stock,aisle,promised,recalled
lamp,30,4,3,3,home,no,
rope,22,3,1,2,tools,,
tent,35,7,9,1,home,yes,
gong,90,2,1,5,tools,no,x
"""
SQUAD = "name,points,team,position\nAda,9,red,GK\nBo,8,red,DF\nCy,7,red,DF\nDi,3,blue,DF\nEd,2,blue,GK\n"


@pytest.mark.parametrize(
    ("flags", "profit", "kind"),
    [
        ("--capacity 15 --never recalled", 87, "rules"),
        ("--capacity 15 --never recalled --quantity stock", 112, "rules"),
        ("--capacity 15 --never recalled --quantity stock --must promised", 95, "rules"),
        ("--capacity 15 --quantity unlimited", 630, "rules"),
        ("--capacity 15 --quantity 2", 262, "rules"),
        ("--capacity 15 --limit volume<=5", 142, "mkp"),
        ("--capacity 15 --limit count<=2", 125, "mkp"),
        ("--limit weight<=6", 120, "kp01"),
        ("--capacity 6 --quantity 1", 120, "kp01"),
        ("--capacity 9 --limit VOLUME≥10", 125, "rules"),
        ("--limit weight=7", 52, "rules"),
        ("--capacity 8 --per aisle=1", 120, "rules"),
        ("--capacity 15 --per aisle:Tools=0", 65, "rules"),
    ],
)
def test_a_rule_changes_the_answer(saved, flags, profit, kind):
    found = answer(saved(SHOP), *flags.split())
    assert (found["profit"], found["problem"], found["optimal"], found["feasible"]) == (profit, kind, True, True)


def test_json_has_counts_and_the_use_of_each_limit(saved):
    found = answer(saved(SHOP), "--capacity", 15, "--quantity", "stock", "--per", "aisle:tools<=1")
    assert (found["selected"], found["counts"], found["read_as"]["quantity"]) == ([0, 3], [3, 1], "stock")
    assert found["limits"] == [
        {"name": "weight", "sense": "<=", "limit": 15, "used": 14, "slack": 1},
        {"name": "aisle", "value": "tools", "sense": "<=", "limit": 1, "used": 1, "slack": 0},
    ]


def test_the_text_has_counts_slack_and_the_engine(saved):
    text = shown(saved(SHOP), "--capacity", 15, "--quantity", "stock", "--per", "aisle<=3", "--limit", "volume>=7")
    assert "2 of 4 items, 5 in all, chosen by exact (CP-SAT)" in text
    assert ["lamp", "home", "2", "60", "8", "6"] in [line.split() for line in text.splitlines()]
    assert text.endswith(
        "Total weight 14 of 15, 1 left\nTotal volume 9 of at least 7, 2 to spare\n"
        "Per aisle, at most 3: tools 3, home 2 (1 left)\n"
    )


def test_the_output_has_the_counts(saved, tmp_path):
    shown(saved(SHOP), "--capacity", 15, "--quantity", "stock", "--never", "recalled", "--output", tmp_path / "o.csv")
    with (tmp_path / "o.csv").open() as file:
        assert [row["selected"] for row in csv.DictReader(file)] == ["3", "1", "0", "0"]


def test_rules_that_conflict_are_named_and_nothing_is_written(saved, tmp_path):
    flags = ["--capacity", "6", "--must", "promised", "--limit", "count<=3", "--output", str(tmp_path / "o.csv")]
    result = CliRunner().invoke(command, [str(saved(SHOP)), "--json", *flags], standalone_mode=False)
    found = json.loads(result.stdout)
    assert (result.return_value, found["feasible"], found["selected"]) == (1, False, None)
    assert found["conflict"] == ["weight<=6", "must 'promised' (for 'tent' in row 4)"]
    assert not (tmp_path / "o.csv").exists()


def test_a_table_needs_no_weight_beside_a_count(saved):
    found = answer(saved(SQUAD), "--limit", "count=3", "--per", "team<=2", "--per", "position:GK=1")
    assert (found["names"], found["read_as"]["capacity"], found["ignored"]) == (["Ada", "Bo", "Di"], None, [])


def test_a_weight_without_a_limit_qualifies_the_proof(saved):
    assert "(proved optimal only with 'cost' ignored)" in shown(saved("value,cost\n5,2\n6,9\n"), "--limit", "count<=1")


def test_the_capacity_is_on_the_column_that_has_no_limit_of_its_own(saved):
    problem = one(saved("value,weight,cost\n5,2,30\n6,9,10\n"), capacity=35, limit="weight<=10").problem
    assert dict(zip(problem.row_names, problem.stated_capacities, strict=True)) == {"cost": 35, "weight": 10}


@pytest.mark.parametrize("head", ["Max cpu,4\nMax memory,6\n", "Limit,,4,6\n"])
def test_limits_in_the_file_stand_in_for_a_weight(saved, head):
    problem = one(saved(head + "job,value,cpu,memory\na,5,2,3\nb,6,3,1\n")).problem
    assert (problem.row_names, problem.stated_capacities) == (("cpu", "memory"), (4, 6))


def test_a_minimum_in_the_file_is_part_of_the_problem(saved):
    assert answer(saved("Capacity,9\nMin volume,10\n" + SHOP))["names"] == ["tent", "gong"]


def test_a_given_limit_takes_the_place_of_the_files(saved):
    found = answer(saved("Capacity,15\nMax volume,1\n" + SHOP), "--limit", "volume<=5")
    assert (found["profit"], "Max volume" in found["ignored"]) == (142, True)


def test_groups_of_three_hold_beside_other_rules(saved):
    text = "group,value,cost\n" + "".join(f"{group},{value},1\n" for group in "aA" for value in (1, 2, 3))
    assert answer(saved(text), "--capacity", 9, "--limit", "count>=1")["selected"] == [2, 5]


def test_a_rule_per_group_frees_the_groups_from_three(saved):
    assert answer(saved("group,value,cost\na,1,1\na,2,1\nb,4,1\n"), "--capacity", 9, "--per", "group<=1")["profit"] == 6


def test_rules_apply_to_a_benchmark_file(saved):
    instance = one(saved("3 10\n10 5\n7 4\n11 6\n0 1 1\n", "k.txt"), quantity="unlimited")
    assert (solve(instance).profit, instance.optimum) == (20, None)


@pytest.mark.parametrize(("capacity", "profit"), [(None, 21), (8, 14)])
def test_a_plain_file_may_have_a_column_of_copies(saved, capacity, profit):
    path = saved("3\n10 5 2\n7 4 3\n11 6 1\n12\n", "k.txt")
    assert solve(one(path, order="value,weight,copies", quantity="copies", capacity=capacity)).profit == profit


@pytest.mark.parametrize("form", ["frame", "workbook", "semicolons", "large"])
def test_other_forms_of_a_table_give_the_same_problem(saved, form):
    frame, options = pd.read_csv(saved(SHOP)), {"capacity": 15, "quantity": "stock", "limit": "volume<=9"}
    options |= {"must": "promised", "never": "recalled", "per": "aisle<=2"}
    if form == "large":
        frame = pd.concat([frame] * 1300, ignore_index=True)
    expected = one(frame.astype(object).where(frame.notna(), None).to_dict("records"), **options).problem.identity()
    if form == "workbook":
        source = saved(workbook([list(frame), *frame.fillna("").to_numpy().tolist()]))
    else:
        source = frame if form == "frame" else saved(frame.to_csv(sep=";", index=False))
    assert one(source, **options).problem.identity() == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"limit": "volume<5"}, "'volume<5' has '<'; use <=, >= or ="),
        ({"limit": "volume"}, "'volume' has no <=, >= or ="),
        ({"limit": "volume<=lots"}, "'volume<=lots': 'lots' is not a number"),
        ({"limit": "volume<=-1"}, "must not be negative"),
        ({"limit": "2<=count<=5"}, "two comparisons"),
        ({"limit": "count=2.5"}, "must be whole"),
        ({"limit": "volum<=5"}, "unknown column 'volum'; did you mean 'volume'"),
        ({"limit": "aisle<=5"}, "'aisle' is not a number in rows 2"),
        ({"per": "aisle:hom=1"}, "unknown value 'hom'; did you mean 'home'"),
        ({"per": "isle<=1"}, "unknown column 'isle'"),
        ({"quantity": "stok"}, "the quantity: unknown column 'stok'"),
        ({"quantity": -2}, "the quantity is -2"),
        ({"must": "aisle"}, "'aisle' is neither yes nor no in rows 2"),
        ({"capacity": [7, 8]}, "give each with --knapsack"),
    ],
)
def test_a_mistaken_rule_is_named(saved, options, message):
    with pytest.raises(InputError, match=message):
        one(saved(SHOP), **{"capacity": 15, **options})


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("4,2.5", r"the quantity 'stock' is not a whole number in row 3 \(2.5\)"),
        ("4,-1", r"'stock' is negative in row 3"),
        ("4,", "'stock' is missing in row 3"),
        ("0,unlimited", "'air' in row 3 has unlimited copies and weighs nothing"),
    ],
)
def test_a_bad_quantity_is_named(saved, cells, message):
    with pytest.raises(InputError, match=message):
        one(saved(f"name,value,weight,stock\nlamp,3,4,1\nair,1,{cells}\n"), capacity=9, quantity="stock")


def test_a_row_with_a_bad_quantity_can_be_skipped(saved):
    path = saved("name,value,weight,stock\nair,9,1,?\nlamp,3,4,2\n")
    found = answer(path, "--capacity", 9, "--quantity", "stock", "--skip-bad-rows")
    assert (found["selected"], found["counts"], found["read_as"]["rows_left_out"]) == ([1], [2], [2])


def test_a_row_that_must_be_taken_is_never_skipped(saved):
    with pytest.raises(InputError, match="row 2 would be left out, but 'keep' says"):
        one(saved("value,cost,keep\n9,,yes\n3,4,no\n"), capacity=9, must="keep", skip_bad_rows=True)


def test_an_item_without_a_value_for_a_rule_per_value_is_named(saved):
    (note,) = one(saved("value,cost,site\n9,1,n\n3,4,\n"), capacity=9, per="site<=1").notes
    assert note.startswith("'site' is empty in row 3")


@pytest.mark.parametrize(
    ("head", "title", "cells"),
    [
        ("", "units in stock", "2 0 unlimited"),
        ("", "Bob's hours", "1.5 2.25 3"),
        ("", "mandatory", "no yes no"),
        ("", "signed", "no yes no"),
        ("", "team", "a a b"),
        ("", "count", "2 1 1"),
        ("Max items,2\n", "colour", "red blue green"),
        ("Min value,1.125\n", "colour", "red blue green"),
    ],
)
def test_an_advised_flag_works_when_pasted(saved, head, title, cells):
    path = saved(f"{head}name,value,cost,{title}\n" + "".join(f"x,5,2,{cell}\n" for cell in cells.split()))
    ((ignored, flags),) = answer(path, "--capacity", 5)["flags_to_use"].items()
    for flag in flags:
        assert flag in shown(path, "--capacity", 5)
        found = answer(path, "--capacity", 5, *shlex.split(flag))
        assert found["feasible"]
        assert ignored not in found["ignored_rules"] and ignored not in found["flags_to_use"]


def test_no_flag_is_advised_for_cells_that_it_would_refuse(saved):
    instance = one(saved("value,cost,stock\n5,2,1.5\n6,3,2\n"), capacity=5)
    assert (rules(instance), instance.reading.ignored[0].advice) == ({"stock": "quantity"}, ())


UNBOUNDED = "# two items\nn: 2\nc: 11\nbegin data\n4 7\n3 5\nend data\nsol: 2 1\n"


def test_a_pyasukp_file_has_unlimited_copies(saved):
    assert solve(one(saved(UNBOUNDED, "u.ukp"))).counts == [2, 1]


def test_a_pyasukp_file_that_is_cut_short_is_refused(saved):
    with pytest.raises(InputError, match="line 4 has `begin data`, but no `end data`"):
        one(saved(UNBOUNDED.partition("3 5")[0], "u.ukp"))


@needs_shared
def test_the_public_unbounded_instances_are_proved():
    optima = pd.read_csv(SHARED / "ukp-pyasukp" / "optima.csv")
    solutions = [solve(one(SHARED / "ukp-pyasukp" / file)) for file in optima["file"]]
    assert [each.bound for each in solutions] == [each.profit for each in solutions] == optima["optimum"].tolist()


def test_rules_apply_to_the_projects_of_a_pabulib_file(saved):
    head = "META\nkey;value\nbudget;9\nvote_type;approval\nPROJECTS\nproject_id;cost;votes;district\n"
    path = saved(head + "1;2;5;north\n2;2;4;north\n3;2;1;south\nVOTES\nvoter_id;vote\n", "p.pb")
    found = answer(path, "--per", "district<=1")
    assert (found["selected"], len(found["limits"])) == ([0, 2], 3)
