"""Number types: doubles, mpmath at any precision, and short formats."""

import math
from functools import cache

from refreg import limits
from refreg.arithmetic.base import Arithmetic, Columns, Number, Rounding, Vector
from refreg.arithmetic.double import Double
from refreg.arithmetic.inputs import read_integer
from refreg.arithmetic.short import SHORT_FORMATS, Short
from refreg.display import quoted
from refreg.errors import InputError, LimitError

__all__ = [
    "Arithmetic",
    "Columns",
    "Number",
    "Precision",
    "Rounding",
    "Vector",
    "arithmetic_for",
    "read_digits",
    "with_bits",
    "with_digits",
]

Precision = str | int

_NAMED: dict[str, Arithmetic] = {"double": Double()} | {name: Short(name) for name in SHORT_FORMATS}


def read_digits(value: object, name: str) -> int:
    digits = read_integer(value, name)
    if digits < 1:
        raise InputError(f"{name} must be at least 1 digit, not {quoted(digits)}")
    if digits > limits.DIGITS:
        raise LimitError(f"{name} is {quoted(digits)} digits; the limit is {limits.DIGITS:,}")
    return digits


@cache
def with_digits(digits: int) -> Arithmetic:
    from refreg.arithmetic.multiple import Multiple  # mpmath loads only when it is used

    return Multiple(digits)


def with_bits(bits: int) -> Arithmetic:
    """At least so many, in a round number of digits."""
    return with_digits(10 * math.ceil(bits * math.log10(2) / 10))


def arithmetic_for(precision: Precision) -> Arithmetic:
    if not isinstance(precision, str):
        return with_digits(read_digits(precision, "precision"))
    if precision not in _NAMED:
        raise InputError(
            f"precision must be a count of digits or one of {', '.join(_NAMED)}, "
            f"not {quoted(precision)}"
        )
    return _NAMED[precision]
