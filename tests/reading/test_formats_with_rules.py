"""Khan's format with one item of each group, and Hifi and Michrafy's with conflicts."""

import pytest

import pipeline
from solvers import InputError, solve
from tests.reading.helpers import one
from tests.support import SHARED, needs_shared, published

KHAN = "2 2 2\n7 5\n1\n3.50 1 4\n9.00 5 2\n2\n4.00 2 1\n8.00 3 3\n Upper bound\n 17.00"
HIFI = "4 2 9\n\n5 6 7 1\n3 3\n3 3\n 2 3\n 3 1\n"


@pytest.mark.parametrize(
    ("text", "options", "profit"),
    [(KHAN, {}, 13), (KHAN, {"limit": "r1<=8"}, 17), (HIFI, {}, 12), (HIFI, {"format": "conflicts", "capacity": 3}, 7)],
)
def test_they_are_solved_under_their_own_rules_and_the_users(saved, text, options, profit):
    assert solve(one(saved(text), **options)).profit == profit


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (KHAN.partition("8.00")[0], {}, "cut short"),
        (KHAN.replace("\n2\n", "\n3\n"), {}, "line 6 should have the number of group 2"),
        (KHAN, {"capacity": 3}, "use --limit"),
        (HIFI.replace("3 1\n", "3 5\n"), {}, "line 7: `3 5` is not a pair of items"),
        (HIFI.removesuffix(" 3 1\n"), {"format": "conflicts"}, "cut short"),
    ],
)
def test_a_fault_is_named(saved, text, options, message):
    with pytest.raises(InputError, match=message):
        pipeline.read(saved(text), **options)


@needs_shared
@pytest.mark.parametrize("name", ["mmkp-khan", "conflicts-hifi"])
def test_the_public_files_find_their_published_values(name):
    for row in published(name)[:3]:
        assert str(one(SHARED / name / row["file"]).reference.value) == row["optimum"]
