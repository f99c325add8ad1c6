"""`pipeline replay` does a stored run again, from the results folder alone."""

import json
import pickle
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline._common.claims import claims_of, have_failed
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
from solvers._problems import Problem
from solvers._problems.answer import PER_ITEM_FIELDS
from solvers._runs.budget import Allowance, Budget
from solvers._runs.ledger import Outcome
from solvers._runs.parameters import resolve
from solvers._runs.progress import ReplayBudget

COMPARED = ("status", "profit_scaled", "weight_scaled", "evaluations", "selected", *PER_ITEM_FIELDS)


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


class Replay(NamedTuple):
    """A stored run, and the row that doing it again gave."""

    stored: dict[str, Any]
    again: dict[str, Any]

    @property
    def differing(self) -> list[str]:
        return [name for name in COMPARED if self.stored[name] != self.again.get(name)]

    @property
    def is_another_optimum(self) -> bool:
        """`exact` promises an optimum. Which of several it gives may differ between versions."""
        is_proved_twice = self.stored["solver"] == "exact" and self.stored["optimal"] and self.again.get("optimal")
        return bool(is_proved_twice) and self.stored["profit_scaled"] == self.again["profit_scaled"]


def _contender(results: Stored, label: str) -> dict[str, Any]:
    return next(each for each in results.manifest["suite"]["solvers"] if each["label"] == label)


def is_repeatable(results: Stored, stored: dict[str, Any]) -> bool:
    """Return False if the clock stopped the run, and no count of evaluations can stop it at the same point."""
    is_program = bool(_contender(results, stored["label"])["origin"]["command"])
    return stored["stop_reason"] != "time" or (bool(stored["evaluations"]) and not is_program)


def _budget(results: Stored, stored: dict[str, Any], problem: Problem) -> Budget:
    original = Allowance(**_contender(results, stored["label"])["budget"]).on(problem)
    if not original.seconds:
        return original
    limits = original
    if stored["stop_reason"] == "time" and is_repeatable(results, stored):
        # The same number of evaluations gives the same run; the same time would not.
        limits = replace(original, evaluations=stored["evaluations"], seconds=10 * original.seconds + 10)
    return ReplayBudget(**asdict(limits), original=original, progress_steps=tuple(stored["progress_steps"] or ()))


def _replay(results: Stored, stored: dict[str, Any], problem: Problem, sandbox: Sandbox) -> Replay:
    origin = Origin.from_manifest(_contender(results, stored["label"])["origin"])
    if origin.command:  # In a bundle, the program's folder is given from the results folder.
        origin = replace(origin, folder=str(Path(results.files.root, origin.folder).absolute()))
    budget = _budget(results, stored, problem)
    recipe = Recipe(origin, _parameters(origin, json.loads(stored["params"])), budget)
    run = Run(stored["run_id"], stored["instance_id"], stored["label"], recipe, stored["repeat"], stored["seed"], 0)
    (result,) = sandbox.run([Job(run)], {run.instance: pickle.dumps(problem)})
    assert isinstance(result, Outcome | Failure)
    if isinstance(result, Failure) and result.status == FAULT:
        raise InputError(f"the run could not be repeated because of the machine: {result.error}")
    claims = stamped(pa.Table.from_batches([claims_of([result], [""])]), pa.array([run.id]), [0])
    again = journal_rows(claims, np.zeros(1, np.intp), [problem]).to_pylist()[0]
    return Replay(stored, again)


def _replay_rows(results: Stored, rows: list[dict[str, Any]]) -> Iterator[Replay]:
    with results.reading(INSTANCES):
        problems = dict(stored_problems(results.files, {row["instance_id"] for row in rows}))
    sandbox = Sandbox()
    try:
        for row in rows:
            yield _replay(results, row, problems[row["instance_id"]], sandbox)
    finally:
        sandbox.close()


def replay(results: Stored, prefix: str) -> Replay:
    """Do the run whose id starts with `prefix` again."""
    (done,) = _replay_rows(results, [_stored_row(results, prefix)])
    return done


def replay_sample(results: Stored, count: int) -> Iterator[Replay]:
    """Do `count` runs that did not fail again, taking the solvers in turn. A folder always gives the same sample."""
    runs = results.run_table(["run_id", "label", "status"])
    runs = runs.filter(~have_failed(runs["status"])).sort_by("run_id")
    if not len(runs):
        raise InputError(f"{results.folder} has no finished run to replay")
    by_label = defaultdict(list)
    for run_id, label in zip(runs["run_id"].to_pylist(), runs["label"].to_pylist(), strict=True):
        by_label[label].append(run_id)  # Ids are hashes, so their order is as good as a random one.
    in_turn = [run_id for turn in zip_longest(*(ids[:count] for ids in by_label.values())) for run_id in turn if run_id]
    return _replay_rows(results, results.rows_of(in_turn[:count], RUNS.names))
