"""Which stored runs of earlier versions have a proof, a bound or an infeasibility that rested on HiGHS.

HiGHS decides with floats, and some of those claims were false. Such a run still opens as it was stored, but its claim
is *withdrawn*: it proves nothing, and its suite does it again.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from pipeline._common.errors import StoreError
from pipeline._common.records import INFEASIBLE
from pipeline._store.folder import Folder
from pipeline._store.manifest import read_manifest
from pipeline._store.plans import read_plan

WHY_WITHDRAWN = "rested on the floating-point arithmetic of HiGHS, which can be wrong"
# These are the `details` of an infeasible run. Earlier versions stored none.
PROVED_INFEASIBLE = '{"bound_by": "exact arithmetic"}'
COLUMNS = ["run_id", "status", "stop_reason", "details", "bound_scaled"]


def _runs_of_highs(folder: Folder) -> pa.Array:
    """Return the ids of the planned runs of the solver `highs`, which no longer claims any bound."""
    try:
        if any(each["origin"]["name"] == "highs" for each in read_manifest(folder)["suite"]["solvers"]):
            plan = read_plan(folder)
            return plan["run_id"].filter(pc.equal(plan["solver"].cast(pa.string()), "highs")).combine_chunks()
    except (StoreError, OSError, KeyError, pa.ArrowException):
        pass  # The folder is new, or `pipeline run` is about to write these files again.
    return pa.array([], pa.string())


def _plainly_infeasible(folder: Folder, run_ids: pa.Array) -> pa.Array:
    """Return those of the runs whose instance is ruled out by single rules, for which HiGHS was never asked."""
    from pipeline._store.instances import stored_problems
    from solvers import KnapsackWithRules

    try:
        plan = read_plan(folder)
        plan = plan.filter(pc.is_in(plan["run_id"], run_ids))
        keys = [
            key
            for key, problem in stored_problems(folder, set(plan["instance_id"].to_pylist()))
            if isinstance(problem, KnapsackWithRules)
            and (problem.model.tightened() is None or problem.reduce().is_infeasible)
        ]
    except (OSError, pa.ArrowException):
        return pa.array([], pa.string())
    return plan["run_id"].filter(pc.is_in(plan["instance_id"], pa.array(keys, pa.string()))).combine_chunks()


class Corrections:
    """It finds the withdrawn runs among the rows of a folder's journal."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._runs_of_highs = _runs_of_highs(folder)

    def are_withdrawn(self, rows: pa.Table) -> NDArray[np.bool_]:
        """`rows` must have `COLUMNS`."""
        withdrawn = pc.match_substring(rows["details"], '"bound_by": "HiGHS"')
        if len(self._runs_of_highs):
            has_own_bound = pc.and_(pc.is_valid(rows["bound_scaled"]), pc.not_equal(rows["stop_reason"], "trivial"))
            withdrawn = pc.or_kleene(withdrawn, pc.and_(has_own_bound, pc.is_in(rows["run_id"], self._runs_of_highs)))
        unexplained = pc.and_(pc.equal(rows["status"], INFEASIBLE), pc.is_null(rows["details"]))
        if pc.any(unexplained).as_py():
            plain = _plainly_infeasible(self._folder, rows["run_id"].filter(unexplained).combine_chunks())
            withdrawn = pc.or_kleene(withdrawn, pc.and_not(unexplained, pc.is_in(rows["run_id"], plain)))
        return withdrawn.fill_null(False).to_numpy()
