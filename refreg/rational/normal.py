"""Solves the normal equations in integers. With no rounding, squaring the condition number is free.

Column j of the design is a column of integers over scales[j], so the equations are solved for
γⱼ = βⱼ·(y's scale)/scales[j]. A `System` does that exactly, or to within a proven distance.
"""

import math
from collections.abc import Callable, Sequence
from copy import copy
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import Any, Self

from refreg.arithmetic import Number, Precision
from refreg.rational.crossproducts import CrossProducts
from refreg.rational.elimination import IntegerMatrix, dot
from refreg.rational.integers import as_integers
from refreg.rational.intervals import around
from refreg.rational.spectrum import Spectrum
from refreg.rational.systems import ExactSystem, Ratios, System
from refreg.regression.solution import QUARTER, InDoubt, NullVector

Method = Callable[[IntegerMatrix, int], System]  # from a matrix and a bound on its rank


def _image(matrix: IntegerMatrix, vector: Sequence[int]) -> list[int]:
    """Mv for a symmetric M. A row of indicators has few entries, and costs as little."""
    used = [j for j, x in enumerate(vector) if x]
    if 4 * len(used) > len(vector):
        return [dot(row, vector) for row in matrix]
    entries = [vector[j] for j in used]
    return [dot(column, entries) for column in zip(*(matrix[j] for j in used))] or [0] * len(matrix)


def _congruence(matrix: IntegerMatrix, vectors: IntegerMatrix) -> list[list[int]]:
    """ZᵀMZ for a symmetric M, where Z has these columns."""
    images = [_image(matrix, z) for z in vectors]
    lower = [[dot(image, z) for z in vectors[: i + 1]] for i, image in enumerate(images)]
    return [[lower[max(i, j)][min(i, j)] for j in range(len(lower))] for i in range(len(lower))]


