"""The knapsack problem with rules: quantities, limits on totals and on groups, must and never.

    wording      the rules as written               items, cells    the columns that they name
    limit        a limit as linear rows             stock           quantities, must and never
    assembly     columns and rules to integers      storage         the same, stored
    reducing     what is left for a solver          forms           the 0-1 problems that it may be
    windows      few copies of each item matter     choices         one of each group
    bundles      copies as 0-1 items                recheck         the final check

`layout` and `repair` are its compiled side.
"""

import hashlib
import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from solvers._common import clock
from solvers._common.numbers import Integers, Number, unscale
from solvers._problems.base import Layout, Problem, Row
from solvers._problems.kp01 import Knapsack
from solvers._problems.lines import as_lines
from solvers._problems.mkp import MultidimensionalKnapsack
from solvers._problems.reduction import Reduction
from solvers._problems.rules import storage
from solvers._problems.rules.assembly import Parts, Table, assemble, most_of_each
from solvers._problems.rules.examples import example_arguments
from solvers._problems.rules.items import Items
from solvers._problems.rules.limit import UNLIMITED
from solvers._problems.rules.recheck import broken_rule, sums_of
from solvers._problems.rules.wording import find_column, parse_rules
from solvers._problems.use import Use

Texts = str | Sequence[str] | None


