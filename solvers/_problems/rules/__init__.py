"""The knapsack problem with rules: quantities, limits on totals and on groups, must and never, needs and exclusions.

A problem goes through these modules in turn:

    wording, items, cells    read the rules as written, and the columns that they name
    assembly                 scales them to a `statement` in exact integers, which `storage` writes and reads
    translation              turns each rule into linear `rows` with a label
    model                    joins the rows into one integer program with finite counts
    reducing                 leaves the simplest of the `forms`, with the help of `windows`, `choices` and `bundles`

`recheck` checks an answer against the rows. `layout` and `repair` are the compiled side.
"""

import itertools
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from solvers._common import clock
from solvers._common.errors import InputError
from solvers._common.numbers import Number, largest, unscale
from solvers._problems.answer import Answer
from solvers._problems.kp01 import Knapsack
from solvers._problems.linear import LinearProblem, Row
from solvers._problems.lines import as_lines
from solvers._problems.mkp import MultidimensionalKnapsack
from solvers._problems.problem import Layout
from solvers._problems.reduction import Reduction
from solvers._problems.rules import storage
from solvers._problems.rules.assembly import RuleColumns, assemble
from solvers._problems.rules.examples import example_arguments
from solvers._problems.rules.items import Items
from solvers._problems.rules.model import Model, model_of, most_worth_taking
from solvers._problems.rules.recheck import broken_rule, counts_of, totals_of
from solvers._problems.rules.rows import UNLIMITED, Rows
from solvers._problems.rules.statement import Statement
from solvers._problems.rules.translation import Translation, translate
from solvers._problems.rules.wording import COUNT, Rules, as_list, find_column, means_count, parse_rules, split_rule
from solvers._problems.use import Use

Texts = str | Sequence[str] | None
CONFLICT_MODULE = "solvers._exact.rules.conflict"


def _known_title(objective: str, limits: Texts) -> str:
    """Return a title that the items must have, which tells a dict of records from a dict of columns."""
    subjects = (split_rule(text, "limit")[0] for text in as_list(limits))
    return next((title for title in subjects if title != COUNT), COUNT) if objective == COUNT else objective


@lru_cache(maxsize=64, typed=True)
def _remembered_rules(titles: tuple[str, ...], minimizes: bool, *options: Any) -> Rules:
    return replace(parse_rules(titles, *options), minimizes=minimizes)


def _parsed(titles: list[str], minimizes: bool, options: tuple[Any, ...]) -> Rules:
    """Return rules that must not be changed. A loop states the same ones again and again, so they are remembered."""
    arguments = tuple(titles), minimizes, *[tuple(each) if type(each) is list else each for each in options]
    try:
        return _remembered_rules(*arguments)
    except TypeError:  # An option cannot be hashed.
        return _remembered_rules.__wrapped__(*arguments)


