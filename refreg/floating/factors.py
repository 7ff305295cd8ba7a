"""The QR factors of a weighted regression.

A = √W·[1 X] is the weighted design, and b = √W·y. Householder's reflections take [A b] to [R c].
Each column is stored over a power of two that brings it near 1. That changes no digit, and keeps
every step clear of overflow and underflow.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, compress, zip_longest

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.linalg.householder import triangularize_by_columns
from refreg.linalg.updates import Transform
from refreg.regression.data import Data


@dataclass(frozen=True)
class Factors:
    arithmetic: Arithmetic
    r: Columns  # p by p
    c: Vector  # Qᵀb; once Q is gone, only the length of the part after the first p is kept
    exponents: list[int]  # of R's columns, and last of c
    observations: int
    q: tuple[Transform, ...] | None = None  # applied in this order they make Qᵀ

    @staticmethod
    def of(
        columns: Columns, exponents: Sequence[int], observations: int, arithmetic: Arithmetic
    ) -> "Factors":
        """From the columns of [R c], at any height."""
        p = len(columns) - 1
        r = [column[:p] + arithmetic.zeros(p - len(column)) for column in columns[:p]]
        c = columns[p] + arithmetic.zeros(p - len(columns[p]))
        return Factors(arithmetic, r, c, list(exponents), observations)

    @property
    def residual_length(self) -> Number:
        """In the stored units of c, if R has full rank."""
        return self.arithmetic.norm(self.c[len(self.r) :])

    def squares(self, start: int, stop: int | None = None) -> Fraction:
        """The sum of squares of part of c, in the user's units."""
        part = self.c[start:stop]
        return self.arithmetic.scaled_dot(part, part, 2 * self.exponents[-1])

    def stand_in(self) -> Columns:
        """At most p + 1 rows that have the cross-products of [A b], and so the same fit."""
        zero, used = self.arithmetic.zero, list(map(any, zip(*self.r)))
        columns = [[*compress(column, used), zero] for column in (*self.r, self.c)]
        rest = [x for x, is_used in zip_longest(self.c, used) if not is_used]
        columns[-1][-1] = self.arithmetic.norm(rest)
        return columns

    def numbers(self) -> Iterator[Number]:
        """Those of [R c], in the user's units."""
        return chain(*map(self.arithmetic.shift, (*self.r, self.c), self.exponents))

    def widened(self, arithmetic: Arithmetic) -> "Factors":
        """The same numbers, without Q."""
        columns = list(map(arithmetic.widened, (*self.r, self.c)))
        return Factors.of(columns, self.exponents, self.observations, arithmetic)


def factor(data: Data, arithmetic: Arithmetic) -> Factors:
    return factor_columns(*weighted_columns(data, arithmetic), arithmetic)


def factor_columns(columns: Columns, exponents: Sequence[int], arithmetic: Arithmetic) -> Factors:
    """Of the scaled columns of [A b]."""
    rows, p = len(columns[0]), len(columns) - 1
    columns, reflectors = triangularize_by_columns(columns, min(rows, p), arithmetic)
    return replace(Factors.of(columns, exponents, rows, arithmetic), q=tuple(reflectors))


def weighted_columns(data: Data, arithmetic: Arithmetic) -> tuple[Columns, list[int]]:
    """The scaled columns of [A b], and their exponents."""
    ones = [[arithmetic.one] * len(data.y)] if data.intercept else []
    weigh = Weighting(data.weights, arithmetic)
    pairs = [weigh(column) for column in (*ones, *data.columns, data.y)]
    return [column for column, _ in pairs], [exponent for _, exponent in pairs]


class Weighting:
    """Takes a column x to √W·x without its rows of weight zero, scaled as `normalize` scales."""

    def __init__(self, weights: Sequence[Number] | None, arithmetic: Arithmetic) -> None:
        self._weights = weights
        self._arithmetic = arithmetic
        # √w·x can be out of range, so √w is split into a power of two and a number near 1.
        roots = [arithmetic.sqrt(weight) for weight in arithmetic.widened(weights or ()) if weight]
        self._exponents = [arithmetic.exponent(root) for root in roots]
        self._factors = [arithmetic.ldexp(root, -e) for root, e in zip(roots, self._exponents)]

    def __call__(self, column: Sequence[Number]) -> tuple[Vector, int]:
        column = self._arithmetic.widened(column)
        if self._weights is None:
            return self._arithmetic.normalize(column)
        kept = [x for x, weight in zip(column, self._weights) if weight]
        scaled, exponent = self._arithmetic.normalize_each(kept, self._exponents)
        return [factor * x for factor, x in zip(self._factors, scaled)], exponent

    def row(self, values: Sequence[Number]) -> list[tuple[Number, int]]:
        """Each entry of one row, as a column of its own."""
        if self._weights is None:
            return list(map(self._arithmetic.split, self._arithmetic.widened(values)))
        return [(entry, exponent) for (entry,), exponent in (self([value]) for value in values)]
