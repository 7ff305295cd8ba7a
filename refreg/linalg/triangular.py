"""Solves with an upper triangular R, stored by columns (Golub and Van Loan, section 3.1).

Only the entries on and above the diagonal are read.
"""

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.linalg.trace import Observer, ignore


def back_substitute(
    r: Columns, b: Vector, arithmetic: Arithmetic, observe: Observer = ignore
) -> Vector:
    """Solve Rx = b. No pivot may be zero."""
    x = b[: len(r)]
    for j in reversed(range(len(r))):
        x[j] = x[j] / r[j][j]
        x[:j] = arithmetic.axpy(-x[j], r[j][:j], x[:j])
        observe("substitute", r, j=j, x=x)
    return x


def forward_substitute(r: Columns, b: Vector, arithmetic: Arithmetic) -> Vector:
    """Solve Rᵀx = b. At a zero pivot xⱼ = 0 if that solves the equation; else ZeroDivisionError."""
    x: Vector = []
    for j, column in enumerate(r):
        rest = b[j] - arithmetic.dot(column[:j], x)
        x.append(rest / column[j] if rest else rest)
    return x


def inverse_rows(r: Columns, arithmetic: Arithmetic) -> Columns:
    """The rows of R⁻¹, each from its diagonal on. No pivot may be zero."""
    columns = [
        back_substitute(r[: j + 1], arithmetic.unit_vector(j + 1, j), arithmetic)
        for j in range(len(r))
    ]
    return [[column[i] for column in columns[i:]] for i in range(len(r))]


def inverse_norm(r: Columns, arithmetic: Arithmetic) -> Number:
    """‖R⁻¹‖_F, which is between 1/σ_min and √n/σ_min. Infinite if R is singular or it overflows."""
    if not all(column[j] for j, column in enumerate(r)):
        return arithmetic.infinity
    size = arithmetic.norm(list(map(arithmetic.norm, inverse_rows(r, arithmetic))))
    return size if arithmetic.is_finite(size) else arithmetic.infinity
