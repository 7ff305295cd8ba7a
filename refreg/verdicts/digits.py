"""Counts correct digits."""

import math
from decimal import Decimal

from refreg.arithmetic.decimals import context

_ROUGH = context(8)


def most_digits(bits: int) -> float:
    """All that a format can hold: 15.95 for binary64."""
    return bits * math.log10(2)


def correct_digits(error: Decimal, size: Decimal, most: float) -> float:
    """-log10 of the relative error, kept between 0 and `most`."""
    if not error:
        return most
    if not size or not error.is_finite():
        return 0.0
    ratio = float(_ROUGH.divide(error, size).copy_abs())
    digits = -math.log10(ratio) if 0 < ratio < math.inf else size.adjusted() - error.adjusted()
    return min(max(0.0, digits), most)


def show_digits(digits: float | None) -> str:
    """Rounded down, so that it never claims more than was measured."""
    return "-" if digits is None else f"{math.floor(10 * digits) / 10:.1f}"
