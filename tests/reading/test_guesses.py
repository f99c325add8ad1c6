"""A guess changes the problem only where nothing else is plausible, and the flags that an error names settle it."""

import re
import shlex

import pytest

from solvers import InputError
from tests.reading.helpers import answer, one, rules, shown, workbook

JOBS = "\nname,value,cost,time\ncut,12,4,35\nweld,11,4,30\npaint,6,4,10\n"
RISKS = "name,value,cost,risk\nmine,9,1,{}\nfarm,7,1,{}\nbond,4,1,{}\n"
PLANTS = "name,value,cost\nkiln,8,900000\npump,6,700000\nvat,5,600000\n"
STALL = "name,value,cost\ntea,3,2\nbun,4,5\n{},7,7\njam,1,1\n"
BOARD = "Task,Project name,Votes,Days,{}\nsearch,Web,0,4,9\nlogin,Web,0,3,5\ncart,Web,0,2,5\n"


@pytest.mark.parametrize(
    ("text", "flags", "profit"),
    [
        ("Budget,12\nMax time mins,45\n" + JOBS, "", 18),
        ("Budget,12\nmaxTimeMin,45\n" + JOBS, "", 18),
        ("Budget,12\nMax time,45 minutes\n" + JOBS, "", 18),
        ("Budget,8\nMin time mins,60\n" + JOBS, "", 23),
        (RISKS.format("20%", "15%", "5%"), "--limit risk<=25%", 13),
        (RISKS.format("20%", "15%", "5%"), "--limit risk<=25", 13),
        ("name,value,cost\na,9,60%\nb,7,50%\nc,4,40%\n", "--capacity 100%", 13),
        ("name,value,cost\nwall,9,120²\ndoor,4,70\n", "--capacity 200", 13),
        ("2 50\n10 40\n20 30\n", "--profit-percent", 6),
        ("3 50\n10 20 1\n40 30 45\n", "--profit-percent", 6),
        (
            "name,value,cost\nAll-day pass,5,3\nAll-day pass,5,3\nTotal Eclipse,2,1\nTotal Eclipse,2,1\n",
            "--capacity 8",
            14,
        ),
        ("name,cost,Gain at 5%\na,4,30\nb,5,20\n", "--capacity 5 --profit 'Gain at 5%'", 30),
        ("name,value,Fee (%)\na,4,30\nb,5,20\n", "--capacity 30 --weight 'Fee (%)'", 5),
        ("name,NPV,Q1,Q2\na,9,–,6\nb,8,5,-\nc,10,4,4\n", "--limit Q1<=5 --limit Q2<=6", 17),
        ("name,NPV,cash,crew\na,6,4,3\nb,5,3,3\nc,3,3,1\nAvailable,,7,5\n", "", 9),
        ("name,value,cost\na,1 seat,$4 a day\nb,6 seats,$9 a day\nc,4 seats,$5 a day\n", "--capacity 10", 6),
        ("name,value,cost\na,5,30k\nb,4,25k\n", "--capacity 50k", 5),
        ("name,value,cost\na,1,2\nb,2,3\nWest Total,3,5\nc,4,1\nEast Total,4,1\n", "--capacity 99", 7),
        ("name,value,cost\na,1,2\nb,2,3\nc,4,1\nTotal for May,7,6\n", "--capacity 99", 7),
        ("name,value,cost\na,1,2\nb,3,4\nAll items,4,6\nAverage,2,3\n", "--capacity 99", 4),
        ("name!value!cost\na!5!2\nb!4!9\n", "--capacity 5 --delimiter !", 5),
        ("name,amount\nn,5\nc,3\nd,9\n", "--capacity 8 --format table", 8),
    ],
)
def test_a_table_with_one_reading_gets_it(saved, text, flags, profit):
    assert answer(saved(text), *shlex.split(flags))["profit"] == profit