class IntegerEstimator:
    """The solution that is zero in the dependent columns or, given a basis Z, has γ = Zt.

    Its numbers are Fractions or, where the system is not solved exactly, intervals that hold them.
    """

    def __init__(
        self, products: CrossProducts, method: Method, basis: IntegerMatrix | None = None
    ) -> None:
        *self._scales, self._y_scale = products.scales
        self._weight_scale = products.weight_scale
        self._gram = [row[:-1] for row in products.matrix[:-1]]
        self._basis = basis
        self._encloses = True
        self._null_parts: dict[tuple[Number, ...], Ratios] = {}
        self._right = self._reduced(products.matrix[-1][:-1])
        gram = self._gram if basis is None else _congruence(self._gram, basis)
        self.system = method(gram, products.observations)
        (self._solution, self._denominator), self._error = self.system.solve(self._right)

    def at_centre(self) -> Self:
        """With the middle of each interval in its place."""
        plain = copy(self)
        plain._encloses = False
        return plain

    def _number(self, top: int, bottom: int, error: Fraction) -> Any:
        """`error` is in the units of the top."""
        return around(Fraction(top, bottom), error / bottom if self._encloses else Fraction(0))

    def _reduced(self, vector: Sequence[int]) -> Sequence[int]:
        """Zᵀv."""
        return vector if self._basis is None else [dot(z, vector) for z in self._basis]

    def _integers(self, f: Sequence[Number]) -> tuple[Sequence[int], int]:
        integers, denominator = as_integers(f)
        return self._reduced(list(map(mul, integers, self._scales))), denominator

    def _units(self) -> list[list[int]]:
        return [[int(i == j) for i in range(len(self._scales))] for j in range(len(self._scales))]

    @cached_property
    def _unit_integers(self) -> list[list[int]]:
        """`_integers` of each unit vector, without multiplying its zeros."""
        basis = self._units() if self._basis is None else self._basis
        return [[z[j] * scale for z in basis] for j, scale in enumerate(self._scales)]

    def _along(self, vector: Sequence[int], denominator: int) -> Any:
        error = self._error and self._error * self.system.length(vector) * self._denominator
        return self._number(dot(vector, self._solution), denominator * self._denominator, error)

    @property
    def explained(self) -> Any:
        """βᵀAᵀb."""
        return self._along(self._right, self._y_scale**2 * self._weight_scale)

    def coefficients(self) -> list[Fraction]:
        return [self._along(unit, self._y_scale) for unit in self._unit_integers]

    def estimate(self, f: Sequence[Number]) -> Any:
        integers, denominator = self._integers(f)
        return self._along(integers, denominator * self._y_scale)

    def _entry(self, top: int, bottom: int, factor: int, length: Fraction) -> Any:
        """Of C, for two vectors of which `length` is the product of the lengths."""
        error = self.system.inverse_error * length * bottom * self._weight_scale
        return self._number(top * self._weight_scale, bottom * factor, error)

    @cached_property
    def _unit_lengths(self) -> list[Fraction]:
        if not self.system.inverse_error:
            return [Fraction(0)] * len(self._scales)
        return list(map(self.system.length, self._unit_integers))

    @cached_property
    def inverse(self) -> tuple[list[list[int]], int]:
        """C over the weights' scale, as integers over one denominator."""
        rows, bottom = self.system.inverse
        if self._basis is not None:
            rows = _congruence(rows, list(zip(*self._basis)))
        scales = self._scales
        return [[x * a * b for x, b in zip(row, scales)] for row, a in zip(rows, scales)], bottom

    def variances(self) -> list[Fraction]:
        if self._basis is not None:
            tops, bottom = [row[j] for j, row in enumerate(self.inverse[0])], self.inverse[1]
        else:
            tops, bottom = self.system.inverse_diagonal
            tops = [top * scale * scale for top, scale in zip(tops, self._scales)]
        return [self._entry(top, bottom, 1, x * x) for top, x in zip(tops, self._unit_lengths)]

    def inverse_gram(self) -> list[list[Fraction]]:
        (rows, bottom), lengths = self.inverse, self._unit_lengths
        lower = [
            [
                self._entry(top, bottom, 1, length * other)
                for top, other in zip(row[: i + 1], lengths)
            ]
            for i, (row, length) in enumerate(zip(rows, lengths))
        ]
        return [[lower[max(i, j)][min(i, j)] for j in range(len(rows))] for i in range(len(rows))]

    def variance(self, f: Sequence[Number]) -> Any:
        return self.covariance(f, f)

    def covariance(self, f: Sequence[Number], g: Sequence[Number]) -> Any:
        (v, v_bottom), (w, w_bottom) = self._integers(f), self._integers(g)
        rows, bottom = self.system.inverse
        length = self.system.length(v) * self.system.length(w) if self.system.inverse_error else 0
        return self._entry(dot(_image(rows, v), w), bottom, v_bottom * w_bottom, Fraction(length))

    def covariances(self, f: Sequence[Number]) -> list[Fraction]:
        return [self.covariance(unit, f) for unit in self._units()]

    def data_error(self, f: Sequence[Number]) -> Fraction:
        return Fraction(0)

    def sensitivities(self, f: Sequence[Number]) -> Ratios:
        """Cf, at the centre."""
        (integers, denominator), (rows, bottom) = as_integers(f), self.inverse
        return [x * self._weight_scale for x in _image(rows, integers)], denominator * bottom

    def null_part(self, f: Sequence[Number]) -> Ratios:
        """f - CAᵀAf, at the centre."""
        if (key := tuple(f)) not in self._null_parts:
            self._null_parts[key] = self._null_part(f)
        return self._null_parts[key]

    def _null_part(self, f: Sequence[Number]) -> Ratios:
        (integers, denominator), (rows, bottom) = as_integers(f), self.inverse
        common = math.lcm(*self._scales)
        lifts = [common // scale for scale in self._scales]
        image = list(map(mul, _image(self._gram, list(map(mul, integers, lifts))), lifts))
        bottom *= common * common
        return [x * bottom - y for x, y in zip(integers, _image(rows, image))], denominator * bottom


class IntegerSolution:
    """From the cross-products of [A y]."""

    precision: Precision | None = None
    correct_digits = None

    def __init__(self, products: CrossProducts, method: Method = ExactSystem) -> None:
        self.products = products
        self.observations = products.observations
        self._method = method
        self._count = len(products.scales) - 1
        self._encloses = True
        self.basic = IntegerEstimator(products, method)
        self.rank = len(self.basic.system.pivots)
        if self.rank < min(self._count, self.observations) and not self._has_exact_relations:
            raise InDoubt  # the columns that were passed over may only be nearly dependent

    @cached_property
    def centre(self) -> Self:
        """With the middle of each interval in its place, which serves for tolerances."""
        if self._method is ExactSystem:
            return self
        plain = copy(self)
        plain._encloses = False
        plain.basic = self.basic.at_centre()
        plain.shortest = self.shortest.at_centre()
        plain.rss = plain._residual_squares()
        return plain

    @cached_property
    def rss(self) -> Fraction:
        return self._residual_squares()

    def _residual_squares(self) -> Fraction:
        if self.rank == self.observations:
            return Fraction(0)
        rss: Fraction = self.products[-1, -1] - self.basic.explained
        return rss if self._encloses else abs(rss)

    @cached_property
    def shortest(self) -> IntegerEstimator:
        if self.rank in (0, self._count):
            return self.basic
        # The shortest β lies in the row space, which the independent columns of AᵀA span.
        scales = self.products.scales[:-1]
        common, basis = math.lcm(*scales), []
        for k in self.basic.system.pivots:
            z = [x * (common // scale) ** 2 for x, scale in zip(self.products.matrix[k], scales)]
            divisor = math.gcd(*z)
            basis.append([x // divisor for x in z])
        estimator = IntegerEstimator(self.products, self._method, basis)
        if len(estimator.system.pivots) < self.rank:
            raise InDoubt
        return estimator

    def total_squares(self, centred: bool) -> Fraction:
        products = self.products
        return products[-1, -1] - (products[0, -1] ** 2 / products[0, 0] if centred else 0)

    @cached_property
    def _relations(self) -> dict[int, tuple[Ratios, Fraction]]:
        """Each other column, fitted to the independent ones."""
        others = sorted(set(range(self._count)) - set(self.basic.system.pivots))
        return {j: self.basic.system.solve(self.products.matrix[j][:-1]) for j in others}

    @cached_property
    def _has_exact_relations(self) -> bool:
        matrix = self.products.matrix
        return all(
            not error and dot(matrix[j], tops) == bottom * matrix[j][j]
            for j, ((tops, bottom), error) in self._relations.items()
        )

    @cached_property
    def _null_space(self) -> list[NullVector]:
        scales, null = self.products.scales, []
        for j, ((tops, bottom), _) in self._relations.items():
            entries = [Fraction(-x * s, bottom * scales[j]) for x, s in zip(tops, scales)]
            entries[j] = Fraction(1)
            null.append(NullVector(entries, [Fraction(0)] * self._count))
        return null

    @property
    def null_space(self) -> list[NullVector]:
        if self._encloses and not self._has_exact_relations:
            raise InDoubt
        return self._null_space

    def null_space_for(self, f: Sequence[Number]) -> list[NullVector]:
        return self.null_space

    @cached_property
    def _spectrum(self) -> Spectrum:
        return Spectrum(self.products, self._count)

    def singular_values(self, digits: int) -> list[Fraction]:
        return list(map(Fraction, self._spectrum.values(digits)))

    def fitted(self, f: Sequence[Number]) -> Fraction:
        fitted: Fraction = self.basic.estimate(f)
        return fitted

    def checked(self, value: Fraction, size: Fraction, may_lose: float = QUARTER) -> Fraction:
        """Nothing is rounded here, and an interval raises `InDoubt` by itself."""
        return value
