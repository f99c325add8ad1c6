"""An answer says what was understood, and what was not used."""

import openpyxl

from solvers import solve
from tests.reading.helpers import answer, one, shown

ROWS = "name,profit,weight\nbad,-1,1\n=SUM(A1),5,0.1\nc,1,0.3\nd,4,0.2\nBudget,0.3\n"
STOCK = "name,value,cost,stock,colour\nnail,3,1,40,grey\nsaw,9,4,2,red\n"


def test_selected_positions_count_skipped_rows(saved):
    result = answer(saved(ROWS), "--skip-bad-rows")
    assert [result[key] for key in ("selected", "profit", "weight", "optimal")] == [[1, 3], 9, 0.3, True]


def test_a_written_workbook_has_the_users_rows_with_text_with_selection(saved, tmp_path):
    shown(saved(ROWS), "--skip-bad-rows", "--output", tmp_path / "o.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "o.xlsx").active
    assert [cell.value for cell in sheet["D"]][:5] == ["selected", 0, 1, 0, 1]
    assert (sheet["A3"].value, sheet["A3"].data_type) == ("=SUM(A1)", "s")


def test_a_written_csv_holds_no_formula(saved, tmp_path):
    shown(saved(ROWS), "--skip-bad-rows", "--output", tmp_path / "o.csv")
    assert "'=SUM(A1),5,0.1,1" in (tmp_path / "o.csv").read_text()


def test_a_table_without_a_header_is_written_with_one(saved, tmp_path):
    shown(saved("a,2,9\nb,3,1\n"), "--order", "name,weight,profit", "--capacity", 4, "--output", tmp_path / "o.csv")
    assert (tmp_path / "o.csv").read_text().split() == ["name,weight,profit,selected", "a,2,9,1", "b,3,1,0"]


def test_the_input_is_never_overwritten(folder):
    folder.write("t.csv", ROWS)
    assert "is the input file" in folder.call("solve", "t.csv", "--output", "t.csv", status=2).stderr


def test_a_clean_table_gets_one_line_and_a_plain_proof(folder):
    result = folder.run("solve", folder.write("t.csv", "value,cost\n5,2\n4,9\n"), "--capacity", 3)
    _, reading, _, _, proof, _ = result.stdout.splitlines()
    assert reading == "Read as CSV, 0-1 knapsack: profit 'value', weight 'cost', capacity from --capacity"
    assert proof == "Total profit 5 (proved optimal)"
    assert "warning" not in result.stderr


def test_an_ignored_rule_qualifies_the_proof(saved):
    text = shown(saved(STOCK), "--capacity", 5)
    assert "Ignored: column 'stock' (looks like a quantity; use it with --quantity stock), column 'colour'\n" in text
    assert "12 (proved optimal only with 'stock' ignored)" in text


def test_a_harmless_column_is_listed_and_leaves_the_proof_alone(saved):
    text = shown(saved("name,value,cost,colour\nnail,3,1,grey\n"), "--capacity", 5)
    assert "Ignored: column 'colour'" in text
    assert "(proved optimal)" in text


def test_json_says_the_same(saved):
    result = answer(saved(STOCK + "Budget,5\n"))
    roles = {"profit": "value", "weight": "cost", "name": "name"}
    assert result["read_as"] == {"format": "CSV", **roles, "capacity": "'Budget' in row 4"}
    assert (result["problem"], result["ignored"]) == ("kp01", ["stock", "colour"])
    assert result["ignored_rules"] == {"stock": "quantity"}


def test_a_group_column_makes_the_discounted_problem_and_says_so(saved):
    path = saved("group,profit,weight\n" + "".join(f"{g},{p},{w}\n" for p, w in ((2, 2), (3, 3), (5, 4)) for g in "ab"))
    result = answer(path, "--capacity", 8)
    assert (result["problem"], result["selected"], result["read_as"]["one_of_each_group"]) == ("dkp", [4, 5], True)
    assert "at most one item of each group" in shown(path, "--capacity", 8)


def test_an_assumed_order_is_stated(saved):
    path = saved("2 5\n1 8\n4 3\n")
    assert "profit before weight (assumed" in shown(path)
    assert answer(path)["read_as"]["order_assumed"]


def test_a_limit_that_stopped_the_proof_is_named(saved):
    from dataclasses import replace

    from pipeline._cli.answer import _with_selection

    instance = one(saved("2 5\n1 8\n4 3\n"))
    stopped = replace(solve(instance.problem), optimal=False, bound=6, stop_reason="memory")
    assert "not proved optimal: exact reached its memory limit" in _with_selection(instance, stopped)
