"""Turns true values and their balls into a case's `expected` block, once two routes agree."""

import decimal
import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from refreg.arithmetic.decimals import context, scientific, show, to_decimal, to_fraction
from refreg.errors import NumericalError
from refreg.tolerances.balls import Ball, bounded
from refreg.tolerances.fit import EXCESS
from refreg.tolerances.formats import Format
from refreg.tolerances.truth import DIGITS, Truth, allowed_error
from refreg.trees import leaves, map_leaves

# The textbook algorithms run at this precision, which leaves 40 digits in the hardest case.
SECOND_ROUTE_DIGITS = 120


def _tolerance(ball: Ball, number_format: Format) -> float:
    return float(context(2, decimal.ROUND_CEILING).plus(allowed_error(ball, number_format)))


def expected_block(truth: Truth, number_format: Format) -> dict[str, Any]:
    columnwise, normwise = truth.balls(False), truth.balls(True)
    block = dict(truth.counts)
    for name, recipe in columnwise.items():
        values = truth.values[name]
        balls = None if values is None else bounded(recipe)
        if balls is None or not _in_range(values, balls, number_format):
            continue
        looser = bounded(normwise[name]) if name in normwise else None
        if looser is not None and not _in_range(values, looser, number_format):
            looser = None

        def tolerances(*trees: Any) -> Any:
            return map_leaves(
                lambda _, *b: max(_tolerance(ball, number_format) for ball in b), *trees
            )

        block[name] = {
            "value": map_leaves(lambda value, _: scientific(value, DIGITS), values, balls),
            "tolerance": tolerances(values, balls),
            "normwise_tolerance": None if looser is None else tolerances(values, balls, looser),
        }
    return block


def _in_range(values: Any, balls: Any, number_format: Format) -> bool:
    """An output that the format cannot hold is left out, since no solver can return it."""
    if any(value is not None and abs(value) == math.inf for value in leaves(values)):
        return False
    sizes = [(abs(ball.centre), ball.radius) for ball in leaves(balls) if ball is not None]
    largest = max((size for size, _ in sizes), default=0)
    if not sizes or 0 < largest < number_format.smallest:
        return False
    return all(size + 2 * radius <= number_format.largest for size, radius in sizes)


def confirm(block: Mapping[str, Any], second: Mapping[str, Any], place: str) -> None:
    """Raise unless the second route gives every stored value, to all its digits."""
    for name, stored in block.items():
        if name == EXCESS:  # it follows from the coefficients
            continue
        if not isinstance(stored, dict):
            if list(leaves(second[name])) != list(leaves(stored)):
                raise NumericalError(
                    f"{place}: the routes disagree on {name}: {stored}, {second[name]}"
                )
            continue
        trees = stored["value"], stored["tolerance"], second[name]
        for text, tolerance, other in zip(*map(leaves, trees), strict=True):
            if text is not None and not _agree(text, tolerance, other):
                raise NumericalError(
                    f"{place}: the routes disagree on {name}: {text}, {show(other, DIGITS + 5)}"
                )


def _agree(text: str, tolerance: float, other: Any) -> bool:
    if other is None or abs(other) == math.inf:
        return False
    if text == "0":  # it has no last digit, so the other must be negligible beside the tolerance
        return abs(to_fraction(other)) <= Fraction(tolerance) / 10**60
    # Half a unit of the last digit, and a hair more for a value that lies exactly on a tie.
    unit = Fraction(10) ** (Decimal(text).adjusted() - DIGITS + 1)
    allowed = unit / 2 * (1 + Fraction(1, 10**9))
    return abs(Fraction(to_decimal(other, 2 * DIGITS)) - Fraction(text)) <= allowed
