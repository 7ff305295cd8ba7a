"""Measures a large factorization on one fixed vector, at a cost of its size.

Each sum is exact but for the rounding of its products, so the measuring adds about one u.
A malformed answer raises ValueError, TypeError, LookupError or ArithmeticError.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from operator import mul, sub, truediv
from typing import Any

from refreg.arithmetic.inputs import iterate
from refreg.tolerances.probed import column_lengths
from refreg.verdicts.derived import leading_block

Vector = Sequence[float]
Rows = Sequence[Vector]

PROBED = frozenset(
    {"probed_orthogonality", "probed_reconstruction", "probed_cross_products", "pivot_excess"}
)
# Solvers update the column norms as they go, and so may take a pivot that is a little short.
_PIVOT_SLACK = 1.05


def probe(size: int) -> list[float]:
    """Of alternating sign, and between 1 and 2 in size by steps of the golden ratio."""
    return [(-1) ** j * (1 + j * 40503 % 65536 / 65536) for j in range(size)]


def _block(matrix: Any, rows: int, columns: int) -> list[list[float]]:
    block = leading_block(list(iterate(matrix, "a factor")), rows, columns)
    return [list(map(float, row)) for row in block]


def _times(rows: Iterable[Vector], vector: Vector) -> list[float]:
    return [math.fsum(map(mul, row, vector)) for row in rows]


def _distance(x: Vector, y: Vector, size: float) -> Decimal:
    distance = math.hypot(*map(sub, x, y))
    if not math.isfinite(distance):
        raise ValueError("a factor is not finite")
    return Decimal(distance / size if size else distance)


def _orthogonality(q: Rows) -> Decimal:
    t = probe(len(q[0]))
    return _distance(_times(zip(*q), _times(q, t)), t, math.hypot(*t))


def probed_qr(given: Mapping[str, Any], outputs: Mapping[str, Any]) -> dict[str, Decimal]:
    a, derived = given["a"], {}
    m, n = len(a), len(a[0])
    if "q" in outputs:
        q = _block(outputs["q"], m, min(m, n))
        derived["probed_orthogonality"] = _orthogonality(q)
    if "r" not in outputs:
        return derived
    r, lengths, t = _block(outputs["r"], min(m, n), n), column_lengths(a), probe(n)
    if any(any(row[:i]) for i, row in enumerate(r)):
        raise ValueError("r is not triangular")
    order = [int(float(j)) for j in outputs["permutation"]] if given["pivoting"] else range(n)
    if sorted(order) != list(range(n)):
        raise ValueError("the permutation is not one")
    z = list(map(truediv, t, lengths))
    image, through_r = _times(a, z), _times(r, [z[j] for j in order])
    if given["pivoting"]:
        derived["pivot_excess"] = Decimal(_pivot_excess(r) / max(lengths))
    if "q" in outputs:
        error = _distance(image, _times(q, through_r), math.hypot(*t))
        return derived | {"probed_reconstruction": error}
    left = list(map(truediv, _times(zip(*a), image), lengths))
    right = list(map(truediv, _times(zip(*r), through_r), (lengths[j] for j in order)))
    return derived | {
        "probed_cross_products": _distance([left[j] for j in order], right, math.hypot(*t))
    }


def _pivot_excess(r: Rows) -> float:
    """By how much a column that was passed over was longer than the pivot."""
    left, excess = [0.0] * len(r[0]), 0.0
    for k in reversed(range(len(r))):
        left = list(map(math.hypot, left, r[k]))
        excess = max(excess, max(left) - _PIVOT_SLACK * abs(r[k][k]))
    return excess


def probed_svd(given: Mapping[str, Any], outputs: Mapping[str, Any]) -> dict[str, Decimal]:
    if "u" not in outputs or "v" not in outputs:
        return {}
    a = given["a"]
    m, n = len(a), len(a[0])
    u, v = _block(outputs["u"], m, min(m, n)), _block(outputs["v"], n, min(m, n))
    (sigma,), t = _block([list(outputs["singular_values"])], 1, min(m, n)), probe(n)
    if any(x < y for x, y in pairwise([*sigma, 0])):
        raise ValueError("the singular values are out of order, or negative")
    rebuilt = _times(u, list(map(mul, sigma, _times(zip(*v), t))))
    # The solver's own σ₁ serves as ‖A‖₂. If that is far too large, the product shows it.
    size = min(sigma[0], math.hypot(*column_lengths(a))) * math.hypot(*t)
    return {
        "probed_orthogonality": max(_orthogonality(u), _orthogonality(v)),
        "probed_reconstruction": _distance(_times(a, t), rebuilt, size),
    }
