"""The paths that scale a whole column agree with the one that takes a number at a time."""

from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import InputError, Knapsack
from solvers._common.digits import from_texts
from solvers._common.numbers import Scaled, scale, scale_digits

ROUNDING = st.sampled_from([ROUND_CEILING, ROUND_HALF_EVEN])
SHORT = st.builds(lambda digits, places: digits / 10**places, st.integers(0, 10**7), st.integers(0, 9))
quick = settings(max_examples=150, derandomize=True, deadline=None, database=None)


def outcome(function, values, rounding):
    try:
        scaled = function(values, "weight", rounding)
    except InputError as error:
        return str(error)
    return scaled.values.tolist(), scaled.decimals, scaled.rounded


@quick
@given(st.lists(SHORT | st.floats(0, 1e19) | st.floats(0, 1), min_size=1, max_size=8), st.booleans(), ROUNDING)
def test_floats_scale_as_their_shortest_decimals(values, single, rounding):
    floats = np.array(values * 32, np.float32 if single else np.float64)
    assert outcome(scale, floats, rounding) == outcome(scale, [Decimal(str(each)) for each in floats], rounding)


@quick
@given(st.lists(st.tuples(st.integers(0, 10**18 - 1) | st.integers(0, 50), st.integers(0, 24)), max_size=9), ROUNDING)
def test_digits_scale_as_decimals_do(pairs, rounding):
    numbers = [Decimal(f"{digits}e-{places}") for digits, places in pairs]
    assert outcome(scale_digits, from_texts(map(str, numbers)), rounding) == outcome(scale, numbers, rounding)


@pytest.mark.parametrize(("bad", "cause"), [(-1.5, "negative"), (np.nan, "finite"), (np.inf, "finite")])
def test_a_bad_float_is_named_by_its_position(bad, cause):
    with pytest.raises(InputError, match=f"weight of item 40 .*{cause}"):
        scale(np.array([0.5] * 40 + [bad]), "weight", ROUND_CEILING)


def test_a_large_integer_beside_floats_keeps_its_digits():
    assert scale([2**53 + 1] + [1.0] * 40, "profit", ROUND_HALF_EVEN).values[0] == 2**53 + 1


def test_a_scaled_column_makes_the_same_problem():
    scaled = Knapsack(Scaled(np.array([15, 20]), 1), Scaled(np.array([3, 425]), 2), 4)
    assert scaled.identity() == Knapsack([1.5, 2], [0.03, 4.25], 4).identity()
