"""The results of a simple regression, which has one variable, from its sums."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import NamedTuple

from refreg.arithmetic import Number, Rounding
from refreg.arithmetic.decimals import show
from refreg.display import Block, Displayed, Table
from refreg.regression.statistics import quotient, signed_root, t_value


@dataclass(frozen=True, repr=False)
class Simple(Displayed):
    """The 20 results of a straight-line fit, in NAG's order. What is undefined is None.

    Through the origin the intercept's three are None, and the sums of squares are about zero; the
    means, deviations and correlation are about the means all the same.
    """

    mean_x: Number
    mean_y: Number
    sd_x: Number | None
    sd_y: Number | None
    correlation: Number | None
    slope: Number
    intercept: Number | None
    slope_standard_error: Number | None
    intercept_standard_error: Number | None
    slope_t: Number | None
    intercept_t: Number | None
    regression_ss: Number
    regression_df: int
    regression_ms: Number
    f_value: Number | None
    rss: Number
    df: int
    residual_ms: Number | None
    total_ss: Number
    total_df: int

    def _blocks(self) -> Iterator[Block]:
        rows = [[field.name, show(getattr(self, field.name), 10)] for field in fields(self)]
        yield Table(["result", "value"], rows)
        if self.intercept is None:
            yield "The line goes through the origin, so it has no intercept."
        if not self.df:
            yield "No degrees of freedom are left, so standard errors, t and F are undefined."
        if self.correlation is None:
            yield "A variable does not vary, so the correlation is undefined."


class Moments(NamedTuple):
    """Weighted sums. xx, xy and yy are about the means."""

    observations: int
    weight: Fraction
    mean_x: Fraction
    mean_y: Fraction
    xx: Fraction
    xy: Fraction
    yy: Fraction
    rss: Fraction
    constant: Fraction  # the intercept, which the sums would give only by cancellation
    constant_error: Fraction  # how far rounding the data may have moved it, in a perfect fit


def describe_line(moments: Moments, intercept: bool, rounding: Rounding) -> Simple:
    n, weight, mean_x, mean_y, xx, xy, yy, rss, constant, constant_error = moments
    number, root = rounding.number, rounding.root
    spread, product, total = xx, xy, yy
    if not intercept:
        spread, product, total = (
            xx + weight * mean_x**2,
            xy + weight * mean_x * mean_y,
            yy + weight * mean_y**2,
        )
    slope, explained, df = product / spread, product**2 / spread, n - 1 - intercept
    # In a perfect fit all but 0 is infinitely significant, so noise must count as 0.
    signal = constant if abs(constant) > constant_error else Fraction(0)
    variance = rss / max(df, 1)
    slope_variance, constant_variance = (
        variance / spread,
        variance * (1 / weight + mean_x**2 / spread),
    )
    return Simple(
        mean_x=number(mean_x),
        mean_y=number(mean_y),
        sd_x=root(xx / (n - 1)) if n > 1 else None,
        sd_y=root(yy / (n - 1)) if n > 1 else None,
        correlation=signed_root(min(xy**2 / (xx * yy), Fraction(1)), xy, rounding)
        if xx and yy
        else None,
        slope=number(slope),
        intercept=number(constant) if intercept else None,
        slope_standard_error=root(slope_variance) if df else None,
        intercept_standard_error=root(constant_variance) if df and intercept else None,
        slope_t=t_value(slope, slope_variance, rounding) if df else None,
        intercept_t=t_value(signal, constant_variance, rounding) if df and intercept else None,
        regression_ss=number(explained),
        regression_df=1,
        regression_ms=number(explained),
        f_value=quotient(explained, variance, rounding) if df else None,
        rss=number(rss),
        df=df,
        residual_ms=number(variance) if df else None,
        total_ss=number(total),
        total_df=n - intercept,
    )
