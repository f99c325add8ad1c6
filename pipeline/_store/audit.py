"""Checks of a stored folder: the recheck of every solution, contradictions, and new best values."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline._common.claims import ADDED_COLUMNS
from pipeline._common.records import INFEASIBLE
from pipeline._instances.numerals import plain_text
from pipeline._store.corrections import WHY_WITHDRAWN
from pipeline._store.derive import joined, suite_runs
from pipeline._store.instances import BEST_KNOWN, FEATURES, INSTANCES, stored_problems
from pipeline._store.journal import are_faults
from pipeline._store.optima import NO_SELECTION, note_conflicts, note_solutions, trusted_labels
from pipeline._store.recheck import in_units, recheck, turned
from pipeline._store.stored import Stored
from solvers._common.errors import UndecidedError
from solvers._common.numbers import unscale
from solvers._problems import Problem

_COLUMNS = [
    "run_id",
    "status",
    "error",
    "selected",
    *ADDED_COLUMNS,
    "profit",
    "weight",
    "optimal",
    "profit_scaled",
    "weight_scaled",
    "bound_scaled",
]


def contradictions(results: Stored) -> list[str]:
    """Return a message for each instance on which two claims about the optimum disagree."""
    rows = results.instance_table(FEATURES).select(["instance", "contradiction"]).to_pylist()
    return [f"{row['instance']}: {row['contradiction']}" for row in rows if row["contradiction"]]


def conflicts(results: Stored) -> list[str]:
    """Return a message for each instance whose rules allow no selection."""
    rows = results.instance_table(FEATURES).select(["instance", "optimum_source"]).to_pylist()
    return [
        f"{row['instance']}: {row['optimum_source']}" for row in rows if row["optimum_source"].startswith(NO_SELECTION)
    ]


def _wrong_solutions(runs: pa.Table, instance: np.ndarray, problems: list[Problem]) -> dict[int, str]:
    checked = recheck(turned(runs, instance, problems), instance, problems)
    profits = runs["profit_scaled"].fill_null(0)
    expected = {
        "weight_scaled": pa.array(checked.weights),
        "weight": pa.array(in_units(checked.weights, checked.weight_decimals)),
        "profit": pa.array(in_units(profits.to_numpy(), checked.profit_decimals)),
        "optimal": pc.equal(runs["bound_scaled"], profits).fill_null(False),
    }
    faults = dict(checked.faults)
    for name, values in expected.items():
        for row in np.flatnonzero(pc.not_equal(runs[name], values).fill_null(True).to_numpy()).tolist():
            faults.setdefault(row, f"its {name} is {runs[name][row].as_py()}, not {values[row].as_py()}")
    return faults


def _doubt_of_conflict(problem: Problem) -> str | None:
    try:
        return "one does" if problem.has_selection() else None
    except UndecidedError as error:
        return f"that could not be confirmed: {error}"


class Audit:
    """An audit rechecks every stored solution against its stored instance, the proofs of optima included."""

    def __init__(self, results: Stored) -> None:
        self._results = results
        self.checked = 0
        self.conflicts = 0  # instances said to have no selection, for which one is sought again

    def _pieces(self) -> Iterator[pa.Table]:
        results = self._results
        yield from results.pieces([*_COLUMNS, "instance_id", "label"])
        proofs = results.plan.filter(results.plan["label"].is_null())
        yield from joined(proofs, results.journal, _COLUMNS)

    def _faults_of(self, piece: pa.Table, problems: list[Problem], keys: pa.Array) -> dict[int, str]:
        """Return what is wrong with the runs of one piece, by row."""
        faults = {
            row: f"it blames the solver, where the machine was or may have been at fault: {piece['error'][row]}"
            for row in np.flatnonzero(are_faults(piece)).tolist()
        }
        withdrawn = np.flatnonzero(pc.is_in(piece["run_id"], self._results.withdrawn).to_numpy()).tolist()
        faults |= dict.fromkeys(withdrawn, f"its claim {WHY_WITHDRAWN}; the same `pipeline run` does it again")
        instance = pc.index_in(piece["instance_id"], keys).fill_null(-1).to_numpy()
        faults |= dict.fromkeys(np.flatnonzero(instance < 0).tolist(), "its instance is not stored")
        rows = np.flatnonzero(pc.equal(piece["status"], "ok").fill_null(False).to_numpy() & (instance >= 0))
        self.checked += len(rows)
        wrong = _wrong_solutions(piece.take(rows), instance[rows], problems)
        return faults | {int(rows[row]): fault for row, fault in wrong.items()}

    def _misplaced(self, seen: pa.ChunkedArray) -> Iterator[str]:
        """Yield a message for each run that is stored twice or missing, and for each damaged journal part."""
        results = self._results
        counts = seen.value_counts()
        for run_id in counts.field("values").filter(pc.greater(counts.field("counts"), 1)).to_pylist():
            yield f"run {run_id}: it is stored twice"
        planned = suite_runs(results.plan)["run_id"]
        absent = planned.filter(pc.invert(pc.is_in(planned, seen)))
        for run_id in absent.filter(results.journal.look_up(absent).stored).to_pylist():
            yield f"run {run_id} is in the journal but not in runs.parquet"
        yield from (f"journal/{name} is damaged" for name in results.journal.damaged)

    def faults(self) -> Iterator[str]:
        """Yield a message for everything that is wrong in the folder."""
        results = self._results
        with results.reading(INSTANCES):
            problems = dict(stored_problems(results.files))
        features = {row["instance_id"]: row for row in results.instance_table(FEATURES).to_pylist()}
        names = {key: row["instance"] for key, row in features.items()}
        optima = results.known_optima()
        trusted = trusted_labels(results.manifest["suite"]["solvers"])
        yield from (
            f"{names[key]}: its numbers have changed" for key, each in problems.items() if each.identity() != key
        )

        seen = []
        keys = pa.array(list(problems), pa.string())
        for piece in self._pieces():
            seen += piece["run_id"].chunks
            faults = self._faults_of(piece, list(problems.values()), keys)
            for row, fault in sorted(faults.items()):
                run_id, label, key = (piece[name][row].as_py() for name in ("run_id", "label", "instance_id"))
                yield f"run {run_id} ({label or 'exact'} on {names.get(key, key)}): {fault}"
            sound = piece.drop_columns("selected").filter(~np.isin(np.arange(len(piece)), list(faults)))
            note_solutions(optima, trusted, sound.filter(pc.equal(sound["status"], "ok")))
            note_conflicts(optima, sound.filter(pc.equal(sound["status"], INFEASIBLE)))

        for key, optimum in optima.items():
            if contradiction := optimum.columns(features[key]["profit_decimals"])["contradiction"]:
                yield f"{names[key]}: {contradiction}"
            elif optimum.conflict:
                self.conflicts += 1
                if doubt := _doubt_of_conflict(problems[key]):
                    yield f"{names[key]}: {optimum.conflict[1]} claims that no selection meets the rules, but {doubt}"
        yield from self._misplaced(pa.chunked_array(seen, pa.string()))


def new_bests(results: Stored) -> list[str]:
    """Return a message for each instance on which a stored run is better than the best-known value."""
    table = results.instance_table([*FEATURES, *BEST_KNOWN])
    if "best_known" not in table.column_names:
        return []
    found = []
    for row in table.filter(table["best_known"].is_valid()).to_pylist():
        best = row["upper_bound_scaled" if row.get("minimize") else "lower_bound_scaled"]
        known = row["best_known_scaled"]
        if best is not None and (best < known if row.get("minimize") else best > known):
            ours, theirs = (plain_text(unscale(profit, row["profit_decimals"])) for profit in (best, known))
            side = "above" if best > known else "below"
            found.append(
                f"New best on {row['instance']}: {ours}, {side} the best-known {theirs} ({row['best_known_source']})."
            )
    return found
