"""The rank by a cut-off that the user gives, on the unscaled singular values, as NAG has it."""

from dataclasses import dataclass
from fractions import Fraction

from refreg.arithmetic import Arithmetic, Columns
from refreg.linalg.jacobi import jacobi_svd
from refreg.linalg.triangular import inverse_norm
from refreg.linalg.updates import rounding_level
from refreg.regression.factors import Factors
from refreg.regression.rank import DOUBT_MARGIN
from refreg.regression.solution import NullVector, Rows


def unscaled_r(factors: Factors) -> tuple[Columns, int]:
    """R with its columns in their true proportions, over the power of two that is returned."""
    arithmetic = factors.arithmetic
    pairs = list(zip(factors.r, factors.exponents))
    exponent = max((e for column, e in pairs if any(column)), default=0) - arithmetic.ceiling
    return [arithmetic.shift(column, e - exponent) for column, e in pairs], exponent


@dataclass(frozen=True)
class Truncation:
    """The SVD of the unscaled R, and the rank that is taken from it."""

    u: Columns
    sigma: list[Fraction]
    v: Columns
    rank: int

    @classmethod
    def of(cls, factors: Factors, tol: Fraction) -> "Truncation":
        """NAG's rule: keep the singular values above tol times the largest."""
        r, exponent = unscaled_r(factors)
        u, scaled, v = jacobi_svd(r, factors.arithmetic)
        sigma = [factors.arithmetic.exact(value, exponent) for value in scaled]
        rank = sum(value > tol * sigma[0] for value in sigma)
        return cls(u, sigma, v, min(rank, factors.observations))

    def row_space(self, arithmetic: Arithmetic) -> Rows:
        return [list(map(arithmetic.exact, column)) for column in self.v[: self.rank]]

    def null_space(self, arithmetic: Arithmetic) -> list[NullVector]:
        p, rank, sigma = len(self.v), self.rank, self.sigma
        neglected = max(sigma[rank], arithmetic.exact(rounding_level(p, arithmetic)) * sigma[0])
        angle = DOUBT_MARGIN * neglected / sigma[rank - 1] if rank else Fraction(0)
        return [NullVector(list(map(arithmetic.exact, x)), [angle] * p) for x in self.v[rank:]]


def truncation_if_needed(factors: Factors, tol: Fraction) -> Truncation | None:
    """Take the SVD only when ‖R‖_F·‖R⁻¹‖_F·tol > 1. With tol = 0, never."""
    if not tol or not factors.r:
        return None
    arithmetic = factors.arithmetic
    r, _ = unscaled_r(factors)
    size = arithmetic.norm([arithmetic.norm(column) for column in r])
    if size:
        estimate = inverse_norm([[x / size for x in column] for column in r], arithmetic)
        if arithmetic.is_finite(estimate) and arithmetic.exact(estimate) * tol <= 1:
            return None
    return Truncation.of(factors, tol)
