"""mpmath at any precision, in a private context. `mpmath.mp` is never touched.

The kernels read an mpf's parts, (sign, mantissa, exponent, bit count), work on the integers exactly
and round once. That is more accurate than rounding each product, and several times as fast.
"""

from collections.abc import Sequence

import mpmath
from mpmath.libmp import MPZ, mpf_shift

from refreg import arithmetic
from refreg.arithmetic.base import Arithmetic, Number, Vector
from refreg.arithmetic.values import Exact
from refreg.pickles import record, restore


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
        def from_float(x: float) -> Number:
            top, bottom = x.as_integer_ratio()
            return self.compose(top, 1 - bottom.bit_length())

        return [from_float(x) if isinstance(x, float) else self.number(x) for x in values]

    def compose(self, mantissa: int, exponent: int) -> Number:
        """It also rounds a mantissa that is too long, as mpmath would but with fewer calls."""
        size = abs(mantissa)
        if (extra := size.bit_length() - self.bits) > 0:
            # Adding just under a half, and one more if the part that stays is odd, sends ties to
            # even.
            size = (size + (1 << extra - 1) - 1 + (size >> extra & 1)) >> extra
            exponent += extra
        if not size & 1:  # mpmath's mantissas are odd
            if not size:
                return self._context.zero
            zeros = (size & -size).bit_length() - 1
            size, exponent = size >> zeros, exponent + zeros
        return self._make((1 if mantissa < 0 else 0, MPZ(size), exponent, size.bit_length()))

    def from_parts(self, sign: int, mantissa: int, exponent: int, bit_count: int) -> Number:
        return self._make((sign, MPZ(mantissa), exponent, bit_count))

    def exponent(self, x: Number) -> int:
        _, _, exponent, bit_count = x._mpf_
        return int(exponent + bit_count)

    def normalize(self, x: Vector) -> tuple[Vector, int]:
        exponent = max(map(self.exponent, filter(None, x)), default=0)
        return self.shift(x, -exponent), exponent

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
        a_mantissa, a_exponent = _parts(a)
        compose, result = self.compose, []
        for p, q in zip(x, y):
            p_sign, p_mantissa, p_exponent, _ = p._mpf_
            q_sign, addend, q_exponent, _ = q._mpf_
            product = a_mantissa * (-p_mantissa if p_sign else p_mantissa)
            if q_sign:
                addend = -addend
            gap = a_exponent + p_exponent - q_exponent
            if gap < 0:
                result.append(compose(product + (addend << -gap), q_exponent + gap))
            else:
                result.append(compose((product << gap) + addend, q_exponent))
        return result

    def divide(self, x: Vector, a: Number) -> Vector:
        """By a reciprocal of twice the length, which is as good as a division each."""
        mantissa, exponent = _parts(a)
        shift = 2 * self.bits + mantissa.bit_length()
        reciprocal, exponent = (1 << shift) // mantissa, exponent + shift
        return [self.compose(m * reciprocal, e - exponent) for m, e in map(_parts, x)]

    def rotate(self, c: Number, s: Number, x: Vector, y: Vector) -> tuple[Vector, Vector]:
        # c and s over one power of two, and then each pair of entries over one.
        c_whole, s_whole, exponent = _aligned(c, s)
        compose, upper, lower = self.compose, [], []
        for p, q, own in map(_aligned, x, y):
            upper.append(compose(c_whole * p + s_whole * q, exponent + own))
            lower.append(compose(c_whole * q - s_whole * p, exponent + own))
        return upper, lower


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
