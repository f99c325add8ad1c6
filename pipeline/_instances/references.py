"""Published values of public instances. They are found by content hash, so none can attach to another instance."""

import tomllib
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from pipeline._common.datasets import DATASETS
from pipeline._instances.numerals import plain_text
from solvers._common.numbers import Number


@dataclass(frozen=True)
class Reference:
    value: Number  # It is in the instance's units.
    is_proved: bool  # Its source says so. Otherwise the value is only the best known.
    credit: str

    @property
    def title(self) -> str:
        return "published optimum" if self.is_proved else "best-known value"

    def __str__(self) -> str:
        return f"{self.title} of {plain_text(self.value)} ({self.credit})"


@cache
def _references() -> dict[str, Reference]:
    text = (DATASETS / "published" / "references.toml").read_text("utf-8")
    return {
        key: Reference(value, group["kind"] == "proved", group["credit"])
        for group in tomllib.loads(text, parse_float=Decimal)["references"]
        for key, value in group["values"].items()
    }


def find_reference(identity: str) -> Reference | None:
    return _references().get(identity)


def standing(reference: Reference, profit: Number) -> str:
    """Return a sentence on how a profit compares."""
    if profit == reference.value:
        return f"This equals the {reference}"
    if profit < reference.value:
        return f"This is {100 * float(reference.value - profit) / float(reference.value):.3g}% below the {reference}"
    if reference.is_proved:
        return f"CONTRADICTION: this is above the {reference}"
    return f"NEW BEST: this is above the {reference}"
