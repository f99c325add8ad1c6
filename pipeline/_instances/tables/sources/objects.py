"""Items in JSON or in Python's own containers."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from pipeline._instances.describe import listed
from pipeline._instances.numerals import numeral
from pipeline._instances.options import SEVERAL_KNAPSACKS, ReadOptions
from pipeline._instances.reading import Ignored
from pipeline._instances.tables.grids import Grid, check_size, filled
from pipeline._instances.tables.labels import counts_knapsacks, keyword, limit_in, word_set, words
from pipeline._instances.tables.roles import SUBSET_SUM, matches, names_both
from pipeline._instances.tables.sources.frames import from_columns
from pipeline._instances.tables.sources.keyed import KEY_TITLE, Cells, pair
from pipeline._instances.tables.vocabulary import CAPACITY_WORDS, HEADERS, ITEM_COUNTS, KNAPSACKS
from solvers import InputError
from solvers._problems.multiple import default_name

_PROPERTIES = {"count", "number", "quantity", *ITEM_COUNTS, *HEADERS["weight"]}  # These are no names of knapsacks.


def _plain(value: Any) -> Any:
    """Return arrays and tuples as lists, and a pandas Series as a mapping."""
    if hasattr(value, "iloc") and value.ndim == 1 and value.index.is_unique:
        return dict(zip(value.index.tolist(), value.tolist(), strict=True))
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, tuple) else value


def _check_indexes(content: Mapping[Any, Any]) -> None:
    series = {key: value.index for key, value in content.items() if hasattr(value, "iloc")}
    for key, index in series.items():
        if not index.is_unique and not all(index.equals(other) for other in series.values()):
            raise InputError(f"{key!r} has the key {index[index.duplicated()][0]!r} twice, so it cannot be paired")


def _members(cells: Cells) -> list[Any]:
    return list(cells.values()) if isinstance(cells, Mapping) else cells


def _are_all(cells: Cells, kinds: Any) -> bool:
    return bool(cells) and all(isinstance(each, kinds) for each in _members(cells))


def _number_titles(titles: list[str], options: ReadOptions) -> list[str]:
    """Return the titles that could be the profit or the weight."""
    return [titles[k] for role in ("profit", "weight") for k in matches(titles, role, options, SUBSET_SUM)]


def _from_records(records: Cells, kind: str, options: ReadOptions) -> Grid:
    rows = _members(records)
    columns = {key: [row.get(key) for row in rows] for key in dict.fromkeys(key for row in rows for key in row)}
    is_named = isinstance(records, Mapping) and not all(str(key).isdecimal() for key in records)
    if is_named and not matches(list(map(str, columns)), "name", options):
        columns = {KEY_TITLE: [str(key) for key in records], **columns}
    return from_columns(columns, kind)


def _from_rows(rows: list[Any], kind: str) -> Grid:
    check_size(len(rows))
    first = 1 if any(map(numeral, rows[0])) else 0  # Items count from 1, below a header or not.
    return Grid([list(row) for row in rows], range(first, first + len(rows)), kind, typed=True)


def _fields(content: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in content.items():
        title = f"{prefix}{key}"
        if isinstance(value, list) and len(value) == 1:
            value = value[0]
        if isinstance(value, Mapping) and (limit_in(title) or KNAPSACKS.intersection(words(title))):
            yield from _fields(value, f"{title}.")
        elif isinstance(value, Mapping) and any(limit_in(inner) and numeral(value[inner]) for inner in value):
            yield from _fields(value)
        else:
            yield title, _members(value) if isinstance(value, Mapping) else value


def _knapsack_fields(content: dict[str, Any], items: int) -> dict[str, int]:
    """Return the fields that speak of several knapsacks, each with their number."""
    counts = {}
    for key, value in content.items():
        limit = limit_in(key)
        is_capacity = limit is not None and limit.marks & CAPACITY_WORDS and limit.subject in ("", *KNAPSACKS)
        if isinstance(value, list) and is_capacity:
            is_column = len(value) == items and key.lower() != "capacities" and not word_set(key) & KNAPSACKS
            counts[key] = 1 if is_column else len(filled(value))
        elif counts_knapsacks(key) and (isinstance(value, int | list) or _capacities(value)):
            counts[key] = value if isinstance(value, int) else len(value)
    return {key: count for key, count in counts.items() if count > 1}


def _capacities(cells: Any) -> dict[str, Any] | None:
    """Return capacities by name from numbers, or from records with a capacity and at most a name. Otherwise None."""
    if not isinstance(cells, list | Mapping):
        return None
    capacities = {}
    for number, (name, cell) in enumerate(cells.items() if isinstance(cells, Mapping) else (("", c) for c in cells)):
        if isinstance(cell, Mapping):
            fields = {str(key).lower(): value for key, value in cell.items()}
            name = fields.pop("name", fields.pop("id", name))
            cell = fields["capacity"] if list(fields) == ["capacity"] else None
        elif limit_in(str(name)) or keyword(str(name)) in _PROPERTIES:
            return None
        capacities[str(name) or default_name(number)] = cell
    return capacities if len(capacities) == len(cells) and all(map(numeral, capacities.values())) else None


def _describes_knapsacks(key: str, cells: Cells) -> bool:
    has_capacity = isinstance(cells, list) and _are_all(cells, Mapping) and "capacity" in cells[0]
    return counts_knapsacks(key) and bool(has_capacity or _capacities(cells))


def _stated_knapsacks(
    content: dict[str, Any], counts: dict[str, int], grid: Grid, options: ReadOptions
) -> tuple[str, dict[str, Any]]:
    """Return the field that plainly gives several knapsacks, and their capacities. Anything less is a question."""
    lists = [key for key in counts if not isinstance(content[key], int)]
    key = (lists or list(counts))[0]
    capacities = _capacities(content[key])
    has_other = any((limit := limit_in(other)) and limit.is_capacity for other in content if other not in counts)
    if capacities is None or len(lists) > 1 or len(set(counts.values())) > 1 or has_other:
        raise InputError(f"{key!r} speaks of {counts[key]} knapsacks whose capacities are unclear; {SEVERAL_KNAPSACKS}")
    titles = list(map(str, grid.rows[0]))
    names = matches(titles, "name", options)
    numbers = [title for k, title in enumerate(titles) if k not in names and any(map(numeral, grid.column(k)[1:100]))]
    if len(numbers) > len(capacities) and not any(word_set(each) & KNAPSACKS for each in counts):
        raise InputError(
            f"{key!r} ({listed(content[key])}) could be several knapsacks, or limits on some of the columns "
            f"{listed(list(map(repr, numbers)))}; {SEVERAL_KNAPSACKS}, and for limits use --capacity and --limit"
        )
    return key, capacities


def _spread_dimensions(content: dict[str, Any], options: ReadOptions) -> list[tuple[str, str, Any]]:
    """OR-Tools' shape has a list of weights for each capacity. Make each a column, and return the further limits."""
    titles = list(content)
    weights = [titles[k] for k in matches(titles, "weight", options)]
    if len(weights) != 1 or not isinstance(rows := content[weights[0]], list) or not _are_all(rows, list | tuple):
        return []
    stated = (key for key in titles if (limit := limit_in(key)) and limit.is_capacity)
    key = next(stated, "capacities")
    capacities = content.get(key, [None] * len(rows))
    capacities = capacities if isinstance(capacities, list) else [capacities]
    if len(capacities) != len(rows):
        raise InputError(f"{weights[0]!r} has {len(rows)} list(s), but there must be one for each of the {key!r}")
    content[weights[0]] = list(rows[0])
    if key in content:
        content[key] = capacities[0]
    limits = []
    for k in range(1, len(rows)):
        if len(rows[k]) != len(rows[0]):
            raise InputError(f"{weights[0]}[{k}] has {len(rows[k])} numbers but {weights[0]}[0] has {len(rows[0])}")
        content[f"{weights[0]} {k + 1}"] = list(rows[k])
        if key in content:
            if not numeral(capacities[k]):
                raise InputError(f"{key}[{k}] is {capacities[k]!r:.30}, which is not a number")
            limits.append((f"{weights[0]} {k + 1}", f"{key}[{k}]", capacities[k]))
    return limits


