"""Numbers with a radius, to carry a tolerance through the formula of a derived statistic."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from refreg.arithmetic.decimals import to_decimal
from refreg.tolerances.precision import BOUND_DIGITS


def real(value: Any) -> Decimal:
    return to_decimal(value, BOUND_DIGITS)


def total(terms: Iterable[Decimal]) -> Decimal:
    return sum(terms, Decimal(0))


class Unbounded(ArithmeticError):
    """A divisor may be zero, so no tolerance holds."""


@dataclass(frozen=True)
class Ball:
    centre: Decimal
    radius: Decimal = Decimal(0)

    @property
    def low(self) -> Decimal:
        return self.centre - self.radius

    @property
    def high(self) -> Decimal:
        return self.centre + self.radius

    def __add__(self, other: "Operand") -> "Ball":
        other = _ball(other)
        return Ball(self.centre + other.centre, self.radius + other.radius)

    def __sub__(self, other: "Operand") -> "Ball":
        other = _ball(other)
        return Ball(self.centre - other.centre, self.radius + other.radius)

    def __mul__(self, other: "Operand") -> "Ball":
        other = _ball(other)
        radius = abs(self.centre) * other.radius + self.radius * (abs(other.centre) + other.radius)
        return Ball(self.centre * other.centre, radius)

    def __truediv__(self, other: "Operand") -> "Ball":
        other = _ball(other)
        if abs(other.centre) <= 2 * other.radius:
            raise Unbounded
        centre = self.centre / other.centre
        return Ball(
            centre, (self.radius + abs(centre) * other.radius) / (abs(other.centre) - other.radius)
        )

    def squared(self) -> "Ball":
        return self * self

    def sqrt(self) -> "Ball":
        root = max(self.centre, Decimal(0)).sqrt()
        if self.low <= 0:
            return Ball(root, max(root, self.radius.sqrt()))
        return Ball(root, self.radius / (root + self.low.sqrt()))


Operand = Ball | Decimal | int


def _ball(value: Operand) -> Ball:
    return value if isinstance(value, Ball) else Ball(Decimal(value))


Recipes = dict[str, Callable[[], Any]]


def bounded(recipe: Callable[[], Any]) -> Any:
    """The recipe's balls, or None if no tolerance holds."""
    try:
        return recipe()
    except Unbounded:
        return None
