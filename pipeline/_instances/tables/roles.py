"""Which of a header's titles is the profit, the weight, the name and the group."""

from dataclasses import replace

from pipeline._instances.options import ReadOptions, how_to_set
from pipeline._instances.tables.labels import keyword
from pipeline._instances.tables.vocabulary import AMOUNTS, HEADERS, INVOICE_TITLES, OTHER_HEADERS
from solvers import InputError
from solvers._problems.rules.wording import folded, means_count

# How sure a header is: it has the usual titles, other titles with one reading, or one column of amounts.
USUAL, OTHER, SUBSET_SUM = range(3)
TIERS = (USUAL, OTHER, SUBSET_SUM)


def _titled(titles: list[str], keywords: tuple[str, ...], options: ReadOptions) -> list[int]:
    taken = {folded(title) for title in (options.objective, options.weight, options.name, options.group) if title}
    free = [(k, keyword(title)) for k, title in enumerate(titles) if folded(title) not in taken]
    return [k for word in keywords for k, found in free if found == word]


def _chosen(role: str, options: ReadOptions) -> str | None:
    """Return the title that the user gives for the role."""
    return {"profit": options.objective, "weight": options.weight, "name": options.name, "group": options.group}.get(
        role
    )


def matches(titles: list[str], role: str, options: ReadOptions, tier: int = USUAL) -> list[int]:
    """Return the columns that could have the role."""
    chosen = _chosen(role, options)
    if role == "profit" and means_count(chosen, titles):  # No column has the profits, so the weight stands in for them.
        return matches(titles, "weight", replace(options, profit=None, minimize=None), tier)
    if chosen is not None:
        same = [k for k, title in enumerate(titles) if chosen and title == chosen]
        return same or [k for k, title in enumerate(titles) if chosen and folded(title) == folded(chosen)]
    found = _titled(titles, HEADERS[role], options)
    if found or tier == USUAL or role not in OTHER_HEADERS:
        return found
    found = _titled(titles, OTHER_HEADERS[role], options)
    if not found and role == "profit":
        # Beside a weight, a price is what an item is worth. Beside a cost it may be that, or that less the cost.
        weights = [keyword(titles[k]) for k in matches(titles, "weight", options)]
        found = _titled(titles, ("price",), options) if weights in (["weight"], ["size"]) else []
    if not found and tier == SUBSET_SUM and not any(matches(titles, each, options, OTHER) for each in OTHER_HEADERS):
        return _titled(titles, AMOUNTS, options)
    return found


def names_both(titles: list[str], options: ReadOptions, tier: int) -> bool:
    return all(matches(titles, role, options, tier) for role in ("profit", "weight"))


def list_columns(titles: list[str]) -> str:
    return f"The columns are: {', '.join(repr(title) for title in titles if title)}"


def find_roles(titles: list[str], options: ReadOptions, hidden: frozenset[int] = frozenset()) -> dict[str, int]:
    """Return the column of each role that has one. A lone column is both the profit and the weight."""
    listing = list_columns(titles)
    roles = {}
    is_count = means_count(options.objective, titles)
    needed = ("weight",) if is_count else ("profit", "weight")
    for role in (*needed, "name", "group"):
        found = matches(titles, role, options, SUBSET_SUM)
        found = [k for k in found if k not in hidden] or found
        if len(found) > 1 and role != "name" and titles[found[0]] == titles[found[1]]:
            raise InputError(f"two columns are called {titles[found[0]]!r}; rename or remove one. {listing}")
        if len(found) > 1 and role != "name":
            rivals = " and ".join(repr(titles[k]) for k in found)
            raise InputError(f"{rivals} could each be the {role}; choose with {how_to_set(role)}. {listing}")
        if not found and (chosen := _chosen(role, options)):
            purpose = "to minimize" if role == "profit" and options.minimize else f"for the {role}"
            raise InputError(f"there is no column {chosen!r} {purpose}. {listing}")
        if found:
            roles[role] = found[0]
    if len(titled := [k for k, title in enumerate(titles) if title]) == 1:
        return dict.fromkeys(("profit", "weight"), titled[0])
    if is_count and "weight" in roles:
        roles["profit"] = roles["weight"]
    if "name" not in roles and "profit" in roles and roles["profit"] == roles.get("weight"):
        invoices = _titled(titles, INVOICE_TITLES, options)
        roles.update(("name", k) for k in invoices[:1])
    if missing := [role for role in needed if role not in roles]:
        if options.titles:
            raise InputError(f"the order {','.join(titles)!r} names no {' and no '.join(missing)}")
        raise InputError(
            f"no column is recognised as the {' or the '.join(missing)}; "
            f"choose with {' and '.join(how_to_set(role, 'COLUMN') for role in missing)}. {listing}"
        )
    return roles
