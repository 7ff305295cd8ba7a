"""Exact weighted cross-products, summed a chunk at a time in memory that does not grow."""

import math
from collections.abc import Sequence
from copy import copy
from fractions import Fraction
from itertools import compress, repeat, takewhile
from operator import add, lshift, mul
from typing import Any

from refreg.rational.elimination import check_work, dot
from refreg.rational.integers import as_integers

CHUNK_ROWS = 1_000
_FEW_COLUMNS = 20  # their sums cost no more than checking would


class CrossProducts:
    """AᵀWA. Its entry (i, j) is matrix[i][j] / (scales[i]·scales[j]·weight_scale)."""

    def __init__(self, width: int) -> None:
        self.matrix = [[0] * width for _ in range(width)]
        self.scales = [1] * width
        self.weight_scale = 1
        self.is_weighted = False
        self.zeros = [0] * width  # how many entries of each column
        self.rows = 0
        self.observations = 0  # the rows of positive weight

    def __getitem__(self, place: tuple[int, int]) -> Fraction:
        i, j = place
        return Fraction(self.matrix[i][j], self.scales[i] * self.scales[j] * self.weight_scale)

    def add(self, columns: Sequence[Sequence[Any]], weights: Sequence[Any] | None = None) -> None:
        integers, scales = zip(*map(as_integers, columns))
        whole_weights, weight_scale = (None, 1) if weights is None else as_integers(weights)
        self._add(lower_products(integers, whole_weights), scales, weight_scale)
        self.is_weighted |= weights is not None
        zeros = (0 if all(column) else column.count(0) for column in integers)
        self.zeros = list(map(add, self.zeros, zeros))
        rows = len(integers[0])
        self.rows += rows
        self.observations += rows if whole_weights is None else sum(map(bool, whole_weights))

    def merge(self, other: "CrossProducts") -> None:
        lower = [row[: i + 1] for i, row in enumerate(other.matrix)]
        self._add(lower, other.scales, other.weight_scale)
        self.is_weighted |= other.is_weighted
        self.zeros = list(map(add, self.zeros, other.zeros))
        self.rows += other.rows
        self.observations += other.observations

    def _add(self, lower: list[list[int]], scales: Sequence[int], weight_scale: int) -> None:
        # Bring the old sums and the new ones to common denominators.
        common = list(map(math.lcm, self.scales, scales))
        common_weight = math.lcm(self.weight_scale, weight_scale)
        old = [c // s for c, s in zip(common, self.scales)]
        new = [c // s for c, s in zip(common, scales)]
        old_weight, new_weight = common_weight // self.weight_scale, common_weight // weight_scale
        for i, row in enumerate(lower):
            old_factor, new_factor = old[i] * old_weight, new[i] * new_weight
            for j, product in enumerate(row):
                total = self.matrix[i][j] * old[j] * old_factor + product * new[j] * new_factor
                self.matrix[i][j] = self.matrix[j][i] = total
        self.scales, self.weight_scale = common, common_weight

    def part(self, columns: Sequence[int]) -> "CrossProducts":
        """A copy, with only these columns."""
        made = copy(self)
        made.matrix = [[self.matrix[i][j] for j in columns] for i in columns]
        made.zeros = [self.zeros[j] for j in columns]
        made.scales = [self.scales[j] for j in columns]
        return made

    def reduce(self) -> None:
        """Cancel the factors that a column shares with its scale: they slow the elimination."""
        for j, row in enumerate(self.matrix):
            factor = math.gcd(self.scales[j], *row)
            factor = math.gcd(factor, row[j] // factor)  # the diagonal is divided twice
            if factor > 1:
                self.scales[j] //= factor
                row[:] = [entry // factor for entry in row]
                for other in self.matrix:
                    other[j] //= factor


def check_first_rows(columns: Sequence[Sequence[Any]], rows: int) -> None:
    """Exact elimination costs at least what these imply, so a hopeless one is refused at once."""
    if len(columns) > _FEW_COLUMNS:
        squares = [dot(column, column) for column, _ in map(as_integers, columns)]
        check_work([square // (square & -square or 1) for square in squares], rows)


def lower_products(
    columns: Sequence[Sequence[int]], weights: Sequence[int] | None
) -> list[list[int]]:
    """Σₖ wₖ·aₖᵢ·aₖⱼ for j <= i.

    Python's cost is in the count of operations more than in their size. So the entries of a row up
    to column i are packed into one integer, in slots too wide for any of the sums to overflow.
    One product with wₖ·aₖᵢ then makes all i + 1 terms, and one sum adds them all.

    Without weights, a column of zeros and ones needs no slot: it only picks the rows to add up.
    """
    found = enumerate(map(_as_mask, columns)) if weights is None else ()
    masks = {i: mask for i, mask in found if mask is not None}
    bits = {i: _length_bits(column) for i, column in enumerate(columns) if i not in masks}

    def weighted(column: Sequence[int]) -> Sequence[int]:
        return column if weights is None else list(map(mul, weights, column))

    earlier = [length for i, length in bits.items() if i < len(columns) - 1]
    if earlier and bits.get(len(columns) - 1, 0) > 2 * max(earlier):
        # A long y would widen the slots of all the others.
        y = weighted(columns[-1])
        return [*lower_products(columns[:-1], weights), [dot(y, column) for column in columns]]
    # No sum exceeds the largest weight times the lengths of its two columns (Cauchy and Schwarz).
    longest = max([*bits.values(), len(columns[0]).bit_length()])
    slot = 2 * longest + max(weights or [1]).bit_length() + 1
    products = [[0] * (i + 1) for i in range(len(columns))]

    def store(i: int, total: int, count: int) -> None:
        for j, entry in zip(bits, _unpacked(total, slot, count)):
            products[max(i, j)][min(i, j)] = entry

    packed: Sequence[int] = ()
    for count, i in enumerate(bits, 1):
        shifted = map(lshift, packed, repeat(slot))
        packed = list(map(add, shifted, columns[i])) if packed else columns[i]
        store(i, sum(map(mul, weighted(columns[i]), packed)), count)
    for i, mask in masks.items():
        store(i, sum(compress(packed, columns[i])), len(bits))
        for j in takewhile(i.__ge__, masks):
            products[i][j] = (mask & masks[j]).bit_count()
    return products


def _as_mask(column: Sequence[int]) -> int | None:
    """A column of zeros and ones as the bytes of one integer."""
    try:
        data = bytes(column)
    except ValueError:
        return None
    return None if data.translate(None, b"\0\1") else int.from_bytes(data)


def _unpacked(total: int, slot: int, count: int) -> list[int]:
    half, mask, entries = 1 << (slot - 1), (1 << slot) - 1, []
    for _ in range(count):
        entries.append(((total + half) & mask) - half)  # the lowest slot, with its sign
        total = (total - entries[-1]) >> slot
    return entries[::-1]


def _length_bits(column: Sequence[int]) -> int:
    """The column's Euclidean length is below 2 to this power."""
    try:
        return math.ceil(1.01 * math.hypot(*column)).bit_length()  # with room for its rounding
    except OverflowError:
        return max(map(int.bit_length, column)) + len(column).bit_length()
