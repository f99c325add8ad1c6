"""What the stored runs, an instance's file and the literature say about its optimum, and whether they agree."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline._instances.numerals import plain_text
from pipeline._instances.references import Reference, find_reference
from pipeline._store.journal import Journal
from solvers._common.numbers import scale_one, unscale

OPTIMUM = {
    "optimum": pa.float64(),
    "optimum_source": pa.string(),
    "lower_bound": pa.float64(),
    "upper_bound": pa.float64(),
    "optimum_scaled": pa.int64(),
    "lower_bound_scaled": pa.int64(),
    "upper_bound_scaled": pa.int64(),
    "contradiction": pa.string(),
}
STATED = "stated in the file"
NO_SELECTION = "infeasible: "  # begins the `optimum_source` of an instance whose rules conflict
_NO_BOUND = np.iinfo(np.int64).max


def scaled_value(reference: Reference, decimals: int) -> int:
    return scale_one(reference.value, decimals, ROUND_FLOOR)


@dataclass
class Optimum:
    """The evidence about one instance's optimum. Each pair holds a value and the label of the solver that gave it.

    Only the bounds of built-in solvers count as proofs, but the bound of any solver can be contradicted.
    Where the instance `minimizes`, the stored values are costs. They are negated here, so that more is always better.
    """

    stated: int | None
    published: Reference | None = None
    best: tuple[int, str] | None = None
    proof: tuple[int, str] | None = None
    conflict: tuple[str, str] | None = None
    claims: dict[str, int] = field(default_factory=dict)
    minimizes: bool = False

    @classmethod
    def of(cls, key: str, stated: int | None, minimizes: bool = False) -> Self:
        """Return what is known of the instance with this content hash before any run."""
        return cls(stated, find_reference(key), minimizes=minimizes)

    @property
    def sign(self) -> int:
        return -1 if self.minimizes else 1

    def record(self, who: str, trusted: bool, profit: int, bound: int | None) -> None:
        """Record the profit that a solver reached, and the bound that it claims."""
        if self.best is None or profit > self.best[0]:
            self.best = profit, who
        if bound is not None:
            self.claims[who] = min(bound, self.claims.get(who, bound))
            if trusted and (self.proof is None or bound < self.proof[0]):
                self.proof = bound, who

    def _contradictions(self, decimals: int) -> list[str]:
        def shown(value: int) -> str:
            return plain_text(unscale(self.sign * value, decimals))

        best, finder = self.best or (-_NO_BOUND, "")
        better = "costs less" if self.minimizes else "is worth more"
        claims = {f"{who} claims that no selection {better} than": bound for who, bound in self.claims.items()}
        if self.stated is not None:
            claims["the file states an optimum of"] = self.stated
        found = [f"{claim} {shown(v)}, but {finder} found {shown(best)}" for claim, v in claims.items() if v < best]
        if self.stated is not None and self.proof and best <= self.proof[0] < self.stated:
            bound, prover = self.proof
            found.append(
                f"the file states an optimum of {shown(self.stated)}, but {prover} proves at most {shown(bound)}"
            )
        if self.conflict and self.best:
            found.append(f"{self.conflict[1]} claims that no selection meets the rules, but {finder} found one")
        return found + self._against_the_published(decimals)

    def _against_the_published(self, decimals: int) -> list[str]:
        """Someone has reached a best-known value, so no bound is below it; but a run may well be above it."""
        if self.published is None or self.best is None:
            return []
        value = scaled_value(self.published, decimals)
        if value == self.stated:
            return []  # the same has been said of the file's optimum
        best, finder = self.best
        found = [
            f"{who} claims that no selection is worth more than {plain_text(unscale(bound, decimals))}, "
            f"but there is a {self.published}"
            for who, bound in self.claims.items()
            if best <= bound < value
        ]
        if self.published.is_proved and best > value:
            found.append(f"there is a {self.published}, but {finder} found {plain_text(unscale(best, decimals))}")
        return found

    def _stated_optima(self, decimals: int) -> list[tuple[int, str]]:
        """Return the optima that the file and the literature state, each with its source."""
        values = [] if self.stated is None else [(self.stated, STATED)]
        if self.published and self.published.is_proved:
            values.append((scaled_value(self.published, decimals), f"published optimum ({self.published.credit})"))
        return values

    def columns(self, decimals: int) -> dict[str, Any]:
        lower = self.best[0] if self.best else None
        upper = self.proof[0] if self.proof and (lower is None or self.proof[0] >= lower) else None
        optimum = None
        source = f"not proved; the best found is by {self.best[1]}" if self.best else "unknown"
        if self.proof and upper == lower:
            optimum = upper
            source = f"proved by {self.proof[1]}"
        elif self.conflict and not self.best:
            source = NO_SELECTION + self.conflict[0]
        else:
            for value, who in self._stated_optima(decimals):
                if (lower or 0) <= value and (upper is None or value <= upper):
                    optimum = value
                    source = who
                    break
        scaled = {"optimum": optimum, "lower_bound": lower, "upper_bound": upper}
        if self.minimizes:
            negated = (None if value is None else -value for value in (optimum, upper, lower))
            scaled = dict(zip(scaled, negated, strict=True))
        return {
            **{name: None if value is None else value / 10**decimals for name, value in scaled.items()},
            **{f"{name}_scaled": value for name, value in scaled.items()},
            "optimum_source": source,
            "contradiction": "; ".join(self._contradictions(decimals)) or None,
        }


def trusted_labels(solvers: Iterable[dict[str, Any]]) -> set[str | None]:
    return {None, *(solver["label"] for solver in solvers if solver["trusted"])}


def _codes(texts: pa.ChunkedArray) -> np.ndarray:
    return texts.dictionary_encode().combine_chunks().indices.fill_null(-1).to_numpy()


def note_solutions(optima: dict[str, Optimum], trusted: set[str | None], runs: pa.Table) -> None:
    """Record successful runs. Of adjacent rows with one instance and label, only the best profit and bound matter."""
    if not len(runs):
        return
    changes = (np.diff(_codes(runs["instance_id"])) != 0) | (np.diff(_codes(runs["label"])) != 0)
    starts = np.flatnonzero(np.append(True, changes))
    keys = runs["instance_id"].take(starts).cast(pa.string()).to_pylist()
    signs = np.repeat([optima[key].sign if key in optima else 1 for key in keys], np.diff(starts, append=len(runs)))
    profits = np.maximum.reduceat(runs["profit_scaled"].to_numpy() * signs, starts).tolist()
    bounds = np.minimum.reduceat(
        pc.multiply(runs["bound_scaled"], signs).fill_null(_NO_BOUND).to_numpy(), starts
    ).tolist()
    labels = runs["label"].take(starts).cast(pa.string()).to_pylist()
    for key, label, profit, bound in zip(keys, labels, profits, bounds, strict=True):
        if key in optima:
            optima[key].record(label or "exact", label in trusted, profit, None if bound == _NO_BOUND else bound)


def note_conflicts(optima: dict[str, Optimum], runs: pa.Table) -> None:
    """Record runs which found that no selection meets the rules."""
    for key, label, error in zip(*(runs[name].to_pylist() for name in ("instance_id", "label", "error")), strict=True):
        if key in optima:
            optima[key].conflict = optima[key].conflict or (error or "", label or "exact")


def gather_optima(
    optima: dict[str, Optimum], plan: pa.Table, journal: Journal, solvers: Iterable[dict[str, Any]]
) -> dict[str, Optimum]:
    """Add the evidence of the stored runs to what is known of each instance's optimum, and return that."""
    trusted = trusted_labels(solvers)
    entries = journal.look_up(plan["run_id"])
    runs = plan.select(["instance_id", "label"])
    for name in ("profit", "bound"):
        runs = runs.append_column(f"{name}_scaled", entries.column(name))
    succeeded = pc.is_valid(runs["profit_scaled"])
    is_proof = pc.is_null(runs["label"])
    note_solutions(optima, trusted, runs.filter(pc.and_(succeeded, is_proof)))
    note_solutions(optima, trusted, runs.filter(pc.and_not(succeeded, is_proof)))
    conflicts = entries.column("conflict")
    note_conflicts(optima, runs.append_column("error", conflicts).filter(pc.is_valid(conflicts)))
    return optima
