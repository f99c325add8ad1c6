"""Random problems with rules, and a brute force that knows them only as the user wrote them."""

import itertools
import operator
import random
from dataclasses import dataclass, field

import numpy as np

from solvers import KnapsackWithRules

COMPARE = {"<=": operator.le, ">=": operator.ge, "=": operator.eq}
FEATURES = ("weight", "volume", "minimum", "equal", "count", "team", "site", "role", "stock", "must", "never")
NEW_FEATURES = ("minimize", "negative", "requires", "excludes")


@dataclass
class Case:
    items: dict
    limits: list = field(default_factory=list)  # column, sense, number
    per: list = field(default_factory=list)  # column, value or None, sense, number
    flags: dict = field(default_factory=dict)

    def problem(self):
        per = [f"{column}{':' + value if value else ''}{sense}{number}" for column, value, sense, number in self.per]
        limits = ["".join(map(str, each)) for each in self.limits]
        return KnapsackWithRules(self.items, limit=limits, per=per, **self.flags)

    def verdicts(self, counts):
        """For each rule, by the start of its name in a conflict, which rows of `counts` meet it."""
        items = {title: np.array(cells, object) for title, cells in self.items.items() if title not in NEW_FEATURES}
        met = {}
        for column, sense, number in self.limits:
            totals = counts.sum(axis=1) if column == "count" else counts @ items[column].astype(np.int64)
            met[f"{column}{sense}{number}"] = COMPARE[sense](totals, number)
        for column, value, sense, number in self.per:
            values = [value] if value else set(items[column]) - {""}
            each = [COMPARE[sense](counts[:, items[column] == one].sum(axis=1), number) for one in values]
            met[f"per {column}{':' + value if value else ''}{sense}{number}"] = np.all(
                [counts[:, 0] >= 0, *each], axis=0
            )
        if "must" in self.flags:
            met["must 'keep'"] = (counts[:, items["keep"] == 1] > 0).all(axis=1)
        if "never" in self.flags:
            met["never 'drop'"] = (counts[:, items["drop"] == 1] == 0).all(axis=1)
        if "quantity" in self.flags:
            met["quantity 'stock'"] = (counts <= items["stock"].astype(np.int64)).all(axis=1)
        for kind in {"requires", "excludes"} & set(self.flags):
            met[f"{kind} '{kind}'"] = counts[:, 0] >= 0
            for item, others in enumerate(self.items[kind]):
                for other in others:
                    met[f"{kind} '{kind}'"] &= (counts[:, item] == 0) | ((counts[:, other] > 0) == (kind == "requires"))
        return met

    def every_selection(self):
        most = self.items["stock"] if "quantity" in self.flags else [1] * len(self.items["profit"])
        return np.array(list(itertools.product(*(range(each + 1) for each in most))), np.int64)

    def ranking(self):
        """The feasible selections and their values, best first."""
        counts = self.every_selection()
        counts = counts[np.all([counts[:, 0] >= 0, *self.verdicts(counts).values()], axis=0)]
        values = counts @ np.array(self.items["profit"])
        order = np.argsort(values if "minimize" in self.flags else -values)
        return counts[order], values[order]

    def optimum(self):
        """None if no selection meets the rules."""
        values = self.ranking()[1]
        return int(values[0]) if len(values) else None


def random_case(seed, features=None, largest=None):
    rng = random.Random(seed)
    features = rng.sample(FEATURES, rng.randint(1, 5)) if features is None else features
    largest = largest or rng.choice([4, 30, 1000])
    size = max(rng.randint(1, 6 if "stock" in features else 10) for _ in range(2))

    def numbers():
        return [rng.randint(0 if rng.random() < 0.3 else largest // 3, largest) for _ in range(size)]

    def some(values):
        return [rng.choice(values) for _ in range(size)]

    items = {"profit": numbers(), "weight": numbers(), "volume": numbers(), "protein": numbers()}
    items |= {"team": some("abc"), "site": some(["n", "s", "e", "w", ""]), "role": ["x", *some("xy")[1:]]}
    items |= {"stock": some([0, 1, 2, 3, 4]), "keep": some([0, 0, 0, 1]), "drop": some([0, 0, 0, 1])}
    if seed % 2:  # so that fewer items are plainly better than others
        items["profit"] = [weight + rng.randint(0, largest // 3) for weight in items["weight"]]
    case, copies = Case(items), 2 if "stock" in features else 1
    if "negative" in features:
        case.flags["allow_negative"] = True
        for column in rng.sample(["profit", "weight", "volume", "protein"], rng.randint(1, 4)):
            items[column] = [-number if rng.random() < 0.3 else number for number in items[column]]

    def share(column):
        return int(sum(items[column]) * copies * rng.uniform(0.1, 0.5 if "site" in features else 0.8))

    for feature in features:
        if feature in ("weight", "volume"):
            case.limits.append((feature, "<=", share(feature)))
        elif feature == "minimum":
            case.limits.append(("protein", ">=", share("protein")))
        elif feature == "equal":
            case.limits.append(("volume", "=", sum(each for each in items["volume"] if rng.random() < 0.5)))
        elif feature == "count":
            case.limits.append(("count", rng.choice(list(COMPARE)), rng.randint(0, size)))
        elif feature == "team":
            case.per.append(("team", None, rng.choice(["<=", "<=", ">=", "="]), rng.randint(1, 2)))
        elif feature == "site":
            case.per.append(("site", None, rng.choice(["<=", "="]), 1))
        elif feature == "role":
            case.per.append(("role", "x", rng.choice(list(COMPARE)), rng.randint(0, 2)))
        elif feature == "minimize":
            case.flags["minimize"] = "profit"
        elif feature in ("requires", "excludes"):
            case.flags[feature] = feature
            items[feature] = [[k for k in range(size) if k != item and rng.random() < 0.15] for item in range(size)]
        elif feature != "negative":
            option, column = {"stock": ("quantity", "stock"), "must": ("must", "keep"), "never": ("never", "drop")}[
                feature
            ]
            case.flags[option] = column
    return case


def spending_case(seed, features, largest):
    """Profit is equal or close to cost, and the costs are nearly tied. This is where floating-point solvers err."""
    rng = random.Random(seed)
    size, stock = rng.choice([(3, 30), (4, 12), (7, 2), (12, 1)]) if "stock" in features else (rng.randint(6, 13), 1)
    step = largest // rng.choice([1, 4, 1000])
    costs = [max(1, step * rng.randint(1, largest // step) - rng.randint(0, 60)) for _ in range(size)]
    profits = [cost + rng.randint(0, seed % 3 * 2) for cost in costs]
    some = [rng.randint(0, stock) for _ in range(size)]
    total = sum(map(operator.mul, costs, some))
    items = {"profit": profits, "cost": costs, "stock": [stock] * size, "site": [str(k // 3) for k in range(size)]}
    items["volume"] = [cost + rng.randint(0, 9) for cost in reversed(costs)]
    case = Case(items, flags={"quantity": "stock"})
    sense = "=" if "equal" in features else ">=" if "minimize" in features else "<="
    case.limits.append(("cost", sense, total + rng.choice([0, 0, 1, 17])))
    if "minimize" in features:
        case.flags["minimize"] = "profit"
    if "count" in features:
        case.limits.append(("count", rng.choice(list(COMPARE)), sum(some)))
    if "volume" in features:
        case.limits.append(("volume", "<=", sum(map(operator.mul, items["volume"], some))))
    if "site" in features:
        case.per.append(("site", None, "<=", 1))
        case.limits[0] = ("cost", sense, sum(costs[::3]) - 1)
    return case
