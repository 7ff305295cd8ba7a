"""Writes a column of exact numbers as integers over one denominator."""

import math
from collections.abc import Sequence
from decimal import Decimal, localcontext
from itertools import repeat
from operator import mul
from typing import Any

from refreg.arithmetic.decimals import EXACT


def as_integers(column: Sequence[Any]) -> tuple[Sequence[int], int]:
    types = set(map(type, column))
    if types <= {int}:
        return column, 1
    if types == {Decimal}:
        return _from_decimals(column)
    if types == {float} and (scaled := _from_floats(column)):
        return scaled
    ratios = [value.as_integer_ratio() for value in column]
    denominator = math.lcm(*{bottom for _, bottom in ratios})
    return [top * (denominator // bottom) for top, bottom in ratios], denominator


def _from_decimals(column: Sequence[Decimal]) -> tuple[list[int], int]:
    with localcontext(EXACT):
        # An exact sum has the least exponent of its terms, and is the quickest way to find it.
        scale = 10 ** -int(sum(column, Decimal(0)).as_tuple().exponent)
        return list(map(int, map(mul, column, repeat(Decimal(scale))))), scale


def _from_floats(column: Sequence[float]) -> tuple[list[int], int] | None:
    """None if the scaling would overflow."""
    # No entry has a bit below the last place of the smallest, and scaling by 2^k is exact.
    smallest = min(map(abs, column)) or min(filter(None, map(abs, column)), default=1.0)
    shift = max(53 - math.frexp(smallest)[1], 0)
    try:
        return list(map(math.trunc, map(mul, column, repeat(2.0**shift)))), 1 << shift
    except OverflowError:
        return None
