"""mpmath at any precision, in a private context. `mpmath.mp` is never touched.

The kernels read an mpf's parts, (sign, mantissa, exponent, bit count), work on the integers exactly
and round once. That is more accurate than rounding each product, and several times as fast.
"""

from collections.abc import Iterable, Sequence
from itertools import repeat
from operator import mul
from typing import Any

import mpmath
from mpmath.libmp import MPZ, mpf_shift

from refreg import arithmetic
from refreg.arithmetic.base import Arithmetic, Number, Vector
from refreg.arithmetic.values import Exact
from refreg.pickles import record, restore

_SPARE_BITS = 32


class Multiple(Arithmetic):
    def __init__(self, digits: int) -> None:
        self._context = mpmath.MPContext()
        self._context.dps = digits
        self._make = self._context.make_mpf
        # Left alone, mpmath 1.3 cannot pickle these numbers, and 1.4 rounds them to the global
        # precision on pickle and copy. The class belongs to this context, so it is ours to mend.
        self._context.mpf.__reduce_ex__ = lambda x, _: record(
            "mpf", {"digits": digits, "parts": tuple(map(int, x._mpf_))}
        )
        self._context.mpf.__copy__ = self._context.mpf.__deepcopy__ = lambda x, *_: x
        super().__init__(digits, self._context.prec, max_exponent=None)

    @property
    def infinity(self) -> Number:
        return self._context.inf

    def is_finite(self, x: Number) -> bool:
        _, mantissa, exponent, _ = x._mpf_
        return bool(mantissa or not exponent)

    def vector(self, values: Sequence[Exact]) -> Vector:
        if not all(isinstance(x, float) for x in values):
            return super().vector(values)
        ratios = (x.as_integer_ratio() for x in values)
        return self._rounded([(top, 1 - bottom.bit_length()) for top, bottom in ratios])

    def compose(self, mantissa: int, exponent: int) -> Number:
        return self._rounded([(mantissa, exponent)])[0]

    def _rounded(self, exact: Iterable[tuple[int, int]]) -> Vector:
        """Each mantissa·2^exponent, as mpmath would round it but without a call for each."""
        bits, new, mpf, result = self.bits, object.__new__, self._context.mpf, []
        for size, exponent in exact:
            sign = 0
            if size < 0:
                sign, size = 1, -size
            if (extra := size.bit_length() - bits) > 0:
                halves = size >> extra - 1  # with the first of the bits that go
                rounds_up = halves & 1 and (halves & 2 or halves << extra - 1 != size)
                size, exponent = (halves >> 1) + 1 if rounds_up else halves >> 1, exponent + extra
            if not size:
                exponent = 0
            elif not size & 1:  # mpmath's mantissas are odd
                zeros = (size & -size).bit_length() - 1
                size, exponent = size >> zeros, exponent + zeros
            number = new(mpf)
            number._mpf_ = sign, size if MPZ is int else MPZ(size), exponent, size.bit_length()
            result.append(number)
        return result

    def from_parts(self, sign: int, mantissa: int, exponent: int, bit_count: int) -> Number:
        return self._make((sign, MPZ(mantissa), exponent, bit_count))

    def exponent(self, x: Number) -> int:
        _, _, exponent, bit_count = x._mpf_
        return int(exponent + bit_count)

    def normalize(self, x: Vector) -> tuple[Vector, int]:
        """The range has no end, so nothing needs scaling."""
        return list(x), 0

    def ldexp(self, x: Number, exponent: int) -> Number:
        return self._make(mpf_shift(x._mpf_, exponent))

    def sqrt(self, x: Number) -> Number:
        return self._context.sqrt(x)

    def dot(self, x: Vector, y: Vector) -> Number:
        total, lowest = 0, 0  # the sum so far is total·2^lowest
        for p, q in zip(x, y):
            p_sign, p_mantissa, p_exponent, _ = p._mpf_
            q_sign, q_mantissa, q_exponent, _ = q._mpf_
            gap = p_exponent + q_exponent - lowest
            if gap < 0:
                total, lowest, gap = total << -gap, lowest + gap, 0
            if p_sign == q_sign:
                total += p_mantissa * q_mantissa << gap
            else:
                total -= p_mantissa * q_mantissa << gap
        return self.compose(total, lowest)

    def norm(self, x: Vector) -> Number:
        return self.sqrt(self.dot(x, x))

    def axpy(self, a: Number, x: Vector, y: Vector) -> Vector:
        (factor, a_exponent), sums = _parts(a), []
        factors = factor, -factor  # by the sign of an entry
        for p, q in zip(x, y):
            p_sign, p_mantissa, p_exponent, _ = p._mpf_
            q_sign, addend, exponent, _ = q._mpf_
            product = factors[p_sign] * p_mantissa
            if (gap := a_exponent + p_exponent - exponent) < 0:
                addend, exponent = addend << -gap, exponent + gap
            else:
                product <<= gap
            sums.append((product - addend if q_sign else product + addend, exponent))
        return self._rounded(sums)

    def divide(self, x: Vector, a: Number) -> Vector:
        """By a reciprocal with spare bits, which is as good as a division each."""
        mantissa, exponent = _parts(a)
        shift = self.bits + _SPARE_BITS + mantissa.bit_length()
        reciprocal, exponent = (1 << shift) // mantissa, exponent + shift
        return self._rounded([(m * reciprocal, e - exponent) for m, e in map(_parts, x)])

    def rotate(self, c: Number, s: Number, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        # c and s over one power of two, and then each pair of entries over one.
        c_whole, s_whole, exponent = _aligned(c, s)
        pairs = list(map(_aligned, x, y))
        return (
            self._rounded([(c_whole * p + s_whole * q, exponent + e) for p, q, e in pairs]),
            self._rounded([(c_whole * q - s_whole * p, exponent + e) for p, q, e in pairs]),
        )

    # Making an mpf costs more than the arithmetic in it. So a vector goes through all its
    # reflections as whole multiples of one unit, which lies well under the rounding of its largest
    # entry. That errs in proportion to the vector's length, as any reflection may.

    def mirror(self, row: int, v: Vector, tau: Number) -> Any:
        unit = -self.bits - _SPARE_BITS
        return row, _multiples(v, unit), _multiples([tau], unit)[0]

    def reflect(self, mirrors: Sequence[Any], x: Vector) -> Vector:
        if not mirrors or not any(x):
            return list(x)
        places = self.bits + _SPARE_BITS
        unit = max(map(self.exponent, filter(None, x))) - places
        whole = _multiples(x, unit)
        for row, v, tau in mirrors:
            a = tau * sum(map(mul, v, whole[row:])) >> 2 * places
            whole[row:] = [q - (a * p >> places) for p, q in zip(v, whole[row:])]
        return self._rounded(zip(whole, repeat(unit)))


def _multiples(x: Vector, unit: int) -> list[int]:
    """How many times 2^unit goes into each entry."""
    return [m << e - unit if e >= unit else m >> unit - e for m, e in map(_parts, x)]


def _parts(x: Number) -> tuple[int, int]:
    """The mantissa with its sign, and the exponent."""
    sign, mantissa, exponent, _ = x._mpf_
    return -mantissa if sign else mantissa, exponent


def _aligned(x: Number, y: Number) -> tuple[int, int, int]:
    """Two mantissas, and the exponent that they share."""
    (p, p_exponent), (q, q_exponent) = _parts(x), _parts(y)
    gap = p_exponent - q_exponent
    return (p, q << -gap, p_exponent) if gap < 0 else (p << gap, q, q_exponent)


# The first releases' pickles name these two.


def _restore(digits: int, *parts: int) -> Number:
    return restore(1, "mpf", {"digits": digits, "parts": parts})


with_digits = arithmetic.with_digits
