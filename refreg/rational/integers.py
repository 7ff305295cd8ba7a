"""Writes a column of exact numbers as integers over one denominator."""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext
from functools import cached_property
from itertools import repeat
from operator import mul
from typing import Any

from refreg.arithmetic.decimals import EXACT

_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")


class Numerals(Sequence[Decimal]):
    """Plain decimals that are still text, because that is the shortest way to their integers."""

    def __init__(self, text: str, count: int) -> None:
        """Each numeral in `text` ends with a line break."""
        self.text, self._count = text, count

    @cached_property
    def _values(self) -> list[Decimal]:
        return list(map(Decimal, self.text.split()))

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Decimal]:
        return iter(self._values)

    def __getitem__(self, i: Any) -> Any:
        return self._values[i]


def as_integers(column: Sequence[Any]) -> tuple[Sequence[int], int]:
    if isinstance(column, Numerals):
        return _from_numerals(column.text)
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


def _from_numerals(text: str) -> tuple[list[int], int]:
    if "e" in text or "E" in text:
        texts = text.lower().split()
        text = "\n".join([f"{Decimal(x):f}" if "e" in x else x for x in texts]) + "\n"
    data = text.encode()
    integers = list(map(int, data.translate(None, b".").split()))
    if b"." not in data:
        return integers, 1
    # The shape of -12.5 is 00.0. It tells the count of decimals, and a column has few shapes.
    shapes, most = data.translate(_DIGITS_AS_ZEROS, b"+-"), 0
    while b"." + b"0" * (most + 1) in shapes:
        most += 1
    ending = b".%s\n" % (b"0" * most)
    if shapes.endswith(ending) and shapes.count(ending) == len(integers):
        return integers, 10**most  # all have the same count of decimals
    return list(map(mul, integers, map(_Lifts(most).__getitem__, shapes.split()))), 10**most


class _Lifts(dict[bytes, int]):
    """For each shape of numeral, the factor that gives it the most decimals."""

    def __init__(self, most: int) -> None:
        self._most = most

    def __missing__(self, shape: bytes) -> int:
        self[shape] = 10 ** (self._most - len(shape.partition(b".")[2]))
        return self[shape]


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