class KnapsackWithRules(LinearProblem):
    """The most profit, or the least cost, from a table of items under rules on its columns.

    Args:
        items: A DataFrame, a dict of columns, or records in a list or a dict.
        profit: The column whose total is maximised, or "count" for the most items.
        minimize: The column whose total is minimised instead, or "count" for the fewest items.
        limit: Limits on totals, such as "weight<=15", "protein>=50" or "count=9".
        per: Limits on the number taken for each value of a column, such as "team<=3" or "position:GK=2".
        quantity: How many of each item may be taken: a column, a number or "unlimited".
        must: Yes/no columns of the items to take.
        never: Yes/no columns of the items to leave.
        requires: Columns whose cells name the items that must all be taken if this one is.
        excludes: Columns whose cells name the items that cannot be taken with this one.
        allow_negative: Whether negative profits, amounts and limits are data. Otherwise they are errors.

    `limit`, `per`, `must`, `never`, `requires` and `excludes` each take one text or a list. A cell names items in a
    list, or in a text with `;` between them. An item's name is its cell in the column "name", or else its key.

    Raises:
        InputError: A rule or a cell is wrong, or the problem has no finite optimum.

    Example:
        >>> from solvers import KnapsackWithRules, solve
        >>> servers = {"cpus": [2, 16], "cost": [3, 20]}
        >>> best = solve(KnapsackWithRules(servers, minimize="cost", limit="cpus>=20", quantity="unlimited"))
        >>> best.counts, best.profit
        ([2, 1], 26)
    """

    kind = "rules"
    title = "knapsack with rules"
    own_columns: ClassVar[dict[str, Any]] = storage.COLUMNS

    def __init__(
        self,
        items: Any,
        profit: str = "profit",
        *,
        minimize: str | None = None,
        limit: Texts = None,
        per: Texts = None,
        quantity: str | int | None = None,
        must: Texts = None,
        never: Texts = None,
        requires: Texts = None,
        excludes: Texts = None,
        allow_negative: bool = False,
    ) -> None:
        if minimize is not None and profit != "profit":
            raise InputError("a problem has one objective, so give profit or minimize but not both")
        objective = profit if minimize is None else minimize
        given = Items(items, _known_title(objective, limit))
        is_count = means_count(objective, given.titles) and bool(given.titles)
        purpose = "the profit" if minimize is None else "minimize"
        first = given.titles[0] if is_count else find_column(objective, given.titles, purpose)
        profits = given.column(first, first)
        options = limit, per, quantity, must, never, requires, excludes, allow_negative
        rules = _parsed(given.titles, minimize is not None, options)
        totals = [rule.column for rule in rules.limits if rule.column and not rule.is_per]
        others = [rule.name for rule in rules.limits if rule.is_per] + ([rules.quantity] if rules.quantity else [])
        cells = {title: given.column(title, first, may_lack=True) for title in rules.marks_and_links}
        cells |= {title: given.column(title, first) for title in others}
        amounts = {title: given.column(title, first) for title in totals}
        names = given.names(first) if rules.requires or rules.excludes else ()
        table = RuleColumns(amounts, cells, given.place, names)
        self.set_statement(assemble([1] * len(profits) if is_count else profits, rules, table))

    @classmethod
    def of(cls, statement: Statement) -> Self:
        problem = object.__new__(cls)
        problem.set_statement(statement)
        return problem

    def set_statement(self, statement: Statement) -> None:
        self.statement = statement
        self.profits = statement.profits.values
        self.profit_decimals = statement.profits.decimals
        self.minimizes = statement.minimizes
        self.rounding = statement.rounding
        self.has_quantities = largest(statement.quantities) > 1
        totals = self._totals = [limit for limit in statement.limits if limit.groups is None]
        self.weights = np.array([limit.amounts for limit in totals], np.int64).reshape(len(totals), self.size)
        self.row_names = tuple(limit.rule.name for limit in totals)
        self.row_decimals = tuple(limit.decimals for limit in totals)
        self.weight_decimals = totals[0].decimals if totals else 0
        self.capacity = totals[0].most() if totals else 0

    @cached_property
    def translation(self) -> Translation:
        return translate(self.statement)

    @cached_property
    def model(self) -> Model:
        return model_of(self.translation)

    @cached_property
    def _rows_on_bits(self) -> Rows:
        return Rows.stacked([constraint.rows for constraint in self.translation.constraints])

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.size} items; {', '.join(self.rules_in_words()) or 'no rules'})"

    def rules_in_words(self) -> list[str]:
        return self.statement.in_words()

    @property
    def plain_type(self) -> type[LinearProblem] | None:
        """The type that is left once must and never are settled, if those and capacities are all the rules."""
        capacities = self.statement.plain_limits
        if capacities is None:
            return None
        return MultidimensionalKnapsack if capacities > 1 else Knapsack

    def suits(self, kinds: Collection[str]) -> bool:
        return self.kind in kinds or (self.plain_type is not None and self.plain_type.kind in kinds)

    def identity(self) -> str:
        return self.statement.identity(self.kind)

    def reduce(self) -> Reduction:
        from solvers._problems.rules.reducing import reduce

        return replace(reduce(self.model, keeps_capacities=self.plain_type is not None), source=self)

    def has_selection(self) -> bool:
        return clock.imported(CONFLICT_MODULE).finds_selection(self)

    def violation(self, selection: NDArray[Any]) -> str | None:
        broken = (each for each in self.translation.constraints if each.rows.is_broken(selection).any())
        return next((f"the selection breaks {each.label}" for each in broken), None)

    def recheck(self, answer: Answer) -> str | None:
        return broken_rule(self.translation, answer)

    def weight_of(self, answer: Answer) -> int:
        return int(self.weights[0, answer.selected].dot(answer.copies())) if self._totals else 0

    def uses(self, answer: Answer) -> list[Use]:
        counts = counts_of(answer, self.size)
        uses = []
        for limit, constraint in zip(self.statement.limits, self.translation.constraints, strict=False):
            stated = limit.rule.name, limit.rule.sense, limit.rule.number
            totals = totals_of(constraint, counts).tolist()
            if limit.rule.is_per:
                rows = zip(limit.stated_rows().tolist(), totals, strict=True)
                uses += [Use(*stated, total, limit.labels[row]) for row, total in rows]
            else:
                uses.append(Use(*stated, unscale(totals[0], limit.decimals)))
        return uses

    def weights_of_item(self, item: int) -> dict[str, Number]:
        totals = (limit for limit in self._totals if limit.rule.column)
        return {limit.rule.name: unscale(limit.amounts[item], limit.decimals) for limit in totals}

    def values_of_item(self, item: int) -> dict[str, str]:
        grouped = ((limit, limit.groups[item]) for limit in self.statement.limits if limit.groups is not None)
        return {limit.rule.name: limit.labels[group] if group >= 0 else "" for limit, group in grouped}

    def rows(self) -> Iterator[Row]:
        """Yield the rules for one copy of each item. A minimum is a row with the opposite signs."""
        for items, amounts, low, high in self._rows_on_bits.each():
            if high < UNLIMITED:
                yield Row(items, amounts, high)
            if low > -UNLIMITED and low > amounts.clip(max=0).sum():
                yield Row(items, -amounts, -low)

    def lay_out(self) -> Layout:
        return clock.imported("solvers._problems.rules.layout").sorted_by_worth(self.profits, self._rows_on_bits)

    def as_input(self) -> str:
        """Return the input of the multidimensional problem, with a capacity for each of `rows`."""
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
            "total_profit": float(self.in_units(int(self.profits.dot(most_worth_taking(self.translation))))),
            "weight_decimals": self.weight_decimals,
            **storage.as_columns(self.statement),
        }

    @classmethod
    def from_columns(cls, row: Mapping[str, Any]) -> Self:
        return cls.of(storage.from_columns(row))

    @classmethod
    def examples(cls) -> Iterator[tuple[str, Self]]:
        for name, items, rules in example_arguments():
            yield name, cls(items, **rules)

    def brute_force(self) -> int:
        ranges = (range(most + 1) for most in most_worth_taking(self.translation).tolist())
        every = np.array(list(itertools.product(*ranges)), np.int64)
        for counts in every[np.argsort(-every.dot(self.profits))]:
            if not self.recheck(Answer(np.flatnonzero(counts), counts[counts > 0])):
                return int(counts.dot(self.profits))
        return -1