def _from_mapping(source: Mapping[Any, Any], kind: str, options: ReadOptions) -> Grid:
    _check_indexes(source)
    content = {str(key): _plain(value) for key, value in source.items()}
    limits = _spread_dimensions(content, options)
    named = {key: value for key, value in content.items() if isinstance(value, list | Mapping)}
    named = {key: cells for key, cells in named.items() if not _describes_knapsacks(key, cells)}
    records = [key for key, cells in named.items() if _are_all(cells, Mapping)]
    if len(records) > 1:
        records = [key for key in records if _number_titles(list(map(str, _members(named[key])[0])), options)]
    rows = [key for key, cells in named.items() if isinstance(cells, list) and _are_all(cells, list | tuple)]
    main = _number_titles(list(named), options)
    has_columns = names_both(list(named), options, SUBSET_SUM)
    inner = [key for key, cells in named.items() if isinstance(cells, Mapping)]

    is_wrapper = not main and len(inner) == len(named) == 1 and _holds_items(named[inner[0]])
    if is_wrapper and (not records or _number_titles(list(map(str, named[inner[0]])), options)):
        outer = {key: value for key, value in content.items() if key not in inner}
        return _from_mapping({**outer, **content[inner[0]]}, kind, options)
    if len(records) == 1 and not has_columns:
        grid = _from_records(named[records[0]], kind, options)
        used = records
    elif len(rows) == 1 and not main:
        grid = _from_rows(_members(named[rows[0]]), kind)
        used = rows
    elif not main and inner and all(_number_titles(list(map(str, named[key])), options) for key in inner):
        grid = _from_records({key: named[key] for key in inner}, kind, options)
        used = inner
    else:
        main = main or [key for key in named if not limit_in(key)]
        size = max((len(named[key]) for key in main), default=0)
        columns = {key: cells for key, cells in named.items() if len(cells) == size or not limit_in(key)}
        paired = pair(columns, main, options)
        grid = replace(from_columns(paired.columns, kind), notes=tuple(paired.notes))
        used = list(paired.columns)

    counts = _knapsack_fields(content, len(grid.rows) - 1)
    if counts and options.capacity is None:
        grid = _from_mapping({key: value for key, value in source.items() if str(key) not in counts}, kind, options)
        return replace(grid, knapsacks=_stated_knapsacks(content, counts, grid, options))
    ignored = [Ignored("limit", key, None if "knapsack" in options.given else "maximum") for key in counts]
    used = [*used, *(each.title for each in ignored)]
    fields = _fields({key: value for key, value in content.items() if key not in used})
    return replace(grid, fields=tuple(fields), limits=tuple(limits), ignored=tuple(ignored))


def _holds_items(content: Any) -> bool:
    return isinstance(content, Mapping) and any(isinstance(value, list | Mapping) for value in content.values())


def from_object(content: Any, kind: str, options: ReadOptions) -> list[Grid]:
    """Read a list of records, rows or amounts; a mapping of columns or with such a list; or a list of mappings."""
    content = _plain(content)
    if isinstance(content, Mapping):
        return [_from_mapping(content, kind, options)]
    if isinstance(content, list) and all(isinstance(each, Mapping) for each in content):
        first = content[0] if content else {}
        scalars = [str(key) for key, value in first.items() if not isinstance(value, list | Mapping)]
        has_numbers = any(isinstance(value, list) and not _are_all(value, str) and value for value in first.values())
        if has_numbers and not _number_titles(scalars, options) and all(map(_holds_items, content)):
            return [_from_mapping(each, kind, options) for each in content]
        return [_from_records(content, kind, options)]
    if isinstance(content, list) and _are_all(content, list | tuple):
        return [_from_rows(content, kind)]
    if isinstance(content, list) and all(map(numeral, content)):
        return [_from_rows([[each] for each in content], kind)]
    raise InputError("expected a list of items with named fields, or named lists of profits and weights")
