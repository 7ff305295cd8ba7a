"""A true answer, with the balls that a stable solver stays within."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from typing import Any

from refreg.complexes import to_complex, to_real
from refreg.tolerances.balls import Ball, Recipes
from refreg.tolerances.formats import Format, K

DIGITS = 40  # of a stored true value


@dataclass
class Truth:
    """One acceptable answer to a case, from the exact route."""

    values: Mapping[str, Any]  # Fractions, in nested lists; None where undefined
    balls: Callable[[bool], Recipes]  # for the columnwise grade, or with True for the normwise one
    counts: Mapping[str, Any] = field(default_factory=dict)  # what must match exactly
    may_refuse: bool = False
    undefined: Sequence[str] = ()  # outputs for which any finite number is wrong
    noise: Sequence[str] = ()  # outputs that are 0/0, for which a finite number is only noise


def truths_by(
    route: Callable[..., list[Truth]], number_format: Format, given: Mapping[str, Any]
) -> list[Truth]:
    """Each route is for real input. A complex problem goes as the real one of twice its size."""
    if not number_format.is_complex:
        return route(number_format, **given)
    (real,) = route(number_format, **to_real(given))

    def halved(name: str, recipe: Callable[[], Any]) -> Any:
        return to_complex({name: recipe()})[name]

    def balls(normwise: bool) -> Recipes:
        return {name: partial(halved, name, made) for name, made in real.balls(normwise).items()}

    values, counts = to_complex(real.values), to_complex(real.counts)
    return [replace(real, values=values, balls=balls, counts=counts)]


@dataclass(frozen=True)
class Bound:
    """One true number, and what a stable solver may give for it."""

    value: Decimal | None  # None where it is undefined
    tolerance: Decimal | None = None  # None where none holds
    normwise: Callable[[], Decimal | None] = lambda: None  # seldom needed, and costly
    within: tuple[Decimal, Decimal] | None = None  # what still holds without a tolerance


class Untestable(Exception):
    """The tolerance would let every coefficient be wrong in its first digit."""


def fixes_a_digit(tolerance: Decimal, value: Decimal) -> bool:
    """Whether a number within this tolerance of the value has its first digit right."""
    return 10 * tolerance < abs(value)


def allowed_error(ball: Ball, number_format: Format) -> Decimal:
    """The radius, with room for the result's own rounding."""
    if not ball.centre and not ball.radius:
        return Decimal(0)
    return ball.radius + abs(ball.centre) / (1 << number_format.bits) + K * number_format.smallest
