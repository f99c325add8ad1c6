"""The tables of a tuning."""

from bisect import bisect_right
from statistics import median
from typing import Any

from pipeline._report.tables.table import ReportTable
from pipeline._tune.design import Design
from pipeline._tune.space import Axis, Choices, Range, written
from pipeline._tune.study import Study, Trial
from pipeline._tune.tuned_suite import final_labels

_GAP = ".4f"
_BANDS = 5
_MOST_WHOLE_VALUES = 10  # that get a row each


def choices_table(design: Design) -> ReportTable:
    columns = {"solver": "", "trials": "d", "untuned gap %": _GAP, "tuned gap %": _GAP, "label in tuned.toml": ""}
    rows = [
        [study.base.label, len(study.trials), study.trials[0].gap, study.best.gap, label]
        for study, label in zip(design.studies, final_labels(design), strict=True)
    ]
    note = "The tuned gap is the least of many, so it flatters. Publish the comparison on the unseen instances."
    return ReportTable(
        "gaps", f"Mean gaps on the {len(design.split.train):,} training instance(s)", columns, rows, note
    )


def parameters_table(design: Design) -> ReportTable:
    rows = [
        [study.base.label, name, written(study.untuned[name]), written(study.best.setting[name]), str(axis)]
        for study in design.studies
        for name, axis in study.space.items()
    ]
    columns = dict.fromkeys(["solver", "parameter", "untuned", "tuned", "searched"], "")
    return ReportTable("parameters", "Chosen parameters", columns, rows)


def split_table(design: Design) -> ReportTable:
    rows = [
        [instance.name, instance.problem.kind, instance.family, "train" if key in design.split.train else "unseen", key]
        for key, instance in design.suite.instances.items()
    ]
    columns = dict.fromkeys(["instance", "problem", "family", "part", "instance_id"], "")
    return ReportTable("split", "Training and unseen instances", columns, rows)


def _cell(value: Any) -> Any:
    return value if type(value) in (int, float) else written(value)


def trials_table(study: Study, name: str) -> ReportTable:
    columns = {"trial #": "d", "label of runs": "", "mean gap %": _GAP, "failed runs": "d"}
    for parameter in study.space:
        is_text = any(isinstance(_cell(trial.setting[parameter]), str) for trial in study.trials)
        columns[parameter] = "" if is_text else "exact"
    rows = []
    for trial in study.trials:
        values = [_cell(value) if columns[key] else written(value) for key, value in trial.setting.items()]
        rows.append([trial.number, trial.contender.label, trial.gap, trial.failed, *values])
    note = "The first is the untuned setting."
    return ReportTable(name, f"Trials of {study.base.label}", columns, rows, note, {(study.best.number - 1, 2)})


def _range_bands(axis: Range) -> tuple[list[str], list[float]]:
    """Return the title and the least value of each band."""
    if axis.is_whole and axis.count <= _MOST_WHOLE_VALUES:
        starts = [axis.point(number) for number in range(axis.count)]
        return list(map(str, starts)), starts
    starts = sorted({axis.from_optuna(axis.at_share(band / _BANDS)) for band in range(_BANDS)})
    ends = [start - 1 if axis.is_whole else start for start in starts[1:]] + [axis.high]
    return [f"{start} to {end}" for start, end in zip(starts, ends, strict=True)], starts


def _bands(axis: Axis, name: str, trials: list[Trial]) -> list[tuple[str, list[float]]]:
    """Return each choice, or stretch of the range, with the gaps of its trials."""
    placed = [(at, trial.gap) for trial in trials if (at := axis.to_optuna(trial.setting[name])) is not None]
    if isinstance(axis, Choices):
        titles = list(map(written, axis.values))
        starts = list(map(float, range(axis.count)))
    else:
        titles, starts = _range_bands(axis)
    bands: list[tuple[str, list[float]]] = [(title, []) for title in titles]
    for at, gap in placed:
        bands[bisect_right(starts, at) - 1][1].append(gap)
    return bands


def dependence_table(study: Study, name: str) -> ReportTable:
    rows: list[list[Any]] = []
    best = set()
    for parameter, axis in study.space.items():
        for title, gaps in _bands(axis, parameter, study.trials):
            if study.best.gap in gaps:
                best.add((len(rows), 3))
            rows.append([parameter, title, len(gaps), min(gaps, default=None), median(gaps) if gaps else None])
    columns = {"parameter": "", "values": "", "trials": "d", "least gap %": _GAP, "median gap %": _GAP}
    note = "Over the trials' mean gaps. The other parameters vary too, and later trials crowd around good settings."
    return ReportTable(name, f"How the gap of {study.base.label} depends on each parameter", columns, rows, note, best)
