"""From a nonsingular R to the coefficients, and to how far rounding may have moved them."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from refreg.arithmetic import Columns, Number, Vector
from refreg.arithmetic.decimals import to_fraction
from refreg.errors import NumericalError
from refreg.linalg.triangular import back_substitute, forward_substitute
from refreg.linalg.updates import combination_size, rounding_level
from refreg.regression.factors import Factors
from refreg.regression.solution import Rows, exact_dot


class TriangularEstimator:
    """β = R⁻¹c, which is 0 in any term that the factors leave out.

    Given a basis Z, the factors are those of AZ, and β = Z·R⁻¹c.
    """

    def __init__(self, factors: Factors, basis: Rows | None = None) -> None:
        self.factors = factors
        self._arithmetic = factors.arithmetic
        self._basis = basis
        self._count = len(basis[0]) if basis else len(factors.origins) - 1
        if not all(column[j] for j, column in enumerate(factors.r)):
            raise NumericalError("the design is singular, and tol is too small to cut its rank")
        self._solution = back_substitute(factors.r, factors.c, self._arithmetic)

    def _scaled(self, f: Sequence[Number]) -> tuple[Vector, int]:
        """f in the terms and the units of the stored R, over the power of two that is returned."""
        arithmetic, factors = self._arithmetic, self.factors
        f, exponents = arithmetic.widened(f), [-e for e in factors.exponents[:-1]]
        if self._basis is None and not (any(factors.origins[:-1]) and f[0]):
            return arithmetic.normalize_each([f[j] for j in factors.terms], exponents)
        entries = [arithmetic.exact(x) if x else Fraction(0) for x in f]
        if self._basis is None:
            moved = [entries[j] - entries[0] * self._origins[j] for j in factors.terms]
        else:
            moved = [exact_dot(self._basis[j], entries) for j in factors.terms]
        return arithmetic.normalize_exact(moved, exponents)

    @cached_property
    def _origins(self) -> list[Fraction]:
        return [self._arithmetic.exact(o) if o else Fraction(0) for o in self.factors.origins]

    def _whitened(self, f: Sequence[Number]) -> tuple[Vector, int]:
        """R⁻ᵀf, whose squared length is fᵀCf."""
        scaled, exponent = self._scaled(f)
        solved = forward_substitute(self.factors.r, scaled, self._arithmetic)
        whitened, extra = self._arithmetic.normalize(solved)
        return whitened, exponent + extra

    def _identity(self) -> Columns:
        return [self._arithmetic.unit_vector(self._count, j) for j in range(self._count)]

    def estimate(self, f: Sequence[Number]) -> Fraction:
        scaled, exponent = self._scaled(f)
        value = self._arithmetic.dot(scaled, self._solution)
        measured = self._arithmetic.exact(value, exponent + self.factors.exponents[-1])
        if not self.factors.origins[-1]:
            return measured
        return measured + to_fraction(f[0]) * self._origins[-1]

    def variance(self, f: Sequence[Number]) -> Fraction:
        w, exponent = self._whitened(f)
        return self._arithmetic.exact(self._arithmetic.dot(w, w), 2 * exponent)

    def covariance(self, f: Sequence[Number], g: Sequence[Number]) -> Fraction:
        (v, e), (w, k) = self._whitened(f), self._whitened(g)
        return self._arithmetic.scaled_dot(v, w, e + k)

    def coefficients(self) -> list[Fraction]:
        return self._coefficients

    @cached_property
    def _coefficients(self) -> list[Fraction]:
        return [self.estimate(f) for f in self._identity()]

    def variances(self) -> list[Fraction]:
        return [self.variance(f) for f in self._identity()]

    def inverse_gram(self) -> list[list[Fraction]]:
        exact, dot = self._arithmetic.exact, self._arithmetic.dot
        rows = [self._whitened(f) for f in self._identity()]
        return [[exact(dot(v, w), e + k) for w, k in rows] for v, e in rows]

    # Rounding errors

    @cached_property
    def _level(self) -> Number:
        return rounding_level(len(self.factors.r) + 1, self._arithmetic)

    @cached_property
    def _sizes(self) -> tuple[Vector, Vector]:
        """What rounding is relative to: in each entry of c and then in its tail; in each column."""
        arithmetic, factors = self._arithmetic, self.factors
        p = len(factors.r)
        if not factors.source:
            size = combination_size(factors.r, factors.c, arithmetic)
            return [size] * (p + 1), [arithmetic.norm(column) for column in factors.r]
        # Step k mixes only the rows from k on, so the heavy ones that are done add no error.
        weights = [*self._solution, arithmetic.one]
        rows = [
            arithmetic.norm([a * x for a, x in zip(row, weights)]) for row in zip(*factors.source)
        ]
        sizes = [arithmetic.norm(rows[k:]) for k in range(p + 1)]
        # A row's residual is smaller by as much as the row is heavier than those that are left.
        shares = [sizes[p] / row if row > sizes[p] else arithmetic.one for row in rows]
        design = factors.source[:p]
        return sizes, [arithmetic.norm([a * s for a, s in zip(c, shares)]) for c in design]

    @property
    def residual_noise(self) -> Fraction:
        """The length of the residuals that rounding could leave in a perfect fit."""
        return self._in_units_of_y(self._sizes[0][-1], 0)

    def error(self, f: Sequence[Number]) -> Fraction:
        """A first-order bound on the rounding error in fᵀβ: Pᵀ(δb - δA·β) + C·δAᵀr."""
        arithmetic, factors = self._arithmetic, self.factors
        (w, exponent), (sizes, lengths) = self._whitened(f), self._sizes
        direct = arithmetic.norm([a * size for a, size in zip(w, sizes)])
        sensitivities = back_substitute(factors.r, w, arithmetic)
        turned = arithmetic.norm([a * length for a, length in zip(sensitivities, lengths)])
        rho = arithmetic.norm(factors.c[len(factors.r) :])
        size = direct + rho * turned if rho else direct
        return self._in_units_of_y(
            size if arithmetic.is_finite(size) else arithmetic.largest, exponent
        )

    def errors(self) -> list[Fraction]:
        return [self.error(f) for f in self._identity()]

    def _in_units_of_y(self, size: Number, exponent: int) -> Fraction:
        exact = self._arithmetic.exact
        return exact(self._level) * exact(size, exponent + self.factors.exponents[-1])
