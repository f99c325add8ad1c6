"""Floats as input, and the numbers of a solution among floats."""

import copy
import json
import math
import pickle
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import InputError, Knapsack, KnapsackWithRules, MultidimensionalKnapsack, MultipleKnapsack, solve
from solvers._common import numbers
from solvers._common.digits import divided
from solvers._runs import quick

pytestmark = pytest.mark.filterwarnings("ignore::solvers.InputWarning")
ROUNDINGS = (ROUND_HALF_EVEN, ROUND_CEILING, ROUND_FLOOR)


@pytest.fixture(scope="module")
def by_kernel():
    quick._kernels()
    return numbers.float_scalers[0]


def agrees(by_kernel, floats, rounding=ROUND_HALF_EVEN):
    """Return whether the kernel was sure. If it was, it must give what one Decimal for each number gives."""
    found = by_kernel(floats, rounding, True)
    if found is not None:
        wanted = numbers._scale_each(floats, "number", rounding, signed=True)
        assert found.values.tolist() == wanted.values.tolist(), floats
        assert (found.decimals, found.rounded) == (wanted.decimals, wanted.rounded), floats
    return found is not None


@given(st.lists(st.floats(-1e16, 1e16) | st.floats(-2, 2, width=32) | st.integers(-(2**54), 2**54), max_size=6))
def test_the_kernel_scales_any_floats_as_decimals_do(by_kernel, floats):
    for rounding in ROUNDINGS:
        agrees(by_kernel, floats, rounding)


def test_the_kernel_finds_the_shortest_form_of_hard_floats(by_kernel):
    rng = np.random.default_rng(0)
    centres = [2.0**k for k in range(-405, 55)] + [float(f"{d}e{k}") for k in range(-122, 17) for d in (1, 2, 5, 9.5)]
    floats = [each for x in centres for each in (math.nextafter(x, 0), x, math.nextafter(x, math.inf))]
    floats += (rng.integers(1, 2**20, 3000) * 2.0 ** rng.integers(-30, 0, 3000)).tolist()  # Some are exact ties.
    floats += (rng.random(3000) * 10.0 ** rng.integers(-25, 15, 3000)).tolist()
    sure = sum(agrees(by_kernel, [each]) for each in floats)
    assert 0.9 * len(floats) < sure < len(floats)


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_the_kernel_takes_duals_with_noise_in_every_container(by_kernel, rounding):
    rng = np.random.default_rng(1)
    for size in (3, 40, 120) * 5:
        duals = rng.random(size) * 10.0 ** rng.integers(-3, 6)
        duals[:2] = rng.choice([-0.0, 2.0**-53, -1.3e-17, 1 / 3, 0.5], 2)
        for column in (duals, duals[::-2], pickle.loads(pickle.dumps(duals)), list(duals), [0, *duals.tolist()]):
            assert agrees(by_kernel, column, rounding)


@pytest.mark.parametrize("wrong", [math.nan, math.inf, -0.5, True, None, 10**400])
def test_a_wrong_number_among_floats_is_still_an_error(by_kernel, wrong):
    with pytest.raises(InputError, match=r"item 1|add up"):
        Knapsack([1, 1], [0.5, wrong], 3)


@pytest.mark.parametrize("capacity", [50, 500])
def test_the_identity_does_not_depend_on_the_kernel(by_kernel, monkeypatch, capacity):
    rng = np.random.default_rng(2)
    arguments = rng.random(120) ** 9, rng.integers(1, 100, 120), capacity
    by_array = Knapsack(*arguments)
    monkeypatch.setattr("solvers._common.numbers.float_scalers", [])
    monkeypatch.setattr("solvers._problems.kp01.float_scalers", [])
    slowly = Knapsack(*arguments)
    assert by_array.rounding
    assert (by_array.identity(), by_array.rounding) == (slowly.identity(), slowly.rounding)


