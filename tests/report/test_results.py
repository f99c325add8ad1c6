import numpy as np
import pandas as pd
import pytest

import pipeline
from tests.report.folders import ladder, stored


def loaded(path, profits, **options):
    return pipeline.load(stored(path, profits, **options).folder)


def test_runs_have_their_family_optimum_and_gap(tmp_path):
    runs = loaded(tmp_path, {"a": [990, np.nan]}).runs
    assert runs[["family", "optimum", "gap"]].to_numpy().tolist() == [["f", 1000, 1], ["f", 1000, 100]]


def test_a_best_profit_that_is_not_proved_gives_a_gap_but_no_optimum(tmp_path):
    (run,) = loaded(tmp_path, {"a": [990]}, proved=False).runs.itertuples()
    assert run.gap == 1 and pd.isna(run.optimum)


def test_the_ranking_is_the_reports(real):
    ranking, table = pipeline.load(real / "out").ranking, pd.read_csv(real / "out/report/kp01-ranking.csv")
    assert ranking.drop(columns=["problem", "label"]).to_numpy() == pytest.approx(table.iloc[:, 1:].to_numpy())


def test_tests_have_a_row_for_each_pair(tmp_path):
    tests = loaded(tmp_path, ladder(7, 3)).tests
    assert tests[["label", "other"]].to_numpy().tolist() == [["s0", "s1"], ["s0", "s2"], ["s1", "s2"]]
    assert tests["holm_p"].tolist() == [3 / 64] * 3 and tests["significant"].all()


def test_instance_tests_have_a_row_for_each_instance_and_other_solver(tmp_path):
    tests = loaded(tmp_path, ladder(2, 2, repeats=4)).instance_tests
    assert tests[["instance", "label", "outcome"]].to_numpy().tolist() == [["i0", "s1", "loss"], ["i1", "s1", "loss"]]


@pytest.mark.parametrize("instances", [1, 2])
def test_one_solver_has_no_tests(tmp_path, instances):
    results = loaded(tmp_path, ladder(instances, 1))
    assert results.tests.empty and "holm_p" in results.tests and results.instance_tests.empty


def test_a_notebook_shows_the_verdict_and_the_ranking_with_labels_as_text(real):
    html = pipeline.load(real / "out")._repr_html_()
    assert "is best by mean rank" in html and "<th>mean gap %</th>" in html
    assert "&lt;script&gt;" in html and "<script>" not in html


def test_several_folders_load_as_one(tmp_path):
    first = stored(tmp_path / "first", {"a": [[990, 980]] * 2, "b": [[900, 910]] * 2}, proved=False)
    second = stored(tmp_path / "second", {"b": [[900, 910]] * 3, "c": [[800, 810]] * 3})
    for results in (pipeline.load(first.folder, second.folder), pipeline.load([first.folder, second.folder])):
        assert results.runs.groupby("label").size().to_dict() == {"a": 4, "b": 6, "c": 6}
        assert results.runs["optimum"].eq(1000).all() and set(results.runs["folder"]) == set(results.folders)
        assert results.ranking["label"].tolist() == ["a", "b", "c"]
        assert results.instances["optimum"].tolist() == [1000] * 3 and len(results.traces) == 2 * 16


def test_a_label_with_two_meanings_gets_its_folders_name_in_every_table(tmp_path):
    folders = [stored(tmp_path / name, {"a": [990]}).folder for name in ("x", "y")]
    manifest = tmp_path / "y/manifest.json"
    manifest.write_text(manifest.read_text().replace('"version": "1"', '"version": "2"'))
    results = pipeline.load(folders)
    assert results.runs["label"].tolist() == results.ranking["label"].tolist() == [f"a ({each})" for each in folders]
