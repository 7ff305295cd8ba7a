"""What a route to the answer must supply, for a `Fit` to be built on it.

Every number is handed over as a Fraction: the true value from the exact route, and the exact value
of what it computed from a floating-point one. Statistics are then formed with no further error and
no limit of range, and rounded once.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Protocol

from refreg.arithmetic import Number


class Estimator(Protocol):
    """One least-squares solution β, with Var(β) = σ²C."""

    def coefficients(self) -> list[Fraction]: ...

    def inverse_gram(self) -> list[list[Fraction]]:
        """C, which at full rank is (AᵀA)⁻¹."""

    def estimate(self, f: Sequence[Number]) -> Fraction:
        """fᵀβ."""

    def variance(self, f: Sequence[Number]) -> Fraction:
        """fᵀCf."""


class Solution(Protocol):
    observations: int  # the rows of positive weight
    rank: int
    rss: Fraction

    @property
    def shortest(self) -> Estimator:
        """The solution of minimum norm."""

    @property
    def basic(self) -> Estimator:
        """Whichever solution is best for estimable functions, on which all of them agree."""

    @property
    def resolution(self) -> Fraction:
        """A leverage this near to 1 cannot be told from 1."""

    def total_squares(self, centred: bool) -> Fraction: ...

    def null_space(self) -> list[list[Fraction]]: ...

    def is_estimable(self, f: Sequence[Number]) -> bool: ...

    def singular_values(self, digits: int) -> list[Fraction]:
        """Of the weighted design, largest first, one a column. `digits` are wanted."""
