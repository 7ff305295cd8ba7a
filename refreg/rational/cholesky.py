"""Inverts a positive definite matrix of integers in fixed point, with a proven error.

G is scaled by powers of two to a diagonal in [¼, 1), and cut to b bits. Every dot product is exact,
so each entry is rounded once. With p columns and φ = p·2⁻ᵇ:

    LLᵀ = G + E, ‖E‖ ≤ 3φ;    LM = I + F, ‖F‖ ≤ φ;    X = MᵀM, to within φ.

So X = (I + F)ᵀH(I + F), where H = (G + E)⁻¹, and ‖H‖ ≤ N = 2·trace(X) + 1. If 6φN < 1 then G is
positive definite, and ‖X - G⁻¹‖ ≤ φ + 3φN + 6φN² ≤ 10φN².
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice

from refreg.rational.elimination import IntegerMatrix, dot
from refreg.regression.solution import InDoubt


class Cholesky:
    """A column whose pivot is lost in the rounding is passed over, which proves nothing."""

    def __init__(self, gram: IntegerMatrix, bits: int) -> None:
        self._gram = gram
        self._bits = bits
        self._shifts = [(row[j].bit_length() + 1) // 2 for j, row in enumerate(gram)]
        self.pivots: list[int] = []
        self._lower: list[
            list[int]
        ] = []  # each row of L, from its diagonal back to its first entry
        # With the sparsest columns first, those of a large factor leave L almost empty.
        for j in sorted(range(len(gram)), key=lambda j: sum(map(bool, gram[j]))):
            row = gram[j]
            start = next((i for i, k in enumerate(self.pivots) if row[k]), len(self.pivots))
            entries: list[int] = []
            for k, above in zip(self.pivots[start:], self._lower[start:]):
                rest = self._scaled(row[k], j, k) - dot(entries, islice(above, 1, None))
                entries.insert(0, rest // above[0])
            square = self._scaled(row[j], j, j) - dot(entries, entries)
            if square >> (3 * bits // 2) > 0:
                self.pivots.append(j)
                self._lower.append([math.isqrt(square), *entries])

    def _scaled(self, entry: int, j: int, k: int) -> int:
        """With 2b bits after the point, as a product of two entries of L has."""
        return (entry << 2 * self._bits) >> (self._shifts[j] + self._shifts[k])

    @cached_property
    def _inverse_columns(self) -> list[list[int]]:
        """Those of M, each from the bottom up to its diagonal."""
        lower, columns = self._lower, []
        for j, row in enumerate(lower):
            column = [(1 << 2 * self._bits) // row[0]]
            for below in lower[j + 1 :]:
                column.insert(0, -dot(column, islice(below, 1, None)) // below[0])
            columns.append(column)
        return columns

    @cached_property
    def _diagonal(self) -> list[int]:
        return [dot(column, column) >> self._bits for column in self._inverse_columns]

    @cached_property
    def error(self) -> Fraction:
        """A bound on ‖X - G⁻¹‖, for the scaled pivot columns. It proves them independent."""
        phi = Fraction(len(self.pivots), 1 << self._bits)
        size = 2 * (sum(self._diagonal) + len(self.pivots) >> self._bits) + 3
        if 6 * phi * size >= 1:
            raise InDoubt
        return 10 * phi * size * size

    @cached_property
    def _lifts(self) -> list[int]:
        """Shifts that put every entry of the unscaled inverse over one denominator."""
        top = max(self._shifts, default=0)
        return [top - self._shifts[j] for j in self.pivots]

    @cached_property
    def denominator(self) -> int:
        return 1 << self._bits + 2 * max(self._shifts, default=0)

    def inverse_diagonal(self) -> list[int]:
        return self._spread([x << 2 * lift for x, lift in zip(self._diagonal, self._lifts)])

    def inverse(self) -> list[list[int]]:
        """The denominator times the inverse of the pivot columns, and zeros elsewhere."""
        columns, lifts, size = self._inverse_columns, self._lifts, len(self._gram)
        inverse = [[0] * size for _ in range(size)]
        for i, (row, column, lift) in enumerate(zip(self.pivots, columns, lifts)):
            for j, other, other_lift in zip(self.pivots[: i + 1], columns, lifts):
                entry = dot(column, other) >> self._bits << lift + other_lift
                inverse[row][j] = inverse[j][row] = entry
        return inverse

    def solve(self, right: Sequence[int]) -> list[int]:
        """The denominator times MᵀM·right, which costs only the square of the columns."""
        scaled = [right[j] << lift for j, lift in zip(self.pivots, self._lifts)]
        image = [0] * len(scaled)  # from the bottom up
        for column, x in zip(self._inverse_columns, scaled):
            image[: len(column)] = [a + m * x for a, m in zip(image, column)]
        pairs = zip(self._inverse_columns, self._lifts)
        return self._spread([dot(column, image) >> self._bits << lift for column, lift in pairs])

    def length(self, vector: Sequence[int]) -> Fraction:
        """At least that of the vector, in the units of the scaled matrix."""
        square = sum((vector[j] << lift) ** 2 for j, lift in zip(self.pivots, self._lifts))
        return Fraction(math.isqrt(square) + bool(square), 1 << max(self._shifts, default=0))

    def _spread(self, values: list[int]) -> list[int]:
        found = dict(zip(self.pivots, values))
        return [found.get(j, 0) for j in range(len(self._gram))]
