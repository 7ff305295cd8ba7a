"""What a user's number means: exactly what it is, whatever its type."""

import math
import operator
import re
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError

Exact = float | int | Decimal | Fraction

_DECIMAL = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?", re.ASCII | re.IGNORECASE)
_HEX = re.compile(r"([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?", re.I)
_RATIO = re.compile(r"([+-]?\d+)/(0*[1-9]\d*)", re.ASCII)
_NOT_FINITE = re.compile(r"[+-]?(?:s?nan|inf|infinity)", re.IGNORECASE)
_BINARY_EXPONENT = math.ceil(limits.EXPONENT * 3.322) + 4


def is_numeral(text: str) -> bool:
    """Whether the text is spelled as a decimal or hexadecimal number."""
    return bool(_DECIMAL.fullmatch(text) or _HEX.fullmatch(text))


def exact_value(value: Any) -> Exact:
    """The finite value that a float, string, Decimal, Fraction, integer or mpf stands for.

    >>> exact_value("1.5D+2"), exact_value("0x1.8p-1")
    (Decimal('1.5E+2'), Fraction(3, 4))
    """
    if isinstance(value, float):
        if not math.isfinite(value):
            raise _not_finite(value)
        return float(value)
    if isinstance(value, str):
        return _parse(value.strip())
    if isinstance(value, Decimal):
        return _bounded_decimal(value)
    if hasattr(value, "_mpf_"):
        sign, mantissa, exponent, _ = value._mpf_
        if not mantissa and exponent:
            raise _not_finite(value)
        return _dyadic(-int(mantissa) if sign else int(mantissa), int(exponent))
    if getattr(value, "shape", None) == () and hasattr(value, "item"):
        value = value.item() if value.dtype.kind not in "mM" else None  # NumPy, but no dates
        if isinstance(value, float | str):
            return exact_value(value)
    if hasattr(type(value), "__index__") and not hasattr(value, "shape"):
        return _bounded_ratio(operator.index(value), 1).numerator
    if hasattr(value, "as_integer_ratio"):
        try:
            return _bounded_ratio(*map(int, value.as_integer_ratio()))
        except LimitError:
            raise
        except (ValueError, OverflowError):
            raise _not_finite(value) from None
    raise InputError(f"{quoted(value)} is not a real number")


def _parse(text: str) -> Exact:
    if len(text) > limits.CELL_LENGTH:
        raise LimitError(f"a number may have at most {limits.CELL_LENGTH:,} characters")
    if _DECIMAL.fullmatch(text):
        try:
            return _bounded_decimal(Decimal(text.lower().replace("d", "e")))
        except InvalidOperation:
            raise _out_of_range() from None
    if match := _HEX.fullmatch(text):
        sign, whole, fraction, exponent = match.groups("")
        return _dyadic(
            int(sign + whole + fraction, 16), int(Decimal(exponent or 0)) - 4 * len(fraction)
        )
    if match := _RATIO.fullmatch(text):
        return _bounded_ratio(int(Decimal(match[1])), int(Decimal(match[2])))
    if _NOT_FINITE.fullmatch(text):
        raise _not_finite(text)
    raise InputError(f"{quoted(text)} is not a number")


def _bounded_decimal(value: Decimal) -> Decimal:
    if not value.is_finite():
        raise _not_finite(value)
    if abs(value.adjusted()) > limits.EXPONENT:
        if value:
            raise _out_of_range()
        return Decimal(0)
    if len(value.as_tuple().digits) > limits.CELL_LENGTH:
        raise LimitError(f"a number may have at most {limits.CELL_LENGTH:,} digits")
    return value


def _bounded_ratio(numerator: int, denominator: int) -> Fraction:
    if numerator and abs(numerator.bit_length() - denominator.bit_length()) > _BINARY_EXPONENT:
        raise _out_of_range()
    return Fraction(numerator, denominator)


def _dyadic(mantissa: int, exponent: int) -> Fraction:
    if not mantissa:
        return Fraction(0)
    if abs(exponent + mantissa.bit_length()) > _BINARY_EXPONENT:
        raise _out_of_range()
    return times_power_of_two(Fraction(mantissa), exponent)


def times_power_of_two(value: Fraction, exponent: int) -> Fraction:
    return value * (1 << exponent) if exponent >= 0 else value / (1 << -exponent)


def _not_finite(value: object) -> InputError:
    kind = "NaN" if "nan" in str(value).lower() else "infinity"
    return InputError(f"{kind} is not a finite number")


def _out_of_range() -> LimitError:
    return LimitError(
        f"the exponent is past the limit, 1e-{limits.EXPONENT} to 1e{limits.EXPONENT}"
    )
