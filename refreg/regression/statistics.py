"""Statistics from exactly known parts, each rounded once. What is undefined is None."""

from fractions import Fraction
from typing import NamedTuple

from refreg.arithmetic import Number, Rounding
from refreg.arithmetic.decimals import GUARD_DIGITS, decimal_root
from refreg.regression.distributions import f_tail, t_quantile


def signed_root(square: Fraction, sign: Fraction, rounding: Rounding) -> Number:
    root = rounding.root(square)
    return -root if sign < 0 else root


def quotient(top: Fraction, bottom: Fraction, rounding: Rounding) -> Number | None:
    """top/bottom for top >= 0. It is infinite when only the bottom is zero."""
    if bottom:
        return rounding.number(top / bottom)
    return rounding.infinity if top else None


def t_value(value: Fraction, variance: Fraction, rounding: Rounding) -> Number | None:
    if variance:
        return signed_root(value * value / variance, value, rounding)
    return (rounding.infinity if value > 0 else -rounding.infinity) if value else None


def p_value(
    explained: Fraction, unexplained: Fraction, dfs: tuple[int, int], rounding: Rounding
) -> Number | None:
    """The chance of an F above explained/unexplained, which are mean squares."""
    if not unexplained:
        return rounding.number(0) if explained else None
    digits = rounding.digits + GUARD_DIGITS
    tail = rounding.monotonic(lambda f: f_tail(f, *dfs, digits), explained / unexplained)
    return rounding.approximation(tail)


class Interval(NamedTuple):
    low: Number
    high: Number


def interval(
    value: Fraction, variance: Fraction, df: int, level: Fraction, rounding: Rounding
) -> Interval:
    digits = rounding.digits + GUARD_DIGITS
    error = rounding.monotonic(lambda v: Fraction(decimal_root(v, digits)), variance)
    reach = Fraction(t_quantile(level, df, digits)) * error
    return Interval(rounding.approximation(value - reach), rounding.approximation(value + reach))


class Influence(NamedTuple):
    standardized: Number | None = None
    studentized: Number | None = None
    cooks_distance: Number | None = None
    atkinson_t: Number | None = None


def influence(
    residual: Fraction,
    leverage: Fraction,
    rss: tuple[Fraction, Fraction],
    df: int,
    rank: int,
    rounding: Rounding,
) -> Influence:
    """`rss` is that with the observation and that without it, both over its weight."""
    rest = 1 - leverage
    odds = leverage / rest / rank if rank else None
    square = residual * residual * df / (rss[0] * rest)
    standardized = signed_root(square, residual, rounding)
    cooks_distance = None if odds is None else rounding.number(square * odds)
    if df < 2:
        return Influence(standardized, None, cooks_distance, None)
    deleted = rss[1] / (df - 1) * rest
    atkinson_t = t_value(residual, deleted / (df * odds), rounding) if odds else None
    if odds == 0 and deleted:
        atkinson_t = rounding.number(0)
    return Influence(standardized, t_value(residual, deleted, rounding), cooks_distance, atkinson_t)
