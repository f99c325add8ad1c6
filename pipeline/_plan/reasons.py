"""Why a solver has runs to do in a folder: what differs from the suite that was last run there."""

import json
from dataclasses import asdict
from typing import Any

from pipeline._plugins.origin import MAIN_FILE
from pipeline._plugins.syntax import code_digest
from pipeline._suite.contenders import Contender
from pipeline._suite.load import Suite

Entry = dict[str, Any]  # a contender as the manifest has it


def _counterpart(contender: Contender, earlier: list[Entry]) -> Entry | None:
    same_solver = [each for each in earlier if each["origin"]["name"] == contender.origin.name]
    same_label = [each for each in same_solver if each["label"] == contender.label]
    same_params = [each for each in same_solver if each["params"] == _as_json(contender.params)]
    return next(iter(same_label + same_params + same_solver), None)


def _as_json(value: Any) -> Any:
    return json.loads(json.dumps(value, default=str))


def _changed_code(contender: Contender, before: Entry) -> str:
    if contender.origin.command:
        return "the program or its arguments changed"
    if contender.origin.is_built_in:
        return f"the solver changed from version {before['version']} to {contender.version}"
    digests = before.get("digests") or {MAIN_FILE: code_digest(before["origin"]["source"])}
    files = [
        contender.origin.file if file == MAIN_FILE else file
        for file, digest in contender.digests.items()
        if digests.get(file) != digest
    ]
    if "digests" not in before and digests[MAIN_FILE] == contender.digests.get(MAIN_FILE):
        return f"the stored runs do not record which version of {', '.join(files)} made them"
    return f"{', '.join(files) or 'its code'} changed"


def _differences(now: dict[str, Any], before: dict[str, Any]) -> list[str]:
    return [key for key in before | now if now.get(key) != before.get(key)]


def outdated(contender: Contender, manifest: dict[str, Any]) -> list[str]:
    """Return why its stored runs no longer count, although the suite asks for the same."""
    before = _counterpart(contender, manifest["suite"]["solvers"]) if manifest else None
    if before is None:
        return []
    reasons = []
    if contender.correction and "correction" not in before:
        reasons.append(f"its results were corrected: {contender.correction.rstrip('.')}")
    if contender.version != before["version"]:
        reasons.append(_changed_code(contender, before))
    return reasons


def why_due(contender: Contender, suite: Suite, manifest: dict[str, Any]) -> list[str]:
    """Return why it has runs to do.

    There is no reason if the folder is new, or if the runs were merely not finished.
    """
    if not manifest:
        return []
    earlier = manifest["suite"]
    before = _counterpart(contender, earlier["solvers"])
    if before is None:
        return ["it is new in this folder"]
    reasons = outdated(contender, manifest)
    if names := _differences(_as_json(contender.params), before["params"]):
        reasons.append(f"another {', '.join(names)}")
    if names := _differences(asdict(contender.budget), before["budget"]):
        reasons.append(f"another budget of {', '.join(names)}")
    if contender.repeats > before["repeats"]:
        reasons.append(f"{contender.repeats} repeats in place of {before['repeats']}")
    if suite.seed != earlier["seed"]:
        reasons.append("another seed")
    known = set(earlier["instances"].values())
    new = [key for key, each in suite.instances.items() if key not in known and each.problem.suits(contender.problems)]
    if new:
        reasons.append(f"{len(new):,} new or changed instance(s)")
    return reasons
