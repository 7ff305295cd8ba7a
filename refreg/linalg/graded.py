"""QR and the SVD for a matrix whose rows differ widely in size.

Plain Householder QR errs in proportion to each column's length, which swamps a light row. If each
step takes the longest column and moves its largest entry to the diagonal, each row errs only in
proportion to its own size (Powell and Reid, 1969; Cox and Higham, 1998).
"""

from collections.abc import Sequence

from refreg.arithmetic import Arithmetic, Columns, Vector
from refreg.linalg.householder import Reflector, form_q, reflect
from refreg.linalg.jacobi import fill_basis, jacobi_svd


def triangularize_graded(
    a: Columns, exponents: Sequence[int], arithmetic: Arithmetic
) -> tuple[list[Reflector], list[int], list[int]]:
    """Overwrite A with the R of its reordered rows and columns. Return Q and both orders.

    Column j competes with its length times 2^exponents[j]. Any further ones are carried along.
    """
    reflectors: list[Reflector] = []
    rows, columns = list(range(len(a[0]))), list(range(len(exponents)))
    for k in range(min(len(rows), len(columns))):
        lengths = [
            arithmetic.exact(arithmetic.norm(column[k:]), exponents[j])
            for column, j in zip(a[k:], columns[k:])
        ]
        j = k + lengths.index(max(lengths))
        a[k], a[j] = a[j], a[k]
        columns[k], columns[j] = columns[j], columns[k]
        sizes = [abs(entry) for entry in a[k][k:]]
        i = k + sizes.index(max(sizes))
        for vector in (*a, rows):
            vector[k], vector[i] = vector[i], vector[k]
        for earlier in reflectors:  # as if the rows had stood in this order from the start
            v, top = earlier.v, earlier.row
            v[k - top], v[i - top] = v[i - top], v[k - top]
        reflectors.append(reflect(a, k, arithmetic))
    return reflectors, rows, columns


def _triangle(
    a: Columns, arithmetic: Arithmetic
) -> tuple[Columns, list[Reflector], list[int], list[int]]:
    """The rows of R, for a tall A."""
    r = [list(column) for column in a]
    reflectors, rows, columns = triangularize_graded(r, [0] * len(r), arithmetic)
    return [[column[i] for column in r] for i in range(len(r))], reflectors, rows, columns


def _tall(a: Columns) -> Columns:
    return [list(row) for row in zip(*a)] if len(a) > len(a[0]) else a


def graded_singular_values(a: Columns, arithmetic: Arithmetic) -> Vector:
    return jacobi_svd(_triangle(_tall(a), arithmetic)[0], arithmetic)[1]


def graded_svd(a: Columns, arithmetic: Arithmetic) -> tuple[Columns, Vector, Columns]:
    """The thin U, σ and V, by Jacobi's method on Rᵀ (Drmač and Veselić, 2008).

    However A is graded, R is graded by rows, and Jacobi's method is at home with graded columns.
    If Rᵀ = VΣWᵀ, then A = QR = (QW)ΣVᵀ.
    """
    r_transposed, reflectors, rows, columns = _triangle(_tall(a), arithmetic)
    v, sigma, w = jacobi_svd(r_transposed, arithmetic)
    # A column among the subnormal numbers has too few bits left to have a direction.
    resolved = sum(value > arithmetic.smallest / arithmetic.unit_roundoff for value in sigma)
    v = fill_basis(v, resolved, arithmetic)
    q = list(zip(*form_q(reflectors, len(rows), len(columns), arithmetic)))
    u = [[arithmetic.dot(list(row), column) for row in q] for column in w]
    u, v = _in_first_order(u, rows), _in_first_order(v, columns)
    return (v, sigma, u) if len(a) > len(a[0]) else (u, sigma, v)


def _in_first_order(vectors: Columns, order: list[int]) -> Columns:
    places = sorted(range(len(order)), key=order.__getitem__)
    return [[vector[i] for i in places] for vector in vectors]
