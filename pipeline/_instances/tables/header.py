"""The first stage finds the table's header, or does without one, and gives the columns their roles."""

from dataclasses import replace
from typing import Any

from pipeline._instances.numerals import measure, numeral
from pipeline._instances.options import ReadOptions, how_to_set
from pipeline._instances.tables.grids import OPENING_ROWS, Grid, cell_at, filled, is_blank
from pipeline._instances.tables.labels import (
    LimitLabel,
    as_subject,
    is_about,
    is_supply_label,
    keyword,
    limit_in,
    words,
)
from pipeline._instances.tables.roles import OTHER, TIERS, find_roles, list_columns, matches, names_both
from pipeline._instances.tables.stages import Columns, TableHeader, TableSource
from pipeline._instances.tables.statements import pairs_in
from pipeline._instances.tables.vocabulary import HEADERS, NUMBERING_TITLES
from solvers import InputError
from solvers._problems.rules.wording import as_list, folded, means_count, split_rule

NOT_A_TABLE = "it is neither a known benchmark format nor a table with a header row such as `name,profit,weight`"


def titles_in(row: list[Any]) -> list[str]:
    return ["" if cell is None else str(cell).strip() for cell in row]


def header_row(grid: Grid, options: ReadOptions) -> tuple[int, int] | None:
    """Return the first of the surest rows that name both a profit and a weight: its tier and its place."""
    for tier in TIERS:
        for place, row in grid.opening():
            if names_both(titles_in(row), options, tier):
                return tier, place
    return None


def _numbered(row: list[Any]) -> list[int]:
    return [k for k, cell in enumerate(row) if numeral(cell)]


def _data(rows: list[tuple[int, list[Any]]]) -> list[tuple[int, list[Any]]]:
    """Return the rows with a number, but for those like "Budget, 250"."""
    return [(place, row) for place, row in rows if _numbered(row) and not limit_in(filled(row)[0])]


def _is_one_column(rows: list[tuple[int, list[Any]]]) -> bool:
    return len({k for _, row in _data(rows) for k, cell in enumerate(row) if not is_blank(cell)}) == 1


def _no_header(grid: Grid) -> InputError:
    data = [row for _, row in grid.opening() if not limit_in(filled(row)[0]) and not str(row[0]).startswith("#")]
    if not data or len({len(filled(row)) for row in data}) > 1 or any(len(_numbered(row)) < 2 for row in data):
        return InputError(
            f"{NOT_A_TABLE}. If it is a table, say what its columns are with {how_to_set('order', 'COLUMNS')}, "
            f"or what separates them with {how_to_set('delimiter')}"
        )
    if len(data) == 2 and grid.delimiter and len(_numbered(data[0])) == len(data[0]) > 4:
        return InputError(
            f"it has no header row; if one line has the profits and the other the weights, "
            f"say which comes first, as in {how_to_set('order', 'profit,weight')}"
        )
    numbers = ["profit", "weight"]
    if len(_numbered(data[-1])) > 2:
        numbers = ["id", *numbers, *["-"] * len(data[-1])]
    example = ",".join(numbers.pop(0) if numeral(cell) else "name" for cell in filled(data[-1]))
    return InputError(f"it has no header row; say what its columns are, as in {how_to_set('order', example)}")


def _likeliest_header(grid: Grid) -> int | None:
    """Return the row of words with most numbers right below its titles."""
    rows = list(grid.opening())
    if grid.typed and rows and not _numbered(rows[0][1]):
        return rows[0][0]
    least = 1 if _is_one_column(rows) else 2
    best = None
    best_score = (0, 0)
    for k, (place, row) in enumerate(rows):
        if _numbered(row) or len(filled(row)) < least:
            continue
        titled = [j for j, cell in enumerate(row) if not is_blank(cell)]
        below = [[j for j in titled if measure(cell_at(other, j))] for _, other in rows[k + 1 : k + 4]]
        score = (max(map(len, below), default=0), len(below[0]) if below else 0)
        if score > best_score:
            best = place
            best_score = score
    if best is not None and least == 1 and _data(rows)[0][0] < best:
        return None  # It is a bad cell among amounts that have no title.
    return best


