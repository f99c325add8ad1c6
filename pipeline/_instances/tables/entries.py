"""The rows that may be items, with their numbers read."""

from typing import Any, NamedTuple

from pipeline._instances.marks import Column, choose_mark
from pipeline._instances.numerals import evidence, numeral
from pipeline._instances.options import ReadOptions, how_to_set
from pipeline._instances.tables.columns import Columns
from pipeline._instances.tables.grids import Grid, cell_at, is_blank
from solvers import InputError
from solvers._common.numbers import Number


class Entry(NamedTuple):
    """A row or, in a large table, a run of ordinary item rows with their sums."""

    place: int  # in the grid
    number: int  # as the user sees it
    label: str  # the item's name or, without one, the row's other text
    profit: Number | None
    weight: Number | None
    rows: int = 1
    heaviest: Number | None = None  # of a run

    @property
    def is_run(self) -> bool:
        return self.heaviest is not None


def _label(row: list[Any], columns: Columns) -> str:
    name = cell_at(row, columns.name)
    words = (cell for cell in row if isinstance(cell, str) and cell and not numeral(cell))
    return next(words, "") if is_blank(name) else str(name)


def currency_of(column: Column, title: str) -> str:
    """The one currency of a column's numbers; empty if they have none."""
    currencies = sorted({each.currency.upper() for each in column if each and each.currency})
    if len(currencies) > 1:
        raise InputError(f"column {title!r} mixes the currencies {' and '.join(currencies)}")
    return "".join(currencies)


class Amounts:
    """The numbers of a table's profit and weight columns, each under its decimal mark."""

    def __init__(self, grid: Grid, columns: Columns, rows: dict[int, list[Any]], options: ReadOptions) -> None:
        self.grid = grid
        self.columns = columns
        self.rows = rows
        self.options = options
        self.numerals = {k: [numeral(cell_at(row, k)) for row in rows.values()] for k in columns.numbers}
        self.evidence = evidence(each for column in self.numerals.values() for each in column)
        self.marks: dict[int, str] = {}
        self.currencies: dict[int, str] = {}
        for k in columns.numbers:
            self._refuse_percentages(k)
            self.currencies[k] = currency_of(self.numerals[k], columns.titles[k])
            places = [f"{columns.titles[k]!r} in row {grid.numbers[place]}" for place in rows]
            self.marks[k] = self.mark_of(self.numerals[k], places)

    def mark_of(self, column: Column, places: list[str]) -> str:
        return self.options.decimal or choose_mark(column, self.evidence, self.grid.delimiter, places)

    def _refuse_percentages(self, k: int) -> None:
        title = self.columns.titles[k]
        if "%" in title or any(each and each.percent for each in self.numerals[k]):
            cause = f"column {title!r} holds percentages, not amounts"
            if k == self.columns.weight:
                raise InputError(cause)
            if not self.options.profit_percent:
                raise InputError(f"{cause}; if it is a percentage of the weight, use {how_to_set('profit_percent')}")

    def entries(self) -> list[Entry]:
        profits, weights = (
            [each.value(self.marks[k]) if each else None for each in self.numerals[k]]
            for k in (self.columns.profit, self.columns.weight)
        )
        return [
            Entry(place, self.grid.numbers[place], _label(row, self.columns), profit, weight)
            for (place, row), profit, weight in zip(self.rows.items(), profits, weights, strict=True)
        ]
