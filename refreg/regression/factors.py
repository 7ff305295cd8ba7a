"""The QR factors of a weighted regression, and their updates.

Each column is stored divided by a power of two that brings it near 1. That changes no digit, and
keeps every later step clear of overflow and underflow. An update returns new factors.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.linalg.householder import triangularize
from refreg.linalg.updates import (
    Transform,
    admit_column,
    retire_column,
    rotate_in,
    rotate_out,
    rounding_level,
)
from refreg.regression.data import Data
from refreg.regression.solution import Rows


class Weighting:
    """Takes a column x to √W·x without its rows of weight zero, scaled as `normalize` scales."""

    def __init__(self, weights: Sequence[Number] | None, arithmetic: Arithmetic) -> None:
        self._weights, self._arithmetic = weights, arithmetic
        # √w·x can be out of range, so √w is split into a power of two and a number near 1.
        roots = [arithmetic.sqrt(weight) for weight in weights or () if weight]
        self._exponents = [arithmetic.exponent(root) for root in roots]
        self._factors = [arithmetic.ldexp(root, -e) for root, e in zip(roots, self._exponents)]

    def __call__(self, column: Sequence[Number]) -> tuple[Vector, int]:
        if self._weights is None:
            return self._arithmetic.normalize(list(column))
        kept = [x for x, weight in zip(column, self._weights) if weight]
        scaled, exponent = self._arithmetic.normalize_each(kept, self._exponents)
        return [factor * x for factor, x in zip(self._factors, scaled)], exponent


def weighted_columns(data: Data, arithmetic: Arithmetic) -> tuple[Columns, list[int]]:
    """The scaled columns of √W·[1 X y], and their exponents."""
    ones = [[arithmetic.one] * len(data.y)] if data.intercept else []
    pairs = list(map(Weighting(data.weights, arithmetic), [*ones, *data.columns, data.y]))
    return [column for column, _ in pairs], [exponent for _, exponent in pairs]


def factor(data: Data, arithmetic: Arithmetic) -> "Factors":
    columns, exponents = weighted_columns(data, arithmetic)
    observations, p = len(columns[0]), len(columns) - 1
    for column in columns:
        column += arithmetic.zeros(p - observations)  # rows of zeros make a wide design square
    reflectors, _ = triangularize(columns, p, arithmetic)
    return Factors.of(columns, exponents, observations, arithmetic, tuple(reflectors))


@dataclass(frozen=True)
class Factors:
    arithmetic: Arithmetic
    r: Columns  # p by p
    c: Vector  # Qᵀy; once Q is gone, only the length of the part after the first p is kept
    exponents: list[int]  # of R's columns, and last of c
    observations: int
    q: tuple[Transform, ...] | None  # applied in this order they make Qᵀ

    @classmethod
    def of(
        cls,
        columns: Columns,
        exponents: list[int],
        observations: int,
        arithmetic: Arithmetic,
        q: tuple[Transform, ...] | None = None,
    ) -> Self:
        """From the columns of [R c], at any height."""
        p = len(columns) - 1
        r = [column[:p] + arithmetic.zeros(p - len(column)) for column in columns[:p]]
        return cls(arithmetic, r, columns[p], exponents, observations, q)

    def squares(self, start: int, stop: int | None = None) -> Fraction:
        """The sum of squares of part of Qᵀy, in the user's units."""
        part = self.c[start:stop]
        return self.arithmetic.scaled_dot(part, part, 2 * self.exponents[-1])

    @property
    def rss(self) -> Fraction:
        """The residual sum of squares, if R has full rank."""
        return self.squares(len(self.r))

    def with_row(self, values: Sequence[Number], weight: Number) -> "Factors":
        """Add a row of [1 X y], in O(p²)."""
        p, arithmetic = len(self.r), self.arithmetic
        columns, row, exponents, rho = self._open(values, weight)
        left = rotate_in(columns, p, row, arithmetic)
        columns[p].append(arithmetic.norm([rho, *left]))
        return Factors.of(columns, exponents, self.observations + 1, arithmetic)

    def without_row(
        self, values: Sequence[Number], weight: Number, updates: int = 0
    ) -> "Downdate | None":
        """Delete a row of [1 X y], in O(p²). None if rounding has left no way to.

        `updates` counts those since the factors were fresh, whose errors add up as a random walk.
        """
        p, arithmetic = len(self.r), self.arithmetic
        columns, row, exponents, rho = self._open(values, weight)
        noise = rounding_level(p + 1, arithmetic) * arithmetic.norm([*columns[p], rho])
        noise *= arithmetic.sqrt(arithmetic.number(1 + updates))
        outcome = rotate_out(columns, p, row, arithmetic)
        if outcome is None:
            return None
        slack, left = outcome[0], abs(outcome[1][0])
        if not left <= rho + noise:
            return None
        new_rho = arithmetic.sqrt(max(rho - left, arithmetic.zero)) * arithmetic.sqrt(rho + left)
        columns[p].append(new_rho)
        # A residual that was only rounding error has no digits to lose.
        before, after = (arithmetic.exact(arithmetic.norm([x, noise])) for x in (rho, new_rho))
        factors = Factors.of(columns, exponents, self.observations - 1, arithmetic)
        return Downdate(
            factors, arithmetic.exact(slack), (after / before) ** 2 if before else Fraction(1)
        )

    def _open(
        self, values: Sequence[Number], weight: Number
    ) -> tuple[Columns, Vector, list[int], Number]:
        """Copies of [R c₁] and of the weighted row on one scale, that scale, and ‖c₂‖."""
        p, arithmetic = len(self.r), self.arithmetic
        weigh = Weighting(None if weight == 1 else [weight], arithmetic)
        columns = [*self.r, [*self.c[:p], arithmetic.norm(self.c[p:])]]
        row, exponents = [], []
        for j, (value, old) in enumerate(zip(values, self.exponents)):
            (entry,), own = weigh([value])
            new = own if entry and (own > old or not any(columns[j])) else old
            columns[j] = list(columns[j]) if new == old else arithmetic.shift(columns[j], old - new)
            row.append(arithmetic.ldexp(entry, own - new))
            exponents.append(new)
        return columns, row, exponents, columns[p].pop()

    def with_column(self, column: Vector, exponent: int) -> "Factors":
        """Add a weighted, scaled column, in O(np). Needs Q."""
        assert self.q is not None
        p, arithmetic = len(self.r), self.arithmetic
        height = max(len(self.c), p + 1)
        columns = [*self.r, self._padded(self.c, height)]
        reflector = admit_column(columns, p, self._padded(column, height), self.q, arithmetic)
        exponents = [*self.exponents[:p], exponent, self.exponents[p]]
        return Factors.of(columns, exponents, self.observations, arithmetic, (*self.q, reflector))

    def without_column(self, j: int) -> "Factors":
        """Delete a column, in O(p²). The rotations join Q, which stays whole."""
        p = len(self.r)
        columns = [list(column) for column in (*self.r, self.c)]
        rotations = retire_column(columns, p, j, self.arithmetic)
        del columns[p - 1]
        q = None if self.q is None else (*self.q, *rotations)
        exponents = self.exponents[:j] + self.exponents[j + 1 :]
        return Factors.of(columns, exponents, self.observations, self.arithmetic, q)

    def with_response(self, y: Vector, exponent: int) -> "Factors":
        """The same design with another weighted, scaled y, in O(np). Needs Q."""
        assert self.q is not None
        c = self._padded(y, len(self.c))
        for transform in self.q:
            transform.apply(c, self.arithmetic)
        return replace(self, c=c, exponents=[*self.exponents[:-1], exponent])

    def restricted(self, basis: Rows) -> "Factors":
        """The factors of the design AZ, where Z has these columns: the regression for β = Zt."""
        p, arithmetic = len(self.r), self.arithmetic
        columns, exponents = [], []
        for z in basis:
            used = [x * any(column) for x, column in zip(z, self.r)]
            multipliers, exponent = arithmetic.normalize_exact(used, self.exponents)
            columns.append([arithmetic.dot(multipliers, list(row)) for row in zip(*self.r)])
            exponents.append(exponent)
        columns.append(self.c[:p])
        triangularize(columns, len(basis), arithmetic)
        columns[-1] += self.c[p:]
        return Factors.of(columns, [*exponents, self.exponents[-1]], self.observations, arithmetic)

    def _padded(self, column: Vector, height: int) -> Vector:
        return column + self.arithmetic.zeros(height - len(column))


@dataclass(frozen=True)
class Downdate:
    """Errors in the factors may have grown by the reciprocal of either share."""

    factors: Factors
    design_share: Fraction  # 1 - leverage: how much of det(AᵀA) is left
    rss_share: Fraction  # how much of the residual sum of squares is left
