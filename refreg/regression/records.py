"""The small records that a fit hands out."""

from typing import NamedTuple

from refreg.arithmetic import Number


class Source(NamedTuple):
    """A line of the analysis of variance."""

    df: int
    sum_of_squares: Number
    mean_square: Number | None


class Anova(NamedTuple):
    regression: Source
    residual: Source
    total: Source


class Estimate(NamedTuple):
    """A linear function of the coefficients. The numbers are None unless it is estimable."""

    estimable: bool
    value: Number | None = None
    standard_error: Number | None = None
    t_value: Number | None = None
    p_value: Number | None = None
