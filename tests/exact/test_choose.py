import pytest

from solvers import InputError, KnapsackWithRules
from solvers._exact.choose import engine_for


def test_a_type_without_an_engine_is_refused():
    unreduced = KnapsackWithRules({"profit": [1, 2], "weight": [1, 2]}, limit="weight<=2")
    with pytest.raises(InputError, match="does not solve KnapsackWithRules"):
        engine_for(unreduced)
