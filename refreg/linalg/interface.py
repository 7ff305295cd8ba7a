"""The public boundary: check the input, scale it into range, run the algorithm, return rows."""

from typing import Any

from refreg.arithmetic import Arithmetic, Columns, Number, Precision, Vector, arithmetic_for
from refreg.arithmetic.inputs import (
    read_index,
    read_nonnegative,
    working_columns,
    working_number,
    working_vector,
)
from refreg.errors import InputError, NumericalError
from refreg.linalg.graded import graded_svd
from refreg.linalg.householder import triangularize
from refreg.linalg.records import QR, SVD, Givens, Matrix, as_rows
from refreg.linalg.rotations import plane_rotation
from refreg.linalg.triangular import back_substitute, forward_substitute
from refreg.linalg.updates import admit_column, is_dependent, retire_column, rotate_in, rotate_out


def qr(a: Any, pivoting: bool = False, precision: Precision = "double") -> QR:
    """The thin Householder QR factorization of a matrix, given as rows.

    >>> qr([[3, 5], [4, 5]]).r[0]
    (-5.0, -7.0)
    """
    arithmetic = arithmetic_for(precision)
    columns = working_columns(a, "a", arithmetic)
    steps = min(len(columns), len(columns[0]))
    if pivoting:  # lengths are compared, so all columns must share one scale
        columns, exponent = _scaled_together(columns, arithmetic)
        exponents = [exponent] * len(columns)
    else:
        columns, exponents = arithmetic.normalize_columns(columns)
    reflectors, order = triangularize(columns, steps, arithmetic, pivoting)
    r = _unscaled([column[:steps] for column in columns], exponents, arithmetic)
    return QR(r, tuple(order), precision, reflectors)


def svd(a: Any, precision: Precision = "double") -> SVD:
    """The thin singular value decomposition, by one-sided Jacobi rotations after a pivoted QR.

    >>> svd([[3, 0], [0, -4]]).singular_values
    (4.0, 3.0)
    """
    arithmetic = arithmetic_for(precision)
    columns, exponent = _scaled_together(working_columns(a, "a", arithmetic), arithmetic)
    u, sigma, v = graded_svd(columns, arithmetic)
    return SVD(as_rows(u), tuple(arithmetic.shift(sigma, exponent)), as_rows(v))


def givens(f: Any, g: Any, precision: Precision = "double") -> Givens:
    """The rotation that takes (f, g) to (r, 0).

    >>> givens(3, 4)
    Givens(c=0.6, s=0.8, r=5.0)
    """
    arithmetic = arithmetic_for(precision)
    pair = working_number(f, "f", arithmetic), working_number(g, "g", arithmetic)
    return Givens(*plane_rotation(*pair, arithmetic))


def solve_triangular(
    r: Any, b: Any, transpose: bool = False, precision: Precision = "double"
) -> tuple[Number, ...]:
    """Solve Rx = b, or Rᵀx = b, for an upper triangular R."""
    arithmetic = arithmetic_for(precision)
    columns = _triangle(r, arithmetic)
    right = working_vector(b, "b", arithmetic, len(columns))
    for j, column in enumerate(columns):
        if not column[j]:
            raise InputError(f"r is singular in {arithmetic.name}: r[{j}][{j}] is zero")
    solve = forward_substitute if transpose else back_substitute
    x, least = solve(columns, right, arithmetic), arithmetic.smallest / arithmetic.unit_roundoff
    if not least or all(least < abs(entry) < arithmetic.infinity for entry in x):
        return tuple(x)
    # A step may have left the range, and no one scaling suits every system. mpmath has no range.
    wide = arithmetic_for(arithmetic.digits)
    x = solve(list(map(wide.vector, columns)), wide.vector(right), wide)
    return tuple(arithmetic.vector(list(map(wide.exact, x))))


