"""IEEE binary64: Python's own floats."""

import math
from collections.abc import Sequence
from operator import mul

from refreg.arithmetic.base import Arithmetic, Number, Vector
from refreg.arithmetic.values import Exact


def saturating_ldexp(x: float, exponent: int) -> float:
    try:
        return math.ldexp(x, exponent)
    except OverflowError:
        return math.copysign(math.inf, x)


class Double(Arithmetic):
    infinity = math.inf

    def __init__(self) -> None:
        super().__init__("double", bits=53, max_exponent=1024)

    def is_finite(self, x: Number) -> bool:
        return math.isfinite(x)

    def compose(self, mantissa: int, exponent: int) -> Number:
        return saturating_ldexp(mantissa, exponent)

    def exponent(self, x: Number) -> int:
        return math.frexp(x)[1]

    ldexp = staticmethod(saturating_ldexp)

    def split(self, x: Number) -> tuple[Number, int]:
        return math.frexp(x)

    def sqrt(self, x: Number) -> Number:
        return math.sqrt(x)

    def number(self, value: Exact) -> Number:
        try:
            return float(value)  # correctly rounded for each of the exact types
        except OverflowError:
            return math.inf if value > 0 else -math.inf

    def vector(self, values: Sequence[Exact]) -> Vector:
        try:
            return list(map(float, values))
        except OverflowError:
            return super().vector(values)

    def dot(self, x: Vector, y: Vector) -> Number:
        try:
            return math.fsum(map(mul, x, y))
        except (OverflowError, ValueError):  # fsum raises where IEEE gives infinity or NaN
            return super().dot(x, y)

    def norm(self, x: Vector) -> Number:
        return math.hypot(*x)

    def shift(self, x: Vector, exponent: int) -> Vector:
        if abs(exponent) > 1022:
            return super().shift(x, exponent)
        factor = math.ldexp(1.0, exponent)
        return [factor * a for a in x]

    def normalize_each(self, x: Vector, exponents: Sequence[int]) -> tuple[Vector, int]:
        top = max([math.frexp(a)[1] + e for a, e in zip(x, exponents) if a], default=0)
        return [math.ldexp(a, e - top) for a, e in zip(x, exponents)], top
