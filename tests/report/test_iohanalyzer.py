import io

import numpy as np
import pandas as pd
import pytest

from pipeline._report.data.gather import gather
from pipeline._report.output.iohanalyzer import export_traces
from tests.report.folders import stored

pytestmark = pytest.mark.usefixtures("without_plots")


def exported(results):
    file = io.BytesIO()
    export_traces(gather([results]), file)
    return pd.read_csv(io.BytesIO(file.getvalue()))


def test_every_run_has_a_row_at_each_count_where_any_improved_or_ended(tmp_path):
    table = exported(stored(tmp_path, {"a": [800, 900, np.nan]}))
    aligned = table.pivot(index="evaluations", columns="run", values="profit")
    assert aligned.T.to_dict("list") == {1: [400, 450], 51: [800, 450], 52: [800, 900], 100: [800, 900]}


def test_a_run_with_no_evaluations_gets_the_two_rows_that_the_reader_needs(tmp_path):
    table = exported(stored(tmp_path, {'a,"b"': [800]}, evaluations={'a,"b"': 0}))
    assert table.to_numpy().tolist() == [[count, 800, "i0", 'a,"b"', 10, 1] for count in (1, 2)]


def test_the_command_exports_real_traces_that_end_at_the_runs_profits(real):
    real.call("report", "out", "--iohanalyzer", "--out", "export")
    table = pd.read_csv(real / "export/report/iohanalyzer.csv")
    assert list(table) == ["evaluations", "profit", "instance", "solver", "items", "run"]
    last = table.groupby(["instance", "solver", "run"])["profit"].last()
    assert sorted(last) == sorted(pd.read_parquet(real / "out/runs.parquet")["profit"])
