"""The floating-point route: from the QR factors to the solution."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from refreg.arithmetic import Columns, Number, Vector
from refreg.errors import NumericalError
from refreg.linalg.jacobi import jacobi_svd
from refreg.linalg.triangular import back_substitute, forward_substitute
from refreg.linalg.updates import rounding_level
from refreg.regression.factors import Factors
from refreg.regression.rank import (
    Deficiency,
    Truncation,
    scaled_deficiency,
    scaled_inverse_norm,
    truncation_if_needed,
    unscaled_r,
)
from refreg.regression.solution import Rows, exact_dot


class TriangularEstimator:
    """β = R⁻¹c or, given a basis Z, the best β of the form Zt."""

    def __init__(self, factors: Factors, basis: Rows | None = None) -> None:
        self._arithmetic, self._basis, self._count = factors.arithmetic, basis, len(factors.r)
        self.factors = factors if basis is None else factors.restricted(basis)
        if not all(column[j] for j, column in enumerate(self.factors.r)):
            raise NumericalError("the design is singular, and tol is too small to cut its rank")
        self._solution = back_substitute(self.factors.r, self.factors.c, self._arithmetic)

    def _scaled(self, f: Sequence[Number]) -> tuple[Vector, int]:
        """Zᵀf in the units of the stored R, over the power of two that is returned."""
        exponents = [-e for e in self.factors.exponents[:-1]]
        if self._basis is None:
            return self._arithmetic.normalize_each(list(f), exponents)
        entries = list(map(self._arithmetic.exact, f))
        return self._arithmetic.normalize_exact(
            [exact_dot(z, entries) for z in self._basis], exponents
        )

    def _whitened(self, f: Sequence[Number]) -> tuple[Vector, int]:
        """R⁻ᵀZᵀf, whose squared length is fᵀCf."""
        scaled, exponent = self._scaled(f)
        solved = forward_substitute(self.factors.r, scaled, self._arithmetic)
        whitened, extra = self._arithmetic.normalize(solved)
        return whitened, exponent + extra

    def _identity(self) -> Columns:
        return [self._arithmetic.unit_vector(self._count, j) for j in range(self._count)]

    def estimate(self, f: Sequence[Number]) -> Fraction:
        scaled, exponent = self._scaled(f)
        value = self._arithmetic.dot(scaled, self._solution)
        return self._arithmetic.exact(value, exponent + self.factors.exponents[-1])

    def variance(self, f: Sequence[Number]) -> Fraction:
        w, exponent = self._whitened(f)
        return self._arithmetic.exact(self._arithmetic.dot(w, w), 2 * exponent)

    def covariance(self, f: Sequence[Number], g: Sequence[Number]) -> Fraction:
        (v, e), (w, k) = self._whitened(f), self._whitened(g)
        return self._arithmetic.scaled_dot(v, w, e + k)

    def coefficients(self) -> list[Fraction]:
        return [self.estimate(f) for f in self._identity()]

    def inverse_gram(self) -> list[list[Fraction]]:
        exact, dot = self._arithmetic.exact, self._arithmetic.dot
        rows = [self._whitened(f) for f in self._identity()]
        return [[exact(dot(v, w), e + k) for w, k in rows] for v, e in rows]


class FloatingSolution:
    def __init__(self, factors: Factors, deficiency: Deficiency | None) -> None:
        self._factors, self._deficiency = factors, deficiency
        self.basic = self.shortest = TriangularEstimator(
            factors, deficiency.basic if deficiency else None
        )
        if deficiency and deficiency.row_space != deficiency.basic:
            self.shortest = TriangularEstimator(factors, deficiency.row_space)
        self.null_space = deficiency.null_space if deficiency else []
        self.observations = factors.observations
        self.rank = len(self.basic.factors.r)
        # With no degrees of freedom the fit is exact, whatever rounding has left over.
        self.rss = self.basic.factors.rss if self.rank < self.observations else Fraction(0)

    @cached_property
    def resolution(self) -> Fraction:
        arithmetic = self._factors.arithmetic
        bound = rounding_level(self.rank, arithmetic) * scaled_inverse_norm(self.basic.factors)
        return arithmetic.exact(min(bound, arithmetic.sqrt(arithmetic.unit_roundoff)))

    def total_squares(self, centred: bool) -> Fraction:
        # The intercept comes first, so the first entry of Qᵀy holds all of y's mean.
        return self._factors.squares(int(centred), len(self._factors.r)) + self._factors.rss

    def singular_values(self, digits: int) -> list[Fraction]:
        arithmetic, factors = self._factors.arithmetic, self._factors
        zeros = [Fraction(0)] * (len(factors.r) - self.rank)
        if not self.rank:
            return zeros
        if self._deficiency:
            # Noise from long dependent columns can exceed a true singular value, so leave it out.
            basis, _, _ = jacobi_svd(
                list(map(arithmetic.vector, self._deficiency.row_space)), arithmetic
            )
            factors = factors.restricted([list(map(arithmetic.exact, z)) for z in basis])
        r, exponent = unscaled_r(factors)
        return [arithmetic.exact(value, exponent) for value in jacobi_svd(r, arithmetic)[1]] + zeros


def solve(factors: Factors, tol: Fraction | None = None) -> FloatingSolution:
    if tol is None:
        return FloatingSolution(factors, scaled_deficiency(factors))
    return solve_truncated(factors, truncation_if_needed(factors, tol))


def solve_truncated(factors: Factors, truncation: Truncation | None) -> FloatingSolution:
    return FloatingSolution(
        factors, truncation.deficiency(factors.arithmetic) if truncation else None
    )