def _is_an_item(grid: Grid, place: int, columns: list[int]) -> bool:
    """Return whether a row that `--profit 2 --weight 1` found is an item, and the user meant positions."""
    row = grid.rows[place]
    if grid.typed or not all(numeral(row[k]) for k in columns):
        return False
    titles = titles_in(filled(row))
    if titles == [str(k) for k in range(len(titles))]:  # pandas gives such titles to columns without names.
        return False
    above = any(all(numeral(cell_at(grid.rows[earlier], k)) for k in columns) for earlier in range(place))
    return above or all(str(row[k]) in map(str, range(len(row) + 1)) for k in columns)


def _without_header(grid: Grid, titles: list[str], options: ReadOptions) -> Columns:
    rows = list(grid.opening())
    if grid.is_from_columns and len(_numbered(grid.rows[0])) == len(grid.rows[0]):
        del rows[0]  # pandas numbers the columns that have no names.
    data = _data(rows) or [(place, row) for place, row in rows if _numbered(row)]
    if not data:
        raise InputError("it has no row with a number")
    start, first = data[0]
    if any(place < start and len(filled(row)) >= max(2, len(titles)) and not _numbered(row) for place, row in rows):
        raise InputError(
            f"it has a header row, so the order does not apply; use {how_to_set('profit')} and {how_to_set('weight')}"
        )
    indent = min(k for _, row in data for k, cell in enumerate(row) if not is_blank(cell)) if grid.sheet else 0
    titles = [""] * indent + titles
    width = max(k + 1 for k, cell in enumerate(first) if not is_blank(cell))
    if width > len(titles):
        raise InputError(
            f"row {grid.numbers[start]} has {width - indent} cells but the order names {len(titles) - indent}; "
            "name each column, with - for one to ignore"
        )
    # An item with bad numbers may come first. Only a lone cell above the items is a title.
    start = min([start, *(place for place, row in rows if len(filled(row)) > 1)])
    return Columns(
        start - 1, titles, True, counts_items=means_count(options.objective, titles), **find_roles(titles, options)
    )


def _check_guessed_profit(
    titles: list[str], items: list[list[Any]], roles: dict[str, int], options: ReadOptions
) -> None:
    """A title such as "Votes" is taken for the profit only if its numbers could be that, and no other title could."""
    k = roles["profit"]
    if options.objective or k == roles["weight"] or keyword(titles[k]) in HEADERS["profit"]:
        return
    numbers = {j: [read for row in items if (read := numeral(cell_at(row, j)))] for j in range(len(titles))}
    others = [j for j, title in enumerate(titles) if title and numbers[j] and j not in roles.values()]
    rivals = [j for j in others if set(words(titles[j])[-1:]) & set(HEADERS["profit"])]
    choice = f"choose with {how_to_set('profit', 'COLUMN')}. {list_columns(titles)}"
    if rivals:
        raise InputError(f"{titles[k]!r} and {titles[rivals[0]]!r} could each be the profit; {choice}")
    if numbers[k] and not any(each.point or each.comma for each in numbers[k]):
        raise InputError(f"{titles[k]!r} could be the profit, but it is 0 in the first {len(items)} row(s); {choice}")


def _name_column(titles: list[str], items: list[list[Any]], roles: dict[str, int], options: ReadOptions) -> int | None:
    """Return the first column that names the items. One that mostly repeats itself gives way to one that never does."""
    taken = [k for role, k in roles.items() if role != "name"] + matches(titles, "capacity", options)
    first = items[0] if items else []
    worded = [k for k, cell in enumerate(first) if isinstance(cell, str) and cell and not numeral(cell)]
    titled = [roles["name"]] if "name" in roles else []
    named = [k for k in worded if keyword(cell_at(titles, k)).endswith("name")]
    numbered = [k for k, title in enumerate(titles) if keyword(title) in NUMBERING_TITLES or title == "#"]
    is_id = bool(titled) and keyword(titles[titled[0]]) == "id"
    ranked = [*named, *titled] if is_id else [*titled, *named]
    candidates = [k for k in (*ranked, *worded, *numbered) if k not in taken]

    def distinct(k: int) -> int:
        return len({str(cell) for cell in filled([cell_at(row, k) for row in items])})

    is_sure = (
        bool(titled) and not is_id and len(words(titles[titled[0]])) == 1
    )  # "Project name" is less sure than "Name".
    if candidates and not is_sure and 2 * distinct(candidates[0]) <= len(items):
        return next((k for k in candidates if distinct(k) == len(items)), candidates[0])
    return next(iter(candidates), None)


