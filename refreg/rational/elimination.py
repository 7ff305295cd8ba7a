"""Bareiss's fraction-free elimination, for a positive semidefinite matrix of integers.

Every entry on the way is a minor of the matrix, so each division is exact and nothing grows past
the size of a determinant. In such a matrix a zero pivot has a row of zeros: its column depends on
the earlier ones, and is passed over.
"""

from collections.abc import Iterable, Sequence
from operator import mul

from refreg import limits
from refreg.errors import LimitError

IntegerMatrix = Sequence[Sequence[int]]


def dot(x: Iterable[int], y: Iterable[int]) -> int:
    return sum(map(mul, x, y))


def exact_work(diagonal: Sequence[int], rank_bound: int) -> int:
    """Columns³ × (bits of the determinant)², to which the time is in proportion."""
    rank = min(len(diagonal), rank_bound)
    sizes = sorted((entry.bit_length() for entry in diagonal), reverse=True)
    return len(diagonal) ** 2 * rank * sum(sizes[:rank]) ** 2  # Hadamard's bound on any minor


def check_work(diagonal: Sequence[int], rank_bound: int) -> None:
    """Refuse at once a matrix that would take more than some minutes."""
    if exact_work(diagonal, rank_bound) > limits.EXACT_WORK:
        raise LimitError(
            f"exact elimination of {len(diagonal):,} columns of such long numbers is past the "
            "limit. Unless a result is exactly zero or a tie, `refreg.certified` needs none; "
            "otherwise fit at a high precision, such as --precision 50"
        )


class Elimination:
    def __init__(self, matrix: IntegerMatrix) -> None:
        self.rows = [list(row) for row in matrix]  # the upper triangle becomes the echelon form
        self.pivots: list[int] = []  # the independent columns
        self.determinant = 1  # of the independent columns
        for k, row in enumerate(self.rows):
            if row[k]:
                pivot, previous = row[k], self.determinant
                for i, other in enumerate(self.rows[k + 1 :], k + 1):
                    other[i:] = [
                        (pivot * a - row[i] * b) // previous for a, b in zip(other[i:], row[i:])
                    ]
                self.pivots.append(k)
                self.determinant = pivot

    def solve(self, right: Sequence[int]) -> list[int]:
        """The determinant times the solution that is zero in the dependent columns."""
        right, previous = list(right), 1
        for k in self.pivots:
            row, rest = self.rows[k], slice(k + 1, None)
            right[rest] = [
                (row[k] * a - right[k] * b) // previous for a, b in zip(right[rest], row[rest])
            ]
            previous = row[k]
        return self._back_substitute([0] * len(right), self.pivots, right)

    def adjugate(self) -> list[list[int]]:
        """The determinant times the inverse of the independent columns, and zeros elsewhere."""
        size = len(self.rows)
        adjugate = [[0] * size for _ in range(size)]
        # Going backwards, symmetry has already given each column below its diagonal. Elimination
        # would leave the unit vector k as zeros down to row k, and there the pivot before.
        for count, k in reversed(list(enumerate(self.pivots))):
            right = [0] * size
            right[k] = self.rows[self.pivots[count - 1]][self.pivots[count - 1]] if count else 1
            self._back_substitute(adjugate[k], self.pivots[: count + 1], right)
            for i in self.pivots[:count]:
                adjugate[i][k] = adjugate[k][i]
        return adjugate

    def _back_substitute(self, x: list[int], unknowns: list[int], right: list[int]) -> list[int]:
        for k in reversed(unknowns):
            row = self.rows[k]
            x[k] = (self.determinant * right[k] - sum(map(mul, row[k + 1 :], x[k + 1 :]))) // row[k]
        return x
