"""Every list of words that the table reader knows. Sets hold words in lower case and without a final s."""

import re


def _stems(text: str) -> set[str]:
    return {word.removesuffix("s") for word in text.split()}


# The titles of columns.

HEADERS = {
    "profit": ("value", "profit", "benefit"),
    "weight": ("weight", "cost", "size"),
    "capacity": ("capacity", "budget"),
    "group": ("group",),
    "name": ("name", "project", "item", "title", "label", "id"),
}
# These count only where the table has none of the above for the role.
OTHER_HEADERS = {
    "profit": ("npv", "net present value", "return", "expected return", "point", "score", "vote", "utility", "val"),
    "weight": ("investment", "initial investment", "price", "outlay", "capex", "salary", "wt"),
}
AMOUNTS = ("amount", "invoice amount", "amount due", "open amount", "payment")
MONEY = {"cost", "price", "investment", "outlay", "capex", "opex", "salary", "spend", "expense", "fee"}

# The labels of limits.
CAPACITY_WORDS = {"capacity", "capacitie", "budget"}
ITEM_COUNTS = {"count", "item", "project", "player", "pick", "number item", "item count"}  # as in "Max items"
KNAPSACKS = {"knapsack", "bin", "bag", "container"}
LIMIT_WORDS = CAPACITY_WORDS | {"max", "maximum", "limit", "cap", "most", "min", "minimum", "least"}
FILLER_WORDS = {"total", "available", "allowed", "at", "of", "the", "on", "knapsack", "bag", "backpack", "overall"}
OUTCOME_WORDS = {"remaining", "left", "used", "unused", "spent"}
RULE_IN_WORDS = re.compile(
    r"\b(?:at (?:most|least)|(?:no|not) more than|exactly|up to|only|max|maximum|min|minimum)\W+(?:\w+\W+){0,2}"
    r"(?:\d+|one|two|three)\b|\bmust (?:be|include|take|choose|pick|not)\b",
    re.IGNORECASE,
)

# Units.
SCALES = {
    10**9: r"bn|billions?",
    10**6: r"mm|mn|mio|mln|millions?",
    10**3: r"k|thousands?|tsd|1,?000s?|000s?",
}
# Each sign, and the currencies that it may stand for.
CURRENCIES = {
    "$": {"usd", "cad", "aud", "nzd", "mxn", "brl"},
    "€": {"eur"},
    "euro": {"eur"},
    "euros": {"eur"},
    "£": {"gbp"},
    "¥": {"jpy", "cny"},
    "rmb": {"cny"},
    "₹": {"inr"},
    "rs": {"inr"},
    "zł": {"pln"},
    "kč": {"czk"},
    "kr": {"sek", "nok", "dkk"},
}
MEASURES = {
    "kg": r"kgs?|kilos?|kilograms?",
    "g": r"g|grams?",
    "t": r"t|tonnes?|tons?",
    "lb": r"lbs?|pounds?",
    "oz": r"oz|ounces?",
    "l": r"l|lit(?:re|er)s?",
    "ml": r"ml",
    "h": r"h|hrs?|hours?",
    "min": r"mins?|minutes?",
    "day": r"days?",
    "week": r"weeks?",
    **{size: size for size in ("kb", "mb", "gb", "tb")},
}

# Rows that are not items.
TOTAL_WORDS = (
    r"(?:grand |sub-? ?|sous-)?(?:total[es]?|totaal|totalt|sum|summe|summa|somme|suma|soma)"
    r"|gesamt(?:summe)?|zwischensumme|insgesamt|razem|итого|всего|合计|合計|总计|σ"
)
SURE_SUMMARY_WORDS = (
    r"selected|selection|chosen|picked|optimal|optimum|objective|sumproduct|remaining|left ?over|slack|unspent"
    r"|unused|median"
)
# An item may be called one of these, so they count only below an empty row.
LIKELY_SUMMARY_WORDS = r"solution|result|best|used|spent|left|funded|approved|count|max|min|maximum|minimum|balance"
SUMMARY_WORDS = f"{SURE_SUMMARY_WORDS}|{LIKELY_SUMMARY_WORDS}"
NO_VALUE = re.compile(r"\W*|n\W?a|nan|null|none|tb[acd]|unknown|pending|#.*", re.IGNORECASE)

# Columns that look like rules.
QUANTITY_WORDS = _stems(
    "quantity quantities qty stock copies count units available availability amount inventory supply pieces pcs "
    "multiplicity bound hand demand unlimited unbounded anzahl menge bestand cantidad quantidade quantité"
)
COST_WORDS = MONEY | _stems(
    "weight wt size volume vol mass hours time duration days weeks months minutes effort area space length memory "
    "ram cpu cores disk storage staff fte people headcount labour labor resource energy power calories budget"
)
MUST_WORDS = _stems("must mandatory required compulsory obligatory essential forced locked fixed")
NEVER_WORDS = _stems("never exclude excluded forbidden banned")
YES_NO_WORDS = MUST_WORDS | NEVER_WORDS
DEPENDENCY_WORDS = _stems(
    "requires depends dependency dependencies prerequisite predecessor conflicts exclusive excludes incompatible "
    "constraints rules"
)
RATIO_WORDS = _stems("ratio density efficiency")
ANSWER_WORDS = _stems("selected selection chosen solution optimal optimum opt taken x")
TRUTH_WORDS = {
    "yes",
    "no",
    "y",
    "n",
    "true",
    "false",
    "x",
    "0",
    "1",
    "0.0",
    "1.0",
    "ja",
    "nein",
    "oui",
    "non",
    "sí",
    "✓",
}
CATEGORY_WORDS = _stems(
    "team club position pos role category type kind class site region department supplier vendor sector country"
)
