"""The papers' suites, and the tables that put published figures beside the measured ones."""

import re
import tomllib

import pandas as pd
import pytest

import pipeline
from pipeline._common.datasets import DATASETS
from pipeline._plan.plan import make_plan
from pipeline._report.data.comparison import Comparison
from pipeline._report.data.gather import gather
from pipeline._report.studies import study_tables
from pipeline._store.stored import Stored
from pipeline._suite.load import load_suite

pytestmark = pytest.mark.usefixtures("without_plots")

SMALL = {
    "gdee": {r"count = \d+": "count = 1", "0_000": "00"},
    "dee": {r"count = \d+": "count = 1"},
    "dkp": {r"groups = \[.*\]": "groups = 10"},
    "bpsog": {r"n = \[.*\]": "n = 50", "100_000": "3000"},
    "vrea": {r"n = \[.*\]": "n = 30", "n = 1000": "n = 40", r"count = \d+": "count = 1"},
}
RELEASED_FIGURES = {"hit_rate", "instances", "table1", "table3", "udkp", "wdkp", "sdkp", "idkp"}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Runs a shipped suite once, on few and small instances, and gives its results folder."""
    home = tmp_path_factory.mktemp("studies")

    def run(paper):
        if (home / paper).exists():
            return home / paper
        text = (DATASETS / "suites" / f"{paper}-paper.toml").read_text()
        for pattern, small in {r"repeats = \d+": "repeats = 2", **SMALL[paper]}.items():
            text = re.sub(pattern, small, text)
        (home / f"{paper}.toml").write_text(text)
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("KNAPSACK_DATA", str(home / "nothing fetched"))
            pipeline.run(home / f"{paper}.toml", home / paper, in_process=True)
        return home / paper

    return run


def read(folder, name):
    return pd.read_csv(folder / "report" / f"paper-{name}.csv")


def figures_of(paper):
    return tomllib.loads((DATASETS / "published" / f"{paper}.toml").read_text())


def tables_of(folder, paper, published):
    comparison = Comparison(gather([Stored(folder)]), "kp01")
    return {table.name: table for table in study_tables(comparison, {"study": paper, "published": published})}


def test_every_reading_of_gdee_gives_the_worked_examples(study):
    examples = read(study("gdee"), "gdee-examples")
    assert set(examples["instance"]) == {"KP1", "KP1 with p5 = 47", "KP2"}
    assert set(examples["measured differences"]) == {"none"}


def test_gdees_storage_is_theorem_6s_and_its_worst_profit_the_least_pass(study):
    kp2 = read(study("gdee"), "gdee-storage").set_index("instance").loc["gdee-kp2"]
    assert (kp2["storage"], kp2["best"], kp2["worst pass"]) == (37 * (20 - 10), 848, 820)


def test_the_spread_is_over_runs_for_a_comparator_and_over_passes_for_gdee(study):
    spread = read(study("gdee"), "gdee-spread").query("instance == 'KP2'").set_index("solver")
    assert spread.loc["crog", "over"] == "runs"
    assert spread.loc["gdee-worst", ["over", "difference"]].tolist() == ["passes", 28]


def test_gdees_steps_stand_beside_the_published_ones(study):
    steps = read(study("gdee"), "gdee-steps").set_index("instance")
    assert steps.loc["f6", ["m published", "m", "N published", "N"]].tolist() == [5, 5, 15, 17]


def test_dee_gives_the_published_profits_under_both_readings(study):
    examples = read(study("dee"), "dee-examples")
    for column in ("profit published", "dee", "dee-absolute"):
        assert examples[column].tolist() == [909, 848, 3103]


def test_dees_published_rdc_is_that_of_weight_over_profit(study):
    results = read(study("dee"), "dee-instances").set_index("instance")
    assert results.loc[["dee-a", "gdee-kp2"], "rdc of w/p"].tolist() == pytest.approx([0.3955, 0.3313], abs=1e-4)


def test_dees_stand_ins_do_not_include_the_papers_own_instances(study):
    assert read(study("dee"), "dee-misses")["instances"].sum() == 2


def test_gso_has_table_2s_fireflies_and_iterations_on_example_3():
    suite = load_suite("dee-paper")
    runs = [run for run in make_plan(suite) if run.label == "gso-by-size"]
    params = next(run.recipe.params for run in runs if suite.instances[run.instance].name == "dee-example3")
    assert (params["swarm"], params["iterations"]) == (100, 400)


def test_the_dynamic_programs_are_timed_with_full_tables_too(study):
    sources = read(study("dkp"), "dkp-times").query("kind == 'udkp'")["source"]
    assert sources.tolist() == ["published", "measured", "measured, full tables"]


def test_each_reading_of_the_swarm_stands_beside_the_published_ratio(study):
    ratios = read(study("dkp"), "dkp-ratios").query("kind == 'udkp'").set_index("solver")
    swarms = ratios.loc[["pso-grdkp", "pso-selected", "pso-bundle"]]
    assert swarms["mean published"].tolist() == pytest.approx([1.000728] * 3, abs=1e-6)
    assert (swarms["mean"] >= 1).all()


def test_the_dkp_examples_need_no_more_than_their_suite(tmp_path):
    runs = pipeline.run("dkp-examples", tmp_path / "out", in_process=True).runs
    assert sorted(runs.query("solver == 'app2-dkp'")["profit"]) == [23, 104]


def test_bpsogs_order_names_only_the_papers_three_solvers(study):
    order = read(study("bpsog"), "bpsog-order").iloc[0]
    assert order["published"] == "bpsog > acroa > bpso"
    assert sorted(re.split(" [>=] ", order["measured"])) == ["acroa", "bpso", "bpsog"]


def test_bpsogs_small_optima_differ_only_on_f2(study):
    optima = read(study("bpsog"), "bpsog-optima")
    assert optima[optima["optimum"] != optima["optimum published"]]["instance"].tolist() == ["f2"]


def test_vreas_lead_is_over_the_comparator_without_mutation(study):
    means = read(study("vrea"), "vrea-means")
    rival = means[["ga-one-point", "ga-multi-point"]].max(axis=1)
    assert means["lead %"].tolist() == pytest.approx((100 * (means["vrea"] / rival - 1)).tolist())
    note = (study("vrea") / "report" / "paper-vrea-means.tex").read_text()
    assert "the best of ga-one-point, ga-multi-point." in note


def test_vreas_example_differs_only_in_its_second_entry(study):
    example = read(study("vrea"), "vrea-example")
    assert example[example["published"] != example["by Eq. 4"]].to_numpy().tolist() == [[2, "5/12", "1/2"]]


@pytest.mark.parametrize(
    ("paper", "kept", "left_out"),
    [
        ("gdee", "gdee-steps", "gdee-examples"),
        ("dee", "dee-misses", "dee-examples"),
        ("bpsog", "bpsog-order", "bpsog-optima"),
        ("vrea", "vrea-means", "vrea-example"),
    ],
)
def test_a_folder_that_stores_fewer_published_figures_still_gets_its_tables(study, paper, kept, left_out):
    fewer = {key: value for key, value in figures_of(paper).items() if key in RELEASED_FIGURES}
    tables = tables_of(study(paper), paper, fewer)
    assert tables[f"paper-{kept}"].rows
    assert f"paper-{left_out}" not in tables


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    """Results with no comparator, other reading or instance of a paper's, and one instance that needs no algorithm."""
    home = tmp_path_factory.mktemp("bare")
    (home / "all-fit.txt").write_text("2 10\n1 1\n2 2\n")
    (home / "s.toml").write_text(
        "budget = { evaluations = 200 }\n"
        'instances = [{ path = "all-fit.txt" }, { generator = "bpsog", n = 7 }]\n'
        'solvers = [{ name = "gdee" }, { name = "dee" }, { name = "bpsog" }, { name = "vrea" }]'
    )
    pipeline.run(home / "s.toml", home / "out", in_process=True)
    return home / "out"


@pytest.mark.parametrize(("paper", "name"), [("gdee", "hits"), ("dee", "gso"), ("bpsog", "results"), ("vrea", "means")])
def test_a_study_needs_no_more_than_its_own_solver(bare, paper, name):
    tables = tables_of(bare, paper, figures_of(paper))
    assert tables[f"paper-{paper}-{name}"].rows
    assert all(table.as_text() for table in tables.values())
