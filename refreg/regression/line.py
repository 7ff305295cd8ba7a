"""Simple regression: one variable, by two passes over the data."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any, NamedTuple

from refreg.arithmetic import Arithmetic, Number, Precision, Rounding, Vector, arithmetic_for
from refreg.arithmetic.decimals import show
from refreg.display import Block, Displayed, Table
from refreg.errors import InputError
from refreg.linalg.updates import rounding_level
from refreg.regression.data import Data, read_data
from refreg.regression.factors import factor
from refreg.regression.floating import solve
from refreg.regression.scaling import Weighting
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
    level: Fraction  # the share of a number that may be rounding


def describe_line(moments: Moments, intercept: bool, rounding: Rounding) -> Simple:
    n, weight, mean_x, mean_y, xx, xy, yy, rss, level = moments
    number, root = rounding.number, rounding.root
    spread, product, total = xx, xy, yy
    if not intercept:
        spread, product, total = (
            xx + weight * mean_x**2,
            xy + weight * mean_x * mean_y,
            yy + weight * mean_y**2,
        )
    slope, explained, df = product / spread, product**2 / spread, n - 1 - intercept
    constant = mean_y - slope * mean_x
    rss = rss if df else Fraction(0)
    # In a perfect fit all but 0 is infinitely significant, so noise must count as 0.
    is_noise = not rss and abs(constant) <= level * (abs(mean_y) + abs(slope * mean_x))
    signal = Fraction(0) if is_noise else constant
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
    return describe_line(_two_passes(data, arithmetic), data.intercept, arithmetic)


def _two_passes(data: Data, arithmetic: Arithmetic) -> Moments:
    dot, weigh = arithmetic.scaled_dot, Weighting(data.weights, arithmetic)
    roots, root_exponent = weigh([arithmetic.one] * len(data.y))
    counts = data.weights or [True] * len(data.y)

    def take_out(direction: Vector, column: Vector) -> tuple[Vector, Fraction]:
        """The column less its projection on the direction, and the multiple that was taken."""
        taken = Fraction(0)
        for _ in range(2):  # the second round takes out what the rounding of the first left in
            multiple = arithmetic.number(dot(direction, column) / dot(direction, direction))
            column = arithmetic.axpy(-multiple, direction, column)
            taken += arithmetic.exact(multiple)
        return column, taken

    def centre(values: Vector) -> tuple[Fraction, Vector, int]:
        """The mean, and the weighted deviations from it with their exponent."""
        # Measuring from the heaviest row is exact for a constant, and for data far from zero.
        scaled, exponent = arithmetic.normalize(
            [x if w else arithmetic.zero for x, w in zip(values, counts)]
        )
        origin = scaled[counts.index(max(counts))]
        offsets, own = weigh([x - origin for x in scaled])
        deviations, multiple = take_out(roots, offsets)
        mean = arithmetic.exact(origin, exponent) + multiple * Fraction(2) ** (
            exponent + own - root_exponent
        )
        return mean, deviations, exponent + own

    (mean_x, dx, ex), (mean_y, dy, ey) = centre(list(data.columns[0])), centre(list(data.y))
    (x, _), (y, exponent) = (
        ((dx, ex), (dy, ey)) if data.intercept else (weigh(data.columns[0]), weigh(data.y))
    )
    if not any(x):
        raise InputError(f"the weighted values of x cannot be told apart in {arithmetic.name}")
    residuals, _ = take_out(arithmetic.normalize(x)[0], y)
    rss, level = (
        dot(residuals, residuals, 2 * exponent),
        arithmetic.exact(rounding_level(2, arithmetic)),
    )
    if rss <= level * dot(y, y, 2 * exponent):
        # It may be only noise, or be swamped by heavy rows. The general fit can tell.
        general = solve(factor(data, arithmetic))
        rss = general.rss if general.rank == len(data.terms) else rss
    return Moments(
        len(roots),
        dot(roots, roots, 2 * root_exponent),
        mean_x,
        mean_y,
        dot(dx, dx, 2 * ex),
        dot(dx, dy, ex + ey),
        dot(dy, dy, 2 * ey),
        rss,
        level,
    )
