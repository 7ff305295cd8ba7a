"""Small built-in problems, made up for the purpose."""

from typing import Any

MATRICES = {
    "qr": [[1, 4, 2], [1, -2, 6], [1, 4, 0], [1, -2, -4]],
    "svd": [[2, 1, 0], [1, 3, 1], [0, 1, 4], [1, 0, 1]],
    "givens": [[3, 1, 2], [0, 4, 1], [0, 0, 2], [4, 3, 1]],
}

# Rooms nearly repeat area, so they look good alone and add little once area is in.
HOUSES: dict[str, Any] = {
    "names": ["rooms", "age", "floor", "area"],
    "x": [
        [2, 30, 1, 48],
        [3, 5, 4, 62],
        [3, 42, 2, 75],
        [4, 12, 5, 81],
        [4, 55, 3, 96],
        [5, 8, 1, 104],
        [5, 35, 6, 123],
        [7, 20, 2, 140],
    ],
    "y": [118, 186, 176, 231, 221, 296, 321, 382],
}

# A quadratic on x = 4…11, in numbers that even bfloat16 holds exactly.
QUADRATIC: dict[str, Any] = {
    "x": [[t, t * t] for t in range(4, 12)],
    "y": [47, 57, 70, 85, 101, 121, 141, 165],
}
