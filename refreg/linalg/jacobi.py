"""The one-sided Jacobi SVD (Golub and Van Loan, section 8.6; Demmel and Veselić, 1992).

Rotate pairs of columns until all are orthogonal: then AV = UΣ. Each rotation errs in proportion to
the columns it touches, so the small singular values of a column-scaled matrix stay accurate.
"""

from itertools import combinations

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.errors import NumericalError
from refreg.linalg.householder import form_q, triangularize
from refreg.linalg.trace import Observer, ignore

MAX_SWEEPS = 60


def jacobi_svd(
    a: Columns, arithmetic: Arithmetic, observe: Observer = ignore
) -> tuple[Columns, Vector, Columns]:
    """U, σ and V with A = U·diag(σ)·Vᵀ, and σ falling. Where σⱼ = 0, so is column j of U."""
    a = list(a)
    m, n, u = len(a[0]), len(a), arithmetic.unit_roundoff
    v = [arithmetic.unit_vector(n, j) for j in range(n)]
    original_lengths = [arithmetic.norm(column) for column in a]
    lengths, longest = list(original_lengths), max(original_lengths)
    directions = [_direction(*pair, arithmetic) for pair in zip(a, lengths)]
    # Under 16 rows, √m·u is less than the rounding of a rotation and of the cosine itself.
    root_m = arithmetic.sqrt(arithmetic.number(max(m, 16)))

    def remeasure(j: int) -> None:
        lengths[j] = arithmetic.norm(a[j])
        # With no room left to be orthogonal in, a column of pure rounding error shrinks for ever.
        if lengths[j] <= u * longest * u:
            made_of = arithmetic.norm([x * d for x, d in zip(v[j], original_lengths)])
            if lengths[j] <= u * made_of * u:
                a[j], lengths[j] = arithmetic.zeros(m), arithmetic.zero
        directions[j] = _direction(a[j], lengths[j], arithmetic)

    for sweep in range(MAX_SWEEPS):
        rotations, largest = 0, arithmetic.zero
        for pair in combinations(range(n), 2):
            i, j = sorted(pair, key=lengths.__getitem__, reverse=True)
            cosine = arithmetic.dot(directions[i], directions[j])
            largest = max(largest, abs(cosine))
            # The second term is the coarser rounding of a column among the subnormal numbers.
            if not cosine or abs(cosine) <= root_m * (u + arithmetic.smallest / lengths[j]):
                continue
            ratio = lengths[j] / lengths[i]
            c, s = _orthogonalizing_rotation(cosine, ratio, arithmetic)
            if ratio > u:
                a[i], a[j] = arithmetic.rotate(c, s, a[i], a[j])
            else:  # the same rotation, written without s, which may have underflowed
                a[j] = arithmetic.axpy(-cosine * lengths[j], directions[i], a[j])
            v[i], v[j] = arithmetic.rotate(c, s, v[i], v[j])
            remeasure(i)
            remeasure(j)
            rotations += 1
            observe("rotate", a, i=i, j=j, cosine=cosine, c=c, s=s)
        observe("sweep", a, sweep=sweep, rotations=rotations, largest=largest)
        if not rotations:
            order = sorted(range(n), key=lengths.__getitem__, reverse=True)
            return (
                [directions[j] for j in order],
                [lengths[j] for j in order],
                [v[j] for j in order],
            )
    raise NumericalError(f"the Jacobi SVD did not converge in {MAX_SWEEPS} sweeps")


def _direction(column: Vector, length: Number, arithmetic: Arithmetic) -> Vector:
    return arithmetic.divide(column, length) if length else column


def _orthogonalizing_rotation(
    cosine: Number, ratio: Number, arithmetic: Arithmetic
) -> tuple[Number, Number]:
    """c and s for two columns with this cosine, whose lengths have a ratio of at most 1."""
    # tan 2θ = rise/run. The half-angle formula gives |tan θ| <= 1, and nothing in it can overflow.
    rise, run = 2 * cosine * ratio, (1 - ratio) * (1 + ratio)
    tangent = rise / (run + arithmetic.norm([rise, run]))
    c = 1 / arithmetic.norm([arithmetic.one, tangent])
    return c, c * tangent


def fill_basis(u: Columns, rank: int, arithmetic: Arithmetic) -> Columns:
    """Replace all but the first `rank` columns of U by orthonormal ones."""
    if rank == len(u):
        return u
    reflectors, _ = triangularize([list(column) for column in u[:rank]], rank, arithmetic)
    return u[:rank] + form_q(reflectors, len(u[0]), len(u), arithmetic)[rank:]
