"""The cells of the columns that rules name."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from pipeline._instances.describe import rows as row_list
from pipeline._instances.numerals import numeral
from pipeline._instances.options import how_to_set
from pipeline._instances.tables.entries import Amounts, currency_of
from pipeline._instances.tables.faults import in_rows
from pipeline._instances.tables.grids import NEVER_CALCULATED, UNCALCULATED, is_blank
from solvers import InputError
from solvers._common.numbers import Integers
from solvers._problems.rules.cells import is_endless, label_of, truth_of
from solvers._problems.rules.wording import Rules


class RuleColumns:
    """Each column's cells for the items at `places`: numbers for a limit or the quantity, and otherwise as they are."""

    def __init__(self, amounts: Amounts, rules: Rules, places: Integers) -> None:
        self._amounts = amounts
        self._rules = rules
        self._places = places.tolist()
        self._faults: defaultdict[str, list[str]] = defaultdict(list)
        self.is_good = np.ones(len(places), np.bool_)
        self.notes: list[str] = []
        own = [amounts.columns.titles[k] for k in amounts.columns.numbers]
        limited = [rule.column for rule in rules.limits if rule.column and not rule.is_per and rule.column not in own]
        self.numbers = {title: self._numbers(title, is_quantity=False) for title in dict.fromkeys(limited)}
        self.cells = {title: self._truths(title) for title in rules.must + rules.never}
        self.cells |= {rule.name: self._cells(rule.name) for rule in rules.limits if rule.is_per}
        if rules.quantity:
            self.cells[rules.quantity] = self._numbers(rules.quantity, is_quantity=True)
        self._settle_faults()
        self._note_empty_values()

    def _cells(self, title: str, places: list[int] | None = None) -> list[Any]:
        grid = self._amounts.grid
        places = self._places if places is None else places
        column = grid.column(self._amounts.columns.titles.index(title))
        for place in places:
            if column[place] is UNCALCULATED:
                raise InputError(f"the formula for {title!r} in row {grid.numbers[place]} {NEVER_CALCULATED}")
        return [column[place] for place in places]

    def _rows_where(self, cells: list[Any], is_so: Callable[[Any], bool], places: list[int]) -> list[int]:
        return [self._amounts.grid.numbers[place] for place, cell in zip(places, cells, strict=True) if is_so(cell)]

    def _truths(self, title: str) -> list[Any]:
        cells = self._cells(title)
        unclear = {text for text in set(map(label_of, cells)) if truth_of(text) is None}
        if unclear:
            rows = self._rows_where(cells, lambda cell: label_of(cell) in unclear, self._places)
            example = next(text for text in map(label_of, cells) if text in unclear)
            raise InputError(f"{title!r} is neither yes nor no in {row_list(rows)} ({example!r:.30}); empty means no")
        return cells

    def _numbers(self, title: str, is_quantity: bool) -> list[Any]:
        rows = [self._amounts.grid.numbers[place] for place in self._places]
        cells = self._cells(title)
        numerals = [numeral(cell) for cell in cells]
        currency_of(numerals, title)  # which refuses a mix
        percents = {each.percent for each in numerals if each and (each.point or each.comma)}
        if len(percents) > 1 or (is_quantity and True in percents):
            raise InputError(f"column {title!r} has percentages where plain numbers are expected")
        mark = self._amounts.mark_of(numerals, [f"{title!r} in row {row}" for row in rows])
        values: list[Any] = [each.value(mark) if each else None for each in numerals]
        for k, (value, cell) in enumerate(zip(values, cells, strict=True)):
            if value is None and is_quantity and is_endless(cell):
                values[k] = cell
            elif is_blank(cell):
                self._fault(k, f"{title!r} is missing", str(rows[k]))
            elif value is None:
                self._fault(k, f"{title!r} is not a number", f"{rows[k]} ({str(cell)!r:.30})")
            elif value < 0:
                self._fault(k, f"{title!r} is negative", f"{rows[k]} ({cell})")
            elif is_quantity and value != int(value):
                self._fault(k, f"the quantity {title!r} is not a whole number", f"{rows[k]} ({cell})")
        return values

    def _fault(self, item: int, fault: str, row: str) -> None:
        self._faults[fault].append(row)
        self.is_good[item] = False

    def _settle_faults(self) -> None:
        if not self._faults:
            return
        listing = in_rows(self._faults)
        if not self.is_good.any():
            raise InputError(listing)
        if not self._amounts.options.skip_bad_rows:
            raise InputError(f"{listing}. Correct that, or leave such rows out with {how_to_set('skip_bad_rows')}")
        self.notes.append(f"{np.count_nonzero(~self.is_good)} row(s) left out: {listing}")
        kept = np.flatnonzero(self.is_good).tolist()
        self._places = [self._places[k] for k in kept]
        for columns in (self.numbers, self.cells):
            columns.update({title: [column[k] for k in kept] for title, column in columns.items()})

    def _note_empty_values(self) -> None:
        for title in dict.fromkeys(rule.name for rule in self._rules.limits if rule.is_per and rule.value is None):
            if rows := self._rows_where(self.cells[title], lambda cell: not label_of(cell), self._places):
                self.notes.append(f"{title!r} is empty in {row_list(rows)}, so no rule per {title!r} applies there")

    def refuse_lost_musts(self, left_out: list[int]) -> None:
        """An item that must be taken cannot be skipped."""
        if not left_out:
            return
        for title in self._rules.must:
            if rows := self._rows_where(self._cells(title, left_out), lambda cell: bool(truth_of(cell)), left_out):
                raise InputError(f"{row_list(rows)} would be left out, but {title!r} says that it must be taken")
