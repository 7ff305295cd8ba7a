"""The truth about a factorization that is too large to multiply out: its identities, on one vector.

Each measure is a backward error, whose true value is 0, so none needs the true factors.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from refreg.rational.fitting import faster_fit
from refreg.tolerances.balls import Ball, Recipes, real
from refreg.tolerances.formats import Format
from refreg.tolerances.truth import DIGITS, Truth

_ZERO = Decimal(0)


def column_lengths(a: Sequence[Sequence[float]]) -> list[float]:
    """A column of zeros counts as the longest."""
    lengths = [math.sqrt(math.fsum(x * x for x in column)) for column in zip(*a)]
    return [length or max(lengths) or 1.0 for length in lengths]


def true_singular_values(a: Sequence[Sequence[float]]) -> Sequence[Any]:
    """As many as the shorter side has."""
    tall = _tall(a)
    return faster_fit(tall, [0] * len(tall), False, None, DIGITS).singular_values


def _tall(a: Sequence[Sequence[float]]) -> Sequence[Sequence[float]]:
    return a if len(a) >= len(a[0]) else list(zip(*a))


def bias_in_factors(a: Sequence[Sequence[float]], number_format: Format) -> Decimal:
    """Where entries repeat, as in indicators, the sums of a reflector reach their worst case."""
    tall = _tall(a)
    has_repeats = any(4 * len(set(column)) < len(tall) for column in zip(*tall))
    return number_format.biased_sums(len(tall), has_repeats)


def _zeros(**radii: Decimal) -> Recipes:
    def recipe(radius: Decimal) -> Any:
        return lambda: Ball(_ZERO, radius)

    return {name: recipe(radius) for name, radius in radii.items()}


def probed_qr_truth(number_format: Format, a: Any, pivoting: bool) -> list[Truth]:
    lengths = list(map(Decimal, column_lengths(a)))
    size = len(a), len(lengths)

    def balls(normwise: bool) -> Recipes:
        epsilon, spread = number_format.backward_error(*size), Decimal(1)
        if normwise:
            epsilon += bias_in_factors(a, number_format)
            spread = max(lengths) / min(lengths)
        recipes = _zeros(
            probed_orthogonality=2 * epsilon,
            probed_reconstruction=epsilon * spread,
            probed_cross_products=2 * epsilon * spread * Decimal(len(lengths)).sqrt(),
        )
        return recipes | (_zeros(pivot_excess=epsilon) if pivoting else {})

    return [Truth(dict.fromkeys(balls(False), 0), balls)]


def probed_svd_truth(
    number_format: Format, a: Any, singular_values: Sequence[int] = ()
) -> list[Truth]:
    """`singular_values` are given where the matrix was built from them."""
    size = max(len(a), len(a[0])), min(len(a), len(a[0]))
    sigma = list(map(real, singular_values))

    def balls(normwise: bool) -> Recipes:
        allowed = number_format.backward_error(*size) + number_format.stopping  # every SVD iterates
        if normwise:
            # Jacobi's method turns each column once for each other, in each of some ten sweeps.
            # Between repeated values its rotations are not small, and may all err one way, by 2u.
            turns = Decimal(20 * size[1]) / (1 << number_format.bits)
            allowed += bias_in_factors(a, number_format) + turns
        recipes = _zeros(probed_orthogonality=2 * allowed, probed_reconstruction=2 * allowed)
        if not sigma:
            return recipes
        return {"singular_values": lambda: [Ball(x, allowed * sigma[0]) for x in sigma]} | recipes

    return [
        Truth(dict.fromkeys(balls(False), 0) | {"singular_values": list(singular_values)}, balls)
    ]
