"""Correctly rounded decimal digits, made from exact integers. Ties go to the even digit."""

import decimal
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from refreg.arithmetic.values import Exact, times_power_of_two


@lru_cache
def context(digits: int, rounding: str = decimal.ROUND_HALF_EVEN) -> decimal.Context:
    """A shared context that owes nothing to the caller's, and has all the exponent range."""
    traps = [decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow]
    return decimal.Context(digits, rounding, decimal.MIN_EMIN, decimal.MAX_EMAX, 1, 0, [], traps)


EXACT = context(decimal.MAX_PREC)


def to_fraction(number: Any) -> Fraction:
    """The exact value of any finite number that refreg returns."""
    if hasattr(number, "_mpf_"):
        sign, mantissa, exponent, _ = number._mpf_
        return times_power_of_two(Fraction(-int(mantissa) if sign else int(mantissa)), exponent)
    return Fraction(number)


def decade(value: Fraction) -> int:
    """floor(log10(value)), give or take one."""
    return (value.numerator.bit_length() - value.denominator.bit_length()) * 301_030 // 10**6


def round_truncated(truncated: int, exponent: int, inexact: bool, digits: int) -> Decimal:
    """Round a number known only as floor(number / 10^exponent), which has over `digits` digits.

    A last digit of 1 stands for whatever was cut off, so that a near tie is not taken for a tie.
    """
    return context(digits).scaleb(Decimal(10 * truncated + inexact), exponent - 1)


def _shifted(value: Fraction, exponent: int) -> tuple[int, int]:
    """floor(|value| / 10^exponent), and the remainder."""
    top, bottom = abs(value.numerator), value.denominator
    power: int = 10 ** abs(exponent)
    return divmod(top, bottom * power) if exponent > 0 else divmod(top * power, bottom)


def to_decimal(number: Any, digits: int) -> Decimal:
    if isinstance(number, Decimal | float):
        return context(digits).plus(
            Decimal.from_float(number) if isinstance(number, float) else number
        )
    value = to_fraction(number)
    exponent = decade(value) - digits - 3
    truncated, rest = _shifted(value, exponent)
    rounded = round_truncated(truncated, exponent, bool(rest), digits)
    return rounded.copy_negate() if value < 0 else rounded


def decimal_root(square: Fraction, digits: int) -> Decimal:
    exponent = decade(square) // 2 - digits - 3
    truncated, rest = _shifted(square, 2 * exponent)
    root = math.isqrt(truncated)
    return round_truncated(root, exponent, bool(rest) or root * root != truncated, digits)


def scientific(number: Any, digits: int) -> str:
    """All `digits` digits, or "0".

    >>> scientific(Fraction(-2, 3), 4), scientific(0.125, 2)
    ('-6.667e-1', '1.2e-1')
    """
    rounded = to_decimal(number, digits)
    return f"{rounded:.{digits - 1}e}" if rounded else "0"


def show(number: Any, digits: int) -> str:
    """At most `digits` digits, for people. What is undefined shows as a dash.

    >>> show(Fraction(1, 8), 6), show(1e-7 / 3, 3), show(None, 6)
    ('0.125', '3.33e-8', '-')
    """
    if number is None:
        return "-"
    if number != number or abs(number) == math.inf:
        return str(float(number))
    rounded = to_decimal(number, digits)
    if not rounded:
        return "0"
    if not isinstance(number, Fraction) or number == Fraction(rounded):
        rounded = rounded.normalize(EXACT)  # a true value that was cut keeps its trailing zeros
    return f"{rounded:f}" if -5 < rounded.adjusted() < max(digits, 6) else f"{rounded:e}"


@dataclass(frozen=True)
class Rational:
    """How the exact route hands out results: as they are, or correctly rounded if irrational."""

    digits: int
    precision: str = "exact"
    name: str = "exact arithmetic"
    infinity: float = math.inf

    def number(self, value: Exact) -> Fraction:
        return Fraction(value)

    def vector(self, values: Sequence[Exact]) -> list[Exact]:
        return list(values)

    def is_finite(self, x: Exact) -> bool:
        return True

    def root(self, square: Fraction) -> Fraction:
        root = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
        return root if root * root == square else Fraction(decimal_root(square, self.digits))

    def approximation(self, value: Exact) -> Fraction:
        # Dropping the last, unreliable guard digits first lets a true tie be seen as one.
        return Fraction(to_decimal(to_decimal(value, self.digits + GUARD_DIGITS - 5), self.digits))

    def monotonic(self, function: Callable[[Fraction], Any], value: Fraction) -> Any:
        return function(value)


# Extra digits carried by values that only an iteration can give, such as p-values.
GUARD_DIGITS = 25
