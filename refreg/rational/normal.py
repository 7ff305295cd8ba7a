"""Solves the normal equations exactly. With no rounding, squaring the condition number is free.

Column j of the design is a column of integers over scales[j], so the equations are solved for
γⱼ = βⱼ·(y's scale)/scales[j], in integers throughout.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from operator import mul

from refreg.arithmetic import Number
from refreg.rational.crossproducts import CrossProducts
from refreg.rational.elimination import Elimination, IntegerMatrix, check_work
from refreg.rational.integers import as_integers
from refreg.rational.spectrum import Spectrum
from refreg.regression.data import Observation
from refreg.regression.solution import NullVector, is_estimable


def _dot(x: Sequence[int], y: Sequence[int]) -> int:
    return sum(map(mul, x, y))


def _congruence(matrix: IntegerMatrix, vectors: IntegerMatrix) -> list[list[int]]:
    """ZᵀMZ for a symmetric M, where Z has these columns."""
    images = [[_dot(row, z) for row in matrix] for z in vectors]
    return [[_dot(image, z) for z in vectors] for image in images]


class IntegerEstimator:
    """The solution that is zero in the dependent columns or, given a basis Z, has γ = Zt."""

    def __init__(self, products: CrossProducts, basis: IntegerMatrix | None = None) -> None:
        *self._scales, self._y_scale = products.scales
        self._weight_scale = products.weight_scale
        gram, right = [row[:-1] for row in products.matrix[:-1]], products.matrix[-1][:-1]
        self._rows_of_basis = None if basis is None else list(zip(*basis))
        if basis is not None:
            gram, right = _congruence(gram, basis), [_dot(z, right) for z in basis]
        check_work([row[i] for i, row in enumerate(gram)], products.observations)
        self.elimination = Elimination(gram)
        self.determinant = self.elimination.determinant
        solution = self.elimination.solve(right)
        self.gamma = solution if basis is None else [_dot(row, solution) for row in zip(*basis)]

    @cached_property
    def _adjugate(self) -> list[list[int]]:
        adjugate = self.elimination.adjugate()
        return (
            adjugate if self._rows_of_basis is None else _congruence(adjugate, self._rows_of_basis)
        )

    def _integers(self, f: Sequence[Number]) -> tuple[list[int], int]:
        integers, denominator = as_integers(f)
        return list(map(mul, integers, self._scales)), denominator

    def coefficients(self) -> list[Fraction]:
        return self._coefficients

    @cached_property
    def _coefficients(self) -> list[Fraction]:
        bottom = self.determinant * self._y_scale
        return [Fraction(x * scale, bottom) for x, scale in zip(self.gamma, self._scales)]

    def inverse_gram(self) -> list[list[Fraction]]:
        scales, lower = self._scales, []
        for i, row in enumerate(self._adjugate):
            factor = self._weight_scale * scales[i]
            lower.append(
                [Fraction(row[j] * factor * scales[j], self.determinant) for j in range(i + 1)]
            )
        return [
            [lower[max(i, j)][min(i, j)] for j in range(len(scales))] for i in range(len(scales))
        ]

    def estimate(self, f: Sequence[Number]) -> Fraction:
        integers, denominator = self._integers(f)
        return Fraction(_dot(integers, self.gamma), denominator * self.determinant * self._y_scale)

    def variance(self, f: Sequence[Number]) -> Fraction:
        integers, denominator = self._integers(f)
        top = _congruence(self._adjugate, [integers])[0][0]
        return Fraction(top * self._weight_scale, denominator**2 * self.determinant)

    def covariance(self, f: Sequence[Number], g: Sequence[Number]) -> Fraction:
        (tops, bottom), (integers, denominator) = self.sensitivities(f), as_integers(g)
        return Fraction(_dot(tops, integers), bottom * denominator)

    def sensitivities(self, f: Sequence[Number]) -> tuple[list[int], int]:
        """Cf, as integers over one denominator."""
        integers, denominator = self._integers(f)
        tops = [
            _dot(row, integers) * s * self._weight_scale
            for row, s in zip(self._adjugate, self._scales)
        ]
        return tops, denominator * self.determinant


class ExactSolution:
    """From the cross-products of [A y]."""

    is_stiff = False
    least_slack = Fraction(0)
    errors: Sequence[Fraction] = ()
    correct_digits = None

    def refitted(self, rows: Sequence[Observation], intercept: bool) -> None:
        """Nothing cancels here, so it is never needed."""

    def estimate_error(self, f: Sequence[Number]) -> Fraction:
        return Fraction(0)

    def is_estimable(self, f: Sequence[Number]) -> bool:
        return is_estimable(f, self.null_space)

    def __init__(self, products: CrossProducts) -> None:
        products.reduce()
        self.products, self._count = products, len(products.scales) - 1
        self.basic = IntegerEstimator(products)
        self.observations, self.rank = products.observations, len(self.basic.elimination.pivots)
        explained = Fraction(_dot(products.matrix[-1], self.basic.gamma), self.basic.determinant)
        self.rss = products[-1, -1] - explained / (products.scales[-1] ** 2 * products.weight_scale)

    @cached_property
    def shortest(self) -> IntegerEstimator:
        if self.rank in (0, self._count):
            return self.basic
        # The shortest β lies in the row space, which the independent columns of AᵀA span.
        scales = self.products.scales[:-1]
        common, basis = math.lcm(*scales), []
        for k in self.basic.elimination.pivots:
            z = [x * (common // scale) ** 2 for x, scale in zip(self.products.matrix[k], scales)]
            divisor = math.gcd(*z)
            basis.append([x // divisor for x in z])
        return IntegerEstimator(self.products, basis)

    def total_squares(self, centred: bool) -> Fraction:
        products = self.products
        return products[-1, -1] - (products[0, -1] ** 2 / products[0, 0] if centred else 0)

    @cached_property
    def null_space(self) -> list[NullVector]:
        elimination, scales, null = self.basic.elimination, self.products.scales, []
        for j in sorted(set(range(self._count)) - set(elimination.pivots)):
            gamma = elimination.solve(self.products.matrix[j][:-1])
            gamma[j] = -elimination.determinant
            entries = [Fraction(x * s, gamma[j] * scales[j]) for x, s in zip(gamma, scales)]
            null.append(NullVector(entries, [Fraction(0)] * self._count))
        return null

    @cached_property
    def _spectrum(self) -> Spectrum:
        return Spectrum(self.products, self._count)

    def singular_values(self, digits: int) -> list[Fraction]:
        return list(map(Fraction, self._spectrum.values(digits)))
