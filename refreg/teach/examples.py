"""Small built-in problems, made up for the purpose."""

from fractions import Fraction
from typing import Any

MATRICES = {
    "qr": [[1, 4, 2], [1, -2, 6], [1, 4, 0], [1, -2, -4]],
    "svd": [[2, 1, 0], [1, 3, 1], [0, 1, 4], [1, 0, 1]],
    "givens": [[3, 1, 2], [0, 4, 1], [0, 0, 2], [4, 3, 1]],
    "downdate": [[3, 1, 2], [0, 4, 1], [0, 0, 2], [4, 3, 1]],
    "gram-schmidt": [[1, 4, 2], [1, -2, 6], [1, 4, 0], [1, -2, -4]],
}
LINE: dict[str, Any] = {"x": [0, 1, 2, 3], "y": [1, 3, 5, 8]}

# Rooms stand in for both area and age: the best variable alone, and useless beside those two.
HOUSES: dict[str, Any] = {
    "names": ["rooms", "age", "floor", "area"],
    "x": [
        [3, 30, 1, 48],
        [5, 5, 4, 62],
        [4, 42, 2, 75],
        [5, 12, 5, 81],
        [3, 55, 3, 96],
        [6, 8, 1, 104],
        [5, 35, 6, 123],
        [7, 20, 2, 140],
    ],
    "y": [127, 214, 157, 227, 177, 283, 270, 329],
}

_POINTS = [Fraction(k, 10) for k in range(10, 21)]
QUADRATIC: dict[str, Any] = {
    "x": [[t, t * t] for t in _POINTS],
    "y": [1 + 2 * t + 3 * t * t for t in _POINTS],
}
