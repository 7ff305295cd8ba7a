"""What a route to the answer must supply, for a `Fit` to be built on it.

Every number is handed over as a Fraction: the true value from the exact route, and the exact value
of what it computed from a floating-point one. Statistics are then formed with no further error and
no limit of range, and rounded once.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, Protocol

from refreg.arithmetic import Number, Precision
from refreg.arithmetic.decimals import to_fraction

Rows = list[list[Fraction]]

# The share of its digits that a result may lose: usually, and where it is often small by chance.
QUARTER, HALF = 1 / 4, 1 / 2


class InDoubt(Exception):
    """A result cannot be trusted at this precision. Whoever asked for it tries a higher one."""


def exact_dot(x: Iterable[Fraction], y: Iterable[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(x, y) if a and b), Fraction(0))


class NullVector(NamedTuple):
    entries: list[Fraction]
    uncertainty: list[Fraction]  # how far each entry may be off

    def product(self, f: Sequence[Fraction]) -> tuple[Fraction, Fraction]:
        """fᵀn, and how far that may be off."""
        return exact_dot(f, self.entries), exact_dot(map(abs, f), self.uncertainty)

    def blurred(self, share: Fraction) -> "NullVector":
        """With each entry also uncertain by this share of itself."""
        uncertainty = [e + share * abs(x) for x, e in zip(self.entries, self.uncertainty)]
        return NullVector(self.entries, uncertainty) if share else self


def is_estimable(f: Sequence[Number], null_space: Sequence[NullVector]) -> bool:
    """Whether fᵀβ is the same for every solution: f has no part in the null space."""
    if not null_space:
        return True
    entries = list(map(to_fraction, f))
    products = (vector.product(entries) for vector in null_space)
    return all(abs(value) <= error for value, error in products)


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

    def covariances(self, f: Sequence[Number]) -> list[Fraction]:
        """Cf."""

    def data_error(self, f: Sequence[Number]) -> Fraction:
        """In a fit that is perfect but for the rounding of the data, how far that moves fᵀβ."""


class Solution(Protocol):
    observations: int  # the rows of positive weight
    rank: int

    @property
    def precision(self) -> Precision | None:
        """That of the work. None if the results are the true ones."""

    @property
    def rss(self) -> Fraction: ...

    @property
    def shortest(self) -> Estimator:
        """The solution of minimum norm."""

    @property
    def basic(self) -> Estimator:
        """Whichever solution is best for estimable functions, on which all of them agree."""

    def fitted(self, f: Sequence[Number]) -> Fraction:
        """For a row that has weight."""

    def total_squares(self, centred: bool) -> Fraction: ...

    @property
    def null_space(self) -> Sequence[NullVector]: ...

    def null_space_for(self, f: Sequence[Number]) -> Sequence[NullVector]:
        """As it must be seen to answer a question about the user's f."""

    def singular_values(self, digits: int) -> list[Fraction]:
        """Of the weighted design, largest first, one a column. `digits` are wanted."""

    def checked(self, value: Fraction, size: Fraction, may_lose: float = QUARTER) -> Fraction:
        """What is left of terms of this size. It raises `InDoubt` if rounding has spoilt that."""

    @property
    def correct_digits(self) -> float | None: ...