@pytest.mark.parametrize(
    ("text", "flags", "advice", "profit"),
    [
        ("Budget,12\nTime min,45\n" + JOBS, "", "--limit 'time<=45'", 18),
        (RISKS.format(0.2, 0.15, 0.05), "--limit risk<=25%", "--limit 'risk<=0.25'", 13),
        (RISKS.format("20%", "15%", "5%"), "--limit risk<=0.25", "--limit 'risk<=25%'", 13),
        ("Budget,1.4,million\n" + PLANTS, "", "--capacity 1400000", 11),
        ("Budget: 1.4M\n" + PLANTS, "", "--capacity 1400000", 11),
        ("Budget ($m),3\n" + PLANTS, "", "--capacity 3000000", 19),
        (STALL.format("Lump sum"), "--capacity 14", "--keep-rows 4", 14),
        (STALL.format("Total snacks"), "--capacity 14", "--skip-rows 4", 8),
        ("name,value,cost\nShell,3,2\nEni,4,5\nTotal,6,3\n", "--capacity 5", "--keep-rows 4", 9),
        ("name,value,cost\na,3,2\nb,4,5\nc,9,1\nTotal cost,7,7\n", "--capacity 7", "--skip-rows 5", 13),
        ("name,amount\nRent,5\nBudget,7\nGas,4\n", "--capacity 11", "--keep-rows 3", 11),
        ("name,value,cost\na,5,-\nb,4,3\n", "--capacity 3", "--empty-as-zero", 9),
        ("name,value,cost\na,5%,20\nb,4%,30\n", "--capacity 30", "--profit-as-written", 5),
        ("name,value,cost\na,5,2\n\nteam,hours,staff\nx,3,1\n", "--capacity 5", "--skip-rows 4-5", 5),
        ("2 8\n3 20\n5 30\n", "", "--order weight,profit", 50),
        ("9\n5 4\n6 5\n3 3\n", "", "--format table --skip-rows 1 --capacity 9 --order profit,weight", 11),
        ("9,7,4,2,1\n5,3,3,1,6\n", "--capacity 6", "--order profit,weight", 11),
        ("3 12\n4 7 9\n", "", "--order amount", 11),
    ],
)
def test_the_advice_of_an_error_leads_to_the_answer(saved, text, flags, advice, profit):
    path = saved(text)
    with pytest.raises(InputError, match=re.escape(advice)):
        shown(path, *shlex.split(flags))
    kept = [] if flags.startswith(advice.split()[0]) else shlex.split(flags)
    assert answer(path, *kept, *shlex.split(advice))["profit"] == profit


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (PLANTS, {"limit": "cost<=50%"}, "is a percentage, but column 'cost' has no percent signs; give an amount"),
        (PLANTS, {"limit": "count<=2%"}, "counts items"),
        (PLANTS, {"capacity": "5 kg"}, "is in 'kg', but column 'cost' may not be"),
        ("value,cost\n5,$2\n", {"limit": "cost<=€5"}, r"is in € but column 'cost' is in \$"),
        ("value,cost\n5,30k\n", {"capacity": 50000}, "are in 'k', but the capacity 50000 has no unit"),
        ("value,cost\n5,2 kg\n4,900 g\n", {"capacity": 5}, "'cost' is not a number in rows 2"),
        ("value,cost\n5,10³\n4,9\n", {"capacity": 5}, "'cost' is not a number in row 2"),
        ("2 9\n5 4\n6 5\n", {"limit": "weight<=50%"}, "has a unit, but the file has none"),
        ("2\n0 5 4\n1 6 5\n9\n", {"profit_percent": True}, "--profit-percent .* does not apply to the format 'Jooken'"),
        (BOARD.format("Impact"), {"capacity": 5, "weight": "Days"}, "'Votes' could be the profit, but it is 0"),
        (BOARD.format("User value"), {"capacity": 5, "weight": "Days"}, "'Votes' and 'User value' could each be"),
        ("Task,Rank,Days,Gain\na,0|x1:,4,9\nb,0|x2:,3,5\nc,0|x3:,2,5\n", {}, "columns are: 'Task', 'Rank', 'Days'"),
        ("TOP WEIGHT LIMIT: 9\n\nid p w\n1 5 4\n", {"profit": "p", "weight": "w"}, "'TOP WEIGHT LIMIT' in row 1"),
        (PLANTS, {"format": "pisinger"}, "does not begin as the format 'pisinger' does"),
        (PLANTS, {"format": "tabel"}, "did you mean 'table'"),
        (PLANTS, {"skip_rows": "9"}, "no row has that number"),
        (PLANTS, {"skip_rows": "last"}, "write row numbers"),
        (PLANTS, {"keep_rows": 1}, "not below the header"),
    ],
)
def test_what_cannot_be_used_is_refused(saved, text, options, cause):
    with pytest.raises(InputError, match=cause):
        one(saved(text), **options)


