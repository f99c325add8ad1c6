"""A clean table's problem does not depend on its items' names or order, on repeated items, or on harmless columns."""

import random
from itertools import accumulate

import pandas as pd
import pytest

from solvers import InputError
from tests.reading.helpers import one

WORDS = ["all", "total", "max", "min", "budget", "sum", "limit", "cap", "best", "overall", "available", "mean"]
NOUNS = ["tyre", "hotel", "recall", "Planck", "terrain", "kit 2"]
FIRST_ROW = {"budget row": 3, "frame": 1, "json": 1}
HARMLESS = {
    "colour": lambda chance: chance.choice(["red", "all black", "total white"]),
    "notes": lambda chance: chance.choice(["", "at most 2 left", "over budget", "max: 5"]),
    "year": lambda chance: chance.randint(2020, 2030),
    "rating": lambda chance: chance.randint(0, 1),
    "review count": lambda chance: chance.randint(0, 500),
}


def tricky_name(chance):
    parts = [*chance.sample(WORDS, chance.choice([1, 1, 2])), chance.choice(NOUNS)]
    chance.shuffle(parts)
    return chance.choice([str.lower, str.title, str.upper])(chance.choice(" -_").join(parts))


def changed_items(chance, is_subset_sum):
    most = chance.choice([4, 30, 1000])  # Small numbers make sums by coincidence.
    items = [(tricky_name(chance), *chance.choices(range(1, most), k=2)) for _ in range(chance.randint(1, 7))]
    items = [(name, weight if is_subset_sum else profit, weight) for name, profit, weight in items]
    items += chance.choices(items, k=chance.randrange(4))
    return sorted(items) if chance.random() < 0.5 else chance.sample(items, len(items))


def is_ambiguous(items):
    """Whether a row that is last, or is called like a total, has the sums of two or more rows above it."""
    sums = list(accumulate((each[1:] for each in items), lambda a, b: (a[0] + b[0], a[1] + b[1])))
    for k, (name, *numbers) in list(enumerate(items))[2:]:
        is_last = k == len(items) - 1
        matches = [number == total for number, total in zip(numbers, sums[k - 1], strict=True)]
        if all(matches) and (is_last or any(word in name.lower() for word in ("all", "total", "sum"))):
            return True
        if any(matches) and is_last and "total" in name.lower():
            return True
    return False


@pytest.mark.parametrize("form", ["csv", "budget row", "limit flag", "subset sum", "frame", "json"])
def test_the_problem_stays_the_same(saved, form):
    refused = 0
    for seed in range(150):
        chance = random.Random(f"{form} {seed}")
        items = changed_items(chance, form == "subset sum")
        frame = pd.DataFrame(items, columns=["name", "value", "cost"])
        if form == "subset sum":
            frame = frame.drop(columns="value").rename(columns={"cost": "amount"})
        for title in chance.sample(list(HARMLESS), chance.randrange(3)):
            frame.insert(chance.randint(0, frame.shape[1]), title, [HARMLESS[title](chance) for _ in items])
        text = frame.to_json(orient="records") if form == "json" else frame.to_csv(index=False)
        source = frame if form == "frame" else saved("Budget,50\n" * (form == "budget row") + text)
        options = {"budget row": {}, "limit flag": {"limit": "cost<=50"}}.get(form, {"capacity": 50})
        try:
            instance = one(source, **options)
        except InputError:
            assert is_ambiguous(items), text
            refused += 1
            instance = one(source, **options, keep_rows=f"{FIRST_ROW.get(form, 2)}-99")
        problem = instance.problem
        read = list(zip(instance.item_names, problem.profits.tolist(), problem.weights.tolist(), strict=True))
        assert (read, problem.capacity, instance.reading.rules) == (items, 50, []), text
    assert refused < 15
