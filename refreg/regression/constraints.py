"""Picks, among all the solutions of a deficient fit, the one that satisfies Cᵀβ = 0.

With N a basis of the null space, that is Tβ for any solution β, where T = I - N(CᵀN)⁻¹Cᵀ.
The few numbers involved are combined exactly.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from refreg.arithmetic import Number
from refreg.arithmetic.decimals import to_fraction
from refreg.display import counted
from refreg.errors import InputError
from refreg.regression.solution import Estimator, NullVector, Rows, exact_dot


def _less(x: list[Fraction], multiplier: Fraction, y: list[Fraction]) -> list[Fraction]:
    return [a - multiplier * b for a, b in zip(x, y)]


def projector(size: int, null: Sequence[NullVector], constraints: Rows) -> Rows:
    """The rows of T. Each constraint in turn uses up one direction of the null space."""
    if len(constraints) != len(null):
        raise InputError(
            f"this fit takes exactly {counted(len(null), 'constraint')}, one for each unit of rank "
            f"that it lacks, not {len(constraints)}"
        )
    rows = [[Fraction(i == j) for j in range(size)] for i in range(size)]
    for k, constraint in enumerate(constraints):
        products = [vector.product(constraint) for vector in null]
        clear = [i for i, (value, error) in enumerate(products) if abs(value) > error]
        if not clear:
            raise InputError(
                f"constraint {k} does not help to fix the solution: with those before it, "
                "it restricts an estimable function or says nothing new"
            )
        best = min(clear, key=lambda i: products[i][1] / abs(products[i][0]))
        direction, (pivot, pivot_error) = null[best], products[best]
        # What the constraint asks, once the earlier ones hold.
        asked = [exact_dot(constraint, column) for column in zip(*rows)]
        rows = [_less(row, x / pivot, asked) for row, x in zip(rows, direction.entries)]
        # The other directions are mixed with this one until they leave the constraint alone.
        others = [(vector, *products[i]) for i, vector in enumerate(null) if i != best]
        null = []
        for vector, value, error in others:
            share = abs(value / pivot)
            share_error = (error + share * pivot_error) / abs(pivot)
            uncertainty = [
                own + share * e + share_error * abs(x)
                for own, x, e in zip(vector.uncertainty, *direction)
            ]
            null.append(
                NullVector(_less(vector.entries, value / pivot, direction.entries), uncertainty)
            )
    return rows


@dataclass(frozen=True)
class ProjectedEstimator:
    """The estimator Tβ."""

    inner: Estimator
    rows: Rows  # of T
    constraints: Rows

    def _pulled_back(self, f: Sequence[Number]) -> list[Fraction]:
        """Tᵀf."""
        entries = list(map(to_fraction, f))
        return [exact_dot(entries, column) for column in zip(*self.rows)]

    def coefficients(self) -> list[Fraction]:
        return list(map(self.inner.estimate, self.rows))

    def variances(self) -> list[Fraction]:
        return list(map(self.inner.variance, self.rows))

    def inverse_gram(self) -> Rows:
        images = map(self.inner.covariances, self.rows)
        product = [[exact_dot(row, image) for row in self.rows] for image in images]
        for i, variance in enumerate(self.variances()):
            product[i][i] = variance  # a sum of squares, which cannot be negative
        return product

    def estimate(self, f: Sequence[Number]) -> Fraction:
        return self.inner.estimate(self._pulled_back(f))

    def variance(self, f: Sequence[Number]) -> Fraction:
        return self.inner.variance(self._pulled_back(f))

    def covariances(self, f: Sequence[Number]) -> list[Fraction]:
        image = self.inner.covariances(self._pulled_back(f))
        return [exact_dot(row, image) for row in self.rows]

    def data_error(self, f: Sequence[Number]) -> Fraction:
        return self.inner.data_error(self._pulled_back(f))