class KnapsackWithRules(Problem):
    """The most `profit` from `items`, which are a DataFrame, a dict of columns, or records, under rules on columns.

    `limit` is as in "weight<=15", "protein>=50" or "count=9", and `per` as in "team<=3" or "position:GK=2".
    `quantity` is a column, a number or "unlimited"; `must` and `never` are yes/no columns.
    Each but `quantity` may be a list.
    """

    kind = "rules"
    title = "knapsack with rules"
    own_columns: ClassVar[dict[str, Any]] = storage.COLUMNS

    def __init__(
        self,
        items: Any,
        profit: str = "profit",
        *,
        limit: Texts = None,
        per: Texts = None,
        quantity: str | int | None = None,
        must: Texts = None,
        never: Texts = None,
    ) -> None:
        given = Items(items, profit)
        profit = find_column(profit, given.titles, "the profit")
        profits = given.column(profit, profit)
        rules = parse_rules(given.titles, limit, per, quantity, must, never)
        totals = [rule.column for rule in rules.limits if rule.column and not rule.is_per]
        others = [rule.name for rule in rules.limits if rule.is_per] + ([rules.quantity] if rules.quantity else [])
        cells = {title: given.column(title, profit, may_lack=True) for title in rules.must + rules.never}
        cells |= {title: given.column(title, profit) for title in others}
        amounts = {title: given.column(title, profit) for title in totals}
        self.set_parts(assemble(profits, rules, Table(amounts, cells, given.place)))

    @classmethod
    def of(cls, parts: Parts) -> Self:
        problem = object.__new__(cls)
        problem.set_parts(parts)
        return problem

    def set_parts(self, parts: Parts) -> None:
        self.profits, self.profit_decimals = parts.profits.values, parts.profits.decimals
        self.limits = parts.limits
        self.stock = parts.stock
        self.rounding = parts.rounding
        totals = self._totals = [limit for limit in self.limits if limit.groups is None]
        self.weights = np.array([limit.amounts for limit in totals], np.int64).reshape(len(totals), self.size)
        self.row_names = tuple(limit.rule.name for limit in totals)
        self.row_decimals = tuple(limit.decimals for limit in totals)
        self.weight_decimals = totals[0].decimals if totals else 0
        self.capacity = int(totals[0].high[0]) if totals else 0
        self.has_quantities = bool((self.stock.quantities > 1).any())

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.size} items; {', '.join(self.rules_in_words()) or 'no rules'})"

    def spelt_out(self) -> str:
        return repr(self)

    def rules_in_words(self) -> list[str]:
        stock = self.stock
        words = [str(limit.rule) for limit in self.limits]
        if stock.title:
            words.append(f"quantity {stock.title!r}")
        elif self.size and (copies := stock.quantities[0]) != 1:
            words.append(f"quantity {'unlimited' if copies == UNLIMITED else copies}")
        return words + [f"{mark.kind} {mark.title!r}" for mark in stock.marks]

    @property
    def plain_type(self) -> type[Problem] | None:
        """The type that is left once must and never are settled, if those and upper limits are all the rules."""
        if self.has_quantities or any(limit.rule.is_per or limit.rule.sense != "<=" for limit in self.limits):
            return None
        return MultidimensionalKnapsack if len(self.limits) > 1 else Knapsack

    def suits(self, kinds: Collection[str]) -> bool:
        return self.kind in kinds or (self.plain_type is not None and self.plain_type.kind in kinds)

    def identity(self) -> str:
        digest = hashlib.sha256(f"{self.kind} {self.size} {self.profit_decimals} ".encode())
        columns = [self.profits, self.stock.least(), self.stock.most()]
        for limit in self.limits:
            digest.update(f"{limit.rule.is_per} {limit.decimals} {len(limit.low)} ".encode())
            columns += [limit.low, limit.high, limit.amounts if limit.groups is None else limit.groups]
        for column in columns:
            digest.update(column.astype("<i8").tobytes())
        return digest.hexdigest()[:24]

    def reduce(self) -> Reduction:
        from solvers._problems.rules.reducing import reduce

        return reduce(self)

    def violation(self, bits: NDArray[np.bool_]) -> str | None:
        if (bits < self.stock.least()).any() or (bits > self.stock.most()).any():
            return "the selection lacks an item that it must have, or has one that it cannot"
        for limit in self.limits:
            totals = limit.totals(bits)
            if (totals < limit.low).any() or (totals > limit.high).any():
                return f"the selection breaks {limit.rule}"
        return None

    def recheck(self, selected: NDArray[np.integer]) -> str | None:
        return self.recheck_counts(selected, np.ones(len(selected), np.int64))

    def recheck_counts(self, selected: NDArray[np.integer], counts: Integers) -> str | None:
        return broken_rule(self.limits, self.stock, selected.astype(np.int64), counts)

    def weight_of(self, selected: NDArray[np.integer]) -> int:
        return self.weight_of_counts(selected, np.ones(len(selected), np.int64))

    def weight_of_counts(self, selected: NDArray[np.integer], counts: Integers) -> int:
        return int(self.weights[0, selected].dot(counts)) if self._totals else 0

    def uses(self, selected: NDArray[np.integer], counts: Integers) -> list[Use]:
        uses = []
        for limit in self.limits:
            rule = limit.rule
            sums = sums_of(limit, selected.astype(np.int64), counts)
            name, sense, number = rule.name, rule.sense, rule.number
            if rule.is_per:
                uses += [Use(name, sense, number, sums[k], limit.labels[k]) for k in limit.stated_rows().tolist()]
            else:
                uses.append(Use(name, sense, number, unscale(sums[0], limit.decimals)))
        return uses

    def weights_of_item(self, item: int) -> dict[str, Number]:
        totals = (limit for limit in self._totals if limit.rule.column)
        return {limit.rule.name: unscale(limit.amounts[item], limit.decimals) for limit in totals}

    def values_of_item(self, item: int) -> dict[str, str]:
        grouped = ((limit, limit.groups[item]) for limit in self.limits if limit.groups is not None)
        return {limit.rule.name: limit.labels[group] if group >= 0 else "" for limit, group in grouped}

    def rows(self) -> Iterator[Row]:
        """A minimum is a row with negative numbers. A reduced problem, as solvers get it, has no other rules."""
        for limit in self.limits:
            groups = np.zeros(self.size, np.int64) if limit.groups is None else limit.groups
            order = np.argsort(groups, kind="stable")
            starts = np.searchsorted(groups[order], np.arange(len(limit.low) + 1))
            for row in np.flatnonzero(limit.is_active).tolist():
                items = order[starts[row] : starts[row + 1]]
                if limit.high[row] < UNLIMITED:
                    yield Row(items, limit.amounts[items], int(limit.high[row]))
                if limit.low[row] > 0:
                    yield Row(items, -limit.amounts[items], -int(limit.low[row]))

    def lay_out(self) -> Layout:
        return clock.imported("solvers._problems.rules.layout").sorted_by_worth(self)

    def as_input(self) -> str:
        """That of the multidimensional problem, with a capacity for each of `rows`."""
        rows = list(self.rows())
        weights = np.zeros((len(rows), self.size), np.int64)
        for weight, row in zip(weights, rows, strict=True):
            weight[row.items] = row.coefficients
        lines = [[self.size, *(row.limit for row in rows)], *np.vstack([self.profits, weights]).T.tolist()]
        return as_lines(lines)

    def columns(self) -> dict[str, Any]:
        has_capacity = bool(self._totals) and self._totals[0].rule.sense == "<="
        return {
            "capacity": float(Decimal(self._totals[0].rule.number)) if has_capacity else None,
            "total_profit": int(self.profits.dot(most_of_each(self.stock, self.limits))) / 10**self.profit_decimals,
            "profit_decimals": self.profit_decimals,
            "weight_decimals": self.weight_decimals,
            "profits_scaled": self.profits,
            "weights_scaled": self.weights.ravel(),
            **storage.as_columns(self.limits, self.stock),
        }

    @classmethod
    def from_columns(cls, row: Mapping[str, Any]) -> Self:
        return cls.of(storage.from_columns(row))

    @classmethod
    def examples(cls) -> Iterator[tuple[str, Self]]:
        for name, items, rules in example_arguments():
            yield name, cls(items, **rules)

    def brute_force(self) -> int:
        ends = zip(self.stock.least().tolist(), most_of_each(self.stock, self.limits).tolist(), strict=True)
        every = np.array(list(itertools.product(*(range(least, most + 1) for least, most in ends))), np.int64)
        for counts in every[np.argsort(-every.dot(self.profits))]:
            if not self.recheck_counts(np.flatnonzero(counts), counts[counts > 0]):
                return int(counts.dot(self.profits))
        return -1
