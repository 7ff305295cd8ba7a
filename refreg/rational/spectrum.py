"""Correctly rounded singular values, proved by counting eigenvalues of AᵀA in integers.

All roots of the characteristic polynomial are real, so Descartes's rule of signs is exact: the sign
changes of p(z + s) count the eigenvalues above s, which is the inertia of AᵀA - sI. A singular
value is accepted only when that count has pinned it between two neighbouring decimals.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from operator import mul

from refreg import limits
from refreg.arithmetic.decimals import decade, round_truncated
from refreg.errors import LimitError
from refreg.rational.crossproducts import CrossProducts
from refreg.rational.elimination import IntegerMatrix


def characteristic_polynomial(matrix: IntegerMatrix) -> list[int]:
    """det(zI - M) for a symmetric M, highest power first, by Berkowitz's division-free method."""
    polynomial = [1]
    for k, row in enumerate(matrix):
        powers = [list(row[:k])]  # Mⁱa, for the leading block M and the border a
        for _ in range(k // 2):
            powers.append([sum(map(mul, upper, powers[-1])) for upper in matrix[:k]])
        moments = [sum(map(mul, powers[i // 2], powers[(i + 1) // 2])) for i in range(k)]
        factor = [1, -row[k], *(-moment for moment in moments)]
        polynomial = [sum(map(mul, polynomial, factor[i::-1])) for i in range(k + 2)]
    return polynomial


class Spectrum:
    """The singular values of the first `count` columns."""

    def __init__(self, products: CrossProducts, count: int) -> None:
        if count > limits.SPECTRUM_COLUMNS:
            raise LimitError(
                f"the true singular values of {count:,} columns are past the limit of "
                f"{limits.SPECTRUM_COLUMNS}: `refreg.linalg.svd` gives them in floating point"
            )
        common = math.lcm(*products.scales[:count])
        up = [common // scale for scale in products.scales[:count]]
        matrix = [[x * a * b for x, b in zip(row, up)] for row, a in zip(products.matrix, up)]
        self._count, self._denominator = count, common**2 * products.weight_scale
        self._polynomial = characteristic_polynomial(matrix)
        while not self._polynomial[-1]:
            self._polynomial.pop()  # a root at zero

    def values(self, digits: int) -> list[Decimal]:
        rank = len(self._polynomial) - 1
        return [self._value(k, digits) for k in range(1, rank + 1)] + [Decimal(0)] * (
            self._count - rank
        )

    def _on_grid(self, exponent: int) -> list[int]:
        """The polynomial whose roots are (σ/10^exponent)²."""
        unit = self._denominator * Fraction(100) ** exponent
        degree, (top, bottom) = len(self._polynomial) - 1, unit.as_integer_ratio()
        return [a * top ** (degree - i) * bottom**i for i, a in enumerate(self._polynomial)]

    def _value(self, k: int, digits: int) -> Decimal:
        """The k-th largest, from 1."""
        # The ratio of neighbouring coefficients is the eigenvalue to within a factor of 2^degree.
        estimate = Fraction(-self._polynomial[k], self._polynomial[k - 1] * self._denominator)
        margin = len(self._polynomial) // 6 + 2
        exponent = decade(estimate) // 2 - margin - digits
        polynomial = self._on_grid(exponent)
        low, high = 0, 10 ** (digits + 2 * margin + 1)  # low <= σ/10^exponent < high
        probe = math.isqrt(int(estimate / Fraction(100) ** exponent))
        last_move, exact = high, False
        while high - low > 1:
            taylor = _shifted(polynomial, probe * probe)
            above = sum(a != b for a, b in pairwise(c > 0 for c in taylor if c))
            equal = next(i for i, c in enumerate(reversed(taylor)) if c)
            if above < k <= above + equal:
                low, exact = probe, True
                break
            low, high = (probe, high) if above >= k else (low, probe)
            guess = _next_guess(taylor, probe)
            if guess is None or not low <= guess <= high or 2 * abs(guess - probe) >= last_move:
                guess = (
                    (low + high) // 2 if high < 4 * low else math.isqrt(max(low, 10**digits) * high)
                )
            guess = min(max(guess, low + 1), high - 1)
            last_move, probe = abs(guess - probe), guess
        return round_truncated(low, exponent, not exact, digits)


def _shifted(polynomial: Sequence[int], s: int) -> list[int]:
    """p(z + s), by repeated synthetic division."""
    shifted = list(polynomial)
    for end in range(len(shifted), 1, -1):
        for i in range(1, end):
            shifted[i] += s * shifted[i - 1]
    return shifted


def _next_guess(taylor: list[int], probe: int) -> int | None:
    """Newton's step on p/p', which is fast at a multiple root too. Only speed depends on it."""
    half_second, first, value = [0, *taylor][-3:]
    bottom = first * first - 2 * value * half_second
    square = probe * probe - value * first // bottom if bottom else -1
    return math.isqrt(square) if square >= 0 else None
