"""Fetching the public sets from a mirror on loopback, and the built-in suite."""

import re
import tomllib

import pandas as pd
import pytest
from click.testing import CliRunner

import pipeline
from pipeline._cli.discover import fetch
from pipeline._common.datasets import DATASETS
from pipeline._instances.downloads.catalogue import find_dataset
from pipeline._report.data.comparison import Comparison
from pipeline._report.data.gather import Subset, gather
from pipeline._report.studies import study_tables
from pipeline._store.stored import Stored
from tests.support import SHARED, mirror_of, needs_shared

pytestmark = pytest.mark.usefixtures("without_plots")

SETS = {"mkp-orlib-small": 2, "mkp-chu-beasley": 9, "mkp-gk": 11}
SMALL = {
    r"only = .*": 'only = ["5.100-0[01]", "30.500-00"]',
    r"m = \[.*\]": "m = 5",
    "50_000": "500",
    '"1s"': '"0.05s"',
}


@pytest.fixture(scope="module")
def fetched(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch, mirror_of(SHARED) as mirror:
        patch.setenv("KNAPSACK_DATA", str(tmp_path_factory.mktemp("fetched")))
        patch.setenv("no_proxy", "127.0.0.1")
        for name in SETS:
            CliRunner().invoke(fetch, [name, "--mirror", mirror.url], catch_exceptions=False)
        yield


def small_report(home):
    text = (DATASETS / "suites/chu-beasley.toml").read_text()
    for pattern, small in SMALL.items():
        text = re.sub(pattern, small, text)
    (home / "s.toml").write_text(text)
    pipeline.run(home / "s.toml", home / "out", in_process=True)
    return {path.stem: pd.read_csv(path) for path in (home / "out/report").glob("*.csv")}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("study")


@pytest.fixture(scope="module")
def tables(fetched, home):
    return small_report(home)


@needs_shared
@pytest.mark.parametrize(("name", "files"), SETS.items())
def test_each_set_is_fetched_with_true_hashes(fetched, name, files):
    dataset = find_dataset(name)
    assert not dataset.missing()
    assert len(list(dataset.folder.iterdir())) == files


@needs_shared
def test_the_published_profits_stand_beside_ours_and_the_reference(tables):
    profits = tables["paper-chu-beasley-profits"].set_index("instance")
    assert profits["GA published"].to_dict() == {"5.100-00": 24381, "5.100-01": 24274, "30.500-00": 115868}
    assert profits.loc["30.500-00", "reference"] == 116056
    assert profits.loc["30.500-00", "reference is"] == "best known, not proved (Vasquez and Vimont 2005)"


@needs_shared
def test_our_lp_bounds_are_the_published_ones(tables):
    text = (SHARED / "mkp-chu-beasley/mkcbres.txt").read_text()
    ours = tables["mkp-results"].groupby("instance")["LP bound"].first().drop("cb_5x100_0.25_1")
    theirs = [float(re.search(rf"(?m)^{name} +(\S+e\S+)", text)[1]) for name in ours.index]
    assert ours.tolist() == pytest.approx(theirs, rel=1e-9)


@needs_shared
def test_a_class_compares_both_on_the_same_instances(tables):
    row = tables["paper-chu-beasley-classes"].iloc[0]
    ours = tables["mkp-results"].query("solver == 'chu-beasley' and instance.str.startswith('5.100')")
    assert row[["constraints", "items", "tightness", "count"]].tolist() == [5, 100, 0.25, 2]
    assert row["chu-beasley gap"] == pytest.approx(ours["LP gap %"].mean())
    assert row["GA published gap"] == pytest.approx(100 - 50 * (24381 / 24585.903 + 24274 / 24538.209))


@needs_shared
def test_the_tallies_leave_out_generated_instances(tables):
    greedy = tables["paper-chu-beasley-tallies"].set_index("solver").loc["greedy"]
    assert greedy[["above", "equal", "below"]].tolist() == [0, 0, 3]


@needs_shared
def test_the_shipped_ga_figures_are_the_published_ones_of_the_same_instances():
    classes = tomllib.loads((DATASETS / "published/chu-beasley.toml").read_text())["classes"]
    shipped = {key: profit for group in classes for key, (profit, _) in group["instances"].items()}
    theirs = dict(map(str.split, (SHARED / "mkp-chu-beasley/mkcbres-ga.txt").read_text().strip().splitlines()))
    instances = [each for path in SHARED.glob("mkp-chu-beasley/mknapcb*") for each in pipeline.read(path)]
    assert shipped == {each.problem.identity(): int(theirs[each.name]) for each in instances}


@needs_shared
@pytest.mark.parametrize(
    ("instances", "headings"),
    [
        ("*", ["the paper's", "the paper's", "the paper's, all", "generated"]),
        ("5.100-00", ["the paper's"]),
        ("cb_*", ["generated"]),
    ],
)
def test_a_part_gets_the_rows_of_its_instances(tables, home, instances, headings):
    data = gather([Stored(home / "out")], Subset((instances,), ("greedy",)))
    found = {table.name: table for table in study_tables(Comparison(data, "mkp"), data.settings)}
    assert [row[0] for row in found["paper-chu-beasley-classes"].cells] == headings


def test_without_the_download_generated_instances_stand_beside_their_class(tmp_path, monkeypatch):
    monkeypatch.setenv("KNAPSACK_DATA", str(tmp_path / "nothing fetched"))
    found = small_report(tmp_path)
    (row,) = found["paper-chu-beasley-classes"].to_dict("records")
    assert (row["instances"], round(row["GA published gap"], 2)) == ("generated", 0.99)
    assert "paper-chu-beasley-profits" not in found
