"""Updates of a QR factorization (Golub and Van Loan, section 6.5), in place, on lists of columns.

The first p columns hold the triangle R. Any later ones, such as Qᵀy, are carried along.
"""

from collections.abc import Sequence

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.linalg.householder import Reflector, reflect
from refreg.linalg.rotations import Rotation, annihilate, plane_rotation, rotate_rows
from refreg.linalg.trace import Observer, ignore
from refreg.linalg.triangular import back_substitute, forward_substitute

Transform = Reflector | Rotation


def rotate_in(
    a: Columns, p: int, row: Vector, arithmetic: Arithmetic, observe: Observer = ignore
) -> Vector:
    """Add a row by p rotations. Return what is left of it in the carried columns."""
    for column, entry in zip(a, row):
        column.append(entry)
    for i in range(p):
        f, g = a[i][i], a[i][-1]
        rotation = annihilate(a, i, len(a[i]) - 1, arithmetic)
        observe("annihilate", a, rotation=rotation, f=f, g=g)
    return [column.pop() for column in a][p:]


def rotate_out(
    a: Columns, p: int, row: Vector, arithmetic: Arithmetic, observe: Observer = ignore
) -> tuple[Number, Vector] | None:
    """Delete a row without Q, by Saunders's method.

    Return 1 - h, where h is the row's leverage, and what `rotate_in` would leave of the row if it
    came back. Errors in R grow by up to 1/(1 - h). If h >= 1, change nothing and return None.
    """
    # The row's part of Q is q = R⁻ᵀx, and h = ‖q‖².
    try:
        q = forward_substitute(a[:p], row, arithmetic)
    except ZeroDivisionError:
        return None
    length = arithmetic.norm(q)
    if not length < 1:
        return None
    slack = (1 - length) * (1 + length)
    alpha = arithmetic.sqrt(slack)
    left = [(z - arithmetic.dot(q, column[:p])) / alpha for column, z in zip(a[p:], row[p:])]
    # The rotations that turn the unit vector (q, α) into (0, 1) move the row into a spare last one.
    for column, entry in zip(a, arithmetic.zeros(p) + left):
        column.append(entry)
    observe("leverage", a, q=q, length=length, alpha=alpha)
    for i in reversed(range(p)):
        c, s, alpha = plane_rotation(alpha, q[i], arithmetic)
        rotate_rows(a[i:], Rotation(len(a[i]) - 1, i, c, s), arithmetic)
        observe("release", a, i=i, c=c, s=s)
    for column in a:
        column.pop()
    return slack, left


def retire_column(a: Columns, p: int, j: int, arithmetic: Arithmetic) -> list[Rotation]:
    """Move column j behind the other p - 1 of the triangle, which then stand without it."""
    a.insert(p - 1, a.pop(j))
    # The columns that moved left each have one entry under the diagonal.
    return [annihilate(a, i, i + 1, arithmetic) for i in range(j, p - 1)]


def admit_column(
    a: Columns, p: int, column: Vector, q: Sequence[Transform], arithmetic: Arithmetic
) -> Reflector:
    """Put a new column behind the triangle. `q` holds the transforms so far, in the order made."""
    column = list(column)
    for transform in q:
        transform.apply(column, arithmetic)
    a.insert(p, column)
    return reflect(a, p, arithmetic)


def rounding_level(p: int, arithmetic: Arithmetic) -> Number:
    """How far rounding can move a singular value of p columns of unit length: 4·√p·u.

    It does not grow with the rows, because no arithmetic's `dot` has an error that does.
    """
    return 4 * arithmetic.sqrt(arithmetic.number(p)) * arithmetic.unit_roundoff


def combination_size(r: Columns, column: Vector, arithmetic: Arithmetic) -> Number:
    """The size of the terms in z - Ab, where `column` is Qᵀz and b is z's least-squares fit.

    Rounding leaves a multiple of u times this in the part of z that is outside the span of A.
    """
    b = back_substitute(r, column, arithmetic)
    terms = [b[j] * arithmetic.norm(r[j][: j + 1]) for j in range(len(r))]
    return arithmetic.norm([*terms, arithmetic.norm(column)])


def is_dependent(
    r: Columns, column: Vector, arithmetic: Arithmetic, tol: Number | None = None
) -> bool:
    """Whether the column Qᵀz lies in the span of a nonsingular R.

    That is so when what lies outside is rounding error or, given `tol`, at most tol·‖z‖.
    """
    outside = arithmetic.norm(column[len(r) :])
    if tol is not None:
        return bool(outside <= tol * arithmetic.norm(column))
    size = combination_size(r, column, arithmetic)
    return not outside > rounding_level(len(r) + 1, arithmetic) * size
