"""NAG's storage of the factors: `q`, zeta, the packed `cov` and P*.

The first column of `q` is c = Qᵀy, and R stands in the next ones. Under R's diagonal is z, where
the reflector is I - uuᵀ with u = (ζ, z). So ζ = √τ and z = ζv, and ζ = 0 means the identity.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.floating.factors import Factors
from refreg.floating.truncation import Truncation
from refreg.linalg.householder import Reflector

Rows = list[Vector]


def to_rows(columns: Columns) -> Rows:
    return [list(row) for row in zip(*columns)]


def padded(values: Sequence[Any], length: int, filler: Any) -> list[Any]:
    return [*values, *[filler] * (length - len(values))]


def stored_column(
    column: Vector, exponent: int, reflector: Any, height: int, arithmetic: Arithmetic
) -> tuple[Vector, Number]:
    """A column of R with its reflector under it, and that reflector's zeta."""
    zeta, top = (
        arithmetic.sqrt(reflector.tau),
        arithmetic.shift(column[: reflector.row + 1], exponent),
    )
    return padded(top + [zeta * x for x in reflector.v[1:]], height, arithmetic.zero), zeta


def stored_c(factors: Factors) -> Vector:
    return factors.arithmetic.shift(factors.c, factors.exponents[-1])


def store(factors: Factors, height: int) -> tuple[Columns, Vector]:
    """The columns of `q`, and the zetas, for factors whose Q is made of reflectors."""
    arithmetic = factors.arithmetic
    pairs = [
        stored_column(*parts, height, arithmetic)
        for parts in zip(factors.r, factors.exponents, factors.q or ())
    ]
    c = padded(stored_c(factors), height, arithmetic.zero)
    return [c, *(column for column, _ in pairs)], [zeta for _, zeta in pairs]


def store_triangle(factors: Factors, q: Columns) -> Rows:
    """`q` with R and the head of c replaced, and all else as it was."""
    p, columns = len(factors.r), [list(column) for column in q]
    columns[0][:p] = stored_c(factors)[:p]
    for j, (column, exponent) in enumerate(zip(factors.r, factors.exponents)):
        columns[j + 1][: j + 1] = factors.arithmetic.shift(column[: j + 1], exponent)
    return to_rows(columns)


def load(
    q: Columns,
    p: int,
    n: int,
    arithmetic: Arithmetic,
    zetas: Vector | None = None,
    rss: Fraction | None = None,
) -> Factors:
    """The factors of p terms and n rows. Given `rss`, it stands in for the tail of c."""
    c = q[0][:n] if rss is None else [*q[0][:p], arithmetic.root(rss)]
    columns, exponents = arithmetic.normalize_columns([*(q[j + 1][: j + 1] for j in range(p)), c])
    reflectors = None
    if zetas is not None:
        reflectors = tuple(
            Reflector(
                k,
                [arithmetic.one, *(z / zeta if zeta else z for z in q[k + 1][k + 1 : n])],
                zeta * zeta,
            )
            for k, zeta in enumerate(zetas[:p])
        )
    return replace(Factors.of(columns, exponents, n, arithmetic), q=reflectors)


def packed(matrix: Sequence[Sequence[Number]]) -> Vector:
    """The upper triangle, by columns."""
    return [matrix[i][j] for j in range(len(matrix)) for i in range(j + 1)]


def unpacked(cov: Vector, size: int) -> Rows:
    return [
        [cov[max(i, j) * (max(i, j) + 1) // 2 + min(i, j)] for j in range(size)]
        for i in range(size)
    ]


def store_svd(
    zetas: Vector, truncation: Truncation | None, p: int, arithmetic: Arithmetic
) -> Vector:
    """`p`: the zetas, the singular values, then P* = [D⁻¹P₁ᵀ; P₀ᵀ] by columns."""
    values = padded(zetas, p, arithmetic.zero)
    if truncation:
        divisors = padded(truncation.sigma[: truncation.rank], p, 1)
        values += map(arithmetic.number, truncation.sigma)
        values += (
            arithmetic.number(arithmetic.exact(v[j]) / d)
            for j in range(p)
            for v, d in zip(truncation.v, divisors)
        )
    return padded(values, 2 * p + p * p, arithmetic.zero)


def load_p_star(p: Vector, size: int, arithmetic: Arithmetic) -> list[list[Fraction]]:
    """The rows of P*."""
    return [
        [arithmetic.exact(p[2 * size + j * size + i]) for j in range(size)] for i in range(size)
    ]
