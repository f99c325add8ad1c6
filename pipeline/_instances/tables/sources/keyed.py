"""Named columns, each a list or keyed by item. Keyed ones are paired by key, whatever their order."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from pipeline._instances.options import ReadOptions
from pipeline._instances.tables.roles import matches
from solvers import InputError
from solvers._problems.pairing import by_key

KEY_TITLE = "name (key)"  # The keys become a column with this title.

Cells = list[Any] | Mapping[Any, Any]


class Paired(NamedTuple):
    columns: dict[str, list[Any]]
    others: dict[str, Cells]  # These are not about the items one by one.
    notes: list[str]


def _are_row_numbers(keys: list[Any]) -> bool:
    return all(str(key).isdecimal() for key in keys)


def _keys_of_lists(named: dict[str, Cells], keyed: Mapping[Any, Any], options: ReadOptions) -> list[Any] | None:
    """Return the keys in the order of the lists, if they are positions or a list of names gives them."""
    text_keys = {str(key): key for key in keyed}
    titles = list(named)
    lists = [named[titles[k]] for k in matches(titles, "name", options)]
    for order in (*(each for each in lists if isinstance(each, list)), range(len(keyed))):
        if sorted(map(str, order)) == sorted(text_keys):
            return [text_keys[str(key)] for key in order]
    return None


def pair(named: dict[str, Cells], main: list[str], options: ReadOptions) -> Paired:
    """`main` are the titles of the profits and the weights."""
    keyed = {title: cells for title in main if isinstance(cells := named[title], Mapping)}
    size = max((len(named[title]) for title in main), default=0)
    notes = []
    if not keyed and len({len(named[title]) for title in main}) > 1 and not options.skip_bad_rows:
        sizes = " and ".join(f"{title!r} has {len(named[title])}" for title in main)
        raise InputError(f"the lists must have one entry for each item, but {sizes}")
    keys: list[Any] = []
    if keyed:
        (first, reference), *rest = keyed.items()
        for title, cells in rest:
            by_key(cells, list(reference), repr(title), repr(first))  # This refuses keys that differ.
        keys = list(reference)
        if lists := [title for title in main if title not in keyed]:
            ordered = _keys_of_lists(named, reference, options)
            if ordered is None:
                notes.append(f"{first!r} has keys and {lists[0]!r} has none, so they are paired in the order written")
            keys = ordered or keys

    paired = Paired({}, {}, notes)
    known = set(keys)
    for title, column in named.items():
        if isinstance(column, list):
            is_keys = len(column) == len(keys) and set(map(str, column)) == set(map(str, keys))
            if len(column) > size:
                paired.others[title] = column
            else:
                paired.columns[title] = keys if keys and is_keys and title not in main else column
        elif not known.isdisjoint(column):
            own = {key: cell for key, cell in column.items() if key in known}
            paired.columns[title] = by_key(own, keys, repr(title), "the items", may_lack=True)
        elif not keyed and len(column) == size and (order := _keys_of_lists(named, column, options)):
            paired.columns[title] = by_key(column, order, repr(title), "the items")
        else:
            paired.others[title] = column
    if keys and not _are_row_numbers(keys) and not matches(list(paired.columns), "name", options):
        return Paired({KEY_TITLE: [str(key) for key in keys], **paired.columns}, paired.others, notes)
    return paired
