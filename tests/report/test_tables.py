import subprocess

import numpy as np
import pandas as pd
import pytest

from pipeline._report.tables.side_by_side import side_by_side
from pipeline._report.tables.table import MOST_ROWS, FrameRows, ReportTable
from tests.report.folders import compared, ladder, stored
from tests.support import needs


def lines(table):
    return [line.strip("| ").split(" | ") for line in table.as_markdown().splitlines() if line.startswith("|")]


def compile_latex(folder, packages, body):
    source = rf"\documentclass{{article}}\usepackage{{{packages}}}\begin{{document}}{body}\end{{document}}"
    (folder / "all.tex").write_text(source)
    made = subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], cwd=folder, capture_output=True, errors="replace")
    assert made.returncode == 0, made.stdout[-1000:]
    return made.stdout


def test_the_results_agree_with_the_runs(real):
    runs = pd.read_parquet(real / "out/runs.parquet").query("solver == 'bpso' and instance == 'zt_100_7'")["profit"]
    table = pd.read_csv(real / "out/report/kp01-results.csv").set_index(["instance", "solver"])
    row = table.loc["zt_100_7", "'=SUM(A1)"]
    expected = [runs.max(), runs.min(), runs.mean(), runs.std(), 100 * (1 - runs.mean() / row["reference"])]
    assert row[["best", "worst", "mean", "std", "gap %"]].tolist() == pytest.approx(expected)


def test_labels_stay_text_in_markdown(real):
    assert not [path for path in (real / "out/report").glob("*.md") if "<script>" in path.read_text()]


def test_side_by_side_has_the_best_in_bold_test_marks_and_a_foot(tmp_path):
    profits = {"a": [[990] * 7] * 2, "b": [[1000] + [900] * 6, [900] * 7], "c": [[990], [995]]}
    table = side_by_side(compared(stored(tmp_path, profits, deterministic=["c"]), baseline="a"))
    head, _, first, second, tally, _ = lines(table)
    assert head == ["instance", "optimum", "c profit", "a best", "a mean", "a std", "b best", "b mean", "b std"]
    assert first == ["i0", "1000", "**990** ≈", "990", "**990.0**", "0.0", "**1000**", "914.3 −", "37.8"]
    assert second == ["i1", "1000", "**995** +", "990", "990.0", "0.0", "900", "900.0 −", "0.0"]
    assert list(filter(None, tally)) == ["wins/ties/losses", "1/1/0", "baseline", "0/0/2"]


def test_instances_sort_naturally(tmp_path):
    results = stored(tmp_path, ladder(3, 2), names=["kp_1000", "kp_200", "kp_100"])
    assert [row[0] for row in side_by_side(compared(results)).rows] == ["kp_100", "kp_200", "kp_1000"]


def test_a_value_that_is_not_proved_is_not_called_an_optimum(tmp_path):
    head, _, row, *_ = lines(side_by_side(compared(stored(tmp_path, ladder(1, 2), proved=False))))
    assert (head[1], row[1]) == ("reference", r"1000 \*")


def test_failed_and_missing_runs_are_marked(tmp_path):
    table = side_by_side(compared(stored(tmp_path, {"a": [[1000, np.nan], [np.nan] * 2], "b": [[900, 900]]})))
    _, _, first, second, *_ = lines(table)
    assert first[2:7] == ["900", "**900.0**", "0.0", "**1000**", "1000.0 ?†"]
    assert second[2:] == ["-", "-", "-", "-", "- †", "-"]


def test_only_csv_has_every_row_of_a_very_long_table():
    table = ReportTable("long", "Long", {"n": "d"}, FrameRows(pd.DataFrame({"n": range(MOST_ROWS + 1)})))
    assert "".join(table.csv_pieces()).split() == ["n", *map(str, range(MOST_ROWS + 1))]
    assert "The first 10,000 of 10,001 rows; long.csv has all" in table.as_markdown()


@needs("pdflatex")
def test_every_table_compiles(real, tmp_path):
    inputs = "\n\n".join(f"\\input{{{path}}}" for path in (real / "out/report").glob("*.tex"))
    assert "Output written" in compile_latex(tmp_path, "booktabs,longtable,graphicx", inputs)


@needs("pdflatex")
def test_side_by_side_fits_the_page_with_many_solvers_and_instances(tmp_path):
    table = side_by_side(compared(stored(tmp_path, ladder(80, 7, repeats=2))))
    assert "Overfull" not in compile_latex(tmp_path, "booktabs,graphicx", table.as_latex())
