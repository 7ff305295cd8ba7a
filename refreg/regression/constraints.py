"""Picks, among all the solutions of a deficient fit, the one that satisfies Cᵀβ = 0.

With N a basis of the null space, that is Tβ for any solution β, where T = I - N(CᵀN)⁻¹Cᵀ.
The few numbers involved are combined exactly.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import mul

from refreg.arithmetic import Number, Rounding
from refreg.arithmetic.decimals import to_fraction
from refreg.display import counted
from refreg.errors import InputError
from refreg.regression.solution import Estimator

Rows = list[list[Fraction]]


def exact_dot(x: Sequence[Fraction], y: Sequence[Fraction]) -> Fraction:
    return sum(map(mul, x, y), Fraction(0))


def _less(x: list[Fraction], multiplier: Fraction, y: list[Fraction]) -> list[Fraction]:
    return [a - multiplier * b for a, b in zip(x, y)]


def projector(
    size: int, null: Rows, constraints: Rows, is_estimable: Callable[[list[Fraction]], bool]
) -> Rows:
    """The rows of T. Each constraint in turn uses up one direction of the null space."""
    if len(constraints) != len(null):
        raise InputError(
            f"this fit takes exactly {counted(len(null), 'constraint')}, one for each unit of rank "
            f"that it lacks, not {len(constraints)}"
        )
    rows = [[Fraction(i == j) for j in range(size)] for i in range(size)]
    for k, constraint in enumerate(constraints):
        # What the constraint asks, once the earlier ones hold.
        remaining = [exact_dot(constraint, column) for column in zip(*rows)]
        direction = max(null, key=lambda vector: abs(exact_dot(remaining, vector)))
        reach = exact_dot(remaining, direction)
        if not reach or is_estimable(remaining):
            raise InputError(
                f"constraint {k} does not help to fix the solution: with those before it, "
                "it restricts an estimable function or says nothing new"
            )
        rows = [_less(row, x / reach, remaining) for row, x in zip(rows, direction)]
        null = [
            _less(n, exact_dot(remaining, n) / reach, direction) for n in null if n is not direction
        ]
    return rows


@dataclass(frozen=True)
class ProjectedEstimator:
    """The estimator Tβ."""

    inner: Estimator
    rows: Rows
    rounding: Rounding

    def _pulled_back(self, f: Sequence[Number]) -> list[Number]:
        entries = list(map(to_fraction, f))
        return self.rounding.vector([exact_dot(entries, column) for column in zip(*self.rows)])

    def coefficients(self) -> list[Fraction]:
        beta = self.inner.coefficients()
        return [exact_dot(row, beta) for row in self.rows]

    def inverse_gram(self) -> Rows:
        inner = self.inner.inverse_gram()
        half = [[exact_dot(row, column) for column in inner] for row in self.rows]
        product = [[exact_dot(left, right) for right in self.rows] for left in half]
        for i, row in enumerate(self.rows):  # as sums of squares, so that none can be negative
            product[i][i] = self.inner.variance(self.rounding.vector(row))
        return product

    def estimate(self, f: Sequence[Number]) -> Fraction:
        return self.inner.estimate(self._pulled_back(f))

    def variance(self, f: Sequence[Number]) -> Fraction:
        return self.inner.variance(self._pulled_back(f))