def test_a_workbook_stores_percentages_as_fractions(saved):
    book = workbook([["name", "value", "cost", "risk"], ["a", 5, 1, 0.3]])
    book.active["D2"].number_format = "0%"
    with pytest.raises(InputError, match=r"could mean 40% or 0\.4%"):
        one(saved(book), limit="risk<=0.4")


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        ("name,amount\nA1,30\nA2,12\nTransfer,41\n", {"capacity": 41}, "'Transfer' in row 4 equals the capacity"),
        ("Budget,5,a week\nvalue,cost\n5,2\n", {}, "'a week' beside 'Budget' in row 1 is not used"),
        ("value,cost\n5,120¹\n", {"capacity": 5}, "in row 2 are read as a footnote mark"),
        ("Yield %,cost\n5,2\n", {"capacity": 5, "profit": "Yield %"}, "are added up as they are"),
        ("value,cost\n5,2\n", {"capacity": 5, "sheet": "Plan"}, "--sheet .* does not apply to the format 'CSV'"),
        ("2 9\n5 4\n6 5\n", {"skip_bad_rows": True}, "--skip-bad-rows .* does not apply to the format 'plain'"),
    ],
)
def test_nothing_is_discarded_in_silence(saved, text, options, note):
    assert re.search(note, one(saved(text), **options).notes[0])


@pytest.mark.parametrize(
    ("text", "options", "names"),
    [
        (BOARD.format("Gain"), {"profit": "Gain", "weight": "Days"}, ("search", "login", "cart")),
        ("Nr.,value,cost\n7,5,2\n8,4,1\n", {}, ("7", "8")),
        ("id,Surname,value,cost\n7,Ito,5,2\n8,Ng,4,1\n", {}, ("Ito", "Ng")),
    ],
)
def test_items_are_listed_under_their_own_names(saved, text, options, names):
    assert one(saved(text), capacity=5, **options).item_names == names


@pytest.mark.parametrize("title", ["parent", "comes after"])
def test_a_column_that_names_other_items_qualifies_the_proof(saved, title):
    assert rules(one(saved(f"name,value,cost,{title}\nbase,1,2,\nroof,9,2,base\n"), capacity=3)) == {
        title: "dependency"
    }


def test_statistics_do_not_qualify_the_proof(saved):
    titles = "minutes,red cards,cost change,in dream team,max speed,shot count,power,days out,goals,time on ice,stock"
    text = f"name,points,salary,{titles}\na,5,2,90,0,1,True,31,4,7,0,1,20,2\nb,4,3,45,1,0,False,33,2,8,3,0,18,0\n"
    assert rules(one(saved(text), capacity=5)) == {"stock": "quantity"}


def test_injury_codes_are_named_with_the_flags_that_use_them(saved):
    path = saved("name,points,salary,Injury\na,9,1,OUT\nb,5,1,Q\nc,8,1,IL\nd,3,1,\n")
    (flags,) = answer(path, "--capacity", 2)["flags_to_use"]["Injury"]
    assert answer(path, "--capacity", 2, *shlex.split(flags))["names"] == ["b", "d"]


def test_a_cell_with_two_values_qualifies_a_rule_per_value(saved):
    path = saved("name,points,salary,role\na,9,1,bat/bowl\nb,5,1,bat\n")
    assert "(proved optimal with 'bat/bowl' in 'role' counted as" in shown(
        path, "--capacity", 2, "--per", "role:bat<=1"
    )
