"""Random and classic matrices, in exact arithmetic, the same on every machine."""

import hashlib
import random
from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import mul
from typing import Any

Rows = list[list[Any]]


def power(exponent: int) -> Fraction:
    return Fraction(2) ** exponent


def signed(exponent: int) -> str:
    """An exponent as part of an id."""
    return f"up{exponent}" if exponent >= 0 else f"down{-exponent}"


def scaled(rows: Rows, exponents: Sequence[int] | int) -> Rows:
    """Each column times its power of two."""
    each = [exponents] * len(rows[0]) if isinstance(exponents, int) else exponents
    return [[x * power(e) for x, e in zip(row, each)] for row in rows]


def powers(points: Sequence[Any], degree: int, first: int = 1) -> Rows:
    return [[Fraction(t) ** k for k in range(first, degree + 1)] for t in points]


def indicators(groups: Sequence[int], first: int = 0) -> Rows:
    return [[int(group == k) for k in range(first, max(groups) + 1)] for group in groups]


def lauchli(n: int, small: Fraction) -> Rows:
    """A row of ones over a tiny identity: AᵀA rounds to a matrix of rank 1."""
    return [[1] * n, *([small * (i == j) for j in range(n)] for i in range(n))]


def kahan(n: int) -> Rows:
    """Nearly singular, though no diagonal entry is small."""
    c, s = Fraction(3, 5), Fraction(4, 5)
    return [[s**i * (1 if i == j else -c if j > i else 0) for j in range(n)] for i in range(n)]


def hilbert(m: int, n: int) -> Rows:
    return [[Fraction(1, i + j + 1) for j in range(n)] for i in range(m)]


def spectrum(shape: str, n: int, log_condition: int) -> list[Fraction]:
    exponents = {
        "graded": [log_condition * k // (n - 1) for k in range(n)],
        "one-small": [0] * (n - 1) + [log_condition],
        "one-large": [0] + [log_condition] * (n - 1),
    }
    return [power(-e) for e in exponents[shape]]


def problem(x: Any, y: Any, weights: Any = None, intercept: bool = True) -> dict[str, Any]:
    return {"x": x, "y": y, "weights": weights, "intercept": intercept}


class Draw:
    def __init__(self, label: str) -> None:
        # getrandbits is the one method of Random that is the generator's raw output.
        self._bits = random.Random(
            int.from_bytes(hashlib.sha256(label.encode()).digest())
        ).getrandbits

    def integer(self, low: int, high: int) -> int:
        return low + self._bits(64) % (high - low + 1)

    def integers(self, bits: int, count: int) -> list[int]:
        return [self._bits(bits) for _ in range(count)]

    def number(self) -> Fraction:
        """Between -10 and 10, with three decimals, so that it fills every bit of a float."""
        return Fraction(self.integer(-9999, 9999), 1000)

    def vector(self, n: int) -> list[Fraction]:
        return [self.number() for _ in range(n)]

    def matrix(self, m: int, n: int) -> Rows:
        return [self.vector(n) for _ in range(m)]

    def short_matrix(self, m: int, n: int) -> Rows:
        """Multiples of 1/8, whose small combinations are exact in either format."""
        return [[Fraction(self.integer(-80, 80), 8) for _ in range(n)] for _ in range(m)]

    def weights(self, n: int) -> list[Fraction]:
        return [Fraction(self.integer(20, 500), 100) for _ in range(n)]

    def slopes(self, n: int) -> list[Fraction]:
        """Between 1 and 3 in size."""
        return [
            Fraction(self.integer(100, 300), 100) * (-1) ** self.integer(0, 1) for _ in range(n)
        ]

    def response(self, x: Rows, noise: Any = Fraction(1, 10), slopes: Any = None) -> list[Any]:
        slopes = self.slopes(len(x[0])) if slopes is None else slopes
        return [2 + sum(map(mul, row, slopes)) + noise * self.number() for row in x]

    def orthogonal(self, n: int) -> Rows:
        """Exactly orthogonal: a product of three reflections with rational entries."""
        q: Rows = [[Fraction(i == j) for j in range(n)] for i in range(n)]
        for _ in range(3):
            v = [self.integer(1, 9) * (-1) ** self.integer(0, 1) for _ in range(n)]
            shares = [2 * sum(map(mul, row, v)) / sum(map(mul, v, v)) for row in q]
            q = [[x - share * w for x, w in zip(row, v)] for row, share in zip(q, shares)]
        return q

    def with_singular_values(
        self, m: int, sigma: Sequence[Fraction]
    ) -> tuple[Rows, list[Fraction]]:
        """A tall matrix, and a unit vector that is orthogonal to its columns."""
        u, v = self.orthogonal(m), self.orthogonal(len(sigma))
        rows = [
            [sum(a * s * b for a, s, b in zip(left, sigma, right)) for right in v] for left in u
        ]
        return rows, [left[-1] for left in u]


Draws = Callable[[str], Draw]
