"""Picks, among all the solutions of a deficient fit, the one that satisfies Cᵀβ = 0.

With N a basis of the null space, that is Tβ for any solution β, where T = I - N(CᵀN)⁻¹Cᵀ.
The few numbers involved are combined exactly.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from refreg.arithmetic import Number, Rounding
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
        reaches = [vector.reach(constraint) for vector in null]
        clear = [i for i, (value, doubt) in enumerate(reaches) if abs(value) > doubt]
        if not clear:
            raise InputError(
                f"constraint {k} does not help to fix the solution: with those before it, "
                "it restricts an estimable function or says nothing new"
            )
        best = min(clear, key=lambda i: reaches[i][1] / abs(reaches[i][0]))
        direction, (reach, reach_doubt) = null[best], reaches[best]
        asked = [
            exact_dot(constraint, column) for column in zip(*rows)
        ]  # once the earlier ones hold
        rows = [_less(row, x / reach, asked) for row, x in zip(rows, direction.entries)]
        # The other directions are mixed with this one until they leave the constraint alone.
        others = [(vector, *reaches[i]) for i, vector in enumerate(null) if i != best]
        null = []
        for vector, value, doubt in others:
            share = abs(value / reach)
            share_doubt = (doubt + share * reach_doubt) / abs(reach)
            uncertainty = [
                own + share * e + share_doubt * abs(x)
                for own, x, e in zip(vector.uncertainty, *direction)
            ]
            null.append(
                NullVector(_less(vector.entries, value / reach, direction.entries), uncertainty)
            )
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

    def variances(self) -> list[Fraction]:
        """As sums of squares, so that none can be negative."""
        return [self.inner.variance(self.rounding.vector(row)) for row in self.rows]

    def inverse_gram(self) -> Rows:
        inner = self.inner.inverse_gram()
        half = [[exact_dot(row, column) for column in inner] for row in self.rows]
        product = [[exact_dot(left, right) for right in self.rows] for left in half]
        for i, variance in enumerate(self.variances()):
            product[i][i] = variance
        return product

    def estimate(self, f: Sequence[Number]) -> Fraction:
        return self.inner.estimate(self._pulled_back(f))

    def variance(self, f: Sequence[Number]) -> Fraction:
        return self.inner.variance(self._pulled_back(f))

    def covariance(self, f: Sequence[Number], g: Sequence[Number]) -> Fraction:
        return self.inner.covariance(self._pulled_back(f), self._pulled_back(g))
