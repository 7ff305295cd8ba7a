"""Householder QR (Golub and Van Loan, sections 5.1, 5.2 and 5.4), on a list of columns.

A = QR, where Q = H₀H₁…, and Hₖ = I - τvvᵀ with v₀ = 1 acts on rows k and below. As in LAPACK, a
diagonal entry of R takes the sign opposite to its pivot, a zero pivot counts as positive, and a
column that is already zero under the diagonal gets τ = 0, the identity.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.linalg.trace import Observer, ignore


@dataclass(frozen=True)
class Reflector:
    row: int
    v: Vector
    tau: Number

    def apply(self, x: Vector, arithmetic: Arithmetic) -> None:
        """x ← x - τ(vᵀx)v."""
        rows = slice(self.row, self.row + len(self.v))
        part = x[rows]
        x[rows] = arithmetic.axpy(-self.tau * arithmetic.dot(self.v, part), self.v, part)


def householder_vector(x: Vector, arithmetic: Arithmetic) -> tuple[Vector, Number, Number]:
    """v, τ and β with (I - τvvᵀ)x = βe₁."""
    if not any(x[1:]):
        return [arithmetic.one, *x[1:]], arithmetic.zero, x[0]
    x, exponent = arithmetic.normalize(x)  # v and τ do not depend on the scale of x
    length = arithmetic.norm(x)
    beta = length if x[0] < 0 else -length
    head = x[0] - beta  # the signs differ, so nothing cancels
    v = [arithmetic.one, *arithmetic.divide(x[1:], head)]
    return v, -head / beta, arithmetic.ldexp(beta, exponent)


def reflect(a: Columns, k: int, arithmetic: Arithmetic) -> Reflector:
    """Step k, in place: zero column k under the diagonal, and carry the later columns along."""
    v, tau, beta = householder_vector(a[k][k:], arithmetic)
    reflector = Reflector(k, v, tau)
    a[k][k:] = [beta, *arithmetic.zeros(len(v) - 1)]
    for column in a[k + 1 :]:
        reflector.apply(column, arithmetic)
    return reflector


def triangularize(
    a: Columns,
    steps: int,
    arithmetic: Arithmetic,
    pivoting: bool = False,
    observe: Observer = ignore,
) -> tuple[list[Reflector], list[int]]:
    """Overwrite A with QᵀA by `steps` reflections. Return them, and the order of the columns.

    With pivoting, each step takes the column whose unfinished part is longest; the first, on a tie.
    """
    reflectors, order = [], list(range(len(a)))
    for k in range(steps):
        if pivoting:
            # The lengths are computed afresh: downdating them is cheaper, but cancels.
            lengths = [arithmetic.norm(column[k:]) for column in a[k:]]
            j = k + lengths.index(max(lengths))
            a[k], a[j], order[k], order[j] = a[j], a[k], order[j], order[k]
            observe("pivot", a, k=k, j=j, length=max(lengths))
        pivot = a[k][k]
        reflectors.append(reflect(a, k, arithmetic))
        observe("reflect", a, reflector=reflectors[-1], pivot=pivot)
    return reflectors, order


def triangularize_by_columns(
    a: Columns, steps: int, arithmetic: Arithmetic
) -> tuple[Columns, list[Reflector]]:
    """QᵀA and Q, by the same reflections. Each column is finished before the next is touched."""
    r: Columns = []
    reflectors: list[Reflector] = []
    mirrors: list[Any] = []  # the same, in the form that the arithmetic is fastest with
    for k, column in enumerate(a):
        r.append(arithmetic.reflect(mirrors, column))
        if k < steps:
            reflectors.append(last := reflect(r, k, arithmetic))
            mirrors.append(arithmetic.mirror(k, last.v, last.tau))
    return r, reflectors


def form_q(
    reflectors: Sequence[Reflector], rows: int, count: int, arithmetic: Arithmetic
) -> Columns:
    """The first `count` columns of Q."""
    q = [arithmetic.unit_vector(rows, j) for j in range(count)]
    for reflector in reversed(reflectors):
        for column in q[reflector.row :]:
            reflector.apply(column, arithmetic)
    return q
