"""What the runs on an instance, its file and the literature say about its optimum, and whether they agree."""

from dataclasses import dataclass, field
from decimal import ROUND_FLOOR
from typing import Any, Self

import pyarrow as pa

from pipeline._instances.numerals import plain_text
from pipeline._instances.references import Reference, find_reference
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


def scaled_value(reference: Reference, decimals: int) -> int:
    return scale_one(reference.value, decimals, ROUND_FLOOR)


@dataclass
class Optimum:
    """Only built-in solvers' bounds count as proofs, but anyone's can be contradicted. Pairs are (value, who)."""

    stated: int | None
    published: Reference | None = None
    best: tuple[int, str] | None = None
    proof: tuple[int, str] | None = None
    conflict: tuple[str, str] | None = None
    claims: dict[str, int] = field(default_factory=dict)

    @classmethod
    def of(cls, key: str, stated: int | None) -> Self:
        """Before any run on the instance with this content hash."""
        return cls(stated, find_reference(key))

    def hear(self, who: str, trusted: bool, profit: int, bound: int | None) -> None:
        """Take in the profit that a solver reached, and the bound that it claims."""
        if self.best is None or profit > self.best[0]:
            self.best = profit, who
        if bound is not None:
            self.claims[who] = min(bound, self.claims.get(who, bound))
            if trusted and (self.proof is None or bound < self.proof[0]):
                self.proof = bound, who

    def _contradictions(self, decimals: int) -> list[str]:
        def shown(value: int) -> str:
            return plain_text(unscale(value, decimals))

        best, finder = self.best or (0, "")
        claims = {f"{who} claims that no selection is worth more than": bound for who, bound in self.claims.items()}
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

    def _on_trust(self, decimals: int) -> list[tuple[int, str]]:
        """The optima that others state, and who."""
        values = [] if self.stated is None else [(self.stated, STATED)]
        if self.published and self.published.is_proved:
            values.append((scaled_value(self.published, decimals), f"published optimum ({self.published.credit})"))
        return values

    def columns(self, decimals: int) -> dict[str, Any]:
        lower = self.best[0] if self.best else None
        upper = self.proof[0] if self.proof and self.proof[0] >= (lower or 0) else None
        optimum = None
        source = f"not proved; the best found is by {self.best[1]}" if self.best else "unknown"
        if self.proof and upper == lower:
            optimum, source = upper, f"proved by {self.proof[1]}"
        elif self.conflict and not self.best:
            source = NO_SELECTION + self.conflict[0]
        else:
            for value, who in self._on_trust(decimals):
                if (lower or 0) <= value and (upper is None or value <= upper):
                    optimum, source = value, who
                    break
        scaled = {"optimum": optimum, "lower_bound": lower, "upper_bound": upper}
        return {
            **{name: None if value is None else value / 10**decimals for name, value in scaled.items()},
            **{f"{name}_scaled": value for name, value in scaled.items()},
            "optimum_source": source,
            "contradiction": "; ".join(self._contradictions(decimals)) or None,
        }