def _find_columns(grid: Grid, options: ReadOptions) -> Columns:
    rows = list(grid.opening())
    if not rows:
        raise InputError("it is empty")
    if options.titles:
        return _without_header(grid, options.titles, options)
    found = header_row(grid, options)
    place = found[1] if found else _likeliest_header(grid)
    if place is None and _is_one_column(rows) and len(rows) > 2 and not (options.objective or options.weight):
        return _without_header(grid, ["amount"], options)
    if place is None:
        raise _no_header(grid)

    titles = titles_in(grid.rows[place])
    roles = find_roles(titles, options, grid.hidden_columns)
    if _is_an_item(grid, place, [roles["profit"], roles["weight"]]):
        raise _no_header(grid)
    items = [row for _, row in grid.opening(place + 1)]
    _check_guessed_profit(titles, items, roles, options)
    if not options.name and (name := _name_column(titles, items, roles, options)) is not None:
        roles["name"] = name
    return Columns(place, titles, False, counts_items=means_count(options.objective, titles), **roles)


def _stated_limits(grid: Grid, titles: list[str], profit: int | None) -> list[LimitLabel]:
    """Return the labels of limits at either end of the table, in its fields and among its titles."""
    ending = range(max(0, len(grid.rows) - OPENING_ROWS), len(grid.rows))
    limits = [limit for label in (*titles, *(key for key, _ in grid.fields)) if (limit := limit_in(label))]
    for row in (*(row for _, row in grid.opening()), *(grid.rows[place] for place in ending)):
        pairs = [each.limit for each in pairs_in(row, 0)]
        if len(pairs) == 1 and numeral(cell_at(row, profit)) and len(_numbered(row)) > 1:
            continue  # It is an item, whatever it is called.
        if len(filled(row)) > 2 and is_supply_label(filled(row)[0]):
            under = (title for title, cell in zip(titles[1:], row[1:], strict=False) if filled([cell]))
            pairs = [LimitLabel({"limit"}, as_subject(title)) for title in under]
        limits += pairs
    return limits


def _weight_by_limits(grid: Grid, options: ReadOptions) -> ReadOptions | None:
    """Return the options with a weight that the limits point to. Without any, the profit may stand in for it."""
    headers = [options.titles] if options.titles else [titles_in(row) for _, row in grid.opening()]
    if all(means_count(options.objective, each) for each in headers):
        place = None if options.titles else _likeliest_header(grid)
        titles = options.titles if place is None else titles_in(grid.rows[place])
        profits = []
    else:
        titled = (each for each in headers if not means_count(options.objective, each))
        titles = next((each for each in titled if matches(each, "profit", options, OTHER)), [])
        profits = matches(titles, "profit", options, OTHER)
        if len(profits) != 1:
            return None
    if options.weight is not None or options.profit_percent:
        return None
    stated = _stated_limits(grid, titles, next(iter(profits), None))
    named = {folded(split_rule(text, "limit")[0]).strip('"') for text in as_list(options.limit)}
    limited = [
        k
        for k, title in enumerate(titles)
        if k not in (*profits, *matches(titles, "name", options))
        and (folded(title) in named or any(is_about(limit, title) for limit in stated))
    ]
    rivals = matches(titles, "weight", options, OTHER)
    if options.capacity is not None or any(limit.is_capacity for limit in stated):
        left = [k for k in rivals if k not in limited]  # The capacity is on the one that has no limit of its own.
        candidates = left if len(left) == 1 else []
    else:
        candidates = [k for k in rivals if k in limited] + limited
        if options.limit or options.minimize or ((options.per or options.excludes) and not rivals):
            candidates += profits
    if not candidates:
        return None
    profit = options.profit if options.objective else titles[profits[0]]
    return replace(options, profit=profit, weight=titles[candidates[0]])


def find_header(table: TableSource) -> TableHeader:
    """Where the titles name no weight or several, the limits may show which column it is."""
    try:
        columns = _find_columns(table.grid, table.options)
        is_weightless = False
    except InputError:
        chosen = _weight_by_limits(table.grid, table.options)
        if chosen is None:
            raise
        columns = _find_columns(table.grid, chosen)
        is_weightless = columns.objective == columns.titles[columns.weight]
    if columns.counts_items and table.options.profit_percent:
        raise InputError(f"{how_to_set('profit_percent')} does not apply when the items are counted")
    return TableHeader(**vars(table), columns=columns, is_weightless=is_weightless)
