"""The classic methods, plain and in one format throughout, to show which keep their digits."""

from functools import partial
from typing import Any, Self

from refreg.arithmetic import Arithmetic, Columns, Precision, Vector, arithmetic_for
from refreg.arithmetic.inputs import working_columns
from refreg.display import quoted
from refreg.errors import InputError, NumericalError
from refreg.floating.factors import weighted_columns
from refreg.linalg.householder import triangularize
from refreg.linalg.jacobi import jacobi_svd
from refreg.linalg.records import as_rows
from refreg.linalg.trace import Observer, ignore
from refreg.linalg.triangular import back_substitute, forward_substitute
from refreg.linalg.updates import rounding_level
from refreg.regression.data import read_data
from refreg.solvers.reference import Reference
from refreg.tolerances.formats import Format


def cholesky(gram: Columns, arithmetic: Arithmetic, observe: Observer = ignore) -> Columns:
    """R with RᵀR = G."""
    r: Columns = []
    for j, column in enumerate(gram):
        above = forward_substitute(r, column, arithmetic)
        pivot = column[j] - arithmetic.dot(above, above)
        if not arithmetic.is_finite(column[j]):
            raise NumericalError(f"the sum of the squares of column {j} overflows")
        if not pivot > 0:
            raise NumericalError(
                f"the cross-products, once rounded, are not positive definite at column {j}"
            )
        r.append([*above, arithmetic.sqrt(pivot)])
        observe("cholesky", r, square=column[j], pivot=pivot)
    return r


def normal_equations(
    a: Columns, b: Vector, arithmetic: Arithmetic, observe: Observer = ignore
) -> Vector:
    """Solve AᵀAβ = Aᵀb. Rounding AᵀA costs the square of the condition number."""
    *gram, right = [[arithmetic.dot(x, y) for x in a] for y in (*a, b)]
    observe("cross_products", [*gram, right])
    r = cholesky(gram, arithmetic, observe)
    c = forward_substitute(r, right, arithmetic)
    observe("forward", [*r, c])
    return back_substitute(r, c, arithmetic, observe)


def project_out(
    q: Columns, x: Vector, modified: bool, arithmetic: Arithmetic
) -> tuple[Vector, Vector]:
    """x's coordinates along the columns of Q, and what is left of x.

    The classical method measures each against x itself; the modified one, against what is left.
    """
    coordinates, rest = [], x
    for column in q:
        coordinates.append(arithmetic.dot(column, rest if modified else x))
        rest = arithmetic.axpy(-coordinates[-1], column, rest)
    return coordinates, rest


def gram_schmidt(
    a: Columns, modified: bool, arithmetic: Arithmetic, observe: Observer = ignore
) -> tuple[Columns, Columns]:
    q: Columns = []
    r: Columns = []
    for j, column in enumerate(a):
        above, rest = project_out(q, column, modified, arithmetic)
        length = arithmetic.norm(rest)
        if not length:
            raise NumericalError(f"nothing is left of column {j}: it depends on the others")
        q.append([entry / length for entry in rest])
        r.append([*above, length, *arithmetic.zeros(len(a) - j - 1)])
        observe("project", [*q, *a[j + 1 :]], above=above, length=length)
    return q, r


def by_gram_schmidt(
    modified: bool, augmented: bool, a: Columns, b: Vector, arithmetic: Arithmetic
) -> Vector:
    """Solve Rβ = Qᵀb. That trusts Q to be orthogonal, unless b is treated as one more column."""
    q, r = gram_schmidt(a, modified, arithmetic)
    return back_substitute(r, project_out(q, b, augmented, arithmetic)[0], arithmetic)


def by_householder(
    a: Columns, b: Vector, arithmetic: Arithmetic, observe: Observer = ignore
) -> Vector:
    """Reflect [A b] to [R c], and solve Rβ = c."""
    *r, c = columns = [list(column) for column in (*a, b)]
    triangularize(columns, min(len(a), len(b)), arithmetic, observe=observe)
    if len(b) < len(a) or not all(column[j] for j, column in enumerate(r)):
        raise NumericalError("R is singular: a column depends on the others")
    observe("split", columns)
    return back_substitute(r, c, arithmetic, observe)


def by_svd(a: Columns, b: Vector, arithmetic: Arithmetic) -> tuple[Vector, int]:
    """β = VΣ⁺Uᵀb, and the rank. A singular value is cut if it is the rounding of its own terms."""
    if not a:
        return [], 0
    lengths, level = list(map(arithmetic.norm, a)), rounding_level(len(a), arithmetic)
    beta, rank = arithmetic.zeros(len(a)), 0
    for u, sigma, v in zip(*jacobi_svd(a, arithmetic)):
        if sigma > level * arithmetic.norm([x * length for x, length in zip(v, lengths)]):
            # U is not quite orthogonal, so b gives up each part in turn, as in Gram-Schmidt.
            (part,), b = project_out([u], b, True, arithmetic)
            beta, rank = arithmetic.axpy(part / sigma, v, beta), rank + 1
    return beta, rank


METHODS: dict[str, Any] = {
    "householder": by_householder,
    "svd": by_svd,
    "normal": normal_equations,
    "cgs": partial(by_gram_schmidt, False, False),
    "mgs": partial(by_gram_schmidt, True, False),
    "mgs-augmented": partial(by_gram_schmidt, True, True),
}


class Classic:
    """One of `METHODS`, as a solver for `check` and `verify`. It never takes more digits."""

    def __init__(self, method: str, precision: Precision = "double") -> None:
        if method not in list(METHODS):
            raise InputError(
                f"the method must be one of {', '.join(METHODS)}, not {quoted(method)}"
            )
        self._method, self._arithmetic = method, arithmetic_for(precision)

    @classmethod
    def for_format(cls, method: str, number_format: Format) -> Self:
        return cls(method, number_format.precision)

    def fit(self, x: Any, y: Any, weights: Any = None, intercept: bool = True) -> dict[str, Any]:
        arithmetic = self._arithmetic
        data = read_data(x, y, intercept, weights).rounded(arithmetic)
        (*a, b), (*exponents, b_exponent) = weighted_columns(data, arithmetic)
        more = {}
        if self._method == "svd":  # the shortest solution needs the columns in their true sizes
            least, most = min(exponents, default=0), max(exponents, default=0)
            top = max((least + most) // 2, most - arithmetic.ceiling)
            a = [arithmetic.shift(column, e - top) for column, e in zip(a, exponents)]
            exponents = [top] * len(a)
            beta, more["rank"] = by_svd(a, b, arithmetic)
        else:
            beta = METHODS[self._method](a, b, arithmetic)
        unscaled = (arithmetic.ldexp(x, b_exponent - e) for x, e in zip(beta, exponents))
        return {"coefficients": tuple(unscaled), **more}

    def qr(self, a: Any, pivoting: bool = False) -> dict[str, Any]:
        if self._method == "householder":
            return Reference(self._arithmetic.precision).qr(a, pivoting)
        columns = working_columns(a, "a", self._arithmetic)
        if self._method in ("normal", "svd") or pivoting or len(columns) > len(columns[0]):
            raise NotImplementedError(
                "Gram-Schmidt gives a Q only with no pivoting, for a tall matrix"
                if "gs" in self._method
                else "this method gives no Q"
            )
        q, r = gram_schmidt(columns, self._method != "cgs", self._arithmetic)
        return {"q": as_rows(q), "r": as_rows(r)}

    def svd(self, a: Any) -> dict[str, Any]:
        if self._method != "svd":
            raise NotImplementedError("this method gives no singular values")
        return Reference(self._arithmetic.precision).svd(a)