def add_row(r: Any, row: Any, precision: Precision = "double") -> Matrix:
    """The R of a matrix with one more row, from the square R of the matrix."""
    arithmetic = arithmetic_for(precision)
    columns, entries, exponents = _triangle_and_row(r, row, arithmetic)
    rotate_in(columns, len(columns), entries, arithmetic)
    return _unscaled(columns, exponents, arithmetic)


def delete_row(r: Any, row: Any, precision: Precision = "double") -> Matrix:
    """The R of a matrix without one of its rows. Raises if over half the digits would be lost."""
    arithmetic = arithmetic_for(precision)
    columns, entries, exponents = _triangle_and_row(r, row, arithmetic)
    outcome = rotate_out(columns, len(columns), entries, arithmetic)
    if outcome is None or outcome[0] < arithmetic.sqrt(arithmetic.unit_roundoff):
        raise NumericalError(
            "the row's leverage is 1 or too near it, or the row was never in the matrix: "
            "factor the remaining rows afresh"
        )
    return _unscaled(columns, exponents, arithmetic)


def delete_column(r: Any, index: int, precision: Precision = "double") -> Matrix:
    """The R of a matrix without one of its columns."""
    arithmetic = arithmetic_for(precision)
    columns = _triangle(r, arithmetic)
    retire_column(columns, len(columns), read_index(index, len(columns), "index"), arithmetic)
    return as_rows([column[:-1] for column in columns[:-1]])


def add_column(factors: QR, column: Any, tol: Any = None) -> QR:
    """Extend a factorization by a last column. Raises if that depends on the others.

    It does when its part outside their span is rounding error or, given `tol`, at most that
    fraction of its length.
    """
    if not isinstance(factors, QR):
        raise InputError("factors must be a result of qr or add_column")
    arithmetic, q = arithmetic_for(factors.precision), factors._reflectors
    entries = working_vector(column, "column", arithmetic, len(q[0].v))
    limit = None if tol is None else arithmetic.number(read_nonnegative(tol, "tol"))
    columns, exponents = arithmetic.normalize_columns([*map(list, zip(*factors.r)), entries])
    new, p = columns.pop(), len(columns)
    if p >= len(new) or not all(columns[j][j] for j in range(p)):
        raise NumericalError("the columns would be dependent: R is singular, or no row is left")
    reflector = admit_column(columns, p, new, q, arithmetic)
    if is_dependent(columns[:p], columns[p], arithmetic, limit):
        raise NumericalError("the new column is dependent: a linear combination of the others")
    r = _unscaled([[*c, arithmetic.zero][: p + 1] for c in columns], exponents, arithmetic)
    return QR(r, (*factors.permutation, p), factors.precision, [*q, reflector])


def _triangle(r: Any, arithmetic: Arithmetic) -> Columns:
    columns = working_columns(r, "r", arithmetic)
    if len(columns) != len(columns[0]):
        raise InputError(f"r must be square, but is {len(columns[0])} by {len(columns)}")
    for j, column in enumerate(columns):
        if any(column[j + 1 :]):
            raise InputError(f"r must be upper triangular, but column {j} is not")
    return columns


def _triangle_and_row(
    r: Any, row: Any, arithmetic: Arithmetic
) -> tuple[Columns, Vector, list[int]]:
    columns = _triangle(r, arithmetic)
    entries = working_vector(row, "row", arithmetic, len(columns))
    columns, exponents = arithmetic.normalize_columns([[*c, x] for c, x in zip(columns, entries)])
    return columns, [column.pop() for column in columns], exponents


def _scaled_together(columns: Columns, arithmetic: Arithmetic) -> tuple[Columns, int]:
    """As large as is safe, which leaves the short columns furthest from underflow."""
    largest = max(max(map(abs, column)) for column in columns)
    exponent = arithmetic.exponent(largest) - arithmetic.ceiling
    return [arithmetic.shift(column, -exponent) for column in columns], exponent


def _unscaled(columns: Columns, exponents: list[int], arithmetic: Arithmetic) -> Matrix:
    return as_rows([arithmetic.shift(column, e) for column, e in zip(columns, exponents)])
