"""What a route to the answer must supply, for a `Fit` to be built on it.

Every number is handed over as a Fraction: the true value from the exact route, and the exact value
of what it computed from a floating-point one. Statistics are then formed with no further error and
no limit of range, and rounded once.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from refreg.arithmetic import Number
from refreg.arithmetic.decimals import to_fraction
from refreg.regression.data import Observation

Rows = list[list[Fraction]]


def exact_dot(x: Iterable[Fraction], y: Iterable[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(x, y) if a and b), Fraction(0))


class NullVector(NamedTuple):
    entries: list[Fraction]
    uncertainty: list[Fraction]  # how far each entry may be off

    def reach(self, f: Sequence[Fraction]) -> tuple[Fraction, Fraction]:
        """fᵀn, and how far that may be off."""
        return exact_dot(f, self.entries), exact_dot(map(abs, f), self.uncertainty)


def is_estimable(f: Sequence[Number], null_space: Sequence[NullVector]) -> bool:
    """Whether fᵀβ is the same for every solution: f has no part in the null space."""
    if not null_space:
        return True
    entries = list(map(to_fraction, f))
    reaches = (vector.reach(entries) for vector in null_space)
    return all(abs(value) <= doubt for value, doubt in reaches)


class Estimator(Protocol):
    """One least-squares solution β, with Var(β) = σ²C."""

    def coefficients(self) -> list[Fraction]: ...

    def inverse_gram(self) -> list[list[Fraction]]:
        """C, which at full rank is (AᵀA)⁻¹."""

    def variances(self) -> list[Fraction]:
        """The diagonal of C."""

    def estimate(self, f: Sequence[Number]) -> Fraction:
        """fᵀβ."""

    def variance(self, f: Sequence[Number]) -> Fraction:
        """fᵀCf."""

    def covariance(self, f: Sequence[Number], g: Sequence[Number]) -> Fraction:
        """fᵀCg."""


class Solution(Protocol):
    observations: int  # the rows of positive weight
    rank: int

    @property
    def rss(self) -> Fraction: ...

    @property
    def shortest(self) -> Estimator:
        """The solution of minimum norm."""

    @property
    def basic(self) -> Estimator:
        """Whichever solution is best for estimable functions, on which all of them agree."""

    def is_estimable(self, f: Sequence[Number]) -> bool: ...

    def total_squares(self, centred: bool) -> Fraction: ...

    @property
    def null_space(self) -> Sequence[NullVector]: ...

    def singular_values(self, digits: int) -> list[Fraction]:
        """Of the weighted design, largest first, one a column. `digits` are wanted."""

    # What only rounding makes necessary. The exact route has 0 for all of it.

    @property
    def is_stiff(self) -> bool:
        """Whether the rows differ widely in size."""

    @property
    def least_slack(self) -> Fraction:
        """Under this share of its terms, a difference such as 1 - leverage has cancelled."""

    def without(self, i: int, rows: Sequence[Observation], intercept: bool) -> "Solution | None":
        """The same model without one of its rows, to find such a difference without subtracting."""

    @property
    def errors(self) -> Sequence[Fraction]:
        """Bounds on the errors of the shortest solution."""

    def estimate_error(self, f: Sequence[Number]) -> Fraction: ...

    @property
    def correct_digits(self) -> float | None: ...
