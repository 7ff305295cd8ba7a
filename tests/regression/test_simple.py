import statistics
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import refreg
from tests.support import assert_close, roundoff

POINTS = st.lists(
    st.tuples(st.integers(-9, 9), st.integers(-9, 9), st.integers(0, 3)), min_size=4, max_size=9
)


@pytest.mark.parametrize("precision", ["double", 40])
@given(
    points=POINTS.filter(lambda ps: len({x for x, _, w in ps if w}) > 2), intercept=st.booleans()
)
def test_it_agrees_with_the_exact_general_fit(precision, points, intercept):
    x, y, weights = zip(*points)
    line, true = (
        refreg.simple(x, y, intercept, weights, precision),
        refreg.exact(x, y, intercept, weights, digits=60),
    )
    got = [
        line.slope,
        line.slope_standard_error,
        line.rss,
        line.df,
        line.total_ss,
        line.regression_ss,
    ]
    regression, _, total = true.anova
    wanted = [
        true.coefficients[-1],
        true.standard_errors[-1],
        true.rss,
        true.df,
        total[1],
        regression[1],
    ]
    if intercept:
        got += [line.intercept, line.intercept_standard_error]
        wanted += [true.coefficients[0], true.standard_errors[0]]
    for pair in zip(got, wanted):
        assert_close(*pair, 1000 * roundoff(precision), scale=1)


def test_moments_keep_their_digits_far_from_zero():
    x, y = [1e15 + k for k in (0, 1, 3, 7)], [1e12 + k for k in (2, 1, 5, 9)]
    line = refreg.simple(x, y)
    assert_close([line.sd_x, line.sd_y], [statistics.stdev(x), statistics.stdev(y)], 1e-15)
    assert_close(line.slope, refreg.exact(x, y).coefficients[1], 1e-15)


def test_degenerate_lines():
    flat = refreg.simple([1, 2, 4], [Fraction(1, 10)] * 3)
    assert (flat.slope, flat.rss, flat.correlation, flat.f_value) == (0, 0, None, None)
    assert refreg.simple([1, 2], [3, 7]).slope_standard_error is None
    assert refreg.simple([2, 2], [3, 5], intercept=False).slope == 2
    with pytest.raises(refreg.InputError, match="identical"):
        refreg.simple([0.1, 0.1, 5], [1, 2, 3], weights=[1, 2, 0])
    with pytest.raises(refreg.InputError, match="one variable"):
        refreg.simple([[1, 2], [3, 5]], [1, 2])
