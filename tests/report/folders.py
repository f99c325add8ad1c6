"""Results folders in format 1 with chosen profits, so that a test can say what the report must find."""

import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pipeline._report.data.gather import WHOLE, gather
from pipeline._report.output.frames import significances
from pipeline._report.write import write_report
from pipeline._store.folder import Folder
from pipeline._store.instances import SCHEMA
from pipeline._store.schema import PLAN, RUNS, TRACES
from pipeline._store.stored import Stored

OPTIMUM = 1000


def _write(path, frame, schema):
    columns = [pa.array(frame[f.name], f.type) if f.name in frame else pa.nulls(len(frame), f.type) for f in schema]
    pq.write_table(pa.table(columns, schema=schema), path, row_group_size=50_000)


def _solver(label, profits, deterministic):
    budget = {"evaluations": 100, "seconds": None, "memory": None}
    facts = {"label": label, "origin": {"name": label, "source": ""}, "version": "1", "params": {}, "budget": budget}
    return facts | {"repeats": profits.shape[1], "stochastic": not deterministic, "trusted": True}


def _runs(label, profits, instances, evaluations):
    place, repeat = np.divmod(np.arange(profits.size), profits.shape[1])
    runs = instances[["instance", "instance_id", "problem"]].iloc[place].reset_index(drop=True)
    runs = runs.assign(solver=label, label=label, repeat=repeat, profit=profits.ravel(), evaluations=evaluations)
    return runs.assign(
        run_id=runs["instance_id"] + f"-{label}-" + runs["repeat"].astype(str),
        profit_scaled=runs["profit"].astype("Int64"),
        status=np.where(runs["profit"].isna(), "error", "ok"),
        stop_reason="finished",
        wall_seconds=max(1, evaluations) / 1000,
    )


def stored(path, profits, names=None, deterministic=(), evaluations=None, proved=True):
    """`profits` is instance by repeat for each solver, with NaN for a failed run.

    A run has half its profit at its first evaluation, and all of it after half its evaluations and its repeat.
    """
    profits = {label: np.array(values, float, ndmin=2) for label, values in profits.items()}
    count = max(map(len, profits.values()))
    instances = pd.DataFrame({"instance": names or [f"i{k}" for k in range(count)]})
    instances = instances.assign(instance_id=[f"{k:012x}" for k in range(count)], problem="kp01", family="f", items=10)
    instances = instances.assign(profit_decimals=0, lower_bound_scaled=OPTIMUM)
    if proved:
        instances = instances.assign(optimum=float(OPTIMUM), optimum_scaled=OPTIMUM, optimum_source="proved by exact")
    each = [_runs(label, values, instances, (evaluations or {}).get(label, 100)) for label, values in profits.items()]
    runs = pd.concat(each, ignore_index=True)

    good = runs.loc[runs["status"] == "ok", ["run_id", "evaluations", "profit", "repeat"]]
    first = good.assign(evaluations=np.minimum(1, good["evaluations"]), profit=good["profit"] / 2)
    last = good.assign(evaluations=np.minimum(good["evaluations"] // 2 + 1 + good["repeat"], good["evaluations"]))
    traces = pd.concat([first, last]).sort_index(kind="stable")

    path.mkdir(parents=True, exist_ok=True)
    _write(path / "instances.parquet", instances, SCHEMA)
    _write(path / "plan.parquet", runs, PLAN)
    _write(path / "runs.parquet", runs, RUNS)
    _write(path / "traces.parquet", traces.assign(seconds=traces["evaluations"] / 1000), TRACES)
    solvers = [_solver(label, values, label in deterministic) for label, values in profits.items()]
    suite = {"name": "made-up", "text": "", "solvers": solvers, "report": {"baseline": None, "study": None}}
    manifest = {"format_version": 1, "derived": "yes", "suite": suite, "versions": {}, "machines": {}}
    (path / "manifest.json").write_text(json.dumps(manifest))
    return Stored(path)


def compared(results, baseline=None, part=WHOLE):
    (significance,) = significances(gather([results], part), baseline)
    return significance


def reported(results, **options):
    write_report([results], Folder(results.folder), **options)


def ladder(instances, solvers, repeats=1):
    """Each solver is behind the one before on every instance and in every run."""
    noise = np.arange(instances)[:, None] + np.arange(repeats)
    return {f"s{k}": OPTIMUM - (k + 1) * noise - 100 * k for k in range(solvers)}
