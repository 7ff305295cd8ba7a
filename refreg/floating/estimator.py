"""From a nonsingular R to the coefficients, and to how far rounding may have moved them.

Householder QR gives the exact fit of data in which each column has moved by a few roundings of its
length. To first order, that moves coefficient j by a few roundings of

    ‖row j of R⁻¹‖ · (s + κρ),

where s is the size of the terms in b - Aβ, ρ is the length of the residuals, and κ is the condition
number of the columns at unit length (Higham, chapter 20).
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.floating.factors import Factors
from refreg.floating.rule import Rule
from refreg.linalg.triangular import back_substitute, forward_substitute, inverse_rows
from refreg.linalg.updates import combination_size
from refreg.regression.solution import HALF, Rows


class Conditioning:
    """How much solving with R magnifies errors."""

    def __init__(self, r: Columns, arithmetic: Arithmetic) -> None:
        self._r, self._arithmetic = r, arithmetic
        self.sensitivities: Vector = []  # the lengths of the rows of R⁻¹
        self.number = arithmetic.infinity  # κ
        if all(column[j] for j, column in enumerate(r)):
            self.sensitivities = list(map(arithmetic.norm, inverse_rows(r, arithmetic)))
            pairs = zip(self.sensitivities, map(arithmetic.norm, r))
            self.number = arithmetic.norm([sensitivity * length for sensitivity, length in pairs])

    def error_sizes(self, c: Vector) -> Vector:
        """For each entry of the solution for c, the size of which it may be off by one rounding."""
        rho = self._arithmetic.norm(c[len(self._r) :])
        size = 2 * (combination_size(self._r, c, self._arithmetic) + self.number * rho)
        return [sensitivity * size for sensitivity in self.sensitivities]


class TriangularEstimator:
    """β = R⁻¹c. In a fit that is perfect but for the rounding of the data, `data_errors` says how
    far that rounding may have moved each entry."""

    def __init__(
        self,
        factors: Factors,
        conditioning: Conditioning,
        rule: Rule,
        data_errors: Sequence[Fraction] = (),
    ) -> None:
        self._factors, self._rule, self._arithmetic = factors, rule, factors.arithmetic
        self._terms, self._data_errors = len(factors.r), data_errors
        self._solution = back_substitute(factors.r, factors.c, factors.arithmetic)
        self._error_sizes = conditioning.error_sizes(factors.c)

    def coefficients(self) -> list[Fraction]:
        # A coefficient is often small by chance, so it may lose half its digits.
        *exponents, y_exponent = self._factors.exponents
        return [
            self._arithmetic.exact(self._rule.checked(x, size, HALF), y_exponent - exponent)
            for x, size, exponent in zip(self._solution, self._error_sizes, exponents)
        ]

    # Any function fᵀβ

    def _coordinates(self, f: Sequence[Number]) -> Vector:
        """Its multiple of each entry of R⁻¹c."""
        return self._arithmetic.widened(f)

    def _scaled(self, f: Sequence[Number]) -> tuple[Vector, int]:
        """Those in the units of the stored R, over the power of two that is returned."""
        exponents = [-e for e in self._factors.exponents]
        return self._arithmetic.normalize_each(self._coordinates(f), exponents)

    @cached_property
    def _scaled_units(self) -> list[tuple[Vector, int]]:
        """For each term, the f that picks its coefficient."""
        p = self._terms
        return [self._scaled(self._arithmetic.unit_vector(p, j)) for j in range(p)]

    def _error_size(self, scaled: Vector) -> Number:
        return self._arithmetic.dot(list(map(abs, scaled)), self._error_sizes)

    def _checked(self, scaled: Vector, exponent: int) -> Fraction:
        value = self._arithmetic.dot(scaled, self._solution)
        value = self._rule.checked(value, self._error_size(scaled), HALF)
        return self._arithmetic.exact(value, exponent + self._factors.exponents[-1])

    def estimate(self, f: Sequence[Number]) -> Fraction:
        return self._checked(*self._scaled(f))

    def fitted(self, f: Sequence[Number]) -> Fraction:
        """fᵀβ for a row of the data, which only has to be accurate beside the residuals."""
        scaled, exponent = self._scaled(f)
        value = self._arithmetic.dot(scaled, self._solution)
        return self._arithmetic.exact(value, exponent + self._factors.exponents[-1])

    def largest_relative_error(self) -> Fraction:
        """Of the coefficients, by the bound above."""
        arithmetic, shares = self._arithmetic, [Fraction(0)]
        for (scaled, _), coefficient in zip(self._scaled_units, self.coefficients()):
            if coefficient:
                value = abs(arithmetic.dot(scaled, self._solution))
                shares.append(arithmetic.exact(self._error_size(scaled) / value, -arithmetic.bits))
        return max(shares) * self._rule.error_growth

    def data_error(self, f: Sequence[Number]) -> Fraction:
        entries = self._coordinates(f) if self._data_errors else []
        pairs = zip(map(self._arithmetic.exact, entries), self._data_errors)
        return sum((abs(x) * error for x, error in pairs), Fraction(0))

    # Variances

    def _whitened(self, scaled: Vector, exponent: int) -> tuple[Vector, int]:
        """R⁻ᵀf, whose squared length is fᵀCf."""
        return forward_substitute(self._factors.r, scaled, self._arithmetic), exponent

    @cached_property
    def _whitened_units(self) -> list[tuple[Vector, int]]:
        return [self._whitened(*unit) for unit in self._scaled_units]

    def _product(self, left: tuple[Vector, int], right: tuple[Vector, int]) -> Fraction:
        return self._arithmetic.scaled_dot(left[0], right[0], left[1] + right[1])

    def variance(self, f: Sequence[Number]) -> Fraction:
        whitened = self._whitened(*self._scaled(f))
        return self._product(whitened, whitened)

    def covariances(self, f: Sequence[Number]) -> list[Fraction]:
        whitened = self._whitened(*self._scaled(f))
        return [self._product(unit, whitened) for unit in self._whitened_units]

    def variances(self) -> list[Fraction]:
        return [self._product(unit, unit) for unit in self._whitened_units]

    def inverse_gram(self) -> Rows:
        exact, dot, units = self._arithmetic.exact, self._arithmetic.dot, self._whitened_units
        return [[exact(dot(v, w), e + k) for w, k in units] for v, e in units]
