"""The backward error of any coefficients, from the cross-products alone.

It needs no true answer, and is defined however singular the design is. With r = b - Aβ, the
gradient g = Aᵀr is 0 at a solution. If column j may move by mⱼ, and the fitted values by α, then g
may be as large as Aᵀe + δAᵀr, with ‖e‖ ≤ α. To within √2 that is the ellipsoid

    gᵀ(α²AᵀA + ‖r‖²·diag(m²))⁻¹g ≤ 1,

whose left side is the square of Karlson and Waldén's estimate, as a share of what is allowed.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import repeat
from operator import mul, sub

from refreg.rational.crossproducts import CrossProducts
from refreg.tolerances.balls import total
from refreg.tolerances.precision import TRUE_DIGITS, working_digits

Vector = Sequence[Decimal]
Matrix = Sequence[Vector]

# The least shift of the diagonal, as a share of a column's length. It keeps the matrix definite.
_LEAST_SHIFT = Decimal("1e-30")
# A ridge of this many times a column's move damps every direction that the move could swamp.
_RIDGE = 1000


def dot(x: Vector, y: Vector) -> Decimal:
    return total(map(mul, x, y))


def shifted(matrix: Matrix, shifts: Vector) -> list[list[Decimal]]:
    rows = [list(row) for row in matrix]
    for j, shift in enumerate(shifts):
        rows[j][j] += shift
    return rows


def eliminated(matrix: Matrix) -> Iterator[list[Decimal]]:
    """The rows of DLᵀ in M = LDLᵀ, each from its pivot on. Further columns are carried along."""
    rows = [list(row[i:]) for i, row in enumerate(matrix)]
    for k, row in enumerate(rows):
        yield row
        for i in range(1, len(rows) - k):
            if row[0] and row[i]:
                multiples = map(mul, row[i:], repeat(row[i] / row[0]))
                rows[k + i] = list(map(sub, rows[k + i], multiples))


def solve(matrix: Matrix, right: Vector) -> list[Decimal]:
    """For a positive definite matrix, which may also have rows and columns of zeros."""
    solution: list[Decimal] = []
    for pivot, *row, last in reversed(list(eliminated([[*r, x] for r, x in zip(matrix, right)]))):
        solution.insert(0, (last - dot(row, solution)) / pivot if pivot else Decimal(0))
    return solution


class NormalEquations:
    """AᵀA, Aᵀb and ‖b‖, in decimals."""

    def __init__(self, products: CrossProducts) -> None:
        with working_digits(TRUE_DIGITS):
            scales = [+Decimal(scale) for scale in products.scales]
            weight = +Decimal(products.weight_scale)
            *rows, last = (
                [Decimal(entry) / (weight * one * other) for entry, other in zip(row, scales)]
                for row, one in zip(products.matrix, scales)
            )
            self.gram = [row[:-1] for row in rows]
            self.right = last[:-1]
            self.response = last[-1].sqrt()
            self.lengths = [row[j].sqrt() for j, row in enumerate(rows)]

    def gradient(self, beta: Vector) -> list[Decimal]:
        return [c - dot(row, beta) for c, row in zip(self.right, self.gram)]

    def residual(self, beta: Vector) -> Decimal:
        """‖b - Aβ‖."""
        square = self.response**2 - dot(self.right, beta) - dot(self.gradient(beta), beta)
        return max(square, Decimal(0)).sqrt()

    def length(self, vector: Vector) -> Decimal:
        """‖Av‖."""
        return max(dot([dot(row, vector) for row in self.gram], vector), Decimal(0)).sqrt()

    def backward_share(self, beta: Vector, moves: Vector, fit_move: Decimal) -> Decimal:
        """At most 1 if β is exact once the columns move by `moves`, and the fit by `fit_move`."""
        gradient, rho = self.gradient(beta), self.residual(beta)
        if not any(gradient):
            return Decimal(0)
        if not fit_move:
            return Decimal("Infinity")
        shifts = [
            max(rho * move / fit_move, _LEAST_SHIFT * length) ** 2
            for move, length in zip(moves, self.lengths)
        ]
        return abs(dot(gradient, solve(shifted(self.gram, shifts), gradient))).sqrt() / fit_move

    def largest_residual(self, moves: Vector) -> Decimal:
        """A bound on the least residual of any data whose columns are within `moves` of these.

        Any β gives one: ‖b - Aβ‖ + Σmⱼ|βⱼ|. A ridge estimate keeps the second term small.
        """
        beta = solve(shifted(self.gram, [(_RIDGE * move) ** 2 for move in moves]), self.right)
        return self.residual(beta) + dot(moves, list(map(abs, beta)))
