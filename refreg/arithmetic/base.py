"""What an algorithm may ask of a number type.

A type supplies conversion, `sqrt` and scaling by powers of two, and its numbers supply + - * / and
comparison. The vector kernels here then serve it; a type overrides one only to be faster.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol

from refreg.arithmetic.decimals import to_fraction
from refreg.arithmetic.values import Exact
from refreg.errors import NumericalError

Number = Any
Vector = list[Number]
Columns = list[Vector]  # a matrix, stored by columns


# A number that was rounded leaves this many of its last bits zero only once in 32 times.
_LAST_BITS = 5


class Rounding(Protocol):
    """Turns an exactly known value into a result."""

    @property
    def precision(self) -> str | int: ...

    @property
    def name(self) -> str: ...

    @property
    def digits(self) -> int:
        """Enough decimal digits to tell any two results apart."""

    @property
    def infinity(self) -> Number: ...

    def number(self, value: Exact) -> Number: ...

    def vector(self, values: Sequence[Exact]) -> Vector: ...

    def is_finite(self, x: Number) -> bool: ...

    def root(self, square: Fraction) -> Number: ...

    def approximation(self, value: Exact) -> Number:
        """The result for a value that is known only to some guard digits."""

    def monotonic(self, function: Callable[[Fraction], Any], value: Fraction) -> Any:
        """function(value). A rounding that works on intervals applies it to both ends."""


class Arithmetic(ABC):
    """Binary floating point with `bits` significant bits, rounding to nearest, ties to even."""

    def __init__(self, precision: str | int, bits: int, max_exponent: int | None) -> None:
        """Finite numbers are below 2^max_exponent. None means that the range has no end."""
        self.precision = precision
        self.name = (
            f"{precision} precision" if isinstance(precision, str) else f"{precision} digits"
        )
        self.bits = bits
        self.digits = bits * 30103 // 100_000 + 2
        self.least_exponent = None if max_exponent is None else 3 - max_exponent - bits
        # Entries can be scaled up to 2^ceiling and still leave room for the norm of a matrix.
        self.ceiling = 0 if max_exponent is None else max(max_exponent - 24, max_exponent // 2)
        self.zero, self.one = self.compose(0, 0), self.compose(1, 0)
        self.unit_roundoff = self.compose(1, -bits)
        # Both are 0 where the range has no end.
        self.largest = (
            self.zero
            if max_exponent is None
            else self.compose((1 << bits) - 1, max_exponent - bits)
        )
        self.smallest = (
            self.zero if self.least_exponent is None else self.compose(1, self.least_exponent)
        )

    @abstractmethod
    def compose(self, mantissa: int, exponent: int) -> Number:
        """mantissa·2^exponent, where the mantissa fits. Infinite if that is too large."""

    @abstractmethod
    def exponent(self, x: Number) -> int:
        """The e with 2^(e-1) <= |x| < 2^e, or 0 for 0."""

    @abstractmethod
    def ldexp(self, x: Number, exponent: int) -> Number:
        """x·2^exponent."""

    @abstractmethod
    def sqrt(self, x: Number) -> Number: ...

    @property
    @abstractmethod
    def infinity(self) -> Number: ...

    @cached_property
    def root_roundoff(self) -> Fraction:
        """√u as this arithmetic rounds it: the relative error that leaves half the digits."""
        return self.exact(self.sqrt(self.unit_roundoff))

    def is_finite(self, x: Number) -> bool:
        return bool(abs(x) < self.infinity)

    def number(self, value: Exact) -> Number:
        """The value, rounded once."""
        # Before mpmath 1.4 an mpf cannot give its ratio.
        top, bottom = (to_fraction(value) if hasattr(value, "_mpf_") else value).as_integer_ratio()
        exponent = top.bit_length() - bottom.bit_length()
        exponent += (abs(top) << max(-exponent, 0)) >= (bottom << max(exponent, 0))
        last_place = exponent - self.bits
        if self.least_exponent is not None:
            last_place = max(last_place, self.least_exponent)
        top, bottom = top << max(-last_place, 0), bottom << max(last_place, 0)
        mantissa, rest = divmod(top, bottom)
        rounds_up = 2 * rest > bottom or (2 * rest == bottom and mantissa % 2 == 1)
        return self.compose(mantissa + rounds_up, last_place)

    def approximation(self, value: Exact) -> Number:
        return self.number(value)

    def monotonic(self, function: Callable[[Fraction], Any], value: Fraction) -> Any:
        return function(value)

    def root(self, square: Fraction) -> Number:
        """The square root of an exact value, rounded once."""
        top, bottom = square.as_integer_ratio()
        shift = max(0, self.bits + 3 - (top.bit_length() - bottom.bit_length()) // 2)
        root = math.isqrt((top << 2 * shift) // bottom)
        inexact = root * root * bottom != top << 2 * shift  # a sticky bit, below those that count
        return self.number(Fraction(2 * root + inexact, 2 << shift))

    def exact(self, x: Number, exponent: int = 0) -> Fraction:
        """x·2^exponent, with no rounding and no limit of range."""
        if not self.is_finite(x):
            raise NumericalError(f"a result overflows in {self.name}: use a higher precision")
        top, bottom = (x if isinstance(x, float) else to_fraction(x)).as_integer_ratio()
        return Fraction(top << max(exponent, 0), bottom << max(-exponent, 0))

    def scaled_dot(self, x: Vector, y: Vector, exponent: int = 0) -> Fraction:
        """xᵀy·2^exponent, rounded as `dot` rounds, but with no limit of range."""
        (x, x_exponent), (y, y_exponent) = self.normalize(x), self.normalize(y)
        return self.exact(self.dot(x, y), exponent + x_exponent + y_exponent)

    def vector(self, values: Sequence[Exact]) -> Vector:
        return [self.number(value) for value in values]

    def widened(self, x: Sequence[Number]) -> Vector:
        """Numbers of this arithmetic or of any other, all in this."""
        is_own = set(map(type, x)) <= {type(self.one)}
        return list(x) if is_own else self.vector(x)

    def input_error(self, x: Sequence[Number]) -> Fraction:
        """The share by which inputs may have been rounded: 0 if none needs the last bits, or u."""
        tops = (to_fraction(a).numerator for a in x if a)
        lengths = (top.bit_length() - (top & -top).bit_length() + 1 for top in tops)
        is_rounded = any(length > self.bits - _LAST_BITS for length in lengths)
        return Fraction(is_rounded, 1 << self.bits)

    def zeros(self, count: int) -> Vector:
        return [self.zero] * count

    def unit_vector(self, count: int, k: int) -> Vector:
        return [self.one if i == k else self.zero for i in range(count)]

    def dot(self, x: Vector, y: Vector) -> Number:
        """xᵀy. Summing in pairs keeps the error from growing with the length."""
        terms = [a * b for a, b in zip(x, y)]
        while len(terms) > 1:
            odd_one = terms[-1:] if len(terms) % 2 else []
            terms = [a + b for a, b in zip(terms[::2], terms[1::2])] + odd_one
        return terms[0] if terms else self.zero

    def norm(self, x: Vector) -> Number:
        """‖x‖₂, with no overflow or underflow in the squares."""
        scaled, exponent = self.normalize(x)
        return self.ldexp(self.sqrt(self.dot(scaled, scaled)), exponent)

    def axpy(self, a: Number, x: Vector, y: Vector) -> Vector:
        """a·x + y."""
        return [a * p + q for p, q in zip(x, y)]

    def divide(self, x: Vector, a: Number) -> Vector:
        """x/a."""
        return [p / a for p in x]

    def rotate(self, c: Number, s: Number, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        """c·x + s·y and c·y - s·x."""
        return [c * p + s * q for p, q in zip(x, y)], [c * q - s * p for p, q in zip(x, y)]

    def mirror(self, row: int, v: Vector, tau: Number) -> Any:
        """I - τvvᵀ from `row` down, where no |vᵢ| is over 1, as `reflect` takes it."""
        return row, v, tau

    def reflect(self, mirrors: Sequence[Any], x: Vector) -> Vector:
        """x after each reflection in turn: x ← x - τ(vᵀx)v."""
        x = list(x)
        for row, v, tau in mirrors:
            tail = x[row:]
            x[row:] = self.axpy(-tau * self.dot(v, tail), v, tail)
        return x

    def shift(self, x: Vector, exponent: int) -> Vector:
        """x·2^exponent."""
        return [self.ldexp(a, exponent) for a in x]

    def normalize(self, x: Vector) -> tuple[Vector, int]:
        """v and e with x = v·2^e. Where the range has an end, the largest |vᵢ| is in [½, 1)."""
        exponent = self.exponent(max(map(abs, x), default=self.zero))
        return self.shift(x, -exponent), exponent

    def split(self, x: Number) -> tuple[Number, int]:
        """`normalize` for one number."""
        (scaled,), exponent = self.normalize([x])
        return scaled, exponent

    def normalize_columns(self, columns: Columns) -> tuple[Columns, list[int]]:
        """`normalize` for each column on its own."""
        pairs = [self.normalize(column) for column in columns]
        return [column for column, _ in pairs], [exponent for _, exponent in pairs]

    def normalize_each(self, x: Vector, exponents: Sequence[int]) -> tuple[Vector, int]:
        """`normalize` for the entries xᵢ·2^exponentsᵢ, which may be out of range themselves."""
        top = max((self.exponent(a) + e for a, e in zip(x, exponents) if a), default=0)
        return [self.ldexp(a, e - top) for a, e in zip(x, exponents)], top
