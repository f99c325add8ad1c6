"""Identities and seeds. Stored results depend on these definitions, so they must never change."""

import hashlib
import json
from typing import Any

from solvers._runs.budget import Budget


def canonical(value: Any) -> str:
    return json.dumps(value, sort_keys=True, default=str)


def run_seed(suite_seed: int, instance: str, repeat: int) -> int:
    """Return 53 bits, which survive a trip through JSON or a spreadsheet's floats."""
    return int.from_bytes(hashlib.sha256(f"{suite_seed} {instance} {repeat}".encode()).digest()[:8]) >> 11


def setting_key(solver: str, version: str, params: dict[str, Any], budget: Budget) -> str:
    return canonical([solver, version, params, budget.evaluations, budget.seconds, budget.memory])


def run_id(instance: str, setting: str, seed: int) -> str:
    return hashlib.sha256(f"{instance} {setting} {seed}".encode()).hexdigest()[:24]
