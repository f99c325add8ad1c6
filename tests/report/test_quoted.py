"""Quoted figures, best-known values, label templates and the table of settings."""

import pandas as pd
import pytest

import pipeline
from pipeline._suite.load import load_suite
from solvers import Knapsack

pytestmark = pytest.mark.usefixtures("without_plots")

# `greedy` finds 10.5 on each, and the optima are 14 and 16.
INSTANCES = [
    pipeline.Instance(name, Knapsack([10.5, each, each], [6, 5, 5], 10)) for name, each in (("a", 7), ("b", 8))
]
QUOTED = "instance,solver,best,mean,std,runs\na,GA & co,14,13.25,0.5,30\nb,GA & co,16.5,15,,30\nbb,GA & co,1,1,0,30\n"


def suite(folder, content, key="published", **keys):
    (folder / "figures.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return {"instances": INSTANCES, "solvers": ["greedy", "dp"], "report": {key: folder / "figures.csv"}} | keys


@pytest.fixture(scope="module")
def report(new_folder):
    folder = new_folder("quoted")
    pipeline.run(suite(folder, QUOTED), folder / "out", in_process=True)
    (folder / "figures.csv").unlink()
    folder.call("report", "out")
    return folder / "out/report"


def test_quoted_figures_stand_beside_ours_and_are_marked(report):
    table = pd.read_csv(report / "kp01-side-by-side.csv")
    assert table["GA & co (quoted) mean"].tolist() == [13.25, 15]
    assert r"GA \& co (quoted)" in (report / "kp01-side-by-side.tex").read_text()
    assert pd.read_csv(report / "kp01-quoted.csv")["best gap %"].tolist() == [0, -3.125]


def test_quoted_figures_enter_no_ranking_and_no_test(report):
    for name in ("ranking", "pairwise", "tests", "wins"):
        assert "GA &" not in (report / f"kp01-{name}.csv").read_text()


def test_an_unknown_instance_and_a_figure_above_the_optimum_are_reported(report):
    for file in ("summary.txt", "index.html", "kp01-side-by-side.tex"):
        assert "co on b is 16.5, above the optimum 16 (proved by" in (report / file).read_text()
    assert "left out for 1 unknown instance(s): bb" in (report / "summary.txt").read_text()
    assert (report / "summary.txt").read_text().count("above the optimum") == 1


@pytest.mark.parametrize(
    "saved",
    [
        (QUOTED + ",,,,,\n").replace("\n", "\r\n").encode("utf-8-sig"),
        QUOTED.replace(",", ";").replace(".", ",").replace("instance;solver", "Instance ; Solver"),
        QUOTED.replace(",", "\t").replace("\t\t", "\t-\t").encode("utf-16"),
    ],
    ids=["excel", "semicolons", "utf-16"],
)
def test_a_file_as_people_save_it_reads_as_a_clean_one(folder, saved):
    assert load_suite(suite(folder, saved)).report == load_suite(suite(folder, QUOTED)).report


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "must name the column `instance`"),
        ("instance,solver,best\na,x,many", "line 2: the best 'many' is not a number"),
        ("instance,solver,best\na,x,1,234", "line 2 has 4 cells"),
        ("instance;solver;best\na;x;1.234", "can be read in two ways"),
        ("instance,solver,best\na,x,1\n\na,x,2", "lines 2 and 4 both give"),
        ("instance,solver,best,runs\na,x,1,2.5", "not a whole number"),
        ("instance,solver,avg\na,x,1", "no figure under `best` or `mean`"),
    ],
)
def test_a_bad_file_is_refused_with_the_place_and_the_cause(folder, content, cause):
    with pytest.raises(pipeline.InputError, match=f"report.published.*figures.csv.*{cause}"):
        load_suite(suite(folder, content))


def test_a_best_known_value_is_the_reference_until_a_run_or_a_proof_rules_it_out(folder):
    keys = suite(folder, "instance,value,source\na,21,Smith (2020)\nb,10,Jones\n", "best_known", solvers=["greedy"])
    results = pipeline.run(keys | {"exact": False}, folder / "out", in_process=True)
    assert results.runs["gap"].tolist() == [50, 0] and results.instances["best_known"].tolist() == [21, 10]
    summary = (folder / "out/report/summary.txt").read_text()
    assert "best known, not proved (Smith (2020))" in summary and "New best on b" in summary

    assert pipeline.run(keys, folder / "out", in_process=True).runs["gap"].iloc[0] == 25
    assert "(Smith (2020)) on a is 21, above the optimum 14" in (folder / "out/report/summary.txt").read_text()


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("ga-{population}/{evaluations}", ["ga-10/5", "ga-10/6", "ga-20/5", "ga-20/6"]),
        (
            "$x_{i}$ {population:03d}",
            [f"$x_{{i}}$ 0{size}[evaluations={count}]" for size in (10, 20) for count in (5, 6)],
        ),
    ],
)
def test_a_grids_label_can_be_a_template(label, expected):
    section = {"name": "ga", "label": label, "params": {"population": [10, 20]}, "budget": {"evaluations": [5, 6]}}
    assert [each.label for each in load_suite({"instances": INSTANCES, "solvers": [section]}).contenders] == expected


def test_the_settings_give_each_solvers_parameters_with_their_defaults_and_its_budget(real):
    table = pd.read_csv(real / "out/report/kp01-settings.csv").set_index("algorithm")
    assert table["budget"].tolist() == ["200 evaluations", "200 evaluations", "300 evaluations"]
    assert table["repeats"].tolist() == [1, 7, 7] and "swarm=30" in table.loc["bpso", "parameters"]


def test_for_a_least_cost_a_lower_figure_is_the_better_one(folder, capsys):
    table = folder.write("diet.csv", "name,cost,protein\na,4.5,10\nb,3,6\nc,5,12")
    instances = [{"path": table, "minimize": "cost", "limit": ["protein >= 16"]}]
    for value, expected in ((7, "is 7, below the optimum 7.5"), (8, "7.5, below the best-known 8")):
        keys = suite(folder, f"instance,value\ndiet,{value}", "best_known", instances=instances, solvers=["exact"])
        pipeline.run(keys, folder / "out", in_process=True)
        assert expected in (folder / "out/report/summary.txt").read_text()
        assert ("New best" in capsys.readouterr().err) == (value == 8)
