"""Prepares the columns of a regression by steps that change no digit.

A column that lies far from zero, such as a timestamp, is measured from its value in one row. Each
column is then stored over a power of two that brings it near 1, which keeps every later step clear
of overflow and underflow.
"""

from collections.abc import Sequence
from dataclasses import replace

from refreg import limits
from refreg.arithmetic import Arithmetic, Columns, Number, Vector, arithmetic_for
from refreg.regression.data import Data

# Rows are stiff if they differ in size by more than 2 to this power. Ignoring less costs little.
STIFF_EXPONENT = 6
_SAMPLE = 16


class Weighting:
    """Takes a column x to √W·x without its rows of weight zero, scaled as `normalize` scales."""

    def __init__(self, weights: Sequence[Number] | None, arithmetic: Arithmetic) -> None:
        self._weights = weights
        self._arithmetic = arithmetic
        # √w·x can be out of range, so √w is split into a power of two and a number near 1.
        roots = [arithmetic.sqrt(weight) for weight in weights or () if weight]
        self._exponents = [arithmetic.exponent(root) for root in roots]
        self._factors = [arithmetic.ldexp(root, -e) for root, e in zip(roots, self._exponents)]

    def __call__(self, column: Sequence[Number], origin: Number = 0) -> tuple[Vector, int]:
        if origin:
            column = [x - origin for x in column]
        if self._weights is None:
            return self._arithmetic.normalize(list(column))
        kept = [x for x, weight in zip(column, self._weights) if weight]
        scaled, exponent = self._arithmetic.normalize_each(kept, self._exponents)
        return [factor * x for factor, x in zip(self._factors, scaled)], exponent


def origin_of(column: Sequence[Number], weights: Sequence[Number] | None) -> Number:
    """The value in the heaviest row if all are within a factor of 2 of it, and otherwise 0.

    The difference of two such numbers is exact (Sterbenz's lemma).
    """
    weights = weights or [1] * len(column)
    if not column or not (origin := column[weights.index(max(weights))]):
        return 0
    return origin if all(is_near(x, origin) for x, w in zip(column, weights) if w) else 0


def is_near(x: Number, origin: Number) -> bool:
    return bool((x > 0) == (origin > 0) and abs(x) / 2 <= abs(origin) and abs(origin) / 2 <= abs(x))


def origins_of(data: Data) -> Vector:
    """For each term and for y. Only an intercept can make up for them."""
    columns = [*data.columns, data.y]
    if not data.intercept:
        return [0] * len(columns)
    return [0, *(origin_of(column, data.weights) for column in columns)]


def weighted_columns(
    data: Data, arithmetic: Arithmetic, origins: Vector | None = None
) -> tuple[Columns, list[int]]:
    """The scaled columns of √W·[1 X y], and their exponents."""
    ones = [[arithmetic.one] * len(data.y)] if data.intercept else []
    columns = [*ones, *data.columns, data.y]
    pairs = list(map(Weighting(data.weights, arithmetic), columns, origins or [0] * len(columns)))
    return [column for column, _ in pairs], [exponent for _, exponent in pairs]


def sizing_columns(columns: Columns, origins: Vector) -> Columns:
    """The columns of [A y] that show a row's size: one with an origin is as large as the ones."""
    return [column for column, origin in zip(columns[:-1], origins) if not origin]


def typical_exponents(design: Columns, arithmetic: Arithmetic) -> list[int]:
    """The mean exponent in each column: its unit, as far as one heavy row lets that be seen."""
    found = [[arithmetic.exponent(x) for x in column if x] for column in design]
    return [sum(exponents) // max(len(exponents), 1) for exponents in found]


def row_exponents(design: Columns, arithmetic: Arithmetic) -> list[int | None]:
    """The size of each row, with each column in its own unit. None for a row of zeros."""
    units = typical_exponents(design, arithmetic)
    return [
        max((arithmetic.exponent(x) - unit for x, unit in zip(row, units) if x), default=None)
        for row in zip(*design)
    ]


def stiffness(design: Columns, arithmetic: Arithmetic) -> int:
    """By how many bits the rows differ in size, or 0 if that is too few to matter."""
    # The largest entry of each column is near 1. Most data pass this quick look at a few others.
    small = arithmetic.ldexp(arithmetic.one, -STIFF_EXPONENT)
    has_no_light_row = all(any(abs(x) >= small for x in row) for row in zip(*design))
    if has_no_light_row and all(_is_level(column[:_SAMPLE], small) for column in design):
        return 0
    sizes = [size for size in row_exponents(design, arithmetic) if size is not None]
    spread = max(sizes, default=0) - min(sizes, default=0)
    return spread if spread > STIFF_EXPONENT else 0


def _is_level(entries: Vector, small: Number) -> bool:
    """Whether half of those that are not zero are near the largest of their column."""
    return 2 * sum(abs(x) >= small for x in entries) > sum(map(bool, entries)) or not any(entries)


def spread_of(data: Data, arithmetic: Arithmetic) -> int:
    return stiffness(weighted_columns(data, arithmetic)[0][:-1], arithmetic)


def wide_enough(data: Data, arithmetic: Arithmetic) -> Arithmetic:
    """Where pivoting cannot help very stiff rows: as many more digits as they could cost."""
    spread = spread_of(data, arithmetic)
    if spread <= arithmetic.bits // 5:
        return arithmetic
    # Where most rows are heavy they pass for a column's unit, and only its range shows them.
    sizes = ([arithmetic.exponent(x) for x in column if x] for column in data.columns)
    reach = max((max(found) - min(found) for found in sizes if found), default=0)
    return arithmetic_for(min(arithmetic.digits + max(spread, reach), limits.DIGITS))


def widened(data: Data, arithmetic: Arithmetic) -> Data:
    """The same numbers, in a wider arithmetic."""
    columns = list(map(arithmetic.widened, data.columns))
    weights = data.weights and arithmetic.widened(data.weights)
    return replace(data, columns=columns, y=arithmetic.widened(data.y), weights=weights)


def is_very_stiff(spread: int, arithmetic: Arithmetic) -> bool:
    """Whether a difference in size of this many bits calls for more digits."""
    return spread > max(arithmetic.bits // 3, 2 * STIFF_EXPONENT)


def wide_enough_for_weights(weights: Sequence[Number] | None, arithmetic: Arithmetic) -> Arithmetic:
    """Pivoting keeps each row's own digits. Where heavy rows depend on one another, that is not
    enough: their rounding swamps the light rows. So very stiff weights get more digits."""
    sizes = [arithmetic.exponent(weight) for weight in set(weights or ()) if weight]
    spread = max(sizes, default=0) - min(sizes, default=0)
    if not is_very_stiff(spread, arithmetic):
        return arithmetic
    return arithmetic_for(min(2 * arithmetic.digits + spread // 2, limits.DIGITS))
