"""Simple regression. The R of [1 x y] holds all its sums:

    √Σw   √Σw·mean x   √Σw·mean y
          √xx          xy/√xx
                       √rss

where xx and xy are the sums of squares and of products about the means.
"""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from refreg.arithmetic import Number, Precision, Vector, arithmetic_for
from refreg.errors import InputError
from refreg.floating.estimator import Conditioning
from refreg.floating.factors import factor
from refreg.floating.rank import Dependence
from refreg.floating.rule import Rule, by_the_rule, first_attempt
from refreg.floating.solution import FloatingSolution
from refreg.floating.updating import without_column
from refreg.regression.data import Data, read_data
from refreg.regression.line import Moments, Simple, describe_line
from refreg.regression.solution import HALF, QUARTER


def simple(
    x: Any, y: Any, intercept: bool = True, weights: Any = None, precision: Precision = "double"
) -> Simple:
    """Fit y = intercept + slope·x, or y = slope·x.

    >>> line = simple([0, 1, 2, 3], [1, 3, 5, 7])
    >>> line.slope, line.intercept, line.correlation
    (2.0, 1.0, 1.0)
    """
    arithmetic = arithmetic_for(precision)
    data = read_data(x, y, intercept, weights).rounded(arithmetic)
    if len(data.columns) != 1:
        raise InputError(f"simple regression takes one variable, but x has {len(data.columns)}")
    values = {row[0] for row, _, weight in data if weight}
    if len(values) == 1 and (data.intercept or not any(values)):
        raise InputError("all the values of x are identical, so the slope is undefined")
    moments = by_the_rule(partial(_moments, data), first_attempt(arithmetic), data.numbers)
    return describe_line(moments, data.intercept, arithmetic)


def _moments(data: Data, rule: Rule) -> Moments:
    arithmetic, with_ones = rule.arithmetic, replace(data, intercept=True)
    factors = factor(with_ones, arithmetic)
    (ones, x), y, (ones_unit, x_unit, y_unit) = factors.r, factors.c, factors.exponents

    def entry(value: Number, column: Vector, exponent: int, may_lose: float) -> Fraction:
        return arithmetic.exact(rule.checked(value, arithmetic.norm(column), may_lose), exponent)

    root_weight = arithmetic.exact(ones[0], ones_unit)
    root_xx, root_yy = entry(x[1], x, x_unit, QUARTER), arithmetic.norm(y[1:])
    line = factors if data.intercept else without_column(factors, 0)
    terms = [0, 1, 2] if data.intercept else [1, 2]
    conditioning = Conditioning(line.r, arithmetic)
    solution = FloatingSolution(line, conditioning, Dependence(rule, lambda: with_ones), terms)
    solution.basic.coefficients()  # so that the rule sees the slope
    first = [1, 0] if data.intercept else [0]
    return Moments(
        factors.observations,
        weight=root_weight**2,
        mean_x=entry(x[0], x, x_unit, HALF) / root_weight,
        mean_y=entry(y[0], y, y_unit, HALF) / root_weight,
        xx=root_xx**2,
        xy=root_xx * entry(y[1], y, y_unit, HALF) if root_xx else Fraction(0),
        yy=entry(root_yy, y, y_unit, QUARTER) ** 2,
        rss=solution.rss,
        constant=solution.basic.estimate(first),
        constant_error=solution.basic.data_error(first),
    )
