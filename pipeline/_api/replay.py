"""`pipeline replay` does a stored run again, from the results folder alone."""

import json
import pickle
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline._common.claims import claims_of
from pipeline._common.records import FAULT, Failure
from pipeline._common.versions import build, build_of
from pipeline._execute.jobs import Job
from pipeline._execute.sandbox.sandbox import Sandbox
from pipeline._plan.runs import Recipe, Run
from pipeline._plugins.origin import Origin, load_solver
from pipeline._store.instances import INSTANCES, stored_problems
from pipeline._store.recheck import journal_rows, stamped
from pipeline._store.schema import RUNS
from pipeline._store.stored import Stored
from solvers import InputError
from solvers._runs.budget import Allowance
from solvers._runs.ledger import Outcome
from solvers._runs.parameters import resolve

COMPARED = ("status", "profit_scaled", "weight_scaled", "evaluations", "selected", "counts")


def _stored_row(results: Stored, prefix: str) -> dict[str, Any]:
    rows = [
        row
        for piece in results.pieces(RUNS.names)
        for row in piece.filter(pc.starts_with(piece["run_id"], prefix)).slice(0, 2).to_pylist()
    ]
    if len(rows) != 1:
        raise InputError(
            f"{results.folder} has {'more than one' if rows else 'no'} run whose id starts with {prefix!r}"
        )
    return rows[0]


def _parameters(origin: Origin, stored: dict[str, Any]) -> dict[str, Any]:
    """Return the stored parameters, with tuples where JSON has lists. One added later gets its released value."""
    solver = load_solver(origin)
    parameters = {**solver.added, **stored}
    lists = [name for name, value in stored.items() if isinstance(value, list)]
    if lists:
        resolved = resolve(solver.function, stored)
        parameters |= {name: resolved[name] for name in lists}
    return parameters


def other_builds(results: Stored) -> str:
    """Return the end of a sentence that names the other versions which ran in the folder, if there are any."""
    records = [results.manifest["versions"], *results.manifest.get("machines", {}).values()]
    builds = {build_of(each) for each in records if "code" in each}
    others = " or ".join(sorted(builds - {build()}))
    return f"; this is version {build()}, and the folder has runs of {others}" if others else ""


def is_another_optimum(stored: dict[str, Any], again: dict[str, Any]) -> bool:
    """`exact` promises an optimum. Which of several it gives may differ between versions."""
    is_proved_twice = stored["solver"] == "exact" and stored["optimal"] and again.get("optimal")
    return bool(is_proved_twice) and stored["profit_scaled"] == again["profit_scaled"]


def replay(results: Stored, prefix: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """Do the run whose id starts with `prefix` again. Return the stored row and the new one."""
    stored = _stored_row(results, prefix)
    contender = next(each for each in results.manifest["suite"]["solvers"] if each["label"] == stored["label"])
    origin = Origin.from_manifest(contender["origin"])
    with results.reading(INSTANCES):
        problem = next(found for key, found in stored_problems(results.files) if key == stored["instance_id"])
    budget = Allowance(**contender["budget"]).on(problem)
    if stored["stop_reason"] == "time" and stored["evaluations"] and not origin.command:
        # The same number of evaluations gives the same run; the same time would not.
        budget = replace(budget, evaluations=stored["evaluations"], seconds=10 * (budget.seconds or 0) + 10)

    recipe = Recipe(origin, _parameters(origin, json.loads(stored["params"])), budget)
    run = Run(stored["run_id"], stored["instance_id"], stored["label"], recipe, stored["repeat"], stored["seed"], 0)
    sandbox = Sandbox()
    try:
        (result,) = sandbox.run([Job(run)], {run.instance: pickle.dumps(problem)})
    finally:
        sandbox.close()
    assert isinstance(result, Outcome | Failure)
    if isinstance(result, Failure) and result.status == FAULT:
        raise InputError(f"the run could not be repeated because of the machine: {result.error}")
    claims = stamped(pa.Table.from_batches([claims_of([result], [""])]), pa.array([run.id]), [0])
    return stored, journal_rows(claims, np.zeros(1, np.intp), [problem]).to_pylist()[0]
