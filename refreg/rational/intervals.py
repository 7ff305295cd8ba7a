"""A number that is known only to lie between two Fractions, and the digits that this proves."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from refreg.arithmetic.decimals import Rational, to_decimal
from refreg.regression.solution import InDoubt


@dataclass(frozen=True, eq=False)
class Between:
    """It stands in for a Fraction in a formula. A comparison that it cannot settle raises."""

    low: Fraction
    high: Fraction

    def __add__(self, other: Any) -> "Between":
        low, high = ends(other)
        return Between(self.low + low, self.high + high)

    __radd__ = __add__

    def __neg__(self) -> "Between":
        return Between(-self.high, -self.low)

    def __sub__(self, other: Any) -> "Between":
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> "Between":
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> Any:
        corners = [a * b for a in (self.low, self.high) for b in set(ends(other))]
        return Between(min(corners), max(corners)) if any(corners) else Fraction(0)

    __rmul__ = __mul__

    def __pow__(self, exponent: int) -> Any:
        assert exponent == 2
        return self * self

    def __truediv__(self, other: Any) -> Any:
        return self * (1 / (other if isinstance(other, Between) else Fraction(other)))

    def __rtruediv__(self, other: Any) -> Any:
        self.sign()
        return Between(1 / self.high, 1 / self.low) * other

    def sign(self) -> int:
        if self.low <= 0 <= self.high:
            raise InDoubt
        return 1 if self.low > 0 else -1

    def __bool__(self) -> bool:
        return bool(self.sign())

    def __lt__(self, other: Any) -> bool:
        return self.__sub__(other).sign() < 0

    def __gt__(self, other: Any) -> bool:
        return self.__sub__(other).sign() > 0

    def __eq__(self, other: object) -> bool:
        return not self - other

    __le__, __ge__ = __lt__, __gt__


def ends(value: Any) -> tuple[Fraction, Fraction]:
    return (value.low, value.high) if isinstance(value, Between) else (value, value)


def around(centre: Fraction, radius: Fraction) -> Any:
    return Between(centre - radius, centre + radius) if radius else centre


class Proven(Rational):
    """Hands out only what both ends round to."""

    def _agreed(self, rounded: Callable[[Any], Any], value: Any) -> Fraction:
        found = {Fraction(to_decimal(rounded(end), self.digits)) for end in set(ends(value))}
        if len(found) > 1:
            raise InDoubt
        return found.pop()

    def number(self, value: Any) -> Fraction:
        return self._agreed(super().number, value)

    def root(self, square: Any) -> Fraction:
        if ends(square)[0] < 0:
            raise InDoubt
        return self._agreed(super().root, square)

    def approximation(self, value: Any) -> Fraction:
        return self._agreed(super().approximation, value)

    def monotonic(self, function: Callable[[Fraction], Any], value: Any) -> Any:
        if ends(value)[0] < 0:
            raise InDoubt
        found = sorted(Fraction(function(end)) for end in set(ends(value)))
        return Between(*found) if len(found) > 1 else found[0]
