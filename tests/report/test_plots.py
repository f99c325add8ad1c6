from unittest.mock import patch

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure

import pipeline
from pipeline._report.data import traces
from pipeline._report.data.curves import sample_curves
from pipeline._report.data.gather import Subset
from pipeline._report.plots.canvas import STYLE, add_legend, fit, new_axes
from pipeline._report.plots.draw import cliques, draw
from pipeline._report.plots.series import series_plots
from pipeline._report.plots.styles import styles
from solvers import Knapsack, solver
from tests.report.folders import compared, ladder, stored


def curves_of(results):
    return sample_curves(compared(results).comparison)


def test_a_curve_ends_where_its_runs_ended(tmp_path):
    curves = curves_of(stored(tmp_path, ladder(1, 2, repeats=3), evaluations={"s0": 2000, "s1": 450_000}))
    (instance,) = curves.instances.values()
    for found in (curves.solvers, instance):
        assert [curve.at[-1] for curve in found["evaluations"].values()] == [2000, 450_000]
        assert [curve.at[-1] for curve in found["seconds"].values()] == pytest.approx([2, 450])


def test_the_mean_curve_ends_at_the_rankings_gap_failed_runs_included(tmp_path):
    results = stored(tmp_path, {"a": [[1000, np.nan], [900, 800]]})
    gaps = np.mean(curves_of(results).solvers["evaluations"]["a"].mean_gaps, axis=0)
    assert (gaps[0], gaps[-1]) == pytest.approx((66.25, 32.5))


def test_curves_do_not_depend_on_how_the_traces_are_batched(tmp_path, monkeypatch):
    results = stored(tmp_path, ladder(5, 2, repeats=3))
    whole = curves_of(results).solvers["evaluations"]["s1"].mean_gaps
    monkeypatch.setattr(traces, "_FIRST_RUNS", 4)
    monkeypatch.setattr(traces, "_ROWS_AT_ONCE", 1)
    assert np.array_equal(curves_of(results).solvers["evaluations"]["s1"].mean_gaps, whole)


def test_curves_from_a_sample_say_so(tmp_path):
    curves = curves_of(stored(tmp_path, {"a": np.full((2, 15_001), 900)}))
    assert "a sample of 30,000 runs" in curves.note


def test_a_solver_that_counts_no_evaluations_is_left_off_their_axis(tmp_path):
    curves = curves_of(stored(tmp_path, ladder(2, 2), evaluations={"s0": 0}))
    assert (list(curves.solvers["evaluations"]), list(curves.solvers["seconds"])) == (["s1"], ["s0", "s1"])


def test_forty_solvers_differ_without_their_colours():
    assert len({(style.dashes, style.marker) for style in styles(map(str, range(40))).values()}) == 40


def test_a_solver_keeps_its_look_in_a_report_on_a_part(tmp_path):
    results = stored(tmp_path, ladder(2, 3))
    whole, part = (compared(results, part=each).comparison for each in (Subset(), Subset(solvers=("s2",))))
    assert styles(part.data.solvers)["s2"] == styles(whole.data.solvers)["s2"]


@pytest.mark.parametrize("values", [[3, 4], [0.02, 7], [0, 0.003, 40], [0, 2], [1e-9, 100]])
def test_an_axis_fits_its_data_and_has_ticks(values):
    axes = Figure().add_subplot()
    fit(axes, "y", [np.array(values, float)])
    places = (axes.transScale + axes.transLimits).transform([(0, values[0]), (0, values[-1])])[:, 1]
    assert 0 < places[0] < 0.1 and 0.9 < places[1] < 1
    assert sum(values[0] <= tick <= values[-1] for tick in axes.get_yticks()) >= 2


def test_every_figure_says_whether_it_shows_means_or_medians(tmp_path):
    significance = compared(stored(tmp_path, ladder(1, 2, repeats=3)))
    plots = draw(significance, sample_curves(significance.comparison))
    assert "kp01-profit-evaluations" in [plot.name for plot in plots]
    assert all("mean" in plot.caption.lower() or "median" in plot.caption for plot in plots)


def test_a_dozen_solvers_on_several_instances_get_every_plot(tmp_path):
    significance = compared(stored(tmp_path, ladder(3, 12, repeats=2)))
    plots = draw(significance, sample_curves(significance.comparison))
    assert [(plot.png[1:4], plot.pdf[1:4]) for plot in plots] == [(b"PNG", b"PDF")] * 7


def test_a_bar_joins_only_solvers_that_no_test_separates(tmp_path):
    level = np.tile([[900], [800]], (6, 1))
    results = stored(tmp_path, {"a": np.full((12, 1), 1000), "b": level, "c": level[::-1]})
    assert cliques(compared(results)) == [(1, 2)]


def test_the_folder_has_each_plot_as_pdf_and_png(real):
    assert [len(list((real / "out/report").glob(glob))) for glob in ("*.pdf", "*.png")] == [7, 7]


@pytest.mark.parametrize(
    "label", ["ga", "ga[population=100,generations=100,crossover=multi-point,flips=0] ", "W" * 300]
)
def test_long_labels_neither_squeeze_the_axes_nor_leave_the_figure(label):
    with mpl.rc_context(STYLE):
        axes = new_axes()
        add_legend(axes, {f"{label}{number}": {} for number in range(5)})
        figure = axes.figure
        legend = (axes.get_legend() or figure.legends[0]).get_window_extent()
    assert axes.bbox.width >= 4.3 * figure.dpi and axes.bbox.height >= 2.7 * figure.dpi
    assert figure.bbox.contains(*legend.min) and figure.bbox.contains(*legend.max) and not legend.overlaps(axes.bbox)


def test_a_recorded_series_is_plotted(tmp_path):
    @solver("recorder", problem=Knapsack)
    def recorder(problem, search):
        search.record(**{"../mean diversity": np.linspace(1, 0, 1500), "words": ["a", "b"], "count": 3})
        return search.best

    suite = {"instances": [Knapsack([2, 3], [2, 3], 4)], "solvers": [recorder, "greedy"], "repeats": 2}
    with patch("pipeline._report.section.draw", lambda significance, _: series_plots(significance.comparison)):
        pipeline.run(suite, tmp_path, in_process=True)
    assert [path.name for path in tmp_path.glob("report/*.pdf")] == ["kp01-series--mean-diversity.pdf"]
    assert "median and quartiles over 2 runs" in (tmp_path / "report/index.html").read_text()
