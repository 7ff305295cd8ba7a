"""Formats shorter than a double, rounded after every operation.

An operation is done in doubles and then rounded to the format. For + - * / and sqrt that equals
rounding once, because a double has more than twice the bits. As in IEEE 754, a result that is too
large becomes infinite, and a tiny one loses bits gradually through the subnormals.
"""

import math
from collections.abc import Callable
from typing import Any, ClassVar, Self

from refreg.arithmetic.base import Arithmetic, Number
from refreg.arithmetic.double import saturating_ldexp


def _then_round(operation: Callable[..., float]) -> Any:
    def method(self: "ShortFloat", *other: float) -> Any:
        result = operation(self, *other)
        return result if result is NotImplemented else self.nearest(result)

    return method


class ShortFloat(float):
    """A float whose arithmetic stays inside a short format."""

    __slots__ = ()
    bits: ClassVar[int]
    max_exponent: ClassVar[int]

    @classmethod
    def nearest(cls, x: float) -> Self:
        if x and math.isfinite(x):
            last_place = max(math.frexp(x)[1], 3 - cls.max_exponent) - cls.bits
            size = saturating_ldexp(round(math.ldexp(abs(x), -last_place)), last_place)
            x = math.copysign(size if size < 2.0**cls.max_exponent else math.inf, x)
        return cls(x)

    __add__, __radd__ = _then_round(float.__add__), _then_round(float.__radd__)
    __sub__, __rsub__ = _then_round(float.__sub__), _then_round(float.__rsub__)
    __mul__, __rmul__ = _then_round(float.__mul__), _then_round(float.__rmul__)
    __truediv__, __rtruediv__ = _then_round(float.__truediv__), _then_round(float.__rtruediv__)

    def __neg__(self) -> Self:
        return type(self)(-float(self))

    def __abs__(self) -> Self:
        return type(self)(math.fabs(self))


class Single(ShortFloat):
    __slots__ = ()
    bits, max_exponent = 24, 128


class Half(ShortFloat):
    __slots__ = ()
    bits, max_exponent = 11, 16


class Bfloat16(ShortFloat):
    __slots__ = ()
    bits, max_exponent = 8, 128


SHORT_FORMATS = {"single": Single, "half": Half, "bfloat16": Bfloat16}


class Short(Arithmetic):
    def __init__(self, name: str) -> None:
        self._type = SHORT_FORMATS[name]
        super().__init__(name, self._type.bits, self._type.max_exponent)

    @property
    def infinity(self) -> Number:
        return self._type(math.inf)

    def compose(self, mantissa: int, exponent: int) -> Number:
        return self.ldexp(mantissa, exponent)

    def exponent(self, x: Number) -> int:
        return math.frexp(x)[1]

    def ldexp(self, x: Number, exponent: int) -> Number:
        return self._type.nearest(saturating_ldexp(x, exponent))

    def sqrt(self, x: Number) -> Number:
        return self._type.nearest(math.sqrt(x))
