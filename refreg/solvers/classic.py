"""The classic alternatives to Householder QR, on the same arithmetic, to show how they fail."""

from functools import partial
from typing import Any, Self

from refreg.arithmetic import Arithmetic, Columns, Precision, Vector, arithmetic_for
from refreg.arithmetic.inputs import working_columns
from refreg.display import quoted
from refreg.errors import InputError, NumericalError
from refreg.floating.factors import weighted_columns
from refreg.linalg.records import as_rows
from refreg.linalg.triangular import back_substitute, forward_substitute
from refreg.regression.data import read_data
from refreg.tolerances.formats import Format


def cholesky(gram: Columns, arithmetic: Arithmetic) -> Columns:
    """R with RᵀR = G."""
    r: Columns = []
    for j, column in enumerate(gram):
        above = forward_substitute(r, column, arithmetic)
        pivot = column[j] - arithmetic.dot(above, above)
        if not pivot > 0:
            raise NumericalError(
                f"the cross-products, once rounded, are not positive definite at column {j}"
            )
        r.append([*above, arithmetic.sqrt(pivot)])
    return r


def normal_equations(a: Columns, b: Vector, arithmetic: Arithmetic) -> Vector:
    """Solve AᵀAβ = Aᵀb. Rounding AᵀA costs the square of the condition number."""
    r = cholesky([[arithmetic.dot(x, y) for x in a] for y in a], arithmetic)
    c = forward_substitute(r, [arithmetic.dot(x, b) for x in a], arithmetic)
    return back_substitute(r, c, arithmetic)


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


def gram_schmidt(a: Columns, modified: bool, arithmetic: Arithmetic) -> tuple[Columns, Columns]:
    q: Columns = []
    r: Columns = []
    for j, column in enumerate(a):
        above, rest = project_out(q, column, modified, arithmetic)
        length = arithmetic.norm(rest)
        if not length:
            raise NumericalError(f"nothing is left of column {j}: it depends on the others")
        q.append([entry / length for entry in rest])
        r.append([*above, length, *arithmetic.zeros(len(a) - j - 1)])
    return q, r


def by_gram_schmidt(
    modified: bool, augmented: bool, a: Columns, b: Vector, arithmetic: Arithmetic
) -> Vector:
    """Solve Rβ = Qᵀb. That trusts Q to be orthogonal, unless b is treated as one more column."""
    q, r = gram_schmidt(a, modified, arithmetic)
    return back_substitute(r, project_out(q, b, augmented, arithmetic)[0], arithmetic)


METHODS: dict[str, Any] = {
    "normal": normal_equations,
    "cgs": partial(by_gram_schmidt, False, False),
    "mgs": partial(by_gram_schmidt, True, False),
    "mgs-augmented": partial(by_gram_schmidt, True, True),
}


class Classic:
    """One of "normal", "cgs", "mgs" and "mgs-augmented", as a solver for `check` and `verify`."""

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
        beta = METHODS[self._method](a, b, arithmetic)
        return {
            "coefficients": tuple(
                arithmetic.ldexp(x, b_exponent - e) for x, e in zip(beta, exponents)
            )
        }

    def qr(self, a: Any, pivoting: bool = False) -> dict[str, Any]:
        columns = working_columns(a, "a", self._arithmetic)
        if self._method == "normal" or pivoting or len(columns) > len(columns[0]):
            raise NotImplementedError(
                "only Gram-Schmidt gives a Q, with no pivoting, for a tall matrix"
            )
        q, r = gram_schmidt(columns, self._method != "cgs", self._arithmetic)
        return {"q": as_rows(q), "r": as_rows(r)}
