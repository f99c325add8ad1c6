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
NUMBERING_TITLES = ("no", "nr", "number", "num", "index", "idx", "key", "sku", "code")
INVOICE_TITLES = ("invoice", "invoice number", "invoice no", "reference")
AMOUNTS = ("amount", "invoice amount", "amount due", "open amount", "payment")
MONEY = {"cost", "price", "investment", "outlay", "capex", "opex", "salary", "spend", "expense", "fee"}

# The labels of limits.
CAPACITY_WORDS = {"capacity", "capacitie", "budget"}
ITEM_COUNTS = {"count", "item", "project", "player", "pick", "number item", "item count"}  # An example is "Max items".
KNAPSACKS = {"knapsack", "bin", "bag", "container"}
MAXIMUM_WORDS = {"max", "maximum", "most"}
MINIMUM_WORDS = {"min", "minimum", "least"}
LIMIT_WORDS = CAPACITY_WORDS | MAXIMUM_WORDS | MINIMUM_WORDS | {"limit", "cap"}
SUPPLY_WORDS = {"limit", "available", "availability"}  # They label a row with a limit under each column.
TIME_WORDS = _stems("time duration runtime playtime length effort")  # After these, "min" may be minutes.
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
    10**7: r"crores?",
    10**6: r"mm|mn|mio|mln|millions?",
    10**5: r"lakhs?",
    10**3: r"k|thousands?|tsd|1,?000s?|000s?",
}
SHORT_SCALES = {"m": 10**6, "mm": 10**6, "b": 10**9}  # Beside a number, these may be a scale or another unit.
PERCENT_WORDS = {"percent", "percentage", "pct"}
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

# Rows that are not items. The first words never occur in the name of an item, and the later ones often do.
SUBTOTAL_WORDS = r"(?:grand |sub-? ?|sous-)total[es]?|gesamtsumme|zwischensumme"
TOTAL_WORDS = rf"{SUBTOTAL_WORDS}|total[es]?|totaal|totalt|gesamt|insgesamt|razem|итого|всего|合计|合計|总计"
SUM_WORDS = r"(?:grand |sub-? ?)?sum|summe|summa|somme|suma|soma|σ"
ALL_WORDS = r"all|overall"
MEAN_WORDS = r"average|mean"
TABLE_WORDS = r"total|sum|of|budget|capacity|value|profit|cost|weight|items?|projects?|solution"
SURE_SUMMARY_WORDS = (
    r"selected|selection|chosen|picked|optimal|optimum|objective|sumproduct|remaining|left ?over|slack|unspent"
    r"|unused|median"
)
# An item may be called one of these, so they count only below an empty row.
LIKELY_SUMMARY_WORDS = r"solution|result|best|used|spent|left|funded|approved|count|max|min|maximum|minimum|balance"
SUMMARY_WORDS = f"{SURE_SUMMARY_WORDS}|{LIKELY_SUMMARY_WORDS}"
DASH = re.compile(r"[$€£]?\s*[-\u2012-\u2015\u2212]+\s*[$€£]?")  # Accounts write nil in this way.
NO_VALUE = re.compile(r"\W*|n\W?a|nan|null|none|tb[acd]|unknown|pending|#.*", re.IGNORECASE)

# Columns that look like rules. The weak words count only in a title that has no other subject.
QUANTITY_WORDS = _stems(
    "quantity quantities qty stock copies inventory multiplicity unlimited unbounded anzahl menge bestand cantidad "
    "quantidade quantité"
)
WEAK_QUANTITY_WORDS = _stems("count units available availability amount supply pieces pcs bound hand demand")
COST_WORDS = MONEY | _stems("weight wt size volume vol mass budget")
RESOURCE_WORDS = _stems(
    "hours time duration days weeks months minutes effort area space length memory ram cpu cores disk storage staff "
    "fte people headcount labour labor resource energy power calories capital"
)
MODIFIER_WORDS = FILLER_WORDS | _stems(
    "in per each item order number no n num upper lower needed required used usage estimated est year"
)
MUST_WORDS = _stems("must mandatory required compulsory obligatory essential forced locked fixed")
NEVER_WORDS = _stems("never exclude excluded forbidden banned injured suspended discontinued recalled unavailable")
YES_NO_WORDS = MUST_WORDS | NEVER_WORDS | _stems("available eligible approved active allowed include included")
REQUIRES_WORDS = _stems("requires depends dependency dependencies prerequisite prereq predecessor parent needs blocked")
EXCLUDES_WORDS = _stems("conflicts exclusive excludes incompatible")
DEPENDENCY_WORDS = REQUIRES_WORDS | EXCLUDES_WORDS | _stems("constraints rules")
INJURY_WORDS = _stems("injury injuries")
STATUS_WORDS = INJURY_WORDS | _stems("status availability")
ABSENT_VALUES = _stems("o out ir il inj injured suspended unavailable discontinued cancelled") | {
    "sold out",
    "out of stock",
}
RATIO_WORDS = _stems("ratio density efficiency")
ANSWER_WORDS = _stems("selected selection chosen solution optimal optimum opt taken x")
TYPED_TRUTHS = {"yes", "no", "y", "n", "x", "ja", "nein", "oui", "non", "sí", "✓"}  # Programs write true or 1.
CATEGORY_WORDS = _stems(
    "team club position pos role category type kind class site region department supplier vendor sector country"
)
