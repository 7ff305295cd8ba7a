"""The rank by a cut-off that the user gives, on the unscaled singular values, as NAG has it."""

from dataclasses import dataclass
from fractions import Fraction

from refreg.arithmetic import Columns
from refreg.floating.factors import Factors
from refreg.linalg.jacobi import jacobi_svd
from refreg.linalg.triangular import inverse_norm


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


def tol_for_rank(sigma: list[Fraction], rank: int) -> Fraction:
    """A cut-off that keeps this many of the singular values, which are not all."""
    return (sigma[rank - 1] + sigma[rank]) / (2 * sigma[0]) if rank else Fraction(1)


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
