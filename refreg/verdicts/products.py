"""Multiplies matrices of doubles out in integers, so that the measuring adds no error of its own.

The entries must be scaled to about 1. Each is rounded to a whole multiple of 2^-places.
"""

import math
import random
from collections.abc import Sequence
from operator import mul

Rows = Sequence[Sequence[float]]

# A product of so many multiplications takes a few seconds. A larger one is probed.
MOST_WORK = 3 * 10**8
# With this many probes, a length is found to be under half of what it is once in 100,000 times.
PROBES = 32


def transposed(rows: Rows) -> Rows:
    return list(zip(*rows))


def _whole(rows: Rows, places: int) -> list[list[int]]:
    unit = 2.0**places
    return [[round(x * unit) for x in row] for row in rows]


def _largest(rows: list[list[int]]) -> int:
    return max(max(max(row), -min(row)) for row in rows)


def product(left: Rows, right: Rows, places: int, less: Rows | None = None) -> list[list[float]]:
    """left·right - less.

    Each row of `right` is packed into one integer, in slots too wide for any sum to overflow. One
    multiplication then scales a whole row.
    """
    x, y = _whole(left, places), _whole(right, places)
    size = (_largest(x) * _largest(y) * len(y)).bit_length() // 8 + 1  # of a slot, in bytes
    size = max(size, _largest(y).bit_length() // 8 + 1)
    half, width, unit = 1 << 8 * size - 1, len(y[0]), 2.0 ** (-2 * places)

    def packed(row: Sequence[int]) -> int:
        """With half a slot added to each entry, which keeps it from being negative."""
        return int.from_bytes(b"".join([(n + half).to_bytes(size) for n in row]))

    halves = packed([0] * width)
    rows, starts, result = [packed(row) - halves for row in y], range(0, size * width, size), []
    for i, row in enumerate(x):
        slots = (sum(map(mul, row, rows)) + halves).to_bytes(size * width)
        sums = [int.from_bytes(slots[k : k + size]) - half for k in starts]
        if less is not None:
            sums = [n - c for n, c in zip(sums, _whole([less[i]], 2 * places)[0])]
        result.append([n * unit for n in sums])
    return result


def differences(left: Rows, right: Rows, target: Rows, places: int) -> list[float]:
    """The length of each row of left·right - target.

    If that is too much work it is multiplied by random normal vectors first. The mean square of a
    row's products with them estimates the square of its length.
    """
    width = len(right[0])
    if len(left) * len(right) * width > MOST_WORK and width > PROBES:
        draw, scale = random.Random(math.fsum(map(math.fsum, right))), PROBES**-0.5
        probes = [[draw.gauss(0, scale) for _ in range(PROBES)] for _ in range(width)]
        right, target = (product(rows, probes, places) for rows in (right, target))
    return [math.hypot(*row) for row in product(left, right, places, less=target)]
