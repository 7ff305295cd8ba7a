"""The beta function takes three routes, by the parity and the size of its arguments."""

from decimal import localcontext

import mpmath
import pytest

from refreg.arithmetic.decimals import context
from refreg.regression.distributions import _beta


@pytest.mark.parametrize("digits", [25, 300])
@pytest.mark.parametrize("small", [1, 2, 9, 10])
def test_the_beta_function_at_any_degrees_of_freedom(small, digits):
    for large in 1, 2, 11, 8 * digits, 8 * digits + 1, 8 * digits + 2, 999_989, 10**12:
        with localcontext(context(digits)), mpmath.workdps(digits + 30):
            true = mpmath.beta(mpmath.mpf(large) / 2, mpmath.mpf(small) / 2)
            for got in _beta(large, small, digits), _beta(small, large, digits):
                assert abs(mpmath.mpf(str(got)) / true - 1) < mpmath.mpf(10) ** (4 - digits)
