"""The normal equations in integers, solved exactly or to within a proven distance."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Protocol

from refreg.rational.cholesky import Cholesky
from refreg.rational.elimination import Elimination, IntegerMatrix, check_work, dot

Ratios = tuple[list[int], int]  # over one denominator


class System(Protocol):
    """Each solution is zero outside the pivot columns, which are independent."""

    pivots: list[int]

    def solve(self, right: Sequence[int]) -> tuple[Ratios, Fraction]:
        """With an e such that fᵀx is off by at most e·length(f)."""

    @property
    def inverse(self) -> tuple[list[list[int]], int]: ...

    @property
    def inverse_diagonal(self) -> Ratios: ...

    @property
    def inverse_error(self) -> Fraction:
        """fᵀCg is off by at most this times length(f)·length(g)."""

    def length(self, vector: Sequence[int]) -> Fraction: ...


class ExactSystem:
    inverse_error = Fraction(0)

    def __init__(self, gram: IntegerMatrix, rank_bound: int) -> None:
        check_work([row[i] for i, row in enumerate(gram)], rank_bound)
        self._elimination = Elimination(gram)
        self.pivots = self._elimination.pivots

    def solve(self, right: Sequence[int]) -> tuple[Ratios, Fraction]:
        return (self._elimination.solve(right), self._elimination.determinant), Fraction(0)

    @cached_property
    def inverse(self) -> tuple[list[list[int]], int]:
        return self._elimination.adjugate(), self._elimination.determinant

    @property
    def inverse_diagonal(self) -> Ratios:
        rows, denominator = self.inverse
        return [row[j] for j, row in enumerate(rows)], denominator

    def length(self, vector: Sequence[int]) -> Fraction:
        return Fraction(0)


class FixedPointSystem:
    """An answer that is a short ratio is recognized, checked exactly, and then has no error."""

    def __init__(self, gram: IntegerMatrix, rank_bound: int, bits: int) -> None:
        self._gram = gram
        self._cholesky = Cholesky(gram, bits)
        self._error = self._cholesky.error
        self.pivots = self._cholesky.pivots
        self.length = self._cholesky.length

    def _largest_unit(self) -> Fraction:
        size = len(self._gram)
        shortest = min(self.pivots, key=lambda j: self._gram[j][j])
        return self.length([int(j == shortest) for j in range(size)])

    def solve(self, right: Sequence[int]) -> tuple[Ratios, Fraction]:
        found = self._cholesky.solve(right), self._cholesky.denominator
        if not any(right[j] for j in self.pivots):
            return (found[0], 1), Fraction(0)
        # The last rounding in `solve` adds under φ·length(right), which is under the error again.
        error = 2 * self._error * self.length(right)
        if short := _as_short_ratios(found, error * self._largest_unit()):
            tops, bottom = short
            if all(dot(self._gram[j], tops) == bottom * right[j] for j in self.pivots):
                return short, Fraction(0)
        return found, error

    @cached_property
    def _short_inverse(self) -> tuple[list[list[int]], int] | None:
        if not self.pivots:
            return None
        radius, denominator = self._error * self._largest_unit() ** 2, self._cholesky.denominator
        if not _as_short_ratios((self._cholesky.inverse_diagonal(), denominator), radius):
            return None
        size = len(self._gram)
        entries = [x for row in self._approximate_inverse for x in row]
        if not (short := _as_short_ratios((entries, denominator), radius)):
            return None
        rows = [short[0][i * size : (i + 1) * size] for i in range(size)]
        return (rows, short[1]) if _is_inverse(self._gram, rows, short[1], self.pivots) else None

    @cached_property
    def _approximate_inverse(self) -> list[list[int]]:
        return self._cholesky.inverse()

    @property
    def inverse(self) -> tuple[list[list[int]], int]:
        return self._short_inverse or (self._approximate_inverse, self._cholesky.denominator)

    @property
    def inverse_diagonal(self) -> Ratios:
        if not self._short_inverse:
            return self._cholesky.inverse_diagonal(), self._cholesky.denominator
        rows, denominator = self._short_inverse
        return [row[j] for j, row in enumerate(rows)], denominator

    @property
    def inverse_error(self) -> Fraction:
        return Fraction(0) if self._short_inverse else self._error


def _as_short_ratios(found: Ratios, radius: Fraction) -> Ratios | None:
    """The only ratios with so small a denominator that lie within the radius, if any do."""
    tops, bottom = found
    reach, common = math.ceil(radius * bottom), 1
    largest = math.isqrt(bottom // (4 * reach)) >> 8  # the spare bits make a chance hit rare
    for top in tops:
        if abs((top * common + bottom // 2) % bottom - bottom // 2) > reach * common:
            if common > largest:
                return None
            near = Fraction(top * common, bottom).limit_denominator(largest // common)
            if abs(near * bottom - top * common) > reach * common:
                return None
            common *= near.denominator
    return [(top * common + bottom // 2) // bottom for top in tops], common


def _is_inverse(
    gram: IntegerMatrix, rows: IntegerMatrix, denominator: int, pivots: list[int]
) -> bool:
    """Each row of the inverse is packed into one integer, in slots that no sum can overflow."""
    largest = max(max(map(abs, row)) for row in rows) * max(sum(map(abs, row)) for row in gram)
    slot = (largest + denominator).bit_length() + 2
    packed = [sum(x << slot * k for k, x in enumerate(row) if x) for row in rows]
    return all(dot(gram[j], packed) == denominator << slot * j for j in pivots)