@given(
    st.integers(-(2**62), 2**62) | st.sampled_from([-25, -15, 15, 25]), st.integers(1, 21), st.sampled_from(ROUNDINGS)
)
def test_arrays_drop_decimals_as_decimals_do(value, places, rounding):
    assert divided(np.array([value]), places, rounding)[0].tolist() == [numbers.scale_one(value, -places, rounding)]


TENTHS = [0.1, 0.2, 0.35]


@pytest.mark.parametrize(
    "problem",
    [
        Knapsack([0.1, 0.2, 0.1], TENTHS, 0.3),
        KnapsackWithRules({"profit": [0.1, 0.2, 0.1], "weight": TENTHS}, limit="weight<=0.3", quantity=1),
        MultidimensionalKnapsack([0.1, 0.2, 0.1], [TENTHS, TENTHS], [0.3, 0.3]),
        MultipleKnapsack([0.1, 0.2, 0.1], TENTHS, [0.3]),
    ],
    ids=lambda problem: problem.kind,
)
def test_every_number_of_a_solution_works_with_floats(problem):
    best = solve(problem)
    use = best.limits[0]
    for number in (best.profit, best.bound, best.weight, best.weights[0], use.limit, use.used, best.trace[-1][2]):
        assert number == 0.3
        assert 1.0 - number == 0.7
    assert use._replace(used=Decimal("0.1")).slack * 0.5 == 0.1


@pytest.fixture(scope="module")
def profit():
    return solve(Knapsack([0.1, 0.2], [1, 1], 2)).profit


def test_a_float_is_compared_by_its_shortest_form(profit):
    for same in (0.3, np.float64(0.3), np.float32(0.3)):
        assert [profit == same, same == profit, profit <= same, same <= profit] == [True] * 4
        assert [profit != same, profit < same, same < profit] == [False] * 3
    assert -math.inf < profit < 0.1 + 0.2
    assert [profit < math.nan, profit == math.nan, profit != math.nan] == [False, False, True]
    just_over = profit + Decimal("1e-20")
    assert [just_over > 0.3, np.float64(0.3) < just_over] == [True, True]
    assert (np.array([0.2, 0.3, 0.4]) < profit).tolist() == [True, False, False]


def test_arithmetic_with_floats_gives_floats(profit):
    results = [profit + 0.5, 2.0 * profit, profit / 0.1, 2.0**profit, (1 - profit) * 2.0, -round(profit, 1) - 1.0]
    assert results == [0.3 + 0.5, 0.6, 0.3 / 0.1, 2.0**0.3, 1.4, -1.3]
    assert {type(each) for each in results} == {float}
    assert np.float64(1) - profit == 0.7
    assert (np.ones(2) * profit).dtype == (profit * np.ones(2)).dtype == np.float64
    assert np.isclose(0.3, profit)
    assert np.isfinite(profit)
    assert np.round(profit, 1) == 0.3


def test_it_is_still_a_decimal(profit):
    plain = Decimal("0.3")
    assert isinstance(profit, Decimal)
    assert (repr(profit), f"{profit:.2f}", hash(profit)) == (repr(plain), "0.30", hash(plain))
    assert json.dumps(profit, default=str) == '"0.3"'
    assert repr(profit * 3 + plain) == "Decimal('1.2')"
    assert [repr(np.int64(3) * profit), repr(np.abs(profit)), repr(np.sum(profit))] == [
        repr(3 * plain),
        repr(plain),
        repr(plain),
    ]
    assert (np.arange(2) * profit).tolist() == [0, plain]
    assert pickle.loads(pickle.dumps(profit)) == copy.deepcopy(profit) == 0.3


def test_an_item_out_of_stock_changes_no_id_where_it_wins_no_decimals():
    items = {"profit": [0.12345678901234568, 40.5, 9.1], "weight": [1, 1, 1], "stock": [9, 0, 9]}
    assert KnapsackWithRules(items, limit="weight<=9", quantity="stock").identity() == "7d38c2de2db9a400bfa7f716"
